// This file holds Summary: what one or more series have seen, with its mean, deviation and quantiles.

package stats

import (
	"math"
	"slices"
)

// Summary describes a set of observations. Its zero value is the empty set.
type Summary struct {
	N        int64
	Sum      float64
	Min, Max float64

	scatter float64   // the sum of squared deviations from the mean
	tallies []tally   // ascending
	exact   []float64 // all the observations, sorted, while there are at most ExactObservations
}

// summarizer holds the room that is needed to summarize series, of which a model may have tens of thousands.
type summarizer struct {
	histogram histogram
	tallies   []tally
}

// summarize pools what some series have seen, and leaves them as they are.
func (z *summarizer) summarize(cells []*Series) Summary {
	var s Summary
	for _, series := range cells {
		var m moments
		if series.folded != nil {
			m = series.folded.moments
		}
		m.add(series.pending)
		s.join(&Summary{N: m.n, Sum: series.sum, Min: m.min, Max: m.max, scatter: m.scatter(), exact: series.pending})
		series.countInto(&z.histogram)
	}
	if s.N > 0 {
		z.tallies = z.histogram.drain(z.tallies[:0], BucketOf(s.Min), BucketOf(s.Max))
		s.tallies = slices.Clone(z.tallies)
	}
	return s
}

// Merge adds the observations of another summary.
func (s *Summary) Merge(other *Summary) {
	s.tallies = mergeTallies(s.tallies, other.tallies)
	s.join(other)
}

// join merges all but the tallies, with Chan's update for the scatter.
func (s *Summary) join(other *Summary) {
	if other.N == 0 {
		return
	}
	if s.N == 0 {
		s.Min, s.Max = other.Min, other.Max
	} else {
		gap := other.Mean() - s.Mean()
		s.scatter += gap * gap * (float64(s.N) * float64(other.N) / float64(s.N+other.N))
	}
	s.N += other.N
	s.Sum += other.Sum
	s.scatter += other.scatter
	s.Min, s.Max = min(s.Min, other.Min), max(s.Max, other.Max)
	if s.N > ExactObservations {
		s.exact = nil
		return
	}
	s.exact = append(s.exact, other.exact...)
	slices.Sort(s.exact)
}

// Mean is NaN if nothing was observed.
func (s *Summary) Mean() float64 {
	if s.N == 0 {
		return math.NaN()
	}
	return s.clamp(s.Sum / float64(s.N))
}

// SD returns the sample standard deviation: 0 for one observation, NaN for none.
func (s *Summary) SD() float64 {
	switch {
	case s.N == 0:
		return math.NaN()
	case s.Min == s.Max:
		return 0
	}
	return math.Sqrt(s.scatter / float64(s.N-1))
}

// Quantile returns the observation of nearest rank, within 0.4%. It is NaN if nothing was observed.
func (s *Summary) Quantile(p float64) float64 {
	// The slack keeps 0.07*100, which is a little over 7 in binary, at rank 7.
	rank := int64(math.Ceil(p * float64(s.N) * (1 - 1e-15)))
	switch {
	case s.N == 0:
		return math.NaN()
	case rank <= 1:
		return s.Min
	case rank >= s.N:
		return s.Max
	case s.N <= ExactObservations:
		return s.exact[rank-1]
	}
	for bucket, n := range s.Buckets {
		if rank -= n; rank <= 0 {
			return s.clamp(bucket.Value())
		}
	}
	return s.Max
}

// Buckets yields the buckets that hold anything, in ascending order, with their counts.
func (s *Summary) Buckets(yield func(Bucket, int64) bool) {
	for _, t := range s.tallies {
		if !yield(t.bucket(), t.count()) {
			return
		}
	}
}

func (s *Summary) clamp(x float64) float64 { return max(s.Min, min(x, s.Max)) }
