// This file describes the state of a run, for the prompt and the browser. Nothing here changes it.

package blocks

import (
	"cmp"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/kernel"
)

func (r *run) Things() (states []model.ThingState) {
	for _, th := range r.declared {
		if th.kind.describe != nil {
			state := model.ThingState{Name: th.name, Kind: th.kind.Word, Span: th.span}
			th.kind.describe(th, &state)
			states = append(states, state)
		}
	}
	return states
}

func (r *run) Agenda(most int) (agenda []model.Appointment) {
	for event := range r.clock.All() {
		if len(agenda) >= most {
			break
		}
		agenda = append(agenda, model.Appointment{Time: event.Time(), What: r.purpose(event.Handler)})
	}
	return agenda
}

func (r *run) purpose(handler kernel.Handler) string {
	switch h := handler.(type) {
	case *txn:
		return r.describe(h) + ": " + r.doing(h)
	case *worker:
		return r.describe(h.txn) + ": " + r.doing(h.txn)
	case *deadline:
		return "the deadline of " + r.describe(h.txn)
	case *raise:
		return "interrupt " + h.interrupt.thing.name
	case *user:
		return "a command from " + h.generation.thing.name
	case interface{ purpose() string }:
		return h.purpose()
	}
	return cmp.Or(firingPurpose(handler), "settling: tests and grants")
}

func (src *source) purpose() string { return "an arrival from " + src.thing.name }

// doing says in words what t waits for.
func (r *run) doing(t *txn) string {
	w := t.asWorker()
	switch {
	case w != nil && w.suspended:
		return "suspended by an interrupt"
	case w != nil && w.listed:
		return "idle"
	case t.InLine():
		return "waiting for " + t.at.name
	case t.State == resource.Granted, t.State == resource.Refused, t.pc.passes:
		return "ready to go on"
	case t.State != resource.Idle:
		return "in service at " + t.at.name
	case t.more != nil && t.more.holder != nil:
		return "held by " + t.more.holder.unit.name()
	case t.waitsForChildren():
		return "waiting for its offspring"
	}
	return "at " + strings.Join(strings.Fields(t.pc.span().Text()), " ")
}

func (r *run) Actors(most int) (actors []model.ActorState) {
	for _, u := range r.units() {
		if n := len(u.workers); n > 0 && len(actors) < most {
			actors = append(actors, r.stateOf(u.workers[n-1].txn))
		}
	}
	// Keeping only the oldest spares sorting a million for a list of a hundred.
	room, cutoff := most-len(actors), r.lastID
	var oldest []*txn
	trim := func() {
		slices.SortFunc(oldest, func(a, b *txn) int { return cmp.Compare(a.id, b.id) })
		if len(oldest) > room {
			oldest, cutoff = oldest[:room], oldest[room].id
		}
	}
	for t := range r.everyone() {
		if t.id != 0 && t.id <= cutoff {
			if oldest = append(oldest, t); len(oldest)/2 > room {
				trim()
			}
		}
	}
	trim()
	for _, t := range oldest {
		actors = append(actors, r.stateOf(t))
	}
	return actors
}

func (r *run) Actor(id int64) (model.ActorState, bool) {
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

func (r *run) blockers(t *txn) (blockers []*txn) {
	switch {
	case t.InLine() && t.at.kind.Word == "queue":
		for _, u := range r.units() {
			if len(u.workers) > 0 && len(blockers) < mostBlockers &&
				slices.ContainsFunc(u.workers[0].takers, func(k taker) bool { return k.queue.thing == t.at }) {
				blockers = append(blockers, u.workers[0].txn)
			}
		}
	case t.InLine():
		blockers = slices.DeleteFunc(r.holdersOf(t.at, mostBlockers), func(other *txn) bool { return other == t && t.holds(t.at) == 0 })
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

func (r *run) stateOf(t *txn) model.ActorState {
	state := model.ActorState{
		Who: t.who(), Born: t.born, Priority: t.Priority, Node: t.pc.node, Doing: r.doing(t), Until: kernel.Never,
		Holds: t.heldNames(), Attributes: map[string]any{"number": t.number},
	}
	if t.Event.Pending() {
		state.Until = t.Event.Time()
	}
	if t.InLine() {
		state.WaitsFor, state.Since = t.at.name, t.Since()
	}
	if w := t.asWorker(); w != nil {
		for _, held := range w.held[:min(len(w.held), mostBlockers)] {
			state.Holds = append(state.Holds, r.describe(held))
		}
	}
	for name, a := range r.attributes {
		if a.isText {
			state.Attributes[name[1:]] = t.text(a.slot)
		} else {
			state.Attributes[name] = t.value(a.slot)
		}
	}
	return state
}
