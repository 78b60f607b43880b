// Package stats collects a run's observations in bounded memory. The executor embeds cells (Series, Level and
// Count) and feeds them; a Registry gives them their metric names and reads them.
//
// This file holds Series.
package stats

import "math"

// ExactObservations is how many observations a Series keeps as they came, so that their quantiles are exact.
const ExactObservations = 64

// Series collects observations. Its zero value is ready.
//
// Add only appends to a small buffer. The sums and the histogram are brought up to date a buffer at a time, in a
// loop that keeps them in registers and lets the histogram's cache misses overlap.
type Series struct {
	pending []float64
	folded  *folded // nil until pending first overflows
}

type folded struct {
	moments
	counters
}

// Add records one finite observation.
func (s *Series) Add(x float64) {
	if len(s.pending) == ExactObservations {
		s.fold()
	}
	s.pending = append(s.pending, x)
}

func (s *Series) fold() {
	if s.folded == nil {
		s.folded = new(folded)
	}
	s.folded.moments.add(s.pending)
	s.folded.counters.add(s.pending)
	s.pending = s.pending[:0]
}

// Len returns the number of observations since the warm-up.
func (s *Series) Len() int64 {
	if s.folded == nil {
		return int64(len(s.pending))
	}
	return s.folded.n + int64(len(s.pending))
}

// Sum returns the total of the observations since the warm-up.
func (s *Series) Sum() float64 {
	sum := 0.0
	if s.folded != nil {
		sum = s.folded.sum
	}
	for _, x := range s.pending {
		sum += x
	}
	return sum
}

// foldedInto adds the observations that are no longer pending to a histogram.
func (s *Series) foldedInto(h *Histogram) {
	if s.folded != nil {
		addSpan(&h.positive, &s.folded.bytes)
		h.merge(&s.folded.rest)
	}
}

func (s *Series) restart() { s.pending, s.folded = s.pending[:0], nil }

// moments holds running sums. Squares are taken about the first observation: the variance is at least 1/n of the
// first one's squared deviation, so no offset of the data, however large, can cancel it.
type moments struct {
	n                   int64
	sum, min, max       float64
	first               float64
	deviations, squares float64
}

func (m *moments) add(values []float64) {
	if len(values) == 0 {
		return
	}
	if m.n == 0 {
		m.first, m.min, m.max = values[0], values[0], values[0]
	}
	first, sum, deviations, squares, least, most := m.first, m.sum, m.deviations, m.squares, m.min, m.max
	for _, x := range values {
		d := x - first
		sum += x
		deviations += d
		squares += float64(d * d) // the conversion forbids fusing, which would round differently on ARM
		if x < least {
			least = x
		}
		if x > most {
			most = x
		}
	}
	m.n += int64(len(values))
	m.sum, m.deviations, m.squares, m.min, m.max = sum, deviations, squares, least, most
}

// scatter is the sum of squared deviations from the mean.
func (m *moments) scatter() float64 {
	return math.Max(0, m.squares-m.deviations*(m.deviations/float64(m.n)))
}
