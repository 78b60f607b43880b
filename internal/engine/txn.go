// This file holds the transaction: its record, its start and its end.

package engine

import (
	"fmt"

	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/kernel"
)

// Txn is a transaction, or the thread of a unit's worker. It takes 200 bytes, of which a plain delay touches only
// the first 56.
type Txn struct {
	pc *Op // where it runs or waits; nil while it is in the pool
	resource.Request
	class  *Class
	At     *Entity // what its Request is for
	more   *extras
	Born   kernel.Time
	id     int64
	Number float64
	near   [2]float64 // the first attributes
}

// extras is what few transactions need. Each embedded part is declared in the file that works on it.
type extras struct {
	family
	stack
	attributes
	dispatching
	holdings []Holding
	traced   bool
}

// ID counts transactions from 1. It is 0 for a unit.
func (t *Txn) ID() int64 { return t.id }

// String names a transaction in a message.
func (t *Txn) String() string {
	if w := t.asWorker(); w != nil {
		return "activator " + w.unit.name()
	}
	return fmt.Sprintf("transaction %d of %s", t.id, t.class.origin)
}

// ownerOf returns the transaction that made a request.
func ownerOf(request *resource.Request) *Txn {
	if t, ok := request.Event.Handler.(*Txn); ok {
		return t
	}
	if w, ok := request.Event.Handler.(*worker); ok {
		return w.txn
	}
	return request.Event.Handler.(*trail).txn
}

// Starter is whoever has started a transaction, and wants to hear of its end. It may carry state for that one.
type Starter interface {
	Ended(t *Txn, how model.StepKind)
}

// Start makes a transaction without a parent. It stands at begin, and has yet to be announced and run.
// The starter may be nil.
func (r *Run) Start(begin *Op, class *Class, starter Starter) *Txn {
	t := r.newTxn(begin, class)
	if starter != nil {
		x := r.extras(t)
		x.starter, x.root, x.rootID = starter, starter, t.id
	}
	return t
}

func (r *Run) newTxn(begin *Op, class *Class) *Txn {
	t := r.takeRecord(begin)
	r.admit(t, begin, class)
	return t
}

func (r *Run) admit(t *Txn, begin *Op, class *Class) {
	r.live++
	r.lastID++
	t.pc, t.class, t.Born, t.id = begin, class, r.Clock.Now(), r.lastID
}

// NoteArrival comes before a transaction arrives from outside. One that finds the model empty starts it afresh.
func (r *Run) NoteArrival() {
	if r.Options.Regenerate != nil && r.live == 0 {
		r.Options.Regenerate()
	}
}

// DefineEnd makes the op end the transaction.
//
//go:noinline
func (o *Op) DefineEnd(how model.StepKind) {
	r := o.owner
	o.completes = how == model.Completed
	o.Run = func(t *Txn) *Op {
		if awaiter := r.end(t, how); awaiter != nil {
			r.PassTo(awaiter)
		}
		return nil
	}
}

// End takes a transaction out of the model.
func (r *Run) End(t *Txn, how model.StepKind) {
	if awaiter := r.end(t, how); awaiter != nil {
		r.Ready(awaiter)
	}
}

// end is End, but leaves it to the caller to wake a parent that has waited for t alone.
func (r *Run) end(t *Txn, how model.StepKind) (awaiter *Txn) {
	if t.more != nil {
		awaiter = r.windUp(t, how)
	}
	if r.observer != nil {
		r.Report(t, how, nil, 0)
	}
	if src := t.class.source; src != nil {
		src.record(t, how)
	}
	if tr := t.trail(); tr != nil {
		tr.end(how)
	}
	r.remove(t)
	return awaiter
}

// windUp undoes all that t has in its extras.
func (r *Run) windUp(t *Txn, how model.StepKind) (awaiter *Txn) {
	x, completed := t.more, how == model.Completed
	if how == model.Cancelled {
		r.cancelChildren(t, 0)
	}
	if len(x.frames) > 0 {
		r.unwind(t, 0, completed)
	}
	if len(x.holdings) > 0 {
		if completed {
			r.failLeak(t)
		}
		r.giveBackSince(t, 0)
	}
	if x.starter != nil {
		x.starter.Ended(t, how)
	}
	return r.leaveFamily(t, completed)
}

// remove is the last step of every end, once all has been recorded.
func (r *Run) remove(t *Txn) {
	r.live--
	r.recycle(t)
	if src := t.class.source; src != nil {
		src.depart()
	}
}
