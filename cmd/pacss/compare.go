// This file holds "pacss compare".

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/study"
	"pacss/internal/textfile"
	"pacss/report"
)

type compareCommand struct {
	shared     *paramFlag
	own        [2]*paramFlag
	experiment *experimentFlags
	out        *output
	metrics    *[]string
	limit      limitFlag
	strict     *bool
}

func newCompareCommand() *cobra.Command {
	c := &compareCommand{own: [2]*paramFlag{{}, {}}}
	cmd := &cobra.Command{
		Use:   "compare MODEL [MODEL]",
		Short: "Say whether B is better than A, from pairs of runs on the same random numbers",
		Long: `Say whether B is better than A, in every mean response and every loss.

A may be a result that "pacss run -o FILE.json" has stored, or - to read one from
standard input. B is then run for as long as A was.

With --fail-if-worse, the exit status is 3 if one of those metrics is clearly
worse in B, and its estimate by more than the limit.`,
		Example: "  pacss compare web.pacss -a cores=4 -b cores=8\n  pacss compare old.pacss new.pacss -p load=900\n" +
			"  pacss compare baseline.json web.pacss --fail-if-worse 5%",
		Args: func(cmd *cobra.Command, args []string) error {
			return takes([]string{"MODEL", "MODEL"}[:min(max(len(args), 1), 2)]...)(cmd, args)
		},
		RunE: c.run,
	}
	c.shared, c.experiment = addParamFlag(cmd), addExperimentFlags(cmd)
	c.out, c.metrics, c.strict = addOutputFlags(cmd, report.Formats()...), addMetricFlag(cmd), addStrictFlag(cmd)
	flags := cmd.Flags()
	flags.VarP(c.own[0], "a", "a", "set a param of A alone; may be repeated")
	flags.VarP(c.own[1], "b", "b", "set a param of B alone; may be repeated")
	flags.Var(&c.limit, "fail-if-worse", "exit with status 3 if B is clearly worse, and by more than this share of A, such as 5%")
	flags.Lookup("replications").Usage = "make `n` pairs of runs (default 20), or n runs of B against a stored A (default: A's, else 10)"
	flags.Lookup("metric").Usage = "judge and report only the metrics of these `names`, in which * is any text; may be repeated"
	flags.Lookup("strict").Usage = "exit with status 4 if --fail-if-worse or a requirement of B is undecided"
	flags.Lookup("method").Hidden = true
	return cmd
}

func (c *compareCommand) run(cmd *cobra.Command, paths []string) error {
	options, err := c.experiment.options()
	if err != nil {
		return err
	}
	if options.Method != "" {
		return usageErrorf("a comparison always pairs replications; leave out --method")
	}
	load := c.loadModels
	if isStored(paths[0]) {
		load = c.loadAgainstStored
	}
	if isStored(paths[len(paths)-1]) {
		return usageErrorf("only A may be a stored result, and B is a model, as in: pacss compare baseline.json web.pacss")
	}
	a, b, err := load(cmd, paths)
	if err != nil {
		return err
	}
	inputs := slices.Concat(paths[:1], b.Net.Inputs())
	if a.Net != nil {
		inputs = append(inputs, a.Net.Inputs()...)
	}
	if err := c.out.prepare(inputs...); err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	progress, erase := showProgress(cmd)
	comparison, err := study.Compare(ctx, a, b, options, study.Question{Metrics: study.Select(*c.metrics), Limit: c.limit.share}, progress)
	erase()
	if err != nil {
		return err
	}
	return cmp.Or(c.out.writeDocument(comparison), partialStatus(comparison.Partial), c.status(cmd, comparison))
}

// status also tells of a limit that was not kept, where the report went to a file or a program.
func (c *compareCommand) status(cmd *cobra.Command, comparison *result.Comparison) error {
	outcome := result.Met
	if limit := comparison.Limit; limit != nil && limit.Verdict != result.Met {
		outcome = limit.Verdict
		if !c.out.toStdout() || c.out.format != "text" {
			verb := map[result.Outcome]string{result.Missed: "failed", result.Undecided: "is undecided"}[outcome]
			notef(cmd, "--fail-if-worse %s %s: %s", c.limit.text, verb, readable.Line(limit.Reason))
		}
	}
	switch {
	case outcome == result.Missed:
		return exitStatus(exitRequire)
	case !*c.strict:
		return nil
	case outcome == result.Undecided:
		return exitStatus(exitUndecided)
	}
	return undecidedStatus(cmd, comparison.B.Requirements, "in B")
}

func (c *compareCommand) paramsOf(side int) map[string]string {
	params := map[string]string{}
	maps.Copy(params, c.shared.values)
	maps.Copy(params, c.own[side].values)
	return params
}

func (c *compareCommand) loadModels(_ *cobra.Command, paths []string) (a, b study.Variant, err error) {
	if len(paths) == 1 && len(c.own[0].names)+len(c.own[1].names) == 0 {
		return a, b, usageErrorf("say what differs, as in -a cores=4 -b cores=8, or give two models")
	}
	var variants [2]study.Variant
	for side, path := range []string{paths[0], paths[len(paths)-1]} {
		v := &variants[side]
		v.Net, err = loadModel(path, c.paramsOf(side))
		if err != nil {
			return a, b, err
		}
		var words []string
		if len(paths) == 2 {
			words = append(words, path)
		}
		for _, param := range v.Net.Params() {
			if slices.Contains(c.own[0].names, param.Name) || slices.Contains(c.own[1].names, param.Name) {
				words = append(words, param.Name+"="+cmp.Or(c.paramsOf(side)[param.Name], param.Text))
			}
		}
		v.Label = strings.Join(words, " ")
	}
	return variants[0], variants[1], nil
}

// loadAgainstStored labels the sides with every param in which they differ, since a forgotten -p would go unseen.
func (c *compareCommand) loadAgainstStored(cmd *cobra.Command, paths []string) (a, b study.Variant, err error) {
	if len(c.own[0].names) > 0 {
		return a, b, usageErrorf("%s is a stored result, whose params cannot be set; leave out -a", paths[0])
	}
	document, err := readResult(cmd, paths[0])
	if err != nil {
		return a, b, err
	}
	a.Label, b.Label = paths[0], paths[1]
	if paths[0] == "-" {
		a.Label = "standard input"
	}
	a.Stored, _ = document.(*result.Run)
	if a.Stored == nil {
		return a, b, fmt.Errorf(`%s: this is the result of a study, and A must be that of a run; save one with "pacss run MODEL -o result.json"`, a.Label)
	}
	b.Net, err = loadModel(paths[1], c.paramsOf(1))
	if err != nil {
		return a, b, err
	}
	for _, param := range b.Net.Params() {
		if value, ok := a.Stored.Params[param.Name]; ok && fmt.Sprint(value) != fmt.Sprint(param.Value) {
			a.Label += " " + param.Name + "=" + cmp.Or(a.Stored.ParamTexts[param.Name], fmt.Sprint(value))
			b.Label += " " + param.Name + "=" + cmp.Or(c.paramsOf(1)[param.Name], param.Text)
		}
	}
	return a, b, nil
}

// isStored tells a result from a model by its name, or else by its opening brace.
func isStored(path string) bool {
	if path == "-" || strings.EqualFold(filepath.Ext(path), ".json") {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false // a pipe can be read only once
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	words := bufio.NewScanner(textfile.NewReader(file))
	words.Split(bufio.ScanWords)
	return words.Scan() && strings.HasPrefix(words.Text(), "{")
}

// limitFlag is a share that may be 0, and as a percentage also more than 1.
type limitFlag struct {
	share *float64
	text  string
}

func (l *limitFlag) Type() string   { return "share" }
func (l *limitFlag) String() string { return l.text }

func (l *limitFlag) Set(text string) error {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	if percent {
		digits += "e-2" // dividing would round twice
	}
	share, err := strconv.ParseFloat(digits, 64)
	if err != nil || !(share >= 0) || share >= 1 && !percent {
		return errors.New("write a percentage, such as 5%, or a share below 1, such as 0.05")
	}
	*l = limitFlag{&share, text}
	return nil
}
