// This file tries one value of a search, with more effort each time that it is asked to.

package study

import (
	"cmp"
	"context"
	"errors"
	"math"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/verdict"
)

const (
	efforts = 4
	// finestPrecision is that of the last effort, unless --precision says otherwise.
	finestPrecision = 0.005
	// firstEvents bounds a run that finds its own length, at the first effort. Each later one has four times as many.
	firstEvents = 2_000_000
	// firstReplications is how often a run of a given length is made at the second effort. Each later one has three times as many.
	firstReplications = 5
)

type trial struct {
	effort     int
	runs       int         // at all efforts
	run        *result.Run // the latest, with only the metrics that the requirements read; nil if there is a note
	note       string      // why it has no run
	automatic  bool        // it finds its own length
	overloaded bool
	outOfTime  bool
	final      bool    // more effort could change nothing
	shortfall  float64 // how far the estimates are from meeting the requirements
}

// outcome is what the latest run has shown. A line that grows without bound counts as a miss.
func (t *trial) outcome() result.Outcome {
	switch {
	case t.overloaded:
		return result.Missed
	case t.run == nil:
		return result.Undecided
	}
	return t.run.Outcome()
}

// promising reports whether the estimates meet the requirements.
func (t *trial) promising() bool { return t.run != nil && !t.run.Failed() }

// try returns a step's trial, after running it with this effort unless it is final or has had as much.
func (s *Search) try(ctx context.Context, step int64, effort int) (*trial, error) {
	return s.tryWithin(ctx, step, effort, 0)
}

// tryWithin is try with a limit on the events of a run of a given length, unless that is 0.
func (s *Search) tryWithin(ctx context.Context, step int64, effort int, maxEvents int64) (*trial, error) {
	t := &trial{effort: effort, shortfall: math.Inf(1)}
	if old := s.trials[step]; old != nil {
		if old.final || old.effort >= effort {
			return old, nil
		}
		t.runs = old.runs
	}
	s.progress.sayf("trying %s, round %d of at most %d", s.setting(step), effort+1, efforts)
	net, err := s.compile(step)
	if err != nil {
		return nil, err
	}
	t.automatic = findsItsLength(net, s.options)
	o := s.optionsFor(net, effort)
	o.MaxEvents = cmp.Or(o.MaxEvents, maxEvents)
	run, random, err := s.execute(ctx, net, o)
	switch {
	case ctx.Err() != nil:
		return nil, errInterrupted
	case errors.Is(err, experiment.ErrOverloaded) || err == nil && run.Overloaded:
		t.runs, t.note, t.overloaded, t.final = t.runs+1, experiment.ErrOverloaded.Error(), true, true
	case errors.As(err, new(experiment.OptionError)):
		return nil, err
	case err != nil:
		return nil, s.failure(step, err)
	default:
		t.runs, t.run, t.shortfall = t.runs+run.Replications, run, shortfall(net, run)
		t.outOfTime = run.Partial != "" && run.WallTime >= cmp.Or(o.MaxTime, experiment.DefaultMaxTime).Seconds()
		certain := !random && run.Partial == ""
		// What one run ends at, such as run.end, gets its interval from replications. An extreme never gets one.
		hopeless := (t.automatic || run.Replications > 1) && !verdict.MayBeDecided(net, run)
		t.final = effort == efforts-1 || t.outcome() != result.Undecided || certain || hopeless || t.outOfTime
		if run.Partial == "" {
			s.longest = max(s.longest, int64(run.Metrics["run.events"].Value))
		}
		keepOnly(run.Metrics, s.study.Headline)
	}
	s.trials[step] = t
	return t, nil
}

// execute makes replications only once a run has drawn a random number, since they would all be the same.
func (s *Search) execute(ctx context.Context, net model.Network, o experiment.Options) (run *result.Run, random bool, err error) {
	settings := net.Settings()
	repeated := o.Method == experiment.Replications || o.Replications > 1 ||
		o.Method == "" && (settings.Replications > 1 || !findsItsLength(net, s.options) && cmp.Or(o.Precision, settings.Precision) > 0)
	if repeated && !s.random {
		once := o
		once.Method, once.Replications = experiment.Batch, 1
		run, s.random, err = executeWatched(ctx, net, once)
		if err != nil || !s.random {
			return run, false, err
		}
	}
	run, random, err = executeWatched(ctx, net, o)
	s.random = s.random || random
	return run, random, err
}

func (s *Search) optionsFor(net model.Network, effort int) experiment.Options {
	o, settings := s.options, net.Settings()
	o.Brief = true
	// The precision is that of the responses. Only the last effort goes on for what else a requirement may read.
	o.NoDeciding = effort < efforts-1
	// A value may be looked at once for each effort, and the looks share the risk of a wrong call.
	o.Confidence = 1 - (1-cmp.Or(o.Confidence, settings.Confidence, experiment.DefaultConfidence))/efforts
	if findsItsLength(net, s.options) {
		coarser := [efforts]float64{16, 4, 2, 1}[effort]
		finest := cmp.Or(o.Precision, min(finestPrecision, cmp.Or(settings.Precision, 1)))
		o.Precision = max(finest, min(finest*coarser, 0.2))
		o.MaxEvents = int64(firstEvents*max(1, finestPrecision/finest*finestPrecision/finest)) << (2 * effort)
	} else if effort > 0 {
		given := cmp.Or(o.Replications, settings.Replications)
		o.Method, o.Replications = experiment.Replications, max(firstReplications, 2*given)
		for range effort - 1 {
			o.Replications *= 3
		}
		o.Replications = min(o.Replications, experiment.MaxReplications)
	}
	return o
}
