// Package language is how the project's own tools reach the whole language: importing it fills the table.
package language

import (
	_ "pacss/blocks" // for its statements, and those of the packages that it imports
	"pacss/internal/compile"
	"pacss/internal/model"
)

// Compile reads and checks a model.
func Compile(in model.Input) (model.Network, error) { return compile.Compile(in) }
