package resource

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/random"
	"pacss/internal/stats"
	"pacss/kernel"
)

// A history is all that a short cut must leave as it was.
type history struct {
	outcomes []outcome
	endOrder []int
	areas    []float64
}

// playRandomModel takes random jobs through resources of every kind. Times are small, so many coincide.
func playRandomModel(r *run, seed uint64) history {
	draw := rand.New(rand.NewPCG(seed, 0))
	others := []Service{
		{Rules: Rules{Discipline: LCFS}},
		{Rules: Rules{Discipline: Random, Stream: random.New(seed, 0, "line")}},
		{Rules: Rules{Limit: 1}},
		{Rules: Rules{ByPriority: true}, Preemption: Resume},
	}
	single := r.addFacility(1, Service{Rules: Rules{ByPriority: true}})
	pair := r.addFacility(2, Service{Rules: Rules{ByPriority: true}})
	other := r.addFacility(1, others[draw.IntN(len(others))])
	storage := r.addStorage(4)
	semaphore := r.addSemaphore(1)
	peripheral := r.addPeripheral(2, 1+draw.IntN(2))

	cut := kernel.Time(draw.IntN(100))
	r.at(cut, func() { pair.SetServers(1) })
	r.at(cut+10, func() { pair.SetServers(2) })
	r.play(randomJobs(draw))

	levels := []*stats.Level{&storage.Used, &storage.Line.Length, &semaphore.Line.Length, &peripheral.Busy, &peripheral.Waiting}
	for _, f := range []*Facility{single, pair, other} {
		levels = append(levels, &f.Present, &f.Busy, &f.Available, &f.Line.Length)
	}
	h := history{outcomes: r.outcomes, endOrder: r.endOrder}
	for _, level := range levels {
		h.areas = append(h.areas, area(r.World, level))
	}
	return h
}

// randomJobs returns jobs for the stations of playRandomModel, most of them for the two that can be lean.
func randomJobs(draw *rand.Rand) []job {
	const single, pair = 0, 1
	stations := []int{single, single, single, pair, pair, pair, 2, 3, 4, 5}
	oneIn := func(n int) bool { return draw.IntN(n) == 0 }
	span := 30 + draw.IntN(120)
	jobs := make([]job, 100)
	for i := range jobs {
		j := job{
			at:       kernel.Time(draw.IntN(span)),
			follows:  i > 0 && oneIn(2),
			station:  stations[draw.IntN(len(stations))],
			work:     kernel.Time(draw.IntN(7)),
			seizes:   oneIn(6),
			units:    float64(1 + draw.IntN(4)),
			unit:     draw.IntN(2),
			transfer: kernel.Time(draw.IntN(3)),
		}
		if oneIn(8) {
			j.priority = 1
		}
		if oneIn(8) {
			j.quitsAt = j.at + kernel.Time(draw.IntN(8))
		}
		if j.station == pair && oneIn(15) {
			j.servers = 2
		}
		jobs[i] = j
	}
	return jobs
}

func TestShortCutsChangeNothing(t *testing.T) {
	taken := map[string]int{}
	for seed := range uint64(500) {
		long, short := newRun(true), newRun(false)
		want := playRandomModel(long, seed)
		got := playRandomModel(short, seed)
		require.Equal(t, want, got, "seed %d", seed)
		require.Len(t, got.endOrder, len(got.outcomes), "seed %d: every job ends, once", seed)
		require.Empty(t, long.shortCuts, "seed %d", seed)
		for name, times := range short.shortCuts {
			taken[name] += times
		}
	}
	for _, name := range []string{"UseLean", "EndLean", "PassOn", "Seize", "Allocate", "Wait"} {
		assert.Greater(t, taken[name], 100, "the models must reach %s", name)
	}
}

// The long way, a request joins the line even if it need not wait, and a watcher is told of that.
func TestNoShortCutHidesARequestFromAWatcher(t *testing.T) {
	for name, c := range map[string]struct {
		add    func(*run) *kernel.Signal
		seizes bool
	}{
		"use":      {add: func(r *run) *kernel.Signal { return &r.addFacility(1, Service{}).Line.Changed }},
		"seize":    {add: func(r *run) *kernel.Signal { return &r.addFacility(1, Service{}).Line.Changed }, seizes: true},
		"ps":       {add: func(r *run) *kernel.Signal { return &r.addFacility(1, processorSharing).Line.Changed }},
		"allocate": {add: func(r *run) *kernel.Signal { return &r.addStorage(1).Line.Changed }},
		"wait":     {add: func(r *run) *kernel.Signal { return &r.addSemaphore(1).Line.Changed }},
		"io":       {add: func(r *run) *kernel.Signal { return &r.addPeripheral(1, 1).Changed }},
	} {
		bothWays(t, name, func(t *testing.T, r *run) {
			told := map[kernel.Time]bool{}
			changed := c.add(r)
			changed.Watch(r.event(func() { told[r.Clock.Now()] = true }))
			r.play([]job{{at: 1, work: 3, units: 1, seizes: c.seizes}})
			assert.Equal(t, map[kernel.Time]bool{1: true, 4: true}, told)
		})
	}
}

func TestDeferredGrantsAreMadeOnceAndAfterAllThatIsReady(t *testing.T) {
	for name, c := range map[string]struct {
		deferred  []string
		otherWork bool
		want      []string
	}{
		"alone":             {[]string{"a"}, false, []string{"a"}},
		"asked for twice":   {[]string{"a", "a"}, false, []string{"a"}},
		"beside other work": {[]string{"a"}, true, []string{"ready", "a"}},
		"of two resources":  {[]string{"a", "b", "b"}, false, []string{"b", "a"}}, // the first is kept back
	} {
		bothWays(t, name, func(t *testing.T, r *run) {
			var fired []string
			events := map[string]*kernel.Event{}
			for _, name := range []string{"a", "b", "ready"} {
				events[name] = r.event(func() { fired = append(fired, name) })
			}
			for _, name := range c.deferred {
				r.DeferGrants(events[name])
			}
			assert.Same(t, events["a"], r.Deferred())
			if c.otherWork {
				r.Clock.Post(events["ready"], kernel.Ready)
			}
			r.Settle()
			assert.Nil(t, r.Deferred())
			settleInstant(r.World)
			assert.Equal(t, c.want, fired)
		})
	}
}

func TestTakingThePlainFirstIsATake(t *testing.T) {
	w := newWorld()
	q := NewQueue(w)
	joined := joinAll(q, make([]Request, 2))
	w.Clock.AdvanceTo(3)
	require.Same(t, joined[0], q.PlainFirst())
	assert.EqualValues(t, 3, q.TakePlainFirst(joined[0]))
	assert.EqualValues(t, 3, joined[0].Waited)
	assert.Equal(t, Idle, joined[0].State)
	assert.Same(t, joined[1], q.First())

	w.Clock.AdvanceTo(5)
	assert.EqualValues(t, 3+5, area(w, &q.Length))
}

func TestOnlyAPlainLineHasAPlainFirst(t *testing.T) {
	for name, spoil := range map[string]func(q *Queue, joined []*Request){
		"empty":     func(q *Queue, joined []*Request) { takeAll(q, joined) },
		"with gaps": func(q *Queue, joined []*Request) { q.Remove(joined[1]) },
		"overtaken": func(q *Queue, _ []*Request) { q.Join(&Request{Priority: 1}) },
		"keyed":     func(q *Queue, _ []*Request) { q.Configure(Rules{Discipline: Keyed}) },
		"watched":   func(q *Queue, _ []*Request) { q.Changed.Watch(new(kernel.Event)) },
	} {
		q := newQueue(newWorld(), FCFS, true)
		spoil(q, joinAll(q, make([]Request, 3)))
		assert.Nil(t, q.PlainFirst(), name)
	}
}
