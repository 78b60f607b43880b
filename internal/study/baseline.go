// This file compares a model with a stored result. Their runs cannot be paired, so B is replicated at the length
// of A, and the errors of the two estimates are added as if independent (Welch's test). Where they share random
// numbers, that errs on the side of caution.

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"pacss/internal/experiment"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
)

// A result doesn't say how many batches gave its intervals. These are the degrees of freedom that it may have had.
const leastBatchFreedom, mostBatchFreedom = 7, 31

// runAgainstStored runs B alone.
func (c *comparison) runAgainstStored(ctx context.Context) error {
	stored := c.variants[0].Stored
	if err := checkStored(stored); err != nil {
		return fmt.Errorf("%s: %w", c.variants[0].Label, err)
	}
	c.runs[0] = withLosses(stored)
	c.followStored()
	c.progress.sayf("%s of B", readable.Plural(c.options.Replications, "run"))
	b, random, err := executeWatched(ctx, c.variants[1].Net, c.options)
	if err != nil {
		return c.failure(1, err)
	}
	c.runs[1], c.partial = b, b.Partial
	if b.Partial != "" && b.Replications < 2 {
		return errors.New(b.Partial + ", before two runs of B had finished")
	}
	for name := range b.Metrics {
		if d := c.unpairedDifference(name, random); d != nil {
			c.differences[name] = d
		}
	}
	return nil
}

func checkStored(run *result.Run) error {
	switch {
	case run.Partial != "":
		return fmt.Errorf("this run was cut short (%s), so it cannot stand for A; save a whole one", readable.Line(run.Partial))
	case run.Solved == result.Approximate:
		return errors.New(`the error of an approximate solution is unknown, so it cannot stand for A; save a "pacss run"`)
	case len(run.Owners) == 0:
		return errors.New(`the result is damaged (it has no "owners"); save it again`)
	case run.Solved == "" && !(run.Confidence > 0 && run.Confidence < 1 && run.Replications >= 1 && run.Replications <= experiment.MaxReplications):
		return errors.New(`the result is damaged (its "confidence" or "replications" is missing or out of range); save it again`)
	case run.Solved == "" && !(measuredTime(run) >= 0):
		return errors.New(`the result is damaged (it lacks "run.end" or "run.warmup"); save it again`)
	}
	return nil
}

// measuredTime is that of one replication, or NaN.
func measuredTime(run *result.Run) float64 {
	return valueIn(run, "run.end") - valueIn(run, "run.warmup")
}

// followStored gives B the experiment of A, as far as the flags leave it open.
func (c *comparison) followStored() {
	o, a, net := &c.options, c.runs[0], c.variants[1].Net
	o.Method = experiment.Replications
	if a.Replications > 1 {
		o.Replications = cmp.Or(o.Replications, a.Replications)
	}
	o.Replications = cmp.Or(o.Replications, experiment.DefaultReplications)
	if a.Solved != "" {
		return
	}
	o.Seed, o.Confidence = cmp.Or(o.Seed, &a.Seed), cmp.Or(o.Confidence, a.Confidence)
	if o.Duration != nil || net.Finite() {
		return
	}
	end, own := valueIn(a, "run.end"), net.Settings().Duration
	if own != nil && changeOf(end, *own) != 0 {
		c.warnings = append(c.warnings, "the two have different durations; B was run for A's, "+readable.Duration(end))
	}
	o.Duration = &end
	if o.Warmup == nil && !o.AutoWarmup {
		o.Warmup = new(valueIn(a, "run.warmup"))
	}
}

// withLosses returns a result with the losses that its counts tell, since the first release stored none.
func withLosses(stored *result.Run) *result.Run {
	run := *stored
	run.Metrics = maps.Clone(stored.Metrics)
	for _, owner := range run.Owners {
		has := func(field string) bool { return !math.IsNaN(valueIn(&run, owner.Prefix()+"."+field)) }
		count := func(field string) float64 { return run.Metrics[owner.Prefix()+"."+field].Value }
		passed := slices.DeleteFunc([]string{"completed", "command.count", "response.count"}, func(field string) bool { return !has(field) })
		switch name := owner.Prefix() + ".loss"; {
		case has("loss"):
		case has("dropped") && len(passed) > 0:
			run.Metrics[name] = result.Metric{Value: count("dropped") / (count("dropped") + count(passed[0]))}
		case has("reneged") && count("reneged")+count("refused") == 0: // how many were granted is not stored
			run.Metrics[name] = result.Metric{}
		}
	}
	return &run
}

// spread is the standard error of an estimate to each side.
type spread struct{ below, above, freedom float64 }

// spreadOf reads a metric's standard error off its interval. It reports false if the error is unknown.
func spreadOf(run *result.Run, m result.Metric) (spread, bool) {
	if m.Interval == nil {
		return spread{freedom: 1}, run.Solved == result.Exact || m.Note == string(stats.Constant)
	}
	least, most := float64(leastBatchFreedom), float64(mostBatchFreedom)
	if run.Replications > 1 {
		least = float64(run.Replications - 1)
		most = least
	}
	t := stats.StudentT(run.Confidence, most)
	return spread{max(0, m.Value-m.Interval.Low) / t, max(0, m.Interval.High-m.Value) / t, least}, true
}

// borrowedSpread is the error that A would have if it were B, measured for as long as A was. Times and losses
// scatter in proportion to their size, so it grows if A is the greater.
func (c *comparison) borrowedSpread(d *difference, ofB spread) spread {
	a, b := c.runs[0], c.runs[1]
	work := float64(b.Replications) / float64(a.Replications)
	if c.options.Duration != nil && measuredTime(a) > 0 {
		work *= measuredTime(b) / measuredTime(a)
	}
	side := max(ofB.below, ofB.above) * math.Sqrt(work)
	if d.B.Value != 0 {
		side *= max(1, math.Abs(d.A.Value/d.B.Value))
	}
	return spread{side, side, ofB.freedom}
}

// unpairedDifference is nil unless both sides have a value. random says whether B drew random numbers.
func (c *comparison) unpairedDifference(name string, random bool) *difference {
	a, b := c.runs[0], c.runs[1]
	if !readable.Finite(valueIn(b, name) - valueIn(a, name)) {
		return nil
	}
	d := &difference{name: name, chance: 1}
	d.A, d.B, d.Verdict = a.Metrics[name], b.Metrics[name], result.Unclear
	d.Change = result.Metric{Value: changeOf(d.A.Value, d.B.Value), Unit: d.B.Unit}
	if d.Change.Value == 0 {
		d.Verdict = result.Same
	}
	ofB, known := spreadOf(b, d.B)
	if !known && random {
		d.Change.Note = "B has no interval"
		return d
	}
	ofA, known := spreadOf(a, d.A)
	borrowed := !known
	if borrowed && c.variants[0].Stored == nil {
		d.Change.Note = "A has no interval"
		return d
	}
	if borrowed {
		ofA = c.borrowedSpread(d, ofB)
		c.borrowed = append(c.borrowed, d)
	}
	below, belowFreedom := combine(ofA.above, ofA.freedom, ofB.below, ofB.freedom)
	above, aboveFreedom := combine(ofA.below, ofA.freedom, ofB.above, ofB.freedom)
	if borrowed {
		belowFreedom, aboveFreedom = ofB.freedom, ofB.freedom // both errors are from the same runs
	}
	d.Change.Interval = &result.Interval{Low: d.Change.Value - below*stats.StudentT(b.Confidence, belowFreedom),
		High: d.Change.Value + above*stats.StudentT(b.Confidence, aboveFreedom)}
	d.chance = chanceOf(d.Change.Value, above, aboveFreedom)
	if d.Change.Value > 0 {
		d.chance = chanceOf(d.Change.Value, below, belowFreedom)
	}
	return d
}

// combine returns the standard error of a difference, and Satterthwaite's degrees of freedom.
func combine(a, freedomOfA, b, freedomOfB float64) (standardError, freedom float64) {
	standardError = math.Hypot(a, b)
	if standardError == 0 || !readable.Finite(standardError) {
		return standardError, 1
	}
	shareOfA, shareOfB := a/standardError*a/standardError, b/standardError*b/standardError
	return standardError, 1 / (shareOfA*shareOfA/freedomOfA + shareOfB*shareOfB/freedomOfB)
}

// warnOfBorrowing names the judged metrics whose error in A is only inferred.
func (c *comparison) warnOfBorrowing() {
	var names []string
	for _, d := range c.borrowed {
		if d.Judged && d.Verdict != result.Same {
			names = append(names, d.name)
		}
	}
	if len(names) == 0 {
		return
	}
	slices.Sort(names)
	c.warnings = append(c.warnings, "A has no interval for "+listed(names)+", so it is taken to scatter as B does; "+
		"if A draws random numbers, save it again with --replications 20")
}
