// This file checks the truths that the searches are held against.

package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/internal/readable"
)

func TestAnswersOfTheSearches(t *testing.T) {
	// By hand: 1/(1 - x/20) is 2 at 10 and 5 at 16; the loss is 0.0097 at 71 and 0.0108 at 72;
	// 0.5^30 is 9.3e-10; the valley is at 3.3 for 3 and 2.4 for 4.
	assert.Equal(t, []float64{10, 15, 71, 29, 4}, readable.Each(searchCases(), searchCase.answer))
}
