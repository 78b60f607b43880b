package jobgen_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/jobgen"
)

func Example() {
	commands := []string{"edit", "build"}
	g, _ := jobgen.New(jobgen.Spec{
		Chain: jobgen.Chain{
			Steps: commands, Sequences: map[string][]string{"fix": {"edit", "edit", "build"}},
			Start: []jobgen.Choice{{State: "fix", Chance: 1}},
			After: map[string][]jobgen.Choice{"fix": {{State: "end", Chance: 1}}},
		},
		Pause:  func() float64 { return 60 },
		Think:  func() float64 { return 2 },
		Before: map[string]func() float64{"edit": func() float64 { return 9 }},
	})
	var user jobgen.Cursor
	for range 4 {
		seconds, command, first := g.Next(&user)
		fmt.Println(seconds, commands[command], "first:", first, "last:", g.Ends(&user))
	}
	// Output:
	// 60 edit first: true last: false
	// 9 edit first: false last: false
	// 2 build first: false last: true
	// 60 edit first: true last: false
}

func TestAConversationIsNeverEmpty(t *testing.T) {
	const n = 100_000
	g, problems := jobgen.New(jobgen.Spec{
		Chain: jobgen.Chain{Steps: []string{"a", "b"}, Mix: []jobgen.Choice{
			{State: "end", Chance: 0.25}, {State: "a", Chance: 0.15}, {State: "b", Chance: 0.6},
		}},
		Uniform: rand.New(rand.NewPCG(1, 2)).Float64,
	})
	require.Empty(t, problems)
	var user jobgen.Cursor
	var ends float64
	var commands [2]float64
	ended := true
	for range n {
		_, command, first := g.Next(&user)
		if first != ended {
			require.Fail(t, "a conversation begins exactly when one has ended")
		}
		commands[command]++
		if ended = g.Ends(&user); ended {
			ends++
		}
	}
	assert.InDelta(t, 0.25, ends/n, 5*math.Sqrt(0.25*0.75/n))
	assert.InDelta(t, 0.2, commands[0]/n, 5*math.Sqrt(0.2*0.8/n))
}

func TestProblems(t *testing.T) {
	for want, spec := range map[string]jobgen.Spec{
		"end cannot come first": {Chain: jobgen.Chain{Mix: []jobgen.Choice{{State: "end", Chance: 1}}}},
		"is pause=": {
			Chain:  jobgen.Chain{Steps: []string{"a"}, Mix: []jobgen.Choice{{State: "a", Chance: 1}}},
			Before: map[string]func() float64{"end": func() float64 { return 1 }},
		},
	} {
		g, problems := jobgen.New(spec)
		assert.Nil(t, g)
		require.Len(t, problems, 1)
		assert.Contains(t, problems[0].Message, want)
	}
}
