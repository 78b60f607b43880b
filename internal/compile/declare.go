// This file declares names, expands symbols into arrays and entities, and compiles declarations.

package compile

import (
	"fmt"
	"strings"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

// Declare adds a name to the scope, and returns nil if it may not.
func (c *Context) Declare(name *lang.Name, kind string, stmt *lang.Statement) *Symbol {
	if IsReserved(name.Name) {
		c.Errorf(name.Span, "%q is a reserved word; choose another name", name.Name)
		return nil
	}
	if other := c.Scope.symbols[name.Name]; other != nil {
		c.refuseTakenName(name, other)
		return nil
	}
	sym := &Symbol{Kind: kind, Name: c.Scope.prefix + name.Name, Span: name.Span, Syntax: stmt, scope: c.Scope}
	if c.Scope == c.top.parent && c.top.symbols[name.Name] != nil {
		sym.Name = "std." + name.Name
	}
	c.Scope.put(name.Name, sym)
	return sym
}

func (b *Builder) refuseTakenName(name *lang.Name, other *Symbol) {
	b.Errorf(name.Span, "%q is already the name of %s at %s; choose another name", name.Name, readable.Article(other.Kind), other.Span)
}

// DeclareWritten declares name or name[size] for a statement.
func (c *Context) DeclareWritten(written lang.Expr, stmt *lang.Statement) *Symbol {
	entry := table.Find(stmt.Word.Name)
	var size lang.Expr
	if array, ok := written.(*lang.Index); ok {
		written, size = array.Of, array.Index
	}
	name, ok := written.(*lang.Name)
	if !ok {
		c.Errorf(written.Where(), "%s needs a plain name here, as in: %s", entry.Word, entry.Example)
		return nil
	}
	if size != nil && !entry.Is(table.Array) {
		c.Errorf(size.Where(), "%s can't be an array; put it in a submodel and make an array of instances", readable.Article(entry.Word))
		size = nil
	}
	sym := c.Declare(name, entry.Word, stmt)
	if sym != nil {
		sym.size = size
	}
	return sym
}

// DeclareFunction adds a script's function. One from the library goes where the user's names hide it.
func (c *Context) DeclareFunction(name *lang.Name, f *Function) {
	if strings.HasPrefix(name.Span.Source.Name, model.LibraryPrefix) {
		c = c.in(c.top.parent)
	}
	if other := c.Scope.symbols[name.Name]; other != nil && other.Span == name.Span {
		return // two files load it
	}
	sym := c.Declare(name, functionKind, nil)
	if sym != nil {
		sym.Function = f
	}
}

func (c *Context) declareAll(statements []*lang.Statement) {
	for _, stmt := range statements {
		switch entry := c.entryOf(stmt, model.Declaration); {
		case entry == nil:
		case entry.Is(table.TopOnly) && c.Scope.depth > 0:
			c.Errorf(stmt.Word.Span, "%s can't stand in a submodel; move it to the top of the file", entry.Word)
		default:
			c.declareStatement(stmt, entry)
		}
	}
	c.declareMeters(statements)
}

func (c *Context) declareStatement(stmt *lang.Statement, entry *Definition) {
	d := declaration{syntax: stmt, entry: entry}
	switch {
	case entry.Declare != nil:
		entry.Declare(c, stmt)
	case !entry.beginsWithName():
	case len(stmt.Args) == 0 || stmt.Args[0].Target != nil:
		c.Errorf(stmt.Word.Span, "%s needs a name first, as in: %s", entry.Word, entry.Example)
		return
	default:
		d.symbol = c.DeclareWritten(stmt.Args[0].Value, stmt)
		if d.symbol == nil {
			return
		}
	}
	c.Scope.declarations = append(c.Scope.declarations, d)
}

func (d *Definition) beginsWithName() bool { return len(d.Args) > 0 && d.Args[0].Type == model.NewName }

// expand gives a symbol its members, or its entity and parts.
func (b *Builder) expand(sym *Symbol) {
	if sym.expanded || sym.Syntax == nil || sym.IsParam() {
		return
	}
	if sym.busy {
		b.Refuse(sym.Span, "%q is defined in terms of itself; give it a value that doesn't depend on it", sym.Name)
	}
	entry, muted := byWord[sym.Kind], b.muted
	sym.busy, b.muted = true, 0 // its errors must show, even if a quiet look is the first
	if sym.size != nil {
		b.expandArray(sym)
	} else {
		b.provideEntity(sym, entry)
		if entry.Open != nil {
			entry.Open(b, sym)
		}
	}
	sym.busy, sym.expanded, b.muted = false, true, muted
}

func (b *Builder) expandArray(sym *Symbol) {
	size := b.statementOf(sym).ConstantWhole(sym.size, "an array's size", 1, MaxArray)
	b.Spend(sym.Span, 10*size)
	for i := range size {
		member := *sym
		member.Name, member.size, member.Members, member.busy = fmt.Sprintf("%s[%d]", sym.Name, i), nil, nil, false
		member.scope = sym.scope.layer()
		member.scope.self = i
		sym.Members = append(sym.Members, &member)
	}
	for _, member := range sym.Members {
		b.expand(member)
	}
	sym.entities = entitiesOf(sym.Members)
}

// provideEntity finds that of a symbol in the run, or makes it, if its kind has entities.
func (b *Builder) provideEntity(sym *Symbol, entry *Definition) {
	if entry.Create == nil && entry.Visits == nil {
		return
	}
	if len(b.entities) >= maxEntities {
		b.Refuse(sym.Span, "the model declares more than %d things; use smaller arrays", maxEntities)
	}
	b.checkMemory(sym.Span, len(b.entities)+1)
	e, kind := b.Run.Entity(sym.Name), &entry.Kind
	if e != nil && e.Kind != kind && !e.Retired {
		b.Errorf(sym.Span, "%q is %s in the running model, and can't become %s; use another name, or reset",
			sym.Name, readable.Article(e.Kind.Word), readable.Article(kind.Word))
	}
	sym.Entity = e
	if e == nil || e.Kind != kind {
		sym.Entity = &engine.Entity{Name: sym.Name, Span: sym.Span, Kind: kind, Run: b.Run, Changed: new(kernel.Signal)}
		if entry.Create != nil {
			entry.Create(b.statementOf(sym), sym.Entity)
		}
		b.newEntities = append(b.newEntities, sym.Entity)
	}
	b.entities = append(b.entities, sym.Entity)
	b.Configure(func() { sym.Entity.Span, sym.Entity.Retired = sym.Span, false })
}

// Each expands a symbol, and returns its members or else itself.
func (b *Builder) Each(sym *Symbol) []*Symbol {
	b.expand(sym)
	if sym.Members != nil {
		return sym.Members
	}
	return []*Symbol{sym}
}

// statementOf returns a symbol's declaration, whose arguments have yet to be matched.
func (b *Builder) statementOf(sym *Symbol) *Statement {
	s := b.routineIn(sym.scope, sym.Name).NewStatement(sym.Syntax, byWord[sym.Kind])
	s.Symbol, s.Entity, s.Node.Name = sym, sym.Entity, sym.Name
	return s
}

// Peek returns a symbol's declaration for a look at its arguments. Their errors are left for when it is compiled.
func (b *Builder) Peek(sym *Symbol) *Statement { return b.statementOf(sym).peek() }

func (c *Context) compileDeclarations() (nodes []*model.Node) {
	for _, d := range c.Scope.declarations {
		if d.symbol == nil {
			nodes = append(nodes, c.routineIn(c.Scope, c.Scope.prefix+d.entry.Word).NewStatement(d.syntax, d.entry).Compile())
			continue
		}
		for _, sym := range c.Each(d.symbol) {
			nodes = append(nodes, c.statementOf(sym).Compile())
		}
	}
	return nodes
}

// Siblings returns the other statements of this one's word in its scope.
func (s *Statement) Siblings() (others []*lang.Statement) {
	for _, d := range s.Scope.declarations {
		if d.entry == s.Entry && d.syntax != s.Syntax {
			others = append(others, d.syntax)
		}
	}
	return others
}
