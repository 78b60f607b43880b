// This file holds a script's functions in expressions and as disciplines, and the passing of arguments to scripts.

package scriptblocks

import (
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"pacss/internal/compile"
	"pacss/internal/engine"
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
func pass(s *compile.Statement, e lang.Expr) passed {
	in, written := s.Unbind(e)
	if list, ok := written.(*lang.List); ok {
		items, all := passAll(in, list.Items)
		all.value = func() starlark.Value { return starlark.NewList(evaluate(nil, items)) }
		return all
	}
	if s.IsWordOrList(e) {
		return passValue(expr.ConstantText(compile.LastName(written)))
	}
	ref, _ := s.Passed(e, func() bool { return false })
	if ref.Valid() && !ref.First().IsFunction() {
		return passValue(nameOf(s, ref, e))
	}
	return passValue(s.ValueOf(e))
}

func passValue(v expr.Value) passed {
	p, number, text := passed{reads: v.Reads, constant: v.Const, invalid: v.Type == expr.Invalid}, v.Num, v.Str
	p.value = func() starlark.Value { return script.Number(number()) }
	if v.Type == expr.Text {
		p.value = func() starlark.Value { return starlark.String(text()) }
	}
	if p.constant {
		fixed := p.value()
		p.value = func() starlark.Value { return fixed }
	}
	return p
}

func nameOf(s *compile.Statement, ref compile.Reference, e lang.Expr) expr.Value {
	root := rootOf(ref.First().Name)
	switch local := s.Scope.Lookup(root); {
	case local != s.Top().Lookup(root) && !slices.Contains(ref.Candidates, local):
		return expr.ConstantText(e.Where().Text()) // a local name hides the full one, so only this leads back to it
	case ref.Pick == nil:
		return expr.ConstantText(ref.First().Name)
	}
	return compile.ReadingText(func() string { return ref.Candidates[ref.Pick()].Name }, ref.Reads)
}

// rootOf returns the first name of a reference such as web[2].cpu.
func rootOf(reference string) string {
	if i := strings.IndexAny(reference, "[."); i >= 0 {
		return reference[:i]
	}
	return reference
}

// passAll compiles arguments, and sums up what they read.
func passAll(s *compile.Statement, arguments []lang.Expr) (each []passed, all passed) {
	all.constant = true
	for _, e := range arguments {
		s.Spend(e.Where(), 1)
		p := pass(s, e)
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

// function is one whose first parameter is not ctx.
type function struct{ *script.Function }

func (f function) rank(s *compile.Statement, at lang.Span) expr.Value {
	if err := f.Accepts(1, nil); err != nil {
		s.Errorf(at, "a discipline is called with the job alone, as in def %s(job), but %v", f.Name, err)
	}
	r := s.Run
	job := newJobRecord(r, s.Net, func() *engine.Txn { return r.Current }, true)
	return f.inRun(s, []passed{{value: func() starlark.Value { return job }}}, expr.Reads{Job: true}, false, at)
}

func (f function) call(s *compile.Statement, c *lang.Call) expr.Value {
	arguments, all := passAll(s, c.Args)
	if err := f.Accepts(len(arguments), nil); err != nil {
		s.Errorf(c.Span, "%v", err)
		return expr.Failed()
	}
	if all.invalid {
		return expr.Failed()
	}
	if all.constant { // with its globals frozen and no ctx, a function depends on its arguments alone
		machine, _ := machineFor(s.Builder)
		result, err := machine.Call(f.Function, evaluate(nil, arguments))
		text, isText := result.(starlark.String)
		switch number, isNumber := script.Float(result); {
		case isText:
			return expr.ConstantText(string(text))
		case isNumber:
			return expr.Constant(number)
		case !s.Guarded():
			if err == nil {
				err = f.notNumber(result)
			}
			s.Errorf(c.Span, "%s", calledFromModel(err.Error()))
			return expr.Failed()
		}
	}
	return f.inRun(s, arguments, all.reads, f.Text || scriptsOf(s.Net).textFunctions[f.Name], c.Span)
}

// inRun returns the value that calls the function each time that it is read.
func (f function) inRun(s *compile.Statement, arguments []passed, reads expr.Reads, givesText bool, at lang.Span) expr.Value {
	machine, h := machineFor(s.Builder)
	var values starlark.Tuple
	call := func() starlark.Value {
		values = evaluate(values[:0], arguments)
		result, err := machine.Call(f.Function, values)
		if err != nil {
			h.run.FailAt(at, "%v", err)
		}
		return result
	}
	if givesText {
		return compile.ReadingText(func() string {
			result := call()
			text, ok := result.(starlark.String)
			if !ok {
				h.run.FailAt(at, "%s gives text elsewhere, but returned %s; let it return text every time", f.Name, script.Describe(result))
			}
			return string(text)
		}, reads)
	}
	return compile.Reading(func() float64 {
		result := call()
		number, ok := script.Float(result)
		if !ok {
			h.run.FailAt(at, "%v", f.notNumber(result))
		}
		return number
	}, reads)
}

func (f function) notNumber(result starlark.Value) error {
	advice := "return a finite number"
	switch result.(type) {
	case starlark.NoneType:
		advice = "does a way through it lack a return?"
	case starlark.String:
		advice = "if it is meant to give text, write return str(...)"
	}
	return fmt.Errorf("%s returned %s where a number is needed; %s", f.Name, script.Describe(result), advice)
}
