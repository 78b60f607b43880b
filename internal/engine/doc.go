// Package engine runs a compiled model. It knows no syntax tree: a body reaches it as a graph of ops, and a
// declaration as an entity.
//
// # How an instant is settled
//
// Many things may happen at one time on the clock, and the result must not depend on which of them happens to be
// first. So a request is not answered when it is made. The transaction joins the resource's line, and the kernel
// takes the instant through its phases, always going back to the earliest that has work: first the events that
// are due and the transactions that are ready; then the conditions whose inputs have changed (await, when=, speeds,
// raised interrupts); then the grants, in which each resource chooses among all who have asked by now; then
// refusals by limits, deadlines that expire, and delays of 0. The clock moves only when all phases are empty.
//
// Each event is a handler that runs one transaction, op by op, until it waits or ends. A grant doesn't run the
// transaction that gets it. It makes it ready, or schedules the end of its service.
//
// Most instants hold a single event, and then the outcome of all this is known beforehand. The short cuts go straight
// to it. They stand in shortcuts.go, here and in package resource, each with the condition under which it equals the
// general path. RunOptions.NoShortCuts turns them off, and so does an observer.
//
// # Words
//
//   - Transaction (Txn): a job, message or process. It is a pooled record with a program counter.
//   - Op: one step of a body. It returns the next op, or nil if the transaction now waits or has ended.
//   - Entity: a declared facility, queue, var and so on, in one run. It keeps its state when the model is edited.
//   - Class: whose statistics a transaction counts in. Cell: the observations of one class at one entity.
//   - Frame: a body that a transaction is inside of, and that needs something done however it is left.
//   - Holding: servers or units that a transaction keeps across blocks.
//   - Trail: what follows a transaction, to find the critical path of a response.
//   - Unit: one processor of an activator. Worker: its thread of control, for the body or for a handler.
package engine
