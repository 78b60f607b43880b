// Package kernel is a discrete-event simulation kernel for Go programs. It knows no modelling language, and has two
// layers.
//
// A [Simulation] offers the programming model of Covington's CSIM. A [Process] is a function that lets simulated
// time pass and waits for a [Semaphore], for a [Condition] on state variables ([Var]), or for another process.
// A [Monitor] gathers statistics. Start here.
//
// A [Scheduler] is the layer below: an integer clock, a self-tuning event list, and a fixed order of work within
// one instant. It fires each [Event] without a coroutine or an allocation.
//
// Runs are deterministic. Misuse, such as scheduling for a time that is past, panics with a message that says so.
package kernel
