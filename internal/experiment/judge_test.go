package experiment_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
)

func TestVerdictsOfARandomRun(t *testing.T) {
	want := map[string]result.Outcome{
		"jobs.response.mean < 3":                           result.Met,
		"jobs.response.mean < 1":                           result.Missed,
		"jobs.response.max < 1000":                         result.Undecided,
		"jobs.loss < 1e-9":                                 result.Undecided,
		"jobs.dropped == 0":                                result.Undecided,
		"jobs.dropped / jobs.created < 1e-9":               result.Undecided,
		"jobs.loss < 0.05":                                 result.Met,
		"jobs.completed / jobs.created > 0.998":            result.Met, // though each is known only to 2%
		"f.wait.mean < jobs.response.mean - 0.9":           result.Met,
		"jobs.response.p95 > 2 * jobs.response.mean":       result.Met,
		"3 * f.servers.mean <= 3 and f.servers.max == 1":   result.Met,
		"jobs.loss < 1e-9 or jobs.response.mean < 3":       result.Met,
		"jobs.loss < 1e-9 and not jobs.response.mean < 3":  result.Missed,
		"jobs.loss < 1e-9 and jobs.response.mean < 3":      result.Undecided,
		`mode == "slow" or jobs.response.mean < 1`:         result.Missed,
		"idle.wait.mean < 1":                               result.Undecided,
		"1 / (f.wait.mean - jobs.response.mean + 1) < 1e9": result.Undecided, // the divisor may be 0
		"run.end == 20_000":                                result.Met,
	}
	text := mm1(0.5, "duration=20_000") + "param mode = \"fast\"\nfacility idle\n"
	for test := range want {
		text += "require " + test + "\n"
	}
	run := execute(t, text, experiment.Options{})
	require.Len(t, run.Requirements, len(want))
	for _, r := range run.Requirements {
		assert.Equal(t, want[r.Text], r.Verdict, r.Text)
		assert.Equal(t, r.Verdict == result.Undecided, r.Advice != "", r.Text)
	}
}

func TestARunWithoutChanceDecidesUnlessItIsCutShort(t *testing.T) {
	const text = "facility f\nsource s, count=1000, every=2 { use f, 1 }\nrequire s.loss < 1e-9\nrequire s.response.max < 1"
	whole := execute(t, text, experiment.Options{}).Requirements
	assert.Equal(t, []result.Outcome{result.Met, result.Missed}, []result.Outcome{whole[0].Verdict, whole[1].Verdict})
	for _, length := range []string{"", "\nexperiment duration=1d"} {
		for _, r := range execute(t, text+length, experiment.Options{MaxEvents: 100}).Requirements {
			assert.Equal(t, result.Undecided, r.Verdict)
			assert.Contains(t, r.Advice, "cut short")
		}
	}
}

func TestARunGoesOnUntilItsRequirementsAreDecided(t *testing.T) {
	text := mm1(0.5, "precision=0.1") + "require jobs.response.mean < 2.03"
	plain := execute(t, text, experiment.Options{NoDeciding: true})
	require.Equal(t, result.Undecided, plain.Requirements[0].Verdict)
	assert.Equal(t, result.Met, execute(t, text, experiment.Options{}).Requirements[0].Verdict)
	assert.Equal(t, result.Met, execute(t, text, experiment.Options{Settings: model.Settings{Replications: 2}}).Requirements[0].Verdict)

	hopeless := execute(t, mm1(0.5, "precision=0.1")+"require jobs.response.max < 1000", experiment.Options{})
	assert.Equal(t, plain.Metrics["run.events"], hopeless.Metrics["run.events"], "no length gives a maximum an interval")
}

func TestTheWorkOfDecidingIsBounded(t *testing.T) {
	t.Parallel()
	run := execute(t, mm1(0.5, "")+"require jobs.loss < 1e-12", experiment.Options{})
	assert.Equal(t, result.Undecided, run.Requirements[0].Verdict)
	assert.InEpsilon(t, 1.1*experiment.Patience, run.Metrics["run.events"].Value, 0.1)
}

// Intervals that cover 93% of the time miss more than 7 of 40 times with a chance of 0.6%.
func TestIntervalsOfCountsLossesAndFunctionsCover(t *testing.T) {
	// In M/M/1/3 at a load of 0.5 the states have chances of 8, 4, 2 and 1 in 15.
	net := compile(t, `facility f, limit=2
		source jobs, rate=0.5 { use f, exponential(1) }
		experiment duration=10_000
		metric service = jobs.response.mean - f.wait.mean, odds = jobs.dropped / jobs.completed, root = sqrt(f.utilization / 105)`)
	exact := map[string]float64{"jobs.created": 5000, "jobs.dropped": 5000.0 / 15, "f.wait.count": 5000 * 14.0 / 15,
		"jobs.loss": 1.0 / 15, "f.loss": 1.0 / 15, "service": 1, "odds": 1.0 / 14, "root": 1.0 / 15}
	for _, method := range []experiment.Method{experiment.Batch, experiment.Replications} {
		misses := map[string]int{}
		for seed := range uint64(40) {
			run, err := experiment.Execute(t.Context(), net, experiment.Options{Settings: model.Settings{Seed: &seed}, Method: method, Brief: true})
			require.NoError(t, err)
			for name, value := range exact {
				if span := run.Metrics[name].Interval; span == nil || value < span.Low || value > span.High || span.High-span.Low > 0.7*value {
					misses[name]++
				}
			}
			assert.Equal(t, result.Seconds, run.Metrics["service"].Unit)
		}
		for name, n := range misses {
			assert.LessOrEqual(t, n, 7, "%s by %s", name, method)
		}
	}
}

func TestTheBoundOnAnUnseenLossAllowsForBursts(t *testing.T) {
	bound := func(load float64) float64 {
		run := execute(t, mm1(load, "duration=200_000"), experiment.Options{})
		assert.Zero(t, run.Metrics["jobs.loss"].Interval.Low)
		return run.Metrics["jobs.loss"].Interval.High * run.Metrics["jobs.created"].Value
	}
	// Losses that came one by one would be bounded by 3.7. A full line overflows 1/(1-load) times in a row.
	assert.Greater(t, bound(0.5), 3.7*2)
	assert.Greater(t, bound(0.95), 3.7*20)
}

func TestATallyOfTimes(t *testing.T) {
	run := execute(t, `source s { tally age, 5ms, unit="s"; tally size, 5 }`, experiment.Options{})
	assert.Equal(t, result.Seconds, run.Metrics["age.mean"].Unit)
	assert.Equal(t, result.Seconds, run.Metrics["age[s].p95"].Unit)
	assert.Empty(t, run.Metrics["size.mean"].Unit)
}

func TestADeadlockThatIsOnlyWarnedOfMeetsNothing(t *testing.T) {
	run := execute(t, mm1(0.5, "duration=20_000")+`semaphore a, initial=1; semaphore b, initial=1
		source one { wait a; delay 1; wait b; signal b; signal a }
		source two { wait b; delay 1; wait a; signal a; signal b }
		require jobs.response.mean < 100`, experiment.Options{})
	assert.Equal(t, result.Undecided, run.Requirements[0].Verdict)
	assert.Contains(t, run.Requirements[0].Advice, "deadlocked")
}

func TestARunCutShortBetweenTheChangesOfAScheduleIsUndecided(t *testing.T) {
	run := execute(t, `schedule staff, at=[0, 50], values=[0, 1]
		facility f, servers=staff
		source s { use f, 100 }
		experiment duration=1000
		require f.queue.max < 5`, experiment.Options{MaxEvents: 1})
	require.NotEmpty(t, run.Partial)
	require.Less(t, run.Metrics["run.end"].Value, 50.0)
	assert.Equal(t, result.Undecided, run.Requirements[0].Verdict)
}
