// This file holds variables.

package engine

import "pacss/internal/stats"

// Variable is the state of a var's entity.
type Variable struct {
	Level  stats.Level
	Text   string
	IsText bool
}

func VariableOf(e *Entity) *Variable { return e.State.(*Variable) }

// SetNumber changes a variable, and tells those who watch it.
func (e *Entity) SetNumber(value float64) {
	if v := VariableOf(e); value != v.Level.Value() {
		v.Level.Set(e.Run.Now(), value)
		e.Run.Clock.Notify(e.Changed)
	}
}

func (e *Entity) SetText(text string) {
	VariableOf(e).Text = text
	e.Run.Clock.Notify(e.Changed)
}
