// This file compiles recent, by which a run reads its own metrics.

package compile

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/kernel"
	"pacss/lang"
)

func isRecent(e lang.Expr) bool {
	call, ok := e.(*lang.Call)
	return ok && strings.EqualFold(call.Function.Name, "recent")
}

func (s *Statement) readRecent(call *lang.Call) expr.Value {
	const usage = "recent takes the name of one metric and a span of time, as in recent(cpu.utilization, 15s); " +
		"give any other expression a name first, with metric"
	switch {
	case s.ended:
		s.Errorf(call.Function.Span, "recent reads a run that is under way, so it can't stand in a metric or a require; use during, highest or lowest")
		return expr.Failed()
	case len(call.Args) != 2:
		s.Errorf(call.Span, usage)
		return expr.Failed()
	}
	span := s.ConstantTime(call.Args[1], "the span")
	names, ref := s.spellRecent(call.Args[0])
	switch {
	case s.unused:
		return Reading(func() float64 { return 0 }, expr.Reads{State: true})
	case names == nil:
		s.Errorf(call.Args[0].Where(), usage)
		return expr.Failed()
	case span == 0:
		s.Errorf(call.Args[1].Where(), "the span must be at least one tick; give a time such as 15s")
		return expr.Failed()
	}
	s.Spend(call.Span, 10*len(names))
	values := readable.Each(names, func(name string) expr.Value {
		v := s.recentOf(name, span, call.Args[0].Where())
		return Reading(func() float64 { return zeroIfNone(v.Num()) }, v.Reads)
	})
	return resolver{s}.oneOf(values, ref.Pick, ref.Reads, call.Span)
}

func zeroIfNone(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

// spellRecent is spellMetric for a name that may begin with an argument, or with an index that is found in the run.
// It returns a name for each candidate of the reference, or nil if e is no name.
func (s *Statement) spellRecent(e lang.Expr) (names []string, ref Reference) {
	s, e = s.Unbind(e)
	if s.NamesDeclaration(e) {
		ref = s.Refer(e)
		return readable.Each(ref.Candidates, func(sym *Symbol) string { return sym.Name }), ref
	}
	var ending string
	switch e := e.(type) {
	case *lang.Name:
		return []string{e.Name}, ref
	case *lang.Member:
		names, ref = s.spellRecent(e.Of)
		ending = "." + e.Name.Name
	case *lang.Index:
		names, ref = s.spellRecent(e.Of)
		ending = "[" + s.spellIndex(e.Index) + "]"
	}
	for i := range names {
		names[i] += ending
	}
	return names, ref
}

// recentOf reads one metric, which is NaN while it has no value. Metrics exist only once the build is committed.
func (s *Statement) recentOf(written string, span kernel.Time, at lang.Span) expr.Value {
	derived := s.Net.Summary.Derived // empty during the check
	if i := slices.IndexFunc(derived, func(d model.Derived) bool { return d.Name == written }); i >= 0 && !s.checking {
		return s.recentOfDerived(derived[i], span, at)
	}
	r, recent := s.Run, s.Run.Recent(written, span)
	s.AfterCheck(func() {
		name, problem := s.findMetric(written)
		if problem != "" {
			s.Errorf(at, "%s", problem)
		}
		s.recents = append(s.recents, model.OverTime{Span: at, Metric: name})
	})
	s.Start(func() {
		name, problem := s.findMetric(written)
		if slices.Contains(runMetrics, name) {
			problem = name + " is of the whole run; name another metric"
		}
		if problem != "" { // in what was typed at the prompt, or made by a script
			r.FailAt(at, "%s", problem)
		}
		recent.At = at
		r.StartRecent(recent, name)
	})
	return Reading(func() float64 { return recent.Value }, expr.Reads{State: true, Signals: []*kernel.Signal{&recent.Changed}})
}

func (s *Statement) recentOfDerived(d model.Derived, span kernel.Time, at lang.Span) expr.Value {
	reads := expr.Reads{State: true}
	s.Spend(at, 10*len(d.Metrics))
	parts := readable.Each(d.Metrics, func(name string) expr.Value { return s.recentOf(name, span, at) })
	for _, part := range parts {
		reads.Merge(part.Reads)
	}
	return Reading(func() float64 {
		values := readable.Each(parts, func(part expr.Value) float64 { return part.Num() })
		if slices.ContainsFunc(values, math.IsNaN) {
			return math.NaN()
		}
		value, err := d.Value(func(name string) float64 { return values[slices.Index(d.Metrics, name)] })
		if err != nil {
			return math.NaN() // such as a quotient of counts, in a span that saw nothing
		}
		return value
	}, reads)
}
