// This file holds Peripheral: units with a line each, which share channels for their transfers.

package resource

import (
	"pacss/internal/stats"
	"pacss/kernel"
)

// Peripheral is a set of units and channels.
type Peripheral struct {
	Changed                    kernel.Signal
	Busy, Units, Waiting       stats.Level // Waiting: for a unit
	ChannelsBusy, ChannelCount stats.Level

	w                      *World
	units                  []unit
	busy, waiting          int
	channels, channelsBusy int
	channelLine            line
	channelGrants          kernel.Event
}

type unit struct {
	p      *Peripheral
	busy   bool
	grants kernel.Event
	line   line
}

// NewPeripheral returns a peripheral without units.
func NewPeripheral(w *World) *Peripheral {
	p := &Peripheral{w: w, channelLine: line{byPriority: true}}
	p.channelGrants.Handler = kernel.HandlerFunc(p.grantChannels)
	return p
}

// Configure sets the numbers of units and channels. That of the units may change only while it is empty.
func (p *Peripheral) Configure(units, channels int) {
	if units != len(p.units) {
		p.units = make([]unit, units)
		for i := range p.units {
			u := &p.units[i]
			u.p, u.grants.Handler, u.line.byPriority = p, u, true
		}
	}
	p.channels = channels
	p.Units.Set(p.w.Clock.Now(), float64(units))
	p.ChannelCount.Set(p.w.Clock.Now(), float64(channels))
	p.askForChannels()
}

// Start asks for a unit. Each time r's Event fires, call EndStage.
//
//go:noinline
func (p *Peripheral) Start(r *Request, index int, access, transfer kernel.Time) {
	now, u := p.w.Clock.Now(), &p.units[index]
	r.Arrive(now)
	r.Servers, r.Work, r.whole = int32(index), float64(access), float64(transfer)
	if !u.busy && u.line.n == 0 && access > 0 && p.w.quiet() && !p.Changed.Watched() {
		u.busy, r.State, r.Begun = true, Serving, true
		p.busy++
		p.Busy.Set(now, float64(p.busy))
		p.w.Clock.Schedule(&r.Event, p.w.After(access))
		return
	}
	r.State = Waiting
	p.enter(&u.line, r)
	p.setWaiting(now, p.waiting+1)
	if !u.busy {
		p.w.Clock.Post(&u.grants, kernel.Grants)
	}
}

func (p *Peripheral) enter(l *line, r *Request) {
	r.Key, r.serial, r.since = 0, p.w.next(), p.w.Clock.Now()
	if l.fitsAtTail(r) {
		l.append(r)
	} else {
		l.push(r)
	}
}

func (p *Peripheral) setWaiting(now kernel.Time, n int) {
	p.waiting = n
	p.Waiting.Set(now, float64(n))
	p.w.Clock.Notify(&p.Changed)
}

// Fire grants the unit.
func (u *unit) Fire() {
	if u.busy || u.line.n == 0 {
		return
	}
	p, r, now := u.p, u.line.first(), u.p.w.Clock.Now()
	if u.line.isPacked() {
		u.line.head++
		u.line.n--
	} else {
		u.line.remove(r)
	}
	p.setWaiting(now, p.waiting-1)
	r.Waited = now - r.since
	u.busy, r.State, r.Begun = true, Serving, true
	p.busy++
	p.Busy.Set(now, float64(p.busy))
	p.w.Clock.Schedule(&r.Event, p.w.After(kernel.Time(r.Work)))
	p.w.spy(r, true)
}

// EndStage reports whether r's visit is over. If it is not, its access is, and its transfer comes next.
func (p *Peripheral) EndStage(r *Request) bool {
	switch uncontended := p.channels >= len(p.units) && p.channelLine.n == 0; {
	case r.State == transferring:
		p.freeChannel()
	case !uncontended:
		r.State = awaitingChannel
		p.enter(&p.channelLine, r)
		p.askForChannels()
		return false
	case r.whole > 0:
		p.transfer(r)
		return false
	}
	u := p.freeUnit(r)
	if u.line.n > 0 {
		p.w.deferred = &u.grants
	}
	return true
}

func (p *Peripheral) askForChannels() {
	if p.channelLine.n > 0 && p.channelsBusy < p.channels {
		p.w.Clock.Post(&p.channelGrants, kernel.Grants)
	}
}

func (p *Peripheral) grantChannels() {
	for p.channelLine.n > 0 && p.channelsBusy < p.channels {
		r := p.channelLine.first()
		p.channelLine.remove(r)
		r.Waited += p.w.Clock.Now() - r.since
		p.transfer(r)
	}
}

func (p *Peripheral) transfer(r *Request) {
	r.State = transferring
	p.channelsBusy++
	p.ChannelsBusy.Set(p.w.Clock.Now(), float64(p.channelsBusy))
	p.w.Clock.Schedule(&r.Event, p.w.After(kernel.Time(r.whole)))
}

func (p *Peripheral) freeChannel() {
	p.channelsBusy--
	p.ChannelsBusy.Set(p.w.Clock.Now(), float64(p.channelsBusy))
	p.askForChannels()
}

func (p *Peripheral) freeUnit(r *Request) *unit {
	u := &p.units[r.Servers]
	u.busy, r.State = false, Idle
	p.busy--
	p.Busy.Set(p.w.Clock.Now(), float64(p.busy))
	p.w.Clock.Notify(&p.Changed)
	p.w.spy(r, false)
	return u
}

// Withdraw ends a request wherever it stands.
func (p *Peripheral) Withdraw(r *Request) {
	p.w.Clock.Cancel(&r.Event)
	switch r.State {
	case Waiting:
		p.units[r.Servers].line.remove(r)
		p.setWaiting(p.w.Clock.Now(), p.waiting-1)
		r.State = Idle
		return
	case awaitingChannel:
		p.channelLine.remove(r)
	case transferring:
		p.freeChannel()
	}
	u := p.freeUnit(r)
	if u.line.n > 0 {
		p.w.Clock.Post(&u.grants, kernel.Grants)
	}
}

// UnitCount returns the number of units.
func (p *Peripheral) UnitCount() int { return len(p.units) }

// Len returns how many wait for a unit or hold one.
func (p *Peripheral) Len() int { return p.waiting + p.busy }

// Outlook returns how many wait for a unit and how many units are busy, once the free ones have been granted.
func (p *Peripheral) Outlook() (waiting, busy int) {
	waiting, busy = p.waiting, p.busy
	for i := 0; i < len(p.units) && waiting > 0; i++ {
		if u := &p.units[i]; !u.busy && u.line.n > 0 {
			waiting, busy = waiting-1, busy+1
		}
	}
	return waiting, busy
}
