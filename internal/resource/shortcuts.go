// This file holds the resources' short cuts. The general path posts a resource's grants to the kernel, which makes
// them once all else at this instant has run. If nothing else is due, the outcome is known already, and a short cut
// goes straight to it. Each states its condition, and where that fails does nothing.
//
// Profile-guided inlining goes only one call deep, which is why levels are changed here by TryAdd and then
// SetRarely. Set itself would be inlined for the sake of arrays, and make UseLean too large to be inlined in turn.

package resource

import (
	"pacss/internal/stats"
	"pacss/kernel"
)

// quiet reports whether short cuts are allowed, and nothing else is due at this instant.
func (w *World) quiet() bool { return !w.NoShortCuts && w.Clock.Quiet() }

// mayGrantAtOnce reports whether a request may take what is free and go straight on: nobody is ahead of it, nobody
// can yet come beside it, and neither a watcher nor a random order would notice that it never joined the line.
func (w *World) mayGrantAtOnce(q *Queue) bool {
	return q.Len() == 0 && q.rules.Discipline != Random && !q.Changed.Watched() && w.deferred == nil && w.quiet()
}

// freeFor reports whether r would get plain service now, without a watcher seeing the line change.
func (f *Facility) freeFor(r *Request) bool {
	return f.plain && f.Line.Len() == 0 && f.busy+int(r.Servers) <= f.servers && !f.Line.Changed.Watched()
}

// DeferGrants asks for grants like a Post. The first such request of an event is kept back for Settle, so that the
// instant stays quiet for the short cuts of the transaction that is running.
func (w *World) DeferGrants(grants *kernel.Event) {
	if w.deferred == nil && !grants.Pending() {
		w.deferred = grants
	} else if w.deferred != grants {
		w.Clock.Post(grants, kernel.Grants)
	}
}

// Deferred returns the grants that await Settle, or nil.
func (w *World) Deferred() *kernel.Event { return w.deferred }

// Settle makes or posts the deferred grants. Call it when the transaction whose Event fired has come to its next
// wait, or when those that it made ready have too.
func (w *World) Settle() {
	switch {
	case w.deferred == nil:
	case w.quiet():
		w.GrantDeferred()
	default:
		w.Clock.Post(w.deferred, kernel.Grants)
		w.deferred = nil
	}
}

// GrantDeferred makes the deferred grants now. With nothing else due, they are what the kernel would run next.
//
//go:noinline
func (w *World) GrantDeferred() {
	grants := w.deferred.Handler
	w.deferred = nil
	f, isFacility := grants.(*Facility)
	if !isFacility || !f.handOver() {
		grants.Fire()
	}
}

// updateLean decides whether the facility is lean: plain FCFS without a limit, for jobs that need one server each.
func (f *Facility) updateLean() {
	f.lean = f.plain && f.service.Discipline == FCFS && f.service.Limit == NoLimit && f.servers > 0 && f.wide == 0 && !f.overCommitted
}

// isLean adds what can change at any time: short cuts are allowed, and nothing watches the line.
func (f *Facility) isLean() bool { return f.lean && !f.w.NoShortCuts && !f.Line.Changed.Watched() }

// UseLean is Use at a lean facility, for a request that joins the tail of the line or finds a server in a quiet instant.
func (f *Facility) UseLean(r *Request, work kernel.Time) bool {
	if !f.isLean() {
		return false
	}
	clock, l := f.clock, &f.Line.line
	now := clock.Now()
	switch {
	case f.busy == f.servers && l.fitsAtTail(r):
		r.State, r.Begun, r.final, r.holds = Waiting, false, true, false
		r.Key, r.serial = 0, f.w.next()
		l.append(r)
		if !f.Line.Length.TryAdd(now, 1) {
			stats.SetRarely(&f.Line.Length, now, float64(l.n))
		}
	case f.busy < f.servers && l.n == 0 && now+work > now && clock.Quiet():
		r.State, r.Begun, r.final, r.holds = Serving, true, true, false
		f.busy++
		if !f.Busy.TrySet(now, float64(f.busy)) {
			stats.SetRarely(&f.Busy, now, float64(f.busy))
		}
		clock.Schedule(&r.Event, now+work)
	default:
		return false
	}
	r.Work, r.whole, r.Servers = float64(work), float64(work), 1
	r.Arrived, r.since, r.Waited = now, now, 0
	f.present++
	if !f.Present.TryAdd(now, 1) {
		stats.SetRarely(&f.Present, now, float64(f.present))
	}
	return true
}

// EndLean is EndSlice at a lean facility, where the first slice is the whole visit.
func (f *Facility) EndLean(r *Request) bool {
	if r.State != Serving || !f.isLean() {
		return false
	}
	now := f.clock.Now()
	r.State = Idle
	f.busy--
	f.present--
	if !f.Present.TryAdd(now, -1) {
		stats.SetRarely(&f.Present, now, float64(f.present))
	}
	if f.Line.line.n > 0 {
		f.w.deferred = &f.grants
	} else if !f.Busy.TrySet(now, float64(f.busy)) {
		stats.SetRarely(&f.Busy, now, float64(f.busy))
	}
	return true
}

// PassOn is EndLean and the settling after it, for a job that leaves the model and so causes nothing more.
// It returns who is served next, if anyone; the caller must schedule that Event for end.
func (f *Facility) PassOn(r *Request) (next *Request, end kernel.Time, ok bool) {
	if r.State != Serving || !f.isLean() || f.w.deferred != nil || !f.clock.Quiet() {
		return nil, 0, false
	}
	now, l := f.clock.Now(), &f.Line.line
	switch {
	case l.n == 0:
		f.busy--
		if !f.Busy.TrySet(now, float64(f.busy)) {
			stats.SetRarely(&f.Busy, now, float64(f.busy))
		}
	case l.isPacked():
		next = *l.slot(l.head)
		end = now + kernel.Time(next.Work)
		if next.holds || end <= now {
			return nil, 0, false
		}
		next.Waited += now - next.since
		next.since, next.State, next.Begun, next.final = now, Serving, true, true
		l.head++
		l.n--
		if !f.Line.Length.TryAdd(now, -1) {
			stats.SetRarely(&f.Line.Length, now, float64(l.n))
		}
	default:
		return nil, 0, false
	}
	r.State = Idle
	f.present--
	if !f.Present.TryAdd(now, -1) {
		stats.SetRarely(&f.Present, now, float64(f.present))
	}
	return next, end, true
}

// handOver is Fire for when a job has just left and nothing else is due, so that Busy stays as it was.
func (f *Facility) handOver() bool {
	clock, l := f.clock, &f.Line.line
	if !f.lean || f.busy+1 != f.servers || !l.isPacked() {
		return false
	}
	r, now := *l.slot(l.head), clock.Now()
	if r.holds {
		return false
	}
	l.head++
	l.n--
	r.Waited += now - r.since
	r.since, r.State, r.Begun, r.final = now, Serving, true, true
	f.busy++
	if !f.Line.Length.TryAdd(now, -1) {
		stats.SetRarely(&f.Line.Length, now, float64(l.n))
	}
	clock.Schedule(&r.Event, f.w.After(kernel.Time(r.Work)))
	return true
}

// appendPlain ranks and inserts r, and reports whether it applies. It does if r belongs at the tail of a plain line.
func (q *Queue) appendPlain(r *Request) bool {
	l, clock := &q.line, q.w.Clock
	if q.rules.Discipline != FCFS || !l.fitsAtTail(r) || q.w.NoShortCuts {
		return false
	}
	r.State, r.since, r.Key = Waiting, clock.Now(), 0
	l.append(r)
	if !q.Length.TryAdd(r.since, 1) {
		stats.SetRarely(&q.Length, r.since, float64(l.n))
	}
	clock.Notify(&q.Changed)
	return true
}

// PlainFirst returns the head of a line in plain order that nothing watches, and otherwise nil.
func (q *Queue) PlainFirst() *Request {
	if l := &q.line; l.isPacked() && q.rules.Discipline == FCFS && !q.Changed.Watched() {
		return *l.slot(l.head)
	}
	return nil
}

// TakePlainFirst is Take for what PlainFirst has returned.
func (q *Queue) TakePlainFirst(r *Request) kernel.Time {
	l, now := &q.line, q.w.Clock.Now()
	l.head++
	l.n--
	if !q.Length.TryAdd(now, -1) {
		stats.SetRarely(&q.Length, now, float64(l.n))
	}
	stay := now - r.since
	r.State, r.Begun, r.since, r.Waited = Idle, true, now, r.Waited+stay
	return stay
}
