// This file holds a script's functions in expressions and as disciplines, and the passing of arguments to scripts.

package blocks

import (
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"pacss/internal/expr"
	"pacss/internal/script"
	"pacss/lang"
)

// passed is an expression compiled for a script.
type passed struct {
	value    func() starlark.Value
	reads    expr.Reads
	constant bool
	invalid  bool
}

// pass compiles an argument. A list arrives as a list, and a resource, flow or array as its name.
func (s *site) pass(e lang.Expr) passed {
	in, written := s.unbind(e)
	if list, ok := written.(*lang.List); ok {
		items, all := in.passAll(list.Items)
		all.value = func() starlark.Value { return starlark.NewList(evaluate(nil, items)) }
		return all
	}
	if s.isWordOrList(e) {
		return passValue(expr.ConstantText(lastName(written)))
	}
	if s.namesThing(e, false) {
		draws := *s.draws
		if ref := s.refer(e, nil); ref.kind() != "var" && ref.kind() != "function" && ref.valid() || ref.isArray() {
			return s.passThing(ref, e)
		}
		*s.draws = draws
	}
	return passValue(expr.Compile(e, s))
}

func passValue(v expr.Value) passed {
	p := passed{reads: v.Reads, constant: v.Const, invalid: v.Type == expr.Invalid}
	number, text := v.Num, v.Str
	if p.value = func() starlark.Value { return script.Number(number()) }; v.Type == expr.Text {
		p.value = func() starlark.Value { return starlark.String(text()) }
	}
	if p.constant {
		fixed := p.value()
		p.value = func() starlark.Value { return fixed }
	}
	return p
}

func (s *site) passThing(ref reference, e lang.Expr) passed {
	name := ref.candidates[0].name
	// Where a local name hides the full one, only the name as written leads back to the thing.
	if root := rootOf(name); s.scope.lookup(root) != s.top.lookup(root) && !slices.Contains(ref.candidates, s.scope.lookup(root)) {
		return passValue(expr.ConstantText(e.Where().Text()))
	}
	if ref.pick == nil {
		return passValue(expr.ConstantText(name))
	}
	return passValue(readingText(func() string { return ref.candidates[ref.pick()].name }, ref.reads))
}

// rootOf returns the first name of a reference such as web[2].cpu.
func rootOf(reference string) string {
	if i := strings.IndexAny(reference, "[."); i >= 0 {
		return reference[:i]
	}
	return reference
}

// passAll compiles arguments, and sums up what they read.
func (s *site) passAll(arguments []lang.Expr) (each []passed, all passed) {
	all.constant = true
	for _, e := range arguments {
		s.spend(e.Where(), 1)
		p := s.pass(e)
		each, all.constant, all.invalid = append(each, p), all.constant && p.constant, all.invalid || p.invalid
		if p.reads.Signals != nil || !p.constant {
			all.reads.Merge(p.reads)
		}
	}
	return each, all
}

func evaluate(values starlark.Tuple, arguments []passed) starlark.Tuple {
	for i := range arguments {
		values = append(values, arguments[i].value())
	}
	return values
}

func scriptFunction(f *script.Function) *custom {
	return &custom{
		call: func(s *site, c *lang.Call) expr.Value { return s.callFunction(f, c) },
		rank: func(s *site, at lang.Span) expr.Value {
			if err := f.Accepts(1, nil); err != nil {
				s.Errorf(at, "a discipline is called with the job alone, as in def %s(job), but %v", f.Name, err)
			}
			r, machine := s.run, s.machine()
			job := starlark.Tuple{newJobRecord(s.builder, func() *txn { return r.current }, true)}
			return reading(func() float64 { return r.numberFrom(f, r.callScript(machine, f, job, at), at) }, expr.Reads{Job: true})
		},
	}
}

func (s *site) callFunction(f *script.Function, c *lang.Call) expr.Value {
	arguments, all := s.passAll(c.Args)
	if err := f.Accepts(len(arguments), nil); err != nil {
		s.Errorf(c.Span, "%v", err)
		return expr.Failed()
	}
	if all.invalid {
		return expr.Failed()
	}
	r, machine := s.run, s.machine()
	if all.constant {
		// With its globals frozen and no ctx, a function depends on its arguments alone.
		result, err := machine.Call(f, evaluate(nil, arguments))
		if text, ok := result.(starlark.String); ok {
			return expr.ConstantText(string(text))
		} else if x, ok := script.Float(result); ok {
			return expr.Constant(x)
		}
		if !s.guarded {
			if err == nil {
				err = notNumber(f, result)
			}
			s.Errorf(c.Span, "%s", calledFromModel(err.Error()))
			return expr.Failed()
		}
	}
	var values starlark.Tuple
	call := func() starlark.Value {
		values = evaluate(values[:0], arguments)
		return r.callScript(machine, f, values, c.Span)
	}
	if !f.Text && !s.net.textFunctions[f.Name] {
		return reading(func() float64 { return r.numberFrom(f, call(), c.Span) }, all.reads)
	}
	return readingText(func() string {
		result := call()
		text, ok := result.(starlark.String)
		if !ok {
			r.failAt(c.Span, "%s gives text elsewhere, but returned %s; let it return text every time", f.Name, script.Describe(result))
		}
		return string(text)
	}, all.reads)
}

func (r *run) callScript(machine *script.Machine, f *script.Function, arguments starlark.Tuple, at lang.Span) starlark.Value {
	result, err := machine.Call(f, arguments)
	if err != nil {
		r.failAt(at, "%v", err)
	}
	return result
}

func (r *run) numberFrom(f *script.Function, result starlark.Value, at lang.Span) float64 {
	x, ok := script.Float(result)
	if !ok {
		r.failAt(at, "%v", notNumber(f, result))
	}
	return x
}

func notNumber(f *script.Function, result starlark.Value) error {
	advice := "return a finite number"
	switch result.(type) {
	case starlark.NoneType:
		advice = "does a way through it lack a return?"
	case starlark.String:
		advice = "if it is meant to give text, write return str(...)"
	}
	return fmt.Errorf("%s returned %s where a number is needed; %s", f.Name, script.Describe(result), advice)
}
