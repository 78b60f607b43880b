// Package jobgen generates the work of terminal users: conversations, each a sequence of pairs of a time at the
// terminal and a command. A Generation says what a user does next, and leaves the waiting and the command to its
// caller. The package also holds the statements built on it: generation, command and interact.
package jobgen

import (
	"maps"
	"slices"

	"pacss/internal/markov"
	"pacss/jobproc"
)

// A generation's chain is written like a process's, with commands for steps.
type (
	// Chain is a Markov chain over commands.
	Chain = jobproc.Chain
	// Choice is an entry of one of its rows.
	Choice = jobproc.Choice
	// Problem is a mistake in a Spec.
	Problem = jobproc.Problem
)

// Spec describes a kind of user. Its times are seconds; a nil time is 0.
type Spec struct {
	Chain   Chain                     // a conversation's first state is drawn among those that are not "end"
	Pause   func() float64            // before a conversation's first command
	Think   func() float64            // before each later one
	Before  map[string]func() float64 // the think time of one command, or of a sequence's first
	Uniform func() float64            // numbers in [0, 1), for the chain
}

// Generation is a kind of user. Any number of Cursors may run through it, on one goroutine at a time.
type Generation struct {
	chain          *markov.Chain
	thinks         []func() float64 // by position
	pause, uniform func() float64
}

// Cursor is how far one user has come. The zero Cursor is before a conversation.
type Cursor struct{ coming markov.Position }

// New checks a Spec. It returns a Generation or problems, never both.
func New(spec Spec) (*Generation, []Problem) {
	rules := markov.Rules{Step: "command", Timed: slices.Sorted(maps.Keys(spec.Before)), NeverVoid: true}
	chain, problems := markov.New(markov.Spec(spec.Chain), rules)
	if spec.Before[markov.EndName] != nil {
		problems = append(problems, Problem{Statement: "before", State: markov.EndName,
			Message: "nobody thinks before end; the time between conversations is pause="})
	}
	if problems != nil {
		return nil, problems
	}
	return &Generation{chain, chain.Times(spec.Before, orZero(spec.Think)), orZero(spec.Pause), spec.Uniform}, nil
}

func orZero(time func() float64) func() float64 {
	if time == nil {
		return func() float64 { return 0 }
	}
	return time
}

// Next returns the time that the user spends before the next command, that command's index in Chain.Steps, and
// whether it opens a conversation.
func (g *Generation) Next(c *Cursor) (seconds float64, command int, first bool) {
	at, first := c.coming, c.coming == markov.Start || c.coming == markov.Finish
	if first {
		at, seconds = g.chain.Next(markov.Start, g.uniform), g.pause()
	} else {
		seconds = g.thinks[at]()
	}
	c.coming = g.chain.Next(at, g.uniform)
	return seconds, g.chain.Step(at), first
}

// Ends reports whether the command that Next last returned is the last of its conversation.
func (g *Generation) Ends(c *Cursor) bool { return c.coming == markov.Finish }
