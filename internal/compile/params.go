// This file holds params: names that stand for expressions, and the values that the caller gives them.

package compile

import (
	"maps"
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/lang"
)

// Params is the meaning of a statement whose pairs name expressions that the caller may override.
var Params = Meaning{Read: (*Network).noteParams, Declare: declareParams, Compile: checkParams}

func (n *Network) noteParams(stmt *lang.Statement) {
	for _, arg := range stmt.Args {
		if name, ok := arg.Target.(*lang.Name); ok && !n.library[stmt.Span.Source] {
			n.written[name.Name] = arg.Value
		}
	}
}

func (n *Network) readOverrides(params map[string]string) error {
	n.overrides = map[string]lang.Expr{}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if n.written[name] == nil {
			return &model.ParamError{Name: name, Problem: noSuchParam(name, slices.Sorted(maps.Keys(n.written)))}
		}
		text := params[name]
		value, problems := lang.ParseExpr("-p "+name, text)
		_, wantsText := n.written[name].(*lang.Text)
		if _, quoted := value.(*lang.Text); wantsText && !quoted {
			value = &lang.Text{Span: lang.Span{Source: &lang.Source{Name: "-p " + name, Text: text}, End: len(text)}, Value: text}
		} else if problems.HasErrors() {
			return &model.ParamError{Name: name, Problem: problems[0].Message}
		}
		n.overrides[name] = value
	}
	return nil
}

func noSuchParam(name string, known []string) string {
	const problem = "the model has no such param"
	switch hint := lang.Suggest(name, known); {
	case hint != "":
		return problem + hint
	case len(known) == 0:
		return problem + "; declare it, as in: param " + name + " = 1"
	}
	return problem + "; it has " + readable.List(known)
}

func declareParams(c *Context, stmt *lang.Statement) {
	if len(stmt.Args) == 0 {
		c.Errorf(stmt.Word.Span, "param needs a name and a value, as in: param users = 30")
	}
	for _, arg := range stmt.Args {
		name, ok := arg.Target.(*lang.Name)
		if !ok {
			c.Errorf(arg.Span, "a param needs a plain name and a value, as in: param users = 30")
			continue
		}
		param := c.Declare(name, ParamKind, stmt)
		if param == nil {
			continue
		}
		param.binding = arg.Value
		if given, ok := c.Net.overrides[name.Name]; ok && c.Scope == c.top {
			param.binding = given
		}
	}
}

// checkParams also records those of the top scope. Each use compiles its param again.
func checkParams(s *Statement) {
	if !s.checking {
		return
	}
	s = s.ForCandidate() // a param may read the job of whoever uses it
	for _, pair := range s.Pairs {
		name := LastName(pair.Target)
		param := s.Scope.symbols[name]
		if param == nil || param.Span != pair.Target.Where() {
			continue
		}
		used, text := s.used[param.Span], param.binding.Where().Text()
		record := model.Param{Name: name, Span: pair.Span, Text: text, Value: text}
		if !s.IsWordOrList(pair.Value) && !s.NamesDeclaration(param.binding) {
			switch v := s.paramValue(param); {
			case v.Const && v.Type == expr.Text:
				record.Value = v.Str()
			case v.Const && v.Type == expr.Number:
				record.Value = v.Num()
			}
		}
		s.used[param.Span] = used
		if s.Scope == s.top {
			s.Net.params = append(s.Net.params, record)
		}
	}
}

func (s *Statement) paramValue(param *Symbol) expr.Value {
	s.used[param.Span] = true
	if param.value != nil {
		return *param.value
	}
	v := s.enter(param).ValueOf(param.binding)
	if v.Const && v.Type != expr.Invalid {
		param.value = &v
	}
	return v
}

// Unbind follows names of params to the expression that they stand for, and the statement at which to read it.
func (s *Statement) Unbind(e lang.Expr) (*Statement, lang.Expr) {
	for {
		sym := s.symbolNamed(e)
		if sym == nil || sym.binding == nil {
			return s, e
		}
		s, e = s.enter(sym), sym.binding
	}
}

// symbolNamed returns what e means if it is a bare name, and otherwise nil.
func (c *Context) symbolNamed(e lang.Expr) *Symbol {
	if name, ok := e.(*lang.Name); ok {
		return c.Scope.Lookup(name.Name)
	}
	return nil
}

// enter returns the statement at which a param's expression is read.
func (s Statement) enter(param *Symbol) *Statement {
	s.used[param.Span] = true
	s.Spend(param.Span, 1)
	if s.bound > maxBindingDepth {
		s.Refuse(param.Span, "%q is defined in terms of itself, or through more than %d other params; give one of them a plain value", param.Name, maxBindingDepth)
	}
	s.Scope = param.scope
	s.bound++
	return &s
}

// IsUnknown reports whether e is an argument whose value is not known, in a flow or submodel that is only checked.
func (s *Statement) IsUnknown(e lang.Expr) bool {
	in, written := s.Unbind(e)
	return in.symbolNamed(written).isUnknown()
}

func (param *Symbol) bindUnknown() { param.value = new(expr.Failed()) }
