// This file holds the last part of a check: what nothing uses, and what nothing reaches.

package compile

import (
	"maps"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/table"
	"pacss/lang"
)

func (b *Builder) review() {
	b.attempt(func() {
		b.checkUnused(b.top, maps.Clone(b.used))
		if b.problems.HasErrors() {
			return
		}
		b.commit()
		for _, step := range b.afterCheck {
			step()
		}
		b.orderDerived()
		b.checkOverTime()
		b.warnOfUnused(b.top)
		b.Net.Walk(b.warnOfUnreachable)
	})
}

func (sc *Scope) inOrder() []*Symbol {
	return slices.SortedFunc(maps.Values(sc.symbols), func(a, b *Symbol) int { return strings.Compare(a.Name, b.Name) })
}

// firstInstance returns the scope of an instance, or of an array's first, or nil.
func (sym *Symbol) firstInstance() *Scope {
	switch {
	case !sym.Is(table.Instance):
		return nil
	case len(sym.Members) > 0:
		return sym.Members[0].Parts
	}
	return sym.Parts
}

// checkUnused compiles the flows and submodels that nothing has, for their errors.
func (b *Builder) checkUnused(sc *Scope, used map[lang.Span]bool) {
	for _, sym := range sc.inOrder() {
		switch entry := byWord[sym.Kind]; {
		case sym.firstInstance() != nil:
			b.checkUnused(sym.firstInstance(), used)
		case entry != nil && entry.Check != nil && !used[sym.Span] && !b.Net.library[sym.Span.Source]:
			saved := *b
			b.flows, b.Owned, b.unused = flowTable{}, new(owned.Store), true
			entry.Check(b, sym)
			saved.diagnosis = b.diagnosis
			*b = saved
		}
	}
}

func (b *Builder) warnOfUnused(sc *Scope) {
	for _, sym := range sc.inOrder() {
		if inner := sym.firstInstance(); inner != nil {
			b.warnOfUnused(inner)
		}
		// An imported file may offer more than this model needs, and a script may use anything.
		if sym.Is(table.Passive) && !b.used[sym.Span] && sym.Span.Source == b.Net.Home() && !b.Net.Foreign[sym.Span.Text()] {
			b.Warnf(sym.Span, "%s %s is never used; use it or remove it", sym.Kind, sym.Span.Text())
		}
	}
}

func (b *Builder) warnOfUnreachable(stmt *lang.Statement) {
	for _, body := range [][]*lang.Statement{model.StatementsOf(stmt.Body), model.StatementsOf(stmt.Else)} {
		for i := 1; i < len(body); i++ {
			if body[i].Label == nil && neverGoesOn(body[i-1]) {
				b.Warnf(body[i].Word.Span, "this block is never reached, since nothing gets past the %s before it; remove it or move it",
					strings.ToLower(body[i-1].Word.Name))
			}
		}
	}
}

// neverGoesOn reports whether no way through a statement leads to the next.
func neverGoesOn(stmt *lang.Statement) bool {
	switch entry, body := table.Find(stmt.Word.Name), model.StatementsOf(stmt.Body); {
	case entry.Is(table.Endless):
		return !breaks(body)
	case entry.Is(table.Exhaustive):
		return len(body) > 0 && !slices.ContainsFunc(body, func(way *lang.Statement) bool { return !neverEnds(way.Body) })
	case entry.Is(table.Branches) && entry.Else:
		return neverEnds(stmt.Body) && neverEnds(stmt.Else)
	case entry.Is(table.Meter):
		return neverEnds(stmt.Body)
	default:
		return entry.Is(table.Leaves)
	}
}

func neverEnds(body *lang.Body) bool {
	return body != nil && len(body.Statements) > 0 && neverGoesOn(body.Statements[len(body.Statements)-1])
}

// breaks reports whether a loop's body holds a break of its own.
func breaks(body []*lang.Statement) (found bool) {
	lang.Walk(body, func(stmt *lang.Statement) bool {
		found = found || table.Is(stmt.Word.Name, table.Breaks)
		return !table.Is(stmt.Word.Name, table.Loops)
	})
	return found
}
