// This file holds what is kept for programs written against the first release.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/model"
	"pacss/internal/table"
)

// Compile reads and checks a model.
//
// Deprecated: Its types are internal. Use Load.
func Compile(in model.Input) (model.Network, error) { return compile.Compile(in) }

// Table describes every declaration and block.
//
// Deprecated: Its types are internal. The command "pacss help" prints the same descriptions.
func Table() (entries []model.Entry) {
	for _, e := range table.All() {
		entries = append(entries, model.Entry{Word: e.Word, Place: e.Place, Parents: e.Parents, Group: e.Group, Help: e.Help,
			Args: e.Args, Body: e.Body, Else: e.Else, Example: e.Example})
	}
	return entries
}
