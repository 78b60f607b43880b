// This file holds the declarations of precedence graphs, and their state in a run.

package blocks

import (
	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/internal/stats"
)

func init() {
	inGraph := []string{"graph", "task"}
	repositories := func(name, help string) model.Arg {
		return model.Arg{Name: name, Type: model.Things, Choices: []string{"repository"}, Help: help}
	}
	define(entry{
		Entry: model.Entry{
			Word: "graph", Group: "graphs", Body: model.Parts, Example: "graph poller { task poll, 1s, tokens=1; arc poll, poll }",
			Help: "A precedence graph: tasks, the arcs on which tokens pass between them, and data repositories.",
			Args: []model.Arg{newName("its name; its parts are reached as poller.poll")},
		},
		create: func(s *site, th *thing) {
			g := &graph{Graph: s.run.tokenWorld().NewGraph(th)}
			th.state, th.changed = g, &g.End.Changed
		},
		open: openGraph, compile: compileGraph, properties: tokenProperties, inject: injectToken,
		retire: func(th *thing) { graphOf(th).Retire() },
		describe: func(th *thing, state *model.ThingState) {
			if graphOf(th).collects {
				describePlace(th, state)
			}
		},
	}, entry{
		Entry: model.Entry{
			Word: "task", Place: model.Part, Parents: inGraph, Group: "graphs", Body: model.Parts, Example: "task serve, 4ms, servers=1",
			Help: "Takes tokens from its input arcs, is active for a time, and puts tokens on its output arcs. A body is a graph that refines it.",
			Args: []model.Arg{
				newName("its name"),
				positional("time", model.Time, "0", "how long a firing lasts"),
				oneOf("input", "fires on a token from any arc (OR), or on one from all (AND)", "any", "all"),
				oneOf("output", "puts a token on all arcs (AND), or on one (OR); one if an arc has a chance", "all", "one"),
				option("tokens", model.Number, "0", "firings that begin at the start"),
				option("servers", model.Number, "", "how many firings may be under way; by default any number"),
				option("run", model.Name, "", "a Starlark block, as f or f(arguments), that each firing runs before its time"),
				repositories("reads", "the repositories that it may read"),
				repositories("writes", "the repositories that it may write"),
				{Name: "graph", Type: model.Thing, Choices: []string{"graph"}, Help: "refines it by a graph declared elsewhere"},
			},
		},
		create: func(s *site, th *thing) {
			w := s.run.tokenWorld()
			t := &task{Task: w.NewTask(th), inner: w.NewGraph(th)}
			th.state, th.changed = t, &t.Changed
		},
		open: openGraph, metrics: registerTask, inject: injectToken,
		retire: func(th *thing) {
			taskOf(th).Retire()
			taskOf(th).inner.Retire()
		},
		properties: map[string]func(*thing) float64{
			"active": func(th *thing) float64 { return taskOf(th).Active.Value() },
			"queue":  func(th *thing) float64 { return taskOf(th).Queue.Value() },
		},
		describe: func(th *thing, state *model.ThingState) {
			t := taskOf(th)
			state.Waiting, state.Busy, state.Capacity = t.waiting(), t.Active.Value(), t.servers.Value()
		},
	}, placeEntry(model.Entry{
		Word: "arc", Parents: []string{"graph", "task", "net"}, Example: "arc arrive, serve",
		Help: "Leads from a task to a task in a graph, and between a place and a transition in a net.",
		Args: []model.Arg{
			target("from", "where it begins; in a graph also start", "task", "place", "transition"),
			target("to", "where it leads; in a graph also end", "task", "place", "transition"),
			option("name", model.Name, "", "in a graph: its name; by default from_to"),
			option("tokens", model.Number, "0", "in a graph: its tokens at the start"),
			option("chance", model.Number, "", "in a graph: how likely it gets the token; arcs without one share the rest"),
			option("weight", model.Number, "1", "in a net: how many tokens it moves"),
			option("inhibit", model.Test, "false", "in a net: moves nothing, and disables the transition from weight tokens on"),
		},
	}), entry{
		Entry: model.Entry{
			Word: "repository", Place: model.Part, Parents: inGraph, Group: "graphs", Example: "repository requests",
			Help: "Holds the records that the interpretations of tasks write and read.",
			Args: []model.Arg{
				newName("its name"),
				oneOf("keep", "all: a read takes the oldest record; last: a write replaces the record, and a read leaves it", "all", "last"),
			},
		},
		create: func(s *site, th *thing) { th.state = s.run.tokenWorld().NewRepository(th) },
		metrics: func(r *run, th *thing) {
			r.counter(th, "reads", &repositoryOf(th).Reads)
			r.counter(th, "writes", &repositoryOf(th).Writes)
		},
		describe: func(th *thing, state *model.ThingState) { state.Value = float64(repositoryOf(th).Len()) },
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

func (t *task) waiting() int { return int(t.Queue.Value()) }

func graphOf(th *thing) *graph                    { return th.state.(*graph) }
func taskOf(th *thing) *task                      { return th.state.(*task) }
func repositoryOf(th *thing) *graphnet.Repository { return th.state.(*graphnet.Repository) }

func registerTask(r *run, th *thing) {
	t := taskOf(th)
	r.counter(th, "activations", &t.Activations)
	for _, owner := range th.owners() {
		r.registry.Rate(owner, "throughput", &t.Time)
		r.registry.Area(owner, "active_time", &t.Active)
	}
	r.series(th, "time", stats.Seconds, &t.Time)
	r.level(th, "active", &t.Active)
	r.level(th, "queue", &t.Queue)
}
