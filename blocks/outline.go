// This file fills in the operands of the outline.

package blocks

import (
	"strings"
	"sync"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/lang"
)

// outlineLock guards the builders behind all outlines, which Node.Eval uses long after they were made.
var outlineLock sync.Mutex

func (s *site) outline() {
	if !s.outlining {
		return
	}
	at := *s
	at.candidate = true
	s.node.Eval = func(e lang.Expr) model.Operand {
		outlineLock.Lock()
		defer outlineLock.Unlock()
		at.work = 0
		return at.operand("", e, model.Value)
	}
	for _, arg := range s.args {
		s.node.Args = append(s.node.Args, at.operand(arg.name, arg.value, s.spec(arg.name).Type))
	}
	for _, pair := range s.pairs {
		name := ""
		if pair.Target != nil {
			name = stateName(pair.Target)
		}
		s.node.Args = append(s.node.Args, at.operand(name, pair.Value, model.Value))
	}
}

func (s *site) operand(name string, e lang.Expr, kind model.ArgType) model.Operand {
	operand, probe := model.Operand{Name: name, Expr: e}, *s
	probe.draws, probe.guarded = new(int), true
	probe.attempt(func() {
		probe.quietly(func() {
			if kind == model.NewName {
				operand.Text = e.Where().Text()
				return
			}
			probe.describeOperand(&operand, kind)
		})
	})
	return operand
}

func (s *site) describeOperand(operand *model.Operand, kind model.ArgType) {
	in, items := s.list(operand.Expr)
	for _, item := range items {
		if kind == model.Choice || kind == model.Name || !in.namesThing(item, false) {
			continue
		}
		for _, sym := range in.refer(item, nil).candidates {
			for _, member := range s.each(sym) {
				operand.Things = append(operand.Things, member.name)
			}
		}
	}
	switch operand.Text = s.word(operand.Expr); kind {
	case model.Choice:
		if s.scriptDiscipline() == nil || operand.Name != "discipline" {
			operand.Text = strings.ToLower(operand.Text)
		}
	case model.Name, model.Thing, model.Things:
	default:
		if v := expr.Compile(operand.Expr, s); v.Type == expr.Number {
			operand.Law, operand.Constant, operand.Text = v.Law, v.Const, ""
			if v.Const {
				operand.Law = expr.Constant(v.Num()).Law
			}
		}
	}
}
