// This file holds the dequeue block, and the matching of idle units with waiting transactions.

package blocks

import (
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/random"
	"pacss/internal/resource"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "dequeue", Place: model.Block, Group: "queues", Example: "dequeue ready",
			Help: "Waits, then holds transactions from the first queue that has any.",
			Args: []model.Arg{
				{Name: "queues", Type: model.Thing, Positional: true, Required: true, Many: true, Choices: []string{"queue"},
					Help: "in order of preference; an array stands for all its members"},
				option("batch", model.Number, "1", "the most that it takes"),
				option("where", model.Test, "", "takes only those for which this is true; held.name is the one in question"),
				option("weights", model.List, "", "one for each queue: draws among those that have any"),
				accountArg,
			},
		},
		compile: compileDequeue,
	})
}

// intake is a dequeue block.
type intake struct {
	queues  []selector
	batch   func() int
	where   *expr.Value
	weights []func() float64
	stream  *random.Stream
	totals  []float64
	plain   bool // it takes the first of one queue
}

// taker is an idle unit's place in the ring of one queue.
type taker struct {
	worker        *worker
	queue         *queue
	before, after *taker
}

// idling is what a unit waits for at a dequeue.
type idling struct {
	intake  *intake
	takers  []taker
	batch   int
	since   kernel.Time
	listed  bool
	watcher watcher // of what where= reads
}

func compileDequeue(s *site) {
	if !s.needUnit(s.stmt.Word.Span, "dequeue") {
		return
	}
	in := &intake{batch: s.count("batch", 1, 1, maxWhole), stream: s.streamFor("queue")}
	complete := s.readQueues(in)
	if s.has("where") {
		where := s.filter("where")
		in.where = &where
	}
	if written := s.arg("weights"); written != nil {
		at, items := s.list(written)
		for _, item := range items {
			in.weights = append(in.weights, at.amount(expr.CompileNumber(item, at), item.Where(), "a weight"))
		}
		if in.totals = make([]float64, len(items)); complete && len(items) != len(in.queues) && !s.isUnknown(written) {
			s.Errorf(written.Where(), "there are %s for %s; give one for each", counted(len(items), "weight"), counted(len(in.queues), "queue"))
		}
	}
	in.plain = len(in.queues) == 1 && in.queues[0].fixed != nil && !s.has("batch") && in.where == nil && in.weights == nil
	r, o := s.run, s.emit()
	s.bookTo(o, "idle")
	o.pause, o.idle = pauseDequeue, true
	o.withdraw = func(t *txn) { t.more.worker.unlist() }
	o.run = func(t *txn) *op {
		w := t.more.worker
		if w.stale && len(w.held) > 0 {
			r.fail("%s dequeues while it still holds %s from its last pass; end every way through its body with resume or enqueue",
				r.describe(t), r.describe(w.held[0]))
		}
		if w.stale = false; w.intake != in || !in.plain {
			w.prepare(in)
		}
		w.list()
		for i := range w.takers {
			if q := w.takers[i].queue; q.Len() > 0 {
				r.world.DeferGrants(&q.dispatch)
			}
		}
		return nil
	}
}

func (w *worker) prepare(in *intake) {
	w.intake, w.batch, w.takers = in, in.batch(), w.takers[:0]
	for i := range in.queues {
		w.takers = append(w.takers, taker{worker: w, queue: queueOf(in.queues[i].get())})
	}
}

func (s *site) readQueues(in *intake) (complete bool) {
	complete = true
	for _, written := range s.all("queues") {
		at, items := s.list(written)
		for _, item := range items {
			var array reference
			probe := *at
			probe.draws = new(int)
			if probe.quietly(func() { array = probe.refer(item, nil) }) && array.isArray() && array.kind() == "queue" && array.pick == nil {
				s.spend(item.Where(), len(array.candidates[0].members))
				for _, member := range array.candidates[0].members {
					in.queues = append(in.queues, selector{fixed: member.thing})
				}
				continue
			}
			ref := at.referTo(item, "queue")
			in.queues, complete = append(in.queues, ref.selector()), complete && ref.valid()
		}
	}
	return complete
}

// list puts an idle unit in the rings of its queues, behind those that have been idle longer or come before it.
func (w *worker) list() {
	w.since, w.listed = w.run.clock.Now(), true
	for i := range w.takers {
		k := &w.takers[i]
		ring := &k.queue.takers
		before := ring.before
		for before != ring && before.worker.since == w.since && before.worker.unit.after(w.unit) {
			before = before.before
		}
		k.before, k.after = before, before.after
		before.after.before, before.after = k, k
	}
	if where := w.intake.where; where != nil && len(where.Signals) > 0 {
		w.watcher.watch(where.Reads)
	}
}

func (w *worker) unlist() {
	if !w.listed {
		return
	}
	w.listed = false
	for i := range w.takers {
		k := &w.takers[i]
		k.before.after, k.after.before = k.after, k.before
	}
	if w.watcher.signals != nil {
		w.watcher.watch(expr.Reads{})
	}
}

// lookAgain follows a change in what where= reads.
func (w *worker) lookAgain() {
	for i := range w.takers {
		w.takers[i].queue.askForDispatch()
	}
}

// Fire matches idle units with transactions. The longest idle chooses its next by its own rules; if another unit
// has the better claim to that one, the other chooses first.
func (q *queue) Fire() {
	if !q.handOver() {
		q.match()
	}
}

func (q *queue) match() {
	for k := q.takers.after; k != &q.takers && q.Len() > 0; {
		w := k.worker
		from, t := w.choose()
		if t == nil {
			k = k.after
			continue
		}
		if claimant := from.claimant(t); claimant != w {
			if other, next := claimant.choose(); next != nil {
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

// handOver is Fire for one plain match with nothing else to do. The unit begins its service at once, as it would next.
//
//go:noinline
func (q *queue) handOver() bool {
	k, r := q.takers.after, q.thing.run
	w := k.worker
	if w == nil || !w.intake.plain || q.Len() > 1 && k.after != &q.takers || r.world.NoShortCuts || !r.clock.Quiet() {
		return false
	}
	request, unit := q.PlainFirst(), w.txn
	next := unit.pc.next
	if request == nil || next.pause != pauseServe && next.pause != pauseDelay {
		return false
	}
	t := ownerOf(request)
	x, c := r.extras(t), q.thing.recentCell(t.tag)
	if len(x.prefer) > 0 || c == nil {
		return false
	}
	c.wait.Add(r.seconds(q.TakePlainFirst(request)))
	x.holder, x.stay, w.held, w.listed = w, c, append(w.held, t), false
	k.before.after, k.after.before = k.after, k.before
	r.current, unit.pc = unit, next
	next.run(unit)
	w.book()
	return true
}

// choose returns what the unit would take, or nil.
func (w *worker) choose() (*queue, *txn) {
	if in := w.intake; in.weights != nil {
		w.run.current = w.txn
		total := 0.0
		for i, k := range w.takers {
			if w.first(k.queue) != nil {
				total += in.weights[i]()
			}
			in.totals[i] = total
		}
		if total > 0 { // queues of weight 0 are taken in order, when the others are empty
			u := in.stream.Float64() * total
			q := w.takers[slices.IndexFunc(in.totals, func(sum float64) bool { return sum > u || sum == total })].queue
			return q, w.pick(q)
		}
	}
	for i := range w.takers {
		if q := w.takers[i].queue; q.Len() > 0 {
			if t := w.pick(q); t != nil {
				return q, t
			}
		}
	}
	return nil, nil
}

func (w *worker) accepts(t *txn) bool {
	if w.intake.where == nil {
		return true
	}
	r := w.run
	outer, outerAsker := r.current, r.asker
	r.current, r.asker = t, w.txn
	accepted := w.intake.where.Num() != 0
	r.current, r.asker = outer, outerAsker
	return accepted
}

// first returns the first in a queue that the unit accepts, or nil.
func (w *worker) first(q *queue) (found *txn) {
	switch {
	case q.Len() == 0:
		return nil
	case w.intake.where == nil:
		return ownerOf(q.First())
	}
	w.eachAccepted(q, func(t *txn) bool {
		found = t
		return false
	})
	return found
}

func (w *worker) eachAccepted(q *queue, visit func(*txn) bool) {
	outer := q.dispatching
	q.dispatching = true
	q.InOrder(func(request *resource.Request) bool {
		t := ownerOf(request)
		return !w.accepts(t) || visit(t)
	})
	q.dispatching = outer
}

// pick is first, except that a random queue's order is only fair to those who take its head.
func (w *worker) pick(q *queue) *txn {
	if w.intake.where == nil || q.Rules().Discipline != resource.Random {
		return w.first(q)
	}
	var chosen *txn
	seen := 0
	w.eachAccepted(q, func(t *txn) bool {
		if chosen != nil && t.Priority < chosen.Priority {
			return false
		}
		if seen++; q.Rules().Stream.IntN(seen) == 0 {
			chosen = t
		}
		return true
	})
	return chosen
}

// claimant returns the idle unit that should take t: one that t prefers, else the longest idle.
func (q *queue) claimant(t *txn) *worker {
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

func (w *worker) take(q *queue, t *txn) {
	r := w.run
	for taken := 1; t != nil; taken++ {
		x := r.extras(t)
		x.holder, x.stay = w, q.thing.cell(t.tag)
		x.stay.wait.Add(r.seconds(q.Take(&t.Request)))
		w.held = append(w.held, t)
		if r.observer != nil {
			step := r.stepOf(t, model.Takes)
			step.Thing, step.Amount, step.By = q.thing.name, 1, w.unit.name()
			r.tell(step)
		}
		if t = nil; taken < w.batch {
			t = w.pick(q)
		}
	}
	w.unlist()
	r.ready(w.txn)
}

// outlook returns the length of the queue once the idle units have taken theirs.
func (q *queue) outlook() int {
	length := q.Len()
	if !q.dispatch.Pending() && q.thing.run.world.Deferred() != &q.dispatch || q.dispatching {
		return length
	}
	var claimed []*txn // by units with where=
	for k := q.takers.after; k != &q.takers && length > 0; k = k.after {
		w := k.worker
		if own := slices.IndexFunc(w.takers, func(k taker) bool { return k.queue == q || k.queue.Len() > 0 }); w.takers[own].queue != q {
			continue
		}
		if w.intake.where == nil {
			length -= w.batch
			continue
		}
		room := w.batch
		w.eachAccepted(q, func(t *txn) bool {
			if !slices.Contains(claimed, t) {
				claimed, room, length = append(claimed, t), room-1, length-1
			}
			return room > 0
		})
	}
	return max(0, length)
}

// asking returns whose locals and unit an expression reads: the current transaction's, or in where= the unit's.
func (r *run) asking() *txn {
	if r.asker != nil {
		return r.asker
	}
	return r.current
}

func (r *run) askingUnit() *unit { return r.asking().more.worker.unit }
