// This file looks for the best of many settings, and spends its runs where the choice is close.
//
// Theory goes first, where it applies. The other settings are screened by short runs, the most promising first if their
// metric is known beforehand, so that those behind a good one need none. Each further effort is about four times the one
// before, and goes to a quarter as many: those that lead, and those that would if they met the requirements. A setting
// leaves the race once its intervals show that it misses a requirement or is beaten. When a leader falls, others move up.

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/verdict"
)

const (
	screenBatch = 16 // it does not depend on the cores, so neither does the answer
	// firstPlaces is the share of the settings that may have the first effort after screening.
	firstPlaces  = 0.1
	fewestPlaces = 4
)

// An Objective is the metric, or the param, that should be least or greatest.
type Objective struct {
	Metric   string
	Maximize bool
}

// An Optimizer is an objective with the model and the settings that it is for.
type Optimizer struct {
	Inputs []string // the paths of the files that the model reads
	Objective
	subject    Subject
	design     Design
	options    experiment.Options
	ladder     *ladder
	candidates []*candidate
	study      result.Study
}

// NewOptimizer checks the model and the values of the params, before any run.
func NewOptimizer(subject Subject, design Design, objective Objective, o experiment.Options) (*Optimizer, error) {
	sweep, err := NewSweep(subject, design, o, false)
	if err != nil {
		return nil, err
	}
	z := &Optimizer{Inputs: sweep.Inputs(), Objective: objective, subject: sweep.subject, design: design, options: o}
	z.study = result.Study{Model: sweep.Model, Seed: experiment.DefaultSeed, Headline: []string{objective.Metric}}
	for point := range design.Size() {
		z.candidates = append(z.candidates, &candidate{point: point, effort: unrun, cost: math.NaN(), shortfall: math.Inf(1)})
	}
	return z, nil
}

// Run finds the best setting. If ctx ends, it reports what it has found so far.
func (z *Optimizer) Run(ctx context.Context, progress Progress) (*result.Optimum, error) {
	progress.sayf("asking theory about %d settings", len(z.candidates))
	err := z.prepare(ctx)
	for err == nil {
		batch, effort := z.next()
		if len(batch) == 0 {
			break
		}
		progress.sayf("round %d of at most %d, at %d settings", effort+1, z.ladder.rungs(), len(batch))
		err = z.each(ctx, batch, func(c *candidate) error { return z.try(ctx, c, effort, max(1, workersOf(z.options)/len(batch))) })
	}
	if errors.Is(err, errInterrupted) {
		z.study.Partial = "interrupted"
	} else if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(z.candidates, func(c *candidate) bool { return c.failure == nil }) {
		return nil, fmt.Errorf("%w\nThis happened at %s, and no other setting ran", z.candidates[0].failure, z.design.Describe(0))
	}
	return z.result(), nil
}

// prepare chooses the efforts by the first setting that compiles, and asks theory about all.
func (z *Optimizer) prepare(ctx context.Context) error {
	for _, c := range z.candidates {
		net, err := z.subject.with(z.design.params(c.point))
		if err != nil {
			continue
		}
		z.ladder = newLadder(net, z.options, append(verdict.Reads(net), z.Metric))
		for _, requirement := range net.Requirements() {
			for _, name := range requirement.Metrics {
				if !slices.Contains(z.study.Headline, name) {
					z.study.Headline = append(z.study.Headline, name)
				}
			}
		}
		break
	}
	return z.each(ctx, z.candidates, func(c *candidate) error { return z.consultTheory(c) })
}

// each works on several candidates at a time.
func (z *Optimizer) each(ctx context.Context, batch []*candidate, work func(*candidate) error) error {
	var group errgroup.Group
	group.SetLimit(workersOf(z.options))
	errs := make([]error, len(batch))
	for i, c := range batch {
		group.Go(func() error {
			if ctx.Err() == nil {
				errs[i] = work(c)
			}
			return nil
		})
	}
	_ = group.Wait() // errs has them, in an order that does not depend on the cores
	if ctx.Err() != nil {
		return errInterrupted
	}
	return cmp.Or(errs...)
}

// leader returns the best of those that pass a test, or nil. Of equals it takes the one with most room to spare.
func (z *Optimizer) leader(passes func(*candidate) bool) (best *candidate) {
	for _, c := range z.candidates {
		if passes(c) && !math.IsNaN(c.cost) && (best == nil || byCost(c, best) < 0) {
			best = c
		}
	}
	return best
}

func byCost(a, b *candidate) int {
	return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.shortfall, b.shortfall))
}

// next returns the settings to run now and their effort, or none if the race is over.
func (z *Optimizer) next() (batch []*candidate, effort int) {
	leader := z.leader((*candidate).promising)
	var fresh, ahead, behind []*candidate
	for _, c := range z.candidates {
		switch {
		case c.unfit() || leader != nil && z.beats(leader, c):
		case c.effort == unrun:
			fresh = append(fresh, c)
		case c.promising():
			ahead = append(ahead, c)
		default:
			behind = append(behind, c)
		}
	}
	if len(fresh) > 0 {
		slices.SortStableFunc(fresh, byCost)
		return fresh[:min(len(fresh), screenBatch)], 0
	}
	slices.SortStableFunc(ahead, byCost)
	slices.SortStableFunc(behind, func(a, b *candidate) int {
		// One that would not lead even if it met the requirements can wait.
		trails := func(c *candidate) bool { return leader != nil && c.cost > leader.cost }
		if trails(a) != trails(b) {
			return cmp.Compare(a.cost, b.cost)
		}
		return cmp.Compare(a.shortfall, b.shortfall)
	})
	for effort := 1; effort < z.ladder.rungs(); effort++ {
		places := max(fewestPlaces, int(firstPlaces*float64(len(z.candidates)))>>(2*(effort-1)))
		batch = slices.DeleteFunc(slices.Concat(ahead[:min(len(ahead), places)], behind[:min(len(behind), places)]), func(c *candidate) bool {
			return c.effort >= effort || c.final || c.outcome() == result.Met && !z.isContested(c, ahead, behind)
		})
		if len(batch) > 0 {
			return batch, effort
		}
	}
	return nil, 0
}

// isContested reports whether longer runs of a setting could part its metric from that of another in the race.
func (z *Optimizer) isContested(c *candidate, ahead, behind []*candidate) bool {
	return !c.costFixed && slices.ContainsFunc(slices.Concat(ahead, behind), func(other *candidate) bool {
		return other != c && !z.beats(c, other) && !z.beats(other, c)
	})
}

// compile records a setting at which the model has an error, since others may be fine. A wrong param is the user's.
func (z *Optimizer) compile(c *candidate) (model.Network, error) {
	net, err := z.subject.with(z.design.params(c.point))
	if _, wrong := errors.AsType[*model.ParamError](err); wrong {
		return nil, err
	}
	c.failure = err
	return net, nil
}
