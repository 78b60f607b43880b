package markov

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/random"
)

func editing() Spec {
	return Spec{
		Steps:     []string{"read", "write", "prompt"},
		Sequences: map[string][]string{"update": {"read", "write"}},
		Start:     []Choice{{"read", 1}},
		After: map[string][]Choice{
			"read":   {{"update", 0.3}, {"prompt", 0.6}, {"end", 0.1}},
			"update": {{"prompt", 1}},
			"prompt": {{"read", 0.8}, {"write", 0}, {"end", 0.2}},
		},
	}
}

func TestWalksMakeTheExactMeanVisits(t *testing.T) {
	// The state read comes round again with chance 0.9 * 0.8, so it is visited 1/0.28 times.
	const reads, walks = 1 / 0.28, 100_000
	for name, c := range map[string]struct {
		spec Spec
		want [3]float64
	}{
		"first order": {editing(), [3]float64{1.3 * reads, 0.3 * reads, 0.9 * reads}},
		"zeroth order": {
			Spec{Steps: editing().Steps, Sequences: editing().Sequences, Mix: []Choice{{"update", 0.5}, {"read", 0.3}, {"end", 0.2}}},
			[3]float64{0.8 / 0.2, 0.5 / 0.2, 0},
		},
	} {
		chain, problems := New(c.spec, Rules{})
		require.Empty(t, problems)
		uniform := random.New(1, 0, name).Float64
		var sums, squares [3]float64
		for range walks {
			var visits [3]float64
			for p := chain.Next(Start, uniform); p != Finish; p = chain.Next(p, uniform) {
				visits[chain.Step(p)]++
			}
			for step, n := range visits {
				sums[step] += n
				squares[step] += (n - c.want[step]) * (n - c.want[step])
			}
		}
		for step, want := range c.want {
			assert.InDelta(t, want, sums[step]/walks, 5*math.Sqrt(squares[step])/walks, "%s, step %d", name, step)
		}
	}
}

func TestRows(t *testing.T) {
	chain, _ := New(editing(), Rules{})
	to, chances := chain.Row(chain.Next(Start, nil))
	assert.InDeltaSlice(t, []float64{0.3, 0.6, 0.1}, chances, 1e-15)
	assert.Equal(t, []int{0, 2, End}, []int{chain.Step(to[0]), chain.Step(to[1]), chain.Step(to[2])})
	assert.Equal(t, 1, chain.Step(chain.Next(to[0], nil)), "a sequence goes on without a draw")
	to, _ = chain.Row(Finish)
	assert.Empty(t, to)
}

func TestTrap(t *testing.T) {
	spec := editing()
	chain, _ := New(spec, Rules{})
	_, found := chain.Trap()
	assert.False(t, found)

	spec.After["update"] = []Choice{{"update", 1}, {"end", 0}}
	chain, _ = New(spec, Rules{})
	state, _ := chain.Trap()
	assert.Equal(t, "update", state)
}

func TestProblems(t *testing.T) {
	row := func(state string, choices ...Choice) func(*Spec) { return func(s *Spec) { s.After[state] = choices } }
	sequence := func(name string, steps ...string) func(*Spec) { return func(s *Spec) { s.Sequences[name] = steps } }
	for _, c := range []struct {
		spoil func(*Spec)
		want  Problem
	}{
		{row("update", Choice{"end", 0.9}), Problem{"after", "update", "the chances sum to 0.9;"}},
		{row("update", Choice{"end", 1.000002}), Problem{"after", "update", "sum to 1.000002;"}},
		{row("update", Choice{"end", math.NaN()}), Problem{"after", "update", "sum to NaN"}},
		{row("update", Choice{"end", 1.5}, Choice{"read", -0.5}), Problem{"after", "update", "must not be negative"}},
		{row("update", Choice{"end", 0.5}, Choice{"end", 0.5}), Problem{"after", "update", "two chances"}},
		{row("update", Choice{"raed", 1}), Problem{"after", "update", `no svc or sequence is named "raed"; did you mean "read"?`}},
		{row("update", Choice{"write", 1}), Problem{"", "write", "nothing says what follows write"}},
		{row("end", Choice{"read", 1}), Problem{"after", "end", "nothing comes after end"}},
		{sequence("update"), Problem{"sequence", "update", "is empty"}},
		{sequence("update", "update"), Problem{"sequence", "update", "holds only svcs"}},
		{sequence("update", "wirte"), Problem{"sequence", "update", `did you mean "write"?`}},
		{sequence("read", "write"), Problem{"sequence", "read", "is taken"}},
		{func(s *Spec) { s.Mix = s.Start }, Problem{"mix", "", "cannot stand beside"}},
		{func(s *Spec) { s.Start = nil }, Problem{"", "", "which svc comes first"}},
	} {
		spec := editing()
		c.spoil(&spec)
		chain, problems := New(spec, Rules{Step: "svc"})
		assert.Nil(t, chain)
		require.Len(t, problems, 1, c.want)
		assert.Contains(t, problems[0].Message, c.want.Message)
		assert.Equal(t, []string{c.want.Statement, c.want.State}, []string{problems[0].Statement, problems[0].State})
	}
}

func TestThirdsToSixDigitsSumToOne(t *testing.T) {
	_, problems := New(Spec{Steps: []string{"a", "b"}, Mix: []Choice{{"a", 0.333333}, {"b", 0.333333}, {"end", 0.333333}}}, Rules{})
	assert.Empty(t, problems)
}
