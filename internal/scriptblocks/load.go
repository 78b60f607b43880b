// Package scriptblocks joins Starlark to the language: load makes a script's functions blocks, functions in
// expressions and disciplines, and ctx lets a script run the model's own blocks.
package scriptblocks

import (
	"errors"
	"path"
	"slices"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/script"
	"pacss/internal/table"
	"pacss/lang"
)

func init() {
	compile.Define(table.Entry{
		Word: "load", Group: "user code", Example: `load "std/lru.star"`, Traits: table.Setting | table.TopOnly,
		Help: "Adds the functions of a Starlark script. One whose first parameter is ctx is a block; the others serve in expressions and as disciplines.",
		Args: []model.Arg{table.Required("file", model.Text, `relative to this file; "std/..." is the built-in library`)},
	}, compile.Meaning{Read: readScript, Survey: surveyScripts, Declare: declareFunctions, Compile: compileLoad}, engine.Kind{})
}

// scripts is the Starlark of a network.
type scripts struct {
	*script.Library // nil without a load
	firstLoad       *lang.Statement
	named           map[string]*lang.Source
	functions       map[*lang.Statement][]*script.Function // of each load
	textFunctions   map[string]bool                        // those whose results the model treats as text
	scriptOnly      map[string]bool                        // the attributes that no model's file names
}

func scriptsOf(n *compile.Network) *scripts { return owned.Get[scripts](&n.Owned) }

func readScript(n *compile.Network, stmt *lang.Statement) {
	name, ok := n.FileArgument(stmt)
	if !ok {
		return
	}
	if path.Ext(name.Value) == ".pacss" {
		n.Errorf(stmt.Word.Span, "load is for scripts; for a model write: import %q", name.Value)
		return
	}
	all, from := scriptsOf(n), stmt.Span.Source
	if all.Library == nil {
		all.firstLoad, all.named, all.functions = stmt, map[string]*lang.Source{}, map[*lang.Statement][]*script.Function{}
		all.Library = script.NewLibrary(func(from, name string) (*lang.Source, error) {
			source, err := n.ReadSource(all.named[from], name, ".star")
			if err == nil {
				all.named[source.Name] = source
			}
			return source, err
		})
	}
	all.named[from.Name] = from
	functions, err := all.Load(from.Name, name.Value)
	if problems, inScript := errors.AsType[lang.Diagnostics](err); inScript {
		for _, problem := range problems {
			n.Errorf(problem.Span, "%s", problem.Message)
		}
		n.Errorf(name.Span, "this script has an error, so it can't be loaded")
	} else if err != nil {
		n.Errorf(name.Span, "%v", err)
	}
	all.functions[stmt], n.Foreign = functions, all.Words
}

func declareFunctions(c *compile.Context, stmt *lang.Statement) {
	for _, f := range scriptsOf(c.Net).functions[stmt] {
		uses := &compile.Function{Call: function{f}.call, Rank: function{f}.rank}
		if f.Block {
			uses = &compile.Function{Block: blockOf(f)}
		}
		c.DeclareFunction(&lang.Name{Span: f.Span, Name: f.Name}, uses)
	}
}

// compileLoad shows what the scripts printed as they were loaded.
func compileLoad(s *compile.Statement) {
	if all, show := scriptsOf(s.Net), s.Run.Options.Print; s.Syntax == all.firstLoad && show != nil {
		for _, line := range all.Printed {
			s.Start(func() { show(line) })
		}
	}
}

// surveyScripts adds the attributes that scripts read and set to those that the model's files name.
func surveyScripts(n *compile.Network) {
	all := scriptsOf(n)
	if all.Library == nil {
		return
	}
	textual := all.findTextual(n)
	all.scriptOnly = map[string]bool{}
	for name, isText := range all.Assigned {
		if _, mentioned := n.Attributes[name]; !slices.Contains(compile.BuiltInAttributes, name) {
			all.scriptOnly[name] = !mentioned
			n.NoteAttribute(name, compile.Attribute{Assigned: true, IsText: isText || textual[name]})
		}
	}
	for name := range all.Read {
		n.NoteAttribute(name, compile.Attribute{})
	}
}

// findTextual looks for what the model treats as text, since a script need not show its types. It notes such
// functions, and returns such attributes.
func (all *scripts) findTextual(n *compile.Network) (attributes map[string]bool) {
	attributes, all.textFunctions = map[string]bool{}, map[string]bool{}
	note := func(e, beside lang.Expr) {
		attribute, _ := compile.AttributeName(beside)
		if _, isText := beside.(*lang.Text); !isText && attribute != "class" {
			return
		}
		if call, ok := e.(*lang.Call); ok {
			all.textFunctions[call.Function.Name] = true
		} else if name, ok := compile.AttributeName(e); ok {
			attributes[name] = true
		}
	}
	noteComparison := func(e lang.Expr) bool {
		if comparison, ok := e.(*lang.Binary); ok {
			note(comparison.X, comparison.Y)
			note(comparison.Y, comparison.X)
		}
		return true
	}
	n.Walk(func(stmt *lang.Statement) {
		for _, arg := range stmt.Args {
			note(arg.Value, arg.Target)
			lang.WalkExpr(arg.Value, noteComparison)
		}
		// A block that branches among parts compares its argument with theirs.
		if entry := table.Find(stmt.Word.Name); entry.Is(table.Branches) && entry.Body == model.Parts && len(stmt.Args) > 0 {
			for _, way := range model.StatementsOf(stmt.Body) {
				for _, arg := range way.Args {
					note(stmt.Args[0].Value, arg.Value)
				}
			}
		}
	})
	return attributes
}
