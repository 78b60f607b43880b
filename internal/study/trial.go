// This file tries one value of a search, with more effort each time that it is asked to.

package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/stats"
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
	effort    int
	runs      int         // at all efforts
	run       *result.Run // the latest, with only the metrics that the requirements read; nil if a line grew without bound
	note      string
	automatic bool
	adrift    int // efforts in a row that missed a requirement and gave it no interval
}

// try returns a step's trial, after running it with this effort unless it is settled or has had as much.
func (s *Search) try(ctx context.Context, step int64, effort int) (*trial, error) {
	t := &trial{effort: effort}
	if old := s.trials[step]; old != nil {
		if _, sure := s.judge(old); sure || old.effort >= effort {
			return old, nil
		}
		t.runs, t.adrift = old.runs, old.adrift
	}
	s.progress.sayf("trying %s, round %d of at most %d", s.setting(step), effort+1, efforts)
	net, err := s.compile(step)
	if err != nil {
		return nil, err
	}
	t.automatic = !net.Finite() && cmp.Or(s.options.Duration, net.Settings().Duration) == nil
	run, err := experiment.Execute(ctx, net, s.optionsFor(net, t))
	switch {
	case ctx.Err() != nil:
		return nil, errInterrupted
	case errors.Is(err, experiment.ErrOverloaded) || err == nil && run.Overloaded:
		t.runs, t.note = t.runs+1, experiment.ErrOverloaded.Error()
	case errors.As(err, new(experiment.OptionError)):
		return nil, err
	case err != nil:
		return nil, s.failure(step, err)
	default:
		t.runs, t.run = t.runs+run.Replications, run
		keepOnly(run.Metrics, s.study.Headline)
		if t.adrift++; !slices.ContainsFunc(run.Requirements, func(r result.Requirement) bool { return !r.Met && t.lacksInterval(r) }) {
			t.adrift = 0
		}
	}
	s.trials[step] = t
	return t, nil
}

func (s *Search) optionsFor(net model.Network, t *trial) experiment.Options {
	o, settings := s.options, net.Settings()
	o.Brief = true
	// A value may be looked at once for each effort, and the looks share the risk of a wrong call.
	o.Confidence = 1 - (1-cmp.Or(o.Confidence, settings.Confidence, experiment.DefaultConfidence))/efforts
	if t.automatic {
		coarser := [efforts]float64{16, 4, 2, 1}[t.effort]
		finest := cmp.Or(o.Precision, min(finestPrecision, cmp.Or(settings.Precision, 1)))
		o.Precision = max(finest, min(finest*coarser, 0.2))
		o.MaxEvents = int64(firstEvents*max(1, finestPrecision/finest*finestPrecision/finest)) << (2 * t.effort)
	} else if given := cmp.Or(o.Replications, settings.Replications); t.effort > 0 {
		o.Method, o.Replications = experiment.Replications, max(firstReplications, 2*given)
		for range t.effort - 1 {
			o.Replications *= 3
		}
		o.Replications = min(o.Replications, experiment.MaxReplications)
	}
	return o
}

// judge says whether a trial meets the requirements by its estimates, and whether more runs could change that.
func (s *Search) judge(t *trial) (met, sure bool) {
	if t.run == nil {
		return false, true
	}
	met, sure = true, true
	for i, r := range t.run.Requirements {
		if i < len(s.ignored) && s.ignored[i] {
			continue
		}
		// A run that starts empty flatters a system near its limit, so one that misses and never settles is lost.
		settled := !r.Close && (!t.lacksInterval(r) || !r.Met && t.automatic && t.adrift >= 2)
		if settled && !r.Met {
			return false, true
		}
		met, sure = met && r.Met, sure && settled
	}
	return met, sure
}

// lacksInterval reports whether a requirement reads a metric that has no interval yet, but may get one.
func (t *trial) lacksInterval(r result.Requirement) bool {
	return slices.ContainsFunc(r.Metrics, func(name string) bool {
		m := t.run.Metrics[name]
		if m.Interval != nil || m.Note == string(stats.Constant) && (t.automatic || t.run.Replications > 1) {
			return false
		}
		return m.Note != "" || !t.automatic && t.run.Replications < 2
	})
}

func (t *trial) shortfall() string {
	if t.run != nil {
		for _, r := range t.run.Requirements {
			if !r.Met {
				return cmp.Or(r.Note, fmt.Sprintf("%q is missed", r.Text))
			}
		}
	}
	return t.note
}

// warnings returns those of the run, and says which requirements were judged without an interval.
func (t *trial) warnings() []string {
	warnings := slices.Clone(t.run.Warnings)
	bare := slices.DeleteFunc(slices.Sorted(maps.Keys(t.run.Metrics)), func(name string) bool {
		return t.run.Metrics[name].Interval != nil || t.run.Metrics[name].Note == string(stats.Constant)
	})
	if len(bare) > 0 {
		warnings = append(warnings, "there is no interval for "+strings.Join(bare, ", ")+", so another seed may give another answer")
	}
	return warnings
}
