// This file puts the page of a run together.

package report

import (
	"slices"
	"strconv"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

func runPage(run *result.Run, level detail) *page {
	v := viewOf(run, level)
	p := &page{Title: run.Model, Params: paramList(run.Params, run.ParamTexts), Facts: v.facts(), Findings: v.findings()}
	l := runLayouts()
	overTime := v.board()
	p.add(overTime.section())
	lines, variables := v.timelineFigures(overTime.shown())

	times := section{Title: "Response times", Tables: v.tables(l.responses)}
	if v.full {
		times.Figures, times.Note = v.responseFigures()
	} else {
		times.Spreads = v.spreads()
	}
	p.add(times)
	derived := readable.Each(v.having(traits.Derived), func(t *thing) string { return t.prefix })
	p.add(section{Title: "Derived metrics", Tables: []table{v.metricTable("metric", derived)}})
	p.add(v.breakdownSection())
	tasks, meters := v.histograms(traits.Fires), v.histograms(traits.Meter|traits.Series)
	p.add(section{Title: "Graphs and nets", Tables: v.tables(l.graphs), Figures: tasks.figures, Note: tasks.note})
	p.add(v.accountSection())
	p.add(section{Title: "Resources", Tables: v.tables(l.resources),
		Intro: "Times and numbers waiting are means. A wait is the part of a visit that is not spent in service."})
	p.add(section{Title: "Queues", Tables: v.tables(l.queues), Figures: lines.figures, Note: lines.note})
	p.add(section{Title: "Workload", Tables: v.tables(l.work)})
	p.add(section{Title: "Variables and measurements", Tables: v.tables(l.measures),
		Figures: append(variables.figures, meters.figures...), Note: strings.TrimSpace(variables.note + " " + meters.note)})

	unclaimed := slices.DeleteFunc(slices.Clone(v.orphans), func(name string) bool {
		return strings.HasPrefix(name, accountPrefix) || name == "run.end" || name == "run.warmup" || name == "run.events" ||
			slices.Contains(derived, name)
	})
	p.add(section{Title: "Other results", Tables: []table{v.metricTable("metric", unclaimed)}})
	if v.full || run.TraceAsked {
		p.add(traceSection(run.Trace))
	}
	if v.full && run.Diagram != nil && len(run.Diagram.Shapes) > 0 {
		p.add(section{Title: "Network", Diagram: run.Diagram, Note: run.Diagram.Note})
	}
	return p
}

// facts says how the numbers were found.
func (v *view) facts() []string {
	if v.Solved != "" {
		how := "Solved exactly"
		if v.Solved != result.Exact {
			how = "Solved approximately"
		}
		if v.Method != "" {
			how += ", by " + v.Method
		}
		return []string{sentence(how)}
	}
	length := "Simulated"
	if end := v.value("run.end"); readable.Finite(end) {
		length += " " + readable.Duration(end)
	}
	if warmup := v.value("run.warmup"); warmup > 0 {
		length += " (the first " + readable.Duration(warmup) + " as warm-up)"
	}
	if v.Replications > 1 {
		length += " in each of " + readable.Plural(v.Replications, "replication")
	}
	facts := []string{length + ", with seed " + strconv.FormatUint(v.Seed, 10) + "."}
	if v.WallTime > 0 {
		cost := "It took " + readable.Duration(v.WallTime)
		if v.RunTimeRatio > 0 {
			cost += ", a run time ratio of " + readable.Number(v.RunTimeRatio)
		}
		facts = append(facts, cost+".")
	}
	return append(facts, v.intervalFacts()...)
}

// intervalFacts says what the margins are, and why those that the reader looks for first are missing.
func (v *view) intervalFacts() []string {
	for _, m := range v.Metrics {
		if m.Interval == nil {
			continue
		}
		facts := []string{marginFact(v.Confidence, v.Method)}
		if name := v.withoutInterval(v.headliners(), "response.mean"); name != "" {
			facts = append(facts, sentence(name+" has none: "+v.Metrics[name].Note))
		}
		return facts
	}
	if name := v.withoutInterval(slices.Concat(v.headliners(), v.things), "response.mean", "utilization", "mean", "throughput"); name != "" {
		return []string{sentence("There are no confidence intervals: " + v.Metrics[name].Note)}
	}
	return nil
}

// withoutInterval returns the first of these metrics that says why it has no interval.
func (v *view) withoutInterval(things []*thing, fields ...string) string {
	for _, t := range things {
		for _, field := range fields {
			if m := v.Metrics[t.metric(field)]; m.Interval == nil && m.Note != "" && readable.Finite(m.Value) {
				return t.metric(field)
			}
		}
	}
	return ""
}

func marginFact(confidence float64, method string) string {
	fact := "± marks confidence intervals"
	if confidence > 0 {
		fact = "± marks " + paramText(100*confidence) + "% confidence intervals"
	}
	if method != "" {
		fact += " (" + method + ")"
	}
	return fact + "."
}

func traceSection(lines []result.TraceLine) section {
	t := table{Columns: columns(5, "time (s)", "who", "block", "place", "what happened")}
	t.Columns[0].Text = false
	decimals := 3
	lines = lines[:min(len(lines), full.rows)]
	for _, line := range lines {
		for decimals < 9 && readable.Fixed(line.Time, decimals)+"000" != readable.Fixed(line.Time, decimals+3) {
			decimals += 3
		}
	}
	for _, line := range lines {
		t.Rows = append(t.Rows, row{Cells: words(readable.Fixed(line.Time, decimals), line.Who, line.Block, line.Place, line.Note)})
	}
	return section{Title: "Trace excerpt", Tables: []table{t}, Note: "Run with --trace FILE for a whole trace."}
}
