// This file holds load, which makes a script's functions names of the model, and the checks that scripts need.

package blocks

import (
	"errors"
	"maps"
	"path"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/script"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "load", Group: "user code", Example: `load "std/lru.star"`,
			Help: "Adds the functions of a Starlark script. One whose first parameter is ctx is a block; the others serve in expressions and as disciplines.",
			Args: []model.Arg{required("file", model.Text, `relative to this file; "std/..." is the built-in library`)},
		},
		topOnly: true, read: (*network).readScript, declare: declareFunctions, compile: compileLoad,
	})
}

// scripts is the Starlark of a network.
type scripts struct {
	loaded        *script.Library // nil without a load
	firstLoad     *lang.Statement
	named         map[string]*lang.Source
	functions     map[*lang.Statement][]*script.Function // of each load
	textFunctions map[string]bool                        // those whose results the model treats as text
	scriptOnly    map[string]bool                        // the attributes that no model's file names
}

func (n *network) readScript(stmt *lang.Statement) {
	name, ok := n.fileArgument(stmt)
	if !ok {
		return
	}
	if path.Ext(name.Value) == ".pacss" {
		n.problems.Errorf(stmt.Word.Span, "load is for scripts; for a model write: import %q", name.Value)
		return
	}
	if n.loaded == nil {
		n.loaded, n.firstLoad = script.NewLibrary(n.readScriptSource), stmt
		n.named, n.functions = map[string]*lang.Source{}, map[*lang.Statement][]*script.Function{}
	}
	from := stmt.Span.Source
	n.named[from.Name] = from
	functions, err := n.loaded.Load(from.Name, name.Value)
	if problems, inScript := errors.AsType[lang.Diagnostics](err); inScript {
		n.problems = append(n.problems, problems...)
		n.problems.Errorf(name.Span, "this script has an error, so it can't be loaded")
	} else if err != nil {
		n.problems.Errorf(name.Span, "%v", err)
	}
	n.functions[stmt] = functions
}

func (n *network) readScriptSource(from, name string) (*lang.Source, error) {
	location, source, err := n.readSource(n.named[from], name, ".star")
	if err == nil {
		n.sources[location], n.named[source.Name] = source, source
	}
	return source, err
}

func declareFunctions(c *env, stmt *lang.Statement) {
	for _, f := range c.net.functions[stmt] {
		home := c
		if strings.HasPrefix(f.Span.Source.Name, libraryPrefix) {
			home = c.in(c.top.parent) // where the user's names hide it
		}
		if other := home.scope.symbols[f.Name]; other != nil && other.span == f.Span {
			continue // two files load it
		}
		switch sym := home.add(&lang.Name{Span: f.Span, Name: f.Name}, "function", nil); {
		case sym == nil:
		case f.Block:
			sym.custom = &custom{block: scriptEntry(f)}
		default:
			sym.custom = scriptFunction(f)
		}
	}
}

// compileLoad shows what the scripts printed as they were loaded.
func compileLoad(s *site) {
	if r, n := s.run, s.net; s.stmt == n.firstLoad && r.options.Print != nil {
		s.start(func() {
			for _, line := range n.loaded.Printed {
				r.options.Print(line)
			}
		})
	}
}

// scriptsMention reports whether a script has any of the words after a dot or in a string.
func (n *network) scriptsMention(words ...string) bool {
	return n.loaded != nil && slices.ContainsFunc(words, func(word string) bool { return n.loaded.Words[word] })
}

// findScriptAttributes adds the attributes that scripts read and set to those that the model's files name.
func (n *network) findScriptAttributes() {
	if n.loaded == nil {
		return
	}
	textual := n.findTextual()
	n.scriptOnly = map[string]bool{}
	for name, isText := range n.loaded.Assigned {
		if !slices.Contains(builtInAttributes, name) {
			n.scriptOnly[name], n.isText[name] = !n.mentioned[name], isText || textual[name]
			n.mention(name, true)
		}
	}
	for name := range n.loaded.Read {
		n.mention(name, false)
	}
	if n.scriptsMention("probe") { // any of their words may be a since=
		maps.Copy(n.since, n.loaded.Words)
	}
}

// findTextual looks for what the model treats as text, since a script need not show its types. It notes such
// functions, and returns such attributes.
func (n *network) findTextual() (attributes map[string]bool) {
	attributes, n.textFunctions = map[string]bool{}, map[string]bool{}
	note := func(e, beside lang.Expr) {
		attribute, _ := attributeName(beside)
		if _, isText := beside.(*lang.Text); !isText && attribute != "class" {
			return
		}
		if call, ok := e.(*lang.Call); ok {
			n.textFunctions[call.Function.Name] = true
		} else if name, ok := attributeName(e); ok {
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
	for _, file := range n.parsed {
		lang.Walk(file.Statements, func(stmt *lang.Statement) bool {
			for _, arg := range stmt.Args {
				note(arg.Value, arg.Target)
				lang.WalkExpr(arg.Value, noteComparison)
			}
			if strings.EqualFold(stmt.Word.Name, "case") && len(stmt.Args) > 0 && stmt.Body != nil {
				for _, when := range stmt.Body.Statements {
					for _, arg := range when.Args {
						note(stmt.Args[0].Value, arg.Value)
					}
				}
			}
			return true
		})
	}
	return attributes
}
