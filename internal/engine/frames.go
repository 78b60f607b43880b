// This file holds frames, and the two that the engine itself opens: calls and deadlines.

package engine

import (
	"slices"

	"pacss/kernel"
)

const maxFrames = 10_000 // open in one transaction

type stack struct {
	frames []Frame
	locals []Local // the arguments of the flows that it is in
	base   int     // the first of the innermost flow's
}

// Frame is a body that a transaction is inside of. Its exported fields are for whoever opened it.
type Frame struct {
	leave  func(t *Txn, f *Frame, normally bool)
	serial int64 // whatever was taken or forked inside has a greater one
	N      int64
	Amount float64
	Data   any
}

// Push opens a frame, whose pointer is good until the next Push. leave, if set, runs however the body is left,
// which is not "normally" by a drop, a deadline or a cancellation.
func (r *Run) Push(t *Txn, leave func(t *Txn, f *Frame, normally bool)) *Frame {
	x := r.extras(t)
	if len(x.frames) >= maxFrames {
		r.Fail("%s is inside more than %d calls and bodies; does a flow call itself without end?", t, maxFrames)
	}
	x.frames = appendCharged(r, x.frames, Frame{leave: leave, serial: r.NextSerial()})
	return t.Frame()
}

// Frame returns the innermost.
func (t *Txn) Frame() *Frame { return &t.more.frames[len(t.more.frames)-1] }

// Frames returns those that are open, the outermost first.
func (t *Txn) Frames() []Frame {
	if t.more == nil {
		return nil
	}
	return t.more.frames
}

// Pop leaves the n innermost frames normally.
func (r *Run) Pop(t *Txn, n int) { r.unwind(t, len(t.more.frames)-n, true) }

// unwind leaves frames until depth are left.
func (r *Run) unwind(t *Txn, depth int, normally bool) {
	x := t.more
	for n := len(x.frames); n > depth; n-- {
		f := &x.frames[n-1]
		x.frames = x.frames[:n-1]
		if f.leave != nil {
			f.leave(t, f, normally)
		}
	}
}

// Local is an argument of a flow that is only known in the run.
type Local struct {
	Number float64
	Text   string
}

// Local returns an argument of the innermost flow of whoever asks.
func (r *Run) Local(slot int) *Local {
	x := r.Asking().more
	return &x.locals[x.base+slot]
}

// DefineCall makes the op enter one of its Arms, with that arm's arguments. pick is nil if there is just one.
//
//go:noinline
func (o *Op) DefineCall(pick func() int, arguments [][]func() Local) {
	r := o.owner
	dropLocals := func(t *Txn, f *Frame, _ bool) { t.more.locals, t.more.base = t.more.locals[:t.more.base], int(f.N) }
	o.Run = func(t *Txn) *Op {
		r.CountPasses(1)
		arm := 0
		if pick != nil {
			arm = pick()
		}
		x := r.extras(t)
		base := len(x.locals)
		for _, argument := range arguments[arm] {
			x.locals = appendCharged(r, x.locals, argument())
		}
		f := r.Push(t, dropLocals)
		f.Data, f.N, x.base = o, int64(x.base), base
		return o.Arms[arm]
	}
}

// DefineReturn makes the op go back to the innermost call.
//
//go:noinline
func (o *Op) DefineReturn() {
	o.Run = func(t *Txn) *Op {
		call := t.Frame().Data.(*Op)
		o.owner.Pop(t, 1)
		return call.Next
	}
}

type deadline struct {
	event   kernel.Event
	txn     *Txn
	op      *Op
	depth   int  // of its frame
	patient bool // it is over once the transaction has had a grant
}

// DefineDeadline makes the op open a frame. If that is still open after the time, the transaction goes on at Alt.
//
//go:noinline
func (o *Op) DefineDeadline(time *Duration, patient bool) {
	r := o.owner
	disarm := func(_ *Txn, f *Frame, _ bool) {
		d := f.Data.(*deadline)
		r.Clock.Cancel(&d.event)
		r.spareDeadlines.Put(d)
	}
	o.Run = func(t *Txn) *Op {
		at, d := r.World.After(time.Ticks()), r.spareDeadlines.Take(r)
		r.Push(t, disarm).Data = d
		d.event.Handler, d.txn, d.op, d.depth, d.patient = d, t, o, len(t.more.frames)-1, patient
		r.Clock.ScheduleIn(&d.event, at, kernel.Deadlines)
		return o.Next
	}
}

// Fire is the expiry, which undoes all that has been begun inside the frame.
func (d *deadline) Fire() {
	t, o := d.txn, d.op
	if d.patient && t.Begun {
		return
	}
	r, serial := o.owner, t.more.frames[d.depth].serial
	r.Current = t
	r.withdraw(t)
	r.cancelChildren(t, serial)
	r.unwind(t, d.depth, false)
	r.giveBackSince(t, serial)
	w := t.asWorker()
	r.runWatched(t, w, o.Alt)
	if w != nil {
		w.bookWait(t)
	}
	r.finishEvent()
}

func (f Frame) isDeadline() bool {
	_, ok := f.Data.(*deadline)
	return ok
}

func (t *Txn) hasDeadline() bool { return slices.ContainsFunc(t.Frames(), Frame.isDeadline) }
