// This file compiles a precedence graph: it names the arcs, joins them to the tasks, and checks the refinements.

package blocks

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/graphnet"
	"pacss/lang"
)

// openGraph declares the parts of a graph or of a task. Arcs are named last, so that a clash is blamed on them.
func openGraph(b *builder, sym *symbol) {
	if sym.kind == "task" && sym.stmt.Body == nil {
		return
	}
	c := b.openParts(sym)
	for _, stmt := range statementsOf(sym.stmt.Body) {
		c.declarePart(sym, stmt)
	}
	for i, d := range c.scope.declarations {
		if d.symbol == nil {
			c.scope.declarations[i].symbol = c.nameArc(c.newSite(d.stmt, d.entry))
		}
	}
}

// nameArc returns nil for an arc with an error. Those of its arguments are reported when it is compiled.
func (c *env) nameArc(arc *site) *symbol {
	c.quietly(func() { arc.read() })
	from, fromOK := arc.arg("from").(*lang.Name)
	to, toOK := arc.arg("to").(*lang.Name)
	if !fromOK || !toOK {
		return nil
	}
	if arc.has("name") {
		name, ok := arc.arg("name").(*lang.Name)
		if !ok {
			c.Errorf(arc.arg("name").Where(), "name must be a plain name")
			return nil
		}
		return c.add(name, "arc", arc.stmt)
	}
	name := &lang.Name{Span: arc.stmt.Span, Name: from.Name + "_" + to.Name}
	if other := c.scope.symbols[name.Name]; other != nil {
		c.Errorf(name.Span, "this arc would be named %s, like the %s at %s; give it a name=", name.Name, other.kind, other.span)
		return nil
	}
	return c.add(name, "arc", arc.stmt)
}

// isTerminal reports whether an arc's argument is its graph's start or end. A task named start hides the start.
func (s *site) isTerminal(arg, terminal string) bool {
	name, ok := s.arg(arg).(*lang.Name)
	return ok && strings.EqualFold(name.Name, terminal) && s.scope.symbols[name.Name] == nil
}

// needTerminal reports whether a graph or a refined task has an arc from its start, or one to its end.
func (s *site) needTerminal(sym *symbol, terminal string, at lang.Span) bool {
	arg, example := "from", "arc start, first_task"
	if terminal == "end" {
		arg, example = "to", "arc last_task, end"
	}
	for _, d := range sym.inner.declarations {
		if d.entry.Word == "arc" {
			arc := &site{env: *s.in(sym.inner), stmt: d.stmt, entry: d.entry}
			if s.quietly(func() { arc.read() }); arc.isTerminal(arg, terminal) {
				return true
			}
		}
	}
	s.Errorf(at, "%s %s has no arc at its %s; add one, as in: %s", sym.kind, sym.name, terminal, example)
	return false
}

// wiring is the arcs of one body by the tasks that they join. The key nil stands for the start and the end.
type wiring struct {
	into, outOf map[*symbol][]*site
	top         *symbol // the graph that it is in, at whatever depth

	moves   []graphnet.Move
	numbers map[*site]int // of arcs and tasks, as the places of moves
}

func compileGraph(s *site) {
	g, r := graphOf(s.thing), s.run
	start, toEnd := s.compileGraphBody(s.symbol)
	s.configure(func() {
		refines := s.refinements[s.symbol] != nil
		if g.enterable = len(start.Arcs) > 0; !g.collects && !refines && len(toEnd) > 0 {
			g.collects = true
			registerPlace(r, s.thing)
		}
		g.Configure(start, toEnd, refines)
	})
}

// compileGraphBody compiles the parts of a graph or a task, and returns the arcs from its start and to its end.
func (s *site) compileGraphBody(top *symbol) (graphnet.Output, []*graphnet.Place) {
	w := &wiring{into: map[*symbol][]*site{}, outOf: map[*symbol][]*site{}, numbers: map[*site]int{}, top: top}
	parts := s.namedParts()
	for i, part := range parts {
		w.numbers[part] = i
		switch part.entry.Word {
		case "arc":
			w.addArc(part)
		case "repository":
			keepLast := part.choice("keep") == "last"
			s.configure(func() { repositoryOf(part.thing).KeepLast = keepLast })
		}
	}
	for _, part := range parts {
		if part.entry.Word == "task" {
			w.compileTask(part)
		}
	}
	s.notePerpetual(top, w.moves, len(parts))
	return s.output(w.outOf[nil], "", "start"), placesOf(w.into[nil])
}

func (w *wiring) addArc(arc *site) {
	arc.forbid("in a graph, only in a net", "weight", "inhibit")
	if arc.isTerminal("from", "end") || arc.isTerminal("to", "start") {
		arc.Errorf(arc.stmt.Span, "arcs lead from start and to end, never the other way; for a loop, lead the arc to the first task")
		return
	}
	joined := arc.thing != nil
	end := func(arg, terminal string) *symbol {
		if arc.isTerminal(arg, terminal) {
			return nil
		}
		sym := arc.endOfArc(arg, "task")
		joined = joined && sym != nil
		return sym
	}
	if from, to := end("from", "start"), end("to", "end"); joined {
		w.outOf[from], w.into[to] = append(w.outOf[from], arc), append(w.into[to], arc)
		arc.mark(placeOf(arc.thing))
	}
}

func placesOf(arcs []*site) []*graphnet.Place {
	places := make([]*graphnet.Place, len(arcs))
	for i, arc := range arcs {
		places[i] = placeOf(arc.thing)
	}
	return places
}

// output compiles the arcs that leave a task or a start. logic is "" if it was not written.
func (s *site) output(arcs []*site, logic, purpose string) graphnet.Output {
	out := graphnet.Output{Arcs: placesOf(arcs), One: logic == "one", Chances: make([]func() float64, len(arcs))}
	sum, sharing, known := 0.0, 0, true
	for i, arc := range arcs {
		if !arc.has("chance") {
			sharing++
			continue
		}
		if out.One = true; logic == "all" {
			arc.forbid("on an arc that leaves a task with output=all", "chance")
		}
		v := arc.number("chance", 0)
		out.Chances[i] = arc.amount(v, arc.arg("chance").Where(), "chance")
		if known = known && v.Const && v.Type == expr.Number; known {
			sum += v.Num()
		}
	}
	if problem := graphnet.ChanceProblem(sum, sharing); known && problem != "" && len(arcs) > 0 {
		s.Errorf(arcs[0].stmt.Span, "%s %s %s", s.entry.Word, s.symbol.name, problem)
	}
	if out.One {
		out.Stream = s.streamFor(purpose)
	}
	return out
}

func (w *wiring) compileTask(s *site) {
	r, t, logic := s.run, taskOf(s.thing), ""
	if s.has("output") {
		logic = s.choice("output")
	}
	servers := s.size("servers", 0, 1, graphnet.MaxFirings)
	in := &interpretation{task: s.thing.name, reads: s.repositories("reads"), writes: s.repositories("writes")}
	spec := graphnet.TaskSpec{
		Inputs: placesOf(w.into[s.symbol]), All: s.choice("input") == "all", Output: s.output(w.outOf[s.symbol], logic, "output"),
		Servers: cmp.Or(servers, math.MaxInt), Time: s.duration("time").ticks, Refinement: s.refinement(w.top),
	}
	spec.Reads, spec.Writes = slices.Collect(maps.Values(in.reads)), slices.Collect(maps.Values(in.writes))
	if s.has("run") && spec.Refinement == nil {
		if spec.Output.One {
			in.routes = routesOf(w.outOf[s.symbol])
		}
		spec.Interpret = s.interpret(in)
	}
	w.addMoves(s, spec)
	s.showFirings()
	s.mark(t.Own)
	s.configure(func() {
		if t.servers.Set(r.clock.Now(), float64(servers)); servers > 0 && !t.limited {
			t.limited = true
			r.ratio(s.thing, "utilization", &t.Active, &t.servers)
		}
		if t.Configure(spec); spec.Refinement != t.inner {
			t.inner.Retire()
		}
	})
}

// repositories returns those of reads= or writes=, by their names as written.
func (s *site) repositories(arg string) map[string]*graphnet.Repository {
	if !s.has(arg) {
		return nil
	}
	named := map[string]*graphnet.Repository{}
	in, items := s.list(s.arg(arg))
	for _, item := range items {
		if th := in.fixedThing(item, "repository"); th != nil {
			named[item.Where().Text()] = repositoryOf(th)
		}
	}
	return named
}

// refinement compiles a task's body or its graph=, if it has either.
func (s *site) refinement(top *symbol) *graphnet.Graph {
	if s.stmt.Body == nil && !s.has("graph") {
		return nil
	}
	s.forbid("for a task that a graph refines", "time", "run")
	if s.stmt.Body != nil {
		s.forbid("for a task with a body", "graph")
		inner := taskOf(s.thing).inner
		start, toEnd := s.compileGraphBody(top)
		_ = s.needTerminal(s.symbol, "start", s.symbol.span) && s.needTerminal(s.symbol, "end", s.symbol.span)
		s.configure(func() { inner.Configure(start, toEnd, true) })
		return inner
	}
	ref, at := s.target("graph"), s.arg("graph").Where()
	if ref.pick != nil {
		s.Errorf(at, "the index here must be known before the run; use a number or a param")
	}
	if !ref.valid() || !s.needTerminal(ref.candidates[0], "start", at) || !s.needTerminal(ref.candidates[0], "end", at) {
		return nil
	}
	s.claimGraph(ref.candidates[0], top, at)
	return graphOf(ref.candidates[0].thing).Graph
}

// claimGraph records that a graph refines a task in top. It has one end, so it can't serve two.
func (s *site) claimGraph(refining, top *symbol, at lang.Span) {
	if other := s.refinements[refining]; other != nil {
		s.Errorf(at, "graph %s already refines a task in %s; put it in a submodel, and give each task an instance", refining.name, other.name)
		return
	}
	for outer := top; outer != nil; outer = s.refinements[outer] {
		if s.spend(at, 1); outer == refining {
			s.Errorf(at, "graph %s would be a part of itself; use an arc that leads back instead", refining.name)
			return
		}
	}
	if s.refinements == nil {
		s.refinements = map[*symbol]*symbol{}
	}
	s.refinements[refining] = top
}

// addMoves describes a task as a Petri net would: moves from its inputs into itself, and on to its outputs.
func (w *wiring) addMoves(s *site, spec graphnet.TaskSpec) {
	groups := func(arcs []*site, together bool) (groups [][]int) {
		for _, arc := range arcs {
			if !together || groups == nil {
				groups = append(groups, nil)
			}
			groups[len(groups)-1] = append(groups[len(groups)-1], w.numbers[arc])
		}
		return groups
	}
	self := []int{w.numbers[s]}
	for _, from := range groups(w.into[s.symbol], spec.All) {
		w.moves = append(w.moves, graphnet.Move{From: from, To: self})
	}
	for _, to := range groups(w.outOf[s.symbol], !spec.Output.One) {
		w.moves = append(w.moves, graphnet.Move{From: self, To: to})
	}
}
