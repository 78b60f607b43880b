// This file resolves references to declared things, such as web[job.host].cpu.

package blocks

import (
	"fmt"
	"slices"

	"pacss/internal/expr"
	"pacss/lang"
)

// reference is a name with its indexes and members. An index that is found in the run leaves several
// candidates, all of one kind. Without any, there was an error.
type reference struct {
	candidates []*symbol
	pick       func() int // nil if there is one
	reads      expr.Reads // of pick
}

func (ref reference) valid() bool { return len(ref.candidates) > 0 }

func (ref reference) kind() string {
	if !ref.valid() {
		return ""
	}
	return ref.candidates[0].kind
}

func (ref reference) isArray() bool { return ref.valid() && ref.candidates[0].members != nil }

// selector yields the thing that a reference means at the moment.
type selector struct {
	fixed      *thing
	candidates []*symbol
	pick       func() int
}

func (ref reference) selector() selector {
	if len(ref.candidates) == 1 && ref.pick == nil {
		return selector{fixed: ref.candidates[0].thing}
	}
	return selector{candidates: ref.candidates, pick: ref.pick}
}

func (sel *selector) get() *thing {
	if sel.fixed != nil {
		return sel.fixed
	}
	return sel.candidates[sel.pick()].thing
}

// unbind follows names of params to the expression that they stand for, and the site at which to read it.
func (s *site) unbind(e lang.Expr) (*site, lang.Expr) {
	for {
		name, ok := e.(*lang.Name)
		if !ok {
			return s, e
		}
		sym := s.scope.lookup(name.Name)
		if sym == nil || sym.binding == nil {
			return s, e
		}
		s, e = s.enter(sym), sym.binding
	}
}

// enter returns the site at which a param's expression is read.
func (s *site) enter(param *symbol) *site {
	s.used[param.span] = true
	s.spend(param.span, 1)
	if s.bound > maxBindingDepth {
		s.refuse(param.span, "%q is defined in terms of itself, or through more than %d other params; give one of them a plain value", param.name, maxBindingDepth)
	}
	inner := *s
	inner.scope = param.scope
	inner.bound++
	return &inner
}

// isUnknown reports whether e is an argument whose value is not known, in a flow or submodel that is only checked.
func (s *site) isUnknown(e lang.Expr) bool {
	in, written := s.unbind(e)
	name, ok := written.(*lang.Name)
	if !ok {
		return false
	}
	sym := in.scope.lookup(name.Name)
	return sym != nil && sym.value != nil && sym.value.Type == expr.Invalid
}

// refer resolves e. kinds, which may be empty, is what the caller is looking for, and only shapes messages.
func (s *site) refer(e lang.Expr, kinds []string) reference {
	s.spend(e.Where(), 1)
	switch e := e.(type) {
	case *lang.Name:
		return s.referName(e, kinds)
	case *lang.Index:
		return s.referIndex(s.refer(e.Of, kinds), e)
	case *lang.Member:
		return s.referMember(s.refer(e.Of, nil), e)
	}
	if len(kinds) == 0 {
		kinds = []string{"declared thing"}
	}
	s.Errorf(e.Where(), "the name of %s belongs here", article(listed(kinds, "or")))
	return reference{}
}

func (s *site) referName(name *lang.Name, kinds []string) reference {
	sym := s.scope.lookup(name.Name)
	switch {
	case sym != nil:
		return s.referSymbol(sym, kinds)
	case len(kinds) == 0:
		s.Unknown(name)
	default:
		hint := lang.Suggest(name.Name, s.scope.names(func(sym *symbol) bool {
			return slices.Contains(kinds, sym.kind) || sym.kind == "param" || sym.kind == "instance"
		}))
		if hint == "" {
			hint = fmt.Sprintf("; declare it, as in: %s %s", kinds[0], name.Name)
		}
		s.Errorf(name.Span, "no %s is named %q%s", listed(kinds, "or"), name.Name, hint)
	}
	return reference{}
}

func (s *site) referSymbol(sym *symbol, kinds []string) reference {
	s.used[sym.span] = true
	switch {
	case sym.ref != nil:
		return *sym.ref
	case sym.value != nil && sym.value.Type == expr.Invalid:
		return reference{}
	case sym.binding != nil && s.enter(sym).namesThing(sym.binding, len(kinds) > 0):
		return s.enter(sym).refer(sym.binding, kinds)
	}
	s.expand(sym)
	return reference{candidates: []*symbol{sym}}
}

// namesThing reports whether e refers to a declared thing, as opposed to being a value such as f.length. A bare
// name that nobody has declared counts if a thing is expected, so that the error shows where it is written.
func (s *site) namesThing(e lang.Expr, expected bool) bool {
	switch e := e.(type) {
	case *lang.Name:
		if expected && s.scope.lookup(e.Name) == nil {
			return true
		}
	case *lang.Index, *lang.Member:
	default:
		return false
	}
	probe := *s
	probe.draws = new(int)
	var ref reference
	return probe.quietly(func() { ref = probe.refer(e, nil) }) && ref.kind() != "param"
}

func (s *site) referIndex(of reference, e *lang.Index) reference {
	index := expr.CompileNumber(e.Index, s)
	if !of.valid() || index.Type == expr.Invalid {
		return reference{}
	}
	if !of.isArray() {
		s.Errorf(e.Of.Where(), "%q is not an array; leave out the index, or declare it as %[1]s[n]", e.Of.Where().Text())
		return reference{}
	}
	smallest := slices.MinFunc(of.candidates, func(a, b *symbol) int { return len(a.members) - len(b.members) })
	if index.Const {
		if i, ok := asWhole(index.Num(), 0, len(smallest.members)-1); ok {
			return s.mapCandidates(of, e.Span, func(array *symbol) *symbol { return array.members[i] })
		}
		if !s.guarded && of.pick == nil {
			s.Errorf(e.Index.Where(), "%s", badIndex(smallest.name, index.Num(), len(smallest.members)))
			return reference{}
		}
	}
	return s.pickMember(of, index, e.Index.Where())
}

func badIndex(array string, index float64, size int) string {
	return fmt.Sprintf("%s has no member %s; its indexes are the whole numbers from 0 to %d", array, expr.Format(index), size-1)
}

func (s *site) pickMember(of reference, index expr.Value, at lang.Span) reference {
	r, number := s.run, index.Num
	memberOf := func(array *symbol) int {
		x := number()
		i, ok := asWhole(x, 0, len(array.members)-1)
		if !ok {
			r.failAt(at, "%s", badIndex(array.name, x, len(array.members)))
		}
		return i
	}
	ref := reference{reads: of.reads}
	ref.reads.Merge(index.Reads)
	if array := of.candidates[0]; of.pick == nil {
		ref.candidates, ref.pick = array.members, func() int { return memberOf(array) }
		return ref
	}
	offsets := make([]int, len(of.candidates))
	for i, array := range of.candidates {
		s.spend(at, len(array.members))
		offsets[i] = len(ref.candidates)
		ref.candidates = append(ref.candidates, array.members...)
	}
	ref.pick = func() int {
		i := of.pick()
		return offsets[i] + memberOf(of.candidates[i])
	}
	return ref
}

func (s *site) mapCandidates(of reference, at lang.Span, next func(*symbol) *symbol) reference {
	s.spend(at, len(of.candidates))
	ref := reference{candidates: make([]*symbol, len(of.candidates)), pick: of.pick, reads: of.reads}
	for i, sym := range of.candidates {
		if ref.candidates[i] = next(sym); ref.candidates[i] == nil {
			return reference{}
		}
	}
	return ref
}

func (s *site) referMember(of reference, e *lang.Member) reference {
	if !of.valid() {
		return of
	}
	owner := e.Of.Where().Text()
	switch first := of.candidates[0]; {
	case of.isArray():
		s.Errorf(e.Of.Where(), "%q is an array; choose a member, as in %[1]s[0].%s", owner, e.Name.Name)
		return reference{}
	case first.inner == nil && first.kind != "instance":
		s.Errorf(e.Name.Span, "%q is %s, which has no part named %q", owner, article(first.kind), e.Name.Name)
		return reference{}
	}
	return s.mapCandidates(of, e.Span, func(instance *symbol) *symbol {
		if instance.inner == nil {
			return nil
		}
		sym := instance.inner.symbols[e.Name.Name]
		if sym == nil {
			own := scope{symbols: instance.inner.symbols}
			s.Errorf(e.Name.Span, "%s has nothing named %q%s", owner, e.Name.Name, lang.Suggest(e.Name.Name, own.names(nil)))
			return nil
		}
		// An argument that is itself found in the run stays a param, to be read as a value.
		if ref := s.referSymbol(sym, nil); ref.pick == nil && ref.valid() {
			return ref.candidates[0]
		}
		return sym
	})
}

// referTo resolves a reference to one thing of the given kinds.
func (s *site) referTo(e lang.Expr, kinds ...string) reference {
	ref := s.refer(e, kinds)
	name := e.Where().Text()
	for _, sym := range ref.candidates {
		switch {
		case !slices.Contains(kinds, sym.kind):
			s.Errorf(e.Where(), "%q is %s, and %s needs %s%s", name, article(sym.kind), s.entry.Word,
				article(listed(kinds, "or")), verbHint(sym.kind))
		case sym.members != nil:
			s.Errorf(e.Where(), "%q is an array; choose a member, as in %[1]s[0] or %[1]s[shortest(%[1]s)]", name)
		case sym.kind != ref.kind():
			s.Errorf(e.Where(), "%q is %s in one instance and %s in another; make them alike", name, article(ref.kind()), article(sym.kind))
		default:
			continue
		}
		return reference{}
	}
	return ref
}

// target resolves an argument that the table describes as a thing.
func (s *site) target(name string) reference { return s.referTo(s.arg(name), s.spec(name).Choices...) }

// verbHint names the blocks that work on a kind of thing.
func verbHint(kind string) string {
	var words []string
	for _, e := range tableOrder {
		if len(e.Args) > 0 && e.Args[0].Positional && slices.Contains(e.Args[0].Choices, kind) {
			words = append(words, e.Word)
		}
	}
	if words == nil {
		return ""
	}
	return fmt.Sprintf("; %s takes %s", article(kind), listed(words, "or"))
}

// fixedThing resolves a reference that may not depend on the run. It returns nil after an error.
func (s *site) fixedThing(e lang.Expr, kinds ...string) *thing {
	ref := s.referTo(e, kinds...)
	if ref.pick != nil {
		s.Errorf(e.Where(), "the index here must be known before the run; use a number or a param")
	}
	if !ref.valid() || ref.pick != nil {
		return nil
	}
	return ref.candidates[0].thing
}
