// This file holds the run: the state of one replication, and the driving of its kernel.

package engine

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/random"
	"pacss/internal/resource"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

// Run is one replication. Each of its embedded parts is declared in the file that works on it.
type Run struct {
	Current *Txn // whose attributes expressions read
	Clock   *kernel.Scheduler
	World   resource.World
	Options model.RunOptions
	Owned   owned.Store // what the statements' packages keep for this run

	timebase
	pool
	observation
	shortCuts
	directory
	books
	slots
	sampler
	occasions
	health
	following
	changes

	serial  int64 // orders frames, holdings and children
	asker   *Txn  // the unit whose where= is being tested
	streams map[string]*random.Stream
	closers []func()
}

// NewRun returns an empty run. Errors that have no better place are shown at the start of the home file.
func NewRun(tick float64, home *lang.Source, options model.RunOptions) *Run {
	r := &Run{Options: options, Clock: kernel.NewScheduler(), streams: map[string]*random.Stream{}}
	r.perSecond, r.home, r.nextSample = stats.TicksPerSecond(tick), home, kernel.Never
	r.nextChange = kernel.Never
	r.entities, r.attributes, r.books = map[string]*Entity{}, map[attribute]int{}, newBooks(r.Clock, tick)
	stats.CountUnderWay(r.registry, r.visitsUnderWay)
	r.World.Clock = r.Clock
	r.World.Displaced = func(request *resource.Request) {
		t := ownerOf(request)
		t.At.Cell(t).Preempted.N++
	}
	r.updateShortCuts()
	return r
}

func (r *Run) Now() kernel.Time { return r.Clock.Now() }
func (r *Run) Events() int64    { return r.Clock.Taken() }

// Stream returns the random numbers of a place in the model.
func (r *Run) Stream(place string) *random.Stream {
	if r.streams[place] == nil {
		r.streams[place] = random.New(r.Options.Seed, r.Options.Replication, place)
	}
	return r.streams[place]
}

func (r *Run) Drew() bool {
	for place, stream := range r.streams {
		if !stream.Equal(random.New(r.Options.Seed, r.Options.Replication, place)) {
			return true
		}
	}
	return false
}

// NextSerial returns a number greater than all before it.
func (r *Run) NextSerial() int64 {
	r.serial++
	return r.serial
}

// OnClose adds to what Close does.
func (r *Run) OnClose(closer func()) { r.closers = append(r.closers, closer) }

func (r *Run) Close() {
	for _, closer := range slices.Backward(r.closers) {
		closer()
	}
	bytesOfAllRuns.Add(-int64(r.bytes))
	r.closers, r.bytes = nil, 0
}

// stride is how many steps the kernel takes between looks at the health of the run.
const stride = 1 << 16

func (r *Run) Advance(until kernel.Time, steps int) (kernel.Stop, error) {
	stop := kernel.Paused
	err := r.Try(func() { stop = r.advance(until, steps) })
	return stop, err
}

func (r *Run) advance(until kernel.Time, steps int) kernel.Stop {
	r.paused = false
	for steps > 0 && !r.paused {
		before, taken, spent := r.Now(), r.Clock.Taken(), min(steps, stride)
		limit := min(until, r.nextSample, r.beforeChange())
		stop := r.Clock.Run(limit, spent)
		if stop != kernel.Paused || r.paused {
			spent = int(r.Clock.Taken()-taken) + 1
		}
		steps -= spent
		r.checkHealth(before, spent)
		if stop == kernel.Paused {
			continue
		}
		if stop == kernel.Drained && (r.idling || r.awaitsChange()) {
			r.Clock.AdvanceTo(limit)
			stop = kernel.Reached
		}
		if r.Now() == r.nextSample {
			r.takeSamples()
		}
		if stop == kernel.Drained || r.Now() >= until {
			return stop
		}
		if r.Now() == r.beforeChange() {
			r.makeChanges()
		}
	}
	return kernel.Paused
}

func (r *Run) Idle(until kernel.Time) {
	_ = r.Try(func() { // Review reports the error
		r.checkIdleSamples(until)
		r.idling = true
		for more := r.beforeChange() < until; more; {
			more = r.advance(until, stride) == kernel.Paused
		}
		r.idling = false
		r.sampleUntil(until)
		r.Clock.AdvanceTo(until)
	})
}
