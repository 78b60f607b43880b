// This file holds the start and the end of a precedence graph, through which it serves transactions or refines a task.

package graphnet

import "pacss/kernel"

// A Graph is the way into and out of some tasks.
type Graph struct {
	End *Place // holds the tokens that reach the end of a graph that refines nothing

	w       *World
	owner   any
	start   Output
	refines bool
	open    firingList // of the refined task
}

// NewGraph returns a graph without a start.
func (w *World) NewGraph(owner any) *Graph { return &Graph{End: w.NewPlace(owner), w: w, owner: owner} }

// Configure sets the arcs from the start and to the end, and whether g refines a task.
func (g *Graph) Configure(start Output, toEnd []*Place, refines bool) {
	g.start, g.refines = start, refines
	for _, arc := range toEnd {
		arc.task, arc.exit = nil, g
		arc.announce()
	}
}

// Retire takes g out of the model, and abandons the firings that wait for its end.
func (g *Graph) Retire() {
	g.End.Retire()
	g.Configure(Output{}, nil, false)
	for f := g.open.oldest; f != nil; f = g.open.oldest {
		g.close(f)
		f.Abandon()
	}
}

// Enter sends a token from the start for a transaction, which is 0 if there is none.
func (g *Graph) Enter(transaction int64) {
	g.w.step(g.owner, len(g.start.Arcs))
	g.start.send(g.w, g.owner, origin{id: transaction})
}

func (g *Graph) refine(f *Firing) {
	g.w.step(g.owner, len(g.start.Arcs))
	g.w.visits++
	f.visit = g.w.visits
	g.open.push(f)
	g.start.send(g.w, g.owner, origin{f, f.visit})
}

func (g *Graph) close(f *Firing) {
	f.visit = 0
	g.open.remove(f)
}

// leave takes a token that has reached the end. It ends the firing that sent it, or failing that the oldest.
func (g *Graph) leave(from origin) {
	f := g.open.oldest
	if f != nil && from.firing != nil && from.firing.visit == from.id {
		f = from.firing
	}
	switch {
	case f != nil:
		g.close(f)
		g.w.Clock.Post(&f.event, kernel.Ready)
	case g.refines:
		g.w.Fail(g.owner, "has had more tokens reach its end than entered at its start; join parallel branches in a task with input=all")
	default:
		g.End.collect(from)
	}
}
