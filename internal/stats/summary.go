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

	scatter   float64   // the sum of squared deviations from the mean
	exact     []float64 // all the observations, sorted, while there are at most ExactObservations
	histogram Histogram // otherwise
}

// Include adds what a series has seen, and leaves the series as it is.
func (s *Summary) Include(series *Series) {
	var m moments
	if series.folded != nil {
		m = series.folded.moments
	}
	series.foldedInto(&s.histogram)
	m.add(series.pending)
	s.join(&Summary{N: m.n, Sum: m.sum, Min: m.min, Max: m.max, scatter: m.scatter(), exact: series.pending})
}

// Merge adds the observations of another summary.
func (s *Summary) Merge(other *Summary) {
	s.histogram.merge(&other.histogram)
	s.join(other)
}

// join merges all but the histograms, with Chan's update for the scatter.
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
	s.exact = append(s.exact, other.exact...)
	if s.N <= ExactObservations {
		slices.Sort(s.exact)
		return
	}
	for _, x := range s.exact {
		s.histogram.add(BucketOf(x), 1)
	}
	s.exact = s.exact[:0]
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
	for bucket, n := range s.histogram.All {
		if rank -= n; rank <= 0 {
			return s.clamp(bucket.Value())
		}
	}
	return s.Max
}

// Buckets yields the buckets that hold anything, in ascending order, with their counts.
func (s *Summary) Buckets(yield func(Bucket, int64) bool) {
	if s.N > ExactObservations {
		s.histogram.All(yield)
		return
	}
	for from := 0; from < len(s.exact); {
		bucket, to := BucketOf(s.exact[from]), from+1
		for to < len(s.exact) && BucketOf(s.exact[to]) == bucket {
			to++
		}
		if !yield(bucket, int64(to-from)) {
			return
		}
		from = to
	}
}

func (s *Summary) clamp(x float64) float64 { return max(s.Min, min(x, s.Max)) }
