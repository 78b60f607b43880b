// This file converts between the model's seconds and the clock's ticks.

package engine

import (
	"fmt"
	"math"

	"pacss/internal/expr"
	"pacss/internal/random"
	"pacss/kernel"
	"pacss/lang"
)

type timebase struct{ perSecond float64 }

// PerSecond returns the ticks in a second.
func (b timebase) PerSecond() float64 { return b.perSecond }

// Seconds divides, since multiplying by a tick such as 1e-9, which has no exact binary form, would round 0.3 wrongly.
func (b timebase) Seconds(ticks kernel.Time) float64 { return float64(ticks) / b.perSecond }

// TimeProblem says what is wrong with a time, or "". Less than half a tick below 0 is only rounding.
func (b timebase) TimeProblem(seconds float64) string {
	switch ticks := float64(seconds*b.perSecond) + 0.5; {
	case ticks <= 0:
		return fmt.Sprintf("this time is negative (%s s); keep it at 0 or more, with max(0, ...) or a distribution such as lognormal", expr.Format(seconds))
	case !(ticks < math.MaxInt64):
		return fmt.Sprintf("this time (%s s) is too long: %s", expr.Format(seconds), b.Overflow())
	}
	return ""
}

// Overflow words the error of a time beyond the clock's range.
func (b timebase) Overflow() string {
	return fmt.Sprintf(`the clock overflows at %s s; use shorter times, or a coarser tick, as in: model "title", resolution=1ms`,
		expr.Format(b.Seconds(kernel.Never)))
}

// Ticks rounds a time, or ends the run with its problem.
func (r *Run) Ticks(seconds float64, at lang.Span) kernel.Time {
	ticks := float64(seconds*r.perSecond) + 0.5
	if !(ticks > 0 && ticks < math.MaxInt64) {
		r.FailAt(at, "%s", r.TimeProblem(seconds))
	}
	return kernel.Time(ticks)
}

// Since returns the seconds from a time until now.
func (r *Run) Since(then kernel.Time) float64 { return r.Seconds(r.Clock.Now() - then) }

// Duration is a span of time that is worked out in the run. The zero Duration is no time.
type Duration struct {
	exponential *random.Stream // the commonest draw is made without a closure
	meanTicks   float64
	fixed       kernel.Time
	seconds     func() float64 // nil if it is fixed
	run         *Run
	at          lang.Span
	Written     *expr.Value // what it was made from; nil in the zero Duration
}

// NewDuration takes a time in seconds.
func (r *Run) NewDuration(v expr.Value, at lang.Span) *Duration {
	d := &Duration{run: r, at: at, seconds: v.Num, Written: &v}
	switch {
	case v.Const && r.TimeProblem(v.Num()) == "":
		d.fixed, d.seconds = r.Ticks(v.Num(), at), nil
	case v.Exp != nil && v.Law.Mean >= 0 && v.Law.Mean*r.perSecond < 1e16: // no draw can overflow
		d.exponential, d.meanTicks = v.Exp, v.Law.Mean*r.perSecond
	}
	return d
}

// NewGaps returns the times between Poisson arrivals. The mean must be below 1e16 ticks.
func (r *Run) NewGaps(stream *random.Stream, rate float64) *Duration {
	gap := &expr.Value{Reads: expr.Reads{Random: true}, Law: &expr.Law{Mean: 1 / rate}}
	return &Duration{run: r, exponential: stream, meanTicks: r.perSecond / rate, Written: gap}
}

// Ticks works the duration out.
func (d *Duration) Ticks() kernel.Time {
	switch {
	case d.exponential != nil:
		return d.scaled(d.exponential.QuickExp())
	case d.seconds == nil:
		return d.fixed
	}
	return d.run.Ticks(d.seconds(), d.at)
}

// scaled turns an exponential draw with a mean of 1 into ticks.
func (d *Duration) scaled(draw float64) kernel.Time {
	return kernel.Time(float64(draw*d.meanTicks) + 0.5)
}

// InSeconds returns what draws checked times, for packages that count in seconds.
//
//go:noinline
func (d *Duration) InSeconds() func() float64 {
	if stream := d.exponential; stream != nil {
		mean := d.meanTicks / d.run.perSecond
		return func() float64 { return stream.QuickExp() * mean }
	}
	return func() float64 { return d.run.Seconds(d.Ticks()) }
}
