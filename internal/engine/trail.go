// This file works out the critical path of a followed transaction: the chain of waits and services that has led to
// where it is now.
//
// Each wait is added to the path when it ends. A child starts with a copy of its parent's path. A parent that waits
// for children takes over the path of the one that ends the wait, or at a deadline of the oldest that it is still
// waiting for. So whatever went on in parallel is left out, and a path is always as long as its response.

package engine

import (
	"fmt"
	"slices"

	"pacss/internal/paths"
	"pacss/internal/resource"
	"pacss/internal/table"
	"pacss/kernel"
)

type trail struct {
	run         *Run
	txn         *Txn
	response    *response
	path        paths.Path
	from, until kernel.Time // what the path covers
	passed      []*Entity   // the semaphores from which it has taken a signal, and not given one back

	// These are of the latest visit, as far as it is in the path.
	arrived, waited kernel.Time
	shared          float64
}

// trail returns t's, or nil if it is not followed.
func (t *Txn) trail() *trail {
	tr, _ := t.Event.Handler.(*trail)
	return tr
}

// Fire is Txn.Fire, without the short cut that would pass the trail by.
func (tr *trail) Fire() {
	r, t := tr.run, tr.txn
	if tr.response.givenUp {
		tr.detach()
	} else if tr.until != r.Now() {
		tr.catchUp()
		r.countWait(tr.response)
	}
	r.Current = t
	r.runWatched(t, nil, t.endWait())
	r.finishEvent()
}

// forgetEarlierResponse empties the path if a user's reply has begun a new response.
func (tr *trail) forgetEarlierResponse() {
	if since := tr.response.since; tr.from != since {
		tr.path, tr.from, tr.until = tr.path[:0], since, max(tr.until, since)
	}
}

// catchUp extends the path to this moment, by what the transaction is waiting for.
func (tr *trail) catchUp() {
	tr.forgetEarlierResponse()
	r, t := tr.run, tr.txn
	switch x := t.more; {
	case tr.until == r.Now():
	case t.State != resource.Idle:
		tr.addVisit(t)
	case x != nil && x.holder != nil:
		tr.addHolding(x.holder.txn)
	case t.waitsForChildren():
		tr.takeOver(t.oldestAwaited())
	default:
		tr.add(r.stopOfOp(t.pc), r.Now(), 0, 0)
	}
}

// add extends the path to a time. So many of those ticks were spent waiting, and so many lost to sharing.
func (tr *trail) add(at paths.StopID, until, wait kernel.Time, shared float64) {
	r := tr.run
	leg := paths.Leg{At: at, Times: paths.Times{Wait: r.Seconds(wait), Service: r.Seconds(until - tr.until - wait), Shared: shared / r.perSecond}}
	tr.until = until
	r.book.Extend(&tr.path, leg)
	if tr.holdsAny() {
		tr.bookToHoldings(leg)
	}
}

// addVisit adds the visit that the transaction is making, or the unit that holds it.
func (tr *trail) addVisit(visitor *Txn) {
	now, e := tr.run.Now(), visitor.At
	waited, shared := visitor.Waited, 0.0
	switch {
	case visitor.State == resource.Granted || visitor.Refused():
		waited = now - visitor.Arrived
	case visitor.InLine():
		waited += now - visitor.Since()
	}
	if f, ok := e.State.(*Facility); ok {
		shared = f.LostToSharing(&visitor.Request)
	}
	if visitor.Arrived != tr.arrived { // a visit that began before the path is taken to have waited first
		tr.arrived, tr.waited, tr.shared = visitor.Arrived, min(waited, tr.until-visitor.Arrived), 0
	}
	wait := max(0, min(waited-tr.waited, now-tr.until))
	lost := max(0, min(shared-tr.shared, float64(now-tr.until-wait)))
	tr.waited, tr.shared = waited, shared
	tr.add(e.stopID(), now, wait, lost)
}

// addHolding adds time in the hands of a unit. It is service from the queue, but for the visits that the unit makes.
func (tr *trail) addHolding(unit *Txn) {
	queue := tr.txn.At.stopID()
	if unit.State == resource.Idle {
		tr.add(queue, tr.run.Now(), 0, 0)
		return
	}
	if unit.Arrived > tr.until {
		tr.add(queue, unit.Arrived, 0, 0)
	}
	tr.response.tangled = true
	tr.addVisit(unit)
}

// noteEndOfWait comes before a unit's wait ends. If that is a visit, it is on the paths of those that it holds.
func (w *worker) noteEndOfWait() {
	if w.txn.State != resource.Idle {
		w.catchUpHeld()
	}
}

func (w *worker) catchUpHeld() {
	for _, t := range w.held {
		if tr := t.trail(); tr != nil {
			tr.catchUp()
		}
	}
}

// leaveQueue comes when a unit has taken the transaction from its queue.
func (tr *trail) leaveQueue(w *worker) {
	r, queue := tr.run, tr.txn.At
	tr.forgetEarlierResponse()
	if now := r.Now(); now > tr.until {
		tr.add(queue.stopID(), now, now-tr.until, 0)
	}
	r.book.Serve(w.unit.activator.entity.stopID(), queue.Name)
	r.countWait(tr.response)
}

// noteWithdrawal comes before t's wait is cut short.
func (t *Txn) noteWithdrawal() {
	if tr := t.trail(); tr != nil {
		tr.catchUp()
		tr.response.tangled = true
	} else if w := t.asWorker(); w != nil {
		w.noteEndOfWait()
	}
}

// noteWakingChild comes when a child's end ends t's wait.
func (t *Txn) noteWakingChild(child *Txn) {
	if tr := t.trail(); tr != nil {
		tr.takeOver(child)
	}
}

// oldestAwaited returns a child that t is waiting for, or nil.
func (t *Txn) oldestAwaited() (oldest *Txn) {
	x := t.more
	if !x.joining.active {
		return x.youngest
	}
	first := x.broods[x.joining.from].serial
	for child := x.youngest; child != nil && child.more.serial >= first; child = child.more.older {
		if child.more.role == joinable {
			oldest = child
		}
	}
	return oldest
}

// takeOver puts the path of a child, which the transaction has waited for until now, in place of its own.
func (tr *trail) takeOver(child *Txn) {
	r := tr.run
	tr.forgetEarlierResponse()
	waited := r.Now() - tr.until
	if waited == 0 {
		return
	}
	if child == nil || child.more.role != awaited {
		tr.response.tangled = true
	}
	if child == nil || child.trail() == nil {
		tr.add(r.book.ID(paths.Stop{Resource: paths.Children}), r.Now(), waited, 0)
		return
	}
	other := child.trail()
	other.catchUp()
	if tr.holdsAny() {
		// The child may have been at work before the wait began.
		gained := other.path.Since(tr.path)
		share := r.Seconds(waited) / max(gained.Sum(), r.Seconds(waited))
		for _, leg := range gained {
			leg.Times = paths.Times{Wait: leg.Wait * share, Service: leg.Service * share, Shared: leg.Shared * share}
			tr.bookToHoldings(leg)
		}
	}
	tr.path, tr.until = append(tr.path[:0], other.path...), r.Now()
}

func (tr *trail) holdsAny() bool {
	x := tr.txn.more
	return len(tr.passed) > 0 || x != nil && (len(x.holdings) > 0 || x.holder != nil)
}

// bookToHoldings books a leg to all that the transaction holds, and to the activator that holds it.
func (tr *trail) bookToHoldings(leg paths.Leg) {
	if leg.Sum() == 0 {
		return
	}
	book, weight := tr.run.currentBook(), tr.response.weight
	bookAll := func(holdings []Holding) {
		for _, h := range holdings {
			units := 1.0 // a facility's metrics count holders, and a pool's count units
			if h.Of.Kind.Is(table.Pool) {
				units = h.Amount
			}
			book.Hold(h.Of.stopID(), leg, weight*units)
		}
	}
	for _, semaphore := range tr.passed {
		book.Hold(semaphore.stopID(), leg, weight)
	}
	bookAll(tr.txn.Holdings())
	if x := tr.txn.more; x != nil && x.holder != nil {
		book.Hold(x.holder.unit.activator.entity.stopID(), leg, weight)
		bookAll(x.holder.txn.Holdings())
	}
}

// NotePassing comes when t has taken a signal from the semaphore that it is at.
func (t *Txn) NotePassing() {
	e := t.At
	r := e.Run
	if r.book == nil {
		return
	}
	r.currentBook().Pass(e.stopID(), r.Since(0), 1)
	tr := t.actingTrail()
	if tr == nil {
		return
	}
	tr.catchUp()
	if !slices.Contains(tr.passed, e) {
		r.book.Borrow(e.stopID())
		tr.passed = append(tr.passed, e)
	}
}

// NoteSignals comes when t has given signals to a semaphore.
func (t *Txn) NoteSignals(e *Entity, signals int) {
	r := e.Run
	if r.book == nil {
		return
	}
	r.currentBook().Pass(e.stopID(), r.Since(0), -float64(signals))
	tr := t.actingTrail()
	if tr == nil || !slices.Contains(tr.passed, e) {
		return
	}
	tr.catchUp()
	r.book.Repay(e.stopID())
	tr.passed = slices.DeleteFunc(tr.passed, func(other *Entity) bool { return other == e })
}

// actingTrail returns t's trail or, if t is a unit's thread, that of the first that it holds. It may be nil.
func (t *Txn) actingTrail() *trail {
	if w := t.asWorker(); w != nil && len(w.held) > 0 {
		return w.held[0].trail()
	}
	return t.trail()
}

func (e *Entity) stopID() paths.StopID {
	if e.stop == 0 {
		e.stop = e.Run.book.ID(paths.Stop{Resource: e.Name})
	}
	return e.stop
}

func (r *Run) stopOfOp(o *Op) paths.StopID {
	if o.stop == 0 {
		stop := paths.Stop{Block: o.Node.Word}
		if source := o.span.Source; source != nil {
			stop.Place = fmt.Sprintf("%s:%d", source.Name, o.span.Line())
		}
		o.stop = r.book.ID(stop)
	}
	return o.stop
}
