package stats

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestRareSumOfSingleEventsIsGarwoodsInterval(t *testing.T) {
	e := &Estimator{Confidence: 0.95}
	slices := make([]Totals, 20)
	low, high := e.RareSum(slices, 1)
	assert.InDeltaSlice(t, []float64{0, 3.689}, []float64{low, high}, 0.001)

	slices[1].Amount, slices[5].Amount, slices[9].Amount = 1, 1, 1
	low, high = e.RareSum(slices, 1)
	assert.InDeltaSlice(t, []float64{0.619, 8.767}, []float64{low, high}, 0.001)
}

func TestNeighboursInOneRunAreOneBurst(t *testing.T) {
	slices := []Totals{{}, {Amount: 2}, {Amount: 3}, {}}
	_, high := (&Estimator{Confidence: 0.95}).RareSum(slices, 1)
	assert.InDelta(t, 5*5.572, high, 0.01)
}
