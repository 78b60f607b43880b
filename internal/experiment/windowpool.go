// This file pools the windows of replications, and works out each window's metrics and their intervals.

package experiment

import (
	"maps"
	"math"
	"slices"

	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/internal/verdict"
	"pacss/kernel"
)

const (
	// Replications are dealt out to so many groups, whose scatter gives the intervals, so that memory is bounded.
	windowGroups = 32
	// maxWindowedTails bounds the windows times the series whose percentiles get intervals. Required ones always do.
	maxWindowedTails = 15_000

	doubtOneRun stats.Doubt = "one run has one value for each window; use --replications"
)

type windowPool struct {
	statistics []stats.Identity
	places     map[stats.Identity]int
	withTails  []bool // by place
	chooser    *chooser
	windows    []*pooledWindow
	runs       int
}

type pooledWindow struct {
	start, end kernel.Time
	seconds    []float64     // by group; runs that have ended add none
	cells      []*windowCell // by place; nil for a statistic that no run had by then
}

// windowCell is one statistic in one window. Its lists go by group.
type windowCell struct {
	reading *stats.Reading
	runs    int
	course
	finals []float64 // of a level
}

func (p *windowPool) add(r *record) {
	if p.places == nil {
		p.places = map[stats.Identity]int{}
		p.chooser = r.chooser(everything, math.MaxInt, maxWindowedTails/max(1, len(r.timeline.stretches)))
	}
	watched, group := r.timeline.watch.Watched(), p.runs%windowGroups
	p.discover(watched)
	for n, s := range r.timeline.stretches {
		if n == len(p.windows) {
			p.windows = append(p.windows, &pooledWindow{start: s.start})
		}
		w := p.windows[n]
		w.end, w.seconds, w.cells = max(w.end, s.end), grown(w.seconds, group+1), grown(w.cells, len(p.statistics))
		w.seconds[group] += r.seconds(s.end - s.start)
		for i, reading := range s.readings {
			place := p.places[watched[i].Identity]
			if w.cells[place] == nil {
				w.cells[place] = new(windowCell)
			}
			w.cells[place].add(reading, group, p.withTails[place])
		}
	}
	p.runs++
	r.timeline = nil // its readings are the pool's now
}

func (p *windowPool) discover(watched []*stats.Statistic) {
	found := slices.DeleteFunc(slices.Clone(watched), func(s *stats.Statistic) bool { _, known := p.places[s.Identity]; return known })
	for _, choice := range p.chooser.choose(found) {
		p.places[choice.Identity], p.statistics = len(p.statistics), append(p.statistics, choice.Identity)
		p.withTails = append(p.withTails, choice.quantiles || choice.Kind == stats.KindSeries && p.chooser.required[choice.Name])
	}
}

// grown pads a list with zeros to at least a length.
func grown[T any](list []T, length int) []T {
	return append(list, make([]T, max(0, length-len(list)))...)
}

func (c *windowCell) add(reading *stats.Reading, group int, withTails bool) {
	c.totals = grown(c.totals, group+1)
	c.totals[group] = c.totals[group].Plus(reading.Totals)
	if withTails {
		c.tails = grown(c.tails, group+1)
		c.tails[group] = c.tails[group].Plus(reading.Tail())
	}
	if reading.Kind == stats.KindLevel {
		c.finals = grown(c.finals, group+1)
		c.finals[group] += reading.Final()
	}
	c.runs++
	if c.reading == nil {
		c.reading = reading
	} else {
		c.reading.Pool(reading)
	}
}

// measure allows for the runs that had not met the statistic by then, or had ended.
func (p *windowPool) measure(w *pooledWindow, place int) measurement {
	id, c, groups := p.statistics[place], w.cells[place], min(p.runs, windowGroups)
	m := measurement{Identity: id, reading: stats.Copied(c.reading), ends: make([]stats.Totals, groups)}
	m.totals = grown(slices.Clone(c.totals), groups)
	if c.tails != nil {
		m.tails = grown(slices.Clip(c.tails), groups)
	}
	seconds, finals := grown(slices.Clip(w.seconds), groups), grown(slices.Clip(c.finals), groups)
	for g := range groups {
		runs := (p.runs - g + windowGroups - 1) / windowGroups
		m.ends[g] = stats.Totals{Amount: m.totals[g].Amount, Weight: float64(runs)}
		switch id.Kind {
		case stats.KindSeries:
			m.ends[g].Amount = m.totals[g].Weight
		case stats.KindLevel:
			m.ends[g].Amount = finals[g]
		case stats.KindRate:
			m.totals[g].Weight = seconds[g]
		default:
		}
	}
	if missing := p.runs - c.runs; missing > 0 && id.Kind != stats.KindLevel {
		m.reading.Pool(stats.Unobserved(id.Kind, stats.Sum(m.totals).Weight-m.reading.Totals.Weight, missing))
	}
	if p.runs == 1 {
		m.doubt = doubtOneRun
	}
	return m
}

// sheetOf works out the metrics of a window, the derived ones included, by a plan.
func (p *windowPool) sheetOf(w *pooledWindow, plan *plan, doubt stats.Doubt) *sheet {
	s := plan.newSheet(Replications, len(w.cells))
	s.brief, s.ofWindow, s.Replications = true, true, p.runs
	for place, c := range w.cells {
		if c == nil {
			continue
		}
		m := p.measure(w, place)
		if doubt != "" {
			m.doubt = doubt
		}
		s.add(m)
	}
	s.boundRarities()
	verdict.Derive(plan.net, s.Metrics, verdict.Evidence{Errors: s.errors, Estimator: s.estimator, Fixed: s.fixed})
	return s
}

// addWindows enters the windows in a result, with what the model asks of them.
func (s *sheet) addWindows(r *record, p *windowPool) {
	sheets := make([]*sheet, len(p.windows))
	for i, w := range p.windows {
		sheets[i] = p.sheetOf(w, r.plan, s.doubt)
	}
	s.answerOverTime(r, p, sheets)
	if s.brief {
		return
	}
	for i, w := range p.windows {
		metrics := sheets[i].Metrics
		maps.DeleteFunc(metrics, func(_ string, m result.Metric) bool { return math.IsNaN(m.Value) })
		for name, m := range metrics {
			m.Note = "" // it would be most of the result
			metrics[name] = m
		}
		s.Windows = append(s.Windows, result.Window{Start: r.seconds(w.start), End: r.seconds(w.end), Metrics: metrics})
	}
}
