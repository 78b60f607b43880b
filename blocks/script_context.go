// This file holds what ctx shows of the model: the clock, the job, vars, params and any expression.

package blocks

import (
	"fmt"
	"maps"
	"slices"

	"go.starlark.net/starlark"

	"pacss/internal/model"
	"pacss/internal/script"
	"pacss/lang"
)

func (b *builder) contextAttributes() []script.Attribute {
	r := b.run
	fixed := func(name string, v starlark.Value) script.Attribute {
		return script.Attribute{Name: name, Get: func(task *script.Task) starlark.Value {
			callOf(task)
			return v
		}}
	}
	attributes := []script.Attribute{
		{Name: "now", Get: func(*script.Task) starlark.Value { return script.Number(r.seconds(r.clock.Now())) }},
		fixed("job", newJobRecord(b, func() *txn { return r.scripts.running.txn }, false)),
		fixed("vars", r.namesRecord("ctx.vars", "var")),
		fixed("params", r.namesRecord("ctx.params", "param")),
		{Name: "state", Call: readState},
	}
	for _, e := range tableOrder {
		if e.Place == model.Block && e.Body == model.NoBody {
			attributes = append(attributes, blockMethod(e))
		}
	}
	return append(attributes, r.graphMethods()...)
}

func readState(task *script.Task, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	if len(args) != 1 || len(kwargs) > 0 || args[0].Type() != "string" {
		return nil, fmt.Errorf("ctx.state takes one expression in quotes, as in ctx.state(%q)", "db.queue")
	}
	return callOf(task).site.evaluate(string(args[0].(starlark.String)))
}

// evaluate works out an expression where the script's statement stands.
func (where *scriptSite) evaluate(text string) (starlark.Value, error) {
	if read := where.readers[text]; read != nil {
		return read(), nil
	}
	var p passed
	err := where.compileFor(text, func(in *env) {
		e, problems := lang.ParseExpr(scriptTextName, text)
		if problems.HasErrors() {
			in.Errorf(lang.Span{}, "%s", problems[0].Message)
			return
		}
		p = in.newSite(where.stmt, where.entry).pass(e)
	})
	if err != nil {
		return nil, fmt.Errorf("in %s: %w", script.Describe(starlark.String(text)), err)
	}
	where.readers[text] = p.value
	return p.value(), nil
}

// namesRecord returns the vars or the params that the running script's statement can see.
func (r *run) namesRecord(title, kind string) *script.Record {
	fits := func(sym *symbol) bool { return sym != nil && sym.kind == kind }
	record := &script.Record{
		Name:  title,
		Names: func() []string { return slices.Sorted(slices.Values(r.scripts.running.site.scope.names(fits))) },
		Get: func(name string) (starlark.Value, error) {
			where := r.scripts.running.site
			switch sym := where.scope.lookup(name); {
			case !fits(sym):
				return nil, nil
			case sym.members != nil:
				return r.variableArray(sym), nil
			}
			return where.evaluate(name)
		},
	}
	if kind == "var" {
		record.Set = func(name string, v starlark.Value) error {
			switch sym := r.scripts.running.site.scope.lookup(name); {
			case !fits(sym):
				return fmt.Errorf("no var is named %q; declare it in the model, or keep the value in ctx.store%s", name, lang.Suggest(name, record.Names()))
			case sym.members != nil:
				return fmt.Errorf("%s is an array; set a member, as in ctx.vars.%[1]s[0]", name)
			default:
				return r.setVariable(sym.thing, v)
			}
		}
	}
	return record
}

func (r *run) variableArray(array *symbol) *script.Array {
	return &script.Array{
		Size: len(array.members),
		Get: func(i int) starlark.Value {
			v := variableOf(array.members[i].thing)
			if v.isText {
				return starlark.String(v.text)
			}
			return script.Number(v.level.Value())
		},
		Set: func(i int, v starlark.Value) error { return r.setVariable(array.members[i].thing, v) },
	}
}

func (r *run) setVariable(th *thing, v starlark.Value) error {
	x := variableOf(th)
	value, err := fromScript(v, "", th.name, x.isText)
	switch {
	case err != nil:
		return err
	case x.isText:
		x.text = value.text
	case value.number != x.level.Value():
		x.level.Set(r.clock.Now(), value.number)
	default:
		return nil
	}
	r.clock.Notify(th.changed)
	return nil
}

// fromScript checks a value that a script gives to a var or an attribute.
func fromScript(v starlark.Value, prefix, name string, wantsText bool) (local, error) {
	text, isText := v.(starlark.String)
	number, isNumber := script.Float(v)
	switch {
	case wantsText && isText, !wantsText && isNumber:
		return local{number, string(text)}, nil
	case wantsText:
		return local{}, fmt.Errorf("%s holds text, and can't be %s; write str(...), or use another name", prefix+name, script.Describe(v))
	case isText:
		return local{}, fmt.Errorf("%s holds a number, and can't be %s; to make it hold text, first set it to \"\" in the model", prefix+name, script.Describe(v))
	}
	return local{}, fmt.Errorf("%s can't be %s; it holds a finite number, and ctx.store holds anything else", prefix+name, script.Describe(v))
}

// jobRecord shows scripts the attributes of a transaction.
type jobRecord struct {
	run     *run
	net     *network
	job     func() *txn
	ranking bool // for a discipline, which sees the work and sets nothing
	places  map[string]attributePlaces
}

// attributePlaces is where an attribute is kept. One that only scripts name has both slots, and takes either type.
type attributePlaces struct{ number, text int }

const noSlot = -1

func newJobRecord(b *builder, job func() *txn, ranking bool) *script.Record {
	j := &jobRecord{b.run, b.net, job, ranking, map[string]attributePlaces{}}
	record := &script.Record{Name: "job", Get: j.get, Names: j.names}
	if !ranking {
		record.Set = j.set
	}
	return record
}

func (j *jobRecord) names() []string {
	names := slices.AppendSeq(slices.Clone(builtInAttributes), maps.Keys(j.net.assigned))
	if j.ranking {
		names = append(names, "work")
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (j *jobRecord) find(name string) (attributePlaces, bool) {
	places, known := j.places[name]
	if known || name != "index" && !j.net.assigned[name] {
		return places, known
	}
	places = attributePlaces{noSlot, noSlot}
	if j.net.isText[name] || j.net.scriptOnly[name] {
		places.text = j.run.attribute(name, true).slot
	}
	if !j.net.isText[name] {
		places.number = j.run.attribute(name, false).slot
	}
	j.places[name] = places
	return places, true
}

func (j *jobRecord) get(name string) (starlark.Value, error) {
	switch t := j.job(); name {
	case "class":
		return starlark.String(t.tag.class), nil
	case "priority":
		return script.Number(t.Priority), nil
	case "number":
		return script.Number(t.number), nil
	case "born":
		return script.Number(j.run.seconds(t.born)), nil
	default:
		if j.ranking && name == "work" {
			return script.Number(t.Work / j.run.perSecond), nil
		}
		switch places, ok := j.find(name); {
		case !ok:
			return nil, nil
		case places.number == noSlot || places.text != noSlot && t.text(places.text) != "":
			return starlark.String(t.text(places.text)), nil
		default:
			return script.Number(t.value(places.number)), nil
		}
	}
}

func (j *jobRecord) set(name string, v starlark.Value) error {
	r, t := j.run, j.job()
	places, ok := j.find(name)
	_, isText := v.(starlark.String)
	value, err := fromScript(v, "job.", name, name == "class" || ok && (places.number == noSlot || places.text != noSlot && isText))
	switch {
	case err != nil:
		return err
	case name == "class":
		t.tag = r.reclassed(t.tag, value.text, r.where())
	case name == "priority":
		t.Priority = value.number
	case name == "number":
		t.number = value.number
	case name == "born" || !ok:
		return fmt.Errorf("job.%s can't be set; use an attribute of your own", name)
	default:
		if places.number != noSlot {
			r.setValue(t, places.number, value.number)
		}
		if places.text != noSlot && (isText || t.text(places.text) != "") {
			r.setText(t, places.text, value.text)
		}
	}
	return nil
}
