// This file holds timed Petri nets.
//
// The firing rule is a race with enabling memory. An enabled timed transition runs a timer, and its tokens stay
// where they are. A firing is atomic; after it, transitions that are no longer enabled lose their timers. While any
// transition can fire, one is chosen: immediate before timed, then by priority, then at random by weight. Only when
// none can are tokens given to takers, and new timers started.

package graphnet

import (
	"pacss/internal/random"
	"pacss/internal/stats"
	"pacss/kernel"
)

// Link is an arc between a transition and a place.
type Link struct {
	Place  *Place
	Weight int64
}

// TransitionSpec says when a transition is enabled and what it does. A place stands in each list at most once.
type TransitionSpec struct {
	Inputs, Outputs []Link
	Inhibitors      []Link             // each disables it from Weight tokens on
	Time            func() kernel.Time // nil for an immediate transition
	Servers         int64              // the most timers that it runs
	Priority        float64
	Weight          func() float64 // not negative
}

// A Transition moves tokens from its input places to its output places.
type Transition struct {
	Firings stats.Count
	Enabled stats.Level // timers running

	net      *Net
	owner    any
	spec     TransitionSpec
	degree   int64 // how many times over it is enabled, up to its servers
	timers   firingList
	due      int64 // timers that have run out
	position int   // in net.candidates, plus 1
	starting bool  // it is in net.starting
	weight   float64
}

// A Net fires transitions.
type Net struct {
	w          *World
	owner      any
	stream     *random.Stream
	candidates []*Transition // those that can fire now
	starting   []*Transition // those that may lack timers
	offers     fifo[*Place]  // those whose takers may be served
	moves      kernel.Event
}

// NewNet returns an empty net, which settles conflicts with draws from stream.
func (w *World) NewNet(owner any, stream *random.Stream) *Net {
	n := &Net{w: w, owner: owner, stream: stream}
	n.moves.Handler = n
	return n
}

// Owner returns the host's name for n.
func (n *Net) Owner() any { return n.owner }

// NewTransition returns a transition that is disabled until a net is configured with it.
func NewTransition(owner any) *Transition { return &Transition{owner: owner} }

// Configure sets the whole structure; specs go with transitions by index. Markings stay, and so do the timers of
// transitions that stay enabled.
func (n *Net) Configure(places []*Place, transitions []*Transition, specs []TransitionSpec) {
	for _, p := range places {
		p.net, p.readers, p.drained = n, nil, false
	}
	for i, t := range transitions {
		t.net, t.spec = n, specs[i]
		for _, in := range t.spec.Inputs {
			in.Place.readers, in.Place.drained = append(in.Place.readers, t), true
		}
		for _, in := range t.spec.Inhibitors {
			in.Place.readers = append(in.Place.readers, t)
		}
		t.refresh()
	}
	n.wake()
}

// Retire takes t out of the model.
func (t *Transition) Retire() {
	t.spec = TransitionSpec{}
	if t.net != nil {
		t.refresh()
	}
}

// Redraw starts t's timers afresh. It lets an exponential time follow the state that its mean reads.
func (t *Transition) Redraw() {
	if t.timers.len > 0 {
		for t.timers.len > 0 {
			t.stop(t.timers.newest)
		}
		t.refresh()
		t.net.wake()
	}
}

func (n *Net) wake() { n.w.Clock.Post(&n.moves, kernel.Grants) }

// touch follows a change of a place's tokens or takers.
func (n *Net) touch(p *Place) {
	for _, t := range p.readers {
		t.refresh()
	}
	if p.Takers != nil && p.Takers.Len() > 0 && !p.offered {
		p.offered = true
		n.offers.push(p)
	}
	n.wake()
}

// refresh brings t in line with the marking, except for starting timers.
func (t *Transition) refresh() {
	t.degree = t.spec.Servers
	for _, in := range t.spec.Inputs {
		if in.Place.count < t.degree*in.Weight {
			t.degree = in.Place.count / in.Weight
		}
	}
	for _, in := range t.spec.Inhibitors {
		if in.Place.count >= in.Weight {
			t.degree = 0
		}
	}
	n, timers := t.net, t.degree
	if t.spec.Time == nil {
		timers = 0
	}
	t.due = min(t.due, timers)
	for int64(t.timers.len)+t.due > timers {
		t.stop(t.timers.newest)
	}
	if int64(t.timers.len)+t.due < timers && !t.starting {
		t.starting, n.starting = true, append(n.starting, t)
	}
	n.enlist(t, t.due > 0 || t.spec.Time == nil && t.degree > 0)
}

func (n *Net) enlist(t *Transition, canFire bool) {
	switch last := len(n.candidates) - 1; {
	case canFire && t.position == 0:
		n.candidates = append(n.candidates, t)
		t.position = len(n.candidates)
	case !canFire && t.position > 0:
		moved := n.candidates[last]
		n.candidates[t.position-1], moved.position = moved, t.position
		n.candidates, t.position = n.candidates[:last], 0
	}
}

func (t *Transition) stop(timer *Firing) {
	w := t.net.w
	w.Clock.Cancel(&timer.event)
	t.timers.remove(timer)
	w.recycle(timer)
	t.Enabled.Set(w.Clock.Now(), float64(t.timers.len))
}

func (t *Transition) expire(timer *Firing) {
	t.stop(timer)
	t.due++
	t.net.enlist(t, true)
	t.net.wake()
}

// Fire makes the net's next move at this instant.
func (n *Net) Fire() {
	if len(n.candidates) > 0 {
		n.fire(n.choose())
		return
	}
	for n.offers.len() > 0 {
		p := n.offers.pop()
		p.offered = false
		if p.serve() {
			n.touch(p)
			return
		}
	}
	w := n.w
	for _, t := range n.starting {
		t.starting = false
		for t.spec.Time != nil && int64(t.timers.len) < t.degree {
			at, timer := w.After(t.spec.Time()), w.newFiring(t.owner)
			timer.transition = t
			t.timers.push(timer)
			w.Clock.Schedule(&timer.event, at)
		}
		t.Enabled.Set(w.Clock.Now(), float64(t.timers.len))
	}
	n.starting = n.starting[:0]
}

func (t *Transition) outranks(other *Transition) bool {
	if immediate := t.spec.Time == nil; immediate != (other.spec.Time == nil) {
		return immediate
	}
	return t.spec.Priority > other.spec.Priority
}

func (n *Net) choose() *Transition {
	best := n.candidates[0]
	if len(n.candidates) == 1 {
		return best
	}
	for _, t := range n.candidates {
		if t.outranks(best) {
			best = t
		}
	}
	total, rivals := 0.0, 0
	for _, t := range n.candidates {
		t.weight = 0
		if !best.outranks(t) {
			t.weight, rivals = t.spec.Weight(), rivals+1
			total += t.weight
		}
	}
	if total == 0 && rivals > 1 {
		n.w.Fail(best.owner, "and the transitions that it competes with all have weight 0; give one a positive weight")
	}
	left := n.stream.Float64() * total
	for _, t := range n.candidates {
		if t.weight > 0 {
			best, left = t, left-t.weight
			if left < 0 {
				break
			}
		}
	}
	return best
}

func (n *Net) fire(t *Transition) {
	w := n.w
	w.step(t.owner, 1)
	w.watch(t.owner, true)
	t.Firings.N++
	t.due = max(t.due-1, 0)
	for _, in := range t.spec.Inputs {
		w.step(t.owner, int(in.Weight))
		in.Place.remove(in.Weight)
	}
	for _, out := range t.spec.Outputs {
		out.Place.add(out.Weight, origin{})
	}
	for _, in := range t.spec.Inputs {
		n.touch(in.Place)
	}
	for _, out := range t.spec.Outputs {
		n.touch(out.Place)
	}
	t.refresh()
	n.wake()
	w.watch(t.owner, false)
}
