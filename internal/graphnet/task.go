// This file holds the task of a precedence graph.

package graphnet

import (
	"fmt"
	"math"

	"pacss/internal/random"
	"pacss/internal/stats"
	"pacss/kernel"
)

// Output is the arcs that leave a task, or a graph's start.
type Output struct {
	Arcs    []*Place
	One     bool             // a token goes on one arc, not on each
	Chances []func() float64 // by arc; those that are nil share what the others leave
	Stream  *random.Stream
}

// TaskSpec says how a task fires.
type TaskSpec struct {
	Inputs  []*Place
	All     bool // it needs a token on each input, not on any
	Output  Output
	Servers int // the most firings under way

	Interpret     func(*Firing)      // if set, begins each firing, and must lead to a call of its Proceed
	Time          func() kernel.Time // passes after that
	Refinement    *Graph             // runs instead of both
	Reads, Writes []*Repository      // each firing without an interpretation counts as one reference to each
}

// A Task takes tokens from its input arcs, is active for a while, and puts tokens on its output arcs.
type Task struct {
	Activations stats.Count
	Time        stats.Series // of each firing, in seconds
	Active      stats.Level
	Queue       stats.Level // tokens on its inputs and its own
	Changed     kernel.Signal
	Own         *Place // tokens put on the task itself; each starts a firing, whatever the input logic

	w      *World
	owner  any
	spec   TaskSpec
	active int
	starts kernel.Event
}

// NewTask returns a task that does not fire until it is configured.
func (w *World) NewTask(owner any) *Task {
	t := &Task{w: w, owner: owner, Own: w.NewPlace(owner)}
	t.Own.task, t.starts.Handler = t, t
	return t
}

// Configure sets how t fires from now on. Firings under way keep their times, and leave by the new outputs.
func (t *Task) Configure(spec TaskSpec) {
	for _, arc := range t.spec.Inputs {
		if arc.task == t {
			arc.task = nil
		}
	}
	t.spec, t.Own.task = spec, t
	waiting := t.Own.count
	for _, arc := range spec.Inputs {
		arc.task, arc.exit = t, nil
		waiting += arc.count
	}
	t.Queue.Set(t.w.Clock.Now(), float64(waiting))
	t.consider()
}

// Retire takes t out of the model. Firings under way end without an output.
func (t *Task) Retire() {
	t.Own.Retire()
	t.Configure(TaskSpec{})
}

// Owner returns the host's name for t.
func (t *Task) Owner() any { return t.owner }

func (t *Task) consider() {
	t.w.Clock.Notify(&t.Changed)
	if t.active < t.spec.Servers && t.Queue.Value() > 0 {
		t.w.Clock.Post(&t.starts, kernel.Ready)
	}
}

// Fire begins one firing if t is enabled, so that each is a step of its own.
func (t *Task) Fire() {
	if t.active >= t.spec.Servers {
		return
	}
	from, enabled := t.takeInput()
	if !enabled {
		return
	}
	w, f := t.w, t.w.newFiring(t.owner)
	w.step(t.owner, 1+len(t.spec.Inputs)/8+len(t.spec.Output.Arcs))
	f.task, f.began, f.origin = t, w.Clock.Now(), from
	t.Activations.N++
	t.setActive(t.active + 1)
	w.watch(t.owner, true)
	if t.spec.Interpret != nil {
		t.spec.Interpret(f)
		return
	}
	for _, r := range t.spec.Reads {
		r.Reads.N++
	}
	for _, r := range t.spec.Writes {
		r.Writes.N++
	}
	if g := t.spec.Refinement; g != nil {
		g.refine(f)
		return
	}
	f.Proceed()
}

// takeInput takes the tokens of one firing, if there are any. Of several it takes the one that has waited longest.
// A join goes on for the origin on its first arc that does not stand for a resource.
func (t *Task) takeInput() (from origin, enabled bool) {
	var oldest *Place
	full := len(t.spec.Inputs) > 0
	if t.Own.count > 0 {
		oldest = t.Own
	}
	for _, arc := range t.spec.Inputs {
		if arc.count == 0 {
			full = false
		} else if !t.spec.All && (oldest == nil || arc.batches.first().since < oldest.batches.first().since) {
			oldest = arc
		}
	}
	switch {
	case oldest != nil:
		from = oldest.remove(1)
	case full:
		for _, arc := range t.spec.Inputs {
			token := arc.remove(1)
			if from == (origin{}) && !arc.stocked {
				from = token
			}
		}
	}
	return from, oldest != nil || full
}

func (t *Task) setActive(n int) {
	t.active = n
	t.Active.Set(t.w.Clock.Now(), float64(n))
	t.consider()
}

// Route has the firing of a task with one output leave by that arc.
func (f *Firing) Route(arc *Place) { f.route = arc }

// Proceed lets the task's time pass, and then ends the firing.
func (f *Firing) Proceed() {
	w, ticks := f.task.w, kernel.Time(0)
	if f.task.spec.Time != nil {
		ticks = f.task.spec.Time()
	}
	if ticks == 0 {
		w.Clock.Post(&f.event, kernel.Ready)
	} else {
		w.Clock.Schedule(&f.event, w.After(ticks))
	}
}

// Abandon ends the firing at once, without an output.
func (f *Firing) Abandon() { f.task.end(f) }

func (t *Task) finish(f *Firing) {
	route, from := f.route, f.origin
	t.Time.Add(t.w.seconds(t.w.Clock.Now() - f.began))
	t.end(f)
	if route != nil && (route.task != nil || route.exit != nil) { // an edit may have removed it
		route.put(1, from)
	} else {
		t.spec.Output.send(t.w, t.owner, from)
	}
}

func (t *Task) end(f *Firing) {
	t.w.recycle(f)
	t.setActive(t.active - 1)
	t.w.watch(t.owner, false)
}

func (o *Output) send(w *World, owner any, from origin) {
	if o.One && len(o.Arcs) > 0 {
		o.Arcs[o.choose(w, owner)].put(1, from)
		return
	}
	for _, arc := range o.Arcs {
		arc.put(1, from)
	}
}

// choose evaluates each chance once, since it may draw.
func (o *Output) choose(w *World, owner any) int {
	u, sum, chosen, possible, sharing := o.Stream.Float64(), 0.0, -1, 0, 0
	for i, chance := range o.Chances {
		if chance == nil {
			sharing++
		} else if p := chance(); p > 0 {
			sum, possible = sum+p, i
			if chosen < 0 && u < sum {
				chosen = i
			}
		}
	}
	if problem := ChanceProblem(sum, sharing); problem != "" {
		w.Fail(owner, problem)
	}
	if chosen >= 0 {
		return chosen
	}
	share := int((u - sum) / (1 - sum) * float64(sharing))
	for i, chance := range o.Chances {
		if chance == nil {
			possible, share = i, share-1
			if share < 0 {
				break
			}
		}
	}
	return possible
}

// ChanceProblem says what is wrong with chances of that sum, beside so many arcs without one. It is "" if nothing is.
func ChanceProblem(sum float64, sharing int) string {
	if math.Abs(sum-1) <= random.SumTolerance || sum < 1 && sharing > 0 {
		return ""
	}
	return fmt.Sprintf("has arcs whose chances sum to %.6g; make them sum to 1, or to less beside an arc without a chance", sum)
}
