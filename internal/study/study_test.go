package study

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
)

// mm1 has the mean response extra + 1/(speed - load).
const mm1 = `param load = 0.5, speed = 1, extra = 0, idle = 0
facility f, speed=speed
source jobs, rate=load { use f, exponential(1); delay extra }
`

const response = "jobs.response.mean"

// Of 30 true 95% intervals, fewer than this hold the exact value once in 300 times.
const fewestOf30 = 25

func subject(text string, params map[string]string) Subject {
	return Subject{model.Input{Path: "m.pacss", Text: &text, Params: params}, language.Compile}
}

func lasting(seconds float64, replications int, seed uint64) (o experiment.Options) {
	o.Duration, o.Warmup, o.Replications, o.Seed = &seconds, new(seconds/20), replications, &seed
	return o
}

func grid(t *testing.T, settings ...string) Design {
	t.Helper()
	var factors []result.Factor
	for _, setting := range settings {
		name, values, _ := strings.Cut(setting, "=")
		factor, err := ParseFactor(name, values)
		require.NoError(t, err)
		factors = append(factors, factor)
	}
	d, err := Grid(factors)
	require.NoError(t, err)
	return d
}

func swept(t *testing.T, text string, d Design, o experiment.Options, solve bool) *result.Sweep {
	t.Helper()
	s, err := NewSweep(subject(text, nil), d, o, solve)
	require.NoError(t, err)
	table := NewTable(s.Plan, Select([]string{response}))
	require.NoError(t, s.Run(t.Context(), table, Shard{}, nil, nil))
	return table.Result("")
}

func effectsOf(sweep *result.Sweep) map[string]result.Effect {
	effects := map[string]result.Effect{}
	for _, e := range sweep.Effects {
		effects[strings.Join(e.Factors, "")] = e
	}
	return effects
}

func holds(m result.Metric, x float64) bool {
	return m.Interval != nil && m.Interval.Low <= x && x <= m.Interval.High
}

// Jain's example of memory and cache: 15, 45, 25 and 75 leave 76%, 19% and 5% of the variation to a, b and both.
func TestEffectsOfAKnownPolynomial(t *testing.T) {
	const text = "param a = 0, b = 0, c = 0, d = 0\nsource jobs, rate=1 { delay 15 + 30*a + 10*b + 20*a*b }"
	effects := effectsOf(swept(t, text, grid(t, "a=0,1", "b=0,1"), experiment.Options{}, true))
	for name, want := range map[string][2]float64{"a": {40, 16.0 / 21}, "b": {20, 4.0 / 21}, "ab": {10, 1.0 / 21}} {
		assert.InDelta(t, want[0], effects[name].Change.Value, 1e-9, name)
		assert.InDelta(t, want[1], effects[name].Share, 1e-9, name)
	}

	effects = effectsOf(swept(t, text, grid(t, "a=0..2", "b=0..3"), experiment.Options{}, true))
	assert.InDelta(t, 120, effects["a"].Change.Value, 1e-9)
	assert.InDelta(t, 1, effects["a"].Share+effects["b"].Share+effects["ab"].Share, 1e-9)

	half, err := Fraction(twoLevels(4), 0)
	require.NoError(t, err)
	sweep := swept(t, text, half, experiment.Options{}, true)
	assert.Len(t, sweep.Points, 8)
	effects = effectsOf(sweep)
	assert.InDelta(t, 40, effects["a"].Change.Value, 1e-9)
	assert.InDelta(t, 0, effects["d"].Change.Value, 1e-9)
	assert.Equal(t, []string{"c × d"}, effects["ab"].Aliases)
}

func TestIntervalsOfEffectsCover(t *testing.T) {
	const seeds, exact = 30, 1/0.6 - 1/0.8
	for _, replications := range []int{1, 8} {
		covered := 0
		for seed := range uint64(seeds) {
			o := lasting(30_000/float64(replications), replications, seed)
			change := swept(t, mm1, grid(t, "load=0.2,0.4"), o, false).Effects[0].Change
			if holds(change, exact) {
				covered++
			}
			assert.False(t, holds(change, 0))
		}
		assert.GreaterOrEqual(t, covered, fewestOf30, "%d replications", replications)
	}
}

func TestInterruptedSweepResumes(t *testing.T) {
	o := lasting(2000, 3, 1)
	o.Workers = 1
	s, err := NewSweep(subject(mm1, nil), grid(t, "load=0.1..0.5:0.1"), o, false)
	require.NoError(t, err)
	folder, err := UseFolder(t.TempDir(), s.Plan)
	require.NoError(t, err)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	table := NewTable(s.Plan, Selection{})
	require.NoError(t, s.Run(ctx, table, Shard{}, folder, func(done string) {
		if strings.HasPrefix(done, "2 ") {
			interrupt()
		}
	}))
	assert.Equal(t, "interrupted, with 2 of 5 points", table.Result("interrupted").Partial)

	require.NoError(t, os.Truncate(folder.pointFile(0), 100))
	table = NewTable(s.Plan, Select([]string{response}))
	notes, err := folder.Load(table, Shard{})
	require.NoError(t, err)
	assert.Len(t, notes, 1)
	assert.Equal(t, []int{0, 2, 3, 4}, table.Missing())
	require.NoError(t, s.Run(t.Context(), table, Shard{}, folder, nil))
	o.Workers = 3
	assert.JSONEq(t, string(encode(swept(t, mm1, s.Design, o, false))), string(encode(table.Result(""))))
}

func TestInputsAreWatched(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	plan := func() *Sweep {
		s, err := NewSweep(Subject{model.Input{Path: filepath.Join(dir, "m.pacss")}, language.Compile}, grid(t, "load=0.1,0.2"), lasting(100, 0, 1), false)
		require.NoError(t, err)
		return s
	}
	write("m.pacss", `import "part.pacss"`)
	write("part.pacss", mm1)
	before := plan()
	write("part.pacss", mm1+"# changed")
	assert.ErrorContains(t, before.Run(t.Context(), NewTable(before.Plan, Selection{}), Shard{}, nil, nil), "part.pacss changed")
	assert.Contains(t, before.difference(plan().Plan), "another model")
}

func TestFolderOfFormat1Opens(t *testing.T) {
	folder, err := OpenFolder("testdata/format1")
	require.NoError(t, err)
	table := NewTable(folder.Plan, Selection{})
	notes, err := folder.Load(table, Shard{})
	require.NoError(t, err)
	assert.Empty(t, notes)
	sweep := table.Result("")
	require.Len(t, sweep.Points, 2)
	assert.Equal(t, 2.0, sweep.Points[1].Run.Metrics[response].Value)
	assert.Equal(t, &result.Interval{Low: 1, High: 1}, sweep.Effects[0].Change.Interval)
}
