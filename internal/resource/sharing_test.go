package resource

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/kernel"
)

var processorSharing = Service{Rules: Rules{Discipline: Sharing, Limit: NoLimit}, Speed: 1}

func TestProcessorSharing(t *testing.T) {
	checkSchedules(t, map[string]schedule{
		"shares are equal, whatever the priority": {service: processorSharing, jobs: []job{
			{at: 0, work: 6, want: done{at: 9}}, // 2 alone, 3 beside the other until 8, 1 alone
			{at: 2, work: 3, priority: 1, want: done{at: 8}},
		}},
		"nobody gets more than one server": {servers: 2, service: processorSharing, jobs: []job{
			{at: 0, work: 2, want: done{at: 3}}, // at 2/3 each
			{at: 0, work: 4, want: done{at: 5}},
			{at: 0, work: 8, want: done{at: 9}},
		}},
		"equal jobs end together, though between ticks": {servers: 3, service: processorSharing, jobs: []job{
			{work: 1, want: done{at: 1}}, // at 4/3
			{work: 1, want: done{at: 1}},
			{work: 1, want: done{at: 1}},
			{work: 1, want: done{at: 1}},
		}},
		"a withdrawal leaves its share to the rest": {service: processorSharing, jobs: []job{
			{at: 0, work: 3, quitsAt: 4, want: quit{at: 4}},
			{at: 0, work: 5, want: done{at: 4 + 3}},
		}},
		"a second server": {service: processorSharing, serversAt: map[kernel.Time]int{4: 2}, jobs: []job{
			{at: 0, work: 5, want: done{at: 4 + 3}},
			{at: 0, work: 6, want: done{at: 4 + 4}},
		}},
		"a halt, then double speed": {service: processorSharing, speedAt: map[kernel.Time]float64{2: 0, 10: 2}, jobs: []job{
			{at: 0, work: 3, want: done{at: 10 + 2}},
			{at: 0, work: 7, want: done{at: 10 + 2 + 4/2}},
		}},
	})
}

func TestSharesSurviveANewService(t *testing.T) {
	r := newRun(false)
	f := r.addFacility(1, processorSharing)
	faster := processorSharing
	faster.Speed = 2
	r.at(4, func() { f.Configure(faster, nil) })
	r.check(t, []job{
		{work: 5, want: done{at: 4 + 3}},
		{work: 7, want: done{at: 4 + 3 + 1}}, // the last 2 of its work take 1
	})
	assert.EqualValues(t, 8, area(r.World, &f.Busy))
	assert.EqualValues(t, 7+8, area(r.World, &f.Present))
}

// fluidEnds works out processor sharing by taking work from every job at every change. Jobs come in order of arrival.
func fluidEnds(jobs []job, servers int) []float64 {
	ends := make([]float64, len(jobs))
	left := make([]float64, len(jobs))
	var present []int
	now := 0.0
	for next := 0; next < len(jobs) || len(present) > 0; {
		rate := min(1, float64(servers)/float64(len(present)))
		var spans []float64 // until each possible change
		for _, i := range present {
			spans = append(spans, left[i]/rate)
		}
		if next < len(jobs) {
			spans = append(spans, float64(jobs[next].at)-now)
		}
		span := slices.Min(spans)
		now += span
		for _, i := range present {
			left[i] -= span * rate
		}

		change := slices.Index(spans, span)
		if change < len(present) {
			ends[present[change]] = now
			present = slices.Delete(present, change, change+1)
		} else {
			left[next] = float64(jobs[next].work)
			present = append(present, next)
			next++
		}
	}
	return ends
}

func TestSharingAgreesWithAFluidModel(t *testing.T) {
	// Each end is rounded by half a tick at most, and the work thus misplaced is done at a rate of 1/count at least.
	const count, tolerance = 20, 20 * 20 / 2
	for seed := range uint64(100) {
		draw := rand.New(rand.NewPCG(seed, 0))
		servers := 1 + draw.IntN(3)
		jobs := make([]job, count)
		var at kernel.Time
		for i := range jobs {
			at += kernel.Time(draw.IntN(1e8))
			jobs[i] = job{at: at, work: kernel.Time(draw.IntN(2e8))}
		}
		r := newRun(false)
		r.addFacility(servers, processorSharing)
		r.play(jobs)
		for i, end := range fluidEnds(jobs, servers) {
			require.InDelta(t, end, float64(r.outcomes[i].(done).at), tolerance, "seed %d, job %d", seed, i)
		}
	}
}
