// This file holds Starlark blocks: starting one, letting it wait in the model's own blocks, and taking it up again.
//
// A method of ctx that may wait does not run its block on the script's coroutine. It names the block's first op and
// suspends. The engine runs that op like any other, so deadlines, interrupts and observers need know nothing of
// scripts, and the op after the block resumes the coroutine.

package scriptblocks

import (
	"errors"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/script"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

const (
	maxWaits       = 1_000_000 // of one Starlark block, while the clock stands
	passesPerBlock = 10        // the passes of a loop that a Starlark block counts for, being slower
)

// host is what a run keeps for its scripts.
type host struct {
	run      *engine.Run
	machines map[*compile.Network]*script.Machine // after an edit, the old one still serves the old bodies
	store    starlark.Dict
	running  *call // whose Starlark is running
	spare    engine.Spares[call]
	forms    int
	wording  wording
}

// site is a statement that runs a Starlark block.
type site struct {
	*compile.Statement
	host    *host
	op      *engine.Op // its Next follows the statement, and its Alt is the else
	drop    *engine.Op
	forms   map[string]*engine.Op // the first op of each
	readers map[string]func() starlark.Value
}

// call is a Starlark block that a transaction is in. While it waits, it is the Data of a frame.
type call struct {
	site      *site
	txn       *engine.Txn
	task      *script.Task   // nil once the block has ended
	arguments []engine.Local // of the method that it last called
	next      *engine.Op     // that method's block
	refused   bool
	waits     int // at the instant since
	since     kernel.Time
}

// machineFor returns the run's Machine for the scripts of the network that is being built.
func machineFor(b *compile.Builder) (*script.Machine, *host) {
	r, n, h := b.Run, b.Net, owned.Get[host](&b.Run.Owned)
	if h.run == nil {
		h.run, h.machines, r.Explain = r, map[*compile.Network]*script.Machine{}, h.explain
	}
	if h.machines[n] == nil {
		h.machines[n] = scriptsOf(n).NewMachine(script.Host{Attributes: h.context(n), Stream: r.Stream, Print: r.Options.Print, Store: &h.store})
		r.OnClose(h.machines[n].Close)
	}
	return h.machines[n], h
}

func blockOf(f *script.Function) *compile.Definition {
	entry := &table.Entry{Word: f.Name, Place: model.Block, Else: true, Example: f.Name, Args: []model.Arg{table.Pairs("arguments", "")}}
	if !f.Has(table.Account.Name) {
		entry.Args = append(entry.Args, table.Account)
	}
	return compile.Unlisted(entry, func(s *compile.Statement) { compileBlock(s, f) })
}

func compileBlock(s *compile.Statement, f *script.Function) {
	positional, named, keywords := blockArguments(s, f)
	machine, h := machineFor(s.Builder)
	block, err := machine.Site(f, s.Place())
	problems, _ := errors.AsType[lang.Diagnostics](err)
	for _, problem := range problems {
		s.Errorf(problem.Span, "%s", problem.Message)
	}
	foresee(s, f)

	r, o := s.Run, s.Emit()
	where := &site{Statement: s, host: h, op: o, forms: map[string]*engine.Op{}, readers: map[string]func() starlark.Value{}}
	where.drop = s.Separately(func() { s.EmitEnd(model.Dropped) })
	var values starlark.Tuple
	o.Run = func(t *engine.Txn) *engine.Op {
		r.CountPasses(passesPerBlock)
		values = evaluate(values[:0], positional)
		for i := range named {
			keywords[i][1] = named[i].value()
		}
		c := h.spare.Take(r)
		c.site, c.txn, c.task, c.waits, h.running = where, t, nil, 0, c
		task, result, err := block.Start(c, values, keywords)
		h.running = nil
		if task == nil {
			h.spare.Put(c)
			return where.after(result, err)
		}
		c.task, r.Push(t, leaveScript).Data = task, c
		return c.next
	}
	o.Alt = s.NewPoint()
	s.EmitElse(o.Alt)
}

// blockArguments compiles the statement's arguments, and checks them against the function's parameters. The keywords
// have their names, and room for the values of named.
func blockArguments(s *compile.Statement, f *script.Function) (positional, named []passed, keywords []starlark.Tuple) {
	var names []string
	for _, pair := range s.Pairs {
		if pair.Target == nil {
			positional = append(positional, pass(s, pair.Value))
		} else if name := s.PairName(pair); name != nil {
			names, named = append(names, name.Name), append(named, pass(s, pair.Value))
			keywords = append(keywords, starlark.Tuple{starlark.String(name.Name), nil})
		}
	}
	if err := f.Accepts(len(positional), names); err != nil {
		s.Errorf(s.Syntax.Word.Span, "%v", err)
	}
	return positional, named, keywords
}

// foresee does now what must not wait until the script calls a method.
func foresee(s *compile.Statement, f *script.Function) {
	mentions := func(traits table.Traits) bool {
		return slices.ContainsFunc(table.Words(traits), func(word string) bool { return s.Net.Foreign[word] })
	}
	s.Configure(func() { s.Run.Scripted = true })
	if mentions(table.Resizes|table.Calls) || s.Net.Foreign["servers"] && mentions(table.Assigns|table.Updates) {
		s.Configure(func() { s.Run.AllResizable = true })
	}
	if _, sets := scriptsOf(s.Net).Assigned["class"]; sets {
		s.NoteClass(compile.AnyClass)
	}
	// Its meters get their metrics even if nobody comes to feed them.
	for _, word := range table.Select(func(e *table.Entry) bool { return e.Is(table.Meter) && isMethod(e) }) {
		for _, name := range f.Names[word] {
			s.Quietly(func() { s.Meter(compile.Find(word), &lang.Text{Span: s.Syntax.Word.Span, Value: name}) })
		}
	}
}

// after returns where a block that has ended leads.
func (where *site) after(result starlark.Value, err error) *engine.Op {
	if err != nil {
		where.Run.FailAt(where.op.Span(), "%v", err)
	}
	if result == starlark.False {
		return where.op.Alt
	}
	return where.op.Next
}

// wait hands a block's ops to the engine, and returns once they are done: true, or false if they were refused.
func (c *call) wait(task *script.Task, first *engine.Op) (starlark.Value, error) {
	r := c.site.Run
	if r.Now() != c.since {
		c.since, c.waits = r.Now(), 0
	}
	c.waits++
	if c.waits > maxWaits {
		r.Fail("the clock has stood still while the script waited more than %d times; give its loop a delay above 0", maxWaits)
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
func (where *site) emitResume(s compile.Statement, refused bool) {
	s.Node = where.Node
	r, h, o := s.Run, where.host, s.NewOp()
	o.Run = func(t *engine.Txn) *engine.Op {
		c := innermostCall(t)
		c.refused, h.running = refused, c
		result, err := c.task.Resume()
		h.running = nil
		if result == nil && err == nil {
			return c.next
		}
		c.task = nil
		r.Pop(t, 1)
		return where.after(result, err)
	}
	s.Jump(o)
}

// innermostCall returns the Starlark block that t waits in.
func innermostCall(t *engine.Txn) *call {
	for frames := t.Frames(); ; frames = frames[:len(frames)-1] {
		if c, ok := frames[len(frames)-1].Data.(*call); ok {
			return c
		}
	}
}

func leaveScript(_ *engine.Txn, f *engine.Frame, _ bool) {
	c := f.Data.(*call)
	if c.task != nil {
		c.task.Cancel()
	}
	c.site.host.spare.Put(c)
}

// explain moves an error in a text that a script has made to the model's statement, and adds the backtraces of the
// scripts that are running or waiting.
func (h *host) explain(at lang.Span, message string) (where lang.Span, headline, backtrace string) {
	if at.Source.Name == madeText {
		at = h.run.Where()
	}
	headline, _, _ = strings.Cut(message, "\n")
	backtrace = message[len(headline):]
	calls := []*call{h.running}
	if t := h.run.Current; t != nil {
		for _, f := range slices.Backward(t.Frames()) {
			if c, ok := f.Data.(*call); ok && len(calls) <= engine.MostNamed {
				calls = append(calls, c)
			}
		}
	}
	for _, c := range slices.Compact(calls) {
		if c != nil && c.task != nil {
			backtrace += c.task.Backtrace()
		}
	}
	return at, headline, calledFromModel(backtrace)
}

// calledFromModel leads from a backtrace, if the text has one, to the model's line that is printed after it.
func calledFromModel(text string) string {
	if !strings.Contains(text, "\n") {
		return text
	}
	return text + "\n  called from the model:"
}
