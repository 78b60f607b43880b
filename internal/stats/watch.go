// This file holds Watch, which reads statistics stretch by stretch, and leaves the figures of the whole run as they are.
//
// A watch is a second registry, whose cells are taps on those of the first. A series hands its buffer to its taps
// before it folds it, and a level is only looked at when a stretch ends. So nothing is added to an observation's way.

package stats

import (
	"slices"

	"pacss/kernel"
)

// Watch follows some statistics of a registry, those to come included. The end of the warm-up means nothing to it.
type Watch struct {
	source *Registry
	wanted func(Identity) bool
	mirror Registry
	copies map[*Statistic]*Statistic
	series map[*Series]*seriesTap
	levels map[*Level]*levelTap
}

type seriesTap struct {
	Series
	fed int // how much of its source's buffer it has had
}

type levelTap struct {
	Level
	mark float64 // its source's area at the last look
}

// extremes is a watched level's least and greatest value since the warm-up, up to the last look, and its taps.
type extremes struct {
	min, max float64
	taps     []*levelTap
}

// NewWatch begins the first stretch now.
func NewWatch(r *Registry, wanted func(Identity) bool) *Watch {
	w := &Watch{source: r, wanted: wanted, copies: map[*Statistic]*Statistic{},
		series: map[*Series]*seriesTap{}, levels: map[*Level]*levelTap{}}
	w.mirror = Registry{clock: r.clock, perSecond: r.perSecond, start: r.clock.Now(), underWay: r.underWay}
	r.watches = append(r.watches, w)
	for _, s := range r.statistics {
		w.follow(s)
	}
	for _, s := range w.mirror.statistics {
		s.restart(w.mirror.start)
	}
	return w
}

// Watched returns what the watch follows so far. Later calls return the same ones first.
func (w *Watch) Watched() []*Statistic { return w.mirror.statistics }

// Take ends a stretch and begins the next, and returns a reading for each of Watched. The end may lie a tick ahead
// of the clock, once the present instant is over: the stretch then holds nothing of the instant at which it ends.
func (w *Watch) Take(end kernel.Time) []*Reading {
	for series := range w.series {
		series.feedTaps()
	}
	for level := range w.levels {
		w.source.look(level, end)
	}
	readings := make([]*Reading, len(w.mirror.statistics))
	for i, s := range w.mirror.statistics {
		readings[i] = s.readAt(end)
	}
	w.mirror.start = end
	for _, s := range w.mirror.statistics {
		s.restart(end)
	}
	return readings
}

// follow gives the copy of a statistic the cells that the original has gained.
func (w *Watch) follow(s *Statistic) {
	c := w.copies[s]
	if c == nil {
		if !w.wanted(s.Identity) {
			return
		}
		c = &Statistic{registry: &w.mirror}
		w.copies[s], w.mirror.statistics = c, append(w.mirror.statistics, c)
	}
	c.Identity, c.counts, c.unobserved = s.Identity, s.counts, s.unobserved
	for _, series := range s.series[len(c.series):] {
		c.series = append(c.series, w.tapSeries(series))
	}
	if s.Kind == KindLevel {
		c.levels = c.levels[:0] // a later one takes its place
	}
	for _, level := range s.levels[len(c.levels):] {
		c.levels = append(c.levels, w.tapLevel(level))
	}
	for _, level := range s.wholes[len(c.wholes):] {
		c.wholes = append(c.wholes, w.tapLevel(level))
	}
}

func (r *Registry) tellWatches(s *Statistic) {
	for _, w := range r.watches {
		w.follow(s)
	}
}

func (w *Watch) tapSeries(s *Series) *Series {
	if w.series[s] == nil {
		if s.folded == nil {
			s.folded = new(folded)
		}
		w.series[s] = &seriesTap{fed: len(s.pending)}
		s.folded.taps = append(s.folded.taps, w.series[s])
	}
	return &w.series[s].Series
}

func (s *Series) feedTaps() {
	for _, tap := range s.folded.taps {
		for _, x := range s.pending[tap.fed:] {
			tap.Add(x)
		}
		tap.fed = len(s.pending)
	}
}

// drainToTaps comes before the buffer is emptied.
func (s *Series) drainToTaps() {
	s.feedTaps()
	for _, tap := range s.folded.taps {
		tap.fed = 0
	}
}

func (w *Watch) tapLevel(l *Level) *Level {
	if w.levels[l] == nil {
		r := w.source
		if r.extremes[l] == nil {
			r.extremes[l] = &extremes{min: l.min, max: l.max}
		}
		r.look(l, r.clock.Now())
		tap := &levelTap{Level: Level{value: l.value, since: l.since}, mark: l.area}
		tap.forgetExtremes()
		w.levels[l], r.extremes[l].taps = tap, append(r.extremes[l].taps, tap)
	}
	return &w.levels[l].Level
}

// look brings a level's taps up to a time. It takes the extremes away, so that the level shows only those to come.
func (r *Registry) look(l *Level, at kernel.Time) {
	r.moveRamp(l, at)
	if at > l.since {
		l.min, l.max = min(l.min, l.value), max(l.max, l.value)
		l.area, l.since = l.areaAt(at), at
	}
	e := r.extremes[l]
	e.min, e.max = min(e.min, l.min), max(e.max, l.max)
	for _, tap := range e.taps {
		tap.min, tap.max = min(tap.min, l.min), max(tap.max, l.max)
		tap.value, tap.since, tap.area, tap.mark = l.value, l.since, tap.area+l.area-tap.mark, l.area
	}
	l.forgetExtremes()
}

// restartWatchedLevels comes before the levels forget the warm-up, which their taps must not.
func (r *Registry) restartWatchedLevels() {
	for l, e := range r.extremes {
		r.look(l, r.start)
		e.min, e.max = l.min, l.max
		for _, tap := range e.taps {
			tap.mark = l.area - l.areaAt(r.start) // not 0 if a stretch has just ended a tick ahead
		}
	}
}

// Joined returns the reading of two stretches, the second straight after the first.
func Joined(first, second *Reading) *Reading {
	joined := Copied(first)
	joined.Pool(second)
	joined.final, joined.runs = second.final, max(first.runs, second.runs)
	return joined
}

// Copied returns a reading that can be pooled with others without changing the original.
func Copied(r *Reading) *Reading {
	copied := *r
	copied.tallies, copied.exact = slices.Clip(r.tallies), slices.Clone(r.exact)
	return &copied
}
