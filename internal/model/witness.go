// This file holds what a run can tell about how far its results may be trusted.

package model

// Witness is a Run, asked about its own course. It stands apart from Run, since that is frozen with the release.
type Witness interface {
	// Drew reports whether it has drawn any random number.
	Drew() bool
}

// WitnessOf returns that of a run which a Network has made.
func WitnessOf(run Run) Witness { return run.(Witness) }
