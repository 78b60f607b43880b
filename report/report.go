// Package report writes results for people (text, Markdown, an HTML page) and for programs (JSON, CSV), and
// reads the JSON again. It knows nothing of how results are made.
package report

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	_ "pacss/internal/language" // fills the table, in which a stored result's kinds of owner are looked up
	"pacss/internal/result"
)

type (
	// Document is what can be reported: a *Result, or a sweep, comparison or search that Read has read.
	Document = result.Document
	// Result is what a run of a model found. Its Metrics go by names such as "cpu.utilization".
	Result = result.Run
	// Metric is a value, NaN if nothing was observed, with its confidence interval if it has one. Times are seconds.
	Metric = result.Metric
	// Interval is a confidence interval.
	Interval = result.Interval
)

// Formats returns the formats that Write takes: text, json, csv, markdown and html.
func Formats() []string { return []string{"text", "json", "csv", "markdown", "html"} }

// Write reports a document in one of the Formats.
func Write(w io.Writer, d Document, format string) error {
	var out bytes.Buffer
	switch format {
	case "json":
		return result.Write(w, d)
	case "csv":
		return writeCSV(w, d)
	case "text":
		writeText(&out, pageOf(d, brief))
	case "markdown":
		writeMarkdown(&out, pageOf(d, brief))
	case "html":
		if err := pageTemplate().Execute(&out, pageOf(d, full)); err != nil {
			return err
		}
	default:
		return fmt.Errorf("there is no format %q; choose from %s", format, strings.Join(Formats(), ", "))
	}
	_, err := out.WriteTo(w)
	return err
}

// Read reads what Write wrote as JSON, in this version or an earlier one.
func Read(r io.Reader) (Document, error) { return result.Read(r) }

func pageOf(d Document, level detail) *page {
	switch d := d.(type) {
	case *result.Run:
		return runPage(d, level)
	case *result.Sweep:
		return sweepPage(d, level)
	case *result.Comparison:
		return comparisonPage(d, level)
	case *result.Search:
		return searchPage(d, level)
	case *result.Optimum:
		return optimumPage(d, level)
	}
	panic(fmt.Sprintf("report: no page for a %T", d))
}
