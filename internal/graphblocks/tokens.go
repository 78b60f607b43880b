// Package graphblocks holds the statements of precedence graphs and Petri nets. Their rules are in package graphnet.
//
// This file holds what the two share: arcs, the places of tokens, and the blocks put and take.
package graphblocks

import (
	"cmp"
	"fmt"
	"slices"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

func init() {
	count := table.Positional("count", model.Number, "1", "how many tokens")
	compile.Block(table.Entry{
		Word: "put", Group: "graphs", Example: "put pipeline",
		Help: "Puts tokens into a graph at its start, on a task or an arc, or into a place of a net.",
		Args: []model.Arg{table.Target("where", "what gets them", "graph", "task", "arc", "place"), count},
	}, compilePut)
	compile.Block(table.Entry{
		Word: "take", Group: "graphs", Else: true, Example: "take pipeline", Traits: table.Fetches,
		Help: "Waits for tokens at the end of a graph or in a place of a net, and takes them.",
		Args: []model.Arg{table.Target("where", "what gives them", "graph", "place"), count, table.Patience, table.Account},
	}, compileTake)
}

// world is what a run has for its graphs and nets.
type world struct {
	graphnet.World
	run   *engine.Run
	shown map[*engine.Entity]*appearance
}

// appearance is what observers and warnings say of a graph, a net, a task or a transition.
type appearance struct {
	node      *model.Node
	traced    bool
	perpetual bool // its tokens can circle for good
}

func worldOf(r *engine.Run) *world {
	w := owned.Get[world](&r.Owned)
	if w.run == nil {
		w.run, w.shown = r, map[*engine.Entity]*appearance{}
		w.World = graphnet.World{World: &r.World, PerSecond: r.PerSecond(), Watch: w.reportFiring, Fail: func(owner any, message string) {
			e := owner.(*engine.Entity)
			r.FailAt(e.Span, "%s %s %s", e.Kind.Word, e.Name, message)
		}}
	}
	return w
}

func appearanceOf(e *engine.Entity) *appearance {
	shown := worldOf(e.Run).shown
	shown[e] = cmp.Or(shown[e], new(appearance))
	return shown[e]
}

func (w *world) reportFiring(owner any, begins bool) {
	r := w.run
	r.Worked = true
	if !r.Observed() {
		return
	}
	e := owner.(*engine.Entity)
	step := model.Step{Time: r.Now(), Kind: model.Frees, Who: model.Who{Name: e.Name}, Node: w.shown[e].node, Traced: w.shown[e].traced}
	if begins {
		step.Kind = model.Enters
		r.Tell(step)
		step.Kind = model.Takes
	}
	step.Thing, step.Amount = e.Name, 1
	r.Tell(step)
}

func traceFirings(e *engine.Entity, on bool) { appearanceOf(e).traced = on }

func purposeOf(e *engine.Entity, event kernel.Handler) string {
	switch event.(type) {
	case *graphnet.Firing:
		return "the end of the time of " + e.Kind.Word + " " + e.Name
	case *graphnet.Task:
		return "task " + e.Name + " fires, if it is enabled"
	}
	return "the next move of net " + e.Name
}

// notePerpetual records whether the moves of a graph or a net can go on for ever.
func notePerpetual(s *compile.Statement, perpetual bool) {
	if perpetual {
		s.NoteEndless()
	}
	s.Configure(func() { appearanceOf(s.Entity).perpetual = perpetual })
}

// deadMarking words the warning for a graph or net that has stopped though its arcs form a cycle.
func deadMarking(e *engine.Entity) string {
	if !appearanceOf(e).perpetual {
		return ""
	}
	return fmt.Sprintf("%s: nothing in %s %s can fire any more, though its arcs would let it go on; "+
		"if that is a deadlock, the final tokens show where", e.Span, e.Kind.Word, e.Name)
}

// endOfArc returns the part that an arc's argument names, among those beside the arc. It is nil after an error.
func endOfArc(arc *compile.Statement, arg string, kinds ...string) *compile.Symbol {
	name, ok := arc.Arg(arg).(*lang.Name)
	if !ok {
		arc.Complain(arg, "an arc joins parts of its own body, by their plain names; to reach another graph, refine a task with graph=")
		return nil
	}
	fits := func(sym *compile.Symbol) bool { return slices.Contains(kinds, sym.Kind) }
	switch sym := arc.Scope.Own().Lookup(name.Name); {
	case sym == nil:
		arc.Complain(arg, "%s has no %s named %q%s", arc.Scope.Name(), readable.Either(kinds), name.Name, lang.Suggest(name.Name, arc.Scope.Own().Names(fits)))
	case sym.Kind == "repository":
		arc.Complain(arg, "%q is a repository; name it in the task's reads= or writes=", name.Name)
	case !fits(sym):
		arc.Complain(arg, "%q is %s, and an arc needs %s here", name.Name, readable.Article(sym.Kind), readable.Article(readable.Either(kinds)))
	default:
		return sym
	}
	return nil
}

// forbid reports each of the options that is written.
func forbid(s *compile.Statement, reason string, options ...string) {
	for _, name := range options {
		if s.Has(name) {
			s.Complain(name, "%s has no meaning %s; remove it", name, reason)
		}
	}
}

// mark queues the initial marking of an arc, a task or a place.
func mark(s *compile.Statement) {
	tokens := int64(s.Size("tokens", 0, 0, graphnet.MaxTokens))
	s.Start(func() { placeOf(s.Entity).Mark(tokens) })
}

// definePlace defines a part that holds tokens.
func definePlace(entry table.Entry, line func(*engine.Entity) (int, bool)) {
	entry.Place, entry.Group = model.Part, "graphs"
	compile.Define(entry, compile.Meaning{Create: func(s *compile.Statement, e *engine.Entity) {
		p := worldOf(s.Run).NewPlace(e)
		e.State, e.Changed = p, &p.Changed
	}}, engine.Kind{
		Properties: tokenProperties, Metrics: registerPlace, Describe: describePlace, Inject: injectToken, Line: line,
		Retire: func(e *engine.Entity) { placeOf(e).Retire() },
	})
}

// placeOf returns where the tokens of a graph, a task, an arc or a place are.
func placeOf(e *engine.Entity) *graphnet.Place {
	switch state := e.State.(type) {
	case *graph:
		return state.End
	case *task:
		return state.Own
	}
	return e.State.(*graphnet.Place)
}

var tokenProperties = map[string]func(*engine.Entity) float64{
	"tokens": func(e *engine.Entity) float64 { return float64(placeOf(e).Count()) },
}

func registerPlace(e *engine.Entity) {
	e.AddLevel("tokens", &placeOf(e).Tokens)
	e.AddSeries("dwell", stats.Seconds, &placeOf(e).Dwell)
}

func describePlace(e *engine.Entity, state *model.ThingState) {
	p := placeOf(e)
	state.Value = float64(p.Count())
	if p.Takers != nil {
		state.Waiting = p.Takers.Len()
	}
}

func injectToken(e *engine.Entity) {
	if g, ok := e.State.(*graph); ok && !g.enterable {
		e.Run.FailAt(e.Span, "no arc leaves the start of graph %s; name one of its tasks or arcs instead", e.Name)
	}
	putTokens(e, 1, 0)
}

func putTokens(e *engine.Entity, tokens int, transaction int64) {
	g, ok := e.State.(*graph)
	if !ok {
		placeOf(e).Put(int64(tokens), transaction)
		return
	}
	for range tokens {
		g.Enter(transaction)
	}
}

// tokenTarget resolves the argument of put or take. A graph must have an arc at that terminal, and be nobody's.
func tokenTarget(s *compile.Statement, at terminal) compile.Reference {
	ref, refined := s.Target("where"), refinementsOf(s)
	s.Spend(s.Where("where"), len(ref.Candidates))
	for _, sym := range ref.Candidates {
		if sym.Kind == "graph" && at.need(s, sym, s.Where("where")) {
			s.Configure(func() { // by now all tasks are known
				if refined[sym] != nil {
					s.Run.FailAt(s.Where("where"), "graph %s refines a task, which alone uses its start and end; %s elsewhere", sym.Name, s.Entry.Word)
				}
			})
		}
	}
	return ref
}

func compilePut(s *compile.Statement) {
	which, count := tokenTarget(s, start).Selector(), s.Count("count", 1, 0, graphnet.MaxMoved)
	s.Do(func(t *engine.Txn) { putTokens(which.Get(), count(), t.ID()) })
}

func compileTake(s *compile.Statement) {
	r, ref := s.Run, tokenTarget(s, end)
	which, count := ref.Selector(), s.Count("count", 1, 1, graphnet.MaxMoved)
	s.Configure(func() {
		for _, sym := range ref.Candidates {
			placeOf(sym.Entity).AllowTaking()
		}
	})
	o := s.EmitWait()
	o.Withdraw = func(t *engine.Txn) { placeOf(t.At).Leave(&t.Request, t.ID()) }
	o.Wake = func(t *engine.Txn) *engine.Op {
		placeOf(t.At).Leave(&t.Request, t.ID())
		r.ReportUsedUp(t, t.Work)
		return o.Next
	}
	o.Run = func(t *engine.Txn) *engine.Op {
		e, tokens := which.Get(), count()
		r.Ask(t, e, float64(tokens))
		placeOf(e).Take(&t.Request, int64(tokens), t.ID())
		return nil
	}
}
