// Package resource holds the things that transactions wait for: facilities, storages, peripherals, queues and
// semaphores. It knows no language.
//
// A request never gets its answer from the call that makes it. The resource grants while the instant settles,
// choosing among all the requests it has by then, and the request's Event fires when there is news; State says
// what news. The short cuts in shortcuts.go skip the settling where nothing else can happen at this instant.
package resource

import (
	"errors"

	"pacss/kernel"
)

// ErrClockOverflow is the panic raised by a time beyond the clock's range.
var ErrClockOverflow = errors.New("clock overflow")

// Request is one transaction's standing at one resource. The transaction embeds it and uses it again and again.
type Request struct {
	Event    kernel.Event
	Work     float64 // ticks of service left; at a storage, units
	Priority float64 // higher goes first
	Key      float64 // under a Keyed discipline, the least goes first
	Arrived  kernel.Time
	Waited   kernel.Time // since Arrived, up to the latest grant

	since   kernel.Time // the latest change between waiting and service
	serial  int64       // orders equals
	whole   float64     // the work asked for; at a peripheral, the transfer; under sharing, sharing.lost on arrival
	Servers int32       // at a peripheral, the unit
	place   uint32      // in its line or heap
	State   State
	Begun   bool // it has had its first grant
	final   bool // this slice finishes the work
	holds   bool // it wants servers to hold, not service
}

// State is where a Request stands.
type State uint8

// The states.
const (
	Idle State = iota
	Waiting
	Serving
	Granted // what it asked to hold is its own, and its Event is on the way
	Refused
	awaitingChannel
	transferring
)

// InLine reports whether the request waits in any line.
func (r *Request) InLine() bool { return r.State == Waiting || r.State == awaitingChannel }

// Since returns when the request last joined a line or left one.
func (r *Request) Since() kernel.Time { return r.since }

// Arrive begins a visit.
func (r *Request) Arrive(now kernel.Time) {
	r.Arrived, r.since, r.Waited, r.Begun = now, now, 0, false
}

// World is what the resources of one run share.
type World struct {
	Clock       *kernel.Scheduler
	NoShortCuts bool                         // always settle the long way
	Spy         func(r *Request, taken bool) // if set, sees each slice of service begin and end
	Displaced   func(r *Request)             // sees each preemption

	deferred *kernel.Event // grants that await Settle
	serial   int64
}

// After returns the time that lies so many ticks ahead.
func (w *World) After(ticks kernel.Time) kernel.Time {
	at := w.Clock.Now() + ticks
	if at < 0 {
		panic(ErrClockOverflow)
	}
	return at
}

func (w *World) next() int64 {
	w.serial++
	return w.serial
}

func (w *World) spy(r *Request, taken bool) {
	if w.Spy != nil {
		w.Spy(r, taken)
	}
}

// grant tells a request that what it asked to hold is its own.
func (w *World) grant(r *Request) {
	r.State = Granted
	w.Clock.Post(&r.Event, kernel.Ready)
}

// toTicks rounds a span of time that is not negative.
func toTicks(span float64) kernel.Time {
	if !(span < 1<<63) {
		panic(ErrClockOverflow)
	}
	return kernel.Time(span + 0.5)
}
