// This file holds interrupts and their blocks: raise, cancel, mask and unmask.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/internal/table"
)

func init() {
	compile.Define(table.Entry{
		Word: "interrupt", Group: "external events", Body: model.Blocks, Example: "interrupt tick, on=cpu { delay 50us }",
		Traits: table.Handler | table.Passive | table.Passable | table.Recurs, Verb: "raise",
		Help: "An external event, and the handler that it makes a unit run.",
		Args: []model.Arg{
			table.NewName("its name"),
			{Name: "on", Type: model.Thing, Required: true, Choices: []string{"activator"}, Help: "whose units handle it"},
			table.Option("priority", model.Number, "0", "only a higher one interrupts a handler"),
			table.Option("reschedule", model.Test, "false", `ends a suspended serve, as "interrupted"`),
		},
	}, compile.Meaning{
		Create: func(_ *compile.Statement, e *engine.Entity) { e.State = &engine.Interrupt{Entity: e} }, Compile: compileInterrupt,
	}, engine.Kind{
		Metrics: func(e *engine.Entity) {
			e.AddSeries("latency", stats.Seconds, &interruptOf(e).Latency)
			for _, owner := range e.Owners() {
				e.Run.Stats().CountOf(owner, "count", &interruptOf(e).Latency)
			}
		},
		Describe: func(e *engine.Entity, state *model.ThingState) { state.Waiting = interruptOf(e).Due() },
		Line:     func(e *engine.Entity) (int, bool) { return interruptOf(e).Due(), false },
	})
	entry := func(word string, traits table.Traits, help string, options ...model.Arg) table.Entry {
		return table.Entry{Word: word, Group: "external events", Example: word + " tick", Help: help, Traits: traits,
			Args: append([]model.Arg{table.Target("interrupt", "which", "interrupt")}, options...)}
	}
	compile.Block(entry("raise", 0, "Makes an interrupt's handler run.",
		table.Option("after", model.Time, "0", "how much later"),
		table.Option("unit", model.Number, "", "on which; by default an idle one, else unit 0")), compileRaise)
	compile.Block(entry("cancel", table.Instant|table.Undoes, "Withdraws all raises of an interrupt whose handlers have not begun."), compileCancel)
	compile.Block(entry("mask", table.Instant|table.Undoes, "Holds back an interrupt on this unit."), compileMask)
	compile.Block(entry("unmask", table.Undoes, "Lets an interrupt in again; a pending one runs before the next block."), compileMask)
}

func interruptOf(e *engine.Entity) *engine.Interrupt { return e.State.(*engine.Interrupt) }

func compileInterrupt(s *compile.Statement) {
	i, on := interruptOf(s.Entity), s.Fixed(s.Arg("on"), "activator")
	priority, reschedule := s.Constant("priority", 0), s.Flag("reschedule")
	a := engine.NewActivator(&engine.Entity{Run: s.Run}) // so that the body is checked even after an error
	if on != nil {
		a = engine.ActivatorOf(on.Entity)
	}
	if on != nil && i.On != a && i.Pending() {
		s.Complain("on", "%s has been raised, so it can't move to another activator now; let it run, or reset", s.Entity.Name)
	}
	begin := emitPass(s.ForUnit(a), engine.Finishing)
	s.Configure(func() { i.On, i.Handler, i.Priority, i.Reschedule = a, begin, priority, reschedule })
}

func compileRaise(s *compile.Statement) {
	r, which, after := s.Run, s.Target("interrupt").Selector(), s.Duration("after")
	unit := s.Count("unit", engine.AnyUnit, 0, compile.MaxWhole)
	s.Do(func(*engine.Txn) { interruptOf(which.Get()).Raise(r.World.After(after.Ticks()), unit()) })
}

func compileCancel(s *compile.Statement) {
	which := s.Target("interrupt").Selector()
	s.Do(func(*engine.Txn) { interruptOf(which.Get()).Cancel() })
}

// compileMask also compiles unmask.
func compileMask(s *compile.Statement) {
	which, word := s.Target("interrupt").Selector(), s.Entry.Word
	s.NeedUnit(s.Syntax.Word)
	s.Do(func(t *engine.Txn) { interruptOf(which.Get()).SetMask(t, word == "mask", word) })
}
