// This file holds the signs that rare, large events rule a mean.

package stats

import (
	"math"
	"slices"
)

const (
	fewestShaped = 32 // slices; fewer say nothing of their distribution's shape
	// heavyRatio is p999 over p99 for a tail that falls off as the inverse cube; an exponential one gives 1.5.
	heavyRatio = 2.1
	// heavySkew is over four standard errors of the skewness of 128 normal slices.
	heavySkew = 1
)

// Lopsided reports whether one slice accounts for over a quarter of the scatter of all.
func Lopsided(all []Totals) bool {
	z, varies := residuals(all)
	return varies && len(z) >= fewestShaped && math.Pow(max(slices.Max(z), -slices.Min(z)), 2) > sumOfSquares(z)/4
}

// Skewed reports whether the slices' means are far from normal, with a long side upwards.
func Skewed(all []Totals) bool {
	z, varies := residuals(all)
	return varies && len(z) >= fewestShaped && skewOfSum(z)*math.Sqrt(float64(len(z))) >= heavySkew
}

// HeavyTailed reports whether the observations fall off as slowly as a power, and the slices' means are
// still far from normal. The second test clears mixtures of scales, such as cache misses, once a run has seen many.
func HeavyTailed(s *Summary, all []Totals) bool {
	if s.N < 5000 || !Skewed(all) {
		return false
	}
	p99 := s.Quantile(0.99)
	return p99 > 0 && s.Quantile(0.999) > heavyRatio*p99
}
