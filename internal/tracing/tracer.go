// This file chooses among a run's steps, and hands them to the writer of a format.

package tracing

import (
	"bufio"
	"io"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

// DefaultLimit is the number of steps after which a trace ends, so that a long run can't fill the disk.
const DefaultLimit = 1_000_000

// Formats returns the formats of a trace.
func Formats() []string { return []string{"text", "grouped", "jsonl", "perfetto"} }

// Options says what a trace holds.
type Options struct {
	Filter
	Format   string  // one of Formats
	From, To float64 // seconds; To may be +Inf
	Limit    int     // 0 is none
}

// Listener takes the steps of a run.
type Listener interface {
	// Step takes the next one, and reports whether it wants more.
	Step(*model.Step) bool
}

// Watch gives a run's steps to the listeners. Once none wants more, the run goes on at full speed.
func Watch(run model.Run, listeners ...Listener) {
	if len(listeners) == 0 {
		return
	}
	for _, l := range listeners {
		if asker, ok := l.(interface{ attach(model.Run) }); ok {
			asker.attach(run)
		}
	}
	done, left := make([]bool, len(listeners)), len(listeners)
	run.Observe(func(step *model.Step) {
		for i, l := range listeners {
			if !done[i] && !l.Step(step) {
				done[i], left = true, left-1
			}
		}
		if left == 0 {
			run.Observe(nil)
		}
	})
}

// Tracer is a Listener that writes a trace.
type Tracer struct {
	filter   Filter
	everyone bool // and not only those whom the model traces
	narrator *Narrator
	out      *bufio.Writer
	format   format
	from, to kernel.Time
	limit    int
	steps    int
	cut      bool // by the limit, which then moves to
}

// format writes events.
type format interface {
	// write takes every event up to the trace's end. One that is not chosen, or is early, is not shown, but
	// may begin or end something that is.
	write(e event, chosen, early bool)
	close(end kernel.Time)
}

// New returns a Tracer that writes to w.
func New(w io.Writer, net model.Network, o Options) *Tracer {
	t := &Tracer{filter: o.Filter, everyone: o.All || !HasTraceBlocks(net), narrator: NewNarrator(net),
		out: bufio.NewWriterSize(w, 1<<16), limit: o.Limit}
	t.from, t.to = stats.Ticks(o.From, t.narrator.perSecond), stats.Ticks(o.To, t.narrator.perSecond)
	switch o.Format {
	case "jsonl":
		t.format = &jsonLines{out: t.out, narrator: t.narrator}
	case "perfetto":
		t.format = newPerfetto(t.out, t.narrator, t.from)
	default:
		t.format = newText(t.out, t.narrator, net, o.Format == "grouped")
	}
	return t
}

// Step implements Listener.
func (t *Tracer) Step(step *model.Step) bool {
	if step.Time > t.to {
		return false
	}
	chosen := (t.everyone || step.Traced) && t.filter.selects(step, t.narrator.site(step.Node))
	early := step.Time < t.from
	if chosen && !early {
		if t.limit > 0 && t.steps == t.limit {
			t.cut, t.to = true, step.Time
			return false
		}
		t.steps++
	}
	t.format.write(t.narrator.edit(step), chosen, early)
	_, err := t.out.Write(nil) // tells of an earlier failure
	return err == nil
}

// Close completes the trace of a run that ended, or failed, at a time.
func (t *Tracer) Close(end kernel.Time) error {
	t.format.close(min(end, t.to))
	return t.out.Flush()
}

// Steps returns how many steps the trace holds.
func (t *Tracer) Steps() int { return t.steps }

// Cut returns the time at which the limit ended the trace, if it did.
func (t *Tracer) Cut() (seconds float64, ok bool) { return t.narrator.seconds(t.to), t.cut }
