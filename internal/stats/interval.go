// This file turns the slices of a run, or its replications, into confidence intervals.
//
// Every estimate is a quotient of two sums. Its error is, to first order, the sum of the slices' residuals
// (amount - estimate*weight) / total weight, and the methods differ only in how they estimate that sum's variance.
// A quantile is the same problem for the share of observations above it, mapped back through the histogram
// (Woodruff's interval).

package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Method is a way of estimating the variance of a sum of slices.
type Method uint8

// The methods.
const (
	BatchMeans  Method = iota
	Spectral           // Heidelberger and Welch's
	Independent        // the slices are replications, or hold whole regeneration cycles
)

// Doubt says why there is no interval. It is empty if there is one.
type Doubt string

// The doubts.
const (
	Constant   Doubt = "it did not vary"
	Sparse     Doubt = "too few observations"
	ThinTail   Doubt = "too few observations in the tail"
	Correlated Doubt = "the run is too short: its batches are still correlated"
)

const (
	// MinObservations is the least number of observations from which one run gives an interval.
	MinObservations = 100
	minClusters     = 24 // slices, and so observations, beyond a quantile
	minBusySlices   = 8  // slices in which something happened
	roundoff        = 1e-9
)

// Margin is how far an interval reaches below and above its estimate.
type Margin struct{ Below, Above float64 }

// AwayFrom lengthens a margin for an estimate that lies so far above its least possible value, and below its greatest.
// What is near a limit is skewed away from it, which a few slices often fail to show. So each side is at least as long
// as on the scale of the logarithm of the distance to the opposite limit.
func (m Margin) AwayFrom(aboveLeast, belowMost float64) Margin {
	const mostStretch = 1.5 // in the exponent, beyond which the estimate is too near the limit for this to hold
	plain := min(m.Below, m.Above)
	stretched := func(distance float64) float64 {
		x := min(plain/distance, mostStretch)
		if !(x > 0) {
			return 0
		}
		return plain * math.Expm1(x) / x
	}
	return Margin{Below: max(m.Below, stretched(belowMost)), Above: max(m.Above, stretched(aboveLeast))}
}

// Estimator finds intervals. It belongs to one goroutine.
type Estimator struct {
	Method     Method
	Confidence float64
	quantiles  map[float64]float64 // of Student's t, by degrees of freedom
}

// Mean returns the margin of the mean of all the slices.
func (e *Estimator) Mean(slices []Totals) (Margin, Doubt) {
	z, varies := residuals(slices)
	weighty := 0
	for _, s := range slices {
		if s.Weight > 0 {
			weighty++
		}
	}
	switch {
	case weighty < 2:
		return Margin{}, Sparse
	case !varies:
		return Margin{}, Constant
	case busySlices(slices) < min(minBusySlices, len(slices)/2):
		return Margin{}, Sparse
	case e.Method == Independent:
		return e.margin(sumOfSquares(z)*float64(weighty)/float64(weighty-1), float64(weighty-1), z), ""
	}
	batches, ok := usableBatches(z)
	switch {
	case !ok:
		return Margin{}, Correlated
	case e.Method == BatchMeans:
		return e.margin(batchVariance(batches), float64(len(batches)-1), batches), ""
	case len(z) < minSpectralSlices:
		return Margin{}, Sparse
	}
	variance, freedom := spectralVariance(z)
	return e.margin(variance, freedom, batches), ""
}

// Errors returns each slice's part in the error of the mean of all.
func Errors(slices []Totals) []float64 {
	z, _ := residuals(slices)
	return z
}

// OfErrors returns the margin of an estimate from each slice's part in its error. What is tiny beside size is rounding.
func (e *Estimator) OfErrors(z []float64, size float64) (Margin, Doubt) {
	slices := make([]Totals, len(z))
	for i, part := range z {
		slices[i] = Totals{size + part*float64(len(z)), 1}
	}
	return e.Mean(slices)
}

// Quantile returns the interval of a quantile. The slices give the number of observations behind each tail.
func (e *Estimator) Quantile(all *Summary, p float64, slices []Totals, tails []Tail) (low, high float64, doubt Doubt) {
	switch {
	case float64(all.N)*(1-p) < minClusters:
		return 0, 0, ThinTail
	case all.Min == all.Max:
		return 0, 0, Constant
	}
	over := exceedancesOf(all, p, slices, tails)
	// High values come in clusters, and it is the clusters that must be many.
	if busySlices(over) < min(minClusters, len(over)/2) {
		return 0, 0, ThinTail
	}
	margin, doubt := e.Mean(over)
	if doubt != "" {
		return 0, 0, doubt
	}
	low, _ = BucketOf(all.Quantile(p - margin.Below)).Edges()
	_, high = BucketOf(all.Quantile(p + margin.Above)).Edges()
	return all.clamp(low), all.clamp(high), ""
}

// QuantileErrors is Errors for a quantile whose interval is so wide.
func (e *Estimator) QuantileErrors(all *Summary, p float64, slices []Totals, tails []Tail, width float64) []float64 {
	over := exceedancesOf(all, p, slices, tails)
	margin, _ := e.Mean(over)
	z := Errors(over)
	for i := range z {
		z[i] *= width / (margin.Below + margin.Above)
	}
	return z
}

// exceedancesOf returns, for each slice, the share of its observations that lie above a quantile.
func exceedancesOf(all *Summary, p float64, slices []Totals, tails []Tail) []Totals {
	// Where many observations share the quantile's bucket, what matters is the nearer of its two edges.
	bucket := BucketOf(all.Quantile(p))
	over, onOrOver := exceedances(slices, tails, bucket), exceedances(slices, tails, bucket-1)
	upper, lower := Sum(over).Mean(), Sum(onOrOver).Mean()
	if upper == 0 || lower < 1-roundoff && lower-(1-p) < (1-p)-upper {
		over = onOrOver
	}
	return over
}

func busySlices(slices []Totals) int {
	busy := 0
	for _, s := range slices {
		if s.Amount != 0 {
			busy++
		}
	}
	return busy
}

func exceedances(slices []Totals, tails []Tail, b Bucket) []Totals {
	over := make([]Totals, len(slices))
	for i, s := range slices {
		over[i] = Totals{tails[i].Above(b), s.Weight}
	}
	return over
}

// margin is Student's, lengthened on the side to which the terms of the sum are skewed (Johnson's correction).
// A run that happened to miss the long queues has both too low a mean and too low a variance.
func (e *Estimator) margin(variance, freedom float64, terms []float64) Margin {
	t, known := e.quantiles[freedom]
	if !known {
		if e.quantiles == nil {
			e.quantiles = map[float64]float64{}
		}
		t = StudentT(e.Confidence, freedom)
		e.quantiles[freedom] = t
	}
	shift, se := skewOfSum(terms)/6*(2*t*t+1), math.Sqrt(variance)
	return Margin{Below: se * (t + max(0, -shift)), Above: se * (t + max(0, shift))}
}

// skewOfSum estimates the skewness of the sum of independent residuals.
func skewOfSum(z []float64) float64 {
	cubes, scale := 0.0, math.Sqrt(sumOfSquares(z))
	for _, x := range z {
		if x != 0 {
			cubes += (x / scale) * (x / scale) * (x / scale)
		}
	}
	return cubes
}

// StudentT returns how many standard errors a two-sided interval of that confidence reaches to each side.
func StudentT(confidence, freedom float64) float64 {
	x := mathext.InvRegIncBeta(freedom/2, 0.5, 1-confidence)
	return math.Sqrt(freedom * (1 - x) / x)
}

// Sum returns the totals of all the slices.
func Sum(slices []Totals) Totals {
	var sum Totals
	for _, s := range slices {
		sum = sum.Plus(s)
	}
	return sum
}

// residuals returns each slice's part in the error of the mean, and whether any exceeds rounding.
func residuals(slices []Totals) (z []float64, varies bool) {
	sum := Sum(slices)
	mean := sum.Mean()
	z = make([]float64, len(slices))
	for i, s := range slices {
		z[i] = (s.Amount - mean*s.Weight) / sum.Weight
		varies = varies || math.Abs(z[i]) > roundoff*math.Abs(mean)
	}
	return z, varies
}

func sumOfSquares(z []float64) float64 {
	sum := 0.0
	for _, x := range z {
		sum += x * x
	}
	return sum
}
