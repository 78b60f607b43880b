// This file holds one run that can stop between any two steps and find such a place again.
//
// The engine runs in a coroutine and is suspended inside its Observer. Observing is slow, so it is on only
// where needed. To keep every stop findable all the same, an unobserved run stops only at the end of an
// instant, and a place within an instant is named by counting that instant's steps.

package live

import (
	"errors"
	"iter"
	"math"

	"pacss/internal/model"
	"pacss/kernel"
)

// whole stands for all the steps of an instant.
const whole = math.MaxInt

var errDiverged = errors.New("the replay took another course than the run; if a trace file has changed, reset")

// position is a place in a run.
type position struct {
	time    kernel.Time
	changes int // made so far
	steps   int // since the instant began or, if that is later, the last change
}

// endOf is the place after everything at an instant.
func endOf(t kernel.Time) position { return position{t, math.MaxInt, whole} }

// change is something done to a run from outside.
type change struct {
	at    position
	adopt *version              // an edit of the model, or else
	act   func(model.Run) error // an assignment or an arrival
}

type player struct {
	*version
	run      model.Run
	recorder cutter
	journal  []change // those from at.changes on lie ahead
	at       position
	err      error

	// trail holds the latest stops, with none missing between them and the present.
	trail  []position
	onStop bool       // the present is the last of the trail
	step   model.Step // the one it is suspended in

	visit  func(*model.Step) bool // reports whether to stop
	mark   position               // where to stop in any case
	halted bool                   // by visit

	suspended bool
	resume    func() (struct{}, bool)
	yield     func(struct{}) bool
	outcome   kernel.Stop
}

// isStop reports whether stepping halts at the step: before a block, and where an actor ends.
func isStop(step *model.Step) bool { return step.Kind == model.Enters || step.Kind >= model.Completed }

func (p *player) observe(step *model.Step) {
	if step.Time != p.at.time {
		p.at.time, p.at.steps = step.Time, 0
	}
	if p.at.steps != whole {
		p.at.steps++
	}
	if p.onStop = isStop(step); p.onStop {
		if len(p.trail) > 2*MaxBack {
			p.trail = append(p.trail[:0], p.trail[MaxBack:]...)
		}
		p.trail = append(p.trail, p.at)
	}
	if p.halted = p.visit != nil && p.visit(step); p.halted || p.isAt(p.mark) {
		p.step = *step
		p.run.Pause() // the next goal may be nearer than the one Advance was given
		p.yield(struct{}{})
	}
}

func (p *player) isAt(mark position) bool { return p.at.time == mark.time && p.at.steps == mark.steps }

// advance goes towards goal for about budget events, and makes the journal's changes on the way.
// It returns Paused also if visit halted it, or on an error.
func (p *player) advance(goal position, budget int, visit func(*model.Step) bool) kernel.Stop {
	p.visit, p.halted = visit, false
	for p.err == nil {
		p.mark = goal
		ahead := p.at.changes < min(len(p.journal), goal.changes) && p.journal[p.at.changes].at.time <= goal.time
		if ahead {
			p.mark = p.journal[p.at.changes].at
		}
		stop := kernel.Reached
		if !p.isAt(p.mark) {
			stop = p.approach(budget, ahead || goal.changes != math.MaxInt)
		}
		arrived, halted := !ahead && p.isAt(goal), p.halted
		p.redo()
		switch p.halted = halted; {
		case halted || stop == kernel.Paused:
			return kernel.Paused
		case stop == kernel.Drained:
			return kernel.Drained
		case arrived:
			return kernel.Reached
		}
	}
	return kernel.Paused
}

// approach goes as far towards the mark as it can in one manner, observed or not. If the run was there once,
// the clock goes on to it when nothing is left to do.
func (p *player) approach(budget int, wasThere bool) kernel.Stop {
	limit, counting := p.mark.time, p.mark.steps != whole
	if counting && p.at.time < limit && (p.at.time < limit-1 || p.at.steps != whole) {
		limit, counting = limit-1, false
	}
	limit = min(limit, max(p.recorder.Next(), p.at.time))
	if counting || p.visit != nil {
		p.run.Observe(p.observe)
	} else {
		p.run.Observe(nil)
		p.trail = p.trail[:0]
	}
	stop := p.leg(limit, budget)
	if p.suspended {
		return kernel.Reached
	}
	if p.err == nil && stop == kernel.Drained && wasThere {
		p.run.Idle(limit)
		stop = kernel.Reached
	}
	p.at.time, p.at.steps, p.onStop = p.run.Now(), whole, false
	if p.err == nil && p.at.time >= p.recorder.Next() {
		p.recorder.Cut()
	}
	if p.err == nil && counting && p.at.time == p.mark.time {
		p.err = errDiverged
	}
	return stop
}

// leg leaves the run suspended, failed, or at the end of an instant.
func (p *player) leg(limit kernel.Time, budget int) kernel.Stop {
	if p.suspended {
		_, p.suspended = p.resume()
	}
	if p.start(limit, budget); p.outcome != kernel.Paused {
		return p.outcome
	}
	p.start(p.run.Now(), math.MaxInt)
	return kernel.Paused
}

func (p *player) start(limit kernel.Time, budget int) {
	if p.suspended || p.err != nil {
		p.outcome = kernel.Paused
		return
	}
	p.resume, _ = iter.Pull(func(yield func(struct{}) bool) {
		p.yield = yield
		p.outcome, p.err = p.run.Advance(limit, budget)
	})
	_, p.suspended = p.resume()
}

// rest lets the present actor go on to its next wait, so that the run is between calls of Advance.
func (p *player) rest() {
	for p.suspended {
		_, p.suspended = p.resume()
	}
}

// make makes a change at the present place.
func (p *player) make(c *change) error {
	if c.adopt != nil {
		p.rest()
	}
	if p.err != nil {
		return p.err
	}
	c.at = p.at
	if c.adopt == nil {
		if err := c.act(p.run); err != nil {
			return err
		}
	} else if err := p.run.Adopt(c.adopt.net); err != nil {
		return err
	} else {
		p.version = c.adopt
	}
	p.at.changes++
	p.at.steps = 0
	return nil
}

// redo makes again the changes that were made at the present place.
func (p *player) redo() {
	for p.err == nil && p.at.changes < len(p.journal) && p.isAt(p.journal[p.at.changes].at) {
		again := p.journal[p.at.changes]
		p.err = p.make(&again)
	}
}

func (p *player) close() {
	p.visit = nil
	p.rest()
	p.run.Close()
}
