// This file tabulates how fast a station works, by the number of jobs at it.

package analytic

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/random"
	"pacss/lang"
)

const (
	// openDepth is how many waiting jobs a varying speed is tabulated for, if any number can come.
	openDepth = 10_000
	// farLength stands for all the lengths beyond that.
	farLength = 1e7
)

// rates returns the work that a station does in a second with 1, 2, ... jobs, for up to most of them. The last
// rate holds on; cut says that this is only nearly so.
func (s *system) rates(st *station, most float64) (rates []float64, cut bool) {
	if st.varying == nil {
		s.spend(min(most, float64(st.servers)))
		for n := 1.0; n <= min(most, float64(st.servers)); n++ {
			rates = append(rates, n)
		}
		return rates, false
	}
	scope := &speedScope{station: st}
	speed := expr.CompileNumber(st.varying.Expr, scope)
	rate := func(n float64) float64 {
		s.spend(entryCost)
		scope.length = n
		x := speed.Num()
		if x < 1e-100 || x > 1e100 {
			refuseAt(st.written("speed"), "with %s jobs present this speed is %s, and the formulas need service to go on",
				expr.Format(n), expr.Format(x))
		}
		return x * min(n, float64(st.servers))
	}
	open := math.IsInf(most, 1)
	if open {
		most = float64(st.servers + openDepth)
	}
	for n := 1.0; n <= most; n++ {
		rates = append(rates, rate(n))
	}
	if open {
		rates = append(rates, rate(max(farLength, 2*most)))
	}
	for len(rates) > st.servers && rates[len(rates)-1] == rates[len(rates)-2] {
		rates = rates[:len(rates)-1]
	}
	return rates, float64(len(rates)) > most
}

// speedScope lets a speed read constants, and how many jobs are at its own facility.
type speedScope struct {
	*station
	length float64
}

func (s *speedScope) Resolve(e lang.Expr) (expr.Value, bool) {
	if member, ok := e.(*lang.Member); ok && slices.Equal(s.node.Eval(member.Of).Things, []string{s.name()}) {
		servers := float64(s.servers)
		if read := map[string]func() float64{
			"length":  func() float64 { return s.length },
			"queue":   func() float64 { return s.waiting(s.length) },
			"busy":    func() float64 { return min(s.length, servers) },
			"servers": func() float64 { return servers },
		}[strings.ToLower(member.Name.Name)]; read != nil {
			return expr.Value{Type: expr.Number, Num: read, Reads: expr.Reads{State: true}}, true
		}
	}
	known := s.node.Eval(e)
	if text, ok := textOf(known); ok {
		return expr.ConstantText(text), true
	} else if !known.Constant {
		s.Fail(e.Where(), "a speed may read only constants and the length, queue and busy of its own facility")
	}
	return expr.Constant(known.Law.Mean), true
}

func (s *speedScope) waiting(length float64) float64 {
	if s.discipline == "ps" {
		return 0
	}
	return max(0, length-float64(s.servers))
}

// Call refuses a function that the user's own may hide, by trying it on constants in the model's scope.
func (s *speedScope) Call(c *lang.Call) (expr.Value, bool) {
	trial := &lang.Call{Span: c.Span, Function: c.Function}
	for range c.Args {
		trial.Args = append(trial.Args, &lang.Number{Span: c.Span, Value: 1})
	}
	builtIn := slices.ContainsFunc(expr.Functions(), func(f expr.Function) bool { return strings.EqualFold(f.Name, c.Function.Name) })
	if !builtIn || !s.node.Eval(trial).Constant {
		s.Fail(c.Function.Span, "the formulas can't tell what %s does", c.Function.Name)
	}
	return expr.Value{}, false
}

func (s *speedScope) Guarded() bool                              { return false }
func (s *speedScope) Unbind(e lang.Expr) (expr.Scope, lang.Expr) { return s, e }
func (s *speedScope) FunctionNames() []string                    { return nil }
func (s *speedScope) Unknown(name *lang.Name)                    { s.Fail(name.Span, "%s is not known", name.Name) }

func (s *speedScope) Stream(c *lang.Call) *random.Stream {
	s.Fail(c.Span, "a speed cannot be random")
	return nil
}

func (s *speedScope) Errorf(at lang.Span, format string, args ...any) { refuseAt(at, format, args...) }

func (s *speedScope) Fail(at lang.Span, format string, args ...any) { refuseAt(at, format, args...) }
