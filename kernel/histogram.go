// This file holds the histogram of a monitor. It starts with the narrowest bins there are and merges neighbours
// whenever the values outgrow them, so it needs no range in advance and a late outlier cannot spoil its counts.

package kernel

import "math"

const maxBins = 32

type histogram struct {
	min, max   float64
	width      float64 // a power of two; bins start at its multiples. 0 while empty
	first      float64 // the first bin's start, in widths
	weights    [maxBins]float64
	fractional bool // some value was not a whole number
}

func (h *histogram) add(x, weight float64) {
	if h.width == 0 {
		h.min, h.max = x, x
		h.width = max(math.Abs(x-math.Nextafter(x, 0)), math.SmallestNonzeroFloat64)
		h.first = binOf(x, h.width)
	} else if x < h.min || x > h.max {
		h.min, h.max = min(h.min, x), max(h.max, x)
		h.fit(h.width)
	}
	h.fractional = h.fractional || x != math.Floor(x)
	h.weights[int(binOf(x, h.width)-h.first)] += weight
}

func binOf(x, width float64) float64 {
	if bin := math.Floor(x / width); bin != 0 || x >= 0 {
		return bin
	}
	return -1 // the quotient has underflowed
}

// fit lays the bins over min to max, with the least width from the given one on that will do.
func (h *histogram) fit(width float64) {
	for !(binOf(h.max, width)-binOf(h.min, width) < maxBins) { // also while the quotients overflow
		width *= 2
	}
	old := *h
	h.width, h.first, h.weights = width, binOf(h.min, width), [maxBins]float64{}
	for i, weight := range old.weights {
		if weight > 0 {
			h.weights[int(binOf((old.first+float64(i))*old.width, width)-h.first)] += weight
		}
	}
}

// bins leaves h as it is. Whole numbers get bins no narrower than 1.
func (h histogram) bins() []Bin {
	if !h.fractional {
		h.fit(max(h.width, 1))
	}
	bins := make([]Bin, int(binOf(h.max, h.width)-h.first)+1)
	for i := range bins {
		low := (h.first + float64(i)) * h.width
		bins[i] = Bin{low, low + h.width, h.weights[i]}
	}
	return bins
}
