// This file compiles arguments that are texts, bare words, choices and lists.

package compile

import (
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// Text is a constant text argument, or "".
func (s *Statement) Text(name string) string {
	if !s.Has(name) {
		return ""
	}
	v := s.ValueOf(s.Arg(name))
	if v.Type == expr.Text && v.Const {
		return v.Str()
	}
	if v.Type != expr.Invalid {
		s.Complain(name, "%s must be a text in quotes", name)
	}
	return ""
}

// Word reads a bare word, a text, or a param that stands for either. It returns "" for anything else.
func (s *Statement) Word(e lang.Expr) string {
	in, written := s.Unbind(e)
	if name, ok := written.(*lang.Name); ok && !in.Scope.Lookup(name.Name).IsParam() {
		return name.Name
	}
	if v, ok := s.tryValue(e); ok && v.Type == expr.Text && v.Const {
		return v.Str()
	}
	if name, ok := e.(*lang.Name); ok {
		return name.Name
	}
	return ""
}

// plainName is an argument that needs no declaration.
func (s *Statement) plainName(arg string) string {
	word := s.Word(s.Arg(arg))
	if word == "" {
		s.Complain(arg, "%s must be a plain name", arg)
	}
	return word
}

// Choice returns one of an argument's words, in lower case.
func (s *Statement) Choice(name string) string {
	spec := s.spec(name)
	if !s.Has(name) {
		return spec.Default
	}
	word := s.Word(s.Arg(name))
	if slices.Contains(spec.Choices, strings.ToLower(word)) {
		return strings.ToLower(word)
	}
	if !s.IsUnknown(s.Arg(name)) {
		s.Complain(name, "%s must be %s%s", name, readable.Either(spec.Choices), lang.Suggest(word, spec.Choices))
	}
	return spec.Default
}

// Ranker returns the script's function that an argument names in place of a choice, or nil.
func (s *Statement) Ranker(name string) *Function {
	if !s.Has(name) {
		return nil
	}
	in, _ := s.Unbind(s.Arg(name))
	sym := in.Scope.Lookup(s.Word(s.Arg(name)))
	if !sym.IsFunction() || sym.Function.Rank == nil {
		return nil
	}
	s.used[sym.Span] = true
	return sym.Function
}

// List returns the items of a list, or of a param that stands for one, and the statement at which to read them.
// Anything else is a list of one, and nil a list of none.
func (s *Statement) List(e lang.Expr) (*Statement, []lang.Expr) {
	in, written := s.Unbind(e)
	switch written := written.(type) {
	case nil:
		return s, nil
	case *lang.List:
		return in, written.Items
	}
	return s, []lang.Expr{e}
}

// IsWordOrList spots the values that only some arguments can read: a list, or a choice such as ps.
func (s *Statement) IsWordOrList(e lang.Expr) bool {
	in, written := s.Unbind(e)
	switch written := written.(type) {
	case *lang.List:
		return true
	case *lang.Name:
		offers := func(a model.Arg) bool {
			return a.Type == model.Choice && slices.Contains(a.Choices, strings.ToLower(written.Name))
		}
		return in.Scope.Lookup(written.Name) == nil && table.Select(func(e *table.Entry) bool { return slices.ContainsFunc(e.Args, offers) }) != nil
	}
	return false
}
