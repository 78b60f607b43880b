// This file puts together the page and the CSV of a search for the best setting.

package report

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

func optimumPage(o *result.Optimum, level detail) *page {
	p := studyPage(o.Study)
	what := fmt.Sprintf("A search of %s to %s %s, in %s events", readable.Plural(len(o.Candidates), "setting"), o.Goal, o.Metric, readable.Number(o.Events))
	p.Facts = studyFacts(what, o.Study)
	judged := slices.DeleteFunc(readable.Each(o.Candidates, requirementsOf), func(j judgement) bool { return len(j) == 0 })
	answer := finding{good, "Answer:", o.Verdict}
	if o.Close {
		answer.Tone = undecided
	} else if o.Settings == nil {
		answer.Tone = bad
	}
	p.Findings = slices.Concat(p.Findings, []finding{answer}, statementFindings(judged, "setting"), warningFindings(o.Warnings))

	rows := readable.Each(o.Candidates, candidateRow)
	heads := append(readable.Each(o.Factors, func(f result.Factor) string { return f.Name }), "rank", "runs")
	shown := tellingRows(o, rows, level.rows/2)
	s := section{Title: "Settings", Tables: studyTables(heads, shown, o.Headline, level), Note: moreNote(len(rows) - len(shown))}
	if level.full {
		_, terms := splitTerms(judged)
		s.Figures = readable.Each(terms[:min(len(terms), maxFigures)], func(term string) figure { return tradeFigure(o, rows, term) })
		if len(terms) > maxFigures {
			s.Note += fmt.Sprintf(" Only the first %d of what the requirements compare are drawn.", maxFigures)
		}
	}
	p.add(s)
	return p
}

func requirementsOf(c result.Candidate) judgement { return c.Requirements }

func candidateRow(c result.Candidate) studyRow {
	verdict := outcomeCell(requirementsOf(c).outcome(), c.Requirements)
	if c.Note != "" {
		verdict = outcomeCell(result.Missed, nil)
		verdict.Text += ": " + c.Note
	}
	return studyRow{append(slices.Clone(c.Levels), string(c.Rank), strconv.Itoa(c.Runs)), c.Metrics, c.Requirements, verdict}
}

// tellingRows returns the best and its rivals, then those that took most runs, which are the near misses.
func tellingRows(o *result.Optimum, rows []studyRow, most int) []studyRow {
	places := make([]int, len(rows))
	for i := range places {
		places[i] = i
	}
	return readable.Each(largest(places, most, func(i int) float64 {
		if c := o.Candidates[i]; c.Rank != result.Best && c.Rank != result.Rival {
			return float64(c.Runs)
		}
		return math.Inf(1)
	}), func(i int) studyRow { return rows[i] })
}

// tradeFigure draws the objective against what a requirement bounds, with a dot for each setting.
func tradeFigure(o *result.Optimum, rows []studyRow, term string) figure {
	f := figure{Title: o.Metric + " against " + term, Caption: "A dot for each setting that was run or solved.", X: axis{Label: term}, Y: axis{Label: o.Metric}}
	curves := []curve{{Label: "unfit", Colour: grey}, {Label: "set aside", Colour: 4}, {Label: "beaten", Colour: 0},
		{Label: "rival", Colour: 1}, {Label: "best", Colour: 2}}
	for _, c := range curves {
		for i, row := range rows {
			x, y := row.metric(term), row.metric(o.Metric)
			if string(o.Candidates[i].Rank) == c.Label && readable.Finite(x.Value) && readable.Finite(y.Value) {
				f.X.Unit, f.Y.Unit = x.Unit, y.Unit
				c.Points = append(c.Points, point{X: x.Value, Y: y.Value}, point{X: math.NaN()}) // a gap keeps the dots apart
			}
		}
		if c.Points != nil {
			c.Dots = true
			f.Curves = append(f.Curves, c)
		}
	}
	if xs, _ := f.values(); len(xs) > 0 {
		f.X.Log = slices.Min(xs) > 0 && slices.Max(xs) > 20*slices.Min(xs)
	}
	f.Marks = boundMarks(o, term, f.X.Unit)
	return f
}

// boundMarks returns the bounds that the first setting with requirements sets to a term.
func boundMarks(o *result.Optimum, term string, unit result.Unit) (marks []mark) {
	for _, c := range o.Candidates {
		for _, r := range c.Requirements {
			for _, b := range r.Bounds {
				if term == b.Metric && b.Function == "" || b.Function != "" && strings.HasPrefix(term, b.Function+"("+b.Metric) && strings.HasSuffix(term, ")") {
					marks = append(marks, mark{X: b.Value, Label: b.Op + " " + valueOf(term, unit, b.Value)})
				}
			}
		}
		if len(c.Requirements) > 0 {
			break
		}
	}
	return marks
}

func writeOptimumCSV(out *csv.Writer, o *result.Optimum) {
	texts := requirementTexts(readable.Each(o.Candidates, requirementsOf))
	heads := readable.Each(o.Factors, func(f result.Factor) string { return readable.TextField(f.Name) })
	writeRecord(out, heads, []string{"rank", "runs"}, metricHeads(), requirementHeads(texts))
	for _, c := range o.Candidates {
		lead, outcomes := append(readable.Each(c.Levels, readable.TextField), readable.TextField(string(c.Rank)), strconv.Itoa(c.Runs)), outcomeFields(texts, c.Requirements)
		writeMetrics(out, lead, c.Metrics, outcomes)
		if len(c.Metrics) == 0 {
			writeRecord(out, lead, make([]string, len(metricHeads())), outcomes)
		}
	}
}
