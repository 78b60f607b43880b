// This file chooses the pictures of a run.

package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

const (
	maxFigures = 12 // of one kind in a section
	maxCurves  = 8  // in a figure: there are as many colours
)

// responseFigures gives each source or generation its percentile curves, and a histogram for each class or command.
func (v *view) responseFigures() (figures []figure, note string) {
	for _, t := range largest(v.having(traits.Origin), maxFigures/2, v.responses) {
		curves := figure{Title: t.prefix + ": percentiles of the response time", X: axis{Nines: true}, Y: axis{Unit: result.Seconds}}
		var histograms []figure
		members := append([]*thing{t}, largest(t.classes, maxCurves-1, v.responses)...)
		for i, member := range members {
			d, ok := v.distribution(member.metric("response"))
			if !ok {
				continue
			}
			label, colour := member.Class, i-1
			if i == 0 {
				label, colour = "all", 0
				if len(members) > 1 {
					colour = dark
				}
			}
			curves.Curves = append(curves.Curves, percentileCurve(d, label, colour))
			histograms = append(histograms, v.histogram(member.prefix+": response times", member.metric("response"), d, colour))
		}
		if _, ys := curves.values(); len(ys) > 0 {
			curves.Y.Log = slices.Min(ys) > 0 && slices.ContainsFunc(histograms, func(f figure) bool { return f.X.Log })
			figures = append(append(figures, curves), histograms...)
		}
	}
	figures = figures[:min(len(figures), 2*maxFigures)]
	wanted := 0
	for _, t := range v.having(traits.Origin) {
		for _, member := range append([]*thing{t}, t.classes...) {
			if v.canDraw(member.metric("response")) {
				wanted++
			}
		}
	}
	drawn := slices.DeleteFunc(slices.Clone(figures), func(f figure) bool { return f.X.Nines })
	return figures, undrawnNote(wanted, len(drawn), "distributions of response times")
}

// canDraw reports whether a series has a distribution to show, though the result may not have kept it.
func (v *view) canDraw(series string) bool { return v.value(series+".min") < v.value(series+".max") }

func undrawnNote(wanted, drawn int, what string) string {
	if drawn >= wanted {
		return ""
	}
	return fmt.Sprintf("Of %s %s, %d are drawn.", readable.Number(float64(wanted)), what, drawn)
}

func (v *view) responses(t *thing) float64 { return v.value(t.metric("response.count")) }

// histograms draws the one series that each part of a graph has, its time, or else each meter, itself.
func (v *view) histograms(among traits.Traits) (g gallery) {
	if !v.full {
		return g
	}
	wanted := 0
	for _, t := range v.having(among) {
		series := t.prefix
		if t.is(traits.Fires) {
			series = t.metric("time")
		}
		d, kept := v.distribution(series)
		if !t.is(traits.Histogram) || !kept && !v.canDraw(series) {
			continue
		}
		wanted++
		if kept && len(g.figures) < maxFigures {
			g.figures = append(g.figures, v.histogram(series+": distribution", series, d, 0))
		}
	}
	g.note = undrawnNote(wanted, len(g.figures), "distributions")
	return g
}

// percentileCurve goes from the 10th percentile as far as ten observations lie beyond, or to the 99.99th.
func percentileCurve(d distribution, label string, colour int) curve {
	const steps = 60
	c := curve{Label: label, Colour: colour}
	first, last := -math.Log10(0.9), min(4, max(1, math.Log10(d.count/10)))
	for i := range steps + 1 {
		nines := first + (last-first)*float64(i)/steps
		c.Points = append(c.Points, point{X: nines, Y: d.quantile(1 - math.Pow(10, -nines))})
	}
	return c
}

func (v *view) histogram(title, series string, d distribution, colour int) figure {
	const bins = 32
	f := figure{Title: title, X: axis{Unit: d.unit, Log: d.skewed()}, Y: axis{Share: true}}
	bars := curve{Colour: colour, Bars: true}
	edges := d.edges(bins)
	before, drawn := 0.0, 0.0
	for i, edge := range edges {
		if i == 0 && f.X.Log { // on an even scale, the first bar takes the least value too
			before = d.upTo(edge)
		}
		share := d.upTo(edges[min(i+1, len(edges)-1)]) - before
		bars.Points, before, drawn = append(bars.Points, point{X: edge, Y: share}), before+share, drawn+share
	}
	f.Curves = []curve{bars}
	for _, statistic := range []string{"mean", "p95"} {
		if x := v.value(series + "." + statistic); drawable(x) {
			f.Marks = append(f.Marks, mark{X: x, Label: statistic + " " + valueOf(series, d.unit, x)})
		}
	}
	f.Caption = readable.Number(d.count) + " observations."
	if off := 1 - drawn; off >= 0.0005 {
		f.Caption = fmt.Sprintf("%s observations; %s are off the chart.", readable.Number(d.count), readable.Percent(off))
	}
	return f
}

// gallery is the figures of a section, with a note on those left out.
type gallery struct {
	figures []figure
	note    string
}

func (g *gallery) add(f figure) {
	if len(g.figures) > 0 {
		f.Caption = "" // the first one's holds for all
	}
	g.figures = append(g.figures, f)
}

// timelineFigures returns the course of lines, and that of variables and samples, but for those whose means
// are shown already.
func (v *view) timelineFigures(shown map[string]bool) (lines, variables gallery) {
	if !v.full {
		return lines, variables
	}
	kinds := map[string]string{}
	for _, t := range v.things {
		kinds[t.prefix] = t.Kind
	}
	var ofLines, ofVariables []result.Timeline
	for _, line := range v.Timelines {
		switch owner := kinds[line.Name[:max(0, strings.LastIndexByte(line.Name, '.'))]]; {
		case shown[line.Name+".mean"]:
		case kinds[line.Name] != "":
			ofVariables = append(ofVariables, line)
		case !traits.Is(owner, traits.Origin) && peak(line) > 0 && !v.repeatsQueue(line.Name):
			ofLines = append(ofLines, line)
		}
	}
	lines, variables = v.gallery(ofLines), v.gallery(ofVariables)
	lines.note += v.unkeptNote(traits.Resource, ".queue") + v.unkeptNote(traits.Line, ".length")
	variables.note += v.unkeptNote(traits.Variable, "")
	for _, t := range v.headliners() {
		for _, line := range v.Timelines {
			busy := v.responses(t)+v.Metrics[t.metric("dropped")].Value > 1
			if busy && peak(line) > 0 && !shown[line.Name+".mean"] && (line.Name == t.metric("active") || line.Name == t.metric("response")) {
				lines.add(v.timeline(line))
			}
		}
	}
	return lines, variables
}

// unkeptNote counts the levels of a kind that varied, but have no timeline in the result.
func (v *view) unkeptNote(among traits.Traits, field string) string {
	kept := map[string]bool{}
	for _, line := range v.Timelines {
		kept[line.Name] = true
	}
	unkept := slices.DeleteFunc(v.having(among), func(t *thing) bool { return t.Group || kept[t.prefix+field] || !v.canDraw(t.prefix+field) })
	if len(unkept) == 0 || len(kept) == 0 {
		return ""
	}
	return fmt.Sprintf(" The result keeps no course over time for %s, such as %s.", readable.Plural(len(unkept), "level"), unkept[0].prefix+field)
}

// repeatsQueue reports whether a level is a facility's length, which only adds those in service to its queue.
func (v *view) repeatsQueue(level string) bool {
	name, ok := strings.CutSuffix(level, ".length")
	return ok && slices.ContainsFunc(v.Timelines, func(line result.Timeline) bool { return line.Name == name+".queue" && peak(line) > 0 })
}

func peak(line result.Timeline) float64 {
	most := 0.0
	for _, y := range line.Values {
		if y > most {
			most = y
		}
	}
	return most
}

func (v *view) gallery(lines []result.Timeline) gallery {
	var g gallery
	for _, line := range largest(lines, maxFigures, peak) {
		g.add(v.timeline(line))
	}
	if len(lines) > maxFigures {
		g.note = fmt.Sprintf("Of %d courses over time, the %d highest are drawn.", len(lines), maxFigures)
	}
	return g
}

func (v *view) timeline(line result.Timeline) figure {
	f := figure{Title: timelineTitle(line.Name), X: axis{Unit: result.Seconds, Label: "simulated time"},
		Y: axis{Unit: v.Metrics[line.Name+".mean"].Unit}, Shade: v.Metrics["run.warmup"].Value}
	c := curve{Steps: true}
	begin := 0.0
	for i, end := range line.Ends {
		c.Points = append(c.Points, point{X: begin, Y: line.Values[i]}, point{X: end, Y: line.Values[i]})
		begin = end
	}
	f.Curves = []curve{c}
	f.Caption = "Means of " + readable.Plural(len(c.Points)/2, "slice")
	if v.Replications > 1 {
		f.Caption += " of the first replication"
	}
	f.Caption += "."
	if f.Shade > 0 {
		f.Caption += " The warm-up, " + readable.Duration(f.Shade) + ", is shaded amber."
	}
	return f
}

func timelineTitle(level string) string {
	dot := strings.LastIndexByte(level, '.')
	words := map[string]string{"queue": "number waiting", "length": "length", "used": "units in use",
		"response": "response time over the run", "active": "number in the system", "capacity": "capacity", "tokens": "tokens"}[level[dot+1:]]
	if dot < 0 || words == "" {
		return level
	}
	return level[:dot] + ": " + words
}
