// This file tests the event list against a naive sorted one.

package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/stretchr/testify/require"
)

// A pattern draws the delay of the i-th insertion.
type pattern struct {
	name  string
	delay func(r *rand.Rand, i int) Time
}

var patterns = []pattern{
	{"exponential", func(r *rand.Rand, _ int) Time { return Time(r.ExpFloat64() * 1e9) }},
	{"constant", func(*rand.Rand, int) Time { return 1000 }},
	{"bimodal", func(r *rand.Rand, _ int) Time {
		if r.IntN(10) == 0 {
			return 1e12 + Time(r.Int64N(1e9))
		}
		return Time(r.Int64N(1e4))
	}},
	{"heavy-tailed", func(r *rand.Rand, _ int) Time { return Time(min(1e3*math.Pow(1-r.Float64(), -1.5), 1e14)) }},
	{"all-tied", func(*rand.Rand, int) Time { return 0 }},
	{"drifting", func(r *rand.Rand, i int) Time {
		return Time(r.ExpFloat64() * math.Pow(10, 6+5*math.Sin(float64(i)/3000)))
	}},
	{"few-ticks", func(r *rand.Rand, _ int) Time { return Time(r.Int64N(5)) }},
}

func TestListAgreesWithSortedSlice(t *testing.T) {
	for _, p := range patterns {
		for _, size := range []int{3, 60, 1500} {
			t.Run(p.name, func(t *testing.T) { compareWithSortedSlice(t, NewScheduler(), p, size) })
		}
	}
}

// compareWithSortedSlice mixes insertions, cancellations and steps while the list swells to size and shrinks, twice.
func compareWithSortedSlice(t *testing.T, s *Scheduler, p pattern, size int) {
	const rounds = 24_000
	r := rand.New(rand.NewPCG(1, uint64(size)))
	var want []*Event
	var fired *Event
	for i := range rounds {
		target := size
		if i/(rounds/6)%3 == 2 {
			target = 2
		}
		switch u := r.IntN(10); {
		case len(want) == 0 || len(want) < target && u < 8:
			e := new(Event)
			e.Handler = HandlerFunc(func() { fired = e })
			at := s.Now() + p.delay(r, i)
			s.Schedule(e, at)
			want = slices.Insert(want, sort.Search(len(want), func(k int) bool { return want[k].Time() > at }), e)
		case u%4 == 0:
			k := r.IntN(len(want))
			s.Cancel(want[k])
			want = slices.Delete(want, k, k+1)
		case u == 1 && want[0].Time() > s.Now():
			until := s.Now() + (want[0].Time()-s.Now())/2
			if s.Run(until, 1) != Reached || s.Now() != until {
				t.Fatalf("round %d: the run did not stop at %d", i, until)
			}
		case u == 2:
			s.AdvanceTo(want[0].Time())
		default:
			s.Run(Never, 1)
			if fired != want[0] || s.Now() != want[0].Time() || fired.Pending() {
				t.Fatalf("round %d: fired the event of %d, not that of %d", i, fired.Time(), want[0].Time())
			}
			want = want[1:]
		}
		next := Never
		if len(want) > 0 {
			next = want[0].Time()
		}
		if s.Len() != len(want) || s.Quiet() != (next > s.Now()) || s.NextTime() != next {
			t.Fatalf("round %d: Len %d, Quiet %v, NextTime %d", i, s.Len(), s.Quiet(), s.NextTime())
		}
		if i%1000 == 0 {
			require.True(t, slices.Equal(want, slices.Collect(s.All())), "round %d", i)
		}
	}
}
