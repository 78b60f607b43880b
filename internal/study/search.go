// This file searches a range for the last value at which the requirements hold.
//
// It bisects by the estimates of cheap runs. Values whose intervals settle the matter close in the bracket; if
// others are left inside, it bisects those again with longer runs. So the long runs are made only near the answer.
// Values are counted in steps from the easy end of the range, which is the low one when the largest is sought.

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

// fewSteps is a bracket so narrow that bisecting it to the end costs little, even if both ends are too close to call.
const fewSteps = 4

// A Goal is what a search looks for.
type Goal struct {
	Param   string
	Text    string // the range, as written
	Range   Range
	Largest bool
}

// A Search is a goal with the model that it is for.
type Search struct {
	Inputs []string // the paths of the files that the model reads
	Goal
	subject  Subject
	options  experiment.Options
	progress Progress
	trials   map[int64]*trial
	ignored  []bool // by requirement: it is missed at the easy end, so it can't be what limits the answer
	study    result.Study
}

var errInterrupted = errors.New("interrupted")

// NewSearch checks the model, before any run.
func NewSearch(subject Subject, goal Goal, o experiment.Options) (*Search, error) {
	s := &Search{Goal: goal, subject: subject, options: o, trials: map[int64]*trial{}}
	net, err := s.compile((goal.Range.count - 1) / 2)
	if err != nil {
		return nil, err
	}
	if len(net.Requirements()) == 0 {
		return nil, fmt.Errorf("%s: a search needs a require statement in the model, such as: require users.response.mean < 2s", subject.Path)
	}
	s.subject.pin(net)
	s.Inputs = net.Inputs()
	s.study = result.Study{Model: net.Title(), Seed: experiment.DefaultSeed}
	for _, requirement := range net.Requirements() {
		for _, metric := range requirement.Metrics {
			if !slices.Contains(s.study.Headline, metric) {
				s.study.Headline = append(s.study.Headline, metric)
			}
		}
	}
	return s, nil
}

// Run finds the goal. If ctx ends, it reports what it has found so far.
func (s *Search) Run(ctx context.Context, progress Progress) (*result.Search, error) {
	s.progress = progress
	best, err := s.find(ctx)
	if err == nil && best < 0 && s.ignoreMissed(s.trials[0]) {
		if best, err = s.find(ctx); err == nil {
			best, err = s.confirm(ctx, best)
		}
	}
	if errors.Is(err, errInterrupted) {
		s.study.Partial, s.ignored, best = "interrupted", nil, -1
		for step := range s.trials {
			if s.meets(step) {
				best = max(best, step)
			}
		}
	} else if err != nil {
		return nil, err
	}
	return s.result(best), nil
}

// index turns steps from the easy end into an index of the range, and back.
func (s *Search) index(step int64) int64 {
	if s.Largest {
		return step
	}
	return s.Range.count - 1 - step
}

func (s *Search) level(step int64) string { return s.Range.level(s.index(step)) }

func (s *Search) setting(step int64) string { return s.Param + "=" + s.level(step) }

func (s *Search) compile(step int64) (model.Network, error) {
	net, err := s.subject.with(map[string]string{s.Param: s.level(step)})
	if _, wrong := errors.AsType[*model.ParamError](err); err != nil && !wrong {
		err = s.failure(step, err)
	}
	return net, err
}

func (s *Search) failure(step int64, err error) error {
	return fmt.Errorf("%w\nThis happened at %s", err, s.setting(step))
}

// find returns the last step at which the requirements hold, or -1.
func (s *Search) find(ctx context.Context) (int64, error) {
	holds, fails := int64(-1), s.Range.count // for sure
	low := holds
	for effort := 0; effort < efforts && fails-holds > 1; effort++ {
		low = holds
		for high := fails; high-low > 1; {
			if low != holds && high != fails && (effort < efforts-1 || high-low > fewSteps) {
				break // both ends are too close to call, and so is all between
			}
			step := low + (high-low)/2
			t, err := s.try(ctx, step, effort)
			if err != nil {
				return -1, err
			}
			met, sure := s.judge(t)
			switch {
			case met && sure:
				low, holds = step, step
			case met:
				low = step
			case sure:
				high, fails = step, step
			default:
				high = step
			}
		}
	}
	// Bisection leaves behind neighbours that had only short runs. If they are few, longer ones narrow the doubt.
	if fails-holds <= 2*fewSteps {
		for step := holds + 1; step < fails; step++ {
			if err := s.settle(ctx, step); err != nil {
				return -1, err
			}
		}
		for step := low + 1; step < fails && s.meets(step); step++ {
			low = step
		}
		for low > holds && !s.meets(low) {
			low--
		}
	}
	return low, nil
}

// settle tries a step with more and more effort, until more could change nothing.
func (s *Search) settle(ctx context.Context, step int64) error {
	for effort := range efforts {
		if _, err := s.try(ctx, step, effort); err != nil {
			return err
		}
	}
	return nil
}

func (s *Search) meets(step int64) bool {
	met, _ := s.judge(s.trials[step])
	return met
}

// ignoreMissed sets aside the requirements that the easy end misses, as a floor on throughput may be. It reports
// whether there are any.
func (s *Search) ignoreMissed(easiest *trial) bool {
	if easiest == nil || easiest.run == nil {
		return false
	}
	s.ignored = readable.Each(easiest.run.Requirements, func(r result.Requirement) bool { return !r.Met && r.Note == "" })
	return slices.Contains(s.ignored, true)
}

// confirm tests all requirements, also those set aside, at the step that the others allow.
func (s *Search) confirm(ctx context.Context, step int64) (int64, error) {
	s.ignored = nil
	if step < 0 {
		return -1, nil
	}
	if err := s.settle(ctx, step); err != nil || !s.meets(step) {
		return -1, err
	}
	return step, nil
}

func (s *Search) result(best int64) *result.Search {
	out := &result.Search{Study: s.study, Param: s.Param, Goal: "min", Range: s.Text, Trials: []result.Trial{}}
	if s.Largest {
		out.Goal = "max"
	}
	holds, fails := int64(-1), s.Range.count
	for step, t := range s.trials {
		if met, sure := s.judge(t); sure && met && step <= best {
			holds = max(holds, step)
		} else if sure && !met && step > best {
			fails = min(fails, step)
		}
	}
	for step, t := range s.trials {
		// Beyond a value that is settled, one that had only a short run is settled too.
		row := result.Trial{Level: s.level(step), Value: s.Range.value(s.index(step)), Met: s.meets(step),
			Close: holds < step && step < fails, Runs: t.runs, Note: t.note}
		if t.run != nil {
			row.Metrics, out.Seed, out.Confidence = t.run.Metrics, t.run.Seed, t.run.Confidence
		}
		out.Trials = append(out.Trials, row)
	}
	slices.SortFunc(out.Trials, func(a, b result.Trial) int { return cmp.Compare(a.Value, b.Value) })
	if best >= 0 {
		out.Best, out.BestLevel = new(s.Range.value(s.index(best))), s.level(best)
		out.Warnings = readable.Each(s.trials[best].warnings(), func(text string) string { return "at " + s.setting(best) + ": " + text })
	}
	out.Close = fails-holds > 1
	out.Verdict = s.verdict(best, holds, fails)
	return out
}

// verdict words the answer, given the nearest steps at which the requirements surely hold and surely fail.
func (s *Search) verdict(best, holds, fails int64) string {
	extreme := "least"
	if s.Largest {
		extreme = "largest"
	}
	text := fmt.Sprintf("%s is the %s value that meets every requirement.", s.setting(max(best, 0)), extreme)
	switch {
	case s.study.Partial != "" && best < 0:
		return "The search was interrupted before it found a value that meets every requirement."
	case s.study.Partial != "":
		return fmt.Sprintf("The search was interrupted; %s is the %s value so far that meets every requirement.", s.setting(best), extreme)
	case best < 0:
		text = fmt.Sprintf("No value of %s in %s meets every requirement.", s.Param, s.Text)
		if t := s.trials[0]; t != nil {
			text += fmt.Sprintf(" Even at %s, %s.", s.setting(0), t.shortfall())
		}
	case best == s.Range.count-1:
		text += " That is the end of the range, and values beyond it may do too."
	case fails == best+1:
		text += fmt.Sprintf(" At %s, %s.", s.setting(fails), s.trials[fails].shortfall())
	}
	if fails-holds <= 1 {
		return text
	}
	doubtful := s.level(holds + 1)
	if fails-holds > 2 {
		ends := []int64{s.index(holds + 1), s.index(fails - 1)}
		doubtful = s.Range.level(slices.Min(ends)) + " to " + s.Range.level(slices.Max(ends))
	}
	text += fmt.Sprintf(" At %s it is too close to call", doubtful)
	if holds >= 0 {
		text += fmt.Sprintf("; %s is safe", s.setting(holds))
	}
	return text + "."
}
