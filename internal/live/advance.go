// This file holds the ways to move a run: forward by time or by steps, and back by replaying it.

package live

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

// chunk is how many events pass between looks at a context: a few milliseconds' worth.
const chunk = 20_000

// Reason is why a run stopped.
type Reason uint8

// The reasons.
const (
	Reached Reason = iota // the time asked for; everything at that instant has happened
	Paused                // the budget is used up, or the context is done
	Stepped               // as many steps as asked for
	Hit                   // a breakpoint or a watch
	Drained               // nothing is left to do; the clock stays at the last event
	Failed                // by an error in the run, which Err keeps
)

// Stop says why a run stopped. Session.Current says where.
type Stop struct {
	Reason Reason
	Hits   []Breakpoint
}

// Advance runs until a time, a breakpoint, or the end of the instant in which about budget events have passed.
// It takes no notice of the experiment's duration. The error is the run's, and comes with Failed.
func (s *Session) Advance(until kernel.Time, budget int) (Stop, error) {
	return s.advance(context.Background(), until, budget, nil)
}

// advance also stops once *steps, if given, has been counted down to 0. While it observes, a done context stops
// it even within an instant, which may have a hundred million steps to print.
func (s *Session) advance(ctx context.Context, until kernel.Time, budget int, steps *int) (Stop, error) {
	p, from := s.player, s.player.at.time
	until = min(max(until, from), s.breaks.nextTime(from))
	var hits []Breakpoint
	var visit func(*model.Step) bool
	if s.observer != nil || steps != nil || s.breaks.needSteps() {
		visit = func(step *model.Step) bool {
			s.report(step)
			hits = s.breaks.test(p, step)
			if steps != nil && isStop(step) {
				*steps--
			}
			return len(hits) > 0 || steps != nil && *steps == 0 || ctx.Err() != nil
		}
	}
	// What an instant's last step changes must be seen in that instant, so conditions have it go one at a time.
	stride, stop := max(budget, 1), kernel.Paused
	if s.breaks.needInstants() {
		stride = 1
	}
	for left := max(budget, 1); left > 0 && stop == kernel.Paused && len(hits) == 0; left -= stride {
		goal := until
		if stride == 1 && p.at.steps != whole {
			goal = p.at.time
		}
		if stop = p.advance(endOf(goal), stride, visit); p.err != nil || p.halted {
			break
		}
		if stop == kernel.Reached && goal < until {
			stop = kernel.Paused
		}
		hits = append(s.breaks.due(from, p.at.time), s.breaks.test(p, nil)...)
	}
	switch {
	case p.err != nil:
		return Stop{Reason: Failed}, p.err
	case len(hits) > 0:
		return Stop{Hit, hits}, nil
	case steps != nil && *steps == 0:
		return Stop{Reason: Stepped}, nil
	case stop == kernel.Drained:
		return Stop{Reason: Drained}, nil
	case stop == kernel.Paused:
		return Stop{Reason: Paused}, nil
	}
	return Stop{Reason: Reached}, nil
}

// report hands a step to the observer.
func (s *Session) report(step *model.Step) {
	if step.Kind == model.Born && len(s.followed) > 0 {
		if who := strconv.FormatInt(step.Who.ID, 10); s.followed[who] {
			step.Traced = s.player.run.Follow(who, true) == nil
		}
	}
	if s.observer != nil {
		s.observer(step)
	}
}

// Idle moves the clock of a drained run on.
func (s *Session) Idle(until kernel.Time) {
	if p := s.player; until > p.at.time && p.at.changes >= len(p.journal) {
		goal := position{until, p.at.changes, whole}
		for p.err == nil && p.advance(goal, chunk, nil) != kernel.Reached {
		}
	}
}

// RunUntil is Advance with no budget: a done context stops it instead.
func (s *Session) RunUntil(ctx context.Context, until kernel.Time) (Stop, error) {
	return s.drive(ctx, until, nil)
}

// Step goes on for n steps, but not beyond until. A step ends before a block, or where an actor ends.
func (s *Session) Step(ctx context.Context, n int, until kernel.Time) (Stop, error) {
	n = max(n, 1)
	return s.drive(ctx, until, &n)
}

func (s *Session) drive(ctx context.Context, until kernel.Time, steps *int) (Stop, error) {
	for {
		budget := chunk
		if s.observer != nil || s.breaks.needSteps() {
			budget = chunk / 100 // each step may print a line, or work out a metric
		}
		stop, err := s.advance(ctx, until, budget, steps)
		if stop.Reason != Paused || ctx.Err() != nil {
			return stop, err
		}
	}
}

// Ahead returns how many changes lie ahead after going back. The run makes them again as it reaches them;
// a new change, or Reset, discards them.
func (s *Session) Ahead() int { return max(len(s.player.journal)-s.player.at.changes, 0) }

// Back goes n steps back, or to the start if there were fewer. On an error, such as the context's, nothing has changed.
func (s *Session) Back(ctx context.Context, n int) error {
	if n < 1 || n > MaxBack {
		return fmt.Errorf("back goes from 1 to %d steps at a time; to go further, give a time", MaxBack)
	}
	if s.player.onStop {
		n++
	}
	trail, now := s.player.trail, s.player.at.time
	// Observing is slow, so look for the steps in the last stretch first.
	for _, from := range []kernel.Time{now - now/64 - 1, -1} {
		if len(trail) >= n {
			break
		}
		survey, err := s.replay(ctx, s.player.at, from)
		if err != nil {
			return err
		}
		trail = survey.trail
		survey.close()
	}
	trail = slices.Clone(trail[:max(len(trail)-n+1, 0)])
	var goal position
	if len(trail) > 0 {
		goal = trail[len(trail)-1]
	}
	p, err := s.replay(ctx, goal, kernel.Never)
	if err == nil {
		p.trail = trail
		s.install(p)
	}
	return err
}

// BackTo goes back to the end of an earlier instant, or to the start for a negative time.
func (s *Session) BackTo(ctx context.Context, t kernel.Time) error {
	var goal position
	if t >= 0 {
		goal = position{time: min(t, s.Now()), steps: whole}
		for _, c := range s.player.journal {
			if c.at.time <= goal.time {
				goal.changes++
			}
		}
	}
	p, err := s.replay(ctx, goal, kernel.Never)
	if err == nil {
		s.install(p)
	}
	return err
}

// replay returns a new player at goal, whose trail covers the time after watchFrom.
func (s *Session) replay(ctx context.Context, goal position, watchFrom kernel.Time) (*player, error) {
	if s.forgot {
		return nil, fmt.Errorf("this run can't be replayed: no more than %d changes are remembered; reset starts a new one", MaxChanges)
	}
	p, err := s.newPlayer(s.first, s.player.journal)
	if err != nil {
		return nil, err
	}
	seek := func(goal position, visit func(*model.Step) bool) {
		for p.err == nil && ctx.Err() == nil && p.advance(goal, chunk, visit) == kernel.Paused {
		}
	}
	var visit func(*model.Step) bool
	if watchFrom < goal.time {
		if watchFrom >= 0 {
			seek(endOf(watchFrom), nil)
		}
		visit = func(*model.Step) bool { return false }
	}
	seek(goal, visit)
	// A survey of a failed run ends in the same failure, which is no fault of the replay.
	if err = ctx.Err(); err == nil && (s.player.err == nil || errors.Is(p.err, errDiverged)) {
		err = p.err
	}
	if err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

// Ticks returns a time in seconds on the run's clock; Never if it is beyond it.
func (s *Session) Ticks(seconds float64) kernel.Time { return ticks(s.Network(), seconds) }

func ticks(net model.Network, seconds float64) kernel.Time {
	return stats.Ticks(seconds, stats.TicksPerSecond(net.Tick()))
}

// Seconds is the inverse of Ticks.
func (s *Session) Seconds(t kernel.Time) float64 {
	return float64(t) / stats.TicksPerSecond(s.Network().Tick())
}
