// This file holds the log-linear buckets behind quantiles, and the compact counters that a Series keeps of them.

package stats

import (
	"math"
	"slices"
)

// A Bucket is a float64 rounded to 7 bits of mantissa: 128 to an octave, each within 0.4% of its values, and exact
// for whole numbers up to 256. Buckets are ordered as their values are, and bucket 0 holds zero.
type Bucket int32

const (
	droppedBits      = 52 - 7
	halfBucket       = 1 << (droppedBits - 1)
	bucketsPerOctave = 128
)

// BucketOf returns the bucket that holds x.
func BucketOf(x float64) Bucket {
	b := Bucket((math.Float64bits(math.Abs(x)) + halfBucket) >> droppedBits)
	if x < 0 {
		return -b
	}
	return b
}

// Value returns the middle of the bucket.
func (b Bucket) Value() float64 {
	if b < 0 {
		return -(-b).Value()
	}
	return math.Min(math.Float64frombits(uint64(b)<<droppedBits), math.MaxFloat64)
}

// Edges returns the bounds of the bucket's values.
func (b Bucket) Edges() (low, high float64) {
	if b == 0 {
		return 0, 0
	}
	return (b-1).Value()/2 + b.Value()/2, b.Value()/2 + (b+1).Value()/2
}

// span holds a number for each bucket of one sign, from the least in use to the greatest.
type span[T uint8 | int64] struct {
	first Bucket // of cells[0], without its sign
	cells []T
}

// at returns the cell of a bucket, growing the span by whole octaves to reach it.
func (s *span[T]) at(b Bucket) *T {
	if uint(b-s.first) >= uint(len(s.cells)) {
		s.reach(b, b)
	}
	return &s.cells[b-s.first]
}

func (s *span[T]) last() Bucket { return s.first + Bucket(len(s.cells)) - 1 }

func (s *span[T]) count(b Bucket) T {
	if i := uint(b - s.first); i < uint(len(s.cells)) {
		return s.cells[i]
	}
	return 0
}

func (s *span[T]) reach(low, high Bucket) {
	first, end := low&^(bucketsPerOctave-1), high|(bucketsPerOctave-1)+1
	if len(s.cells) == 0 {
		s.first = first
	}
	first, end = min(first, s.first), max(end, s.last()+1)
	if int(end-first) == len(s.cells) {
		return
	}
	cells := make([]T, end-first)
	copy(cells[s.first-first:], s.cells)
	s.first, s.cells = first, cells
}

// addSpan adds each of from's cells to the same bucket's in to.
func addSpan[T uint8 | int64](to *span[int64], from *span[T]) {
	if len(from.cells) == 0 {
		return
	}
	to.reach(from.first, from.last())
	cells := to.cells[from.first-to.first:][:len(from.cells)]
	for i, n := range from.cells {
		cells[i] += int64(n)
	}
}

// counters counts observations by bucket. Positive ones take a byte a bucket, so that a busy series stays in the
// first-level cache and ten thousand quiet ones stay small; a byte that overflows carries into rest.
type counters struct {
	bytes span[uint8]
	rest  histogram
}

// add counts n observations of x.
func (c *counters) add(x float64, n int) {
	b := BucketOf(x)
	if b <= 0 {
		c.rest.add(b, int64(n))
		return
	}
	cell := c.bytes.at(b)
	if total := int(*cell) + n; total >= math.MaxUint8 {
		c.rest.add(b, int64(total))
		*cell = 0
	} else {
		*cell = uint8(total)
	}
}

// histogram counts observations by Bucket.
type histogram struct {
	negative, positive span[int64]
	zeros              int64
}

func (h *histogram) add(b Bucket, n int64) {
	switch {
	case b > 0:
		*h.positive.at(b) += n
	case b < 0:
		*h.negative.at(-b) += n
	default:
		h.zeros += n
	}
}

func (h *histogram) merge(other *histogram) {
	addSpan(&h.negative, &other.negative)
	addSpan(&h.positive, &other.positive)
	h.zeros += other.zeros
}

func (h *histogram) clear() {
	clear(h.negative.cells)
	clear(h.positive.cells)
	h.zeros = 0
}

// tally is a bucket and its count in one word, ordered as the buckets are.
type tally int64

const countBits = 45 // leaves 19 for the bucket and its sign

func (t tally) bucket() Bucket { return Bucket(t >> countBits) }
func (t tally) count() int64   { return int64(t & (1<<countBits - 1)) }

// drain empties a histogram whose observations lie between two buckets, and appends its tallies in order.
func (h *histogram) drain(tallies []tally, low, high Bucket) []tally {
	take := func(b Bucket, n *int64) {
		if *n != 0 {
			tallies, *n = append(tallies, tally(b)<<countBits|tally(*n)), 0
		}
	}
	for b := max(low, -h.negative.last()); b <= min(high, -h.negative.first, -1); b++ {
		take(b, &h.negative.cells[-b-h.negative.first])
	}
	take(0, &h.zeros)
	for b, last := max(low, h.positive.first, 1), min(high, h.positive.last()); b <= last; b++ {
		take(b, &h.positive.cells[b-h.positive.first])
	}
	return tallies
}

// mergeTallies returns the sum of two ascending lists.
func mergeTallies(a, b []tally) []tally {
	merged := make([]tally, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].bucket() == b[0].bucket():
			merged, a, b = append(merged, a[0]+tally(b[0].count())), a[1:], b[1:]
		case a[0] < b[0]:
			merged, a = append(merged, a[0]), a[1:]
		default:
			merged, b = append(merged, b[0]), b[1:]
		}
	}
	return slices.Concat(merged, a, b)
}
