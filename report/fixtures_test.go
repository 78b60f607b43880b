package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/result"
)

func seconds(value, margin float64) Metric {
	m := number(value, margin)
	m.Unit = result.Seconds
	return m
}

func number(value, margin float64) Metric {
	if margin == 0 {
		return Metric{Value: value}
	}
	return Metric{Value: value, Interval: &Interval{Low: value - margin, High: value + margin}}
}

// shop is a small result made up by hand. What users can name is called name in it.
func shop(name string) *Result {
	class := "request[" + name + "]"
	return &Result{
		Model: name, Seed: 7, Params: map[string]any{"load": 900.0, "mode": name}, Method: "batch means", Confidence: 0.95,
		Warnings: []string{name},
		Owners: []result.Owner{{Name: "run", Kind: "run"}, {Name: "cpu", Kind: "facility"}, {Name: "db", Kind: "facility"},
			{Name: "request", Kind: "source"}, {Name: "request", Kind: "source", Class: name}, {Name: "request", Kind: "source", Class: "z"}},
		Requirements: []result.Requirement{{Text: "request.response.p99 < 100ms", Metrics: []string{"request.response.p99"}, Met: true}},
		Metrics: map[string]Metric{
			"run.end": seconds(600, 0), "run.warmup": seconds(60, 0),
			"cpu.utilization": number(0.675, 0.004), "cpu.wait.mean": seconds(0.006, 0.0003),
			"db.utilization": number(0.4, 0.01), "db.wait.mean": seconds(0.0005, 0.00002),
			"request.response.count": number(1000, 0), "request.response.mean": seconds(0.0125, 0.0004),
			"request.response.p95": seconds(0.03, 0.002), "request.response.p99": seconds(0.083, 0.003),
			class + ".response.count": number(900, 0), class + ".response.mean": seconds(0.01, 0.0004),
			"request[z].response.count": number(100, 0), "request[z].response.mean": seconds(1.25, 0.1),
			name: number(1, 0),
		},
		Breakdowns: []result.Breakdown{{Origin: class, Total: 0.01, Parts: []result.Part{
			{Resource: "db", Wait: 0.0003, Service: 0.0012}, {Resource: "cpu", Wait: 0.005, Service: 0.0025}}}},
		Histograms: []result.Histogram{
			{Series: "request.response", Bins: []result.Bin{{Low: 0, High: 0.01, Count: 600}, {Low: 0.01, High: 0.03, Count: 400}}},
			{Series: class + ".response", Bins: []result.Bin{{Low: 0, High: 0.01, Count: 600}, {Low: 0.01, High: 0.02, Count: 300}}}},
		Timelines:  []result.Timeline{{Name: "cpu.queue", Ends: []float64{300, 600}, Values: []float64{4, 5}}},
		Trace:      []result.TraceLine{{Time: 0.25, Who: "#1 " + class, Block: name, Place: name, Note: name}},
		TraceAsked: true,
		Diagram: &result.Diagram{Groups: []result.Group{{Label: name}}, Shapes: []result.Shape{{Label: name, Kind: name, Group: 1}},
			Arrows: []result.Arrow{{Label: name}}},
	}
}

// studies returns a sweep, a comparison and a search over shop.
func studies(name string) (*result.Sweep, *result.Comparison, *result.Search) {
	const mean = "request.response.mean"
	study := result.Study{Model: name, Seed: 7, Confidence: 0.95, Headline: []string{mean, name}, Warnings: []string{name}}
	sweep := &result.Sweep{Study: study, Design: "full grid",
		Factors: []result.Factor{{Name: "quantum", Levels: []string{"50ms", "100ms"}}, {Name: "mode", Levels: []string{name, "b"}}},
		Effects: []result.Effect{{Metric: mean, Factors: []string{"quantum"}, Change: seconds(0.02, 0.001), Share: 0.8, Aliases: []string{name}}}}
	for i, levels := range [][]string{{"50ms", name}, {"50ms", "b"}, {"100ms", name}} {
		run := shop(name)
		run.Params["quantum"], run.Params["mode"] = []float64{0.05, 0.05, 0.1}[i], levels[1]
		run.Metrics = map[string]Metric{mean: seconds(0.01*float64(i+1), 0.001), name: number(1, 0)}
		run.Requirements[0].Met = i == 0
		sweep.Points = append(sweep.Points, result.Point{Levels: levels, Run: run})
	}
	sweep.Points = append(sweep.Points, result.Point{Levels: []string{"100ms", "b"}, Error: name})

	comparison := &result.Comparison{Study: study, Pairs: 10, Verdict: name,
		A: result.Variant{Label: name, Model: name}, B: result.Variant{Label: "cores=8", Model: name},
		Differences: map[string]result.Difference{
			mean: {A: seconds(0.02, 0), B: seconds(0.015, 0), Change: seconds(-0.005, 0.001), Verdict: result.Lower},
			name: {A: number(1, 0), B: number(1.1, 0), Change: number(0.1, 0.2), Verdict: result.Unclear}}}
	search := &result.Search{Study: study, Param: "users", Goal: "max", Range: "1..9", Best: new(4.0), BestLevel: name, Verdict: name,
		Trials: []result.Trial{{Level: "4", Value: 4, Met: true, Runs: 3, Metrics: map[string]Metric{mean: seconds(0.01, 0.001), name: number(1, 0)}},
			{Level: "5", Value: 5, Runs: 1, Note: name}}}
	return sweep, comparison, search
}

func everyKind(name string) []Document {
	sweep, comparison, search := studies(name)
	return []Document{shop(name), sweep, comparison, search}
}

func render(t testing.TB, d Document, format string) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, Write(&out, d, format))
	return out.String()
}

// said returns a document's findings, a sentence each.
func said(d Document) []string {
	var sentences []string
	for _, f := range pageOf(d, brief).Findings {
		sentences = append(sentences, f.Tone.Mark()+" "+f.Lead+" "+f.Text)
	}
	return sentences
}
