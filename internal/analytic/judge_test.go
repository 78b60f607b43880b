package analytic_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/analytic"
	"pacss/internal/readable"
	"pacss/internal/result"
)

func verdicts(run *result.Run) []result.Outcome {
	return readable.Each(run.Requirements, result.Requirement.Outcome)
}

func TestExactValuesDecide(t *testing.T) {
	const text = `facility f; source jobs, rate=0.8 { use f, exponential(1) }
		metric cost = 2 * stay + f.servers.mean, stay = jobs.response.mean, tail = jobs.response.p99, worse = 2 * tail
		require jobs.response.mean < 4
		require worse < 100
		require cost == 11 and jobs.loss == 0 and stay <= 5`
	run := solved(t, text, "auto")
	assert.Equal(t, []result.Outcome{result.Missed, result.Met}, verdicts(run))
	assert.NotContains(t, run.Metrics, "worse")
	assert.Equal(t, []string{
		"metric tail is left out, since only a run gives jobs.response.p99",
		"metric worse is left out, since only a run gives jobs.response.p99",
		"m.pacss:4: require worse < 100 is not tested, since only a run gives jobs.response.p99",
	}, run.Warnings)

	run = solved(t, text, "bounds")
	assert.Empty(t, run.Requirements)
	assert.Contains(t, run.Warnings[len(run.Warnings)-1], "the bounds don't give")
}

const sharedThenLimited = `facility a, discipline=ps; facility b, limit=0
	source s, rate=0.8 { use a, exponential(1); use b, exponential(2) }
	metric kept = 1 - s.loss, twice = 2 * s.response.mean
	`

func TestApproximationsDecideNothing(t *testing.T) {
	run := solved(t, sharedThenLimited+"require kept > 0.3; require twice < 100; require s.response.mean < 1", "auto")
	assert.Equal(t, []result.Outcome{result.Met, result.Undecided, result.Undecided}, verdicts(run))
	assert.Contains(t, run.Requirements[1].Advice, "pacss run")

	run = solved(t, centralServer+"\nrequire users.response.mean < 100; require users.loss == 0", "schweitzer")
	assert.Equal(t, []result.Outcome{result.Undecided, result.Met}, verdicts(run))
}

func TestAnnotateGivesLossesAndDerivedMetrics(t *testing.T) {
	run := &result.Run{Metrics: map[string]result.Metric{"s.loss": {}, "kept": {}, "twice": {}, "s.response.mean": {}}}
	analytic.Annotate(compile(t, sharedThenLimited), run)
	for name, want := range (values{"s.loss": 8.0 / 13, "kept": 5.0 / 13}) {
		require.NotNil(t, run.Metrics[name].Exact, name)
		assert.InEpsilon(t, want, *run.Metrics[name].Exact, 1e-12, name)
	}
	assert.Nil(t, run.Metrics["twice"].Exact)
	assert.Nil(t, run.Metrics["s.response.mean"].Exact)
}
