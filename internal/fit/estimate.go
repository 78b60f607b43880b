// This file holds the maximum likelihood estimate and the density of each of the language's families.

package fit

import (
	"math"

	"pacss/internal/readable"

	"gonum.org/v1/gonum/mathext"
)

// estimate is a family's arguments, and the logarithm of its density or mass with them.
type estimate struct {
	args       []float64
	logDensity func(x float64) float64
}

// What a family asks of the values.
const anyNumber, positive = false, true

// estimators is in the order that settles ties. An estimator returns no args for values that its family can't have.
var estimators = []struct {
	family   string
	positive bool
	estimate func(*sample) estimate
}{
	{"bernoulli", anyNumber, estimateBernoulli},
	{"randint", anyNumber, estimateRandint},
	{"geometric", positive, estimateGeometric},
	{"poisson", positive, estimatePoisson},
	{"zipf", positive, estimateZipf},
	{"exponential", positive, estimateExponential},
	{"uniform", anyNumber, estimateUniform},
	{"normal", anyNumber, estimateNormal},
	{"lognormal", positive, estimateLognormal},
	{"gamma", positive, estimateGamma},
	{"erlang", positive, estimateErlang},
	{"hyperexponential", positive, estimateHyperexponential},
	{"weibull", positive, estimateWeibull},
	{"pareto", positive, estimatePareto},
	{"triangular", anyNumber, estimateTriangular},
}

// maximize finds the top of a function with one peak by golden section, to a millionth of the range.
func maximize(low, high float64, f func(float64) float64) float64 {
	const golden = 1 / math.Phi
	left, right := high-golden*(high-low), low+golden*(high-low)
	atLeft, atRight := f(left), f(right)
	for range 30 {
		if atLeft >= atRight {
			high, right, atRight = right, left, atLeft
			left = high - golden*(high-low)
			atLeft = f(left)
		} else {
			low, left, atLeft = left, right, atRight
			right = low + golden*(high-low)
			atRight = f(right)
		}
	}
	return (low + high) / 2
}

func logGamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

func square(x float64) float64 { return x * x }

func estimateBernoulli(s *sample) estimate {
	if s.min() != 0 || s.max() != 1 {
		return estimate{}
	}
	return estimate{[]float64{s.mean}, func(x float64) float64 { return math.Log(1 - math.Abs(x-s.mean)) }}
}

func estimateRandint(s *sample) estimate {
	return estimate{[]float64{s.min(), s.max()}, func(float64) float64 { return -math.Log(s.max() - s.min() + 1) }}
}

func estimateGeometric(s *sample) estimate {
	if s.min() < 1 {
		return estimate{}
	}
	return estimate{[]float64{s.mean}, func(x float64) float64 { return (x-1)*math.Log1p(-1/s.mean) - math.Log(s.mean) }}
}

func estimatePoisson(s *sample) estimate {
	// Far from this the family fits nothing, and its distribution function is slow for a large mean.
	if s.mean > 1e6 {
		return estimate{}
	}
	return estimate{[]float64{s.mean}, func(x float64) float64 { return x*math.Log(s.mean) - s.mean - logGamma(x+1) }}
}

func estimateZipf(s *sample) estimate {
	if s.min() != 1 || s.max() > 1e9 {
		return estimate{}
	}
	logTotal := func(power float64) float64 {
		const summed = 1000
		total := 0.0
		for rank := 1.0; rank <= min(s.max(), summed); rank++ {
			total += math.Pow(rank, -power)
		}
		if s.max() > summed { // the rest as an integral
			total += (math.Pow(s.max()+0.5, 1-power) - math.Pow(summed+0.5, 1-power)) / (1 - power)
		}
		return math.Log(total)
	}
	meanLog := s.average(s.values, math.Log)
	power := maximize(0, 10, func(power float64) float64 { return -power*meanLog - logTotal(power) })
	scale := logTotal(power)
	return estimate{[]float64{s.max(), power}, func(x float64) float64 { return -power*math.Log(x) - scale }}
}

func estimateExponential(s *sample) estimate {
	return estimate{[]float64{s.mean}, func(x float64) float64 { return -x/s.mean - math.Log(s.mean) }}
}

// edges returns the least and the greatest number that the values may stand for.
func (s *sample) edges() (low, high float64) {
	low = s.min() - s.grid/2
	if s.min() == 0 {
		low = 0
	}
	return low, s.max() + s.grid/2
}

func estimateUniform(s *sample) estimate {
	low, high := s.edges()
	return estimate{[]float64{low, high}, func(float64) float64 { return -math.Log(high - low) }}
}

func logNormalDensity(x, mean, sd float64) float64 {
	return -square((x-mean)/sd)/2 - math.Log(sd*math.Sqrt2*math.SqrtPi)
}

func estimateNormal(s *sample) estimate {
	return estimate{[]float64{s.mean, s.sd}, func(x float64) float64 { return logNormalDensity(x, s.mean, s.sd) }}
}

func estimateLognormal(s *sample) estimate {
	mu := s.average(s.positive, math.Log)
	variance := s.average(s.positive, func(x float64) float64 { return square(math.Log(x) - mu) })
	mean := math.Exp(mu + variance/2)
	return estimate{[]float64{mean, mean * math.Sqrt(math.Expm1(variance))}, func(x float64) float64 {
		return logNormalDensity(math.Log(x), mu, math.Sqrt(variance)) - math.Log(x)
	}}
}

// gammaShape solves ln k - digamma(k) = ln mean - mean ln x, whose root lies between half the inverse of the right side and its inverse.
func gammaShape(s *sample) float64 {
	spread := s.average(s.positive, func(x float64) float64 { return x/s.mean - 1 - math.Log(x/s.mean) })
	return maximize(0.5/spread, 1/spread, func(k float64) float64 { return -math.Abs(math.Log(k) - mathext.Digamma(k) - spread) })
}

// maxGammaShape is where a gamma is no longer told from a normal.
const maxGammaShape = 1e4

func gammaWith(shape float64, s *sample) estimate {
	if !(shape <= maxGammaShape) {
		return estimate{}
	}
	constant := shape*math.Log(shape/s.mean) - logGamma(shape)
	return estimate{[]float64{shape, s.mean}, func(x float64) float64 { return constant + (shape-1)*math.Log(x) - x*shape/s.mean }}
}

func estimateGamma(s *sample) estimate { return gammaWith(gammaShape(s), s) }

func estimateErlang(s *sample) estimate {
	shape := gammaShape(s)
	if shape < 1.5 {
		return estimate{} // one stage is the exponential
	}
	below, above := gammaWith(max(2, math.Floor(shape)), s), gammaWith(math.Ceil(shape), s)
	if above.args != nil && s.average(s.positive, above.logDensity) < s.average(s.positive, below.logDensity) {
		return below
	}
	return above
}

// estimateHyperexponential climbs along the means of its two phases in turn, which hardly depend on each other.
func estimateHyperexponential(s *sample) estimate {
	with := func(short, long float64) estimate {
		short, long = min(short, long), max(short, long)
		p := short / (short + long) // of the long phase, so that each gives half of the mean
		return estimate{[]float64{2 * p * long, math.Sqrt(max(1, 1/(2*p*(1-p))-1))}, func(x float64) float64 {
			return math.Log(p/long+(1-p)/short*math.Exp(x/long-x/short)) - x/long
		}}
	}
	if s.sd <= s.mean {
		return estimate{}
	}
	likelihood := func(short, long float64) float64 { return s.average(s.positive, with(short, long).logDensity) }
	short, long := s.mean/2, s.sd*s.sd/s.mean
	for range 4 {
		short = math.Exp(maximize(math.Log(short/30), math.Log(long), func(y float64) float64 { return likelihood(math.Exp(y), long) }))
		long = math.Exp(maximize(math.Log(short), math.Log(long*30), func(y float64) float64 { return likelihood(short, math.Exp(y)) }))
	}
	return with(short, long)
}

func estimateWeibull(s *sample) estimate {
	// Values relative to the greatest cannot overflow when raised to the shape.
	logs := readable.Each(s.positive, func(x float64) float64 { return math.Log(x / s.max()) })
	meanLog := s.average(logs, func(y float64) float64 { return y })
	logMoment := func(shape float64) float64 {
		return math.Log(s.average(logs, func(y float64) float64 { return math.Exp(shape * y) }))
	}
	shape := math.Exp(maximize(math.Log(0.02), math.Log(1000), func(y float64) float64 { return y + math.Exp(y)*meanLog - logMoment(math.Exp(y)) }))
	scale := s.max() * math.Exp(logMoment(shape)/shape)
	return estimate{[]float64{shape, scale}, func(x float64) float64 {
		return math.Log(shape/scale) + (shape-1)*math.Log(x/scale) - math.Pow(x/scale, shape)
	}}
}

func estimatePareto(s *sample) estimate {
	minimum, _ := s.edges()
	if minimum <= 0 {
		return estimate{}
	}
	shape := 1 / s.average(s.values, func(x float64) float64 { return math.Log(x / minimum) })
	return estimate{[]float64{shape, minimum}, func(x float64) float64 { return math.Log(shape/x) - shape*math.Log(x/minimum) }}
}

// estimateTriangular climbs along the mode, which is best at one of the values, and the two ends in turn.
func estimateTriangular(s *sample) estimate {
	with := func(low, mode, high float64) estimate {
		return estimate{[]float64{low, mode, high}, func(x float64) float64 {
			height := 1.0
			if x < mode {
				height = (x - low) / (mode - low)
			} else if x > mode {
				height = (high - x) / (high - mode)
			}
			return math.Log(2 * height / (high - low))
		}}
	}
	width := s.max() - s.min()
	floor := s.min() - width
	if s.positive != nil {
		floor = max(floor, 0)
	}
	values := s.values
	if s.min() == 0 && s.positive != nil {
		values = s.positive
	}
	low, mode, high := max(floor, s.min()-width/s.n), s.mean, s.max()+width/s.n
	for range 2 {
		// With the mode at a value, the likelihood is a running sum from each side.
		gain, best := 0.0, math.Inf(-1)
		below := 0.0
		for i, x := range values {
			if score := gain - below*math.Log(x-low) - (s.n-below)*math.Log(high-x); score > best {
				best, mode = score, x
			}
			gain += s.counts[i] * math.Log((x-low)/(high-x))
			below += s.counts[i]
		}
		low = maximize(floor, values[0], func(low float64) float64 { return s.average(values, with(low, mode, high).logDensity) })
		high = maximize(s.max(), s.max()+width, func(high float64) float64 { return s.average(values, with(low, mode, high).logDensity) })
	}
	return with(low, mode, high)
}
