// This file holds the last part of a check: what nothing uses, what nothing reaches, and the requirements.

package blocks

import (
	"maps"
	"slices"
	"strings"

	"pacss/lang"
)

func (b *builder) review() {
	if b.top == nil {
		return
	}
	b.attempt(func() {
		if !b.hasUsers && len(b.interacts) > 0 {
			b.problems.Warnf(b.interacts[0], "the model has no generation, so there is no user to interact with, and this does nothing")
		}
		used := maps.Clone(b.used)
		b.checkUnused(b.top, used)
		if !b.problems.HasErrors() {
			b.commit()
			for _, s := range b.requires {
				compileRequirement(s)
			}
		}
		if !b.problems.HasErrors() {
			b.warnOfUnused(b.top)
			for _, file := range b.net.parsed {
				b.warnOfUnreachable(file.Statements)
			}
		}
	})
}

func (sc *scope) inOrder() []*symbol {
	return slices.SortedFunc(maps.Values(sc.symbols), func(a, b *symbol) int { return strings.Compare(a.name, b.name) })
}

// firstInstance returns the scope of an instance, or of an array's first, or nil.
func (sym *symbol) firstInstance() *scope {
	if sym.kind != "instance" {
		return nil
	}
	if len(sym.members) > 0 {
		return sym.members[0].inner
	}
	return sym.inner
}

// checkUnused compiles the flows and submodels that nothing has, for their errors.
func (b *builder) checkUnused(sc *scope, used map[lang.Span]bool) {
	for _, sym := range sc.inOrder() {
		switch {
		case sym.firstInstance() != nil:
			b.checkUnused(sym.firstInstance(), used)
		case used[sym.span] || b.net.library[sym.span.Source]:
		case sym.kind == "flow":
			b.aside(func() { b.checkFlow(sym) })
		case sym.kind == "submodel":
			b.aside(func() { b.checkSubmodel(sym) })
		}
	}
}

// needsUse lists the kinds of declaration that do nothing unless something names them.
var needsUse = []string{
	"param", "var", "facility", "storage", "peripheral", "queue", "semaphore", "flow", "submodel", "interrupt", "svc", "process",
}

func (b *builder) warnOfUnused(sc *scope) {
	for _, sym := range sc.inOrder() {
		if inner := sym.firstInstance(); inner != nil {
			b.warnOfUnused(inner)
		}
		// An imported file may offer more than this model needs, and a script may use anything.
		if b.used[sym.span] || sym.span.Source != b.net.parsed[0].Source || !slices.Contains(needsUse, sym.kind) ||
			b.net.scriptsMention(sym.span.Text()) {
			continue
		}
		b.problems.Warnf(sym.span, "%s %s is never used; use it or remove it", sym.kind, sym.span.Text())
	}
}

func (b *builder) warnOfUnreachable(statements []*lang.Statement) {
	lang.Walk(statements, func(stmt *lang.Statement) bool {
		for _, body := range []*lang.Body{stmt.Body, stmt.Else} {
			for i := 1; body != nil && i < len(body.Statements); i++ {
				if next := body.Statements[i]; next.Label == nil && neverGoesOn(body.Statements[i-1]) {
					b.problems.Warnf(next.Word.Span, "this block is never reached, since nothing gets past the %s before it; remove it or move it",
						strings.ToLower(body.Statements[i-1].Word.Name))
				}
			}
		}
		return true
	})
}

// neverGoesOn reports whether no way through a statement leads to the next.
func neverGoesOn(stmt *lang.Statement) bool {
	switch strings.ToLower(stmt.Word.Name) {
	case "terminate", "drop", "goto", "break":
		return true
	case "loop":
		return !breaks(stmt.Body)
	case "if":
		return neverEnds(stmt.Body) && neverEnds(stmt.Else)
	case "measure":
		return neverEnds(stmt.Body)
	case "choose":
		return stmt.Body != nil && len(stmt.Body.Statements) > 0 &&
			!slices.ContainsFunc(stmt.Body.Statements, func(way *lang.Statement) bool { return !neverEnds(way.Body) })
	}
	return false
}

func neverEnds(body *lang.Body) bool {
	return body != nil && len(body.Statements) > 0 && neverGoesOn(body.Statements[len(body.Statements)-1])
}

// breaks reports whether a loop's body holds a break of its own.
func breaks(body *lang.Body) (found bool) {
	if body == nil {
		return false
	}
	lang.Walk(body.Statements, func(stmt *lang.Statement) bool {
		word := strings.ToLower(stmt.Word.Name)
		found = found || word == "break"
		return word != "loop" && word != "while" && word != "repeat"
	})
	return found
}
