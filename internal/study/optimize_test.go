package study

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/result"
)

func optimizer(t *testing.T, text string, objective Objective, o experiment.Options, ranges ...string) *Optimizer {
	t.Helper()
	var factors []result.Factor
	for _, written := range ranges {
		name, levels, _ := strings.Cut(written, "=")
		factor, err := ParseFactor(name, levels)
		require.NoError(t, err)
		factors = append(factors, factor)
	}
	z, err := NewOptimizer(subject(text, nil), Design{Factors: factors}, objective, o)
	require.NoError(t, err)
	return z
}

func optimized(t *testing.T, text string, objective Objective, ranges ...string) *result.Optimum {
	t.Helper()
	found, err := optimizer(t, text, objective, experiment.Options{}, ranges...).Run(t.Context(), nil)
	require.NoError(t, err)
	return found
}

func runsOf(found *result.Optimum) (runs int) {
	for _, c := range found.Candidates {
		runs += c.Runs
	}
	return runs
}

const batchOfWork = `param n = 1, speed = 1
	facility f, servers=n, speed=speed
	source s, count=12 { use f, 1 }
	metric cost = n * (speed + 0.5), spent = f.servers.mean * (speed + 0.5)
	`

func TestTheBestSettingOfAModelWithoutChance(t *testing.T) {
	// Twelve jobs take ceil(12/n)/speed. Within 1.3 that needs a speed of 10, 5, 4, 3 or 2 on 1, 2, 3, 4 or 6 servers.
	const text = batchOfWork + "require run.end <= 1.3"
	known := optimized(t, text, Objective{Metric: "cost"}, "n=1..10", "speed=1..9")
	measured := optimized(t, text, Objective{Metric: "spent"}, "n=1..10", "speed=1..9")
	for _, found := range []*result.Optimum{known, measured} {
		assert.Equal(t, map[string]any{"n": 2.0, "speed": 5.0}, found.Settings)
		assert.False(t, found.Close)
	}
	assert.Equal(t, 90, runsOf(measured), "each once, since replications would all be the same")
	assert.LessOrEqual(t, runsOf(known), 2*screenBatch, "those that cost more than a good one need no run")

	greatest := optimized(t, text, Objective{Metric: "n", Maximize: true}, "n=1..3", "speed=4,5")
	assert.Equal(t, map[string]any{"n": 3.0, "speed": 5.0}, greatest.Settings, "of equals, the one with most room")
	assert.Contains(t, greatest.Verdict, "Just as good: n=3 speed=4.")

	none := optimized(t, text, Objective{Metric: "cost"}, "n=1..2", "speed=1..2")
	assert.Nil(t, none.Settings)
	assert.Equal(t, "No setting meets every requirement.", none.Verdict)
}

func TestTheoryMakesTheFirstCut(t *testing.T) {
	const text = "param speed = 1\nfacility f\nsource s, rate=3.5 { use f, exponential(1 / speed) }\nrequire s.response.mean < 0.3\n"
	solved := optimized(t, text, Objective{Metric: "speed"}, "speed=1..20")
	assert.Equal(t, 7.0, solved.Settings["speed"])
	assert.Zero(t, runsOf(solved))

	// The 90th percentile is 2.3/(speed - 3.5): 0.51 at 8, and 0.42 at 9.
	run := optimized(t, text+"require s.response.p90 < 0.46\nexperiment duration=3000, warmup=10", Objective{Metric: "speed"}, "speed=1..20")
	assert.Equal(t, 9.0, run.Settings["speed"])
	for _, c := range run.Candidates {
		if len(c.Levels[0]) == 1 && c.Levels[0] < "7" {
			assert.Equal(t, result.Unfit, c.Rank)
			assert.Zero(t, c.Runs)
		}
	}
}

const noisyCost = `param x = 1, twin = 0
	source s, rate=10 { if twin { tally y, exponential(1) } else { tally y, exponential(1) } }
	metric cost = y.mean + 0.0001 * (x - 4)^2
	experiment duration=100
	`

func TestCommonRandomNumbersPartWhatTheNoiseWouldHide(t *testing.T) {
	found := optimized(t, noisyCost, Objective{Metric: "cost"}, "x=1..7")
	assert.Equal(t, 4.0, found.Settings["x"])
	assert.False(t, found.Close)
	span := found.Candidates[0].Metrics["cost"].Interval
	assert.Greater(t, span.High-span.Low, 0.01, "which is a hundred times the gap")
}

func TestEqualSettingsAreTooCloseToCall(t *testing.T) {
	found := optimized(t, noisyCost, Objective{Metric: "cost"}, "twin=0,1")
	assert.True(t, found.Close)
	assert.Equal(t, result.Rival, found.Candidates[1].Rank)
	assert.Contains(t, found.Verdict, "Too close to call")
}

func TestWhatNoRunCanShowIsNotCalledMet(t *testing.T) {
	found := optimized(t, noisyCost+"require y.max < 1000", Objective{Metric: "x"}, "x=1..3")
	assert.Equal(t, 1.0, found.Settings["x"])
	assert.True(t, found.Close)
	assert.Contains(t, found.Verdict, "have not shown")
}

func TestTheAnswerDoesNotDependOnTheCores(t *testing.T) {
	var all []*result.Optimum
	for _, workers := range []int{1, 5} {
		found, err := optimizer(t, noisyCost, Objective{Metric: "cost"}, experiment.Options{Workers: workers}, "x=1..20", "twin=0,1").Run(t.Context(), nil)
		require.NoError(t, err)
		all = append(all, found)
	}
	assert.Equal(t, all[0], all[1])
}

func TestAnOptimizerInTrouble(t *testing.T) {
	found := optimized(t, "param x = 1\nsource s { delay 1 / (x - 1) }", Objective{Metric: "s.response.mean", Maximize: true}, "x=1..3")
	assert.Equal(t, 2.0, found.Settings["x"])
	assert.Contains(t, found.Warnings[0], "fails at 1 setting, the first being x=1")

	_, err := optimizer(t, batchOfWork, Objective{Metric: "cots"}, experiment.Options{}, "n=1..3").Run(t.Context(), nil)
	require.ErrorContains(t, err, `did you mean "cost"`)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	found, err = optimizer(t, batchOfWork, Objective{Metric: "cost"}, experiment.Options{}, "n=1..3").Run(ctx, nil)
	require.NoError(t, err)
	assert.True(t, found.Close && found.Partial != "")
}
