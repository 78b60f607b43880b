// This file looks for values that meet the requirements where a search's bisection did not go.
//
// A few evenly spaced values show whether the requirements hold again further on. If no value meets them, more are
// tried, and then the neighbourhood of the one that comes nearest: that finds the floor of a valley, and the window
// between a lower and an upper bound, however narrow.

package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"pacss/internal/model"
	"pacss/internal/result"
)

const (
	spotChecks = 4  // beyond an answer
	surveyed   = 16 // if there is none
	// glanceFactor is how many times as long as the longest so far a run at a far value may be.
	glanceFactor = 4
)

// explore tries values beyond a step that misses.
func (s *Search) explore(ctx context.Context, fails int64) error {
	if s.best() >= 0 {
		return s.survey(ctx, fails, spotChecks)
	}
	if err := s.survey(ctx, 0, surveyed); err != nil {
		return err
	}
	return s.approach(ctx)
}

// survey glances at so many values, evenly spaced from beyond a step to the end of the range.
func (s *Search) survey(ctx context.Context, from, values int64) error {
	rest := s.Range.count - 1 - from
	for i := int64(1); i <= values && rest > 0; i++ {
		if err := s.glance(ctx, from+(rest*i+values-1)/values); err != nil {
			return err
		}
	}
	return nil
}

// glance tries a step with the least effort. The far end of a range may hold values at which the model makes no
// sense, so a run there is bounded, and its failure doesn't end the search.
func (s *Search) glance(ctx context.Context, step int64) error {
	_, err := s.tryWithin(ctx, step, 0, max(firstEvents, glanceFactor*s.longest))
	if err == nil || errors.Is(err, errInterrupted) {
		return err
	}
	s.trials[step] = &trial{note: firstLine(err), final: true, shortfall: math.Inf(1)}
	return nil
}

// approach halves the gaps beside the value that comes nearest, until one is promising or nothing is left to try.
func (s *Search) approach(ctx context.Context) (err error) {
	for s.best() < 0 && err == nil {
		nearest := s.nearest()
		step, found := s.beside(nearest)
		switch {
		case found && !math.IsInf(s.trials[nearest].shortfall, 1):
			err = s.glance(ctx, step)
		case s.trials[nearest].final:
			return nil
		default:
			err = s.settle(ctx, nearest)
		}
	}
	return err
}

// nearest returns the step that comes nearest to meeting the requirements; of equals, the easiest.
func (s *Search) nearest() int64 {
	return slices.MinFunc(s.steps(), func(a, b int64) int { return cmp.Compare(s.trials[a].shortfall, s.trials[b].shortfall) })
}

// beside returns the middle of the wider of the two gaps of untried steps beside a step, if there is any.
func (s *Search) beside(step int64) (middle int64, found bool) {
	steps := slices.Concat([]int64{-1}, s.steps(), []int64{s.Range.count})
	i := slices.Index(steps, step)
	low, high := steps[i-1], step
	if steps[i+1]-step > high-low {
		low, high = step, steps[i+1]
	}
	return low + (high-low)/2, high-low > 1
}

// shortfall returns by how much the estimates miss the requirement that they miss most, as a share of its bound.
// It only steers the search, and decides nothing.
func shortfall(net model.Network, run *result.Run) float64 {
	all := model.Claim{Op: "and", Parts: model.QuestionsOf(net).Claims}
	return excess(all, func(name string) float64 { return valueIn(run, name) })
}

// excess is negative if a claim holds with room to spare, and infinite if it has no value.
func excess(c model.Claim, metric func(string) float64) float64 {
	var parts []float64
	for _, part := range c.Parts {
		parts = append(parts, excess(part, metric))
	}
	switch {
	case c.Op == "and":
		return slices.Max(append(parts, math.Inf(-1)))
	case c.Op == "or":
		return slices.Min(parts)
	case c.Op == "not" && math.IsInf(parts[0], 1):
		return parts[0]
	case c.Op == "not":
		return -parts[0]
	}
	left, leftErr := c.Left.Value(metric)
	right, rightErr := c.Right.Value(metric)
	bound := right
	if len(c.Left.Metrics) == 0 {
		bound = left
	}
	gap := (left - right) / cmp.Or(math.Abs(bound), 1)
	switch {
	case leftErr != nil || rightErr != nil || math.IsNaN(gap):
		return math.Inf(1)
	case c.Op == ">" || c.Op == ">=":
		return -gap
	case c.Op == "==":
		return math.Abs(gap)
	case c.Op == "!=":
		return -math.Abs(gap)
	}
	return gap
}
