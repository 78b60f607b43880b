// This file holds Semaphore.

package resource

import "pacss/kernel"

// Semaphore is a count of signals, and the line of those who wait for one.
type Semaphore struct {
	Line    Queue
	Initial int // the signals that it began with
	w       *World
	value   int
	grants  kernel.Event
}

// NewSemaphore returns a semaphore at 0.
func NewSemaphore(w *World) *Semaphore {
	s := &Semaphore{w: w}
	s.grants.Handler = s
	s.Line.init(w, s.Withdraw)
	return s
}

// Wait asks for a signal. It reports whether r has it already; if not, r's Event will fire.
func (s *Semaphore) Wait(r *Request) bool {
	r.Arrive(s.w.Clock.Now())
	if s.value > 0 && s.w.mayGrantAtOnce(&s.Line) {
		s.value--
		return true
	}
	s.Line.Join(r)
	s.Signal(0)
	return false
}

// Signal adds to the count.
func (s *Semaphore) Signal(n int) {
	s.value += n
	s.w.Clock.Notify(&s.Line.Changed)
	if s.value > 0 && s.Line.Len() > 0 {
		s.w.Clock.Post(&s.grants, kernel.Grants)
	}
}

// Fire makes the grants.
func (s *Semaphore) Fire() {
	for ; s.value > 0 && s.Line.Len() > 0; s.value-- {
		r := s.Line.First()
		s.Line.Take(r)
		s.w.grant(r)
	}
}

// Withdraw ends a request wherever it stands.
func (s *Semaphore) Withdraw(r *Request) {
	s.w.Clock.Cancel(&r.Event)
	switch r.State {
	case Waiting:
		s.Line.Remove(r)
	case Granted:
		s.Signal(1)
	}
	r.State = Idle
}

// Outlook returns how many wait and the count, once the signals have been granted.
func (s *Semaphore) Outlook() (waiting, value int) {
	granted := min(s.value, s.Line.Len())
	return s.Line.Len() - granted, s.value - granted
}
