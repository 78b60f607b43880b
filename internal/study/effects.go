// This file finds the main effects of a sweep's factors, and the interactions of two.
//
// An effect is a weighted sum of the points. Their errors are correlated, since they share random numbers, so
// they cannot be added as if independent. With replications the sum is taken in each, and those are independent.
// Without, the points' margins are added whole, which is enough under any correlation.

package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
)

// A term is one factor or two, with the terms that the design cannot tell from it.
type term struct {
	factors []int
	aliases []string
}

func (d Design) names(factors []int) []string {
	return readable.Each(factors, func(f int) string { return d.Factors[f].Name })
}

func (d Design) terms() []*term {
	var terms []*term
	varied, byColumn := d.varied(), map[uint]*term{}
	add := func(members ...int) {
		t, column := &term{}, uint(0)
		for _, i := range members {
			if t.factors = append(t.factors, varied[i]); d.Columns != nil {
				column ^= d.Columns[i]
			}
		}
		if first := byColumn[column]; first != nil && d.Columns != nil {
			first.aliases = append(first.aliases, strings.Join(d.names(t.factors), " × "))
			return
		}
		byColumn[column], terms = t, append(terms, t)
	}
	for i := range varied {
		add(i)
	}
	for i := range varied {
		for j := i + 1; j < len(varied); j++ {
			add(i, j)
		}
	}
	return terms
}

func (t *Table) effects(metric string, confidence float64) ([]result.Effect, error) {
	design := t.plan.Design
	values, levels := make([]float64, len(t.records)), make([][]int, len(t.records))
	for point, r := range t.records {
		if r.Run == nil {
			return nil, errors.New("there are no effects, since they need a result at every point")
		}
		m, ok := r.Run.Metrics[metric]
		if !ok || math.IsNaN(m.Value) {
			return nil, fmt.Errorf("there are no effects on %s, since it has no value at %s", metric, design.Describe(point))
		}
		values[point], levels[point] = m.Value, design.levels(point)
	}
	variation := stat.PopVariance(values, nil)
	if slices.Min(values) == slices.Max(values) {
		variation = 0
	}
	var effects []result.Effect
	for _, term := range design.terms() {
		effect := result.Effect{Metric: metric, Factors: design.names(term.factors), Aliases: term.aliases,
			Change: t.weigh(metric, design.contrast(term.factors, levels), confidence)}
		if variation > 0 {
			explained := between(values, levels, term.factors...)
			if len(term.factors) == 2 {
				explained -= between(values, levels, term.factors[0]) + between(values, levels, term.factors[1])
			}
			effect.Share = min(1, max(0, explained/variation))
		}
		effects = append(effects, effect)
	}
	slices.SortStableFunc(effects, func(a, b result.Effect) int { return cmp.Compare(b.Share, a.Share) })
	return effects, nil
}

// contrast returns each point's weight in an effect: first levels count against last ones, and others not at all.
func (d Design) contrast(factors []int, levels [][]int) []float64 {
	weights, counted := make([]float64, len(levels)), 0.0
	for point := range weights {
		weights[point] = 1
		for _, f := range factors {
			if level := levels[point][f]; level == 0 {
				weights[point] *= -1
			} else if level < len(d.Factors[f].Levels)-1 {
				weights[point] = 0
			}
		}
		counted += math.Abs(weights[point])
	}
	for point := range weights {
		weights[point] *= 2 / counted
	}
	return weights
}

// between returns the variance of the means of the points that agree in the factors.
func between(values []float64, levels [][]int, factors ...int) float64 {
	var sums []float64
	cells := map[[2]int]int{}
	for point, value := range values {
		key := [2]int{levels[point][factors[0]], levels[point][factors[len(factors)-1]]}
		if _, ok := cells[key]; !ok {
			cells[key], sums = len(sums), append(sums, 0)
		}
		sums[cells[key]] += value
	}
	size := float64(len(values) / len(sums))
	return stat.PopVariance(sums, nil) / (size * size)
}

func (t *Table) weigh(metric string, weights []float64, confidence float64) result.Metric {
	var change result.Metric
	var rises, falls, below, above float64
	// Only replications that every point has can be paired. Fewer than a point used make the interval wider, not wrong.
	paired, bounded, solved := maxReplicates, true, t.plan.Settings.Solve
	for point, w := range weights {
		if w == 0 {
			continue
		}
		r := t.records[point]
		m := r.Run.Metrics[metric]
		change.Unit, paired = m.Unit, min(paired, len(r.Replicates[metric]))
		// Summed apart, the two sides of a factor without influence cancel to the last digit.
		if w > 0 {
			rises += w * m.Value
		} else {
			falls -= w * m.Value
		}
		if m.Interval != nil {
			low, high := w*(m.Interval.Low-m.Value), w*(m.Interval.High-m.Value)
			below, above = below-min(low, high), above+max(low, high)
		} else if m.Note != string(stats.Constant) {
			bounded = false
		}
	}
	change.Value = rises - falls
	sums := make([]float64, paired)
	for point, w := range weights {
		for i := range sums {
			if w != 0 {
				sums[i] += w * t.records[point].Replicates[metric][i]
			}
		}
	}
	switch margin := marginOf(sums, confidence); {
	case solved:
	case !math.IsNaN(margin):
		change.Interval = &result.Interval{Low: change.Value - margin, High: change.Value + margin}
	case bounded:
		change.Interval = &result.Interval{Low: change.Value - below, High: change.Value + above}
	default:
		change.Note = "a point has no interval; use --replications"
	}
	return change
}

// marginOf returns half the width of the t interval for the mean of independent values, or NaN if there is none.
func marginOf(values []float64, confidence float64) float64 {
	n := float64(len(values))
	if n < 2 {
		return math.NaN()
	}
	return stats.StudentT(confidence, n-1) * stat.StdDev(values, nil) / math.Sqrt(n)
}
