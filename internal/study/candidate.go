// This file finds out about one setting of an optimizer, and says when one setting beats another.

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"pacss/internal/analytic"
	"pacss/internal/experiment"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/internal/verdict"
	"pacss/lang"
)

const (
	unrun       = -1 // as an effort
	fewestPairs = 4
)

type candidate struct {
	point  int
	params map[string]any
	effort int
	runs   int
	events float64
	run    *result.Run // the latest, or what theory gives, with only the headline metrics

	cost       float64   // the objective, negated if it is to be greatest
	costFixed  bool      // chance has no part in it
	costKnown  bool      // without a run
	replicates []float64 // the cost in each replication of the latest run
	shortfall  float64

	shortened  bool // its run was too short to show that it meets the requirements
	final      bool // more effort could change nothing
	overloaded bool
	failure    error
}

func (c *candidate) outcome() result.Outcome {
	switch {
	case c.overloaded || c.failure != nil:
		return result.Missed
	case c.run == nil || c.shortened && c.run.Outcome() == result.Met:
		return result.Undecided
	}
	return c.run.Outcome()
}

func (c *candidate) unfit() bool { return c.outcome() == result.Missed }

// promising reports whether the estimates meet the requirements.
func (c *candidate) promising() bool { return !c.unfit() && c.run != nil && !c.run.Failed() }

func (z *Optimizer) costOf(value float64) float64 {
	if z.Maximize {
		return -value
	}
	return value
}

// consultTheory takes what is known without a run: an overload, exact metrics, or a cost that only params decide.
func (z *Optimizer) consultTheory(c *candidate) error {
	net, err := z.compile(c)
	if err != nil || c.failure != nil {
		return err
	}
	c.params = map[string]any{}
	for _, param := range net.Params() {
		c.params[param.Name] = param.Value
	}
	known := &result.Run{Metrics: map[string]result.Metric{}}
	if z.ladder.steady {
		c.overloaded = slices.ContainsFunc(analytic.FindUnsteady(net), func(u analytic.Unsteady) bool { return u.Overloaded })
		maps.Copy(known.Metrics, analytic.ExactMetrics(net))
	}
	verdict.Conclude(net, known, verdict.Evidence{Certain: true})
	z.addParam(c, known)
	c.cost = z.costOf(valueIn(known, z.Metric))
	c.costKnown = !math.IsNaN(c.cost)
	c.costFixed = c.costKnown

	asked := len(known.Requirements)
	known.Requirements = slices.DeleteFunc(known.Requirements, func(r result.Requirement) bool { return r.Note != "" })
	if known.Failed() || c.costFixed && len(known.Requirements) == asked {
		c.effort, c.final, c.run, c.shortfall = z.ladder.rungs()-1, true, known, shortfall(net, known)
		known.Warnings, known.Owners = nil, nil
		keepOnly(known.Metrics, z.study.Headline)
	}
	return nil
}

// addParam lets a param be the objective, unless a metric has its name.
func (z *Optimizer) addParam(c *candidate, run *result.Run) {
	_, isMetric := run.Metrics[z.Metric]
	if value, ok := c.params[z.Metric].(float64); ok && !isMetric {
		run.Metrics[z.Metric] = result.Metric{Value: value}
	}
}

func (z *Optimizer) try(ctx context.Context, c *candidate, effort, workers int) error {
	net, err := z.compile(c)
	if err != nil || c.failure != nil {
		return err
	}
	o, shortened := z.ladder.options(effort, net)
	var replicates []float64
	o.Workers, o.Replicated = workers, func(_ int, values map[string]float64) {
		addDerived(net, values)
		if value, ok := values[z.Metric]; ok {
			replicates = append(replicates, z.costOf(value))
		}
	}
	run, random, err := executeWatched(ctx, net, o)
	switch {
	case ctx.Err() != nil:
		return errInterrupted
	case errors.As(err, new(experiment.OptionError)):
		return err
	case errors.Is(err, experiment.ErrOverloaded):
		c.overloaded, c.runs = true, c.runs+1
		return nil
	case err != nil:
		c.failure, c.runs = err, c.runs+1
		return nil
	}
	z.addParam(c, run)
	metric, exists := run.Metrics[z.Metric]
	if !exists && !isOfAClass(z.Metric) {
		hint := lang.Suggest(z.Metric, slices.Sorted(maps.Keys(run.Metrics)))
		return experiment.OptionError(fmt.Sprintf("no metric or param is named %q%s", z.Metric,
			cmp.Or(hint, "; declare it in the model, as in: metric cost = 3 * cpu.servers.mean")))
	}
	c.effort, c.shortened, c.replicates, c.shortfall = effort, shortened, replicates, shortfall(net, run)
	c.runs, c.events = c.runs+run.Replications, c.events+run.Metrics["run.events"].Value*float64(run.Replications)
	c.overloaded = run.Overloaded && !shortened // a line that is still filling may look so
	c.final = !random && !shortened && run.Partial == ""
	if !c.costKnown {
		c.cost = z.costOf(valueIn(run, z.Metric))
		c.costFixed = c.final || metric.Note == string(stats.Constant) && metric.Value != 0
	}
	keepOnly(run.Metrics, z.study.Headline)
	c.run, run.Owners = run, nil
	return nil
}

// isOfAClass reports whether a metric may be missing from a run only because nobody of its class came.
func isOfAClass(name string) bool { return readable.WithoutIndexes(name) != name }

// beats reports whether one setting's metric is clearly better than another's.
func (z *Optimizer) beats(a, b *candidate) bool {
	gap := b.cost - a.cost
	if !(gap > 1e-12*math.Abs(a.cost)) {
		return false
	}
	// Replications of one number have the same random numbers, so most of the noise cancels in their differences.
	if n := len(a.replicates); n >= fewestPairs && n == len(b.replicates) && !a.costFixed && !b.costFixed {
		mean, sd := stat.MeanStdDev(floats.SubTo(make([]float64, n), b.replicates, a.replicates), nil)
		if mean > stats.StudentT(z.ladder.confidence, float64(n-1))*sd/math.Sqrt(float64(n)) {
			return true
		}
	}
	_, worst := z.costMargins(a)
	best, _ := z.costMargins(b)
	return gap > math.Hypot(worst, best)
}

// costMargins returns how far a setting's cost may lie below and above its estimate.
func (z *Optimizer) costMargins(c *candidate) (below, above float64) {
	if c.costFixed {
		return 0, 0
	}
	if c.run == nil || c.run.Metrics[z.Metric].Interval == nil {
		return math.Inf(1), math.Inf(1)
	}
	span := c.run.Metrics[z.Metric].Interval
	low, high := z.costOf(span.Low), z.costOf(span.High)
	return c.cost - min(low, high), max(low, high) - c.cost
}
