// This file compiles arguments that are numbers: constants, counts, amounts, times and conditions.

package compile

import (
	"fmt"
	"math"

	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/kernel"
	"pacss/lang"
)

// Number compiles an argument, which is byDefault if it was not written.
func (s *Statement) Number(name string, byDefault float64) expr.Value {
	if !s.Has(name) {
		return expr.Constant(byDefault)
	}
	return s.NumberOf(s.Arg(name))
}

// ConstantOf compiles what must be known before the run.
func (s Statement) ConstantOf(e lang.Expr, what string) (float64, bool) {
	s.guarded = false
	v := s.NumberOf(e)
	if v.Type == expr.Number && !v.Const {
		s.Errorf(e.Where(), "%s must be known before the run; build it from numbers and params, without draws, variables or state", what)
	}
	if v.Type != expr.Number || !v.Const {
		return 0, false
	}
	return v.Num(), true
}

func (s *Statement) Constant(name string, byDefault float64) float64 {
	if !s.Has(name) {
		return byDefault
	}
	x, ok := s.ConstantOf(s.Arg(name), name)
	if !ok {
		return byDefault
	}
	return x
}

// Flag is a constant test.
func (s *Statement) Flag(name string) bool {
	if s.spec(name).Default == "true" {
		return s.Constant(name, 1) != 0
	}
	return s.Constant(name, 0) != 0
}

// AsWhole forgives the rounding of arithmetic such as 0.1 * 30.
func AsWhole(x float64, least, most int) (int, bool) {
	whole := math.RoundToEven(x)
	return int(whole), math.Abs(x-whole) < 1e-9 && whole >= float64(least) && whole <= float64(most)
}

// NotWhole says why AsWhole has refused a number.
func NotWhole(what string, x float64, least, most int) string {
	switch {
	case x > float64(most):
		return fmt.Sprintf("%s is %s, and may be at most %d", what, expr.Format(x), most)
	case x < float64(least):
		return fmt.Sprintf("%s is %s, and must be at least %d", what, expr.Format(x), least)
	}
	return fmt.Sprintf("%s is %s, and must be a whole number; use round, floor or ceil", what, expr.Format(x))
}

// ConstantWhole returns least after an error.
func (s *Statement) ConstantWhole(e lang.Expr, what string, least, most int) int {
	x, ok := s.ConstantOf(e, what)
	if !ok {
		return least
	}
	n, ok := AsWhole(x, least, most)
	if !ok {
		s.Errorf(e.Where(), "%s", NotWhole(what, x, least, most))
		return least
	}
	return n
}

// Size is a constant whole argument.
func (s *Statement) Size(name string, byDefault, least, most int) int {
	if !s.Has(name) {
		return byDefault
	}
	return s.ConstantWhole(s.Arg(name), name, least, most)
}

// Count is a whole argument that is worked out in the run.
func (s *Statement) Count(name string, byDefault, least, most int) func() int {
	if !s.Has(name) {
		return func() int { return byDefault }
	}
	return s.whole(s.Number(name, 0), s.Where(name), name, least, most)
}

func (s *Statement) whole(v expr.Value, at lang.Span, what string, least, most int) func() int {
	r, number := s.Run, v.Num
	if v.Const && v.Type == expr.Number {
		if n, ok := AsWhole(number(), least, most); ok {
			return func() int { return n }
		}
		if !s.guarded {
			s.Errorf(at, "%s", NotWhole(what, number(), least, most))
		}
	}
	return func() int {
		x := number()
		n, ok := AsWhole(x, least, most)
		if !ok {
			r.FailAt(at, "%s", NotWhole(what, x, least, most))
		}
		return n
	}
}

// Amount is a number that may not be negative.
func (s *Statement) Amount(v expr.Value, at lang.Span, what string) func() float64 {
	const negative = "%s is negative (%s); it must be 0 or more"
	r, number := s.Run, v.Num
	if v.Const && v.Type == expr.Number {
		if number() >= 0 {
			return number
		}
		if !s.guarded {
			s.Errorf(at, negative, what, expr.Format(number()))
		}
	}
	return func() float64 {
		x := number()
		if x < 0 {
			r.FailAt(at, negative, what, expr.Format(x))
		}
		return x
	}
}

// Duration compiles a time, which is 0 if it was not written.
func (s *Statement) Duration(name string) *engine.Duration {
	if !s.Has(name) {
		return s.Run.NewDuration(expr.Constant(0), s.Where(name))
	}
	return s.DurationOf(s.Arg(name))
}

// OptionalDuration is nil if it was not written.
func (s *Statement) OptionalDuration(name string) *engine.Duration {
	if !s.Has(name) {
		return nil
	}
	return s.Duration(name)
}

func (s *Statement) DurationOf(e lang.Expr) *engine.Duration {
	v := s.NumberOf(e)
	s.WarnIfCoarse(v, e.Where())
	s.NoteTiming(v)
	if v.Const && !s.guarded && s.Run.TimeProblem(v.Num()) != "" {
		s.Errorf(e.Where(), "%s", s.Run.TimeProblem(v.Num()))
	}
	return s.Run.NewDuration(v, e.Where())
}

// WarnIfCoarse points out a time that rounding to ticks changes by a percent or more.
func (b *Builder) WarnIfCoarse(v expr.Value, at lang.Span) {
	if v.Law == nil {
		return
	}
	ticks := v.Law.Mean * b.Run.PerSecond()
	if v.Const && math.Abs(ticks-math.Round(ticks)) > 0.01*ticks+1e-3 || !v.Const && ticks > 0 && ticks < 3 {
		b.Configure(func() {
			b.Run.Warn(fmt.Sprintf("%s: this time is near the clock's tick of %s s, so rounding changes it; "+
				"set a finer one, as in: model \"title\", resolution=1ps", at, expr.Format(b.Net.tick)))
		})
	}
}

// ConstantTime is a time that is known before the run. It is 0 for nil.
func (s *Statement) ConstantTime(e lang.Expr, what string) kernel.Time {
	if e == nil {
		return 0
	}
	seconds, _ := s.ConstantOf(e, what)
	if problem := s.Run.TimeProblem(seconds); problem != "" {
		s.Errorf(e.Where(), "%s", problem)
		return 0
	}
	s.WarnIfCoarse(expr.Constant(seconds), e.Where())
	return s.Run.Ticks(seconds, e.Where())
}

// Condition compiles an expression that is tested again whenever what it reads changes.
func (s *Statement) Condition(name string) expr.Value {
	v, title := s.Watching().Number(name, 1), name+"="
	if s.spec(name).Positional {
		title = s.Entry.Word
	}
	switch {
	case v.Now:
		s.Complain(name, "%s is tested only when something that it reads changes, so it can't read now; use delay, or set a variable at the right time", title)
	case v.Sloped:
		s.Complain(name, "%s is tested only when something that it reads changes, so it can't read a linear schedule, which moves all the time; use a schedule of steps", title)
	case v.Random:
		s.Complain(name, "%s is tested again at every change, so it can't draw from a distribution; draw first, with set", title)
	}
	return v
}
