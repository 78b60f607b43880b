// This file holds what a unit does with those it holds: serve and resume.

package blocks

import (
	"pacss/internal/model"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "serve", Place: model.Block, Group: "queues", Example: "serve quantum=50ms",
			Help: `Spends the held work, a batch's in parallel, and sets outcome to "done", "expired", "interrupted" or "cancelled".`,
			Args: []model.Arg{positional("quantum", model.Time, "", "the longest that it serves"), accountArg},
		},
		compile: compileServe,
	}, entry{
		Entry: model.Entry{
			Word: "resume", Place: model.Block, Group: "queues", Example: "resume",
			Help: "Lets all that the unit holds go on.",
		},
		compile: compileResume,
	})
}

type serving struct {
	servedSince kernel.Time
	quantum     kernel.Time // what is left of it
	cutShort    bool        // by a rescheduling interrupt
}

func compileServe(s *site) {
	if !s.needUnit(s.stmt.Word.Span, "serve") {
		return
	}
	quantum := &duration{fixed: kernel.Never}
	if s.has("quantum") {
		quantum = s.duration("quantum")
	}
	o := s.emit()
	s.bookTo(o, "net")
	o.pause = pauseServe
	o.withdraw = func(t *txn) { t.more.worker.stopServing() }
	o.run = func(t *txn) *op {
		w := t.more.worker
		if w.quantum, w.cutShort = quantum.fixed, false; quantum.seconds != nil {
			w.quantum = quantum.ticks()
		}
		w.timeService()
		return nil
	}
	o.wake = func(t *txn) *op {
		w := t.more.worker
		if len(w.held) == 1 && kernel.Time(w.held[0].Work) == t.Event.Time()-w.servedSince {
			w.held[0].Work, w.outcome = 0, "done"
			return o.next
		}
		w.bookService()
		switch {
		case len(w.held) == 0:
			w.outcome = "cancelled"
		case w.workLeft() == 0:
			w.outcome = "done"
		case w.cutShort:
			w.outcome = "interrupted"
		default:
			w.outcome = "expired"
		}
		return o.next
	}
}

// workLeft returns the ticks that serving all the held would take.
func (w *worker) workLeft() (most float64) {
	for _, t := range w.held {
		if t.Work > most {
			most = t.Work
		}
	}
	return most
}

func (w *worker) timeService() {
	r := w.run
	w.servedSince = r.clock.Now()
	if ticks := min(kernel.Time(w.workLeft()), w.quantum); ticks > 0 && !w.cutShort {
		r.clock.Schedule(&w.txn.Event, r.world.After(ticks))
	} else {
		r.ready(w.txn)
	}
}

func (w *worker) bookService() {
	served := w.run.clock.Now() - w.servedSince
	w.quantum -= served
	for _, t := range w.held {
		t.Work = float64(max(0, kernel.Time(t.Work)-served))
	}
}

func (w *worker) stopServing() {
	w.run.clock.Cancel(&w.txn.Event)
	w.bookService()
}

func compileResume(s *site) {
	if !s.needUnit(s.stmt.Word.Span, "resume") {
		return
	}
	r, o := s.run, s.emit()
	o.run = func(unit *txn) *op {
		w := unit.more.worker
		for _, t := range w.held {
			w.letGo(t)
			r.ready(t)
		}
		w.held = w.held[:0]
		return o.next
	}
}
