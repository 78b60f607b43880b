// This file holds queues, in which passive transactions await an activator.

package engine

import (
	"pacss/internal/resource"
	"pacss/kernel"
)

// Queue is the state of a queue's entity.
type Queue struct {
	*resource.Queue
	Rank      func() float64 // of the current transaction
	entity    *Entity
	takers    taker // the ring of idle units, the longest idle first
	dispatch  kernel.Event
	searching bool // a where= is being tested on those in it
}

// dispatching is a transaction's part in queues and activators.
type dispatching struct {
	worker *worker // set if it is a unit's thread
	holder *worker // the unit that has dequeued it
	stay   *Cell   // of its visit to the queue that it was dequeued from
	prefer []*Activator
}

func NewQueue(e *Entity) *Queue {
	q := &Queue{Queue: resource.NewQueue(&e.Run.World), entity: e}
	q.dispatch.Handler, q.takers.before, q.takers.after = q, &q.takers, &q.takers
	return q
}

func QueueOf(e *Entity) *Queue { return e.State.(*Queue) }

func (q *Queue) hasTakers() bool { return q.takers.after != &q.takers }

// Prefer sets the activators whose idle units have the first claim to t.
func (r *Run) Prefer(t *Txn, activators []Selector) {
	if t.more != nil {
		t.more.prefer = t.more.prefer[:0]
	}
	for i := range activators {
		x := r.extras(t)
		x.prefer = appendCharged(r, x.prefer, ActivatorOf(activators[i].Get()))
	}
}

// Enqueue puts t, with its Work, in a queue. The op at which t then waits needs AwaitResume.
func (r *Run) Enqueue(t *Txn, e *Entity) {
	t.Arrive(r.Clock.Now())
	r.joinQueue(t, e, true)
}

// joinQueue lets a limit refuse only a newcomer.
func (r *Run) joinQueue(t *Txn, e *Entity, newcomer bool) {
	q := QueueOf(e)
	if q.Rank != nil {
		outer := r.Current
		r.Current = t
		t.Key = q.Rank()
		r.Current = outer
	}
	r.Ask(t, e, 1)
	if newcomer {
		q.Join(&t.Request)
	} else {
		q.Rejoin(&t.Request)
	}
	if q.hasTakers() {
		r.World.DeferGrants(&q.dispatch)
	}
}

// AwaitResume gives an op that calls Enqueue the rest of its meaning. A refusal leads to Alt.
//
//go:noinline
func (o *Op) AwaitResume() {
	o.Wake = func(t *Txn) *Op {
		if t.Refused() {
			return o.Refuse(t)
		}
		return o.Next
	}
	o.Withdraw = func(t *Txn) {
		o.owner.Clock.Cancel(&t.Event)
		t.CountReneging()
		switch {
		case t.State == resource.Waiting:
			QueueOf(t.At).Remove(&t.Request)
		case t.more != nil && t.more.holder != nil:
			t.more.holder.lose(t)
		}
		t.State = resource.Idle
	}
}

// DefineRequeue makes a unit's op put those that it holds at the back of a queue. A nil work leaves theirs as it is.
//
//go:noinline
func (o *Op) DefineRequeue(which Selector, work *Duration, prefer []Selector) {
	r := o.owner
	o.Run = func(unit *Txn) *Op {
		w := unit.more.worker
		if len(w.held) == 0 {
			return o.Next
		}
		e := which.Get()
		for _, t := range w.held {
			if work != nil {
				t.Work = float64(work.Ticks())
			}
			r.Prefer(t, prefer)
			w.letGo(t)
			t.Arrive(r.Clock.Now())
			t.Begun = true // its patience is over
			r.joinQueue(t, e, e != t.At)
		}
		w.held = w.held[:0]
		return o.Next
	}
}
