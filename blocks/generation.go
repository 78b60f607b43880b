// This file holds job generations: terminal users, their commands, and interact.

package blocks

import (
	"fmt"
	"slices"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/jobgen"
	"pacss/kernel"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "generation", Group: "workload", Body: model.Parts,
			Example: "generation staff, terminals=30, think=10s { command edit { delay 1s }; mix edit=0.9, end=0.1 }",
			Help:    "Terminal users, who hold conversations of commands drawn from a chain.",
			Args: []model.Arg{
				newName("its name"),
				option("terminals", model.Number, "1", "how many users"),
				option("pause", model.Time, "0", "before each conversation"),
				option("think", model.Time, "0", "between commands"),
				option("reply", model.Time, "0", "after each interact"),
			},
		},
		compile: compileGeneration,
		create:  func(_ *site, th *thing) { th.state = &generation{thing: th, commands: map[string]*command{}} },
		metrics: func(r *run, th *thing) {
			r.series(th, "conversation", stats.Seconds, &generationOf(th).conversations)
			r.level(th, "active", &generationOf(th).active)
		},
		properties: map[string]func(*thing) float64{
			"active": func(th *thing) float64 { return generationOf(th).active.Value() },
		},
		describe: func(th *thing, state *model.ThingState) {
			g := generationOf(th)
			state.Value, state.Capacity = g.active.Value(), float64(g.terminals)
		},
		retire: func(th *thing) { generationOf(th).resize(0) },
	}, entry{Entry: model.Entry{
		Word: "command", Place: model.Part, Parents: []string{"generation"}, Group: "workload", Body: model.Blocks,
		Example: "command edit { delay 1s }", Help: "A step of a conversation: a message, with this name as its class, runs the body.",
		Args: []model.Arg{newName("its name"), option("priority", model.Number, "0", "higher goes first")},
	}}, entry{
		Entry: model.Entry{
			Word: "interact", Place: model.Block, Group: "workload", Example: "interact",
			Help: "Output to the user: ends a response, waits for the reply, and starts the next. Without a user it does nothing.",
			Args: []model.Arg{accountArg},
		},
		compile: compileInteract,
	})
}

type generation struct {
	thing         *thing
	script        *conversation
	terminals     int
	users         []*user
	commands      map[string]*command
	conversations stats.Series
	active        stats.Level
	issued        int
}

// conversation is a generation as compiled. A user takes up an edited one with the next command.
type conversation struct {
	*jobgen.Generation
	steps []*command
	reply *duration
	chain string // tells whether an edit has changed it
}

type command struct {
	tag                *tag
	begin              *op
	prepare            func(*txn)
	response, duration stats.Series
	dropped            stats.Count
}

type user struct {
	event      kernel.Event
	generation *generation
	index      int
	script     *conversation
	cursor     jobgen.Cursor
	command    *command
	serial     int64 // of the command under way, or 0
	opens      bool  // the next command opens a conversation
	replying   int   // interacts under way
	gone       bool

	conversationSince, commandSince, responseSince kernel.Time
}

func generationOf(th *thing) *generation { return th.state.(*generation) }

func compileGeneration(s *site) {
	errors, g, terminals := len(s.problems), generationOf(s.thing), s.size("terminals", 1, 0, maxPopulation)
	s.endless, s.hasUsers = true, true
	spec := jobgen.Spec{Pause: s.duration("pause").inSeconds(), Think: s.duration("think").inSeconds(), Uniform: s.streamFor("chain").Float64}
	replier := *s
	replier.candidate = true
	script, parts := &conversation{reply: replier.duration("reply")}, s.parts()
	c := readChain(parts)
	for _, part := range parts {
		if part.entry.Word == "command" {
			part.compileCommand(g, c, script)
		}
	}
	for _, step := range c.steps() {
		if name := stateName(step); !slices.Contains(c.Steps, name) {
			s.Errorf(step.Where(), "%s has no command named %q%s", g.thing.name, name, lang.Suggest(name, c.Steps))
		}
	}
	spec.Chain, spec.Before, script.chain = c.Chain, c.before, fmt.Sprint(c.Chain)
	var problems []jobgen.Problem
	script.Generation, problems = jobgen.New(spec)
	c.report(s, problems, errors)
	s.start(func() {
		g.script = script
		g.resize(terminals)
	})
}

func (s *site) compileCommand(g *generation, c *chain, script *conversation) {
	written, ok := s.arg("name").(*lang.Name)
	if !ok || stateName(written) == "end" {
		s.Errorf(s.arg("name").Where(), "a command needs a plain name other than end, as in: %s", s.entry.Example)
		return
	}
	r, name := s.run, written.Name
	c.claim(s, name)
	cmd, known := g.commands[name]
	if !known {
		cmd = new(command)
	}
	c.Steps, script.steps, s.classes[name] = append(c.Steps, name), append(script.steps, cmd), true
	// Streams go by the command's name, so that editing one command leaves the others' numbers alone.
	s.routine = &routine{place: g.thing.name + "[" + name + "]"}
	s.node.Name, s.actor, s.ordinal = s.routine.place, true, 0
	prepare, begin := s.attributeSetter("priority", s.number("priority", 0), s.stmt.Span), s.life(s.stmt.Body)
	s.configure(func() {
		r.declaredClasses++
		cmd.begin, cmd.prepare = begin, prepare
		if !known {
			g.commands[name], cmd.tag = cmd, r.tagFor(tagKey{class: name, origin: s.node.Name, onPath: true}, s.stmt.Span)
			cmd.register(r.registry, g.thing, name)
		}
	})
}

func (cmd *command) register(registry *stats.Registry, th *thing, name string) {
	for _, owner := range th.owners() {
		for _, owner.Class = range []string{"", name} {
			registry.Rate(owner, "throughput", &cmd.duration)
			registry.Count(owner, "dropped", &cmd.dropped)
			registry.Series(owner, "response", stats.Seconds, &cmd.response)
			registry.Series(owner, "command", stats.Seconds, &cmd.duration)
		}
	}
}

// resize adds users, or removes them: at once if they are not in a command, and otherwise when it ends.
func (g *generation) resize(terminals int) {
	r := g.thing.run
	g.terminals = terminals
	for len(g.users) < terminals {
		u := &user{generation: g, index: len(g.users), gone: true}
		u.event.Handler, g.users = u, append(g.users, u)
		r.charge(userBytes, nil)
	}
	for _, u := range g.users {
		switch {
		case u.index < terminals && u.gone:
			u.gone, u.cursor = false, jobgen.Cursor{}
			u.think()
		case u.index >= terminals && u.serial == 0:
			u.gone = true
			r.clock.Cancel(&u.event)
		}
	}
}

const userBytes = 176

func (u *user) think() {
	r, latest := u.generation.thing.run, u.generation.script
	if u.script != latest && u.script != nil && u.script.chain != latest.chain {
		u.cursor = jobgen.Cursor{} // an edit has changed the chain, so a new conversation begins
	}
	u.script = latest
	seconds, step, first := u.script.Next(&u.cursor)
	u.command, u.opens = u.script.steps[step], first
	r.clock.Schedule(&u.event, r.world.After(r.ticks(seconds, u.generation.thing.span)))
}

// Fire is the input of a command.
func (u *user) Fire() {
	g := u.generation
	r := g.thing.run
	now := r.clock.Now()
	if r.live == 0 && r.options.Regenerate != nil {
		r.options.Regenerate()
	}
	if u.opens {
		u.conversationSince = now
	}
	u.serial, u.commandSince, u.responseSince, u.replying = r.nextSerial(), now, now, 0
	g.issued++
	g.changeActive(1)
	t := r.newTxn(u.command.begin, u.command.tag)
	x := r.extras(t)
	t.number, x.user, x.command, x.finish = float64(g.issued), u, u.serial, finishCommand
	r.current = t
	u.command.prepare(t)
	r.announce(t, nil)
	t.Fire()
}

func (g *generation) changeActive(by float64) {
	g.thing.run.add(&g.active, by)
	g.thing.run.clock.Notify(g.thing.changed)
}

func finishCommand(t *txn, completed bool) {
	u := t.more.user
	g := u.generation
	r := g.thing.run
	now := r.clock.Now()
	if completed {
		u.endResponse()
		u.command.duration.Add(r.seconds(now - u.commandSince))
	} else {
		u.command.dropped.N++
	}
	u.serial = 0
	g.changeActive(-1)
	if u.script.Ends(&u.cursor) {
		g.conversations.Add(r.seconds(now - u.conversationSince))
	}
	if u.gone = u.index >= g.terminals; !u.gone {
		u.think()
	}
}

func (u *user) endResponse() {
	if r := u.generation.thing.run; u.replying == 0 {
		u.command.response.Add(r.seconds(r.clock.Now() - u.responseSince))
	}
}

// listener returns the user whose present command t belongs to, or nil.
func (t *txn) listener() *user {
	if x := t.more; x != nil && x.user != nil && x.user.serial == x.command {
		return x.user
	}
	return nil
}

func compileInteract(s *site) {
	r := s.run
	s.interacts = append(s.interacts, s.stmt.Word.Span)
	replied := func(t *txn) {
		if u := t.listener(); u != nil {
			u.replying, u.responseSince = u.replying-1, r.clock.Now()
		}
	}
	s.emitWait(func(o *op) {
		o.run = func(t *txn) *op {
			u := t.listener()
			if u == nil {
				return o.next
			}
			u.endResponse()
			u.replying++
			r.sleep(t, u.script.reply.ticks())
			return nil
		}
		o.wake = func(t *txn) *op {
			replied(t)
			return o.next
		}
		o.withdraw = func(t *txn) {
			r.clock.Cancel(&t.Event)
			replied(t)
		}
	})
}
