// This file compiles a precedence graph: it names the arcs, joins them to the tasks, and checks the refinements.

package graphblocks

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"pacss/internal/compile"
	"pacss/internal/expr"
	"pacss/internal/graphnet"
	"pacss/internal/markov"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/readable"
	"pacss/lang"
)

// openGraph declares the parts of a graph or of a task. Arcs are named last, so that a clash is blamed on them.
func openGraph(b *compile.Builder, sym *compile.Symbol) {
	if sym.Kind == "task" && sym.Syntax.Body == nil {
		return
	}
	b.DeclareParts(sym, model.StatementsOf(sym.Syntax.Body)...)
	for arc := range b.PeekParts(sym) {
		arc.Symbol = nameArc(arc)
	}
}

// nameArc returns nil for an arc with an error. Those of its ends are reported when it is compiled.
func nameArc(arc *compile.Statement) *compile.Symbol {
	from, fromOK := arc.Arg("from").(*lang.Name)
	to, toOK := arc.Arg("to").(*lang.Name)
	switch name, isPlain := arc.Arg("name").(*lang.Name); {
	case !fromOK || !toOK:
		return nil
	case isPlain:
		return arc.Declare(name, "arc", arc.Syntax)
	case arc.Has("name"):
		arc.Complain("name", "name must be a plain name")
		return nil
	}
	name := &lang.Name{Span: arc.Syntax.Span, Name: from.Name + "_" + to.Name}
	if other := arc.Scope.Own().Lookup(name.Name); other != nil {
		arc.Errorf(name.Span, "this arc would be named %s, like the %s at %s; give it a name=", name.Name, other.Kind, other.Span)
		return nil
	}
	return arc.Declare(name, "arc", arc.Syntax)
}

// terminal is the start or the end of a graph, and the argument in which an arc names it.
type terminal struct{ name, arg, example string }

var start, end = terminal{"start", "from", "arc start, first_task"}, terminal{markov.EndName, "to", "arc last_task, end"}

// isIn reports whether an arc's argument names the terminal. A task named start hides the start.
func (t terminal) isIn(arc *compile.Statement, arg string) bool {
	name, ok := arc.Arg(arg).(*lang.Name)
	return ok && strings.EqualFold(name.Name, t.name) && arc.Scope.Own().Lookup(name.Name) == nil
}

// need reports whether a graph or a refined task has an arc at the terminal, with an error if not.
func (t terminal) need(s *compile.Statement, sym *compile.Symbol, at lang.Span) bool {
	for arc := range s.PeekParts(sym) {
		if t.isIn(arc, t.arg) {
			return true
		}
	}
	s.Errorf(at, "%s %s has no arc at its %s; add one, as in: %s", sym.Kind, sym.Name, t.name, t.example)
	return false
}

// wiring is the arcs of one body by the tasks that they join. The key nil stands for the start and the end.
type wiring struct {
	into, outOf map[*compile.Symbol][]*compile.Statement
	top         *compile.Symbol // the graph that it is in, at whatever depth
	perpetual   bool            // tokens can circle for good, here or in a task's body

	moves   []graphnet.Move
	numbers map[*compile.Statement]int // of arcs and tasks, as the places of moves
}

func compileGraph(s *compile.Statement) {
	g, refined := graphOf(s.Entity), refinementsOf(s)
	w, fromStart := wire(s, s.Symbol)
	notePerpetual(s, w.perpetual)
	s.Configure(func() {
		refines, toEnd := refined[s.Symbol] != nil, placesOf(w.into[nil])
		g.enterable = len(fromStart.Arcs) > 0
		if !g.collects && !refines && len(toEnd) > 0 {
			g.collects = true
			registerPlace(s.Entity)
		}
		g.Configure(fromStart, toEnd, refines)
	})
}

// wire compiles the parts of a graph or a task.
func wire(s *compile.Statement, top *compile.Symbol) (w *wiring, fromStart graphnet.Output) {
	w = &wiring{into: map[*compile.Symbol][]*compile.Statement{}, outOf: map[*compile.Symbol][]*compile.Statement{},
		numbers: map[*compile.Statement]int{}, top: top}
	parts := s.NamedParts()
	for i, part := range parts {
		w.numbers[part] = i
		switch part.Entry.Word {
		case "arc":
			w.addArc(part)
		case "repository":
			keepLast := part.Choice("keep") == "last"
			s.Configure(func() { repositoryOf(part.Entity).KeepLast = keepLast })
		}
	}
	for _, part := range parts {
		if part.Entry.Word == "task" {
			w.compileTask(part)
		}
	}
	w.perpetual = w.perpetual || graphnet.Perpetual(w.moves, len(parts))
	return w, outputOf(s, w.outOf[nil], "", "start")
}

func (w *wiring) addArc(arc *compile.Statement) {
	forbid(arc, "in a graph, only in a net", "weight", "inhibit")
	if end.isIn(arc, "from") || start.isIn(arc, "to") {
		arc.Errorf(arc.Syntax.Span, "arcs lead from start and to end, never the other way; for a loop, lead the arc to the first task")
		return
	}
	taskAt := func(t terminal) (sym *compile.Symbol, ok bool) {
		if t.isIn(arc, t.arg) {
			return nil, true
		}
		sym = endOfArc(arc, t.arg, "task")
		return sym, sym != nil
	}
	from, fromOK := taskAt(start)
	to, toOK := taskAt(end)
	if fromOK && toOK && arc.Entity != nil {
		w.outOf[from], w.into[to] = append(w.outOf[from], arc), append(w.into[to], arc)
		mark(arc)
	}
}

func placesOf(arcs []*compile.Statement) []*graphnet.Place {
	return readable.Each(arcs, func(arc *compile.Statement) *graphnet.Place { return placeOf(arc.Entity) })
}

// outputOf compiles the arcs that leave a task or a start. logic is "" if it was not written.
func outputOf(s *compile.Statement, arcs []*compile.Statement, logic, purpose string) graphnet.Output {
	out := graphnet.Output{Arcs: placesOf(arcs), One: logic == "one", Chances: make([]func() float64, len(arcs))}
	sum, sharing, known := 0.0, 0, true
	for i, arc := range arcs {
		if !arc.Has("chance") {
			sharing++
			continue
		}
		if logic == "all" {
			forbid(arc, "on an arc that leaves a task with output=all", "chance")
		}
		v := arc.Number("chance", 0)
		out.One, out.Chances[i] = true, arc.Amount(v, arc.Where("chance"), "chance")
		known = known && v.Const && v.Type == expr.Number
		if known {
			sum += v.Num()
		}
	}
	if problem := graphnet.ChanceProblem(sum, sharing); known && problem != "" && len(arcs) > 0 {
		s.Errorf(arcs[0].Syntax.Span, "%s %s %s", s.Entry.Word, s.Symbol.Name, problem)
	}
	if out.One {
		out.Stream = s.StreamFor(purpose)
	}
	return out
}

func (w *wiring) compileTask(s *compile.Statement) {
	t, logic := taskOf(s.Entity), ""
	if s.Has("output") {
		logic = s.Choice("output")
	}
	servers := s.Size("servers", 0, 1, graphnet.MaxFirings)
	in := &interpretation{task: s.Entity.Name, reads: repositoriesOf(s, "reads"), writes: repositoriesOf(s, "writes")}
	spec := graphnet.TaskSpec{
		Inputs: placesOf(w.into[s.Symbol]), All: s.Choice("input") == "all", Output: outputOf(s, w.outOf[s.Symbol], logic, "output"),
		Servers: cmp.Or(servers, math.MaxInt), Time: firingTime(s, "activations", "active").Ticks, Refinement: w.refinementOf(s),
	}
	spec.Reads, spec.Writes = slices.Collect(maps.Values(in.reads)), slices.Collect(maps.Values(in.writes))
	if s.Has("run") && spec.Refinement == nil {
		if spec.Output.One {
			in.routes = routesOf(w.outOf[s.Symbol])
		}
		spec.Interpret = in.compile(*s)
	}
	w.addMoves(s, spec)
	mark(s)
	s.Configure(func() {
		appearanceOf(s.Entity).node = s.Node
		t.servers.Set(s.Run.Now(), float64(servers))
		if servers > 0 && !t.limited {
			t.limited = true
			s.Entity.AddRatio("utilization", &t.Active, &t.servers)
		}
		t.Configure(spec)
		if spec.Refinement != t.inner {
			t.inner.Retire()
		}
	})
}

// repositoriesOf returns those of reads= or writes=, by their names as written.
func repositoriesOf(s *compile.Statement, arg string) map[string]*graphnet.Repository {
	named := map[string]*graphnet.Repository{}
	in, items := s.List(s.Arg(arg))
	for _, item := range items {
		if sym := in.Fixed(item, "repository"); sym != nil {
			named[item.Where().Text()] = repositoryOf(sym.Entity)
		}
	}
	return named
}

// refinementOf compiles a task's body or its graph=, if it has either.
func (w *wiring) refinementOf(s *compile.Statement) *graphnet.Graph {
	if s.Syntax.Body == nil && !s.Has("graph") {
		return nil
	}
	forbid(s, "for a task that a graph refines", "time", "run")
	hasTerminals := func(sym *compile.Symbol, at lang.Span) bool { return start.need(s, sym, at) && end.need(s, sym, at) }
	if s.Syntax.Body != nil {
		forbid(s, "for a task with a body", "graph")
		body, fromStart := wire(s, w.top)
		hasTerminals(s.Symbol, s.Symbol.Span)
		w.perpetual = w.perpetual || body.perpetual
		s.Configure(func() { taskOf(s.Entity).inner.Configure(fromStart, placesOf(body.into[nil]), true) })
		return taskOf(s.Entity).inner
	}
	refining := s.Fixed(s.Arg("graph"), "graph")
	if refining == nil || !hasTerminals(refining, s.Where("graph")) {
		return nil
	}
	refinementsOf(s).claim(s, refining, w.top)
	return graphOf(refining.Entity).Graph
}

// refinements holds, for each graph that refines a task, the graph that the task is in.
type refinements map[*compile.Symbol]*compile.Symbol

func refinementsOf(s *compile.Statement) refinements {
	all := owned.Get[refinements](s.Owned)
	if *all == nil {
		*all = refinements{}
	}
	return *all
}

// claim records that a graph refines a task in top. It has one end, so it can't serve two.
func (all refinements) claim(s *compile.Statement, refining, top *compile.Symbol) {
	if other := all[refining]; other != nil {
		s.Complain("graph", "graph %s already refines a task in %s; put it in a submodel, and give each task an instance", refining.Name, other.Name)
		return
	}
	for outer := top; outer != nil; outer = all[outer] {
		s.Spend(s.Where("graph"), 1)
		if outer == refining {
			s.Complain("graph", "graph %s would be a part of itself; use an arc that leads back instead", refining.Name)
			return
		}
	}
	all[refining] = top
}

// addMoves describes a task as a Petri net would: moves from its inputs into itself, and on to its outputs.
func (w *wiring) addMoves(s *compile.Statement, spec graphnet.TaskSpec) {
	groups := func(arcs []*compile.Statement, together bool) (groups [][]int) {
		for _, arc := range arcs {
			if !together || groups == nil {
				groups = append(groups, nil)
			}
			groups[len(groups)-1] = append(groups[len(groups)-1], w.numbers[arc])
		}
		return groups
	}
	self := []int{w.numbers[s]}
	for _, from := range groups(w.into[s.Symbol], spec.All) {
		w.moves = append(w.moves, graphnet.Move{From: from, To: self})
	}
	for _, to := range groups(w.outOf[s.Symbol], !spec.Output.One) {
		w.moves = append(w.moves, graphnet.Move{From: self, To: to})
	}
}
