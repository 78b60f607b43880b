// This file holds the engine's short cuts. Each gives the same results as the general path, under the condition that
// its comment states, and most rest on the instant being quiet: nothing else is due or posted, so what the kernel
// would do next is known. docs/performance.md says what each gains. The random models must run every line here.

package engine

import (
	"pacss/internal/stats"
	"pacss/kernel"
)

type shortCuts struct {
	finishing bool    // finishEvent is at work
	bursting  bool    // a source is starting several transactions in one handler
	unbooked  *worker // it waits at a dequeue whose dispatch is deferred, so it may not be idle at all
}

func (r *Run) updateShortCuts() {
	r.World.NoShortCuts = r.Options.NoShortCuts || r.observer != nil || r.bursting
}

// quiet reports whether short cuts are allowed, and nothing else is due at this instant.
func (r *Run) quiet() bool { return !r.World.NoShortCuts && r.Clock.Quiet() }

// finishEvent ends a handler. In a quiet instant only deferred grants can be left to make.
func (r *Run) finishEvent() {
	switch {
	case r.finishing:
	case !r.quiet() || r.unbooked != nil:
		r.runReady()
	case r.World.Deferred() != nil:
		r.World.GrantDeferred()
	}
}

// runReady runs the transactions whose turn is next, as the kernel would, and then settles the deferred grants.
// That saves the way back through the kernel, and lets the grants be made at once if the instant is quiet by then.
//
//go:noinline
func (r *Run) runReady() {
	r.finishing = true
	for fired := 1; !r.World.NoShortCuts || !r.bursting && r.World.Deferred() != nil; fired++ {
		event := r.Clock.TakeReady()
		if event == nil {
			break
		}
		r.countUnseenStep(fired)
		event.Handler.Fire()
	}
	r.World.Settle()
	if w := r.unbooked; w != nil {
		r.unbooked = nil
		if w.listed || w.txn != nil && w.txn.pc.pause == pauseDequeue && !w.suspended {
			w.book()
		}
	}
	r.finishing = false
}

// mayPutOffBooking reports whether a unit that has come to a dequeue will hear within this event whether it gets
// work. If it does, it was idle for no time, and need not be booked as idle and back.
func (w *worker) mayPutOffBooking() bool {
	return w.listed && w.run.unbooked == nil && w.run.World.Deferred() == &w.takers[0].queue.dispatch
}

// ArriveAndSchedule schedules the next arrival a gap later, and is then Arrive. It does all in one piece if a record
// is spare, and the newcomer needs no setting up and is noticed by nobody.
//
//go:noinline
func (src *Source) ArriveAndSchedule(next *kernel.Event, gap *Duration) {
	r := src.Run
	var ticks kernel.Time
	if gap.exponential != nil {
		ticks = gap.scaled(gap.exponential.QuickExp())
	} else {
		ticks = gap.Ticks()
	}
	at := r.World.After(ticks)
	if len(r.spare) == 0 || src.prepare != nil || r.Options.Regenerate != nil || r.World.NoShortCuts || src.isNoticed() {
		r.Clock.Schedule(next, at)
		src.Arrive()
		return
	}
	t := r.reuseRecord()
	r.admit(t, src.Begin.Next, src.class)
	src.count(t)
	if !src.Level.TryAdd(t.Born, 1) {
		stats.SetRarely(&src.Level, t.Born, float64(src.Active))
	}
	r.Current = t
	r.Clock.Schedule(next, at)
	if visit := t.pc.plainVisit; visit != nil {
		work := visit.work.scaled(visit.work.exponential.QuickExp())
		t.At = visit.facility
		if !FacilityOf(t.At).UseLean(&t.Request, work) {
			r.Use(t, t.At, work)
		}
	} else {
		t.runOps(t.pc)
	}
	if r.World.Deferred() != nil {
		r.finishEvent()
	}
}

// isNoticed reports whether the next arrival changes what something watches, or is to be followed.
func (src *Source) isNoticed() bool {
	return src.Changed.Watched() || src.Origin.isDue(src.Created.N+1)
}

// plainVisit is what a use asks for, if that is exponential work from one server of a fixed facility.
type plainVisit struct {
	facility *Entity
	work     Duration
}

// definePlainVisit is DefineUse with the draw and the lean request in one piece. Profile-guided inlining goes only one
// call deep, which is why ArriveAndSchedule has these lines too.
//
//go:noinline
func (o *Op) definePlainVisit(visit *plainVisit) {
	o.plainVisit = visit
	o.Run = func(t *Txn) *Op {
		work := visit.work.scaled(visit.work.exponential.QuickExp())
		t.At = visit.facility
		if !FacilityOf(t.At).UseLean(&t.Request, work) {
			t.At.Run.Use(t, t.At, work)
		}
		return nil
	}
}

// PassTo is Ready as the last act of a transaction that now waits or has ended. In a quiet instant t would be next,
// so it runs at once. Such calls pile up only as deep as processes are nested, since an interval parts their SVCs.
//
//go:noinline
func (r *Run) PassTo(t *Txn) {
	if !r.quiet() || t.more.worker != nil {
		r.Ready(t)
		return
	}
	r.Current = t
	t.runOps(t.endWait())
}

// leaveAtOnce is the whole of the event that ends a sole visit to a lean facility, and reports whether it applies.
// It does in a quiet instant, if the departure sets nothing off, since then the next in line is served now.
//
//go:noinline
func (r *Run) leaveAtOnce(t *Txn) bool {
	if t.class.soleAt != t.At || !t.hasOnlyVisited() || !t.class.source.departsUnnoticed() {
		return false
	}
	next, end, ok := FacilityOf(t.At).PassOn(&t.Request)
	if !ok {
		return false
	}
	r.RecordVisit(t, t.class.sole)
	r.live--
	r.putBack(t)
	src := t.class.source
	src.Active--
	r.Change(&src.Level, -1)
	// Scheduling comes last: its search is often mispredicted, and work that followed would be done twice.
	if next != nil {
		r.Clock.Schedule(&next.Event, end)
	}
	return true
}

func (src *Source) departsUnnoticed() bool { return !src.Changed.Watched() && src.OnDeparture == nil }

// handOver is a queue's dispatch, and the unit's next step, and reports whether it applies. It does in a quiet instant
// for one plain match that leaves no other to make, if the unit then only serves or delays.
//
//go:noinline
func (q *Queue) handOver() bool {
	k, r := q.takers.after, q.entity.Run
	w := k.worker
	if w == nil || !w.intake.plain || q.Len() > 1 && k.after != &q.takers || !r.quiet() {
		return false
	}
	request, next := q.PlainFirst(), w.txn.pc.Next
	if request == nil || next.pause != pauseServe && next.pause != pauseDelay {
		return false
	}
	t := ownerOf(request)
	if len(r.extras(t).prefer) > 0 {
		return false
	}
	w.hold(q, t, q.TakePlainFirst(request))
	w.listed = false
	k.leaveRing()
	r.Current, w.txn.pc = w.txn, next
	next.Run(w.txn)
	w.book()
	return true
}

// finishedOnlyJob reports whether the service that has just ended was all the work of the one transaction held.
// Then it is done, and there is no work left to reckon.
func (w *worker) finishedOnlyJob() bool {
	return len(w.held) == 1 && kernel.Time(w.held[0].Work) == w.txn.Event.Time()-w.servedSince
}

// mayStartOver reports whether the unit's pass leaves nothing to wind up, given that it has run to its body's end.
func (w *worker) mayStartOver() bool {
	return len(w.held) == 0 && w.unit.index < w.unit.activator.count
}
