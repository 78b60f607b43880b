// This file holds the walk over an expression, its type checks, and the folding of constants.

package expr

import (
	"fmt"
	"math"
	"strings"

	"pacss/lang"
)

// Compile compiles an expression. It reports its errors to the scope, and then returns Failed().
func Compile(e lang.Expr, s Scope) Value { return compiler{s, s.Guarded()}.any(e) }

// CompileNumber is Compile for where text is an error.
func CompileNumber(e lang.Expr, s Scope) Value { return compiler{s, s.Guarded()}.number(e) }

type compiler struct {
	scope   Scope
	guarded bool // a test decides whether this part is evaluated
}

// unless returns the compiler for a part that is evaluated for sure, or only perhaps.
func (c compiler) unless(sure bool) compiler { return compiler{c.scope, c.guarded || !sure} }

func (c compiler) any(e lang.Expr) Value {
	switch e := e.(type) {
	case *lang.Number:
		return Constant(e.Value)
	case *lang.Text:
		return ConstantText(e.Value)
	case *lang.Unary:
		return c.unary(e)
	case *lang.Binary:
		return c.binary(e)
	case *lang.Call:
		return c.call(e)
	case *lang.List:
		return c.errorf(e.Span, "a list cannot stand here; write one value, or draw one with discrete([values], [weights])")
	}
	if v, ok := c.scope.Resolve(e); ok {
		return v
	}
	name, ok := e.(*lang.Name)
	if !ok {
		return c.errorf(e.Where(), "%s has no value", e.Where().Text())
	}
	switch strings.ToLower(name.Name) {
	case "true":
		return Constant(1)
	case "false":
		return Constant(0)
	case "pi":
		return Constant(math.Pi)
	case "e":
		return Constant(math.E)
	}
	c.scope.Unknown(name)
	return Failed()
}

func (c compiler) number(e lang.Expr) Value {
	v := c.any(e)
	if v.Type == Text {
		return c.errorf(e.Where(), "a number is needed here, but this is text")
	}
	return v
}

func (c compiler) errorf(at lang.Span, format string, args ...any) Value {
	c.scope.Errorf(at, format, args...)
	return Failed()
}

// derived returns a Number that reads what its operands read, is constant if they are, and is Invalid if one is.
func derived(operands ...Value) Value {
	v := Value{Type: Number, Const: true, Num: zero}
	reads := make([]Reads, len(operands))
	for i, operand := range operands {
		if operand.Type == Invalid {
			return Failed()
		}
		v.Const, reads[i] = v.Const && operand.Const, operand.Reads
	}
	v.Reads = union(reads...)
	return v
}

// failure is what a closure calls on operands that it cannot take.
type failure func(format string, args ...any)

// failAt returns the failure that ends the run.
func (c compiler) failAt(at lang.Span) failure {
	return func(format string, args ...any) { c.scope.Fail(at, format, args...) }
}

// apply makes a Number of the closure that build returns, and evaluates it at once if the operands are constant.
func (c compiler) apply(at lang.Span, build func(failure) func() float64, operands ...Value) Value {
	v := derived(operands...)
	switch {
	case v.Type == Invalid:
		return v
	case !v.Const:
		v.Num = build(c.failAt(at))
		return v
	}
	problem := ""
	x := build(func(format string, args ...any) { problem = fmt.Sprintf(format, args...) })()
	if problem != "" {
		return c.doomed(at, problem)
	}
	return Constant(x)
}

// doomed deals with a part that fails whenever it is evaluated.
func (c compiler) doomed(at lang.Span, problem string) Value {
	if !c.guarded {
		return c.errorf(at, "%s", problem)
	}
	return Value{Type: Number, Num: func() float64 {
		c.scope.Fail(at, "%s", problem)
		return 0
	}}
}

// oneOf returns the Value of the option whose index choose gives. Only that option is evaluated.
func (c compiler) oneOf(call *lang.Call, chooser Value, options []Value) Value {
	v := derived(append([]Value{chooser}, options...)...)
	if v.Type == Invalid {
		return v
	}
	v.Type, v.Const = options[0].Type, false
	numbers, texts := make([]func() float64, len(options)), make([]func() string, len(options))
	for i, option := range options {
		if option.Type != v.Type {
			return c.errorf(call.Span, "%s must choose among numbers or among texts, but has both", call.Function.Name)
		}
		numbers[i], texts[i] = option.Num, option.Str
	}
	choose := chooser.Num
	if v.Type == Text {
		v.Str = func() string { return texts[int(choose())]() }
	} else {
		v.Num = func() float64 { return numbers[int(choose())]() }
	}
	return v
}
