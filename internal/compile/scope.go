// This file holds names: scopes, and the symbols in them.

package compile

import (
	"slices"
	"strings"

	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/table"
	"pacss/lang"
)

// Scope holds the names of a file, an instance, a flow's arguments or a graph's parts.
type Scope struct {
	parent       *Scope
	prefix       string // of the full names of what is declared here
	symbols      map[string]*Symbol
	declarations []declaration
	self         int     // the value of self.index, or noIndex
	depth        int     // of instances
	hidden       *Symbol // a param's default sees past the param itself
}

const noIndex = -1

// declaration is a statement of a scope, and the symbol that it declares if there is just one.
type declaration struct {
	syntax *lang.Statement
	entry  *Definition
	symbol *Symbol
}

func newScope(parent *Scope, prefix string) *Scope {
	return &Scope{parent: parent, prefix: prefix, self: noIndex}
}

// layer returns an empty scope inside sc.
func (sc *Scope) layer() *Scope {
	return &Scope{parent: sc, prefix: sc.prefix, self: sc.self, depth: sc.depth}
}

func (sc *Scope) put(name string, sym *Symbol) {
	if sc.symbols == nil {
		sc.symbols = map[string]*Symbol{}
	}
	sc.symbols[name] = sym
}

// With returns a scope inside sc, in which a name means sym.
func (sc *Scope) With(name string, sym *Symbol) *Scope {
	inner := sc.layer()
	inner.put(name, sym)
	return inner
}

// Own returns the names of sc without those around it.
func (sc *Scope) Own() *Scope { return &Scope{symbols: sc.symbols} }

// Name returns the full name of what the scope is inside of.
func (sc *Scope) Name() string { return strings.TrimSuffix(sc.prefix, ".") }

// Index returns the value of self.index for a member of an array.
func (sc *Scope) Index() int { return sc.self }

// Lookup returns what a name means, or nil.
func (sc *Scope) Lookup(name string) *Symbol {
	var hidden *Symbol
	for ; sc != nil; sc = sc.parent {
		if sc.hidden != nil {
			hidden = sc.hidden
		}
		if sym := sc.symbols[name]; sym != nil && sym != hidden {
			return sym
		}
	}
	return nil
}

// Names lists what is visible and passes a test, which may be nil. They are in no order.
func (sc *Scope) Names(fits func(*Symbol) bool) (names []string) {
	for ; sc != nil; sc = sc.parent {
		for name, sym := range sc.symbols {
			if fits == nil || fits(sym) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Symbol is what a name stands for in one build.
type Symbol struct {
	Kind     string // the declaring word, or one of the kinds below
	Name     string // in full
	Span     lang.Span
	Syntax   *lang.Statement
	Function *Function

	// These are set once it has been referred to.
	Entity  *engine.Entity
	Members []*Symbol // of an array
	Parts   *Scope    // of an instance, or of an entity with named parts

	scope    *Scope           // in which its expressions are read
	size     lang.Expr        // of an array
	entities []*engine.Entity // of its members, shared by all that choose among them
	expanded bool
	busy     bool // being expanded; meeting it again is a circle

	binding lang.Expr   // a param stands for this expression, or else for one of the next two
	value   *expr.Value // also caches a constant binding
	ref     *Reference
}

// The kinds of symbol that are no entities.
const (
	ParamKind    = "param" // a name for an expression; also the arguments of flows and submodels
	functionKind = "function"
)

// Is reports whether the statement that declares it has any of the traits. Like the next two, it is false of nil.
func (sym *Symbol) Is(traits table.Traits) bool { return sym != nil && table.Is(sym.Kind, traits) }

func (sym *Symbol) IsParam() bool    { return sym != nil && sym.Kind == ParamKind }
func (sym *Symbol) IsFunction() bool { return sym != nil && sym.Function != nil }

// IsBlock reports whether it is a script's function that stands as a statement.
func (sym *Symbol) IsBlock() bool { return sym.IsFunction() && sym.Function.Block != nil }

// isUnknown reports whether it is an argument of a flow or submodel that is only checked.
func (sym *Symbol) isUnknown() bool {
	return sym != nil && sym.value != nil && sym.value.Type == expr.Invalid
}

// IsReserved reports whether nothing may be declared by a name.
func IsReserved(name string) bool {
	reserved := []string{"and", "or", "not", "else", "true", "false", "now", "job", "held", "self", "outcome", "end"}
	return slices.Contains(reserved, strings.ToLower(name))
}
