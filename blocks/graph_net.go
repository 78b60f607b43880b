// This file holds timed Petri nets.

package blocks

import (
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "net", Group: "graphs", Body: model.Parts,
			Example: "net clock { place ticks; transition tick, 1s; arc tick, ticks }",
			Help:    "A timed Petri net: places, transitions and arcs.",
			Args: []model.Arg{
				newName("its name; its parts are reached as clock.ticks"),
				option("file", model.Text, "", "a PNML file with more parts; the body's replace those of the same name"),
				option("time", model.Time, "", "the time of the file's transitions, which are otherwise immediate"),
			},
		},
		create: func(s *site, th *thing) { th.state = s.run.tokenWorld().NewNet(th, s.streamFor("conflict")) },
		open:   openNet, compile: compileNet,
	}, placeEntry(model.Entry{
		Word: "place", Parents: []string{"net"}, Example: "place free, tokens=5", Help: "Holds tokens.",
		Args: []model.Arg{newName("its name"), option("tokens", model.Number, "0", "its tokens at the start")},
	}), entry{
		Entry: model.Entry{
			Word: "transition", Place: model.Part, Parents: []string{"net"}, Group: "graphs", Example: "transition serve, exponential(4ms)",
			Help: "Moves tokens from its input places to its output places, once it has stayed enabled for its time.",
			Args: []model.Arg{
				newName("its name"),
				positional("time", model.Time, "", "without one it is immediate, and goes before all timed ones"),
				option("servers", model.Number, "1", "how many timers may run, one for each time over that it is enabled"),
				option("priority", model.Number, "0", "of those that can fire at one instant, the highest goes first"),
				option("weight", model.Number, "1", "its relative chance against those of equal priority"),
			},
		},
		create: func(_ *site, th *thing) { th.state = graphnet.NewTransition(th) },
		metrics: func(r *run, th *thing) {
			r.counter(th, "firings", &transitionOf(th).Firings)
			for _, owner := range th.owners() {
				r.registry.CountRate(owner, "throughput", &transitionOf(th).Firings)
			}
			r.level(th, "enabled", &transitionOf(th).Enabled)
		},
		describe: func(th *thing, state *model.ThingState) { state.Busy = transitionOf(th).Enabled.Value() },
		retire: func(th *thing) {
			th.stopFollowing()
			transitionOf(th).Retire()
		},
	})
}

func transitionOf(th *thing) *graphnet.Transition { return th.state.(*graphnet.Transition) }

// openNet declares the parts of a net's body, and then those of its file that the body does not replace.
func openNet(b *builder, sym *symbol) {
	c, s := b.openParts(sym), b.siteOf(sym)
	for _, stmt := range statementsOf(sym.stmt.Body) {
		c.declarePart(sym, stmt)
	}
	if b.quietly(func() { s.read() }); !s.has("file") {
		return
	}
	for _, stmt := range s.fileParts() {
		if stmt.Word.Name == "arc" {
			c.declarePart(sym, stmt)
		} else if own := c.scope.symbols[stmt.Args[0].Value.(*lang.Name).Name]; own == nil {
			c.declarePart(sym, stmt)
		} else if own.kind != stmt.Word.Name {
			b.refuse(own.span, "this is a %s in the file; declare it as one, or choose another name", stmt.Word.Name)
		}
	}
}

// netWiring gathers the structure of a net.
type netWiring struct {
	places      []*graphnet.Place
	transitions []*graphnet.Transition
	specs       []graphnet.TransitionSpec
	moves       []graphnet.Move // by transition
	numbers     map[*symbol]int // among the places, or among the transitions
	links       map[netLink]int // the index in its transition's list
	joined      map[*symbol]bool
}

type netLink struct {
	from, to *symbol
	inhibits bool
}

func compileNet(s *site) {
	if !s.has("file") {
		s.forbid("without a file; give each transition its own", "time")
	} else if s.isUnknown(s.arg("file")) {
		return
	}
	w := &netWiring{numbers: map[*symbol]int{}, links: map[netLink]int{}, joined: map[*symbol]bool{}}
	parts, before := s.namedParts(), len(s.problems)
	for _, part := range parts {
		if s.has("file") && part.stmt.Span == s.arg("file").Where() { // the file's
			part.node.Statement = s.stmt
		}
		switch part.entry.Word {
		case "place":
			w.numbers[part.symbol], w.places = len(w.places), append(w.places, placeOf(part.thing))
			part.mark(placeOf(part.thing))
		case "transition":
			w.numbers[part.symbol], w.transitions = len(w.specs), append(w.transitions, transitionOf(part.thing))
			w.specs, w.moves = append(w.specs, part.transitionSpec()), append(w.moves, graphnet.Move{})
		}
	}
	for _, part := range parts {
		if part.entry.Word == "arc" {
			w.addArc(part)
		}
	}
	if len(s.problems) == before {
		w.checkJoined(s, parts)
	}
	s.notePerpetual(s.symbol, w.moves, len(w.places))
	s.configure(func() { s.thing.state.(*graphnet.Net).Configure(w.places, w.transitions, w.specs) })
}

func (s *site) transitionSpec() graphnet.TransitionSpec {
	spec := graphnet.TransitionSpec{
		Servers: int64(s.size("servers", 1, 1, graphnet.MaxFirings)), Priority: s.constant("priority", 0),
		Weight: func() float64 { return 1 },
	}
	var follows expr.Reads
	if s.has("time") {
		spec.Time, follows = s.duration("time").ticks, s.readsOfRate()
	} else {
		s.forbid("for a transition without a time", "servers")
	}
	if s.has("weight") {
		spec.Weight = s.amount(s.number("weight", 1), s.arg("weight").Where(), "weight")
	}
	s.showFirings()
	s.configure(func() {
		if s.thing.stopFollowing(); len(follows.Signals) > 0 {
			s.thing.follow(follows, transitionOf(s.thing).Redraw)
		}
	})
	return spec
}

// readsOfRate returns what the mean of an exponential time reads. Such a time has no memory, so drawing it again
// at each change makes its rate follow the marking, as in a stochastic Petri net.
func (s *site) readsOfRate() (reads expr.Reads) {
	_, time := s.unbind(s.arg("time"))
	if call, ok := time.(*lang.Call); ok && strings.EqualFold(call.Function.Name, "exponential") {
		probe := *s
		probe.watching, probe.draws = true, new(int)
		probe.quietly(func() { reads = probe.number("time", 0).Reads })
	}
	return reads
}

func (w *netWiring) addArc(arc *site) {
	arc.forbid("on the arc of a net, where only places hold tokens and transitions have weights", "name", "tokens", "chance")
	from, to := arc.endOfArc("from", "place", "transition"), arc.endOfArc("to", "place", "transition")
	weight, inhibits := int64(arc.size("weight", 1, 1, graphnet.MaxMoved)), arc.flag("inhibit")
	switch {
	case from == nil || to == nil:
	case from.kind == to.kind:
		arc.Errorf(arc.stmt.Span, "this arc joins two %ss; an arc joins a place and a transition", from.kind)
	case inhibits && from.kind != "place":
		arc.Errorf(arc.stmt.Span, "an inhibitor arc leads from a place to a transition; turn it round")
	default:
		w.link(netLink{from, to, inhibits}, weight)
	}
}

// link adds an arc. Parallel arcs act together: their weights add up, and of inhibitors the least counts.
func (w *netWiring) link(arc netLink, weight int64) {
	place, transition := arc.from, arc.to
	if place.kind != "place" {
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
		*links = append(*links, graphnet.Link{Place: placeOf(place.thing), Weight: weight})
	case arc.inhibits:
		(*links)[i].Weight = min((*links)[i].Weight, weight)
	default:
		(*links)[i].Weight += weight
	}
}

// checkJoined refuses a part beside a file that has no arcs: it was meant to replace one of the file's.
func (w *netWiring) checkJoined(net *site, parts []*site) {
	if !net.has("file") {
		return
	}
	for _, part := range slices.DeleteFunc(slices.Clone(parts), func(part *site) bool {
		return part.symbol == nil || w.joined[part.symbol] || part.node.Statement == net.stmt
	}) {
		others := net.symbol.inner.names(func(sym *symbol) bool { return w.joined[sym] && sym.kind == part.entry.Word })
		net.Errorf(part.symbol.span, "no arc joins %s %s, in the file or here%s", part.entry.Word, part.symbol.span.Text(),
			lang.Suggest(part.symbol.span.Text(), others))
	}
}
