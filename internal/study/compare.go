// This file compares two variants: it has them run, tests their differences, and puts the result together.

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
)

const (
	// minorRisk is the part of the risk that the metrics which are not judged share, besides.
	minorRisk = 0.2
	// maxHeadline is how many of the judged metrics a summary shows, if the user names none.
	maxHeadline = 12
)

// A Variant is one side of a comparison. A may be a stored result instead of a model.
type Variant struct {
	Label  string
	Net    model.Network
	Stored *result.Run
}

// A Question is what a comparison is to judge.
type Question struct {
	Metrics Selection
	Limit   *float64 // by what share of A the metrics of B may be worse
}

type comparison struct {
	Question
	variants [2]Variant
	options  experiment.Options // of one run
	progress Progress

	runs        [2]*result.Run // each side's replications, pooled
	pairs       int
	differences map[string]*difference
	borrowed    []*difference // those for which a stored A has no interval
	partial     string
	warnings    []string
}

// overloadOfB is the error of a run of B in which a line grows without bound.
type overloadOfB struct{ error }

func (e overloadOfB) Unwrap() error { return e.error }

// Compare says how B stands to A. If ctx ends, it reports on the runs that are finished.
func Compare(ctx context.Context, a, b Variant, o experiment.Options, q Question, progress Progress) (*result.Comparison, error) {
	o.Brief, o.NoDeciding = true, true
	c := &comparison{Question: q, variants: [2]Variant{a, b}, options: o, progress: progress, differences: map[string]*difference{}}
	run := c.runPaired
	if a.Stored != nil {
		run = c.runAgainstStored
	}
	err := run(ctx)
	if overload, ok := errors.AsType[overloadOfB](err); ok && q.Limit != nil && !c.runs[0].Overloaded && c.runs[0].Partial == "" {
		return c.overloadResult(overload), nil
	} else if err != nil {
		return nil, err
	}
	return c.result()
}

// failure says on which side a run failed.
func (c *comparison) failure(side int, err error) error {
	if errors.As(err, new(experiment.OptionError)) {
		return err
	}
	err = fmt.Errorf("%w\nThis happened in %c (%s)", err, "AB"[side], c.variants[side].Label)
	if side == 1 && errors.Is(err, experiment.ErrOverloaded) {
		return overloadOfB{err}
	}
	return err
}

// overloadResult is for a B that could not be run to its end, and so has no metrics.
func (c *comparison) overloadResult(overload error) *result.Comparison {
	a, b := c.runs[0], c.variants[1]
	out := &result.Comparison{Study: result.Study{Model: a.Model, Seed: a.Seed, Confidence: a.Confidence, Headline: []string{}},
		A: c.variant(0), B: result.Variant{Label: b.Label, Model: b.Net.Title(), Params: map[string]any{}, Overloaded: true},
		Standing: result.Worse, Differences: map[string]result.Difference{}}
	for _, param := range b.Net.Params() {
		out.B.Params[param.Name] = param.Value
	}
	out.Verdict = fmt.Sprintf("B (%s) is worse than A (%s): it is overloaded, so it has no figures.", b.Label, out.A.Label)
	out.Limit = &result.Limit{Share: *c.Limit, Verdict: result.Missed, Reason: "B is overloaded, and A is not"}
	out.Warnings = []string{"B: " + firstLine(overload)}
	return out
}

func (c *comparison) variant(side int) result.Variant {
	run := c.runs[side]
	v := result.Variant{Label: c.variants[side].Label, Model: run.Model, Params: run.Params,
		Overloaded: run.Overloaded, Requirements: run.Requirements, Stored: c.variants[side].Stored != nil}
	if c.variants[0].Stored != nil {
		v.Runs = run.Replications
	}
	return v
}

func (c *comparison) result() (*result.Comparison, error) {
	b := c.runs[1]
	out := &result.Comparison{Study: result.Study{Model: c.runs[0].Model, Seed: b.Seed, Confidence: b.Confidence, Partial: c.partial},
		A: c.variant(0), B: c.variant(1), Pairs: c.pairs, Differences: map[string]result.Difference{}}
	either := &result.Run{Metrics: c.allMetrics()}
	_, out.Warnings = c.Metrics.headline(either)
	named, idle := c.Metrics.among(either.Metrics)
	judged := named
	if len(named) == 0 {
		judged = c.judgedByDefault()
	}
	r := c.rule(judged, 1-out.Confidence)
	out.Standing, out.Verdict = r.standing(), r.sentence(out.A.Label, out.B.Label)
	out.Headline = c.headline(r, named)
	if c.Limit != nil {
		if err := checkable(r, out.Warnings); err != nil {
			return nil, err
		}
		out.Limit = r.check(*c.Limit)
	}
	for name, d := range c.differences {
		if d.Judged || len(named) == 0 || len(idle) > 0 {
			out.Differences[name] = d.Difference
		}
	}
	c.warnOfBorrowing()
	for side, run := range c.runs {
		for _, warning := range run.Warnings {
			c.warnings = append(c.warnings, fmt.Sprintf("%c: %s", "AB"[side], warning))
		}
	}
	out.Warnings = append(out.Warnings, c.warnings[:min(len(c.warnings), maxWarnings)]...)
	return out, nil
}

// rule tests the judged metrics as one family, and all others as a second.
func (c *comparison) rule(judged []string, risk float64) ruling {
	r := ruling{overloaded: [2]bool{c.runs[0].Overloaded, c.runs[1].Overloaded}, paired: c.variants[0].Stored == nil}
	for _, name := range judged {
		d, a, b := c.differences[name], valueIn(c.runs[0], name), valueIn(c.runs[1], name)
		owner, isLoss := strings.CutSuffix(name, ".loss")
		switch {
		case d != nil:
			d.Judged, d.benefit = true, c.benefit(name)
			r.family, r.distrust = append(r.family, d), cmp.Or(r.distrust, c.distrust(name))
		case isLoss && (a == 0 || b == 0): // its response is named, if the other side lacks that too
		case readable.Finite(a):
			r.onlyA = append(r.onlyA, name)
		case isLoss && b > 0 && readable.Finite(valueIn(c.runs[0], owner+".response.mean")):
			r.distrust = cmp.Or(r.distrust, "B loses some of "+owner+", and A doesn't tell whether it does; save A again")
		case readable.Finite(b):
			r.onlyB = append(r.onlyB, name)
		}
	}
	holm(r.family, risk)
	holm(slices.DeleteFunc(slices.Collect(maps.Values(c.differences)), func(d *difference) bool { return d.Judged }), minorRisk*risk)
	r.family = distinct(r.family)
	rank(r.family)
	return r
}

// distrust says why the runs give a metric no interval, if the scatter of differences could not show it. A halt
// that has not come yet leaves every pair alike.
func (c *comparison) distrust(name string) string {
	shownByScatter := []stats.Doubt{"", stats.Constant, stats.Sparse, stats.ThinTail}
	for side, run := range slices.Backward(c.runs[:]) {
		note := run.Metrics[name].Note
		if c.variants[side].Stored == nil && !slices.Contains(shownByScatter, stats.Doubt(note)) {
			return fmt.Sprintf("the runs of %c give %s no interval: %s", "AB"[side], name, note)
		}
	}
	return ""
}

// headline returns the judged metrics, the largest changes first, and then those that any summary shows.
func (c *comparison) headline(r ruling, named []string) []string {
	shown := r.those(func(d *difference) bool { return d.A.Value != 0 || d.B.Value != 0 })
	names := readable.Each(shown, func(d *difference) string { return d.name })
	more := slices.Clone(named)
	if len(named) == 0 {
		names, more = names[:min(len(names), maxHeadline)], tellingMetrics(c.runs[1])
	}
	more = slices.DeleteFunc(more, func(name string) bool { return c.differences[name] == nil })
	return withoutRepeats(append(append([]string{}, names...), more...))
}

// checkable refuses a limit that nothing could exceed, or one on a misspelt metric. Either would pass for ever.
func checkable(r ruling, misspelt []string) error {
	switch {
	case len(misspelt) > 0:
		return experiment.OptionError("--fail-if-worse cannot be checked, since " + misspelt[0])
	case len(r.family) == 0:
		return errors.New("--fail-if-worse cannot be checked, since A and B have a value for none of the same responses; " +
			"compare variants of one model, or name a metric that both have with --metric")
	case !slices.ContainsFunc(r.family, func(d *difference) bool { return d.benefit != 0 }):
		return experiment.OptionError(fmt.Sprintf("--fail-if-worse cannot tell whether more or less of %s is worse; "+
			"say so in the model, as in: require %[1]s < 1", r.family[0].name))
	}
	return nil
}
