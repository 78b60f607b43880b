// This file changes a running model: a new network for it, and blocks and expressions compiled while it runs.

package blocks

import (
	"errors"
	"fmt"
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/lang"
)

func (r *run) Adopt(next model.Network) error {
	n := next.(*network)
	if r.failure != nil {
		return errors.New("the run has ended with an error; reset it first")
	}
	if n.tick != r.net.tick {
		return errors.New("the resolution can't change in a running model; reset it first")
	}
	b := newBuilder(r, n)
	if b.build(); b.problems.HasErrors() {
		return b.problems.Err()
	}
	kept := map[*thing]bool{}
	for _, th := range b.things {
		kept[th] = true
	}
	for _, th := range r.declared {
		if th.retired = !kept[th]; th.retired && th.kind.retire != nil {
			th.kind.retire(th)
		}
	}
	r.net, r.builder, r.declared, r.inService, r.declaredClasses = n, b, b.things, nil, len(r.classes)
	r.failure = r.guard(b.commit)
	return r.failure
}

// compileLate compiles something for a run that is under way, and commits it if it has no errors.
func (r *run) compileLate(compile func(b *builder)) error { return r.builder.compileLate(compile) }

// compileLate may also be asked of a builder that an edit has replaced, by a script that is still in its bodies.
func (b *builder) compileLate(compile func(b *builder)) error {
	r, saved := b.run, *b
	b.problems, b.statements, b.work = nil, 0, 0
	b.attempt(func() { compile(b) })
	if err := b.problems.Err(); err != nil {
		*b = saved
		b.flows = flowTable{}
		return err
	}
	if b == r.builder {
		r.declared = b.things
	}
	return r.guard(b.commit)
}

// promptSite returns a site at the top of the model for text that is not in it. Its draws have streams of their own.
func (b *builder) promptSite(at lang.Span, place string) *site {
	c := b.in(b.top)
	c.routine = &routine{place: "(" + place + ")"}
	return c.newSite(&lang.Statement{Span: at, Word: &lang.Name{Span: at, Name: "set"}}, table["set"])
}

func (r *run) Reader(expression string) (func() (any, error), error) {
	e, problems := lang.ParseExpr("expression", expression)
	if problems.HasErrors() {
		return nil, problems
	}
	var v expr.Value
	err := r.compileLate(func(b *builder) {
		s := b.promptSite(e.Where(), "reader")
		s.metric = func(e lang.Expr) (func() float64, bool) { return s.liveMetric(e) }
		v = expr.Compile(e, s)
	})
	if err != nil {
		return nil, err
	}
	return func() (value any, err error) {
		outer := r.current
		err = r.guard(func() {
			if value = v.Num(); v.Type == expr.Text {
				value = v.Str()
			}
		})
		r.current = outer
		return value, err
	}, nil
}

func (s *site) liveMetric(e lang.Expr) (func() float64, bool) {
	if _, bare := e.(*lang.Name); bare || !s.readsResult(e) {
		return nil, false
	}
	r, name := s.run, s.metricName(e)
	switch {
	case name == "run.events":
		return func() float64 { return float64(r.Events()) }, true
	case name == "run.end":
		return func() float64 { return r.seconds(r.Now()) }, true
	case !s.willHave(name):
		return nil, false
	}
	return func() float64 {
		value, ok := r.registry.Value(name)
		if !ok {
			r.failAt(e.Where(), "%s has no value yet, since nothing has been observed", name)
		}
		return value
	}, true
}

func (r *run) Assign(assignments string) error {
	file, problems := lang.Parse("assignment", "set "+assignments)
	if problems.HasErrors() {
		return problems
	}
	if len(file.Statements) != 1 || slices.ContainsFunc(file.Statements[0].Args, func(a *lang.Argument) bool { return a.Target == nil }) {
		return errors.New("write name = value")
	}
	var steps []func(*txn)
	err := r.compileLate(func(b *builder) {
		s := b.promptSite(file.Statements[0].Span, "prompt")
		for _, pair := range file.Statements[0].Args {
			steps = append(steps, s.assignment(pair.Target, expr.Compile(pair.Value, s), false))
		}
	})
	if err != nil {
		return err
	}
	return r.guard(func() {
		for _, step := range steps {
			step(nil)
		}
	})
}

func (r *run) Do(blocks string) error {
	file, problems := lang.Parse("blocks", blocks)
	if problems.HasErrors() {
		return problems
	}
	var begin *op
	err := r.compileLate(func(b *builder) {
		whole := lang.Span{Source: file.Source, End: len(blocks)}
		begin = b.promptSite(whole, "prompt").life(&lang.Body{Span: whole, Statements: file.Statements})
	})
	if err != nil {
		return err
	}
	return r.guard(func() {
		t := r.newTxn(begin, r.tagFor(tagKey{class: "prompt", origin: "prompt"}, lang.Span{}))
		r.ready(t)
	})
}

func (r *run) Inject(name string) error {
	th := r.things[name]
	if th == nil || th.retired || th.kind.inject == nil {
		var names []string
		for _, th := range r.declared {
			if th.kind.inject != nil {
				names = append(names, th.name)
			}
		}
		return fmt.Errorf("%q is not a source, nor a place for tokens%s", name, lang.Suggest(name, names))
	}
	// No step is reported, since this may be called by the observer itself.
	observer := r.observer
	r.observer = nil
	defer func() { r.observer = observer }()
	return r.guard(func() { th.kind.inject(r, th) })
}
