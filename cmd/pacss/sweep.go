// This file holds "pacss sweep".

package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/study"
	"pacss/report"
)

type sweepCommand struct {
	params       *paramFlag
	experiment   *experimentFlags
	out          *output
	metrics      *[]string
	strict       *bool
	design       string
	points       int
	solve, slurm bool
	folder       string
	shard        string
	cluster      study.Cluster
}

func newSweepCommand() *cobra.Command {
	s := &sweepCommand{}
	cmd := &cobra.Command{
		Use:   "sweep MODEL -p name=values...",
		Short: "Run a model at many values of its params, and find their effects",
		Long: "Run a model at every combination of the values given with -p, or at a fraction of them.\n" +
			"Values are a list (50ms,100ms), a range with a step (10..80:10), or both.",
		Example: "  pacss sweep shop.pacss -p users=10..80:10 -p quantum=50ms,100ms -o sweep.html\n" +
			"  pacss sweep shop.pacss -p users=10..500:10 --out runs --slurm",
		Args: takes("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return s.run(cmd, args[0]) },
	}
	s.params, s.experiment = addParamFlag(cmd), addExperimentFlags(cmd)
	s.out, s.metrics = addOutputFlags(cmd, report.Formats()...), addMetricFlag(cmd)
	s.strict = addStrictFlag(cmd)
	flags := cmd.Flags()
	flags.Lookup("param").Usage = "the values of a param; may be repeated"
	flags.StringVar(&s.design, "design", "full", "full, or fractional for params with two values each")
	flags.IntVar(&s.points, "points", 0, "the `number` of points of a fractional design, a power of two")
	flags.BoolVar(&s.solve, "solve", false, "solve each point, as \"pacss solve\" does, instead of simulating it")
	flags.StringVar(&s.folder, "out", "", "keep each finished point in this `folder`, and resume from it")
	flags.StringVar(&s.shard, "shard", "", "make only share `i/n` of the points, for \"pacss merge\"; i is 1 to n, or 0 to n-1")
	flags.BoolVar(&s.slurm, "slurm", false, "run the points as a Slurm job array, wait, and merge")
	flags.StringArrayVar(&s.cluster.Options, "sbatch", nil, "an `option` for sbatch, as in --sbatch=--time=30; may be repeated")
	flags.IntVar(&s.cluster.Tasks, "tasks", 0, "the most Slurm tasks (default: one a point, within the cluster's limit)")
	return cmd
}

// checkFlags refuses flags that would have no effect.
func (s *sweepCommand) checkFlags(given func(string) bool) error {
	switch {
	case len(s.params.names) == 0:
		return errors.New("give the values of a param, as in -p users=10..80:10")
	case s.design != "full" && s.design != "fractional":
		return errors.New("--design is full or fractional")
	case given("points") && s.design == "full":
		return errors.New("--points needs --design fractional")
	case s.folder == "" && (given("shard") || s.slurm):
		return errors.New("--shard and --slurm need --out, the folder in which the points are gathered")
	case given("shard") && s.slurm:
		return errors.New("--slurm makes the shards itself; leave out --shard")
	case !s.slurm && (given("sbatch") || given("tasks")):
		return errors.New("--sbatch and --tasks need --slurm")
	case given("tasks") && s.cluster.Tasks < 1:
		return errors.New("--tasks must be at least 1")
	case slices.ContainsFunc(s.cluster.Options, func(option string) bool { return len(option) < 2 || option[0] != '-' }):
		return errors.New("write each option for sbatch as one word, as in --sbatch=--partition=short")
	case s.solve && slices.ContainsFunc([]string{"duration", "warmup", "window", "replications", "precision", "confidence", "seed", "method", "max-time"}, given):
		return errors.New("--solve makes no runs, so it takes no flags for them, such as --duration or --seed")
	}
	return nil
}

func readFactors(params *paramFlag) (factors []result.Factor, err error) {
	for _, name := range params.names {
		factor, err := study.ParseFactor(name, params.values[name])
		if err != nil {
			return nil, err
		}
		factors = append(factors, factor)
	}
	return factors, nil
}

func (s *sweepCommand) readDesign() (study.Design, error) {
	factors, err := readFactors(s.params)
	if err != nil {
		return study.Design{}, err
	}
	if s.design == "fractional" {
		return study.Fraction(factors, s.points)
	}
	return study.Grid(factors)
}

func (s *sweepCommand) plan(cmd *cobra.Command, path string) (sweep *study.Sweep, shard study.Shard, err error) {
	if err := s.checkFlags(cmd.Flags().Changed); err != nil {
		return nil, shard, usageError{err}
	}
	if cmd.Flags().Changed("shard") {
		if shard, err = study.ParseShard(s.shard); err != nil {
			return nil, shard, usageErrorf("--shard %q: %v", s.shard, err)
		}
	}
	design, err := s.readDesign()
	if err != nil {
		return nil, shard, usageError{err}
	}
	options, err := s.experiment.options()
	if err != nil {
		return nil, shard, err
	}
	sweep, err = study.NewSweep(subjectOf(path, nil), design, options, s.solve)
	return sweep, shard, paramUsage(err)
}

func (s *sweepCommand) run(cmd *cobra.Command, path string) error {
	sweep, shard, err := s.plan(cmd, path)
	if err != nil {
		return err
	}
	table := study.NewTable(sweep.Plan, study.Select(*s.metrics))
	var folder *study.Folder
	if s.folder != "" {
		if folder, err = study.UseFolder(s.folder, sweep.Plan); err != nil {
			return err
		}
		if err := loadFolder(cmd, folder, table, shard); err != nil {
			return err
		}
		if found := sweep.Design.Size() - len(table.Missing()); found > 0 {
			notef(cmd, "%d of %d points are already in %s", found, sweep.Design.Size(), s.folder)
		}
	}
	if err := s.out.prepare(append(sweep.Inputs(), folder.Files()...)...); err != nil {
		return err
	}

	ctx, stop := interruptible(cmd)
	defer stop()
	progress, erase := showProgress(cmd)
	if s.slurm {
		err = s.runOnSlurm(ctx, cmd, path, table, folder, progress)
	} else {
		err = sweep.Run(ctx, table, shard, folder, progress)
	}
	erase()
	why := "only shard " + s.shard
	switch {
	case ctx.Err() != nil:
		why, err = "interrupted", cmp.Or(err, error(exitStatus(exitError)))
	case err != nil && len(table.Missing()) == sweep.Design.Size():
		return err
	case err != nil:
		why = "stopped by an error"
	}
	found := table.Result(why)
	return cmp.Or(s.out.writeDocument(found), err, table.Failure(), sweepStatus(cmd, found, *s.strict))
}

func (s *sweepCommand) runOnSlurm(ctx context.Context, cmd *cobra.Command, path string, table *study.Table, folder *study.Folder, progress study.Progress) (err error) {
	cluster := s.cluster
	if cluster.Program, err = os.Executable(); err != nil {
		return err
	}
	cluster.Note = func(text string) { notef(cmd, "%s", text) }
	params := readable.Each(s.params.names, func(name string) string { return "--param=" + name + "=" + s.params.values[name] })
	metrics := readable.Each(*s.metrics, func(metric string) string { return "--metric=" + metric })
	cluster.Args = append(params, metrics...)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"param", "metric", "slurm", "sbatch", "tasks", "workers", "output", "format", "strict"}, flag.Name) {
			cluster.Args = append(cluster.Args, "--"+flag.Name+"="+flag.Value.String())
		}
	})
	cluster.Args = append(cluster.Args, "--", path)
	return cluster.Run(ctx, table, folder, progress)
}
