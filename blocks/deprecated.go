// This file holds what is kept for programs written against the first release.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
)

// Compile reads and checks a model.
//
// Deprecated: Its types are internal. Use Load.
func Compile(in model.Input) (model.Network, error) { return compile.Compile(in) }

// Table describes every declaration and block.
//
// Deprecated: Its types are internal. The command "pacss help" prints the same descriptions.
func Table() []model.Entry {
	return readable.Each(table.All(), func(e table.Entry) model.Entry {
		return model.Entry{Word: e.Word, Place: e.Place, Parents: e.Parents, Group: e.Group, Help: e.Help,
			Args: e.Args, Body: e.Body, Else: e.Else, Example: e.Example}
	})
}
