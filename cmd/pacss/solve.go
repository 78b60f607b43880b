// This file holds "pacss solve".

package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"pacss/internal/analytic"
	"pacss/report"
)

func newSolveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Find a model's steady state by queueing theory, without simulating it",
		Long: "Find a model's mean response times, throughputs, utilizations and losses by queueing theory.\n" +
			"The result says whether it is exact. A model that no theory covers is refused, with the line and the reason.\n\n" +
			"The exit status is 3 if the values fail a requirement. With --strict it is 4 if one is undecided, since it\n" +
			"reads an approximate value, or is not tested, since it reads what only a run gives.",
		Example: "  pacss solve shop.pacss -p users=80\n  pacss solve shop.pacss --method bounds",
		Args:    takes("MODEL"),
	}
	params, out, methods := addParamFlag(cmd), addOutputFlags(cmd, report.Formats()...), analytic.Methods()
	method := cmd.Flags().String("method", methods[0], strings.Join(methods, ", "))
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(methods, cobra.ShellCompDirectiveNoFileComp))
	strict := addStrictFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *method = strings.ToLower(*method); !slices.Contains(methods, *method) {
			return usageErrorf("there is no method %q; choose from %s", *method, strings.Join(methods, ", "))
		}
		net, err := loadModel(args[0], params.values)
		if err != nil {
			return err
		}
		if err := out.prepare(net.Inputs()...); err != nil {
			return err
		}
		solved, err := analytic.Solve(net, *method)
		if err != nil {
			return err
		}
		if err := out.writeDocument(solved); err != nil {
			return err
		}
		noteProblems(cmd, solved, out)
		status, untested := requirementStatus(solved, *strict), len(net.Requirements())-len(solved.Requirements)
		if status == nil && *strict && untested > 0 {
			return exitStatus(exitUndecided)
		}
		return status
	}
	return cmd
}
