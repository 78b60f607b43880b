// This file holds the commonest case written out straight: a plain FCFS facility without a limit, which nothing
// watches, and jobs that need one server. Each function does what the general path would, or reports that it
// doesn't apply and does nothing. Profile-guided inlining goes only one call deep, hence TryAdd.

package resource

import "pacss/kernel"

func (f *Facility) checkLean() {
	f.lean = f.plain && f.service.Discipline == FCFS && f.service.Limit == NoLimit && f.servers > 0 && f.wide == 0 && !f.overCommitted
}

func (f *Facility) isLean() bool { return f.lean && !f.w.Careful && !f.Line.Changed.Watched() }

// UseLean is Use for one server.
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
			f.Line.Length.Set(now, float64(l.n))
		}
	case f.busy < f.servers && l.n == 0 && now+work > now && clock.Quiet():
		r.State, r.Begun, r.final, r.holds = Serving, true, true, false
		f.busy++
		if !f.Busy.TrySet(now, float64(f.busy)) {
			f.Busy.Set(now, float64(f.busy))
		}
		clock.Schedule(&r.Event, now+work)
	default:
		return false
	}
	r.Work, r.whole, r.Servers = float64(work), float64(work), 1
	r.Arrived, r.since, r.Waited = now, now, 0
	f.present++
	if !f.Present.TryAdd(now, 1) {
		f.Present.Set(now, float64(f.present))
	}
	return true
}

// EndLean is EndSlice, after which the visit is over.
func (f *Facility) EndLean(r *Request) bool {
	if r.State != Serving || !f.isLean() {
		return false
	}
	now := f.clock.Now()
	r.State = Idle
	f.busy--
	f.present--
	if !f.Present.TryAdd(now, -1) {
		f.Present.Set(now, float64(f.present))
	}
	if f.Line.line.n > 0 {
		f.w.owed = &f.grants
	} else if !f.Busy.TrySet(now, float64(f.busy)) {
		f.Busy.Set(now, float64(f.busy))
	}
	return true
}

// PassOn is EndLean and the settling after it, for a job that leaves the model and so causes nothing more.
// It returns who is served next, if anyone; the caller must schedule that Event for end.
func (f *Facility) PassOn(r *Request) (next *Request, end kernel.Time, ok bool) {
	if r.State != Serving || !f.isLean() || f.w.owed != nil || !f.clock.Quiet() {
		return nil, 0, false
	}
	now, l := f.clock.Now(), &f.Line.line
	switch {
	case l.n == 0:
		if f.busy--; !f.Busy.TrySet(now, float64(f.busy)) {
			f.Busy.Set(now, float64(f.busy))
		}
	case l.isPacked():
		next = *l.slot(l.head)
		if end = now + kernel.Time(next.Work); next.holds || end <= now {
			return nil, 0, false
		}
		next.Waited += now - next.since
		next.since, next.State, next.Begun, next.final = now, Serving, true, true
		l.head++
		if l.n--; !f.Line.Length.TryAdd(now, -1) {
			f.Line.Length.Set(now, float64(l.n))
		}
	default:
		return nil, 0, false
	}
	r.State = Idle
	if f.present--; !f.Present.TryAdd(now, -1) {
		f.Present.Set(now, float64(f.present))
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
		f.Line.Length.Set(now, float64(l.n))
	}
	clock.Schedule(&r.Event, f.w.After(kernel.Time(r.Work)))
	return true
}
