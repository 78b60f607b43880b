// This file holds the outline: a checked model with its names resolved, for diagrams and solvers.

package model

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/markov"
	"pacss/lang"
)

// Node is a declaration or a block. An array has a Node for each member, and an instance holds its
// declarations in Body. A call's Body is the flow's, compiled for its arguments and shared between equal calls;
// it is nil if the call is recursive or its flow is chosen in the run.
type Node struct {
	Word      string // as in the table; a Starlark block has its function's name
	Name      string // a declaration's full name, as in web[2].cpu
	Statement *lang.Statement
	Args      []Operand // those written, in order
	Body      []*Node
	Else      []*Node
	Arms      [][]*Node // of a call whose flow is chosen in the run: the body of each, in the order of Things
	// Eval compiles a part of one of the statement's expressions where the statement stands.
	Eval func(lang.Expr) Operand
}

// Operand is an argument of a Node.
type Operand struct {
	Name     string    // the table's name for it, or the user's (a chance in a chain, a flow's argument)
	Expr     lang.Expr // as written
	Things   []string  // the full name of what it refers to; all that it may, if its index is found in the run
	Text     string    // a choice in lower case, a bare name, or a constant text
	Law      *expr.Law // nil if the number depends on the state or the job
	Constant bool      // Law.Mean is the value
}

// Arg returns the first argument of that name.
func (n *Node) Arg(name string) (Operand, bool) {
	if i := slices.IndexFunc(n.Args, func(arg Operand) bool { return arg.Name == name }); i >= 0 {
		return n.Args[i], true
	}
	return Operand{}, false
}

// AllNodes lists the nodes and those in their bodies, each once, in the order of the text, though calls share their bodies.
func AllNodes(nodes []*Node) []*Node { return appendNodes(nil, nodes, map[*Node]bool{}) }

func appendNodes(list, nodes []*Node, seen map[*Node]bool) []*Node {
	for _, node := range nodes {
		if !seen[node] {
			seen[node] = true
			list = appendNodes(append(list, node), slices.Concat(node.Body, node.Else), seen)
		}
	}
	return list
}

// StatementsOf returns those of a body, which may be nil.
func StatementsOf(body *lang.Body) []*lang.Statement {
	if body == nil {
		return nil
	}
	return body.Statements
}

// Spelling returns a name as written, except that "end", which chains and graphs use as a name, may be in any case.
func Spelling(e lang.Expr) string {
	if strings.EqualFold(e.Where().Text(), markov.EndName) {
		return markov.EndName
	}
	return e.Where().Text()
}

// PlaceOf names a span by its file and line, as results do.
func PlaceOf(at lang.Span) string { return fmt.Sprintf("%s:%d", at.Source.Name, at.Line()) }
