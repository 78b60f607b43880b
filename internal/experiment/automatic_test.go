package experiment_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/model"
)

// backlog takes about 4,000 s to clear at a load of 0.5.
const backlog = "source backlog, count=2000 { use f, exponential(1) }\n"

func TestARunFindsItsOwnLength(t *testing.T) {
	for _, settings := range []string{"", "warmup=50", "replications=3"} {
		run := execute(t, mm1(0.5, settings), experiment.Options{})
		response := run.Metrics["jobs.response.mean"]
		assertNear(t, 2, response)
		assert.LessOrEqual(t, response.Interval.High, 1.02*response.Value)
		assert.Less(t, run.Metrics["run.events"].Value, 2e6)
		assert.Empty(t, run.Warnings)
	}
}

func TestTheWarmupIsLeftOutOfEveryMetric(t *testing.T) {
	late := "source backlog, count=2000, start=50_000 { use f, exponential(1) }\n"
	for _, text := range []string{mm1(0.5, "") + backlog, mm1(0.5, "duration=12_000, warmup=auto") + backlog,
		mm1(0.5, "duration=300_000, warmup=auto") + backlog, mm1(0.5, "") + late} {
		run := execute(t, text, experiment.Options{})
		assert.Greater(t, run.Metrics["run.warmup"].Value, 3500.0)
		assert.Less(t, run.Metrics["f.queue.max"].Value, 30.0)
		assert.Less(t, run.Metrics["jobs.response.max"].Value, 50.0)
		assert.Zero(t, run.Metrics["backlog.completed"].Value)
		assert.Empty(t, run.Warnings)
	}
}

func TestAVisibleTransientGetsAWarningAndNoInterval(t *testing.T) {
	run := execute(t, mm1(0.5, "duration=40_000")+backlog, experiment.Options{})
	require.Len(t, run.Warnings, 1)
	assert.Contains(t, run.Warnings[0], "transient")
	assert.Nil(t, run.Metrics["jobs.response.mean"].Interval)
}

func TestAGrowingLineIsNamed(t *testing.T) {
	// Theory can't tell what a var will be, so it is the run that must see this.
	const text = `facility quick; var load = 5
		facility slowpoke
		source jobs, rate=load { use quick, exponential(0.1); use slowpoke, exponential(1) }`
	_, err := experiment.Execute(context.Background(), compile(t, text), experiment.Options{})
	require.ErrorIs(t, err, experiment.ErrOverloaded)
	assert.Regexp(t, `^m.pacss:2:\d+: the line at facility slowpoke grows`, err.Error())

	run := execute(t, text+"\nexperiment duration=100", experiment.Options{})
	assert.True(t, run.Overloaded)
	assert.Contains(t, warnings(run), "slowpoke grows")

	run = execute(t, `facility web[200]
		source jobs, rate=400 { use web[randint(0, 199)], exponential(1) }
		experiment duration=5`, experiment.Options{})
	assert.Contains(t, warnings(run), "web[*] grows")
}

func TestStableLinesRaiseNoAlarm(t *testing.T) {
	for _, text := range []string{mm1(0.95, "duration=300"), mm1(0.95, "duration=5000"),
		mm1(0.5, "duration=1000") + backlog,
		"facility f, limit=500\nsource jobs, rate=2 { use f, exponential(1) }\nexperiment duration=400",
		"source jobs, rate=10 { delay exponential(30) }\nexperiment duration=200"} {
		net := compile(t, text)
		for seed := range uint64(30) {
			run, err := experiment.Execute(context.Background(), net, experiment.Options{Settings: model.Settings{Seed: &seed}, Brief: true})
			require.NoError(t, err)
			assert.False(t, run.Overloaded, "seed %d of %s", seed, text)
		}
	}
}

func TestAHeavyTailGetsAWarningAndNoInterval(t *testing.T) {
	run := execute(t, "source jobs, rate=1 { delay pareto(1.5, 0.001) }\nexperiment duration=100_000", experiment.Options{})
	assert.Contains(t, warnings(run), "heavy tail")
	assert.Nil(t, run.Metrics["jobs.response.mean"].Interval)
	assert.NotNil(t, run.Metrics["jobs.response.p95"].Interval)
}

func TestModelsWithNothingRandomOrNoSourcesEnd(t *testing.T) {
	run := execute(t, "facility f\nsource jobs, every=1 { use f, 0.25 }\nsource off, rate=0 { }", experiment.Options{})
	assert.Equal(t, 0.25, run.Metrics["jobs.response.mean"].Value)
	assert.Less(t, run.Metrics["run.events"].Value, 3.0*experiment.MinMeasuredEvents)
	assert.Empty(t, run.Warnings)

	run = execute(t, "activator a { measure lap { delay exponential(2) } }", experiment.Options{})
	assertNear(t, 2, run.Metrics["lap.mean"])
	assert.Less(t, run.Metrics["run.events"].Value, 3.0*experiment.MinMeasuredEvents)
}

func TestARunThatDrainsHasNoWarmup(t *testing.T) {
	run := execute(t, `var open = 1
		source jobs, rate=open { delay exponential(1); if job.number == 30_000 { set open = 0 } }`, experiment.Options{})
	assert.Zero(t, run.Metrics["run.warmup"].Value)
	assert.GreaterOrEqual(t, run.Metrics["jobs.completed"].Value, 30_000.0)
}

func TestAnEndlessLoopInAFiniteModelIsAnError(t *testing.T) {
	_, err := experiment.Execute(context.Background(), compile(t, "source controller {\nloop {\ndelay 1d } }"), experiment.Options{})
	require.Error(t, err)
	assert.Regexp(t, `^m.pacss:3:.*does not end.*controller.*duration`, err.Error())
}

func TestTheClocksRangeEndsARun(t *testing.T) {
	run := execute(t, "facility f\nsource jobs, every=exponential(1d) { use f, exponential(20h) }", experiment.Options{})
	assert.Contains(t, warnings(run), "resolution=")
	assertNear(t, 5*86400, run.Metrics["jobs.response.mean"])
}
