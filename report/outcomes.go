// This file words what the runs of a study have shown of the requirements.

package report

import (
	"cmp"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// judgement is the requirements of one point of a sweep, one trial of a search or one side of a comparison.
type judgement []result.Requirement

// of returns the requirements with this text, which each instance of a submodel has one of.
func (j judgement) of(text string) judgement {
	return slices.DeleteFunc(slices.Clone(j), func(r result.Requirement) bool { return r.Text != text })
}

// outcome is empty if there are no requirements.
func (j judgement) outcome() result.Outcome {
	if len(j) == 0 {
		return ""
	}
	return (&result.Run{Requirements: j}).Outcome()
}

// doubt words the first undecided requirement, with what would decide it. It is empty if there is none.
func (j judgement) doubt() string {
	for _, r := range j {
		if r.Outcome() == result.Undecided {
			return r.Text + ", since " + adviceOf(r)
		}
	}
	return ""
}

// account words the outcome of one requirement, with the value that it found or else what would decide it.
func (j judgement) account() string {
	r := j[max(0, slices.IndexFunc(j, func(r result.Requirement) bool { return r.Outcome() == j.outcome() }))]
	text := string(r.Outcome())
	if len(r.Terms) == 1 && readable.Finite(r.Terms[0].Metric.Value) {
		text += ", at " + phrase(r.Terms[0].Text, r.Terms[0].Metric)
	} else if len(r.Terms) > 1 {
		values := readable.Each(r.Terms, func(term result.Term) string { return term.Text + " at " + phrase(term.Text, term.Metric) })
		text += ", with " + readable.List(values)
	}
	if r.Outcome() == result.Undecided {
		text += ", since " + adviceOf(r)
	}
	return text
}

// adviceOf also serves the results of earlier releases, which have none.
func adviceOf(r result.Requirement) string {
	return cmp.Or(r.Advice, "the interval straddles the bound; a longer run may decide it")
}

// terms returns the values of the sides of the comparisons, but for those on which instances differ.
func (j judgement) terms() map[string]result.Metric {
	values, ambiguous := map[string]result.Metric{}, map[string]bool{}
	for _, r := range j {
		for _, term := range r.Terms {
			earlier, seen := values[term.Text]
			ambiguous[term.Text] = ambiguous[term.Text] || seen && earlier.Value != term.Metric.Value
			values[term.Text] = term.Metric
			if ambiguous[term.Text] {
				delete(values, term.Text)
			}
		}
	}
	return values
}

// requirementTexts returns each requirement once, in the model's order.
func requirementTexts(all []judgement) (texts []string) {
	seen := map[string]bool{}
	for _, j := range all {
		for _, r := range j {
			if !seen[r.Text] {
				seen[r.Text], texts = true, append(texts, r.Text)
			}
		}
	}
	return texts
}

// splitTerms parts the sides of the comparisons into those that have one value throughout, as a bound that is a
// param has, and the texts of the others.
func splitTerms(all []judgement) (fixed []result.Term, varying []string) {
	var terms []result.Term
	first, varies := map[string]float64{}, map[string]bool{}
	for _, r := range slices.Concat(all...) {
		for _, term := range r.Terms {
			if _, seen := first[term.Text]; !seen {
				first[term.Text], terms = term.Metric.Value, append(terms, term)
			}
			measured := term.Metric.Interval != nil || term.Metric.Note != "" || slices.Contains(r.Metrics, term.Text)
			varies[term.Text] = varies[term.Text] || measured || term.Metric.Value != first[term.Text]
		}
	}
	for _, term := range terms {
		if varies[term.Text] {
			varying = append(varying, term.Text)
		} else {
			fixed = append(fixed, term)
		}
	}
	return fixed, varying
}

// statement words a requirement, with the value of a bound that its text only names.
func statement(text string, all []judgement) string {
	fixed, _ := splitTerms(readable.Each(all, func(j judgement) judgement { return j.of(text) }))
	if len(fixed) == 0 {
		return text
	}
	values := readable.Each(fixed, func(term result.Term) string { return term.Text + " is " + phrase(term.Text, term.Metric) })
	return text + ", where " + readable.List(values)
}

// statementFindings states each requirement. If there are several, it says how often each has which outcome.
func statementFindings(all []judgement, place string) []finding {
	texts := requirementTexts(all)
	return readable.Each(texts, func(text string) finding {
		f := finding{plain, "Required:", sentence(statement(text, all))}
		if len(texts) == 1 {
			return f
		}
		counts := map[result.Outcome]int{}
		for _, j := range all {
			counts[j.of(text).outcome()]++
		}
		var parts []string
		for _, outcome := range []result.Outcome{result.Met, result.Missed, result.Undecided} {
			if counts[outcome] > 0 {
				parts = append(parts, string(outcome)+" at "+readable.Plural(counts[outcome], place))
			}
		}
		f.Text += " It is " + readable.List(parts) + "."
		return f
	})
}

func outcomeCell(outcome result.Outcome, j judgement) cell {
	if outcome == "" {
		return cell{}
	}
	shade := cmp.Or(outcomeTones[outcome], undecided)
	return cell{Text: shade.Mark() + " " + string(outcome), Tone: shade, Hint: j.doubt()}
}
