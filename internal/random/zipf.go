// This file holds Zipf's distribution, drawn by Hörmann and Derflinger's rejection-inversion. That needs no table
// however large n is and, unlike math/rand's, takes any exponent from 0 up.

package random

import "math"

// maxZipfExponent is far beyond where anything but rank 1 is drawn.
const maxZipfExponent = 100

var zipf = Family{
	Name: "zipf", Args: []string{"n", "s"}, Whole: true,
	Help: "A rank from 1 to n, with a chance in proportion to 1/rank^s: the popularity of keys or pages.",
	check: func(a []float64) error {
		return either(either(whole("n", a[0]), atLeast("n", a[0], 1)),
			either(atLeast("s", a[1], 0), atMost("s", a[1], maxZipfExponent)))
	},
	Draw: func(s *Stream, a []float64) float64 { return newRanks(a[0], a[1]).draw(s) },
	Mean: func(a []float64) float64 { return zipfMoment(a, 1) },
	Variance: func(a []float64) float64 {
		return max(0, zipfMoment(a, 2)-square(zipfMoment(a, 1)))
	},
	CDF: func(a []float64, x float64) float64 {
		return harmonic(min(math.Floor(x), a[0]), a[1]) / harmonic(a[0], a[1])
	},
	fixed: func(s *Stream, a []float64) func() float64 {
		r := newRanks(a[0], a[1])
		return func() float64 { return r.draw(s) }
	},
}

type ranks struct {
	n, exponent float64
	low, high   float64 // the range of the integral that is drawn from
	sure        float64 // a point less than this below its rank needs no test
}

func newRanks(n, exponent float64) ranks {
	return ranks{
		n: n, exponent: exponent,
		low: powerIntegral(1.5, exponent) - 1, high: powerIntegral(n+0.5, exponent),
		sure: 2 - inversePowerIntegral(powerIntegral(2.5, exponent)-math.Pow(2, -exponent), exponent),
	}
}

func (r ranks) draw(s *Stream) float64 {
	for {
		u := r.low + s.Float64()*(r.high-r.low)
		x := inversePowerIntegral(u, r.exponent)
		k := min(r.n, max(1, math.Round(x)))
		if k == 1 || k-x <= r.sure || u >= powerIntegral(k+0.5, r.exponent)-math.Pow(k, -r.exponent) {
			return k
		}
	}
}

// powerIntegral is the integral of t^-exponent from 1 to x.
func powerIntegral(x, exponent float64) float64 {
	if exponent == 1 {
		return math.Log(x)
	}
	return math.Expm1((1-exponent)*math.Log(x)) / (1 - exponent)
}

func inversePowerIntegral(area, exponent float64) float64 {
	if exponent == 1 {
		return math.Exp(area)
	}
	return math.Exp(math.Log1p(max(-1, (1-exponent)*area)) / (1 - exponent))
}

func zipfMoment(a []float64, order float64) float64 {
	return harmonic(a[0], a[1]-order) / harmonic(a[0], a[1])
}

// harmonic is the sum of k^-exponent for k from 1 to n: term by term at first, then by Euler and Maclaurin.
func harmonic(n, exponent float64) float64 {
	const terms = 200
	sum := 0.0
	for k := 1.0; k <= min(n, terms); k++ {
		sum += math.Pow(k, -exponent)
	}
	if n <= terms {
		return sum
	}
	upTo := func(x float64) float64 {
		return powerIntegral(x, exponent) + math.Pow(x, -exponent)*(0.5-exponent/(12*x))
	}
	return sum + (upTo(n) - upTo(terms))
}
