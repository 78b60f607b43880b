// This file runs independent replications on all cores. They are pooled in the order of their numbers, and more
// are added in rounds whose sizes depend on the results alone, so the number of cores changes nothing.

package experiment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"pacss/internal/result"
	"pacss/kernel"
)

// lookahead is how many runs a worker may be ahead of the pooling, which a long run holds up.
const lookahead = 4

type outcome struct {
	*trial
	err error
}

// startEarly gives the other cores a replication each while the first runs, for when they need nothing from it.
// It returns what ends them.
func (e *execution) startEarly(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var workers sync.WaitGroup
	e.early = map[int]chan outcome{}
	for number := 1; number < min(e.Workers, e.Replications); number++ {
		done := make(chan outcome, 1)
		e.early[number] = done
		workers.Go(func() { done <- e.runAgain(ctx, number) })
	}
	return func() {
		cancel()
		workers.Wait()
	}
}

// replicate repeats the first run, with its warm-up and its length, on other random numbers.
func (e *execution) replicate(ctx context.Context, first *trial) (*result.Run, error) {
	others := *e.plan
	if others.warmup = first.run.Stats().Start(); first.drained && e.end == kernel.Never {
		others.warmup = e.warmup
	} else {
		others.end = first.run.Now()
	}
	repeater := &execution{plan: &others, meter: e.meter}
	if others.warmup == e.warmup && others.end == e.end {
		repeater.early = e.early
	}
	pool := newPool(first)
	goal := &goal{precision: e.Precision, estimator: e.estimator(Replications)}
	var requirements deciding
	var err error
	for wanted := e.Replications; err == nil; wanted = nextRound(pool.runs, goal) {
		err = repeater.runRound(ctx, pool, wanted)
		if !e.toPrecision() || pool.runs == MaxReplications {
			break
		}
		goal.assess(pool.aims(), pool.events >= Patience && err == nil)
		e.meter.setPrecision(goal.reached)
		if goal.met && !requirements.goesOn(e.plan, pool.events, pool.resultUnder) {
			break
		}
	}
	switch {
	case err != nil && !errors.Is(err, errStopped):
		return nil, err
	case pool.runs == 1:
		return first.resultWith(&pool.windows), err
	case e.toPrecision() && err == nil && !goal.met:
		first.warnf("the precision was not reached in %d replications, which is the limit", MaxReplications)
	}
	first.warnings = append(first.warnings, goal.warnings()...)
	return pool.result(pool.first.plan), err
}

// nextRound returns how many replications should do, but trusts the estimate of that only up to a doubling.
func nextRound(runs int, g *goal) int {
	excess := g.reached / g.precision
	growth := min(2, max(1.2, 1.1*excess*excess))
	return min(MaxReplications, int(math.Ceil(float64(runs)*growth)))
}

// runRound adds replications to the pool until it has so many.
func (e *execution) runRound(ctx context.Context, pool *pool, wanted int) error {
	ctx, cancel := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer cancel()

	count := min(e.Workers, wanted-pool.runs)
	ahead := lookahead * count
	if len(pool.statistics)*(1+len(pool.windows.windows)) > largeModel {
		ahead = count // each finished run holds its memory until it is pooled
	}
	numbers, outcomes := make(chan int, ahead), make([]chan outcome, ahead)
	defer close(numbers)
	for i := range outcomes {
		outcomes[i] = make(chan outcome, 1)
	}
	for range count {
		workers.Go(func() {
			for number := range numbers {
				outcomes[number%len(outcomes)] <- e.outcomeOf(ctx, number)
			}
		})
	}
	ticker := time.NewTicker(progressInterval)
	defer ticker.Stop()
	for started := pool.runs; pool.runs < wanted; {
		for ; started < min(wanted, pool.runs+len(outcomes)); started++ {
			numbers <- started
		}
		select {
		case <-ticker.C:
			e.meter.followPool(pool, wanted)
		case o := <-outcomes[pool.runs%len(outcomes)]:
			if errors.Is(o.err, errStopped) {
				return o.err
			} else if o.err != nil {
				return fmt.Errorf("%w\nThis happened in replication %d", o.err, e.FirstReplication+pool.runs+1)
			}
			if pool.add(o.trial); e.MaxEvents > 0 && pool.events >= e.MaxEvents && pool.runs < wanted {
				return errStopped
			}
		}
	}
	return nil
}

func (e *execution) outcomeOf(ctx context.Context, number int) outcome {
	if done := e.early[number]; done != nil {
		select {
		case o := <-done:
			return o
		case <-ctx.Done():
			return outcome{nil, errStopped}
		}
	}
	return e.runAgain(ctx, number)
}

func (e *execution) runAgain(ctx context.Context, number int) outcome {
	if ctx.Err() != nil {
		return outcome{nil, errStopped}
	}
	t, err := e.start(ctx, number, nil)
	if err != nil {
		return outcome{nil, err}
	}
	if e.end == kernel.Never {
		t.audit = newAudit(t)
	}
	err = t.keepWindows()
	if err == nil {
		err = t.runFixed(e.warmup, e.end, number == 1) // the second is sliced too, as a check on the first
	}
	if err != nil {
		t.run.Close()
		return outcome{nil, err}
	}
	return outcome{t, t.review()}
}
