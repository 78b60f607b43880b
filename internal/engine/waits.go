// This file finds who waits for whom, for the search for deadlocks. Where it can't tell that a wait will last (a
// deadline, a capacity that changes, an await), it leaves the transaction out, as one that goes on.

package engine

import (
	"cmp"
	"math"
	"slices"

	"pacss/internal/resource"
	"pacss/internal/table"
	"pacss/kernel"
)

// A waiter waits either in the line of a supply, or for other transactions.
type waiter struct {
	txn   *Txn
	since kernel.Time
	loans []loan

	at    *supply
	asked float64

	awaited   []*waiter
	needed    int       // how many of those must go on before it can
	awaitedBy []*waiter // the reverse of awaited
	atMercy   []*waiter // the descendants that it may cancel, if it goes on
	stuck     bool
}

// A supply is what waiters hold and ask for: servers, units, the signals of a mutex, or the units that serve a queue.
type supply struct {
	entity    *Entity
	available float64 // if all who are not stuck gave theirs back
	line      []*waiter
	granted   int // how many at the head of the line are not stuck
	holders   []*waiter
}

type loan struct {
	from   *supply
	amount float64
}

// waits is the graph of waiters and supplies.
type waits struct {
	run      *Run
	drained  bool // no event is left, so nothing changes any more
	waiters  []*waiter
	byTxn    map[*Txn]*waiter
	supplies map[*Entity]*supply

	// These are empty unless semaphores and queues count.
	mutexes mutexes
	servers map[*Entity][]*Activator // of each queue
	serves  map[*Activator][]*Entity
}

// findWaits returns nil if there can be no circle. withLines counts semaphores and queues too.
func (r *Run) findWaits(withLines, drained bool) *waits {
	g := &waits{run: r, drained: drained}
	if withLines && !r.Scripted {
		g.mutexes = r.findMutexes()
		g.findServers()
	}
	if !g.mayHaveCircle() {
		return nil
	}
	g.byTxn, g.supplies = map[*Txn]*waiter{}, map[*Entity]*supply{}
	for t := range r.everyone() {
		// Those who merely pile up behind a deadlock may be millions.
		if g.mayBeStuck(t) && (g.holdsAny(t) || t.hasTies() || !t.InLine()) {
			g.add(t)
		}
	}
	for _, s := range g.supplies {
		g.order(s)
	}
	for _, w := range g.waiters {
		g.link(w)
	}
	return g
}

// mayHaveCircle is a quick test. Every circle has a holder, and one in a line for whom others wait.
func (g *waits) mayHaveCircle() bool {
	holder, inLine := false, false
	for t := range g.run.everyone() {
		holds := g.holdsAny(t)
		if (holds || t.hasTies()) && g.mayBeStuck(t) {
			holder, inLine = holder || holds, inLine || t.InLine()
		}
	}
	return holder && inLine
}

// hasTies reports whether t is a parent, a child or a unit.
func (t *Txn) hasTies() bool {
	x := t.more
	return x != nil && (x.parent != nil || x.youngest != nil || x.worker != nil)
}

func (g *waits) holdsAny(t *Txn) bool {
	return len(t.Holdings()) > 0 || g.queuesServedBy(t) != nil || g.mutexes.heldBy(t) != nil
}

func (g *waits) mayBeStuck(t *Txn) bool {
	switch {
	case t.hasDeadline() || !t.isBeyondDeadlines():
		return false
	case t.waitsForChildren():
		return true
	case t.State == resource.Waiting && !t.Event.Pending():
		return g.isShutIn(t)
	}
	return g.heldUpBy(t) != nil
}

// isBeyondDeadlines reports whether none of t's ancestors has a deadline that may cancel it.
func (t *Txn) isBeyondDeadlines() bool {
	for x := t.more; x != nil && x.parent != nil; x = x.parent.more {
		if x.parent.hasDeadline() {
			return false
		}
	}
	return true
}

// isShutIn reports whether only those who hold what t is in line for can let it go on.
func (g *waits) isShutIn(t *Txn) bool {
	e := t.At
	if askedBy(t) > g.capacityOf(e) {
		return false // no holder is to blame
	}
	_, limited := e.Kind.Line(e)
	if limited && t.Since() == g.run.Now() && !g.drained {
		return false // the limit may yet refuse it
	}
	return g.drained || !g.run.mayGrow(e)
}

// heldUpBy returns the unit that has dequeued t, or the handler that has suspended it, or nil.
func (g *waits) heldUpBy(t *Txn) *Txn {
	x := t.more
	switch {
	case x == nil || x.joining.active:
	case x.holder != nil && g.queuesServedBy(x.holder.txn) != nil:
		return x.holder.txn
	case x.worker != nil && x.worker.suspended:
		workers := x.worker.unit.workers
		return workers[len(workers)-1].txn
	}
	return nil
}

func askedBy(t *Txn) float64 {
	if lender, ok := t.At.State.(Lender); ok {
		return lender.Asked(t)
	}
	return 1
}

// capacityOf is 0 for what nobody is known to hold.
func (g *waits) capacityOf(e *Entity) float64 {
	if lender, ok := e.State.(Lender); ok {
		_, capacity, _ := lender.Supply()
		return capacity
	}
	capacity := g.mutexes.signals[e]
	for _, a := range g.servers[e] {
		capacity += a.count
	}
	return float64(capacity)
}

// findServers notes which activators may take from each queue. A handler can, whatever its unit waits for.
func (g *waits) findServers() {
	g.servers, g.serves = map[*Entity][]*Activator{}, map[*Activator][]*Entity{}
	interrupted := map[*Activator]bool{}
	for _, e := range g.run.Declared {
		if i, ok := e.State.(*Interrupt); ok {
			interrupted[i.On] = true
		}
	}
	for _, o := range g.run.ops {
		if o.intake == nil {
			continue
		}
		for _, which := range o.intake.Queues {
			for _, e := range which.candidates() {
				if slices.Contains(g.servers[e], o.runBy) {
					continue
				}
				g.servers[e] = append(g.servers[e], o.runBy)
				if !interrupted[o.runBy] {
					g.serves[o.runBy] = append(g.serves[o.runBy], e)
				}
			}
		}
	}
}

func (g *waits) queuesServedBy(t *Txn) []*Entity {
	if w := t.asWorker(); w != nil && w.unit.index < w.unit.activator.count {
		return g.serves[w.unit.activator]
	}
	return nil
}

func (g *waits) add(t *Txn) {
	w := &waiter{txn: t, since: t.Since(), stuck: true}
	g.byTxn[t], g.waiters = w, append(g.waiters, w)
	lend := func(e *Entity, amount float64) {
		s := g.supplyOf(e)
		s.available -= amount
		w.loans, s.holders = append(w.loans, loan{s, amount}), append(s.holders, w)
	}
	for _, h := range t.Holdings() {
		lend(h.Of, h.Amount)
	}
	for _, e := range slices.Concat(g.mutexes.heldBy(t), g.queuesServedBy(t)) {
		lend(e, 1)
	}
	if t.State == resource.Waiting {
		w.at, w.asked = g.supplyOf(t.At), askedBy(t)
		w.at.line = append(w.at.line, w)
	}
}

func (g *waits) supplyOf(e *Entity) *supply {
	if g.supplies[e] == nil {
		g.supplies[e] = &supply{entity: e, available: g.capacityOf(e)}
	}
	return g.supplies[e]
}

// order puts a supply's line in the order of its grants. Where nobody overtakes, it adds those who hold nothing but
// may stand in the way of a smaller request.
func (g *waits) order(s *supply) {
	slices.SortStableFunc(s.line, func(a, b *waiter) int { return cmp.Compare(a.asked, b.asked) })
	lender, lends := s.entity.State.(Lender)
	if !lends || len(s.line) == 0 {
		return
	}
	line, _, overtakes := lender.Supply()
	if overtakes {
		return
	}
	least := s.line[0].asked
	s.line = nil
	for request := range line.InOrder {
		t := ownerOf(request)
		if w := g.byTxn[t]; w != nil {
			s.line = append(s.line, w)
		} else if askedBy(t) > least && g.mayBeStuck(t) {
			g.add(t)
		}
	}
}

// link ties a waiter to the transactions that it waits for, and to the ancestors that may cancel it.
func (g *waits) link(w *waiter) {
	t := w.txn
	switch {
	case t.waitsForChildren():
		g.linkChildren(w)
	case w.at == nil:
		w.needed = w.await(g.byTxn[g.heldUpBy(t)])
		w.since = math.MinInt64 // the other's wait began later
	}
	for x := t.more; x != nil && x.parent != nil && !g.drained; x = x.parent.more {
		parent := g.byTxn[x.parent]
		switch {
		case x.role != joinable:
		case parent == nil:
			w.needed, w.at = 0, nil
		default:
			parent.atMercy = append(parent.atMercy, w)
		}
	}
}

// await returns 1, or 0 if the other is nil since it goes on.
func (w *waiter) await(other *waiter) int {
	if other == nil {
		return 0
	}
	w.awaited, other.awaitedBy = append(w.awaited, other), append(other.awaitedBy, w)
	return 1
}

func (g *waits) linkChildren(w *waiter) {
	x := w.txn.more
	if !x.joining.active {
		w.since, w.needed = x.youngest.more.began, w.await(g.byTxn[x.youngest])
		return
	}
	w.since = x.joining.since
	for child := x.youngest; child != nil; child = child.more.older {
		if child.more.role == joinable && child.more.serial >= x.broods[x.joining.from].serial {
			w.needed += w.await(g.byTxn[child])
		}
	}
	if x.joining.need == Everyone && !x.joining.hasElse {
		return
	}
	// The end of any one child may be enough, if only since it puts the count out of reach.
	if w.needed < x.joiningTotal().alive {
		w.needed = 0
	}
	w.needed = min(w.needed, 1)
}

// waitsForResource reports whether t is in the line of a resource, or in halted service.
func (t *Txn) waitsForResource() bool {
	return !t.Event.Pending() && (t.InLine() || t.State == resource.Serving) && t.At.Kind.Is(table.Resource)
}
