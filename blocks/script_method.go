// This file makes every block without a body a method of ctx.
//
// A call is worded as a statement, with numbered slots for its values: ctx.use("db", 0.5) is `use db, _0`. Each
// wording is compiled when it first turns up, where the script's statement stands, and is called a form.

package blocks

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"go.starlark.net/starlark"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/script"
	"pacss/lang"
)

// scriptTextName names the source of a text that a script has made. Errors in it are shown at the model's statement.
const scriptTextName = "<script>"

// promptBlocks lists the blocks that neither wait nor let a handler take the unit, and so need no coroutine.
var promptBlocks = []string{
	"set", "add", "signal", "release", "deallocate", "create", "destroy", "tally", "probe", "trace", "untrace", "cancel", "mask",
}

// wording is the statement that a call of a method stands for. It is reused from call to call.
type wording struct {
	text      []byte
	arguments int
	slots     []local
	isText    []bool
}

func blockMethod(e *entry) script.Attribute {
	waits := !slices.Contains(promptBlocks, e.Word)
	call := func(task *script.Task, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
		c := callOf(task)
		first, err := c.prepare(e, args, kwargs)
		switch {
		case err != nil:
			return nil, fmt.Errorf("ctx.%s: %w", e.Word, err)
		case waits:
			return c.wait(task, first)
		}
		c.runAtOnce(first)
		return starlark.True, nil
	}
	return script.Attribute{Name: e.Word, Call: call, Suspends: waits}
}

// callOf returns the call that a Task runs, and lets errors find the Task.
func callOf(task *script.Task) *scriptCall {
	c := task.Owner.(*scriptCall)
	c.task = task
	return c
}

func (c *scriptCall) runAtOnce(o *op) {
	for o != nil {
		o = o.run(c.txn)
	}
}

// prepare keeps the values of a call, and returns the first op of its form.
func (c *scriptCall) prepare(e *entry, args starlark.Tuple, kwargs []starlark.Tuple) (first *op, err error) {
	w := &c.site.run.scripts.wording
	if err := w.word(e, args, kwargs, c.site.scope); err != nil {
		return nil, err
	}
	c.arguments = append(c.arguments[:0], w.slots...)
	if first = c.site.forms[string(w.text)]; first != nil {
		return first, nil
	}
	return c.site.addForm(e, w)
}

func (where *scriptSite) addForm(e *entry, w *wording) (first *op, err error) {
	text := string(w.text)
	if err = where.compileFor(text, func(in *env) { first = where.compileForm(in, e, w) }); err == nil {
		where.forms[text] = first
	}
	return first, err
}

func (w *wording) word(e *entry, args starlark.Tuple, kwargs []starlark.Tuple, in *scope) error {
	w.text, w.arguments, w.slots, w.isText = append(w.text[:0], e.Word...), 0, w.slots[:0], w.isText[:0]
	if e.Word == "set" && len(args) > 0 {
		if len(args) != 2 || args[0].Type() != "string" {
			return errors.New(`write a target in quotes and a value, as in ctx.set("db.servers", 4)`)
		}
		args, kwargs = nil, append([]starlark.Tuple{args}, kwargs...)
	}
	free, next := model.Arg{Name: "a value", Type: model.Assignments}, 0
	if e.Word == "call" {
		free.Choices = passable
	}
	for _, v := range args {
		spec := &free
		if next < len(e.Args) && e.Args[next].Positional {
			if spec = &e.Args[next]; !spec.Many {
				next++
			}
		}
		if err := w.argument("", v, spec, in); err != nil {
			return err
		}
	}
	for _, pair := range kwargs {
		name, spec := string(pair[0].(starlark.String)), &free
		for i := range e.Args {
			if e.Args[i].Name == name && e.Args[i].Type != model.Assignments {
				spec = &e.Args[i]
			}
		}
		if name == accountArg.Name && e.Word != "set" {
			spec = &accountArg
		}
		if err := w.argument(name, pair[1], spec, in); err != nil {
			return err
		}
	}
	return nil
}

// passable lists the kinds of thing whose names ctx.call passes as things, and not as text.
var passable = []string{"facility", "storage", "peripheral", "queue", "semaphore", "flow", "instance", "process", "interrupt"}

func (w *wording) argument(name string, v starlark.Value, spec *model.Arg, in *scope) error {
	if v == starlark.None && !spec.Required && spec.Type != model.Assignments {
		return nil // as if it were not given
	}
	if w.arguments++; w.arguments > 1 {
		w.text = append(w.text, ',')
	}
	if w.text = append(w.text, ' '); name != "" {
		w.text = append(append(w.text, name...), '=')
	}
	var list starlark.Indexable
	switch v := v.(type) {
	case *starlark.List:
		list = v
	case starlark.Tuple:
		list = v
	default:
		return w.value(v, spec, in)
	}
	if spec.Type != model.List && spec.Type != model.Things && !spec.Many {
		return fmt.Errorf("%s can't be a list", spec.Name)
	}
	w.text = append(w.text, '[')
	for i := range list.Len() {
		if i > 0 {
			w.text = append(w.text, ',')
		}
		if err := w.value(list.Index(i), spec, in); err != nil {
			return err
		}
	}
	w.text = append(w.text, ']')
	return nil
}

func (w *wording) value(v starlark.Value, spec *model.Arg, in *scope) error {
	text, isText := v.(starlark.String)
	number, isNumber := script.Float(v)
	switch named := spec.Type == model.Thing || spec.Type == model.Things || spec.Type == model.Name; {
	case isText && (spec.Type != model.Assignments || namesKind(in, string(text), spec.Choices)):
		w.text = append(w.text, text...)
	case named:
		return fmt.Errorf("%s must be a name in quotes, but is %s", spec.Name, script.Describe(v))
	case spec.Type == model.Test && spec.Default == "":
		return fmt.Errorf(`%s is tested again and again, so write it in quotes, as in "jobs > 0"`, spec.Name)
	case spec.Type == model.Test:
		w.text = strconv.AppendBool(w.text, bool(v.Truth())) // a flag must be a constant
	case isText || isNumber:
		w.text = strconv.AppendInt(append(w.text, '_'), int64(len(w.slots)), 10)
		if isText {
			w.text = append(w.text, 't')
		}
		w.slots, w.isText = append(w.slots, local{number, string(text)}), append(w.isText, isText)
	default:
		return fmt.Errorf("%s must be a finite number, but is %s", spec.Name, script.Describe(v))
	}
	return nil
}

func namesKind(in *scope, text string, kinds []string) bool {
	if kinds == nil {
		return false
	}
	sym := in.lookup(rootOf(text))
	return sym != nil && slices.Contains(kinds, sym.kind)
}

// compileFor compiles a text that the script has made, in a layer over the place of the script's statement.
func (where *scriptSite) compileFor(text string, compile func(in *env)) error {
	state := where.run.scripts
	if state.forms++; state.forms > maxScriptForms || len(text) > maxScriptText {
		return fmt.Errorf("scripts may give the model %d different texts, of up to %d characters; pass changing values as numbers, not in the text", maxScriptForms, maxScriptText)
	}
	err := where.compileLate(func(*builder) {
		in := where.env
		in.scope, in.routine = in.scope.layer(), &routine{place: where.place() + "/" + text}
		in.scope.symbols = map[string]*symbol{}
		in.frames++ // that of the script
		compile(&in)
	})
	if problems, ok := errors.AsType[lang.Diagnostics](err); ok {
		first := problems[0]
		if source := first.Span.Source; source != nil && source.Name != scriptTextName {
			first.Message = first.Span.String() + ": " + first.Message // in a flow
		}
		return errors.New(first.Message)
	}
	return err
}

func (where *scriptSite) compileForm(in *env, e *entry, w *wording) (first *op) {
	file, problems := lang.Parse(scriptTextName, string(w.text))
	if len(problems) > 0 || len(file.Statements) != 1 || len(file.Statements[0].Args) != w.arguments ||
		file.Statements[0].Body != nil || file.Statements[0].Else != nil {
		detail := ""
		if len(problems) > 0 {
			detail = ": " + problems[0].Message
		}
		in.Errorf(lang.Span{}, "each text must be one name or expression, and %q is not a statement of that kind%s", w.text, detail)
		return nil
	}
	stmt, waits := file.Statements[0], !slices.Contains(promptBlocks, e.Word)
	where.bindSlots(in.scope, w.isText, waits)
	if e.Else && (e.Word != "enqueue" || where.unit == nil) { // a unit is never refused itself
		const word = "(refused)" // no name of the user's
		refusal := &entry{compile: func(s *site) { where.emitResume(s, true) }}
		in.scope.symbols[word] = &symbol{custom: &custom{block: refusal}}
		stmt.Else = &lang.Body{Statements: []*lang.Statement{{Word: &lang.Name{Name: word}}}}
	}
	s := in.newSite(stmt, e)
	// To observers and in errors, all that a script does happens at its statement.
	s.node.Word, s.node.Statement, s.emitted = where.node.Word, where.stmt, true
	return s.separately(func() {
		if s.compile(); waits {
			where.emitResume(s, false)
		}
	})
}

// bindSlots declares the names of a form's slots. A block that waits may read them at any time until it is done.
func (where *scriptSite) bindSlots(in *scope, isText []bool, waits bool) {
	r := where.run
	for i, holdsText := range isText {
		read := func() *local { return &r.scripts.running.arguments[i] }
		if waits {
			read = func() *local { return &r.asking().more.script.arguments[i] }
		}
		name, slot := "_"+strconv.Itoa(i), &symbol{kind: "param", value: &expr.Value{Type: expr.Number}}
		if holdsText {
			name, slot.value.Type = name+"t", expr.Text
		}
		bindLocal(slot, read)
		in.symbols[name] = slot
	}
}

// place is the stable name of a statement, for the streams of its script.
func (s *site) place() string { return s.routine.place + "/" + strconv.Itoa(s.ordinal) }
