// This file holds the continuous distributions.

package random

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

var exponential = Family{
	Name: "exponential", Args: []string{"mean"},
	Help:     "Memoryless times, such as those between independent arrivals.",
	check:    func(a []float64) error { return atLeast("mean", a[0], 0) },
	Draw:     func(s *Stream, a []float64) float64 { return s.Exp() * a[0] },
	Mean:     first,
	Variance: func(a []float64) float64 { return square(a[0]) },
	CDF:      func(a []float64, x float64) float64 { return exponentialCDF(a[0], x) },
	fixed: func(s *Stream, a []float64) func() float64 {
		mean := a[0]
		return func() float64 { return s.Exp() * mean }
	},
}

func exponentialCDF(mean, x float64) float64 {
	if mean == 0 || x < 0 {
		return step(0, x)
	}
	return -math.Expm1(-x / mean)
}

var uniform = Family{
	Name: "uniform", Args: []string{"low", "high"},
	Help:     "Any number from low to high, all equally likely.",
	check:    func(a []float64) error { return ordered("low", a[0], "high", a[1]) },
	Draw:     func(s *Stream, a []float64) float64 { return a[0] + s.Float64()*(a[1]-a[0]) },
	Mean:     middle,
	Variance: func(a []float64) float64 { return square(a[1]-a[0]) / 12 },
	CDF: func(a []float64, x float64) float64 {
		if x <= a[0] || x >= a[1] {
			return step(a[1], x)
		}
		return (x - a[0]) / (a[1] - a[0])
	},
	fixed: func(s *Stream, a []float64) func() float64 {
		low, width := a[0], a[1]-a[0]
		return func() float64 { return low + s.Float64()*width }
	},
}

var normal = Family{
	Name: "normal", Args: []string{"mean", "sd"},
	Help:     "The bell curve. It can be negative, so lognormal or gamma suits a time better.",
	check:    func(a []float64) error { return atLeast("sd", a[1], 0) },
	Draw:     func(s *Stream, a []float64) float64 { return a[0] + a[1]*s.Normal() },
	Mean:     first,
	Variance: secondSquared,
	CDF:      func(a []float64, x float64) float64 { return normalCDF(a[0], a[1], x) },
}

func secondSquared(a []float64) float64 { return square(a[1]) }

func normalCDF(mean, sd, x float64) float64 {
	if sd == 0 {
		return step(mean, x)
	}
	return math.Erfc((mean-x)/(sd*math.Sqrt2)) / 2
}

var lognormal = Family{
	Name: "lognormal", Args: []string{"mean", "sd"},
	Help:     "Positive, with a long right tail. The mean and sd are those of the values, not of their logarithms.",
	check:    func(a []float64) error { return either(positive("mean", a[0]), atLeast("sd", a[1], 0)) },
	Draw:     func(s *Stream, a []float64) float64 { return s.lognormal(a[0], logSpread(a)) },
	Mean:     first,
	Variance: secondSquared,
	CDF: func(a []float64, x float64) float64 {
		if x <= 0 {
			return 0
		}
		sigma := logSpread(a)
		return normalCDF(-sigma*sigma/2, sigma, math.Log(x/a[0]))
	},
	fixed: func(s *Stream, a []float64) func() float64 {
		mean, sigma := a[0], logSpread(a)
		return func() float64 { return s.lognormal(mean, sigma) }
	},
}

// logSpread is the standard deviation of a lognormal's logarithm.
func logSpread(a []float64) float64 { return math.Sqrt(math.Log1p(finite(square(a[1] / a[0])))) }

func (s *Stream) lognormal(mean, sigma float64) float64 {
	return mean * math.Exp(sigma*(s.Normal()-sigma/2))
}

var erlang = Family{
	Name: "erlang", Args: []string{"k", "mean"},
	Help: "The sum of k exponential stages; mean is that of the sum.",
	check: func(a []float64) error {
		return either(either(whole("k", a[0]), atLeast("k", a[0], 1)), atLeast("mean", a[1], 0))
	},
	Draw: drawGamma, Mean: second, Variance: gammaVariance, CDF: gammaCDF,
}

var gamma = Family{
	Name: "gamma", Args: []string{"shape", "mean"},
	Help: "Positive, with a coefficient of variation of 1/sqrt(shape).",
	check: func(a []float64) error {
		return either(positive("shape", a[0]), atLeast("mean", a[1], 0))
	},
	Draw: drawGamma, Mean: second, Variance: gammaVariance, CDF: gammaCDF,
}

func drawGamma(s *Stream, a []float64) float64 { return s.gamma(a[0]) / a[0] * a[1] }
func gammaVariance(a []float64) float64        { return square(a[1]) / a[0] }

func gammaCDF(a []float64, x float64) float64 {
	if a[1] == 0 || x <= 0 {
		return step(a[1], x)
	}
	return mathext.GammaIncReg(a[0], finite(x/a[1]*a[0]))
}

// gamma draws with scale 1, by Marsaglia and Tsang's squeeze.
func (s *Stream) gamma(shape float64) float64 {
	if shape < 1 {
		return s.gamma(shape+1) * math.Exp(-s.Exp()/shape)
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := s.Normal()
		v := 1 + c*x
		if v <= 0 {
			continue
		}
		v = v * v * v
		if u := s.Float64(); u < 1-0.0331*square(x*x) || math.Log(u) < x*x/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}

var hyperexponential = Family{
	Name: "hyperexponential", Args: []string{"mean", "cv"},
	Help:     "One of two exponentials with balanced means; cv, at least 1, is the sd over the mean.",
	check:    func(a []float64) error { return either(atLeast("mean", a[0], 0), atLeast("cv", a[1], 1)) },
	Draw:     func(s *Stream, a []float64) float64 { return balance(a).draw(s) },
	Mean:     first,
	Variance: func(a []float64) float64 { return square(a[0] * a[1]) },
	CDF: func(a []float64, x float64) float64 {
		p := balance(a)
		return p.chanceOfLong*exponentialCDF(p.long, x) + (1-p.chanceOfLong)*exponentialCDF(p.short, x)
	},
	fixed: func(s *Stream, a []float64) func() float64 {
		p := balance(a)
		return func() float64 { return p.draw(s) }
	},
}

type phases struct{ chanceOfLong, long, short float64 }

// balance finds two phases that each contribute half of the mean.
func balance(a []float64) phases {
	c2 := square(a[1])
	p := 1 / ((c2 + 1) * (1 + math.Sqrt((c2-1)/(c2+1))))
	return phases{p, a[0] / (2 * p), a[0] / (2 * (1 - p))}
}

func (p phases) draw(s *Stream) float64 {
	if s.Float64() < p.chanceOfLong {
		return s.Exp() * p.long
	}
	return s.Exp() * p.short
}

var weibull = Family{
	Name: "weibull", Args: []string{"shape", "scale"},
	Help:  "Lifetimes: failures grow rarer with age if shape is below 1, and commoner if it is above.",
	check: func(a []float64) error { return either(positive("shape", a[0]), positive("scale", a[1])) },
	Draw:  func(s *Stream, a []float64) float64 { return finite(a[1] * math.Pow(s.Exp(), 1/a[0])) },
	Mean:  func(a []float64) float64 { return a[1] * math.Gamma(1+1/a[0]) },
	Variance: func(a []float64) float64 {
		return square(a[1]) * max(0, math.Gamma(1+2/a[0])-finite(square(math.Gamma(1+1/a[0]))))
	},
	CDF: func(a []float64, x float64) float64 { return -math.Expm1(-math.Pow(max(x, 0)/a[1], a[0])) },
}

var pareto = Family{
	Name: "pareto", Args: []string{"shape", "minimum"},
	Help:  "A heavy tail. It has a mean only if shape is above 1, and a variance only if it is above 2.",
	check: func(a []float64) error { return either(positive("shape", a[0]), positive("minimum", a[1])) },
	Draw:  func(s *Stream, a []float64) float64 { return finite(a[1] * math.Exp(s.Exp()/a[0])) },
	Mean: func(a []float64) float64 {
		if a[0] <= 1 {
			return math.Inf(1)
		}
		return a[0] * a[1] / (a[0] - 1)
	},
	Variance: func(a []float64) float64 {
		if a[0] <= 2 {
			return math.Inf(1)
		}
		return square(a[1]/(a[0]-1)) * a[0] / (a[0] - 2)
	},
	CDF: func(a []float64, x float64) float64 { return 1 - math.Pow(a[1]/max(x, a[1]), a[0]) },
}

var triangular = Family{
	Name: "triangular", Args: []string{"low", "mode", "high"},
	Help: "From low to high, most likely near mode.",
	check: func(a []float64) error {
		return either(ordered("low", a[0], "mode", a[1]), ordered("mode", a[1], "high", a[2]))
	},
	Draw: func(s *Stream, a []float64) float64 {
		low, mode, high := a[0], a[1], a[2]
		u := s.Float64()
		if across := u * (high - low); across < mode-low {
			return low + math.Sqrt(across*(mode-low))
		}
		return max(low, high-math.Sqrt((1-u)*(high-low)*(high-mode)))
	},
	Mean: func(a []float64) float64 { return (a[0] + a[1] + a[2]) / 3 },
	Variance: func(a []float64) float64 {
		return (square(a[0]-a[1]) + square(a[1]-a[2]) + square(a[0]-a[2])) / 36
	},
	CDF: func(a []float64, x float64) float64 {
		low, mode, high := a[0], a[1], a[2]
		switch {
		case x <= low || x >= high:
			return step(high, x)
		case x < mode:
			return square(x-low) / ((high - low) * (mode - low))
		}
		return 1 - square(high-x)/((high-low)*(high-mode))
	},
}
