// Package blocks loads and runs .pacss models:
//
//	m, err := blocks.Load("web.pacss")
//	...
//	m.Set("load", 900)
//	results, err := m.Run(ctx)
//
// Inside, it holds the table of declarations and blocks, checks a syntax tree against it, and runs transactions
// and activators. A file holds one group of statements: their entries in the table, and what compiles them.
package blocks
