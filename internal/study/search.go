// This file searches a range for the last value at which the requirements hold.
//
// It bisects by the estimates of cheap runs. Values whose intervals settle the matter close in the bracket; if
// others are left inside, it bisects those again with longer runs. So the long runs are made only near the answer.
// Bisection takes for granted that the requirements change once, so the rest of the range is then explored, and
// the search starts again from any value there that meets them.
// Values are counted in steps from the easy end of the range, which is the low one when the largest is sought.

package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"pacss/internal/experiment"
	"pacss/internal/model"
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
	study    result.Study

	requirements []model.Requirement
	random       bool  // some run has drawn a random number
	longest      int64 // the most events of a whole run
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
	s.Inputs, s.requirements = net.Inputs(), net.Requirements()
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
	err := s.find(ctx)
	if errors.Is(err, errInterrupted) {
		s.study.Partial = "interrupted"
	} else if err != nil {
		return nil, err
	}
	return s.result(), nil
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

// steps returns those that were tried, in order.
func (s *Search) steps() []int64 { return slices.Sorted(maps.Keys(s.trials)) }

// last returns the last step whose trial passes a test, or -1.
func (s *Search) last(test func(*trial) bool) int64 {
	for _, step := range slices.Backward(s.steps()) {
		if test(s.trials[step]) {
			return step
		}
	}
	return -1
}

// best returns the last step at which the estimates meet the requirements, or -1.
func (s *Search) best() int64 { return s.last((*trial).promising) }

// missAfter returns the first step beyond this one that is shown to miss, or else the number of steps.
func (s *Search) missAfter(from int64) int64 {
	for _, step := range s.steps() {
		if step > from && s.trials[step].outcome() == result.Missed {
			return step
		}
	}
	return s.Range.count
}

// find starts again whenever the best step is not one that bisection has closed in on.
func (s *Search) find(ctx context.Context) error {
	for from := int64(-1); ; from = s.best() {
		fails, err := s.bisect(ctx, from)
		if err != nil {
			return err
		}
		bisected := s.best() >= 0
		if err := s.explore(ctx, fails); err != nil || s.best() < 0 {
			return err
		}
		if err := s.settleBest(ctx); err != nil {
			return err
		}
		if best := s.best(); bisected && best >= 0 && best < fails {
			return nil
		}
	}
}

// bisect closes in on where the requirements stop holding, beyond a step. It returns the nearest step that misses.
func (s *Search) bisect(ctx context.Context, holds int64) (fails int64, err error) {
	fails = s.missAfter(holds)
	for effort := 0; effort < efforts && fails-holds > 1; effort++ {
		for low, high := holds, fails; high-low > 1; {
			if low != holds && high != fails && (effort < efforts-1 || high-low > fewSteps) {
				break // both ends are too close to call, and so is all between
			}
			step := low + (high-low)/2
			t, err := s.try(ctx, step, effort)
			switch {
			case err != nil:
				return fails, err
			case t.outcome() == result.Met:
				low, holds = step, step
			case t.outcome() == result.Missed:
				high, fails = step, step
			case t.promising():
				low = step
			default:
				high = step
			}
		}
	}
	// Bisection leaves behind neighbours that had only short runs. If they are few, longer ones narrow the doubt.
	for step := holds + 1; step < fails && fails-holds <= 2*fewSteps; step++ {
		if err := s.settle(ctx, step); err != nil {
			return fails, err
		}
	}
	return fails, nil
}

// settleBest keeps the luck of a short run from becoming the answer.
func (s *Search) settleBest(ctx context.Context) error {
	for best := s.best(); best >= 0 && !s.trials[best].final; best = s.best() {
		if err := s.settle(ctx, best); err != nil {
			return err
		}
	}
	return nil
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
