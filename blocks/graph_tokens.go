// This file holds what graphs and nets share: their parts' scopes, the places of tokens, and the blocks put and take.

package blocks

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

func init() {
	count := positional("count", model.Number, "1", "how many tokens")
	define(entry{
		Entry: model.Entry{
			Word: "put", Place: model.Block, Group: "graphs", Example: "put pipeline",
			Help: "Puts tokens into a graph at its start, on a task or an arc, or into a place of a net.",
			Args: []model.Arg{target("where", "what gets them", "graph", "task", "arc", "place"), count},
		},
		compile: compilePut,
	}, entry{
		Entry: model.Entry{
			Word: "take", Place: model.Block, Group: "graphs", Else: true, Example: "take pipeline",
			Help: "Waits for tokens at the end of a graph or in a place of a net, and takes them.",
			Args: []model.Arg{target("where", "what gives them", "graph", "place"), count, patienceArg, accountArg},
		},
		compile: compileTake,
	})
}

// tokenState is what a run has for its graphs and nets.
type tokenState struct {
	graphnet.World
	parts       map[*thing]*graphPart // tasks and transitions
	interpreted map[*txn]interpreted
}

// graphPart is a task or a transition as an observer sees it.
type graphPart struct {
	node   *model.Node
	traced bool
}

func (r *run) tokenWorld() *graphnet.World {
	if r.tokens == nil {
		r.tokens = &tokenState{parts: map[*thing]*graphPart{}, interpreted: map[*txn]interpreted{}, World: graphnet.World{
			World: &r.world, PerSecond: r.perSecond, Watch: r.reportFiring,
			Fail: func(owner any, message string) {
				th := owner.(*thing)
				r.failAt(th.span, "%s %s %s", th.kind.Word, th.name, message)
			},
		}}
	}
	return &r.tokens.World
}

// showFirings has observers see the firings of a task or a transition at this site's node.
func (s *site) showFirings() {
	s.configure(func() {
		parts := s.run.tokens.parts
		if parts[s.thing] == nil {
			parts[s.thing] = new(graphPart)
		}
		parts[s.thing].node = s.node
	})
}

func (r *run) reportFiring(owner any, begins bool) {
	if r.observer == nil {
		return
	}
	th := owner.(*thing)
	part := r.tokens.parts[th]
	step := model.Step{Time: r.clock.Now(), Kind: model.Enters, Who: model.Who{Name: th.name}, Node: part.node, Traced: part.traced}
	if begins {
		r.tell(step)
	}
	if step.Kind, step.Thing, step.Amount = model.Frees, th.name, 1; begins {
		step.Kind = model.Takes
	}
	r.tell(step)
}

// followFirings is Follow for a task or a transition, or for all in a graph or a net. It reports whether there is one.
func (r *run) followFirings(name string, on bool) (found bool) {
	if r.tokens == nil {
		return false
	}
	for th, part := range r.tokens.parts {
		if th.name == name || strings.HasPrefix(th.name, name+".") {
			part.traced, found = on, true
		}
	}
	return found
}

// firingPurpose describes an event of a graph or a net, or else returns "".
func firingPurpose(handler kernel.Handler) string {
	switch h := handler.(type) {
	case *graphnet.Firing:
		th := h.Owner().(*thing)
		return "the end of the time of " + th.kind.Word + " " + th.name
	case *graphnet.Task:
		return "task " + h.Owner().(*thing).name + " fires, if it is enabled"
	case *graphnet.Net:
		return "the next move of net " + h.Owner().(*thing).name
	}
	return ""
}

// notePerpetual records that the moves of a graph or a net can go on for ever, if they can.
func (b *builder) notePerpetual(sym *symbol, moves []graphnet.Move, places int) {
	if graphnet.Perpetual(moves, places) {
		b.endless = true
		if n := len(b.perpetual); n == 0 || b.perpetual[n-1] != sym {
			b.perpetual = append(b.perpetual, sym)
		}
	}
}

// deadMarkings words a warning for each graph or net that has stopped though its arcs form a cycle. It is for a run
// with no event left. Where transactions put and take tokens, such a stop may only mean that they are done.
func (r *run) deadMarkings() (warnings []string) {
	if slices.ContainsFunc(r.declared, func(th *thing) bool { return th.kind.Word == "source" }) {
		return nil
	}
	for _, sym := range r.builder.perpetual[:min(len(r.builder.perpetual), mostNamed)] {
		warnings = append(warnings, fmt.Sprintf("%s: nothing in %s %s can fire any more, though its arcs would let it go on; "+
			"if that is a deadlock, the final tokens show where", sym.span, sym.kind, sym.name))
	}
	return warnings
}

// openParts gives a symbol the scope of its parts, and returns the context in which to declare them.
func (b *builder) openParts(sym *symbol) *env {
	sym.inner = newScope(sym.scope, sym.name+".")
	sym.inner.self, sym.inner.depth = sym.scope.self, sym.scope.depth
	c := b.in(sym.inner)
	c.routine = &routine{place: sym.name}
	return c
}

// declarePart declares a statement of the body of parent. An arc gets no name here.
func (c *env) declarePart(parent *symbol, stmt *lang.Statement) {
	d := declaration{stmt: stmt, entry: table[strings.ToLower(stmt.Word.Name)]}
	switch {
	case d.entry == nil || !slices.Contains(d.entry.Parents, parent.kind):
		c.refusePart(parent.kind, stmt)
		return
	case d.entry.Word == "arc":
	case len(stmt.Args) == 0 || stmt.Args[0].Target != nil:
		c.Errorf(stmt.Word.Span, "%s needs a name first, as in: %s", d.entry.Word, d.entry.Example)
		return
	default:
		if d.symbol = c.addNamed(stmt.Args[0].Value, d.entry, stmt); d.symbol == nil {
			return
		}
	}
	c.scope.declarations = append(c.scope.declarations, d)
}

func statementsOf(body *lang.Body) []*lang.Statement {
	if body == nil {
		return nil
	}
	return body.Statements
}

// namedParts returns a site, with its arguments read, for each part of a graph, a task or a net.
func (s *site) namedParts() (parts []*site) {
	c := s.in(s.symbol.inner)
	c.routine = s.routine
	for _, d := range c.scope.declarations {
		var part *site
		if d.symbol == nil {
			part = c.newSite(d.stmt, d.entry)
		} else {
			s.expand(d.symbol)
			part = s.siteOf(d.symbol)
			// As in task think, exponential(think): a part sees past itself to a param of its name.
			outer := s.scope.lookup(strings.TrimPrefix(d.symbol.name, c.scope.prefix))
			if outer != nil && outer.kind == "param" && d.entry.Word != "arc" {
				part.scope = part.scope.layer()
				part.scope.hidden = d.symbol
			}
		}
		if part.read() {
			part.outline()
			parts, s.node.Body = append(parts, part), append(s.node.Body, part.node)
		}
	}
	return parts
}

// endOfArc returns the part that an arc's argument names, among those beside the arc. It is nil after an error.
func (s *site) endOfArc(arg string, kinds ...string) *symbol {
	written, own := s.arg(arg), scope{symbols: s.scope.symbols}
	name, ok := written.(*lang.Name)
	if !ok {
		s.Errorf(written.Where(), "an arc joins parts of its own body, by their plain names; to reach another graph, refine a task with graph=")
		return nil
	}
	fits := func(sym *symbol) bool { return slices.Contains(kinds, sym.kind) }
	switch sym := own.lookup(name.Name); {
	case sym == nil:
		s.Errorf(name.Span, "%s has no %s named %q%s", strings.TrimSuffix(s.scope.prefix, "."), listed(kinds, "or"), name.Name,
			lang.Suggest(name.Name, own.names(fits)))
	case sym.kind == "repository":
		s.Errorf(name.Span, "%q is a repository; name it in the task's reads= or writes=", name.Name)
	case !fits(sym):
		s.Errorf(name.Span, "%q is %s, and an arc needs %s here", name.Name, article(sym.kind), article(listed(kinds, "or")))
	default:
		return sym
	}
	return nil
}

// forbid reports each of the options that is written.
func (s *site) forbid(reason string, options ...string) {
	for _, name := range options {
		if s.has(name) {
			s.Errorf(s.arg(name).Where(), "%s has no meaning %s; remove it", name, reason)
		}
	}
}

// mark queues the initial marking of a place.
func (s *site) mark(p *graphnet.Place) {
	tokens := int64(s.size("tokens", 0, 0, graphnet.MaxTokens))
	s.start(func() { p.Mark(tokens) })
}

// placeEntry completes the entry of a part that holds tokens.
func placeEntry(e model.Entry) entry {
	e.Place, e.Group = model.Part, "graphs"
	return entry{
		Entry: e, properties: tokenProperties, metrics: registerPlace, describe: describePlace, inject: injectToken,
		retire: func(th *thing) { placeOf(th).Retire() },
		create: func(s *site, th *thing) {
			p := s.run.tokenWorld().NewPlace(th)
			if th.state, th.changed = p, &p.Changed; e.Word == "place" {
				th.state = netPlace{p}
			}
		},
	}
}

// netPlace is a line that can grow, unless it only counts what ends in it. An arc's tokens are its task's line.
type netPlace struct{ *graphnet.Place }

func (p netPlace) waiting() int {
	if p.Sink() {
		return 0
	}
	return int(p.Count())
}

// placeOf returns where the tokens of a graph, a task, an arc or a place are.
func placeOf(th *thing) *graphnet.Place {
	switch state := th.state.(type) {
	case *graph:
		return state.End
	case *task:
		return state.Own
	case netPlace:
		return state.Place
	}
	return th.state.(*graphnet.Place)
}

var tokenProperties = map[string]func(*thing) float64{
	"tokens": func(th *thing) float64 { return float64(placeOf(th).Count()) },
}

func registerPlace(r *run, th *thing) {
	r.level(th, "tokens", &placeOf(th).Tokens)
	r.series(th, "dwell", stats.Seconds, &placeOf(th).Dwell)
}

func describePlace(th *thing, state *model.ThingState) {
	p := placeOf(th)
	if state.Value = float64(p.Count()); p.Takers != nil {
		state.Waiting = p.Takers.Len()
	}
}

func injectToken(r *run, th *thing) {
	if g, ok := th.state.(*graph); ok && !g.enterable {
		r.failAt(th.span, "no arc leaves the start of graph %s; name one of its tasks or arcs instead", th.name)
	}
	putTokens(th, 1, 0)
}

func putTokens(th *thing, tokens int, transaction int64) {
	g, ok := th.state.(*graph)
	if !ok {
		placeOf(th).Put(int64(tokens), transaction)
		return
	}
	for range tokens {
		g.Enter(transaction)
	}
}

// tokenTarget resolves the argument of put or take. A graph must have an arc at that terminal, and be nobody's.
func (s *site) tokenTarget(terminal string) reference {
	ref, at := s.target("where"), s.arg("where").Where()
	s.spend(at, len(ref.candidates))
	for _, sym := range ref.candidates {
		if sym.kind == "graph" && s.needTerminal(sym, terminal, at) {
			s.configure(func() { // by now all tasks are known
				if s.refinements[sym] != nil {
					s.Fail(at, "graph %s refines a task, which alone uses its start and end; %s elsewhere", sym.name, s.entry.Word)
				}
			})
		}
	}
	return ref
}

func compilePut(s *site) {
	which, count := s.tokenTarget("start").selector(), s.count("count", 1, 0, graphnet.MaxMoved)
	s.do(func(t *txn) { putTokens(which.get(), count(), t.id) })
}

func compileTake(s *site) {
	r, ref := s.run, s.tokenTarget("end")
	which, count := ref.selector(), s.count("count", 1, 1, graphnet.MaxMoved)
	s.configure(func() {
		for _, sym := range ref.candidates {
			placeOf(sym.thing).AllowTaking()
		}
	})
	s.emitElse(s.emitWait(func(o *op) {
		o.withdraw = func(t *txn) { placeOf(t.at).Leave(&t.Request, t.id) }
		o.wake = func(t *txn) *op {
			if placeOf(t.at).Leave(&t.Request, t.id); r.observer != nil { // tokens are used up, so nothing stays held
				r.report(t, model.Takes, t.at, t.Work)
				r.report(t, model.Frees, t.at, t.Work)
			}
			return o.next
		}
		o.run = func(t *txn) *op {
			th, tokens := which.get(), count()
			r.waitsAt(t, th, float64(tokens))
			placeOf(th).Take(&t.Request, int64(tokens), t.id)
			return nil
		}
	}))
}
