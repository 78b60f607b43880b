// This file holds Statistic, the cells under one name, and the metrics that are read from it.

package stats

import (
	"math"

	"pacss/kernel"
)

// Kind is the way in which a statistic is read from its cells.
type Kind uint8

// The kinds, after the Registry's methods.
const (
	KindSeries Kind = iota
	KindLevel
	KindCount
	KindRate
	KindRatio
	KindArea
	KindLoss
)

// Aspect is one of the metrics of a statistic.
type Aspect struct {
	Suffix string  // what follows the statistic's name: ".mean", or "" if it has one metric
	P      float64 // for a quantile, its probability
}

var (
	seriesAspects = []Aspect{{".count", 0}, {".mean", 0}, {".sd", 0}, {".min", 0}, {".max", 0},
		{".p50", 0.5}, {".p90", 0.9}, {".p95", 0.95}, {".p99", 0.99}, {".p999", 0.999}}
	levelAspects = []Aspect{{".mean", 0}, {".min", 0}, {".max", 0}, {".final", 0}}
	soleAspect   = []Aspect{{}}
)

// Aspects lists the metrics of a statistic of this kind.
func (k Kind) Aspects() []Aspect {
	switch k {
	case KindSeries:
		return seriesAspects
	case KindLevel:
		return levelAspects
	default:
		return soleAspect
	}
}

// Identity says what a statistic is of.
type Identity struct {
	Name  string
	Owner Owner
	Field string
	Kind  Kind
	Unit  Unit
}

// Statistic is the cells registered under one name.
type Statistic struct {
	Identity
	registry       *Registry
	namesake       *Statistic // of another kind
	series         []*Series
	levels, wholes []*Level
	counts         []*Count
	discounted     int64 // what the counts had reached at the end of the warm-up
	passing
}

// Totals is a pair of sums whose quotient is a statistic's mean: observations over their number, or an area or a
// count over seconds (for a ratio, over another area). Totals of adjacent periods add up.
type Totals struct{ Amount, Weight float64 }

// Plus returns the totals of two periods together.
func (t Totals) Plus(u Totals) Totals { return Totals{t.Amount + u.Amount, t.Weight + u.Weight} }

// Minus returns what was added since u.
func (t Totals) Minus(u Totals) Totals { return Totals{t.Amount - u.Amount, t.Weight - u.Weight} }

// Mean is NaN if there is no weight.
func (t Totals) Mean() float64 {
	if t.Weight <= 0 {
		return math.NaN()
	}
	return t.Amount / t.Weight
}

// Cells returns how many cells are pooled, which is what reading costs.
func (s *Statistic) Cells() int { return len(s.series) + len(s.levels) + len(s.counts) }

// Totals returns the sums since the warm-up.
func (s *Statistic) Totals() Totals { return s.totalsAt(s.registry.clock.Now()) }

func (s *Statistic) totalsAt(now kernel.Time) Totals {
	r := s.registry
	elapsed := r.Seconds(float64(now - r.start))
	switch s.Kind {
	case KindSeries:
		sum := 0.0
		for _, series := range s.series {
			sum += series.Sum()
		}
		return Totals{sum, float64(s.events())}
	case KindCount, KindRate:
		return Totals{float64(s.events()), elapsed}
	case KindLoss:
		return s.lossTotals()
	case KindRatio:
		return Totals{r.Seconds(area(s.levels, now)), r.Seconds(area(s.wholes, now))}
	default:
		for _, l := range s.levels {
			r.moveRamp(l, now)
		}
		return Totals{r.Seconds(area(s.levels, now)), elapsed}
	}
}

// Read returns all that the statistic's metrics are worked out from.
func (s *Statistic) Read() *Reading { return s.readAt(s.registry.clock.Now()) }

func (s *Statistic) readAt(now kernel.Time) *Reading {
	reading := &Reading{Kind: s.Kind, Totals: s.totalsAt(now), runs: 1}
	reading.Totals.Weight += float64(s.underWay() - s.underWayBefore)
	if s.Kind == KindSeries {
		reading.Summary = s.registry.summarize(s.series)
	} else if s.Kind == KindLevel && len(s.levels) > 0 {
		l := s.levels[0]
		reading.Min, reading.Max, reading.final = min(l.min, l.value), max(l.max, l.value), l.value
		if e := s.registry.extremes[l]; e != nil {
			reading.Min, reading.Max = min(reading.Min, e.min), max(reading.Max, e.max)
		}
	}
	return reading
}

func (s *Statistic) addSeries(series *Series) {
	s.series = appendCell(s.series, series)
	s.registry.tellWatches(s)
}

func (s *Statistic) addCount(count *Count) {
	s.counts = appendCell(s.counts, count)
	s.registry.tellWatches(s)
}

func (s *Statistic) events() int64 {
	n := sumOf(s.counts) - s.discounted
	for _, series := range s.series {
		n += series.Len()
	}
	return n
}

func (s *Statistic) restart(now kernel.Time) {
	for _, series := range s.series {
		series.restart()
	}
	s.discounted += s.events()
	s.unobservedBefore, s.underWayBefore = sumOf(s.unobserved), s.underWay()
	for _, levels := range [...][]*Level{s.levels, s.wholes} {
		for _, l := range levels {
			l.since, l.area = now, 0
			l.forgetExtremes()
		}
	}
}

func area(levels []*Level, now kernel.Time) float64 {
	sum := 0.0
	for _, l := range levels {
		sum += l.areaAt(now)
	}
	return sum
}

// Reading is the state of a statistic at one moment, or of the same statistic in several replications.
type Reading struct {
	Summary // of a series; for a level, only Min and Max
	Kind    Kind
	Totals  Totals
	final   float64
	runs    float64
}

// Unobserved returns the reading of replications in which a statistic never came to be registered.
func Unobserved(kind Kind, weight float64, runs int) *Reading {
	return &Reading{Kind: kind, Totals: Totals{Weight: weight}, runs: float64(runs)}
}

// Final returns the last value of a level.
func (r *Reading) Final() float64 { return r.final / r.runs }

// Pool adds the reading of another replication. Observations and time are pooled, extremes are those of any
// replication, and counts, areas and final values become the mean of a replication.
func (r *Reading) Pool(other *Reading) {
	r.Totals = r.Totals.Plus(other.Totals)
	r.final += other.final
	r.runs += other.runs
	if r.Kind == KindLevel {
		r.Min, r.Max = min(r.Min, other.Min), max(r.Max, other.Max)
	} else {
		r.Merge(&other.Summary)
	}
}

// Value returns one metric, or NaN if nothing was observed.
func (r *Reading) Value(aspect Aspect) float64 {
	switch {
	case r.Kind == KindCount || r.Kind == KindArea:
		return r.Totals.Amount / r.runs
	case r.Kind == KindRate || r.Kind == KindRatio || r.Kind == KindLoss:
		return r.Totals.Mean()
	case aspect.Suffix == ".count":
		return float64(r.N) / r.runs
	case r.Kind == KindSeries && r.N == 0:
		return math.NaN()
	}
	switch aspect.Suffix {
	case ".mean":
		return r.clamp(r.Totals.Mean())
	case ".sd":
		return r.SD()
	case ".min":
		return r.Min
	case ".max":
		return r.Max
	case ".final":
		return r.Final()
	}
	return r.Quantile(aspect.P)
}
