// This file holds a model as the solver sees it, and reads its sources.

package analytic

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/table"
	"pacss/lang"
)

type system struct {
	net      model.Network
	effort   float64 // what is left of it
	at       *model.Node
	declared map[string]*model.Node
	order    []*model.Node // the declarations, those of instances too

	chains    []*chain
	stations  []*station
	byName    map[string][]*station // a peripheral has one for each unit
	spans     map[span]*span
	spanOrder []*span
	tallied   map[string]bool // series that hold more than measured times

	methods     []string // those that were used, in words
	approximate bool
	survey      *survey // set if the model is only surveyed, and not solved
}

func newSystem(net model.Network, effort float64) *system {
	return &system{net: net, effort: effort, declared: map[string]*model.Node{}, byName: map[string][]*station{},
		spans: map[span]*span{}, tallied: map[string]bool{}}
}

// A chain is a source or a generation. Its cycle is a transaction, or a conversation.
type chain struct {
	node       *model.Node
	population int     // 0 if it is open
	rate       float64 // of cycles; solving finds it for a closed chain
	think      float64 // the time in a cycle that is outside its flows
	pause      float64 // the part of think that is between conversations
	endless    bool    // its transactions never end, and a cycle is one round of their loop
	random     bool    // some time in its cycle has a continuous distribution
	flows      []*flow
}

// A flow is a source's body, or a command's.
type flow struct {
	chain    *chain
	class    string
	priority float64
	passes   float64 // in a cycle
	all      *way
	done     *way    // without the dropped
	dropped  float64 // the chance of that, which 1 − done.chance would give without its digits if it is small
}

func (f *flow) rate() float64 { return f.chain.rate * f.passes }

// A span is a stretch of a flow whose time is asked for.
type span struct {
	owner result.Owner
	field string
	unit  result.Unit
	held  *station // if it is the holding of a station, of so many units:
	units float64
}

func (s *system) declare(nodes []*model.Node) {
	for _, n := range nodes {
		if table.Is(n.Word, table.Instance) {
			s.declare(n.Body)
		} else if n.Name != "" {
			s.declared[n.Name], s.order = n, append(s.order, n)
		}
	}
}

func (s *system) spend(effort float64) {
	s.effort -= effort
	if s.effort < 0 {
		refuse(s.at, "the model is too large to read; simulate it with \"pacss run\"")
	}
}

func (s *system) span(like span) *span {
	if s.spans[like] == nil {
		s.spans[like], s.spanOrder = &like, append(s.spanOrder, &like)
		if like.held != nil {
			like.held.holdings = append(like.held.holdings, &like)
		}
	}
	return s.spans[like]
}

// series returns the span whose mean time is a declaration's metric.
func (s *system) series(n *model.Node, field string) *span {
	return s.span(span{owner: ownerOf(n), field: field, unit: result.Seconds})
}

// readSources walks every source and generation afresh.
func (s *system) readSources() {
	s.chains = nil
	for _, station := range s.stations {
		station.sites = nil
	}
	for _, n := range s.order {
		s.at = n
		switch {
		case n.Word == "source":
			s.readSource(n)
		case n.Word == "generation":
			s.readGeneration(n)
		case n.Word == "activator":
			readActivator(n)
		case table.Is(n.Word, table.Resource):
			s.stationsOf(n) // even one that nobody visits counts in its array's utilization
		case table.Is(n.Word, table.Passive|table.Series):
			// These only observe, or act when a block reaches them.
		default:
			refuseKind(n)
		}
	}
	// Solving and reporting look at each flow in each station and span, a few times.
	s.spend(4 * entryCost * float64(len(s.flows())) * float64(len(s.order)+len(s.stations)+len(s.spans)))
	if len(s.chains) == 0 {
		refuseAt(lang.Span{Source: s.net.Files()[0].Source}, "the model has no source or generation that brings any work")
	}
}

func refuseKind(n *model.Node) {
	refuse(n, "queueing theory has nothing for %s; simulate it with \"pacss run\"", n.Word)
}

func (s *system) readSource(n *model.Node) {
	c := &chain{node: n}
	w := walker{system: s, flow: &flow{chain: c, class: ownClass(n), passes: 1, priority: constant(n, "priority", 0)}}
	if class, ok := n.Arg("class"); ok {
		if w.flow.class, ok = textOf(class); !ok {
			refuseAt(class.Expr.Where(), "the class must be the same for all of a source's transactions")
		}
	}
	body := n.Body
	every, spaced := n.Arg("every")
	switch {
	case has(n, "population"):
		only(n, "name", "population", "think", "class", "priority", "start")
		c.population, c.think = int(constant(n, "population", 0)), w.time(n, "think").Mean
	case has(n, "rate"):
		only(n, "name", "rate", "peak", "class", "priority", "start")
		c.rate = constant(n, "rate", 0)
	case spaced:
		only(n, "name", "every", "class", "priority", "start")
		if every.Law == nil || every.Law.Family != "exponential" {
			refuseAt(every.Expr.Where(), "the formulas need Poisson arrivals; write rate=, or every=exponential(mean)")
		}
		c.rate = 1 / w.time(n, "every").Mean
	default:
		only(n, "name", "count", "class", "priority", "start")
		if len(body) != 1 || body[0].Word != "loop" {
			refuse(n, "%s ends, so there is no steady state; give it rate= or population=", n.Name)
		}
		c.population, c.endless, body = int(constant(n, "count", 1)), true, body[0].Body
	}
	if c.population == 0 && c.rate == 0 {
		return
	}
	through := w.body(body)
	if c.endless && (len(through) != 1 || through[onward] == nil) {
		refuse(n, "%s ends, so there is no steady state; give it rate= or population=", n.Name)
	}
	w.flow.all, w.flow.done = s.merged(through), s.merged(through, dropped)
	if through[dropped] != nil {
		w.flow.dropped = through[dropped].chance
	}
	c.flows, s.chains = []*flow{w.flow}, append(s.chains, c)
}

// ownClass returns the class that a source gives unless it names another: its name, without that of its instance.
func ownClass(source *model.Node) string {
	return source.Name[strings.LastIndexByte(source.Name, '.')+1:]
}

// principal returns a block's first argument, which may be written anywhere if it is written with its name.
func principal(n *model.Node) model.Operand {
	arg, ok := n.Arg(table.Find(n.Word).Args[0].Name)
	if !ok {
		refuse(n, "%s", whyNot(n.Word)) // a script's block that hides the language's
	}
	return arg
}

// textOf returns a text that is known before the run.
func textOf(arg model.Operand) (string, bool) { return arg.Text, arg.Text != "" && arg.Things == nil }

func has(n *model.Node, name string) bool {
	_, ok := n.Arg(name)
	return ok
}

// only refuses all arguments but those named, so that none is overlooked.
func only(n *model.Node, names ...string) {
	for _, arg := range n.Args {
		if !slices.Contains(names, arg.Name) {
			refuseAt(arg.Expr.Where(), "the formulas don't cover %s= on this %s", arg.Name, n.Word)
		}
	}
}

// onlyParts does the same for the parts of a body.
func onlyParts(n *model.Node, words ...string) {
	for _, part := range n.Body {
		if !slices.Contains(words, part.Word) {
			refuseKind(part)
		}
	}
}

// constant returns an argument that must be one.
func constant(n *model.Node, name string, absent float64) float64 {
	arg, ok := n.Arg(name)
	if !ok {
		return absent
	}
	return constantOf(arg)
}

func constantOf(arg model.Operand) float64 {
	if !arg.Constant || arg.Law == nil {
		refuseAt(arg.Expr.Where(), "this may change during the run, and the formulas need a constant")
	}
	return arg.Law.Mean
}

// choice returns an argument that is one of the language's words.
func choice(n *model.Node, name, absent string) string {
	if arg, ok := n.Arg(name); ok {
		return arg.Text
	}
	return absent
}

// lawOf returns an argument's distribution, which must be known and have a mean.
func lawOf(arg model.Operand) expr.Law {
	switch {
	case arg.Law == nil:
		refuseAt(arg.Expr.Where(), "the distribution of this is not known before the run; "+
			"the formulas take constants, distributions with constant arguments, and their sums and multiples")
	case math.IsInf(arg.Law.Mean, 0) || math.IsNaN(arg.Law.Mean):
		refuseAt(arg.Expr.Where(), "this distribution has no finite mean")
	case arg.Law.Mean < 0:
		refuseAt(arg.Expr.Where(), "this is negative")
	}
	return *arg.Law
}
