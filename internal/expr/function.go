// This file holds the built-in functions.

package expr

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/lang"
)

// Function describes a built-in function or distribution.
type Function struct {
	Name         string
	Args         []string // "..." stands for any number more
	Help         string
	Distribution bool
}

type builtin struct {
	name, args, help string
	of               func(float64) float64 // for a function of one number
	domain           string                // what that number must be, if not all will do
}

var builtins = []builtin{
	{name: "min", args: "a, b, ...", help: "The least of its arguments."},
	{name: "max", args: "a, b, ...", help: "The greatest of its arguments."},
	{name: "abs", args: "x", help: "x without its sign.", of: math.Abs},
	{name: "floor", args: "x", help: "The whole number at or below x.", of: math.Floor},
	{name: "ceil", args: "x", help: "The whole number at or above x.", of: math.Ceil},
	{name: "round", args: "x", help: "The nearest whole number; a half goes away from 0.", of: math.Round},
	{name: "sqrt", args: "x", help: "The square root.", of: math.Sqrt, domain: "a number that is not negative"},
	{name: "ln", args: "x", help: "The natural logarithm.", of: math.Log, domain: "a number above 0"},
	{name: "log10", args: "x", help: "The logarithm to base 10.", of: log10, domain: "a number above 0"},
	{name: "sin", args: "x", help: "The sine of x radians.", of: math.Sin},
	{name: "cos", args: "x", help: "The cosine of x radians.", of: math.Cos},
	{name: "cond", args: "test, a, b", help: "a if the test is true, else b. Only that one is evaluated."},
	{name: "shortest", args: "array", help: "The index of the member with the least length, the lowest on a tie."},
	{name: "highest", args: "metric", help: "In metric and require: its highest value in any window of time."},
	{name: "lowest", args: "metric", help: "In metric and require: its lowest value in any window of time."},
	{name: "during", args: "metric, from, to", help: "In metric and require: its value in the windows between two times together."},
	{name: "recent", args: "metric, span", help: "In a run: its value in the latest whole span of time, or 0 if it has none."},
}

// log10 is exact at the powers of ten, where math.Log10(1000) is below 3 and floor would show it.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); isFinite(y) && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}

// foreignFunctions says what to write for functions that other tools have.
var foreignFunctions = [...]struct{ names, advice string }{
	{"exp", "tools disagree on what it means, so write exponential(mean) or e^x"},
	{"log log2", "write ln(x) or log10(x), and ln(x)/ln(2) for base 2"},
	{"pow power", "write x^y"},
	{"mod", "write x % y"},
	{"rand random", "write uniform(low, high) or randint(low, high)"},
	{"expo expovariate", "write exponential(mean)"},
	{"gauss gaussian", "write normal(mean, sd)"},
	{"constant deterministic fixed", "write the number by itself"},
	{"int trunc", "write floor(x) or round(x)"},
	{"if iif", "write cond(test, a, b)"},
}

// Functions returns the built-in functions, then the distributions.
func Functions() []Function {
	all := readable.Each(builtins, func(b builtin) Function {
		return Function{Name: b.name, Args: strings.Split(b.args, ", "), Help: b.help}
	})
	for _, f := range random.Families {
		all = append(all, Function{Name: f.Name, Args: f.Args, Help: f.Help, Distribution: true})
	}
	return all
}

func (c compiler) call(e *lang.Call) Value {
	if v, ok := c.scope.Call(e); ok {
		return v
	}
	if family := random.Find(e.Function.Name); family != nil {
		return c.draw(e, family)
	}
	if i := slices.IndexFunc(builtins, func(b builtin) bool { return strings.EqualFold(b.name, e.Function.Name) }); i >= 0 {
		return c.builtin(e, builtins[i])
	}
	return c.unknownFunction(e.Function)
}

func (c compiler) unknownFunction(name *lang.Name) Value {
	for _, foreign := range foreignFunctions {
		if slices.ContainsFunc(strings.Fields(foreign.names), func(word string) bool { return strings.EqualFold(word, name.Name) }) {
			return c.errorf(name.Span, "no function is named %q; %s", name.Name, foreign.advice)
		}
	}
	names := readable.Each(Functions(), func(f Function) string { return f.Name })
	names = append(names, c.scope.FunctionNames()...)
	return c.errorf(name.Span, "no function is named %q%s", name.Name, lang.Suggest(name.Name, names))
}

func (c compiler) wrongCount(e *lang.Call, signature string) Value {
	noun := "arguments"
	if len(e.Args) == 1 {
		noun = "argument"
	}
	return c.errorf(e.Span, "%s has %d %s here; write %s", e.Function.Name, len(e.Args), noun, signature)
}

func (c compiler) builtin(e *lang.Call, b builtin) Value {
	switch n := len(e.Args); {
	case b.of != nil && n == 1:
		return c.ofOneNumber(e, b)
	case (b.name == "min" || b.name == "max") && n >= 2:
		return c.extreme(e, b.name == "min")
	case b.name == "cond" && n == 3:
		return c.cond(e)
	case b.name == "shortest" && n == 1:
		return c.errorf(e.Span, "shortest cannot be used here")
	}
	return c.wrongCount(e, b.name+"("+b.args+")")
}

func (c compiler) ofOneNumber(e *lang.Call, b builtin) Value {
	operand := c.number(e.Args[0])
	argument, of := operand.Num, b.of
	return c.apply(e.Span, func(fail failure) func() float64 {
		return func() float64 {
			x := argument()
			y := of(x)
			if !isFinite(y) {
				fail("%s needs %s, but got %s", b.name, b.domain, Format(x))
			}
			return y + 0 // ceil(-0.5) is a negative zero
		}
	}, operand)
}

func (c compiler) extreme(e *lang.Call, least bool) Value {
	operands := readable.Each(e.Args, c.number)
	return c.apply(e.Span, func(failure) func() float64 { return extremeOf(operands, least) }, operands...)
}

func extremeOf(operands []Value, least bool) func() float64 {
	if len(operands) == 1 {
		return operands[0].Num
	}
	half := len(operands) / 2
	x, y := extremeOf(operands[:half], least), extremeOf(operands[half:], least)
	if least {
		return func() float64 { return min(x(), y()) }
	}
	return func() float64 { return max(x(), y()) }
}

func (c compiler) cond(e *lang.Call) Value {
	test := c.number(e.Args[0])
	holds := test.Num
	always, never := test.Const && holds() != 0, test.Const && holds() == 0
	yes, no := c.unless(always).any(e.Args[1]), c.unless(never).any(e.Args[2])
	test.Num = func() float64 { return truth(holds() == 0) }
	v := c.oneOf(e, test, []Value{yes, no})
	switch {
	case v.Type == Invalid:
	case always:
		return yes
	case never:
		return no
	case test.Law != nil && test.Law.Family == "bernoulli":
		v.Law = mixture([]Value{yes, no}, []float64{test.Law.Mean, 1 - test.Law.Mean})
	}
	return v
}
