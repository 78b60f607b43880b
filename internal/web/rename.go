// This file renames a declaration together with what refers to it.

package web

import (
	"fmt"
	"slices"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// rename sets a declaration's name, which may come with an array's size. References from outside a submodel
// are not found; the checker then marks them.
func (t *tree) rename(s *statement, field, value string) (string, error) {
	e, _ := lang.ParseExpr(field, value)
	name := edit.BaseName(e)
	if name == "" || s.Name == "" || name == s.Name {
		return edit.SetArgument(t.file, s.syntax, s.entry, field, value)
	}
	if declares(s.parent, t.top, name) {
		return "", fmt.Errorf("the name %s is taken; choose another", name)
	}
	r := renaming{target: s}
	r.search(t.top, s.parent == nil)
	text, start := t.file.Source.Text, s.syntax.Span.Start
	slices.SortFunc(r.found, func(a, b lang.Span) int { return b.Start - a.Start })
	for _, span := range r.found {
		text = text[:span.Start] + name + text[span.End:]
		if span.Start < start {
			start += len(name) - len(s.Name)
		}
	}
	file, problems := lang.Parse(t.file.Source.Name, text)
	if renamed := edit.At(file, start); renamed != nil {
		return edit.SetArgument(file, renamed, s.entry, field, value)
	}
	return "", problems
}

// declares reports whether a name is declared directly in a statement, as a part or a parameter; with nil, at the top.
func declares(s *statement, top []*statement, name string) bool {
	if s != nil {
		top = s.Body
		if s.is(table.Reusable) && slices.ContainsFunc(s.Args, func(arg argument) bool { return arg.Named && arg.Field == name }) {
			return true
		}
	}
	return slices.ContainsFunc(top, func(part *statement) bool { return part.Name == name })
}

type renaming struct {
	target *statement
	found  []lang.Span
}

// search collects references. inScope says whether the bare name means the target in these statements.
func (r *renaming) search(statements []*statement, inScope bool) {
	for _, s := range statements {
		if s.Fixed {
			continue
		}
		for i, bound := range edit.Bind(s.syntax, s.entry) {
			if bound != nil && slices.Contains([]model.ArgType{model.Choice, model.Name, model.NewName}, bound.Type) {
				continue
			}
			r.searchExpr(s.syntax.Args[i].Value, inScope)
			if s.is(table.Refers) {
				r.searchExpr(s.syntax.Args[i].Target, inScope)
			}
		}
		inside := s == r.target.parent || inScope && !declares(s, nil, r.target.Name)
		r.search(s.Body, inside)
		r.search(s.Else, inside)
	}
}

func (r *renaming) searchExpr(e lang.Expr, inScope bool) {
	lang.WalkExpr(e, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Name:
			if inScope && e.Name == r.target.Name {
				r.found = append(r.found, e.Span)
			}
		case *lang.Member:
			owner := edit.BaseName(e.Of)
			if of, ok := e.Of.(*lang.Member); ok {
				owner = of.Name.Name
			}
			if net := r.target.parent; net != nil && isNet(net) && owner == net.Name && e.Name.Name == r.target.Name {
				r.found = append(r.found, e.Name.Span)
			}
		}
		return true
	})
}
