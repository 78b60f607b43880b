// This file matches idle units with the transactions in their queues.

package engine

import (
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/random"
	"pacss/internal/resource"
	"pacss/kernel"
)

// Intake says what a unit takes at a dequeue.
type Intake struct {
	Queues  []Selector
	Batch   func() int  // nil for one
	Where   *expr.Value // nil for anyone
	Weights []func() float64
	Stream  *random.Stream // for the weights

	totals []float64
	plain  bool // it takes the first of one queue
}

// taker is an idle unit's place in the ring of one queue.
type taker struct {
	worker        *worker
	queue         *Queue
	before, after *taker
}

func (k *taker) leaveRing() { k.before.after, k.after.before = k.after, k.before }

// idling is what a worker waits for at a dequeue.
type idling struct {
	intake  *Intake
	takers  []taker
	batch   int
	since   kernel.Time
	listed  bool    // in the rings of its queues
	watcher Watcher // of what where= reads
}

// DefineDequeue makes a unit's op wait until it holds transactions.
//
//go:noinline
func (o *Op) DefineDequeue(in *Intake) {
	r := o.owner
	in.plain = len(in.Queues) == 1 && in.Queues[0].Fixed != nil && in.Batch == nil && in.Where == nil && in.Weights == nil
	in.totals = make([]float64, len(in.Weights))
	o.intake, o.pause, o.idle = in, pauseDequeue, true
	o.Withdraw = func(t *Txn) { t.more.worker.unlist() }
	o.Run = func(t *Txn) *Op {
		w := t.more.worker
		if w.stale && len(w.held) > 0 {
			r.Fail("%s dequeues while it still holds %s from its last pass; end every way through its body with resume or enqueue", t, w.held[0])
		}
		w.stale = false
		if w.intake != in || !in.plain {
			w.setIntake(in)
		}
		w.list()
		for i := range w.takers {
			if q := w.takers[i].queue; q.Len() > 0 {
				r.World.DeferGrants(&q.dispatch)
			}
		}
		return nil
	}
}

func (w *worker) setIntake(in *Intake) {
	w.intake, w.batch, w.takers = in, 1, w.takers[:0]
	if in.Batch != nil {
		w.batch = in.Batch()
	}
	for i := range in.Queues {
		w.takers = append(w.takers, taker{worker: w, queue: QueueOf(in.Queues[i].Get())})
	}
}

// list puts an idle unit in the rings of its queues, behind those that have been idle longer or come before it.
func (w *worker) list() {
	w.since, w.listed = w.run.Clock.Now(), true
	for i := range w.takers {
		k := &w.takers[i]
		ring := &k.queue.takers
		before := ring.before
		for before != ring && before.worker.since == w.since && before.worker.unit.comesAfter(w.unit) {
			before = before.before
		}
		k.before, k.after = before, before.after
		before.after.before, before.after = k, k
	}
	if where := w.intake.Where; where != nil && len(where.Signals) > 0 {
		w.watcher.Watch(where.Reads)
	}
}

func (w *worker) unlist() {
	if !w.listed {
		return
	}
	w.listed = false
	for i := range w.takers {
		w.takers[i].leaveRing()
	}
	if w.watcher.signals != nil {
		w.watcher.Watch(expr.Reads{})
	}
}

// hasCandidates reports whether anyone is in the queues at which it waits.
func (w *worker) hasCandidates() bool {
	for i := range w.takers {
		if w.takers[i].queue.Len() > 0 {
			return true
		}
	}
	return false
}

// lookAgain follows a change in what where= reads.
func (w *worker) lookAgain() {
	for i := range w.takers {
		if q := w.takers[i].queue; q.hasTakers() && q.Len() > 0 {
			w.run.Clock.Post(&q.dispatch, kernel.Grants)
		}
	}
}

// Fire is the dispatch. The longest idle unit chooses its next by its own rules; if another unit has the better
// claim to that one, the other chooses first.
func (q *Queue) Fire() {
	if q.handOver() {
		return
	}
	for k := q.takers.after; k != &q.takers && q.Len() > 0; {
		w := k.worker
		from, t := w.choose()
		if t == nil {
			k = k.after
			continue
		}
		if claimant := from.claimant(t); claimant != w {
			other, next := claimant.choose()
			if next != nil {
				w, from, t = claimant, other, next
			}
		}
		// Those passed over find nothing, so the search goes on behind the last of them that stays.
		passed := k.before
		for passed.worker == w {
			passed = passed.before
		}
		w.take(from, t)
		k = passed.after
	}
}

// choose returns what the unit would take, or nil.
func (w *worker) choose() (*Queue, *Txn) {
	if in := w.intake; in.Weights != nil {
		w.run.Current = w.txn
		total := 0.0
		for i, k := range w.takers {
			if w.first(k.queue) != nil {
				total += in.Weights[i]()
			}
			in.totals[i] = total
		}
		if total > 0 { // queues of weight 0 are taken in order, when the others are empty
			u := in.Stream.Float64() * total
			q := w.takers[slices.IndexFunc(in.totals, func(sum float64) bool { return sum > u || sum == total })].queue
			return q, w.pick(q)
		}
	}
	for _, k := range w.takers {
		t := w.pick(k.queue)
		if t != nil {
			return k.queue, t
		}
	}
	return nil, nil
}

func (w *worker) accepts(t *Txn) bool {
	if w.intake.Where == nil {
		return true
	}
	r := w.run
	outer, outerAsker := r.Current, r.asker
	r.Current, r.asker = t, w.txn
	accepted := w.intake.Where.Num() != 0
	r.Current, r.asker = outer, outerAsker
	return accepted
}

// Asking returns whose locals and unit an expression reads: the current transaction's, or in where= the unit's.
func (r *Run) Asking() *Txn {
	if r.asker != nil {
		return r.asker
	}
	return r.Current
}

// first returns the first in a queue that the unit accepts, or nil.
func (w *worker) first(q *Queue) (found *Txn) {
	switch {
	case q.Len() == 0:
		return nil
	case w.intake.Where == nil:
		return ownerOf(q.First())
	}
	w.eachAccepted(q, func(t *Txn) bool {
		found = t
		return false
	})
	return found
}

func (w *worker) eachAccepted(q *Queue, visit func(*Txn) bool) {
	outer := q.searching
	q.searching = true
	q.InOrder(func(request *resource.Request) bool {
		t := ownerOf(request)
		return !w.accepts(t) || visit(t)
	})
	q.searching = outer
}

// pick is first, except that a random queue's order is only fair to those who take its head.
func (w *worker) pick(q *Queue) (chosen *Txn) {
	if w.intake.Where == nil || q.Rules().Discipline != resource.Random {
		return w.first(q)
	}
	seen := 0
	w.eachAccepted(q, func(t *Txn) bool {
		if chosen != nil && t.Priority < chosen.Priority {
			return false
		}
		seen++
		if q.Rules().Stream.IntN(seen) == 0 {
			chosen = t
		}
		return true
	})
	return chosen
}

// claimant returns the idle unit that should take t: one that t prefers, else the longest idle.
func (q *Queue) claimant(t *Txn) *worker {
	if t.more != nil {
		for _, preferred := range t.more.prefer {
			for k := q.takers.after; k != &q.takers; k = k.after {
				if k.worker.unit.activator == preferred && k.worker.accepts(t) {
					return k.worker
				}
			}
		}
	}
	k := q.takers.after
	for k.after != &q.takers && !k.worker.accepts(t) {
		k = k.after
	}
	return k.worker
}

// take lets the unit hold t, and as many more from that queue as make its batch.
func (w *worker) take(q *Queue, t *Txn) {
	r := w.run
	for taken := 1; t != nil; taken++ {
		w.hold(q, t, q.Take(&t.Request))
		if r.observer != nil {
			step := r.stepOf(t, model.Takes)
			step.Thing, step.Amount, step.By = q.entity.Name, 1, w.unit.name()
			r.Tell(step)
		}
		if taken == w.batch {
			break
		}
		t = w.pick(q)
	}
	w.unlist()
	r.Ready(w.txn)
}

// Outlook returns the length of the queue once the idle units have taken theirs.
func (q *Queue) Outlook() int {
	length := q.Len()
	if !q.dispatch.Pending() && q.entity.Run.World.Deferred() != &q.dispatch || q.searching {
		return length
	}
	var claimed []*Txn // by units with where=
	for k := q.takers.after; k != &q.takers && length > 0; k = k.after {
		w := k.worker
		firstChoice := slices.IndexFunc(w.takers, func(k taker) bool { return k.queue == q || k.queue.Len() > 0 })
		if w.takers[firstChoice].queue != q {
			continue
		}
		if w.intake.Where == nil {
			length -= w.batch
			continue
		}
		room := w.batch
		w.eachAccepted(q, func(t *Txn) bool {
			if !slices.Contains(claimed, t) {
				claimed, room, length = append(claimed, t), room-1, length-1
			}
			return room > 0
		})
	}
	return max(0, length)
}
