// This file compiles arguments by their types: times, whole numbers, constants, choices and lists.

package blocks

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/random"
	"pacss/kernel"
	"pacss/lang"
)

// number compiles an argument, which is byDefault if it was not written.
func (s *site) number(name string, byDefault float64) expr.Value {
	if !s.has(name) {
		return expr.Constant(byDefault)
	}
	return expr.CompileNumber(s.arg(name), s)
}

// constantOf compiles what must be known before the run.
func (s *site) constantOf(e lang.Expr, what string) (float64, bool) {
	strict := *s
	strict.guarded = false
	v := expr.CompileNumber(e, &strict)
	if v.Type == expr.Number && !v.Const {
		s.Errorf(e.Where(), "%s must be known before the run; build it from numbers and params, without draws, variables or state", what)
	}
	if v.Type != expr.Number || !v.Const {
		return 0, false
	}
	return v.Num(), true
}

func (s *site) constant(name string, byDefault float64) float64 {
	if s.has(name) {
		if x, ok := s.constantOf(s.arg(name), name); ok {
			return x
		}
	}
	return byDefault
}

func (s *site) flag(name string) bool {
	if s.spec(name).Default == "true" {
		return s.constant(name, 1) != 0
	}
	return s.constant(name, 0) != 0
}

// asWhole forgives the rounding of arithmetic such as 0.1 * 30.
func asWhole(x float64, least, most int) (int, bool) {
	whole := math.RoundToEven(x)
	return int(whole), math.Abs(x-whole) < 1e-9 && whole >= float64(least) && whole <= float64(most)
}

func notWhole(what string, x float64, least, most int) string {
	switch {
	case x > float64(most):
		return fmt.Sprintf("%s is %s, and may be at most %d", what, expr.Format(x), most)
	case x < float64(least):
		return fmt.Sprintf("%s is %s, and must be at least %d", what, expr.Format(x), least)
	}
	return fmt.Sprintf("%s is %s, and must be a whole number; use round, floor or ceil", what, expr.Format(x))
}

// constantWhole returns least after an error.
func (s *site) constantWhole(e lang.Expr, what string, least, most int) int {
	x, ok := s.constantOf(e, what)
	if !ok {
		return least
	}
	n, ok := asWhole(x, least, most)
	if !ok {
		s.Errorf(e.Where(), "%s", notWhole(what, x, least, most))
		return least
	}
	return n
}

// size is a constant whole argument.
func (s *site) size(name string, byDefault, least, most int) int {
	if !s.has(name) {
		return byDefault
	}
	return s.constantWhole(s.arg(name), name, least, most)
}

// count is a whole argument that is worked out in the run.
func (s *site) count(name string, byDefault, least, most int) func() int {
	if !s.has(name) {
		return func() int { return byDefault }
	}
	return s.whole(s.number(name, 0), s.arg(name).Where(), name, least, most)
}

func (s *site) whole(v expr.Value, at lang.Span, what string, least, most int) func() int {
	r, number := s.run, v.Num
	if v.Const && v.Type == expr.Number {
		if n, ok := asWhole(number(), least, most); ok {
			return func() int { return n }
		}
		if !s.guarded {
			s.Errorf(at, "%s", notWhole(what, number(), least, most))
		}
	}
	return func() int {
		x := number()
		n, ok := asWhole(x, least, most)
		if !ok {
			r.failAt(at, "%s", notWhole(what, x, least, most))
		}
		return n
	}
}

// amount is a number that may not be negative.
func (s *site) amount(v expr.Value, at lang.Span, what string) func() float64 {
	const negative = "%s is negative (%s); it must be 0 or more"
	r, number := s.run, v.Num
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
			r.failAt(at, negative, what, expr.Format(x))
		}
		return x
	}
}

// duration is a span of time that is worked out in the run.
type duration struct {
	exponential *random.Stream // the commonest draw is made without a closure
	meanTicks   float64
	fixed       kernel.Time
	seconds     func() float64 // nil if it is fixed
	run         *run
	at          lang.Span
}

func (d *duration) ticks() kernel.Time {
	if d.exponential != nil {
		return kernel.Time(float64(d.exponential.QuickExp()*d.meanTicks) + 0.5)
	}
	if d.seconds == nil {
		return d.fixed
	}
	return d.run.ticks(d.seconds(), d.at)
}

// inSeconds returns what draws checked times, for packages that count in seconds.
//
//go:noinline
func (d *duration) inSeconds() func() float64 {
	if stream := d.exponential; stream != nil {
		mean := d.meanTicks / d.run.perSecond
		return func() float64 { return stream.QuickExp() * mean }
	}
	return func() float64 { return d.run.seconds(d.ticks()) }
}

// duration compiles a time, which is 0 if it was not written.
func (s *site) duration(name string) *duration {
	if !s.has(name) {
		return &duration{run: s.run}
	}
	return s.durationOf(s.arg(name))
}

func (s *site) durationOf(e lang.Expr) *duration {
	r, v := s.run, expr.CompileNumber(e, s)
	d := &duration{run: r, at: e.Where(), seconds: v.Num}
	if v.Type != expr.Number {
		return d
	}
	s.warnIfCoarse(v, d.at)
	switch {
	case v.Const && r.badTime(v.Num()) == "":
		d.fixed, d.seconds = r.ticks(v.Num(), d.at), nil
	case v.Const && !s.guarded:
		s.Errorf(d.at, "%s", r.badTime(v.Num()))
	case v.Exp != nil && v.Law.Mean >= 0 && v.Law.Mean*r.perSecond < 1e16: // no draw can overflow
		d.exponential, d.meanTicks = v.Exp, v.Law.Mean*r.perSecond
	}
	return d
}

// warnIfCoarse points out a time that rounding to ticks changes by a percent or more.
func (s *site) warnIfCoarse(v expr.Value, at lang.Span) {
	if v.Law == nil {
		return
	}
	r, ticks := s.run, v.Law.Mean*s.run.perSecond
	if v.Const && math.Abs(ticks-math.Round(ticks)) > 0.01*ticks+1e-3 || !v.Const && ticks > 0 && ticks < 3 {
		s.configure(func() {
			r.warn(fmt.Sprintf("%s: this time is near the clock's tick of %s s, so rounding changes it; "+
				"set a finer one, as in: model \"title\", resolution=1ps", at, expr.Format(r.net.tick)))
		})
	}
}

// constantTime is a time that is known before the run.
func (s *site) constantTime(e lang.Expr, what string) kernel.Time {
	if e == nil {
		return 0
	}
	seconds, _ := s.constantOf(e, what)
	if problem := s.run.badTime(seconds); problem != "" {
		s.Errorf(e.Where(), "%s", problem)
		return 0
	}
	s.warnIfCoarse(expr.Constant(seconds), e.Where())
	return s.run.ticks(seconds, e.Where())
}

// text is a constant text argument, or "".
func (s *site) text(name string) string {
	if !s.has(name) {
		return ""
	}
	v := expr.Compile(s.arg(name), s)
	if v.Type == expr.Text && v.Const {
		return v.Str()
	}
	if v.Type != expr.Invalid {
		s.Errorf(s.arg(name).Where(), "%s must be a text in quotes", name)
	}
	return ""
}

// word reads a bare word, a text, or a param that stands for either. It returns "" for anything else.
func (s *site) word(e lang.Expr) string {
	in, written := s.unbind(e)
	if name, ok := written.(*lang.Name); ok {
		if sym := in.scope.lookup(name.Name); sym == nil || sym.kind != "param" {
			return name.Name
		}
	}
	var v expr.Value
	if s.quietly(func() { v = expr.Compile(e, s) }) && v.Type == expr.Text && v.Const {
		return v.Str()
	}
	if name, ok := e.(*lang.Name); ok {
		return name.Name
	}
	return ""
}

// name is an argument that needs no declaration.
func (s *site) name(arg string) string {
	word := s.word(s.arg(arg))
	if word == "" {
		s.Errorf(s.arg(arg).Where(), "%s must be a plain name", arg)
	}
	return word
}

// choice returns one of an argument's words, in lower case.
func (s *site) choice(name string) string {
	spec := s.spec(name)
	if !s.has(name) {
		return spec.Default
	}
	word := s.word(s.arg(name))
	if slices.Contains(spec.Choices, strings.ToLower(word)) {
		return strings.ToLower(word)
	}
	if !s.isUnknown(s.arg(name)) {
		s.Errorf(s.arg(name).Where(), "%s must be %s%s", name, listed(spec.Choices, "or"), lang.Suggest(word, spec.Choices))
	}
	return spec.Default
}

// list returns the items of a list, or of a param that stands for one, and the site at which to read them.
// Anything else is a list of one.
func (s *site) list(e lang.Expr) (*site, []lang.Expr) {
	in, written := s.unbind(e)
	if list, ok := written.(*lang.List); ok {
		return in, list.Items
	}
	return s, []lang.Expr{e}
}

// condition compiles an expression that is tested again whenever what it reads changes.
func (s *site) condition(name string) expr.Value {
	watcher := *s
	watcher.watching = true
	v := watcher.number(name, 1)
	switch {
	case v.Now:
		s.Errorf(s.arg(name).Where(), "%s is tested only when something that it reads changes, so it can't read now; use delay, or set a variable at the right time", s.titleOf(name))
	case v.Random:
		s.Errorf(s.arg(name).Where(), "%s is tested again at every change, so it can't draw from a distribution; draw first, with set", s.titleOf(name))
	}
	return v
}

func (s *site) titleOf(arg string) string {
	if s.spec(arg).Positional {
		return s.entry.Word
	}
	return arg + "="
}
