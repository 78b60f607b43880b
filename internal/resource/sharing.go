// This file holds processor sharing, in virtual time. All jobs present gain work at one rate, so one clock
// counts what each has gained, and a job ends when that clock reaches its key. Only the next job to end has an
// event, which makes an arrival or a departure O(log n).

package resource

import "pacss/kernel"

type sharing struct {
	shares   heap
	gained   float64 // the virtual clock, as of gainedAt
	gainedAt kernel.Time
	lost     float64  // the ticks that a job would have lost to others if it had always been here; kept if the speed varies
	nextOut  *Request // the one whose Event is scheduled
}

func (f *Facility) shareRate() float64 {
	if n := len(f.shares.items); n > f.servers {
		return f.service.Speed * float64(f.servers) / float64(n)
	}
	return f.service.Speed
}

// LostToSharing returns how many ticks sooner r would have come this far with a server of its own.
func (f *Facility) LostToSharing(r *Request) float64 {
	if !f.shared() || r.State != Serving {
		return 0
	}
	now := f.w.Clock.Now()
	if f.service.Varies || f.service.Speed == 0 {
		return f.lostBy(now) - r.whole
	}
	left := r.Key - f.gained - float64(now-f.gainedAt)*f.shareRate()
	lost := float64(now-r.Arrived) - (r.Work-left)/f.service.Speed
	if lost < 1 {
		return 0 // only rounding
	}
	return lost
}

func (f *Facility) lostBy(now kernel.Time) float64 {
	if n := len(f.shares.items); n > f.servers {
		return f.lost + float64(now-f.gainedAt)*float64(n-f.servers)/float64(n)
	}
	return f.lost
}

func (f *Facility) advanceShares() {
	now := f.w.Clock.Now()
	if len(f.shares.items) == 0 {
		f.gained = 0 // keeps the keys small, and so exact
	} else {
		f.gained += float64(now-f.gainedAt) * f.shareRate()
	}
	if f.service.Varies {
		f.lost = f.lostBy(now)
	}
	f.gainedAt = now
}

// timeShares schedules the next departure after a change.
func (f *Facility) timeShares() {
	now := f.w.Clock.Now()
	f.setBusy(now, min(len(f.shares.items), f.servers))
	if out := f.nextOut; out != nil && out.Event.Pending() {
		if out.Event.Time() == now {
			return // it is done, whatever else happens at this instant
		}
		f.w.Clock.Cancel(&out.Event)
	}
	f.nextOut = nil
	if len(f.shares.items) == 0 {
		return
	}
	first := f.shares.items[0]
	var left kernel.Time
	if work := first.Key - f.gained; work > 0 {
		rate := f.shareRate()
		if rate == 0 {
			return
		}
		left = toTicks(work / rate)
	}
	f.nextOut = first
	f.w.Clock.Schedule(&first.Event, f.w.After(left))
}

func (f *Facility) share(r *Request) {
	f.advanceShares()
	r.State, r.Begun, r.Key, r.serial, r.whole = Serving, true, f.gained+r.Work, f.w.next(), f.lost
	f.shares.push(r)
	f.timeShares()
	f.w.Clock.Notify(&f.Line.Changed)
	f.w.spy(r, true)
	if f.service.Limit != NoLimit {
		f.Line.door.admit(r)
	}
}

func (f *Facility) finishShare(r *Request) {
	// Its end was rounded to a tick. Catching up with its key lets jobs with equal keys end together.
	f.advanceShares()
	f.gained = max(f.gained, r.Key)
	f.unshare(r)
}

func (f *Facility) unshare(r *Request) {
	f.advanceShares()
	f.shares.remove(r)
	r.State = Idle
	if f.nextOut == r {
		f.nextOut = nil
	}
	f.timeShares()
	f.depart(f.w.Clock.Now(), 1)
	f.w.spy(r, false)
}
