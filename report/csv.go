// This file writes every metric of a document as CSV.

package report

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"

	"pacss/internal/readable"
	"pacss/internal/result"
)

func writeCSV(w io.Writer, d Document) error {
	out := csv.NewWriter(w)
	switch d := d.(type) {
	case *result.Run:
		writeRecord(out, metricHeads())
		writeMetrics(out, nil, d.Metrics, nil)
	case *result.Sweep:
		writeSweepCSV(out, d)
	case *result.Comparison:
		writeComparisonCSV(out, d)
	case *result.Search:
		writeSearchCSV(out, d)
	case *result.Optimum:
		writeOptimumCSV(out, d)
	}
	out.Flush()
	return out.Error()
}

func writeComparisonCSV(out *csv.Writer, c *result.Comparison) {
	writeRecord(out, []string{"metric", "a", "b", "difference", "low", "high", "verdict"})
	for _, name := range slices.Sorted(maps.Keys(c.Differences)) {
		d := c.Differences[name]
		writeRecord(out, []string{readable.TextField(name), readable.NumberField(d.A.Value), readable.NumberField(d.B.Value)},
			metricFields(d.Change), []string{readable.TextField(string(d.Verdict))})
	}
}

func writeSearchCSV(out *csv.Writer, search *result.Search) {
	texts := requirementTexts(readable.Each(search.Trials, judgementOf))
	writeRecord(out, []string{readable.TextField(search.Param), "met"}, metricHeads(), requirementHeads(texts))
	for _, trial := range search.Trials {
		lead := []string{readable.NumberField(trial.Value), strconv.FormatBool(trial.Met)}
		outcomes := outcomeFields(texts, trial.Requirements)
		writeMetrics(out, lead, trial.Metrics, outcomes)
		if len(trial.Metrics) == 0 {
			writeRecord(out, lead, make([]string, len(metricHeads())), outcomes)
		}
	}
}

// writeSweepCSV writes levels as numbers where they are, 0.05 and not 50ms, so that they can be plotted.
func writeSweepCSV(out *csv.Writer, sweep *result.Sweep) {
	heads := readable.Each(sweep.Factors, func(f result.Factor) string { return readable.TextField(f.Name) })
	writeRecord(out, heads, metricHeads())
	for _, p := range sweep.Points {
		if p.Run == nil {
			continue
		}
		lead := make([]string, len(p.Levels))
		for i, level := range p.Levels {
			switch value := p.Run.Params[sweep.Factors[i].Name].(type) {
			case float64:
				lead[i] = readable.NumberField(value)
			case string:
				lead[i] = readable.TextField(value)
			default:
				lead[i] = readable.TextField(level)
			}
		}
		writeMetrics(out, lead, p.Run.Metrics, nil)
	}
}

func metricHeads() []string { return []string{"metric", "value", "low", "high"} }

// requirementHeads hold a space, so no param can have the name of one.
func requirementHeads(texts []string) []string {
	return readable.Each(texts, func(text string) string { return readable.TextField("require " + text) })
}

func outcomeFields(texts []string, j judgement) []string {
	return readable.Each(texts, func(text string) string { return readable.TextField(string(j.of(text).outcome())) })
}

// writeMetrics writes a record for each metric, between lead and tail.
func writeMetrics(out *csv.Writer, lead []string, metrics map[string]result.Metric, tail []string) {
	for _, name := range slices.Sorted(maps.Keys(metrics)) {
		writeRecord(out, lead, []string{readable.TextField(name)}, metricFields(metrics[name]), tail)
	}
}

func writeRecord(out *csv.Writer, fields ...[]string) {
	_ = out.Write(slices.Concat(fields...)) // out.Error has it
}

func metricFields(m result.Metric) []string {
	if m.Interval == nil {
		return []string{readable.NumberField(m.Value), "", ""}
	}
	return []string{readable.NumberField(m.Value), readable.NumberField(m.Interval.Low), readable.NumberField(m.Interval.High)}
}
