// This file compares two variants. Each pair of runs has the same random numbers and the same length, so most
// of the noise cancels in its difference; the pairs are independent, which gives the differences a t interval.

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

const (
	defaultPairs = 20
	maxPairs     = 1000
	// pilotShare is the part of a run to precision that each run of a pair measures. Over 20 pairs, that is twice as much.
	pilotShare = 0.1
)

// A Variant is one side of a comparison.
type Variant struct {
	Label string
	Net   model.Network
}

type comparison struct {
	variants [2]Variant
	options  experiment.Options // of one run
	progress Progress
	warnings []string
}

// Compare makes pairs of runs of two variants. If ctx ends, it reports on the pairs that are finished.
func Compare(ctx context.Context, a, b Variant, o experiment.Options, selection Selection, progress Progress) (*result.Comparison, error) {
	c := &comparison{variants: [2]Variant{a, b}, options: o, progress: progress}
	c.options.Brief = true
	pairs := cmp.Or(o.Replications, max(a.Net.Settings().Replications, b.Net.Settings().Replications))
	if o.Replications == 0 && pairs < 2 {
		pairs = defaultPairs
	}
	if pairs < 2 || pairs > maxPairs {
		return nil, experiment.OptionError(fmt.Sprintf("a comparison takes 2 to %d replications, each a pair of runs", maxPairs))
	}
	c.agree()
	if err := c.findLength(ctx); err != nil {
		return nil, err
	}
	runs, err := c.runPairs(ctx, pairs)
	if err != nil {
		return nil, err
	}
	if len(runs) == 0 {
		return nil, errors.New("interrupted before any pair of runs had finished")
	}
	first := runs[0]
	out := &result.Comparison{Pairs: len(runs), Differences: map[string]result.Difference{},
		Study: result.Study{Model: first[0].Model, Seed: first[0].Seed, Confidence: first[0].Confidence},
		A:     result.Variant{Label: a.Label, Model: first[0].Model, Params: first[0].Params},
		B:     result.Variant{Label: b.Label, Model: first[1].Model, Params: first[1].Params}}
	if len(runs) < pairs {
		out.Partial = fmt.Sprintf("interrupted after %d of %d pairs", len(runs), pairs)
	}
	shared := *first[0]
	shared.Metrics = map[string]result.Metric{}
	for name := range first[0].Metrics {
		if d, ok := differenceOf(name, runs, out.Confidence); ok {
			out.Differences[name], shared.Metrics[name] = d, d.A
		}
	}
	out.Headline, out.Warnings = selection.headline(&shared)
	named, idle := selection.among(shared.Metrics)
	if len(named) > 0 && len(idle) == 0 {
		keepOnly(out.Differences, named)
	}
	out.Warnings = append(out.Warnings, c.warnings[:min(len(c.warnings), maxWarnings)]...)
	out.Verdict = verdict(out, decisive(out, &shared, len(named) > 0))
	return out, nil
}

// agree gives both variants one experiment: the flags', else A's, else B's.
func (c *comparison) agree() {
	o, a, b := &c.options.Settings, c.variants[0].Net.Settings(), c.variants[1].Net.Settings()
	if o.Duration == nil && a.Duration != nil && b.Duration != nil && *a.Duration != *b.Duration {
		c.warnings = append(c.warnings, "the two have different durations; both were run for A's, "+readable.Duration(*a.Duration))
	}
	o.Duration, o.Seed, o.Confidence = cmp.Or(o.Duration, a.Duration, b.Duration), cmp.Or(o.Seed, a.Seed, b.Seed), cmp.Or(o.Confidence, a.Confidence, b.Confidence)
	for _, s := range []model.Settings{a, b} {
		if o.Warmup == nil && !o.AutoWarmup {
			o.Warmup, o.AutoWarmup = s.Warmup, s.AutoWarmup
		}
	}
	// The method is for one run's own intervals, which go unused. Naming one keeps the run from being repeated.
	o.Replications, c.options.Method = 0, experiment.Batch
}

// findLength takes the warm-up and the duration, if there is none, from a run of each variant to its precision.
func (c *comparison) findLength(ctx context.Context) error {
	o := c.options
	if o.Duration != nil || c.variants[0].Net.Finite() && c.variants[1].Net.Finite() {
		return nil
	}
	c.progress.sayf("finding the length of a run")
	o.FirstReplication = maxPairs // a length that depended on a pair's own numbers would bias it
	var warmups, lengths [2]float64
	var pilots errgroup.Group
	var failures [2]error
	pilots.SetLimit(workersOf(o))
	for side, v := range c.variants {
		pilots.Go(func() error {
			if run, err := experiment.Execute(ctx, v.Net, o); err != nil {
				failures[side] = c.failure(side, err)
			} else {
				warmups[side] = run.Metrics["run.warmup"].Value
				lengths[side] = run.Metrics["run.end"].Value - warmups[side]
			}
			return failures[side]
		})
	}
	if pilots.Wait() != nil {
		return cmp.Or(failures[0], failures[1])
	}
	length, warmup := max(lengths[0], lengths[1])*pilotShare, max(warmups[0], warmups[1])
	if o.Warmup == nil {
		warmup = max(warmup, length/10) // every run starts anew, so what is left of the start counts many times
	}
	c.options.Duration, c.options.Warmup, c.options.AutoWarmup = new(warmup+length), &warmup, false
	return nil
}

func (c *comparison) failure(side int, err error) error {
	return fmt.Errorf("%w\nThis happened in %c (%s)", err, "AB"[side], c.variants[side].Label)
}

// runPairs returns the pairs up to the first that was not finished.
func (c *comparison) runPairs(ctx context.Context, pairs int) ([][2]*result.Run, error) {
	runs, failures := make([][2]*result.Run, pairs), make([]error, 2*pairs)
	var group errgroup.Group
	group.SetLimit(workersOf(c.options))
	var lock sync.Mutex
	done, failed := 0, false
	for i := 0; i < 2*pairs && ctx.Err() == nil; i++ {
		group.Go(func() error {
			lock.Lock()
			skip := failed
			lock.Unlock()
			if skip {
				return nil
			}
			o := c.options
			o.FirstReplication = i / 2
			run, err := experiment.Execute(ctx, c.variants[i%2].Net, o)
			if err == nil && len(run.Metrics)*pairs > maxValues*5 {
				err = fmt.Errorf("%d pairs of %d metrics are more than the limit of %d values; take fewer --replications", pairs, len(run.Metrics), maxValues*5)
			} else if err == nil && run.Partial != "" && ctx.Err() == nil {
				err = fmt.Errorf("a run was %s, so it cannot be paired; raise --max-time, or give a shorter --duration", run.Partial)
			}
			lock.Lock()
			defer lock.Unlock()
			if err != nil {
				failures[i], failed = c.failure(i%2, err), true
			} else if done++; run.Partial == "" {
				runs[i/2][i%2] = run
				c.progress.sayf("%d of %d runs", done, 2*pairs)
			}
			return nil
		})
	}
	_ = group.Wait() // the failures are kept in order, so that the first is the same on any number of cores
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(runs, func(pair [2]*result.Run) bool { return pair[0] == nil || pair[1] == nil }); i >= 0 {
		runs = runs[:i]
	}
	for side := range c.variants {
		if len(runs) > 0 {
			for _, warning := range runs[0][side].Warnings {
				c.warnings = append(c.warnings, fmt.Sprintf("%c: %s", "AB"[side], warning))
			}
		}
	}
	return runs, nil
}

// differenceOf compares a metric over the pairs in which both runs observed it.
func differenceOf(name string, runs [][2]*result.Run, confidence float64) (result.Difference, bool) {
	var a, b, changes []float64
	for _, pair := range runs {
		x, inA := pair[0].Metrics[name]
		y, inB := pair[1].Metrics[name]
		if inA && inB && readable.Finite(y.Value-x.Value) {
			a, b, changes = append(a, x.Value), append(b, y.Value), append(changes, y.Value-x.Value)
		}
	}
	if changes == nil {
		return result.Difference{}, false
	}
	estimate := func(values []float64) result.Metric {
		m := result.Metric{Value: stat.Mean(values, nil), Unit: runs[0][0].Metrics[name].Unit}
		if slices.Min(values) == slices.Max(values) {
			m.Value = values[0]
		}
		if margin := marginOf(values, confidence); !math.IsNaN(margin) {
			m.Interval = &result.Interval{Low: m.Value - margin, High: m.Value + margin}
		} else {
			m.Note = "only one pair observed it"
		}
		return m
	}
	d := result.Difference{A: estimate(a), B: estimate(b), Change: estimate(changes), Verdict: result.Unclear}
	switch interval := d.Change.Interval; {
	case interval == nil:
	case slices.Equal(a, b):
		d.Verdict = result.Same
	case interval.High < 0:
		d.Verdict = result.Lower
	case interval.Low > 0:
		d.Verdict = result.Higher
	}
	return d, true
}
