// This file holds Tail, the digest of one slice of a series from which the intervals of quantiles are found.

package stats

import (
	"cmp"
	"slices"
)

// knotGrowth is by how much the count above must grow before another knot is kept.
const knotGrowth = 1.1

// Tail says about how many of some observations lie above any bucket. Its knots descend from the greatest
// observation and thin out on the way, so that it is small and yet most accurate for the highest quantiles.
type Tail []knot

type knot struct {
	bucket         Bucket
	above, through float32 // the counts without and with this bucket's own
}

// Above estimates the number of observations in higher buckets.
func (t Tail) Above(b Bucket) float64 {
	i, found := slices.BinarySearchFunc(t, b, func(k knot, b Bucket) int { return cmp.Compare(b, k.bucket) })
	switch {
	case found:
		return float64(t[i].above)
	case i == 0:
		return 0
	case i == len(t):
		return float64(t[i-1].through)
	}
	upper, lower := t[i-1], t[i]
	share := float64(upper.bucket-1-b) / float64(upper.bucket-1-lower.bucket)
	return float64(upper.through) + share*float64(lower.above-upper.through)
}

// Plus returns the digest of both sets of observations.
func (t Tail) Plus(u Tail) Tail {
	var sum Tail
	for i, j := 0, 0; i < len(t) || j < len(u); {
		var b Bucket
		if j == len(u) || i < len(t) && t[i].bucket > u[j].bucket {
			b, i = t[i].bucket, i+1
		} else {
			b, j = u[j].bucket, j+1
		}
		sum = sum.extend(knot{b, float32(t.Above(b) + u.Above(b)), float32(t.Above(b-1) + u.Above(b-1))})
	}
	return slices.Clone(sum)
}

// extend appends a lower knot, in place of the last one if that was kept only for being the last.
func (t Tail) extend(k knot) Tail {
	if n := len(t); n > 1 && t[n-1].through < knotGrowth*t[n-2].through {
		t[n-1] = k
		return t
	}
	return append(t, k)
}

// Tail returns the digest of the observations.
func (s *Summary) Tail() Tail {
	var tail Tail
	above := int64(0)
	for _, t := range slices.Backward(s.tallies) {
		tail = tail.extend(knot{t.bucket(), float32(above), float32(above + t.count())})
		above += t.count()
	}
	return tail
}

// tailSince digests what has been added to an earlier state of the histogram.
func (h *histogram) tailSince(earlier *histogram) Tail {
	var room [160]knot
	tail, above := Tail(room[:0]), int64(0)
	add := func(b Bucket, n int64) {
		if n > 0 {
			tail = tail.extend(knot{b, float32(above), float32(above + n)})
			above += n
		}
	}
	for i := len(h.positive.cells) - 1; i >= 0; i-- {
		b := h.positive.first + Bucket(i)
		add(b, h.positive.cells[i]-earlier.positive.count(b))
	}
	add(0, h.zeros-earlier.zeros)
	for i, n := range h.negative.cells {
		b := h.negative.first + Bucket(i)
		add(-b, n-earlier.negative.count(b))
	}
	return slices.Clone(tail)
}

// TailCutter digests a statistic's observations a slice at a time. Its zero value begins at the warm-up's end.
type TailCutter struct{ cut, present histogram }

// Peek returns the digest of the observations since the last Cut.
func (c *TailCutter) Peek(s *Statistic) Tail {
	c.present.clear()
	for _, series := range s.series {
		series.countInto(&c.present)
	}
	return c.present.tailSince(&c.cut)
}

// Cut is Peek, and begins the next slice.
func (c *TailCutter) Cut(s *Statistic) Tail {
	tail := c.Peek(s)
	c.cut, c.present = c.present, c.cut
	return tail
}
