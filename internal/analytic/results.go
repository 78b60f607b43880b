// This file collects solved metrics in the form that a run gives them.

package analytic

import (
	"fmt"
	"math"
	"strings"

	"pacss/internal/model"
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
	r.add(o, field, unit, total, count)
	if i := strings.LastIndexByte(o.Name, '['); i > 0 && strings.HasSuffix(o.Name, "]") {
		r.add(result.Owner{Name: o.Name[:i], Kind: o.Kind, Class: o.Class, Group: true}, field, unit, total, count)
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

// judge tests the requirements that read only solved metrics.
func (r *results) judge(net model.Network) {
next:
	for _, requirement := range net.Requirements() {
		place := fmt.Sprintf("%s:%d", requirement.Span.Source.Name, requirement.Span.Line())
		values := make([]float64, len(requirement.Metrics))
		for i, name := range requirement.Metrics {
			metric, ok := r.Metrics[name]
			if values[i] = metric.Value; !ok {
				r.Warnings = append(r.Warnings, fmt.Sprintf("%s: require %s is not tested, since only a run gives %s", place, requirement.Text, name))
				continue next
			}
		}
		judged := result.Requirement{Text: requirement.Text, Place: place, Metrics: requirement.Metrics}
		var err error
		if judged.Met, err = requirement.Holds(values); err != nil {
			judged.Note = err.Error()
		}
		r.Requirements = append(r.Requirements, judged)
	}
}
