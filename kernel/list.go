// This file holds the event list: Franta and Maly's two-level (TL) list.
//
// All notices are in one doubly linked list, in order of time, so taking and cancelling cost one unlinking. The
// rest is an index that shortens the search of an insertion:
//
//   - The near future is cut into dx intervals of dt ticks. Each ends with a primary key, a dummy notice that is
//     found by arithmetic in a circular array. Later times share the overflow interval, which the tail ends.
//   - When the clock passes a primary key, the key rotates: it cuts a new interval off the overflow interval.
//   - Secondary keys divide a crowded interval, so that no search passes many more than dl notices (keys.go).
//
// A key of time t follows every notice before t and precedes all others. Searches run from a key towards the head
// and stop at the first notice that is not later, which keeps ties in the order of scheduling.
// With dx = 0 there is no index, and searches run from the head: nothing beats that for a few events.

package kernel

import (
	"fmt"
	"math"
)

type list struct {
	head, tail Event
	now        uint64
	len        int   // notices, without keys
	taken      int64 // notices that have come due

	primaries []Event // the key that ends the interval of time t is at t>>shift, modulo dx
	shift     uint8   // dt is 1<<shift
	horizon   uint64  // where the overflow interval starts
	last      *Event  // the primary key at the horizon
	dl        int
	keys      keyPool

	credit int // links that may be passed before the next review of dx, dt and dl
	tuner
}

func (l *list) init() {
	l.head.next, l.tail.prev = &l.tail, &l.head
	l.tail.at, l.tail.role = math.MaxUint64, primary
	l.dl = minDL
	l.startPeriod()
}

// add links e in at its time, behind its equals.
func (l *list) add(e *Event, at Time, r role) {
	if e.role != idle || at < Time(l.now) {
		l.refuse(e, at)
	}
	e.at, e.role = uint64(at), r
	l.len++
	t, links := e.at, 0
	if len(l.primaries) == 0 {
		next := l.head.next
		for next.at <= t {
			next = next.next
			links++
		}
		e.link(next.prev, next)
		l.spend(links)
		return
	}
	end := &l.tail
	if t < l.horizon {
		end = &l.primaries[int(t>>(l.shift&63))&(len(l.primaries)-1)]
	}
	if end.height == 0 {
		next, prev := end, end.prev
		for prev.at > t && links <= l.dl {
			next, prev = prev, prev.prev
			links++
		}
		if links <= l.dl {
			e.link(prev, next)
			l.spend(links)
			return
		}
	}
	l.spend(links + l.insertByKeys(e, end))
}

func (l *list) refuse(e *Event, at Time) {
	if e.Pending() {
		panic(fmt.Sprintf("kernel: the event is already pending for time %d; cancel it first", e.at))
	}
	panic(fmt.Sprintf("kernel: cannot schedule for time %d, as the clock shows %d", at, l.now))
}

// take moves the clock to the notice at the head of the list and takes the notice away.
func (l *list) take(e *Event) {
	l.now, e.role = e.at, idle
	l.head.next, e.next.prev = e.next, &l.head
	l.len--
	l.taken++
}

// spend books links that were passed. Reviews thus come as often as the list's own cost pays for.
func (l *list) spend(links int) {
	if l.credit -= links; l.credit < 0 {
		l.review()
	}
}

// pass moves the clock to the key at the head of the list and takes the key away.
func (l *list) pass(key *Event) {
	l.now = key.at
	key.unlink()
	links := 1
	if key.role == primary {
		links += l.rotate(key)
	}
	l.spend(links)
}

// rotate makes key the end of a new interval at the front of the overflow interval, and returns the links passed.
// Secondary keys on the way are dropped: the new interval makes its own if it needs them.
func (l *list) rotate(key *Event) (links int) {
	l.horizon += 1 << (l.shift & 63)
	next := l.last.next
	for ; next.at < l.horizon; next = next.next {
		if next.role == secondary {
			next.unlink()
		}
		links++
	}
	key.at, key.height = l.horizon, 0
	key.link(next.prev, next)
	l.last = key
	return links
}

// first returns the earliest notice of a list that has one.
func (l *list) first() *Event {
	e := l.head.next
	for e.isKey() {
		e = e.next
	}
	return e
}

// reindex replaces all keys by dx primary keys, 1<<shift ticks apart, and returns the links passed.
func (l *list) reindex(dx int, shift uint8) (links int) {
	for e := l.head.next; e != &l.tail; e = e.next {
		if e.isKey() {
			e.unlink()
		}
		links++
	}
	l.keys.used, l.tail.height = 0, 0
	if dx > cap(l.primaries) {
		l.primaries = make([]Event, dx)
	}
	l.primaries, l.shift = l.primaries[:dx], shift
	l.last, l.horizon = &l.head, l.now>>shift<<shift
	for range dx {
		key := &l.primaries[int(l.horizon>>shift)&(dx-1)]
		key.role = primary
		links += l.rotate(key)
	}
	return links
}
