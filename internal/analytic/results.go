// This file collects solved metrics in the form that a run gives them.

package analytic

import (
	"math"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

type results struct {
	*result.Run
	fractions map[string][2]float64
	owners    map[result.Owner]bool
}

func newResults(net model.Network) *results {
	run := &result.Run{Model: net.Title(), File: net.Files()[0].Source.Name, Solved: result.Exact,
		Params: map[string]any{}, ParamTexts: map[string]string{}, Metrics: map[string]result.Metric{}}
	for _, p := range net.Params() {
		run.Params[p.Name], run.ParamTexts[p.Name] = p.Value, p.Text
	}
	return &results{run, map[string][2]float64{}, map[result.Owner]bool{}}
}

func ownerOf(n *model.Node) result.Owner { return result.Owner{Name: n.Name, Kind: n.Word} }

// withGroups returns an owner, and then the arrays that it is in: web[1].disk[0], web[1].disk and web.disk.
func withGroups(o result.Owner) []result.Owner {
	owners := []result.Owner{o}
	for strings.Contains(o.Name, "[") {
		o.Name, o.Group = o.Name[:strings.LastIndexByte(o.Name, '[')]+o.Name[strings.LastIndexByte(o.Name, ']')+1:], true
		owners = append(owners, o)
	}
	return owners
}

// mean adds to the top and the bottom of a metric that is a ratio.
func (r *results) mean(o result.Owner, field string, unit result.Unit, total, count float64) {
	for _, owner := range withGroups(o) {
		r.add(owner, field, unit, total, count)
	}
}

// sum adds to a metric that is a total.
func (r *results) sum(o result.Owner, field string, unit result.Unit, value float64) {
	r.mean(o, field, unit, value, math.NaN())
}

func (r *results) add(o result.Owner, field string, unit result.Unit, total, count float64) {
	if !r.owners[o] {
		r.owners[o], r.Owners = true, append(r.Owners, o)
	}
	name := o.Prefix() + "." + field
	fraction := r.fractions[name]
	fraction = [2]float64{fraction[0] + total, fraction[1] + count}
	r.fractions[name] = fraction
	if math.IsNaN(count) {
		fraction[1] = 1
	}
	r.Metrics[name] = result.Metric{Value: fraction[0] / fraction[1], Unit: unit}
}

// tidy gives a value that only rounding parts from a short decimal that decimal, so that 5 is not judged to be above 5.
func (r *results) tidy() {
	for name, metric := range r.Metrics {
		short := readable.Round(metric.Value, 9)
		if math.Abs(short-metric.Value) < 1e-14*math.Abs(short) {
			metric.Value = short
			r.Metrics[name] = metric
		}
	}
}
