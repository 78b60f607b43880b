// This file holds meters: the names that measuring blocks feed, which need no declaration.

package compile

import (
	"strings"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// declareMeters declares them in the scope of the declarations in whose bodies they stand.
func (c *Context) declareMeters(statements []*lang.Statement) {
	lang.Walk(statements, func(stmt *lang.Statement) bool {
		entry := table.Find(stmt.Word.Name)
		if entry.Is(table.Meter) && len(stmt.Args) > 0 && stmt.Args[0].Target == nil {
			if name, ok := stmt.Args[0].Value.(*lang.Name); ok && c.Scope.symbols[name.Name] == nil {
				c.Quietly(func() { c.Declare(name, strings.ToLower(stmt.Word.Name), stmt) })
			}
		}
		return entry == nil || entry.Body != model.Declarations
	})
}

// Meter returns the entity that a measuring block feeds by that name, or nil after an error.
func (s *Statement) Meter(block *Definition, written lang.Expr) *engine.Entity {
	in, bare := s.Unbind(written)
	name, ok := bare.(*lang.Name)
	if text, quoted := bare.(*lang.Text); quoted {
		name, ok = &lang.Name{Span: text.Span, Name: text.Value}, isPlainName(text.Value)
	}
	if !ok {
		s.Errorf(written.Where(), "%s needs a plain name, as in: %s", block.Word, block.Example)
		return nil
	}
	sym := in.Scope.Lookup(name.Name)
	if sym == nil { // it came as an argument, from a script or from the prompt
		home := in.Scope
		for home.parent != nil && home.declarations == nil && home != s.top {
			home = home.parent
		}
		sym = s.in(home).Declare(name, block.Word, s.Syntax)
	}
	switch {
	case sym == nil || s.IsUnknown(written):
		return nil
	case !sym.Is(table.Meter) || !block.sharesMetersWith(byWord[sym.Kind]):
		s.refuseTakenName(name, sym)
		return nil
	}
	s.expand(sym)
	return sym.Entity
}

// sharesMetersWith reports whether two blocks can feed one name, as they can if neither keeps state of its own there.
func (d *Definition) sharesMetersWith(other *Definition) bool {
	return d == other || d.Create == nil && other.Create == nil
}

func isPlainName(text string) bool {
	e, _ := lang.ParseExpr("", text)
	name, ok := e.(*lang.Name)
	return ok && name.Name == text
}
