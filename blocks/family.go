// This file holds the making and ending of transactions: fork, join, spawn, terminate and drop.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

const maxFork = 1_000_000

func init() {
	compile.Block(table.Entry{
		Word: "fork", Group: "transactions", Body: model.Blocks, Example: "fork count=2 { delay 1s }", Traits: table.Forks,
		Help: "Starts children, each with a copy of the attributes and its job.index, once the parent next waits or ends.",
		Args: []model.Arg{table.Positional("count", model.Number, "1", "how many")},
	}, compileFork)
	compile.Block(table.Entry{
		Word: "join", Group: "transactions", Else: true, Example: "join count=2, cancel=true",
		Help: "Waits for the children not yet joined. Dropped ones don't count; else runs when the count is out of reach.",
		Args: []model.Arg{
			table.Positional("count", model.Number, "", "how many must complete; by default all"),
			table.Option("cancel", model.Test, "false", "cancels the rest, which are otherwise let go"),
			table.Option("last", model.Test, "false", "joins only those of the latest fork"),
			table.Account,
		},
	}, compileJoin)
	compile.Block(table.Entry{
		Word: "spawn", Group: "transactions", Body: model.Blocks, Example: "spawn { use disk, 4ms }",
		Traits: table.Forks | table.Recurs,
		Help:   "Starts an independent transaction, with a copy of the attributes.",
		Args:   []model.Arg{table.Option("class", model.Text, "", "by default the same as this one's")},
	}, compileSpawn)
	compile.Block(table.Entry{
		Word: "terminate", Group: "transactions", Example: "terminate", Traits: table.Ends,
		Help: "Ends the transaction as completed. An activator's unit stops for good, and a handler returns.",
	}, ending(model.Completed))
	compile.Block(table.Entry{
		Word: "drop", Group: "transactions", Example: "drop", Traits: table.Ends,
		Help: "Ends the transaction as lost, giving back all it holds. A unit drops those it holds, and starts its body over.",
	}, ending(model.Dropped))
}

func compileFork(s *compile.Statement) {
	r, count, index := s.Run, s.Count("count", 1, 0, maxFork), -1
	if _, mentioned := s.Net.Attributes["index"]; mentioned {
		index = r.Slot("index", false)
	}
	begin := s.Life(s.Syntax.Body)
	s.Do(func(t *engine.Txn) { r.Fork(t, begin, count(), index) })
}

func compileJoin(s *compile.Statement) {
	need := s.Count("count", engine.Everyone, 0, compile.MaxWhole)
	cancel, last := s.Number("cancel", 0).Num, s.Number("last", 0).Num
	s.EmitWait().DefineJoin(need, cancel, last, s.Syntax.Else != nil)
}

func compileSpawn(s *compile.Statement) {
	r, setClass := s.Run, func(*engine.Txn) {}
	if s.Has("class") {
		setClass = s.Setter("class", classOf(s), s.Where("class"))
	}
	begin := s.Life(s.Syntax.Body)
	s.Do(func(t *engine.Txn) { r.Spawn(t, begin, setClass) })
}

// classOf compiles class=, where a bare word that is not a declared value is that text.
func classOf(s *compile.Statement) expr.Value {
	in, written := s.Unbind(s.Arg("class"))
	if name, ok := written.(*lang.Name); ok {
		if sym := in.Scope.Lookup(name.Name); !sym.IsParam() && !sym.Is(table.Variable) {
			return expr.ConstantText(name.Name)
		}
	}
	return s.ValueOf(s.Arg("class"))
}

func ending(how model.StepKind) func(*compile.Statement) {
	return func(s *compile.Statement) {
		s.Emit().DefineEmpty() // for observers to see
		s.EmitEnd(how)
	}
}
