package queueing

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const ample = 1e10

func servers(m int) []float64 {
	rates := make([]float64, m)
	for i := range rates {
		rates[i] = float64(i + 1)
	}
	return rates
}

func solved(t *testing.T, n Network, method Method) *Solution {
	t.Helper()
	s, err := Solve(n, method, ample)
	require.NoError(t, err)
	return s
}

func randomNetwork(r *rand.Rand, classes, stations, population int, falling bool) Network {
	var n Network
	for range classes {
		n.Classes = append(n.Classes, Class{Population: 1 + r.IntN(population), Delay: float64(r.IntN(3)) * r.Float64() * float64(population)})
	}
	for k := range stations {
		s := Station{Rates: servers(1 + r.IntN(2)*r.IntN(4))}
		if falling && r.IntN(3) == 0 {
			for i := range s.Rates {
				s.Rates[i] = 1 + r.Float64()
			}
		}
		for c := range classes {
			if s.Demands = append(s.Demands, 0); k == c%stations || r.IntN(4) > 0 {
				s.Demands[c] = 0.1 + r.Float64()
			}
		}
		n.Stations = append(n.Stations, s)
	}
	return n
}

// enumerate weighs every state of a network by the product form, cutting each open class off at deepest jobs.
func enumerate(n Network, deepest int) (lengths, chances [][]float64) {
	stations, classes := len(n.Stations), len(n.Classes)
	lengths, chances = matrix(stations, classes), matrix(stations, 1000)
	jobs, total := matrix(stations, classes), 0.0
	var place func(c, k, left int, weight float64)
	place = func(c, k, left int, weight float64) {
		switch {
		case c == classes:
			for k, s := range n.Stations {
				for i := range int(sum(jobs[k])) {
					weight *= float64(i+1) / s.Rates[min(i, len(s.Rates)-1)]
				}
			}
			total += weight
			for k := range jobs {
				chances[k][int(sum(jobs[k]))] += weight
				for c := range classes {
					lengths[k][c] += weight * jobs[k][c]
				}
			}
		case k == -1 && n.Classes[c].Population == 0:
			place(c, 0, deepest, weight)
		case k == -1:
			place(c, 0, n.Classes[c].Population, weight)
		case k == stations:
			if n.Classes[c].Population > 0 {
				weight *= math.Pow(n.Classes[c].Delay, float64(left)) / math.Gamma(float64(left+1))
			}
			place(c+1, -1, 0, weight)
		default:
			load := n.Stations[k].Demands[c]
			if n.Classes[c].Population == 0 {
				load *= n.Classes[c].Rate
			}
			for i := 0; i <= left; i++ {
				jobs[k][c] = float64(i)
				place(c, k+1, left-i, weight)
				weight *= load / float64(i+1)
			}
		}
	}
	place(0, -1, 0, 1)
	for k := range stations {
		for _, row := range [][]float64{lengths[k], chances[k]} {
			for i := range row {
				row[i] /= total
			}
		}
	}
	return lengths, chances
}

func TestExactMethodsAgreeWithEnumeration(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 150 {
		n := randomNetwork(r, 1+r.IntN(3), 1+r.IntN(3), 3, true)
		if trial%3 == 0 {
			n = randomNetwork(r, 1+r.IntN(3), 1+r.IntN(2), 2, true)
			n.Classes[0] = Class{Rate: 0.25 * r.Float64()}
		}
		lengths, chances := enumerate(n, 30)
		for _, method := range []Method{MVA, Convolution} {
			s := solved(t, n, method)
			for k, station := range n.Stations {
				require.InDeltaSlice(t, lengths[k], s.Length[k], 1e-9, "%v: %+v", method, n)
				require.InDeltaSlice(t, chances[k][:len(station.Rates)], s.Chances[k], 1e-9, "%v: %+v", method, n)
			}
			for c, class := range n.Classes {
				jobs := s.Throughput[c] * class.Delay
				for k := range n.Stations {
					jobs += s.Length[k][c]
				}
				require.InDelta(t, class.Population, jobs*min(1, float64(class.Population)), 1e-9, "%v: %+v", method, n)
			}
		}
	}
}

// The machine repairman with many repairmen is where the textbook's load-dependent analysis turns negative.
func TestLargePopulationsAreStable(t *testing.T) {
	for _, c := range []struct{ population, servers int }{{500, 16}, {100_000, 4}, {1500, 1000}} {
		for _, delay := range []float64{0.5, 1, 2} {
			delay *= float64(c.population-c.servers) / float64(c.servers)
			logs, top := make([]float64, c.population+1), 0.0
			for n := 1; n <= c.population; n++ {
				logs[n] = logs[n-1] + math.Log(float64(c.population-n+1)/delay/float64(min(n, c.servers)))
				top = max(top, logs[n])
			}
			var total, jobs float64
			for n, l := range logs {
				total, jobs = total+math.Exp(l-top), jobs+float64(n)*math.Exp(l-top)
			}
			n := Network{[]Class{{Population: c.population, Delay: delay}}, []Station{{[]float64{1}, servers(c.servers)}}}
			for _, method := range []Method{MVA, Convolution} {
				assert.InEpsilon(t, jobs/total, solved(t, n, method).Length[0][0], 1e-8, "%v %v %v", method, c, delay)
			}
		}
	}
}

func TestThrashingIsStable(t *testing.T) {
	n := Network{[]Class{{Population: 400, Delay: 100}},
		[]Station{{[]float64{1}, append(servers(40), 20, 10, 3)}, {[]float64{0.5}, servers(3)}}}
	a, b := solved(t, n, MVA), solved(t, n, Convolution)
	assert.InEpsilon(t, a.Length[0][0], b.Length[0][0], 1e-9)
	assert.InDelta(t, 400, a.Throughput[0]*100+a.Length[0][0]+a.Length[1][0], 1e-6)
}

func TestApproximationsComeClose(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	worst := map[Method]float64{}
	for range 100 {
		n := randomNetwork(r, 1+r.IntN(3), 2+r.IntN(4), 12, false)
		exact := solved(t, n, BestExact)
		for _, method := range []Method{Linearizer, Schweitzer} {
			for c, x := range solved(t, n, method).Throughput {
				worst[method] = max(worst[method], math.Abs(x/exact.Throughput[c]-1))
			}
		}
	}
	t.Log("worst errors of throughput:", worst)
	assert.Less(t, worst[Linearizer], 0.05)
	assert.Less(t, worst[Schweitzer], 0.15)
	assert.Less(t, worst[Linearizer], worst[Schweitzer])
}

func TestEffortChoosesTheMethod(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	large := randomNetwork(r, 12, 6, 500, false)
	assert.Equal(t, Linearizer, solved(t, large, Best).Method)
	for _, method := range []Method{BestExact, MVA, Convolution} {
		_, err := Solve(large, method, ample)
		assert.ErrorIs(t, err, ErrTooLarge)
	}
	apart := Network{Classes: large.Classes}
	for c := range apart.Classes {
		apart.Stations = append(apart.Stations, Station{make([]float64, len(apart.Classes)), servers(1)})
		apart.Stations[c].Demands[c] = 1
	}
	assert.Equal(t, MVA, solved(t, apart, Best).Method, "classes that never meet don't multiply")
	large.Stations[0].Rates = []float64{2, 1}
	_, err := Solve(large, Best, ample)
	assert.ErrorIs(t, err, ErrSlowsDown)
}

func TestOpenStations(t *testing.T) {
	n := Network{[]Class{{Rate: 6}}, []Station{{[]float64{1}, servers(8)}}}
	assert.InDelta(t, 0.178491, solved(t, n, Best).Length[0][0]/6-1, 1e-6, "Erlang C")
	assert.InDelta(t, 0.178491, Alone(6, servers(8), -1).Length/6-1, 1e-6, "Erlang C")

	n.Classes[0].Rate = 10
	_, err := Solve(n, Best, ample)
	assert.Equal(t, &OverloadError{0, 1.25}, err)

	assert.InDelta(t, 0.4, Alone(2, servers(2), 2).Full, 1e-12, "Erlang B: 2 / (1 + 2 + 2)")
	line := Alone(2, []float64{1}, 3)
	assert.InDelta(t, 8.0/15, line.Full, 1e-12)
	assert.InDelta(t, 34.0/15, line.Length, 1e-12)
	assert.InDelta(t, 0.5, Alone(2, []float64{1}, 100_000).Full, 1e-9)
}

func TestPriorities(t *testing.T) {
	streams := []Stream{{0.3, 0.3}, {0.4, 0.4}}
	waits := Priorities(streams, false)
	assert.InDelta(t, 1, waits[0].Wait, 1e-12)
	assert.InDelta(t, 10.0/3, waits[1].Wait, 1e-12)

	// With exponential work and preemption the first is M/M/1 by itself, and both together are M/M/1 too.
	times := Priorities(streams, true)
	assert.InDelta(t, 1/0.7, times[0].Wait+times[0].Stretch, 1e-12)
	assert.InDelta(t, 0.7/0.3-0.3/0.7, 0.4*(times[1].Wait+times[1].Stretch), 1e-12)
}
