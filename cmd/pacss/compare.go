// This file holds "pacss compare".

package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"pacss/internal/study"
	"pacss/report"
)

func newCompareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "compare MODEL [MODEL]",
		Short:   "Say whether B is better than A, from pairs of runs on the same random numbers",
		Example: "  pacss compare web.pacss -a cores=4 -b cores=8\n  pacss compare old.pacss new.pacss -p load=900",
		Args: func(cmd *cobra.Command, args []string) error {
			return takes([]string{"MODEL", "MODEL"}[:min(max(len(args), 1), 2)]...)(cmd, args)
		},
	}
	shared, own := addParamFlag(cmd), [2]*paramFlag{{}, {}}
	cmd.Flags().VarP(own[0], "a", "a", "set a param of A alone; may be repeated")
	cmd.Flags().VarP(own[1], "b", "b", "set a param of B alone; may be repeated")
	flags, out, metrics := addExperimentFlags(cmd), addOutputFlags(cmd, report.Formats()...), addMetricFlag(cmd)
	cmd.Flags().Lookup("replications").Usage = "make `n` pairs of runs (default 20)"
	cmd.Flags().Lookup("method").Hidden = true
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		options, err := flags.options()
		switch {
		case err != nil:
			return err
		case len(paths) == 1 && len(own[0].names)+len(own[1].names) == 0:
			return usageErrorf("say what differs, as in -a cores=4 -b cores=8, or give two models")
		case options.Method != "":
			return usageErrorf("a comparison always pairs replications; leave out --method")
		}
		var variants [2]study.Variant
		for side, path := range []string{paths[0], paths[len(paths)-1]} {
			params := map[string]string{}
			maps.Copy(params, shared.values)
			maps.Copy(params, own[side].values)
			if variants[side].Net, err = loadModel(path, params); err != nil {
				return err
			}
			variants[side].Label = labelOf(variants[side], slices.Concat(own[side].names, own[1-side].names), params, path, len(paths) == 2)
		}
		if err := out.prepare(slices.Concat(variants[0].Net.Inputs(), variants[1].Net.Inputs())...); err != nil {
			return err
		}
		ctx, stop := interruptible(cmd)
		defer stop()
		progress, erase := showProgress(cmd)
		comparison, err := study.Compare(ctx, variants[0], variants[1], options, study.Select(*metrics), progress)
		if erase(); err != nil {
			return err
		}
		return cmp.Or(out.writeDocument(comparison), partialStatus(comparison.Partial))
	}
	return cmd
}

// labelOf says what sets a variant apart: its file if there are two, and the params that either side sets.
func labelOf(v study.Variant, names []string, given map[string]string, path string, withPath bool) string {
	var words []string
	if withPath {
		words = append(words, path)
	}
	for _, param := range v.Net.Params() {
		if slices.Contains(names, param.Name) {
			words = append(words, fmt.Sprintf("%s=%s", param.Name, cmp.Or(given[param.Name], param.Text)))
		}
	}
	return strings.Join(words, " ")
}
