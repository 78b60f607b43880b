// This file holds the limits of a model's text. Each is far above real use, and together they keep a mistake from
// taking the machine's memory or from never ending.

package compile

const (
	maxImportDepth   = 50
	maxFiles         = 1000
	maxModelBytes    = 16 << 20 // of all its files together
	maxEntities      = 200_000
	maxInstanceDepth = 50
	maxStatements    = 400_000    // compiled, with instances and flows expanded
	maxWork          = 10_000_000 // names resolved, and members of arrays passed over
	maxBindingDepth  = 200        // params defined by params
	maxFlowNesting   = 200        // flows that call flows, without recursion
	maxFlowVersions  = 1000       // of one flow, each compiled for other constants
	maxAttributes    = 1000
	maxProblems      = 200 // errors, after which checking stops

	MaxArray      = 100_000
	MaxPopulation = 2_000_000
	MaxWhole      = 1 << 53 // the largest count that a number holds exactly
)
