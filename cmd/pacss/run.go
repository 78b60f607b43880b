// This file holds "pacss run".

package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"pacss/internal/analytic"
	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/tracing"
	"pacss/report"
)

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run MODEL",
		Short: "Simulate a model and report its results, with confidence intervals",
		Long: `Simulate a model and report its results, with confidence intervals.

The flags override the model's experiment statement. Without a duration, a model
whose sources are all finite runs until nothing is left to do; any other finds
its own warm-up, and runs until its mean responses are known to within 2%.
Ctrl-C reports the results so far.

The exit status is 1 for an error in the model or its run, 2 for a wrong command
line, and 3 if the estimates fail a requirement. It is 4 if one is undecided, and
either the run was cut short or --strict was given.`,
		Example: `  pacss run web.pacss -p load=1200 --precision 1%
  pacss run web.pacss --duration 1h --warmup auto --replications 20 -o report.html
  pacss run day.pacss --window 5min --windows day.csv --records requests.csv`,
		Args: takes("MODEL"),
	}
	params, settings := addParamFlag(cmd), addExperimentFlags(cmd)
	out, trace := addOutputFlags(cmd, report.Formats()...), addTraceFlags(cmd)
	records, windows := addRecordsFlag(cmd), addWindowsFlag(cmd)
	strict := addStrictFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, err := settings.options()
		if err != nil {
			return err
		}
		net, err := loadModel(args[0], params.values)
		if err != nil {
			return err
		}
		if err := out.prepare(net.Inputs()...); err != nil {
			return err
		}
		if err := trace.prepare(net, out); err != nil {
			return err
		}
		if err := cmp.Or(records.prepare(), windows.prepare(net, options)); err != nil {
			return err
		}
		if err := checkSideFiles(net.Inputs(), out, &trace.sideFile, &records.sideFile, &windows.sideFile); err != nil {
			return err
		}
		run, err := records.during(net, func(listeners ...tracing.Listener) (*result.Run, error) {
			return trace.during(net, out.format, listeners, func(observe func(model.Run)) (*result.Run, error) {
				options.Observe = observe
				return simulate(cmd, net, options, !trace.toStdout() && !records.toStdout())
			})
		})
		if err != nil {
			return err
		}
		analytic.Annotate(net, run)
		// One file that can't be written must not cost the user the others.
		reportErr := out.writeDocument(run)
		sideErr := errors.Join(trace.failure, records.failure, windows.save(run))
		if reportErr != nil {
			return errors.Join(reportErr, sideErr)
		}
		noteProblems(cmd, run, out)
		return cmp.Or(sideErr, requirementStatus(run, *strict))
	}
	return cmd
}

// simulate runs an experiment that Ctrl-C cuts short.
func simulate(cmd *cobra.Command, net model.Network, options experiment.Options, showProgress bool) (*result.Run, error) {
	ctx, stop := interruptible(cmd)
	defer stop()
	status := newStatusLine(cmd)
	defer status.clear()
	options.Print = status.printAbove
	if showProgress && status.onTerminal() {
		options.Progress = func(p experiment.Progress) { status.show(p.String()) }
	}
	return experiment.Execute(ctx, net, options)
}

// noteProblems says what must not be overlooked in a report that went to a file or a program.
func noteProblems(cmd *cobra.Command, run *result.Run, out *output) {
	if out.toStdout() && out.format == "text" {
		return
	}
	if run.Partial != "" {
		notef(cmd, "The results are partial: %s.", run.Partial)
	}
	for _, warning := range run.Warnings {
		notef(cmd, "warning: %s", readable.Line(warning))
	}
	for _, r := range run.Requirements {
		if r.Outcome() != result.Met {
			notef(cmd, "%s: requirement %s: %s", readable.Line(r.Place), r.Outcome(), readable.Line(r.Text))
		}
	}
}

func addStrictFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("strict", false, "exit with status 4 if a requirement is undecided")
}

// requirementStatus returns the exit status that a run's requirements call for, or nil.
func requirementStatus(run *result.Run, strict bool) error {
	switch {
	case run.Failed():
		return exitStatus(exitRequire)
	case run.Outcome() == result.Undecided && (strict || run.Partial != ""):
		return exitStatus(exitUndecided)
	}
	return nil
}
