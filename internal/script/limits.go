// This file holds the limits on scripts.

package script

import "time"

const (
	maxScripts   = 1000 // in a model
	maxLoadDepth = 100
	maxTreeDepth = 5000 // of operators, calls and statements, one within another

	maxSteps     = 50_000_000       // of the interpreter, in one stretch without suspending
	maxSlowTime  = 30 * time.Second // in one stretch, spent in steps that each take long
	maxCallDepth = 1000
	maxSuspended = 50_000 // blocks at once in a replication: each keeps a stack of some kilobytes

	maxMemory    = 200 << 20 // bytes that one stretch adds, and that the scripts of a replication keep
	maxValueSize = 64 << 20  // bytes that *, join, replace or range may make in one step
	maxIntBits   = 1 << 16   // of a product
)
