// This file writes every metric of a document as CSV.

package report

import (
	"encoding/csv"
	"io"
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
		writeMetrics(out, nil, d)
	}
	out.Flush()
	return out.Error()
}

func metricHeads() []string { return []string{"metric", "value", "low", "high"} }

// writeMetrics writes a record for each metric, with lead before it.
func writeMetrics(out *csv.Writer, lead []string, run *result.Run) {
	for _, name := range run.MetricNames() {
		writeRecord(out, lead, []string{textField(name)}, metricFields(run.Metrics[name]))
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
