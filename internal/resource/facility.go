// This file holds Facility: servers and their line. Slices, preemption and sharing have files of their own.

package resource

import (
	"pacss/internal/stats"
	"pacss/kernel"
)

// Preemption is what becomes of the work of a displaced job.
type Preemption uint8

// The kinds of preemption.
const (
	NoPreemption Preemption = iota
	Resume
	Restart
)

// Service says how a facility serves.
type Service struct {
	Rules
	Preemption Preemption
	Quantum    kernel.Time // 0 for none
	Overhead   kernel.Time
	Speed      float64
	Varies     bool // SetSpeed will be called
	Sheds      bool // a cut in the servers displaces jobs, as Preemption says
}

// Facility is a set of servers with one line.
type Facility struct {
	w             *World
	servers, busy int
	present       int  // waiting, in service or holding
	wide          int  // those present that need several servers
	plain         bool // each job is served in one piece at speed 1
	lean          bool // the paths of shortcuts.go apply
	clock         *kernel.Scheduler
	overCommitted bool // a cut has left more servers busy than there are
	grants        kernel.Event

	Line                     Queue
	Present, Busy, Available stats.Level

	service Service
	slicing
	sharing
}

// Init makes a facility without servers, in place. Configure and SetServers make it ready.
func (f *Facility) Init(w *World) {
	f.w, f.clock, f.grants.Handler = w, w.Clock, f
	f.Line.init(w, f.Withdraw)
	f.Line.door.excess = f.excess
	f.shares.before = byKey
}

// Configure sets the kind of service. inService lists the requests that are Serving. A change to or from
// Sharing needs an empty facility.
func (f *Facility) Configure(service Service, inService []*Request) {
	if f.shared() && service.Discipline == Sharing {
		f.Line.Configure(service.Rules)
		f.SetSpeed(service.Speed)
		f.service = service
		return
	}
	f.bookProgress(inService)
	f.service = service
	f.Line.Configure(service.Rules)
	f.plain = service.Preemption == NoPreemption && service.Quantum == 0 && service.Overhead == 0 &&
		service.Speed == 1 && !service.Varies && service.Discipline != Random && service.Discipline != Sharing
	f.updateLean()
	f.serving = heap{before: f.displacedBefore}
	for _, r := range inService {
		if !f.plain {
			f.serving.push(r)
		}
		f.timeSlice(r)
	}
	f.askToShed()
	f.askForGrants()
}

func (f *Facility) shared() bool { return f.service.Discipline == Sharing }

func (f *Facility) excess() int {
	if f.shared() {
		return f.present - f.servers - f.service.Limit
	}
	return f.Line.Len() - f.service.Limit
}

// Use asks for r.Work of service from r.Servers servers. When r's Event fires and it was not Refused, call EndSlice.
func (f *Facility) Use(r *Request) {
	now := f.arrive(r)
	r.whole, r.holds = r.Work, false
	switch {
	case f.freeFor(r) && r.Work > 0 && f.w.quiet():
		r.Begun = true
		f.setBusy(now, f.busy+int(r.Servers))
		f.servePlainly(r)
	case f.shared():
		f.share(r)
	default:
		f.Line.Join(r)
		f.askForGrants()
	}
}

// Seize asks for r.Servers servers to hold. It reports whether r has them already; if not, r's Event will fire.
func (f *Facility) Seize(r *Request) bool {
	now := f.arrive(r)
	r.Work, r.holds = 0, true
	if f.freeFor(r) && f.w.mayGrantAtOnce(&f.Line) {
		f.setBusy(now, f.busy+int(r.Servers))
		return true
	}
	f.Line.Join(r)
	f.askForGrants()
	return false
}

func (f *Facility) arrive(r *Request) kernel.Time {
	now := f.w.Clock.Now()
	r.Arrive(now)
	f.present++
	if r.Servers > 1 {
		f.wide++
		f.lean = false
	}
	f.Present.Set(now, float64(f.present))
	return now
}

func (f *Facility) depart(now kernel.Time, servers int) {
	f.present--
	if servers > 1 {
		f.wide--
		f.updateLean()
	}
	f.Present.Set(now, float64(f.present))
	f.w.Clock.Notify(&f.Line.Changed)
}

func (f *Facility) setBusy(now kernel.Time, busy int) {
	f.busy = busy
	f.Busy.Set(now, float64(busy))
	if f.overCommitted {
		f.setAvailable(now)
	}
}

// setAvailable counts a server that was cut as available until it has finished, so utilization stays within 1.
func (f *Facility) setAvailable(now kernel.Time) {
	f.overCommitted = f.busy > f.servers
	f.updateLean()
	f.Available.Set(now, float64(max(f.servers, f.busy)))
}

func (f *Facility) askForGrants() {
	if f.Line.Len() > 0 && (f.busy < f.servers || f.service.Preemption != NoPreemption) {
		f.w.Clock.Post(&f.grants, kernel.Grants)
	}
}

// Fire makes the grants.
func (f *Facility) Fire() {
	now := f.w.Clock.Now()
	if f.overCommitted && f.service.Sheds {
		f.shed()
	}
	f.grant(now)
	if float64(f.busy) != f.Busy.Value() || f.overCommitted {
		f.setBusy(now, f.busy)
	}
}

func (f *Facility) grant(now kernel.Time) {
	for f.Line.Len() > 0 {
		r := f.Line.First()
		if f.busy+int(r.Servers) > f.servers && (f.service.Preemption == NoPreemption || !f.makeRoomFor(r)) {
			return
		}
		f.Line.Take(r)
		f.busy += int(r.Servers)
		switch {
		case r.holds:
			f.w.grant(r)
		case f.plain:
			f.servePlainly(r)
		default:
			f.beginSlice(r, now)
		}
		f.displaceVictims()
	}
}

// Release gives back servers that were seized together.
func (f *Facility) Release(servers int) {
	now := f.w.Clock.Now()
	f.setBusy(now, f.busy-servers)
	f.depart(now, servers)
	f.askForGrants()
}

// Withdraw ends a request wherever it stands.
func (f *Facility) Withdraw(r *Request) {
	now := f.w.Clock.Now()
	f.w.Clock.Cancel(&r.Event)
	switch {
	case r.State == Waiting:
		f.Line.Remove(r)
		f.depart(now, int(r.Servers))
	case r.State == Granted:
		f.Release(int(r.Servers))
	case r.State == Serving && f.shared():
		f.unshare(r)
	case r.State == Serving:
		f.vacate(r)
		f.setBusy(now, f.busy)
		f.depart(now, int(r.Servers))
	}
	r.State = Idle
	f.askForGrants()
}

// SetServers changes the number of servers. A cut takes effect as they finish, unless the service Sheds.
func (f *Facility) SetServers(servers int) {
	if f.shared() {
		f.advanceShares()
		f.servers = servers
		f.timeShares()
	}
	f.servers = servers
	f.setAvailable(f.w.Clock.Now())
	f.w.Clock.Notify(&f.Line.Changed)
	f.askToShed()
	f.askForGrants()
}

// Servers returns the number of servers.
func (f *Facility) Servers() int { return f.servers }

// Len returns how many wait, are served or hold servers.
func (f *Facility) Len() int { return f.present }

// Outlook returns how many wait and how many servers are busy, once the free servers have been granted.
func (f *Facility) Outlook() (waiting, busy int) {
	waiting, busy = f.Line.Len(), f.busy
	if f.wide == 0 {
		granted := min(waiting, max(0, f.servers-busy))
		return waiting - granted, busy + granted
	}
	f.Line.InOrder(func(r *Request) bool {
		fits := busy+int(r.Servers) <= f.servers
		if fits {
			waiting, busy = waiting-1, busy+int(r.Servers)
		}
		return fits
	})
	return waiting, busy
}
