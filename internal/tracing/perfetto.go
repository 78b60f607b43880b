// This file decides what a trace in Perfetto shows: a track for each activator unit and each server, tracks
// for the transactions of each source, and counters of those waiting and of the storage in use.

package tracing

import (
	"bufio"
	"maps"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/kernel"
)

type perfetto struct {
	*tracks
	actors map[actorKey]*drawnActor
	held   map[string][]string // by each unit, since its last dequeue
}

// drawnActor is what an actor has begun on the tracks.
type drawnActor struct {
	track     *track // a unit's own, or the one that a transaction borrows
	life      *slice // a transaction's, which holds its other slices
	doing     *slice
	waitsFor  *owner
	displaced bool               // whether that wait is only presumed
	serving   []*slice           // on the tracks of servers
	stored    map[*owner]float64 // units of storages
}

func newPerfetto(out *bufio.Writer, n *Narrator, from kernel.Time) *perfetto {
	_, _ = out.WriteString(`{"displayTimeUnit": "ms", "traceEvents": [`)
	empty := &tracks{out: out, narrator: n, from: from, owners: map[string]*owner{}}
	return &perfetto{empty, map[actorKey]*drawnActor{}, map[string][]string{}}
}

func (p *perfetto) write(e event, chosen, _ bool) {
	at := p.narrator.site(e.Node)
	if e.By != "" {
		p.held[e.By] = append(p.held[e.By], nameOf(e.Who))
	} else if e.Who.ID == 0 && at.word == "dequeue" && e.Kind == model.Enters {
		delete(p.held, e.Who.Name)
	}
	if parent := p.actors[actorKey{id: e.Who.Parent}]; e.Kind == model.Born && parent != nil && parent.displaced {
		p.settle(parent, e.Time) // a process that issues an SVC has had its service
	}
	a := p.actors[keyOf(e.Who)]
	if a == nil {
		if !chosen {
			return
		}
		a = p.admit(e)
	}
	p.settle(a, e.Time)
	name := at.block
	if held := p.held[e.Who.Name]; e.Who.ID == 0 && at.word == "serve" && len(held) > 0 {
		name = "serve " + readable.Shorten(strings.Join(held, ", "), longestBlock)
	}
	switch {
	case ends(e.Kind):
		if a.life != nil {
			a.life.args["outcome"] = eventNames[e.Kind]
		}
		p.dismiss(keyOf(e.Who), e.Time)
		return
	case e.Kind == model.Frees:
		p.free(a, e)
		// A job that is preempted, or whose quantum is over, waits again without a step that says so. One that is
		// done takes its next step in this same instant.
		a.displaced = chosen && p.narrator.kindOf(e.Thing) == "facility" && (at.word == "use" || at.word == "execute")
		if a.displaced {
			name = p.wait(a, e)
		}
	case !chosen:
	case e.Kind == model.Takes:
		p.take(a, e, at)
	case e.Who.ID == 0 && at.word == "dequeue":
		return // an idle unit's track is blank
	case e.Kind == model.Waits:
		name = p.wait(a, e)
	}
	if chosen && a.track != nil && e.Kind != model.Born {
		a.doing = &slice{a.track, name, e.Time, map[string]any{"place": at.place}}
	}
}

func (p *perfetto) admit(e event) *drawnActor {
	a := &drawnActor{}
	p.actors[keyOf(e.Who)] = a
	switch o := p.owner(e.Who.Name); {
	case e.Who.ID != 0:
		a.track = p.borrow(o)
		a.life = &slice{a.track, nameOf(e.Who), e.Time, map[string]any{}}
		if e.Who.Parent != 0 {
			a.life.args["parent"] = e.Who.Parent
		}
	case table.Is(o.kind, table.Processor): // a graph's tasks appear as servers
		a.track = p.newTrack(o, e.Who.Name)
	}
	return a
}

// wait counts an actor as waiting, and returns the name of its slice.
func (p *perfetto) wait(a *drawnActor, e event) string {
	a.waitsFor = p.owner(e.Thing)
	p.count(a.waitsFor, "waiting", 1, e.Time)
	return "waiting for " + e.Thing
}

// settle ends an actor's present slice and its wait.
func (p *perfetto) settle(a *drawnActor, now kernel.Time) {
	if a.doing != nil && a.doing.since < now {
		p.finish(a.doing, now)
	}
	if a.waitsFor != nil {
		p.count(a.waitsFor, "waiting", -1, now)
	}
	a.doing, a.waitsFor, a.displaced = nil, nil, false
}

func (p *perfetto) take(a *drawnActor, e event, at *site) {
	o := p.owner(e.Thing)
	switch {
	case table.Is(o.kind, table.Pool):
		if a.stored == nil {
			a.stored = map[*owner]float64{}
		}
		a.stored[o] += e.Amount
		p.count(o, "used", e.Amount, e.Time)
	case table.Is(o.kind, table.Resource|table.Fires):
		for range servers(e) {
			args := map[string]any{"block": at.block, "place": at.place}
			if e.took != unknown {
				args["waited (s)"] = p.narrator.seconds(e.took)
			}
			a.serving = append(a.serving, &slice{p.borrow(o), nameOf(e.Who), e.Time, args})
		}
	}
}

// servers returns on how many tracks a service is drawn.
func servers(e event) int {
	const most = 1024
	return int(min(max(1, e.Amount), most))
}

func (p *perfetto) free(a *drawnActor, e event) {
	o := p.owners[p.declaredName(e.Thing)]
	if amount := min(e.Amount, a.stored[o]); amount > 0 {
		a.stored[o] -= amount
		p.count(o, "used", -amount, e.Time)
	}
	left := servers(e)
	a.serving = slices.DeleteFunc(a.serving, func(s *slice) bool {
		if left == 0 || s.track.owner != o {
			return false
		}
		left--
		p.finish(s, e.Time)
		p.giveBack(s.track)
		return true
	})
}

// dismiss ends all that an actor has begun.
func (p *perfetto) dismiss(key actorKey, now kernel.Time) {
	a := p.actors[key]
	delete(p.actors, key)
	a.waitsFor = nil // those still waiting when the trace ends stay counted
	p.settle(a, now)
	for _, s := range append(a.serving, a.life) {
		if s != nil {
			p.finish(s, now)
			p.giveBack(s.track)
		}
	}
}

func (p *perfetto) close(end kernel.Time) {
	for _, key := range slices.SortedFunc(maps.Keys(p.actors), compareKeys) {
		p.dismiss(key, end)
	}
	p.tracks.close()
}
