// This file finds the initial transient in the slices of a run.

package stats

import (
	"math"
	"slices"
)

const (
	// stationarityLimit is the 5% point of the Cramér-von Mises statistic.
	stationarityLimit = 0.461
	// A visible transient starts this many deviations of a slice from the later mean, its sum is this many
	// times what chance would give, and it moves the result by this share and by more than its standard error.
	transientStart = 3
	transientSum   = 6
	transientShare = 0.005
)

// Truncation returns the number of slices to leave out so that the mean of the rest has the least standard
// error, as if the slices were independent: White's rule, MSER.
func Truncation(all []Totals) int {
	// Sums about the late mean lose no digits to the offset.
	centre := Sum(all[len(all)/2:]).Mean()
	if math.IsNaN(centre) {
		centre = Sum(all).Mean()
	}
	best, least := 0, math.Inf(1)
	var sum Totals
	var amounts, products, weights float64
	for i, s := range slices.Backward(all) {
		s.Amount -= centre * s.Weight
		sum = sum.Plus(s)
		amounts, products, weights = amounts+s.Amount*s.Amount, products+s.Amount*s.Weight, weights+s.Weight*s.Weight
		if len(all)-i < fewestTested || sum.Weight <= 0 {
			continue
		}
		mean := sum.Mean()
		variance := (amounts - 2*mean*products + mean*mean*weights) / (sum.Weight * sum.Weight)
		if variance = max(variance, roundoff*roundoff*centre*centre); variance <= least {
			best, least = i, variance
		}
	}
	return best
}

// Settled reports whether the transient ends in the first half of the slices, and what follows it is stationary:
// its batches pass for independent, and its running sum passes the test of Cramér and von Mises.
func Settled(all []Totals) bool {
	cut := Truncation(all)
	if len(all) < 2*fewestTested || cut > len(all)/2 {
		return false
	}
	z, varies := residuals(all[cut:])
	if !varies {
		return true
	}
	batches, ok := uncorrelatedBatches(z)
	if !ok {
		return false
	}
	bridge, squares := 0.0, 0.0
	for _, x := range z {
		bridge += x
		squares += bridge * bridge
	}
	// The slices' own variance keeps a periodic model, whose batches hardly differ, from failing for ever.
	return squares/float64(len(z)) <= stationarityLimit*max(batchVariance(batches), sumOfSquares(z))
}

// Transient returns the number of slices at the start that plainly differ from the rest and bias the mean, or 0.
func Transient(all []Totals) int {
	cut := Truncation(all)
	first := slices.IndexFunc(all, func(s Totals) bool { return s.Weight > 0 })
	if first < 0 || cut <= first {
		return 0
	}
	rest := Sum(all[cut:])
	z, _ := residuals(all[cut:])
	residual := func(s Totals) float64 { return (s.Amount - rest.Mean()*s.Weight) / rest.Weight }
	start, bias := residual(all[first]), residual(Sum(all[:cut]))
	sliceVariance := sumOfSquares(z) / float64(len(z))
	// The error of the later mean counts once for each early slice.
	early, late := float64(cut), float64(len(z))
	laterVariance := max(sumOfSquares(z), batchVariance(batch(z, fewestBatches)))
	chance := math.Sqrt(laterVariance * early / late * (1 + early/late))
	if start*bias > 0 && math.Abs(start) > transientStart*math.Sqrt(sliceVariance) &&
		math.Abs(bias) > max(transientSum*chance, math.Sqrt(laterVariance), transientShare*math.Abs(rest.Mean())) {
		return cut
	}
	return 0
}
