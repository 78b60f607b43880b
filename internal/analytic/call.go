// This file follows references: to the flow of a call, and to the members of an array.

package analytic

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

func (w walker) call(n *model.Node) ways {
	return w.among(n, func(flow *model.Node) ways {
		body := n.Body
		if n.Arms != nil {
			body = n.Arms[slices.Index(principal(n).Things, flow.Name)]
		}
		if body == nil && len(flow.Statement.Body.Statements) > 0 {
			refuse(n, "the formulas can't follow a flow that calls itself; write a loop")
		}
		checkDraws(n, flow)
		return w.body(body)
	})
}

// checkDraws refuses an argument that is drawn once at the call and then used again, since the formulas need
// every use to be independent.
func checkDraws(call, flow *model.Node) {
	for _, parameter := range flow.Statement.Args[1:] {
		name := model.Spelling(cmp.Or(parameter.Target, parameter.Value))
		given, ok := call.Arg(name)
		if !ok {
			given = flow.Eval(parameter.Value)
		}
		if !given.Constant && len(given.Things) == 0 && (given.Law != nil || !ok) && usesOf(name, flow.Statement) > 1 {
			refuse(call, "%s is drawn once at the call and used more than once, and the formulas need independent times; "+
				"draw it where it is used", name)
		}
	}
}

// usesOf counts how often one pass through a flow may read a name. A use in a loop counts twice.
func usesOf(name string, flow *lang.Statement) (uses int) {
	count := func(s *lang.Statement) bool {
		for _, arg := range s.Args {
			lang.WalkExpr(arg.Value, func(e lang.Expr) bool {
				if n, ok := e.(*lang.Name); ok && n.Name == name && (s != flow || arg.Target != nil) {
					uses++
				}
				return true
			})
		}
		return true
	}
	jumps := false
	lang.Walk([]*lang.Statement{flow}, func(s *lang.Statement) bool {
		switch {
		case table.Is(s.Word.Name, table.Jumps) && !jumps:
			jumps = true
			lang.Walk(flow.Body.Statements, count)
		case strings.EqualFold(s.Word.Name, "repeat"): // it reads its own argument only once
			lang.Walk(s.Body.Statements, count)
		case table.Is(s.Word.Name, table.Loops):
			lang.Walk([]*lang.Statement{s}, count)
		}
		return count(s)
	})
	return uses
}

// among visits the thing that a block's first argument names, or each of those that randint chooses from.
func (w walker) among(n *model.Node, visit func(thing *model.Node) ways) ways {
	things := chosenThings(n, principal(n))
	if len(things) == 1 {
		return visit(w.declared[things[0]])
	}
	ws := ways{}
	for _, name := range things {
		w.orAll(ws, visit(w.declared[name]), 1/float64(len(things)))
	}
	return ws
}

func chosenThings(n *model.Node, arg model.Operand) []string {
	if len(arg.Things) == 1 {
		return arg.Things
	}
	var drawn []model.Operand
	lang.WalkExpr(arg.Expr, func(e lang.Expr) bool {
		if index, ok := e.(*lang.Index); ok {
			if i := n.Eval(index.Index); !i.Constant {
				drawn = append(drawn, i)
			}
		}
		return true
	})
	if len(drawn) != 1 {
		refuseAt(arg.Expr.Where(), "which one this is must be a constant, or one index drawn by randint")
	}
	low, high := evenRange(drawn[0], len(arg.Things))
	return arg.Things[low : high+1]
}

// evenRange returns the ends of an index that is a constant or a randint.
func evenRange(index model.Operand, size int) (low, high int) {
	law := index.Law
	if law == nil || !index.Constant && law.Family != "randint" {
		refuseAt(index.Expr.Where(), "the formulas need an index that is a constant, or randint(low, high)")
	}
	half := (math.Sqrt(12*law.Variance+1) - 1) / 2
	if law.Mean-half < -0.5 || law.Mean+half > float64(size)-0.5 {
		refuseAt(index.Expr.Where(), "this index can fall outside 0 to %d", size-1)
	}
	return int(math.Round(law.Mean - half)), int(math.Round(law.Mean + half))
}
