// This file holds the distributions of whole numbers.

package random

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

var randint = Family{
	Name: "randint", Args: []string{"low", "high"}, Whole: true,
	Help: "A whole number from low to high, both included, all equally likely.",
	check: func(a []float64) error {
		return either(either(whole("low", a[0]), whole("high", a[1])), ordered("low", a[0], "high", a[1]))
	},
	Draw:     func(s *Stream, a []float64) float64 { return a[0] + float64(s.below(uint64(a[1]-a[0])+1)) },
	Mean:     middle,
	Variance: func(a []float64) float64 { return (square(a[1]-a[0]+1) - 1) / 12 },
	CDF: func(a []float64, x float64) float64 {
		return min(1, max(0, (math.Floor(x)-a[0]+1)/(a[1]-a[0]+1)))
	},
}

var bernoulli = Family{
	Name: "bernoulli", Args: []string{"p"}, Whole: true,
	Help:     "1 (true) with probability p, else 0.",
	check:    func(a []float64) error { return either(atLeast("p", a[0], 0), atMost("p", a[0], 1)) },
	Draw:     func(s *Stream, a []float64) float64 { return 1 - step(a[0], s.Float64()) },
	Mean:     first,
	Variance: func(a []float64) float64 { return a[0] * (1 - a[0]) },
	CDF:      func(a []float64, x float64) float64 { return (1-a[0])*step(0, x) + a[0]*step(1, x) },
}

var geometric = Family{
	Name: "geometric", Args: []string{"mean"}, Whole: true,
	Help:     "The number of tries up to the first success: 1, 2, ...",
	check:    func(a []float64) error { return atLeast("mean", a[0], 1) },
	Draw:     func(s *Stream, a []float64) float64 { return 1 + math.Floor(s.Exp()/hazard(a[0])) },
	Mean:     first,
	Variance: func(a []float64) float64 { return a[0] * (a[0] - 1) },
	CDF: func(a []float64, x float64) float64 {
		if x < 1 {
			return 0
		}
		return -math.Expm1(-math.Floor(x) * hazard(a[0]))
	},
	fixed: func(s *Stream, a []float64) func() float64 {
		rate := hazard(a[0])
		return func() float64 { return 1 + math.Floor(s.Exp()/rate) }
	},
}

// hazard is the rate of the exponential whose ceiling is geometric with that mean.
func hazard(mean float64) float64 { return -math.Log1p(-1 / mean) }

// maxPoissonMean is where rounding begins to blur the test of poissonByRejection.
const maxPoissonMean = 1e12

var poisson = Family{
	Name: "poisson", Args: []string{"mean"}, Whole: true,
	Help: "The number of independent events in a period: 0, 1, ...",
	check: func(a []float64) error {
		return either(atLeast("mean", a[0], 0), atMost("mean", a[0], maxPoissonMean))
	},
	Draw: func(s *Stream, a []float64) float64 {
		if a[0] >= 10 {
			return s.poissonByRejection(a[0])
		}
		events := 0.0
		for t := s.Exp(); t < a[0]; t += s.Exp() {
			events++
		}
		return events
	},
	Mean: first, Variance: first,
	CDF: func(a []float64, x float64) float64 {
		if x < 0 || a[0] == 0 {
			return step(0, x)
		}
		return mathext.GammaIncRegComp(math.Floor(x)+1, a[0])
	},
}

// poissonByRejection is Hörmann's PTRS, whose cost does not grow with the mean. It needs a mean of 10 or more.
func (s *Stream) poissonByRejection(mean float64) float64 {
	b := 0.931 + 2.53*math.Sqrt(mean)
	a := -0.059 + 0.02483*b
	for {
		u, v := s.Float64()-0.5, s.Float64()
		margin := 0.5 - math.Abs(u)
		k := math.Floor((2*a/margin+b)*u + mean + 0.43)
		if margin >= 0.07 && v <= 0.9277-3.6224/(b-2) {
			return k
		}
		if k < 0 || margin < 0.013 && v > margin {
			continue
		}
		logFactorial, _ := math.Lgamma(k + 1)
		if math.Log(v*(1.1239+1.1328/(b-3.4))/(a/square(margin)+b)) <= k*math.Log(mean)-mean-logFactorial {
			return k
		}
	}
}
