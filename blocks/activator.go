// This file holds activators, and the blocks that only their units run: dequeue, serve and resume.

package blocks

import (
	"slices"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
)

const maxUnits = 100_000 // of an activator or a peripheral

func init() {
	compile.Define(table.Entry{
		Word: "activator", Group: "queues", Body: model.Blocks, Example: "activator cpu { dequeue ready; serve; resume }",
		Traits: table.Processor | table.Recurs, Template: "activator <new> {\n    dequeue <queue>\n    serve\n    resume\n}",
		Help: "Processing units, each of which runs the body again and again.",
		Args: []model.Arg{table.NewName("its name"), table.Option("count", model.Number, "1", "how many units")},
	}, compile.Meaning{
		Create: func(_ *compile.Statement, e *engine.Entity) { e.State = engine.NewActivator(e) }, Compile: compileActivator,
	}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"busy":  func(e *engine.Entity) float64 { return engine.ActivatorOf(e).Busy.Value() },
			"count": func(e *engine.Entity) float64 { return float64(engine.ActivatorOf(e).Count()) },
		},
		Metrics: func(e *engine.Entity) {
			e.AddRatio("utilization", &engine.ActivatorOf(e).Busy, &engine.ActivatorOf(e).All)
		},
		Describe: func(e *engine.Entity, state *model.ThingState) {
			state.Busy, state.Capacity = engine.ActivatorOf(e).Busy.Value(), engine.ActivatorOf(e).All.Value()
		},
		Retire: func(e *engine.Entity) { engine.ActivatorOf(e).Resize(0) },
	})
	compile.Block(table.Entry{
		Word: "dequeue", Group: "queues", Example: "dequeue ready", Traits: table.Waits | table.Fetches,
		Help: "Waits, then holds transactions from the first queue that has any.",
		Args: []model.Arg{
			{Name: "queues", Type: model.Thing, Positional: true, Required: true, Many: true, Choices: []string{"queue"},
				Help: "in order of preference; an array stands for all its members"},
			table.Option("batch", model.Number, "1", "the most that it takes"),
			table.Option("where", model.Test, "", "takes only those for which this is true; held.name is the one in question"),
			table.Option("weights", model.List, "", "one for each queue: draws among those that have any"),
			table.Account,
		},
	}, forUnits(compileDequeue))
	compile.Block(table.Entry{
		Word: "serve", Group: "queues", Order: 1, Example: "serve quantum=50ms", Traits: table.Serves,
		Help: `Spends the held work, a batch's in parallel, and sets outcome to "done", "expired", "interrupted" or "cancelled".`,
		Args: []model.Arg{table.Positional("quantum", model.Time, "", "the longest that it serves"), table.Account},
	}, forUnits(func(s *compile.Statement) {
		quantum, o := s.OptionalDuration("quantum"), s.Emit()
		s.BookTo(o, engine.NetAccount)
		o.DefineServe(quantum)
	}))
	compile.Block(table.Entry{
		Word: "resume", Group: "queues", Order: 1, Example: "resume",
		Help: "Lets all that the unit holds go on.",
	}, forUnits(func(s *compile.Statement) { s.Emit().DefineResume() }))
}

// forUnits refuses a block anywhere but in the body of an activator or an interrupt.
func forUnits(compileIt func(*compile.Statement)) func(*compile.Statement) {
	return func(s *compile.Statement) {
		if s.NeedUnit(s.Syntax.Word) {
			compileIt(s)
		}
	}
}

func compileActivator(s *compile.Statement) {
	a, count, ending := engine.ActivatorOf(s.Entity), s.Size("count", 1, 0, maxUnits), engine.Finishing
	s.Spend(s.Syntax.Span, 20*count)
	for _, name := range []string{engine.NetAccount, engine.OverheadAccount, engine.IdleAccount} {
		_, register := a.Account(name)
		s.Configure(register)
	}
	if s.BodyAlwaysWaits() {
		ending = engine.FinishingAfterWaiting
	}
	begin := emitPass(s.ForUnit(a), ending)
	s.Configure(func() { a.Configure(begin) })
	s.Start(func() {
		s.Run.AllowClass()
		a.Resize(count)
	})
}

// emitPass compiles the body of an activator or a handler, and returns its beginning.
func emitPass(s *compile.Statement, ending engine.Ending) *engine.Op {
	return s.Separately(func() {
		s.Node.Body = s.Blocks(s.Syntax.Body)
		end := s.NewOp()
		end.DefineEndOfPass(ending)
		s.Jump(end)
	})
}

func compileDequeue(s *compile.Statement) {
	intake := &engine.Intake{Stream: s.StreamFor("queue")}
	if s.Has("batch") {
		intake.Batch = s.Count("batch", 1, 1, compile.MaxWhole)
	}
	intake.Queues = queuesOf(s)
	known := !slices.ContainsFunc(intake.Queues, func(q engine.Selector) bool { return q.Fixed == nil && q.Pick == nil })
	if s.Has("where") {
		intake.Where = new(s.ForCandidate().Condition("where"))
	}
	in, weights := s.List(s.Arg("weights"))
	for _, weight := range weights {
		intake.Weights = append(intake.Weights, in.Amount(in.NumberOf(weight), weight.Where(), "a weight"))
	}
	if s.Has("weights") && known && len(weights) != len(intake.Queues) && !s.IsUnknown(s.Arg("weights")) {
		s.Complain("weights", "there are %s for %s; give one for each", readable.Plural(len(weights), "weight"), readable.Plural(len(intake.Queues), "queue"))
	}
	o := s.Emit()
	s.BookTo(o, engine.IdleAccount)
	o.DefineDequeue(intake)
}

// queuesOf returns those of a dequeue, where an array stands for all its members.
func queuesOf(s *compile.Statement) (queues []engine.Selector) {
	for _, written := range s.All("queues") {
		in, items := s.List(written)
		for _, item := range items {
			array, ok := in.TryRefer(item)
			if !ok || !array.IsArray() || array.Kind() != "queue" || array.Pick != nil {
				queues = append(queues, in.ReferTo(item, "queue").Selector())
				continue
			}
			s.Spend(item.Where(), len(array.First().Members))
			for _, member := range array.First().Members {
				queues = append(queues, engine.Selector{Fixed: member.Entity})
			}
		}
	}
	return queues
}
