// This file holds the distributions that are given by lists.

package random

import (
	"errors"
	"fmt"
	"math"
)

// SumTolerance is how far from 1 probabilities may sum, so that thirds can be written with a few digits.
const SumTolerance = 1e-6

// halves parts the arguments of a family with Lists.
func halves(a []float64) (values, weights []float64) { return a[:len(a)/2], a[len(a)/2:] }

// CheckLengths says what is wrong with the lengths of the two lists of a family with Lists, if anything.
func (f *Family) CheckLengths(first, second int) error {
	switch {
	case first != second:
		return fmt.Errorf("%s: the lists must be equally long, but have %d and %d items", f.Signature(), first, second)
	case first == 0:
		return fmt.Errorf("%s: the lists must not be empty", f.Signature())
	}
	return nil
}

var discrete = Family{
	Name: "discrete", Args: []string{"[values]", "[weights]"}, Lists: true,
	Help: "One of the values, each with a chance in proportion to its weight.",
	check: func(a []float64) error {
		_, weights := halves(a)
		for _, w := range weights {
			if err := atLeast("a weight", w, 0); err != nil {
				return err
			}
		}
		return positive("the sum of the weights", sum(weights))
	},
	Draw: func(s *Stream, a []float64) float64 {
		values, weights := halves(a)
		x, total, chosen := s.Float64()*sum(weights), 0.0, 0
		for i := 0; i < len(weights) && total <= x; i++ {
			total, chosen = total+weights[i], i
		}
		return values[chosen]
	},
	Mean: discreteMean,
	Variance: func(a []float64) float64 {
		mean := discreteMean(a)
		return expected(a, func(v float64) float64 { return square(v - mean) })
	},
	CDF: func(a []float64, x float64) float64 {
		return expected(a, func(v float64) float64 { return step(v, x) })
	},
	fixed: func(s *Stream, a []float64) func() float64 {
		values, weights := halves(a)
		totals, total := make([]float64, len(weights)), 0.0
		for i, w := range weights {
			total += w
			totals[i] = total
		}
		return func() float64 { return values[Pick(totals, s.Float64()*total)] }
	},
}

func sum(xs []float64) (total float64) {
	for _, x := range xs {
		total += x
	}
	return total
}

func discreteMean(a []float64) float64 { return expected(a, func(v float64) float64 { return v }) }

func expected(a []float64, of func(value float64) float64) (total float64) {
	values, weights := halves(a)
	for i, v := range values {
		total += weights[i] * of(v)
	}
	return total / sum(weights)
}

var empirical = Family{
	Name: "empirical", Args: []string{"[values]", "[cumulative probabilities]"}, Lists: true,
	Help: "Measured percentiles, joined by straight lines. The probabilities rise to 1; the first is the chance of the first value itself.",
	check: func(a []float64) error {
		values, levels := halves(a)
		for i := 1; i < len(values); i++ {
			if values[i] < values[i-1] {
				return fmt.Errorf("the values must not fall, but %.6g follows %.6g", values[i], values[i-1])
			}
			if levels[i] < levels[i-1] {
				return fmt.Errorf("the probabilities are cumulative and must not fall, but %.6g follows %.6g; for weights, use discrete", levels[i], levels[i-1])
			}
		}
		switch last := levels[len(levels)-1]; {
		case last == 100:
			return errors.New("the last probability must be 1, but is 100; write 0.5 for 50%")
		case math.Abs(last-1) > SumTolerance:
			return fmt.Errorf("the last probability must be 1, but is %.6g", last)
		}
		return atLeast("a probability", levels[0], 0)
	},
	Draw: func(s *Stream, a []float64) float64 {
		values, levels := halves(a)
		u := s.Float64() * levels[len(levels)-1]
		i := Pick(levels, u)
		if i == 0 {
			return values[0]
		}
		return values[i-1] + (values[i]-values[i-1])*(u-levels[i-1])/(levels[i]-levels[i-1])
	},
	Mean: empiricalMean,
	Variance: func(a []float64) float64 {
		mean := empiricalMean(a)
		return overPieces(a, func(piece []float64) float64 { return uniform.Variance(piece) + square(middle(piece)-mean) })
	},
	CDF: func(a []float64, x float64) float64 {
		return overPieces(a, func(piece []float64) float64 { return uniform.CDF(piece, x) })
	},
}

func empiricalMean(a []float64) float64 { return overPieces(a, middle) }

// overPieces averages over the uniform pieces of an empirical distribution, the first of which is a point.
func overPieces(a []float64, of func(piece []float64) float64) float64 {
	values, levels := halves(a)
	total := levels[0] * of([]float64{values[0], values[0]})
	for i := 1; i < len(values); i++ {
		total += (levels[i] - levels[i-1]) * of(values[i-1:i+1])
	}
	return total / levels[len(levels)-1]
}
