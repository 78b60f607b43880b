// This file holds variables, and the blocks that change them and attributes: set and add.

package blocks

import (
	"cmp"
	"math"
	"strings"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

func init() {
	compile.Define(table.Entry{
		Word: "var", Group: "variables", Example: "var hits = 0", Traits: table.Variable | table.Valued | table.Passive | table.Array,
		Verb: "add", Template: "var <new> = 0",
		Help: "A system variable, which holds numbers or text. name[n] is an array, whose value may be a list.",
		Args: []model.Arg{table.Pairs("variables", "name = first value, any number of them")},
	}, compile.Meaning{Declare: declareVariables, Create: createVariable, Compile: compileVariables, Value: readVariable}, engine.Kind{
		Metrics: func(e *engine.Entity) {
			if v := engine.VariableOf(e); !v.IsText {
				e.AddLevel("", &v.Level)
			}
		},
		Describe: func(e *engine.Entity, state *model.ThingState) {
			v := engine.VariableOf(e)
			state.Value = v.Level.Value()
			if v.IsText {
				state.Value = v.Text
			}
		},
	})
	compile.Block(table.Entry{
		Word: "set", Group: "variables", Example: "set hits = 0, job.size = 4", Traits: table.Assigns | table.Instant | table.Refers,
		Template: "set <var> = 1",
		Help:     "Gives values, from left to right, to vars, job and held attributes, or a facility's servers.",
		Args:     []model.Arg{table.Pairs("values", "target = value, any number of them")},
	}, compileSet)
	compile.Block(table.Entry{
		Word: "add", Group: "variables", Example: "add hits, 1", Traits: table.Updates | table.Instant, Template: "add <var>, 1",
		Help: "Adds to anything that set can set.",
		Args: []model.Arg{table.Required("target", model.Number, "a var or an attribute"), table.Positional("amount", model.Number, "1", "may be negative")},
	}, func(s *compile.Statement) { s.Do(assignment(s, s.Arg("target"), s.Number("amount", 1))) })
}

// declaredName returns what a var's argument declares. A var without a value starts at 0.
func declaredName(arg *lang.Argument) lang.Expr { return cmp.Or(arg.Target, arg.Value) }

func declareVariables(c *compile.Context, stmt *lang.Statement) {
	if len(stmt.Args) == 0 {
		c.Errorf(stmt.Word.Span, "var needs a name and a first value, as in: var hits = 0")
	}
	for _, arg := range stmt.Args {
		own := *stmt // each gets a statement of its own, so that an array's members find their value at once
		own.Args = []*lang.Argument{arg}
		c.DeclareWritten(declaredName(arg), &own)
	}
}

func firstValue(s *compile.Statement) expr.Value {
	arg := s.Syntax.Args[0]
	if arg.Target == nil {
		return expr.Constant(0)
	}
	in, items := s.List(arg.Value)
	written := arg.Value
	if array, ok := arg.Target.(*lang.Index); ok && (len(items) != 1 || items[0] != written) {
		if size := s.ConstantWhole(array.Index, "an array's size", 1, compile.MaxArray); size != len(items) {
			s.Errorf(arg.Value.Where(), "the array has %s and this list %s; give one value for each, or one for all",
				readable.Plural(size, "member"), readable.Plural(len(items), "item"))
			return expr.Failed()
		}
		s, written = in, items[s.Scope.Index()]
	}
	v := s.ValueOf(written)
	lang.WalkExpr(written, func(e lang.Expr) bool {
		if v.State && isState(s, e) {
			s.Errorf(e.Where(), "a first value can't read the state of a resource, which has none yet; use a param")
			v = expr.Failed()
		}
		return true
	})
	return v
}

// isState reports whether e is a property of an entity, such as cpu.queue.
func isState(s *compile.Statement, e lang.Expr) bool {
	member, ok := e.(*lang.Member)
	if !ok || s.NamesDeclaration(e) {
		return false
	}
	of, ok := s.TryRefer(member.Of)
	return ok && !of.First().Is(table.Instance)
}

func createVariable(s *compile.Statement, e *engine.Entity) {
	v := new(engine.Variable)
	e.State = v
	first := firstValue(s)
	if first.Type == expr.Text {
		v.IsText, v.Text = true, first.Str()
	} else {
		v.Level.Set(s.Run.Now(), first.Num())
	}
}

// compileVariables checks those that are in the running model, and so keep their values.
func compileVariables(s *compile.Statement) {
	for _, arg := range s.Syntax.Args {
		written := declaredName(arg)
		if array, ok := written.(*lang.Index); ok {
			written = array.Of
		}
		sym := s.Scope.Own().Lookup(compile.LastName(written))
		if sym == nil || sym.Span != written.Where() {
			continue
		}
		for _, member := range s.Each(sym) {
			if s.Run.Entity(member.Name) != member.Entity {
				continue
			}
			if first := firstValue(s.Peek(member)); first.Type != expr.Invalid && (first.Type == expr.Text) != engine.VariableOf(member.Entity).IsText {
				s.Errorf(arg.Span, "%s can't change between number and text in a running model; use another name, or reset", member.Name)
			}
		}
	}
}

func readVariable(s *compile.Statement, ref compile.Reference) expr.Value {
	isText, ok := variableType(s, ref)
	if !ok {
		return expr.Failed()
	}
	which, reads := ref.Selector(), s.StateOf(ref)
	switch {
	case isText:
		return compile.ReadingText(func() string { return engine.VariableOf(which.Get()).Text }, reads)
	case which.Fixed != nil:
		v := engine.VariableOf(which.Fixed)
		return compile.Reading(func() float64 { return v.Level.Value() }, reads)
	}
	return compile.Reading(func() float64 { return engine.VariableOf(which.Get()).Level.Value() }, reads)
}

func variableType(s *compile.Statement, ref compile.Reference) (isText, ok bool) {
	s.Spend(s.Syntax.Span, len(ref.Candidates)/16)
	for i, sym := range ref.Candidates {
		if sym.Kind != ref.Kind() || sym.Entity == nil || i > 0 && engine.VariableOf(sym.Entity).IsText != isText {
			s.Errorf(s.Syntax.Span, "%s is not the same kind of var as %s; make them alike", sym.Name, ref.First().Name)
			return false, false
		}
		isText = engine.VariableOf(sym.Entity).IsText
	}
	return isText, ref.Valid()
}

func compileSet(s *compile.Statement) {
	if len(s.Pairs) == 0 {
		s.Errorf(s.Syntax.Word.Span, "set needs a target and a value, as in: %s", s.Entry.Example)
	}
	for _, pair := range s.Pairs {
		if pair.Target == nil {
			s.Errorf(pair.Span, "write target = value here, as in: %s", s.Entry.Example)
			continue
		}
		s.Do(assignment(s, pair.Target, s.ValueOf(pair.Value)))
	}
}

// assignment compiles giving v to a target, or in an add adding it. The target's index is worked out once.
func assignment(s *compile.Statement, target lang.Expr, v expr.Value) func(*engine.Txn) {
	r, at, adds := s.Run, target.Where(), s.Entry.Is(table.Updates)
	update := func(old float64) float64 {
		if !adds {
			return v.Num()
		}
		sum := old + v.Num()
		if math.IsInf(sum, 0) {
			r.FailAt(at, "%s has grown beyond the largest number", at.Text())
		}
		return sum
	}
	member, _ := target.(*lang.Member)
	switch _, isAttribute := compile.AttributeName(target); {
	case isAttribute && adds:
		return s.Assignment(member, v, update)
	case isAttribute:
		return s.Assignment(member, v, nil)
	case member != nil && strings.EqualFold(member.Name.Name, "servers") && !s.Refer(member.Of, "facility").First().Is(table.Instance):
		return serversAssignment(s, member, v, update)
	}
	ref := settable(s, target)
	isText, ok := variableType(s, ref)
	if ok && v.Type != expr.Invalid && isText != (v.Type == expr.Text) {
		s.Errorf(at, "%s", compile.TypeMismatch(at.Text(), isText))
	}
	which := ref.Selector()
	if isText {
		return func(*engine.Txn) { which.Get().SetText(v.Str()) }
	}
	return func(*engine.Txn) {
		e := which.Get()
		e.SetNumber(update(engine.VariableOf(e).Level.Value()))
	}
}

// settable resolves a target that must be a var, with messages for the likely mistakes.
func settable(s *compile.Statement, target lang.Expr) compile.Reference {
	switch name, isBare := target.(*lang.Name); {
	case isBare && s.Scope.Lookup(name.Name) == nil && lang.Suggest(name.Name, s.Scope.Names(nil)) == "":
		s.Errorf(name.Span, "no var is named %q; declare it with: var %[1]s = 0, or write job.%[1]s for an attribute", name.Name)
	case isBare && s.Scope.Lookup(name.Name).IsParam() && !s.IsUnknown(name) && !s.NamesDeclaration(name):
		s.Errorf(name.Span, "%q is a param or an argument, which never changes; use a var or an attribute", name.Name)
	case isSchedule(s, target):
		s.Errorf(target.Where(), "%s is a schedule, which changes by itself and can't be set; use a var, or multiply it by one", target.Where().Text())
	case isState(s, target):
		s.Errorf(target.Where(), "%s can't be set; of a resource's state only a facility's servers can, and create and destroy change a storage", target.Where().Text())
	default:
		return s.ReferTo(target, "var")
	}
	return compile.Reference{}
}

func serversAssignment(s *compile.Statement, target *lang.Member, v expr.Value, update func(float64) float64) func(*engine.Txn) {
	r, ref := s.Run, s.ReferTo(target.Of, "facility")
	if v.Type == expr.Text {
		s.Errorf(target.Span, "%s", compile.TypeMismatch(target.Span.Text(), false))
	}
	markResizable(s, ref)
	which := ref.Selector()
	return func(*engine.Txn) {
		e := which.Get()
		x := update(float64(engine.FacilityOf(e).Servers()))
		servers, ok := compile.AsWhole(x, 0, maxServers)
		if !ok {
			r.FailAt(target.Span, "%s", compile.NotWhole(e.Name+".servers", x, 0, maxServers))
		}
		engine.FacilityOf(e).SetServers(servers)
	}
}
