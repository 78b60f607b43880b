// This file holds the scheduler: the clock, the event list, and the order of work within one instant.

package kernel

import (
	"fmt"
	"iter"
)

// A Phase is a queue of work within one instant. An instant goes like this:
//
//  1. Events that are due fire, then those in Ready, until there are none.
//  2. One event of Conditions fires, and the instant starts over. If there is none, all of Grants fire, all of
//     Yielded move to Ready, and the instant starts over.
//  3. If none of that found anything, one event of Deadlines, else of Refusals, else of System fires, and the
//     instant starts over.
type Phase uint8

// The phases, in their order.
const (
	Ready      Phase = iota // work that can go on at once
	Conditions              // tests of conditions whose inputs have changed
	Grants                  // resources choosing among all the requests they have by then
	Yielded                 // work that has let everything else go first
	Deadlines               // time-outs, which lose against work that ends in the same instant
	Refusals                // turning away what is beyond a limit
	System                  // observers of the instant's final state
	phases
)

// A Stop says why a run returned.
type Stop uint8

// The reasons to stop.
const (
	Reached Stop = iota // everything up to the given time is done, and the clock shows that time
	Drained             // no event is left; the clock stays at the last one
	Paused              // the steps are used up, or a handler called Interrupt
)

// A Scheduler fires events in order of time. It is not safe for concurrent use.
type Scheduler struct {
	list     list
	posted   int  // events in all queues
	steps    int  // left in this call of Run
	granting bool // Grants is being drained
	queues   [phases]Event
}

// NewScheduler returns a scheduler at time 0 with no events.
func NewScheduler() *Scheduler {
	s := new(Scheduler)
	s.list.init()
	for p := range s.queues {
		q := &s.queues[p]
		q.prev, q.next = q, q
	}
	return s
}

// Now returns the time on the clock.
func (s *Scheduler) Now() Time { return Time(s.list.now) }

// Len returns the number of pending events.
func (s *Scheduler) Len() int { return s.list.len + s.posted }

// Taken returns how many events have been taken from the event list because they were due.
func (s *Scheduler) Taken() int64 { return s.list.taken }

// Quiet reports whether nothing is due or posted at this instant.
func (s *Scheduler) Quiet() bool { return s.posted == 0 && s.list.head.next.at > s.list.now }

// Schedule makes e fire at the given time, after the events already scheduled for it.
// It panics if e is pending or the time is past.
func (s *Scheduler) Schedule(e *Event, at Time) { s.list.add(e, at, listed) }

// ScheduleIn is like Schedule, but when e is due it joins the queue of p instead of firing.
func (s *Scheduler) ScheduleIn(e *Event, at Time, p Phase) {
	s.list.add(e, at, deferred)
	e.phase = p
}

// Post puts e at the end of the queue of p in this instant. It does nothing if e is pending.
func (s *Scheduler) Post(e *Event, p Phase) {
	if e.role == idle {
		q := &s.queues[p]
		e.at, e.role = s.list.now, posted
		e.link(q.prev, q)
		s.posted++
	}
}

// Cancel withdraws e, in constant time. It does nothing if e is idle.
func (s *Scheduler) Cancel(e *Event) {
	switch e.role {
	case idle:
		return
	case posted:
		s.posted--
	default:
		s.list.len--
	}
	e.role = idle
	e.unlink()
}

// Interrupt makes Run return Paused once the handler that calls it has returned.
func (s *Scheduler) Interrupt() { s.steps = 0 }

// Run fires the events up to and including the time until, but no more than steps of them. It may thus stop inside
// an instant; the next call goes on exactly there, as it does after a handler's panic.
//
//go:noinline
func (s *Scheduler) Run(until Time, steps int) Stop {
	l := &s.list
	if until < s.Now() {
		return Reached
	}
	for s.steps = steps; s.steps > 0; {
		e := l.head.next
		switch {
		case s.granting || s.posted > 0 && e.at > l.now:
			if e = s.nextPosted(); e == nil {
				continue
			}
			s.posted--
			e.role = idle
			e.unlink()
		case e.role == listed && e.at <= uint64(until):
			l.take(e)
		case l.len == 0:
			return Drained
		case e.at > uint64(until):
			l.now = uint64(until)
			return Reached
		case e.isKey():
			l.pass(e)
			continue
		default:
			l.take(e)
			s.Post(e, e.phase)
			continue
		}
		s.steps--
		e.Handler.Fire()
	}
	return Paused
}

// TakeReady removes and returns the event of Ready whose turn is next, or nil if the turn is not Ready's. A handler
// that has done its own work can fire it, and so save the way back through Run.
func (s *Scheduler) TakeReady() *Event {
	q := &s.queues[Ready]
	e := q.next
	if e == q || s.granting || s.list.head.next.at <= s.list.now {
		return nil
	}
	s.posted--
	e.role = idle
	q.next, e.next.prev = e.next, q
	return e
}

// nextPosted returns the posted event whose turn it is, or nil if the instant must start over.
func (s *Scheduler) nextPosted() *Event {
	if !s.granting {
		if e := s.front(Ready); e != nil {
			return e
		}
		if e := s.front(Conditions); e != nil {
			return e
		}
		if s.front(Grants) == nil && s.front(Yielded) == nil {
			for p := Deadlines; ; p++ {
				if e := s.front(p); e != nil {
					return e
				}
			}
		}
	}
	e := s.front(Grants)
	if s.granting = e != nil; !s.granting {
		s.readyYielded()
	}
	return e
}

func (s *Scheduler) front(p Phase) *Event {
	if q := &s.queues[p]; q.next != q {
		return q.next
	}
	return nil
}

func (s *Scheduler) readyYielded() {
	from, to := &s.queues[Yielded], &s.queues[Ready]
	if from.next == from {
		return
	}
	to.prev.next, from.next.prev = from.next, to.prev
	to.prev, from.prev.next = from.prev, to
	from.prev, from.next = from, from
}

// AdvanceTo moves the clock forward to t. It panics if an event is pending before t.
func (s *Scheduler) AdvanceTo(t Time) {
	l := &s.list
	if t <= s.Now() {
		return
	}
	for s.posted == 0 && l.head.next.isKey() && l.head.next.at <= uint64(t) {
		l.pass(l.head.next)
	}
	if s.posted > 0 || l.head.next.at < uint64(t) {
		panic(fmt.Sprintf("kernel: cannot advance to time %d past an event at %d", t, s.NextTime()))
	}
	l.now = uint64(t)
}

// NextTime returns the time of the earliest pending event, or Never if there is none.
func (s *Scheduler) NextTime() Time {
	switch {
	case s.posted > 0:
		return s.Now()
	case s.list.len == 0:
		return Never
	}
	return s.list.first().Time()
}

// All yields the pending events: those that are due, then the posted ones by phase, then the future ones in order.
// The loop must not schedule, post or cancel.
func (s *Scheduler) All() iter.Seq[*Event] {
	return func(yield func(*Event) bool) {
		s.list.flush()
		e := s.list.head.next
		for ; e.at <= s.list.now; e = e.next {
			if !e.isKey() && !yield(e) {
				return
			}
		}
		for p := range s.queues {
			for q, waiting := &s.queues[p], s.queues[p].next; waiting != q; waiting = waiting.next {
				if !yield(waiting) {
					return
				}
			}
		}
		for ; e != &s.list.tail; e = e.next {
			if !e.isKey() && !yield(e) {
				return
			}
		}
	}
}
