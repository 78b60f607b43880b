// This file resolves references to declarations, such as web[job.host].cpu.

package compile

import (
	"cmp"
	"fmt"
	"slices"

	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// Reference is a name with its indexes and members. An index that is found in the run leaves several
// candidates, all of one kind. Without any, there was an error.
type Reference struct {
	Candidates []*Symbol
	Pick       func() int // nil if there is one
	Reads      expr.Reads // of Pick

	entities []*engine.Entity // those of the candidates, if they are a whole array's
}

// First returns the first candidate, or nil after an error.
func (ref Reference) First() *Symbol {
	if !ref.Valid() {
		return nil
	}
	return ref.Candidates[0]
}

func (ref Reference) Valid() bool   { return len(ref.Candidates) > 0 }
func (ref Reference) IsArray() bool { return ref.Valid() && ref.First().Members != nil }

func (ref Reference) Kind() string {
	if !ref.Valid() {
		return ""
	}
	return ref.First().Kind
}

// Selector returns what finds the entity in the run.
func (ref Reference) Selector() engine.Selector {
	switch {
	case len(ref.Candidates) == 1 && ref.Pick == nil:
		return engine.Selector{Fixed: ref.First().Entity}
	case ref.entities != nil:
		return engine.Selector{Among: ref.entities, Pick: ref.Pick}
	}
	return engine.Selector{Among: entitiesOf(ref.Candidates), Pick: ref.Pick}
}

func entitiesOf(symbols []*Symbol) []*engine.Entity {
	return readable.Each(symbols, func(sym *Symbol) *engine.Entity { return sym.Entity })
}

// Refer resolves e. The kinds, if any, are what the caller is looking for, and only shape messages.
func (s *Statement) Refer(e lang.Expr, kinds ...string) Reference {
	s.Spend(e.Where(), 1)
	switch e := e.(type) {
	case *lang.Name:
		return s.referName(e, kinds)
	case *lang.Index:
		return s.referIndex(s.Refer(e.Of, kinds...), e)
	case *lang.Member:
		return s.referMember(s.Refer(e.Of), e)
	}
	if len(kinds) == 0 {
		kinds = []string{"declared thing"}
	}
	s.Errorf(e.Where(), "the name of %s belongs here", readable.Article(readable.Either(kinds)))
	return Reference{}
}

// TryRefer is Refer without errors or effect on the streams. It reports whether e refers to something declared, as
// opposed to being a value such as f.length.
func (s *Statement) TryRefer(e lang.Expr) (ref Reference, ok bool) {
	switch e.(type) {
	case *lang.Name, *lang.Index, *lang.Member:
		ok = s.Quietly(func() { ref = s.Trial().Refer(e) })
	}
	return ref, ok && !ref.First().IsParam()
}

// NamesDeclaration is the second result of TryRefer.
func (s *Statement) NamesDeclaration(e lang.Expr) bool {
	_, ok := s.TryRefer(e)
	return ok
}

func (s *Statement) referName(name *lang.Name, kinds []string) Reference {
	sym := s.Scope.Lookup(name.Name)
	switch {
	case sym != nil:
		return s.referSymbol(sym, kinds)
	case len(kinds) == 0:
		resolver{s}.Unknown(name)
	default:
		hint := lang.Suggest(name.Name, s.Scope.Names(func(sym *Symbol) bool {
			return slices.Contains(kinds, sym.Kind) || sym.IsParam() || sym.Is(table.Instance)
		}))
		hint = cmp.Or(hint, fmt.Sprintf("; declare it, as in: %s %s", kinds[0], name.Name))
		s.Errorf(name.Span, "no %s is named %q%s", readable.Either(kinds), name.Name, hint)
	}
	return Reference{}
}

func (s *Statement) referSymbol(sym *Symbol, kinds []string) Reference {
	s.used[sym.Span] = true
	switch {
	case sym.ref != nil:
		return *sym.ref
	case sym.isUnknown():
		return Reference{}
	case sym.binding != nil:
		// A bare name that nobody has declared counts if a kind is expected, so that the error shows where it is written.
		name, isBare := sym.binding.(*lang.Name)
		in := s.enter(sym)
		if isBare && len(kinds) > 0 && in.Scope.Lookup(name.Name) == nil || in.NamesDeclaration(sym.binding) {
			return in.Refer(sym.binding, kinds...)
		}
	}
	s.expand(sym)
	return Reference{Candidates: []*Symbol{sym}}
}

func (s *Statement) referIndex(of Reference, e *lang.Index) Reference {
	index := s.NumberOf(e.Index)
	if !of.Valid() || index.Type == expr.Invalid {
		return Reference{}
	}
	if !of.IsArray() {
		s.Errorf(e.Of.Where(), "%q is not an array; leave out the index, or declare it as %[1]s[n]", e.Of.Where().Text())
		return Reference{}
	}
	smallest := slices.MinFunc(of.Candidates, func(a, b *Symbol) int { return len(a.Members) - len(b.Members) })
	if index.Const {
		if i, ok := AsWhole(index.Num(), 0, len(smallest.Members)-1); ok {
			return s.mapCandidates(of, e.Span, func(array *Symbol) *Symbol { return array.Members[i] })
		}
		if !s.guarded && of.Pick == nil {
			s.Errorf(e.Index.Where(), "%s", badIndex(smallest, index.Num()))
			return Reference{}
		}
	}
	return s.pickMember(of, index, e.Index.Where())
}

func badIndex(array *Symbol, index float64) string {
	return fmt.Sprintf("%s has no member %s; its indexes are the whole numbers from 0 to %d", array.Name, expr.Format(index), len(array.Members)-1)
}

func (s *Statement) pickMember(of Reference, index expr.Value, at lang.Span) Reference {
	r, number := s.Run, index.Num
	memberOf := func(array *Symbol) int {
		x := number()
		i, ok := AsWhole(x, 0, len(array.Members)-1)
		if !ok {
			r.FailAt(at, "%s", badIndex(array, x))
		}
		return i
	}
	ref := Reference{Reads: of.Reads}
	ref.Reads.Merge(index.Reads)
	if array := of.First(); of.Pick == nil {
		ref.Candidates, ref.entities, ref.Pick = array.Members, array.entities, func() int { return memberOf(array) }
		return ref
	}
	offsets := make([]int, len(of.Candidates))
	for i, array := range of.Candidates {
		s.Spend(at, len(array.Members))
		offsets[i] = len(ref.Candidates)
		ref.Candidates = append(ref.Candidates, array.Members...)
	}
	ref.Pick = func() int {
		i := of.Pick()
		return offsets[i] + memberOf(of.Candidates[i])
	}
	return ref
}

func (b *Builder) mapCandidates(of Reference, at lang.Span, next func(*Symbol) *Symbol) Reference {
	b.Spend(at, len(of.Candidates))
	ref := Reference{Candidates: make([]*Symbol, len(of.Candidates)), Pick: of.Pick, Reads: of.Reads}
	for i, sym := range of.Candidates {
		ref.Candidates[i] = next(sym)
		if ref.Candidates[i] == nil {
			return Reference{}
		}
	}
	return ref
}

func (s *Statement) referMember(of Reference, e *lang.Member) Reference {
	owner := e.Of.Where().Text()
	switch {
	case !of.Valid():
		return of
	case of.IsArray():
		s.Errorf(e.Of.Where(), "%q is an array; choose a member, as in %[1]s[0].%s", owner, e.Name.Name)
		return Reference{}
	case of.First().Parts == nil && !of.First().Is(table.Instance):
		s.Errorf(e.Name.Span, "%q is %s, which has no part named %q", owner, readable.Article(of.Kind()), e.Name.Name)
		return Reference{}
	}
	return s.mapCandidates(of, e.Span, func(instance *Symbol) *Symbol {
		if instance.Parts == nil {
			return nil
		}
		sym := instance.Parts.symbols[e.Name.Name]
		if sym == nil {
			s.Errorf(e.Name.Span, "%s has nothing named %q%s", owner, e.Name.Name, lang.Suggest(e.Name.Name, instance.Parts.Own().Names(nil)))
			return nil
		}
		ref := s.referSymbol(sym, nil)
		if ref.Pick != nil || !ref.Valid() {
			return sym // an argument that is itself found in the run stays a param, to be read as a value
		}
		return ref.First()
	})
}

// ReferTo resolves a reference to one declaration of the given kinds.
func (s *Statement) ReferTo(e lang.Expr, kinds ...string) Reference {
	ref, name := s.Refer(e, kinds...), e.Where().Text()
	for _, sym := range ref.Candidates {
		switch {
		case !slices.Contains(kinds, sym.Kind):
			s.Errorf(e.Where(), "%q is %s, and %s needs %s%s", name, readable.Article(sym.Kind), s.Entry.Word,
				readable.Article(readable.Either(kinds)), verbHint(sym.Kind))
		case sym.Members != nil:
			s.Errorf(e.Where(), "%q is an array; choose a member, as in %[1]s[0] or %[1]s[shortest(%[1]s)]", name)
		case sym.Kind != ref.Kind():
			s.Errorf(e.Where(), "%q is %s in one instance and %s in another; make them alike", name, readable.Article(ref.Kind()), readable.Article(sym.Kind))
		default:
			continue
		}
		return Reference{}
	}
	return ref
}

// verbHint names the blocks that work on a kind of declaration.
func verbHint(kind string) string {
	words := table.Select(func(e *table.Entry) bool {
		return len(e.Args) > 0 && e.Args[0].Positional && slices.Contains(e.Args[0].Choices, kind)
	})
	if words == nil {
		return ""
	}
	return fmt.Sprintf("; %s takes %s", readable.Article(kind), readable.Either(words))
}

// Target resolves an argument that the table describes as naming a declaration.
func (s *Statement) Target(name string) Reference {
	return s.ReferTo(s.Arg(name), s.spec(name).Choices...)
}

// Fixed resolves a reference that may not depend on the run. It returns nil after an error.
func (s *Statement) Fixed(e lang.Expr, kinds ...string) *Symbol {
	ref := s.ReferTo(e, kinds...)
	if ref.Pick != nil {
		s.Errorf(e.Where(), "the index here must be known before the run; use a number or a param")
		return nil
	}
	return ref.First()
}

// Passed resolves an argument that goes to a flow or a script as a declaration. It is false for a value. A plain var
// is passed as its value, unless the callee needs the var itself.
func (s *Statement) Passed(e lang.Expr, needsVar func() bool) (Reference, bool) {
	ref, ok := s.TryRefer(e)
	if !ok || ref.First().Is(table.Variable) && !ref.IsArray() && !needsVar() {
		return Reference{}, false
	}
	return s.Refer(e), true
}
