package resource

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/kernel"
)

// A schedule is a facility, the changes made to it, and its jobs with their outcomes worked by hand.
type schedule struct {
	servers   int // 0 stands for 1
	service   Service
	serversAt map[kernel.Time]int
	speedAt   map[kernel.Time]float64
	jobs      []job
	displaced []int // the jobs that are preempted, in order
}

func checkSchedules(t *testing.T, schedules map[string]schedule) {
	for name, s := range schedules {
		bothWays(t, name, func(t *testing.T, r *run) {
			s.service.ByPriority = true
			s.service.Varies = len(s.speedAt) > 0
			f := r.addFacility(max(1, s.servers), s.service)
			for when, servers := range s.serversAt {
				r.at(when, func() { f.SetServers(servers) })
			}
			for when, speed := range s.speedAt {
				r.at(when, func() { f.SetSpeed(speed) })
			}
			r.check(t, s.jobs)
			assert.Equal(t, s.displaced, r.displaced, "displaced")
			assert.Zero(t, f.Len(), "jobs left")
			assert.Zero(t, f.Busy.Value(), "servers left busy")
		})
	}
}

func TestGrantsAtAFacility(t *testing.T) {
	checkSchedules(t, map[string]schedule{
		"one server takes jobs as they came": {jobs: []job{
			{at: 0, work: 4, want: done{at: 4}},
			{at: 1, work: 3, want: done{at: 7, waited: 3}},
			{at: 2, work: 1, want: done{at: 8, waited: 5}},
			{at: 10, work: 2, want: done{at: 12}},
		}},
		"a job without work still waits its turn": {jobs: []job{
			{at: 0, work: 4, want: done{at: 4}},
			{at: 1, work: 0, want: done{at: 4, waited: 3}},
			{at: 2, work: 1, want: done{at: 5, waited: 2}},
		}},
		"simultaneous arrivals go by priority": {jobs: []job{
			{at: 0, work: 2, want: done{at: 3, waited: 1}},
			{at: 0, work: 1, priority: 1, want: done{at: 1}},
		}},
		"an arrival competes for the server freed in its instant": {jobs: []job{
			{at: 0, work: 4, want: done{at: 4}},
			{follows: true, work: 2, priority: 1, want: done{at: 6}},
			{at: 1, work: 1, want: done{at: 7, waited: 5}},
		}},
		"a job that comes straight back goes behind its equals": {jobs: []job{
			{at: 0, work: 4, want: done{at: 4}},
			{follows: true, work: 2, want: done{at: 7, waited: 1}},
			{at: 1, work: 1, want: done{at: 5, waited: 3}},
		}},
		"the least key goes first": {service: Service{Rules: Rules{Discipline: Keyed}}, jobs: []job{
			{at: 0, work: 1, key: 9, want: done{at: 3, waited: 2}},
			{at: 0, work: 2, key: 8, want: done{at: 2}},
		}},
		"two servers share a line": {servers: 2, jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
			{at: 1, work: 2, want: done{at: 3}},
			{at: 2, work: 4, want: done{at: 7, waited: 1}},
			{at: 2, work: 1, want: done{at: 6, waited: 3}},
		}},
		"a wide job is not overtaken": {servers: 3, jobs: []job{
			{at: 0, work: 5, servers: 2, want: done{at: 5}},
			{at: 1, work: 2, servers: 3, want: done{at: 7, waited: 4}},
			{at: 2, work: 1, want: done{at: 8, waited: 5}},
		}},
		"seizing and using share a line": {servers: 2, jobs: []job{
			{at: 0, work: 3, servers: 2, seizes: true, want: done{at: 3}},
			{at: 1, work: 4, want: done{at: 7, waited: 2}},
			{at: 2, work: 1, seizes: true, want: done{at: 4, waited: 1}},
			{at: 2, work: 1, want: done{at: 5, waited: 2}},
		}},
	})
}

func TestChangingTheServers(t *testing.T) {
	checkSchedules(t, map[string]schedule{
		"new servers start at once": {serversAt: map[kernel.Time]int{2: 3}, jobs: []job{
			{at: 0, work: 9, want: done{at: 9}},
			{at: 0, work: 1, want: done{at: 3, waited: 2}},
			{at: 0, work: 2, want: done{at: 4, waited: 2}},
		}},
		"a cut takes effect as jobs finish": {servers: 2, serversAt: map[kernel.Time]int{1: 1}, jobs: []job{
			{at: 0, work: 3, want: done{at: 3}},
			{at: 0, work: 5, want: done{at: 5}},
			{at: 2, work: 1, want: done{at: 6, waited: 3}},
		}},
		"without servers everyone waits": {serversAt: map[kernel.Time]int{1: 0, 7: 1}, jobs: []job{
			{at: 2, work: 1, want: done{at: 8, waited: 5}},
		}},
	})
}

func TestWithdrawalFromAFacility(t *testing.T) {
	checkSchedules(t, map[string]schedule{
		"from the middle of the line": {jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
			{at: 1, work: 1, want: done{at: 6, waited: 4}},
			{at: 2, work: 1, quitsAt: 4, want: quit{at: 4}},
			{at: 3, work: 1, want: done{at: 7, waited: 3}},
		}},
		"from service": {jobs: []job{
			{at: 0, work: 5, quitsAt: 2, want: quit{at: 2}},
			{at: 1, work: 1, want: done{at: 3, waited: 1}},
		}},
		"of a wide job that held up the line": {servers: 2, jobs: []job{
			{at: 0, work: 9, want: done{at: 9}},
			{at: 1, work: 1, servers: 2, quitsAt: 4, want: quit{at: 4}},
			{at: 2, work: 1, want: done{at: 5, waited: 2}},
		}},
	})
}

func TestWithdrawingAGrantPassesTheServerOn(t *testing.T) {
	r := newRun(true)
	f := r.addFacility(1, Service{})
	first, second := newRequest(), newRequest()
	f.Seize(first)
	f.Seize(second)
	fireOne(r.World)
	assert.Equal(t, []State{Granted, Waiting}, []State{first.State, second.State})

	f.Withdraw(first)
	assert.False(t, first.Event.Pending())
	settleInstant(r.World)
	assert.Equal(t, []State{Idle, Granted}, []State{first.State, second.State})
	assert.Equal(t, 1, f.Len())
}

func TestLevelsOfAFacility(t *testing.T) {
	bothWays(t, "two servers, cut to one at 2", func(t *testing.T, r *run) {
		f := r.addFacility(2, Service{})
		r.at(2, func() { f.SetServers(1) })
		r.check(t, []job{
			{at: 0, work: 4, want: done{at: 4}},
			{at: 1, work: 5, want: done{at: 6}},
			{at: 3, work: 2, want: done{at: 8, waited: 3}},
		})
		assert.Equal(t, 1, f.Servers())
		assert.EqualValues(t, 4+5+2, area(r.World, &f.Busy))
		assert.EqualValues(t, 4+5+5, area(r.World, &f.Present))
		assert.EqualValues(t, 3, area(r.World, &f.Line.Length))
		assert.EqualValues(t, 2*4+1*4, area(r.World, &f.Available), "the server that was cut counts until 4")
	})
}

func TestOutlookOfAFacilityForetellsTheGrants(t *testing.T) {
	for name, c := range map[string]struct {
		widths        []int32 // of the requests for three servers
		waiting, busy int
	}{
		"room for all":          {[]int32{1, 1}, 0, 2},
		"more than fit":         {[]int32{1, 1, 1, 1, 1}, 2, 3},
		"a wide one fits":       {[]int32{1, 2, 1}, 1, 3},
		"a wide one blocks all": {[]int32{2, 2, 1}, 2, 2},
	} {
		r := newRun(true)
		f := r.addFacility(3, Service{})
		for _, width := range c.widths {
			request := newRequest()
			request.Servers = width
			f.Seize(request)
		}
		waiting, busy := f.Outlook()
		assert.Equal(t, []int{c.waiting, c.busy}, []int{waiting, busy}, name)

		settleInstant(r.World)
		assert.Equal(t, []int{c.waiting, c.busy}, []int{f.Line.Len(), int(f.Busy.Value())}, name)
	}
}

func TestServiceBeyondTheClocksRangePanics(t *testing.T) {
	for name, service := range map[string]Service{
		"long work":       {},
		"a crawl":         {Speed: 1e-3},
		"a long overhead": {Overhead: math.MaxInt64},
	} {
		bothWays(t, name, func(t *testing.T, r *run) {
			r.addFacility(1, service)
			assert.PanicsWithValue(t, ErrClockOverflow, func() { r.play([]job{{at: 1 << 62, work: 3 << 61}}) })
		})
	}
}
