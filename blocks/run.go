// This file holds the run: all the state of one replication, and the driving of its kernel.

package blocks

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/random"
	"pacss/internal/resource"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

type run struct {
	current   *txn // whose attributes expressions read
	observer  model.Observer
	clock     *kernel.Scheduler
	perSecond float64 // ticks
	world     resource.World
	pool
	live           int
	lastID, serial int64
	asker          *txn // the unit whose where= is being tested

	net      *network
	builder  *builder // the one that compiled net for this run, kept for what is compiled later
	options  model.RunOptions
	registry *stats.Registry
	ops      []*op

	things                 map[string]*thing
	declared               []*thing
	totals                 map[string]*stats.Level // of arrays
	streams                map[string]*random.Stream
	accounts               map[string]*account
	attributes             map[string]attribute
	numberSlots, textSlots int
	tags                   map[tagKey]*tag
	classes                map[string]bool
	cells                  int
	fetched                int64 // gives a use to loads that only fill the cache
	declaredClasses        int
	inService              map[*thing][]*resource.Request // during an edit

	scripts        *scriptState // nil until a script is used
	tokens         *tokenState  // nil without graphs and nets
	openGates      []*gate
	gatekeeper     kernel.Event
	samples        []*sample
	nextSample     kernel.Time
	spareDeadlines []*deadline
	spareWorkers   []*worker
	spareRaises    []*raise

	unbooked  *worker // it waits at a dequeue whose dispatch is owed, so it may not be idle at all
	carrying  bool    // carryOn is at work
	bursting  bool    // a source is starting several transactions in one handler
	anyHeld   bool    // so a deadlock is possible
	scripted  bool    // a script may change any capacity
	paused    bool
	spins     int
	spinsAt   kernel.Time
	stillAt   kernel.Time
	still     int // steps since the clock last moved
	unchecked int // steps since the last search for a deadlock

	step     model.Step
	warnings []string
	failure  error
	closers  []func()
}

func newRun(n *network, options model.RunOptions) *run {
	r := &run{
		net: n, options: options, clock: kernel.NewScheduler(), perSecond: stats.TicksPerSecond(n.tick), nextSample: kernel.Never,
		things: map[string]*thing{}, totals: map[string]*stats.Level{}, streams: map[string]*random.Stream{},
		accounts: map[string]*account{}, attributes: map[string]attribute{}, tags: map[tagKey]*tag{}, classes: map[string]bool{},
	}
	r.registry = stats.NewRegistry(r.clock, n.tick)
	r.world.Clock = r.clock
	r.world.Displaced = func(request *resource.Request) {
		t := ownerOf(request)
		t.at.cell(t.tag).preempted.N++
	}
	r.gatekeeper.Handler = kernel.HandlerFunc(r.admitAwaiter)
	r.setCareful()
	return r
}

func (r *run) setCareful() {
	r.world.NoShortCuts = r.options.NoShortCuts || r.observer != nil || r.bursting
}

func (r *run) stream(place string) *random.Stream {
	stream := r.streams[place]
	if stream == nil {
		stream = random.New(r.options.Seed, r.options.Replication, place)
		r.streams[place] = stream
	}
	return stream
}

// seconds divides, since multiplying by a tick such as 1e-9, which has no exact binary form, would round 0.3 wrongly.
func (r *run) seconds(ticks kernel.Time) float64 { return float64(ticks) / r.perSecond }

func (r *run) ticks(seconds float64, at lang.Span) kernel.Time {
	ticks := float64(seconds*r.perSecond) + 0.5
	if !(ticks > 0 && ticks < math.MaxInt64) {
		r.failAt(at, "%s", r.badTime(seconds))
	}
	return kernel.Time(ticks)
}

// badTime says what is wrong with a time, or "". Less than half a tick below 0 is only rounding.
func (r *run) badTime(seconds float64) string {
	switch ticks := float64(seconds*r.perSecond) + 0.5; {
	case ticks <= 0:
		return fmt.Sprintf("this time is negative (%s s); keep it at 0 or more, with max(0, ...) or a distribution such as lognormal", expr.Format(seconds))
	case !(ticks < math.MaxInt64):
		return fmt.Sprintf("this time (%s s) is too long: %s", expr.Format(seconds), r.overflow())
	}
	return ""
}

func (r *run) overflow() string {
	return fmt.Sprintf(`the clock overflows at %s s; use shorter times, or a coarser tick, as in: model "title", resolution=1ms`,
		expr.Format(r.seconds(kernel.Never)))
}

func (r *run) Now() kernel.Time       { return r.clock.Now() }
func (r *run) Events() int64          { return r.clock.Taken() }
func (r *run) Stats() *stats.Registry { return r.registry }

func (r *run) Close() {
	for _, closer := range slices.Backward(r.closers) {
		closer()
	}
	bytesOfAllRuns.Add(-int64(r.bytes))
	r.closers, r.bytes = nil, 0
}

func (r *run) warn(warning string) {
	if !slices.Contains(r.warnings, warning) && len(r.warnings) < maxProblems {
		r.warnings = append(r.warnings, warning)
	}
}

// stride is how many steps the kernel takes between looks at the health of the run.
const stride = 1 << 16

func (r *run) Advance(until kernel.Time, steps int) (stop kernel.Stop, err error) {
	if r.failure != nil {
		return kernel.Paused, r.failure
	}
	stop = kernel.Paused
	r.failure = r.guard(func() { stop = r.advance(until, steps) })
	return stop, r.failure
}

func (r *run) advance(until kernel.Time, steps int) kernel.Stop {
	for r.paused = false; steps > 0 && !r.paused; {
		before, taken, allowed := r.clock.Now(), r.clock.Taken(), min(steps, stride)
		stop := r.clock.Run(min(until, r.nextSample), allowed)
		if stop != kernel.Paused || r.paused {
			allowed = int(r.clock.Taken()-taken) + 1
		}
		steps -= allowed
		r.checkHealth(before, allowed)
		if stop == kernel.Paused {
			continue
		}
		if r.clock.Now() == r.nextSample {
			r.takeSamples()
		}
		if stop == kernel.Drained || r.clock.Now() >= until {
			return stop
		}
	}
	return kernel.Paused
}

func (r *run) checkStill(before kernel.Time, steps int) {
	if r.stillAt != before || r.clock.Now() != before {
		r.stillAt, r.still = r.clock.Now(), 0
	}
	if r.still += steps; r.still > maxStill {
		r.failStill()
	}
}

func (r *run) checkHealth(before kernel.Time, steps int) {
	r.checkStill(before, steps)
	// Searching costs about a step for each transaction, so it is done rarely enough not to show.
	if r.unchecked += steps; r.anyHeld && r.unchecked > stride+50*r.size {
		r.unchecked = 0
		if err := r.findCircle(); err != nil {
			panic(err)
		}
	}
}

func (r *run) Idle(until kernel.Time) {
	if r.failure != nil {
		return
	}
	r.failure = r.guard(func() {
		for _, s := range r.samples {
			if s.next <= until && (until-s.next)/s.every*kernel.Time(len(r.samples)) > maxIdleSamples {
				r.failAt(lang.Span{}, "more than %d samples are due after the last event; shorten the duration, or sample less often", maxIdleSamples)
			}
		}
		for r.nextSample <= until && r.nextSample != kernel.Never {
			r.clock.AdvanceTo(r.nextSample)
			r.takeSamples()
		}
		r.clock.AdvanceTo(until)
	})
}

// guard turns the panic by which a model's error leaves its handler into that error.
func (r *run) guard(work func()) (err error) {
	defer func() {
		cause := recover()
		failure, _ := cause.(error)
		switch {
		case cause == nil:
		case errors.Is(failure, resource.ErrClockOverflow):
			err = lang.Diagnostic{Span: r.where(), Message: r.overflow()}
		case errors.As(failure, new(lang.Diagnostic)), errors.As(failure, new(lang.Diagnostics)):
			err = failure
		default:
			panic(cause)
		}
	}()
	work()
	return nil
}
