// This file holds the worker: a unit's thread of control, for its body or for a handler. It is a transaction
// that can hold others, and that an interrupt can suspend.

package blocks

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/kernel"
)

type worker struct {
	run       *run
	txn       *txn
	unit      *unit
	interrupt *interrupt // nil for the activator's body
	held      []*txn
	stale     bool // it has held them since an earlier pass
	outcome   string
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

// newWorker makes the unit's running worker, which stands at begin.
func (u *unit) newWorker(begin *op, handles *interrupt) *worker {
	th := u.activator.thing
	r := th.run
	var w *worker
	if n := len(r.spareWorkers); n > 0 {
		w, r.spareWorkers = r.spareWorkers[n-1], r.spareWorkers[:n-1]
	} else {
		w = &worker{run: r}
		w.watcher.event.Handler = kernel.HandlerFunc(w.lookAgain)
	}
	t := r.take(begin)
	w.txn, w.unit, w.interrupt, w.outcome, w.stale = t, u, handles, "", false
	if u.activator.tag == nil {
		u.activator.tag = r.tagFor(tagKey{class: lastPart(th.name), origin: th.name}, th.span)
	}
	t.Event.Handler, t.pc, t.tag, t.born, t.id, t.number = w, begin, u.activator.tag, r.clock.Now(), 0, 0
	r.extras(t).worker = w
	u.workers = append(u.workers, w)
	return w
}

// dismiss ends the unit's running worker, and lets the one beneath go on.
func (u *unit) dismiss(w *worker) {
	r, a := w.run, u.activator
	u.workers = u.workers[:len(u.workers)-1]
	r.clock.Cancel(&w.watcher.event)
	w.txn.Event.Handler = w.txn
	r.recycle(w.txn)
	w.txn = nil
	r.spareWorkers = append(r.spareWorkers, w)
	switch {
	case u.beginHandler():
	case len(u.workers) > 0:
		u.workers[len(u.workers)-1].goOn()
	case u.index < a.count:
		u.book(&a.accounts["idle"].Level, false)
	case !u.gone:
		u.book(nil, false)
		u.gone = true
		r.add(&a.all, -1)
	}
}

// Fire ends the worker's wait.
func (w *worker) Fire() {
	t, o := w.txn, w.txn.pc
	w.run.current = t
	switch {
	case w.parked:
		w.parked = false
	case o.wake == nil:
		o = o.next
	default:
		o = o.wake(t)
	}
	w.proceed(o)
	w.run.carryOn()
}

func (w *worker) proceed(o *op) {
	r, t := w.run, w.txn
	for ; o != nil; o = o.run(t) {
		if t.pc = o; w.suspended {
			w.parked = true
			return
		}
		if r.observer != nil && o.opens {
			r.report(t, model.Enters, nil, 0)
		}
	}
	switch {
	case w.txn != t || w.suspended: // it has ended, or a handler has the unit
	case w.listed && r.unbooked == nil && r.world.Deferred() == &w.takers[0].queue.dispatch:
		r.unbooked = w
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

// unpark undoes what a suspension has left to be taken up, and reports whether that was all that it waited for.
func (w *worker) unpark() bool {
	was := w.parked || w.paused
	w.parked, w.paused = false, false
	return was
}

func (w *worker) suspend() {
	if w.suspended {
		return
	}
	clock, t := w.run.clock, w.txn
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

func (w *worker) goOn() {
	r, t := w.run, w.txn
	paused := w.paused
	w.suspended, w.paused = false, false
	w.book()
	switch {
	case w.parked:
		r.ready(t)
	case !paused:
	case t.pc.pause == pauseDelay:
		r.clock.Schedule(&t.Event, r.world.After(w.left))
	case t.pc.pause == pauseServe:
		w.timeService()
	default:
		w.list()
		w.lookAgain()
	}
}

// letGo ends the holding of t, which the caller takes off the list.
func (w *worker) letGo(t *txn) {
	r, x := w.run, t.more
	x.holder = nil
	x.stay.response.AddToSum(r.seconds(r.clock.Now() - t.Arrived)) // for the breakdown of response times
	if r.observer != nil {
		r.report(t, model.Frees, t.at, 1)
	}
}

// lose gives up a transaction that a deadline or a cancellation takes away.
func (w *worker) lose(t *txn) {
	serving := w.txn.pc.pause == pauseServe && !w.parked && w.txn.Event.Pending()
	if serving {
		w.stopServing()
	}
	w.letGo(t)
	w.held = slices.DeleteFunc(w.held, func(other *txn) bool { return other == t })
	if serving {
		w.timeService()
	}
}

func lastPart(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }
