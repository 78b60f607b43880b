// This file holds the operators.

package expr

import (
	"math"
	"strings"

	"pacss/lang"
)

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (c compiler) unary(e *lang.Unary) Value {
	operand := c.number(e.X)
	x := operand.Num
	v := c.apply(e.Span, func(failure) func() float64 {
		if e.Op == "not" {
			return func() float64 { return truth(x() == 0) }
		}
		return func() float64 { return 0 - x() } // -x() would make a negative zero
	}, operand)
	if e.Op == "-" && !v.Const && operand.Law != nil {
		v.Law = operand.Law.times(-1)
	}
	return v
}

func (c compiler) binary(e *lang.Binary) Value {
	switch e.Op {
	case "and", "or":
		return c.logic(e)
	case "==", "!=", "<", "<=", ">", ">=":
		return c.comparison(e)
	}
	x, y := c.number(e.X), c.number(e.Y)
	if (e.Op == "/" || e.Op == "%") && y.Const && y.Num() == 0 && x.Type != Invalid {
		return c.doomed(e.Span, divisionByZero(e))
	}
	v := c.apply(e.Span, func(fail failure) func() float64 { return arithmetic(e, x, y, fail) }, x, y)
	if v.Type == Invalid || v.Const {
		return v
	}
	v.Law = combine(e.Op, x.Law, y.Law)
	if v.Law != nil && v.Law.Family == exponentialLaw && isFinite(v.Law.Variance) {
		// A scaled exponential draw is still a single draw.
		if x.Exp == nil {
			x = y
		}
		if stream, mean := x.Exp, v.Law.Mean; stream != nil {
			v.Exp, v.Num = stream, func() float64 { return stream.Exp() * mean }
		}
	}
	return v
}

func (c compiler) logic(e *lang.Binary) Value {
	left := c.number(e.X)
	decided := left.Const && (left.Num() != 0) == (e.Op == "or")
	right := c.unless(left.Const && !decided).number(e.Y)
	if decided && right.Type != Invalid {
		return Constant(truth(e.Op == "or"))
	}
	x, y := left.Num, right.Num
	return c.apply(e.Span, func(failure) func() float64 {
		if e.Op == "or" {
			return func() float64 { return truth(x() != 0 || y() != 0) }
		}
		return func() float64 { return truth(x() != 0 && y() != 0) }
	}, left, right)
}

func (c compiler) comparison(e *lang.Binary) Value {
	x, y := c.any(e.X), c.any(e.Y)
	if x.Type != y.Type && x.Type != Invalid && y.Type != Invalid {
		return c.errorf(e.Span, "text cannot be compared with a number; put both in quotes, or neither")
	}
	return c.apply(e.Span, func(failure) func() float64 {
		switch {
		case x.Type == Text:
			return compareTexts(e.Op, x.Str, y.Str)
		case y.Const:
			return compareWithConstant(e.Op, x.Num, y.Num())
		}
		return compare(e.Op, x.Num, y.Num)
	}, x, y)
}

func compareTexts(op string, x, y func() string) func() float64 {
	if op == "==" || op == "!=" {
		equal := op == "=="
		return func() float64 { return truth((x() == y()) == equal) }
	}
	return compareWithConstant(op, func() float64 { return float64(strings.Compare(x(), y())) }, 0)
}

func compareWithConstant(op string, x func() float64, k float64) func() float64 {
	switch op {
	case "==":
		return func() float64 { return truth(x() == k) }
	case "!=":
		return func() float64 { return truth(x() != k) }
	case "<":
		return func() float64 { return truth(x() < k) }
	case "<=":
		return func() float64 { return truth(x() <= k) }
	case ">":
		return func() float64 { return truth(x() > k) }
	}
	return func() float64 { return truth(x() >= k) }
}

// compare tests the sign of the difference, which for finite numbers is 0 only if they are equal.
func compare(op string, x, y func() float64) func() float64 {
	return compareWithConstant(op, func() float64 { return x() - y() }, 0)
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// checked passes a finite result on.
func (fail failure) checked(x float64) float64 {
	if !isFinite(x) {
		fail("the result is too large for a number")
	}
	return x
}

func divisionByZero(e *lang.Binary) string {
	if _, literal := e.Y.(*lang.Number); literal {
		return "division by zero"
	}
	return "division by zero: " + e.Y.Where().Text() + " is 0; cond(test, a, b) can guard against that"
}

func arithmetic(e *lang.Binary, left, right Value, fail failure) func() float64 {
	if left.Const && (e.Op == "+" || e.Op == "*") {
		left, right = right, left
	}
	x, y := left.Num, right.Num
	if right.Const {
		switch k := y(); e.Op {
		case "+":
			return func() float64 { return fail.checked(x() + k) }
		case "-":
			return func() float64 { return fail.checked(x() - k) }
		case "*":
			return func() float64 { return fail.checked(x() * k) }
		case "/":
			return func() float64 { return fail.checked(x() / k) }
		}
	}
	divisor := func() float64 {
		d := y()
		if d == 0 {
			fail("%s", divisionByZero(e))
		}
		return d
	}
	switch e.Op {
	case "+":
		return func() float64 { return fail.checked(x() + y()) }
	case "-":
		return func() float64 { return fail.checked(x() - y()) }
	case "*":
		return func() float64 { return fail.checked(x() * y()) }
	case "/":
		return func() float64 { return fail.checked(x() / divisor()) }
	case "%":
		return func() float64 { return modulo(x(), divisor()) }
	}
	return func() float64 { return power(x(), y(), fail) }
}

// modulo returns the remainder that has the divisor's sign.
func modulo(x, divisor float64) float64 {
	var r float64
	if a, b := int64(x), int64(divisor); float64(a) == x && float64(b) == divisor && b > 0 && math.Abs(x)+divisor < 0x1p53 {
		r = float64(a % b) // math.Mod is many times slower
	} else {
		r = math.Mod(x, divisor)
	}
	switch {
	case r == 0:
		return 0
	case (r < 0) != (divisor < 0):
		return r + divisor
	}
	return r
}

func power(base, exponent float64, fail failure) float64 {
	result := math.Pow(base, exponent)
	switch {
	case math.IsNaN(result):
		fail("(%s)^%s is not a number: a negative base needs a whole exponent", Format(base), Format(exponent))
	case base == 0 && exponent < 0:
		fail("division by zero: 0^%s", Format(exponent))
	default:
		fail.checked(result)
	}
	return result
}
