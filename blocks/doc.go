// Package blocks loads and runs .pacss models:
//
//	m, err := blocks.Load("web.pacss")
//	...
//	m.Set("load", 900)
//	results, err := m.Run(ctx)
//
// It also holds the statements of the core language. A file holds one family: their entries in the table, and the
// functions that compile them.
package blocks

// These hold the rest of the language.
import (
	_ "pacss/internal/graphblocks"
	_ "pacss/internal/scriptblocks"
	_ "pacss/jobgen"
	_ "pacss/jobproc"
)
