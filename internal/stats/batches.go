// This file holds the method of batch means: batches are grown until they pass for independent.

package stats

import "math"

const (
	fewestTested  = 16 // batches; with fewer, the test of independence has no power
	fewestBatches = 8
	mostBatches   = 32
	// furtherGrowth is by how much batches grow after they have passed, since the test misses slight correlation.
	furtherGrowth = 4
	// correlationLimit is in standard errors: one in ten sets of independent batches exceeds it.
	correlationLimit  = 1.28
	slightCorrelation = 0.35
	trendCorrelation  = 0.7
)

// uncorrelatedBatches groups residuals into batches, or reports that even the longest are correlated.
func uncorrelatedBatches(z []float64) ([]float64, bool) {
	for k := len(z); k >= fewestTested; k /= 2 {
		standardError := math.Sqrt(float64(k-2) / float64(k*k-1))
		if correlation(batch(z, k)) <= correlationLimit*standardError {
			return batch(z, min(max(k/furtherGrowth, fewestBatches), mostBatches)), true
		}
	}
	return nil, false
}

// usableBatches is uncorrelatedBatches, with a second chance for the one run in two hundred that fails every test
// by accident: if the slices are only slightly correlated and show no trend, the longest batches will do.
func usableBatches(z []float64) ([]float64, bool) {
	if batches, ok := uncorrelatedBatches(z); ok || len(z) < 4*fewestTested {
		return batches, ok
	}
	return batch(z, fewestBatches), correlation(z) < slightCorrelation && correlation(batch(z, fewestTested)) < trendCorrelation
}

// batch adds up neighbours so that k sums remain.
func batch(z []float64, k int) []float64 {
	sums := make([]float64, k)
	for i, x := range z {
		sums[i*k/len(z)] += x
	}
	return sums
}

// correlation is von Neumann's measure of the correlation between neighbours. A trend raises it too.
func correlation(z []float64) float64 {
	squares, steps := sumOfSquares(z), 0.0
	if squares == 0 {
		return 0
	}
	for i := 1; i < len(z); i++ {
		steps += (z[i] - z[i-1]) * (z[i] - z[i-1])
	}
	return 1 - steps/(2*squares)
}

// batchVariance estimates the variance of the batches' sum, with whatever correlation is left between neighbours.
func batchVariance(batches []float64) float64 {
	k := float64(len(batches))
	return sumOfSquares(batches) * k / (k - 1) * (1 + 2*max(0, correlation(batches)))
}
