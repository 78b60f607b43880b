// This file makes every block without a body a method of ctx.
//
// A call is worded as a statement, with numbered slots for its values: ctx.use("db", 0.5) is `use db, _0`. Each
// wording is compiled when it first turns up, where the script's statement stands, and is called a form.

package scriptblocks

import (
	"errors"
	"fmt"
	"strconv"

	"go.starlark.net/starlark"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/script"
	"pacss/internal/table"
	"pacss/lang"
)

const (
	maxForms = 200_000    // different texts that scripts give to ctx in a run
	maxText  = 10_000     // bytes of one
	madeText = "<script>" // names the source of such a text
)

func isMethod(e *table.Entry) bool { return e.Place == model.Block && e.Body == model.NoBody }

func blockMethod(block *compile.Definition) script.Attribute {
	waits := !block.Is(table.Instant) // and so needs a coroutine
	method := func(task *script.Task, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
		c := callOf(task)
		first, err := c.prepare(block, args, kwargs)
		switch {
		case err != nil:
			return nil, fmt.Errorf("ctx.%s: %w", block.Word, err)
		case waits:
			return c.wait(task, first)
		}
		c.txn.RunAside(first)
		return starlark.True, nil
	}
	return script.Attribute{Name: block.Word, Call: method, Suspends: waits}
}

// callOf returns the call that a Task runs, and lets errors find the Task.
func callOf(task *script.Task) *call {
	c := task.Owner.(*call)
	c.task = task
	return c
}

// prepare keeps the values of a call, and returns the first op of its form.
func (c *call) prepare(block *compile.Definition, args starlark.Tuple, kwargs []starlark.Tuple) (*engine.Op, error) {
	w := &c.site.host.wording
	if err := w.word(block.Entry, args, kwargs, c.site.Scope); err != nil {
		return nil, err
	}
	c.arguments = append(c.arguments[:0], w.slots...)
	if first := c.site.forms[string(w.text)]; first != nil {
		return first, nil
	}
	return c.site.addForm(block, w)
}

// wording is the statement that a call of a method stands for. It is reused from call to call.
type wording struct {
	text      []byte
	arguments int
	slots     []engine.Local
	types     []expr.Type    // of the slots
	passesIn  *compile.Scope // set if a text that names a declaration there is passed as that
}

func (w *wording) word(e *table.Entry, args starlark.Tuple, kwargs []starlark.Tuple, in *compile.Scope) error {
	*w = wording{text: append(w.text[:0], e.Word...), slots: w.slots[:0], types: w.types[:0]}
	if e.Is(table.Calls) {
		w.passesIn = in
	}
	if e.Is(table.Assigns) && len(args) > 0 {
		if len(args) != 2 || args[0].Type() != "string" {
			return errors.New(`write a target in quotes and a value, as in ctx.set("db.servers", 4)`)
		}
		args, kwargs = nil, append([]starlark.Tuple{args}, kwargs...)
	}
	free, next := model.Arg{Name: "a value", Type: model.Assignments}, 0
	for _, v := range args {
		spec := &free
		if next < len(e.Args) && e.Args[next].Positional {
			spec = &e.Args[next]
			if !spec.Many {
				next++
			}
		}
		if err := w.argument("", v, spec); err != nil {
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
		if name == table.Account.Name && !e.Is(table.Assigns) {
			spec = &table.Account
		}
		if err := w.argument(name, pair[1], spec); err != nil {
			return err
		}
	}
	return nil
}

func (w *wording) argument(name string, v starlark.Value, spec *model.Arg) error {
	if v == starlark.None && !spec.Required && spec.Type != model.Assignments {
		return nil // as if it were not given
	}
	if w.arguments > 0 {
		w.text = append(w.text, ',')
	}
	w.arguments, w.text = w.arguments+1, append(w.text, ' ')
	if name != "" {
		w.text = append(append(w.text, name...), '=')
	}
	var list starlark.Indexable
	switch v := v.(type) {
	case *starlark.List:
		list = v
	case starlark.Tuple:
		list = v
	default:
		return w.value(v, spec)
	}
	if spec.Type != model.List && spec.Type != model.Things && !spec.Many {
		return fmt.Errorf("%s can't be a list", spec.Name)
	}
	w.text = append(w.text, '[')
	for i := range list.Len() {
		if i > 0 {
			w.text = append(w.text, ',')
		}
		if err := w.value(list.Index(i), spec); err != nil {
			return err
		}
	}
	w.text = append(w.text, ']')
	return nil
}

func (w *wording) value(v starlark.Value, spec *model.Arg) error {
	text, isText := v.(starlark.String)
	number, isNumber := script.Float(v)
	switch {
	case isText && (spec.Type != model.Assignments || w.passesIn.Lookup(rootOf(string(text))).Is(table.Passable)):
		w.text = append(w.text, text...)
	case spec.Type == model.Thing || spec.Type == model.Things || spec.Type == model.Name:
		return fmt.Errorf("%s must be a name in quotes, but is %s", spec.Name, script.Describe(v))
	case spec.Type == model.Test && spec.Default == "":
		return fmt.Errorf(`%s is tested again and again, so write it in quotes, as in "jobs > 0"`, spec.Name)
	case spec.Type == model.Test:
		w.text = strconv.AppendBool(w.text, bool(v.Truth())) // a flag must be a constant
	case isText || isNumber:
		kind := expr.Number
		if isText {
			kind = expr.Text
		}
		w.text = appendSlotName(w.text, len(w.slots), kind)
		w.slots, w.types = append(w.slots, engine.Local{Number: number, Text: string(text)}), append(w.types, kind)
	default:
		return fmt.Errorf("%s must be a finite number, but is %s", spec.Name, script.Describe(v))
	}
	return nil
}

func appendSlotName(text []byte, slot int, kind expr.Type) []byte {
	text = strconv.AppendInt(append(text, '_'), int64(slot), 10)
	if kind == expr.Text {
		return append(text, 't')
	}
	return text
}

// compileFor compiles a text that the script has made, at the place of the script's statement.
func (where *site) compileFor(text string, compileIt func(inside *compile.Context)) error {
	where.host.forms++
	if where.host.forms > maxForms || len(text) > maxText {
		return fmt.Errorf("scripts may give the model %d different texts, of up to %d characters; pass changing values as numbers, not in the text", maxForms, maxText)
	}
	err := where.Extend(text, compileIt)
	if problems, ok := errors.AsType[lang.Diagnostics](err); ok {
		first := problems[0]
		if source := first.Span.Source; source != nil && source.Name != madeText {
			first.Message = first.Span.String() + ": " + first.Message // in a flow
		}
		return errors.New(first.Message)
	}
	return err
}

func (where *site) addForm(block *compile.Definition, w *wording) (first *engine.Op, err error) {
	text := string(w.text)
	err = where.compileFor(text, func(inside *compile.Context) { first = where.compileForm(inside, block, w) })
	if err == nil {
		where.forms[text] = first
	}
	return first, err
}

func (where *site) compileForm(inside *compile.Context, block *compile.Definition, w *wording) (first *engine.Op) {
	file, problems := lang.Parse(madeText, string(w.text))
	if len(problems) > 0 || len(file.Statements) != 1 || len(file.Statements[0].Args) != w.arguments ||
		file.Statements[0].Body != nil || file.Statements[0].Else != nil {
		detail := ""
		if len(problems) > 0 {
			detail = ": " + problems[0].Message
		}
		inside.Errorf(lang.Span{}, "each text must be one name or expression, and %q is not a statement of that kind%s", w.text, detail)
		return nil
	}
	stmt, waits, h := file.Statements[0], !block.Is(table.Instant), where.host
	for i, kind := range w.types {
		read := func() *engine.Local { return &h.running.arguments[i] }
		if waits { // such a block may read its slots at any time until it is done
			read = func() *engine.Local { return &innermostCall(h.run.Asking()).arguments[i] }
		}
		inside.Scope = inside.Scope.With(string(appendSlotName(nil, i, kind)), compile.NewLocal(kind, read))
	}
	if block.Else && (!block.Is(table.Requeues) || !inside.InUnit()) {
		const word = "(refused)" // no name of the user's
		refusal := compile.Unlisted(new(table.Entry), func(s *compile.Statement) { where.emitResume(*s, true) })
		inside.Scope = inside.Scope.With(word, &compile.Symbol{Function: &compile.Function{Block: refusal}})
		stmt.Else = &lang.Body{Statements: []*lang.Statement{{Word: &lang.Name{Name: word}}}}
	}
	s := inside.NewStatement(stmt, block)
	s.StandIn(where.Statement)
	return s.Separately(func() {
		s.Compile()
		if waits {
			where.emitResume(*s, false)
		}
	})
}
