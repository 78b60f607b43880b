// This file holds the table of distributions and the checks on their arguments.

package random

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	maxArgument = 1e100 // in size; it keeps draws and variances from overflowing
	maxWhole    = 1e15  // in size, of an argument that counts; float64 holds every whole number up to here
)

// Family is a distribution. Its functions take the arguments in the order of Args, once Check has passed them.
type Family struct {
	Name  string
	Args  []string
	Help  string
	Lists bool // its arguments are two lists of one length, passed as one after the other
	Whole bool // it gives whole numbers only

	Draw           func(s *Stream, args []float64) float64
	Mean, Variance func(args []float64) float64 // +Inf if there is none
	CDF            func(args []float64, x float64) float64

	check func(args []float64) error
	fixed func(s *Stream, args []float64) func() float64 // nil if nothing is gained over Draw
}

// Families is every distribution, in the order of the manual.
var Families = []*Family{
	&exponential, &uniform, &randint, &normal, &lognormal, &erlang, &gamma, &hyperexponential, &weibull,
	&pareto, &triangular, &bernoulli, &geometric, &poisson, &zipf, &discrete, &empirical,
}

// Find returns the family of that name, in any letter case, or nil.
func Find(name string) *Family {
	if i := slices.IndexFunc(Families, func(f *Family) bool { return strings.EqualFold(f.Name, name) }); i >= 0 {
		return Families[i]
	}
	return nil
}

// Signature returns the family as a call: "uniform(low, high)".
func (f *Family) Signature() string { return f.Name + "(" + strings.Join(f.Args, ", ") + ")" }

// Check says what is wrong with the arguments' values, if anything.
func (f *Family) Check(args []float64) error {
	for _, x := range args {
		if !(math.Abs(x) <= maxArgument) {
			return fmt.Errorf("%s: an argument must be a number within ±%g, not %.6g", f.Signature(), maxArgument, x)
		}
	}
	if err := f.check(args); err != nil {
		return fmt.Errorf("%s: %w", f.Signature(), err)
	}
	return nil
}

// Sampler returns a function that gives the same numbers as Draw, sooner. It keeps args.
func (f *Family) Sampler(s *Stream, args []float64) func() float64 {
	if f.fixed != nil {
		return f.fixed(s, args)
	}
	draw := f.Draw
	return func() float64 { return draw(s, args) }
}

func atLeast(name string, x, least float64) error {
	switch {
	case x >= least:
		return nil
	case least == 0:
		return fmt.Errorf("%s must not be negative, but is %.6g", name, x)
	}
	return fmt.Errorf("%s must be at least %g, but is %.6g", name, least, x)
}

func atMost(name string, x, most float64) error {
	if x <= most {
		return nil
	}
	return fmt.Errorf("%s must be at most %g, but is %.6g", name, most, x)
}

func positive(name string, x float64) error {
	if x > 0 {
		return nil
	}
	return fmt.Errorf("%s must be above 0, but is %.6g", name, x)
}

func whole(name string, x float64) error {
	if x == math.Trunc(x) && math.Abs(x) <= maxWhole {
		return nil
	}
	return fmt.Errorf("%s must be a whole number within ±%g, but is %v", name, maxWhole, x)
}

func ordered(lowName string, low float64, highName string, high float64) error {
	if low <= high {
		return nil
	}
	return fmt.Errorf("%s must not be above %s, but they are %.6g and %.6g", lowName, highName, low, high)
}

// either returns the first error.
func either(a, b error) error {
	if a != nil {
		return a
	}
	return b
}

func first(a []float64) float64  { return a[0] }
func second(a []float64) float64 { return a[1] }
func middle(a []float64) float64 { return (a[0] + a[1]) / 2 }
func square(x float64) float64   { return x * x }

// step is the distribution function of a constant.
func step(constant, x float64) float64 {
	if x < constant {
		return 0
	}
	return 1
}

// finite caps a draw from a very heavy tail.
func finite(x float64) float64 { return min(x, math.MaxFloat64) }
