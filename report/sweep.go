// This file puts the page of a sweep together.

package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// sweepView is a sweep with the indexes of the factors that have several levels.
type sweepView struct {
	*result.Sweep
	varied []int
}

func sweepPage(sweep *result.Sweep, level detail) *page {
	v := sweepView{Sweep: sweep}
	var names []string
	for i, f := range sweep.Factors {
		if len(f.Levels) > 1 {
			v.varied, names = append(v.varied, i), append(names, f.Name)
		}
	}
	p := studyPage(sweep.Study)
	what := "A sweep"
	if len(names) > 0 {
		what += " over " + readable.List(names)
	}
	what += ": " + readable.Plural(len(sweep.Points), "point")
	if sweep.Design != "" {
		what += " (" + sweep.Design + ")"
	}
	p.Facts = studyFacts(what, sweep.Study)
	if i := slices.IndexFunc(sweep.Points, func(p result.Point) bool { return p.Run != nil }); i >= 0 {
		first := sweep.Points[i].Run
		if p.Params = paramList(first.Params, first.ParamTexts, names...); first.Solved != "" {
			p.Facts = []string{what + ", solved without simulation."}
		}
	}
	p.Findings = slices.Concat(p.Findings, v.requirementFindings(), v.rangeFindings(), v.failureFindings(), warningFindings(sweep.Warnings))

	results := section{Title: "Results", Tables: studyTables(names, v.rows(), v.Headline, level)}
	if level.full {
		results.Figures, results.Note = v.figures()
	}
	p.add(results)
	p.add(v.effectSection(level))
	return p
}

// metricAt returns a point's metric, which is NaN if the point has none of that name.
func metricAt(p result.Point, name string) result.Metric {
	if p.Run == nil {
		return result.Metric{Value: math.NaN()}
	}
	return metricIn(p.Run.Metrics, name)
}

// where words a point's levels, but for that of one factor.
func (v sweepView) where(p result.Point, except int) string {
	var settings []string
	for _, i := range v.varied {
		if i != except {
			settings = append(settings, v.Factors[i].Name+" = "+p.Levels[i])
		}
	}
	return strings.Join(settings, ", ")
}

func judgementAt(p result.Point) judgement {
	if p.Run == nil {
		return nil
	}
	return p.Run.Requirements
}

func (v sweepView) requirementFindings() []finding {
	statements := statementFindings(readable.Each(v.Points, judgementAt), "point")
	if len(statements) == 0 {
		return nil
	}
	return slices.Concat(statements, []finding{v.metFinding()}, v.doubtFindings())
}

// metFinding says where all requirements are met.
func (v sweepView) metFinding() finding {
	places := map[result.Outcome][]string{}
	for _, p := range v.Points {
		outcome := judgementAt(p).outcome()
		places[outcome] = append(places[outcome], v.where(p, -1))
	}
	met, missed, open := places[result.Met], places[result.Missed], places[result.Undecided]
	f := finding{plain, fmt.Sprintf("The requirements are met at %d of %d points:", len(met), len(v.Points)), "see the table."}
	switch {
	case len(met) == len(v.Points):
		return finding{good, "The requirements are met", "at every point."}
	case len(met) == 0 && len(open) == 0:
		return finding{bad, "The requirements are met", "at no point."}
	case len(met) == 0:
		f = finding{undecided, "No point is shown to meet", "the requirements."}
	case v.decidingLevels() != "":
		f.Text = "those where " + v.decidingLevels() + "."
	case len(met) <= maxNamedPoints:
		f.Text = strings.Join(met, "; ") + "."
	case len(missed) > 0 && len(missed) <= maxNamedPoints:
		f.Text = "they are missed at " + strings.Join(missed, "; ") + "."
	}
	if len(open) > 0 {
		f.Text += " At " + readable.Plural(len(open), "point") + " they are undecided."
	}
	return f
}

// doubtFindings says what would decide the points that are undecided.
func (v sweepView) doubtFindings() []finding {
	var all []finding
	for _, p := range v.Points {
		j := judgementAt(p)
		if j.outcome() == result.Undecided {
			all = append(all, finding{undecided, "Undecided at " + cmp.Or(v.where(p, -1), "the only point") + ":", sentence(j.doubt())})
		}
	}
	if len(all) > maxNamedPoints {
		all = append(all[:maxNamedPoints], finding{undecided, "Undecided points:", moreNote(len(all) - maxNamedPoints)})
	}
	return all
}

// decidingLevels words the levels at which the requirements are met, if one factor alone decides that.
func (v sweepView) decidingLevels() string {
	for _, i := range v.varied {
		met, missed := map[string]bool{}, map[string]bool{}
		for _, p := range v.Points {
			if judgementAt(p).outcome() == result.Met {
				met[p.Levels[i]] = true
			} else {
				missed[p.Levels[i]] = true
			}
		}
		all := v.Factors[i].Levels
		levels := slices.DeleteFunc(slices.Clone(all), func(level string) bool { return !met[level] })
		if len(levels) == 0 || slices.ContainsFunc(levels, func(level string) bool { return missed[level] }) {
			continue
		}
		if first := slices.Index(all, levels[0]); len(levels) > 2 && slices.Equal(levels, all[first:first+len(levels)]) {
			return v.Factors[i].Name + " is " + levels[0] + " to " + levels[len(levels)-1]
		}
		return v.Factors[i].Name + " is " + readable.Shorten(strings.Join(levels, " or "), textWidth)
	}
	return ""
}

// rangeFindings says how far each headline metric moves, and what moves it.
func (v sweepView) rangeFindings() []finding {
	var all []finding
	for _, name := range v.Headline[:min(len(v.Headline), maxFigures)] {
		points := slices.DeleteFunc(slices.Clone(v.Points), func(p result.Point) bool { return !readable.Finite(metricAt(p, name).Value) })
		if len(points) < 2 {
			continue
		}
		byValue := func(a, b result.Point) int { return cmp.Compare(metricAt(a, name).Value, metricAt(b, name).Value) }
		lowest, highest := slices.MinFunc(points, byValue), slices.MaxFunc(points, byValue)
		low, high := metricAt(lowest, name), metricAt(highest, name)
		from, to := valueOf(name, low.Unit, low.Value), valueOf(name, high.Unit, high.Value)
		f := finding{plain, name, fmt.Sprintf("ranges from %s (%s) to %s (%s).", from, v.where(lowest, -1), to, v.where(highest, -1))}
		i := slices.IndexFunc(v.Effects, func(e result.Effect) bool { return e.Metric == name })
		switch {
		case low.Value == high.Value:
			f.Text = "is " + from + " throughout."
		case low.Interval != nil && high.Interval != nil && low.Interval.High >= high.Interval.Low:
			f.Text += " Those two intervals overlap."
		case i >= 0 && len(v.varied) > 1:
			share := readable.Fixed(100*v.Effects[i].Share, 0) + "%"
			if share == "100%" {
				share = "Nearly all"
			}
			f.Text += " " + share + " of that variation comes from " + effectName(v.Effects[i]) + "."
		}
		all = append(all, f)
	}
	return all
}

func effectName(e result.Effect) string { return strings.Join(e.Factors, " × ") }

func (v sweepView) failureFindings() []finding {
	var all []finding
	for _, p := range v.Points {
		if p.Error != "" {
			cause, _, _ := strings.Cut(p.Error, "\n")
			all = append(all, finding{bad, "No result at " + v.where(p, -1) + ":", sentence(cause)})
		}
	}
	if len(all) > maxNamedPoints {
		all = append(all[:maxNamedPoints], finding{bad, "Failed points:", moreNote(len(all) - maxNamedPoints)})
	}
	return all
}

func (v sweepView) rows() []studyRow {
	rows := make([]studyRow, len(v.Points))
	for j, p := range v.Points {
		rows[j].lead = readable.Each(v.varied, func(i int) string { return p.Levels[i] })
		if p.Run == nil {
			rows[j].verdict = cell{Text: "no result", Tone: bad, Hint: p.Error}
			continue
		}
		rows[j].metrics, rows[j].requirements = p.Run.Metrics, p.Run.Requirements
		rows[j].verdict = outcomeCell(judgementAt(p).outcome(), judgementAt(p))
	}
	return rows
}

// figures draws each headline metric against the factor with the most levels, with a curve for each
// combination of the others.
func (v sweepView) figures() (figures []figure, note string) {
	if len(v.varied) == 0 {
		return nil, ""
	}
	along := slices.MaxFunc(v.varied, func(a, b int) int { return len(v.Factors[a].Levels) - len(v.Factors[b].Levels) })
	x, positions := v.axisOf(along)
	var labels []string
	families := map[string][]result.Point{}
	for _, p := range v.Points {
		label := v.where(p, along)
		if families[label] == nil {
			labels = append(labels, label)
		}
		families[label] = append(families[label], p)
	}
	// In a fractional design no two points differ in one factor alone.
	if len(labels) == len(v.Points) {
		return nil, ""
	}
	if len(labels) > maxCurves {
		note = fmt.Sprintf("The first %d curves of %d are drawn.", maxCurves, len(labels))
	}
	for _, name := range v.Headline[:min(len(v.Headline), maxFigures)] {
		f := figure{Title: name, X: x}
		for colour, label := range labels[:min(len(labels), maxCurves)] {
			xs := readable.Each(families[label], func(p result.Point) float64 { return positions[p.Levels[along]] })
			metrics := readable.Each(families[label], func(p result.Point) result.Metric { return metricAt(p, name) })
			f.addEstimates(name, label, colour, xs, metrics)
		}
		figures = append(figures, f)
	}
	return figures, note
}

// axisOf returns a factor's axis, and where each level lies on it: at its value if all are numbers, else in turn.
func (v sweepView) axisOf(factor int) (axis, map[string]float64) {
	f := v.Factors[factor]
	positions := map[string]float64{}
	for _, p := range v.Points {
		if p.Run == nil {
			continue
		}
		if value, ok := p.Run.Params[f.Name].(float64); ok {
			positions[p.Levels[factor]] = value
		}
	}
	if len(positions) > 1 {
		values := make([]float64, len(f.Levels))
		for i, level := range f.Levels {
			if _, ok := positions[level]; !ok {
				positions[level] = math.NaN() // every run failed there
			}
			values[i] = positions[level]
		}
		return numberAxis(f.Name, f.Levels, values), positions
	}
	for i, level := range f.Levels {
		positions[level] = float64(i)
	}
	return axis{Label: f.Name, Names: f.Levels}, positions
}

func (v sweepView) effectSection(level detail) section {
	s := section{Title: "Effects", Note: "A change is from a factor's first level to its last, averaged over the other factors."}
	if len(v.varied) < 2 {
		return s // one factor's effect is plain from the results
	}
	t := table{Columns: columns(1, "effect on", "change", "share of variation", "can't be told from")}
	t.Columns[3].Text = true
	metric, listed := "", 0
	for _, e := range v.Effects {
		if e.Metric != metric {
			metric, listed = e.Metric, 0
			t.Rows = append(t.Rows, row{Cells: words(metric, "", "", "")})
		}
		if listed++; listed > level.rows/3 {
			t.Note = "Smaller effects are in the JSON."
			continue
		}
		t.Rows = append(t.Rows, row{Sub: true, Cells: []cell{{Text: effectName(e)}, change(metric, e.Change),
			{Text: readable.Fixed(100*e.Share, 1) + "%", Bar: e.Share}, {Text: strings.Join(e.Aliases, ", ")}}})
	}
	t.dropEmptyColumns()
	s.Tables = []table{t}
	return s
}
