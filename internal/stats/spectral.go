// This file holds Heidelberger and Welch's spectral method. The variance of a sum is the spectrum at frequency
// zero, which is extrapolated from a parabola fitted to the logarithm of the smoothed periodogram.

package stats

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	spectralPoints    = 25
	minSpectralSlices = 4 * spectralPoints
	// The logarithm of the mean of two periodogram values has this bias and this variance.
	logBias     = -0.270
	logVariance = 0.645
)

// spectralVariance estimates the variance of the sum of z, and the estimate's degrees of freedom.
func spectralVariance(z []float64) (variance, freedom float64) {
	coefficients := fourier.NewFFT(len(z)).Coefficients(nil, z)
	power := func(i int) float64 { return math.Pow(cmplx.Abs(coefficients[i]), 2) }
	// A periodic model has no power at most frequencies.
	floor := roundoff * sumOfSquares(z)
	intercept, spread := 0.0, 0.0
	for i, weight := range interceptWeights() {
		intercept += weight * (math.Log(max(floor, (power(2*i+1)+power(2*i+2))/2)) - logBias)
		spread += weight * weight * logVariance
	}
	return math.Exp(intercept - spread/2), 2 / math.Expm1(spread)
}

// interceptWeights gives each point's part in the least-squares parabola's value at frequency zero, by the
// polynomials that are orthogonal on equally spaced points.
func interceptWeights() (weights [spectralPoints]float64) {
	const (
		k       = float64(spectralPoints)
		squares = (k*k - 1) / 12                // the mean of x squared
		fourths = (k*k - 1) * (k*k - 4) / 180   // the mean of (x*x - squares) squared
		zero    = 0.25 - (spectralPoints+1)/2.0 // point n lies at frequency n - 1/4
	)
	for i := range weights {
		x := float64(i+1) - (k+1)/2
		weights[i] = (1 + x*zero/squares + (x*x-squares)*(zero*zero-squares)/fourths) / k
	}
	return weights
}
