package resource

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/kernel"
)

func TestSchedulesAtASemaphore(t *testing.T) {
	for name, c := range map[string]struct {
		value     int
		signalsAt map[kernel.Time]int
		jobs      []job
		final     int
	}{
		"as many pass as its value": {value: 2, final: 2, jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
			{at: 1, work: 2, want: done{at: 3}},
			{at: 2, work: 1, want: done{at: 4, waited: 1}},
		}},
		"priority is ignored": {value: 1, final: 1, jobs: []job{
			{at: 0, work: 2, want: done{at: 2}},
			{at: 0, work: 1, priority: 1, want: done{at: 3, waited: 2}},
		}},
		"signals wake as many, and the rest are kept": {signalsAt: map[kernel.Time]int{4: 3}, final: 3, jobs: []job{
			{at: 0, work: 5, want: done{at: 9, waited: 4}},
			{at: 1, work: 5, want: done{at: 9, waited: 3}},
			{at: 6, work: 1, want: done{at: 7}},
		}},
		"one who withdraws takes no signal": {signalsAt: map[kernel.Time]int{4: 1}, final: 1, jobs: []job{
			{at: 0, work: 1, quitsAt: 2, want: quit{at: 2}},
			{at: 1, work: 1, want: done{at: 5, waited: 3}},
		}},
	} {
		bothWays(t, name, func(t *testing.T, r *run) {
			s := r.addSemaphore(c.value)
			for when, signals := range c.signalsAt {
				r.at(when, func() { s.Signal(signals) })
			}
			r.check(t, c.jobs)
			_, value := s.Outlook()
			assert.Equal(t, c.final, value)
		})
	}
}

func TestWithdrawingAGrantPassesTheSignalOn(t *testing.T) {
	r := newRun(true)
	s := r.addSemaphore(1)
	first, second := newRequest(), newRequest()
	s.Wait(first)
	s.Wait(second)
	fireOne(r.World)
	assert.Equal(t, []State{Granted, Waiting}, []State{first.State, second.State})

	s.Withdraw(first)
	assert.False(t, first.Event.Pending())
	settleInstant(r.World)
	assert.Equal(t, []State{Idle, Granted}, []State{first.State, second.State})
}

func TestOutlookOfASemaphoreForetellsTheGrants(t *testing.T) {
	s := newRun(true).addSemaphore(2)
	for asked, want := range [][]int{{0, 2}, {0, 1}, {0, 0}, {1, 0}, {2, 0}} {
		waiting, value := s.Outlook()
		assert.Equal(t, want, []int{waiting, value}, "after %d requests", asked)
		s.Wait(newRequest())
	}
}
