// This file holds what is known of a value's distribution before the run, for the exact solvers.

package expr

import "pacss/internal/random"

const (
	constantLaw    = "constant"
	exponentialLaw = "exponential"
)

// Law is the distribution of a value. Mean and Variance are not finite if the distribution has none.
type Law struct {
	Family         string // "constant", the name of a distribution, or "" for any other
	Mean, Variance float64
}

// combine returns the law of `x op y`, or nil. Every use draws anew, so x and y are independent.
func combine(op string, x, y *Law) *Law {
	switch {
	case x == nil || y == nil:
		return nil
	case op == "+":
		return &Law{Mean: x.Mean + y.Mean, Variance: x.Variance + y.Variance}
	case op == "-":
		return &Law{Mean: x.Mean - y.Mean, Variance: x.Variance + y.Variance}
	case op == "/" && y.Family == constantLaw && y.Mean != 0:
		return x.times(1 / y.Mean)
	case op != "*":
		return nil
	case y.Family == constantLaw:
		return x.times(y.Mean)
	case x.Family == constantLaw:
		return y.times(x.Mean)
	}
	return &Law{Mean: x.Mean * y.Mean, Variance: x.Variance*(y.Variance+y.Mean*y.Mean) + y.Variance*x.Mean*x.Mean}
}

func (l *Law) times(factor float64) *Law {
	if factor == 0 {
		return &Law{Family: constantLaw}
	}
	scaled := &Law{Mean: l.Mean * factor, Variance: l.Variance * factor * factor}
	if family := random.Find(l.Family); family != nil && !family.Whole && factor > 0 {
		scaled.Family = l.Family
	}
	return scaled
}

// mixture returns the law of one of the values, drawn by weight, or nil.
func mixture(values []Value, weights []float64) *Law {
	var total, mean, spread float64
	for i, v := range values {
		if v.Law == nil {
			return nil
		}
		if weights[i] > 0 {
			total, mean = total+weights[i], mean+weights[i]*v.Law.Mean
		}
	}
	mean /= total
	for i, v := range values {
		if off := v.Law.Mean - mean; weights[i] > 0 {
			spread += weights[i] * (v.Law.Variance + off*off)
		}
	}
	return &Law{Mean: mean, Variance: spread / total}
}
