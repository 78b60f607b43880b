// This file holds "pacss fit", and the flags that say how to read a log.

package main

import (
	"runtime/debug"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"pacss/internal/fit"
	"pacss/internal/workload"
)

// addLogFlags adds a trace source's options, but for its unit, as flags.
func addLogFlags(cmd *cobra.Command, o *workload.Options, timeHelp string) {
	o.Flags = true
	flags := cmd.Flags()
	flags.StringVar(&o.Time, "time", "", timeHelp)
	flags.StringVar(&o.Dates, "dates", "", "the `order` of dates such as 01/02/2024: dmy, mdy or ymd")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal `mark` in numbers such as 1,234: \".\" or \",\"")
	flags.BoolVar(&o.NoHeader, "no-header", false, "the first line is a row; the columns are column1, column2, ...")
	// An error here is a wrong command line, as is any before RunE.
	cmd.PreRunE = func(*cobra.Command, []string) error { return o.Check() }
}

// collectOften nearly halves the memory of a large log. Its tables hold few pointers, so that costs little time.
func collectOften() (restore func()) {
	before := debug.SetGCPercent(30)
	return func() { debug.SetGCPercent(before) }
}

type fitFlags struct {
	log                     fit.Log
	gap, unit, durationUnit timeFlag
	process                 bool
	columns                 []string
	clusters                string
}

func newFitCommand() *cobra.Command {
	f := &fitFlags{gap: timeFlag{seconds: 30 * 60, text: "30min"}}
	cmd := &cobra.Command{
		Use:   "fit LOG",
		Short: "Turn a log into a model: users, a process, a distribution or job classes",
		Long: "Fit prints a model that runs, with its evidence in comments. LOG is CSV, TSV, JSON Lines, SWF or, with\n" +
			"--process, the output of strace -f -ttt -T; it may be gzipped.",
		Example: `  pacss fit clicks.csv --user session --time ts --command type --unit 1ms
  pacss fit strace.txt --process
  pacss fit requests.csv --column latency --unit 1ms
  pacss fit requests.csv --time ts
  pacss fit jobs.csv --clusters --column runtime --column memory --time submitted`,
		Args: func(cmd *cobra.Command, args []string) error {
			// A flag whose value is optional takes it only after "=", but people write --clusters 3.
			if len(args) == 2 && f.clusters == "auto" {
				if i := slices.IndexFunc(args, func(arg string) bool { _, err := strconv.Atoi(arg); return err == nil }); i >= 0 {
					f.clusters, f.log.Path = args[i], args[1-i]
					return nil
				}
			}
			if len(args) == 1 {
				f.log.Path = args[0]
			}
			return takes("LOG")(cmd, args)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.log.User, "user", "", "the `column` that tells users apart, or with --process processes")
	flags.StringVar(&f.log.Command, "command", "", "the `column` that names the command or system call")
	flags.StringVar(&f.log.Duration, "duration", "", "the `column` of how long each took")
	flags.Var(&f.unit, "unit", "the unit of times that are plain numbers, such as 1ms")
	flags.Var(&f.durationUnit, "duration-unit", "the unit of --duration (default: the one that its name ends with, else --unit)")
	flags.Var(&f.gap, "gap", "a silence longer than this ends a conversation")
	flags.BoolVar(&f.process, "process", false, "fit a job process to system calls")
	flags.StringArrayVar(&f.columns, "column", nil, "fit a distribution to this `column`; with --clusters, a feature (may be repeated)")
	flags.StringVar(&f.clusters, "clusters", "", "find classes of jobs; the `number` is optional")
	flags.Lookup("clusters").NoOptDefVal = "auto"
	addLogFlags(cmd, &f.log.Options, "the `column` of when each row began; given alone, fit the intervals between rows")
	out := addOutputFlags(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if f.unit.given && f.unit.seconds == 0 {
			return usageErrorf("--unit must be above 0, such as 1ms")
		}
		f.log.Gap, f.log.Unit, f.log.DurationUnit = f.gap.seconds, f.unit.seconds, f.durationUnit.seconds
		run, err := f.mode(cmd)
		if err != nil {
			return err
		}
		if err := out.prepare(f.log.Path); err != nil {
			return err
		}
		defer collectOften()()
		model, err := run(f.log)
		if err != nil {
			return err
		}
		for _, warning := range model.Warnings {
			notef(cmd, "warning: %s", warning)
		}
		return out.writeText(model.Text)
	}
	return cmd
}

// mode returns the fit that the flags ask for, once it has the flags that it needs and none that it would ignore.
func (f *fitFlags) mode(cmd *cobra.Command) (func(fit.Log) (*fit.Model, error), error) {
	check := func(what string, needed []string, allowed ...string) error {
		for _, name := range needed {
			if cmd.Flag(name).Value.String() == "" {
				return usageErrorf("%s needs --%s COLUMN", what, name)
			}
		}
		for _, name := range []string{"user", "time", "command", "duration", "duration-unit", "gap", "process", "column", "unit"} {
			if cmd.Flags().Changed(name) && !slices.Contains(needed, name) && !slices.Contains(allowed, name) {
				return usageErrorf("--%s has no meaning for %s; leave it out", name, what)
			}
		}
		if f.durationUnit.given && (f.durationUnit.seconds == 0 || f.log.Duration == "") {
			return usageErrorf("--duration-unit must be above 0, and needs --duration COLUMN")
		}
		return nil
	}
	switch hasSteps := f.log.User != "" || f.log.Command != ""; {
	case f.clusters != "":
		classes, err := strconv.Atoi(f.clusters)
		if f.clusters != "auto" && (err != nil || classes < 1 || classes > fit.MaxClasses) {
			return nil, usageErrorf("--clusters takes a number from 1 to %d, or none; name the features with --column", fit.MaxClasses)
		}
		return func(log fit.Log) (*fit.Model, error) { return fit.Clusters(log, f.columns, classes) },
			check("--clusters", nil, "column", "time", "unit")
	case f.process && (hasSteps || f.log.Time != ""):
		return fit.Process, check("a table of system calls", []string{"time", "command"}, "process", "user", "duration", "duration-unit", "unit")
	case f.process:
		return fit.Process, check("the output of strace", nil, "process")
	case len(f.columns) > 1:
		return nil, usageErrorf("a distribution is fitted to one --column; several are for --clusters")
	case len(f.columns) == 1:
		return func(log fit.Log) (*fit.Model, error) { return fit.Column(log, f.columns[0]) }, check("--column", nil, "column", "unit")
	case hasSteps:
		return fit.Generation, check("a model of users", []string{"user", "time", "command"}, "duration", "duration-unit", "gap", "unit")
	case f.log.Time != "":
		return fit.Arrivals, check("the intervals between rows", []string{"time"}, "unit")
	}
	return nil, usageErrorf("say what to fit: users (--user, --time and --command), --process, --column, --clusters, or arrivals (--time alone)")
}
