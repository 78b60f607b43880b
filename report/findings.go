// This file words what a reader of a run should know first.

package report

import (
	"fmt"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
)

const maxWarnings = 20 // the rest are counted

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
	return slices.Concat(all, v.breakdownFindings(), warningFindings(v.Warnings))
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
