// This file chooses a distribution for a sample: it ranks the families, and takes the first that fits.

package fit

import (
	"cmp"
	"math"
	"slices"

	"pacss/internal/random"
)

const (
	// fewValues is the size of sample below which families cannot be told apart.
	fewValues = 10
	// significance is the p below which a test rejects.
	significance = 0.05
	// closeEnough is a distance that passes whatever its p, since a large sample rejects every family.
	closeEnough = 0.01
	// meanTolerance is the share by which a law's mean may miss the sample's, unless that is within two standard
	// errors. Load depends on the mean, and a heavy tail can be far off in it and still pass the test.
	meanTolerance = 0.05
	// maxDiscrete is how many distinct values are listed rather than interpolated.
	maxDiscrete = 40
)

// law is a distribution, and how well it suits a sample.
type law struct {
	family   *random.Family
	args     []float64
	bic      float64 // Bayesian information criterion; less is better
	distance float64 // Kolmogorov-Smirnov
	p        float64
	flaw     string // why it does not fit, or ""
}

func (l law) mean() float64 { return l.family.Mean(l.args) }

// rank fits every family that the values allow, best first.
func rank(s *sample, isTime bool) []law {
	var laws []law
	if len(s.values) == 1 {
		return nil
	}
	for _, e := range estimators {
		family := random.Find(e.family)
		if e.positive && s.positive == nil || family.Whole && (s.grid != 1 || isTime) {
			continue
		}
		found := e.estimate(s)
		if found.args == nil || family.Check(found.args) != nil {
			continue
		}
		l := law{family: family, args: found.args}
		freedom := float64(len(l.args))
		if e.family == "erlang" {
			freedom -= 0.5 // a whole k says less than a gamma's shape; at the same price, gamma would always win
		}
		if l.bic = freedom*math.Log(s.n) - 2*logLikelihood(l, found.logDensity, s); math.Abs(l.bic) <= math.MaxFloat64 {
			laws = append(laws, judge(l, s))
		}
	}
	slices.SortStableFunc(laws, func(a, b law) int { return cmp.Compare(math.Round(a.bic*1e3), math.Round(b.bic*1e3)) })
	return laws
}

func logLikelihood(l law, logDensity func(float64) float64, s *sample) float64 {
	return s.n * s.average(s.values, func(x float64) float64 {
		if l.family.Whole || s.grid == 0 {
			return logDensity(x)
		}
		// A difference of the distribution function is exact on a coarse grid, but loses its digits on a fine one.
		if s.grid > 1e-6*s.sd || x == 0 {
			if chance := l.family.CDF(l.args, x+s.grid/2) - l.family.CDF(l.args, x-s.grid/2); chance > 1e-9 || x == 0 {
				return math.Log(chance)
			}
		}
		return logDensity(x) + math.Log(s.grid)
	})
}

func judge(l law, s *sample) law {
	l.distance = distance(l, s)
	l.p = kolmogorovP(l.distance, s.n)
	switch miss := math.Abs(l.mean() - s.mean); {
	case l.p < significance && l.distance > closeEnough:
		l.flaw = "rejected"
	case !(miss <= max(meanTolerance*math.Abs(s.mean), 2*s.sd/math.Sqrt(s.n))):
		l.flaw = "misses the mean"
	case s.min() >= 0 && l.family.CDF(l.args, -math.SmallestNonzeroFloat64) > 1e-12:
		l.flaw = "can be negative"
	}
	return l
}

// distance is the greatest difference between the distribution functions of the sample and of the law, rounded as the sample is.
func distance(l law, s *sample) float64 {
	most, below := 0.0, 0.0
	for i, x := range s.values {
		before := min(x-s.grid/2, math.Nextafter(x, math.Inf(-1)))
		most = max(most, math.Abs(l.family.CDF(l.args, before)-below/s.n))
		below += s.counts[i]
		most = max(most, math.Abs(l.family.CDF(l.args, x+s.grid/2)-below/s.n))
	}
	return most
}

// kolmogorovP is the chance of so great a distance, by Stephens' approximation. It takes no account of
// arguments estimated from the same sample, so it errs on the side of the law.
func kolmogorovP(distance, n float64) float64 {
	z := (math.Sqrt(n) + 0.12 + 0.11/math.Sqrt(n)) * distance
	if z < 0.2 {
		return 1
	}
	p := 0.0
	for k := 25.0; k >= 1; k-- {
		p = 2*math.Exp(-2*k*k*z*z) - p
	}
	return min(1, p)
}

// choose returns the best ranked law that fits, or else one made of the sample's own values.
func choose(s *sample, ranked []law, isTime bool) law {
	if i := slices.IndexFunc(ranked, func(l law) bool { return l.flaw == "" }); i >= 0 && s.n >= fewValues {
		return ranked[i]
	}
	l := law{family: random.Find("discrete"), args: slices.Concat(s.values, s.counts)}
	if distinct := len(s.values); distinct > 1 && (distinct > maxDiscrete || 5*distinct > len(s.sorted)) {
		l = law{family: random.Find("empirical"), args: percentiles(s, s.grid == 1 && !isTime)}
	}
	l.distance = distance(l, s)
	return l
}

// percentiles returns the arguments of an empirical distribution. It starts with a straight line from the least
// value to the greatest, and breaks the worst piece until all are close to the sample in chance and in mean.
func percentiles(s *sample, isRounded bool) []float64 {
	const mostPoints, chanceTolerance, meanShare = 60, 0.01, 0.001
	// With each value in the middle of its share, a line through all the points has the sample's mean.
	values := slices.Concat(s.sorted[:1], s.sorted, s.sorted[len(s.sorted)-1:])
	if isRounded {
		// Where draws will be rounded, equal values spread over all that rounds to them, or each would be a stair.
		spread := values[1:1]
		for i, x := range s.values {
			for j := range int(s.counts[i]) {
				spread = append(spread, min(s.max(), max(s.min(), x+(float64(j)+0.5)/s.counts[i]-0.5)))
			}
		}
	}
	level := func(i int) float64 { return min(1, max(0, (float64(i)-0.5)/s.n)) }
	size := s.average(s.values, math.Abs)
	flaw := func(from, to int) (badness float64, at int) {
		rise, run := values[to]-values[from], level(to)-level(from)
		farthest, area := 0.0, 0.0
		for i := from + 1; i < to && rise > 0; i++ {
			off := values[i] - values[from] - rise*(level(i)-level(from))/run
			if area += math.Abs(off) / s.n; math.Abs(off) > farthest {
				farthest, at = math.Abs(off), i
			}
		}
		if farthest == 0 {
			return 0, 0
		}
		return max(farthest/rise*run/max(chanceTolerance, 0.5/math.Sqrt(s.n)), area/size/max(meanShare, 0.05/math.Sqrt(s.n))), at
	}
	points := []int{0, len(values) - 1}
	for len(points) < mostPoints {
		worst, piece, at := 1.0, 0, 0
		for i := 1; i < len(points); i++ {
			if badness, where := flaw(points[i-1], points[i]); badness > worst {
				worst, piece, at = badness, i, where
			}
		}
		if piece == 0 {
			break
		}
		points = slices.Insert(points, piece, at)
	}
	args := make([]float64, 2*len(points))
	for i, point := range points {
		args[i], args[len(points)+i] = values[point], level(point)
	}
	return args
}
