package expr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/random"
	"pacss/kernel"
	"pacss/lang"
)

// scope has the variables x = 2 and y = 0, and the text t = "batch". v(number) hides a number from folding.
type scope struct {
	errors, places []string
	signals        [2]kernel.Signal
	guarded        bool
}

type runError string

func variable(x float64, signals ...*kernel.Signal) Value {
	return Value{Type: Number, Num: func() float64 { return x }, Reads: Reads{State: true, Signals: signals}}
}

func (s *scope) Resolve(e lang.Expr) (Value, bool) {
	switch e.Where().Text() {
	case "x":
		return variable(2, &s.signals[0]), true
	case "y":
		return variable(0, &s.signals[1]), true
	case "t":
		return Value{Type: Text, Num: zero, Str: func() string { return "batch" }, Reads: Reads{Job: true}}, true
	}
	return Value{}, false
}

func (s *scope) Call(c *lang.Call) (Value, bool) {
	if c.Function.Name != "v" {
		return Value{}, false
	}
	return variable(Compile(c.Args[0], s).Num()), true
}

func (s *scope) Stream(c *lang.Call) *random.Stream {
	s.places = append(s.places, c.Function.Name)
	return random.New(1, len(s.places), "")
}

func (s *scope) Unbind(e lang.Expr) (Scope, lang.Expr) { return s, e }

func (s *scope) Unknown(name *lang.Name) { s.Errorf(name.Span, "unknown") }
func (s *scope) Guarded() bool           { return s.guarded }
func (s *scope) FunctionNames() []string { return []string{"triple"} }

func (s *scope) Errorf(at lang.Span, format string, args ...any) {
	s.errors = append(s.errors, at.Text()+": "+fmt.Sprintf(format, args...))
}

func (s *scope) Fail(at lang.Span, format string, args ...any) {
	panic(runError(at.Text() + ": " + fmt.Sprintf(format, args...)))
}

func (s *scope) compile(t testing.TB, text string) Value {
	e, problems := lang.ParseExpr("test", text)
	require.Empty(t, problems, text)
	return Compile(e, s)
}

func valid(t testing.TB, text string) Value {
	var s scope
	v := s.compile(t, text)
	require.Empty(t, s.errors, text)
	return v
}

func evaluate(v Value) (x float64, failure string) {
	defer func() {
		if r := recover(); r != nil {
			failure = string(r.(runError))
		}
	}()
	return v.Num(), ""
}

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{
		"1 + 2 * 3": 7, "2^3^2": 512, "-2^2": -4, "2^-1": 0.5, "7 % 3": 1, "-7 % 3": 2, "7 % -3": -2, "5.5 % x": 1.5,
		"10 - x": 8, "10 / x": 5, "x ^ 3": 8, "5ms * x": 0.01, "TRUE + false": 1, "cos(PI)": -1, "ln(e)": 1, "sin(y)": 0,
		"not x": 0, "not y": 1, "x and 3": 1, "y or 0": 0, "y and 1 / y": 0, "x or 1 / y": 1, "0 and 1 / 0": 0,
		"1 < x": 1, "x <= 2": 1, "x > y": 1, "x >= 3": 0, "x == x": 1, "x != 2": 0,
		`t == "batch"`: 1, `t != "batch"`: 0, `t < "c"`: 1, `"a" == "A"`: 0,
		"min(3, x, 7)": 2, "Max(3, x, 7, 1)": 7, "abs(-x)": 2, "floor(-1.5)": -2, "ceil(1.2)": 2, "round(2.5)": 3,
		"sqrt(x * 8)": 4, "floor(log10(1000))": 3, "log10(0.001)": -3,
		"cond(x, 1, 1 / y)": 1, "cond(y, 1 / 0, 4)": 4, "cond(1, 5, sqrt(-1))": 5, "discrete([1 / 0, x], [0, 1])": 2,
		`cond(y, "a", t) == "batch"`: 1, `discrete(["a", "b"], [y, x]) == "b"`: 1, "uniform(x, x)": 2,
	} {
		assert.Equal(t, want, valid(t, text).Num(), text)
	}
}

// Each operator has several closures. They must agree with folding, and all with this plain statement of them.
func TestSpecialisedClosuresAgreeWithTheDefinitions(t *testing.T) {
	definitions := map[string]func(a, b float64) float64{
		"+": func(a, b float64) float64 { return a + b }, "-": func(a, b float64) float64 { return a - b },
		"*": func(a, b float64) float64 { return a * b }, "/": func(a, b float64) float64 { return a / b },
		"%": func(a, b float64) float64 { return a - b*math.Floor(a/b) }, "^": math.Pow,
		"<": func(a, b float64) float64 { return truth(a < b) }, "<=": func(a, b float64) float64 { return truth(a <= b) },
		">": func(a, b float64) float64 { return truth(a > b) }, ">=": func(a, b float64) float64 { return truth(a >= b) },
		"==": func(a, b float64) float64 { return truth(a == b) }, "!=": func(a, b float64) float64 { return truth(a != b) },
		"and": func(a, b float64) float64 { return truth(a*b != 0) }, "or": func(a, b float64) float64 { return truth(a*a+b*b != 0) },
	}
	for op, define := range definitions {
		r := rand.New(rand.NewPCG(1, 2))
		for range 60 {
			a, b := float64(r.IntN(13)-6)/2, float64(r.IntN(13)-6)/2
			for _, form := range []string{"(%v) %s (%v)", "v(%v) %s (%v)", "(%v) %s v(%v)", "v(%v) %s v(%v)"} {
				text := fmt.Sprintf(form, a, op, b)
				got, failure := evaluate((&scope{guarded: true}).compile(t, text))
				if want := define(a, b); isFinite(want) {
					require.Equal(t, []any{want, ""}, []any{got, failure}, text)
				} else {
					require.NotEmpty(t, failure, text)
				}
			}
		}
	}
}

func TestErrorsBeforeTheRun(t *testing.T) {
	for text, want := range map[string]string{
		"1 + nope * 2":              "nope: unknown",
		"exp(2)":                    "write exponential(mean) or e^x",
		"log(2)":                    "write ln(x) or log10(x)",
		"exponentail(2)":            `did you mean "exponential"?`,
		"tripel(2)":                 `did you mean "triple"?`,
		"uniform(1)":                "has 1 argument here; write uniform(low, high)",
		"min()":                     "write min(a, b, ...)",
		"t + 1":                     "t: a number is needed here",
		"t == 1":                    "text cannot be compared with a number",
		`cond(x, 1, "a")`:           "has both",
		"[1, 2]":                    "a list cannot stand here",
		"x / (1 - 1)":               "division by zero",
		"cond(1, 1 % 0, 2)":         "1 % 0: division by zero",
		"sqrt(-4)":                  "not negative, but got -4",
		"10^400":                    "too large",
		"exponential(-1)":           "mean must not be negative",
		"discrete(1, 2) + x":        "1: a list in square brackets",
		"discrete([1, 2], [1])":     "have 2 and 1 items",
		"empirical([], [])":         "must not be empty",
		`empirical(["a"], [1]) * 2`: "a number is needed",
	} {
		var s scope
		v := s.compile(t, text)
		require.Len(t, s.errors, 1, text)
		assert.Contains(t, s.errors[0], want)
		assert.Equal(t, Invalid, v.Type, text)
		assert.Zero(t, v.Num())
	}
}

func TestErrorsInTheRun(t *testing.T) {
	for text, want := range map[string]string{
		"1 + x / y":                   "x / y: division by zero: y is 0",
		"ln(y)":                       "ln needs a number above 0, but got 0",
		"(-x)^0.5":                    "a negative base needs a whole exponent",
		"1e308 * x":                   "too large",
		"uniform(x, y)":               "low must not be above high, but they are 2 and 0",
		"cond(x, exponential(-1), 0)": "mean must not be negative",
	} {
		_, failure := evaluate(valid(t, text))
		assert.Contains(t, failure, want, text)
	}
}

func TestLaws(t *testing.T) {
	for text, want := range map[string]Law{
		"2 + 3":                                 {"constant", 5, 0},
		"3 * exponential(2) / 2":                {"exponential", 3, 9},
		"1 + exponential(2)":                    {"", 3, 4},
		"uniform(0, 6) - exponential(1)":        {"", 2, 4},
		"-exponential(1)":                       {"", -1, 1},
		"2 * randint(1, 3)":                     {"", 4, 8.0 / 3},
		"bernoulli(0.5) * exponential(2)":       {"", 1, 3},
		"cond(bernoulli(0.25), 4, 0)":           {"", 1, 3},
		"discrete([1, 3], [1, 1])":              {"discrete", 2, 1},
		"discrete([exponential(2), 0], [1, 1])": {"", 1, 3},
	} {
		v := valid(t, text)
		require.NotNil(t, v.Law, text)
		assert.Equal(t, want.Family, v.Law.Family, text)
		assert.InDeltaSlice(t, []float64{want.Mean, want.Variance}, []float64{v.Law.Mean, v.Law.Variance}, 1e-12, text)
		const n = 20_000
		sum := 0.0
		for range n {
			sum += v.Num()
		}
		assert.InDelta(t, want.Mean, sum/n, 5*math.Sqrt(want.Variance/n), text)
	}
	for _, text := range []string{"x", "exponential(x)", "max(0, normal(1, 1))", "1 / exponential(1)", "discrete([1, 2], [x, 1])"} {
		assert.Nil(t, valid(t, text).Law, text)
	}
}

func TestAnExponentialCanBeInlined(t *testing.T) {
	for _, text := range []string{"exponential(2)", "3 * exponential(2)", "exponential(2) / 7", "cond(1, exponential(2), 0)"} {
		called, inlined := valid(t, text), valid(t, text)
		assert.Equal(t, called.Num(), inlined.Exp.Exp()*inlined.Law.Mean, text)
	}
	for _, text := range []string{"exponential(2) + 1", "exponential(x)", "-2 * exponential(1)", "x * exponential(1)"} {
		assert.Nil(t, valid(t, text).Exp, text)
	}
}

func TestReadsAndPlaces(t *testing.T) {
	var s scope
	v := s.compile(t, `x + normal(poisson(x), y) * cond(t == "a", bernoulli(1), y)`)
	assert.Equal(t, []string{"normal", "poisson", "bernoulli"}, s.places)
	require.Len(t, v.Signals, 2)
	assert.NotSame(t, v.Signals[0], v.Signals[1])
	assert.Equal(t, Reads{Signals: v.Signals, State: true, Random: true, Job: true}, v.Reads)
	assert.False(t, v.Const)
	assert.True(t, valid(t, "max(1, 2) ^ cond(pi > 3, 2, x)").Const)
}

func TestEvaluationAllocatesNothing(t *testing.T) {
	terms := []string{`(t == "a")`, "min(x, 1) ^ y % 3", "sqrt(x) / x"}
	for _, f := range random.Families {
		args := strings.Repeat("x / 2, ", len(f.Args)-1) + "x / 2"
		if f.Lists {
			args = "[x], [1]"
		}
		terms = append(terms, f.Name+"("+args+")")
	}
	v := valid(t, strings.Join(terms, " + "))
	assert.Zero(t, testing.AllocsPerRun(100, func() { v.Num() }))
}
