// This file holds time and the event notice, which is the node of every list in the package.

package kernel

import "math"

// Time counts ticks of the simulated clock. What a tick stands for is up to the model.
type Time int64

// Never is the latest time there is.
const Never Time = math.MaxInt64

// A Handler is what an event does.
type Handler interface{ Fire() }

// HandlerFunc makes a Handler of a function.
type HandlerFunc func()

// Fire calls f.
func (f HandlerFunc) Fire() { f() }

// An Event is a notice that its Handler is to be fired. The caller owns it and may use it again once it has fired
// or been cancelled, so scheduling allocates nothing. The zero Event is idle. A pending one must not be copied.
type Event struct {
	Handler Handler

	at         uint64 // unsigned, so that the end of the list can lie beyond Never
	prev, next *Event
	role       role
	phase      Phase // the queue that a deferred event joins
	height     uint8 // of a primary key: how many levels of secondary keys its interval has
	top        int32 // of a primary key: where the highest of those levels starts, in the key pool
}

// role says where a node is, and what the scheduler does on reaching it.
type role uint8

const (
	idle      role = iota
	listed         // in the event list; fires when due
	deferred       // in the event list; joins the queue of its phase when due
	posted         // in the queue of a phase
	primary        // marks the end of an interval of the event list
	secondary      // divides a crowded interval
)

// Pending reports whether e is waiting to fire. It is false while e's handler runs.
func (e *Event) Pending() bool { return e.role != idle }

// Time returns the time for which e was last scheduled or posted.
func (e *Event) Time() Time { return Time(e.at) }

func (e *Event) isKey() bool { return e.role >= primary }

// later is 1 if e is later than t and otherwise 0, without a branch. It is not meant for the tail.
func (e *Event) later(t uint64) int { return int((t - e.at) >> 63) }

func (e *Event) link(prev, next *Event) {
	e.prev, e.next = prev, next
	prev.next, next.prev = e, e
}

func (e *Event) unlink() {
	prev, next := e.prev, e.next
	prev.next, next.prev = next, prev
}
