// This file holds what is learnt from a script's syntax tree before it runs.

package script

import (
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/syntax"

	"pacss/internal/random"
)

// checkDepth refuses a tree that the recursive passes over it could not walk.
func checkDepth(file *syntax.File) (err error) {
	depth, at := 0, syntax.MakePosition(&file.Path, 1, 1)
	syntax.Walk(file, func(n syntax.Node) bool {
		switch n := n.(type) {
		case nil:
			depth--
			return true
		case *syntax.BinaryExpr:
			at = n.OpPos
		case *syntax.Ident:
			at = n.NamePos
		}
		if err == nil && depth >= maxTreeDepth {
			err = syntax.Error{Pos: at, Msg: fmt.Sprintf("this is nested more than %d deep; use a loop or a list", maxTreeDepth)}
		}
		if err == nil {
			depth++
		}
		return err == nil
	})
	return err
}

// visit calls f for every node under root, root included.
func visit(root syntax.Node, f func(syntax.Node)) {
	syntax.Walk(root, func(n syntax.Node) bool {
		if n != nil {
			f(n)
		}
		return true
	})
}

// spot is a position within one script.
type spot struct{ line, column int32 }

func spotOf(p syntax.Position) spot { return spot{p.Line, p.Col} }

type outline struct {
	defs  map[spot]*syntax.DefStmt
	draws map[spot]string // a stable name for each call of a distribution: its function and its number there
	alone map[spot]bool   // the calls whose results are ignored
}

func outlineOf(file *syntax.File) outline {
	o := outline{map[spot]*syntax.DefStmt{}, map[spot]string{}, map[spot]bool{}}
	counts := map[string]int{}
	for _, statement := range file.Stmts {
		owner := ""
		if def, ok := statement.(*syntax.DefStmt); ok {
			owner = def.Name.Name
		}
		visit(statement, func(n syntax.Node) {
			switch n := n.(type) {
			case *syntax.DefStmt:
				o.defs[spotOf(n.Def)] = n
			case *syntax.ExprStmt:
				if call, ok := n.X.(*syntax.CallExpr); ok {
					o.alone[spotOf(call.Lparen)] = true
				}
			case *syntax.CallExpr:
				if random.Find(methodOf(n)) != nil {
					counts[owner]++
					o.draws[spotOf(n.Lparen)] = fmt.Sprintf("%s#%d", owner, counts[owner])
				}
			}
		})
	}
	return o
}

// methodOf returns the name in a call of x.name, or "".
func methodOf(call *syntax.CallExpr) string {
	if dot, ok := call.Fn.(*syntax.DotExpr); ok {
		return dot.Name.Name
	}
	return ""
}

func isName(e syntax.Node, name string) bool {
	id, ok := e.(*syntax.Ident)
	return ok && id.Name == name
}

// contextUses returns the x of every ctx.x in a function, and whether it does anything else with ctx.
func contextUses(def *syntax.DefStmt) (uses []*syntax.Ident, escapes bool) {
	mentions := 0
	visit(def, func(n syntax.Node) {
		if dot, ok := n.(*syntax.DotExpr); ok && isName(dot.X, contextName) {
			uses = append(uses, dot.Name)
		} else if isName(n, contextName) {
			mentions++
		}
	})
	return uses, mentions > len(uses)+1 // one is the parameter
}

// namesGiven returns, for each method of ctx, the strings that a function writes as its first argument.
func namesGiven(def *syntax.DefStmt) map[string][]string {
	names := map[string][]string{}
	visit(def, func(n syntax.Node) {
		if call, ok := n.(*syntax.CallExpr); ok && methodOf(call) != "" && isName(call.Fn.(*syntax.DotExpr).X, contextName) {
			if name, ok := stringArgument(call, 0); ok {
				names[methodOf(call)] = append(names[methodOf(call)], name)
			}
		}
	})
	return names
}

// returnsText reports whether some return statement of the function itself plainly gives a string.
func returnsText(def *syntax.DefStmt) (text bool) {
	syntax.Walk(def, func(n syntax.Node) bool {
		if r, ok := n.(*syntax.ReturnStmt); ok && isText(r.Result) {
			text = true
		}
		inner, isDef := n.(*syntax.DefStmt)
		return !isDef || inner == def
	})
	return text
}

// isText reports whether an expression's form shows that it is a string.
func isText(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Literal:
		return e.Token == syntax.STRING
	case *syntax.ParenExpr:
		return isText(e.X)
	case *syntax.CondExpr:
		return isText(e.True) || isText(e.False)
	case *syntax.BinaryExpr:
		return e.Op == syntax.PERCENT && isText(e.X) || (e.Op == syntax.PLUS || e.Op == syntax.OR) && (isText(e.Y) || isText(e.X))
	case *syntax.IndexExpr:
		return holdsText(e.X)
	case *syntax.CallExpr:
		method := methodOf(e)
		return isName(e.Fn, "str") || method == "discrete" && len(e.Args) > 0 && holdsText(e.Args[0]) ||
			slices.Contains([]string{"format", "join", "lower", "upper", "strip", "replace"}, method)
	}
	return false
}

func holdsText(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.ListExpr:
		return len(e.List) > 0 && isText(e.List[0])
	case *syntax.DictExpr:
		return len(e.List) > 0 && isText(e.List[0].(*syntax.DictEntry).Value)
	}
	return false
}

// Facts is what the texts of all scripts show, for a host that checks a model before it runs.
type Facts struct {
	Read     map[string]bool // every name after a dot that is not called, or in a getattr
	Assigned map[string]bool // every field that is set, but for those of vars; true if plainly to a string
	Words    map[string]bool // every name after a dot, and every word in a string
}

func (f *Facts) gather(file *syntax.File) {
	called := map[syntax.Expr]bool{}
	visit(file, func(n syntax.Node) {
		switch n := n.(type) {
		case *syntax.AssignStmt:
			f.assign(n.LHS, n.RHS)
		case *syntax.CallExpr:
			called[n.Fn] = true
			if name, ok := stringArgument(n, 1); ok && (isName(n.Fn, "getattr") || isName(n.Fn, "hasattr")) {
				f.Read[name] = true
			}
		case *syntax.DotExpr:
			if f.Words[n.Name.Name] = true; !called[n] {
				f.Read[n.Name.Name] = true
			}
		case *syntax.Literal:
			text, _ := n.Value.(string)
			for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !inWord(r) }) {
				f.Words[word] = true
			}
			// The host may read it as an expression.
			for _, after := range strings.Split(text, ".")[1:] {
				f.Read[after[:len(after)-len(strings.TrimLeftFunc(after, inWord))]] = true
			}
		}
	})
}

// stringArgument returns a call's argument if it is written as a string.
func stringArgument(call *syntax.CallExpr, i int) (text string, ok bool) {
	if i < len(call.Args) {
		if literal, ok := call.Args[i].(*syntax.Literal); ok && literal.Token == syntax.STRING {
			return literal.Value.(string), true
		}
	}
	return "", false
}

func (f *Facts) assign(target, value syntax.Expr) {
	switch target := target.(type) {
	case *syntax.ParenExpr:
		f.assign(target.X, value)
	case *syntax.TupleExpr:
		values, _ := value.(*syntax.TupleExpr)
		for i, each := range target.List {
			if values != nil && i < len(values.List) {
				f.assign(each, values.List[i])
			} else {
				f.assign(each, nil)
			}
		}
	case *syntax.DotExpr:
		if of, ok := target.X.(*syntax.DotExpr); !ok || of.Name.Name != "vars" {
			f.Assigned[target.Name.Name] = f.Assigned[target.Name.Name] || isText(value)
		}
	}
}
