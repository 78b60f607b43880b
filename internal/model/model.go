// Package model holds the interfaces between the engine and what drives it: a checked Network, and the Runs
// made from it. Packages compile and engine implement them.
package model

import (
	"fmt"

	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

// Input is what a Network is compiled from.
type Input struct {
	Path   string            // names the model in messages; imports, scripts and traces are relative to it
	Text   *string           // the model's text; nil reads Path
	Params map[string]string // overrides, as expressions; a bare word for a text param is that text
	Root   string            // if set, no file outside this folder is read
}

// LibraryPrefix begins the name of each file of the built-in library.
const LibraryPrefix = "std/"

// ParamError is a mistake in Input.Params, which is the caller's and not the model's.
type ParamError struct{ Name, Problem string }

func (e *ParamError) Error() string { return fmt.Sprintf("param %s: %s", e.Name, e.Problem) }

// Network is a checked model. It never changes, and is safe to share between goroutines.
// A model that fails its checks yields lang.Diagnostics as the error.
type Network interface {
	Title() string       // of the model statement, else the file's base name
	Files() []*lang.File // the model first, then its imports
	Inputs() []string    // the paths of every file read: model, imports, scripts, traces
	Params() []Param
	Settings() Settings
	Requirements() []Requirement
	Warnings() lang.Diagnostics // what "pacss check" prints: unused and unreachable things
	Outline() []*Node           // the declarations, in order
	Tick() float64              // seconds
	Finite() bool               // whether a run without a duration goes on until nothing is left to do
	NewRun(RunOptions) (Run, error)
}

// Param is a top-level param with the value in force.
type Param struct {
	Name  string
	Span  lang.Span // of name = value in the model
	Value any       // float64 or string; for a distribution, its text
	Text  string    // as written
}

// Settings is the experiment statement. Times are seconds; nil and 0 mean not given.
type Settings struct {
	Span         lang.Span
	Duration     *float64
	Warmup       *float64
	AutoWarmup   bool
	Replications int
	Precision    float64
	Confidence   float64
	Seed         *uint64
}

// Requirement is a require statement.
type Requirement struct {
	Span    lang.Span
	Text    string
	Metrics []string // those it reads
	// Holds tests it on values for Metrics, in their order. It is safe for concurrent use.
	Holds func(values []float64) (bool, error)
}

// RunOptions selects one replication.
type RunOptions struct {
	Seed        uint64
	Replication int
	Print       func(line string) // receives Starlark's print; nil discards it
	Regenerate  func()            // if set, is called before each transaction that arrives in an empty system
	NoShortCuts bool              // settle every grant the long way; results must not differ
}

// Run is one replication. It belongs to one goroutine at a time. After an error it can still be inspected,
// but not advanced.
type Run interface {
	Now() kernel.Time
	Events() int64 // taken from the event list
	// Advance is kernel.Scheduler.Run, with the model's errors as lang.Diagnostic.
	Advance(until kernel.Time, steps int) (kernel.Stop, error)
	// Idle moves the clock of a drained run on to the end of its duration.
	Idle(until kernel.Time)
	// Review says what is wrong if the run ends here (a deadlock), and what deserves a warning. It changes nothing.
	Review() (warnings []string, err error)
	Stats() *stats.Registry
	Lines() []Line
	Close()
	Control
}

// Line is a place where transactions can pile up. Sources come last, since they only mirror the others.
type Line struct {
	Name, Kind string
	Span       lang.Span
	Length     int
	Bounded    bool // by a limit or a closed population
}
