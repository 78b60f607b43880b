// This file writes every metric of a document as CSV.

package report

import (
	"encoding/csv"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

func writeCSV(w io.Writer, d Document) error {
	out := csv.NewWriter(w)
	switch d := d.(type) {
	case *result.Run:
		writeRecord(out, metricHeads())
		writeMetrics(out, nil, d.Metrics)
	case *result.Sweep:
		writeSweepCSV(out, d)
	case *result.Comparison:
		writeRecord(out, []string{"metric", "a", "b", "difference", "low", "high", "verdict"})
		for _, name := range slices.Sorted(maps.Keys(d.Differences)) {
			diff := d.Differences[name]
			writeRecord(out, []string{textField(name), numberField(diff.A.Value), numberField(diff.B.Value)},
				metricFields(diff.Change), []string{textField(string(diff.Verdict))})
		}
	case *result.Search:
		writeRecord(out, []string{textField(d.Param), "met"}, metricHeads())
		for _, trial := range d.Trials {
			lead := []string{numberField(trial.Value), strconv.FormatBool(trial.Met)}
			if writeMetrics(out, lead, trial.Metrics); len(trial.Metrics) == 0 {
				writeRecord(out, lead, make([]string, len(metricHeads())))
			}
		}
	}
	out.Flush()
	return out.Error()
}

// writeSweepCSV writes levels as numbers where they are, 0.05 and not 50ms, so that they can be plotted.
func writeSweepCSV(out *csv.Writer, sweep *result.Sweep) {
	heads := readable.Each(sweep.Factors, func(f result.Factor) string { return textField(f.Name) })
	writeRecord(out, heads, metricHeads())
	for _, p := range sweep.Points {
		if p.Run == nil {
			continue
		}
		lead := make([]string, len(p.Levels))
		for i, level := range p.Levels {
			switch value := p.Run.Params[sweep.Factors[i].Name].(type) {
			case float64:
				lead[i] = numberField(value)
			case string:
				lead[i] = textField(value)
			default:
				lead[i] = textField(level)
			}
		}
		writeMetrics(out, lead, p.Run.Metrics)
	}
}

func metricHeads() []string { return []string{"metric", "value", "low", "high"} }

// writeMetrics writes a record for each metric, with lead before it.
func writeMetrics(out *csv.Writer, lead []string, metrics map[string]result.Metric) {
	for _, name := range slices.Sorted(maps.Keys(metrics)) {
		writeRecord(out, lead, []string{textField(name)}, metricFields(metrics[name]))
	}
}

func writeRecord(out *csv.Writer, fields ...[]string) {
	_ = out.Write(slices.Concat(fields...)) // out.Error has it
}

func metricFields(m result.Metric) []string {
	if m.Interval == nil {
		return []string{numberField(m.Value), "", ""}
	}
	return []string{numberField(m.Value), numberField(m.Interval.Low), numberField(m.Interval.High)}
}

func numberField(x float64) string {
	if !readable.Finite(x) {
		return ""
	}
	if size := math.Abs(x); size >= 1e-6 && size < 1e21 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// textField keeps a spreadsheet from running a user's text as a formula.
func textField(text string) string {
	text = readable.Line(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
