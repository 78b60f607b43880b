// This file holds numbers of unlimited range, for weights such as 1/1000! that no float64 can hold.

package queueing

const (
	wideStep = 0x1p256
	wideHigh = 0x1p128
	wideLow  = 0x1p-128
)

// wide is the non-negative number digits × wideStep^steps.
type wide struct {
	digits float64 // 0, or from wideLow to wideHigh
	steps  int
}

func widen(x float64) wide { return wide{digits: 1}.times(x) }

func (w wide) times(x float64) wide {
	w.digits *= x
	if w.digits > wideHigh || w.digits < wideLow {
		return w.normal()
	}
	return w
}

func (w wide) normal() wide {
	if w.digits == 0 {
		return wide{}
	}
	// Four steps span all of float64; counting them keeps an infinity from looping for ever.
	for range 4 {
		if w.digits > wideHigh {
			w = wide{w.digits / wideStep, w.steps + 1}
		} else if w.digits < wideLow {
			w = wide{w.digits * wideStep, w.steps - 1}
		}
	}
	return w
}

func (w wide) plus(v wide) wide {
	if w.digits == 0 || v.digits != 0 && v.steps > w.steps {
		w, v = v, w
	}
	switch w.steps - v.steps {
	case 0:
		w.digits += v.digits
	case 1:
		w.digits += v.digits / wideStep
	}
	return w.times(1)
}

// over returns w/v.
func (w wide) over(v wide) float64 {
	return wide{w.digits / v.digits, w.steps - v.steps}.float()
}

func (w wide) float() float64 {
	x := w.digits
	for range min(w.steps, 6) {
		x *= wideStep
	}
	for range min(-w.steps, 6) {
		x /= wideStep
	}
	return x
}
