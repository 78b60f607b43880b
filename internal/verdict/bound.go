// This file finds the bounds that a requirement sets to single metrics, which a report can draw.

package verdict

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

// mirrored has each comparison as it reads with its sides exchanged.
var mirrored = map[string]string{"<": ">", "<=": ">=", ">": "<", ">=": "<="}

// bounds returns those that must all hold for a claim to. A part of an or need not, and so gives none.
func (j *judge) bounds(c model.Claim, overTime []model.OverTime) []result.Bound {
	if c.Op == "and" {
		return append(j.bounds(c.Parts[0], overTime), j.bounds(c.Parts[1], overTime)...)
	}
	if mirrored[c.Op] == "" {
		return nil
	}
	if len(c.Left.Metrics) == 0 {
		c = model.Claim{Op: mirrored[c.Op], Left: c.Right, Right: c.Left}
	}
	if len(c.Right.Metrics) > 0 || !isOneMetric(c.Left) {
		return nil
	}
	value, err := c.Right.Value(j.value)
	if err != nil || !readable.Finite(value) {
		return nil
	}
	bound := result.Bound{Metric: c.Left.Metrics[0], Op: c.Op, Value: value}
	for isOneMetric(j.derived[bound.Metric]) { // it only gives another metric a name
		bound.Metric = j.derived[bound.Metric].Metrics[0]
	}
	i := slices.IndexFunc(overTime, func(q model.OverTime) bool { return q.Name == bound.Metric })
	if i >= 0 {
		q := overTime[i]
		bound.Metric, bound.Function, bound.From, bound.To = q.Metric, q.Function, q.From, q.To
	}
	return []result.Bound{bound}
}

// isOneMetric reports whether a formula yields its metric unchanged. Its text can't tell, since a name in a submodel
// is not the metric's, and may stand for an argument. What only adds, subtracts and chooses shows at the extremes.
func isOneMetric(f model.Formula) bool {
	if len(f.Metrics) != 1 || !f.KeepsUnit {
		return false
	}
	return !slices.ContainsFunc([]float64{-1e100, 0, 1, 1e100}, func(x float64) bool {
		y, err := f.Value(func(string) float64 { return x })
		return err != nil || y != x
	})
}
