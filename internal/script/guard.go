// This file holds the guards on the operations that can make a huge value in one step: *, join, replace and range.
//
// Starlark has no hook for them, so the syntax tree is changed. `x * y` becomes `x * ($guard ^ y)`, and `x.join`
// becomes `$guard ^ x.join`. An operator is several times cheaper than a call, and no script can spell the name.

package script

import (
	"fmt"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

const (
	guardName     = "$guard"
	loopRangeName = "$range"
)

var errTooLarge = fmt.Errorf("this would make a value of more than %d MiB; work in smaller pieces", maxValueSize>>20)

// guard changes a script's tree, and returns the names that it then needs.
func guard(file *syntax.File) starlark.StringDict {
	var changes []func() // made after the walk, which would else meet them
	wrap := func(e *syntax.Expr, at syntax.Position) {
		changes = append(changes, func() {
			*e = &syntax.BinaryExpr{X: &syntax.Ident{NamePos: at, Name: guardName}, OpPos: at, Op: syntax.CIRCUMFLEX, Y: *e}
		})
	}
	var loops []syntax.Expr
	rangeUncalled := 0 // if it is always called, the script has not given the name a meaning of its own
	visit(file, func(n syntax.Node) {
		switch n := n.(type) {
		case *syntax.BinaryExpr:
			if n.Op == syntax.STAR && !isFloat(n.X) && !isFloat(n.Y) {
				wrap(&n.Y, n.OpPos)
			}
		case *syntax.AssignStmt:
			if n.Op == syntax.STAR_EQ && !isFloat(n.RHS) {
				wrap(&n.RHS, n.OpPos)
			}
		case *syntax.CallExpr:
			if method := methodOf(n); method == "join" || method == "replace" {
				wrap(&n.Fn, n.Lparen)
			} else if isName(n.Fn, "range") {
				rangeUncalled--
			}
		case *syntax.Ident:
			if n.Name == "range" {
				rangeUncalled++
			}
		case *syntax.ForStmt:
			loops = append(loops, n.X)
		case *syntax.ForClause:
			loops = append(loops, n.X)
		}
	})
	for _, change := range changes {
		change()
	}
	// A loop may run over a range of any length, since each turn is a step.
	for _, over := range loops {
		if call, ok := over.(*syntax.CallExpr); ok && isName(call.Fn, "range") && rangeUncalled == 0 {
			call.Fn.(*syntax.Ident).Name = loopRangeName
		}
	}
	return starlark.StringDict{
		guardName: guardian{}, loopRangeName: starlark.Universe["range"], "range": starlark.NewBuiltin("range", shortRange),
	}
}

func isFloat(e syntax.Expr) bool {
	literal, ok := e.(*syntax.Literal)
	return ok && literal.Token == syntax.FLOAT
}

func shortRange(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	v, err := starlark.Universe["range"].(*starlark.Builtin).CallInternal(thread, args, kwargs)
	if err == nil && uint(starlark.Len(v)) > maxValueSize/slotSize {
		return nil, fmt.Errorf("a range of more than %d numbers can only stand directly in a for", maxValueSize/slotSize)
	}
	return v, err
}

// guardian is the value of $guard. It is None but for its operator.
type guardian struct{ starlark.NoneType }

func (guardian) Binary(_ syntax.Token, v starlark.Value, _ starlark.Side) (starlark.Value, error) {
	switch x := v.(type) {
	case starlark.Int:
		return intFactor{x}, nil
	case starlark.String, starlark.Bytes, starlark.Tuple, *starlark.List:
		return sequenceFactor{v}, nil
	case *starlark.Builtin:
		if text, ok := x.Receiver().(starlark.String); ok {
			return guardMethod(x, string(text)), nil
		}
	}
	return v, nil
}

// The right operands of a *. An int has its own type because that needs no allocation.
type (
	intFactor      struct{ starlark.Int }
	sequenceFactor struct{ starlark.Value }
)

func (f intFactor) Binary(_ syntax.Token, left starlark.Value, _ starlark.Side) (starlark.Value, error) {
	switch x := left.(type) {
	case starlark.Float:
	case starlark.Int:
		if bitsOf(x)+bitsOf(f.Int) > maxIntBits {
			return nil, fmt.Errorf("this would make an int of more than %d bits; use floats", maxIntBits)
		}
		return x.Mul(f.Int), nil
	default:
		if tooManyCopies(left, f.Int) {
			return nil, errTooLarge
		}
	}
	return starlark.Binary(syntax.STAR, left, f.Int)
}

func (f sequenceFactor) Binary(_ syntax.Token, left starlark.Value, _ starlark.Side) (starlark.Value, error) {
	if count, ok := left.(starlark.Int); ok && tooManyCopies(f.Value, count) {
		return nil, errTooLarge
	}
	return starlark.Binary(syntax.STAR, left, f.Value)
}

// bitsOf returns the size of an int, or 0 for one that fits a word.
func bitsOf(x starlark.Int) int {
	if _, small := x.Int64(); small {
		return 0
	}
	return x.BigInt().BitLen()
}

func tooManyCopies(sequence starlark.Value, count starlark.Int) bool {
	size := max(starlark.Len(sequence), 0)
	switch sequence.(type) {
	case starlark.Tuple, *starlark.List:
		size *= slotSize
	}
	return float64(size)*float64(count.Float()) > maxValueSize
}

func guardMethod(method *starlark.Builtin, text string) *starlark.Builtin {
	return starlark.NewBuiltin(method.Name(),
		func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
			if sizeOfResult(method.Name(), text, args) > maxValueSize {
				return nil, errTooLarge
			}
			return method.CallInternal(thread, args, kwargs)
		})
}

// sizeOfResult bounds what a string's method will add. Wrong arguments are left for the method to report.
func sizeOfResult(method, text string, args starlark.Tuple) (size float64) {
	switch {
	case method == "join" && len(args) == 1:
		if parts, ok := args[0].(starlark.Iterable); ok {
			for part := range starlark.Elements(parts) {
				size += float64(len(text) + starlark.Len(part))
			}
		}
	case method == "replace" && len(args) >= 2:
		old, _ := starlark.AsString(args[0])
		count := float64(strings.Count(text, old))
		if most, ok := Float(args[len(args)-1]); ok && most >= 0 {
			count = min(count, most)
		}
		size = count * float64(starlark.Len(args[1])-len(old))
	}
	return size
}
