// This file holds flows and their calls. A flow is compiled anew for each set of constants and things that it
// is called with; only the other arguments are passed in the run, as locals.

package blocks

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "flow", Group: "branches", Body: model.Blocks, Example: "flow query, cost=4ms { use db, cost }",
			Help: "A body that call runs.",
			Args: []model.Arg{newName("its name"), assignments("arguments", "name=default, or a bare name for one that must be given")},
		},
		compile: compileParameters,
	}, entry{
		Entry: model.Entry{
			Word: "call", Place: model.Block, Group: "branches", Example: "call query, cost=2ms",
			Help: "Runs a flow, and goes on when it ends.",
			Args: []model.Arg{
				target("flow", "what to run", "flow"),
				assignments("arguments", "values, worked out once at the call; or resources, flows and arrays"),
				accountArg,
			},
		},
		compile: compileCall,
	})
}

type local struct {
	number float64
	text   string
}

type flowTable struct {
	versions map[flowKey]*flowVersion
	counts   map[*symbol]int
	open     []*symbol // being compiled
}

type flowKey struct {
	flow               *symbol
	unit               *activator
	account, arguments string
	guarded            bool
}

type flowVersion struct {
	begin *op
	nodes []*model.Node
}

// invocation is a call of one flow: the scope of its arguments, and how to work out those that are locals.
type invocation struct {
	scope  *scope
	key    strings.Builder
	locals []func() local
}

func compileCall(s *site) {
	ref := s.target("flow")
	r, o := s.run, s.emit()
	locals := make([][]func() local, len(ref.candidates))
	draws := *s.draws
	for i, flow := range ref.candidates {
		*s.draws = draws // whichever flow is chosen, an argument draws from one stream
		call := s.bindArguments(flow)
		version := s.versionOf(flow, call)
		o.arms, locals[i] = append(o.arms, version.begin), call.locals
		if ref.pick == nil {
			s.node.Body = version.nodes
		} else if s.outlining {
			s.node.Arms = append(s.node.Arms, version.nodes)
		}
	}
	restore := func(t *txn, f *frame, _ bool) { t.more.locals, t.more.base = t.more.locals[:t.more.base], int(f.n) }
	o.run = func(t *txn) *op {
		r.spin()
		which := 0
		if ref.pick != nil {
			which = ref.pick()
		}
		x := r.extras(t)
		base := len(x.locals)
		for _, argument := range locals[which] {
			x.locals = grown(r, x.locals, argument())
		}
		f := r.push(t, restore)
		f.op, f.n, x.base = o, int64(x.base), base
		return o.arms[which]
	}
}

func (s *site) bindArguments(flow *symbol) *invocation {
	parameters := parametersOf(flow.stmt)
	given := s.matchParameters(flow, parameters)
	call := &invocation{scope: flow.scope.layer()}
	// Defaults are worked out before the call's frame opens, so they read the locals before them from its end.
	early := flow.scope.layer()
	early.symbols = map[string]*symbol{}
	// A recursive call with other constants would be compiled without end.
	specialise := !slices.Contains(s.flows.open, flow) && s.flows.counts[flow] < maxFlowVersions
	for i, p := range parameters {
		param := s.in(call.scope).add(p.name, "param", flow.stmt)
		if param == nil {
			continue
		}
		at, written := s, given[i]
		if written == nil {
			inner := *s
			inner.scope, at, written = early, &inner, p.byDefault
		}
		before := len(call.locals)
		at.bindArgument(call, param, written, specialise)
		if early.symbols[p.name.Name] = param; len(call.locals) > before {
			early.symbols[p.name.Name] = s.earlyLocal(param, &call.locals[before])
		}
	}
	return call
}

// earlyLocal lets later defaults read an argument that is a local, by keeping its latest value.
func (s *site) earlyLocal(param *symbol, evaluate *func() local) *symbol {
	var latest local
	inner := *evaluate
	*evaluate = func() local {
		latest = inner()
		return latest
	}
	early := *param
	bindLocal(&early, func() *local { return &latest })
	return &early
}

func (s *site) bindArgument(call *invocation, param *symbol, written lang.Expr, specialise bool) {
	if written == nil || s.isUnknown(written) {
		bindUnknown(param)
		return
	}
	r, slot := s.run, len(call.locals)
	read := func() *local { x := r.asking().more; return &x.locals[x.base+slot] }
	if in, list := s.unbind(written); s.isWordOrList(list) {
		param.binding, param.scope = list, in.scope
		s.checkFixed(in, list)
		fmt.Fprintf(&call.key, "%p %p;", list, in.scope)
		return
	}
	if ref, ok := s.argumentThing(written, param); ok {
		param.ref = &reference{candidates: ref.candidates, reads: expr.Reads{Job: ref.pick != nil}}
		for _, sym := range ref.candidates {
			fmt.Fprintf(&call.key, "%p", sym)
		}
		call.key.WriteByte(';')
		s.spend(written.Where(), len(ref.candidates))
		if ref.pick != nil {
			call.locals = append(call.locals, func() local { return local{number: float64(ref.pick())} })
			bindLocal(param, read)
			call.key.WriteByte('?')
		}
		return
	}
	v := expr.Compile(written, s)
	param.value = &v
	switch {
	case v.Type == expr.Invalid:
	case v.Const && specialise && v.Type == expr.Text:
		fmt.Fprintf(&call.key, "%q;", v.Str())
	case v.Const && specialise:
		fmt.Fprintf(&call.key, "%v;", v.Num())
	default:
		evaluate := func() local { return local{number: v.Num()} }
		if v.Type == expr.Text {
			evaluate = func() local { return local{text: v.Str()} }
		}
		call.locals = append(call.locals, evaluate)
		bindLocal(param, read)
		param.value.Law = v.Law
		fmt.Fprintf(&call.key, "local %d;", v.Type)
		if s.outlining && v.Law != nil {
			fmt.Fprint(&call.key, *v.Law)
		} else {
			param.value.Law = nil
		}
	}
}

// checkFixed refuses a list whose items could read the caller's locals, which are out of reach inside the flow.
func (s *site) checkFixed(in *site, e lang.Expr) {
	lang.WalkExpr(e, func(part lang.Expr) bool {
		if name, ok := part.(*lang.Name); ok {
			sym := in.scope.lookup(name.Name)
			if sym != nil && (sym.value != nil && sym.value.Job || sym.ref != nil && sym.ref.pick != nil) {
				s.Errorf(name.Span, "a list that is passed to a flow can't hold %q, which changes from call to call; pass it as an argument of its own", name.Name)
			}
		}
		return true
	})
}

// bindLocal makes a param, which has its value or reference already, read it from a local instead.
func bindLocal(param *symbol, read func() *local) {
	var v expr.Value
	switch reads := (expr.Reads{Job: true}); {
	case param.ref != nil:
		param.ref = &reference{candidates: param.ref.candidates, reads: reads, pick: func() int { return int(read().number) }}
		return
	case param.value.Type == expr.Text:
		v = readingText(func() string { return read().text }, reads)
	default:
		v = reading(func() float64 { return read().number }, reads)
	}
	param.value = &v
}

// argumentThing resolves an argument that is passed as a thing. A var is passed as its value, unless the flow
// sets it or awaits it.
func (s *site) argumentThing(written lang.Expr, param *symbol) (reference, bool) {
	if !s.namesThing(written, false) {
		return reference{}, false
	}
	draws := *s.draws
	ref := s.refer(written, nil)
	if ref.kind() == "var" && !ref.isArray() && !setsOrAwaits(param.stmt, param.span.Text()) {
		*s.draws = draws
		return reference{}, false
	}
	return ref, true
}

func setsOrAwaits(flow *lang.Statement, name string) (found bool) {
	look := func(e lang.Expr) bool {
		if n, ok := e.(*lang.Name); ok && n.Name == name {
			found = true
		}
		return true
	}
	lang.Walk([]*lang.Statement{flow}, func(stmt *lang.Statement) bool {
		for i, arg := range stmt.Args {
			switch word := strings.ToLower(stmt.Word.Name); {
			case word == "await":
				lang.WalkExpr(arg.Value, look)
			case word == "add" && i == 0:
				look(arg.Value)
			case word == "set":
				look(arg.Target)
			}
		}
		return true
	})
	return found
}

func (s *site) versionOf(flow *symbol, call *invocation) *flowVersion {
	flows, key := &s.flows, flowKey{flow, s.unit, s.account, call.key.String(), s.guarded}
	if version := flows.versions[key]; version != nil {
		return version
	}
	if len(flows.open) >= maxFlowNesting {
		s.refuse(s.stmt.Span, "flows call each other more than %d deep, with other things each time; pass an index instead", maxFlowNesting)
	}
	if flows.versions == nil {
		flows.versions, flows.counts = map[flowKey]*flowVersion{}, map[*symbol]int{}
	}
	c := env{builder: s.builder, scope: call.scope, routine: &routine{place: flow.name},
		actor: true, unit: s.unit, account: s.account, guarded: s.guarded}
	body := c.newSite(flow.stmt, table["flow"])
	body.node.Name = flow.name
	version := &flowVersion{begin: body.newPoint()}
	flows.versions[key] = version
	flows.counts[flow]++
	flows.open = append(flows.open, flow)
	body.attach(version.begin)
	version.nodes = body.blocks(flow.stmt.Body)
	flows.open = flows.open[:len(flows.open)-1]

	r, back := s.run, body.newOp()
	back.run = func(t *txn) *op {
		caller := t.frame().op
		r.unwind(t, len(t.more.frames)-1, true)
		return caller.next
	}
	body.jump(back)
	return version
}

// checkFlow finds the errors of a flow that nothing calls. It may be meant for a unit or for a transaction.
func (b *builder) checkFlow(flow *symbol) {
	call := &invocation{scope: flow.scope.layer()}
	for _, p := range parametersOf(flow.stmt) {
		if param := b.in(call.scope).add(p.name, "param", flow.stmt); param != nil {
			bindUnknown(param)
		}
	}
	s := b.siteOf(flow)
	s.unit, s.guarded = newActivator(&thing{run: b.run, kind: table["activator"]}), true
	if !b.quietly(func() { s.versionOf(flow, call) }) {
		s.unit = nil
		s.versionOf(flow, call)
	}
}
