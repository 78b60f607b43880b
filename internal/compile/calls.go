// This file holds calls. A flow is compiled anew for each set of constants and declarations that it is called with.
// Only the other arguments are passed in the run, as locals.

package compile

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// Flows is the meaning of a statement whose body runs where it is called.
var Flows = Meaning{Compile: checkParameters, Check: checkFlow}

type flowTable struct {
	versions map[flowKey]*flowVersion
	counts   map[*Symbol]int
	open     []*Symbol // being compiled
}

type flowKey struct {
	flow               *Symbol
	unit               *engine.Activator
	account, arguments string
	guarded            bool
}

type flowVersion struct {
	begin *engine.Op
	nodes []*model.Node
}

// invocation is a call of one flow: the scope of its arguments, and how to work out those that are locals.
type invocation struct {
	scope  *Scope
	key    strings.Builder
	locals []func() engine.Local
}

// EmitCall adds a call of whichever flow a reference means, with the statement's pairs as its arguments.
func (s *Statement) EmitCall(ref Reference) {
	o, draws := s.Emit(), *s.draws
	locals := make([][]func() engine.Local, len(ref.Candidates))
	for i, flow := range ref.Candidates {
		*s.draws = draws // whichever flow is chosen, an argument draws from one stream
		call := s.bindArguments(flow)
		version := s.versionOf(flow, call)
		o.Arms, locals[i] = append(o.Arms, version.begin), call.locals
		if ref.Pick == nil {
			s.Node.Body = version.nodes
		} else if s.outlining {
			s.Node.Arms = append(s.Node.Arms, version.nodes)
		}
	}
	o.DefineCall(ref.Pick, locals)
}

func (s *Statement) bindArguments(flow *Symbol) *invocation {
	parameters := flow.parameters()
	given, call := s.matchParameters(flow, parameters), &invocation{scope: flow.scope.layer()}
	// Defaults are worked out before the call's frame opens, so they read the locals before them from its end.
	defaults := *s
	defaults.Scope = flow.scope.layer()
	// A recursive call with other constants would be compiled without end.
	specialise := !slices.Contains(s.flows.open, flow) && s.flows.counts[flow] < maxFlowVersions
	for i, p := range parameters {
		param, before := s.in(call.scope).Declare(p.name, ParamKind, flow.Syntax), len(call.locals)
		switch {
		case param == nil:
			continue
		case given[i] != nil:
			s.bindArgument(call, param, given[i], specialise)
		default:
			defaults.bindArgument(call, param, p.byDefault, specialise)
		}
		if len(call.locals) > before {
			param = param.keepingLatest(&call.locals[before])
		}
		defaults.Scope.put(p.name.Name, param)
	}
	return call
}

// keepingLatest lets later defaults read an argument that is a local: it returns a copy that has its latest value.
func (param Symbol) keepingLatest(evaluate *func() engine.Local) *Symbol {
	var latest engine.Local
	inner := *evaluate
	*evaluate = func() engine.Local {
		latest = inner()
		return latest
	}
	param.bindLocal(func() *engine.Local { return &latest })
	return &param
}

func (s *Statement) bindArgument(call *invocation, param *Symbol, written lang.Expr, specialise bool) {
	if written == nil || s.IsUnknown(written) {
		param.bindUnknown()
		return
	}
	if in, list := s.Unbind(written); s.IsWordOrList(list) {
		param.binding, param.scope = list, in.Scope
		in.refuseLocalsIn(list)
		fmt.Fprintf(&call.key, "%p %p;", list, in.Scope)
		return
	}
	ref, isDeclaration := s.Passed(written, func() bool { return changesOrAwaits(param.Syntax, param.Span.Text()) })
	if !isDeclaration {
		s.bindValue(call, param, s.ValueOf(written), specialise)
		return
	}
	param.ref = &Reference{Candidates: ref.Candidates, entities: ref.entities}
	for _, sym := range ref.Candidates {
		fmt.Fprintf(&call.key, "%p", sym)
	}
	call.key.WriteByte(';')
	s.Spend(written.Where(), len(ref.Candidates))
	if ref.Pick != nil {
		call.addLocal(s.Run, param, func() engine.Local { return engine.Local{Number: float64(ref.Pick())} })
	}
}

func (b *Builder) bindValue(call *invocation, param *Symbol, v expr.Value, specialise bool) {
	param.value = &v
	switch {
	case v.Type == expr.Invalid:
	case v.Const && specialise && v.Type == expr.Text:
		fmt.Fprintf(&call.key, "%q;", v.Str())
	case v.Const && specialise:
		fmt.Fprintf(&call.key, "%v;", v.Num())
	case v.Type == expr.Text:
		call.key.WriteString("text")
		call.addLocal(b.Run, param, func() engine.Local { return engine.Local{Text: v.Str()} })
	default:
		call.key.WriteString("number")
		call.addLocal(b.Run, param, func() engine.Local { return engine.Local{Number: v.Num()} })
		if b.outlining && v.Law != nil {
			param.value.Law = v.Law
			fmt.Fprint(&call.key, *v.Law)
		}
	}
}

func (call *invocation) addLocal(r *engine.Run, param *Symbol, evaluate func() engine.Local) {
	slot := len(call.locals)
	call.locals = append(call.locals, evaluate)
	call.key.WriteByte('?')
	param.bindLocal(func() *engine.Local { return r.Local(slot) })
}

// refuseLocalsIn refuses a list whose items could read the caller's locals, which are out of reach inside the flow.
func (c *Context) refuseLocalsIn(list lang.Expr) {
	lang.WalkExpr(list, func(part lang.Expr) bool {
		if sym := c.symbolNamed(part); sym != nil && (sym.value != nil && sym.value.Job || sym.ref != nil && sym.ref.Pick != nil) {
			c.Errorf(part.Where(), "a list that is passed to a flow can't hold %q, which changes from call to call; pass it as an argument of its own", LastName(part))
		}
		return true
	})
}

// NewLocal returns a param whose value is read in the run.
func NewLocal(kind expr.Type, read func() *engine.Local) *Symbol {
	param := &Symbol{Kind: ParamKind, value: &expr.Value{Type: kind}}
	param.bindLocal(read)
	return param
}

// bindLocal makes a param, which has its value or reference already, read it from a local instead.
func (param *Symbol) bindLocal(read func() *engine.Local) {
	switch reads := (expr.Reads{Job: true}); {
	case param.ref != nil:
		param.ref = &Reference{param.ref.Candidates, func() int { return int(read().Number) }, reads, param.ref.entities}
	case param.value.Type == expr.Text:
		param.value = new(ReadingText(func() string { return read().Text }, reads))
	default:
		param.value = new(Reading(func() float64 { return read().Number }, reads))
	}
}

// changesOrAwaits reports whether a flow needs the var of that name itself, and not only its value.
func changesOrAwaits(flow *lang.Statement, name string) (found bool) {
	look := func(e lang.Expr) bool {
		bare, ok := e.(*lang.Name)
		found = found || ok && bare.Name == name
		return true
	}
	lookAtOwner := func(e lang.Expr) bool {
		member, ok := e.(*lang.Member)
		return !ok || look(member.Of)
	}
	lang.Walk([]*lang.Statement{flow}, func(stmt *lang.Statement) bool {
		entry := table.Find(stmt.Word.Name)
		for i, arg := range stmt.Args {
			lang.WalkExpr(arg.Value, func(e lang.Expr) bool {
				if isRecent(e) {
					lang.WalkExpr(e, lookAtOwner)
				}
				return true
			})
			switch {
			case entry.Is(table.Watches):
				lang.WalkExpr(arg.Value, look)
			case entry.Is(table.Updates) && i == 0:
				look(arg.Value)
			case entry.Is(table.Assigns):
				look(arg.Target)
			}
		}
		return true
	})
	return found
}

func (s *Statement) versionOf(flow *Symbol, call *invocation) *flowVersion {
	flows, key := &s.flows, flowKey{flow, s.unit, s.account, call.key.String(), s.guarded}
	if version := flows.versions[key]; version != nil {
		return version
	}
	if len(flows.open) >= maxFlowNesting {
		s.Refuse(s.Syntax.Span, "flows call each other more than %d deep, with other things each time; pass an index instead", maxFlowNesting)
	}
	if flows.versions == nil {
		flows.versions, flows.counts = map[flowKey]*flowVersion{}, map[*Symbol]int{}
	}
	c := s.routineIn(call.scope, flow.Name)
	c.actor, c.unit, c.account, c.guarded = true, s.unit, s.account, s.guarded
	body := c.NewStatement(flow.Syntax, byWord[flow.Kind])
	body.Node.Name = flow.Name
	version := &flowVersion{begin: body.NewPoint()}
	flows.versions[key] = version
	flows.counts[flow]++
	flows.open = append(flows.open, flow)
	body.Attach(version.begin)
	version.nodes = body.Blocks(flow.Syntax.Body)
	flows.open = flows.open[:len(flows.open)-1]

	back := body.NewOp()
	back.DefineReturn()
	body.Jump(back)
	return version
}

// checkFlow tries it for a unit, and if that fails for a transaction, since it may be meant for either.
func checkFlow(b *Builder, flow *Symbol) {
	call, s := &invocation{scope: flow.scope.layer()}, b.statementOf(flow)
	b.in(call.scope).declareUnknown(flow)
	s.guarded = true
	suitsUnits := b.Quietly(func() { s.ForUnit(engine.NewActivator(&engine.Entity{Run: b.Run})).versionOf(flow, call) })
	if !suitsUnits {
		s.versionOf(flow, call)
	}
}
