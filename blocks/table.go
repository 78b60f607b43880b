// This file holds the table of declarations and blocks. Each entry stands beside the function that compiles it.

package blocks

import (
	"cmp"
	"slices"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/lang"
)

// entry is a statement of the language: its description, and what gives it meaning.
type entry struct {
	model.Entry

	// compile turns the statement into ops if it is a block, and into steps of setting up the run if it is a
	// declaration. A declaration is compiled once for each member of its array.
	compile func(s *site)

	// The rest is for declarations.
	read       func(n *network, stmt *lang.Statement) // reads the files that it names, before anything is compiled
	declare    func(c *env, stmt *lang.Statement)     // puts its names in scope, if not simply its first argument
	create     func(s *site, th *thing)               // gives a new thing its state, without touching the run
	open       func(b *builder, sym *symbol)          // declares its named parts
	arrays     bool                                   // whether name[n] is allowed
	topOnly    bool                                   // not in a submodel
	properties map[string]func(*thing) float64        // what expressions may read
	metrics    func(r *run, th *thing)                // registers a new thing's statistics
	visits     func(*stats.Registry, stats.Owner, *cell)
	describe   func(*thing, *model.ThingState)
	inject     func(r *run, th *thing)
	retire     func(th *thing) // an edit has removed it from the model
}

// table is filled by init functions, since the functions that it names read it.
var (
	table      = map[string]*entry{}
	tableOrder []*entry
)

func define(entries ...entry) {
	for i := range entries {
		table[entries[i].Word] = &entries[i]
		tableOrder = append(tableOrder, &entries[i])
	}
}

var groupOrder = []string{
	"model", "time", "transactions", "resources", "variables", "queues", "external events", "branches", "workload",
	"measurement", "user code", "graphs",
}

// Table describes every declaration and block. It serves the project's own tools; the types are internal.
func Table() []model.Entry {
	entries := make([]model.Entry, len(tableOrder))
	for i, e := range tableOrder {
		entries[i] = e.Entry
	}
	slices.SortStableFunc(entries, func(a, b model.Entry) int {
		return cmp.Or(slices.Index(groupOrder, a.Group)-slices.Index(groupOrder, b.Group), int(a.Place)-int(b.Place))
	})
	return entries
}

func wordsOf(place model.Place) []string {
	var words []string
	for _, e := range tableOrder {
		if e.Place == place {
			words = append(words, e.Word)
		}
	}
	return words
}

// The constructors below keep the entries short.

func newName(help string) model.Arg {
	return model.Arg{Name: "name", Type: model.NewName, Positional: true, Required: true, Help: help}
}

func required(name string, kind model.ArgType, help string) model.Arg {
	return model.Arg{Name: name, Type: kind, Positional: true, Required: true, Help: help}
}

func positional(name string, kind model.ArgType, byDefault, help string) model.Arg {
	return model.Arg{Name: name, Type: kind, Positional: true, Default: byDefault, Help: help}
}

func option(name string, kind model.ArgType, byDefault, help string) model.Arg {
	return model.Arg{Name: name, Type: kind, Default: byDefault, Help: help}
}

// oneOf is an option whose first word is its default.
func oneOf(name, help string, words ...string) model.Arg {
	return model.Arg{Name: name, Type: model.Choice, Default: words[0], Choices: words, Help: help}
}

func target(name, help string, kinds ...string) model.Arg {
	return model.Arg{Name: name, Type: model.Thing, Positional: true, Required: true, Choices: kinds, Help: help}
}

func assignments(name, help string) model.Arg {
	return model.Arg{Name: name, Type: model.Assignments, Help: help}
}

var (
	accountArg  = option("account", model.Name, "", "books the time spent here to this account")
	patienceArg = option("patience", model.Time, "", "the longest wait for the first grant; then else runs, or the transaction is dropped")
	limitArg    = option("limit", model.Number, "", "how many may wait; later comers are refused")
)
