// This file holds Execute, and the first run of an experiment, which settles the warm-up and the length of all.

package experiment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"pacss/internal/analytic"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/kernel"
)

// earlyWarmupShare is the part of a duration in which a warm-up is simply dropped as soon as it is found.
const earlyWarmupShare = 10

// execution is an experiment under way.
type execution struct {
	*plan
	meter *meter
	early map[int]chan outcome // the replications that began beside the first, by number
}

// Execute runs an experiment. If ctx ends or MaxTime passes first, it returns the results so far, marked as partial.
func Execute(ctx context.Context, net model.Network, o Options) (*result.Run, error) {
	p, err := newPlan(net, o)
	if err != nil {
		return nil, err
	}
	if err := p.settleWindows(); err != nil {
		return nil, err
	}
	if !p.finite {
		p.unsteady = analytic.FindUnsteady(net)
	}
	limited := ctx
	if p.MaxTime > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, p.MaxTime)
		defer cancel()
	}
	e := &execution{plan: p, meter: newMeter(p)}
	run, err := e.execute(limited)
	switch {
	case err == nil:
	case !errors.Is(err, errStopped):
		return nil, err
	case ctx.Err() != nil:
		run.Partial = "interrupted"
	case limited.Err() == nil:
		run.Partial = fmt.Sprintf("stopped at the limit of %d events", p.MaxEvents)
	default:
		run.Partial = fmt.Sprintf("stopped at the time limit of %v", p.MaxTime)
		run.Warnings = append(run.Warnings, fmt.Sprintf(
			"the experiment was stopped unfinished after %v of wall time; a greater --max-time lets it go on", p.MaxTime))
	}
	run.WallTime = time.Since(e.meter.began).Seconds()
	if simulated := run.Metrics["run.end"].Value * float64(run.Replications); simulated > 0 {
		run.RunTimeRatio = run.WallTime / simulated
	}
	return run, nil
}

// execute returns a result together with errStopped, and none with any other error.
func (e *execution) execute(ctx context.Context) (*result.Run, error) {
	if e.Method == Replications && !e.automatic && !e.AutoWarmup {
		defer e.startEarly(ctx)()
	}
	first, err := e.runFirst(ctx)
	if err != nil && !errors.Is(err, errStopped) {
		return nil, err
	}
	if reviewErr := first.review(); reviewErr != nil {
		return nil, reviewErr
	}
	if err == nil {
		err = e.tryCongestedStart(ctx, first)
	}
	if e.Method == Replications && err == nil {
		return e.replicate(ctx, first)
	}
	if e.precisionGiven && !e.automatic && err == nil && (first.window == nil || first.margin() > e.Precision) {
		first.warnf("one run of this length does not reach the precision; without a --method, replications are added")
	}
	return first.result(), err
}

// runFirst makes the first run. If only its end shows what the warm-up should have been, it makes it again.
func (e *execution) runFirst(ctx context.Context) (*trial, error) {
	t, err := e.startFirst(ctx, false)
	if err != nil {
		return nil, err
	}
	var again bool
	switch {
	case e.automatic:
		again, err = e.runAutomatic(t)
	case e.AutoWarmup:
		again, err = e.runSeekingWarmup(t)
	default:
		err = t.runFixed(e.warmup, e.end, true)
	}
	if err == nil && again {
		t.run.Close()
		if t, err = e.startFirst(ctx, true); err != nil {
			return nil, err
		}
		err = t.runFixed(e.warmup, e.end, true)
	}
	// A run that was merely stopped stays open, since it has results.
	if err != nil && !errors.Is(err, errStopped) {
		t.run.Close()
	}
	return t, err
}

func (e *execution) startFirst(ctx context.Context, repeated bool) (*trial, error) {
	print, observe := e.Print, e.Observe
	if repeated {
		print, observe = nil, nil
	}
	t, err := e.start(ctx, 0, print)
	if err != nil {
		return nil, err
	}
	if err := t.keepWindows(); err != nil {
		t.run.Close()
		return nil, err
	}
	t.leading = true
	if e.AutoWarmup && !repeated {
		t.keepHistory(kernel.Never)
	} else {
		t.keepHistory(e.end)
	}
	if e.Duration == nil || !e.finite || e.AutoWarmup {
		t.audit = newAudit(t)
	}
	if observe != nil {
		observe(t.run)
	}
	return t, nil
}

// runAutomatic finds the length of a run. One that drains was finite after all, and has no warm-up unless given.
func (e *execution) runAutomatic(t *trial) (again bool, err error) {
	if at := model.DynamicsOf(e.net).Clocked; at.Source != nil {
		t.warnf("%s: this load changes with time, which a run that finds its own length may not see; give a duration", model.PlaceOf(at))
	}
	if err := t.refuseOverload(); err != nil {
		return false, err
	}
	if !e.AutoWarmup {
		err = t.warmUp(e.warmup)
	} else if settled, err := t.settle(horizon / 2); err != nil {
		return false, err
	} else if t.warmingUp = false; !t.drained {
		if t.endWarmup(); !settled {
			t.warnf("the run had not settled when the warm-up had used half of the clock's range; a coarser " +
				"resolution= in the model statement lets it go on")
		}
	}
	if err == nil && !t.drained {
		// Each of n replications may be wider by the root of n.
		err = t.measure(e.Precision * math.Sqrt(float64(max(1, e.Replications))))
	}
	if t.drained {
		e.automatic = false
		return e.AutoWarmup && t.run.Stats().Start() > 0, err
	}
	return false, err
}

// runSeekingWarmup finds the warm-up of a run whose length is given, or finite.
func (e *execution) runSeekingWarmup(t *trial) (again bool, err error) {
	if e.end != kernel.Never {
		settled, err := t.settle(e.end / earlyWarmupShare)
		if err != nil {
			return false, err
		}
		if settled {
			t.endWarmup()
			t.openWindow(e.end, 0)
			return false, t.advance(e.end, never)
		}
	}
	if err := t.advance(e.end, never); err != nil {
		return false, err
	}
	t.warmingUp = false
	// The truncation point tends to come early, since the tail of a transient is lost in the noise.
	end, _ := t.transientEnd(t.history)
	e.warmup = end + min(end/4, (t.run.Now()-end)/4)
	return e.warmup > 0 || e.end != kernel.Never || e.width > 0, nil
}

// review closes the run, and notes what is amiss at its end.
func (t *trial) review() error {
	defer t.run.Close()
	if t.drained {
		t.window = nil // it has no steady state
	}
	if t.timeline != nil {
		t.timeline.finish(t.run.Now())
	}
	warnings, err := t.run.Review()
	t.warnings = append(t.warnings, warnings...)
	t.overloaded = t.overload() != nil
	if t.audit != nil && t.Duration != nil && !t.finite {
		if warning := t.audit.growthWarning(); warning != "" {
			t.warnings, t.overloaded = append(t.warnings, warning), true
		}
	}
	return err
}
