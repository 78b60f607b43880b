// This file reads a search's answer off its trials. It uses nothing else, so the two cannot disagree.

package study

import (
	"cmp"
	"fmt"
	"slices"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

func (s *Search) result() *result.Search {
	out := &result.Search{Study: s.study, Param: s.Param, Goal: "min", Range: s.Text, Trials: []result.Trial{}}
	if s.Largest {
		out.Goal = "max"
	}
	for _, step := range s.steps() {
		out.Trials = append(out.Trials, s.row(step))
		if run := s.trials[step].run; run != nil {
			out.Seed, out.Confidence = run.Seed, run.Confidence
		}
	}
	slices.SortFunc(out.Trials, func(a, b result.Trial) int { return cmp.Compare(a.Value, b.Value) })

	best := s.best()
	switch {
	case s.study.Partial != "":
		best = s.safe()
		out.Verdict, out.Close = s.interruptedAnswer(best), true
	case best < 0:
		out.Verdict, out.Close = s.noAnswer(), s.trials[s.nearest()].outcome() == result.Undecided
	case best == s.safe() && s.missAfter(best) == best+1:
		out.Verdict = s.sureAnswer(best) + s.exception(best)
	default:
		out.Verdict, out.Close = s.openAnswer(best)+s.exception(s.safe()), true
	}
	if best >= 0 {
		out.Best, out.BestLevel = new(s.Range.value(s.index(best))), s.level(best)
		out.Warnings = readable.Each(s.trials[best].run.Warnings, func(text string) string { return "at " + s.setting(best) + ": " + text })
	}
	out.Warnings = append(out.Warnings, s.failures()...)
	return out
}

func (s *Search) row(step int64) result.Trial {
	t := s.trials[step]
	row := result.Trial{Level: s.level(step), Value: s.Range.value(s.index(step)), Met: t.promising(),
		Verdict: t.outcome(), Close: t.outcome() == result.Undecided, Runs: t.runs, Note: t.note}
	if t.run == nil {
		row.Requirements = readable.Each(s.requirements, func(r model.Requirement) result.Requirement {
			return result.Requirement{Text: r.Text, Metrics: r.Metrics, Note: t.note, Verdict: row.Verdict}
		})
		return row
	}
	row.Metrics, row.Requirements = t.run.Metrics, t.run.Requirements
	if t.outOfTime {
		row.Partial = t.run.Partial
	}
	return row
}

// failures tells of the first value at which the model failed.
func (s *Search) failures() []string {
	for _, step := range s.steps() {
		if t := s.trials[step]; t.run == nil && !t.overloaded {
			return []string{"at " + s.setting(step) + " there is no result: " + t.note}
		}
	}
	return nil
}

// safe returns the last step that is shown to meet the requirements, or -1.
func (s *Search) safe() int64 {
	return s.last(func(t *trial) bool { return t.outcome() == result.Met })
}

// words returns what the search seeks, and what lies on the easy side of it.
func (s *Search) words() (extreme, easier string) {
	if s.Largest {
		return "largest", "smaller"
	}
	return "least", "larger"
}

func (s *Search) interruptedAnswer(safe int64) string {
	if safe < 0 {
		return "The search was interrupted before it found a value that meets every requirement."
	}
	extreme, _ := s.words()
	return fmt.Sprintf("The search was interrupted; %s is the %s value so far that meets every requirement.", s.setting(safe), extreme)
}

func (s *Search) sureAnswer(best int64) string {
	extreme, _ := s.words()
	text := fmt.Sprintf("%s is the %s value that meets every requirement.", s.setting(best), extreme)
	if best == s.Range.count-1 {
		return text + " That is the end of the range, and values beyond it may do too."
	}
	return text + " At " + s.account(best+1)
}

// openAnswer names the values among which the answer lies.
func (s *Search) openAnswer(best int64) string {
	first, last := int64(0), s.missAfter(best)-1
	doubtful := best
	for _, step := range s.steps() {
		switch undecided := s.trials[step].outcome() == result.Undecided; {
		case step <= best && !undecided:
			first = step + 1
		case undecided && doubtful < first:
			doubtful = step
		}
	}
	span := s.level(first)
	if first < last {
		ends := []int64{s.index(first), s.index(last)}
		span = s.Range.level(slices.Min(ends)) + " to " + s.Range.level(slices.Max(ends))
	}
	text := "At " + span + " it is undecided"
	if s.trials[doubtful].undecided().Close && s.safe() >= 0 {
		text = "At " + span + " it is too close to call"
	}
	if s.safe() < 0 {
		text += ", and no value is shown to meet every requirement."
	} else {
		text += "; " + s.setting(s.safe()) + " is safe."
	}
	if best != s.safe() {
		extreme, _ := s.words()
		text += fmt.Sprintf(" The %s value whose estimates pass is %s.", extreme, s.level(best))
	}
	if doubtful >= first {
		text += " At " + s.account(doubtful)
	}
	return text
}

func (s *Search) noAnswer() string {
	open := 0
	for _, t := range s.trials {
		if t.outcome() == result.Undecided {
			open++
		}
	}
	text := fmt.Sprintf("No value of %s in %s meets every requirement.", s.Param, s.Text)
	if tried := len(s.trials); open > 0 || int64(tried) < s.Range.count {
		text = fmt.Sprintf("No value of %s in %s was found to meet every requirement, of %d that were tried.", s.Param, s.Text, tried)
	}
	if open > 0 {
		text += " That leaves " + readable.Plural(open, "value") + " undecided."
	}
	if s.nearest() == 0 {
		return text + " Even at " + s.account(0)
	}
	return text + " At the one that comes nearest, " + s.account(s.nearest())
}

// exception warns against taking the answer for a threshold, if a value on its easy side misses.
func (s *Search) exception(safe int64) string {
	_, easier := s.words()
	for _, step := range slices.Backward(s.steps()) {
		if step < safe && s.trials[step].outcome() == result.Missed {
			return fmt.Sprintf(" Not every %s value will do: %s misses.", easier, s.setting(step))
		}
	}
	return ""
}

// account ends a sentence with a step that is not shown to meet the requirements, and the reason.
func (s *Search) account(step int64) string {
	t := s.trials[step]
	if t.run == nil {
		return s.setting(step) + ", " + t.note + "."
	}
	for _, r := range t.run.Requirements {
		if r.Outcome() == result.Missed {
			return s.setting(step) + ", " + cmp.Or(r.Note, fmt.Sprintf("%q is missed", r.Text)) + "."
		}
	}
	r := t.undecided()
	text := fmt.Sprintf("%s, %q is undecided: %s.", s.setting(step), r.Text, r.Advice)
	switch {
	case !r.Close:
		return text
	case t.automatic:
		return text + " A smaller --precision makes the runs longer."
	}
	return text + " More --replications count as a longer run."
}

// undecided returns the first requirement that is, if any.
func (t *trial) undecided() result.Requirement {
	if t.run != nil {
		for _, r := range t.run.Requirements {
			if r.Outcome() == result.Undecided {
				return r
			}
		}
	}
	return result.Requirement{}
}
