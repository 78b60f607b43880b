// This file holds the definitions of statements: an entry of the table, with what it means to a build and to a run.

package compile

import (
	"strings"

	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// Meaning is what a statement means to a build, in the order of the calls. A block has only Compile. Any may be nil.
type Meaning struct {
	Read     func(*Network, *lang.Statement)        // reads the files that it names
	Survey   func(*Network)                         // looks over all the files, whether or not they use the statement
	Declare  func(*Context, *lang.Statement)        // puts its names in scope, if not simply its first argument
	Create   func(*Statement, *engine.Entity)       // gives a new entity its state, without touching the run
	Open     func(*Builder, *Symbol)                // declares its named parts
	Compile  func(*Statement)                       // emits ops, or queues changes; once for each member of an array
	Value    func(*Statement, Reference) expr.Value // reads its name in an expression
	Check    func(*Builder, *Symbol)                // finds the errors in one that nothing uses
	Annotate func(*Network, lang.Diagnostics)       // adds what it knows to the errors of a check
}

// Definition is a statement of the language.
type Definition struct {
	Meaning
	engine.Kind
}

var (
	definitions []*Definition
	byWord      = map[string]*Definition{}
)

// Define adds a statement to the language. It is for init functions, as are Block and Part.
func Define(entry table.Entry, meaning Meaning, kind engine.Kind) {
	table.Add(entry)
	kind.Entry = table.Find(entry.Word)
	byWord[entry.Word] = &Definition{meaning, kind}
	definitions = append(definitions, byWord[entry.Word])
}

// Block defines a block.
func Block(entry table.Entry, compile func(*Statement)) {
	entry.Place = model.Block
	Define(entry, Meaning{Compile: compile}, engine.Kind{})
}

// Part defines a part that its parent compiles.
func Part(entry table.Entry) {
	entry.Place = model.Part
	Define(entry, Meaning{}, engine.Kind{})
}

// Unlisted returns a block that is not in the table, such as a script's.
func Unlisted(entry *table.Entry, compile func(*Statement)) *Definition {
	return &Definition{Meaning{Compile: compile}, engine.Kind{Entry: entry}}
}

// Find returns the definition of a word written in any case, or nil.
func Find(word string) *Definition { return byWord[strings.ToLower(word)] }

// Function is one from a script. Each use that it doesn't allow is nil.
type Function struct {
	Block *Definition
	Call  func(s *Statement, call *lang.Call) expr.Value
	Rank  func(s *Statement, at lang.Span) expr.Value // as a discipline
}
