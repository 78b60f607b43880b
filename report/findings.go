// This file words what a reader of a run should know first.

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
	maxHeadlines = 3     // sources whose response times are worded
	maxWarnings  = 20    // the rest are counted
	idleLoad     = 0.001 // below this utilization a runner-up is not worth naming
	lightLoad    = 0.5   // below this utilization a bottleneck hardly matters yet
	longLine     = 0.5   // waiting on average, from which a storage may be the bottleneck
	saturated    = 0.98  // from this one on it has nothing left to give
)

func (v *view) findings() []finding {
	var all []finding
	if v.Partial != "" {
		all = append(all, partialFinding(v.Partial))
	}
	all = append(all, readable.Each(v.Requirements, v.requirementFinding)...)
	for _, t := range v.headliners() {
		all = append(all, v.responseFindings(t)...)
	}
	all = append(all, v.bottleneckFindings()...)
	spendings, _ := v.spendings(maxWordedTime)
	return slices.Concat(all, readable.Each(spendings, spending.finding), warningFindings(v.Warnings))
}

func partialFinding(why string) finding {
	return finding{caution, "These results are partial:", sentence(why)}
}

func warningFindings(warnings []string) []finding {
	shown := warnings[:min(len(warnings), maxWarnings)]
	all := readable.Each(shown, func(warning string) finding { return finding{caution, "Warning:", sentence(warning)} })
	if more := len(warnings) - len(all); more > 0 {
		all = append(all, finding{caution, "Warnings:", moreNote(more)})
	}
	return all
}

func (v *view) requirementFinding(r result.Requirement) finding {
	f := finding{good, "Requirement met:", r.Text}
	if !r.Met {
		f.Tone, f.Lead = bad, "Requirement missed:"
	}
	var values []string
	for _, name := range r.Metrics {
		switch {
		case !readable.Finite(v.value(name)):
		case len(r.Metrics) == 1:
			values = append(values, "it is "+v.phrase(name))
		default:
			values = append(values, name+" is "+v.phrase(name))
		}
	}
	if len(values) > 0 {
		f.Text += "; " + readable.List(values)
	}
	if r.Note != "" {
		f.Text += "; " + r.Note
	}
	f.Text = sentence(f.Text)
	if r.Close {
		f.Text += " The interval straddles the bound, so a longer run could decide otherwise."
		if r.Met {
			f.Tone = caution
		}
	}
	return f
}

// headliners returns the sources and generations that speak for the model: those with the most responses.
func (v *view) headliners() []*thing {
	return largest(v.having(traits.Origin), maxHeadlines, v.responses)
}

func (v *view) responseFindings(t *thing) []finding {
	var all []finding
	mean := t.metric("response.mean")
	switch m := v.Metrics[mean]; {
	case !readable.Finite(v.value(mean)) || m.Value == 0:
	case v.value(t.metric("response.count")) == 1:
		all = append(all, finding{plain, t.prefix + " responds in " + v.phrase(mean) + ",", "the one time that it completes."})
	default:
		text := "on average"
		if m.Exact != nil && v.Solved == "" {
			text += " (the exact value is " + valueOf(mean, m.Unit, *m.Exact) + ")"
		}
		if p95 := v.value(t.metric("response.p95")); readable.Finite(p95) {
			text += ", and 95% of the time within " + valueOf("", result.Seconds, p95)
		}
		all = append(all, finding{plain, t.prefix + " responds in " + v.phrase(mean), text + "."})
	}
	if limit := t.metric("saturation"); readable.Finite(v.value(limit)) {
		f := finding{plain, t.prefix + " saturates at " + v.phrase(limit) + ":", "at that rate the bottleneck is full."}
		if v.Metrics[limit].Unit != result.PerSecond {
			f.Lead = t.prefix + " saturates at a population of " + v.phrase(limit) + ":"
			f.Text = "beyond that, more members mainly add to the waiting."
		}
		all = append(all, f)
	}
	if dropped := v.value(t.metric("dropped")); dropped > 0 {
		ended := dropped + v.Metrics[t.metric("completed")].Value
		all = append(all, finding{caution, t.prefix + " loses " + readable.Percent(dropped/ended), fmt.Sprintf(
			"of its transactions (%s of %s). Response times leave those out.", readable.Number(dropped), readable.Number(ended))})
	}
	return all
}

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
