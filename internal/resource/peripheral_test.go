package resource

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/kernel"
)

// A job's work is its access time here. Every peripheral has three units.
func TestSchedulesAtAPeripheral(t *testing.T) {
	for name, c := range map[string]struct {
		channels   int
		channelsAt map[kernel.Time]int
		jobs       []job
	}{
		"each unit has its own line": {channels: 3, jobs: []job{
			{at: 0, unit: 0, work: 3, transfer: 2, want: done{at: 5}},
			{at: 1, unit: 0, work: 1, want: done{at: 6, waited: 4}},
			{at: 2, unit: 1, work: 1, transfer: 1, want: done{at: 4}},
		}},
		"simultaneous arrivals go by priority": {channels: 3, jobs: []job{
			{at: 0, work: 1, want: done{at: 3, waited: 2}},
			{at: 0, work: 2, priority: 1, want: done{at: 2}},
			{at: 0, work: 1, want: done{at: 4, waited: 3}},
		}},
		"the unit is held while it waits for a channel": {channels: 1, jobs: []job{
			{at: 0, unit: 0, work: 1, transfer: 4, want: done{at: 5}},
			{at: 0, unit: 1, work: 2, transfer: 1, want: done{at: 6, waited: 3}},
			{at: 3, unit: 1, work: 1, transfer: 1, want: done{at: 8, waited: 3}},
		}},
		"both waits count, and a channel goes by priority": {channels: 1, jobs: []job{
			{at: 0, unit: 0, work: 1, transfer: 1, want: done{at: 2}},
			{at: 0, unit: 0, work: 1, transfer: 1, want: done{at: 6, waited: 2 + 2}},
			{at: 1, unit: 1, work: 2, transfer: 2, priority: 1, want: done{at: 5}},
		}},
		"a new channel is granted at once": {channels: 1, channelsAt: map[kernel.Time]int{3: 2}, jobs: []job{
			{at: 0, unit: 0, transfer: 9, want: done{at: 9}},
			{at: 1, unit: 1, transfer: 1, want: done{at: 4, waited: 2}},
		}},
		"withdrawal from a unit's line": {channels: 3, jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
			{at: 1, work: 1, quitsAt: 3, want: quit{at: 3}},
			{at: 2, work: 1, want: done{at: 6, waited: 3}},
		}},
		"withdrawal from access frees the unit": {channels: 3, jobs: []job{
			{at: 0, work: 5, quitsAt: 2, want: quit{at: 2}},
			{at: 1, work: 1, want: done{at: 3, waited: 1}},
		}},
		"withdrawal from the channels' line frees the unit": {channels: 1, jobs: []job{
			{at: 0, unit: 0, transfer: 5, want: done{at: 5}},
			{at: 0, unit: 1, work: 1, transfer: 1, quitsAt: 3, want: quit{at: 3}},
			{at: 0, unit: 1, work: 4, transfer: 1, want: done{at: 8, waited: 3}},
		}},
		"withdrawal from a transfer frees unit and channel": {channels: 1, jobs: []job{
			{at: 0, unit: 0, transfer: 9, quitsAt: 3, want: quit{at: 3}},
			{at: 0, unit: 0, work: 2, transfer: 1, want: done{at: 6, waited: 3}},
			{at: 1, unit: 1, transfer: 1, want: done{at: 4, waited: 2}},
		}},
	} {
		bothWays(t, name, func(t *testing.T, r *run) {
			p := r.addPeripheral(3, c.channels)
			for when, channels := range c.channelsAt {
				r.at(when, func() { p.Configure(3, channels) })
			}
			r.check(t, c.jobs)
			assert.Zero(t, p.Len(), "jobs left")
			assert.Zero(t, p.ChannelsBusy.Value(), "channels left busy")
		})
	}
}

func TestLevelsOfAPeripheral(t *testing.T) {
	bothWays(t, "two units on one channel", func(t *testing.T, r *run) {
		p := r.addPeripheral(2, 1)
		r.check(t, []job{
			{at: 0, unit: 0, work: 1, transfer: 4, want: done{at: 5}},            // has its unit 0-5
			{at: 1, unit: 1, work: 1, transfer: 1, want: done{at: 6, waited: 3}}, // 1-6
			{at: 4, unit: 1, work: 1, transfer: 2, want: done{at: 9, waited: 2}}, // 6-9
		})
		assert.Equal(t, 2, p.UnitCount())
		assert.EqualValues(t, 5+5+3, area(r.World, &p.Busy))
		assert.EqualValues(t, 2, area(r.World, &p.Waiting))
		assert.EqualValues(t, 4+1+2, area(r.World, &p.ChannelsBusy))
		assert.EqualValues(t, 2*9, area(r.World, &p.Units))
		assert.EqualValues(t, 1*9, area(r.World, &p.ChannelCount))
	})
}

func TestOutlookOfAPeripheralForetellsTheGrants(t *testing.T) {
	r := newRun(true)
	p := r.addPeripheral(3, 3)
	p.Start(newRequest(), 0, 5, 0)
	settleInstant(r.World)
	for _, index := range []int{0, 2, 2, 2} {
		p.Start(newRequest(), index, 5, 0)
	}
	waiting, busy := p.Outlook()
	assert.Equal(t, []int{3, 2}, []int{waiting, busy})

	settleInstant(r.World)
	assert.Equal(t, []float64{3, 2}, []float64{p.Waiting.Value(), p.Busy.Value()})
}
