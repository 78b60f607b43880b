// This file counts the transitions between steps, and tests which order of Markov chain they need.

package fit

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// boundary is the state before a sequence's first step, and after its last. Steps count from 1.
const boundary = 0

// chainSignificance is strict, so that chance alone seldom brings a larger chain or a warning.
const chainSignificance = 0.01

// history is the last two states of a sequence.
type history struct{ previous, current int }

// chain counts which state follows each history.
type chain struct {
	states int                  // with boundary
	counts map[history][]uint32 // narrow, since there may be MaxSteps³
}

func (c *chain) add(h *history, next int) {
	if c.counts == nil {
		c.counts = map[history][]uint32{}
	}
	c.states = max(c.states, next+1)
	row := c.counts[*h]
	if next >= len(row) {
		row = slices.Concat(row, make([]uint32, c.states-len(row)))
		c.counts[*h] = row
	}
	row[next]++
	if *h = (history{h.current, next}); next == boundary {
		*h = history{}
	}
}

// after returns, for each state that came before current, the counts of what came after.
func (c *chain) after(current int) (rows [][]float64) {
	for previous := range c.states {
		if counts := c.counts[history{previous, current}]; counts != nil {
			row := make([]float64, c.states)
			for next, count := range counts {
				row[next] = float64(count)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// firstOrder returns the counts of each state after each state.
func (c *chain) firstOrder() [][]float64 {
	rows := make([][]float64, c.states)
	for state := range rows {
		rows[state] = sumRows(c.after(state), c.states)
	}
	return rows
}

func sumRows(rows [][]float64, width int) []float64 {
	total := make([]float64, width)
	for _, row := range rows {
		floats.Add(total, row)
	}
	return total
}

// test is Pearson's chi-square test. Independent ones add up.
type test struct {
	statistic float64
	freedom   int
}

func (t test) plus(u test) test { return test{t.statistic + u.statistic, t.freedom + u.freedom} }

func (t test) p() float64 {
	if t.freedom == 0 {
		return 1
	}
	return mathext.GammaIncRegComp(float64(t.freedom)/2, t.statistic/2)
}

func (t test) rejects() bool { return t.p() < chainSignificance }

// testOrderZero asks whether a step depends on the one before, or on being the first.
func (c *chain) testOrderZero() test {
	rows := c.firstOrder()
	later := sumRows(rows[1:], c.states)
	return independence(rows[1:]).plus(independence([][]float64{rows[boundary][1:], later[1:]}))
}

// testOrderOne asks whether a step depends on the one two before.
func (c *chain) testOrderOne() (t test) {
	for state := 1; state < c.states; state++ {
		t = t.plus(independence(c.after(state)))
	}
	return t
}

// independence tests a table of counts. It pools the rarest rows and columns until every cell expects enough
// for the chi-square distribution to hold.
func independence(table [][]float64) test {
	const leastExpected = 2
	rows := transpose(rarestLast(transpose(rarestLast(table))))
	for len(rows) > 1 && len(rows[0]) > 1 {
		columns := sumRows(rows, len(rows[0]))
		total := floats.Sum(columns)
		rarestRow, rarestColumn := floats.Sum(rows[len(rows)-1]), columns[len(columns)-1]
		if rarestRow*rarestColumn/total >= leastExpected {
			t := test{freedom: (len(rows) - 1) * (len(columns) - 1)}
			for _, row := range rows {
				share := floats.Sum(row) / total
				for j, count := range row {
					t.statistic += square(count-share*columns[j]) / (share * columns[j])
				}
			}
			return t
		}
		if len(columns) == 2 || rarestRow <= rarestColumn && len(rows) > 2 {
			rows = poolRarest(rows)
		} else {
			rows = transpose(poolRarest(transpose(rows)))
		}
	}
	return test{}
}

// rarestLast sorts the rows by their sums, and leaves out empty ones.
func rarestLast(rows [][]float64) [][]float64 {
	rows = slices.DeleteFunc(slices.Clone(rows), func(row []float64) bool { return floats.Sum(row) == 0 })
	slices.SortStableFunc(rows, func(a, b []float64) int { return cmp.Compare(floats.Sum(b), floats.Sum(a)) })
	return rows
}

func poolRarest(rows [][]float64) [][]float64 {
	kept := len(rows) - 2
	return rarestLast(append(rows[:kept:kept], sumRows(rows[kept:], len(rows[0]))))
}

func transpose(rows [][]float64) [][]float64 {
	if len(rows) == 0 {
		return nil
	}
	columns := make([][]float64, len(rows[0]))
	for j := range columns {
		columns[j] = make([]float64, len(rows))
		for i, row := range rows {
			columns[j][i] = row[j]
		}
	}
	return columns
}
