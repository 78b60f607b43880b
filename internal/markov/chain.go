// Package markov holds the chains that job processes and job generations walk: of order zero or one, over steps,
// fixed sequences of steps, and an end.
//
// A Chain lays its sequences out flat, as positions. Each position is one step and has one row of successors, which
// inside a sequence is just the next position, so a walker's whole state is one number.
package markov

import "pacss/internal/random"

// EndName is how a Spec writes the end.
const EndName = "end"

// End is the step of the end.
const End = -1

// Position is a place in a Chain.
type Position int32

// The positions that every Chain has.
const (
	Start  Position = iota // before the first step
	Finish                 // the end, which nothing follows
)

// Choice is an entry of a row. It and Problem are unnamed types so that public packages can declare the same.
type Choice = struct {
	State  string
	Chance float64
}

// Problem is a mistake in a Spec: in the row or sequence of State, or in the whole if Statement is "".
type Problem = struct{ Statement, State, Message string }

// Spec is a chain as it is written.
type Spec struct {
	Steps      []string
	Sequences  map[string][]string
	Mix, Start []Choice
	After      map[string][]Choice
}

// Chain is a checked Spec. It never changes.
type Chain struct {
	steps     []string
	positions []position
}

type position struct {
	step  int
	state string // the step, sequence or end that begins here, or ""
	next  row
}

// row holds the successors that have a chance, and the running totals of their chances, which end at 1.
type row struct {
	to     []Position
	totals []float64
}

// Next returns a position drawn from those that follow p, which must not be Finish. It calls uniform, for a number
// in [0, 1), only if there is a choice.
func (c *Chain) Next(p Position, uniform func() float64) Position {
	next := &c.positions[p].next
	if len(next.to) == 1 {
		return next.to[0]
	}
	return next.to[random.Pick(next.totals, uniform())]
}

// Step returns the index in Spec.Steps of the step at p, or End.
func (c *Chain) Step(p Position) int { return c.positions[p].step }

// Times returns, for each position, the time that goes before it: that of the sequence that begins there, else that
// of its step, else the usual one.
func (c *Chain) Times(before map[string]func() float64, usual func() float64) []func() float64 {
	times := make([]func() float64, len(c.positions))
	for p, at := range c.positions {
		switch {
		case before[at.state] != nil:
			times[p] = before[at.state]
		case at.step != End && before[c.steps[at.step]] != nil:
			times[p] = before[c.steps[at.step]]
		default:
			times[p] = usual
		}
	}
	return times
}

// Row returns the positions that may follow p, and their chances. The caller must not change the first.
func (c *Chain) Row(p Position) (to []Position, chances []float64) {
	next, below := c.positions[p].next, 0.0
	for _, total := range next.totals {
		chances, below = append(chances, total-below), total
	}
	return next.to, chances
}

// Trap returns a state that can be reached and from which the end cannot, if there is one.
func (c *Chain) Trap() (state string, found bool) {
	leadTo := make([][]Position, len(c.positions))
	for from, at := range c.positions {
		for _, to := range at.next.to {
			leadTo[to] = append(leadTo[to], Position(from))
		}
	}
	ends := make([]bool, len(c.positions))
	ends[Finish] = true
	for queue := []Position{Finish}; len(queue) > 0; queue = queue[1:] {
		for _, from := range leadTo[queue[0]] {
			if !ends[from] {
				ends[from], queue = true, append(queue, from)
			}
		}
	}
	for p, at := range c.positions {
		if !ends[p] && at.state != "" {
			return at.state, true
		}
	}
	return "", false
}
