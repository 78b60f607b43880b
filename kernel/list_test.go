// This file tests the event list against a naive sorted one.

package kernel

import (
	"fmt"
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
			t.Run(fmt.Sprint(p.name, "/", size), func(t *testing.T) { compareWithSortedSlice(t, NewScheduler(), p, size) })
		}
		// Settings that suit no pattern.
		for _, f := range []fixedIndex{{dx: 1, shift: 40, dl: 2}, {dx: 7, shift: 36, dl: 3}} {
			t.Run(fmt.Sprint(p.name, "/", f), func(t *testing.T) { compareWithSortedSlice(t, f.scheduler(), p, 300) })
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
		if i%4000 == 0 {
			require.True(t, slices.Equal(want, slices.Collect(s.All())), "round %d", i)
		}
	}
}

// fixedIndex is a setting of the list that does not tune itself.
type fixedIndex struct {
	dx    int
	shift uint8
	dl    int
}

func (f fixedIndex) scheduler() *Scheduler {
	s := NewScheduler()
	s.list.fixed, s.list.dl = true, f.dl
	s.list.reindex(f.dx, f.shift)
	return s
}

// A list this long batches its insertions. Its order is checked as it goes, and its cost in links.
func TestLongListStaysOrderedAndCheap(t *testing.T) {
	const size, holds = 100_000, 150_000
	for _, p := range patterns {
		t.Run(p.name, func(t *testing.T) {
			s, r := NewScheduler(), rand.New(rand.NewPCG(2, 2))
			events, serials := make([]Event, size), make([]int, size)
			scheduled, lastSerial, lastTime := 0, -1, Time(0)
			schedule := func(i int) {
				serials[i] = scheduled
				s.Schedule(&events[i], s.Now()+p.delay(r, scheduled))
				scheduled++
			}
			for i := range events {
				events[i].Handler = HandlerFunc(func() {
					if s.Now() != events[i].Time() || s.Now() < lastTime || s.Now() == lastTime && serials[i] < lastSerial {
						t.Fatalf("event %d of time %d fired after event %d of time %d", serials[i], s.Now(), lastSerial, lastTime)
					}
					lastSerial, lastTime = serials[i], s.Now()
					schedule(i)
					if i%8 == 0 { // a victim that is sometimes still in the batch
						victim := []int{i, r.IntN(size)}[r.IntN(2)]
						s.Cancel(&events[victim])
						schedule(victim)
					}
				})
				schedule(i)
			}
			for range holds / 1000 {
				next := s.NextTime()
				s.Run(Never, 1)
				require.Equal(t, next, s.Now())
				s.Run(Never, 999)
			}
			require.Len(t, slices.Collect(s.All()), size)
			require.Less(t, s.list.links()/int64(scheduled), int64(60), "links an insertion")
		})
	}
}

func TestAwkwardLoadsStayCheap(t *testing.T) {
	nothing := HandlerFunc(func() {})
	fill := func(s *Scheduler, n int, at func(i int) Time) {
		events := make([]Event, n)
		for i := range events {
			events[i].Handler = nothing
			s.Schedule(&events[i], at(i))
		}
	}
	loads := map[string]func(s *Scheduler){
		"a million at one instant": func(s *Scheduler) { fill(s, 1_000_000, func(int) Time { return 5 }) },
		"latest first":             func(s *Scheduler) { fill(s, 50_000, func(i int) Time { return Time(1e9 - i) }) },
		"three crowded instants":   func(s *Scheduler) { fill(s, 50_000, func(i int) Time { return Time(3-i%3) << 50 }) },
		"bursts far apart":         func(s *Scheduler) { fill(s, 50_000, func(i int) Time { return Time(i/2000)<<55 + Time(i) }) },
		"up to Never":              func(s *Scheduler) { fill(s, 50_000, func(i int) Time { return Never - Time(i%999)<<(i%50) }) },
		"far deadlines, cancelled": func(s *Scheduler) {
			r := rand.New(rand.NewPCG(3, 3))
			deadlines := make([]Event, 20_000)
			var work Event
			work.Handler = HandlerFunc(func() {
				deadline := &deadlines[r.IntN(len(deadlines))]
				s.Cancel(deadline)
				deadline.Handler = nothing
				s.Schedule(deadline, s.Now()+1e15+Time(r.Int64N(1e9)))
				if s.Taken() < 100_000 {
					s.Schedule(&work, s.Now()+Time(r.Int64N(100)))
				}
			})
			s.Schedule(&work, 0)
		},
	}
	for name, load := range loads {
		t.Run(name, func(t *testing.T) {
			s := NewScheduler()
			load(s)
			for last := Time(0); s.Run(Never, 1) == Paused; last = s.Now() {
				if s.Now() < last {
					t.Fatalf("the clock went back from %d to %d", last, s.Now())
				}
			}
			require.Less(t, s.list.links()/s.Taken(), int64(60), "links an event")
			require.Less(t, int(s.list.keys.used), 30_000, "secondary keys")
		})
	}
}

func TestHoldsDoNotAllocate(t *testing.T) {
	for _, n := range []int{2, 50, 1000, 20_000} {
		s := NewScheduler()
		startHolds(s, n)
		s.Run(Never, 50_000)
		require.Zero(t, testing.AllocsPerRun(10, func() { s.Run(Never, 5000) }), "n = %d", n)
	}
}
