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
	// maxPairedValues bounds the pairs times the metrics, and with them the memory.
	maxPairedValues = 3_000_000
	// pilotShare is the part of a run to precision that each run of a pair measures. Over 20 pairs, that is twice as much.
	pilotShare = 0.1
)

var errTooMany = errors.New("the pairs times the model's metrics exceed the limit")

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
	runs, values, err := c.runPairs(ctx, pairs)
	if err != nil {
		return nil, err
	}
	out := &result.Comparison{Pairs: min(len(values[0]), len(values[1])), Differences: map[string]result.Difference{},
		Study: result.Study{Model: runs[0].Model, Seed: runs[0].Seed, Confidence: runs[0].Confidence},
		A:     result.Variant{Label: a.Label, Model: runs[0].Model, Params: runs[0].Params},
		B:     result.Variant{Label: b.Label, Model: runs[1].Model, Params: runs[1].Params}}
	if why := cmp.Or(runs[0].Partial, runs[1].Partial); out.Pairs == 0 {
		return nil, errors.New(why + ", before any pair of runs had finished")
	} else if out.Pairs < pairs {
		out.Partial = fmt.Sprintf("%s, with %d of %d pairs", why, out.Pairs, pairs)
	}
	shared := *runs[0]
	shared.Metrics = map[string]result.Metric{}
	for name, metric := range runs[0].Metrics {
		if d, ok := differenceOf(name, metric.Unit, values, out.Confidence); ok {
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
}

// findLength takes the warm-up and the duration, if there is none, from a run of each variant to its precision.
func (c *comparison) findLength(ctx context.Context) error {
	o := c.options
	if o.Duration != nil || c.variants[0].Net.Finite() && c.variants[1].Net.Finite() {
		return nil
	}
	c.progress.sayf("finding the length of a run")
	o.Method, o.Replications = experiment.Batch, 0
	o.FirstReplication = maxPairs // a length that depended on a pair's own numbers would bias it
	pilots, err := c.runBoth(ctx, [2]experiment.Options{o, o})
	if err != nil {
		return err
	} else if ctx.Err() != nil {
		return errors.New("interrupted, before any pair of runs had finished")
	}
	var warmups, lengths [2]float64
	for side, run := range pilots {
		warmups[side] = run.Metrics["run.warmup"].Value
		lengths[side] = run.Metrics["run.end"].Value - warmups[side]
	}
	length, warmup := max(lengths[0], lengths[1])*pilotShare, max(warmups[0], warmups[1])
	if o.Warmup == nil {
		warmup = max(warmup, length/10) // every run starts anew, so what is left of the start counts many times
	}
	c.options.Duration, c.options.Warmup, c.options.AutoWarmup = new(warmup+length), &warmup, false
	c.options.Precision = 0
	return nil
}

// runBoth runs the two variants side by side, on half of the workers each.
func (c *comparison) runBoth(ctx context.Context, options [2]experiment.Options) (runs [2]*result.Run, err error) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workersOf(c.options))
	for side, v := range c.variants {
		group.Go(func() (err error) {
			options[side].Workers = (workersOf(c.options) + 1) / 2
			if runs[side], err = experiment.Execute(ctx, v.Net, options[side]); err != nil {
				return fmt.Errorf("%w\nThis happened in %c (%s)", err, "AB"[side], v.Label)
			}
			return nil
		})
	}
	err = group.Wait()
	return runs, err
}

// replicates has the values of each variant's metrics in each replication.
type replicates [2][]map[string]float64

func (c *comparison) runPairs(ctx context.Context, pairs int) (runs [2]*result.Run, values replicates, err error) {
	ctx, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	var lock sync.Mutex
	options := [2]experiment.Options{c.options, c.options}
	for side := range options {
		options[side].Method, options[side].Replications = experiment.Replications, pairs
		options[side].Replicated = func(_ int, metrics map[string]float64) {
			lock.Lock()
			defer lock.Unlock()
			if len(metrics)*pairs > maxPairedValues {
				abandon(errTooMany)
			} else if len(values[side]) < maxPairs {
				values[side] = append(values[side], metrics)
			}
			c.progress.sayf("%d of %d pairs", min(len(values[0]), len(values[1])), pairs)
		}
	}
	if runs, err = c.runBoth(ctx, options); errors.Is(context.Cause(ctx), errTooMany) {
		err = fmt.Errorf("%w of %d; take fewer --replications", errTooMany, maxPairedValues)
	}
	if err != nil {
		return runs, values, err
	}
	for side, run := range runs {
		for _, warning := range run.Warnings {
			c.warnings = append(c.warnings, fmt.Sprintf("%c: %s", "AB"[side], warning))
		}
	}
	return runs, values, nil
}

// differenceOf compares a metric over the pairs in which both runs observed it.
func differenceOf(name string, unit result.Unit, values replicates, confidence float64) (result.Difference, bool) {
	var a, b, changes []float64
	for pair := range min(len(values[0]), len(values[1])) {
		x, inA := values[0][pair][name]
		y, inB := values[1][pair][name]
		if inA && inB && readable.Finite(y-x) {
			a, b, changes = append(a, x), append(b, y), append(changes, y-x)
		}
	}
	if changes == nil {
		return result.Difference{}, false
	}
	estimate := func(values []float64) result.Metric {
		m := result.Metric{Value: stat.Mean(values, nil), Unit: unit}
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
