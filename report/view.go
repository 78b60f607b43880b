// This file finds the way round a run's metrics: whose they are, and what each owner has.

package report

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/result"
	traits "pacss/internal/table"
)

// view is a run with its metrics sorted by owner.
type view struct {
	*result.Run
	detail
	things     []*thing
	orphans    []string        // metrics that no owner claims
	calls      []string        // metrics that answer highest, lowest and during
	background map[string]bool // the names in Background
}

// thing is an owner of metrics.
type thing struct {
	result.Owner
	prefix  string
	fields  []string // as in wait.mean, in no order
	classes []*thing // those to show: a single class would only repeat the whole
}

func viewOf(run *result.Run, level detail) *view {
	v := &view{Run: run, detail: level, background: map[string]bool{}}
	for _, name := range run.Background {
		v.background[name] = true
	}
	byPrefix := make(map[string]*thing, len(run.Owners))
	var all []*thing
	for _, owner := range run.Owners {
		if t := (&thing{Owner: owner, prefix: owner.Prefix()}); byPrefix[t.prefix] == nil && owner.Kind != "run" {
			byPrefix[t.prefix] = t
			all = append(all, t)
		}
	}
	for _, t := range all {
		if whole := byPrefix[t.Name]; t.Class != "" && whole != nil && whole != t {
			whole.classes = append(whole.classes, t)
		} else {
			v.things = append(v.things, t)
		}
	}
	for _, t := range v.things {
		if len(t.classes) == 1 {
			t.classes = nil
		}
	}
	for name := range run.Metrics {
		if isOverTimeCall(name) {
			v.calls = append(v.calls, name)
		} else if t := ownerOf(name, byPrefix); t != nil {
			t.fields = append(t.fields, name[len(t.prefix)+1:])
		} else {
			v.orphans = append(v.orphans, name)
		}
	}
	slices.Sort(v.orphans)
	slices.Sort(v.calls)
	return v
}

// ownerOf finds the owner with the longest prefix, since web.cpu.utilization is web.cpu's and not web's.
func ownerOf(metric string, byPrefix map[string]*thing) *thing {
	for end := strings.LastIndexByte(metric, '.'); end > 0; end = strings.LastIndexByte(metric[:end], '.') {
		if t := byPrefix[metric[:end]]; t != nil {
			return t
		}
	}
	return nil
}

// ofKind returns the things of these kinds, in the order declared.
func (v *view) ofKind(kinds ...string) []*thing {
	return slices.DeleteFunc(slices.Clone(v.things), func(t *thing) bool { return !slices.Contains(kinds, t.Kind) })
}

// having returns the things whose kinds have any of the traits, in the order declared.
func (v *view) having(wanted traits.Traits) []*thing { return v.ofKind(traits.Words(wanted)...) }

// value returns a metric's value, or NaN if there is none.
func (v *view) value(name string) float64 { return metricIn(v.Metrics, name).Value }

// metricIn returns a metric, whose value is NaN if there is none of that name.
func metricIn(metrics map[string]result.Metric, name string) result.Metric {
	if m, ok := metrics[name]; ok {
		return m
	}
	return result.Metric{Value: math.NaN()}
}

func (v *view) phrase(name string) string { return phrase(name, v.Metrics[name]) }

func (t *thing) is(wanted traits.Traits) bool { return traits.Is(t.Kind, wanted) }

func (t *thing) metric(field string) string { return t.prefix + "." + field }

func (t *thing) label() string {
	if t.Group {
		return t.prefix + " (all)"
	}
	return t.prefix
}
