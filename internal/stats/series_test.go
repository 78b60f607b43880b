package stats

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

func TestSummaryAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var z summarizer
	laws := map[string]func() float64{
		"exponential":  rng.ExpFloat64,
		"both signs":   rng.NormFloat64,
		"mostly zero":  func() float64 { return math.Max(0, rng.NormFloat64()-1) },
		"few values":   func() float64 { return 0.0037 * float64(rng.IntN(3)) },
		"very wide":    func() float64 { return math.Exp(40 * rng.NormFloat64()) },
		"large offset": func() float64 { return 1e9 + rng.Float64() },
	}
	for _, name := range []string{"exponential", "both signs", "mostly zero", "few values", "very wide", "large offset"} {
		for _, n := range []int{2, 64, 65, 1000, 20_000} {
			var cells [3]Series
			values := make([]float64, n)
			for i := range values {
				values[i] = laws[name]()
				cells[rng.IntN(len(cells))].Add(values[i])
			}
			s, other := z.summarize([]*Series{&cells[0], &cells[1]}), z.summarize([]*Series{&cells[2]})
			s.Merge(&other)
			slices.Sort(values)
			mean, sd := stat.MeanStdDev(values, nil)
			require.EqualValues(t, n, s.N)
			assert.Equal(t, []float64{values[0], values[n-1]}, []float64{s.Min, s.Max}, name)
			assert.InDelta(t, mean, s.Mean(), 1e-12*(math.Abs(mean)+sd), name)
			assert.InDelta(t, sd, s.SD(), 1e-5*sd, name)
			for _, thousandths := range []int{1, 70, 500, 900, 950, 990, 999} {
				want, slack := values[(thousandths*n+999)/1000-1], 0.004
				if n <= ExactObservations {
					slack = 0
				}
				assert.InDelta(t, want, s.Quantile(float64(thousandths)/1000), slack*math.Abs(want), name)
			}
		}
	}
}

func TestAddDoesNotAllocateOnceWarm(t *testing.T) {
	var s Series
	feed := func() {
		for i := range 100_000 {
			s.Add(float64(i % 100))
		}
	}
	assert.Zero(t, testing.AllocsPerRun(2, feed))
}

func BenchmarkJob(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	var values [1 << 14]float64
	for i := range values {
		values[i] = math.Max(0, rng.ExpFloat64()-0.2)
	}
	var series [3]Series
	var levels [3]Level
	for i := range b.N {
		x := values[i%len(values)]
		series[0].Add(x)
		series[1].Add(x + 1)
		series[2].Add(x + 2)
		for j := range levels {
			levels[j].Set(2*kernel.Time(i), 1)
			levels[j].Set(2*kernel.Time(i)+1, 0)
		}
	}
}
