// This file holds the interpretations of tasks: Starlark blocks that a firing runs as a transaction of its own.

package blocks

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/internal/script"
	"pacss/lang"
)

// interpretation is what a task's script may reach, by the names that the task's statement and arcs use.
type interpretation struct {
	task          string
	routes        map[string]*graphnet.Place // nil unless the task's output is one
	reads, writes map[string]*graphnet.Repository
}

// interpreted is a firing whose script is running.
type interpreted struct {
	*interpretation
	firing *graphnet.Firing
}

// interpret compiles a task's run=, and returns what begins it for a firing.
func (s *site) interpret(in *interpretation) func(*graphnet.Firing) {
	own := *s
	stmt := own.interpretationStatement()
	if stmt == nil {
		return nil
	}
	r, name, at := s.run, s.thing.name, stmt.Span
	own.node = &model.Node{Word: s.node.Word, Name: name, Statement: s.stmt} // the block is not a part of the task
	begin := own.life(&lang.Body{Span: at, Statements: []*lang.Statement{stmt}})
	s.classes[name] = true
	finish := func(t *txn, completed bool) {
		firing := r.tokens.interpreted[t].firing
		if delete(r.tokens.interpreted, t); completed {
			firing.Proceed()
		} else {
			firing.Abandon()
		}
	}
	var g *tag
	return func(firing *graphnet.Firing) {
		if g == nil {
			g = r.tagFor(tagKey{class: name, origin: name}, at)
		}
		t := r.newTxn(begin, g)
		t.born, t.number, r.extras(t).finish = r.clock.Now(), float64(taskOf(s.thing).Activations.N), finish
		r.tokens.interpreted[t] = interpreted{in, firing}
		r.announce(t, nil)
		r.ready(t)
	}
}

// interpretationStatement words run=f(a, b) as the block f a, b, and puts f in scope. It returns nil after an error.
func (s *site) interpretationStatement() *lang.Statement {
	written := s.arg("run")
	stmt := &lang.Statement{Span: written.Where()}
	switch written := written.(type) {
	case *lang.Name:
		stmt.Word = written
	case *lang.Call:
		stmt.Word = written.Function
		for _, arg := range written.Args {
			stmt.Args = append(stmt.Args, &lang.Argument{Span: arg.Where(), Value: arg})
		}
	default:
		s.Errorf(stmt.Span, "run takes the name of a Starlark function, as in run=serve or run=serve(2)")
		return nil
	}
	isBlock := func(sym *symbol) bool { return sym != nil && sym.custom != nil && sym.custom.block != nil }
	// Functions are looked up at the top, so that a task may have its function's name.
	sym := s.top.lookup(stmt.Word.Name)
	if !isBlock(sym) {
		s.Errorf(stmt.Word.Span, "no loaded script has a function %q whose first parameter is ctx%s", stmt.Word.Name,
			lang.Suggest(stmt.Word.Name, s.top.names(isBlock)))
		return nil
	}
	s.scope = s.scope.layer()
	s.scope.symbols = map[string]*symbol{stmt.Word.Name: sym}
	return stmt
}

// routesOf names each arc by its own name and, where that says which, by where it leads.
func routesOf(arcs []*site) map[string]*graphnet.Place {
	routes, arcsTo := map[string]*graphnet.Place{}, map[string]int{}
	for _, arc := range arcs {
		arcsTo[stateName(arc.arg("to"))]++
	}
	for _, arc := range arcs {
		routes[strings.TrimPrefix(arc.symbol.name, arc.scope.prefix)] = placeOf(arc.thing)
		if to := stateName(arc.arg("to")); arcsTo[to] == 1 {
			routes[to] = placeOf(arc.thing)
		}
	}
	return routes
}

// graphMethods returns ctx.route, ctx.read and ctx.write.
func (r *run) graphMethods() []script.Attribute {
	method := func(word, usage string, arguments int, do func(in interpreted, name string, args starlark.Tuple) (starlark.Value, error)) script.Attribute {
		return script.Attribute{Name: word, Call: func(task *script.Task, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
			t := callOf(task).txn
			if len(args) != arguments || len(kwargs) > 0 || args[0].Type() != "string" {
				return nil, fmt.Errorf("write it as in: ctx.%s(%s)", word, usage)
			}
			if r.tokens == nil || r.tokens.interpreted[t].firing == nil {
				return nil, fmt.Errorf("ctx.%s is for the function that a graph's task names in run=", word)
			}
			return do(r.tokens.interpreted[t], string(args[0].(starlark.String)), args)
		}}
	}
	return []script.Attribute{
		method("route", `"next_task"`, 1, interpreted.route),
		method("read", `"requests"`, 1, interpreted.read),
		method("write", `"requests", record`, 2, interpreted.write),
	}
}

func (in interpreted) route(name string, _ starlark.Tuple) (starlark.Value, error) {
	switch {
	case len(in.routes) == 0:
		return nil, fmt.Errorf("task %s has no choice of arcs; give it arcs and output=one", in.task)
	case in.routes[name] == nil:
		return nil, fmt.Errorf("task %s has no single arc to %q; name %s", in.task, name, listed(slices.Sorted(maps.Keys(in.routes)), "or"))
	}
	in.firing.Route(in.routes[name])
	return starlark.None, nil
}

func (in interpreted) read(name string, _ starlark.Tuple) (starlark.Value, error) {
	if in.reads[name] == nil {
		return nil, fmt.Errorf("task %s may not read %q; list that repository in its reads=", in.task, name)
	}
	if record, ok := in.reads[name].Read().(starlark.Value); ok {
		return record, nil
	}
	return starlark.None, nil
}

func (in interpreted) write(name string, args starlark.Tuple) (starlark.Value, error) {
	if in.writes[name] == nil {
		return nil, fmt.Errorf("task %s may not write %q; list that repository in its writes=", in.task, name)
	}
	in.writes[name].Write(args[1])
	return starlark.None, nil
}
