// This file holds the Book, in which the paths of one run or of several are added up.

package paths

import "pacss/internal/stats"

// Book is what has been followed.
type Book struct {
	start   float64 // of the measuring, in seconds
	stops   []stop  // by StopID
	ids     map[Stop]StopID
	samples map[origin]*sample
	origins []origin // in the order of their first response, since sums must not depend on that of a map
}

type stop struct {
	Stop
	array StopID // of all members together, once it is needed
	holding
}

type origin struct{ name, class string }

// sample is the paths of one class of one source or generation.
type sample struct {
	strata  map[stats.Bucket]*stratum
	tangled bool
}

// stratumShift joins the buckets of a histogram to strata, eight for each doubling of a response time.
const stratumShift, strataInOctave = 4, 8

// stratum is the paths of about one length. Its sums are weighted.
type stratum struct {
	followed     int64
	weight, time float64
	// These give the variance of an estimate: the sums of weight * time², and of (weight * time)².
	squares, weightedSquares float64
	at                       map[StopID]*Times
}

// NewBook returns an empty one.
func NewBook() *Book {
	return &Book{stops: make([]stop, 1), ids: map[Stop]StopID{}, samples: map[origin]*sample{}}
}

// ID returns the number of a stop.
func (b *Book) ID(s Stop) StopID {
	if b.ids[s] == 0 {
		b.ids[s] = StopID(len(b.stops))
		b.stops = append(b.stops, stop{Stop: s})
		b.stops[len(b.stops)-1].restart(b.start)
	}
	return b.ids[s]
}

// Response is one that has been followed to its end.
type Response struct {
	Origin, Class string
	Path          Path
	Time, Weight  float64
	// Tangled is set if the visits that resources count don't add up to the path: it went through a fork, a visit
	// was cut short, or a processor made visits on its behalf.
	Tangled bool
}

// Add enters a response.
func (b *Book) Add(r Response) {
	s := b.sampleOf(origin{r.Origin, r.Class})
	s.tangled = s.tangled || r.Tangled
	st, time := s.stratumOf(stats.BucketOf(r.Time)>>stratumShift), r.Weight*r.Time
	st.addSums(&stratum{followed: 1, weight: r.Weight, time: time, squares: time * r.Time, weightedSquares: time * time})
	for _, leg := range r.Path {
		st.timesAt(leg.At).add(leg.Times, r.Weight)
	}
}

func (b *Book) sampleOf(o origin) *sample {
	s := b.samples[o]
	if s == nil {
		s = newSample()
		b.samples[o], b.origins = s, append(b.origins, o)
	}
	return s
}

func newSample() *sample { return &sample{strata: map[stats.Bucket]*stratum{}} }

func (s *sample) stratumOf(key stats.Bucket) *stratum {
	st := s.strata[key]
	if st == nil {
		st = &stratum{at: map[StopID]*Times{}}
		s.strata[key] = st
	}
	return st
}

func (st *stratum) timesAt(at StopID) *Times {
	times := st.at[at]
	if times == nil {
		times = new(Times)
		st.at[at] = times
	}
	return times
}

func (st *stratum) addSums(other *stratum) {
	st.followed += other.followed
	st.weight += other.weight
	st.time += other.time
	st.squares += other.squares
	st.weightedSquares += other.weightedSquares
}

// merge adds another sample, whose stops have other numbers unless renumber is nil.
func (s *sample) merge(other *sample, renumber []StopID) {
	s.tangled = s.tangled || other.tangled
	for key, from := range other.strata {
		st := s.stratumOf(key)
		st.addSums(from)
		for at, times := range from.at {
			if renumber != nil {
				at = renumber[at]
			}
			st.timesAt(at).add(*times, 1)
		}
	}
}

// Merge adds the book of another replication, which may be nil.
func (b *Book) Merge(other *Book) {
	if other == nil {
		return
	}
	renumber := make([]StopID, len(other.stops))
	for id := 1; id < len(other.stops); id++ {
		renumber[id] = b.ID(other.stops[id].Stop)
	}
	for _, o := range other.origins {
		b.sampleOf(o).merge(other.samples[o], renumber)
	}
	for id := 1; id < len(other.stops); id++ {
		b.mergeHolding(renumber[id], &other.stops[id].holding, renumber)
	}
}

// Restart forgets what was measured before a time, in seconds. The stops keep their numbers.
func (b *Book) Restart(at float64) {
	clear(b.samples)
	b.origins, b.start = nil, at
	for id := range b.stops {
		b.stops[id].restart(at)
	}
}
