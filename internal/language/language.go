// Package language is how the project's own tools reach the whole language: importing it fills the table.
package language

import (
	"pacss/blocks"
	"pacss/internal/model"
)

// Compile reads and checks a model.
func Compile(in model.Input) (model.Network, error) { return blocks.Compile(in) }
