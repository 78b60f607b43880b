// This file cuts a run into slices, and keeps what some of its statistics gained in each.
//
// Slices end on a grid of equal times or, where the run's length is unknown, of equal numbers of events. Whenever
// there are maxSlices, the grid's width doubles and neighbours merge, so memory is bounded and cuts become rare.

package experiment

import (
	"math"
	"slices"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

const (
	minSlices = 128
	maxSlices = 2 * minSlices
	never     = math.MaxInt64 // as a number of events
)

type slicer struct {
	run      model.Run
	byEvents bool
	origin   int64 // in ticks or events, as is width
	width    float64
	start    kernel.Time
	cells    []int64       // for each slice, its place on the grid
	ends     []kernel.Time // for each slice
	tracks   []*track
	chooser  *chooser
	known    int // how many of the registry's statistics the chooser has seen
}

// track is the course of one statistic.
type track struct {
	*stats.Statistic
	course
	mark   stats.Totals // at the last cut
	cutter *stats.TailCutter
}

// course is what a statistic gained in each slice.
type course struct {
	totals []stats.Totals
	tails  []stats.Tail // nil if its quantiles are not followed
}

// newSlicer begins at the present moment. With an end it cuts by time, and otherwise after so many events.
func newSlicer(run model.Run, c *chooser, end kernel.Time, events int64) *slicer {
	s := &slicer{run: run, chooser: c, start: run.Now(), byEvents: end == kernel.Never}
	if s.byEvents {
		s.origin, s.width = run.Events(), float64(events)
	} else {
		s.origin, s.width = int64(s.start), float64(max(1, end-s.start))/minSlices
	}
	return s
}

// covered returns the number of widths since the origin.
func (s *slicer) covered() float64 {
	position := int64(s.run.Now())
	if s.byEvents {
		position = s.run.Events()
	}
	return float64(position-s.origin)/s.width + 1e-9
}

// next returns the time, or the number of events, at which the open slice should end.
func (s *slicer) next() (kernel.Time, int64) {
	position := int64(never)
	if offset := math.Ceil((math.Floor(s.covered()) + 1) * s.width); offset < float64(never-s.origin) {
		position = s.origin + int64(offset)
	}
	if s.byEvents {
		return kernel.Never, position
	}
	return kernel.Time(position), never
}

// cutIfDue ends the open slice if the run has reached a further line of the grid.
func (s *slicer) cutIfDue() {
	last := int64(0)
	if len(s.cells) > 0 {
		last = s.cells[len(s.cells)-1]
	}
	if s.covered() < float64(last+1) || s.run.Now() == s.lastEnd() {
		return
	}
	for s.covered() >= maxSlices+1 {
		s.widen()
	}
	s.discover()
	s.cells, s.ends = append(s.cells, int64(s.covered())), append(s.ends, s.run.Now())
	for _, t := range s.tracks {
		t.cut()
	}
	if s.covered() >= maxSlices {
		s.widen()
	}
}

func (s *slicer) lastEnd() kernel.Time {
	if len(s.ends) == 0 {
		return s.start
	}
	return s.ends[len(s.ends)-1]
}

// widen doubles the grid's width, and merges the slices that then share a cell.
func (s *slicer) widen() {
	s.width *= 2
	for i := range s.cells {
		s.cells[i] = (s.cells[i] + 1) / 2
	}
	joins := func(i int) bool { return i > 0 && s.cells[i] == s.cells[i-1] }
	for _, t := range s.tracks {
		t.merge(joins)
	}
	s.ends = mergeNeighbours(s.ends, joins, func(_, later kernel.Time) kernel.Time { return later })
	s.cells = slices.Compact(s.cells)
}

// refine narrows the grid, before its first cut, until the run is about to reach the first line.
func (s *slicer) refine() {
	for !s.byEvents && len(s.cells) == 0 && s.run.Now() > s.start && s.covered() < 0.5 {
		s.width /= 2
	}
}

// discover starts tracks for statistics that were registered since the last cut. They were idle until then.
func (s *slicer) discover() {
	all := s.run.Stats().Statistics()
	for _, choice := range s.chooser.choose(all[s.known:]) {
		t := &track{Statistic: choice.Statistic, course: course{totals: make([]stats.Totals, len(s.ends))}}
		if choice.quantiles {
			t.cutter, t.tails = &stats.TailCutter{}, make([]stats.Tail, len(s.ends))
		}
		if measured := s.run.Now() - s.run.Stats().Start(); isTimed(t.Identity) && measured > 0 {
			perTick, from := t.Totals().Weight/float64(measured), s.start
			for i, end := range s.ends {
				t.totals[i].Weight, from = perTick*float64(end-from), end
			}
			t.mark.Weight = perTick * float64(s.lastEnd()-s.run.Stats().Start())
		}
		s.tracks = append(s.tracks, t)
	}
	s.known = len(all)
}

// preview returns a slicer to read from, which may discover statistics without changing s.
func (s *slicer) preview() *slicer {
	if s == nil {
		return nil
	}
	copied, chooser := *s, *s.chooser
	copied.tracks, copied.chooser = slices.Clip(s.tracks), &chooser
	return &copied
}

// beforeRestart keeps the open slice's gains, which the registry is about to forget.
func (s *slicer) beforeRestart() {
	s.discover()
	for _, t := range s.tracks {
		t.mark = t.mark.Minus(t.Totals())
	}
}

// view returns a track's course up to this moment. An open slice that is short counts as a part of the last.
func (s *slicer) view(t *track, withTails bool) course {
	c := course{totals: append(slices.Clone(t.totals), t.Totals().Minus(t.mark))}
	if withTails && t.cutter != nil {
		c.tails = append(slices.Clone(t.tails), t.cutter.Peek(t.Statistic))
	}
	if n := len(s.cells); n > 0 && s.covered()-float64(s.cells[n-1]) < 0.5 {
		c.merge(func(i int) bool { return i == n })
	}
	return c
}

// viewEnds returns the times at which the slices of a view end.
func (s *slicer) viewEnds(c course) []kernel.Time {
	return append(slices.Clone(s.ends[:len(c.totals)-1]), s.run.Now())
}

// gains returns what a count, an area or a series' number grew by in each slice of a view, over the slice's share of
// the time. So their mean is the total. It is nil for any other statistic.
func (s *slicer) gains(t *track, c course) []stats.Totals {
	if t.Kind != stats.KindSeries && isAverage(t.Identity) {
		return nil
	}
	gains, from := make([]stats.Totals, len(c.totals)), s.start
	for i, end := range s.viewEnds(c) {
		gains[i] = stats.Totals{Amount: c.totals[i].Amount, Weight: float64(end-from) / float64(max(1, s.run.Now()-s.start))}
		if t.Kind == stats.KindSeries {
			gains[i].Amount = c.totals[i].Weight
		}
		from = end
	}
	return gains
}

func (t *track) cut() {
	totals := t.Totals()
	gain := totals.Minus(t.mark)
	t.totals, t.mark = append(t.totals, gain), totals
	if t.cutter != nil {
		var tail stats.Tail
		if gain.Weight > 0 {
			tail = t.cutter.Cut(t.Statistic)
		}
		t.tails = append(t.tails, tail)
	}
}

func (c *course) merge(joins func(i int) bool) {
	c.totals = mergeNeighbours(c.totals, joins, stats.Totals.Plus)
	c.tails = mergeNeighbours(c.tails, joins, stats.Tail.Plus)
}

// mergeNeighbours adds, in place, each item for which joins is true to the one before it.
func mergeNeighbours[T any](items []T, joins func(i int) bool, plus func(a, b T) T) []T {
	merged := items[:0]
	for i, item := range items {
		if last := len(merged) - 1; joins(i) {
			merged[last] = plus(merged[last], item)
		} else {
			merged = append(merged, item)
		}
	}
	return merged
}
