package resource

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLimitOfAFacility(t *testing.T) {
	oneMayWait := Service{Rules: Rules{Limit: 1}}
	checkSchedules(t, map[string]schedule{
		"the latest comers are refused": {service: oneMayWait, jobs: []job{
			{at: 0, work: 2, want: done{at: 2}},
			{at: 0, work: 2, want: done{at: 4, waited: 2}},
			{at: 0, work: 2, want: refused{at: 0}},
			{at: 0, work: 2, want: refused{at: 0}},
		}},
		"priority takes no place from one who waits": {service: oneMayWait, jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
			{at: 1, work: 1, want: done{at: 6, waited: 4}},
			{at: 2, work: 1, priority: 1, want: refused{at: 2}},
		}},
		"a latecomer that got the server is not refused": {service: oneMayWait, jobs: []job{
			{at: 0, work: 1, want: done{at: 3, waited: 2}},
			{at: 0, work: 1, want: refused{at: 0}},
			{at: 0, work: 2, priority: 1, want: done{at: 2}},
		}},
		"a departure in the same instant makes room": {service: oneMayWait, jobs: []job{
			{at: 0, work: 3, want: done{at: 3}},
			{at: 1, work: 1, want: done{at: 4, waited: 2}},
			{at: 3, work: 1, want: done{at: 5, waited: 1}},
		}},
		"so does a withdrawal": {service: oneMayWait, jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
			{at: 1, work: 1, quitsAt: 3, want: quit{at: 3}},
			{at: 3, work: 1, want: done{at: 6, waited: 2}},
		}},
		"a displaced job is never refused": {
			service: Service{Rules: Rules{Limit: 1}, Preemption: Resume},
			jobs: []job{
				{at: 0, work: 4, want: done{at: 5, waited: 1}},
				{at: 1, work: 1, want: done{at: 6, waited: 4}},
				{at: 2, work: 1, priority: 1, want: done{at: 3}},
			},
			displaced: []int{0},
		},
		"nor is one whose quantum has ended": {
			service: Service{Rules: Rules{Discipline: RoundRobin, Limit: 1}, Quantum: 2},
			jobs: []job{
				{at: 0, work: 3, want: done{at: 4, waited: 1}},
				{at: 1, work: 1, want: done{at: 3, waited: 1}},
				{at: 2, work: 1, want: refused{at: 2}},
			},
		},
		"under ps it counts those beyond the servers": {
			service: Service{Rules: Rules{Discipline: Sharing, Limit: 1}},
			jobs: []job{
				{at: 0, work: 2, want: done{at: 4}},
				{at: 0, work: 2, want: done{at: 4}},
				{at: 1, work: 2, want: refused{at: 1}},
				{at: 4, work: 1, want: done{at: 5}},
			},
		},
	})
}

func TestALimitOfZeroAdmitsOnlyThoseWhoFindAServer(t *testing.T) {
	bothWays(t, "one server", func(t *testing.T, r *run) {
		f := r.addFacility(1, Service{})
		f.Configure(Service{Rules: Rules{Limit: 0}, Speed: 1}, nil)
		r.check(t, []job{
			{at: 0, work: 3, want: done{at: 3}},
			{at: 1, work: 1, want: refused{at: 1}},
			{at: 3, work: 1, want: done{at: 4}},
		})
		assert.Zero(t, area(r.World, &f.Line.Length))
	})
}

func TestRefusalsAreHeardInTheOrderOfArrival(t *testing.T) {
	bothWays(t, "lcfs", func(t *testing.T, r *run) {
		r.addFacility(1, Service{Rules: Rules{Discipline: LCFS, Limit: 1}})
		r.play([]job{{at: 0, work: 5}, {at: 1, work: 1}, {at: 1, work: 1}, {at: 1, work: 1}})
		assert.Equal(t, []int{2, 3, 0, 1}, r.endOrder)
	})
}

func TestALowerLimitRefusesOnlyNewcomers(t *testing.T) {
	w := newWorld()
	q := NewQueue(w)
	q.Configure(Rules{Limit: 2})
	first, second, newcomer := newRequest(), newRequest(), newRequest()
	q.Join(first)
	q.Join(second)

	w.Clock.AdvanceTo(1)
	q.Configure(Rules{Limit: 1})
	q.Join(newcomer)
	assert.Equal(t, Waiting, newcomer.State, "before the instant has settled")

	settleInstant(w)
	assert.Equal(t, []State{Waiting, Waiting, Refused}, []State{first.State, second.State, newcomer.State})
	assert.Equal(t, 2, q.Len())
}
