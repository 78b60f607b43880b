package experiment_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/kernel"
)

func compile(t testing.TB, text string) model.Network {
	t.Helper()
	net, err := language.Compile(model.Input{Path: "m.pacss", Text: &text})
	require.NoError(t, err)
	return net
}

func execute(t testing.TB, text string, o experiment.Options) *result.Run {
	t.Helper()
	run, err := experiment.Execute(context.Background(), compile(t, text), o)
	require.NoError(t, err)
	return run
}

func mm1(load float64, settings string) string {
	text := fmt.Sprintf("facility f\nsource jobs, rate=%v { use f, exponential(1) }\n", load)
	if settings != "" {
		text += "experiment " + settings + "\n"
	}
	return text
}

// texts makes metrics comparable although some are NaN.
func texts(run *result.Run) map[string]string {
	all := map[string]string{}
	for name, metric := range run.Metrics {
		text, _ := metric.MarshalJSON()
		all[name] = string(text)
	}
	return all
}

func assertValues(t *testing.T, run *result.Run, want map[string]float64) {
	t.Helper()
	for name, value := range want {
		assert.InDelta(t, value, run.Metrics[name].Value, 1e-9, name)
	}
}

// assertNear allows twice the margin, which an honest interval exceeds about once in ten thousand runs.
func assertNear(t *testing.T, exact float64, m result.Metric) {
	t.Helper()
	require.NotNil(t, m.Interval, m.Note)
	assert.InDelta(t, exact, m.Value, m.Interval.High-m.Interval.Low)
}

func warnings(run *result.Run) string { return strings.Join(run.Warnings, "\n") }

func TestTheWindowOpensAfterTheWarmupAndClosesWithTheDuration(t *testing.T) {
	// Services end at 2, 4, 6 and 8, and the last job is in service from 9.
	run := execute(t, `experiment duration=10, warmup=4
		facility f
		source jobs, at=[0, 1, 2, 3, 9] { use f, 2 }
		source last, at=[10] { tally unseen, 1 }
		source early, at=[4] { tally gone, 1 }`, experiment.Options{})
	assertValues(t, run, map[string]float64{"run.end": 10, "run.warmup": 4, "jobs.completed": 2, "jobs.created": 1,
		"jobs.response.mean": 4.5, "f.utilization": 5.0 / 6, "f.queue.max": 1, "f.queue.mean": 2.0 / 6,
		"unseen.count": 1, "gone.count": 0})
	assert.True(t, math.IsNaN(run.Metrics["gone.mean"].Value))
	for name, metric := range run.Metrics {
		assert.Nil(t, metric.Interval, name)
	}
}

func TestALongDurationEndsOnItsTick(t *testing.T) {
	run := execute(t, "source s, every=1e5 { }\nexperiment duration=7e7", experiment.Options{})
	assertValues(t, run, map[string]float64{"run.end": 7e7, "s.created": 700})
}

func TestAFiniteModelEndsWithItsLastEvent(t *testing.T) {
	const text = "facility f\nsource jobs, count=5000, rate=0.5 { use f, exponential(1) }"
	run := execute(t, text, experiment.Options{})
	assertValues(t, run, map[string]float64{"jobs.completed": 5000, "run.warmup": 0,
		"jobs.throughput": 5000 / run.Metrics["run.end"].Value})
	assert.Contains(t, run.Metrics["jobs.response.mean"].Note, "--replications")

	padded := execute(t, "source s, at=[1] { }\nvar x = 2\nexperiment duration=1h", experiment.Options{})
	assertValues(t, padded, map[string]float64{"run.end": 3600, "x.mean": 2, "s.throughput": 1.0 / 3600})
	assert.Contains(t, warnings(execute(t, "source s { delay 1 }\nexperiment warmup=5", experiment.Options{})), "nothing was measured")
}

func TestEveryMethodEstimatesMM1(t *testing.T) {
	for _, method := range experiment.Methods() {
		run := execute(t, mm1(0.5, "duration=40_000, warmup=100"), experiment.Options{Method: experiment.Method(method)})
		for name, exact := range map[string]float64{"jobs.response.mean": 2, "jobs.response.p90": 2 * math.Ln10,
			"f.utilization": 0.5, "f.throughput": 0.5, "f.length.mean": 1} {
			assertNear(t, exact, run.Metrics[name])
		}
		assert.Nil(t, run.Metrics["jobs.response.max"].Interval)
		assert.Empty(t, run.Warnings)
	}
}

func TestReplicationsDoNotDependOnTheWorkers(t *testing.T) {
	const text = `facility f
		source jobs, count=3, rate=1 { if bernoulli(0.002) { spawn class="rare" { use f, 1 } }; use f, exponential(1) }
		experiment replications=600`
	var ends []float64
	one := execute(t, text, experiment.Options{Workers: 1, Replicated: func(n int, values map[string]float64) {
		assert.Len(t, ends, n)
		ends = append(ends, values["run.end"])
	}})
	assert.Equal(t, texts(one), texts(execute(t, text, experiment.Options{Workers: 5})))
	assert.Equal(t, 600, one.Replications)
	assert.Equal(t, ends[7], execute(t, text, experiment.Options{Method: experiment.Batch, FirstReplication: 7}).Metrics["run.end"].Value)

	// A class that only some replications have still counts as a share of all.
	rare := one.Metrics["f[rare].response.count"].Value
	assert.Positive(t, rare)
	assertValues(t, one, map[string]float64{"jobs.completed": 3, "f.response.count": 3 + rare})
}

func TestReplicationsGiveIntervalsOfHowRunsEnd(t *testing.T) {
	run := execute(t, `var heads = 0
		source s { repeat 10 { delay exponential(1); add heads, bernoulli(0.5) } }
		experiment precision=0.03`, experiment.Options{})
	assertNear(t, 10, run.Metrics["run.end"])
	assertNear(t, 5, run.Metrics["heads.final"])
	assert.LessOrEqual(t, run.Metrics["s.response.mean"].Interval.High, 1.03*run.Metrics["s.response.mean"].Value)
	assert.InDelta(t, 600, run.Replications, 300, "(1.96/0.03)^2 / 10 = 427 are needed")
}

func TestRequirementsAreMetMissedOrClose(t *testing.T) {
	run := execute(t, mm1(0.5, "duration=20_000")+`source never, at=[1d] { }
		require jobs.response.mean < 3
		require jobs.response.mean < 1
		require never.response.mean < 1`, experiment.Options{})
	assert.Equal(t, []bool{true, false, false}, []bool{run.Requirements[0].Met, run.Requirements[1].Met, run.Requirements[2].Met})
	assert.False(t, run.Requirements[0].Close || run.Requirements[1].Close)
	assert.Contains(t, run.Requirements[2].Note, "never.response.mean")
}

func TestAPrecisionThatOneRunMissesGetsAWarning(t *testing.T) {
	one := experiment.Options{Method: experiment.Batch}
	assert.Contains(t, warnings(execute(t, mm1(0.5, "duration=20_000, precision=0.01"), one)), "does not reach the precision")
	assert.Empty(t, execute(t, mm1(0.5, "duration=20_000, precision=0.3"), one).Warnings)
}

func TestMistakenSettings(t *testing.T) {
	net := compile(t, mm1(0.5, "duration=10"))
	for want, o := range map[string]experiment.Options{
		"no method":      {Method: "best"},
		"uses one run":   {Method: experiment.Spectral, Settings: model.Settings{Replications: 3}},
		"leaves nothing": {Settings: model.Settings{Warmup: new(10.0)}},
		"clock's range":  {Settings: model.Settings{Duration: new(1e10)}},
		"from 1 to":      {Settings: model.Settings{Replications: experiment.MaxReplications + 1}},
	} {
		_, err := experiment.Execute(context.Background(), net, o)
		assert.ErrorContains(t, err, want)
		assert.ErrorAs(t, err, new(experiment.OptionError))
	}
}

func TestARunThatIsCutShortReportsWhatItHas(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var last experiment.Progress
	run, err := experiment.Execute(ctx, compile(t, mm1(0.5, "duration=5e9")), experiment.Options{
		Progress: func(p experiment.Progress) {
			if last = p; p.Precision > 0 {
				cancel()
			}
		}})
	require.NoError(t, err)
	assert.Equal(t, "interrupted", run.Partial)
	assert.InDelta(t, 2, run.Metrics["jobs.response.mean"].Value, 0.1)
	assert.Equal(t, last.Time, run.Metrics["run.end"].Value)
	assert.Equal(t, run.WallTime/last.Time, run.RunTimeRatio)
	assert.Contains(t, last.String(), "events/s, ±")

	for _, settings := range []string{"precision=1e-6", "duration=100, replications=1e5", "duration=5e9, warmup=4e9"} {
		run = execute(t, mm1(0.5, settings), experiment.Options{MaxTime: 20 * time.Millisecond})
		assert.Contains(t, run.Partial, "time limit")
		assert.Contains(t, warnings(run), "--max-time")
	}
	run = execute(t, mm1(0.5, "precision=1e-6"), experiment.Options{MaxEvents: 200_000})
	assertValues(t, run, map[string]float64{"run.events": 200_000})
	assertNear(t, 2, run.Metrics["jobs.response.mean"])
}

func TestPicturesAddUpToTheMetrics(t *testing.T) {
	run := execute(t, `facility cpu
		facility disk
		source jobs, rate=0.5, count=3000 { use cpu, exponential(1); delay 3; repeat 2 { use disk, 0.5 } }`, experiment.Options{})

	require.NotEmpty(t, run.Breakdowns)
	left := run.Breakdowns[0].Total
	for _, part := range run.Breakdowns[0].Parts {
		left -= part.Wait + part.Service
	}
	assert.InDelta(t, 3, left, 1e-9, "the delay")
	assert.InDelta(t, 1, run.Breakdowns[0].Parts[1].Service, 1e-9)

	count := int64(0)
	for _, bin := range run.Histograms[0].Bins {
		count += bin.Count
		assert.LessOrEqual(t, bin.Low, bin.High)
	}
	assert.EqualValues(t, 3000, count)

	require.NotEmpty(t, run.Timelines)
	for _, timeline := range run.Timelines {
		if strings.HasSuffix(timeline.Name, ".response") {
			continue
		}
		area, from := 0.0, 0.0
		for i, end := range timeline.Ends {
			area, from = area+timeline.Values[i]*(end-from), end
		}
		assert.InEpsilon(t, run.Metrics[timeline.Name+".mean"].Value, area/run.Metrics["run.end"].Value, 1e-5)
		assert.InDelta(t, 192, len(timeline.Ends), 65)
	}
}

func TestDroppedTransactionsDoNotSwellABreakdown(t *testing.T) {
	run := execute(t, `facility f
		source jobs, rate=0.8, count=2000 { use f, exponential(1); if now - job.born > 3 { drop } }`, experiment.Options{})
	b := run.Breakdowns[0]
	assert.InDelta(t, b.Total, b.Parts[0].Wait+b.Parts[0].Service, 1e-9)
}

func TestALargeModelGivesIntervalsWhereTheyMatter(t *testing.T) {
	run := execute(t, `facility f[600]
		source jobs, rate=100 { use f[cond(bernoulli(0.008), 599, randint(0, 598))], exponential(1) }
		experiment duration=400, warmup=10
		require f[599].queue.mean < 100`, experiment.Options{})
	assert.NotNil(t, run.Metrics["f.utilization"].Interval)
	assert.NotContains(t, run.Metrics["f[599].queue.mean"].Note, "too many")
	assert.Contains(t, run.Metrics["f[598].queue.mean"].Note, "too many")
	assert.LessOrEqual(t, len(run.Timelines), experiment.MaxTimelines)
}

func TestARecorderSeesWhatExecuteDoes(t *testing.T) {
	text := mm1(0.5, "duration=20_000, warmup=100")
	net := compile(t, text)
	run, err := net.NewRun(model.RunOptions{Seed: experiment.DefaultSeed})
	require.NoError(t, err)
	defer run.Close()
	recorder, end := experiment.NewRecorder(net, run), kernel.Time(20_000e9)
	for cuts := 0; run.Now() < end; cuts++ {
		_, err := run.Advance(min(recorder.Next(), end), math.MaxInt)
		require.NoError(t, err)
		if recorder.Cut(); cuts%500 == 0 {
			recorder.Snapshot(net)
		}
	}
	snapshot := recorder.Snapshot(net)
	for name, metric := range execute(t, text, experiment.Options{}).Metrics {
		assert.Equal(t, fmt.Sprint(metric.Value), fmt.Sprint(snapshot.Metrics[name].Value), name)
	}
	assertNear(t, 2, snapshot.Metrics["jobs.response.mean"])
}

// BenchmarkReplications reports how many times as fast two workers are as one.
func BenchmarkReplications(b *testing.B) {
	var spent [2]time.Duration
	for b.Loop() {
		for i := range spent {
			began := time.Now()
			execute(b, mm1(0.8, "duration=1e6, warmup=1000, replications=40"), experiment.Options{Workers: i + 1})
			spent[i] += time.Since(began)
		}
	}
	b.ReportMetric(spent[0].Seconds()/spent[1].Seconds(), "speed-up")
}
