package fit

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/random"
)

func draws(n int, family string, args ...float64) []float64 {
	stream, f := random.New(1, 0, family), random.Find(family)
	values := make([]float64, n)
	for i := range values {
		values[i] = f.Draw(stream, args)
	}
	return values
}

var knownLaws = map[string][]float64{
	"exponential": {3}, "uniform": {2, 5}, "normal": {-10, 2}, "lognormal": {3, 4}, "erlang": {3, 6}, "gamma": {0.5, 2},
	"hyperexponential": {2, 3}, "weibull": {2.5, 4}, "pareto": {3, 1}, "triangular": {1, 2, 6},
	"randint": {3, 12}, "bernoulli": {0.3}, "geometric": {5}, "poisson": {4}, "zipf": {30, 1.2},
}

func TestEachFamilyIsRecoveredAndRankedFirst(t *testing.T) {
	require.Len(t, knownLaws, len(random.Families)-2, "all but discrete and empirical")
	for family, args := range knownLaws {
		best := rank(newSample(draws(4000, family, args...)), false)[0]
		if assert.Equal(t, family, best.family.Name) {
			assert.InEpsilonSlice(t, args, best.args, 0.1, family)
			assert.Greater(t, best.p, 0.001, family)
		}
	}
}

// The likelihood here is a numerical derivative of the language's own distribution function.
func TestNoNearbyArgumentsAreMoreLikely(t *testing.T) {
	for _, e := range estimators {
		family := random.Find(e.family)
		s := newSample(draws(300, e.family, knownLaws[e.family]...))
		likelihood := func(args []float64) float64 {
			return s.average(s.values, func(x float64) float64 {
				if family.Whole {
					return math.Log(family.CDF(args, x) - family.CDF(args, x-1))
				}
				h := 1e-6 * math.Abs(x)
				return math.Log((family.CDF(args, x+h) - family.CDF(args, x-h)) / (2 * h))
			})
		}
		found := e.estimate(s)
		best := likelihood(found.args)
		assert.InDelta(t, best, s.average(s.values, found.logDensity), 0.005, "the density of %s", e.family)
		for i := range found.args {
			for _, factor := range []float64{0.98, 1.02} {
				nearby := slices.Clone(found.args)
				if nearby[i] *= factor; family.Check(nearby) == nil {
					assert.Less(t, likelihood(nearby), best, "%s%v", e.family, nearby)
				}
			}
		}
	}
}

func TestRoundingIsNotHeldAgainstAFamily(t *testing.T) {
	values := draws(5000, "exponential", 0.003)
	for i, x := range values {
		values[i] = math.Round(x*1000) / 1000 // a sixth of them become 0
	}
	f := fitValues(values, len(values), true)
	assert.Equal(t, "exponential", f.law.family.Name)
	assert.InEpsilon(t, 0.003, f.law.mean(), 0.05)
}

func TestEmpiricalWhereNothingFits(t *testing.T) {
	values := slices.Concat(draws(3000, "uniform", 1, 2), draws(2000, "pareto", 1.2, 50))
	f := fitValues(values, len(values), true)
	require.Equal(t, "empirical", f.law.family.Name)
	assert.NoError(t, f.law.family.Check(f.law.args))
	assert.InEpsilon(t, f.mean, f.law.mean(), 0.02)
	assert.Less(t, f.law.distance, 0.015)
}

func TestFlaws(t *testing.T) {
	for want, c := range map[string]struct {
		values []float64
		family string
		args   []float64
	}{
		"":                {draws(100, "exponential", 1), "exponential", []float64{1}},
		"rejected":        {draws(100, "exponential", 1), "exponential", []float64{3}},
		"misses the mean": {draws(100, "pareto", 1.2, 1), "pareto", []float64{1, 1}},
		"can be negative": {draws(100, "normal", 4, 1), "normal", []float64{4, 1}},
	} {
		assert.Equal(t, want, judge(law{family: random.Find(c.family), args: c.args}, newSample(c.values)).flaw)
	}
}

func TestExpressions(t *testing.T) {
	for want, values := range map[string][]float64{
		"1234.5678":                          {1234.5678, 1234.5678},
		"discrete([1, 8, 64], [20, 20, 20])": slices.Repeat([]float64{1, 8, 64}, 20),
		"empirical([1.5, 1.5, 4.5, 4.5], [0, 0.25, 0.75, 1])": {1.5, 4.5},
	} {
		assert.Equal(t, want, fitValues(values, len(values), false).expression())
	}
}

func TestKolmogorovPMatchesThePublishedCriticalValues(t *testing.T) {
	assert.InDelta(t, 0.05, kolmogorovP(1.3581e-3, 1e6), 1e-4)
	assert.InDelta(t, 0.01, kolmogorovP(1.6276e-3, 1e6), 1e-4)
	assert.InDelta(t, 0.05, kolmogorovP(0.29408, 20), 1e-3)
}

func TestReservoirIsUniform(t *testing.T) {
	var o observations
	for i := range 4 * MaxSample {
		o.add(float64(i))
	}
	assert.Len(t, o.items, MaxSample)
	assert.InEpsilon(t, 2*MaxSample, newSample(o.items).mean, 0.01)
}
