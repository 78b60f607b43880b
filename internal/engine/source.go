// This file holds the birth and the departure of a source's transactions. When they arrive is up to its timing.

package engine

import (
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

// Source starts transactions, and keeps their statistics.
type Source struct {
	Run     *Run
	Entity  *Entity
	class   *Class
	Begin   *Op
	prepare []func(*Txn) // set the class and priority, if they are not plain

	Changed     kernel.Signal
	Created     stats.Count
	Level       stats.Level // of Active
	Active      int
	OnDeparture func() // set for a closed population
	Origin      Origin
}

// Configure gives it a body, and the class that its transactions are born with.
func (src *Source) Configure(begin *Op, class string, prepare []func(*Txn), at lang.Span) {
	src.Run.AllowClass()
	src.Begin, src.prepare, src.Origin.Name = begin, prepare, src.Entity.Name
	src.class = src.Run.classFor(classKey{name: class, origin: src.Entity.Name, source: src, onPath: true}, at)
}

// Purpose describes the events of the timings that embed it.
func (src *Source) Purpose() string { return "an arrival from " + src.Entity.Name }

// Create makes a transaction, which has yet to be run. fill gives it attributes before its class and
// priority are worked out.
func (src *Source) Create(fill []func(*Txn)) *Txn {
	r := src.Run
	r.NoteArrival()
	t := r.newTxn(src.Begin, src.class)
	src.count(t)
	if src.Origin.isDue(src.Created.N) {
		r.beginTrail(t, &src.Origin, src.Created.N)
	}
	r.Change(&src.Level, 1)
	r.Clock.Notify(&src.Changed)
	if fill != nil || src.prepare != nil || r.observer != nil {
		src.setUp(t, fill)
	}
	return t
}

func (src *Source) count(t *Txn) {
	src.Created.N++
	src.Active++
	t.Number = float64(src.Created.N)
}

func (src *Source) setUp(t *Txn, fill []func(*Txn)) {
	r := src.Run
	outer := r.Current
	r.Current = t
	for _, set := range fill {
		set(t)
	}
	for _, set := range src.prepare {
		set(t)
	}
	r.Announce(t, nil)
	r.Current = outer
}

// Arrive makes a transaction and runs it, so it must come last in a handler.
func (src *Source) Arrive() { src.Create(nil).Fire() }

// ArriveTogether is Arrive for n at one instant. No short cut is taken until the last, since the others are not on
// the event list, where they would show that the instant is not quiet.
func (src *Source) ArriveTogether(n int) {
	r := src.Run
	r.bursting = true
	r.updateShortCuts()
	for range n - 1 {
		src.Arrive()
	}
	r.bursting = false
	r.updateShortCuts()
	src.Arrive()
}

func (src *Source) record(t *Txn, how model.StepKind) {
	c := src.Entity.Cell(t)
	if how == model.Completed {
		c.Response.Add(src.Run.Since(t.Born))
	} else {
		c.Refused.N++
	}
}

func (src *Source) depart() {
	src.Active--
	src.Run.Change(&src.Level, -1)
	src.Run.Clock.Notify(&src.Changed)
	if src.OnDeparture != nil {
		src.OnDeparture()
	}
}
