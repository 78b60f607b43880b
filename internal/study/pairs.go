// This file makes the pairs of runs of a comparison. Each pair has the same random numbers and the same length, so most
// of the noise cancels in its difference; the pairs are independent, which gives the differences a t interval.

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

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

// runPaired runs both variants, and finds the differences over the pairs that finish.
func (c *comparison) runPaired(ctx context.Context) error {
	given := c.options.Replications
	pairs := cmp.Or(given, max(c.variants[0].Net.Settings().Replications, c.variants[1].Net.Settings().Replications))
	if given == 0 && pairs < 2 {
		pairs = defaultPairs
	}
	if pairs < 2 || pairs > maxPairs {
		return experiment.OptionError(fmt.Sprintf("a comparison takes 2 to %d replications, each a pair of runs", maxPairs))
	}
	c.agree()
	if err := c.findLength(ctx); err != nil {
		return err
	}
	values, err := c.runPairs(ctx, pairs)
	if err != nil {
		return err
	}
	c.pairs = min(len(values[0]), len(values[1]))
	why := cmp.Or(c.runs[0].Partial, c.runs[1].Partial)
	if c.pairs == 0 {
		return errors.New(why + ", before any pair of runs had finished")
	} else if c.pairs < pairs {
		c.partial = fmt.Sprintf("%s, with %d of %d pairs", why, c.pairs, pairs)
	}
	for name, metric := range c.runs[0].Metrics {
		if d := pairedDifference(name, metric.Unit, values, c.runs[0].Confidence); d != nil {
			c.boundRareEvents(d)
			c.differences[name] = d
		} else if d := c.unpairedDifference(name, true); d != nil {
			c.differences[name] = d // only the pooled runs have it, as the highest of the windows
		}
	}
	return nil
}

// boundRareEvents gives a side the interval of its pooled runs, where that of the pairs has it down to 0. Runs that
// all saw no loss have no scatter, but they don't show that there is none.
func (c *comparison) boundRareEvents(d *difference) {
	for side, m := range []*result.Metric{&d.A, &d.B} {
		pooled := c.runs[side].Metrics[d.name].Interval
		if pooled != nil && pooled.Low >= 0 && m.Interval != nil && m.Interval.Low <= 0 {
			m.Interval = &result.Interval{Low: min(m.Value, pooled.Low), High: max(m.Value, pooled.High)}
		}
	}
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
	if err := c.runBoth(ctx, [2]experiment.Options{o, o}); err != nil {
		return err
	} else if ctx.Err() != nil {
		return errors.New("interrupted, before any pair of runs had finished")
	}
	var warmups, lengths [2]float64
	for side, run := range c.runs {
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
func (c *comparison) runBoth(ctx context.Context, options [2]experiment.Options) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workersOf(c.options))
	var overload error
	for side, v := range c.variants {
		group.Go(func() (err error) {
			options[side].Workers = (workersOf(c.options) + 1) / 2
			c.runs[side], err = experiment.Execute(ctx, v.Net, options[side])
			if err == nil {
				return nil
			}
			err = c.failure(side, err)
			if c.Limit != nil && errors.As(err, new(overloadOfB)) {
				overload = err // A goes on, to show whether it is any better
				return nil
			}
			return err
		})
	}
	err := group.Wait()
	return cmp.Or(err, overload)
}

// replicates has the values of each variant's metrics in each replication.
type replicates [2][]map[string]float64

func (c *comparison) runPairs(ctx context.Context, pairs int) (values replicates, err error) {
	ctx, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	var lock sync.Mutex
	options := [2]experiment.Options{c.options, c.options}
	for side := range options {
		options[side].Method, options[side].Replications = experiment.Replications, pairs
		options[side].Replicated = func(_ int, metrics map[string]float64) {
			addDerived(c.variants[side].Net, metrics)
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
	err = c.runBoth(ctx, options)
	if errors.Is(context.Cause(ctx), errTooMany) {
		err = fmt.Errorf("%w of %d; take fewer --replications", errTooMany, maxPairedValues)
	}
	return values, err
}
