// This file holds the laws that random nets must keep.

package graphnet

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/kernel"
)

// worth is a place invariant of the random nets: each transition puts tokens worth as much as those that it takes.
var worth = marking{"a": 1, "b": 1, "c": 2, "d": 2, "e": 3}

var placeNames = []string{"a", "b", "c", "d", "e"}

func worthOf(m marking) (total int64) {
	for name, tokens := range m {
		total += worth[name] * tokens
	}
	return total
}

// randomMarking returns tokens of the given worth.
func randomMarking(draw *rand.Rand, total int64) marking {
	m := marking{}
	for total > 0 {
		name := placeNames[draw.IntN(len(placeNames))]
		if worth[name] <= total {
			m[name]++
			total -= worth[name]
		}
	}
	return m
}

// randomTransitions returns two immediate transitions and six timed ones. The immediate ones take from a place that
// neither of them fills, so they can't go on for ever within an instant.
func randomTransitions(draw *rand.Rand) []transition {
	transitions := []transition{
		{name: "split", from: marking{"e": 1, "a": 1}, to: marking{"c": 2}},
		{name: "shatter", from: marking{"e": 2}, to: marking{"b": 6}},
	}
	for _, name := range []string{"t1", "t2", "t3", "t4", "t5", "t6"} {
		moved := 1 + draw.Int64N(4)
		t := transition{
			name:     name,
			from:     randomMarking(draw, moved),
			to:       randomMarking(draw, moved),
			time:     func() kernel.Time { return kernel.Time(1 + draw.IntN(4)) },
			servers:  1 + draw.Int64N(3),
			priority: float64(draw.IntN(2)),
		}
		if draw.IntN(3) == 0 {
			t.unless = marking{placeNames[draw.IntN(len(placeNames))]: 1 + draw.Int64N(5)}
		}
		transitions = append(transitions, t)
	}
	return transitions
}

// timesEnabled counts how often t could take its inputs from m, up to its servers.
func timesEnabled(t transition, m marking) int64 {
	for name, weight := range t.unless {
		if m[name] >= weight {
			return 0
		}
	}
	count := max(1, t.servers)
	for name, weight := range t.from {
		count = min(count, m[name]/weight)
	}
	return count
}

func TestRandomNetsKeepTheirLaws(t *testing.T) {
	firings := 0
	for seed := range uint64(150) {
		firings += checkRandomNet(t, seed)
	}
	assert.Greater(t, firings, 3000, "the nets must be lively enough to test anything")
}

func checkRandomNet(t *testing.T, seed uint64) (firings int) {
	draw := rand.New(rand.NewPCG(seed, 0))
	transitions := randomTransitions(draw)
	byName := map[string]transition{}
	for _, each := range transitions {
		byName[each.name] = each
	}
	initial := marking{}
	for _, name := range placeNames {
		initial[name] = draw.Int64N(6)
	}
	r := newRun()
	n := r.net(initial, transitions...)

	r.Watch = func(owner any, begins bool) {
		m := n.marking()
		require.Equal(t, worthOf(initial), worthOf(m), "seed %d: the invariant", seed)
		if begins {
			require.Positive(t, timesEnabled(byName[owner.(string)], m), "seed %d: %s fires only if enabled", seed, owner)
			firings++
		}
	}
	for now := range kernel.Time(50) {
		r.runTo(now)
		m := n.marking()
		// Once an instant has settled, no immediate transition is enabled, and each timed one runs all its timers.
		for _, each := range transitions {
			timers := int64(n.transitions[each.name].Enabled.Value())
			require.Equal(t, timesEnabled(each, m), timers, "seed %d: %s at %d", seed, each.name, now)
		}
	}

	for _, name := range placeNames {
		want := initial[name]
		for _, each := range transitions {
			want += n.transitions[each.name].Firings.N * (each.to[name] - each.from[name])
		}
		require.Equal(t, want, n.places[name].Count(), "seed %d: the state equation of %s", seed, name)
	}
	return firings
}
