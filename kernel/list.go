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

	primaries []Event // the key that ends the interval of time t is at t/dt - lap, modulo dx
	lap       uint64  // the number of the latest interval of primaries[0] that has begun
	shift     uint8   // dt is 1<<shift
	horizon   uint64  // where the overflow interval starts
	last      *Event  // the primary key at the horizon
	dl        int
	keys      keyPool

	batcher

	credit int // links that may be passed before the next review of dx, dt and dl
	tuner
}

func (l *list) init() {
	l.head.next, l.tail.prev = &l.tail, &l.head
	l.tail.at, l.tail.role = math.MaxUint64, primary
	l.head.prev, l.tail.next = &l.head, &l.tail
	l.batch.prev, l.batch.next, l.batchFrom = &l.batch, &l.batch, math.MaxUint64
	l.dl = minDL
	l.startPeriod()
}

// add links e in at its time, behind its equals. Its rare ways are marked noinline, since their size would count
// against every caller that a profile wants inlined.
func (l *list) add(e *Event, at Time, r role) {
	if e.role != idle || at < Time(l.now) {
		l.refuse(e, at)
	}
	e.at, e.role = uint64(at), r
	l.len++
	switch {
	case len(l.primaries) == 0:
		next, links := l.head.next, 0
		for next.at <= uint64(at) {
			next = next.next
			links++
		}
		e.link(next.prev, next)
		l.spend(links)
	case e.at < l.batchFrom:
		l.spend(l.place(e))
	default:
		e.link(l.batch.prev, &l.batch)
		if l.batched++; l.batched == batchSize {
			l.flush()
			l.spend(0)
		}
	}
}

// place links e into its interval and returns the links passed.
func (l *list) place(e *Event) (links int) {
	t := e.at
	end := l.intervalEnd(t)
	if end.height == 0 {
		// Most searches are over within these steps, and then cost no mispredicted branch.
		a := end.prev
		b := a.prev
		c := b.prev
		choice := [4]*Event{a, b, c, c.prev}
		links = a.later(t) + b.later(t) + c.later(t)
		for prev := choice[links&3]; links <= l.dl; links++ {
			if prev.at <= t {
				e.link(prev, prev.next)
				return links
			}
			prev = prev.prev
		}
	}
	return links + l.insertByKeys(e, end)
}

// intervalEnd returns the key that ends the interval of time t.
func (l *list) intervalEnd(t uint64) *Event {
	if t >= l.horizon {
		return &l.tail
	}
	i, dx := int(t>>(l.shift&63)-l.lap), len(l.primaries)
	return &l.primaries[i-dx&((dx-1-i)>>63)] // i modulo dx, without a division or a branch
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
		if key == &l.primaries[len(l.primaries)-1] {
			l.lap = l.now >> l.shift
		}
		if l.now == l.batchFrom {
			l.lookAhead()
		}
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
		if e.at == l.batchFrom {
			l.flush()
		}
		e = e.next
	}
	return e
}

// reindex replaces all keys by dx primary keys, 1<<shift ticks apart, and returns the links passed.
func (l *list) reindex(dx int, shift uint8) (links int) {
	l.flush()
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
	l.lap = l.now >> shift
	for i := range l.primaries {
		l.primaries[i].role = primary
		links += l.rotate(&l.primaries[i])
	}
	l.batchFrom = math.MaxUint64
	if dx >= batchedDX {
		l.lookAhead()
	}
	return links
}
