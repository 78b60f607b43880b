// This file tests searches, on models whose answers are known.

package study

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/result"
)

// searched also checks that the answer agrees with the trials.
func searched(t *testing.T, text, setting string, largest bool, o experiment.Options) *result.Search {
	t.Helper()
	goal := Goal{Largest: largest}
	goal.Param, goal.Text, _ = strings.Cut(setting, "=")
	var err error
	goal.Range, err = ParseRange(goal.Text)
	require.NoError(t, err)
	s, err := NewSearch(subject(text, nil), goal, o)
	require.NoError(t, err)
	found, err := s.Run(t.Context(), nil)
	require.NoError(t, err)

	trials := slices.Clone(found.Trials)
	if largest {
		slices.Reverse(trials)
	}
	i := slices.IndexFunc(trials, func(trial result.Trial) bool { return trial.Met })
	require.Equal(t, i < 0, found.Best == nil, found.Verdict)
	if i >= 0 {
		assert.Equal(t, trials[i].Level, found.BestLevel)
		assert.True(t, found.Close || trials[i].Verdict == result.Met && (i == 0 || trials[i-1].Verdict == result.Missed), found.Verdict)
	}
	return found
}

func TestSearchFindsEveryBoundary(t *testing.T) {
	const text = "param x = 1\nsource jobs { delay x }\nmetric r = jobs.response.mean\nrequire "
	for _, c := range []struct {
		test    string
		largest bool
		want    string
	}{
		{"r <= 1", true, "1"}, {"r <= 2", true, "2"}, {"r < 37.5", true, "37"}, {"r < 100", true, "99"}, {"r < 500", true, "100"},
		{"r < 1", true, ""}, {"r >= 100", false, "100"}, {"r > 12", false, "13"}, {"r > 0", false, "1"}, {"r > 100", false, ""},
		{"r > 80\nrequire r < 90", true, "89"}, {"r > 80\nrequire r < 70", true, ""}, {"r > 80 and r < 82", true, "81"},
		{"r < 10 or r > 90 and r < 101", true, "100"}, {"not (r < 17 or r > 17)", false, "17"}, {"r == 33", true, "33"},
		{"r < 10 or r > 50.5 and r < 60", true, "59"},
	} {
		found := searched(t, text+c.test, "x=1..100", c.largest, experiment.Options{})
		assert.Equal(t, c.want, found.BestLevel, c.test)
		assert.False(t, found.Close, c.test)
	}
}

func TestSearchFindsTheFloorOfAnyValley(t *testing.T) {
	const text = "param x = 1\nsource jobs { delay 1 + abs(x - 777_777) }\nrequire jobs.response.mean < 3.5"
	for largest, want := range map[bool]string{true: "777779", false: "777775"} {
		found := searched(t, text, "x=1..1000000", largest, experiment.Options{})
		assert.Equal(t, want, found.BestLevel)
		assert.Contains(t, found.Verdict, "Not every")
		assert.Less(t, len(found.Trials), 100)
	}

	// The response is n/10 + 1/(1 - 2/n): 3.3 at 3, 2.4 at 4, and over the bound again from 14 on.
	const spread = `param n = 4
facility f[n]
source s, rate=2 { delay n/10; use f[randint(0, n-1)], exponential(1) }
require s.response.mean < 2.52`
	assert.Equal(t, "4", searched(t, spread, "n=3..40", false, lasting(5000, 0, 1)).BestLevel)
}

func TestSearchSpendsItsRunsNearTheAnswer(t *testing.T) {
	// The responses at 0.5 and 0.6 are 2 and 2.5, and from 1 on the line grows without bound.
	found := searched(t, mm1+"require jobs.response.mean < 2.25", "load=0.1..3:0.1", true, experiment.Options{})
	assert.Equal(t, "0.5", found.BestLevel)
	assert.False(t, found.Close)
	assert.Contains(t, found.Trials[len(found.Trials)-1].Note, "grows without bound")

	found = searched(t, mm1+"require jobs.response.mean < 2", "load=0.1..0.9:0.1", true, lasting(10_000, 0, 1))
	assert.True(t, found.Close)
	assert.Contains(t, found.Verdict, "At 0.5 it is too close to call; load=0.4 is safe")
	for _, trial := range found.Trials {
		assert.Equal(t, trial.Level == "0.5", trial.Runs > 20, trial.Level)
	}
}

func TestSearchSettlesNothingWithoutAnInterval(t *testing.T) {
	// The loss is below the bound only from a room of 28 on, which no such run can show.
	found := searched(t, strings.Replace(door, "load = 1", "load = 0.5", 1)+"\nrequire jobs.loss < 1e-9", "room=1..60", false, lasting(2000, 0, 1))
	assert.True(t, found.Close)
	assert.Contains(t, found.Verdict, "no value is shown to meet")

	found = searched(t, mm1+"require jobs.response.max < 30", "load=0.1..0.9:0.1", true, lasting(2000, 0, 1))
	assert.True(t, found.Close)
	assert.Contains(t, found.Verdict, "jobs.response.max has no interval")
	for _, trial := range found.Trials {
		assert.Equal(t, result.Undecided, trial.Verdict, trial.Level)
		assert.LessOrEqual(t, trial.Runs, 1+firstReplications, "no more runs would give an extreme an interval")
	}

	// The last of 400 jobs ends near 400/c: at 133 with three servers, and at 100 with four.
	const batch = "param c = 1\nfacility f, servers=c\nsource jobs, count=400 { use f, exponential(1) }\nrequire run.end < 117"
	found = searched(t, batch, "c=1..16", false, experiment.Options{})
	assert.Equal(t, "4", found.BestLevel)
	assert.False(t, found.Close, "replications give the end of a run an interval")
}

func TestSearchRunsAModelWithoutChanceOnce(t *testing.T) {
	const text = "param x = 1\nfacility f\nsource jobs, count=10, every=1 { use f, x }\nrequire jobs.response.max < 25\n"
	for _, settings := range []string{"", "experiment replications=7", "experiment duration=500, precision=0.01"} {
		found := searched(t, text+settings, "x=1..20", true, experiment.Options{})
		assert.Equal(t, "3", found.BestLevel, "the last job takes 10x - 9")
		assert.False(t, found.Close)
		for _, trial := range found.Trials {
			assert.Equal(t, 1, trial.Runs, settings)
		}
	}
}

func TestSearchOutlivesAFarValueThatMakesNoSense(t *testing.T) {
	found := searched(t, "param x = 1\nsource jobs { delay 100 / x }\nrequire jobs.response.mean <= 2", "x=0..100", false, experiment.Options{})
	assert.Equal(t, "50", found.BestLevel)
	assert.False(t, found.Close)
	assert.Contains(t, found.Warnings[0], "at x=0 there is no result")
}
