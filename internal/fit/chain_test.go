package fit

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/internal/random"
)

func TestIndependenceByHand(t *testing.T) {
	// Every cell expects 20 and is off by 10. The empty row and column count for nothing.
	got := independence([][]float64{{30, 0, 10}, {0, 0, 0}, {10, 0, 30}})
	assert.Equal(t, test{20, 1}, got)
	assert.Equal(t, got, independence([][]float64{{30, 9, 1}, {10, 29, 1}}), "the last column is pooled")
	assert.InDelta(t, 0.05, test{3.8415, 1}.p(), 1e-5)
	assert.Equal(t, test{}, independence([][]float64{{1, 0}, {0, 1}}))
}

// walk makes sequences in which the next state is drawn given the last two.
func walk(steps int, next func(history) int) *chain {
	var c chain
	var h history
	for range steps {
		if state := next(h); state != boundary || h.current != boundary {
			c.add(&h, state)
		}
	}
	return &c
}

func TestFalseAlarmsAreRareEvenWithManyRareSteps(t *testing.T) {
	stream, zipf := random.New(1, 0, "chain"), random.Find("zipf")
	draw := zipf.Sampler(stream, []float64{20, 1.5})
	const trials = 200
	var zero, one int
	for range trials {
		c := walk(600, func(history) int { return (int(draw()) + 18) % 20 }) // the second commonest is the end
		if c.testOrderZero().rejects() {
			zero++
		}
		if c.testOrderOne().rejects() {
			one++
		}
	}
	// At the 1% level, 2 are expected, and more than 7 have a chance of 0.001.
	assert.LessOrEqual(t, zero, 7)
	assert.LessOrEqual(t, one, 7)
}

func TestDependenceIsFoundAtItsOrder(t *testing.T) {
	stream := random.New(1, 0, "chain")
	sometimes := func(state int) int {
		if stream.Float64() < 0.3 {
			return state
		}
		return stream.IntN(4)
	}
	first := walk(3000, func(h history) int { return sometimes(h.current) })
	assert.True(t, first.testOrderZero().rejects())
	assert.False(t, first.testOrderOne().rejects())
	second := walk(3000, func(h history) int { return sometimes(h.previous) })
	assert.True(t, second.testOrderOne().rejects())
	opening := walk(3000, func(h history) int {
		if h.current == boundary {
			return 1
		}
		return stream.IntN(4)
	})
	assert.True(t, opening.testOrderZero().rejects())
}
