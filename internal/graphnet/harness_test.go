// This file holds what the tests share: a world that records its firings, and a taker of tokens.

package graphnet

import (
	"fmt"
	"math"

	"pacss/internal/random"
	"pacss/internal/resource"
	"pacss/internal/stats"
	"pacss/kernel"
)

// unlimited is more servers than any test can keep busy.
const unlimited = 2 * MaxFirings

type times = []kernel.Time

// A run is a World whose tick is a second, and whose owners are names. A failure is a panic with an error.
type run struct {
	*World
	began, ended map[string]times // the firings of each task or transition
	order        []string         // whose firings began, in order
}

func newRun() *run {
	r := &run{began: map[string]times{}, ended: map[string]times{}}
	r.World = &World{
		World:     &resource.World{Clock: kernel.NewScheduler()},
		PerSecond: 1,
		Fail:      func(owner any, message string) { panic(fmt.Errorf("%s %s", owner, message)) },
		Watch:     r.record,
	}
	return r
}

func (r *run) record(owner any, begins bool) {
	name := owner.(string)
	if begins {
		r.began[name] = append(r.began[name], r.Clock.Now())
		r.order = append(r.order, name)
	} else {
		r.ended[name] = append(r.ended[name], r.Clock.Now())
	}
}

func (r *run) at(when kernel.Time, step func()) {
	r.Clock.Schedule(&kernel.Event{Handler: kernel.HandlerFunc(step)}, when)
}

// putAt puts a token in p at each of the times.
func (r *run) putAt(p *Place, when ...kernel.Time) {
	for _, at := range when {
		r.at(at, func() { p.Put(1, 0) })
	}
}

// finish runs until nothing is left to do, or until the run has plainly gone astray.
func (r *run) finish() { r.Clock.Run(kernel.Never, 1_000_000) }

// runTo runs up to and including a time.
func (r *run) runTo(until kernel.Time) {
	r.Clock.Run(until, 1_000_000)
	r.Clock.AdvanceTo(until)
}

// area returns the integral of a level over the ticks so far.
func (r *run) area(level *stats.Level) float64 {
	registry := stats.NewRegistry(r.Clock, 1)
	registry.Area(stats.Owner{Name: "level"}, "", level)
	value, _ := registry.Value("level")
	return value
}

// task returns a configured task. Servers of 0 stands for unlimited.
func (r *run) task(name string, spec TaskSpec) *Task {
	if spec.Servers == 0 {
		spec.Servers = unlimited
	}
	t := r.NewTask(name)
	t.Configure(spec)
	return t
}

func arcs(places ...*Place) []*Place { return places }

func toAll(places ...*Place) Output { return Output{Arcs: places} }

// lasting returns a source of the given times, in order. It repeats the last one for good.
func lasting(spans ...kernel.Time) func() kernel.Time {
	return func() kernel.Time {
		span := spans[0]
		if len(spans) > 1 {
			spans = spans[1:]
		}
		return span
	}
}

func constant(x float64) func() float64 { return func() float64 { return x } }

func newStream() *random.Stream { return random.New(1, 0, "test") }

// fourDeviations is the tolerance for how often a thing of that chance happens in so many draws.
func fourDeviations(draws, chance float64) float64 {
	return 4 * math.Sqrt(draws*chance*(1-chance))
}

// never is the time of a grant that was not made.
const never kernel.Time = -1

// A taker is a transaction that waits for tokens.
type taker struct {
	resource.Request
	grantedAt kernel.Time
}

// takeAt has a transaction ask p for tokens at a time.
func (r *run) takeAt(when kernel.Time, p *Place, tokens, transaction int64) *taker {
	k := &taker{grantedAt: never}
	k.Event.Handler = kernel.HandlerFunc(func() {
		k.grantedAt = r.Clock.Now()
		p.Leave(&k.Request, transaction)
	})
	p.AllowTaking()
	r.at(when, func() { p.Take(&k.Request, tokens, transaction) })
	return k
}
