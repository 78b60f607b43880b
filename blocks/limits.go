// This file holds the limits of models and runs. Each is far above real use, and together they keep a mistake
// from taking the machine's memory or from never ending.

package blocks

const (
	maxImportDepth   = 50
	maxFiles         = 1000
	maxModelBytes    = 16 << 20 // of all its files together
	maxArray         = 100_000
	maxThings        = 200_000
	maxStatistics    = 300_000 // series, levels and counts, of which a facility with one class has 16
	statisticBytes   = 5500    // what one takes by the time that it is reported
	maxInstanceDepth = 50
	maxStatements    = 400_000    // compiled, with instances and flows expanded
	maxCompileWork   = 10_000_000 // names resolved, and members of arrays passed over
	maxBindingDepth  = 200        // params defined by params
	maxFlowNesting   = 200        // flows that call flows, without recursion
	maxFlowVersions  = 1000       // of one flow, each compiled for other constants
	maxAttributes    = 1000
	maxClasses       = 1000
	maxReplications  = 100_000
	maxProblems      = 200 // errors, after which checking stops

	maxUnits       = 100_000 // of an activator or a peripheral
	maxServers     = 1_000_000_000
	maxPopulation  = 2_000_000
	maxFork        = 1_000_000
	maxLiveBytes   = 600 << 20   // of transactions: 3.2 million plain ones, or a million with holdings, children and deadlines
	maxFrames      = 10_000      // calls and bodies open in one transaction
	maxRaises      = 1_000_000   // pending, of one interrupt
	maxStill       = 100_000_000 // steps, or passes of loops, while the clock stands
	maxIdleSamples = 100_000_000 // after the last event

	maxScriptWaits = 1_000_000 // of one Starlark block, while the clock stands
	maxScriptForms = 200_000   // different texts that scripts give to ctx in a run
	maxScriptText  = 10_000    // bytes of one
	scriptSpins    = 9         // the passes of a loop that a Starlark block counts for besides its own, being slower

	maxWhole = 1 << 53 // the largest count that a number holds exactly
)
