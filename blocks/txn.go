// This file holds the transaction, a pooled record with a program counter, and the loop that moves it.

package blocks

import (
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/jobproc"
	"pacss/kernel"
)

// txn is a transaction, or the thread of control of an activator's unit. It takes 200 bytes, of which a plain
// delay touches only the first 56; what few transactions need is in extras.
type txn struct {
	pc *op // where it runs or waits; nil while it is in the pool
	resource.Request
	tag    *tag
	at     *thing // what its Request is for
	more   *extras
	born   kernel.Time
	id     int64
	number float64
	near   [2]float64 // the first attributes
}

type extras struct {
	family
	frames   []frame
	holdings []holding
	values   []float64 // the attributes beyond txn.near
	texts    []string
	locals   []local // the arguments of the flows that it is in
	base     int     // the first of the innermost flow's
	marks    []mark
	prefer   []*activator

	finish func(t *txn, completed bool) // what its end means to whoever started it
	began  kernel.Time
	traced bool

	script *scriptCall // the innermost Starlark block that it waits in

	worker *worker // set if it is a unit's thread
	stay   *cell   // of its visit to the queue that it was dequeued from
	holder *worker // the unit that has dequeued it

	program *program // of a process
	cursor  jobproc.Cursor
	step    int
	on      *thing

	user    *user // to whom interact speaks, while it is at this command
	command int64
}

// Fire ends the transaction's wait.
func (t *txn) Fire() {
	o := t.pc
	if o.last != nil && o.last.leave(t) {
		return
	}
	r := o.owner
	r.current = t
	if o.wake == nil {
		o = o.next
	} else {
		o = o.wake(t)
	}
	if r.observer != nil {
		r.proceedObserved(t, o)
	} else {
		for ; o != nil; o = o.run(t) {
			t.pc = o
		}
	}
	switch {
	case r.carrying:
	case !r.clock.Quiet() || r.world.NoShortCuts:
		r.carryOn()
	case r.world.Deferred() != nil:
		r.world.GrantDeferred()
	}
}

// carryOn ends a handler. It runs those that are ready, as the kernel would next, and then settles.
//
//go:noinline
func (r *run) carryOn() {
	if r.carrying {
		return
	}
	r.carrying = true
	for fired := 1; !r.world.NoShortCuts || !r.bursting && r.world.Deferred() != nil; fired++ {
		e := r.clock.TakeReady()
		if e == nil {
			break
		}
		if fired%stride == 0 { // the kernel doesn't count these steps
			r.checkStill(r.clock.Now(), stride)
		}
		e.Handler.Fire()
	}
	r.world.Settle()
	if w := r.unbooked; w != nil {
		if r.unbooked = nil; w.listed || w.txn != nil && w.txn.pc.pause == pauseDequeue && !w.suspended {
			w.book()
		}
	}
	r.carrying = false
}

// proceed runs t from o until it waits or ends. It must be the last thing that a handler does, since short
// cuts assume that nothing else is about to happen.
func (r *run) proceed(t *txn, o *op) {
	r.current = t
	switch w := t.asWorker(); {
	case w != nil:
		w.proceed(o)
	case r.observer != nil:
		r.proceedObserved(t, o)
	default:
		for ; o != nil; o = o.run(t) {
			t.pc = o
		}
	}
	r.carryOn()
}

func (t *txn) asWorker() *worker {
	if t.more == nil {
		return nil
	}
	return t.more.worker
}

// ready makes a waiting transaction go on at this instant.
func (r *run) ready(t *txn) { r.clock.Post(&t.Event, kernel.Ready) }

// passTo is ready as the last act of a transaction that now waits or has ended. If t would be next, it runs at once.
// Such calls don't pile up, as only SVCs make them, and an interval parts one from the next.
//
//go:noinline
func (r *run) passTo(t *txn) {
	if r.world.NoShortCuts || !r.clock.Quiet() || t.more.worker != nil {
		r.ready(t)
		return
	}
	r.current = t
	o := t.pc.next
	if t.pc.wake != nil {
		o = t.pc.wake(t)
	}
	for ; o != nil; o = o.run(t) {
		t.pc = o
	}
}

// ownerOf returns the transaction that made a request.
func ownerOf(request *resource.Request) *txn {
	if t, ok := request.Event.Handler.(*txn); ok {
		return t
	}
	return request.Event.Handler.(*worker).txn
}

// newTxn makes a transaction that stands at begin and has yet to be run or made ready.
func (r *run) newTxn(begin *op, g *tag) *txn {
	t := r.take(begin)
	r.live++
	r.lastID++
	t.pc, t.tag, t.born, t.id = begin, g, r.clock.Now(), r.lastID
	return t
}

// end takes a transaction out of the model.
func (r *run) end(t *txn, how model.StepKind) {
	if t.more != nil {
		r.windUp(t, how)
	}
	if r.observer != nil {
		r.report(t, how, nil, 0)
	}
	if s := t.tag.source; s != nil {
		s.depart(t, how == model.Completed)
	}
	r.live--
	r.recycle(t)
}

func (r *run) windUp(t *txn, how model.StepKind) {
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
	if x.finish != nil && how != model.Cancelled {
		x.finish(t, completed)
	}
	r.leaveFamily(t, completed)
}

// withdraw ends whatever t waits for.
func (r *run) withdraw(t *txn) {
	if w := t.asWorker(); w != nil && w.unpark() || t.pc.withdraw == nil {
		r.clock.Cancel(&t.Event)
		return
	}
	t.pc.withdraw(t)
}

func (t *txn) value(slot int) float64 {
	if slot < len(t.near) {
		return t.near[slot]
	}
	if slot -= len(t.near); t.more != nil && slot < len(t.more.values) {
		return t.more.values[slot]
	}
	return 0
}

func (r *run) setValue(t *txn, slot int, value float64) {
	if slot < len(t.near) {
		t.near[slot] = value
		return
	}
	x := r.extras(t)
	for slot -= len(t.near); len(x.values) <= slot; {
		x.values = grown(r, x.values, 0)
	}
	x.values[slot] = value
}

func (t *txn) text(slot int) string {
	if t.more != nil && slot < len(t.more.texts) {
		return t.more.texts[slot]
	}
	return ""
}

func (r *run) setText(t *txn, slot int, text string) {
	x := r.extras(t)
	for len(x.texts) <= slot {
		x.texts = grown(r, x.texts, "")
	}
	x.texts[slot] = text
}
