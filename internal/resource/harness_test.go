// This file holds what the tests share: jobs written as data, and a run that takes them through resources.

package resource

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/internal/stats"
	"pacss/kernel"
)

// A job is one visit to a resource.
type job struct {
	at       kernel.Time // when it arrives
	follows  bool        // instead it arrives when the job listed before it ends, and reuses that job's Request
	station  int         // which resource it visits, if the run has several
	work     kernel.Time // its service, its access, or how long it holds what it is granted
	quitsAt  kernel.Time // when it gives up, wherever it stands; 0 for never
	priority float64

	servers  int32       // at a facility; 0 stands for 1
	seizes   bool        // at a facility
	key      float64     // at a Keyed facility
	units    float64     // at a storage
	unit     int         // at a peripheral
	transfer kernel.Time // at a peripheral

	want outcome
}

// An outcome is one of the three types below, or nil for a job that never ends.
type outcome any

type (
	done    struct{ at, waited kernel.Time }
	refused struct{ at kernel.Time }
	quit    struct{ at kernel.Time }
)

// A station makes the calls that one kind of resource expects.
type station interface {
	ask(v *visitor)
	wake(v *visitor) // v's Event has fired, and v is neither refused nor at the end of a hold
	withdraw(v *visitor)
}

// A run takes jobs through stations, and records what becomes of them.
type run struct {
	*World
	stations []station
	jobs     []job

	outcomes  []outcome      // by job
	endOrder  []int          // the jobs, as they ended
	displaced []int          // the jobs, as they were preempted
	shortCuts map[string]int // how often each was taken
}

func newWorld() *World { return &World{Clock: kernel.NewScheduler()} }

func newRun(noShortCuts bool) *run {
	r := &run{World: newWorld(), shortCuts: map[string]int{}}
	r.NoShortCuts = noShortCuts
	r.Displaced = func(victim *Request) {
		r.displaced = append(r.displaced, victim.Event.Handler.(*visitor).index)
	}
	return r
}

// bothWays runs a test with the short cuts and without.
func bothWays(t *testing.T, name string, test func(*testing.T, *run)) {
	t.Run(name+"/short cuts", func(t *testing.T) { test(t, newRun(false)) })
	t.Run(name+"/long way", func(t *testing.T) { test(t, newRun(true)) })
}

// event returns an event that takes a step and then settles, as every caller of a resource must.
func (r *run) event(step func()) *kernel.Event {
	return &kernel.Event{Handler: kernel.HandlerFunc(func() {
		step()
		r.Settle()
	})}
}

func (r *run) at(when kernel.Time, step func()) { r.Clock.Schedule(r.event(step), when) }

// play runs jobs until nothing is left to do. Within an instant, arrivals come in the order of the list, and before
// the ends of service.
func (r *run) play(jobs []job) {
	r.jobs = jobs
	r.outcomes = make([]outcome, len(jobs))
	for i, j := range jobs {
		if j.follows {
			continue
		}
		v := &visitor{run: r}
		v.Event.Handler = v
		v.deadline = r.event(v.giveUp)
		r.at(j.at, func() { v.begin(i) })
	}
	r.Clock.Run(kernel.Never, 1_000_000)
}

// check plays jobs, and compares what becomes of each with what it wants.
func (r *run) check(t *testing.T, jobs []job) {
	t.Helper()
	r.play(jobs)
	for i, j := range jobs {
		assert.Equal(t, j.want, r.outcomes[i], "job %d", i)
	}
	assert.Zero(t, r.Clock.Len(), "events left")
}

// A visitor is the transaction that carries out a job, and those that follow it.
type visitor struct {
	Request
	run      *run
	index    int
	job      job
	deadline *kernel.Event
	giveBack func() // set while it holds something
}

func (v *visitor) station() station { return v.run.stations[v.job.station] }

func (v *visitor) isLast() bool {
	next := v.index + 1
	return next == len(v.run.jobs) || !v.run.jobs[next].follows
}

func (v *visitor) begin(index int) {
	v.index = index
	v.job = v.run.jobs[index]
	v.Priority = v.job.priority
	if v.job.quitsAt > v.run.Clock.Now() {
		v.run.Clock.ScheduleIn(v.deadline, v.job.quitsAt, kernel.Deadlines)
	}
	v.station().ask(v)
}

func (v *visitor) Fire() {
	switch {
	case v.giveBack != nil:
		v.giveBack()
		v.finish()
	case v.State == Refused:
		v.end(refused{at: v.run.Clock.Now()})
	default:
		v.station().wake(v)
	}
	v.run.Settle()
}

// hold keeps what was granted for the time of the job's work.
func (v *visitor) hold(giveBack func()) {
	v.State = Idle
	v.giveBack = giveBack
	v.run.Clock.Schedule(&v.Event, v.run.After(v.job.work))
}

func (v *visitor) giveUp() {
	if v.giveBack != nil {
		v.run.Clock.Cancel(&v.Event)
		v.giveBack()
	} else {
		v.station().withdraw(v)
	}
	v.end(quit{at: v.run.Clock.Now()})
}

func (v *visitor) finish() { v.end(done{at: v.run.Clock.Now(), waited: v.Waited}) }

func (v *visitor) end(how outcome) {
	v.giveBack = nil
	v.run.Clock.Cancel(v.deadline)
	v.run.outcomes[v.index] = how
	v.run.endOrder = append(v.run.endOrder, v.index)
	if !v.isLast() {
		v.begin(v.index + 1)
	}
}

// newRequest returns a request for a test that makes the calls itself. Its Event does nothing.
func newRequest() *Request {
	return &Request{Servers: 1, Event: kernel.Event{Handler: kernel.HandlerFunc(func() {})}}
}

// settleInstant fires all that is due now.
func settleInstant(w *World) { w.Clock.Run(w.Clock.Now(), math.MaxInt) }

// fireOne fires the next event of this instant.
func fireOne(w *World) { w.Clock.Run(w.Clock.Now(), 1) }

// area returns the integral of a level over the ticks so far.
func area(w *World, level *stats.Level) float64 {
	registry := stats.NewRegistry(w.Clock, 1)
	registry.Area(stats.Owner{Name: "level"}, "", level)
	value, _ := registry.Value("level")
	return value
}
