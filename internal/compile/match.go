// This file matches the arguments that a statement is written with to those of its entry.

package compile

import (
	"cmp"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// Arguments is a statement as written, with its arguments by their names in the table.
type Arguments struct {
	Syntax *lang.Statement
	Entry  *Definition
	Given  []Argument       // in the order written
	Pairs  []*lang.Argument // name=value with the user's names
}

// Argument is one that the table describes.
type Argument struct {
	Name  string
	Value lang.Expr
}

// match reports whether all the arguments that are required are there.
func (a *Arguments) match(d *diagnosis) (complete bool) {
	a.checkShape(d)
	specs := a.Entry.Args
	free := slices.ContainsFunc(specs, func(spec model.Arg) bool { return spec.Type == model.Assignments })
	next := 0
	for _, arg := range a.Syntax.Args {
		if arg.Target != nil {
			a.matchNamed(d, arg, free)
			continue
		}
		for next < len(specs) && (!specs[next].Positional || !specs[next].Many && a.Has(specs[next].Name)) {
			next++
		}
		switch {
		case next < len(specs):
			a.Given = append(a.Given, Argument{specs[next].Name, arg.Value})
		case free:
			a.Pairs = append(a.Pairs, arg)
		default:
			d.Errorf(arg.Span, "%s takes no further argument without a name%s", a.Entry.Word, a.optionsHint())
		}
	}
	complete = true
	for _, spec := range specs {
		if spec.Required && !a.Has(spec.Name) {
			d.Errorf(a.Syntax.Word.Span, "%s needs its %s, as in: %s", a.Entry.Word, spec.Name, a.Entry.Example)
			complete = false
		}
	}
	return complete
}

func (a *Arguments) matchNamed(d *diagnosis, arg *lang.Argument, free bool) {
	written, _ := arg.Target.(*lang.Name)
	known := written != nil && slices.ContainsFunc(a.Entry.Args, func(spec model.Arg) bool {
		// Beside the user's own names, only true options keep theirs.
		return strings.EqualFold(spec.Name, written.Name) && spec.Type != model.NewName && spec.Type != model.Assignments &&
			(!free || !spec.Positional)
	})
	switch {
	case known, !free && written != nil && a.Entry.Place == model.Block && strings.EqualFold(written.Name, table.Account.Name):
		name := strings.ToLower(written.Name)
		if a.Has(name) {
			d.Errorf(written.Span, "%s is given twice; remove one", name)
		}
		a.Given = append(a.Given, Argument{name, arg.Value})
	case free:
		a.Pairs = append(a.Pairs, arg)
	default:
		name := arg.Target.Where().Text()
		hint := cmp.Or(lang.Suggest(name, a.options()), a.optionsHint())
		d.Errorf(arg.Target.Where(), "%s has no option %q%s", a.Entry.Word, name, hint)
	}
}

func (a *Arguments) options() (names []string) {
	for _, spec := range a.Entry.Args {
		if !spec.Positional && spec.Type != model.Assignments {
			names = append(names, spec.Name)
		}
	}
	return names
}

func (a *Arguments) optionsHint() string {
	if options := a.options(); len(options) > 0 {
		return "; it takes " + readable.List(options) + ", written as name=value"
	}
	return "; write it as in: " + a.Entry.Example
}

func (a *Arguments) checkShape(d *diagnosis) {
	e, stmt := a.Entry, a.Syntax
	switch {
	case stmt.Body != nil && e.Body == model.NoBody && e.Else:
		d.Errorf(stmt.Body.Span, "%s takes no body; is an else missing before it?", e.Word)
	case stmt.Body != nil && e.Body == model.NoBody:
		d.Errorf(stmt.Body.Span, "%s takes no body; write it as in: %s", e.Word, e.Example)
	case stmt.Body == nil && e.Body == model.Blocks:
		d.Errorf(stmt.Word.Span, "%s needs a body in braces, as in: %s", e.Word, e.Example)
	}
	if stmt.Else != nil && !e.Else {
		d.Errorf(stmt.Else.Span, "%s takes no else; remove it, or move it after an if", e.Word)
	}
	if stmt.Label != nil && e.Place != model.Block {
		d.Errorf(stmt.Label.Span, "only a block can have a label; remove it")
	}
}

// Arg returns an argument as written, or nil.
func (a *Arguments) Arg(name string) lang.Expr {
	if i := slices.IndexFunc(a.Given, func(arg Argument) bool { return arg.Name == name }); i >= 0 {
		return a.Given[i].Value
	}
	return nil
}

func (a *Arguments) Has(name string) bool { return a.Arg(name) != nil }

// Where returns the place of an argument, or of the statement's word if that is not written.
func (a *Arguments) Where(name string) lang.Span {
	if !a.Has(name) {
		return a.Syntax.Word.Span
	}
	return a.Arg(name).Where()
}

// All returns the values of an argument that takes many.
func (a *Arguments) All(name string) (values []lang.Expr) {
	for _, arg := range a.Given {
		if arg.Name == name {
			values = append(values, arg.Value)
		}
	}
	return values
}

// spec returns the table's description of an argument. Every block takes an account, whether it lists one or not.
func (a *Arguments) spec(name string) model.Arg {
	if i := slices.IndexFunc(a.Entry.Args, func(spec model.Arg) bool { return spec.Name == name }); i >= 0 {
		return a.Entry.Args[i]
	}
	return table.Account
}

// PairName returns the plain name that a pair gives a value to, or nil after an error.
func (s *Statement) PairName(pair *lang.Argument) *lang.Name {
	name, ok := pair.Target.(*lang.Name)
	if !ok {
		s.Errorf(pair.Span, "write name=value here, as in: %s", s.Entry.Example)
	}
	return name
}

// LastName returns a bare name, or what follows the last dot, and otherwise "".
func LastName(e lang.Expr) string {
	switch e := e.(type) {
	case *lang.Name:
		return e.Name
	case *lang.Member:
		return e.Name.Name
	}
	return ""
}
