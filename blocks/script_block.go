// This file holds Starlark blocks: starting one, letting it wait in the model's own blocks, and taking it up again.
//
// A method of ctx that may wait does not run its block on the script's coroutine. It names the block's first op and
// suspends. The executor runs that op like any other, so deadlines, interrupts and observers need know nothing of
// scripts, and the op after the block resumes the coroutine.

package blocks

import (
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"pacss/internal/model"
	"pacss/internal/script"
	"pacss/kernel"
	"pacss/lang"
)

// scriptState is what a run keeps for its scripts.
type scriptState struct {
	machines map[*network]*script.Machine // after an edit, the old one still serves the old bodies
	store    *starlark.Dict
	running  *scriptCall // whose Starlark is running
	spare    []*scriptCall
	forms    int
	wording  wording
}

// scriptSite is a statement that runs a Starlark block.
type scriptSite struct {
	*site
	op      *op // its next follows the statement, and its alt is the else
	drop    *op
	forms   map[string]*op // the first op of each
	readers map[string]func() starlark.Value
}

// scriptCall is a Starlark block that a transaction is in.
type scriptCall struct {
	site      *scriptSite
	txn       *txn
	task      *script.Task // nil once the block has ended
	outer     *scriptCall
	arguments []local // of the method that it last called
	next      *op     // that method's block
	refused   bool
	waits     int // at the instant since
	since     kernel.Time
}

// machine returns the Machine for the scripts of this builder's network.
func (b *builder) machine() *script.Machine {
	r, n := b.run, b.net
	if r.scripts == nil {
		r.scripts = &scriptState{machines: map[*network]*script.Machine{}, store: new(starlark.Dict)}
	}
	m := r.scripts.machines[n]
	if m == nil {
		m = n.loaded.NewMachine(script.Host{Attributes: b.contextAttributes(), Stream: r.stream, Print: r.options.Print, Store: r.scripts.store})
		r.scripts.machines[n], r.closers = m, append(r.closers, m.Close)
	}
	return m
}

func scriptEntry(f *script.Function) *entry {
	e := &entry{
		Entry:   model.Entry{Word: f.Name, Place: model.Block, Else: true, Example: f.Name, Args: []model.Arg{assignments("arguments", "")}},
		compile: func(s *site) { compileScriptBlock(s, f) },
	}
	if !f.Has("account") {
		e.Args = append(e.Args, accountArg)
	}
	return e
}

func compileScriptBlock(s *site, f *script.Function) {
	positional, names, named := s.scriptArguments(f)
	block, err := s.machine().Site(f, s.place())
	if problems, ok := err.(lang.Diagnostics); ok {
		for _, problem := range problems {
			s.Errorf(problem.Span, "%s", problem.Message)
		}
	}
	s.foreseeScript(f)

	r, o := s.run, s.emit()
	where := &scriptSite{site: s, op: o, forms: map[string]*op{}, readers: map[string]func() starlark.Value{}}
	where.drop = s.separately(s.emitDrop)
	state, keywords := r.scripts, make([]starlark.Tuple, len(named))
	for i, name := range names {
		keywords[i] = starlark.Tuple{starlark.String(name), nil}
	}
	var values starlark.Tuple
	o.run = func(t *txn) *op {
		r.spin()
		r.spins += scriptSpins
		values = evaluate(values[:0], positional)
		for i := range named {
			keywords[i][1] = named[i].value()
		}
		c := state.newCall(where, t)
		task, result, err := block.Start(c, values, keywords)
		if state.running = nil; task == nil {
			state.spare = append(state.spare, c)
			return where.after(result, err)
		}
		r.push(t, leaveScript)
		c.task, c.outer, t.more.script = task, t.more.script, c
		return c.next
	}
	o.alt = s.newPoint()
	s.emitElse(o.alt)
}

// scriptArguments compiles the statement's arguments, and checks them against the function's parameters.
func (s *site) scriptArguments(f *script.Function) (positional []passed, names []string, named []passed) {
	for _, pair := range s.pairs {
		if pair.Target == nil {
			positional = append(positional, s.pass(pair.Value))
		} else if name := s.pairName(pair); name != nil {
			names, named = append(names, name.Name), append(named, s.pass(pair.Value))
		}
	}
	if err := f.Accepts(len(positional), names); err != nil {
		s.Errorf(s.stmt.Word.Span, "%v", err)
	}
	return positional, names, named
}

// foreseeScript does now what must not wait until the script calls a method.
func (s *site) foreseeScript(f *script.Function) {
	if r, mention := s.run, s.net.scriptsMention; mention("create", "destroy", "call") || mention("servers") && mention("set", "add") {
		s.configure(func() { r.scripted = true })
	}
	if _, sets := s.net.loaded.Assigned["class"]; sets {
		s.classes[""] = true
	}
	// Its meters get their metrics even if nobody comes to feed them.
	for _, word := range []string{"tally", "probe"} {
		for _, name := range f.Names[word] {
			meter := *s
			meter.entry, meter.args = table[word], []argument{{"name", &lang.Text{Span: s.stmt.Word.Span, Value: name}}}
			s.quietly(func() { meter.meter() })
		}
	}
}

func (state *scriptState) newCall(where *scriptSite, t *txn) *scriptCall {
	var c *scriptCall
	if n := len(state.spare); n > 0 {
		c, state.spare = state.spare[n-1], state.spare[:n-1]
	} else {
		c = new(scriptCall)
	}
	c.site, c.txn, c.task, c.waits, state.running = where, t, nil, 0, c
	return c
}

// after returns where a block that has ended leads.
func (where *scriptSite) after(result starlark.Value, err error) *op {
	if err != nil {
		where.run.failAt(where.op.span(), "%v", err)
	}
	if result == starlark.False {
		return where.op.alt
	}
	return where.op.next
}

// wait hands a block's ops to the executor, and returns once they are done: true, or false if they were refused.
func (c *scriptCall) wait(task *script.Task, first *op) (starlark.Value, error) {
	r := c.site.run
	if now := r.clock.Now(); now != c.since {
		c.since, c.waits = now, 0
	}
	if c.waits++; c.waits > maxScriptWaits {
		r.fail("the clock has stood still while the script waited more than %d times; give its loop a delay above 0", maxScriptWaits)
	}
	c.next = first
	if err := task.Suspend(); err != nil {
		return nil, err
	}
	if c.refused && task.ResultIgnored() {
		return c.wait(task, c.site.drop) // like a statement without else
	}
	return starlark.Bool(!c.refused), nil
}

// emitResume ends the ops of a method of ctx.
func (where *scriptSite) emitResume(s *site, refused bool) {
	r, o := s.run, s.newOp()
	o.node = where.node
	o.run = func(t *txn) *op {
		c := t.more.script
		c.refused, r.scripts.running = refused, c
		result, err := c.task.Resume()
		if r.scripts.running = nil; result == nil && err == nil {
			return c.next
		}
		c.task = nil
		r.unwind(t, len(t.more.frames)-1, true)
		return where.after(result, err)
	}
	s.jump(o)
}

func leaveScript(t *txn, _ *frame, _ bool) {
	c := t.more.script
	if c.task != nil {
		c.task.Cancel()
	}
	state := c.site.run.scripts
	t.more.script, state.spare = c.outer, append(state.spare, c)
}

// withBacktrace parts a message from its backtrace. One without gets that of the script that is running or waiting.
func (r *run) withBacktrace(message string) (headline, backtrace string) {
	if r.scripts == nil {
		return message, ""
	}
	headline, _, _ = strings.Cut(message, "\n")
	backtrace = message[len(headline):]
	calls := []*scriptCall{r.scripts.running}
	if t := r.current; t != nil && t.more != nil {
		for c := t.more.script; c != nil && len(calls) <= mostNamed; c = c.outer {
			calls = append(calls, c)
		}
	}
	for _, c := range slices.Compact(calls) {
		if c != nil && c.task != nil {
			backtrace += c.task.Backtrace()
		}
	}
	return headline, calledFromModel(backtrace)
}

// calledFromModel leads from a backtrace, if the text has one, to the model's line that is printed after it.
func calledFromModel(text string) string {
	if !strings.Contains(text, "\n") {
		return text
	}
	return text + "\n  called from the model:"
}
