// This file bounds an expression that reads linear schedules, by interval arithmetic. A bound holds until one of the
// schedules reaches its next point, or anything else that the expression reads changes.

package compile

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/engine"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

type interval struct{ low, high float64 }

var unbounded = interval{math.Inf(-1), math.Inf(1)}

func hull(values ...float64) interval { return interval{slices.Min(values), slices.Max(values)} }

// UpperBound returns what works out such a bound in the run, or nil if e has a part whose course can't be foreseen.
// The bound may be infinite or NaN, as where a divisor may be 0.
func (s *Statement) UpperBound(e lang.Expr) func() float64 {
	bounds := s.Trial().boundsOf(e)
	if bounds == nil {
		return nil
	}
	return func() float64 { return bounds().high }
}

func (s *Statement) boundsOf(e lang.Expr) func() interval {
	guarded := *s
	guarded.guarded = true // the errors of the whole have been reported
	s, e = guarded.Unbind(e)
	v := s.ValueOf(e)
	if !v.Sloped {
		return func() interval { return hull(v.Num()) }
	}
	switch e := e.(type) {
	case *lang.Unary:
		return s.combineBounds(e.Op+"x", e.X)
	case *lang.Binary:
		return s.combineBounds(e.Op, e.X, e.Y)
	case *lang.Call:
		if s.Scope.Lookup(e.Function.Name).IsFunction() {
			return nil
		}
		return s.combineBounds(strings.ToLower(e.Function.Name), e.Args...)
	}
	ref, ok := s.TryRefer(e)
	if !ok || ref.Reads.Sloped || !ref.First().Is(table.Scheduled) {
		return nil
	}
	which := ref.Selector()
	return func() interval {
		line := engine.ScheduleOf(which.Get()).Ramp.Line
		return hull(line.First, line.Last)
	}
}

func (s *Statement) combineBounds(operation string, operands ...lang.Expr) func() interval {
	if fixed, ok := fixedBounds[operation]; ok {
		return func() interval { return fixed }
	}
	parts := readable.Each(operands, s.boundsOf)
	switch {
	case slices.ContainsFunc(parts, func(part func() interval) bool { return part == nil }):
		return nil
	case operation == "cond":
		return func() interval { return boundsOfChoice(parts[0](), parts[1], parts[2]) }
	case boundsOfOne[operation] != nil:
		of := boundsOfOne[operation]
		return func() interval { return of(parts[0]()) }
	case boundsOfTwo[operation] != nil:
		of := boundsOfTwo[operation]
		return func() interval {
			whole := parts[0]()
			for _, part := range parts[1:] {
				whole = of(whole, part())
			}
			return whole
		}
	}
	return nil
}

// boundsOfChoice leaves out a way that is not taken, since the test may guard against an error in it.
func boundsOfChoice(test interval, yes, no func() interval) interval {
	switch {
	case test.low > 0 || test.high < 0:
		return yes()
	case test == interval{}:
		return no()
	}
	x, y := yes(), no()
	return hull(x.low, x.high, y.low, y.high)
}

var fixedBounds = map[string]interval{
	"==": {0, 1}, "!=": {0, 1}, "<": {0, 1}, "<=": {0, 1}, ">": {0, 1}, ">=": {0, 1}, "and": {0, 1}, "or": {0, 1}, "notx": {0, 1},
	"sin": {-1, 1}, "cos": {-1, 1},
}

var boundsOfOne = map[string]func(interval) interval{
	"-x":    func(x interval) interval { return interval{-x.high, -x.low} },
	"abs":   func(x interval) interval { return interval{max(0, x.low, -x.high), max(-x.low, x.high)} },
	"floor": rising(math.Floor), "ceil": rising(math.Ceil), "round": rising(math.Round),
	"sqrt":  rising(func(x float64) float64 { return math.Sqrt(max(0, x)) }),
	"ln":    rising(func(x float64) float64 { return math.Log(max(0, x)) }),
	"log10": rising(func(x float64) float64 { return math.Log10(max(0, x)) }),
}

func rising(f func(float64) float64) func(interval) interval {
	return func(x interval) interval { return interval{f(x.low), f(x.high)} }
}

var boundsOfTwo = map[string]func(x, y interval) interval{
	"+":   func(x, y interval) interval { return interval{x.low + y.low, x.high + y.high} },
	"-":   func(x, y interval) interval { return interval{x.low - y.high, x.high - y.low} },
	"*":   func(x, y interval) interval { return hull(x.low*y.low, x.low*y.high, x.high*y.low, x.high*y.high) },
	"%":   func(_, y interval) interval { return hull(0, y.low, y.high) },
	"min": func(x, y interval) interval { return interval{min(x.low, y.low), min(x.high, y.high)} },
	"max": func(x, y interval) interval { return interval{max(x.low, y.low), max(x.high, y.high)} },
	"/":   boundsOfQuotient,
	"^":   boundsOfPower,
}

func boundsOfQuotient(x, y interval) interval {
	if y.low <= 0 && y.high >= 0 {
		return unbounded
	}
	return hull(x.low/y.low, x.low/y.high, x.high/y.low, x.high/y.high)
}

func boundsOfPower(x, y interval) interval {
	if x.low < 0 && y.low != y.high {
		return unbounded
	}
	corners := hull(math.Pow(x.low, y.low), math.Pow(x.low, y.high), math.Pow(x.high, y.low), math.Pow(x.high, y.high))
	switch {
	case x.low >= 0 || x.high < 0:
		return corners
	case y.low < 0:
		return unbounded
	}
	return hull(corners.low, corners.high, 0)
}
