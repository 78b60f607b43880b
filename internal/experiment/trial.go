// This file drives one run: to a time or a number of events, stopping for cuts, audits and interruptions.

package experiment

import (
	"context"
	"errors"
	"time"

	"pacss/internal/model"
	"pacss/kernel"
)

const (
	// firstCutEvents bounds the first slice of a run with a duration, so that one cut short still has slices.
	firstCutEvents = 1 << 17
	// A call of Advance should last about this long, to be cheap and yet heed Ctrl-C at once.
	strideTime = 10 * time.Millisecond
)

// errStopped says that the context or MaxEvents ended a run. What it has measured is valid.
var errStopped = errors.New("stopped")

// trial is one run under way.
type trial struct {
	record
	ctx     context.Context
	meter   *meter
	audit   *audit // nil where the course of the run is known to be sound
	leading bool   // whether it is the run that progress is reported of
	stride  int    // steps in a call of Advance
	drained bool
}

func (e *execution) start(ctx context.Context, replication int, print func(string)) (*trial, error) {
	t := &trial{record: record{plan: e.plan}, ctx: ctx, meter: e.meter, stride: 64}
	options := model.RunOptions{Seed: e.seed, Replication: e.FirstReplication + replication, Print: print}
	if e.Method == Regenerative {
		options.Regenerate = func() {
			if t.window != nil {
				t.window.cutIfDue()
			}
		}
	}
	var err error
	t.run, err = e.net.NewRun(options)
	t.followPaths(e.end)
	return t, err
}

// advance goes on until the time or the number of events is reached, or, without a time, nothing is left to do.
func (t *trial) advance(until kernel.Time, events int64) error {
	for {
		stopTime, stopEvents := t.nextStop(until, events)
		if err := t.reach(stopTime, stopEvents); err != nil {
			return err
		}
		if t.drained && t.end == kernel.Never {
			return nil
		} else if t.drained && stopTime != kernel.Never {
			t.run.Idle(stopTime)
		}
		if t.history != nil {
			t.tend(t.history, 0)
		}
		if t.window != nil {
			t.tend(t.window, t.warmEvent)
		}
		if err := t.cutWindowIfDue(); err != nil {
			return err
		}
		if t.audit != nil {
			if err := t.audit.check(); err != nil {
				return err
			}
		}
		if t.run.Now() >= until || t.run.Events() >= events {
			return nil
		}
		if t.leading && t.MaxEvents > 0 && t.run.Events() >= t.MaxEvents {
			return errStopped
		}
	}
}

func (t *trial) nextStop(until kernel.Time, events int64) (kernel.Time, int64) {
	stopFor := func(s *slicer, from int64) {
		if s == nil {
			return
		}
		if t.cutsOnGrid(s) {
			nextTime, nextEvents := s.next()
			until, events = min(until, nextTime), min(events, nextEvents)
		}
		if len(s.cells) == 0 && t.run.Events() < from+firstCutEvents {
			events = min(events, from+firstCutEvents)
		}
	}
	stopFor(t.history, 0)
	stopFor(t.window, t.warmEvent)
	if t.audit != nil {
		events = min(events, t.audit.due)
	}
	if t.leading && t.MaxEvents > 0 {
		events = min(events, t.MaxEvents)
	}
	return min(until, t.windowsLastInstant()), events
}

// cutsOnGrid is false for the window of the regenerative method, which is cut at the next regeneration.
func (t *trial) cutsOnGrid(s *slicer) bool { return s != t.window || t.Method != Regenerative }

func (t *trial) tend(s *slicer, from int64) {
	if t.run.Events() >= from+firstCutEvents {
		s.refine()
	}
	if t.cutsOnGrid(s) {
		s.cutIfDue()
	}
}

// reach stops at the time, or at the end of the instant in which the events are reached. Where it stops thus
// depends on the model alone, and not on the stride or on how many steps the engine needs.
func (t *trial) reach(until kernel.Time, events int64) error {
	for t.run.Events() < events {
		stop, err := t.step(until, int(min(int64(t.stride), events-t.run.Events())))
		if err != nil || stop != kernel.Paused {
			return err
		}
		for stop == kernel.Paused {
			if stop, err = t.step(t.run.Now(), t.stride); err != nil {
				return err
			}
		}
		if t.drained {
			break
		}
	}
	return nil
}

func (t *trial) step(until kernel.Time, steps int) (kernel.Stop, error) {
	if t.ctx.Err() != nil {
		return 0, errStopped
	}
	var began time.Time
	if steps == t.stride && until != t.run.Now() {
		began = time.Now()
	}
	before := t.run.Events()
	stop, err := t.run.Advance(until, steps)
	t.drained = stop == kernel.Drained
	t.meter.events.Add(t.run.Events() - before)
	if !began.IsZero() {
		if took := time.Since(began); took > 2*strideTime {
			t.stride = max(1, t.stride/2)
		} else if took < strideTime/2 && stop == kernel.Paused {
			t.stride = min(2*t.stride, 1<<18)
		}
	}
	if t.leading {
		t.meter.follow(t)
	}
	return stop, err
}

// runFixed runs to the end, if there is one, and measures from the warm-up on.
func (t *trial) runFixed(warmup, end kernel.Time, intervals bool) error {
	if err := t.warmUp(warmup); err != nil {
		return err
	}
	if intervals && end != kernel.Never {
		t.openWindow(end, 0)
	}
	return t.advance(end, never)
}

func (t *trial) warmUp(until kernel.Time) error {
	if until == 0 {
		return nil
	}
	t.warmingUp = true
	if err := t.advance(until, never); err != nil {
		return err
	}
	t.endWarmup()
	if t.run.Now() < until {
		t.warnf("the run ended at %s, before the warm-up of %s did, so nothing was measured",
			t.timeText(t.run.Now()), t.timeText(until))
	}
	return nil
}
