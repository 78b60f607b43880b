package experiment_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
)

// course returns a metric in each window, and -1 where it has no value.
func course(run *result.Run, name string) (values []float64) {
	for _, w := range run.Windows {
		m, ok := w.Metrics[name]
		if !ok {
			m.Value = -1
		}
		values = append(values, m.Value)
	}
	return values
}

func TestWindowsOfAScheduleWorkedByHand(t *testing.T) {
	// Services end at 2, 4, 10 and 30. The server is busy 0-4, 8-10 and 25-30.
	run := execute(t, `experiment duration=30, window=10
		facility f
		source s, at=[0, 0, 8, 25] { use f, cond(job.number == 4, 5, 2) }
		metric spare = 1 - f.utilization
		metric worst = highest(s.response.max), idlest = highest(spare), best = lowest(s.response.mean)
		metric late = during(f.utilization, 10, 30), median = during(s.response.p50, 0, 20)`, experiment.Options{})
	assert.Equal(t, []float64{2, 1, 1}, course(run, "s.completed"), "an end at 10 is in the second, and one at 30 in the last")
	assert.Equal(t, []float64{3, 2, 5}, course(run, "s.response.mean"))
	assert.Equal(t, []float64{0.6, 0, 0.5}, course(run, "f.utilization"))
	assert.Equal(t, []float64{0.4, 1, 0.5}, course(run, "spare"))
	assert.Equal(t, []float64{2, 0, 1}, course(run, "f.length.max"), "what ends as a window begins does not last in it")
	assert.Equal(t, []float64{1, 0, 0}, course(run, "f.length.final"))
	assert.Equal(t, []float64{-1, -1, -1}, course(run, "worst"))
	assertValues(t, run, map[string]float64{"worst": 5, "idlest": 1, "best": 2, "late": 0.25, "median": 2, "f.length.max": 2})
	assert.Equal(t, result.Seconds, run.Metrics["worst"].Unit)
}

func TestWhereWindowsBeginAndEnd(t *testing.T) {
	for settings, want := range map[string]string{
		"duration=25, window=10":            "0-10 10-20 20-25",
		"duration=30, warmup=13, window=10": "13-20 20-30",
		"duration=30, warmup=10, window=10": "10-20 20-30",
		"duration=5, window=1h":             "0-5",
		"window=7":                          "0-7 7-14 14-20",
		"window=10":                         "0-10 10-20",
	} {
		run := execute(t, "source s, at=[5, 19] { delay 1 }\nexperiment "+settings, experiment.Options{})
		var spans []string
		completed := 0.0
		for _, w := range run.Windows {
			spans, completed = append(spans, fmt.Sprintf("%v-%v", w.Start, w.End)), completed+w.Metrics["s.completed"].Value
		}
		assert.Equal(t, want, strings.Join(spans, " "), settings)
		assert.Equal(t, run.Metrics["s.completed"].Value, completed, settings)
	}
}

func randomWindowedModel(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	finite := r.IntN(3) == 0
	length, count := "duration=300, ", ""
	if finite {
		length, count = "", ", count=150"
	}
	return fmt.Sprintf(`model "m", resolution=%s
		facility f[2], %s; storage m, capacity=3; var x = 0
		source s, rate=1.3%s, class=cond(bernoulli(0.02), "rare", "usual") {
			add x, randint(-1, 1)
			%s
			tally size, randint(-3, 9)
		}
		experiment %swarmup=%s, replications=%s`,
		pick("1ns", "500ms"), pick("limit=2", "discipline=ps", "servers=2"), count,
		pick("use f[randint(0, 1)], exponential(1), account=work", "with m, patience=2 { use f[0], uniform(0, 1) }",
			"within 3 { with f[1] { delay exponential(0.5) } } else { drop }"),
		length, pick("0", "20", "33"), pick("1", "1", "3", "35"))
}

func TestWindowsAddUpToTheWholeRunAndChangeNothingOfIt(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 1))
		text := randomWindowedModel(r)
		if strings.Contains(text, "ps;") && strings.Contains(text, "with f") {
			continue // servers can't be held under ps
		}
		plain := execute(t, text, experiment.Options{})
		run := execute(t, text, experiment.Options{Window: []float64{7, 10, 33, 110}[r.IntN(4)]})
		compared := 0
		for name, whole := range run.Metrics {
			if !math.IsNaN(whole.Value) {
				require.InDelta(t, plain.Metrics[name].Value, whole.Value, 1e-9*math.Abs(whole.Value), "%s of\n%s", name, text)
			}
			if pooled, ok := pooledOverWindows(run, name, strings.Contains(text, "duration")); ok {
				require.InDelta(t, whole.Value, pooled, 1e-9*(1+math.Abs(whole.Value)), "%s of\n%s", name, text)
				compared++
			}
		}
		require.Greater(t, compared, 40)
	}
}

// pooledOverWindows works a metric of the whole run out from its windows, if its kind allows.
func pooledOverWindows(run *result.Run, name string, equallyLong bool) (float64, bool) {
	stem, field := name[:strings.LastIndexByte(name, '.')+1], name[strings.LastIndexByte(name, '.')+1:]
	_, isSeries := run.Metrics[stem+"count"]
	sum, weights, least, most := 0.0, 0.0, math.Inf(1), math.Inf(-1)
	for _, w := range run.Windows {
		m, ok := w.Metrics[name]
		weight := w.End - w.Start
		switch {
		case !ok && field == "throughput":
		case !ok:
			continue
		case field == "mean" && isSeries:
			weight = w.Metrics[stem+"count"].Value
		case field != "mean" && field != "utilization" && field != "throughput":
			weight = 1
		}
		sum, weights, least, most = sum+weight*m.Value, weights+weight, min(least, m.Value), max(most, m.Value)
	}
	switch field {
	case "count", "created", "completed", "dropped", "refused", "reneged", "work":
		return sum, true
	case "mean", "utilization", "throughput":
		return sum / weights, weights > 0 && (isSeries || equallyLong || run.Replications == 1)
	case "min":
		return least, weights > 0 && isSeries // a level's also counts the value that the warm-up's last instant leaves
	case "max":
		return most, weights > 0
	}
	return 0, false
}

// Intervals that cover 93% of the time miss more than 7 of 40 times with a chance of 0.6%.
func TestTheHighestOfManyEqualWindowsAllowsForItsLuck(t *testing.T) {
	net := compile(t, `source s, rate=5 { tally x, exponential(1) }
		metric top = highest(x.mean), bottom = lowest(s.throughput), tail = highest(x.p90)
		experiment duration=500, window=10, replications=8`)
	misses := map[string]int{}
	for seed := range uint64(40) {
		run, err := experiment.Execute(t.Context(), net, experiment.Options{Settings: model.Settings{Seed: &seed}, Brief: true})
		require.NoError(t, err)
		require.Greater(t, run.Metrics["top"].Value, 1.02, "the estimate is biased")
		for name, exact := range map[string]float64{"top": 1, "bottom": 5, "tail": math.Log(10)} {
			if span := run.Metrics[name].Interval; span == nil || exact < span.Low || exact > span.High {
				misses[name]++
			}
		}
	}
	for name, n := range misses {
		assert.LessOrEqual(t, n, 7, name)
	}
}

func TestVerdictsOverTime(t *testing.T) {
	const text = `var load = 20
		source rush, at=[100, 200] { set load = 110 - load }
		facility f
		source s, rate=load { use f, exponential(10ms) }
		experiment duration=300, window=100
		require highest(s.response.p99) < 100ms
		require during(s.response.p99, 0, 100) < 100ms
		require highest(s.loss) < 0.5 and highest(f.servers.mean) == 1`
	for _, r := range execute(t, text, experiment.Options{}).Requirements {
		assert.Equal(t, result.Undecided, r.Verdict)
		assert.Contains(t, r.Advice, "--replications")
	}
	rs := execute(t, text, experiment.Options{Settings: model.Settings{Replications: 20}}).Requirements
	assert.Equal(t, []result.Outcome{result.Missed, result.Met, result.Met}, []result.Outcome{rs[0].Verdict, rs[1].Verdict, rs[2].Verdict})
}

func TestWindowsThatCannotBeKept(t *testing.T) {
	for want, text := range map[string]string{
		"use at most":                "experiment duration=1d, window=1ms",
		"give a duration":            "experiment window=1",
		"add window=":                "experiment duration=10\nmetric m = highest(f.utilization)",
		"no window begins or ends":   "experiment duration=10, window=2\nmetric m = during(f.utilization, 0, 5)",
		"no window begins or ends a": "experiment duration=10, window=2\nmetric m = during(f.utilization, 0, 12)",
	} {
		_, err := experiment.Execute(t.Context(), compile(t, mm1(0.5, "")+text), experiment.Options{})
		assert.ErrorContains(t, err, want)
	}
	_, err := experiment.Execute(t.Context(), compile(t, "source s { delay 1d }"), experiment.Options{Window: 1e-3})
	assert.ErrorContains(t, err, "more than can be kept", "a finite model finds out as it runs")
}

func TestDuringHasNoValueWhereAnAutomaticWarmupReachesIn(t *testing.T) {
	run := execute(t, mm1(0.5, "duration=100_000, warmup=auto, window=10_000")+backlog+`
		metric early = during(f.utilization, 0, 90_000), late = during(f.utilization, 90_000, 100_000)`, experiment.Options{})
	assert.Equal(t, run.Metrics["run.warmup"].Value, run.Windows[0].Start)
	assert.True(t, math.IsNaN(run.Metrics["early"].Value))
	assert.Contains(t, warnings(run), "the warm-up lasted until")
	assert.InDelta(t, 0.5, run.Metrics["late"].Value, 0.05)
}

func TestARunThatIsCutShortKeepsItsWindows(t *testing.T) {
	run := execute(t, mm1(0.5, "duration=1e6, window=1000"), experiment.Options{MaxEvents: 5500})
	require.NotEmpty(t, run.Partial)
	assert.Equal(t, run.Metrics["run.end"].Value, run.Windows[len(run.Windows)-1].End)
	completed, _ := pooledOverWindows(run, "jobs.completed", true)
	assert.Equal(t, run.Metrics["jobs.completed"].Value, completed)
}
