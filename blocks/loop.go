// This file holds loops and jumps.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/table"
)

func init() {
	compile.Block(table.Entry{
		Word: "repeat", Group: "branches", Body: model.Blocks, Traits: table.Loops,
		Example: "repeat 3 { delay 1s }", Help: "Runs the body so many times.",
		Args: []model.Arg{table.Required("times", model.Number, "a whole number, worked out once")},
	}, compileRepeat)
	compile.Block(table.Entry{
		Word: "while", Group: "branches", Body: model.Blocks, Traits: table.Loops | table.Recurs, Template: "while bernoulli(0.5) { }",
		Example: "while cpu.queue > 0 { delay 1s }", Help: "Runs the body for as long as the test is true.",
		Args: []model.Arg{table.Required("test", model.Test, "made before each pass")},
	}, func(s *compile.Statement) {
		top := s.NewPoint()
		s.Attach(top)
		s.EmitLoopBody(top, emitTest(s), 0)
	})
	compile.Block(table.Entry{
		Word: "loop", Group: "branches", Body: model.Blocks, Traits: table.Loops | table.Endless | table.Recurs,
		Template: "loop {\n    delay exponential(500ms)\n}",
		Example:  "loop { delay 1s }", Help: "Runs the body until break or goto leaves it.",
	}, func(s *compile.Statement) { s.EmitLoopBody(s.Emit().DefineEmpty(), s.NewPoint(), 0) })
	compile.Block(table.Entry{
		Word: "break", Group: "branches", Example: "break", Help: "Leaves the innermost loop.", Traits: table.Breaks,
	}, (*compile.Statement).EmitBreak)
	compile.Block(table.Entry{
		Word: "goto", Group: "branches", Example: "goto again", Traits: table.Jumps | table.Recurs,
		Help: "Goes on at a label in this body or in one around it.",
		Args: []model.Arg{table.Required("label", model.Name, "written before a block, as in again: delay 1s")},
	}, func(s *compile.Statement) { s.EmitJump("label") })
}

// compileRepeat keeps the passes that are left in a frame.
func compileRepeat(s *compile.Statement) {
	r, times := s.Run, s.Count("times", 0, 0, compile.MaxWhole)
	s.Do(func(t *engine.Txn) {
		n := times()
		r.Push(t, nil).N = int64(n)
	})
	top := s.Emit()
	top.Alt = s.NewPoint()
	top.Run = func(t *engine.Txn) *engine.Op {
		f := t.Frame()
		if f.N == 0 {
			r.Pop(t, 1)
			return top.Alt
		}
		f.N--
		return top.Next
	}
	s.EmitLoopBody(top, top.Alt, 1)
}
