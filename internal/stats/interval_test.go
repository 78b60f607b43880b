package stats

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/kernel"
)

// autoregressive returns stationary slices of mean 10 and variance 1, whose neighbours have that correlation.
func autoregressive(rng *rand.Rand, n int, correlation float64) []Totals {
	slices, x := make([]Totals, n), rng.NormFloat64()
	for i := range slices {
		x = correlation*x + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		slices[i] = Totals{10 + x, 1}
	}
	return slices
}

func TestStudentTAgreesWithTables(t *testing.T) {
	assert.InDelta(t, 12.706, StudentT(0.95, 1), 1e-3)
	assert.InDelta(t, 2.262, StudentT(0.95, 9), 1e-3)
	assert.InDelta(t, 2.750, StudentT(0.99, 30), 1e-3)
}

func TestReplicationsGiveStudentsInterval(t *testing.T) {
	e := Estimator{Method: Independent, Confidence: 0.95}
	margin, doubt := e.Mean([]Totals{{1, 1}, {2, 1}, {3, 1}, {4, 1}, {5, 1}})
	require.Empty(t, doubt)
	assert.InDelta(t, 2.776*math.Sqrt(2.5/5), margin.Below, 1e-3)
	assert.InDelta(t, margin.Below, margin.Above, 1e-12)
}

func TestSpectralConstantsAreThePublishedOnes(t *testing.T) {
	// Heidelberger and Welch give 7 degrees of freedom for 25 points and a parabola, and an unbiased estimate.
	rng, sum, freedom := rand.New(rand.NewPCG(1, 1)), 0.0, 0.0
	for range 1000 {
		z, _ := residuals(autoregressive(rng, 128, 0))
		var variance float64
		variance, freedom = spectralVariance(z)
		sum += variance
	}
	assert.InDelta(t, 7, freedom, 0.1)
	assert.InEpsilon(t, 1.0/128, sum/1000, 0.06)
}

func TestIntervalsCoverACorrelatedMean(t *testing.T) {
	for _, method := range []Method{BatchMeans, Spectral} {
		rng, e := rand.New(rand.NewPCG(1, 2)), Estimator{Method: method, Confidence: 0.95}
		given, covered, width := 0.0, 0.0, 0.0
		for range 1000 {
			slices := autoregressive(rng, 256, 0.6)
			if margin, doubt := e.Mean(slices); doubt == "" {
				given, width = given+1, width+margin.Above
				if miss := 10 - Sum(slices).Mean(); -margin.Below <= miss && miss <= margin.Above {
					covered++
				}
			}
		}
		assert.Greater(t, given, 900.0)
		assert.InDelta(t, 0.96, covered/given, 0.03)
		ideal := 1.96 * math.Sqrt((1+0.6)/(1-0.6)/256)
		assert.InDelta(t, 1.2, width/given/ideal, 0.2)
	}
}

func TestDoubts(t *testing.T) {
	shaped := func(amount func(i float64) float64) []Totals {
		slices := make([]Totals, 128)
		for i := range slices {
			slices[i] = Totals{amount(float64(i)), 1}
		}
		return slices
	}
	for want, slices := range map[Doubt][]Totals{
		Constant:   shaped(func(float64) float64 { return 0.1 }),
		Correlated: shaped(func(i float64) float64 { return i }),
		Sparse:     shaped(func(i float64) float64 { return max(0, 1-math.Mod(i, 50)) }),
	} {
		_, doubt := (&Estimator{Confidence: 0.95}).Mean(slices)
		assert.Equal(t, want, doubt)
	}
}

func TestTransientsAreFoundAndNotInvented(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	settled, invented := 0, 0
	for range 200 {
		slices := autoregressive(rng, 128, 0.3)
		if Settled(slices) {
			settled++
		}
		invented += min(1, Transient(slices))
		for i := range 30 {
			slices[i].Amount += 10
		}
		assert.GreaterOrEqual(t, Transient(slices), 30)
		for i := range slices {
			slices[i].Amount += float64(i)
		}
		assert.False(t, Settled(slices))
	}
	assert.Greater(t, settled, 150)
	assert.LessOrEqual(t, invented, 2)
}

// sliced feeds a series in 128 slices.
func sliced(perSlice int, draw func() float64) (all []float64, summary *Summary, totals []Totals, tails []Tail) {
	r := NewRegistry(kernel.NewScheduler(), 1)
	var series Series
	var cutter TailCutter
	r.Series(Owner{Name: "x"}, "", Plain, &series)
	statistic := r.Statistics()[0]
	for range 128 {
		before := statistic.Totals()
		for range perSlice {
			all = append(all, draw())
			series.Add(all[len(all)-1])
		}
		totals, tails = append(totals, statistic.Totals().Minus(before)), append(tails, cutter.Cut(statistic))
	}
	return all, &statistic.Read().Summary, totals, tails
}

func TestMergedTailsCountWhatLiesAbove(t *testing.T) {
	all, _, _, tails := sliced(500, rand.New(rand.NewPCG(1, 4)).NormFloat64)
	for len(tails) > 1 {
		tails = append(tails[2:], tails[0].Plus(tails[1]))
	}
	assert.Less(t, len(tails[0]), 150)
	for _, x := range []float64{-9, -1, 0.5, 2, 3, 9} {
		above := 0.0
		for _, y := range all {
			if BucketOf(y) > BucketOf(x) {
				above++
			}
		}
		assert.InDelta(t, above, tails[0].Above(BucketOf(x)), 0.06*above, x)
	}
}

func TestQuantileIntervalOfIndependentObservations(t *testing.T) {
	_, summary, totals, tails := sliced(100, rand.New(rand.NewPCG(1, 5)).ExpFloat64)
	e := Estimator{Method: Independent, Confidence: 0.95}
	low, high, doubt := e.Quantile(summary, 0.95, totals, tails)
	require.Empty(t, doubt)
	// The standard error is that of the share, over the density at the quantile.
	assert.InEpsilon(t, 2*1.96*math.Sqrt(0.95*0.05/12800)/0.05, high-low, 0.35)
	_, _, doubt = e.Quantile(summary, 0.999, totals, tails)
	assert.Equal(t, ThinTail, doubt)
}

func TestHeavyTails(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 6))
	heavy := func(draw func() float64) bool {
		_, summary, totals, _ := sliced(1000, draw)
		return HeavyTailed(summary, totals)
	}
	assert.True(t, heavy(func() float64 { return math.Exp(rng.ExpFloat64() / 1.3) }), "Pareto")
	assert.False(t, heavy(rng.ExpFloat64), "exponential")
	assert.False(t, heavy(func() float64 { return 1 + 100*math.Floor(rng.Float64()+0.005) }), "cache misses")
}
