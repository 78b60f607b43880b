// This file estimates the mean path of all responses, or of the slowest, from those that were followed.
//
// The run's histogram says how much time there is in the responses of each length. That time is split as the paths
// of the same stratum are, or failing those of the nearest. So the parts sum to the true response time, and a sample
// that has too many slow responses or too few does no harm.

package paths

import (
	"maps"
	"math"
	"slices"
	"strings"

	"pacss/internal/stats"
)

// Part is the time at a stop.
type Part struct {
	Stop
	Times
}

// Estimate is the mean path of some responses, in seconds.
type Estimate struct {
	Total      float64
	Parts      []Part
	Unfollowed float64 // the time in responses that are over twice or under half as long as any that was followed
	Followed   int64   // the responses that it rests on
	Whole      bool    // every response was followed
	Tangled    bool    // as in Response
	// Margin bounds, with 95% confidence, how far the sampling has moved any one part, as a share of Total.
	Margin float64
}

// Estimator makes estimates for the responses of one origin or class.
type Estimator struct {
	book    *Book
	sample  *sample
	times   *stats.Summary
	whole   bool
	heights []height
}

// height is the responses in one bucket of the histogram.
type height struct {
	stratum     stats.Bucket
	count, time float64
	followed    float64 // the share of its stratum that was
}

// Estimator takes the times of all the responses of an origin or an array of origins, and of one class unless that
// is "". It returns nil if none of them was followed.
func (b *Book) Estimator(name, class string, times *stats.Summary) *Estimator {
	e := &Estimator{book: b, sample: newSample(), times: times}
	for _, o := range b.origins {
		if (class == "" || o.class == class) && belongsTo(o.name, name) {
			e.sample.merge(b.samples[o], nil)
		}
	}
	followed, unweighted := int64(0), true
	for _, st := range e.sample.strata {
		followed += st.followed
		unweighted = unweighted && st.weight == float64(st.followed)
	}
	if followed == 0 {
		return nil
	}
	e.whole = unweighted && followed == times.N
	e.readHistogram()
	return e
}

// belongsTo reports whether a name is another, or that with further indexes: a[1].b[2] belongs to a[1].b and to a.b.
func belongsTo(name, whole string) bool {
	for name != whole && strings.Contains(name, "[") {
		name = name[:strings.LastIndexByte(name, '[')] + name[strings.LastIndexByte(name, ']')+1:]
	}
	return name == whole
}

// readHistogram puts the buckets' rounded times right, as far as their true sums are known.
func (e *Estimator) readHistogram() {
	all, times, counts := 0.0, map[stats.Bucket]float64{}, map[stats.Bucket]float64{}
	for bucket, n := range e.times.Buckets {
		h := height{stratum: bucket >> stratumShift, count: float64(n)}
		h.time = h.count * max(e.times.Min, min(bucket.Value(), e.times.Max))
		e.heights = append(e.heights, h)
		all += h.time
		times[h.stratum] += h.time
		counts[h.stratum] += h.count
	}
	for i := range e.heights {
		h := &e.heights[i]
		st := e.sample.strata[h.stratum]
		if st != nil {
			h.followed = float64(st.followed) / counts[h.stratum]
		}
		switch {
		case h.time == 0:
		case e.whole && st != nil:
			h.time *= st.time / times[h.stratum]
		default:
			h.time *= e.times.Sum / all
		}
	}
}

// Slowest returns the mean path of so many of the slowest responses.
func (e *Estimator) Slowest(n int64) Estimate {
	estimate := Estimate{Whole: e.whole, Tangled: e.sample.tangled}
	shares := map[stats.Bucket]float64{} // the part of Total that each stratum speaks for
	left, followed := float64(n), 0.0
	for _, h := range slices.Backward(e.heights) {
		taken := min(left, h.count)
		left -= taken
		followed += taken * h.followed
		time := h.time * taken / h.count / float64(n)
		estimate.Total += time
		key, found := e.nearest(h.stratum)
		switch {
		case taken == 0:
		case found:
			shares[key] += time
		default:
			estimate.Unfollowed += time
		}
	}

	at, variance := map[StopID]Times{}, 0.0
	for _, key := range slices.Sorted(maps.Keys(shares)) {
		st := e.sample.strata[key]
		if st.time == 0 {
			continue
		}
		factor := shares[key] / st.time
		for id, times := range st.at {
			sum := at[id]
			sum.add(*times, factor)
			at[id] = sum
		}
		// The second term is for the responses that need no estimate, since they were followed.
		variance += max(0, factor*factor*st.weightedSquares-factor*st.squares/float64(n))
	}
	for _, id := range slices.Sorted(maps.Keys(at)) {
		estimate.Parts = append(estimate.Parts, Part{e.book.stops[id].Stop, at[id]})
	}
	estimate.Followed = int64(math.Round(followed))
	if !e.whole && estimate.Total > 0 {
		const quantile, widestDeviation = 1.96, 0.5 // a share lies between 0 and 1
		estimate.Margin = min(1, quantile*widestDeviation*math.Sqrt(variance)/estimate.Total)
	}
	return estimate
}

// nearest returns the closest stratum that has paths, within a factor of 2.
func (e *Estimator) nearest(key stats.Bucket) (nearest stats.Bucket, found bool) {
	for distance := range stats.Bucket(strataInOctave + 1) {
		for _, near := range []stats.Bucket{key + distance, key - distance} {
			if e.sample.strata[near] != nil {
				return near, true
			}
		}
	}
	return 0, false
}
