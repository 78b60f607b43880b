// This file gathers the points of a sweep, however they were made, into its result.

package study

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

const (
	// maxValues is the most metrics over all points. It keeps a saved sweep small enough to be read again.
	maxValues = 600_000
	// maxWarnings is how many different warnings of the points are passed on.
	maxWarnings = 10
)

// A Table holds the points of a sweep that are finished.
type Table struct {
	plan      Plan
	selection Selection
	records   []*record
}

// NewTable returns an empty table that keeps the selected metrics.
func NewTable(plan Plan, selection Selection) *Table {
	return &Table{plan, selection, make([]*record, plan.Design.Size())}
}

// Missing lists the points that are not finished.
func (t *Table) Missing() []int {
	return t.where(func(r *record) bool { return r == nil })
}

func (t *Table) where(test func(*record) bool) (points []int) {
	for point, r := range t.records {
		if test(r) {
			points = append(points, point)
		}
	}
	return points
}

func (t *Table) add(point int, r *record) error {
	r.Levels = t.plan.Design.levelTexts(point)
	if r.Run != nil {
		// A misspelt name drops nothing, or a long sweep would have to be made again.
		names, idle := t.selection.among(r.Run.Metrics)
		if len(names) > 0 && len(idle) == 0 {
			keepOnly(r.Run.Metrics, names)
			r.Run.Owners = slices.DeleteFunc(r.Run.Owners, func(o result.Owner) bool {
				return !slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, o.Prefix()+".") })
			})
		}
		if len(r.Run.Metrics)*len(t.records) > maxValues {
			return fmt.Errorf("%d points of %d metrics each are more than the limit of %d values; choose some with --metric",
				len(t.records), len(r.Run.Metrics), maxValues)
		}
		maps.DeleteFunc(r.Replicates, func(name string, _ result.Numbers) bool {
			return !slices.Contains(names, name) && !mayBeTelling(name, r.Run)
		})
	}
	t.records[point] = r
	return nil
}

func keepOnly[V any](values map[string]V, names []string) {
	kept := map[string]bool{}
	for _, name := range names {
		kept[name] = true
	}
	maps.DeleteFunc(values, func(name string, _ V) bool { return !kept[name] })
}

func mayBeTelling(name string, run *result.Run) bool {
	return strings.HasSuffix(name, ".mean") || strings.HasSuffix(name, ".throughput") || strings.HasSuffix(name, ".utilization") ||
		name == "run.end" || slices.ContainsFunc(run.Requirements, func(r result.Requirement) bool { return slices.Contains(r.Metrics, name) })
}

// Result returns the sweep so far. why says what has kept any points from being finished.
func (t *Table) Result(why string) *result.Sweep {
	design := t.plan.Design
	sweep := &result.Sweep{Study: result.Study{Model: t.plan.Model, Headline: []string{}}, Design: design.String(),
		Factors: append([]result.Factor{}, design.Factors...), Points: []result.Point{}}
	var fullest *result.Run
	for _, r := range t.records {
		if r == nil {
			continue
		}
		sweep.Points = append(sweep.Points, r.Point)
		if r.Run != nil && (fullest == nil || observed(r.Run) > observed(fullest)) {
			fullest = r.Run
		}
	}
	if len(sweep.Points) < len(t.records) {
		sweep.Partial = fmt.Sprintf("%s, with %d of %d points", why, len(sweep.Points), len(t.records))
	}
	if fullest == nil {
		return sweep
	}
	sweep.Seed, sweep.Confidence = fullest.Seed, fullest.Confidence
	sweep.Headline, sweep.Warnings = t.selection.headline(fullest)
	sweep.Warnings = append(sweep.Warnings, t.warnings()...)
	if sweep.Partial == "" && len(design.varied()) > 0 {
		for _, metric := range sweep.Headline {
			effects, err := t.effects(metric, sweep.Confidence)
			if sweep.Effects = append(sweep.Effects, effects...); err != nil && len(design.varied()) > 1 &&
				!slices.Contains(sweep.Warnings, err.Error()) {
				sweep.Warnings = append(sweep.Warnings, err.Error())
			}
		}
	}
	return sweep
}

func observed(run *result.Run) (count int) {
	for _, metric := range run.Metrics {
		if !math.IsNaN(metric.Value) {
			count++
		}
	}
	return count
}

// warnings returns each warning of the points once, with where it was given.
func (t *Table) warnings() []string {
	var texts []string
	points := map[string][]int{}
	for point, r := range t.records {
		if r == nil || r.Run == nil {
			continue
		}
		own := r.Run.Warnings
		if r.Run.Solved == result.Approximate {
			own = append(slices.Clip(own), "the values are approximate ("+r.Run.Method+")")
		}
		for _, text := range own {
			if points[text] == nil {
				texts = append(texts, text)
			}
			points[text] = append(points[text], point)
		}
	}
	var warnings []string
	for _, text := range texts[:min(len(texts), maxWarnings)] {
		switch at := points[text]; len(at) {
		case len(t.records):
			warnings = append(warnings, text)
		case 1:
			warnings = append(warnings, fmt.Sprintf("at %s: %s", t.plan.Design.Describe(at[0]), text))
		default:
			warnings = append(warnings, fmt.Sprintf("at %s and %s: %s", t.plan.Design.Describe(at[0]), readable.Plural(len(at)-1, "other point"), text))
		}
	}
	if more := len(texts) - maxWarnings; more > 0 {
		warnings = append(warnings, fmt.Sprintf("the JSON has %s", readable.Plural(more, "more warning")))
	}
	return warnings
}

// Failure returns an error that tells of the points at which the model failed, or nil.
func (t *Table) Failure() error {
	failed := t.where(func(r *record) bool { return r != nil && r.Error != "" })
	if failed == nil {
		return nil
	}
	return fmt.Errorf("%s\n%d of %d points failed; this is the error at %s", t.records[failed[0]].Error,
		len(failed), len(t.records), t.plan.Design.Describe(failed[0]))
}
