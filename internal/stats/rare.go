// This file gives intervals to events that are too rare for the slices' scatter to say much.

package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Rare reports whether most slices saw nothing, and few saw anything.
func Rare(slices []Totals) bool { return busySlices(slices) < min(minClusters, max(1, len(slices)/2)) }

// RareSum returns the interval of the slices' total amount. Events come in bursts, so it is the bursts that are taken
// for a Poisson process, each weighted by its size: Fay and Feuer's gamma interval. The upper end allows for one more
// burst, as large as the largest seen or else as unseen.
func (e *Estimator) RareSum(slices []Totals, unseen float64) (low, high float64) {
	var sum, squares float64
	for _, burst := range e.bursts(slices) {
		sum += burst
		squares += burst * burst
		unseen = max(unseen, burst)
	}
	tail := (1 - e.Confidence) / 2
	if sum > 0 {
		low = gammaQuantile(tail, sum, squares)
	}
	return low, gammaQuantile(1-tail, sum+unseen, squares+unseen*unseen)
}

// bursts returns the amounts of the slices that have any. In one run, neighbours may share a burst, and are joined.
func (e *Estimator) bursts(slices []Totals) (sizes []float64) {
	for i, s := range slices {
		switch {
		case s.Amount == 0:
		case i > 0 && slices[i-1].Amount != 0 && e.Method != Independent:
			sizes[len(sizes)-1] += s.Amount
		default:
			sizes = append(sizes, s.Amount)
		}
	}
	return sizes
}

func gammaQuantile(p, mean, variance float64) float64 {
	return mathext.GammaIncRegInv(mean*mean/variance, p) * variance / mean
}

// Memory returns how many observations in a row say as much as one that is independent, from the interval of their mean.
func (e *Estimator) Memory(width, sd, observations float64) float64 {
	standardError := width / 2 / (math.Sqrt2 * math.Erfinv(e.Confidence))
	return observations * standardError * standardError / (sd * sd)
}
