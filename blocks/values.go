// This file gives the names in expressions their values: it makes a site an expr.Scope.

package blocks

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/random"
	"pacss/lang"
)

func reading(number func() float64, reads expr.Reads) expr.Value {
	return expr.Value{Type: expr.Number, Num: number, Reads: reads}
}

func readingText(text func() string, reads expr.Reads) expr.Value {
	return expr.Value{Type: expr.Text, Num: func() float64 { return 0 }, Str: text, Reads: reads}
}

// Resolve implements expr.Scope.
func (s *site) Resolve(e lang.Expr) (expr.Value, bool) {
	if s.metric != nil {
		if read, ok := s.metric(e); ok {
			return reading(read, expr.Reads{State: true}), true
		}
	}
	switch e := e.(type) {
	case *lang.Name:
		return s.resolveName(e)
	case *lang.Member:
		return s.resolveMember(e), true
	case *lang.Index:
		if in, list := s.unbind(e.Of); in != s {
			if list, ok := list.(*lang.List); ok {
				return s.itemOf(in, list, e), true
			}
		}
	}
	return s.valueOf(s.refer(e, nil), e), true
}

func (s *site) resolveName(name *lang.Name) (expr.Value, bool) {
	r := s.run
	switch word := strings.ToLower(name.Name); word {
	case "now":
		return reading(func() float64 { return r.seconds(r.clock.Now()) }, expr.Reads{Now: true}), true
	case "outcome":
		if !s.needUnit(name.Span, "outcome") {
			return expr.Failed(), true
		}
		return readingText(func() string { return r.asking().more.worker.outcome }, expr.Reads{Job: true}), true
	case "job", "held", "self":
		s.Errorf(name.Span, "%s needs an attribute after a dot, as in %[1]s.index", word)
		return expr.Failed(), true
	}
	sym := s.scope.lookup(name.Name)
	switch {
	case sym == nil:
		return expr.Value{}, false
	case sym.kind == "param" && sym.ref == nil:
		return s.paramValue(sym), true
	}
	return s.valueOf(s.referSymbol(sym, nil), name), true
}

func (s *site) paramValue(param *symbol) expr.Value {
	s.used[param.span] = true
	if param.value != nil {
		return *param.value
	}
	v := expr.Compile(param.binding, s.enter(param))
	if v.Const && v.Type != expr.Invalid {
		param.value = &v
	}
	return v
}

// valueOf reads the var or param that a reference means.
func (s *site) valueOf(ref reference, e lang.Expr) expr.Value {
	name := e.Where().Text()
	switch kind := ref.kind(); {
	case kind == "":
	case ref.isArray():
		s.Errorf(e.Where(), "%q is an array; choose a member, as in %[1]s[0]", name)
	case kind == "var":
		return s.readVariable(ref)
	case kind == "param":
		values := make([]expr.Value, len(ref.candidates))
		for i, param := range ref.candidates {
			values[i] = s.paramValue(param)
		}
		return s.oneOfValues(values, ref.pick, ref.reads, e.Where())
	case ref.candidates[0].custom != nil:
		s.Errorf(e.Where(), "%q is a function; call it, as in %[1]s(x)", name)
	case table[kind] != nil && table[kind].properties != nil:
		s.Errorf(e.Where(), "%q is %s, not a value; read its %s after a dot", name, article(kind), propertiesOf(kind))
	default:
		s.Errorf(e.Where(), "%q is %s, not a value", name, article(kind))
	}
	return expr.Failed()
}

// oneOfValues is the value that pick chooses in the run.
func (s *site) oneOfValues(values []expr.Value, pick func() int, reads expr.Reads, at lang.Span) expr.Value {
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
		return readingText(func() string { return values[pick()].Str() }, reads)
	}
	return reading(func() float64 { return values[pick()].Num() }, reads)
}

// itemOf indexes a param that is a list, whose items are read at the site in.
func (s *site) itemOf(in *site, list *lang.List, e *lang.Index) expr.Value {
	index := expr.CompileNumber(e.Index, s)
	if len(list.Items) == 0 {
		s.Errorf(e.Of.Where(), "this list is empty; give it items")
		return expr.Failed()
	}
	pick := s.whole(index, e.Index.Where(), "the index", 0, len(list.Items)-1)
	if index.Const {
		if i, ok := asWhole(index.Num(), 0, len(list.Items)-1); ok {
			return expr.Compile(list.Items[i], in)
		}
	}
	s.spend(e.Span, 4*len(list.Items))
	values := make([]expr.Value, len(list.Items))
	for i, item := range list.Items {
		values[i] = expr.Compile(item, in)
	}
	return s.oneOfValues(values, pick, index.Reads, e.Span)
}

func propertiesOf(kind string) string {
	return listed(slices.Sorted(maps.Keys(table[kind].properties)), "or")
}

func (s *site) resolveMember(e *lang.Member) expr.Value {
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
	of := s.refer(e.Of, nil)
	kind := table[of.kind()]
	if kind == nil || kind.properties == nil || of.isArray() ||
		of.candidates[0].inner != nil && of.candidates[0].inner.symbols[e.Name.Name] != nil {
		return s.valueOf(s.referMember(of, e), e)
	}
	read := kind.properties[strings.ToLower(e.Name.Name)]
	if read == nil {
		s.Errorf(e.Name.Span, "%s has no state named %q; an expression can read its %s", article(kind.Word), e.Name.Name, propertiesOf(kind.Word))
		return expr.Failed()
	}
	if slices.ContainsFunc(of.candidates, func(sym *symbol) bool { return sym.kind != kind.Word }) {
		s.Errorf(e.Of.Where(), "this is not %s in every instance; make them alike", article(kind.Word))
		return expr.Failed()
	}
	which := of.selector()
	return reading(func() float64 { return read(which.get()) }, s.stateOf(of))
}

// stateOf returns what reading the state of a reference depends on.
func (s *site) stateOf(ref reference) expr.Reads {
	reads := expr.Reads{State: true}
	if s.watching {
		s.spend(s.stmt.Span, len(ref.candidates))
		for _, sym := range ref.candidates {
			reads.Signals = append(reads.Signals, sym.thing.changed)
		}
	}
	reads.Merge(ref.reads)
	return reads
}

func (s *site) readSelf(e *lang.Member) expr.Value {
	r := s.run
	switch {
	case !strings.EqualFold(e.Name.Name, "index"):
		s.Errorf(e.Name.Span, "self has only an index; write self.index")
	case s.unit != nil && s.bound == 0:
		return reading(func() float64 { return float64(r.askingUnit().index) }, expr.Reads{Job: true})
	case s.scope.self != noIndex:
		return expr.Constant(float64(s.scope.self))
	default:
		s.Errorf(e.Span, "self.index is the number of an activator's unit, an instance or an array's member, and this stands in none; for a forked child write job.index")
	}
	return expr.Failed()
}

// Unknown implements expr.Scope.
func (s *site) Unknown(name *lang.Name) {
	hint := lang.Suggest(name.Name, s.scope.names(nil))
	switch {
	case s.net.assigned[name.Name]:
		hint = "; for the attribute write job." + name.Name
	case hint == "":
		hint = "; declare it with param or var, or put a text in quotes"
	}
	s.Errorf(name.Span, "nothing is named %q%s", name.Name, hint)
}

// Call implements expr.Scope.
func (s *site) Call(c *lang.Call) (expr.Value, bool) {
	if sym := s.scope.lookup(c.Function.Name); sym != nil && sym.custom != nil {
		s.used[sym.span] = true
		if sym.custom.call == nil {
			s.Errorf(c.Function.Span, "%q is a block, since its first parameter is ctx; write it as a statement", c.Function.Name)
			return expr.Failed(), true
		}
		return sym.custom.call(s, c), true
	}
	if strings.EqualFold(c.Function.Name, "shortest") {
		return s.shortest(c), true
	}
	return expr.Value{}, false
}

func (s *site) shortest(c *lang.Call) expr.Value {
	const usage = "shortest takes one array of facilities, storages, peripherals, queues or semaphores"
	if len(c.Args) != 1 {
		s.Errorf(c.Span, usage)
		return expr.Failed()
	}
	arrays := s.refer(c.Args[0], nil)
	if !arrays.valid() {
		return expr.Failed()
	}
	kind := table[arrays.kind()]
	all := reference{reads: arrays.reads}
	for _, array := range arrays.candidates {
		if array.members == nil || array.kind != kind.Word || kind.properties["length"] == nil {
			s.Errorf(c.Args[0].Where(), usage)
			return expr.Failed()
		}
		if s.watching {
			all.candidates = append(all.candidates, array.members...)
		}
	}
	length := kind.properties["length"]
	return reading(func() float64 {
		members := arrays.candidates[0].members
		if arrays.pick != nil {
			members = arrays.candidates[arrays.pick()].members
		}
		best, least := 0, length(members[0].thing)
		for i := 1; i < len(members) && least > 0; i++ {
			if n := length(members[i].thing); n < least {
				best, least = i, n
			}
		}
		return float64(best)
	}, s.stateOf(all))
}

// Stream implements expr.Scope.
func (s *site) Stream(*lang.Call) *random.Stream { return s.stream() }

// stream returns the stream of the statement's next place that draws.
func (s *site) stream() *random.Stream {
	*s.draws++
	s.spend(s.stmt.Span, 10)
	return s.run.stream(fmt.Sprintf("%s/%d/%d", s.routine.place, s.ordinal, *s.draws))
}

// streamFor returns a stream for the draws that a statement makes without a distribution being written.
func (s *site) streamFor(purpose string) *random.Stream {
	return s.run.stream(fmt.Sprintf("%s/%d/%s", s.routine.place, s.ordinal, purpose))
}

// Unbind implements expr.ListScope.
func (s *site) Unbind(e lang.Expr) (expr.Scope, lang.Expr) { return s.unbind(e) }

// Guarded implements expr.GuardedScope.
func (s *site) Guarded() bool { return s.guarded }

// FunctionNames implements expr.FunctionScope.
func (s *site) FunctionNames() []string {
	return append(s.scope.names(func(sym *symbol) bool { return sym.custom != nil }), "shortest")
}
