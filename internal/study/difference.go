// This file measures how a metric differs between two variants, and tests which differences are more than chance.

package study

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// roundoff is the share of a value by which the order of a sum may change it.
const roundoff = 1e-9

// A difference is that of one metric. Its Verdict is Same or Unclear until holm has tested it.
type difference struct {
	result.Difference
	name    string
	chance  float64 // of so large a change between equal systems: the p-value
	benefit int     // 1 if more is better, -1 if less is, and 0 if that depends on the question
}

func (d *difference) clear() bool { return d.Verdict == result.Lower || d.Verdict == result.Higher }

// gain is positive if B's estimate is the better, and negative if it is the worse.
func (d *difference) gain() float64 { return float64(d.benefit) * d.Change.Value }

// size is the change as a share of the greater side, so that a halving ranks with a doubling, and one from 0 has a size.
func (d *difference) size() float64 {
	return math.Abs(d.Change.Value) / cmp.Or(max(math.Abs(d.A.Value), math.Abs(d.B.Value)), 1)
}

// fingerprint is the same for two names of one thing, such as a source and its only class.
func (d *difference) fingerprint() [3]float64 { return [3]float64{d.A.Value, d.B.Value, d.chance} }

// distinct leaves out those that repeat an earlier one.
func distinct(all []*difference) []*difference {
	seen := map[[3]float64]bool{}
	return slices.DeleteFunc(slices.Clone(all), func(d *difference) bool {
		repeats := seen[d.fingerprint()]
		seen[d.fingerprint()] = true
		return repeats
	})
}

// holm gives a family its verdicts by Holm's method. Whatever their correlation, the chance that any of those which
// it calls clear has no real difference is at most risk.
func holm(family []*difference, risk float64) {
	tests := slices.DeleteFunc(distinct(family), func(d *difference) bool { return d.Verdict == result.Same })
	slices.SortFunc(tests, func(a, b *difference) int { return cmp.Compare(a.chance, b.chance) })
	greatest := -1.0
	for i, d := range tests {
		if d.chance > risk/float64(len(tests)-i) {
			break
		}
		greatest = d.chance
	}
	for _, d := range family {
		switch {
		case d.chance > greatest:
		case d.Change.Value < 0:
			d.Verdict = result.Lower
		case d.Change.Value > 0:
			d.Verdict = result.Higher
		}
	}
}

// changeOf returns b - a, or 0 if that is only rounding.
func changeOf(a, b float64) float64 {
	if math.Abs(b-a) <= roundoff*math.Abs(a) {
		return 0
	}
	return b - a
}

// chanceOf returns the two-sided p-value of Student's test.
func chanceOf(change, standardError, freedom float64) float64 {
	switch {
	case change == 0 || !readable.Finite(standardError):
		return 1
	case standardError == 0:
		return 0
	}
	return 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(-math.Abs(change)/standardError)
}

// pairedDifference compares a metric over the pairs in which both runs observed it. It is nil if there are none.
func pairedDifference(name string, unit result.Unit, values replicates, confidence float64) *difference {
	var a, b, changes []float64
	for pair := range min(len(values[0]), len(values[1])) {
		x, inA := values[0][pair][name]
		y, inB := values[1][pair][name]
		if inA && inB && readable.Finite(y-x) {
			a, b, changes = append(a, x), append(b, y), append(changes, changeOf(x, y))
		}
	}
	if changes == nil {
		return nil
	}
	estimate := func(values []float64) result.Metric {
		m := result.Metric{Value: stat.Mean(values, nil), Unit: unit}
		if isConstant(values) {
			m.Value = values[0]
		}
		if margin := marginOf(values, confidence); !math.IsNaN(margin) {
			m.Interval = &result.Interval{Low: m.Value - margin, High: m.Value + margin}
		} else {
			m.Note = "only one pair observed it"
		}
		return m
	}
	d := &difference{name: name, chance: 1}
	d.A, d.B, d.Change, d.Verdict = estimate(a), estimate(b), estimate(changes), result.Unclear
	switch {
	case len(changes) < 2:
	case isConstant(changes) && changes[0] == 0:
		d.Verdict = result.Same
	default:
		d.chance = pairedChance(changes, !isConstant(a))
	}
	return d
}

// pairedChance is Student's p-value, unless the changes are too coarse for that. A loss that few pairs saw, or a count
// that happened to change by the same in all, can show no more than its signs do.
func pairedChance(changes []float64, random bool) float64 {
	n := float64(len(changes))
	mean, deviation := stat.MeanStdDev(changes, nil)
	chance := chanceOf(mean, deviation/math.Sqrt(n), n-1)
	changed := slices.DeleteFunc(slices.Clone(changes), func(x float64) bool { return x == 0 })
	if len(changed) < len(changes) || random && isConstant(changes) && mean == math.Trunc(mean) {
		return max(chance, math.Ldexp(1, 1-len(changed)))
	}
	return chance
}

func isConstant(values []float64) bool { return slices.Min(values) == slices.Max(values) }
