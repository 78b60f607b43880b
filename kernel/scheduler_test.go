// This file tests the order of work within one instant, and signals.

package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// journal makes events that log their names.
type journal struct{ names []string }

func (j *journal) event(name string, then ...func()) *Event {
	return &Event{Handler: HandlerFunc(func() {
		j.names = append(j.names, name)
		for _, f := range then {
			f()
		}
	})}
}

func (j *journal) String() string { return strings.Join(j.names, " ") }

func TestOrderWithinAnInstant(t *testing.T) {
	for _, steps := range []int{1, 2, math.MaxInt} {
		s, j := NewScheduler(), new(journal)
		wakes := func(name string) func() { return func() { s.Post(j.event(name), Ready) } }
		s.ScheduleIn(j.event("system"), 5, System)
		s.ScheduleIn(j.event("deadline1", wakes("else")), 5, Deadlines)
		s.ScheduleIn(j.event("deadline2"), 5, Deadlines)
		s.Schedule(j.event("later"), 6)
		s.Schedule(j.event("due1", func() {
			s.Post(j.event("refusal"), Refusals)
			s.Post(j.event("yielded"), Yielded)
			s.Post(j.event("grant1", wakes("granted"), func() { s.Post(j.event("test3"), Conditions) }), Grants)
			s.Post(j.event("grant2"), Grants)
			s.Post(j.event("test1", wakes("woken")), Conditions)
			s.Post(j.event("test2"), Conditions)
			s.Post(j.event("ready"), Ready)
			s.Schedule(j.event("due3"), 5)
		}), 5)
		s.Schedule(j.event("due2"), 5)
		for s.Run(5, steps) == Paused {
			require.Equal(t, Time(5), s.Now())
		}
		assert.Equal(t, "due1 due2 due3 ready test1 woken test2 grant1 grant2 granted yielded test3 "+
			"deadline1 else deadline2 refusal system", j.String())
		assert.Equal(t, int64(6), s.Taken())
	}
}

// naiveInstant is the order within an instant as Phase's comment words it.
func naiveInstant(queues *[phases][]int, fire func(id int)) {
	one := func(p Phase) bool {
		if len(queues[p]) == 0 {
			return false
		}
		id := queues[p][0]
		queues[p] = queues[p][1:]
		fire(id)
		return true
	}
	settle := func() bool {
		moved := len(queues[Yielded]) > 0
		for one(Grants) {
			moved = true
		}
		queues[Ready], queues[Yielded] = append(queues[Ready], queues[Yielded]...), nil
		return moved
	}
	for going := true; going; {
		going = one(Ready) || one(Conditions) || settle() || one(Deadlines) || one(Refusals) || one(System)
	}
}

func TestPhasesAgreeWithNaiveOrder(t *testing.T) {
	const events, firings = 30, 200
	// script has each firing post and cancel at random, and returns the handler and the log.
	script := func(seed uint64, post func(int, Phase), cancel func(int)) (func(int), *[]int) {
		r, log := rand.New(rand.NewPCG(seed, 0)), new([]int)
		return func(id int) {
			if *log = append(*log, id); len(*log) < firings {
				for range 1 + r.IntN(3) {
					post(r.IntN(events), Phase(r.IntN(int(phases))))
				}
				cancel(r.IntN(events))
			}
		}, log
	}
	for seed := range uint64(200) {
		var queues [phases][]int
		fire, want := script(seed, func(id int, p Phase) {
			if !slices.Contains(slices.Concat(queues[:]...), id) {
				queues[p] = append(queues[p], id)
			}
		}, func(id int) {
			for p := range queues {
				queues[p] = slices.DeleteFunc(queues[p], func(other int) bool { return other == id })
			}
		})
		queues[Ready] = []int{0}
		naiveInstant(&queues, fire)

		s := NewScheduler()
		var notices [events]Event
		fire, got := script(seed, func(id int, p Phase) { s.Post(&notices[id], p) }, func(id int) { s.Cancel(&notices[id]) })
		for id := range notices {
			notices[id].Handler = HandlerFunc(func() { fire(id) })
		}
		s.Post(&notices[0], Ready)
		for s.Run(0, 1+int(seed%5)) == Paused {
			require.Equal(t, s.Len() == 0, s.Quiet())
		}
		require.Equal(t, *want, *got, "seed %d", seed)
	}
}

func TestRunStops(t *testing.T) {
	s, j := NewScheduler(), new(journal)
	withdrawn := j.event("withdrawn")
	s.Schedule(j.event("a", s.Interrupt), 10)
	s.Schedule(j.event("b", func() { panic("broken") }), 10)
	s.Schedule(j.event("c"), 10)
	s.Schedule(withdrawn, 99)

	assert.Equal(t, Paused, s.Run(Never, 0))
	assert.Equal(t, Time(0), s.Now())
	assert.Equal(t, Reached, s.Run(9, 100))
	assert.Equal(t, Time(9), s.Now())
	assert.Equal(t, Paused, s.Run(Never, 100))
	assert.Equal(t, "a", j.String())
	assert.PanicsWithValue(t, "broken", func() { s.Run(Never, 100) })
	s.Cancel(withdrawn)
	assert.Equal(t, Drained, s.Run(50, 100))
	assert.Equal(t, Time(10), s.Now())
	assert.Equal(t, "a b c", j.String())
}

func TestSchedulerRefusesMisuse(t *testing.T) {
	s, e := NewScheduler(), new(Event)
	s.AdvanceTo(5)
	assert.PanicsWithValue(t, "kernel: cannot schedule for time 4, as the clock shows 5", func() { s.Schedule(e, 4) })
	s.Schedule(e, 7)
	assert.PanicsWithValue(t, "kernel: the event is already pending for time 7; cancel it first", func() { s.Schedule(e, 8) })
	assert.PanicsWithValue(t, "kernel: cannot advance to time 8 past an event at 7", func() { s.AdvanceTo(8) })
}

func TestSignalPostsWatchersInOrder(t *testing.T) {
	for _, size := range []int{5, 5 * searchedWatchers} {
		s, r := NewScheduler(), rand.New(rand.NewPCG(4, 4))
		var g Signal
		var want []*Event
		events := make([]Event, size)
		for range 1000 {
			e := &events[r.IntN(size)]
			if r.IntN(2) == 0 {
				g.Unwatch(e)
				want = slices.DeleteFunc(want, func(other *Event) bool { return other == e })
			} else if g.Watch(e); !slices.Contains(want, e) {
				want = append(want, e)
			}
			s.Notify(&g)
			s.Notify(&g)
			require.True(t, slices.Equal(want, slices.Collect(s.All())))
			require.Equal(t, len(want) > 0, g.Watched())
			for _, posted := range want {
				s.Cancel(posted)
			}
		}
	}
}
