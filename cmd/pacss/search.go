// This file holds "pacss search".

package main

import (
	"cmp"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"pacss/internal/result"
	"pacss/internal/study"
	"pacss/report"
)

func newSearchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "search MODEL --max name=low..high",
		Short: "Find the largest or least value of a param, or the best setting of several, at which every require holds",
		Example: "  pacss search shop.pacss --max users=1..500\n  pacss search shop.pacss --min cores=1..64 -p users=300\n" +
			"  pacss search shop.pacss --minimize cost -p cores=1..8 -p target=0.4..0.8:0.1",
		Args: takes("MODEL"),
	}
	largest, least := &paramFlag{}, &paramFlag{}
	cmd.Flags().Var(largest, "max", "find the largest value in a range, as in users=1..500 or load=0.1..0.9:0.05")
	cmd.Flags().Var(least, "min", "find the least value in a range")
	minimize := cmd.Flags().String("minimize", "", "find the setting of the params at which this `metric` is least")
	maximize := cmd.Flags().String("maximize", "", "find the setting at which this `metric` is greatest")
	params, flags, out := addParamFlag(cmd), addExperimentFlags(cmd), addOutputFlags(cmd, report.Formats()...)
	strict := addStrictFlag(cmd)
	cmd.Flags().Lookup("strict").Usage = "exit with status 4 if the answer is undecided"
	cmd.Flags().Lookup("precision").Usage = "of the longest runs, before a value counts as too close to call (default 0.5%)"
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, err := flags.options()
		if err != nil {
			return err
		}
		if objective := cmp.Or(*minimize, *maximize); objective != "" {
			if *minimize != "" && *maximize != "" || len(largest.names)+len(least.names) > 0 {
				return usageErrorf("give only one of --max, --min, --minimize and --maximize")
			}
			return optimize(cmd, args[0], study.Objective{Metric: objective, Maximize: *maximize != ""}, params, options, out, *strict)
		}
		goal, err := readGoal(largest, least, params)
		if err != nil {
			return usageError{err}
		}
		search, err := study.NewSearch(subjectOf(args[0], params.values), goal, options)
		if err != nil {
			return paramUsage(err)
		}
		if err := out.prepare(search.Inputs...); err != nil {
			return err
		}
		ctx, stop := interruptible(cmd)
		defer stop()
		progress, erase := showProgress(cmd)
		found, err := search.Run(ctx, progress)
		erase()
		if err != nil {
			return paramUsage(err)
		}
		return cmp.Or(out.writeDocument(found), partialStatus(found.Partial), searchStatus(found, *strict))
	}
	return cmd
}

func searchStatus(found *result.Search, strict bool) error {
	cutShort := slices.ContainsFunc(found.Trials, func(t result.Trial) bool { return t.Partial != "" && t.Outcome() == result.Undecided })
	switch {
	case found.Best == nil:
		return exitStatus(exitRequire)
	case found.Close && (strict || cutShort):
		return exitStatus(exitUndecided)
	}
	return nil
}

func readGoal(largest, least, fixed *paramFlag) (goal study.Goal, err error) {
	if len(largest.names)+len(least.names) != 1 {
		return goal, errors.New("give one --max or one --min, as in --max users=1..500, or a metric to --minimize or --maximize")
	}
	chosen := least
	if goal.Largest = len(largest.names) == 1; goal.Largest {
		chosen = largest
	}
	goal.Param = chosen.names[0]
	goal.Text = chosen.values[goal.Param]
	if fixed.values[goal.Param] != "" {
		return goal, errors.New("the search sets " + goal.Param + " itself; leave out its -p")
	}
	goal.Range, err = study.ParseRange(goal.Text)
	return goal, err
}
