// This file words what a run has shown of each requirement.

package report

import (
	"pacss/internal/readable"
	"pacss/internal/result"
)

// outcomeTones has the tone of each outcome, and so its mark.
var outcomeTones = map[result.Outcome]tone{result.Met: good, result.Missed: bad, result.Undecided: undecided}

func (v *view) requirementFinding(r result.Requirement) finding {
	if r.Verdict == "" && v.Partial != "" { // an earlier release judged what it had
		r.Verdict, r.Advice, r.Terms = result.Undecided, "the run was cut short", v.storedTerms(r)
	}
	f := finding{outcomeTones[r.Outcome()], "Requirement " + string(r.Outcome()) + ":", r.Text}
	if values := v.termPhrases(r); len(values) > 0 {
		f.Text += "; " + readable.List(values)
	}
	if r.Note != "" {
		f.Text += "; " + r.Note
	}
	f.Text = sentence(f.Text)
	if r.Outcome() != result.Undecided {
		return f
	}
	advice := r.Advice
	if advice == "" {
		advice = "the interval straddles the bound; a longer run may decide it"
	}
	lead := " It is open, since "
	if !r.Met && r.Note == "" {
		lead = " The estimates fail it, but "
	}
	f.Text += lead + sentence(advice)
	return f
}

// termPhrases gives the value of each side of the requirement that is not a plain number.
func (v *view) termPhrases(r result.Requirement) (phrases []string) {
	terms := r.Terms
	if r.Verdict == "" {
		terms = v.storedTerms(r)
	}
	for _, term := range terms {
		subject := term.Text
		if len(terms) == 1 {
			subject = "it"
		}
		if readable.Finite(term.Metric.Value) {
			phrases = append(phrases, subject+" is "+phrase(term.Text, term.Metric))
		}
	}
	return phrases
}

// storedTerms stands in for those that an earlier release did not store.
func (v *view) storedTerms(r result.Requirement) []result.Term {
	return readable.Each(r.Metrics, func(name string) result.Term { return result.Term{Text: name, Metric: metricIn(v.Metrics, name)} })
}
