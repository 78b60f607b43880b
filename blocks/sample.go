// This file holds samples. They are not on the event list, so they keep no run going that has nothing left to do.

package blocks

import (
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "sample", Group: "measurement", Example: "sample backlog, cpu.queue, every=1s",
			Help: "Records a value at regular times, as each of those instants ends.",
			Args: []model.Arg{
				newName("names the results"), required("value", model.Number, "what to record"),
				{Name: "every", Type: model.Time, Required: true, Help: "the time between samples"},
			},
		},
		create: func(_ *site, th *thing) { th.state = new(sample) }, compile: compileSample,
		metrics: func(r *run, th *thing) {
			r.series(th, "", stats.Plain, &th.state.(*sample).series)
			r.samples = append(r.samples, th.state.(*sample))
		},
		retire: func(th *thing) { th.state.(*sample).next, th.state.(*sample).every = kernel.Never, 0 },
	})
}

type sample struct {
	series      stats.Series
	value       func() float64
	every, next kernel.Time
}

func compileSample(s *site) {
	r, state := s.run, s.thing.state.(*sample)
	value, every := s.number("value", 0).Num, s.constantTime(s.arg("every"), "every")
	if every == 0 && !s.isUnknown(s.arg("every")) {
		s.Errorf(s.arg("every").Where(), "the time between samples must be at least one tick")
	}
	s.configure(func() {
		if state.value = value; every != state.every {
			state.every = every
			state.skipTo(r.clock.Now())
		}
		r.nextSample = min(r.nextSample, state.next)
	})
}

// skipTo sets the next sample at the first multiple of every after now.
func (s *sample) skipTo(now kernel.Time) {
	if s.next = now - now%s.every + s.every; s.next < 0 {
		s.next = kernel.Never
	}
}

func (r *run) takeSamples() {
	now := r.clock.Now()
	r.nextSample, r.current = kernel.Never, nil
	for _, s := range r.samples {
		if s.next == now {
			s.series.Add(s.value())
			s.skipTo(now)
		}
		r.nextSample = min(r.nextSample, s.next)
	}
}
