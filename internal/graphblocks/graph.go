// This file holds the declarations of precedence graphs, and their state in a run.

package graphblocks

import (
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/internal/table"
)

func init() {
	inGraph := []string{"graph", "task"}
	repositories := func(name, help string) model.Arg {
		return model.Arg{Name: name, Type: model.Things, Choices: []string{"repository"}, Help: help}
	}
	compile.Define(table.Entry{
		Word: "graph", Group: "graphs", Body: model.Parts, Example: "graph poller { task poll, 1s, tokens=1; arc poll, poll }",
		Traits: table.Graph | table.Injectable, Verb: "put",
		Help: "A precedence graph: tasks, the arcs on which tokens pass between them, and data repositories.",
		Args: []model.Arg{table.NewName("its name; its parts are reached as poller.poll")},
	}, compile.Meaning{Create: createGraph, Open: openGraph, Compile: compileGraph}, engine.Kind{
		Properties: tokenProperties, Inject: injectToken, Stalled: deadMarking,
		Retire: func(e *engine.Entity) { graphOf(e).Retire() },
		Describe: func(e *engine.Entity, state *model.ThingState) {
			if graphOf(e).collects {
				describePlace(e, state)
			}
		},
	})
	compile.Define(table.Entry{
		Word: "task", Place: model.Part, Parents: inGraph, Group: "graphs", Body: model.Parts, Example: "task serve, 4ms, servers=1",
		Traits: table.Fires | table.Histogram | table.Injectable, Verb: "put", Template: "task <new>, exponential(500ms)",
		Help: "Takes tokens from its input arcs, is active for a time, and puts tokens on its output arcs. A body is a graph that refines it.",
		Args: []model.Arg{
			table.NewName("its name"),
			table.Positional("time", model.Time, "0", "how long a firing lasts"),
			table.OneOf("input", "fires on a token from any arc (OR), or on one from all (AND)", "any", "all"),
			table.OneOf("output", "puts a token on all arcs (AND), or on one (OR); one if an arc has a chance", "all", "one"),
			table.Option("tokens", model.Number, "0", "firings that begin at the start"),
			table.Option("servers", model.Number, "", "how many firings may be under way; by default any number"),
			table.Option("run", model.Name, "", "a Starlark block, as f or f(arguments), that each firing runs before its time"),
			repositories("reads", "the repositories that it may read"),
			repositories("writes", "the repositories that it may write"),
			{Name: "graph", Type: model.Thing, Choices: []string{"graph"}, Help: "refines it by a graph declared elsewhere"},
		},
	}, compile.Meaning{Create: createTask, Open: openGraph}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"active": func(e *engine.Entity) float64 { return taskOf(e).Active.Value() },
			"queue":  func(e *engine.Entity) float64 { return taskOf(e).Queue.Value() },
		},
		Metrics: registerTask, Inject: injectToken, Trace: traceFirings, Purpose: purposeOf,
		Retire: func(e *engine.Entity) {
			taskOf(e).Retire()
			taskOf(e).inner.Retire()
		},
		Describe: func(e *engine.Entity, state *model.ThingState) {
			t := taskOf(e)
			state.Waiting, state.Busy, state.Capacity = int(t.Queue.Value()), t.Active.Value(), t.servers.Value()
		},
		Line: func(e *engine.Entity) (int, bool) { return int(taskOf(e).Queue.Value()), false },
	})
	definePlace(table.Entry{
		Word: "arc", Parents: []string{"graph", "task", "net"}, Example: "arc arrive, serve", Traits: table.Store | table.Injectable,
		Template: "arc <task|place>, <task|transition>",
		Help:     "Leads from a task to a task in a graph, and between a place and a transition in a net.",
		Args: []model.Arg{
			table.Target("from", "where it begins; in a graph also start", "task", "place", "transition"),
			table.Target("to", "where it leads; in a graph also end", "task", "place", "transition"),
			table.Option("name", model.Name, "", "in a graph: its name; by default from_to"),
			table.Option("tokens", model.Number, "0", "in a graph: its tokens at the start"),
			table.Option("chance", model.Number, "", "in a graph: how likely it gets the token; arcs without one share the rest"),
			table.Option("weight", model.Number, "1", "in a net: how many tokens it moves"),
			table.Option("inhibit", model.Test, "false", "in a net: moves nothing, and disables the transition from weight tokens on"),
		},
	}, nil) // its tokens are its task's line
	compile.Define(table.Entry{
		Word: "repository", Place: model.Part, Parents: inGraph, Group: "graphs", Example: "repository requests",
		Traits: table.Store | table.Valued,
		Help:   "Holds the records that the interpretations of tasks write and read.",
		Args: []model.Arg{
			table.NewName("its name"),
			table.OneOf("keep", "all: a read takes the oldest record; last: a write replaces the record, and a read leaves it", "all", "last"),
		},
	}, compile.Meaning{
		Create: func(s *compile.Statement, e *engine.Entity) { e.State = worldOf(s.Run).NewRepository(e) },
	}, engine.Kind{
		Metrics: func(e *engine.Entity) {
			e.AddCount("reads", &repositoryOf(e).Reads)
			e.AddCount("writes", &repositoryOf(e).Writes)
		},
		Describe: func(e *engine.Entity, state *model.ThingState) { state.Value = float64(repositoryOf(e).Len()) },
	})
}

type graph struct {
	*graphnet.Graph
	enterable bool // an arc leaves its start
	collects  bool // tokens stay at its end, so that has metrics
}

type task struct {
	*graphnet.Task
	inner   *graphnet.Graph // its body
	servers stats.Level     // 0 for any number
	limited bool            // it has had servers, so it has a utilization
}

func graphOf(e *engine.Entity) *graph                    { return e.State.(*graph) }
func taskOf(e *engine.Entity) *task                      { return e.State.(*task) }
func repositoryOf(e *engine.Entity) *graphnet.Repository { return e.State.(*graphnet.Repository) }

func createGraph(s *compile.Statement, e *engine.Entity) {
	g := &graph{Graph: worldOf(s.Run).NewGraph(e)}
	e.State, e.Changed = g, &g.End.Changed
}

func createTask(s *compile.Statement, e *engine.Entity) {
	t := &task{Task: worldOf(s.Run).NewTask(e), inner: worldOf(s.Run).NewGraph(e)}
	e.State, e.Changed = t, &t.Changed
}

func registerTask(e *engine.Entity) {
	t := taskOf(e)
	e.AddCount("activations", &t.Activations)
	for _, owner := range e.Owners() {
		e.Run.Stats().Rate(owner, "throughput", &t.Time)
		e.Run.Stats().Area(owner, "active_time", &t.Active)
	}
	e.AddSeries("time", stats.Seconds, &t.Time)
	e.AddLevel("active", &t.Active)
	e.AddLevel("queue", &t.Queue)
}
