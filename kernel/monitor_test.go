// This file tests monitors and their histograms against direct sums.

package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"pacss/kernel"
)

func TestTimeMonitorWeighsByDuration(t *testing.T) {
	s := newScenario(t)
	m := s.NewTimeMonitor()
	assert.True(t, math.IsNaN(m.Summary().Mean))
	for _, step := range []struct {
		value float64
		until kernel.Time
	}{{1, 6}, {99, 6}, {3, 8}} {
		m.Record(step.value)
		s.RunUntil(step.until)
	}
	assert.Equal(t, kernel.Summary{
		Count: 3, Weight: 8, Mean: 1.5, StdDev: math.Sqrt(0.75), Min: 1, Max: 3,
		Histogram: []kernel.Bin{{Low: 1, High: 2, Weight: 6}, {Low: 2, High: 3}, {Low: 3, High: 4, Weight: 2}},
	}, m.Summary())

	m.Reset()
	s.RunUntil(12)
	assert.Equal(t, []kernel.Bin{{Low: 3, High: 4, Weight: 4}}, m.Summary().Histogram)
	assert.Panics(t, func() { m.Record(math.NaN()) })
}

func TestHistogramSizesItself(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for name, draw := range map[string]func(i float64) float64{
		"tiny":          func(float64) float64 { return r.NormFloat64() * 1e-12 },
		"narrow":        func(float64) float64 { return 1e9 + r.Float64() },
		"growing":       func(i float64) float64 { return i * i * r.Float64() },
		"falling":       func(i float64) float64 { return -i },
		"all magnitude": func(float64) float64 { return r.NormFloat64() * math.Pow(10, 400*r.Float64()-300) },
	} {
		t.Run(name, func(t *testing.T) {
			m, values := kernel.NewSampleMonitor(), make([]float64, 500)
			for i := range values {
				values[i] = draw(float64(i))
				m.Record(values[i])
			}
			got := m.Summary()
			mean, sd := stat.PopMeanStdDev(values, nil)
			assert.InDelta(t, mean, got.Mean, 1e-4*sd)
			assert.InEpsilon(t, sd, got.StdDev, 1e-4)
			assert.Equal(t, []float64{slices.Min(values), slices.Max(values)}, []float64{got.Min, got.Max})
			require.True(t, len(got.Histogram) > 16 && len(got.Histogram) <= 32, "%d bins", len(got.Histogram))
			for _, bin := range got.Histogram {
				before := len(values)
				values = slices.DeleteFunc(values, func(x float64) bool { return bin.Low <= x && x < bin.High })
				assert.Equal(t, before-len(values), int(bin.Weight), "%v", bin)
			}
			assert.Empty(t, values)
		})
	}
}
