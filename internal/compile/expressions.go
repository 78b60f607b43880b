// This file gives the names in expressions their values.

package compile

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/kernel"
	"pacss/lang"
)

// ValueOf compiles an expression where the statement stands.
func (s *Statement) ValueOf(e lang.Expr) expr.Value { return expr.Compile(e, resolver{s}) }

// NumberOf is ValueOf for what must be a number.
func (s *Statement) NumberOf(e lang.Expr) expr.Value { return expr.CompileNumber(e, resolver{s}) }

func (s *Statement) tryValue(e lang.Expr) (v expr.Value, ok bool) {
	ok = s.Quietly(func() { v = s.ValueOf(e) })
	return v, ok
}

// Reading returns a number that is read in the run.
func Reading(number func() float64, reads expr.Reads) expr.Value {
	return expr.Value{Type: expr.Number, Num: number, Reads: reads}
}

// ReadingText returns a text that is read in the run.
func ReadingText(text func() string, reads expr.Reads) expr.Value {
	return expr.Value{Type: expr.Text, Num: func() float64 { return 0 }, Str: text, Reads: reads}
}

// StateOf returns what reading the state of a reference depends on.
func (s *Statement) StateOf(ref Reference) expr.Reads {
	reads := expr.Reads{State: true}
	if s.watching {
		s.Spend(s.Syntax.Span, len(ref.Candidates))
		reads.Signals = readable.Each(ref.Candidates, func(sym *Symbol) *kernel.Signal { return sym.Entity.Changed })
	}
	reads.Merge(ref.Reads)
	return reads
}

// resolver is a statement as an expr.Scope.
type resolver struct{ *Statement }

func (s resolver) Resolve(e lang.Expr) (expr.Value, bool) {
	if s.metric != nil {
		if read, ok := s.metric(e); ok {
			return Reading(read, expr.Reads{State: true}), true
		}
	}
	switch e := e.(type) {
	case *lang.Name:
		return s.resolveName(e)
	case *lang.Member:
		return s.resolveMember(e), true
	case *lang.Index:
		in, bound := s.Statement.Unbind(e.Of)
		if list, ok := bound.(*lang.List); ok && in != s.Statement {
			return s.itemOf(in, list, e), true
		}
	}
	return s.read(s.Refer(e), e), true
}

func (s resolver) resolveName(name *lang.Name) (expr.Value, bool) {
	r := s.Run
	switch word := strings.ToLower(name.Name); word {
	case "now":
		return Reading(func() float64 { return r.Since(0) }, expr.Reads{Now: true}), true
	case "outcome":
		if !s.NeedUnit(name) {
			return expr.Failed(), true
		}
		return ReadingText(func() string { return r.Asking().Outcome() }, expr.Reads{Job: true}), true
	case "job", "held", "self":
		s.Errorf(name.Span, "%s needs an attribute after a dot, as in %[1]s.index", word)
		return expr.Failed(), true
	}
	sym := s.Scope.Lookup(name.Name)
	switch {
	case sym == nil:
		return expr.Value{}, false
	case sym.IsParam() && sym.ref == nil:
		return s.paramValue(sym), true
	}
	return s.read(s.referSymbol(sym, nil), name), true
}

// read returns the value of the var or param that a reference means.
func (s resolver) read(ref Reference, e lang.Expr) expr.Value {
	name, entry := e.Where().Text(), byWord[ref.Kind()]
	switch {
	case !ref.Valid():
	case ref.IsArray():
		s.Errorf(e.Where(), "%q is an array; choose a member, as in %[1]s[0]", name)
	case ref.First().IsParam():
		return s.oneOf(readable.Each(ref.Candidates, s.paramValue), ref.Pick, ref.Reads, e.Where())
	case ref.First().IsFunction():
		s.Errorf(e.Where(), "%q is a function; call it, as in %[1]s(x)", name)
	case entry.Value != nil:
		return entry.Value(s.Statement, ref)
	case entry.Properties != nil:
		s.Errorf(e.Where(), "%q is %s, not a value; read its %s after a dot", name, readable.Article(entry.Word), entry.listProperties())
	default:
		s.Errorf(e.Where(), "%q is %s, not a value", name, readable.Article(entry.Word))
	}
	return expr.Failed()
}

func (d *Definition) listProperties() string {
	return readable.Either(slices.Sorted(maps.Keys(d.Properties)))
}

// oneOf is the value that pick chooses in the run.
func (s resolver) oneOf(values []expr.Value, pick func() int, reads expr.Reads, at lang.Span) expr.Value {
	if pick == nil {
		return values[0]
	}
	for _, v := range values {
		if v.Type == expr.Invalid {
			return v
		}
		if v.Type != values[0].Type {
			s.Errorf(at, "this is a number for one index and a text for another; make them alike")
			return expr.Failed()
		}
		reads.Merge(v.Reads)
	}
	if values[0].Type == expr.Text {
		return ReadingText(func() string { return values[pick()].Str() }, reads)
	}
	return Reading(func() float64 { return values[pick()].Num() }, reads)
}

// itemOf indexes a param that is a list, whose items are read at the statement in.
func (s resolver) itemOf(in *Statement, list *lang.List, e *lang.Index) expr.Value {
	index := s.NumberOf(e.Index)
	if len(list.Items) == 0 {
		s.Errorf(e.Of.Where(), "this list is empty; give it items")
		return expr.Failed()
	}
	pick := s.whole(index, e.Index.Where(), "the index", 0, len(list.Items)-1)
	if index.Const {
		if i, ok := AsWhole(index.Num(), 0, len(list.Items)-1); ok {
			return in.ValueOf(list.Items[i])
		}
	}
	s.Spend(e.Span, 4*len(list.Items))
	return s.oneOf(readable.Each(list.Items, in.ValueOf), pick, index.Reads, e.Span)
}

func (s resolver) resolveMember(e *lang.Member) expr.Value {
	if of, ok := e.Of.(*lang.Name); ok {
		switch strings.ToLower(of.Name) {
		case "job":
			return s.readJob(e)
		case "held":
			return s.readHeld(e)
		case "self":
			return s.readSelf(e)
		}
	}
	of := s.Refer(e.Of)
	entry := byWord[of.Kind()]
	if entry == nil || entry.Properties == nil || of.IsArray() || of.First().Parts != nil && of.First().Parts.symbols[e.Name.Name] != nil {
		return s.read(s.referMember(of, e), e)
	}
	property := entry.Properties[strings.ToLower(e.Name.Name)]
	if property == nil {
		s.Errorf(e.Name.Span, "%s has no state named %q; an expression can read its %s", readable.Article(entry.Word), e.Name.Name, entry.listProperties())
		return expr.Failed()
	}
	if slices.ContainsFunc(of.Candidates, func(sym *Symbol) bool { return sym.Kind != entry.Word }) {
		s.Errorf(e.Of.Where(), "this is not %s in every instance; make them alike", readable.Article(entry.Word))
		return expr.Failed()
	}
	which := of.Selector()
	return Reading(func() float64 { return property(which.Get()) }, s.StateOf(of))
}

func (s resolver) readSelf(e *lang.Member) expr.Value {
	r := s.Run
	switch {
	case !strings.EqualFold(e.Name.Name, "index"):
		s.Errorf(e.Name.Span, "self has only an index; write self.index")
	case s.unit != nil && s.bound == 0:
		return Reading(func() float64 { return float64(r.Asking().UnitIndex()) }, expr.Reads{Job: true})
	case s.Scope.self != noIndex:
		return expr.Constant(float64(s.Scope.self))
	default:
		s.Errorf(e.Span, "self.index is the number of an activator's unit, an instance or an array's member, and this stands in none; for a forked child write job.index")
	}
	return expr.Failed()
}

func (s resolver) Unknown(name *lang.Name) {
	hint := lang.Suggest(name.Name, s.Scope.Names(nil))
	switch {
	case s.Net.Attributes[name.Name].Assigned:
		hint = "; for the attribute write job." + name.Name
	case hint == "":
		hint = "; declare it with param or var, or put a text in quotes"
	}
	s.Errorf(name.Span, "nothing is named %q%s", name.Name, hint)
}

func (s resolver) Call(c *lang.Call) (expr.Value, bool) {
	switch sym := s.Scope.Lookup(c.Function.Name); {
	case sym.IsBlock():
		s.Errorf(c.Function.Span, "%q is a block, since its first parameter is ctx; write it as a statement", c.Function.Name)
		return expr.Failed(), true
	case sym.IsFunction():
		s.used[sym.Span] = true
		return sym.Function.Call(s.Statement, c), true
	case strings.EqualFold(c.Function.Name, "shortest"):
		return s.shortest(c), true
	case isRecent(c):
		return s.readRecent(c), true
	case isOverTime(c):
		return s.readOverTime(c), true
	}
	return s.countedDraw(c)
}

func (s resolver) shortest(c *lang.Call) expr.Value {
	const usage = "shortest takes one array of facilities, storages, peripherals, queues or semaphores"
	if len(c.Args) != 1 {
		s.Errorf(c.Span, usage)
		return expr.Failed()
	}
	arrays := s.Refer(c.Args[0])
	if !arrays.Valid() {
		return expr.Failed()
	}
	entry, all := byWord[arrays.Kind()], Reference{Reads: arrays.Reads}
	for _, array := range arrays.Candidates {
		if array.Members == nil || array.Kind != entry.Word || entry.Properties["length"] == nil {
			s.Errorf(c.Args[0].Where(), usage)
			return expr.Failed()
		}
		if s.watching {
			all.Candidates = append(all.Candidates, array.Members...)
		}
	}
	length := entry.Properties["length"]
	return Reading(func() float64 {
		members := arrays.Candidates[0].entities
		if arrays.Pick != nil {
			members = arrays.Candidates[arrays.Pick()].entities
		}
		best, least := 0, length(members[0])
		for i := 1; i < len(members) && least > 0; i++ {
			if n := length(members[i]); n < least {
				best, least = i, n
			}
		}
		return float64(best)
	}, s.StateOf(all))
}

// Stream returns that of the statement's next place that draws.
func (s resolver) Stream(*lang.Call) *random.Stream {
	*s.draws++
	s.Spend(s.Syntax.Span, 10)
	return s.StreamFor(strconv.Itoa(*s.draws))
}

func (s resolver) Unbind(e lang.Expr) (expr.Scope, lang.Expr) {
	in, bound := s.Statement.Unbind(e)
	return resolver{in}, bound
}

func (s resolver) Fail(at lang.Span, format string, args ...any) { s.Run.FailAt(at, format, args...) }
func (s resolver) FunctionNames() []string {
	return append(s.Scope.Names((*Symbol).IsFunction), "shortest")
}
