// This file tests a model's requirements on its results.

package experiment

import (
	"fmt"
	"math"
	"strings"

	"pacss/internal/model"
	"pacss/internal/result"
)

// maxCornerMetrics is the most metrics of one requirement whose bounds are tried in every combination.
const maxCornerMetrics = 10

// Judge tests each requirement on the estimates. It is close if the outcome differs within their intervals.
func Judge(net model.Network, metrics map[string]result.Metric) []result.Requirement {
	var outcomes []result.Requirement
	for _, r := range net.Requirements() {
		outcome := result.Requirement{Text: r.Text, Metrics: r.Metrics}
		if r.Span.Source != nil {
			outcome.Place = fmt.Sprintf("%s:%d", r.Span.Source.Name, r.Span.Line())
		}
		var err error
		if outcome.Met, outcome.Close, err = judge(r, metrics); err != nil {
			outcome.Note, _, _ = strings.Cut(err.Error(), "\n")
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes
}

func judge(r model.Requirement, metrics map[string]result.Metric) (met, straddled bool, err error) {
	values := make([]float64, len(r.Metrics))
	var uncertain []int
	for i, name := range r.Metrics {
		metric, ok := metrics[name]
		if !ok || math.IsNaN(metric.Value) {
			return false, false, fmt.Errorf("nothing was observed for %s", name)
		}
		values[i] = metric.Value
		if metric.Interval != nil && len(uncertain) < maxCornerMetrics {
			uncertain = append(uncertain, i)
		}
	}
	if met, err = r.Holds(values); err != nil {
		return false, false, err
	}
	for corner := range uint(1) << len(uncertain) {
		for bit, i := range uncertain {
			interval := metrics[r.Metrics[i]].Interval
			if values[i] = interval.Low; corner>>bit&1 == 1 {
				values[i] = interval.High
			}
		}
		if holds, err := r.Holds(values); err != nil || holds != met {
			return met, true, nil
		}
	}
	return met, false, nil
}

// requiredStatistics returns the metrics that requirements read, with and without their last part.
func requiredStatistics(net model.Network) map[string]bool {
	names := map[string]bool{}
	for _, r := range net.Requirements() {
		for _, metric := range r.Metrics {
			names[metric] = true
			names[metric[:max(0, strings.LastIndexByte(metric, '.'))]] = true
		}
	}
	return names
}
