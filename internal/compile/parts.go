// This file holds bodies of parts: plain ones, as in a choose, and those with names of their own, as in a graph.

package compile

import (
	"iter"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// partEntry returns the definition of a statement in a body of parts, or nil after an error.
func (b *Builder) partEntry(parent string, stmt *lang.Statement) *Definition {
	if entry := Find(stmt.Word.Name); entry != nil && slices.Contains(entry.Parents, parent) {
		return entry
	}
	words := table.Select(func(e *table.Entry) bool { return slices.Contains(e.Parents, parent) })
	b.Errorf(stmt.Word.Span, "the body of %s holds only %s%s", parent, readable.List(words), lang.Suggest(strings.ToLower(stmt.Word.Name), words))
	return nil
}

// Parts returns the statements of the body, with their arguments matched.
func (s *Statement) Parts() (parts []*Statement) {
	for _, stmt := range model.StatementsOf(s.Syntax.Body) {
		entry := s.partEntry(s.Entry.Word, stmt)
		if entry != nil {
			parts = s.appendPart(parts, s.NewStatement(stmt, entry))
		}
	}
	return parts
}

func (s *Statement) appendPart(parts []*Statement, part *Statement) []*Statement {
	if !part.match(&s.diagnosis) {
		return parts
	}
	part.outline()
	s.Node.Body = append(s.Node.Body, part.Node)
	return append(parts, part)
}

// DeclareParts adds statements to a symbol's named parts. One that doesn't begin with a name gets none here.
func (b *Builder) DeclareParts(sym *Symbol, statements ...*lang.Statement) {
	if sym.Parts == nil {
		sym.Parts = sym.scope.layer()
		sym.Parts.prefix = sym.Name + "."
	}
	for _, stmt := range statements {
		entry := b.partEntry(sym.Kind, stmt)
		if entry != nil {
			b.in(sym.Parts).declareStatement(stmt, entry)
		}
	}
}

// PeekParts yields the parts that don't begin with a name, for a look at their arguments. Any Symbol that the caller
// gives one is its name from then on.
func (b *Builder) PeekParts(sym *Symbol) iter.Seq[*Statement] {
	return func(yield func(*Statement) bool) {
		for i, d := range sym.Parts.declarations {
			if d.entry.beginsWithName() {
				continue
			}
			part := b.routineIn(sym.Parts, sym.Name).NewStatement(d.syntax, d.entry).peek()
			part.Symbol = d.symbol
			if !yield(part) {
				return
			}
			sym.Parts.declarations[i].symbol = part.Symbol
		}
	}
}

// NamedParts is Parts for those of DeclareParts.
func (s *Statement) NamedParts() (parts []*Statement) {
	inside := s.in(s.Symbol.Parts)
	inside.routine = s.routine
	for _, d := range inside.Scope.declarations {
		if d.symbol == nil {
			parts = s.appendPart(parts, inside.NewStatement(d.syntax, d.entry))
			continue
		}
		s.expand(d.symbol)
		part := s.statementOf(d.symbol)
		// As in task think, exponential(think): a part sees past itself to a param of its name.
		if d.entry.beginsWithName() && s.Scope.Lookup(strings.TrimPrefix(d.symbol.Name, inside.Scope.prefix)).IsParam() {
			part.Scope = part.Scope.layer()
			part.Scope.hidden = d.symbol
		}
		parts = s.appendPart(parts, part)
	}
	return parts
}
