// This file holds what the pages of sweeps, comparisons and searches share.

package report

import (
	"cmp"
	"fmt"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
)

const (
	maxPoints      = 256 // rows of a study's table
	maxNamedPoints = 4   // in a sentence
)

// studyPage begins the page of any study.
func studyPage(s result.Study) *page {
	p := &page{Title: s.Model}
	if s.Partial != "" {
		p.Findings = []finding{partialFinding(s.Partial)}
	}
	return p
}

func studyFacts(what string, s result.Study) []string {
	return []string{fmt.Sprintf("%s, with seed %d.", what, s.Seed), marginFact(s.Confidence, "")}
}

// studyRow is a point of a sweep or a trial of a search.
type studyRow struct {
	lead         []string
	metrics      map[string]result.Metric
	requirements judgement
	verdict      cell
}

// metric returns one of the row's metrics, or a side of a requirement.
func (r studyRow) metric(name string) result.Metric {
	if metric, ok := r.metrics[name]; ok {
		return metric
	}
	return metricIn(r.requirements.terms(), name)
}

// columnNames puts before the metrics whatever else the requirements compare, such as a quotient of two.
func columnNames(rows []studyRow, metrics []string) []string {
	_, terms := splitTerms(readable.Each(rows, func(r studyRow) judgement { return r.requirements }))
	terms = slices.DeleteFunc(terms, func(text string) bool {
		isMetric := func(r studyRow) bool {
			return slices.ContainsFunc(r.requirements, func(q result.Requirement) bool { return slices.Contains(q.Metrics, text) })
		}
		hasValue := func(r studyRow) bool { return readable.Finite(r.metric(text).Value) }
		return slices.ContainsFunc(rows, isMetric) || !slices.ContainsFunc(rows, hasValue)
	})
	return append(terms, metrics...)
}

// studyTables gives each metric a column, in as many tables as it takes to keep them narrow.
func studyTables(heads []string, rows []studyRow, metrics []string, level detail) []table {
	metrics = columnNames(rows, metrics)
	across := 3
	if level.full {
		across = 4
	}
	groups := slices.Collect(slices.Chunk(metrics[:min(len(metrics), level.rows)], across))
	if len(groups) == 0 {
		groups = [][]string{nil}
	}
	var tables []table
	for i, group := range groups {
		t := table{Columns: append(columns(len(heads), slices.Concat(heads, group)...), column{Head: "requirements", Text: true})}
		for _, r := range rows[:min(len(rows), maxPoints)] {
			cells := words(r.lead...)
			for _, name := range group {
				c := estimate(name, r.metric(name))
				c.Bar = 0 // the curves show that
				cells = append(cells, c)
			}
			cells = append(cells, cell{})
			if i == 0 {
				cells[len(cells)-1] = r.verdict
			}
			t.Rows = append(t.Rows, row{Cells: cells})
		}
		t.dropEmptyColumns()
		t.Note = moreNote(len(rows) - len(t.Rows))
		tables = append(tables, t)
	}
	return tables
}

// numberAxis is in seconds if the levels are written with a unit, and logarithmic if they grow by factors.
func numberAxis(name string, levels []string, values []float64) axis {
	a := axis{Label: name}
	if slices.ContainsFunc(levels, isTime) {
		a.Unit = result.Seconds
	}
	if sorted := slices.Sorted(slices.Values(values)); len(sorted) > 3 {
		a.Log = sorted[0] > 0 && sorted[len(sorted)-1] > 30*sorted[0] && sorted[len(sorted)-1] > 4*sorted[len(sorted)/2]
	}
	return a
}

// addEstimates adds a curve with an interval band, and sets the upright axis to suit the metric.
func (f *figure) addEstimates(name, label string, colour int, xs []float64, metrics []result.Metric) {
	c := curve{Label: label, Colour: colour, Dots: len(xs) <= 40}
	for i, m := range metrics {
		c.Points = append(c.Points, point{X: xs[i], Y: m.Value, Band: m.Interval})
		f.Y.Unit = cmp.Or(f.Y.Unit, m.Unit)
		if m.Interval != nil {
			f.Caption = "Bands are confidence intervals."
		}
	}
	slices.SortStableFunc(c.Points, func(a, b point) int { return cmp.Compare(a.X, b.X) })
	f.Curves = append(f.Curves, c)
	f.Y.Share = scaleOf(name, f.Y.Unit, 0) == percent
	if _, ys := f.values(); len(ys) > 0 {
		f.Y.Log = !f.Y.Share && slices.Min(ys) > 0 && slices.Max(ys) > 200*slices.Min(ys)
	}
}
