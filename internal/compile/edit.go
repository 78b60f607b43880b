// This file changes a running model: a new network for it, and blocks and expressions compiled while it runs.

package compile

import (
	"errors"
	"slices"

	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// editableRun is a model.Run: the engine's, and the builder that compiled it, of which the engine knows nothing.
type editableRun struct {
	*engine.Run
	builder *Builder
}

func (r *editableRun) Adopt(next model.Network) error {
	n := next.(*Network)
	if r.Failed() {
		return errors.New("the run has ended with an error; reset it first")
	}
	if n.tick != r.builder.Net.tick {
		return errors.New("the resolution can't change in a running model; reset it first")
	}
	b := newBuilder(r.Run, n)
	b.build()
	if b.problems.HasErrors() {
		return b.problems.Err()
	}
	r.Redeclare(b.entities, n.Home())
	r.builder.replaced, r.builder = true, b
	return r.Try(b.commit)
}

// compileLate compiles something for a run that is under way, and commits it if it has no errors. A builder that
// an edit has replaced may still be asked, by a script that is in its bodies.
func (b *Builder) compileLate(compile func()) error {
	saved := *b
	b.diagnosis = diagnosis{}
	b.attempt(compile)
	if err := b.problems.Err(); err != nil {
		*b = saved
		b.flows = flowTable{}
		return err
	}
	if !b.replaced {
		b.Run.Declared = b.entities
	}
	return b.Run.Guard(b.commit)
}

// Extend compiles something during the run, inside a frame that the statement has pushed. The name tells its streams
// apart from those of other extensions.
func (s *Statement) Extend(name string, compile func(inside *Context)) error {
	inside := s.Context
	inside.routine = &routine{place: s.Place() + "/" + name}
	inside.frames++
	return s.compileLate(func() { compile(&inside) })
}

// StandIn makes observers and errors see all that the statement does as done by another.
func (s *Statement) StandIn(other *Statement) {
	s.Node.Word, s.Node.Statement, s.emitted = other.Node.Word, other.Syntax, true
}

// assigning returns the block whose pairs set things, which a user at the prompt may leave unwritten.
func assigning() *Definition { return byWord[table.Words(table.Assigns)[0]] }

// outside returns a statement at the top of the model for text that is not in it. Its draws have streams of their own.
func (b *Builder) outside(at lang.Span, place string, args ...*lang.Argument) *Statement {
	stmt := &lang.Statement{Span: at, Word: &lang.Name{Span: at, Name: assigning().Word}, Args: args}
	return b.routineIn(b.top, "("+place+")").NewStatement(stmt, assigning())
}

func (r *editableRun) Reader(expression string) (func() (any, error), error) {
	e, problems := lang.ParseExpr("expression", expression)
	if problems.HasErrors() {
		return nil, problems
	}
	var v expr.Value
	err := r.builder.compileLate(func() {
		s := r.builder.outside(e.Where(), "reader")
		s.metric = s.liveMetric
		v = s.ValueOf(e)
	})
	if err != nil {
		return nil, err
	}
	return func() (value any, err error) {
		outer := r.Current
		err = r.Guard(func() {
			if v.Type == expr.Text {
				value = v.Str()
			} else {
				value = v.Num()
			}
		})
		r.Current = outer
		return value, err
	}, nil
}

func (r *editableRun) Assign(assignments string) error {
	file, problems := lang.Parse("assignment", assigning().Word+" "+assignments)
	if problems.HasErrors() {
		return problems
	}
	if len(file.Statements) != 1 || slices.ContainsFunc(file.Statements[0].Args, func(a *lang.Argument) bool { return a.Target == nil }) {
		return errors.New("write name = value")
	}
	var begin *engine.Op
	err := r.builder.compileLate(func() {
		s := r.builder.outside(file.Statements[0].Span, "prompt", file.Statements[0].Args...)
		begin = s.Separately(func() { s.Compile() })
	})
	if err != nil {
		return err
	}
	return r.Guard(func() { engine.Nobody().RunAside(begin) })
}

func (r *editableRun) Do(blocks string) error {
	file, problems := lang.Parse("blocks", blocks)
	if problems.HasErrors() {
		return problems
	}
	var begin *engine.Op
	whole := lang.Span{Source: file.Source, End: len(blocks)}
	err := r.builder.compileLate(func() {
		begin = r.builder.outside(whole, "prompt").Life(&lang.Body{Span: whole, Statements: file.Statements})
	})
	if err != nil {
		return err
	}
	return r.Guard(func() { r.Ready(r.Start(begin, r.Class("prompt", "prompt", false, lang.Span{}), nil)) })
}
