// This file holds params, and the values that the caller gives them.

package blocks

import (
	"maps"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "param", Group: "model", Example: "param users = 30",
			Help: "Names a value that -p can override. A distribution is drawn anew at each use.",
			Args: []model.Arg{assignments("params", "name = value, any number of them")},
		},
		declare: declareParams, compile: compileParams,
	})
}

// override is a param's value from outside the model.
type override struct {
	text  string
	value lang.Expr
}

func (n *network) readOverrides(params map[string]string) error {
	written := map[string]lang.Expr{}
	for _, stmt := range n.declarations {
		for _, arg := range stmt.Args {
			if name, ok := arg.Target.(*lang.Name); ok && strings.EqualFold(stmt.Word.Name, "param") {
				written[name.Name] = arg.Value
			}
		}
	}
	n.overrides = map[string]override{}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if written[name] == nil {
			return &model.ParamError{Name: name, Problem: noSuchParam(name, slices.Sorted(maps.Keys(written)))}
		}
		text := params[name]
		value, problems := lang.ParseExpr("-p "+name, text)
		_, wantsText := written[name].(*lang.Text)
		if _, quoted := value.(*lang.Text); wantsText && !quoted {
			value = &lang.Text{Span: lang.Span{Source: &lang.Source{Name: "-p " + name, Text: text}, End: len(text)}, Value: text}
		} else if problems.HasErrors() {
			return &model.ParamError{Name: name, Problem: problems[0].Message}
		}
		n.overrides[name] = override{text, value}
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
	return problem + "; it has " + listed(known, "and")
}

func declareParams(c *env, stmt *lang.Statement) {
	if len(stmt.Args) == 0 {
		c.Errorf(stmt.Word.Span, "param needs a name and a value, as in: param users = 30")
	}
	for _, arg := range stmt.Args {
		name, ok := arg.Target.(*lang.Name)
		if !ok {
			c.Errorf(arg.Span, "a param needs a plain name and a value, as in: param users = 30")
			continue
		}
		param := c.add(name, "param", stmt)
		if param == nil {
			continue
		}
		param.binding = arg.Value
		if given, ok := c.net.overrides[name.Name]; ok && c.scope == c.top {
			param.binding = given.value
		}
	}
}

// compileParams checks them, and records those of the top scope. Each use compiles its param again.
func compileParams(s *site) {
	if !s.checking {
		return
	}
	s.candidate = true // a param may read the job of whoever uses it
	for _, pair := range s.pairs {
		name, ok := pair.Target.(*lang.Name)
		if !ok || s.scope.symbols[name.Name] == nil || s.scope.symbols[name.Name].span != name.Span {
			continue
		}
		param, used := s.scope.symbols[name.Name], s.used[name.Span]
		record := model.Param{Name: name.Name, Span: pair.Span, Text: param.binding.Where().Text()}
		record.Value = record.Text
		if !s.isWordOrList(pair.Value) && !s.namesThing(param.binding, false) {
			switch v := s.paramValue(param); {
			case v.Const && v.Type == expr.Text:
				record.Value = v.Str()
			case v.Const && v.Type == expr.Number:
				record.Value = v.Num()
			}
		}
		s.used[name.Span] = used
		if s.scope == s.top {
			s.net.params = append(s.net.params, record)
		}
	}
}

// isWordOrList spots the values that only some arguments can read: a list, or a choice such as ps.
func (s *site) isWordOrList(e lang.Expr) bool {
	in, written := s.unbind(e)
	switch written := written.(type) {
	case *lang.List:
		return true
	case *lang.Name:
		if sym := in.scope.lookup(written.Name); sym != nil {
			return false
		}
		return slices.ContainsFunc(tableOrder, func(e *entry) bool {
			return slices.ContainsFunc(e.Args, func(a model.Arg) bool {
				return a.Type == model.Choice && slices.Contains(a.Choices, strings.ToLower(written.Name))
			})
		})
	}
	return false
}

// parameter is an argument that a flow or a submodel takes.
type parameter struct {
	name      *lang.Name
	byDefault lang.Expr // nil if it must be given
}

// parametersOf reads them from a declaration, and skips what compileParameters reports.
func parametersOf(stmt *lang.Statement) (parameters []parameter) {
	for _, arg := range stmt.Args[1:] {
		if name, ok := arg.Target.(*lang.Name); ok {
			parameters = append(parameters, parameter{name, arg.Value})
		} else if name, ok := arg.Value.(*lang.Name); ok && arg.Target == nil {
			parameters = append(parameters, parameter{name: name})
		}
	}
	return parameters
}

func compileParameters(s *site) {
	for _, pair := range s.pairs {
		if _, bare := pair.Value.(*lang.Name); !bare || pair.Target != nil {
			s.pairName(pair)
		}
	}
}

// matchParameters returns the statement's value for each parameter of a flow or submodel, nil where it gives none.
func (s *site) matchParameters(callee *symbol, parameters []parameter) []lang.Expr {
	given := make([]lang.Expr, len(parameters))
	names := make([]string, len(parameters))
	for i, p := range parameters {
		names[i] = p.name.Name
	}
	for position, pair := range s.pairs {
		i := position
		if pair.Target != nil {
			i = slices.Index(names, pair.Target.Where().Text())
		}
		switch {
		case i >= 0 && i < len(given) && given[i] == nil:
			given[i] = pair.Value
		case i >= 0 && i < len(given):
			s.Errorf(pair.Span, "%s is given twice; remove one", names[i])
		case len(names) == 0:
			s.Errorf(pair.Span, "%s %s takes no arguments; remove this", callee.kind, callee.name)
		default:
			s.Errorf(pair.Span, "%s %s has no such argument; it takes %s", callee.kind, callee.name, listed(names, "and"))
		}
	}
	for i, p := range parameters {
		if given[i] == nil && p.byDefault == nil {
			s.Errorf(s.stmt.Word.Span, "%s %s needs a value for %s; add %[3]s=...", callee.kind, callee.name, names[i])
		}
	}
	return given
}

// bindDefault makes param stand for its default, which can read the other arguments and an outer name like its own.
func bindDefault(param *symbol, p parameter) {
	if param.binding = p.byDefault; p.byDefault == nil {
		bindUnknown(param)
		return
	}
	param.scope = param.scope.layer()
	param.scope.hidden = param
}

func bindUnknown(param *symbol) {
	unknown := expr.Failed()
	param.value = &unknown
}
