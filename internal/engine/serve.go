// This file holds what a unit does with the transactions that it holds.

package engine

import (
	"slices"

	"pacss/internal/model"
	"pacss/kernel"
)

type serving struct {
	held        []*Txn
	stale       bool // it has held them since an earlier pass
	outcome     string
	servedSince kernel.Time
	quantum     kernel.Time // what is left of it
	cutShort    bool        // by a rescheduling interrupt
}

// Held returns those that the unit holds, whose thread t is.
func (t *Txn) Held() []*Txn { return t.more.worker.held }

// HeldWork returns the ticks that serving all of them would take.
func (t *Txn) HeldWork() (most float64) {
	for _, held := range t.Held() {
		if held.Work > most {
			most = held.Work
		}
	}
	return most
}

// Outcome returns how the unit's latest service ended.
func (t *Txn) Outcome() string { return t.more.worker.outcome }

// Nobody returns a transaction whose attributes are all 0 or empty.
func Nobody() *Txn { return &Txn{class: new(Class)} }

// hold begins the holding of t, which has just left a queue after waiting so long.
func (w *worker) hold(q *Queue, t *Txn, waited kernel.Time) {
	if tr := t.trail(); tr != nil {
		tr.leaveQueue(w)
	}
	x := w.run.extras(t)
	x.holder, x.stay = w, q.entity.Cell(t)
	x.stay.Wait.Add(w.run.Seconds(waited))
	w.held = append(w.held, t)
}

// letGo ends the holding of t, which the caller takes off the list.
func (w *worker) letGo(t *Txn) {
	r, x := w.run, t.more
	if tr := t.trail(); tr != nil {
		tr.catchUp()
	}
	x.holder = nil
	x.stay.Response.AddToSum(r.Since(t.Arrived)) // for the breakdown of response times
	if r.observer != nil {
		r.Report(t, model.Frees, t.At, 1)
	}
}

// lose gives up a transaction that a deadline or a cancellation takes away.
func (w *worker) lose(t *Txn) {
	serving := w.txn.pc.pause == pauseServe && !w.parked && w.txn.Event.Pending()
	if serving {
		w.stopServing()
	}
	w.letGo(t)
	w.held = slices.DeleteFunc(w.held, func(other *Txn) bool { return other == t })
	if serving {
		w.timeService()
	}
}

// DefineServe makes a unit's op spend the held work, for at most a quantum unless that is nil.
//
//go:noinline
func (o *Op) DefineServe(quantum *Duration) {
	o.pause = pauseServe
	o.Withdraw = func(t *Txn) { t.more.worker.stopServing() }
	o.Run = func(t *Txn) *Op {
		w := t.more.worker
		w.quantum, w.cutShort = kernel.Never, false
		if quantum != nil {
			w.quantum = quantum.Ticks()
		}
		w.timeService()
		return nil
	}
	o.Wake = func(t *Txn) *Op {
		w := t.more.worker
		if w.finishedOnlyJob() {
			w.held[0].Work, w.outcome = 0, "done"
			return o.Next
		}
		w.bookService()
		switch {
		case len(w.held) == 0:
			w.outcome = "cancelled"
		case t.HeldWork() == 0:
			w.outcome = "done"
		case w.cutShort:
			w.outcome = "interrupted"
		default:
			w.outcome = "expired"
		}
		return o.Next
	}
}

func (w *worker) timeService() {
	r := w.run
	w.servedSince = r.Clock.Now()
	if ticks := min(kernel.Time(w.txn.HeldWork()), w.quantum); ticks > 0 && !w.cutShort {
		r.Clock.Schedule(&w.txn.Event, r.World.After(ticks))
	} else {
		r.Ready(w.txn)
	}
}

func (w *worker) bookService() {
	served := w.run.Clock.Now() - w.servedSince
	w.quantum -= served
	for _, t := range w.held {
		t.Work = float64(max(0, kernel.Time(t.Work)-served))
	}
}

func (w *worker) stopServing() {
	w.run.Clock.Cancel(&w.txn.Event)
	w.bookService()
}

// DefineResume makes a unit's op let all that it holds go on.
//
//go:noinline
func (o *Op) DefineResume() {
	o.Run = func(unit *Txn) *Op {
		w := unit.more.worker
		for _, t := range w.held {
			w.letGo(t)
			w.run.Ready(t)
		}
		w.held = w.held[:0]
		return o.Next
	}
}
