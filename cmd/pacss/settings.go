// This file holds the flags that override a model's experiment statement.

package main

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"pacss/internal/experiment"
)

// maxTimeLimit is the longest --max-time in seconds: a century, which a time.Duration can still hold.
const maxTimeLimit = 100 * 365 * 86400

type experimentFlags struct {
	cmd                       *cobra.Command
	duration, window, maxTime timeFlag
	warmup, method            string
	precision, confidence     shareFlag
	replications, workers     int
	seed                      uint64
}

// addExperimentFlags adds the flags of the commands that run a model.
func addExperimentFlags(cmd *cobra.Command) *experimentFlags {
	f := &experimentFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.Var(&f.duration, "duration", "end each run at this simulated time, warm-up included")
	flags.StringVar(&f.warmup, "warmup", "", "measure from this simulated `time`, or auto")
	flags.Var(&f.window, "window", "also keep every metric for each stretch of this simulated time")
	flags.IntVar(&f.replications, "replications", 0, "make `n` independent runs")
	flags.Var(&f.precision, "precision", "run until the mean responses are known to within this share, such as 0.02 or 2%")
	flags.Var(&f.confidence, "confidence", "of the intervals (default 0.95)")
	flags.Uint64Var(&f.seed, "seed", 0, "a whole `number` that chooses the random numbers (default 1)")
	flags.StringVar(&f.method, "method", "", "how intervals are found: "+strings.Join(experiment.Methods(), ", "))
	flags.Var(&f.maxTime, "max-time", "stop a run after this much wall time, and report what it has")
	flags.IntVar(&f.workers, "workers", 0, "make at most `n` runs at a time (default: one a core); results don't depend on it")
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(experiment.Methods(), cobra.ShellCompDirectiveNoFileComp))
	return f
}

// options returns what the flags say. Its errors are mistakes on the command line.
func (f *experimentFlags) options() (experiment.Options, error) {
	given := f.cmd.Flags().Changed
	o := experiment.Options{Method: experiment.Method(strings.ToLower(f.method)), Workers: f.workers,
		MaxTime: time.Duration(min(f.maxTime.seconds, maxTimeLimit) * float64(time.Second))}
	o.Replications, o.Precision, o.Confidence = f.replications, f.precision.share, f.confidence.share
	o.Window = f.window.seconds
	if f.duration.given {
		o.Duration = &f.duration.seconds
	}
	if given("seed") {
		o.Seed = &f.seed
	}
	if o.AutoWarmup = strings.EqualFold(f.warmup, "auto"); given("warmup") && !o.AutoWarmup {
		seconds, err := parseTime(f.warmup)
		if err != nil {
			return o, usageErrorf("--warmup %q: %v, or auto", f.warmup, err)
		}
		o.Warmup = &seconds
	}
	switch {
	case given("replications") && f.replications < 1:
		return o, usageErrorf("--replications must be at least 1")
	case given("workers") && f.workers < 1:
		return o, usageErrorf("--workers must be at least 1")
	case f.window.given && o.Window == 0:
		return o, usageErrorf("--window must be more than 0")
	case f.maxTime.given && o.MaxTime == 0:
		return o, usageErrorf("--max-time must be more than 0")
	}
	return o, nil
}

// shareFlag is a number between 0 and 1, which may be written as a percentage.
type shareFlag struct {
	share float64
	text  string
}

func (s *shareFlag) Type() string   { return "share" }
func (s *shareFlag) String() string { return s.text }

func (s *shareFlag) Set(text string) error {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	if percent {
		digits += "e-2" // dividing would round twice
	}
	share, err := strconv.ParseFloat(digits, 64)
	if err != nil || !(share > 0 && share < 1) {
		return errors.New("write a number between 0 and 1, such as 0.95, or a percentage, such as 2%")
	}
	*s = shareFlag{share, text}
	return nil
}
