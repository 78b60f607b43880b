// This file holds queues, in which passive transactions await an activator, and the enqueue block.

package blocks

import (
	"cmp"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/table"
)

func init() {
	compile.Define(table.Entry{
		Word: "queue", Group: "queues", Example: "queue ready", Traits: table.Line | table.Waitable | table.Feeds, Verb: "enqueue",
		Help: "Passive transactions that await an activator. Higher priority goes first.",
		Args: []model.Arg{
			table.ArrayName,
			table.OneOf("discipline", "orders those of equal priority; also a Starlark function that ranks a job", "fcfs", "lcfs", "random"),
			table.Option("by", model.Number, "", "the least goes first; worked out as a job joins, and job.work is its work"),
			table.Limit,
		},
	}, compile.Meaning{Create: createQueue, Compile: compileQueue}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"length": func(e *engine.Entity) float64 { return float64(engine.QueueOf(e).Outlook()) },
		},
		Metrics: func(e *engine.Entity) { e.AddLevel("length", &engine.QueueOf(e).Length) },
		Service: true, Visits: registerStays,
		Describe: func(e *engine.Entity, state *model.ThingState) { state.Waiting = engine.QueueOf(e).Len() },
		Line:     func(e *engine.Entity) (int, bool) { return engine.LineOf(engine.QueueOf(e).Queue) },
	})
	compile.Block(table.Entry{
		Word: "enqueue", Group: "queues", Else: true, Example: "enqueue ready, work=20ms", Traits: table.Requeues,
		Help: "Makes a transaction passive until an activator resumes it. In an activator, puts those it holds at the back of a queue.",
		Args: []model.Arg{
			table.Target("queue", "where", "queue"),
			table.Positional("work", model.Time, "0", "what serve will spend; an activator leaves it as it is unless this is given"),
			{Name: "prefer", Type: model.Things, Choices: []string{"activator"}, Help: "of several idle units, one of the first of these takes it"},
			table.Patience, table.Account,
		},
	}, compileEnqueue)
}

func createQueue(_ *compile.Statement, e *engine.Entity) {
	q := engine.NewQueue(e)
	e.State, e.Changed = q, &q.Changed
}

func compileQueue(s *compile.Statement) {
	q := engine.QueueOf(s.Entity)
	rules, rank := rulesOf(s, true)
	if s.Has("by") {
		if rules.Discipline != resource.FCFS {
			s.Complain("by", "by= orders the queue, so it can't have a discipline too; remove one")
		}
		rules.Discipline, rank = resource.Keyed, s.ForCandidate().Number("by", 0).Num
	}
	s.Configure(func() {
		q.Rank = rank
		q.Configure(rules)
	})
}

func compileEnqueue(s *compile.Statement) {
	r, which, work := s.Run, s.Target("queue").Selector(), s.OptionalDuration("work")
	var prefer []engine.Selector
	in, items := s.List(s.Arg("prefer"))
	for _, item := range items {
		prefer = append(prefer, in.ReferTo(item, "activator").Selector())
	}
	if s.InUnit() {
		if s.Has("patience") || s.Syntax.Else != nil {
			s.Errorf(s.Syntax.Word.Span, "an activator's enqueue never waits, so it takes no patience or else; a refused transaction runs the else of its own enqueue")
		}
		s.Emit().DefineRequeue(which, work, prefer)
		return
	}
	work = cmp.Or(work, new(engine.Duration))
	o := s.EmitWait()
	o.AwaitResume()
	o.Run = func(t *engine.Txn) *engine.Op {
		e := which.Get()
		t.Work = float64(work.Ticks())
		r.Prefer(t, prefer)
		r.Enqueue(t, e)
		return nil
	}
}
