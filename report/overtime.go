// This file makes the section that shows a run over time: charts on one time axis, or a line of marks for each metric.

package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

const (
	maxMarks = 24  // in a line of a brief report
	logRatio = 100 // of the highest time to the lowest, beyond which they get a logarithmic scale
	farBound = 10  // a bound so many times the highest value would flatten the curves
)

// clock spans the windows, or else the whole run.
func (v *view) clock() clock {
	if len(v.Windows) > 1 {
		return clock{v.Windows[0].Start, v.Windows[len(v.Windows)-1].End}
	}
	return clock{0, v.Metrics["run.end"].Value}
}

func (b *board) section() section {
	s := section{Title: "Over time"}
	span := b.clock()
	if !(span.to > span.from) || !drawable(span.to) {
		b.panels = nil
	}
	switch {
	case len(b.panels) == 0:
	case b.full:
		s.Intro = b.intro()
		s.Panels = readable.Each(b.panels, b.figure)
	default:
		s.Tables = []table{b.markTable()}
	}
	s.Tables = append(s.Tables, b.answerTable())
	s.Note = strings.Join(b.notes, " ")
	return s
}

// intro says what the courses are made of.
func (b *board) intro() string {
	if len(b.Windows) <= 1 {
		text := "These are means over slices of the run."
		if b.Replications > 1 {
			text = "These are means over slices of the first replication."
		}
		if b.Metrics["run.warmup"].Value > 0 && b.full {
			text += " The warm-up is shaded amber."
		}
		return text + b.clock().reading() + " With several windows (window=), a report also has the load, percentiles, losses, utilization and servers."
	}
	text := readable.Plural(len(b.Windows), "window") + " of " + readable.Duration(b.windowLength())
	switch {
	case b.Replications <= 1:
		text += ", from one run, so without intervals."
	case b.full:
		text += fmt.Sprintf(", pooled over %d replications. Bands are confidence intervals, where a window has one.", b.Replications)
	default:
		text += fmt.Sprintf(", pooled over %d replications.", b.Replications)
	}
	return text + b.clock().reading()
}

// windowLength passes over the first and the last, which may be cut short.
func (v *view) windowLength() (longest float64) {
	for _, w := range v.Windows {
		longest = max(longest, w.End-w.Start)
	}
	return longest
}

func (b *board) figure(p panel) figure {
	first := p.courses[0]
	f := figure{Title: p.title, X: axis{Clock: b.clock()}, Y: axis{Unit: first.unit, Share: scaleOf(first.metric, first.unit, 1) == percent}}
	if len(b.Windows) <= 1 {
		f.Shade = b.Metrics["run.warmup"].Value
	}
	low, high := math.Inf(1), math.Inf(-1)
	for i, c := range p.courses {
		f.Curves = append(f.Curves, curve{Label: c.label, Colour: i, Points: c.points()})
		low, high = min(low, c.lowest()), max(high, c.highest())
	}
	if len(p.courses) == 1 && first.label != "" {
		f.Title += ": " + first.label
		f.Curves[0].Label = ""
	}
	f.Y.Log = first.unit == result.Seconds && low > 0 && high > logRatio*low
	var captions []string
	for i, c := range p.courses {
		for _, bound := range b.boundsOn(c) {
			line := b.boundLine(c, bound, i)
			if bound.Value > farBound*high && high > 0 && !f.Y.Share && !f.Y.Log || bound.Value <= 0 && f.Y.Log {
				captions = append(captions, "Off the chart, "+line.Label+".")
			} else {
				f.Curves = append(f.Curves, line)
			}
		}
	}
	if f.cutBands() {
		captions = append(captions, "Bands that reach the edge may go far beyond it.")
	}
	f.Caption = strings.Join(captions, " ")
	return f
}

// cutBands keeps one wide interval from flattening the curves, and reports whether there is any.
func (f *figure) cutBands() bool {
	var values []float64
	for _, c := range f.Curves {
		for _, p := range c.Points {
			if p.drawable() {
				values = append(values, p.Y)
			}
		}
	}
	reach := result.Interval{Low: math.Inf(-1), High: 2 * slices.Max(values)}
	if f.Y.Log {
		reach.Low = slices.Min(values) / 2
	}
	if reach.High <= 0 {
		return false
	}
	f.Reach = &reach
	goesBeyond := func(p point) bool { return p.banded() && (p.Band.Low < reach.Low || p.Band.High > reach.High) }
	return slices.ContainsFunc(f.Curves, func(c curve) bool { return slices.ContainsFunc(c.Points, goesBeyond) })
}

// boundsOn returns each of a course's bounds once, though several requirements may state it.
func (v *view) boundsOn(c course) (found []result.Bound) {
	for _, bound := range v.bounds() {
		if bound.Metric == c.metric && drawable(bound.Value) && !slices.Contains(found, bound) && len(found) < maxCurves {
			found = append(found, bound)
		}
	}
	return found
}

// holdsForEach reports whether a bound is one that each window must keep.
func holdsForEach(b result.Bound) bool {
	return b.Function == model.Highest && b.Op[0] == '<' || b.Function == model.Lowest && b.Op[0] == '>'
}

// boundText writes a bound in full, since it is the user's choice.
func (c course) boundText(b result.Bound) string {
	s := scaleOf(c.metric, c.unit, b.Value)
	if s.size > 1 && !isSame(readable.Round(b.Value/s.size, 4), b.Value/s.size) {
		s = scaleOf(c.metric, c.unit, 1) // 1000 s is no round number of minutes
	}
	return b.Op + " " + paramText(b.Value/s.size) + s.suffix
}

// boundLine says what the bound is on, since a window may cross that of the whole run without any harm.
func (b *board) boundLine(c course, bound result.Bound, colour int) curve {
	span, scope := b.clock(), "the whole run"
	from, to := span.from, span.to
	switch {
	case holdsForEach(bound):
		scope = "every window"
	case bound.Function == model.During:
		from, to = min(max(bound.From, from), to), max(min(bound.To, to), from)
		scope = span.between(bound.From, bound.To) + " as a whole"
	case bound.Function != "":
		scope = "some window"
	}
	return curve{Label: "required of " + scope + ": " + c.metric + " " + c.boundText(bound), Colour: colour, Dashed: true,
		Points: []point{{X: from, Y: bound.Value}, {X: to, Y: bound.Value}}}
}

// markTable is the brief form of the panels.
func (b *board) markTable() table {
	span := b.clock()
	var courses []course
	for _, p := range b.panels {
		courses = append(courses, slices.DeleteFunc(slices.Clone(p.courses), func(c course) bool { return c.minor })...)
	}
	t := table{Columns: columns(2, "metric", span.between(span.from, span.to), "lowest", "highest", "peak at", "required")}
	for _, c := range courses {
		name, sign, when := c.metric, 1.0, ""
		if b.asksOnlyLowest(c.metric) {
			name, sign = c.metric+" (lowest)", -1
		}
		if c.varies() && len(b.Windows) > 1 { // slices begin at odd times, which would pass for those of the changes
			when = span.text(c.extreme(sign).start)
		}
		required := slices.DeleteFunc(b.boundsOn(c), func(bound result.Bound) bool { return !holdsForEach(bound) })
		t.Rows = append(t.Rows, row{Cells: words(name, c.marks(span, sign), c.show(c.lowest()), c.show(c.highest()), when,
			strings.Join(readable.Each(required, c.boundText), ", "))})
	}
	t.Note = b.intro() + " A mark is the peak of its stretch of time, on a scale from 0 to the row's highest; · is no value."
	t.dropEmptyColumns()
	return t
}

func (v *view) asksOnlyLowest(metric string) bool {
	return slices.Contains(v.calls, model.Lowest+"("+metric+")") && !slices.Contains(v.calls, model.Highest+"("+metric+")")
}

// marks draws a course as text. Each mark takes in as many spells, and shows their highest for a sign of 1 and their
// lowest for -1, so that no peak is lost.
func (c course) marks(span clock, sign float64) string {
	longest := 0.0
	for _, s := range c.spells {
		longest = max(longest, s.end-s.start)
	}
	if longest == 0 {
		return ""
	}
	// Windows lie on a grid, of which the warm-up may have cut the first.
	origin := min(span.from, c.spells[0].end-longest)
	width := longest * max(1, math.Ceil((span.to-origin)/longest/maxMarks-1e-9))
	peaks := slices.Repeat([]float64{math.Inf(-1)}, maxMarks)
	last := 0
	for _, s := range c.spells {
		last = min(max(0, int(((s.start+s.end)/2-origin)/width)), maxMarks-1)
		if s.hasValue() {
			peaks[last] = max(peaks[last], sign*s.Value)
		}
	}
	blocks := []rune("▁▂▃▄▅▆▇█")
	floor, ceiling := min(0, c.lowest()), c.highest()
	return string(readable.Each(peaks[:last+1], func(value float64) rune {
		switch {
		case math.IsInf(value, -1):
			return '·'
		case ceiling <= floor:
			return blocks[0]
		}
		return blocks[int(math.Round((sign*value-floor)/(ceiling-floor)*float64(len(blocks)-1)))]
	}))
}
