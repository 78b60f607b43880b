// This file holds what a debugger needs of a run: watching it, looking into it and changing it.

package model

import (
	"pacss/kernel"
	"pacss/lang"
)

// Control may be used between calls of Advance, and apart from Adopt also inside an Observer. Reading never
// changes a run's results: draws in expressions come from a stream of their own.
type Control interface {
	// Observe starts or, with nil, ends the reporting of steps. It doesn't change results, and costs nothing while off.
	Observe(Observer)
	// Pause, called by an Observer, makes Advance return once the present actor has come to a wait.
	Pause()
	// Follow sets or clears Step.Traced for a transaction's number or an activator's name.
	Follow(who string, on bool) error
	// Reader compiles an expression over the state, and metrics by their names. It yields float64 or string.
	Reader(expression string) (func() (any, error), error)
	Things() []ThingState
	Agenda(most int) []Appointment
	Actors(most int) []ActorState // activator units, then the oldest transactions
	Actor(id int64) (ActorState, bool)

	// Assign sets variables and servers at once, as in "x = 3, cpu.servers = 2".
	Assign(assignments string) error
	// Do runs blocks (set x = 3, signal s, raise i, ...) as a new transaction at this instant, once Advance is called.
	Do(blocks string) error
	// Inject starts a transaction of a source, or puts a token in a graph's place or arc.
	Inject(name string) error
	// Adopt goes on under another network. Things keep their state by name, and transactions finish the bodies
	// that they are in. On an error nothing has changed.
	Adopt(Network) error
}

// Observer receives each step. The Step is valid only during the call.
type Observer func(*Step)

// Step is something that an actor does.
type Step struct {
	Time   kernel.Time
	Kind   StepKind
	Who    Who
	Node   *Node   // the block it is at; for Born, the declaration or block that made it
	Thing  string  // for Waits, Takes and Frees: the full name of the resource
	By     string  // for Takes from a queue: the activator's unit, as in cpu[1]
	Amount float64 // for these too: servers or units
	Traced bool    // between trace and untrace, or followed
}

// StepKind is what happens in a Step.
type StepKind uint8

// The kinds of step.
const (
	Born      StepKind = iota
	Enters             // is about to run Node
	Waits              // asks for Thing; Takes follows, at the same instant if it is free
	Takes              // gets Thing, or begins a slice of service
	Frees              // gives Thing back, or ends a slice of service
	Completed          // ends
	Dropped
	Cancelled
)

// Who names an actor: a transaction, an activator's unit, or a graph's task.
type Who struct {
	ID     int64  // transactions count from 1; 0 for any other actor
	Name   string // a transaction's origin (source, or generation[command]); else the unit, as in cpu[1], or the task
	Class  string
	Parent int64
}

// ThingState is the present state of a declared thing.
type ThingState struct {
	Name, Kind string // Kind is the declaring word
	Span       lang.Span
	Waiting    int     // in its line
	Busy       float64 // servers or units in use
	Capacity   float64 // servers or units
	Value      any     // a var's value, a semaphore's, a source's active transactions, a place's tokens
}

// Appointment is an entry of the event list.
type Appointment struct {
	Time kernel.Time
	What string
}

// ActorState is the present state of an actor.
type ActorState struct {
	Who
	Born       kernel.Time
	Priority   float64
	Node       *Node
	Doing      string      // in words: "waiting for cpu", "in service at cpu"
	Since      kernel.Time // when it began to wait, if WaitsFor is set
	Until      kernel.Time // its next event, or kernel.Never
	WaitsFor   string      // a thing's full name
	Blockers   []Who       // from Actor only: who holds that, or the children it waits for
	Holds      []string
	Attributes map[string]any
}
