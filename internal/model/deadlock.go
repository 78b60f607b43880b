// This file holds the question whether a run has deadlocked.

package model

// DeadlockOf describes the earliest circle of transactions that wait for each other, or is nil. It also finds those
// that pass through semaphores and queues, for which Review only warns. It changes nothing.
func DeadlockOf(run Run) error { return run.(interface{ Deadlock() error }).Deadlock() }
