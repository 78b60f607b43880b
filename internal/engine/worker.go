// This file holds the worker: a unit's thread of control, for its body or for a handler. It is a transaction
// that an interrupt can suspend.

package engine

import (
	"strings"

	"pacss/kernel"
)

type worker struct {
	run       *Run
	txn       *Txn
	unit      *unit
	interrupt *Interrupt // nil for the activator's body
	idling
	serving

	suspended bool
	parked    bool        // it is at txn.pc, and has yet to run it
	paused    bool        // the suspension has stopped its wait, which must be taken up again
	left      kernel.Time // of a paused delay
}

// pauseKind says how a suspension stops a unit's wait. Any other wait goes on meanwhile.
type pauseKind uint8

const (
	pauseDelay pauseKind = iota + 1
	pauseServe
	pauseDequeue
)

func (t *Txn) asWorker() *worker {
	if t.more == nil {
		return nil
	}
	return t.more.worker
}

// UnitIndex returns the number of the unit whose thread t is.
func (t *Txn) UnitIndex() int { return t.more.worker.unit.index }

// newWorker makes the unit's running worker, which stands at begin.
func (u *unit) newWorker(begin *Op, handles *Interrupt) *worker {
	a := u.activator
	r := a.entity.Run
	w, t := r.spareWorkers.Take(r), r.takeRecord(begin)
	if w.run == nil {
		w.run, w.watcher.Event.Handler = r, &Follower{React: w.lookAgain, Waits: w.hasCandidates}
	}
	w.txn, w.unit, w.interrupt, w.outcome, w.stale = t, u, handles, "", false
	if name := a.entity.Name; a.class == nil {
		a.class = r.Class(name[strings.LastIndexByte(name, '.')+1:], name, false, a.entity.Span)
	}
	t.Event.Handler, t.pc, t.class, t.Born, t.id, t.Number = w, begin, a.class, r.Clock.Now(), 0, 0
	r.extras(t).worker = w
	u.workers = append(u.workers, w)
	return w
}

// dismiss ends the unit's running worker. A pending handler begins, or else the worker beneath goes on.
func (u *unit) dismiss(w *worker) {
	r, a := w.run, u.activator
	u.workers = u.workers[:len(u.workers)-1]
	r.Clock.Cancel(&w.watcher.Event)
	w.txn.Event.Handler = w.txn
	r.recycle(w.txn)
	w.txn = nil
	r.spareWorkers.Put(w)
	switch {
	case u.nextBacklog() != nil:
		u.beginHandler()
	case len(u.workers) > 0:
		u.workers[len(u.workers)-1].endSuspension()
	case u.index < a.count:
		u.book(&a.accounts[IdleAccount].Level, false)
	case !u.gone:
		u.book(nil, false)
		u.gone = true
		r.Change(&a.All, -1)
	}
}

// Fire ends the worker's wait.
func (w *worker) Fire() {
	r, t, next := w.run, w.txn, w.txn.pc
	r.Current = t
	w.noteEndOfWait()
	if !w.parked {
		next = t.endWait()
	}
	w.parked = false
	r.runWatched(t, w, next)
	w.bookWait(t)
	r.finishEvent()
}

// bookWait books the unit's time from now on, after the worker has run as t until it waits or ends.
func (w *worker) bookWait(t *Txn) {
	switch {
	case w.txn != t || w.suspended: // it has ended, or a handler has the unit
	case w.mayPutOffBooking():
		w.run.unbooked = w
	default:
		w.book()
	}
}

// book books the unit's time to the account of the op at which its running worker waits.
func (w *worker) book() {
	if u, o := w.unit, w.txn.pc; o.account != u.account || o.idle == u.busy {
		u.book(o.account, !o.idle)
	}
}

func (w *worker) suspend() {
	if w.suspended {
		return
	}
	clock, t := w.run.Clock, w.txn
	w.suspended = true
	switch kind := t.pc.pause; {
	case w.parked:
		clock.Cancel(&t.Event)
	case kind == pauseDelay && t.Event.Pending():
		w.paused, w.left = true, t.Event.Time()-clock.Now()
		clock.Cancel(&t.Event)
	case kind == pauseServe && t.Event.Pending():
		w.paused = true
		w.stopServing()
	case kind == pauseDequeue && w.listed:
		w.paused = true
		w.unlist()
	}
}

func (w *worker) endSuspension() {
	r, t, paused := w.run, w.txn, w.paused
	w.suspended, w.paused = false, false
	w.book()
	switch {
	case w.parked:
		r.Ready(t)
	case !paused:
	case t.pc.pause == pauseDelay:
		r.Clock.Schedule(&t.Event, r.World.After(w.left))
	case t.pc.pause == pauseServe:
		w.timeService()
	default:
		w.list()
		w.lookAgain()
	}
}
