// This file holds variables, and the blocks that change them and attributes: set and add.

package blocks

import (
	"math"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "var", Group: "variables", Example: "var hits = 0",
			Help: "A system variable, which holds numbers or text. name[n] is an array, whose value may be a list.",
			Args: []model.Arg{assignments("variables", "name = first value, any number of them")},
		},
		arrays: true, declare: declareVariables, create: createVariable, compile: compileVariables,
		metrics: func(r *run, th *thing) {
			if v := variableOf(th); !v.isText {
				r.level(th, "", &v.level)
			}
		},
		describe: func(th *thing, state *model.ThingState) {
			if state.Value = variableOf(th).level.Value(); variableOf(th).isText {
				state.Value = variableOf(th).text
			}
		},
	}, entry{
		Entry: model.Entry{
			Word: "set", Place: model.Block, Group: "variables", Example: "set hits = 0, job.size = 4",
			Help: "Gives values, from left to right, to vars, job and held attributes, or a facility's servers.",
			Args: []model.Arg{assignments("values", "target = value, any number of them")},
		},
		compile: compileSet,
	}, entry{
		Entry: model.Entry{
			Word: "add", Place: model.Block, Group: "variables", Example: "add hits, 1",
			Help: "Adds to anything that set can set.",
			Args: []model.Arg{required("target", model.Number, "a var or an attribute"), positional("amount", model.Number, "1", "may be negative")},
		},
		compile: compileAdd,
	})
}

type variable struct {
	level  stats.Level
	text   string
	isText bool
}

func variableOf(th *thing) *variable { return th.state.(*variable) }

// declaredName returns what a var's argument declares. A var without a value starts at 0.
func declaredName(arg *lang.Argument) lang.Expr {
	if arg.Target != nil {
		return arg.Target
	}
	return arg.Value
}

func declareVariables(c *env, stmt *lang.Statement) {
	if len(stmt.Args) == 0 {
		c.Errorf(stmt.Word.Span, "var needs a name and a first value, as in: var hits = 0")
	}
	for _, arg := range stmt.Args {
		// Each gets a statement of its own, so that an array's members find their value at once.
		own := *stmt
		own.Args = []*lang.Argument{arg}
		c.addNamed(declaredName(arg), table["var"], &own)
	}
}

func firstValue(s *site) expr.Value {
	arg := s.stmt.Args[0]
	if arg.Target == nil {
		return expr.Constant(0)
	}
	in, items := s.list(arg.Value)
	written := arg.Value
	if array, ok := arg.Target.(*lang.Index); ok && (len(items) != 1 || items[0] != written) {
		if size := s.constantWhole(array.Index, "an array's size", 1, maxArray); size != len(items) {
			s.Errorf(arg.Value.Where(), "the array has %s and this list %s; give one value for each, or one for all", counted(size, "member"), counted(len(items), "item"))
			return expr.Failed()
		}
		s, written = in, items[s.scope.self]
	}
	v := expr.Compile(written, s)
	lang.WalkExpr(written, func(e lang.Expr) bool {
		if member, ok := e.(*lang.Member); ok && v.State && !s.namesThing(e, false) && s.namesThing(member.Of, false) &&
			s.refer(member.Of, nil).kind() != "instance" {
			s.Errorf(e.Where(), "a first value can't read the state of a resource, which has none yet; use a param")
			v = expr.Failed()
		}
		return true
	})
	return v
}

func createVariable(s *site, th *thing) {
	v := new(variable)
	th.state = v
	first := firstValue(s)
	if v.isText = first.Type == expr.Text; v.isText {
		v.text = first.Str()
	} else {
		v.level.Set(s.run.clock.Now(), first.Num())
	}
}

func compileVariables(s *site) {
	for _, arg := range s.stmt.Args {
		written := declaredName(arg)
		if array, ok := written.(*lang.Index); ok {
			written = array.Of
		}
		sym := s.scope.symbols[lastName(written)]
		if sym == nil || sym.span != written.Where() {
			continue
		}
		for _, member := range s.each(sym) {
			if s.run.things[member.name] != member.thing {
				continue
			}
			// It is in the running model, and keeps its value.
			if first := firstValue(s.siteOf(member)); first.Type != expr.Invalid && (first.Type == expr.Text) != variableOf(member.thing).isText {
				s.Errorf(arg.Span, "%s can't change between number and text in a running model; use another name, or reset", member.name)
			}
		}
	}
}

func (s *site) readVariable(ref reference) expr.Value {
	which, reads := ref.selector(), s.stateOf(ref)
	switch isText, ok := s.variableType(ref); {
	case !ok:
		return expr.Failed()
	case isText:
		return readingText(func() string { return variableOf(which.get()).text }, reads)
	case which.fixed != nil:
		v := variableOf(which.fixed)
		return reading(func() float64 { return v.level.Value() }, reads)
	}
	return reading(func() float64 { return variableOf(which.get()).level.Value() }, reads)
}

func (s *site) variableType(ref reference) (isText, ok bool) {
	s.spend(s.stmt.Span, len(ref.candidates)/16)
	for i, sym := range ref.candidates {
		v, isVariable := sym.thing.stateIfAny().(*variable)
		if !isVariable || i > 0 && v.isText != isText {
			s.Errorf(s.stmt.Span, "%s is not the same kind of var as %s; make them alike", sym.name, ref.candidates[0].name)
			return false, false
		}
		isText = v.isText
	}
	return isText, true
}

func (th *thing) stateIfAny() any {
	if th == nil {
		return nil
	}
	return th.state
}

func compileSet(s *site) {
	if len(s.pairs) == 0 {
		s.Errorf(s.stmt.Word.Span, "set needs a target and a value, as in: %s", s.entry.Example)
	}
	for _, pair := range s.pairs {
		if pair.Target == nil {
			s.Errorf(pair.Span, "write target = value here, as in: %s", s.entry.Example)
			continue
		}
		s.do(s.assignment(pair.Target, expr.Compile(pair.Value, s), false))
	}
}

func compileAdd(s *site) { s.do(s.assignment(s.arg("target"), s.number("amount", 1), true)) }

// assignment compiles giving v to a target, or adding it. The target's index is worked out once.
func (s *site) assignment(target lang.Expr, v expr.Value, adds bool) func(*txn) {
	r, at := s.run, target.Where()
	combine := func(old float64) float64 {
		if !adds {
			return v.Num()
		}
		sum := old + v.Num()
		if math.IsInf(sum, 0) {
			r.failAt(at, "%s has grown beyond the largest number", at.Text())
		}
		return sum
	}
	if name, ok := attributeName(target); ok {
		return s.attributeAssignment(target.(*lang.Member), name, v, adds, combine)
	}
	if member, ok := target.(*lang.Member); ok && strings.EqualFold(member.Name.Name, "servers") {
		if ref := s.refer(member.Of, []string{"facility"}); ref.kind() != "instance" {
			return s.serversAssignment(member, v, combine)
		}
	}
	ref := s.settable(target)
	isText, ok := s.variableType(ref)
	if !ref.valid() || !ok || v.Type == expr.Invalid {
		return func(*txn) {}
	}
	if isText != (v.Type == expr.Text) {
		s.Errorf(at, "%s", typeMismatch(at.Text(), isText))
	}
	which := ref.selector()
	return func(*txn) {
		th := which.get()
		x := variableOf(th)
		if isText {
			x.text = v.Str()
		} else if value := combine(x.level.Value()); value != x.level.Value() {
			x.level.Set(r.clock.Now(), value)
		} else {
			return
		}
		r.clock.Notify(th.changed)
	}
}

// settable resolves a target that must be a var, with messages for the likely mistakes.
func (s *site) settable(target lang.Expr) reference {
	at := target.Where()
	switch target := target.(type) {
	case *lang.Name:
		switch sym := s.scope.lookup(target.Name); {
		case sym == nil && lang.Suggest(target.Name, s.scope.names(nil)) == "":
			s.Errorf(at, "no var is named %q; declare it with: var %[1]s = 0, or write job.%[1]s for an attribute", target.Name)
			return reference{}
		case sym != nil && sym.kind == "param" && !s.isUnknown(target) && !s.namesThing(target, false):
			s.Errorf(at, "%q is a param or an argument, which never changes; use a var or an attribute", target.Name)
			return reference{}
		}
	case *lang.Member:
		if s.namesThing(target.Of, false) && !s.namesThing(target, false) && s.refer(target.Of, nil).kind() != "instance" {
			s.Errorf(at, "%s can't be set; of a resource's state only a facility's servers can, and create and destroy change a storage", at.Text())
			return reference{}
		}
	}
	return s.referTo(target, "var")
}

func (s *site) attributeAssignment(target *lang.Member, name string, v expr.Value, adds bool, combine func(float64) float64) func(*txn) {
	ofHeld := strings.EqualFold(lastName(target.Of), "held")
	if ofHeld && !s.needUnit(target.Span, "held") || !s.needActor(target.Span) {
		return func(*txn) {}
	}
	if lower := strings.ToLower(name); ofHeld && (lower == "count" || lower == "work") {
		s.Errorf(target.Span, "held.%s can't be set; to change the work, write: enqueue q, work=...", lower)
	}
	var subject *txn
	if adds {
		s.learn(name, false)
		old := s.readAttribute(target, func() *txn { return subject }).Num
		v = reading(func() float64 { return combine(old()) }, v.Reads)
	}
	set := s.attributeSetter(name, v, target.Span)
	if ofHeld {
		return func(t *txn) {
			for _, subject = range t.more.worker.held {
				set(subject)
			}
		}
	}
	if adds {
		return func(t *txn) { subject = t; set(t) }
	}
	return set
}

func (s *site) serversAssignment(target *lang.Member, v expr.Value, combine func(float64) float64) func(*txn) {
	r, ref := s.run, s.referTo(target.Of, "facility")
	if v.Type == expr.Text {
		s.Errorf(target.Span, "%s", typeMismatch(target.Span.Text(), false))
	}
	s.markResizable(ref)
	which := ref.selector()
	return func(*txn) {
		th := which.get()
		x := combine(float64(facilityOf(th).Servers()))
		servers, ok := asWhole(x, 0, maxServers)
		if !ok {
			r.failAt(target.Span, "%s", notWhole(th.name+".servers", x, 0, maxServers))
		}
		facilityOf(th).SetServers(servers)
	}
}
