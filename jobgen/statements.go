// This file holds the statements of terminal users: generation, command and interact.

package jobgen

import (
	"cmp"
	"fmt"
	"slices"

	"pacss/internal/chainblocks"
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/markov"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/lang"
)

func init() {
	compile.Define(table.Entry{
		Word: "generation", Group: "workload", Order: -1, Body: model.Parts, Traits: table.Origin | table.Chain,
		Template: "generation <new>, terminals=5, think=exponential(5s) {\n    command work { delay exponential(500ms) }\n    mix work=1\n}",
		Example:  "generation staff, terminals=30, think=10s { command edit { delay 1s }; mix edit=0.9, end=0.1 }",
		Help:     "Terminal users, who hold conversations of commands drawn from a chain.",
		Args: []model.Arg{
			table.NewName("its name"),
			table.Option("terminals", model.Number, "1", "how many users"),
			table.Option("pause", model.Time, "0", "before each conversation"),
			table.Option("think", model.Time, "0", "between commands"),
			table.Option("reply", model.Time, "0", "after each interact"),
		},
	}, compile.Meaning{Create: createTerminals, Compile: compileGeneration}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"active": func(e *engine.Entity) float64 { return terminalsOf(e).active.Value() },
		},
		Metrics: func(e *engine.Entity) {
			e.AddSeries("conversation", stats.Seconds, &terminalsOf(e).conversations)
			e.AddLevel("active", &terminalsOf(e).active)
		},
		Describe: func(e *engine.Entity, state *model.ThingState) {
			state.Value, state.Capacity = terminalsOf(e).active.Value(), float64(terminalsOf(e).count)
		},
		Retire: func(e *engine.Entity) { terminalsOf(e).resize(0) },
	})
	compile.Part(table.Entry{
		Word: "command", Parents: []string{"generation"}, Group: "workload", Body: model.Blocks, Traits: table.Routine,
		Example: "command edit { delay 1s }", Help: "A step of a conversation: a message, with this name as its class, runs the body.",
		Args: []model.Arg{table.NewName("its name"), table.Option("priority", model.Number, "0", "higher goes first")},
	})
	compile.Block(table.Entry{
		Word: "interact", Group: "workload", Order: -1, Example: "interact",
		Help: "Output to the user: ends a response, waits for the reply, and starts the next. Without a user it does nothing.",
		Args: []model.Arg{table.Account},
	}, compileInteract)
}

func createTerminals(_ *compile.Statement, e *engine.Entity) {
	e.State = &terminals{entity: e, commands: map[string]*command{}}
}

// audience is what a check has seen of users, for the warning about an interact without any.
type audience struct{ present, missed bool }

func compileGeneration(s *compile.Statement) {
	errorsBefore, g, count := s.Problems(), terminalsOf(s.Entity), s.Size("terminals", 1, 0, compile.MaxPopulation)
	s.NoteEndless()
	owned.Get[audience](s.Owned).present = true
	spec := Spec{Pause: s.Duration("pause").InSeconds(), Think: s.Duration("think").InSeconds(), Uniform: s.StreamFor("chain").Float64}
	script, parts := &conversation{reply: s.ForCandidate().Duration("reply")}, s.Parts()
	chain := chainblocks.Read(parts)
	for _, part := range parts {
		if part.Entry.Word == "command" {
			compileCommand(part, g, chain, script)
		}
	}
	for _, step := range chain.MentionedSteps() {
		if name := model.Spelling(step); !slices.Contains(chain.Steps, name) {
			s.Errorf(step.Where(), "%s has no command named %q%s", s.Entity.Name, name, lang.Suggest(name, chain.Steps))
		}
	}
	spec.Chain, spec.Before = Chain(chain.Spec), chain.Before
	generation, problems := New(spec)
	chain.Report(s, problems, errorsBefore)
	script.Generation, script.chain = generation, fmt.Sprint(chain.Spec)
	s.Start(func() {
		g.script = script
		g.resize(count)
	})
}

func compileCommand(s *compile.Statement, g *terminals, chain *chainblocks.Chain, script *conversation) {
	written, ok := s.Arg("name").(*lang.Name)
	if !ok || model.Spelling(written) == markov.EndName {
		s.Complain("name", "a command needs a plain name other than end, as in: %s", s.Entry.Example)
		return
	}
	name, origin := written.Name, g.entity.Name+"["+written.Name+"]"
	cmd := cmp.Or(g.commands[name], new(command))
	chain.Claim(s, name)
	chain.Steps, script.steps = append(chain.Steps, name), append(script.steps, cmd)
	chain.AddOccasion(s, name, s.Syntax, origin+".command.count", g.entity.Name+".command.count")
	s.NoteClass(name)
	s = s.Named(origin).WithJob()
	prepare, begin := s.Setter("priority", s.Number("priority", 0), s.Syntax.Span), s.Life(s.Syntax.Body)
	s.Configure(func() {
		s.Run.AllowClass()
		cmd.begin, cmd.prepare = begin, prepare
		if g.commands[name] == nil {
			g.commands[name], cmd.class = cmd, s.Run.Class(name, origin, true, s.Syntax.Span)
			cmd.origin = engine.Origin{Name: g.entity.Name, Command: name}
			cmd.register(g.entity, name)
		}
	})
}

func (cmd *command) register(e *engine.Entity, name string) {
	registry := e.Run.Stats()
	for _, owner := range e.Owners() {
		for _, owner.Class = range []string{"", name} {
			registry.Rate(owner, "throughput", &cmd.duration)
			registry.Count(owner, "dropped", &cmd.dropped)
			stats.RegisterLoss(registry, owner, &cmd.duration, nil, &cmd.dropped)
			registry.Series(owner, "response", stats.Seconds, &cmd.response)
			registry.Series(owner, "command", stats.Seconds, &cmd.duration)
		}
	}
}

func compileInteract(s *compile.Statement) {
	r, users := s.Run, owned.Get[audience](s.Owned)
	s.AfterCheck(func() {
		if !users.present && !users.missed {
			users.missed = true
			s.Warnf(s.Syntax.Word.Span, "the model has no generation, so there is no user to interact with, and this does nothing")
		}
	})
	o := s.EmitWait()
	o.Run = func(t *engine.Txn) *engine.Op {
		u := listenerOf(t)
		if u == nil {
			return o.Next
		}
		u.endResponse(t)
		u.replying++
		r.Sleep(t, u.script.reply.Ticks())
		return nil
	}
	o.Wake = func(t *engine.Txn) *engine.Op {
		if u := listenerOf(t); u != nil {
			u.replying, u.responseSince = u.replying-1, r.Now()
			t.NoteInput()
		}
		return o.Next
	}
	o.Withdraw = func(t *engine.Txn) {
		r.Clock.Cancel(&t.Event)
		o.Wake(t)
	}
}
