// This file tells an observer more about the transaction whose step it is being told of.

package engine

import (
	"pacss/internal/model"
	"pacss/kernel"
)

type subject struct{ run *Run }

// Subject serves model.SubjectOf.
func (r *Run) Subject() model.Subject { return subject{r} }

func (s subject) IsOriginal() bool {
	t := s.run.reported
	root, id := t.Root()
	return t.class.source != nil || root != nil && id == t.id
}

func (s subject) Born() kernel.Time { return s.run.reported.Born }

func (s subject) Attribute(name string) (number float64, text string, isText bool) {
	t := s.run.reported
	switch name {
	case "priority":
		return t.Priority, "", false
	case "number":
		return t.Number, "", false
	}
	// One that only scripts set has a slot of each type, from the time that a script first touches it.
	textSlot, hasText := s.run.attributes[attribute{name, true}]
	numberSlot, hasNumber := s.run.attributes[attribute{name, false}]
	switch {
	case hasText && (!hasNumber || t.Text(textSlot) != ""):
		return 0, t.Text(textSlot), true
	case hasNumber:
		return t.Value(numberSlot), "", false
	}
	return 0, "", false
}
