// This file holds the statements that put a model together. Their meanings are the compiler's own work on names.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/table"
)

func init() {
	compile.Define(table.Entry{
		Word: "import", Group: "model", Order: -1, Example: `import "parts.pacss"`, Traits: table.Setting | table.TopOnly,
		Help: "Adds the declarations of another file.",
		Args: []model.Arg{table.Required("file", model.Text, `relative to this file; "std/..." is the built-in library`)},
	}, compile.Imports, engine.Kind{})
	compile.Define(table.Entry{
		Word: "param", Group: "model", Order: -1, Example: "param users = 30", Traits: table.Passive | table.Setting, Template: "param <new> = 1",
		Help: "Names a value that -p can override. A distribution is drawn anew at each use.",
		Args: []model.Arg{table.Pairs("params", "name = value, any number of them")},
	}, compile.Params, engine.Kind{})
	compile.Define(table.Entry{
		Word: "submodel", Group: "model", Order: 2, Body: model.Declarations, Example: "submodel host, cores=1 { facility cpu, servers=cores }",
		Traits: table.Passive | table.Reusable,
		Help:   "Declarations of which instance makes copies.",
		Args:   []model.Arg{table.NewName("its name"), table.Pairs("arguments", "name=default, or a bare name for one that must be given")},
	}, compile.Submodels, engine.Kind{})
	compile.Define(table.Entry{
		Word: "instance", Group: "model", Order: 2, Example: "instance web[3], host, cores=2",
		Traits: table.Instance | table.Passable | table.Array,
		Help:   "A copy of a submodel, whose parts are reached as web[0].cpu.",
		Args: []model.Arg{
			table.ArrayName,
			table.Target("submodel", "what to copy", "submodel"),
			table.Pairs("arguments", "values, distributions, resources, flows or arrays; self.index is the member's number"),
		},
	}, compile.Instances, engine.Kind{})
	compile.Define(table.Entry{
		Word: "flow", Group: "branches", Body: model.Blocks, Example: "flow query, cost=4ms { use db, cost }",
		Traits: table.Callable | table.Passive | table.Passable | table.Reusable, Verb: "call",
		Help: "A body that call runs.",
		Args: []model.Arg{table.NewName("its name"), table.Pairs("arguments", "name=default, or a bare name for one that must be given")},
	}, compile.Flows, engine.Kind{})
	compile.Block(table.Entry{
		Word: "call", Group: "branches", Order: -1, Example: "call query, cost=2ms", Traits: table.Calls,
		Help: "Runs a flow, and goes on when it ends.",
		Args: []model.Arg{
			table.Target("flow", "what to run", "flow"),
			table.Pairs("arguments", "values, worked out once at the call; or resources, flows and arrays"),
			table.Account,
		},
	}, func(s *compile.Statement) { s.EmitCall(s.Target("flow")) })
}
