// Package stats collects a run's observations in bounded memory. The engine embeds cells (Series, Level and
// Count) and feeds them; a Registry gives them their metric names and reads them.
//
// This file holds Series.
package stats

import "math"

// ExactObservations is how many observations a Series keeps as they came, so that their quantiles are exact.
const ExactObservations = 64

// A series with so many observations earns a longer buffer.
const busySeries, busyBuffer = 50_000, 256

// Series collects observations. Its zero value is ready.
//
// Add only appends to a small buffer. The other sums and the histogram are brought up to date a buffer at a time,
// in a loop that keeps them in registers and lets the histogram's cache misses overlap.
type Series struct {
	pending []float64
	sum     float64
	earlier int64   // the observations in folded
	folded  *folded // nil until pending first overflows, or it is watched
}

type folded struct {
	moments
	counters
	inner       []uint8 // the counts of the buckets that lie strictly between the extremes
	innerOffset uint64  // takes the bits of a value to its place in inner
	taps        []*seriesTap
}

// Add records one finite observation.
func (s *Series) Add(x float64) {
	s.sum += x
	if len(s.pending) < cap(s.pending) {
		s.pending = append(s.pending, x)
	} else {
		s.overflow(x)
	}
}

// AddToSum is Add for a series of which only the Sum is read.
func (s *Series) AddToSum(x float64) { s.sum += x }

//go:noinline
func (s *Series) overflow(x float64) {
	s.makeRoom()
	s.pending = append(s.pending, x)
}

func (s *Series) makeRoom() {
	switch {
	case len(s.pending) == 0:
		s.pending = make([]float64, 0, 8)
		return
	case len(s.pending) < ExactObservations:
		s.pending = append(make([]float64, 0, ExactObservations), s.pending...)
		return
	case s.folded == nil:
		s.folded = new(folded)
	}
	s.drainToTaps()
	s.folded.add(s.pending)
	s.earlier, s.pending = s.folded.n, s.pending[:0]
	if s.earlier > busySeries && cap(s.pending) < busyBuffer {
		s.pending = make([]float64, 0, busyBuffer)
	}
}

// add takes in a full buffer. Most values lie in a bucket between those of the extremes, and need no test for a new one.
func (f *folded) add(values []float64) {
	for len(values) > 0 {
		if values = values[f.addInner(values):]; len(values) == 0 {
			return
		}
		// Equal values, as of a constant time, often come in runs.
		x, run := values[0], 1
		for run < len(values) && values[run] == x {
			run++
		}
		f.moments.add(values[:run])
		f.counters.add(x, run)
		values = values[run:]
		f.findInner()
	}
}

func (f *folded) findInner() {
	first, end := f.bytes.first, min(BucketOf(f.max), f.bytes.last()+1)
	if f.min > 0 {
		first = max(first, BucketOf(f.min)+1)
	}
	if f.inner = nil; first < end {
		f.inner, f.innerOffset = f.bytes.cells[first-f.bytes.first:end-f.bytes.first], halfBucket-uint64(first)<<droppedBits
	}
}

// addInner adds values until one is not in an inner bucket with room, and returns how many. It calls nothing, so
// that all stays in registers.
//
//go:noinline
func (f *folded) addInner(values []float64) (added int) {
	cells, offset := f.inner, f.innerOffset
	first, deviations, squares := f.first, f.deviations, f.squares
	if f.min > 0 || f.max < 0 {
		for ; added < len(values); added++ {
			x := values[added]
			i := (math.Float64bits(x) + offset) >> droppedBits
			if i >= uint64(len(cells)) || cells[i] == math.MaxUint8 {
				break
			}
			cells[i]++
			x -= first
			deviations += x
			squares += float64(x * x)
		}
	} else {
		// Waits are zero at random, so a branch would be mispredicted: a zero adds nothing to the first cell.
		nonzeros := uint64(0)
		for ; added < len(values); added++ {
			x := values[added]
			bits := math.Float64bits(x)
			nonzero := uint64(int64(bits|-bits) >> 63) // all ones, or none
			i := (bits + offset) >> droppedBits & nonzero
			if i >= uint64(len(cells)) || cells[i] == math.MaxUint8 {
				break
			}
			cells[i] -= uint8(nonzero)
			nonzeros -= nonzero
			x -= first
			deviations += x
			squares += float64(x * x)
		}
		f.rest.zeros += int64(added) - int64(nonzeros)
	}
	f.n += int64(added)
	f.deviations, f.squares = deviations, squares
	return added
}

// Len returns the number of observations since the warm-up.
func (s *Series) Len() int64 { return s.earlier + int64(len(s.pending)) }

// Sum returns the total of the observations since the warm-up.
func (s *Series) Sum() float64 { return s.sum }

// countInto adds the observations to a histogram.
func (s *Series) countInto(h *histogram) {
	if s.folded != nil {
		addSpan(&h.positive, &s.folded.bytes)
		h.merge(&s.folded.rest)
	}
	for _, x := range s.pending {
		h.add(BucketOf(x), 1)
	}
}

func (s *Series) restart() {
	fresh := Series{pending: s.pending[:0]}
	if s.folded != nil && s.folded.taps != nil {
		s.drainToTaps()
		fresh.folded = &folded{taps: s.folded.taps}
	}
	*s = fresh
}

// moments holds running sums. Squares are taken about the first observation: the variance is at least 1/n of the
// first one's squared deviation, so no offset of the data, however large, can cancel it.
type moments struct {
	n                   int64
	min, max            float64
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
	first, deviations, squares := m.first, m.deviations, m.squares
	for _, x := range values {
		if x < m.min {
			m.min = x
		}
		if x > m.max {
			m.max = x
		}
		x -= first
		deviations += x
		squares += float64(x * x) // the conversion forbids fusing, which would round differently on ARM
	}
	m.n += int64(len(values))
	m.deviations, m.squares = deviations, squares
}

// scatter is the sum of squared deviations from the mean.
func (m *moments) scatter() float64 {
	return math.Max(0, m.squares-m.deviations*(m.deviations/float64(m.n)))
}
