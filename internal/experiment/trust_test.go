package experiment_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
)

const calm = "facility f; var up = 1\nsource jobs, rate=0.5 { use f, exponential(1) }\nexperiment duration=20_000\n"

func TestWhatHasHardlyHappenedIsNamedByItsLine(t *testing.T) {
	for want, text := range map[string]string{
		"this delay in halts has never run out":            "activator halts { delay exponential(1e9); set up = 0 }",
		"this delay in nightly has run out only 2 times":   "activator nightly { delay 9000; use f, 50 }",
		"this delay in looping has never run out":          "source looping { loop { delay exponential(1e9 * up); use f, 500 } }",
		"this delay in once has never run out":             "source once { delay exponential(1e9); set up = 0 }",
		"source big has never started":                     "source big, rate=1e-9 { use f, 500 }",
		"this chance in s has never been taken":            "source s, rate=1 { choose { chance 1e-9 { use f, 500 } otherwise { } } }",
		"this otherwise in s has never been taken":         "source s, rate=1 { choose { chance 1 - 2e-6 { } otherwise { use f, 500 } } }",
		"this if in s has never been taken":                "source s, rate=1 { if uniform(0, 1) < 1e-9 { use f, 500 } }",
		"the else of this if in s has never been taken":    "source s, rate=1 { if bernoulli(1 - 1e-9) { terminate }; use f, 500 }",
		"the rarest value of this use in s has never":      "source s, rate=1 { use f, discrete([0, 500], [1, 1e-9]) }",
		"the rarest value of this set in s has never":      "source s, rate=1 { set job.big = bernoulli(1e-9); use f, 500 * job.big }",
		"this command in g has never been taken":           "generation g, pause=1, think=1 { mix a=1 - 1e-8, b=1e-8; command a { }; command b { use f, 500 } }",
		"transition n.fail has never fired":                "net n { place ok, tokens=1; transition fail, exponential(1e9); arc ok, fail }",
		"the else of this within in s has been taken only": "source s, rate=1 { within 9.5 { delay cond(job.number == 7, 10, 1) } else { use f, 500 } }",
	} {
		run := execute(t, calm+text+"\nrequire jobs.response.mean < 1000", experiment.Options{})
		assert.Contains(t, warnings(run), "m.pacss:4: "+want)
		assert.Equal(t, result.Undecided, run.Requirements[0].Verdict, want)
	}
}

func TestWhatCannotHappenOrCannotMatterRaisesNoAlarm(t *testing.T) {
	for _, text := range []string{
		"source s, rate=0.1 { use f, 1, patience=1e6 else { use f, 500 } }",
		"source s, rate=1 { if f.queue > 1000 { use f, 500 } }",
		"source s, rate=1 { if bernoulli(0) { use f, 500 }; choose { chance 0 { use f, 500 } chance 1 { } otherwise { use f, 500 } } }",
		"source s, rate=1 { if f.queue > 1000 { if bernoulli(0.001) { delay 1d; use f, 500 } } }",
		"source s, rate=0 { use f, 500 }",
		"source s, when=f.queue > 1000 { use f, 500 }",
		`source s, rate=0.1, class=cond(bernoulli(0.009), "rare", "usual") { use f, 0.1 }`,
		"source probe, rate=1e-4 { use f, 10ms }",
		"activator log { delay 1d; tally backlog, f.queue }",
		"source s, start=1d { set up = 0 }",
		"generation g, pause=1, think=1 { mix a=1, b=0; command a { }; command b { use f, 500 } }",
	} {
		run := execute(t, calm+text+"\nrequire jobs.response.mean < 1000", experiment.Options{})
		assert.Empty(t, run.Warnings, text)
		assert.Equal(t, result.Met, run.Requirements[0].Verdict, text)
	}
}

func TestAnUnusedElseHoldsNoRunUp(t *testing.T) {
	with := execute(t, "facility f\nsource jobs, rate=0.5 { use f, exponential(1), patience=1e6 else { use f, 500 } }", experiment.Options{})
	without := execute(t, "facility f\nsource jobs, rate=0.5 { use f, exponential(1), patience=1e6 }", experiment.Options{})
	assert.Equal(t, without.Metrics["run.events"], with.Metrics["run.events"])
}

func TestARunWaitsForARareLongJob(t *testing.T) {
	run := execute(t, `facility f
		source jobs, rate=0.5 { choose { chance 0.0002 { tally long, 1; use f, 40 } otherwise { use f, exponential(1) } } }
		experiment precision=0.2`, experiment.Options{})
	assert.GreaterOrEqual(t, run.Metrics["long.count"].Value, 200.0)
	assert.Empty(t, run.Warnings)
	work, square := 0.9998+0.0002*40, 0.9998*2+0.0002*40*40
	assertNear(t, work+0.5*square/(2*(1-0.5*work)), run.Metrics["jobs.response.mean"])
}

func TestARunDoesNotWaitForWhatItCouldNeverAverage(t *testing.T) {
	run := execute(t, "facility f\nsource jobs, rate=0.5 { use f, exponential(1); if bernoulli(1e-12) { use f, 1e9 } }", experiment.Options{MaxEvents: 3e6})
	assert.Empty(t, run.Partial)
	assert.Contains(t, warnings(run), "this if in jobs has never been taken")
	assert.Nil(t, run.Metrics["jobs.response.mean"].Interval)
}

func TestReplicationsCountSlowEventsTogether(t *testing.T) {
	text := calm + "source big, rate=0.001 { use f, 60 }"
	assert.Contains(t, warnings(execute(t, text, experiment.Options{})), "source big has started a transaction only")
	assert.Empty(t, execute(t, text, experiment.Options{Settings: model.Settings{Replications: 15}}).Warnings)
}

func TestACongestedStart(t *testing.T) {
	const retrying = `facility f
		source jobs, rate=%v { repeat 4 { fork { use f, exponential(1) }; within 40 { join; terminate } }; drop }
		experiment duration=20_000`
	const tipping = "facility f, limit=60\nsource jobs, rate=cond(f.length >= 25, %v, 0.5) { use f, exponential(1) }\nexperiment duration=20_000"
	const thrashing = `facility f, speed=cond(f.length > 25, %v, 1)
		source jobs, population=100, think=exponential(250) { use f, exponential(1) }
		experiment duration=20_000`
	for text, twoRegimes := range map[string]bool{
		fmt.Sprintf(tipping, 1.5): true, fmt.Sprintf(tipping, 0.9): false,
		fmt.Sprintf(retrying, 0.5): true, fmt.Sprintf(retrying, 0.2): false,
		fmt.Sprintf(thrashing, 0.1): true, fmt.Sprintf(thrashing, 0.6): false,
	} {
		run := execute(t, text, experiment.Options{})
		assert.Equal(t, twoRegimes, run.Metrics["jobs.response.mean"].Interval == nil, text)
		if twoRegimes {
			assert.Contains(t, warnings(run), "an empty and a congested start disagree", text)
		} else {
			assert.Empty(t, run.Warnings, text)
		}
	}
}

func TestALoadThatReadsTheClockNeedsReplications(t *testing.T) {
	for _, timing := range []string{"rate=0.5 + 0.3 * sin(now / 100), peak=0.8", "every=exponential(2 + sin(now / 100))"} {
		text := "facility f\nsource jobs, " + timing + " { use f, exponential(1) }\nexperiment duration=20_000"
		one := execute(t, text, experiment.Options{}).Metrics["jobs.response.mean"]
		assert.Nil(t, one.Interval, timing)
		assert.Contains(t, one.Note, "--replications", timing)
		assert.NotNil(t, execute(t, text, experiment.Options{Method: experiment.Replications}).Metrics["jobs.response.mean"].Interval, timing)
	}
}

func TestTheoryKnowsOfAnOverloadThatTheRunDoesNotShow(t *testing.T) {
	run := execute(t, mm1(1.001, "duration=3000")+"require jobs.response.mean < 1e6", experiment.Options{})
	assert.True(t, run.Overloaded)
	assert.Contains(t, warnings(run), "no steady state")
	assert.Nil(t, run.Metrics["jobs.response.p50"].Interval)
	assert.Equal(t, result.Undecided, run.Requirements[0].Verdict)

	_, err := experiment.Execute(t.Context(), compile(t, mm1(1.001, "")), experiment.Options{MaxEvents: 1e6})
	require.ErrorIs(t, err, experiment.ErrOverloaded)
}

func TestAnInfiniteMeanIsNotAimedAt(t *testing.T) {
	run := execute(t, "facility f\nsource jobs, rate=0.1 { use f, pareto(1.9, 1) }", experiment.Options{MaxEvents: 1e7})
	assert.Empty(t, run.Partial)
	assert.Contains(t, run.Metrics["jobs.response.mean"].Note, "infinite")
	assert.NotNil(t, run.Metrics["jobs.response.p50"].Interval)
}
