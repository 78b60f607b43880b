// This file holds names: scopes, the symbols in them, and their expansion into arrays and things. A symbol is
// expanded when it is first needed, so a name may be used above its declaration.

package blocks

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/lang"
)

type scope struct {
	parent       *scope
	prefix       string // of the full names of what is declared here
	symbols      map[string]*symbol
	declarations []declaration
	self         int     // the value of self.index, or noIndex
	depth        int     // of instances
	hidden       *symbol // a param's default sees past the param itself
}

const noIndex = -1

// declaration is a statement of a scope, and the symbol that it declares if there is just one.
type declaration struct {
	stmt   *lang.Statement
	entry  *entry
	symbol *symbol
}

func newScope(parent *scope, prefix string) *scope {
	return &scope{parent: parent, prefix: prefix, symbols: map[string]*symbol{}, self: noIndex}
}

// layer returns an empty scope inside sc.
func (sc *scope) layer() *scope {
	return &scope{parent: sc, prefix: sc.prefix, self: sc.self, depth: sc.depth}
}

func (sc *scope) lookup(name string) *symbol {
	var hidden *symbol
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

// names lists what is visible, for suggestions.
func (sc *scope) names(fits func(*symbol) bool) (names []string) {
	for ; sc != nil; sc = sc.parent {
		for name, sym := range sc.symbols {
			if fits == nil || fits(sym) {
				names = append(names, name)
			}
		}
	}
	return names
}

// symbol is what a name stands for in one build.
type symbol struct {
	kind  string // the declaring word; "param" also for the arguments of flows and submodels
	name  string // in full
	span  lang.Span
	stmt  *lang.Statement
	scope *scope // in which its expressions are read

	size     lang.Expr // of an array
	members  []*symbol
	thing    *thing
	inner    *scope // of an instance, or of a thing with named parts
	expanded bool
	busy     bool // being expanded or evaluated; meeting it again is a circle

	binding lang.Expr   // a param stands for this expression, or else for one of the next two
	value   *expr.Value // also caches a constant binding
	ref     *reference
	custom  *custom
}

// custom is a function from a script. Each use that it doesn't allow is nil.
type custom struct {
	block *entry
	call  func(s *site, c *lang.Call) expr.Value
	rank  func(s *site, at lang.Span) expr.Value
}

var reservedNames = []string{"and", "or", "not", "else", "true", "false", "now", "job", "held", "self", "outcome", "end"}

// add declares a name, and returns nil if it may not.
func (c *env) add(name *lang.Name, kind string, stmt *lang.Statement) *symbol {
	if slices.Contains(reservedNames, strings.ToLower(name.Name)) {
		c.Errorf(name.Span, "%q is a reserved word; choose another name", name.Name)
		return nil
	}
	if other := c.scope.symbols[name.Name]; other != nil {
		c.Errorf(name.Span, "%q is already the name of %s at %s; choose another name", name.Name, article(other.kind), other.span)
		return nil
	}
	sym := &symbol{kind: kind, name: c.scope.prefix + name.Name, span: name.Span, stmt: stmt, scope: c.scope}
	if c.scope == c.top.parent && c.top.symbols[name.Name] != nil {
		sym.name = "std." + name.Name
	}
	if c.scope.symbols == nil {
		c.scope.symbols = map[string]*symbol{}
	}
	c.scope.symbols[name.Name] = sym
	return sym
}

// addNamed declares name or name[size].
func (c *env) addNamed(written lang.Expr, e *entry, stmt *lang.Statement) *symbol {
	var size lang.Expr
	if array, ok := written.(*lang.Index); ok {
		written, size = array.Of, array.Index
	}
	name, ok := written.(*lang.Name)
	if !ok {
		c.Errorf(written.Where(), "%s needs a plain name here, as in: %s", e.Word, e.Example)
		return nil
	}
	if size != nil && !e.arrays {
		c.Errorf(size.Where(), "%s can't be an array; put it in a submodel and make an array of instances", article(e.Word))
		size = nil
	}
	sym := c.add(name, e.Word, stmt)
	if sym != nil {
		sym.size = size
	}
	return sym
}

func (c *env) declareAll(statements []*lang.Statement) {
	for _, stmt := range statements {
		e := c.entryOf(stmt, model.Declaration)
		if e == nil {
			continue
		}
		d := declaration{stmt: stmt, entry: e}
		switch {
		case e.topOnly && c.scope.depth > 0:
			c.Errorf(stmt.Word.Span, "%s can't stand in a submodel; move it to the top of the file", e.Word)
			continue
		case e.declare != nil:
			e.declare(c, stmt)
		case len(e.Args) == 0 || e.Args[0].Type != model.NewName:
		case len(stmt.Args) == 0 || stmt.Args[0].Target != nil:
			c.Errorf(stmt.Word.Span, "%s needs a name first, as in: %s", e.Word, e.Example)
			continue
		default:
			if d.symbol = c.addNamed(stmt.Args[0].Value, e, stmt); d.symbol == nil {
				continue
			}
		}
		c.scope.declarations = append(c.scope.declarations, d)
	}
	c.declareMeters(statements)
}

// expand gives a symbol its members, its thing or its inner scope.
func (b *builder) expand(sym *symbol) {
	if sym.expanded || sym.stmt == nil || sym.kind == "param" {
		return
	}
	if sym.busy {
		b.refuse(sym.span, "%q is defined in terms of itself; give it a value that doesn't depend on it", sym.name)
	}
	// Its errors must show, even if a quiet look is the first.
	muted := b.muted
	sym.busy, b.muted = true, 0
	switch e := table[sym.kind]; {
	case sym.size != nil:
		b.expandArray(sym)
	case sym.kind == "instance":
		b.instantiate(sym)
	case e != nil && e.create != nil:
		if b.provide(sym, e); e.open != nil {
			e.open(b, sym)
		}
	}
	sym.busy, sym.expanded, b.muted = false, true, muted
}

func (b *builder) expandArray(sym *symbol) {
	s := b.siteOf(sym)
	size := max(1, s.constantWhole(sym.size, "an array's size", 1, maxArray))
	b.spend(sym.span, 10*size)
	for i := range size {
		member := *sym
		member.name, member.size, member.members, member.busy = fmt.Sprintf("%s[%d]", sym.name, i), nil, nil, false
		member.scope = sym.scope.layer()
		member.scope.self = i
		sym.members = append(sym.members, &member)
	}
	for _, member := range sym.members {
		b.expand(member)
	}
}

// each expands a symbol, and returns its members or else itself.
func (b *builder) each(sym *symbol) []*symbol {
	if b.expand(sym); sym.members != nil {
		return sym.members
	}
	return []*symbol{sym}
}

// siteOf returns a site at a symbol's declaration, without reading the arguments.
func (b *builder) siteOf(sym *symbol) *site {
	c := b.in(sym.scope)
	c.routine = &routine{place: sym.name}
	s := c.newSite(sym.stmt, table[sym.kind])
	s.symbol, s.thing, s.node.Name = sym, sym.thing, sym.name
	return s
}

func (c *env) compileDeclarations() (nodes []*model.Node) {
	for _, d := range c.scope.declarations {
		if d.symbol == nil {
			inner := *c
			inner.routine = &routine{place: c.scope.prefix + d.entry.Word}
			s := inner.newSite(d.stmt, d.entry)
			s.compile()
			nodes = append(nodes, s.node)
			continue
		}
		for _, sym := range c.each(d.symbol) {
			s := c.siteOf(sym)
			s.compile()
			nodes = append(nodes, s.node)
		}
	}
	return nodes
}
