package resource

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/kernel"
)

func roundRobin(quantum, overhead kernel.Time) Service {
	return Service{Rules: Rules{Discipline: RoundRobin}, Quantum: quantum, Overhead: overhead}
}

func TestQuantumAndOverhead(t *testing.T) {
	checkSchedules(t, map[string]schedule{
		"jobs take turns": {service: roundRobin(2, 0), jobs: []job{
			{at: 0, work: 5, want: done{at: 9, waited: 4}}, // 0-2, 5-7, 8-9
			{at: 0, work: 3, want: done{at: 8, waited: 5}}, // 2-4, 7-8
			{at: 1, work: 1, want: done{at: 5, waited: 3}},
		}},
		"work that fills its quantum needs no further turn": {service: roundRobin(2, 0), jobs: []job{
			{at: 0, work: 2, want: done{at: 2}},
			{at: 0, work: 1, want: done{at: 3, waited: 2}},
		}},
		"overhead is paid before each slice, even alone": {service: roundRobin(2, 1), jobs: []job{
			{at: 0, work: 5, want: done{at: (1 + 2) + (1 + 2) + (1 + 1)}},
		}},
		"overhead is paid without work": {service: Service{Overhead: 2}, jobs: []job{
			{at: 0, work: 0, want: done{at: 2}},
		}},
		"a job displaced during its overhead has done nothing": {
			service: Service{Overhead: 2, Preemption: Resume},
			jobs: []job{
				{at: 0, work: 3, want: done{at: 9, waited: 3}}, // 0-1, 4-9
				{at: 1, work: 1, priority: 1, want: done{at: 4}},
			},
			displaced: []int{0},
		},
	})
}

func TestSpeed(t *testing.T) {
	checkSchedules(t, map[string]schedule{
		"service takes work over speed, to the nearest tick": {service: Service{Speed: 3}, jobs: []job{
			{at: 0, work: 10, want: done{at: 3}},
			{at: 10, work: 11, want: done{at: 14}},
		}},
		"a change applies to the work that is left": {servers: 2, speedAt: map[kernel.Time]float64{4: 2}, jobs: []job{
			{at: 0, work: 10, want: done{at: 4 + 6/2}},
			{at: 2, work: 10, want: done{at: 4 + 8/2}},
		}},
		"0 halts service": {speedAt: map[kernel.Time]float64{2: 0, 10: 1}, jobs: []job{
			{at: 0, work: 5, want: done{at: 13}},
			{at: 3, work: 1, want: done{at: 14, waited: 10}},
		}},
		"a job that ends at the halt is done": {speedAt: map[kernel.Time]float64{5: 0}, jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
		}},
		"neither overhead nor quantum follows it": {
			service: roundRobin(2, 1),
			speedAt: map[kernel.Time]float64{0: 2},
			jobs:    []job{{at: 0, work: 10, want: done{at: (1 + 2) + (1 + 2) + (1 + 1)}}},
		},
		"srpt compares jobs that began at different speeds": {
			servers: 2,
			service: Service{Rules: Rules{Discipline: SRPT}, Preemption: Resume, Speed: 4},
			speedAt: map[kernel.Time]float64{5: 1},
			jobs: []job{
				{at: 0, work: 26, want: done{at: 11}},           // 4 left at 7
				{at: 6, work: 7, want: done{at: 14, waited: 1}}, // 6 left at 7
				{at: 7, work: 1, want: done{at: 8}},
			},
			displaced: []int{1},
		},
	})
}

func TestJobsThatEndTogetherKeepTheirOrderThroughAChangeOfSpeed(t *testing.T) {
	r := newRun(false)
	f := r.addFacility(3, Service{Varies: true})
	r.at(2, func() { f.SetSpeed(2) })
	r.play([]job{{work: 6}, {work: 6}, {work: 6}})
	assert.Equal(t, []int{0, 1, 2}, r.endOrder)
}

func TestNewServiceAppliesToThoseBeingServed(t *testing.T) {
	for name, c := range map[string]struct {
		service       Service // from time 2 on
		first, urgent done
	}{
		"the same":   {Service{Speed: 1}, done{at: 10}, done{at: 12, waited: 7}},
		"faster":     {Service{Speed: 2}, done{at: 2 + 8/2}, done{at: 7, waited: 3}},
		"preemptive": {Service{Speed: 1, Preemption: Resume}, done{at: 12, waited: 2}, done{at: 5}},
		"in slices":  {Service{Speed: 1, Quantum: 4}, done{at: 12, waited: 2}, done{at: 6, waited: 1}},
	} {
		r := newRun(true)
		f := r.addFacility(1, Service{})
		var inService *Request
		r.Spy = func(request *Request, _ bool) { inService = request }
		c.service.Rules = Rules{ByPriority: true, Limit: NoLimit}
		r.at(2, func() { f.Configure(c.service, []*Request{inService}) })
		r.play([]job{{at: 0, work: 10}, {at: 3, work: 2, priority: 1}})
		assert.Equal(t, []outcome{c.first, c.urgent}, r.outcomes, name)
	}
}

func TestSpySeesEachSliceBeginAndEnd(t *testing.T) {
	bothWays(t, "rr", func(t *testing.T, r *run) {
		r.addFacility(1, roundRobin(2, 0))
		seen := map[bool][]kernel.Time{}
		r.Spy = func(_ *Request, taken bool) { seen[taken] = append(seen[taken], r.Clock.Now()) }
		r.play([]job{{at: 1, work: 5}})
		assert.Equal(t, []kernel.Time{1, 3, 5}, seen[true])
		assert.Equal(t, []kernel.Time{3, 5, 6}, seen[false])
	})
}
