// This file holds a facility's slices of service: overhead, then work at the present speed, until the work or
// the quantum ends.

package resource

import (
	"cmp"
	"slices"

	"pacss/kernel"
)

type slicing struct {
	serving    heap        // in the order in which they would be displaced; empty if the facility is plain
	speedSince kernel.Time // each Request.Work in service is as of this time, or of its slice's start if later
	workClock  float64     // the work that a server could do up to speedSince
	victims    []*Request
}

func (f *Facility) servePlainly(r *Request) {
	r.State, r.final = Serving, true
	f.w.Clock.Schedule(&r.Event, f.w.After(kernel.Time(r.Work)))
	f.w.spy(r, true)
}

func (f *Facility) beginSlice(r *Request, now kernel.Time) {
	r.State, r.serial = Serving, f.w.next()
	if f.service.Discipline == SRPT { // so that those in service stay ordered by the work they have left
		r.Key = f.workClock + float64(now-f.speedSince+f.service.Overhead)*f.service.Speed + r.Work
	}
	f.serving.push(r)
	f.timeSlice(r)
	f.w.spy(r, true)
}

// timeSlice schedules the end of r's slice, unless it has none while service is halted.
func (f *Facility) timeSlice(r *Request) {
	starts := r.since + f.service.Overhead
	ends := kernel.Never
	if from := max(starts, f.speedSince); r.Work == 0 {
		ends = from
	} else if f.service.Speed > 0 {
		ends = from + toTicks(r.Work/f.service.Speed)
	}
	r.final = true
	if limit := starts + f.service.Quantum; f.service.Quantum > 0 && limit < ends && f.service.Speed > 0 {
		ends, r.final = limit, false
	}
	if starts < 0 || ends < 0 {
		panic(ErrClockOverflow)
	}
	ends = max(ends, f.w.Clock.Now())
	if r.Event.Pending() && r.Event.Time() == ends {
		return
	}
	f.w.Clock.Cancel(&r.Event)
	if ends != kernel.Never {
		f.w.Clock.Schedule(&r.Event, ends)
	}
}

// workLeft returns the work that r, in service, has yet to get.
func (f *Facility) workLeft(r *Request) float64 {
	worked := f.w.Clock.Now() - max(r.since+f.service.Overhead, f.speedSince)
	return max(0, r.Work-float64(max(0, worked))*f.service.Speed)
}

// bookProgress brings the work of those in service up to date, before the speed changes.
func (f *Facility) bookProgress(inService []*Request) {
	now := f.w.Clock.Now()
	for _, r := range inService {
		r.Work = f.workLeft(r)
	}
	f.workClock += float64(now-f.speedSince) * f.service.Speed
	f.speedSince = now
}

// SetSpeed changes the speed of a facility whose Service.Varies. 0 halts service.
func (f *Facility) SetSpeed(speed float64) {
	switch {
	case speed == f.service.Speed:
	case f.shared():
		f.advanceShares()
		f.service.Speed = speed
		f.timeShares()
	default:
		f.bookProgress(f.serving.items)
		f.service.Speed = speed
		// In the order of their starts, so that jobs which end together keep their order.
		f.victims = append(f.victims, f.serving.items...)
		slices.SortFunc(f.victims, func(a, b *Request) int { return cmp.Compare(a.serial, b.serial) })
		for _, r := range f.victims {
			f.timeSlice(r)
		}
		f.victims = f.victims[:0]
	}
}

// EndSlice reports whether r's visit is over. If it is not, r waits for its next slice.
func (f *Facility) EndSlice(r *Request) bool {
	if !f.plain && f.shared() {
		f.finishShare(r)
		return true
	}
	now := f.w.Clock.Now()
	f.vacate(r)
	if r.final {
		f.depart(now, int(r.Servers))
	} else {
		r.Work = f.workLeft(r)
		f.Line.Rejoin(r)
	}
	if f.Line.Len() > 0 {
		f.w.deferred = &f.grants // which bring Busy up to date, if there is a change at all
	} else {
		f.setBusy(now, f.busy)
	}
	return r.final
}

// vacate frees r's servers, and leaves updating Busy to the caller.
func (f *Facility) vacate(r *Request) {
	if !f.plain {
		f.serving.remove(r)
	}
	r.State = Idle
	f.busy -= int(r.Servers)
	f.w.spy(r, false)
}
