// Package table describes every statement of the language: its arguments, its help and its traits. Whoever must
// treat some statements differently asks for a trait here, and never lists words. The packages that hold the
// statements fill the table as they are loaded.
package table

import (
	"cmp"
	"slices"
	"strings"

	"pacss/internal/model"
)

// Entry describes a statement.
type Entry struct {
	Word     string
	Place    model.Place
	Parents  []string // of a Part: the words in whose bodies it stands
	Group    string   // a heading for the manual and the palette
	Order    int      // in its group, lowest first; menus number the statements, so it should not hang on the names of files
	Help     string   // one line
	Args     []model.Arg
	Body     model.BodyKind
	Else     bool   // whether it takes an else
	Example  string // one statement
	Traits   Traits
	Verb     string // of a declaration: the block that usually goes to it
	Template string // what the palette adds, if the required arguments won't do; <new> is a fresh name, <a|b> a declared one
}

// Is reports whether the statement has any of the traits. A nil Entry has none.
func (e *Entry) Is(traits Traits) bool { return e != nil && e.Traits&traits != 0 }

var (
	entries []Entry // by group, place and order, and then as added
	byWord  = map[string]*Entry{}
	groups  = []string{"model", "time", "transactions", "resources", "variables", "queues", "external events", "branches",
		"workload", "measurement", "user code", "graphs", "results", "schedules"}
)

// Add puts a statement in the table. It is for init functions.
func Add(e Entry) {
	byWord[e.Word], entries = &e, append(entries, e)
	slices.SortStableFunc(entries, func(a, b Entry) int {
		return cmp.Or(slices.Index(groups, a.Group)-slices.Index(groups, b.Group), int(a.Place)-int(b.Place), a.Order-b.Order)
	})
}

// All returns the table, in the order of the manual.
func All() []Entry { return slices.Clone(entries) }

// Find returns the entry of a word written in any case, or nil.
func Find(word string) *Entry { return byWord[strings.ToLower(word)] }

// Is reports whether a word is that of a statement with any of the traits.
func Is(word string, traits Traits) bool { return Find(word).Is(traits) }

// Words lists the statements with any of the traits.
func Words(traits Traits) []string { return Select(func(e *Entry) bool { return e.Is(traits) }) }

// Select lists the statements that pass a test.
func Select(test func(*Entry) bool) (words []string) {
	for i := range entries {
		if test(&entries[i]) {
			words = append(words, entries[i].Word)
		}
	}
	return words
}

// NewName is the name that a declaration declares.
func NewName(help string) model.Arg { return Required("name", model.NewName, help) }

// Required is a positional argument that must be given.
func Required(name string, kind model.ArgType, help string) model.Arg {
	return model.Arg{Name: name, Type: kind, Positional: true, Required: true, Help: help}
}

// Positional is a positional argument that may be left out.
func Positional(name string, kind model.ArgType, byDefault, help string) model.Arg {
	return model.Arg{Name: name, Type: kind, Positional: true, Default: byDefault, Help: help}
}

// Option is an argument that is written with its name.
func Option(name string, kind model.ArgType, byDefault, help string) model.Arg {
	return model.Arg{Name: name, Type: kind, Default: byDefault, Help: help}
}

// OneOf is a choice whose first word is its default.
func OneOf(name, help string, words ...string) model.Arg {
	return model.Arg{Name: name, Type: model.Choice, Default: words[0], Choices: words, Help: help}
}

// Target names something declared by one of the given words.
func Target(name, help string, words ...string) model.Arg {
	return model.Arg{Name: name, Type: model.Thing, Positional: true, Required: true, Choices: words, Help: help}
}

// Pairs is any number of name=value with the user's names.
func Pairs(name, help string) model.Arg { return Option(name, model.Assignments, "", help) }

// The arguments that many statements share.
var (
	ArrayName = NewName("its name, with [n] for an array")
	Account   = Option("account", model.Name, "", "books the time spent here to this account")
	Patience  = Option("patience", model.Time, "", "the longest wait for the first grant; then else runs, or the transaction is dropped")
	Limit     = Option("limit", model.Number, "", "how many may wait; later comers are refused")
)
