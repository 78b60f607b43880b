// This file adds the derived metrics and the verdicts to a solution. Only exact values decide a requirement.

package analytic

import (
	"fmt"
	"slices"

	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/verdict"
)

const simulate = "simulate the model with \"pacss run\""

// answerable is a network with only those questions that a solution has the metrics for.
type answerable struct {
	model.Network
	questions    model.Questions
	requirements []model.Requirement
}

func (a answerable) Questions() model.Questions        { return a.questions }
func (a answerable) Requirements() []model.Requirement { return a.requirements }

func (r *results) judge(net model.Network) {
	asked := r.answerable(net)
	verdict.Conclude(asked, r.Run, verdict.Evidence{Certain: true})
	if r.Solved == result.Exact {
		return
	}
	isApproximate := func(name string) bool { return r.Metrics[name].Exact == nil }
	for _, d := range asked.questions.Derived {
		metric := r.Metrics[d.Name]
		if !slices.ContainsFunc(d.Metrics, isApproximate) {
			metric.Exact = &metric.Value
			r.Metrics[d.Name] = metric
		}
	}
	for i := range r.Requirements {
		requirement := &r.Requirements[i]
		if j := slices.IndexFunc(requirement.Metrics, isApproximate); j >= 0 {
			requirement.Verdict = result.Undecided
			requirement.Advice = requirement.Metrics[j] + " is only approximate; " + simulate
		}
	}
}

// answerable leaves out, each with a warning, the questions that read a metric which was not solved.
func (r *results) answerable(net model.Network) answerable {
	asked, questions := answerable{Network: net}, model.QuestionsOf(net)
	lacks := map[string]string{} // for each derived metric, one that it needs and doesn't get, or ""
	lacking := func(names []string) string {
		for _, name := range names {
			_, solved := r.Metrics[name]
			needed, derived := lacks[name]
			if !solved && !derived {
				return name
			} else if needed != "" {
				return needed
			}
		}
		return ""
	}
	for _, d := range questions.Derived {
		lacks[d.Name] = lacking(d.Metrics)
		if lacks[d.Name] == "" {
			asked.questions.Derived = append(asked.questions.Derived, d)
		} else {
			r.Warnings = append(r.Warnings, fmt.Sprintf("metric %s is left out, since %s", d.Name, r.whyLacking(lacks[d.Name])))
		}
	}
	for i, requirement := range net.Requirements() {
		at, name := requirement.Span, lacking(requirement.Metrics)
		if name == "" {
			asked.requirements = append(asked.requirements, requirement)
			asked.questions.Claims = append(asked.questions.Claims, questions.Claims[i])
		} else {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s: require %s is not tested, since %s", model.PlaceOf(at),
				requirement.Text, r.whyLacking(name)))
		}
	}
	return asked
}

func (r *results) whyLacking(name string) string {
	if r.Method == boundsMethod {
		return "the bounds don't give " + name + "; " + simulate
	}
	return "only a run gives " + name
}
