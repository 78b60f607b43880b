// This file holds observations in bounded memory, and what estimators need to know of them.

package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"pacss/internal/random"
)

// MaxSample is how many observations of one quantity are kept. Beyond it they are a uniform random sample.
const MaxSample = 50_000

// reservoir is a uniform sample of what was added. The zero value is ready.
type reservoir[T any] struct {
	items  []T
	seen   int
	stream *random.Stream
}

func (r *reservoir[T]) add(item T) {
	if r.seen++; len(r.items) < MaxSample {
		r.items = append(r.items, item)
		return
	}
	if r.stream == nil {
		r.stream = random.New(1, 0, "reservoir")
	}
	if i := r.stream.IntN(r.seen); i < MaxSample {
		r.items[i] = item
	}
}

// observations are the values of one quantity.
type observations struct {
	reservoir[float64]
	sum float64
}

func (o *observations) add(x float64) {
	o.reservoir.add(x)
	o.sum += x
}

// sample is observations made ready for fitting.
type sample struct {
	sorted   []float64
	n        float64
	mean, sd float64 // sd divides by n
	// grid is the power of ten, at most 1, to which the values were rounded; 0 if none shows. A value stands
	// for all that round to it, which puts continuous and counting families on one scale of likelihood.
	grid float64
	// values and counts are sorted without repeats.
	values, counts []float64
	// positive is values with a 0 moved to the middle of what rounds to it; nil if the values can't be of a positive quantity.
	positive []float64
}

func newSample(values []float64) *sample {
	s := &sample{sorted: slices.Sorted(slices.Values(values)), n: float64(len(values))}
	s.snapToGrid()
	s.mean, s.sd = stat.PopMeanStdDev(s.sorted, nil)
	for i, x := range s.sorted {
		if i == 0 || x != s.sorted[i-1] {
			s.values, s.counts = append(s.values, x), append(s.counts, 0)
		}
		s.counts[len(s.counts)-1]++
	}
	if s.min() > 0 {
		s.positive = s.values
	} else if s.min() == 0 && s.grid > 0 {
		s.positive = append([]float64{s.grid / 4}, s.values[1:]...)
	}
	return s
}

// snapToGrid also removes the rounding error that differences of times carry.
func (s *sample) snapToGrid() {
	for perUnit := 1.0; perUnit <= 1e9; perUnit *= 10 {
		isOff := func(x float64) bool {
			nearest := math.Round(x * perUnit)
			return math.Abs(x*perUnit-nearest) > min(1e-3, 1e-5*math.Abs(nearest))
		}
		if !slices.ContainsFunc(s.sorted, isOff) {
			s.grid = 1 / perUnit
			for i, x := range s.sorted {
				s.sorted[i] = math.Round(x*perUnit) / perUnit
			}
			return
		}
	}
}

func (s *sample) min() float64 { return s.values[0] }
func (s *sample) max() float64 { return s.values[len(s.values)-1] }

// average returns the mean of f over values, which is s.values or s.positive.
func (s *sample) average(values []float64, f func(x float64) float64) float64 {
	total := 0.0
	for i, x := range values {
		total += s.counts[i] * f(x)
	}
	return total / s.n
}
