// This file counts the transitions between steps, and tests which order of Markov chain they need.

package fit

import (
	"cmp"
	"slices"

	"pacss/internal/readable"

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
	rows, columns := newMargin(table), newMargin(transpose(table))
	total := 0.0
	for _, row := range rows {
		total += row.sum
	}
	for len(rows) > 1 && len(columns) > 1 {
		switch {
		case rows[0].sum*columns[0].sum/total >= leastExpected:
			return pearson(table, rows, columns, total)
		case len(columns) == 2 || rows[0].sum <= columns[0].sum && len(rows) > 2:
			rows = rows.poolRarest()
		default:
			columns = columns.poolRarest()
		}
	}
	return test{}
}

func pearson(table [][]float64, rows, columns margin, total float64) test {
	t := test{freedom: (len(rows) - 1) * (len(columns) - 1)}
	for _, row := range rows {
		for _, column := range columns {
			count, expected := 0.0, row.sum*column.sum/total
			for _, i := range row.members {
				for _, j := range column.members {
					count += table[i][j]
				}
			}
			t.statistic += square(count-expected) / expected
		}
	}
	return t
}

// pool is some rows or columns of a table that count as one.
type pool struct {
	members []int
	sum     float64
}

// margin is the pools along one side of a table, the rarest first and none empty.
type margin []pool

func newMargin(rows [][]float64) (m margin) {
	for i, row := range rows {
		if sum := floats.Sum(row); sum > 0 {
			m = m.with(pool{[]int{i}, sum})
		}
	}
	return m
}

func (m margin) with(p pool) margin {
	at, _ := slices.BinarySearchFunc(m, p.sum, func(other pool, sum float64) int { return cmp.Compare(other.sum, sum) })
	return slices.Insert(m, at, p)
}

func (m margin) poolRarest() margin {
	return m[2:].with(pool{append(m[0].members, m[1].members...), m[0].sum + m[1].sum})
}

func transpose(rows [][]float64) [][]float64 {
	if len(rows) == 0 {
		return nil
	}
	columns := make([][]float64, len(rows[0]))
	for j := range columns {
		columns[j] = readable.Each(rows, func(row []float64) float64 { return row[j] })
	}
	return columns
}
