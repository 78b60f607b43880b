// This file tests comparisons, on models whose differences are known.

package study

import (
	"bytes"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/result"
)

// door loses 1/(room+2) of its jobs, at a load of 1.
const door = "param room = 9, load = 1\nfacility f, limit=room\nsource jobs, rate=load { use f, exponential(1) }"

var fivePercent = Question{Limit: new(0.05)}

// variant takes its params as in "a=1 b=2", which is its label too.
func variant(t *testing.T, text, settings string) Variant {
	t.Helper()
	params := map[string]string{}
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		params[name] = value
	}
	net, err := subject(text, params).with(nil)
	require.NoError(t, err)
	return Variant{Label: settings, Net: net}
}

// stored runs a variant, and reads its result back from JSON.
func stored(t *testing.T, v Variant, o experiment.Options) Variant {
	t.Helper()
	run, err := experiment.Execute(t.Context(), v.Net, o)
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, result.Write(&file, run))
	document, err := result.Read(&file)
	require.NoError(t, err)
	return Variant{Label: v.Label, Stored: document.(*result.Run)}
}

func compared(t *testing.T, a, b Variant, o experiment.Options, q Question) *result.Comparison {
	t.Helper()
	c, err := Compare(t.Context(), a, b, o, q, nil)
	require.NoError(t, err)
	return c
}

// changed compares a model as it stands with the same under other params, against a limit of 5%.
func changed(t *testing.T, text, settings string, o experiment.Options) *result.Comparison {
	t.Helper()
	return compared(t, variant(t, text, ""), variant(t, text, settings), o, fivePercent)
}

func TestHolmStepsDownAndStops(t *testing.T) {
	verdicts := func(chances ...float64) (clear []bool) {
		var family []*difference
		for _, chance := range chances {
			family = append(family, &difference{Difference: result.Difference{Change: result.Metric{Value: 1}}, chance: chance})
		}
		holm(family, 0.05)
		for _, d := range family {
			clear = append(clear, d.clear())
		}
		return clear
	}
	assert.Equal(t, []bool{true, true, true}, verdicts(0.04, 0.01, 0.02), "Bonferroni's method would stop at one")
	assert.Equal(t, []bool{false, true, false}, verdicts(0.04, 0.01, 0.03), "0.03 is over 0.05/2, and shields 0.04")
	assert.Equal(t, []bool{true, true}, verdicts(0.04, 0.04), "two names of one thing are one test")
}

func TestCoarseChangesShowNoMoreThanTheirSigns(t *testing.T) {
	assert.InDelta(t, 0.125, pairedChance(append(make([]float64, 16), 1, 1, 1, 1), true), 1e-12, "Student's test says 0.042")
	assert.InDelta(t, 0.25, pairedChance([]float64{1, 1, 1}, true), 1e-12)
	assert.Zero(t, pairedChance([]float64{1, 1, 1}, false))
	assert.InDelta(t, 0.0742, pairedChance([]float64{1, 2, 3}, true), 1e-4, "t is 3.464, with 2 degrees of freedom")
}

func TestPairsSeeWhatSeparateRunsCannot(t *testing.T) {
	const seeds, exact = 30, 1/0.51 - 2
	covered := 0
	for seed := range uint64(seeds) {
		c := changed(t, mm1, "speed=1.01", lasting(3000, 10, seed))
		d := c.Differences[response]
		assert.Equal(t, result.Lower, d.Verdict)
		assert.Contains(t, c.Verdict, "B (speed=1.01) is better than A (): "+response)
		assert.Less(t, d.Change.Interval.High-d.Change.Interval.Low, (d.A.Interval.High-d.A.Interval.Low)/5)
		if holds(d.Change, exact) {
			covered++
		}
	}
	assert.GreaterOrEqual(t, covered, fewestOf30)
}

func TestVerdicts(t *testing.T) {
	c := changed(t, mm1, "idle=1", lasting(1000, 3, 1))
	assert.Contains(t, c.Verdict, "No difference")
	assert.Equal(t, result.Met, c.Limit.Verdict)

	c = changed(t, mm1, "extra=1", experiment.Options{})
	assert.Contains(t, c.Verdict, "B (extra=1) is worse")
	assert.InDelta(t, 1, c.Differences[response].Change.Value, 0.01)
	assert.Equal(t, result.Same, c.Differences["run.end"].Verdict, "a length that is found is the same for both")

	c = changed(t, door, "room=1", lasting(2000, 5, 1))
	assert.Equal(t, result.Mixed, c.Standing, "it is quicker by turning work away")
	assert.Regexp(t, "mixed.*jobs.loss is [^;]* higher", c.Verdict)

	const shrugs = "param room = 9\nfacility f, limit=room\nsource jobs, rate=1 { use f, exponential(1) else { delay 0 } }"
	assert.Equal(t, result.Mixed, changed(t, shrugs, "room=1", lasting(2000, 5, 1)).Standing, "the refused count as completed")
}

func TestEveryResponseIsJudgedAndTheLargestChangeLeads(t *testing.T) {
	text := "param x = 0\n"
	for i := range 20 {
		text += fmt.Sprintf("source s%d, rate=1 { delay exponential(1 - 0.05*x) }\n", i)
	}
	for victim, more := range map[string]string{
		"last":   "source last, rate=1 { delay exponential(1 + 6*x) }",
		"i[2].s": "submodel one { source s, rate=1 { delay exponential(1 + 6*x*floor(self.index/2)) } }\ninstance i[3], one",
		"last[rare]": `source last, rate=1, class=cond(bernoulli(0.1), "rare", "usual") {
			delay cond(job.class == "rare", exponential(1 + 6*x), 10 - x) }`,
	} {
		c := changed(t, text+more, "x=1", lasting(300, 10, 1))
		assert.Equal(t, result.Mixed, c.Standing, victim)
		assert.Equal(t, victim+".response.mean", c.Headline[0])
		assert.Regexp(t, `^The result is mixed[^:]*: \Q`+victim+`\E.response.mean is \S+ higher.* lower`, c.Verdict)
		assert.Equal(t, result.Missed, c.Limit.Verdict, victim)
	}
}

// With a true rate of 6%, more than 7 of 40 come once in 450 times. Testing each metric by itself gives most seeds one.
func TestEqualSystemsSeldomDiffer(t *testing.T) {
	const seeds, mostAlarms = 40, 7
	const text = `param v = 0
submodel one { facility f, limit=3; source s, rate=0.6 { if v { use f, exponential(1) } else { use f, exponential(1) } } }
instance i[4], one`
	a, b := variant(t, text, ""), variant(t, text, "v=1")
	alarms := map[string]int{}
	for seed := range uint64(seeds) {
		o := lasting(150, 6, seed)
		for kind, a := range map[string]Variant{"paired": a, "stored": stored(t, a, lasting(150, 1, seed))} {
			for _, d := range compared(t, a, b, o, Question{}).Differences {
				if d.Verdict == result.Lower || d.Verdict == result.Higher {
					alarms[kind]++
					break
				}
			}
		}
	}
	assert.LessOrEqual(t, alarms["paired"], mostAlarms)
	assert.LessOrEqual(t, alarms["stored"], mostAlarms)
}

func TestALimitOnAModelWithoutChance(t *testing.T) {
	const finite = "param d = 1\nsource jobs, count=3 { delay d }"
	const endless = "param d = 1\nfacility f\nsource jobs, every=3 { use f, d }\nsource others, every=7 { use f, d }"
	for settings, want := range map[string]result.Outcome{"d=0.5": result.Met, "d=1.05": result.Met, "d=1.051": result.Missed} {
		assert.Equal(t, want, changed(t, finite, settings, experiment.Options{}).Limit.Verdict, settings)
		a := stored(t, variant(t, finite, ""), experiment.Options{})
		assert.Equal(t, want, compared(t, a, variant(t, finite, settings), experiment.Options{}, fivePercent).Limit.Verdict, settings)
	}
	a := stored(t, variant(t, endless, ""), experiment.Options{})
	c := compared(t, a, variant(t, endless, ""), experiment.Options{}, Question{Limit: new(0.0)})
	assert.Equal(t, result.Equal, c.Standing, c.Verdict)
	assert.Equal(t, result.Met, c.Limit.Verdict)
}

func TestALimitThatNoiseHidesIsUndecided(t *testing.T) {
	const text = "param v = 0\nsource jobs, rate=1 { if v { delay exponential(1) } else { delay exponential(1) } }"
	assert.Equal(t, result.Undecided, changed(t, text, "v=1", lasting(20, 5, 1)).Limit.Verdict)
	assert.Equal(t, result.Met, changed(t, text, "v=1", lasting(5000, 20, 1)).Limit.Verdict)
}

func TestALossFromNothing(t *testing.T) {
	const text = "param p = 0\nsource jobs, rate=1 { if bernoulli(p) { drop }; delay 1 }"
	c := changed(t, text, "p=0.05", lasting(1000, 10, 1))
	assert.Equal(t, result.Missed, c.Limit.Verdict)
	assert.Contains(t, c.Verdict, "jobs.loss goes from 0 to 0.0")
	assert.Positive(t, c.Differences["jobs.loss"].A.Interval.High, "none was seen, which doesn't show that there is none")

	// The release stored counts, but no losses.
	a := stored(t, variant(t, text, ""), lasting(1000, 1, 1))
	maps.DeleteFunc(a.Stored.Metrics, func(name string, _ result.Metric) bool { return strings.HasSuffix(name, ".loss") })
	assert.Equal(t, result.Missed, compared(t, a, variant(t, text, "p=0.05"), experiment.Options{}, fivePercent).Limit.Verdict)
	assert.Equal(t, result.Met, compared(t, a, variant(t, text, ""), experiment.Options{}, fivePercent).Limit.Verdict)

	// Its solver stored neither.
	delete(a.Stored.Metrics, "jobs.dropped")
	assert.Equal(t, result.Undecided, compared(t, a, variant(t, text, "p=0.05"), experiment.Options{}, fivePercent).Limit.Verdict)
}

func TestAStoredResultAsA(t *testing.T) {
	const seeds, exact = 30, 3.0
	for _, replications := range []int{1, 5} {
		covered := 0
		for seed := range uint64(seeds) {
			a := stored(t, variant(t, mm1, "load=0.2"), lasting(5000, replications, seed))
			o := experiment.Options{}
			o.Seed = new(seed + seeds)
			c := compared(t, a, variant(t, mm1, "load=0.2 extra=3"), o, fivePercent)
			assert.Equal(t, result.Missed, c.Limit.Verdict)
			assert.Equal(t, result.Same, c.Differences["run.end"].Verdict)
			assert.Zero(t, c.Pairs)
			if holds(c.Differences[response].Change, exact) {
				covered++
			}
		}
		assert.GreaterOrEqual(t, covered, fewestOf30)
	}
}

func TestAStoredResultWithoutIntervals(t *testing.T) {
	const text = "param d = 1\nsource jobs, count=200 { delay exponential(d) }"
	a := stored(t, variant(t, text, ""), experiment.Options{})
	require.Nil(t, a.Stored.Metrics[response].Interval)
	c := compared(t, a, variant(t, text, "d=2"), experiment.Options{}, fivePercent)
	assert.Equal(t, result.Missed, c.Limit.Verdict)
	assert.Contains(t, c.Warnings[0], "A has no interval for "+response)
	// The mean of 200 has a standard error of 7%.
	assert.Equal(t, result.Undecided, compared(t, a, variant(t, text, "d=1.01"), experiment.Options{}, fivePercent).Limit.Verdict)

	a.Stored.Partial = "interrupted"
	_, err := Compare(t.Context(), a, variant(t, text, ""), experiment.Options{}, fivePercent, nil)
	assert.ErrorContains(t, err, "cut short")
}

func TestMetricsOfOneSide(t *testing.T) {
	const one, other = "source jobs { delay 1 }\n", "source more { delay 2 }\n"
	c := compared(t, variant(t, one+other, ""), variant(t, one, ""), experiment.Options{}, fivePercent)
	assert.Equal(t, result.Undecided, c.Limit.Verdict)
	assert.Contains(t, c.Verdict, "more.response.mean, for which B has no value")

	c = compared(t, variant(t, one, ""), variant(t, one+other, ""), experiment.Options{}, fivePercent)
	assert.Equal(t, result.Met, c.Limit.Verdict)
	assert.Contains(t, c.Verdict, "for which A has no value")

	_, err := Compare(t.Context(), variant(t, one, ""), variant(t, other, ""), experiment.Options{}, fivePercent, nil)
	assert.ErrorContains(t, err, "cannot be checked")
}

func TestAnOverloadedBFails(t *testing.T) {
	a, b := variant(t, mm1, ""), variant(t, mm1, "load=1.2")
	for _, o := range []experiment.Options{{}, lasting(2000, 5, 1)} {
		c := compared(t, a, b, o, Question{Limit: new(1e6)})
		assert.Equal(t, result.Missed, c.Limit.Verdict)
		assert.Contains(t, c.Verdict, "overloaded")
	}
	assert.Equal(t, result.Undecided, compared(t, b, b, lasting(2000, 5, 1), fivePercent).Limit.Verdict)

	_, err := Compare(t.Context(), a, b, experiment.Options{}, Question{}, nil)
	assert.ErrorIs(t, err, experiment.ErrOverloaded, "without a limit it is an error")
	_, err = Compare(t.Context(), b, b, experiment.Options{}, fivePercent, nil)
	assert.ErrorContains(t, err, "This happened in A")
}

func TestAHaltThatHasNotComePassesNoCheck(t *testing.T) {
	const text = "param p = 0\nfacility f\nsource jobs, rate=0.5 { use f, exponential(1); if bernoulli(p) { use f, 1e6 } }"
	c := changed(t, text, "p=1e-7", lasting(2000, 5, 1))
	assert.Equal(t, result.Undecided, c.Limit.Verdict)
	assert.Contains(t, c.Verdict, "may mislead")
}

func TestARequirementSaysWhichWayIsWorse(t *testing.T) {
	const text = "param d = 1\nsource jobs { delay d }\nmetric slack = 5 - jobs.response.mean\n"
	q := Question{Metrics: Select([]string{"slack"}), Limit: new(0.05)}
	for test, want := range map[string]result.Standing{"slack > 0": result.Worse, "0 < slack": result.Worse, "slack < 9": result.Better} {
		c := compared(t, variant(t, text+"require "+test, ""), variant(t, text+"require "+test, "d=2"), experiment.Options{}, q)
		assert.Equal(t, want, c.Standing, test)
		assert.Equal(t, -1.0, c.Differences["slack"].Change.Value)
	}
	_, err := Compare(t.Context(), variant(t, text, ""), variant(t, text, "d=2"), experiment.Options{}, q, nil)
	assert.ErrorContains(t, err, "more or less of slack")
}

func TestWhatOnlyThePooledRunsHaveIsCompared(t *testing.T) {
	const text = `param d = 1
experiment window=100
source jobs, rate=5 { delay exponential(d) }
metric peak = highest(jobs.response.mean)
require peak < 9`
	q := Question{Metrics: Select([]string{"peak"}), Limit: new(0.05)}
	c := compared(t, variant(t, text, ""), variant(t, text, "d=2"), lasting(400, 10, 1), q)
	assert.Equal(t, result.Missed, c.Limit.Verdict)
	assert.InDelta(t, 1, c.Differences["peak"].Change.Value, 0.2)
}
