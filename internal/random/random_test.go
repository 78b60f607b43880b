package random

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A known is a distribution with its distribution function from elsewhere: gonum, or a definition written out.
type known struct {
	family string
	args   []float64
	cdf    func(float64) float64
}

// summed is the distribution function of 1, 2, ..., n with those weights.
func summed(n int, weight func(k float64) float64) func(float64) float64 {
	totals := make([]float64, n+1)
	for k := 1; k <= n; k++ {
		totals[k] = totals[k-1] + weight(float64(k))
	}
	return func(x float64) float64 { return totals[int(min(max(x, 0), float64(n)))] / totals[n] }
}

func zipfOf(n int, s float64) known {
	return known{"zipf", []float64{float64(n), s}, summed(n, func(k float64) float64 { return math.Pow(k, -s) })}
}

func knowns() []known {
	die := summed(6, func(float64) float64 { return 1 })
	p := (1 + math.Sqrt(8.0/10)) / 2 // cv = 3
	return []known{
		{"exponential", []float64{2}, distuv.Exponential{Rate: 0.5}.CDF},
		{"uniform", []float64{-1, 3}, distuv.Uniform{Min: -1, Max: 3}.CDF},
		{"randint", []float64{-2, 3}, func(x float64) float64 { return die(x + 3) }},
		{"normal", []float64{5, 2}, distuv.Normal{Mu: 5, Sigma: 2}.CDF},
		{"lognormal", []float64{3, 2}, distuv.LogNormal{Mu: math.Log(9 / math.Sqrt(13)), Sigma: math.Sqrt(math.Log(13.0 / 9))}.CDF},
		{"erlang", []float64{3, 6}, distuv.Gamma{Alpha: 3, Beta: 0.5}.CDF},
		{"gamma", []float64{0.4, 2}, distuv.Gamma{Alpha: 0.4, Beta: 0.2}.CDF},
		{"gamma", []float64{50.5, 1}, distuv.Gamma{Alpha: 50.5, Beta: 50.5}.CDF},
		{"hyperexponential", []float64{2, 3}, func(x float64) float64 {
			return p*distuv.Exponential{Rate: p}.CDF(x) + (1-p)*distuv.Exponential{Rate: 1 - p}.CDF(x)
		}},
		{"hyperexponential", []float64{2, 1}, distuv.Exponential{Rate: 0.5}.CDF},
		{"weibull", []float64{0.7, 3}, distuv.Weibull{K: 0.7, Lambda: 3}.CDF},
		{"pareto", []float64{6, 2}, distuv.Pareto{Alpha: 6, Xm: 2}.CDF},
		{"triangular", []float64{1, 2, 5}, distuv.NewTriangle(1, 5, 2, nil).CDF},
		{"triangular", []float64{1, 1, 5}, distuv.NewTriangle(1, 5, 1, nil).CDF},
		{"bernoulli", []float64{0.3}, distuv.Bernoulli{P: 0.3}.CDF},
		{"geometric", []float64{4}, summed(500, func(k float64) float64 { return math.Pow(0.75, k) })},
		{"poisson", []float64{2.5}, poissonOf(2.5)},
		{"poisson", []float64{10}, poissonOf(10)},
		{"poisson", []float64{400}, poissonOf(400)},
		zipfOf(10, 1), zipfOf(5000, 0.8), zipfOf(1000, 2.5), zipfOf(7, 0),
		{"discrete", []float64{3, 9, 1, 2, 2, 0, 1, 5}, summed(3, func(k float64) float64 { return []float64{1, 5, 2}[int(k)-1] })},
		{"empirical", []float64{1, 2, 6, 0.2, 0.6, 1}, func(x float64) float64 {
			return 0.2*step(1, x) + 0.4*distuv.Uniform{Min: 1, Max: 2}.CDF(x) + 0.4*distuv.Uniform{Min: 2, Max: 6}.CDF(x)
		}},
	}
}

func poissonOf(mean float64) func(float64) float64 {
	shifted := summed(1000, func(k float64) float64 { return distuv.Poisson{Lambda: mean}.Prob(k - 1) })
	return func(x float64) float64 { return shifted(x + 1) }
}

func draws(n int, draw func() float64) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = draw()
	}
	return xs
}

func TestEveryFamilyFollowsItsDistributionFunction(t *testing.T) {
	const n = 100_000
	// By the Dvoretzky-Kiefer-Wolfowitz inequality a right sampler strays this far once in a million times.
	bound := math.Sqrt(math.Log(2e6) / (2 * n))
	tested := map[string]bool{}
	for _, k := range knowns() {
		tested[k.family] = true
		t.Run(fmt.Sprint(k.family, k.args), func(t *testing.T) {
			f := Find(k.family)
			require.NoError(t, f.Check(k.args))
			xs := draws(n, f.Sampler(New(1, 0, t.Name()), k.args))

			twin := New(1, 0, t.Name())
			assert.Equal(t, xs[:500], draws(500, func() float64 { return f.Draw(twin, k.args) }), "Sampler and Draw agree")

			mean, variance := f.Mean(k.args), f.Variance(k.args)
			assert.InDelta(t, mean, stat.Mean(xs, nil), 5*math.Sqrt(variance/n))
			squares := make([]float64, n)
			for i, x := range xs {
				squares[i] = square(x - mean)
			}
			assert.InDelta(t, variance, stat.Mean(squares, nil), 5*stat.StdDev(squares, nil)/math.Sqrt(n))

			slices.Sort(xs)
			for i := 0; i < n; i += 250 {
				x := xs[i]
				require.True(t, !f.Whole || x == math.Floor(x))
				for _, at := range []float64{x, x - 1e-6} {
					count, _ := slices.BinarySearch(xs, math.Nextafter(at, math.Inf(1)))
					if at > 0 || k.family != "gamma" {
						require.InDelta(t, k.cdf(at), f.CDF(k.args, at), 1e-9, "the table's CDF at %v", at)
					}
					require.InDelta(t, f.CDF(k.args, at), float64(count)/n, bound, "the draws at %v", at)
				}
			}
			assert.Zero(t, f.CDF(k.args, -1e9))
			assert.InDelta(t, 1, f.CDF(k.args, 1e9), 1e-12)
		})
	}
	assert.Len(t, tested, len(Families))
}

// The edges of the layers and the tails take about 1% of the draws, so they need many draws and fine bins.
func TestZigguratsInFineBins(t *testing.T) {
	const n, width, bins = 5_000_000, 0.02, 500
	s := New(1, 0, "ziggurat")
	for name, c := range map[string]struct {
		draw func() float64
		cdf  func(float64) float64
	}{
		"exponential": {s.Exp, distuv.Exponential{Rate: 1}.CDF},
		"normal": {func() float64 { return 2.3 * math.Abs(s.Normal()) },
			func(x float64) float64 { return math.Erf(x / 2.3 / math.Sqrt2) }},
	} {
		*s = *New(1, 0, name)
		var seen, wanted [bins + 1]float64
		for range n {
			seen[min(int(c.draw()/width), bins)]++
		}
		for i := range bins {
			wanted[i] = n * (c.cdf(float64(i+1)*width) - c.cdf(float64(i)*width))
		}
		wanted[bins] = n * (1 - c.cdf(bins*width))
		assert.Greater(t, distuv.ChiSquared{K: bins}.Survival(stat.ChiSquare(seen[:], wanted[:])), 1e-5, name)
	}
}

func TestTopLayersHaveTheAreaOfTheRest(t *testing.T) {
	for area, z := range map[float64]*ziggurat{expArea: &exponentials, normalArea: &normals} {
		assert.InEpsilon(t, area, z.layer[layers-1].scale*0x1p53*(1-z.height[layers-1]), 1e-9)
	}
}

func TestGeneratorIsXoshiro256PlusPlus(t *testing.T) {
	// What the reference implementation gives from this state.
	s := Stream{a: 1, b: 2, c: 3, d: 4}
	for _, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205} {
		assert.Equal(t, want, s.Uint64())
	}
}

func TestStreamsRepeatAndAreUnrelated(t *testing.T) {
	const n = 20_000
	base := draws(n, New(1, 0, "a").Float64)
	assert.Equal(t, base, draws(n, New(1, 0, "a").Float64))
	for _, other := range []*Stream{New(2, 0, "a"), New(1, 1, "a"), New(0, 1, "a"), New(1, 0, "b"), New(1, 0, "a\x00")} {
		assert.InDelta(t, 0, stat.Correlation(base, draws(n, other.Float64), nil), 5/math.Sqrt(n))
	}
	replication := 0
	firsts := draws(n, func() float64 { replication++; return New(1, replication, "a").Float64() })
	assert.InDelta(t, 0.5, stat.Mean(firsts, nil), 5/math.Sqrt(12*n))
	assert.InDelta(t, 0, stat.Correlation(firsts[1:], firsts[:n-1], nil), 5/math.Sqrt(n))
}

func TestDegenerateArgumentsGiveAConstant(t *testing.T) {
	for family, c := range map[string]struct {
		args []float64
		want float64
	}{
		"exponential": {[]float64{0}, 0}, "uniform": {[]float64{2, 2}, 2}, "randint": {[]float64{2, 2}, 2},
		"normal": {[]float64{2, 0}, 2}, "lognormal": {[]float64{3, 0}, 3}, "erlang": {[]float64{2, 0}, 0},
		"hyperexponential": {[]float64{0, 2}, 0}, "triangular": {[]float64{2, 2, 2}, 2}, "bernoulli": {[]float64{1}, 1},
		"geometric": {[]float64{1}, 1}, "poisson": {[]float64{0}, 0}, "zipf": {[]float64{1, 2}, 1},
		"discrete": {[]float64{5, 2, 7, 0, 1, 0}, 2}, "empirical": {[]float64{2, 1}, 2},
	} {
		f := Find(family)
		require.NoError(t, f.Check(c.args))
		assert.Equal(t, []float64{c.want}, slices.Compact(draws(200, f.Sampler(New(1, 0, ""), c.args))), family)
		assert.Equal(t, []float64{c.want, 0, 0, 1},
			[]float64{f.Mean(c.args), f.Variance(c.args), f.CDF(c.args, c.want-0.01), f.CDF(c.args, c.want)}, family)
	}
}

func TestExtremeArgumentsAreRefusedOrGiveFiniteDraws(t *testing.T) {
	extremes := []float64{-1e100, -1, 0, 5e-324, 1e-300, 1e-9, 1, 1 + 1e-15, 2, 100, 1e12, 1e15, 1e100, 1e300, math.Inf(1), math.NaN()}
	s := New(1, 0, "extremes")
	for _, f := range Families {
		args := make([]float64, len(f.Args))
		if f.Lists {
			args = make([]float64, 4)
		}
		passed := 0
		for range 3000 {
			for i := range args {
				args[i] = extremes[s.IntN(len(extremes))]
			}
			if f.Check(args) == nil {
				passed++
				for range 5 {
					x := f.Draw(s, args)
					require.True(t, math.Abs(x) <= math.MaxFloat64, "%s%v gave %v", f.Name, args, x)
				}
			}
		}
		assert.Positive(t, passed, f.Name)
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for _, c := range []struct {
		family string
		args   []float64
		want   string
	}{
		{"EXPONENTIAL", []float64{-1}, "exponential(mean): mean must not be negative, but is -1"},
		{"uniform", []float64{3, 1}, "low must not be above high, but they are 3 and 1"},
		{"randint", []float64{0, 2.5}, "high must be a whole number"},
		{"erlang", []float64{0, 1}, "k must be at least 1"},
		{"hyperexponential", []float64{1, 0.5}, "cv must be at least 1"},
		{"bernoulli", []float64{30}, "p must be at most 1, but is 30"},
		{"discrete", []float64{1, 2, 0, 0}, "the sum of the weights must be above 0"},
		{"empirical", []float64{1, 2, 0.7, 0.3}, "for weights, use discrete"},
		{"empirical", []float64{1, 2, 50, 100}, "write 0.5 for 50%"},
		{"empirical", []float64{2, 1, 0, 1}, "the values must not fall"},
		{"empirical", []float64{1, 2, 0, 0.9}, "must be 1, but is 0.9"},
	} {
		assert.ErrorContains(t, Find(c.family).Check(c.args), c.want)
	}
}

func BenchmarkDraw(b *testing.B) {
	for _, k := range knowns() {
		draw := Find(k.family).Sampler(New(1, 0, ""), k.args)
		b.Run(fmt.Sprint(k.family, k.args), func(b *testing.B) {
			for b.Loop() {
				draw()
			}
		})
	}
}

func TestQuickExpGivesTheNumbersOfExp(t *testing.T) {
	quick, plain := New(1, 0, "a"), New(1, 0, "a")
	for i := range 2 * busyRefills * leastAhead {
		if got, want := quick.QuickExp(), plain.Exp(); got != want {
			t.Fatalf("draw %d is %v, not %v", i, got, want)
		}
	}
}
