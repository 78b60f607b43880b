// This file holds the blocks that choose a way: if, choose and case.

package blocks

import (
	"math"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/random"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "if", Place: model.Block, Group: "branches", Body: model.Blocks, Else: true,
			Example: "if cpu.queue > 10 { drop }", Help: "Runs the body if the test is true, and otherwise else.",
			Args: []model.Arg{required("test", model.Test, "true unless it is 0")},
		},
		compile: compileIf,
	}, entry{
		Entry: model.Entry{
			Word: "choose", Place: model.Block, Group: "branches", Body: model.Parts,
			Example: "choose { chance 0.2 { delay 1s } otherwise { } }",
			Help:    "Takes one way at random. The chances sum to 1, or to at most 1 with otherwise.",
		},
		compile: compileChoose,
	}, entry{
		Entry: model.Entry{
			Word: "case", Place: model.Block, Group: "branches", Body: model.Parts,
			Example: `case job.class { when "batch" { delay 1s } otherwise { } }`,
			Help:    "Takes the first way whose when lists the value, else otherwise, else none.",
			Args:    []model.Arg{required("value", model.Value, "a number or a text")},
		},
		compile: compileCase,
	}, entry{Entry: model.Entry{
		Word: "chance", Place: model.Part, Parents: []string{"choose"}, Group: "branches", Body: model.Blocks,
		Example: "chance 0.2 { delay 1s }", Help: "One way of a choose.",
		Args: []model.Arg{required("probability", model.Number, "from 0 to 1")},
	}}, entry{Entry: model.Entry{
		Word: "when", Place: model.Part, Parents: []string{"case"}, Group: "branches", Body: model.Blocks,
		Example: "when 1, 2 { delay 1s }", Help: "One way of a case.",
		Args: []model.Arg{{Name: "values", Type: model.Value, Positional: true, Required: true, Many: true, Help: "those for which it is taken"}},
	}}, entry{Entry: model.Entry{
		Word: "otherwise", Place: model.Part, Parents: []string{"choose", "case"}, Group: "branches", Body: model.Blocks,
		Example: "otherwise { delay 1s }", Help: "The way taken when no other is.",
	}})
}

// emitTest adds an op that goes on if the argument is true, and returns where it goes if not.
func (s *site) emitTest(name string) (otherwise *op) {
	test, o := s.number(name, 0).Num, s.emit()
	o.alt = s.newPoint()
	o.run = func(*txn) *op {
		if test() != 0 {
			return o.next
		}
		return o.alt
	}
	return o.alt
}

func compileIf(s *site) {
	otherwise, after := s.emitTest("test"), s.newPoint()
	s.node.Body = s.guardedBlocks(s.stmt.Body)
	s.jump(after)
	s.attach(otherwise)
	s.node.Else = s.guardedBlocks(s.stmt.Else)
	s.attach(after)
}

// emitWays adds an op with an arm for each part, and a last one for otherwise. It returns the parts without that.
func (s *site) emitWays() (o *op, ways []*site, hasOtherwise bool) {
	o = s.emit()
	after := s.newPoint()
	otherwise := after
	s.jump(after)
	for _, part := range s.parts() {
		arm := s.newPoint()
		s.attach(arm)
		part.node.Body = part.guardedBlocks(part.stmt.Body)
		s.jump(after)
		switch {
		case part.entry.Word != "otherwise":
			ways, o.arms = append(ways, part), append(o.arms, arm)
		case otherwise != after:
			s.Errorf(part.stmt.Word.Span, "this %s has an otherwise already; remove one", s.entry.Word)
		default:
			otherwise = arm
		}
	}
	o.arms = append(o.arms, otherwise)
	s.attach(after)
	return o, ways, otherwise != after
}

func compileChoose(s *site) {
	problems := len(s.problems)
	o, ways, hasOtherwise := s.emitWays()
	r, stream, at := s.run, s.streamFor("way"), s.stmt.Word.Span
	chances, totals := make([]func() float64, len(ways)), make([]float64, len(ways))
	constant := true
	for i, way := range ways {
		chance := way.number("probability", 0)
		chances[i] = way.amount(chance, way.arg("probability").Where(), "this chance")
		constant = constant && chance.Const && chance.Type == expr.Number && chance.Num() >= 0
	}
	sum := func(fail func(lang.Span, string, ...any)) {
		total := 0.0
		for i, chance := range chances {
			total += chance()
			totals[i] = total
		}
		switch {
		case total > 1+random.SumTolerance:
			fail(at, "the chances sum to %s, which is more than 1; lower them", expr.Format(total))
		case total < 1-random.SumTolerance && !hasOtherwise:
			fail(at, "the chances sum to %s, not 1; raise them, or add: otherwise { }", expr.Format(total))
		case total >= 1-random.SumTolerance: // the last possible way takes what rounding has left
			for i := len(totals) - 1; i >= 0 && totals[i] == total; i-- {
				totals[i] = math.Inf(1)
			}
		}
	}
	choose := func(*txn) *op {
		u, way := stream.Float64(), 0
		for way < len(totals) && u >= totals[way] {
			way++
		}
		return o.arms[way]
	}
	if constant && len(s.problems) == problems {
		sum(s.Errorf)
		o.run = choose
		return
	}
	fail := r.failAt
	o.run = func(t *txn) *op {
		sum(fail)
		return choose(t)
	}
}

func compileCase(s *site) {
	value := expr.Compile(s.arg("value"), s)
	o, ways, _ := s.emitWays()
	type match struct {
		expr.Value
		way int
	}
	var matches []match
	for i, way := range ways {
		for _, written := range way.all("values") {
			v := expr.Compile(written, way)
			if v.Type != value.Type && v.Type != expr.Invalid && value.Type != expr.Invalid {
				s.Errorf(written.Where(), "%s", typeMismatch(s.arg("value").Where().Text(), value.Type == expr.Text))
			}
			matches = append(matches, match{v, i})
		}
	}
	o.run = func(*txn) *op {
		number, text := value.Num(), ""
		if value.Type == expr.Text {
			text = value.Str()
		}
		for i := range matches {
			if m := &matches[i]; m.Type == expr.Text && m.Str() == text || m.Type == expr.Number && m.Num() == number {
				return o.arms[m.way]
			}
		}
		return o.arms[len(ways)]
	}
}
