// This file answers highest, lowest and during from the pooled windows.

package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/kernel"
)

// fewestBeyond is how many observations must be expected beyond a percentile for the greatest one to bound it:
// the chance of none is then 2.5%.
const fewestBeyond = 3.7

func (s *sheet) answerOverTime(r *record, p *windowPool, sheets []*sheet) {
	var strict []*sheet
	for _, q := range model.QuestionsOf(r.net).OverTime {
		if warmup := r.run.Stats().Start(); q.Function == model.During && r.ticksOf(q.From) < warmup {
			s.Metrics[q.Name] = result.Metric{Value: math.NaN()}
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s: %s has no value, since the warm-up lasted until %s; give a fixed warmup=, or a later start",
				model.PlaceOf(q.Span), q.Name, readable.Duration(r.seconds(warmup))))
			continue
		}
		if q.Function == model.During {
			joined := p.joined(r.ticksOf(q.From), r.ticksOf(q.To), r.plan)
			s.enter(q, p.sheetOf(joined, r.plan, s.doubt))
			continue
		}
		if strict == nil {
			plan := *r.plan
			plan.Confidence = 1 - (1-r.Confidence)/float64(max(1, len(p.windows)))
			for _, w := range p.windows {
				strict = append(strict, p.sheetOf(p.required(w, r.plan), &plan, s.doubt))
			}
		}
		s.addExtreme(q, sheets, strict)
	}
}

// enter takes a question's answer from another sheet.
func (s *sheet) enter(q model.OverTime, from *sheet) {
	metric, ok := from.Metrics[q.Metric]
	if !ok {
		metric.Value = math.NaN()
	}
	s.Metrics[q.Name], s.fixed[q.Name] = metric, from.fixed[q.Metric]
}

// required returns a window with only the statistics that the model's questions need.
func (p *windowPool) required(w *pooledWindow, plan *plan) *pooledWindow {
	owners := map[stats.Owner]bool{}
	for _, id := range p.statistics {
		owners[id.Owner] = owners[id.Owner] || plan.requirements[id.Name]
	}
	narrowed := *w
	narrowed.cells = slices.Clone(w.cells)
	for place := range narrowed.cells {
		if !owners[p.statistics[place].Owner] {
			narrowed.cells[place] = nil
		}
	}
	return &narrowed
}

// joined returns the windows between two times as one.
func (p *windowPool) joined(from, to kernel.Time, plan *plan) *pooledWindow {
	whole := &pooledWindow{cells: make([]*windowCell, len(p.statistics))}
	for _, w := range p.windows {
		if w.start < from || w.end > to {
			continue
		}
		whole.seconds = sums(whole.seconds, w.seconds, func(a, b float64) float64 { return a + b })
		for place, c := range p.required(w, plan).cells {
			earlier := whole.cells[place]
			if c == nil || earlier == nil {
				whole.cells[place] = cmp.Or(c, earlier)
				continue
			}
			whole.cells[place] = &windowCell{stats.Joined(earlier.reading, c.reading), max(earlier.runs, c.runs),
				course{sums(earlier.totals, c.totals, stats.Totals.Plus), sums(earlier.tails, c.tails, stats.Tail.Plus)}, c.finals}
		}
	}
	return whole
}

// sums adds two lists item by item.
func sums[T any](a, b []T, plus func(T, T) T) []T {
	sum := grown(slices.Clone(a), len(b))
	for i, item := range b {
		sum[i] = plus(sum[i], item)
	}
	return sum
}

// addExtreme answers highest, and lowest as its mirror image.
//
// The highest of many estimates is too high, since it is also the luckiest. So the truth is only known to reach the
// highest of the lower ends if those all hold at once, and they come from the strict sheets, which share the risk among
// the windows. The upper end needs no such care: it is enough that it holds for the window that truly is the highest.
func (s *sheet) addExtreme(q model.OverTime, sheets, strict []*sheet) {
	sign := 1.0
	if q.Function == model.Lowest {
		sign = -1
	}
	found := result.Metric{Value: math.Inf(-1)}
	near, far, fixed := math.Inf(-1), math.Inf(-1), true
	for i, window := range sheets {
		m, ok := window.Metrics[q.Metric]
		if !ok || math.IsNaN(m.Value) {
			continue
		}
		found.Value, found.Unit, fixed = max(found.Value, sign*m.Value), m.Unit, fixed && window.fixed[q.Metric]
		outer, ok := window.endOf(q.Metric, sign)
		if !ok {
			far, found.Note = math.Inf(1), cmp.Or(found.Note, m.Note)
		}
		far = max(far, sign*outer)
		if inner, ok := strict[i].endOf(q.Metric, -sign); ok {
			near = max(near, sign*inner)
		}
	}
	found.Value *= sign
	switch {
	case math.IsInf(found.Value, 0):
		found.Value = math.NaN()
	case math.IsInf(near, 0) || math.IsInf(far, 0):
	case near == far:
		found.Note = string(stats.Constant)
	default:
		found.Interval = &result.Interval{Low: min(sign*near, sign*far), High: max(sign*near, sign*far)}
	}
	s.Metrics[q.Name], s.fixed[q.Name] = found, fixed
}

// endOf returns the upper end of a window's metric for a sign of 1, and the lower for -1. A quiet window often has too
// little for an interval, and must not rob the whole day of one, so there the most that was seen stands in.
func (s *sheet) endOf(name string, sign float64) (end float64, ok bool) {
	m := s.Metrics[name]
	span := m.Interval
	switch {
	case span != nil:
	case m.Note == string(stats.Constant) || s.fixed[name]:
		return m.Value, true
	case s.ranges[name] == nil:
		return 0, false
	default:
		span = s.ranges[name]
	}
	if sign > 0 {
		return span.High, true
	}
	return span.Low, true
}

// noteRange keeps the range of what was seen, for a required mean or percentile that too few slices have a part in.
func (s *sheet) noteRange(name string, metric result.Metric, m measurement, p float64) {
	sparse := metric.Note == string(stats.Sparse) || metric.Note == string(stats.ThinTail)
	enough := float64(m.reading.N)*(1-p) >= fewestBeyond || m.Kind == stats.KindLevel
	if s.required[name] && sparse && enough {
		s.ranges[name] = &result.Interval{Low: m.reading.Min, High: m.reading.Max}
	}
}
