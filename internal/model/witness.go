// This file holds what a model and its runs can tell about how far their results may be trusted.

package model

import "pacss/lang"

// Witness is a Run, asked about its own course. It stands apart from Run, since that is frozen with the release.
type Witness interface {
	// Drew reports whether it has drawn any random number.
	Drew() bool
	// Occasions returns them with their counts since time 0. Later calls return the same ones first.
	Occasions() []Occasion
}

// WitnessOf returns that of a run which a Network has made.
func WitnessOf(run Run) Witness { return run.(Witness) }

// Occasion is something in a model that happens now and then, and may be too rare for a run to average.
type Occasion struct {
	Kind      OccasionKind
	Statement *lang.Statement
	Else      bool   // it is the statement's else, or its test being false
	Owner     string // the full name of the declaration in which it stands

	Sure    bool    // it is bound to happen, as against only in some states, which the run may never reach
	Regular bool    // chance has no part in when it does
	Chance  float64 // at each try, if that is known
	Period  float64 // the mean seconds that it takes to come, if that is known

	Count, Tries int64
	Waiting      int64 // timers that are running
	// These name the metrics that stand for Count and Tries, if there are any. The latter of a Firing is the share of the
	// time for which it is under way.
	CountMetric, TriesMetric string
}

// OccasionKind is what it is that happens.
type OccasionKind uint8

// The kinds of occasion.
const (
	Way     OccasionKind = iota // a way of a branch is taken, or a step of a chain
	Draw                        // a distribution yields its rarest value
	Timer                       // a delay ends
	Firing                      // a timed task or transition fires
	Arrival                     // a source starts a transaction; one that stops by itself is Regular and not Sure
)

// Dynamics is what a model's text shows of how its load may change. Each is the first place that does, or is empty.
type Dynamics struct {
	Clocked  lang.Span // the timing of arrivals reads the clock, or anything reads a schedule
	Feedback lang.Span // what the model does depends on how congested it is
}

// DynamicsOf returns those of a network.
func DynamicsOf(net Network) Dynamics {
	if telling, ok := net.(interface{ Dynamics() Dynamics }); ok {
		return telling.Dynamics()
	}
	return Dynamics{}
}
