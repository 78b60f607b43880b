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
}

func outlineOf(file *syntax.File) outline {
	o := outline{map[spot]*syntax.DefStmt{}, map[spot]string{}}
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
	Fields []Field             // every assignment to job.name or x.job.name
	Calls  map[string][]string // for each method that is called, the strings written as its first argument
	Words  map[string]bool     // every name after a dot, and every word in a string
}

// Field is an assignment to an attribute of a job.
type Field struct {
	Name string
	Text bool // the value is plainly a string
}

func (f *Facts) gather(file *syntax.File) {
	if f.Words == nil {
		f.Calls, f.Words = map[string][]string{}, map[string]bool{}
	}
	visit(file, func(n syntax.Node) {
		switch n := n.(type) {
		case *syntax.AssignStmt:
			f.assign(n.LHS, n.RHS)
		case *syntax.DotExpr:
			f.Words[n.Name.Name] = true
		case *syntax.Literal:
			text, _ := n.Value.(string)
			for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !inWord(r) }) {
				f.Words[word] = true
			}
		case *syntax.CallExpr:
			if method := methodOf(n); method != "" && len(n.Args) > 0 {
				if first, ok := n.Args[0].(*syntax.Literal); ok && first.Token == syntax.STRING {
					f.Calls[method] = append(f.Calls[method], first.Value.(string))
				}
			}
		}
	})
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
		if of, ok := target.X.(*syntax.DotExpr); ok && of.Name.Name == "job" || isName(target.X, "job") {
			f.Fields = append(f.Fields, Field{target.Name.Name, isText(value)})
		}
	}
}
