// This file holds samples. They are not on the event list, so they keep no run going that has nothing left to do.

package engine

import (
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

const maxIdleSamples = 100_000_000 // after the last event

type sampler struct {
	samples    []*Sample
	nextSample kernel.Time
}

// Sample records a value at regular times, as each of those instants ends.
type Sample struct {
	Series      stats.Series
	value       func() float64
	every, next kernel.Time
}

// StartSampling begins a sample, or gives one that is under way its edited settings.
func (r *Run) StartSampling(s *Sample, value func() float64, every kernel.Time) {
	if s.value == nil {
		r.samples = append(r.samples, s)
	}
	s.value = value
	if every != s.every {
		s.every = every
		s.skipTo(r.Now())
	}
	r.nextSample = min(r.nextSample, s.next)
}

func (s *Sample) Stop() { s.next, s.every = kernel.Never, 0 }

// skipTo sets the next sample at the first multiple of every after now.
func (s *Sample) skipTo(now kernel.Time) {
	s.next = now - now%s.every + s.every
	if s.next < 0 {
		s.next = kernel.Never
	}
}

func (r *Run) takeSamples() {
	r.nextSample, r.Current = kernel.Never, nil
	for _, s := range r.samples {
		if s.next == r.Now() {
			s.Series.Add(s.value())
			s.skipTo(r.Now())
		}
		r.nextSample = min(r.nextSample, s.next)
	}
}

func (r *Run) checkIdleSamples(until kernel.Time) {
	for _, s := range r.samples {
		if s.next <= until && (until-s.next)/s.every*kernel.Time(len(r.samples)) > maxIdleSamples {
			r.FailAt(lang.Span{}, "more than %d samples are due after the last event; shorten the duration, or sample less often", maxIdleSamples)
		}
	}
}

// sampleUntil takes those that are due after the last event.
func (r *Run) sampleUntil(until kernel.Time) {
	for r.nextSample <= until && r.nextSample != kernel.Never {
		r.Clock.AdvanceTo(r.nextSample)
		r.takeSamples()
	}
}
