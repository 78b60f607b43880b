// This file makes the outline, by a build in which each node gets its operands.

package compile

import (
	"strings"
	"sync"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/lang"
)

func (n *Network) Outline() []*model.Node {
	n.outlineOnce.Do(func() {
		b := newBuilder(n.emptyRun(model.RunOptions{}), n)
		b.outlining = true
		n.outline = b.build()
	})
	return n.outline
}

// outlineLock guards the builders behind all outlines, which Node.Eval uses long after they were made.
var outlineLock sync.Mutex

func (s *Statement) outline() {
	if !s.outlining {
		return
	}
	s = s.ForCandidate()
	s.guarded = true
	s.Node.Eval = func(e lang.Expr) model.Operand {
		outlineLock.Lock()
		defer outlineLock.Unlock()
		s.work = 0
		return s.operand("", e, model.Value)
	}
	for _, arg := range s.Given {
		s.Node.Args = append(s.Node.Args, s.operand(arg.Name, arg.Value, s.spec(arg.Name).Type))
	}
	for _, pair := range s.Pairs {
		name := ""
		if pair.Target != nil {
			name = model.Spelling(pair.Target)
		}
		s.Node.Args = append(s.Node.Args, s.operand(name, pair.Value, model.Value))
	}
}

func (s *Statement) operand(name string, e lang.Expr, kind model.ArgType) model.Operand {
	operand := model.Operand{Name: name, Expr: e}
	if kind == model.NewName {
		operand.Text = e.Where().Text()
		return operand
	}
	s.attempt(func() {
		s.Quietly(func() { s.Trial().describe(&operand, kind) })
	})
	return operand
}

func (s *Statement) describe(operand *model.Operand, kind model.ArgType) {
	in, items := s.List(operand.Expr)
	for _, item := range items {
		ref, ok := in.TryRefer(item)
		if !ok || kind == model.Choice || kind == model.Name {
			continue
		}
		for _, sym := range ref.Candidates {
			operand.Things = append(operand.Things, readable.Each(s.Each(sym), func(member *Symbol) string { return member.Name })...)
		}
	}
	operand.Text = s.Word(operand.Expr)
	switch kind {
	case model.Choice:
		if s.Ranker(operand.Name) == nil {
			operand.Text = strings.ToLower(operand.Text)
		}
	case model.Name, model.Thing, model.Things:
	default:
		if v := s.ValueOf(operand.Expr); v.Type == expr.Number {
			operand.Law, operand.Constant, operand.Text = v.Law, v.Const, ""
			if v.Const {
				operand.Law = expr.Constant(v.Num()).Law
			}
		}
	}
}
