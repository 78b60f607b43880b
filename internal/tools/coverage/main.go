// Command coverage measures how often the intervals of pacss hold the exact value, and prints the tables of
// docs/statistics.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
)

// shortShare is the part of a case's duration on which the methods are compared: they differ only in short runs.
const shortShare = 0.25

func main() {
	seeds := flag.Int("seeds", 400, "use the seeds from 1 to this")
	only := flag.String("case", "", "study only the cases whose names hold this")
	table := flag.String("table", "", "print only this table: default or methods")
	precision := flag.Float64("precision", 0, "of automatic runs, instead of each case's own")
	flag.Parse()
	chosen := slices.DeleteFunc(cases(), func(c testCase) bool { return !strings.Contains(c.name, *only) })

	if *table != "methods" {
		printHead("duration", "fixed length", "precision", "automatic")
		for _, c := range chosen {
			if *precision > 0 {
				c.precision = *precision
			}
			fixed, automatic := mustStudy(c, fixedLength(c, "", 1), *seeds), mustStudy(c, automaticLength(c), *seeds)
			for i, exact := range c.exact {
				fmt.Printf("| %s | %s | %.0f s | %v | %.3g%% | %v |\n", c.name, exact.metric, c.duration, fixed[i],
					100*c.precision, automatic[i])
			}
		}
	}
	if *table != "default" {
		printHead(experiment.Methods()...)
		for _, c := range chosen {
			rows := make([]string, len(c.exact))
			for _, method := range experiment.Methods() {
				for i, t := range mustStudy(c, fixedLength(c, experiment.Method(method), shortShare), *seeds) {
					rows[i] += fmt.Sprintf(" %v |", t)
				}
			}
			for i, exact := range c.exact {
				fmt.Printf("| %s | %s |%s\n", c.name, exact.metric, rows[i])
			}
		}
	}
}

func printHead(columns ...string) {
	fmt.Printf("\n| model | of | %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", 2+len(columns)))
}

// fixedLength gives every method the same measured time: replications share it, and each has the warm-up.
func fixedLength(c testCase, method experiment.Method, share float64) experiment.Options {
	o, duration := experiment.Options{Method: method}, c.duration*share
	o.AutoWarmup = c.warmup == 0
	if !o.AutoWarmup {
		o.Warmup = &c.warmup
		if method == experiment.Replications {
			duration = c.warmup + (duration-c.warmup)/experiment.DefaultReplications
		}
	}
	o.Duration = &duration
	return o
}

func automaticLength(c testCase) experiment.Options {
	return experiment.Options{Settings: model.Settings{Precision: c.precision}}
}

// tally is how the intervals of one metric fared. A run that gives none has not covered the value.
type tally struct {
	runs, covered int
	halfWidths    []float64 // of those given, as shares of the exact value
}

func (t *tally) add(interval *result.Interval, exact float64) {
	t.runs++
	if interval == nil {
		return
	}
	t.halfWidths = append(t.halfWidths, (interval.High-interval.Low)/2/exact)
	if interval.Low <= exact && exact <= interval.High {
		t.covered++
	}
}

func (t tally) medianHalfWidth() float64 {
	return slices.Sorted(slices.Values(t.halfWidths))[len(t.halfWidths)/2]
}

func (t tally) String() string {
	if len(t.halfWidths) == 0 {
		return "none given"
	}
	text := fmt.Sprintf("%.1f%% ±%.1f%%", 100*float64(t.covered)/float64(t.runs), 100*t.medianHalfWidth())
	if none := t.runs - len(t.halfWidths); none > 0 {
		text += fmt.Sprintf(" (%d)", none)
	}
	return text
}

func mustStudy(c testCase, o experiment.Options, seeds int) []tally {
	tallies, err := study(c, o, seeds)
	if err != nil {
		log.Fatalf("%s: %v", c.name, err)
	}
	return tallies
}

// study runs a case once for each seed, and returns a tally for each of its exact values.
func study(c testCase, o experiment.Options, seeds int) ([]tally, error) {
	net, err := language.Compile(model.Input{Path: "case.pacss", Text: &c.text})
	if err != nil {
		return nil, err
	}
	runs := make([]*result.Run, seeds)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range runs {
		group.Go(func() (err error) {
			o := o
			o.Seed, o.Brief, o.Workers = new(uint64(i+1)), true, 1
			runs[i], err = experiment.Execute(context.Background(), net, o)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	tallies := make([]tally, len(c.exact))
	for _, run := range runs {
		for i, exact := range c.exact {
			tallies[i].add(run.Metrics["jobs.response."+exact.metric].Interval, exact.value)
		}
	}
	return tallies, nil
}
