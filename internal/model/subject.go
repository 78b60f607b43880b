// This file holds what an Observer may ask about the transaction that takes a step.

package model

import "pacss/kernel"

// Subject stands for whichever transaction takes the step that is being reported. It may be asked only during the
// Observer's call, and only about a transaction's end. It stands apart from Step, since that is frozen with the release.
type Subject interface {
	// IsOriginal reports whether it is nobody's offspring.
	IsOriginal() bool
	Born() kernel.Time
	// Attribute returns the priority, the number or an attribute of the model's own, as an expression would read it.
	Attribute(name string) (number float64, text string, isText bool)
}

// SubjectOf returns that of a run which a Network has made.
func SubjectOf(run Run) Subject { return run.(interface{ Subject() Subject }).Subject() }

// AttributesOf returns the names of the attributes that are built in or that the model sets, in alphabetical order.
func AttributesOf(net Network) []string {
	return net.(interface{ AttributeNames() []string }).AttributeNames()
}
