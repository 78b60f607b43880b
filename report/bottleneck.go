// This file finds the bottleneck.

package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

const (
	idleLoad  = 0.001 // below this utilization a runner-up is not worth naming
	lightLoad = 0.5   // below this utilization a bottleneck hardly matters yet
	longLine  = 0.5   // waiting on average, from which a storage may be the bottleneck
	saturated = 0.98  // from this one on it has nothing left to give
)

// load is the utilization of something that could hold the others up.
type load struct {
	name string
	pool bool
	result.Metric
}

// loads returns the candidates for the bottleneck, the busiest first.
func (v *view) loads() []load {
	var loads []load
	add := func(t *thing, name, field string) {
		if metric := t.metric(field); v.value(metric) >= 0 {
			loads = append(loads, load{name, t.is(traits.Pool), v.Metrics[metric]})
		}
	}
	for _, t := range v.having(traits.Resource | traits.Processor | traits.Fires) {
		switch {
		case t.Group:
		case t.is(traits.Pool) && v.value(t.metric("queue.mean")) < longLine: // full, perhaps, but seldom in the way
		case t.is(traits.Processor) && v.isController(t):
		case t.Kind == "peripheral" && v.value(t.metric("channel.utilization")) > v.value(t.metric("utilization")):
			add(t, "the channel of "+t.prefix, "channel.utilization")
		default:
			add(t, t.prefix, "utilization")
		}
	}
	slices.SortStableFunc(loads, func(a, b load) int { return cmp.Compare(b.Value, a.Value) })
	return loads
}

// isController reports whether an activator neither serves nor waits for work. One that loops over a delay is
// never idle, but that holds nobody up.
func (v *view) isController(t *thing) bool {
	simulated := slices.ContainsFunc(t.fields, func(name string) bool { return strings.HasPrefix(name, accountPrefix) })
	worked := v.value(t.metric(accountPrefix+"net")) > 0 || v.value(t.metric(accountPrefix+"idle")) > 0
	return simulated && !worked
}

func (v *view) bottleneckFindings() []finding {
	loads := v.loads()
	if len(loads) == 0 || loads[0].Value == 0 {
		return nil
	}
	top := loads[0]
	f := finding{Tone: plain, Lead: "The bottleneck is " + top.name + ","}
	busy := readable.Percent(top.Value) + " busy"
	if top.pool {
		busy = readable.Percent(top.Value) + " full"
	}
	switch {
	case top.Value >= saturated:
		f.Tone, f.Text = caution, busy+"."
	case top.Value < lightLoad:
		f.Text = "though it is only " + busy + "."
	default:
		f.Text = busy + "."
	}
	// The members of an array are alike, and it is the next other thing that tells something.
	array := readable.WithoutIndexes(top.name)
	isMember := func(l load) bool { return readable.WithoutIndexes(l.name) == array }
	members, sum, least := 0, 0.0, 0.0
	for _, l := range loads {
		if isMember(l) {
			members, sum, least = members+1, sum+l.Value, l.Value
		}
	}
	if members > 1 {
		f.Text += fmt.Sprintf(" The %s of %s average %s, and the least busy is at %s.",
			readable.Number(float64(members)), array, readable.Percent(sum/float64(members)), readable.Percent(least))
	}
	if next := slices.IndexFunc(loads, func(l load) bool { return !isMember(l) }); next >= 0 && loads[next].Value >= idleLoad {
		second := loads[next]
		if top.Value-second.Value <= margin(top.Metric)+margin(second.Metric) {
			f.Text += " At " + readable.Percent(second.Value) + ", " + second.name + " is about as busy."
		} else {
			f.Text += " Next is " + second.name + ", at " + readable.Percent(second.Value) + "."
		}
	}
	return []finding{f}
}
