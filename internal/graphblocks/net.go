// This file holds timed Petri nets.

package graphblocks

import (
	"strings"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

func init() {
	compile.Define(table.Entry{
		Word: "net", Group: "graphs", Body: model.Parts, Traits: table.Graph,
		Example: "net clock { place ticks; transition tick, 1s; arc tick, ticks }",
		Help:    "A timed Petri net: places, transitions and arcs.",
		Args: []model.Arg{
			table.NewName("its name; its parts are reached as clock.ticks"),
			table.Option("file", model.Text, "", "a PNML file with more parts; the body's replace those of the same name"),
			table.Option("time", model.Time, "", "the time of the file's transitions, which are otherwise immediate"),
		},
	}, compile.Meaning{
		Create: func(s *compile.Statement, e *engine.Entity) {
			e.State = worldOf(s.Run).NewNet(e, s.StreamFor("conflict"))
		},
		Open: openNet, Compile: compileNet,
	}, engine.Kind{Stalled: deadMarking, Purpose: purposeOf})
	definePlace(table.Entry{
		Word: "place", Parents: []string{"net"}, Example: "place free, tokens=5", Help: "Holds tokens.",
		Traits: table.Store | table.Injectable, Verb: "put",
		Args: []model.Arg{table.NewName("its name"), table.Option("tokens", model.Number, "0", "its tokens at the start")},
	}, func(e *engine.Entity) (int, bool) {
		if placeOf(e).Sink() { // it only counts what ends in it
			return 0, false
		}
		return int(placeOf(e).Count()), false
	})
	compile.Define(table.Entry{
		Word: "transition", Place: model.Part, Parents: []string{"net"}, Group: "graphs", Example: "transition serve, exponential(4ms)",
		Traits: table.Fires, Template: "transition <new>, exponential(500ms)",
		Help: "Moves tokens from its input places to its output places, once it has stayed enabled for its time.",
		Args: []model.Arg{
			table.NewName("its name"),
			table.Positional("time", model.Time, "", "without one it is immediate, and goes before all timed ones"),
			table.Option("servers", model.Number, "1", "how many timers may run, one for each time over that it is enabled"),
			table.Option("priority", model.Number, "0", "of those that can fire at one instant, the highest goes first"),
			table.Option("weight", model.Number, "1", "its relative chance against those of equal priority"),
		},
	}, compile.Meaning{
		Create: func(_ *compile.Statement, e *engine.Entity) { e.State = graphnet.NewTransition(e) },
	}, engine.Kind{
		Metrics: func(e *engine.Entity) {
			e.AddCount("firings", &transitionOf(e).Firings)
			for _, owner := range e.Owners() {
				e.Run.Stats().CountRate(owner, "throughput", &transitionOf(e).Firings)
			}
			e.AddLevel("enabled", &transitionOf(e).Enabled)
		},
		Describe: func(e *engine.Entity, state *model.ThingState) { state.Busy = transitionOf(e).Enabled.Value() },
		Trace:    traceFirings, Purpose: purposeOf,
		Retire: func(e *engine.Entity) {
			e.StopFollowing()
			transitionOf(e).Retire()
		},
	})
}

func transitionOf(e *engine.Entity) *graphnet.Transition { return e.State.(*graphnet.Transition) }

// openNet declares the parts of a net's body, and then those of its file that the body does not replace.
func openNet(b *compile.Builder, sym *compile.Symbol) {
	b.DeclareParts(sym, model.StatementsOf(sym.Syntax.Body)...)
	for _, stmt := range fileParts(b.Peek(sym)) {
		own := sym.Parts.Own().Lookup(compile.LastName(stmt.Args[0].Value))
		if stmt.Word.Name == "arc" || own == nil {
			b.DeclareParts(sym, stmt)
		} else if own.Kind != stmt.Word.Name {
			b.Refuse(own.Span, "this is a %s in the file; declare it as one, or choose another name", stmt.Word.Name)
		}
	}
}

// netWiring gathers the structure of a net.
type netWiring struct {
	places      []*graphnet.Place
	transitions []*graphnet.Transition
	specs       []graphnet.TransitionSpec
	moves       []graphnet.Move         // by transition
	numbers     map[*compile.Symbol]int // among the places, or among the transitions
	links       map[netLink]int         // the index in its transition's list
	joined      map[*compile.Symbol]bool
}

type netLink struct {
	from, to *compile.Symbol
	inhibits bool
}

func compileNet(s *compile.Statement) {
	if !s.Has("file") {
		forbid(s, "without a file; give each transition its own", "time")
	} else if s.IsUnknown(s.Arg("file")) {
		return
	}
	w := &netWiring{numbers: map[*compile.Symbol]int{}, links: map[netLink]int{}, joined: map[*compile.Symbol]bool{}}
	parts, before := s.NamedParts(), s.Problems()
	for _, part := range parts {
		if part.Syntax.Span == s.Where("file") { // it is the file's
			part.Node.Statement = s.Syntax
		}
		switch part.Entry.Word {
		case "place":
			w.numbers[part.Symbol], w.places = len(w.places), append(w.places, placeOf(part.Entity))
			mark(part)
		case "transition":
			w.numbers[part.Symbol], w.transitions = len(w.specs), append(w.transitions, transitionOf(part.Entity))
			w.specs, w.moves = append(w.specs, transitionSpec(part)), append(w.moves, graphnet.Move{})
		}
	}
	for _, part := range parts {
		if part.Entry.Word == "arc" {
			w.addArc(part)
		}
	}
	if s.Has("file") && s.Problems() == before {
		w.checkJoined(s, parts)
	}
	notePerpetual(s, graphnet.Perpetual(w.moves, len(w.places)))
	s.Configure(func() { s.Entity.State.(*graphnet.Net).Configure(w.places, w.transitions, w.specs) })
}

func transitionSpec(s *compile.Statement) graphnet.TransitionSpec {
	spec := graphnet.TransitionSpec{Servers: int64(s.Size("servers", 1, 1, graphnet.MaxFirings)), Priority: s.Constant("priority", 0)}
	var follows expr.Reads
	if s.Has("time") {
		spec.Time, follows = firingTime(s, "firings", "enabled").Ticks, readsOfRate(s)
	} else {
		forbid(s, "for a transition without a time", "servers")
	}
	spec.Weight = s.Amount(s.Number("weight", 1), s.Where("weight"), "weight")
	s.Configure(func() {
		appearanceOf(s.Entity).node = s.Node
		s.Entity.StopFollowing()
		if len(follows.Signals) > 0 {
			s.Entity.FollowWith(follows, &engine.Follower{React: transitionOf(s.Entity).Redraw})
		}
	})
	return spec
}

// readsOfRate returns what the mean of an exponential time reads. Such a time has no memory, so drawing it again
// at each change makes its rate follow the marking, as in a stochastic Petri net.
func readsOfRate(s *compile.Statement) (reads expr.Reads) {
	_, time := s.Unbind(s.Arg("time"))
	if call, ok := time.(*lang.Call); ok && strings.EqualFold(call.Function.Name, "exponential") {
		s.Quietly(func() { reads = s.Trial().Watching().Number("time", 0).Reads })
	}
	return reads
}

func (w *netWiring) addArc(arc *compile.Statement) {
	forbid(arc, "on the arc of a net, where only places hold tokens and transitions have weights", "name", "tokens", "chance")
	from, to := endOfArc(arc, "from", "place", "transition"), endOfArc(arc, "to", "place", "transition")
	weight, inhibits := int64(arc.Size("weight", 1, 1, graphnet.MaxMoved)), arc.Flag("inhibit")
	switch {
	case from == nil || to == nil:
	case from.Kind == to.Kind:
		arc.Errorf(arc.Syntax.Span, "this arc joins two %ss; an arc joins a place and a transition", from.Kind)
	case inhibits && from.Kind != "place":
		arc.Errorf(arc.Syntax.Span, "an inhibitor arc leads from a place to a transition; turn it round")
	default:
		w.link(netLink{from, to, inhibits}, weight)
	}
}

// link adds an arc. Parallel arcs act together: their weights add up, and of inhibitors the least counts.
func (w *netWiring) link(arc netLink, weight int64) {
	place, transition := arc.from, arc.to
	if place.Kind != "place" {
		place, transition = transition, place
	}
	w.joined[place], w.joined[transition] = true, true
	spec, move := &w.specs[w.numbers[transition]], &w.moves[w.numbers[transition]]
	links, numbers := &spec.Outputs, &move.To
	if arc.inhibits {
		links, numbers = &spec.Inhibitors, new([]int)
	} else if place == arc.from {
		links, numbers = &spec.Inputs, &move.From
	}
	switch i, known := w.links[arc]; {
	case !known:
		w.links[arc], *numbers = len(*links), append(*numbers, w.numbers[place])
		*links = append(*links, graphnet.Link{Place: placeOf(place.Entity), Weight: weight})
	case arc.inhibits:
		(*links)[i].Weight = min((*links)[i].Weight, weight)
	default:
		(*links)[i].Weight += weight
	}
}

// checkJoined refuses a part beside a file that has no arcs: it was meant to replace one of the file's.
func (w *netWiring) checkJoined(net *compile.Statement, parts []*compile.Statement) {
	for _, part := range parts {
		if sym := part.Symbol; sym != nil && !w.joined[sym] && part.Node.Statement != net.Syntax {
			others := net.Symbol.Parts.Names(func(other *compile.Symbol) bool { return w.joined[other] && other.Kind == sym.Kind })
			net.Errorf(sym.Span, "no arc joins %s %s, in the file or here%s", sym.Kind, sym.Span.Text(), lang.Suggest(sym.Span.Text(), others))
		}
	}
}

// firingTime compiles the time of a task or a transition, and has the run count its firings by two of its metrics.
func firingTime(s *compile.Statement, count, level string) *engine.Duration {
	time := s.Duration("time")
	o := s.TimedOccasion(model.Firing, *time.Written)
	o.Owner, o.CountMetric, o.TriesMetric = s.Entity.Name, s.Entity.Name+"."+count, s.Entity.Name+"."+level+".mean"
	s.AddOccasions(o)
	return time
}
