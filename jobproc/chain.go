// This file holds the form in which a chain is written, which package jobgen shares.

package jobproc

// Chain is a Markov chain whose states are steps, fixed sequences of steps, and "end". It has either a Mix, or a
// Start and an After for every state that can be reached. The chances of a row sum to 1 within 1e-6.
type Chain struct {
	Steps      []string            // the names of the SVCs, or of the commands
	Sequences  map[string][]string // runs of steps, each of which is one state
	Mix, Start []Choice            // the one row of a chain of order zero; the first row of one of order one
	After      map[string][]Choice // the row of each state
}

// Choice is an entry of a row.
type Choice = struct {
	State  string
	Chance float64
}

// Problem is a mistake in a specification. Statement is "mix", "start", "after", "sequence" or "before", or ""
// for the whole; State says which after, sequence or before.
type Problem = struct{ Statement, State, Message string }
