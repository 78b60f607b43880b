// This file holds the interpretations of tasks: Starlark blocks that a firing runs as a transaction of its own.

package graphblocks

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/scriptblocks"
	"pacss/lang"
)

func init() {
	addMethod("route", `"next_task"`, 1, (*interpreted).route)
	addMethod("read", `"requests"`, 1, (*interpreted).read)
	addMethod("write", `"requests", record`, 2, (*interpreted).write)
}

// interpretation is what a task's script may reach, by the names that the task's statement and arcs use.
type interpretation struct {
	task          string
	routes        map[string]*graphnet.Place // nil unless the task's output is one
	reads, writes map[string]*graphnet.Repository
	spare         engine.Spares[interpreted]
}

// interpreted is a firing whose script is running. It is the starter of that transaction.
type interpreted struct {
	*interpretation
	firing *graphnet.Firing
}

func (in *interpreted) Ended(_ *engine.Txn, how model.StepKind) {
	firing := in.firing
	in.spare.Put(in)
	if how == model.Completed {
		firing.Proceed()
	} else {
		firing.Abandon()
	}
}

// compile words a task's run=f(a, b) as the block f a, b. It returns what begins that for a firing.
func (in *interpretation) compile(s compile.Statement) func(*graphnet.Firing) {
	stmt := &lang.Statement{Span: s.Where("run")}
	switch written := s.Arg("run").(type) {
	case *lang.Name:
		stmt.Word = written
	case *lang.Call:
		stmt.Word = written.Function
		stmt.Args = readable.Each(written.Args, func(arg lang.Expr) *lang.Argument { return &lang.Argument{Span: arg.Where(), Value: arg} })
	default:
		s.Complain("run", "run takes the name of a Starlark function, as in run=serve or run=serve(2)")
		return nil
	}
	function := s.Top().Lookup(stmt.Word.Name) // at the top, so that a task may have its function's name
	if !function.IsBlock() {
		s.Errorf(stmt.Word.Span, "no loaded script has a function %q whose first parameter is ctx%s", stmt.Word.Name,
			lang.Suggest(stmt.Word.Name, s.Top().Names((*compile.Symbol).IsBlock)))
		return nil
	}
	s.Scope = s.Scope.With(stmt.Word.Name, function)
	s.Node = &model.Node{Word: s.Node.Word, Name: in.task, Statement: s.Syntax} // the block is not a part of the task
	s.NoteClass(in.task)
	r, begin := s.Run, s.Life(&lang.Body{Span: stmt.Span, Statements: []*lang.Statement{stmt}})
	var class *engine.Class
	return func(firing *graphnet.Firing) {
		if class == nil {
			class = r.Class(in.task, in.task, false, stmt.Span)
		}
		starter := in.spare.Take(r)
		*starter = interpreted{in, firing}
		t := r.Start(begin, class, starter)
		t.Number = float64(taskOf(s.Entity).Activations.N)
		r.Announce(t, nil)
		r.Ready(t)
	}
}

// routesOf names each arc by its own name and, where that says which, by where it leads.
func routesOf(arcs []*compile.Statement) map[string]*graphnet.Place {
	routes, arcsTo := map[string]*graphnet.Place{}, map[string]int{}
	for _, arc := range arcs {
		arcsTo[model.Spelling(arc.Arg("to"))]++
	}
	for _, arc := range arcs {
		routes[strings.TrimPrefix(arc.Symbol.Name, arc.Scope.Name()+".")] = placeOf(arc.Entity)
		if to := model.Spelling(arc.Arg("to")); arcsTo[to] == 1 {
			routes[to] = placeOf(arc.Entity)
		}
	}
	return routes
}

func addMethod(word, usage string, arguments int, do func(in *interpreted, name string, args starlark.Tuple) (starlark.Value, error)) {
	scriptblocks.AddMethod(word, func(t *engine.Txn, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
		if len(args) != arguments || len(kwargs) > 0 || args[0].Type() != "string" {
			return nil, fmt.Errorf("write it as in: ctx.%s(%s)", word, usage)
		}
		in, ok := t.Starter().(*interpreted)
		if !ok {
			return nil, fmt.Errorf("ctx.%s is for the function that a graph's task names in run=", word)
		}
		return do(in, string(args[0].(starlark.String)), args)
	})
}

func (in *interpreted) route(name string, _ starlark.Tuple) (starlark.Value, error) {
	switch {
	case len(in.routes) == 0:
		return nil, fmt.Errorf("task %s has no choice of arcs; give it arcs and output=one", in.task)
	case in.routes[name] == nil:
		return nil, fmt.Errorf("task %s has no single arc to %q; name %s", in.task, name, readable.Either(slices.Sorted(maps.Keys(in.routes))))
	}
	in.firing.Route(in.routes[name])
	return starlark.None, nil
}

func (in *interpreted) read(name string, _ starlark.Tuple) (starlark.Value, error) {
	if in.reads[name] == nil {
		return nil, fmt.Errorf("task %s may not read %q; list that repository in its reads=", in.task, name)
	}
	record, ok := in.reads[name].Read().(starlark.Value)
	if !ok {
		return starlark.None, nil
	}
	return record, nil
}

func (in *interpreted) write(name string, args starlark.Tuple) (starlark.Value, error) {
	if in.writes[name] == nil {
		return nil, fmt.Errorf("task %s may not write %q; list that repository in its writes=", in.task, name)
	}
	in.writes[name].Write(args[1])
	return starlark.None, nil
}
