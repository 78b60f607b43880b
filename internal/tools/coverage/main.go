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
	table := flag.String("table", "", "print only this table: default, methods, windows, optima, or studies for those of compare and search")
	precision := flag.Float64("precision", 0, "of automatic runs, instead of each case's own")
	flag.Parse()
	if *table == "optima" {
		printOptima(*seeds, *only)
		return
	}
	if *table == "studies" {
		printStudies(*seeds, *only)
		return
	}
	chosen := slices.DeleteFunc(cases(), func(c testCase) bool { return !strings.Contains(c.name, *only) })

	if *table == "windows" {
		printWindowCoverage(*seeds)
		return
	}
	if *table != "methods" {
		printHead("duration", "fixed length", "precision", "automatic")
		for _, c := range chosen {
			if *precision > 0 {
				c.precision = *precision
			}
			fixed, automatic := mustStudy(c, fixedLength(c, "", 1), *seeds), mustStudy(c, automaticLength(c), *seeds)
			for i, exact := range c.exact {
				fmt.Printf("| %s | %s | %.0f s | %v | %.3g%% | %v |\n", c.name, exact.label(), c.duration, fixed[i],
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
				fmt.Printf("| %s | %s |%s\n", c.name, exact.label(), rows[i])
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

// tally is how one metric fared. A run has either said that it can't be trusted, by a warning or by giving no
// interval, or else its interval has covered the value or missed it.
type tally struct {
	runs, covered, untrusted int
	halfWidths               []float64 // of the trusted, as shares of the exact value
}

func (t *tally) add(run *result.Run, exact exactValue) {
	t.runs++
	interval := run.Metrics[exact.metric].Interval
	if interval == nil || len(run.Warnings) > 0 {
		t.untrusted++
		return
	}
	t.halfWidths = append(t.halfWidths, (interval.High-interval.Low)/2/exact.value)
	if interval.Low <= exact.value && exact.value <= interval.High {
		t.covered++
	}
}

func (t tally) medianHalfWidth() float64 {
	return slices.Sorted(slices.Values(t.halfWidths))[len(t.halfWidths)/2]
}

func (t tally) String() string {
	share := func(n int) float64 { return 100 * float64(n) / float64(t.runs) }
	text := fmt.Sprintf("%.1f + %.1f", share(t.covered), share(t.untrusted))
	if len(t.halfWidths) > 0 {
		text += fmt.Sprintf(" (±%.1f%%)", 100*t.medianHalfWidth())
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
			tallies[i].add(run, exact)
		}
	}
	return tallies, nil
}
