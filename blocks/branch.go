// This file holds the blocks that choose a way: if, choose and case.

package blocks

import (
	"cmp"
	"math"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

func init() {
	compile.Block(table.Entry{
		Word: "if", Group: "branches", Order: -2, Body: model.Blocks, Else: true, Traits: table.Branches, Template: "if bernoulli(0.5) { }",
		Example: "if cpu.queue > 10 { drop }", Help: "Runs the body if the test is true, and otherwise else.",
		Args: []model.Arg{table.Required("test", model.Test, "true unless it is 0")},
	}, func(s *compile.Statement) {
		otherwise := emitTest(s)
		s.Node.Body = s.GuardedBlocks(s.Syntax.Body)
		s.EmitElse(otherwise)
	})
	compile.Block(table.Entry{
		Word: "choose", Group: "branches", Order: -2, Body: model.Parts, Traits: table.Branches | table.Exhaustive,
		Template: "choose {\n    chance 0.5 { }\n    otherwise { }\n}",
		Example:  "choose { chance 0.2 { delay 1s } otherwise { } }",
		Help:     "Takes one way at random. The chances sum to 1, or to at most 1 with otherwise.",
	}, compileChoose)
	compile.Block(table.Entry{
		Word: "case", Group: "branches", Order: -2, Body: model.Parts, Traits: table.Branches,
		Template: "case 1 {\n    when 1 { }\n    otherwise { }\n}",
		Example:  `case job.class { when "batch" { delay 1s } otherwise { } }`,
		Help:     "Takes the first way whose when lists the value, else otherwise, else none.",
		Args:     []model.Arg{table.Required("value", model.Value, "a number or a text")},
	}, compileCase)
	compile.Part(table.Entry{
		Word: "chance", Parents: []string{"choose"}, Group: "branches", Body: model.Blocks, Traits: table.Way,
		Template: "chance 0.1 { }",
		Example:  "chance 0.2 { delay 1s }", Help: "One way of a choose.",
		Args: []model.Arg{table.Required("probability", model.Number, "from 0 to 1")},
	})
	compile.Part(table.Entry{
		Word: "when", Parents: []string{"case"}, Group: "branches", Body: model.Blocks, Traits: table.Way,
		Example: "when 1, 2 { delay 1s }", Help: "One way of a case.",
		Args: []model.Arg{{Name: "values", Type: model.Value, Positional: true, Required: true, Many: true, Help: "those for which it is taken"}},
	})
	compile.Part(table.Entry{
		Word: "otherwise", Parents: []string{"choose", "case"}, Group: "branches", Body: model.Blocks,
		Traits:  table.Fallback | table.Way,
		Example: "otherwise { delay 1s }", Help: "The way taken when no other is.",
	})
}

// emitTest adds an op that goes on if the statement's test is true, and returns where it goes if not.
func emitTest(s *compile.Statement) (otherwise *engine.Op) {
	value, o := s.Number("test", 0), s.Emit()
	if law := value.Law; law != nil && math.Abs(law.Variance-law.Mean*(1-law.Mean)) > 1e-12 {
		value.Law = nil // its mean is a chance only if it is 0 or 1
	}
	test, passed, failed := value.Num, s.WayOccasion(value, false), s.WayOccasion(value, true)
	s.AddOccasions(passed, failed)
	o.Alt = s.NewPoint()
	o.Run = func(*engine.Txn) *engine.Op {
		if test() != 0 {
			passed.Count++
			return o.Next
		}
		failed.Count++
		return o.Alt
	}
	return o.Alt
}

// emitWays adds an op with an arm for each part, and a last one for otherwise. It returns the parts without that,
// and the otherwise or nil.
func emitWays(s *compile.Statement) (o *engine.Op, ways []*compile.Statement, fallback *compile.Statement) {
	o = s.Emit()
	after := s.NewPoint()
	otherwise := after
	s.Jump(after)
	for _, part := range s.Parts() {
		arm := s.NewPoint()
		s.Attach(arm)
		part.Node.Body = part.GuardedBlocks(part.Syntax.Body)
		s.Jump(after)
		switch {
		case !part.Entry.Is(table.Fallback):
			ways, o.Arms = append(ways, part), append(o.Arms, arm)
		case otherwise != after:
			s.Errorf(part.Syntax.Word.Span, "this %s has an otherwise already; remove one", s.Entry.Word)
		default:
			otherwise, fallback = arm, part
		}
	}
	o.Arms = append(o.Arms, otherwise)
	s.Attach(after)
	return o, ways, fallback
}

// lastOccasion returns that of the otherwise, or of taking no way, which comes when none of the others does.
func lastOccasion(s, fallback *compile.Statement, others expr.Value) *model.Occasion {
	o := cmp.Or(fallback, s).WayOccasion(others, true)
	o.Else = fallback == nil
	return o
}

func compileChoose(s *compile.Statement) {
	problems := s.Problems()
	o, ways, fallback := emitWays(s)
	stream, at := s.StreamFor("way"), s.Syntax.Word.Span
	chances, totals := make([]func() float64, len(ways)), make([]float64, len(ways))
	constant, together := true, 0.0
	var taken []*model.Occasion
	for i, way := range ways {
		chance := way.Number("probability", 0)
		chances[i] = way.Amount(chance, way.Where("probability"), "this chance")
		constant = constant && chance.Const && chance.Type == expr.Number && chance.Num() >= 0
		taken = append(taken, way.WayOccasion(chance, false))
		together += taken[i].Chance
	}
	others := expr.Constant(together)
	if !constant || together >= 1-random.SumTolerance {
		others = expr.Constant(1) // so the last way is not sure to come
	}
	taken = append(taken, lastOccasion(s, fallback, others))
	s.AddOccasions(taken...)
	sum := func(fail func(lang.Span, string, ...any)) {
		total := 0.0
		for i, chance := range chances {
			total += chance()
			totals[i] = total
		}
		switch {
		case total > 1+random.SumTolerance:
			fail(at, "the chances sum to %s, which is more than 1; lower them", expr.Format(total))
		case total < 1-random.SumTolerance && fallback == nil:
			fail(at, "the chances sum to %s, not 1; raise them, or add: otherwise { }", expr.Format(total))
		case total >= 1-random.SumTolerance: // the last possible way takes what rounding has left
			for i := len(totals) - 1; i >= 0 && totals[i] == total; i-- {
				totals[i] = math.Inf(1)
			}
		}
	}
	choose := func(*engine.Txn) *engine.Op {
		u, way := stream.Float64(), 0
		for way < len(totals) && u >= totals[way] {
			way++
		}
		taken[way].Count++
		return o.Arms[way]
	}
	if constant && s.Problems() == problems {
		sum(s.Errorf)
		o.Run = choose
		return
	}
	fail := s.Run.FailAt
	o.Run = func(t *engine.Txn) *engine.Op {
		sum(fail)
		return choose(t)
	}
}

func compileCase(s *compile.Statement) {
	value := s.ValueOf(s.Arg("value"))
	o, ways, fallback := emitWays(s)
	// Which values can come is not known, so no way is sure to be taken.
	taken := readable.Each(ways, func(way *compile.Statement) *model.Occasion { return way.Occasion(model.Way) })
	taken = append(taken, lastOccasion(s, fallback, expr.Constant(1)))
	s.AddOccasions(taken...)
	s.NoteFeedback(value)
	type match struct {
		expr.Value
		way int
	}
	var matches []match
	for i, way := range ways {
		for _, written := range way.All("values") {
			v := way.ValueOf(written)
			if v.Type != value.Type && v.Type != expr.Invalid && value.Type != expr.Invalid {
				s.Errorf(written.Where(), "%s", compile.TypeMismatch(s.Where("value").Text(), value.Type == expr.Text))
			}
			matches = append(matches, match{v, i})
		}
	}
	o.Run = func(*engine.Txn) *engine.Op {
		number, text := value.Num(), ""
		if value.Type == expr.Text {
			text = value.Str()
		}
		for i := range matches {
			if m := &matches[i]; m.Type == expr.Text && m.Str() == text || m.Type == expr.Number && m.Num() == number {
				taken[m.way].Count++
				return o.Arms[m.way]
			}
		}
		taken[len(ways)].Count++
		return o.Arms[len(ways)]
	}
}
