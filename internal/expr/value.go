// Package expr compiles expressions to typed closures.
//
// Names mean nothing here: a Scope resolves them. Whatever is constant is folded, and the closures that remain are
// specialised for constant operands and allocate nothing. Given finite numbers by its Scope, an expression yields a
// finite number or fails.
package expr

import (
	"strconv"

	"pacss/internal/random"
	"pacss/kernel"
	"pacss/lang"
)

// Type is the type of a Value.
type Type uint8

// The types.
const (
	Invalid Type = iota // an error was reported; stay silent about it
	Number
	Text
)

// Value is a compiled expression. Its closures belong to one goroutine at a time.
type Value struct {
	Type  Type
	Const bool           // Num and Str may be called at compile time
	Num   func() float64 // always set
	Str   func() string  // set for Text
	Reads
	Law *Law           // set for a constant, a draw with constant arguments, and sums, products and mixtures of such
	Exp *random.Stream // set if the value is exactly Exp.Exp()*Law.Mean, so that callers can inline the draw
}

// Reads is what an expression depends on.
type Reads struct {
	Signals []*kernel.Signal // those notified when State changes
	State   bool             // variables or resources
	Now     bool
	Random  bool
	Job     bool // anything of the one who runs it

	Scheduled bool // a schedule, which is no part of the State
	Sloped    bool // one that moves in straight lines, and notifies only at its points
}

// Merge adds what o reads to r.
func (r *Reads) Merge(o Reads) { *r = union(*r, o) }

func union(parts ...Reads) (r Reads) {
	known := map[*kernel.Signal]bool{}
	for _, o := range parts {
		r.State, r.Now, r.Random, r.Job = r.State || o.State, r.Now || o.Now, r.Random || o.Random, r.Job || o.Job
		r.Scheduled, r.Sloped = r.Scheduled || o.Scheduled, r.Sloped || o.Sloped
		for _, signal := range o.Signals {
			if !known[signal] {
				known[signal] = true
				r.Signals = append(r.Signals, signal)
			}
		}
	}
	return r
}

// Scope gives names their meaning and receives errors.
type Scope interface {
	// Resolve compiles a *Name, *Member or *Index. It returns false only for a bare name that the user has not
	// declared, which may then be true, false, pi or e.
	Resolve(e lang.Expr) (Value, bool)
	// Unknown reports a name that nobody knows.
	Unknown(name *lang.Name)
	// Call is asked first about every call. It compiles the user's functions, and shortest.
	Call(c *lang.Call) (Value, bool)
	// Stream is called once for each place that draws, in the order of the text.
	Stream(c *lang.Call) *random.Stream
	// Errorf reports an error at compile time.
	Errorf(at lang.Span, format string, args ...any)
	// Fail reports an error at run time, and does not return.
	Fail(at lang.Span, format string, args ...any)
	// Guarded reports whether a test stands before the expression. If so, an error in constants waits for the run,
	// since `if n > 0 { delay 1/n }` is right for any param n.
	Guarded() bool
	// Unbind returns the list that a name stands for, or else e itself, and the scope in which to read that.
	Unbind(e lang.Expr) (Scope, lang.Expr)
	// FunctionNames names the user's functions, for suggestions.
	FunctionNames() []string
}

// Constant returns a number as a Value.
func Constant(x float64) Value {
	return Value{Type: Number, Const: true, Num: func() float64 { return x }, Law: &Law{Family: constantLaw, Mean: x}}
}

// ConstantText returns a text as a Value.
func ConstantText(s string) Value {
	return Value{Type: Text, Const: true, Num: zero, Str: func() string { return s }}
}

// Failed returns the Value of an expression whose error has been reported.
func Failed() Value { return Value{Num: zero} }

func zero() float64 { return 0 }

// Format writes a number for a message, to 6 digits.
func Format(x float64) string {
	if x == 0 {
		return "0" // never -0
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}
