// This file lets expressions read results by the names of their metrics.

package compile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// ReadingResults returns the statement for expressions about a run that has ended. It needs a configured run.
func (s Statement) ReadingResults(read func(metric string) func() float64) *Statement {
	s.ended = true
	s.metric = func(e lang.Expr) (func() float64, bool) {
		if call, ok := e.(*lang.Call); ok {
			return read(s.overTime(call)), true
		}
		if !s.namesMetric(e) {
			return nil, false
		}
		return read(s.knownMetric(e)), true
	}
	return &s
}

// liveMetric reads one during a run. Where there is none of that name, e is the model's present state.
func (s *Statement) liveMetric(e lang.Expr) (func() float64, bool) {
	if !s.namesMetric(e) {
		return nil, false
	}
	name := s.spellMetric(e)
	_, bare := e.(*lang.Name)
	_, derived := s.derived[name]
	if !derived && (bare || !s.willHave(name) && !slices.Contains(runMetrics, name)) {
		return nil, false
	}
	return func() float64 { return s.valueSoFar(name, e.Where()) }, true
}

func (b *Builder) valueSoFar(metric string, at lang.Span) float64 {
	r, derived := b.Run, b.Net.Summary.Derived
	if i := slices.IndexFunc(derived, func(d model.Derived) bool { return d.Name == metric }); i >= 0 {
		values := map[string]float64{}
		for _, name := range derived[i].Metrics {
			values[name] = b.valueSoFar(name, at)
		}
		value, err := derived[i].Value(func(name string) float64 { return values[name] })
		if err != nil {
			panic(err)
		}
		return value
	}
	switch metric {
	case "run.events":
		return float64(r.Events())
	case "run.end":
		return r.Since(0)
	case "run.warmup":
		return r.Seconds(r.Stats().Start())
	}
	value, ok := r.Stats().Value(metric)
	if !ok {
		r.FailAt(at, "%s has no value yet, since nothing has been observed", metric)
	}
	return value
}

// namesMetric reports whether a name is a metric's, and not a param's or a built-in constant's.
func (c *Context) namesMetric(e lang.Expr) bool {
	name, ok := rootOf(e).(*lang.Name)
	if !ok {
		return false
	}
	sym := c.Scope.Lookup(name.Name)
	if sym == nil {
		return name != e
	}
	c.used[sym.Span] = true
	return !sym.IsParam()
}

func rootOf(e lang.Expr) lang.Expr {
	switch e := e.(type) {
	case *lang.Member:
		return rootOf(e.Of)
	case *lang.Index:
		return rootOf(e.Of)
	}
	return e
}

// spellMetric spells a reference as results do. A class may be a bare word or a text.
func (s Statement) spellMetric(e lang.Expr) string {
	s.metric = nil
	switch e := e.(type) {
	case *lang.Name:
		if sym := s.Scope.Lookup(e.Name); sym != nil && s.Scope.depth > 0 { // a part of an instance goes by its full name
			return sym.Name
		}
	case *lang.Member:
		return s.spellMetric(e.Of) + "." + e.Name.Name
	case *lang.Index:
		return s.spellMetric(e.Of) + "[" + s.spellIndex(e.Index) + "]"
	}
	return e.Where().Text()
}

func (s Statement) spellIndex(index lang.Expr) string {
	s.metric = nil
	if word, ok := index.(*lang.Name); ok && (s.classes[word.Name] || !s.Scope.Lookup(word.Name).IsParam()) {
		return word.Name
	}
	switch v, _ := s.tryValue(index); {
	case v.Const && v.Type == expr.Text:
		return v.Str()
	case v.Const && v.Type == expr.Number:
		return fmt.Sprint(v.Num())
	}
	return index.Where().Text()
}

var runMetrics = []string{"run.end", "run.warmup", "run.events"}

// knownMetric returns the name of the metric that e reads, and reports it if the run will have none.
func (s *Statement) knownMetric(e lang.Expr) string {
	name, problem := s.findMetric(s.spellMetric(e))
	if problem != "" {
		s.Errorf(e.Where(), "%s", problem)
	}
	return name
}

func (s *Statement) findMetric(written string) (name, problem string) {
	if _, ok := s.derived[written]; ok {
		return written, ""
	}
	// The language's own words at the end may be in any case.
	for cut := len(written); cut >= 0; cut = strings.LastIndexByte(written[:cut], '.') {
		if name := written[:cut] + strings.ToLower(written[cut:]); s.willHave(name) {
			return name, ""
		}
	}
	if slices.Contains(runMetrics, strings.ToLower(written)) {
		return strings.ToLower(written), ""
	}
	hint := lang.Suggest(written, slices.Concat(s.Run.Stats().Names(), runMetrics, slices.Sorted(maps.Keys(s.derived))))
	if s.willHave(written + ".mean") {
		hint = "; add what you want of it, as in " + written + ".mean"
	} else if hint == "" {
		hint = "; a run with --format json lists them all"
	}
	return written, fmt.Sprintf("no metric is named %q%s", written, hint)
}

// willHave reports whether a metric exists, or may once a class or a script gets there.
func (c *Context) willHave(metric string) bool {
	registry := c.Run.Stats()
	if registry.Has(metric) {
		return true
	}
	if open, shut := strings.LastIndexByte(metric, '['), strings.LastIndexByte(metric, ']'); open >= 0 && shut > open {
		class := metric[open+1 : shut]
		return (c.classes[class] || c.classes[AnyClass]) && registry.Has(metric[:open]+metric[shut+1:])
	}
	owner, _, dotted := strings.Cut(metric, ".")
	scriptedMeters := table.Select(func(e *table.Entry) bool { return e.Is(table.Meter) && e.Body == model.NoBody && c.Net.Foreign[e.Word] })
	return scriptedMeters != nil && dotted && c.Scope.Lookup(owner) == nil
}

// Derive declares a metric that is worked out from others. Its formula is compiled once all metrics are known.
func (s *Statement) Derive(name *lang.Name, formula func() model.Formula) {
	if s.unused {
		return
	}
	full := s.Scope.prefix + name.Name
	s.derived[full] = name.Span
	s.AfterCheck(func() {
		s.Net.Summary.Derived = append(s.Net.Summary.Derived, model.Derived{Name: full, Formula: formula()})
	})
}

// orderDerived puts each derived metric after those that it reads, and otherwise keeps the order of the text.
func (b *Builder) orderDerived() {
	unplaced := map[string]model.Derived{}
	for _, d := range b.Net.Summary.Derived {
		unplaced[d.Name] = d
	}
	var ordered []model.Derived
	begun := map[string]bool{}
	var place func(name string)
	place = func(name string) {
		d, ok := unplaced[name]
		if !ok {
			return
		}
		if begun[name] {
			b.Errorf(b.derived[name], "%q is defined in terms of itself; give it an expression that doesn't depend on it", name)
			return
		}
		begun[name] = true
		for _, read := range d.Metrics {
			place(read)
		}
		delete(unplaced, name)
		ordered = append(ordered, d)
	}
	for _, d := range b.Net.Summary.Derived {
		place(d.Name)
	}
	b.Net.Summary.Derived = ordered
}
