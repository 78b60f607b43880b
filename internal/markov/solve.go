// This file holds what can be known of a chain without walking it.

package markov

import "gonum.org/v1/gonum/mat"

// maxSolvable is the most positions for which Visits solves its dense equations.
const maxSolvable = 2000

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

// Visits returns the mean number of times that a walk from the start to the end takes each step. It returns nil if
// a walk may never end, or the chain is too large to solve.
func (c *Chain) Visits() []float64 {
	n := len(c.positions)
	if _, trapped := c.Trap(); trapped || n > maxSolvable {
		return nil
	}
	// The visits to a position are those that flow into it, and one more for the start.
	balance, entry := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	entry.SetVec(int(Start), 1)
	for from, at := range c.positions {
		balance.Set(from, from, 1)
		below := 0.0
		for i, to := range at.next.to {
			balance.Set(int(to), from, balance.At(int(to), from)-(at.next.totals[i]-below))
			below = at.next.totals[i]
		}
	}
	var solution mat.VecDense
	if solution.SolveVec(balance, entry) != nil {
		return nil
	}
	visits := make([]float64, len(c.steps))
	for p, at := range c.positions {
		if at.step != End {
			visits[at.step] += solution.AtVec(p)
		}
	}
	return visits
}
