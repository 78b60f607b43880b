// This file describes the state of a run, for the prompt and the browser. Nothing here changes it.

package engine

import (
	"cmp"
	"slices"

	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/table"
	"pacss/kernel"
)

func (r *Run) Things() (states []model.ThingState) {
	for _, e := range r.Declared {
		if e.Kind.Describe != nil {
			state := model.ThingState{Name: e.Name, Kind: e.Kind.Word, Span: e.Span}
			e.Kind.Describe(e, &state)
			states = append(states, state)
		}
	}
	return states
}

func (r *Run) Lines() (lines []model.Line) {
	var origins []model.Line
	for _, e := range r.Declared {
		if e.Kind.Line == nil {
			continue
		}
		line := model.Line{Name: e.Name, Kind: e.Kind.Word, Span: e.Span}
		line.Length, line.Bounded = e.Kind.Line(e)
		if e.Kind.Is(table.Origin) {
			origins = append(origins, line)
		} else {
			lines = append(lines, line)
		}
	}
	return append(lines, origins...)
}

func (r *Run) Agenda(most int) (agenda []model.Appointment) {
	for event := range r.Clock.All() {
		if len(agenda) >= most {
			break
		}
		agenda = append(agenda, model.Appointment{Time: event.Time(), What: purposeOf(event.Handler)})
	}
	return agenda
}

func purposeOf(handler kernel.Handler) string {
	switch h := handler.(type) {
	case *Txn:
		return h.String() + ": " + h.doing()
	case *worker:
		return h.txn.String() + ": " + h.txn.doing()
	case *trail:
		return purposeOf(h.txn)
	case *deadline:
		return "the deadline of " + h.txn.String()
	case interface{ Purpose() string }:
		return h.Purpose()
	case interface{ Owner() any }:
		owner := h.Owner().(*Entity)
		return owner.Kind.Purpose(owner, handler)
	}
	return "settling: tests and grants"
}

// doing says in words what t waits for.
func (t *Txn) doing() string {
	w := t.asWorker()
	switch {
	case w != nil && w.suspended:
		return "suspended by an interrupt"
	case w != nil && w.listed:
		return "idle"
	case t.InLine():
		return "waiting for " + t.At.Name
	case t.State == resource.Granted, t.State == resource.Refused, t.pc.empty:
		return "ready to go on"
	case t.State != resource.Idle:
		return "in service at " + t.At.Name
	case t.more != nil && t.more.holder != nil:
		return "held by " + t.more.holder.unit.name()
	case t.waitsForChildren():
		return "waiting for its offspring"
	}
	return "at " + t.pc.text()
}

func (r *Run) Actors(most int) (actors []model.ActorState) {
	for _, u := range r.units() {
		if n := len(u.workers); n > 0 && len(actors) < most {
			actors = append(actors, r.stateOf(u.workers[n-1].txn))
		}
	}
	// Keeping only the oldest spares sorting a million for a list of a hundred.
	room, cutoff := most-len(actors), r.lastID
	var oldest []*Txn
	trim := func() {
		slices.SortFunc(oldest, compareAges)
		if len(oldest) > room {
			oldest, cutoff = oldest[:room], oldest[room].id
		}
	}
	for t := range r.everyone() {
		if t.id != 0 && t.id <= cutoff {
			oldest = append(oldest, t)
		}
		if len(oldest)/2 > room {
			trim()
		}
	}
	trim()
	for _, t := range oldest {
		actors = append(actors, r.stateOf(t))
	}
	return actors
}

func (r *Run) Actor(id int64) (model.ActorState, bool) {
	t := r.transaction(id)
	if t == nil {
		return model.ActorState{}, false
	}
	state := r.stateOf(t)
	for _, blocker := range r.blockers(t) {
		state.Blockers = append(state.Blockers, blocker.who())
	}
	return state, true
}

const mostBlockers = 20

func (r *Run) blockers(t *Txn) (blockers []*Txn) {
	switch {
	case t.InLine() && t.At.isQueue():
		for _, u := range r.units() {
			if len(u.workers) > 0 && len(blockers) < mostBlockers &&
				slices.ContainsFunc(u.workers[0].takers, func(k taker) bool { return k.queue.entity == t.At }) {
				blockers = append(blockers, u.workers[0].txn)
			}
		}
	case t.InLine():
		blockers = slices.DeleteFunc(r.holdersOf(t.At, mostBlockers), func(other *Txn) bool { return other == t && t.Holds(t.At) == 0 })
	case t.more != nil && t.more.holder != nil:
		blockers = append(blockers, t.more.holder.txn)
	case t.waitsForChildren():
		for child := t.more.youngest; child != nil && len(blockers) < mostBlockers; child = child.more.older {
			if child.more.role != unjoinable {
				blockers = append(blockers, child)
			}
		}
	}
	return blockers
}

func (r *Run) stateOf(t *Txn) model.ActorState {
	state := model.ActorState{
		Who: t.who(), Born: t.Born, Priority: t.Priority, Node: t.pc.Node, Doing: t.doing(), Until: kernel.Never,
		Holds: t.heldNames(), Attributes: map[string]any{"number": t.Number},
	}
	if t.Event.Pending() {
		state.Until = t.Event.Time()
	}
	if t.InLine() {
		state.WaitsFor, state.Since = t.At.Name, t.Since()
	}
	if w := t.asWorker(); w != nil {
		for _, held := range w.held[:min(len(w.held), mostBlockers)] {
			state.Holds = append(state.Holds, held.String())
		}
	}
	for a, slot := range r.attributes {
		if a.isText {
			state.Attributes[a.name] = t.Text(slot)
		} else {
			state.Attributes[a.name] = t.Value(slot)
		}
	}
	return state
}

func (e *Entity) isQueue() bool {
	_, ok := e.State.(*Queue)
	return ok
}

func compareAges(a, b *Txn) int { return cmp.Compare(a.id, b.id) }

// byAge returns everyone, the units first and then the oldest transactions.
func (r *Run) byAge() []*Txn { return slices.SortedStableFunc(r.everyone(), compareAges) }

func (r *Run) transaction(id int64) *Txn {
	for t := range r.everyone() {
		if t.id == id && id != 0 {
			return t
		}
	}
	return nil
}

func (r *Run) units() (units []*unit) {
	for _, e := range r.Declared {
		if a, ok := e.State.(*Activator); ok {
			units = append(units, a.units...)
		}
	}
	return units
}
