// This file holds what ctx shows of the model: the clock, the job, vars, params and any expression.

package scriptblocks

import (
	"fmt"
	"slices"

	"go.starlark.net/starlark"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/readable"
	"pacss/internal/script"
	"pacss/internal/table"
	"pacss/lang"
)

var addedMethods []script.Attribute

// AddMethod gives ctx a method that is no block. It is for init functions.
func AddMethod(name string, method func(caller *engine.Txn, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error)) {
	call := func(task *script.Task, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
		return method(callOf(task).txn, args, kwargs)
	}
	addedMethods = append(addedMethods, script.Attribute{Name: name, Call: call})
}

func (h *host) context(n *compile.Network) []script.Attribute {
	fixed := func(name string, v starlark.Value) script.Attribute {
		return script.Attribute{Name: name, Get: func(task *script.Task) starlark.Value {
			callOf(task)
			return v
		}}
	}
	isVariable := func(sym *compile.Symbol) bool { return sym.Is(table.Variable) }
	vars := h.namesRecord("ctx.vars", isVariable)
	vars.Set = func(name string, v starlark.Value) error {
		switch sym := h.running.site.Scope.Lookup(name); {
		case !isVariable(sym):
			return fmt.Errorf("no var is named %q; declare it in the model, or keep the value in ctx.store%s", name, lang.Suggest(name, vars.Names()))
		case sym.Is(table.Scheduled):
			return fmt.Errorf("%s changes by itself, and can't be set; use a var", name)
		case sym.Members != nil:
			return fmt.Errorf("%s is an array; set a member, as in ctx.vars.%[1]s[0]", name)
		default:
			return setVariable(sym.Entity, v)
		}
	}
	attributes := []script.Attribute{
		{Name: "now", Get: func(*script.Task) starlark.Value { return script.Number(h.run.Since(0)) }},
		fixed("job", newJobRecord(h.run, n, func() *engine.Txn { return h.running.txn }, false)),
		fixed("vars", vars),
		fixed("params", h.namesRecord("ctx.params", (*compile.Symbol).IsParam)),
		{Name: "state", Call: readState},
	}
	methods := readable.Each(table.Select(isMethod), func(word string) script.Attribute { return blockMethod(compile.Find(word)) })
	return slices.Concat(attributes, methods, addedMethods)
}

func readState(task *script.Task, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	if len(args) != 1 || len(kwargs) > 0 || args[0].Type() != "string" {
		return nil, fmt.Errorf("ctx.state takes one expression in quotes, as in ctx.state(%q)", "db.queue")
	}
	return callOf(task).site.evaluate(string(args[0].(starlark.String)))
}

// evaluate works out an expression where the script's statement stands.
func (where *site) evaluate(text string) (starlark.Value, error) {
	if read := where.readers[text]; read != nil {
		return read(), nil
	}
	var p passed
	err := where.compileFor(text, func(inside *compile.Context) {
		e, problems := lang.ParseExpr(madeText, text)
		if problems.HasErrors() {
			inside.Errorf(lang.Span{}, "%s", problems[0].Message)
			return
		}
		p = pass(inside.NewStatement(where.Syntax, where.Entry), e)
	})
	if err != nil {
		return nil, fmt.Errorf("in %s: %w", script.Describe(starlark.String(text)), err)
	}
	where.readers[text] = p.value
	return p.value(), nil
}

// namesRecord reads the vars or the params that the running script's statement can see.
func (h *host) namesRecord(title string, fits func(*compile.Symbol) bool) *script.Record {
	return &script.Record{
		Name:  title,
		Names: func() []string { return slices.Sorted(slices.Values(h.running.site.Scope.Names(fits))) },
		Get: func(name string) (starlark.Value, error) {
			switch sym := h.running.site.Scope.Lookup(name); {
			case !fits(sym):
				return nil, nil
			case sym.Members != nil:
				return variableArray(sym.Members), nil
			}
			return h.running.site.evaluate(name)
		},
	}
}

func variableArray(members []*compile.Symbol) *script.Array {
	return &script.Array{
		Size: len(members),
		Get: func(i int) starlark.Value {
			v := engine.VariableOf(members[i].Entity)
			if v.IsText {
				return starlark.String(v.Text)
			}
			return script.Number(v.Level.Value())
		},
		Set: func(i int, v starlark.Value) error { return setVariable(members[i].Entity, v) },
	}
}

func setVariable(e *engine.Entity, v starlark.Value) error {
	isText := engine.VariableOf(e).IsText
	value, err := fromScript(v, "", e.Name, isText)
	switch {
	case err != nil:
	case isText:
		e.SetText(value.Text)
	default:
		e.SetNumber(value.Number)
	}
	return err
}

// fromScript checks a value that a script gives to a var or an attribute.
func fromScript(v starlark.Value, prefix, name string, wantsText bool) (value engine.Local, err error) {
	text, isText := v.(starlark.String)
	number, isNumber := script.Float(v)
	switch {
	case wantsText && isText, !wantsText && isNumber:
		return engine.Local{Number: number, Text: string(text)}, nil
	case wantsText:
		return value, fmt.Errorf("%s holds text, and can't be %s; write str(...), or use another name", prefix+name, script.Describe(v))
	case isText:
		return value, fmt.Errorf("%s holds a number, and can't be %s; to make it hold text, first set it to \"\" in the model", prefix+name, script.Describe(v))
	}
	return value, fmt.Errorf("%s can't be %s; it holds a finite number, and ctx.store holds anything else", prefix+name, script.Describe(v))
}

// jobRecord shows scripts the attributes of a transaction.
type jobRecord struct {
	run     *engine.Run
	net     *compile.Network
	job     func() *engine.Txn
	ranking bool // for a discipline, which sees the work and sets nothing
	slots   map[string]slots
}

// slots is where an attribute is kept. One that only scripts name has both, and takes either type.
type slots struct{ number, text int }

const noSlot = -1

func newJobRecord(r *engine.Run, n *compile.Network, job func() *engine.Txn, ranking bool) *script.Record {
	j := &jobRecord{r, n, job, ranking, map[string]slots{}}
	if !ranking {
		return &script.Record{Name: "job", Get: j.get, Set: j.set, Names: n.AttributeNames}
	}
	names := func() []string {
		return slices.Compact(slices.Sorted(slices.Values(append(n.AttributeNames(), "work"))))
	}
	return &script.Record{Name: "job", Get: j.get, Names: names}
}

func (j *jobRecord) slotsOf(name string) (slots, bool) {
	at, known := j.slots[name]
	if known || name != "index" && !j.net.Attributes[name].Assigned {
		return at, known
	}
	at, isText := slots{noSlot, noSlot}, j.net.Attributes[name].IsText
	if isText || scriptsOf(j.net).scriptOnly[name] {
		at.text = j.run.Slot(name, true)
	}
	if !isText {
		at.number = j.run.Slot(name, false)
	}
	j.slots[name] = at
	return at, true
}

func (j *jobRecord) get(name string) (starlark.Value, error) {
	t := j.job()
	switch {
	case name == "class":
		return starlark.String(t.ClassName()), nil
	case name == "priority":
		return script.Number(t.Priority), nil
	case name == "number":
		return script.Number(t.Number), nil
	case name == "born":
		return script.Number(j.run.Seconds(t.Born)), nil
	case name == "work" && j.ranking:
		return script.Number(t.Work / j.run.PerSecond()), nil
	}
	switch at, ok := j.slotsOf(name); {
	case !ok:
		return nil, nil
	case at.number == noSlot || at.text != noSlot && t.Text(at.text) != "":
		return starlark.String(t.Text(at.text)), nil
	default:
		return script.Number(t.Value(at.number)), nil
	}
}

func (j *jobRecord) set(name string, v starlark.Value) error {
	r, t := j.run, j.job()
	at, ok := j.slotsOf(name)
	_, isText := v.(starlark.String)
	value, err := fromScript(v, "job.", name, name == "class" || ok && (at.number == noSlot || at.text != noSlot && isText))
	switch {
	case err != nil:
		return err
	case name == "class":
		r.SetClassName(t, value.Text, r.Where())
	case name == "priority":
		t.Priority = value.Number
	case name == "number":
		t.Number = value.Number
	case name == "born" || !ok:
		return fmt.Errorf("job.%s can't be set; use an attribute of your own", name)
	default:
		if at.number != noSlot {
			r.SetValue(t, at.number, value.Number)
		}
		if at.text != noSlot && (isText || t.Text(at.text) != "") {
			r.SetText(t, at.text, value.Text)
		}
	}
	return nil
}
