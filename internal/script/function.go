// This file holds the description of a script's top-level function.

package script

import (
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"pacss/internal/readable"
	"pacss/lang"
)

// contextName is the first parameter of a block.
const contextName = "ctx"

// Function is a top-level function of a script. It never changes.
type Function struct {
	Name  string
	Span  lang.Span
	Block bool // its first parameter is ctx
	Text  bool // it plainly returns a string

	Names map[string][]string // for each method of ctx, the strings written as its first argument

	fn         *starlark.Function
	params     []param // without ctx, *args and **kwargs
	positional int     // how many of params may go without their names
	uses       []*syntax.Ident
	escapes    bool // it does more with ctx than uses shows
}

type param struct {
	name     string
	fallback starlark.Value // nil if it is required
}

func (l *Library) describe(name string, fn *starlark.Function) *Function {
	f := &Function{Name: name, Span: l.span(fn.Position()), fn: fn, escapes: true}
	named := fn.NumParams()
	if fn.HasVarargs() {
		named--
	}
	if fn.HasKwargs() {
		named--
	}
	for i := range named {
		name, _ := fn.Param(i)
		f.params = append(f.params, param{name, fn.ParamDefault(i)})
	}
	f.positional = named - fn.NumKwonlyParams()
	if f.positional > 0 && f.params[0].name == contextName {
		f.Block, f.params, f.positional = true, f.params[1:], f.positional-1
	}
	if def := l.modules[fn.Position().Filename()].outline.defs[spotOf(fn.Position())]; def != nil {
		f.Span, f.Text, f.Names = l.span(def.Name.NamePos), returnsText(def), namesGiven(def)
		f.uses, f.escapes = contextUses(def)
	}
	return f
}

// Has reports whether the function has a parameter of that name.
func (f *Function) Has(name string) bool {
	return slices.ContainsFunc(f.params, func(p param) bool { return p.name == name })
}

// Accepts says what is wrong with a call that has so many positional arguments (besides ctx) and these named ones.
func (f *Function) Accepts(positional int, named []string) error {
	if positional > f.positional && !f.fn.HasVarargs() {
		return fmt.Errorf("too many arguments; %s takes %s", f.Name, f.takes())
	}
	names := readable.Each(f.params, func(p param) string { return p.name })
	given := slices.Clone(names[:min(positional, f.positional)])
	for _, name := range named {
		switch {
		case slices.Contains(given, name):
			return fmt.Errorf("%s is given twice; %s takes %s", name, f.Name, f.takes())
		case !f.Has(name) && !f.fn.HasKwargs():
			return fmt.Errorf("%s has no argument %q: it takes %s%s", f.Name, name, f.takes(), lang.Suggest(name, names))
		}
		given = append(given, name)
	}
	if i := slices.IndexFunc(f.params, func(p param) bool { return p.fallback == nil && !slices.Contains(given, p.name) }); i >= 0 {
		return fmt.Errorf("%s is missing; %s takes %s", names[i], f.Name, f.takes())
	}
	return nil
}

func (f *Function) takes() string {
	if len(f.params) == 0 {
		return "no arguments"
	}
	parts := readable.Each(f.params, func(p param) string {
		if p.fallback == nil {
			return p.name
		}
		return p.name + "=" + Describe(p.fallback)
	})
	return "(" + strings.Join(parts, ", ") + ")"
}
