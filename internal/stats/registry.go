// This file holds the Registry, which gives cells their metric names.

package stats

import (
	"math"
	"strings"

	"pacss/kernel"
)

// Unit is the unit of a series.
type Unit uint8

// The units.
const (
	Plain Unit = iota
	Seconds
)

// Owner is the thing that a statistic describes.
type Owner struct {
	Name  string // in full: web[2].cpu
	Kind  string // the declaring word, or "run"
	Class string // a class or a command, or ""
	Group bool   // a whole array
}

// Label is the start of the names of the owner's metrics.
func (o Owner) Label() string {
	if o.Class == "" {
		return o.Name
	}
	return o.Name + "[" + o.Class + "]"
}

// Visit links the response time of an origin to its visits to one resource.
type Visit struct {
	Origin, Resource string
	Wait, Response   *Series // Response is nil where there is only waiting
}

// Registry holds the statistics of one run. A statistic is named by its owner's label and its field. Cells given
// under one name are pooled, one cell may have several names, and a nil cell only declares the name.
// Reading never changes what is read later.
type Registry struct {
	clock      *kernel.Scheduler
	perSecond  float64 // ticks
	start      kernel.Time
	statistics []*Statistic
	byName     map[string]*Statistic
	visits     []Visit
	underWay   func(Owner) int64
	watches    []*Watch
	extremes   map[*Level]*extremes // of the watched levels
	ramps      map[*Level]*Ramp
	summarizer
}

// NewRegistry returns an empty registry for a clock whose tick lasts so many seconds.
func NewRegistry(clock *kernel.Scheduler, tick float64) *Registry {
	return &Registry{clock: clock, perSecond: TicksPerSecond(tick), byName: map[string]*Statistic{}, extremes: map[*Level]*extremes{}}
}

// Series registers observations: .count .mean .sd .min .max and the percentiles.
func (r *Registry) Series(o Owner, field string, u Unit, s *Series) {
	statistic := r.declare(o, field, KindSeries)
	statistic.Unit = u
	statistic.addSeries(s)
}

// Rate registers the number of a series' observations a second.
func (r *Registry) Rate(o Owner, field string, s *Series) { r.declare(o, field, KindRate).addSeries(s) }

// CountOf registers the number of a series' observations.
func (r *Registry) CountOf(o Owner, field string, s *Series) {
	r.declare(o, field, KindCount).addSeries(s)
}

// Count registers the growth of a count since the warm-up.
func (r *Registry) Count(o Owner, field string, c *Count) { r.declare(o, field, KindCount).addCount(c) }

// CountRate registers the growth of a count a second.
func (r *Registry) CountRate(o Owner, field string, c *Count) {
	r.declare(o, field, KindRate).addCount(c)
}

// Level registers a level: .mean .min .max .final. A name has one level, the latest given.
func (r *Registry) Level(o Owner, field string, l *Level) {
	s := r.declare(o, field, KindLevel)
	if l == nil {
		return
	}
	s.levels = append(s.levels[:0], l)
	if r.clock.Now() == r.start {
		l.forgetExtremes()
		if e := r.extremes[l]; e != nil {
			e.min, e.max = l.min, l.max
		}
	}
	r.tellWatches(s)
}

// Ratio registers the area of one level over that of another.
func (r *Registry) Ratio(o Owner, field string, part, whole *Level) {
	s := r.declare(o, field, KindRatio)
	s.levels, s.wholes = appendCell(s.levels, part), appendCell(s.wholes, whole)
	r.tellWatches(s)
}

// Area registers the area of a level, in seconds.
func (r *Registry) Area(o Owner, field string, l *Level) {
	s := r.declare(o, field, KindArea)
	s.Unit, s.levels = Seconds, appendCell(s.levels, l)
	r.tellWatches(s)
}

// Visit records that the time in wait and response is a part of origin+".response".
func (r *Registry) Visit(origin, resource string, wait, response *Series) {
	r.visits = append(r.visits, Visit{origin, resource, wait, response})
}

func (r *Registry) declare(o Owner, field string, kind Kind) *Statistic {
	name := o.Label()
	if field != "" {
		name += "." + field
	}
	first := r.byName[name]
	for s := first; s != nil; s = s.namesake {
		if s.Kind == kind {
			return s
		}
	}
	s := &Statistic{Identity: Identity{Name: name, Owner: o, Field: field, Kind: kind}, registry: r, namesake: first}
	r.byName[name] = s
	r.statistics = append(r.statistics, s)
	return s
}

func appendCell[T any](cells []*T, cell *T) []*T {
	if cell == nil {
		return cells
	}
	return append(cells, cell)
}

// Statistics returns all statistics in the order of their registration. Later calls return the same ones first.
func (r *Registry) Statistics() []*Statistic { return r.statistics }

// Visits returns what Visit was given.
func (r *Registry) Visits() []Visit { return r.visits }

// Start returns the time of the last Restart, or 0.
func (r *Registry) Start() kernel.Time { return r.start }

// Seconds converts ticks.
func (r *Registry) Seconds(ticks float64) float64 { return ticks / r.perSecond }

// TicksPerSecond returns the inverse of a tick, whole if it should be: 1e9 is exact, and 1e-9 has no binary form.
func TicksPerSecond(tick float64) float64 {
	if whole := math.Round(1 / tick); math.Abs(whole*tick-1) < 1e-9 {
		return whole
	}
	return 1 / tick
}

// Ticks converts seconds. What is beyond the clock's range is kernel.Never.
func Ticks(seconds, perSecond float64) kernel.Time {
	if ticks := math.Round(seconds * perSecond); ticks < float64(kernel.Never) {
		return kernel.Time(ticks)
	}
	return kernel.Never
}

// Restart forgets all that was observed so far: it ends the warm-up.
func (r *Registry) Restart() {
	r.start = r.clock.Now()
	r.restartRamps()
	r.restartWatchedLevels()
	for _, s := range r.statistics {
		s.restart(r.start)
	}
	for _, visit := range r.visits {
		for _, series := range [...]*Series{visit.Wait, visit.Response} {
			if series != nil {
				series.restart()
			}
		}
	}
}

// Find returns the statistic behind a metric, and which of its aspects the metric is.
func (r *Registry) Find(metric string) (*Statistic, Aspect, bool) {
	if s, aspect, ok := r.find(metric, ""); ok {
		return s, aspect, true
	}
	if dot := strings.LastIndexByte(metric, '.'); dot >= 0 {
		return r.find(metric[:dot], metric[dot:])
	}
	return nil, Aspect{}, false
}

func (r *Registry) find(name, suffix string) (*Statistic, Aspect, bool) {
	for s := r.byName[name]; s != nil; s = s.namesake {
		for _, aspect := range s.Kind.Aspects() {
			if aspect.Suffix == suffix {
				return s, aspect, true
			}
		}
	}
	return nil, Aspect{}, false
}

// Has reports whether a metric is registered.
func (r *Registry) Has(metric string) bool {
	_, _, ok := r.Find(metric)
	return ok
}

// Names returns the names of all metrics, in the order of their registration.
func (r *Registry) Names() []string {
	var names []string
	for _, s := range r.statistics {
		for _, aspect := range s.Kind.Aspects() {
			names = append(names, s.Name+aspect.Suffix)
		}
	}
	return names
}

// Value returns a metric's value so far, or false if there is no such metric or nothing was observed.
func (r *Registry) Value(metric string) (float64, bool) {
	s, aspect, ok := r.Find(metric)
	if !ok {
		return 0, false
	}
	if value := s.Read().Value(aspect); !math.IsNaN(value) {
		return value, true
	}
	return 0, false
}
