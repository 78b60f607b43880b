package main

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
)

// Intervals that cover 93% of the time miss more than 7 of 40 times with a chance of 0.6%.
const seeds, mostMisses = 40, 7

func TestIntervalsCoverTheExactValue(t *testing.T) {
	c := cases()[0]
	c.precision = 0.05
	plans := map[string]experiment.Options{"automatic": automaticLength(c)}
	for _, method := range experiment.Methods() {
		plans[method] = fixedLength(c, experiment.Method(method), shortShare)
	}
	for name, options := range plans {
		tallies, err := study(c, options, seeds)
		require.NoError(t, err)
		assert.GreaterOrEqual(t, tallies[0].covered, seeds-mostMisses, name)
		assert.Less(t, tallies[0].medianHalfWidth(), 0.05, name)
	}
}

func TestMeanValueAnalysisOfTheMachineRepairman(t *testing.T) {
	// Two users, with think and service times of 1: the server is idle 1/5 of the time, so R = 2/0.8 - 1.
	assert.InDelta(t, 1.5, meanValueAnalysis(2, 1, 1), 1e-12)
}

func TestTheModulatedQueueAgainstClosedForms(t *testing.T) {
	assert.InDelta(t, 5, modulatedQueue([2]phase{{0.8, 1, 10}, {0.8, 1, 70}}), 1e-9, "equal phases are M/M/1")
	// Yechiali and Naor's formula for a server that halts, whether busy or not.
	const arrivals, services, halts, repairs = 50.0, 100.0, 1.0 / 3600, 0.1
	want := (1 + services*halts/((halts+repairs)*(halts+repairs))) / (services*repairs/(halts+repairs) - arrivals)
	assert.InEpsilon(t, want, modulatedQueue([2]phase{{arrivals, services, 1 / halts}, {arrivals, 0, 1 / repairs}}), 1e-6)
}

func TestTheTransientsReachTheirSteadyStates(t *testing.T) {
	infinite, single := transients()[0].exact(), transients()[1].exact()
	// Once the start is forgotten, the number present is the rate through a low-pass filter.
	integral := func(at float64) float64 { return 10*at - 4*(5*math.Cos(at/10)+math.Sin(at/10))/0.26 }
	assert.InEpsilon(t, (integral(200)-integral(190))/10, infinite[0][windowCount-1], 1e-3)
	assert.InEpsilon(t, 4, single[0][windowCount-1], 0.02)
	assert.InEpsilon(t, 0.8, single[1][windowCount-1], 0.005)
}
