// This file words what a reader of a run should know first.

package report

import (
	"slices"
	"strings"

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
	all = append(all, v.worstFindings()...)
	for _, t := range v.headliners() {
		all = append(all, v.responseFindings(t)...)
	}
	return slices.Concat(all, v.bottleneckFindings(), v.rushFindings(), v.breakdownFindings(), warningFindings(v.Warnings))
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
	if limit := t.metric("saturation"); readable.Finite(v.value(limit)) && !v.isLimitedByHolder() {
		f := finding{plain, t.prefix + " saturates at " + v.phrase(limit) + ":", "at that rate the bottleneck is full."}
		if v.Metrics[limit].Unit != result.PerSecond {
			f.Lead = t.prefix + " saturates at a population of " + v.phrase(limit) + ":"
			f.Text = "beyond that, more members mainly add to the waiting."
		}
		all = append(all, f)
	}
	if v.value(t.metric("dropped")) > 0 || v.value(t.metric("loss")) > 0 {
		all = append(all, v.lossFinding(t))
	}
	return all
}

func (v *view) lossFinding(t *thing) finding {
	dropped := v.value(t.metric("dropped"))
	loss, known := v.Metrics[t.metric("loss")]
	if !known { // an earlier release stored none
		loss.Value = dropped / (dropped + v.Metrics[t.metric("completed")].Value)
	}
	var details []string
	if dropped > 0 {
		details = append(details, readable.Number(dropped)+" of "+readable.Number(dropped/loss.Value))
	}
	if loss.Interval != nil {
		low, high := readable.Number(100*loss.Interval.Low), readable.Number(100*loss.Interval.High)
		details = append(details, "the interval is "+low+"% to "+high+"%")
	}
	f := finding{caution, t.prefix + " loses " + readable.Percent(loss.Value), "of its transactions"}
	if details != nil {
		f.Text += " (" + strings.Join(details, "; ") + ")"
	}
	f.Text += ". Response times leave those out."
	return f
}
