// This file holds calls of distributions.

package expr

import (
	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/lang"
)

func (c compiler) draw(e *lang.Call, family *random.Family) Value {
	stream := c.scope.Stream(e)
	if len(e.Args) != len(family.Args) {
		return c.wrongCount(e, family.Signature())
	}
	if !family.Lists {
		return c.drawWith(e.Span, family, stream, readable.Each(e.Args, c.number))
	}
	var lists [2][]lang.Expr
	in := [2]compiler{c, c}
	for i, arg := range e.Args {
		in[i].scope, arg = c.scope.Unbind(arg)
		list, ok := arg.(*lang.List)
		if !ok {
			return c.errorf(e.Args[i].Where(), "a list in square brackets is needed here; write %s", family.Signature())
		}
		lists[i] = list.Items
	}
	if err := family.CheckLengths(len(lists[0]), len(lists[1])); err != nil {
		return c.errorf(e.Span, "%s", err)
	}
	if family.Name != "discrete" {
		return c.drawWith(e.Span, family, stream, append(readable.Each(lists[0], in[0].number), readable.Each(lists[1], in[1].number)...))
	}
	options, weights := readable.Each(lists[0], in[0].unless(false).any), readable.Each(lists[1], in[1].number)
	indexes, plain := make([]Value, len(options)), true
	for i, option := range options {
		indexes[i], plain = Constant(float64(i)), plain && option.Const && option.Type == Number
	}
	if plain {
		return c.drawWith(e.Span, family, stream, append(options, weights...))
	}
	index := c.drawWith(e.Span, family, stream, append(indexes, weights...))
	v := c.oneOf(e, index, options)
	if v.Type == Number && index.Law != nil {
		v.Law = mixture(options, constants(weights))
	}
	return v
}

// constants returns the values of those operands that are constant, and 0 for the rest.
func constants(operands []Value) []float64 {
	return readable.Each(operands, func(operand Value) float64 {
		if operand.Const {
			return operand.Num()
		}
		return 0
	})
}

func (c compiler) drawWith(at lang.Span, family *random.Family, stream *random.Stream, operands []Value) Value {
	v := derived(operands...)
	if v.Type == Invalid {
		return v
	}
	fixed, args := v.Const, constants(operands)
	v.Const, v.Random = false, true
	if !fixed {
		v.Num = drawAnew(family, stream, operands, args, c.failAt(at))
		return v
	}
	if err := family.Check(args); err != nil {
		return c.doomed(at, err.Error())
	}
	v.Num = family.Sampler(stream, args)
	v.Law = &Law{Family: family.Name, Mean: family.Mean(args), Variance: family.Variance(args)}
	if family.Name == exponentialLaw {
		v.Exp = stream
	}
	return v
}

// drawAnew returns a draw whose arguments change during the run.
func drawAnew(family *random.Family, stream *random.Stream, operands []Value, args []float64, fail failure) func() float64 {
	return func() float64 {
		for i := range operands {
			if operand := &operands[i]; !operand.Const {
				args[i] = operand.Num()
			}
		}
		if err := family.Check(args); err != nil {
			fail("%s", err)
		}
		return family.Draw(stream, args)
	}
}
