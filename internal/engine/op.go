// This file holds ops, the compiled form of blocks, and the loops that run them. A function that defines a busy op
// is marked noinline, since inlining would hide its closures from the profile that guides the build.

package engine

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/paths"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

// Op is a step of a body. A statement sets Run, and if it waits Wake and Withdraw, or calls a Define method.
type Op struct {
	owner *Run
	Run   func(t *Txn) *Op // returns the op to run next, or nil if t now waits or has ended
	Wake  func(t *Txn) *Op // the same, for when t's Event fires here; nil goes on to Next
	last  *Entity          // of a use that ends its body: the facility
	Links
	plainVisit *plainVisit
	Withdraw   func(t *Txn) // ends t's wait here; nil cancels its Event

	Node  *model.Node // what observers are told that it belongs to
	Opens bool        // it is the first of its block, so observers see it
	span  lang.Span

	asWritten Links // the links before jumps over empty ops were shortened
	empty     bool  // it only leads to Next
	completes bool  // it ends the transaction as completed

	// These are for units.
	runBy   *Activator
	intake  *Intake // of a dequeue
	pause   pauseKind
	idle    bool
	account *stats.Level

	stop paths.StopID // once a followed transaction has waited here
}

// Links is where an op may lead.
type Links struct {
	Next, Alt *Op
	Arms      []*Op
}

// NewOp returns an op whose errors are shown at a span. It does nothing until it is defined and installed.
func (r *Run) NewOp(node *model.Node, at lang.Span) *Op { return &Op{owner: r, Node: node, span: at} }

// Span returns the op's statement without its bodies.
func (o *Op) Span() lang.Span {
	if o == nil {
		return lang.Span{}
	}
	return o.span
}

// DefineEmpty makes the op a mere place in its body.
func (o *Op) DefineEmpty() *Op {
	o.empty, o.Run = true, func(*Txn) *Op { return o.Next }
	return o
}

// DefineAction makes the op one that never waits.
//
//go:noinline
func (o *Op) DefineAction(action func(t *Txn)) {
	o.Run = func(t *Txn) *Op {
		action(t)
		return o.Next
	}
}

// DefineDelay makes the op let time pass, and count how often it begins to.
//
//go:noinline
func (o *Op) DefineDelay(time *Duration, begun *int64) {
	r := o.owner
	o.pause = pauseDelay
	o.Run = func(t *Txn) *Op {
		*begun++
		r.Sleep(t, time.Ticks())
		return nil
	}
}

// Sleep makes t wait. After no time it goes on behind all else at this instant.
func (r *Run) Sleep(t *Txn, ticks kernel.Time) {
	if ticks == 0 {
		r.Clock.Post(&t.Event, kernel.Yielded)
		return
	}
	r.Clock.Schedule(&t.Event, r.World.After(ticks))
}

// shortenJumps makes ops lead straight past the empty ones, except any that an observer should see.
func shortenJumps(ops []*Op, observed bool) {
	ends := map[*Op]*Op{} // remembered, or a long chain of gotos would take quadratic time
	var passed []*Op
	skip := func(o *Op) *Op {
		passed = passed[:0]
		for o != nil && o.empty && (!observed || !o.Opens) {
			if end, known := ends[o]; known {
				o = end
			} else {
				passed, o = append(passed, o), o.asWritten.Next
			}
		}
		for _, from := range passed {
			ends[from] = o
		}
		return o
	}
	for _, o := range ops {
		o.Next, o.Alt, o.Arms = skip(o.asWritten.Next), skip(o.asWritten.Alt), slices.Clone(o.asWritten.Arms)
		for i, arm := range o.Arms {
			o.Arms[i] = skip(arm)
		}
	}
}

// endWait returns the op with which t goes on, now that its Event has fired.
func (t *Txn) endWait() *Op {
	if t.pc.Wake == nil {
		return t.pc.Next
	}
	return t.pc.Wake(t)
}

// runOps runs t from o until it waits or ends.
func (t *Txn) runOps(o *Op) {
	for ; o != nil; o = o.Run(t) {
		t.pc = o
	}
}

// runWatched is runOps where an observer looks on, or where t is the thread of a worker, which may be suspended.
func (r *Run) runWatched(t *Txn, w *worker, o *Op) {
	for ; o != nil; o = o.Run(t) {
		t.pc = o
		if w != nil && w.suspended {
			w.parked = true
			return
		}
		if r.observer != nil && o.Opens {
			r.Report(t, model.Enters, nil, 0)
		}
	}
}

// RunAside runs ops that never wait, and leaves t where it stands.
func (t *Txn) RunAside(first *Op) {
	stands := t.pc
	t.runOps(first)
	t.pc = stands
}

// Fire ends the transaction's wait. It must be the last thing that a handler does, since short cuts assume that
// nothing else is about to happen.
func (t *Txn) Fire() {
	r := t.pc.owner
	if t.pc.last != nil && r.leaveAtOnce(t) {
		return
	}
	r.Current = t
	next := t.endWait()
	if r.observer != nil {
		r.runWatched(t, nil, next)
	} else {
		t.runOps(next)
	}
	r.finishEvent()
}

// Ready makes a waiting transaction go on at this instant.
func (r *Run) Ready(t *Txn) { r.Clock.Post(&t.Event, kernel.Ready) }

// withdraw ends whatever t waits for.
func (r *Run) withdraw(t *Txn) {
	t.noteWithdrawal()
	w := t.asWorker()
	interrupted := w != nil && (w.parked || w.paused) // its wait is over, or has been stopped
	if interrupted {
		w.parked, w.paused = false, false
	}
	if interrupted || t.pc.Withdraw == nil {
		r.Clock.Cancel(&t.Event)
		return
	}
	t.pc.Withdraw(t)
}
