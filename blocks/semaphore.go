// This file holds semaphores, wait and signal.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/table"
)

func init() {
	compile.Define(table.Entry{
		Word: "semaphore", Group: "variables", Example: "semaphore tokens, initial=10",
		Traits: table.Line | table.Gate | table.Waitable | table.Valued, Verb: "wait",
		Help: "A count of signals, and the line of those who wait for one.",
		Args: []model.Arg{
			table.ArrayName,
			table.Option("initial", model.Number, "0", "the count at the start"),
			table.OneOf("discipline", "who gets the next signal", "fcfs", "random"),
			table.Limit,
		},
	}, compile.Meaning{Create: createSemaphore, Compile: compileSemaphore}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"length": func(e *engine.Entity) float64 { return waitingIn(semaphoreOf(e).Outlook()) },
			"value":  func(e *engine.Entity) float64 { return amountIn(semaphoreOf(e).Outlook()) },
		},
		Metrics: func(e *engine.Entity) { e.AddLevel("length", &semaphoreOf(e).Line.Length) },
		Visits:  registerStays,
		Describe: func(e *engine.Entity, state *model.ThingState) {
			waiting, value := semaphoreOf(e).Outlook()
			state.Waiting, state.Value = waiting, float64(value)
		},
		Line: func(e *engine.Entity) (int, bool) { return engine.LineOf(&semaphoreOf(e).Line) },
	})
	which := table.Target("semaphore", "which", "semaphore")
	compile.Block(table.Entry{
		Word: "wait", Group: "variables", Else: true, Example: "wait tokens",
		Help: "Takes a signal from a semaphore, waiting for one if need be.",
		Args: []model.Arg{which, table.Patience, table.Account},
	}, compileWait)
	compile.Block(table.Entry{
		Word: "signal", Group: "variables", Example: "signal tokens", Traits: table.Instant,
		Help: "Adds to a semaphore's count.",
		Args: []model.Arg{which, table.Positional("count", model.Number, "1", "how many signals")},
	}, func(s *compile.Statement) {
		ref, count, o := s.Target("semaphore"), s.Count("count", 1, 0, maxServers), s.Emit()
		which := noteUse(s, ref, engine.SemaphoreUse{Op: o, Signals: true, Counted: s.Has("count")})
		o.DefineAction(func(t *engine.Txn) {
			e, signals := which.Get(), count()
			semaphoreOf(e).Signal(signals)
			t.NoteSignals(e, signals)
		})
	})
}

func semaphoreOf(e *engine.Entity) *resource.Semaphore { return e.State.(*resource.Semaphore) }

func createSemaphore(s *compile.Statement, e *engine.Entity) {
	sem := resource.NewSemaphore(&s.Run.World)
	e.State, e.Changed = sem, &sem.Line.Changed
}

func compileSemaphore(s *compile.Statement) {
	sem, initial, isNew := semaphoreOf(s.Entity), s.Size("initial", 0, 0, compile.MaxWhole), s.Run.Entity(s.Entity.Name) != s.Entity
	rules, _ := rulesOf(s, false)
	s.Configure(func() {
		sem.Line.Configure(rules)
		if isNew {
			sem.Initial = initial
			sem.Signal(initial)
		}
	})
}

// noteUse tells the search for deadlocks of a wait or a signal, and returns its semaphore.
func noteUse(s *compile.Statement, ref compile.Reference, use engine.SemaphoreUse) engine.Selector {
	use.Which, use.Reads, use.Text = ref.Selector(), ref.Reads, s.Where("semaphore").Text()
	s.Configure(func() { s.Run.NoteSemaphoreUse(&use) })
	return use.Which
}

func compileWait(s *compile.Statement) {
	r, ref := s.Run, s.Target("semaphore")
	o := s.EmitWait()
	which := noteUse(s, ref, engine.SemaphoreUse{Op: o})
	o.Withdraw = func(t *engine.Txn) {
		t.CountReneging()
		semaphoreOf(t.At).Withdraw(&t.Request)
	}
	o.Wake = func(t *engine.Txn) *engine.Op {
		if t.Refused() {
			return o.Refuse(t)
		}
		r.RecordGrant(t)
		r.ReportUsedUp(t, 1)
		t.NotePassing()
		return o.Next
	}
	o.Run = func(t *engine.Txn) *engine.Op {
		r.Ask(t, which.Get(), 1)
		if semaphoreOf(t.At).Wait(&t.Request) {
			return o.Wake(t)
		}
		return nil
	}
}
