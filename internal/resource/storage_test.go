package resource

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/kernel"
)

func TestSchedulesAtAStorage(t *testing.T) {
	for name, c := range map[string]struct {
		firstFit, byPriority bool
		capacityAt           map[kernel.Time]float64 // it begins at 10
		jobs                 []job
	}{
		"fcfs: nobody overtakes": {jobs: []job{
			{at: 0, units: 6, work: 5, want: done{at: 5}},
			{at: 1, units: 7, work: 2, want: done{at: 7, waited: 4}},
			{at: 2, units: 3, work: 1, priority: 1, want: done{at: 6, waited: 3}},
		}},
		"firstfit: the longest waiter that fits": {firstFit: true, jobs: []job{
			{at: 0, units: 6, work: 9, want: done{at: 9}},
			{at: 0, units: 4, work: 4, want: done{at: 4}},
			{at: 1, units: 7, work: 1, want: done{at: 10, waited: 8}},
			{at: 2, units: 3, work: 2, want: done{at: 6, waited: 2}},
			{at: 3, units: 2, work: 1, want: done{at: 7, waited: 3}},
			{at: 3, units: 1, work: 1, want: done{at: 5, waited: 1}},
		}},
		"firstfit: those left when the smallest withdraws": {firstFit: true, jobs: []job{
			{at: 0, units: 2, work: 3, want: done{at: 3}},
			{at: 0, units: 2, work: 4, want: done{at: 4}},
			{at: 0, units: 6, work: 9, want: done{at: 9}},
			{at: 1, units: 1, work: 1, quitsAt: 2, want: quit{at: 2}},
			{at: 1, units: 4, work: 1, want: done{at: 5, waited: 3}},
			{at: 1, units: 8, work: 1, want: done{at: 10, waited: 8}},
		}},
		"priority: nobody overtakes the highest": {byPriority: true, jobs: []job{
			{at: 0, units: 6, work: 5, want: done{at: 5}},
			{at: 1, units: 2, work: 1, want: done{at: 8, waited: 6}},
			{at: 1, units: 9, work: 2, priority: 1, want: done{at: 7, waited: 4}},
		}},
		"a head that withdraws lets the next in": {jobs: []job{
			{at: 0, units: 6, work: 9, want: done{at: 9}},
			{at: 1, units: 7, work: 1, quitsAt: 4, want: quit{at: 4}},
			{at: 2, units: 4, work: 1, want: done{at: 5, waited: 2}},
		}},
		"new units are granted at once": {capacityAt: map[kernel.Time]float64{3: 12}, jobs: []job{
			{at: 0, units: 6, work: 9, want: done{at: 9}},
			{at: 1, units: 6, work: 1, want: done{at: 4, waited: 2}},
		}},
		"a cut takes nothing back": {capacityAt: map[kernel.Time]float64{1: 5}, jobs: []job{
			{at: 0, units: 6, work: 4, want: done{at: 4}},
			{at: 2, units: 1, work: 1, want: done{at: 5, waited: 2}},
		}},
		"fractions fill it, though their sum rounds up": {capacityAt: map[kernel.Time]float64{0: 0.3}, jobs: []job{
			{at: 1, units: 0.1, work: 2, want: done{at: 3}},
			{at: 1, units: 0.2, work: 3, want: done{at: 4}},
			{at: 1, units: 1e-9, work: 1, want: done{at: 4, waited: 2}},
			{at: 5, units: 0.1, work: 1, want: done{at: 6}},
			{at: 5, units: 0.2, work: 2, want: done{at: 7}},
		}},
	} {
		bothWays(t, name, func(t *testing.T, r *run) {
			s := r.addStorage(10)
			s.FirstFit = c.firstFit
			s.Line.Configure(Rules{ByPriority: c.byPriority, Limit: NoLimit})
			for when, capacity := range c.capacityAt {
				r.at(when, func() { s.SetCapacity(capacity) })
			}
			r.check(t, c.jobs)
			assert.Zero(t, s.Used.Value(), "units left in use")
		})
	}
}

func allocate(s *Storage, units float64) *Request {
	r := newRequest()
	r.Work = units
	s.Allocate(r)
	return r
}

func TestDestroyedUnitsGoToNobody(t *testing.T) {
	r := newRun(true)
	s := r.addStorage(10)
	allocate(s, 8)
	waiter := allocate(s, 3)
	r.at(2, func() { s.Destroy(5) })
	r.Clock.Run(3, 100)
	assert.Equal(t, Waiting, waiter.State)
	assert.EqualValues(t, 5, s.Size())

	r.at(6, func() { s.Free(1) })
	r.Clock.Run(6, 100)
	assert.Equal(t, Granted, waiter.State)
	assert.EqualValues(t, 8*2+3*4, area(r.World, &s.Used))
	assert.EqualValues(t, 10*2+5*4, area(r.World, &s.Capacity))
}

func TestWithdrawingAGrantPassesTheUnitsOn(t *testing.T) {
	r := newRun(true)
	s := r.addStorage(10)
	first := allocate(s, 8)
	second := allocate(s, 7)
	fireOne(r.World)
	assert.Equal(t, []State{Granted, Waiting}, []State{first.State, second.State})

	s.Withdraw(first)
	assert.False(t, first.Event.Pending())
	settleInstant(r.World)
	assert.Equal(t, []State{Idle, Granted}, []State{first.State, second.State})
	assert.EqualValues(t, 7, s.Used.Value())
}

func TestOutlookOfAStorageForetellsTheGrants(t *testing.T) {
	for name, c := range map[string]struct {
		firstFit      bool
		asked         []float64 // of 10 units
		waiting, used float64
	}{
		"room for all":  {false, []float64{3, 7}, 0, 10},
		"room for none": {false, []float64{11}, 1, 0},
		"fcfs":          {false, []float64{6, 5, 3}, 2, 6},
		"firstfit":      {true, []float64{6, 5, 3}, 1, 9},
	} {
		r := newRun(true)
		s := r.addStorage(10)
		s.FirstFit = c.firstFit
		withdrawn := allocate(s, 1)
		for _, units := range c.asked {
			allocate(s, units)
		}
		s.Withdraw(withdrawn)
		want := []float64{c.waiting, c.used}

		waiting, used := s.Outlook()
		assert.Equal(t, want, []float64{float64(waiting), used}, "%s, before the grants", name)

		settleInstant(r.World)
		waiting, used = s.Outlook()
		assert.Equal(t, want, []float64{float64(waiting), used}, "%s, after them", name)
		assert.Equal(t, want, []float64{s.Line.Length.Value(), s.Used.Value()}, name)
	}
}
