// This file holds Storage: a pool of units.

package resource

import (
	"math"

	"pacss/internal/stats"
	"pacss/kernel"
)

// Slack is the share of a capacity by which sums of fractional units may be off.
const Slack = 1e-12

// Storage is a pool of units with one line. A request's Work is the units that it asks for.
type Storage struct {
	Line           Queue
	Used, Capacity stats.Level
	FirstFit       bool // requests that fit may overtake

	w              *World
	used, capacity float64
	demand         float64 // of all who wait
	smallest       float64 // no request in line is smaller; spares FirstFit its search
	grants         kernel.Event
	chosen         []*Request
}

// NewStorage returns a storage without capacity.
func NewStorage(w *World) *Storage {
	s := &Storage{w: w}
	s.grants.Handler = s
	s.Line.init(w, s.Withdraw)
	return s
}

func (s *Storage) fits(used, units float64) bool { return used+units <= s.capacity*(1+Slack) }

// Allocate asks for r.Work units. It reports whether r has them already; if not, r's Event will fire.
func (s *Storage) Allocate(r *Request) bool {
	r.Arrive(s.w.Clock.Now())
	if s.Line.Len() == 0 {
		if s.fits(s.used, r.Work) && s.w.mayGrantAtOnce(&s.Line) {
			s.setUsed(s.used + r.Work)
			return true
		}
		s.demand, s.smallest = 0, r.Work
	}
	s.demand += r.Work
	s.smallest = min(s.smallest, r.Work)
	s.Line.Join(r)
	s.askForGrants()
	return false
}

func (s *Storage) setUsed(used float64) {
	if used <= s.capacity*Slack {
		used = 0
	}
	s.used = used
	s.Used.Set(s.w.Clock.Now(), used)
}

func (s *Storage) askForGrants() {
	s.w.Clock.Notify(&s.Line.Changed)
	if s.Line.Len() > 0 && s.fits(s.used, s.smallest) {
		s.w.Clock.Post(&s.grants, kernel.Grants)
	}
}

// choose lists the requests that can be granted, and returns the units in use after that.
func (s *Storage) choose() float64 {
	s.chosen = s.chosen[:0]
	used, smallest, all := s.used, math.Inf(1), true
	s.Line.InOrder(func(r *Request) bool {
		if s.fits(used, r.Work) {
			used += r.Work
			s.chosen = append(s.chosen, r)
			return true
		}
		smallest = min(smallest, r.Work)
		all = s.FirstFit && s.fits(used, s.smallest)
		return all
	})
	if all && len(s.chosen) == 0 {
		s.smallest = smallest
	}
	return used
}

// Fire makes the grants.
func (s *Storage) Fire() {
	s.choose()
	for _, r := range s.chosen {
		s.Line.Take(r)
		s.demand -= r.Work
		s.setUsed(s.used + r.Work)
		s.w.grant(r)
	}
}

// Free gives back units.
func (s *Storage) Free(units float64) {
	s.setUsed(s.used - units)
	s.askForGrants()
}

// Destroy removes units that are in use, and their capacity.
func (s *Storage) Destroy(units float64) {
	s.setUsed(s.used - units)
	s.SetCapacity(max(0, s.capacity-units))
}

// SetCapacity changes the number of units.
func (s *Storage) SetCapacity(capacity float64) {
	s.capacity = capacity
	s.Capacity.Set(s.w.Clock.Now(), capacity)
	s.askForGrants()
}

// Withdraw ends a request wherever it stands.
func (s *Storage) Withdraw(r *Request) {
	s.w.Clock.Cancel(&r.Event)
	switch r.State {
	case Waiting:
		s.Line.Remove(r)
		s.demand -= r.Work
		s.askForGrants()
	case Granted:
		s.Free(r.Work)
	}
	r.State = Idle
}

// Size returns the capacity.
func (s *Storage) Size() float64 { return s.capacity }

// Outlook returns how many wait and how many units are in use, once the free units have been granted.
func (s *Storage) Outlook() (waiting int, used float64) {
	switch {
	case !s.grants.Pending() || s.Line.Len() == 0:
		return s.Line.Len(), s.used
	case s.fits(s.used, s.demand):
		return 0, s.used + s.demand
	}
	used = s.choose()
	return s.Line.Len() - len(s.chosen), used
}
