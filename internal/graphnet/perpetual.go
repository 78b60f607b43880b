// This file holds the guess, from structure alone, whether tokens will move for ever.

package graphnet

// A Move takes a token from each of some places and puts one in each of others. Places are numbered from 0.
type Move struct{ From, To []int }

// Perpetual reports whether some of the moves can keep each other going for good. It strikes out each move that
// runs dry, feeds nothing that goes on, or must compete for its tokens with a way out, and sees if any is left.
// It looks at no marking, weight or inhibitor.
func Perpetual(moves []Move, places int) bool {
	producers, consumers := make([][]int, places), make([][]int, places)
	for i, m := range moves {
		if len(m.From) == 0 {
			return true
		}
		for _, p := range m.From {
			consumers[p] = append(consumers[p], i)
		}
		for _, p := range m.To {
			producers[p] = append(producers[p], i)
		}
	}
	struck, outlets := make([]bool, len(moves)), make([]int, len(moves))
	var order []int
	strike := func(i int) {
		if !struck[i] {
			struck[i], order = true, append(order, i)
		}
	}
	dry := func(p int) {
		for _, i := range consumers[p] {
			strike(i)
		}
		consumers[p] = nil
	}
	unused := func(p int) {
		for _, i := range producers[p] {
			outlets[i]--
			if outlets[i] == 0 {
				strike(i)
			}
		}
	}
	for i, m := range moves {
		outlets[i] = len(m.To)
		if outlets[i] == 0 {
			strike(i)
		}
	}
	feeding, using := make([]int, places), make([]int, places)
	for p := range places {
		feeding[p], using[p] = len(producers[p]), len(consumers[p])
		if using[p] == 0 {
			unused(p)
		} else if feeding[p] == 0 {
			dry(p)
		}
	}
	for next := 0; next < len(order); next++ {
		m := moves[order[next]]
		for _, p := range m.To {
			feeding[p]--
			if feeding[p] == 0 {
				dry(p)
			}
		}
		for _, p := range m.From {
			using[p]--
			if using[p] == 0 {
				unused(p)
			} else if len(m.From) == 1 {
				dry(p)
			}
		}
	}
	return len(order) < len(moves)
}
