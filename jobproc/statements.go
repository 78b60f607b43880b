// This file holds the declarations of job processes: process and svc.

package jobproc

import (
	"slices"

	"pacss/internal/chainblocks"
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/internal/table"
)

func init() {
	compile.Define(table.Entry{
		Word: "svc", Group: "workload", Body: model.Blocks, Example: "svc read { io disk }",
		Traits: table.Routine | table.Passive | table.Impartial,
		Help:   "A supervisor call of a process, which sends a message through the body.",
		Args:   []model.Arg{table.NewName("its name"), table.Option("wait", model.Test, "true", "whether the process waits for the message's end")},
	}, compile.Meaning{
		Create: func(_ *compile.Statement, e *engine.Entity) { e.State = &svc{entity: e} }, Compile: compileSVC,
	}, engine.Kind{Visits: func(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
		registry.Series(o, "response", stats.Seconds, &c.Response)
		registry.Count(o, "dropped", &c.Refused)
		stats.RegisterLoss(registry, o, &c.Response, nil, &c.Refused)
	}})
	compile.Define(table.Entry{
		Word: "process", Group: "workload", Body: model.Parts, Example: "process editing, interval=4ms { mix read=0.9, end=0.1 }",
		Traits: table.Chain | table.Passive | table.Passable, Verb: "execute",
		Template: "process <new>, interval=exponential(10ms), svcs=5 {\n    mix <svc>=1\n}",
		Help:     "A job process: pairs of net time on a processor and an SVC, drawn from a chain.",
		Args: []model.Arg{
			table.NewName("its name"),
			table.Option("interval", model.Time, "0", "the net time before each SVC"),
			table.Option("svcs", model.Number, "", "ends it on the return of so many SVCs"),
			table.Option("time", model.Time, "", "ends it after so much net time"),
		},
	}, compile.Meaning{
		Create: func(s *compile.Statement, e *engine.Entity) { e.State = &declared{run: s.Run} }, Compile: compileProcess,
	}, engine.Kind{Metrics: func(e *engine.Entity) {
		p := e.State.(*declared)
		e.AddSeries("elapsed", stats.Seconds, &p.elapsed)
		e.AddSeries("net", stats.Seconds, &p.net)
		e.AddSeries("svcs", stats.Plain, &p.svcs)
	}})
}

// svc is the state of an svc's entity, and the starter of its messages.
type svc struct {
	entity *engine.Entity
	begin  *engine.Op
	waits  bool
}

func compileSVC(s *compile.Statement) {
	call, waits, begin := s.Entity.State.(*svc), s.Flag("wait"), s.Life(s.Syntax.Body)
	s.Configure(func() { call.begin, call.waits = begin, waits })
}

func (call *svc) Ended(t *engine.Txn, how model.StepKind) {
	switch e := call.entity; how {
	case model.Completed:
		e.Cell(t).Response.Add(e.Run.Since(t.Began()))
	case model.Dropped:
		e.Cell(t).Refused.N++
	}
}

// declared is the state of a process's entity.
type declared struct {
	run                *engine.Run
	program            *program
	elapsed, net, svcs stats.Series
	spare              engine.Spares[execution]
}

// program is a process as compiled. One that is under way keeps its own when the model is edited.
type program struct {
	*Process
	calls []*svc // by step
}

func compileProcess(s *compile.Statement) {
	s = s.WithJob()
	errorsBefore := s.Problems()
	spec := Spec{Interval: s.Duration("interval").InSeconds(), Uniform: s.StreamFor("chain").Float64, Tick: s.Net.Tick()}
	if s.Has("svcs") {
		spec.SVCs = s.Amount(s.Number("svcs", 0), s.Where("svcs"), "the number of SVCs")
	}
	if s.Has("time") {
		spec.Time = s.Duration("time").InSeconds()
	}
	var calls []*svc
	chain := chainblocks.Read(s.Parts())
	for _, step := range chain.MentionedSteps() {
		if sym, name := s.Fixed(step, "svc"), model.Spelling(step); sym != nil && !slices.Contains(chain.Steps, name) {
			chain.Steps, calls = append(chain.Steps, name), append(calls, sym.Entity.State.(*svc))
			chain.AddOccasion(s, name, sym.Syntax, sym.Name+".response.count", s.Entity.Name+".net.count")
		}
	}
	spec.Chain, spec.Before = Chain(chain.Spec), chain.Before
	process, problems := New(spec)
	chain.Report(s, problems, errorsBefore)
	s.Configure(func() { s.Entity.State.(*declared).program = &program{process, calls} })
}
