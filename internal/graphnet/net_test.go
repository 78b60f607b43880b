package graphnet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFiringRule(t *testing.T) {
	p, q := marking{"p": 1}, marking{"q": 1}
	for name, c := range map[string]struct {
		initial     marking
		transitions []transition
		puts        map[string]times
		want        map[string]times
		final       marking
	}{
		"arcs take and put their weights": {
			initial:     marking{"p": 7, "q": 0},
			transitions: []transition{{name: "t", from: marking{"p": 3}, to: marking{"q": 2}, time: lasting(4)}},
			want:        map[string]times{"t": {4, 8}},
			final:       marking{"p": 1, "q": 4},
		},
		"the timer starts when every input is there": {
			initial:     marking{"p": 2, "q": 0},
			transitions: []transition{{name: "t", from: marking{"p": 1, "q": 1}, time: lasting(4)}},
			puts:        map[string]times{"q": {3}},
			want:        map[string]times{"t": {7}},
			final:       marking{"p": 1, "q": 0},
		},
		"an inhibitor disables from its weight on": {
			initial:     marking{"p": 0},
			transitions: []transition{{name: "t", to: p, unless: marking{"p": 3}, time: lasting(2)}},
			want:        map[string]times{"t": {2, 4, 6}},
			final:       marking{"p": 3},
		},
		"the faster wins the race": {
			initial:     marking{"p": 1},
			transitions: []transition{{name: "slow", from: p, time: lasting(5), priority: 1}, {name: "fast", from: p, time: lasting(3)}},
			want:        map[string]times{"fast": {3}},
			final:       marking{"p": 0},
		},
		"priority settles a dead heat": {
			initial: marking{"p": 1},
			transitions: []transition{
				{name: "low", from: p, time: lasting(3), weight: constant(1e9)},
				{name: "high", from: p, time: lasting(3), priority: 1},
			},
			want:  map[string]times{"high": {3}},
			final: marking{"p": 0},
		},
		"immediate goes before timed, whatever the priority": {
			initial: marking{"p": 1, "q": 0},
			transitions: []transition{
				{name: "timed", from: p, time: lasting(3), priority: 9, weight: constant(1e9)},
				{name: "immediate", from: marking{"p": 1, "q": 1}},
			},
			puts:  map[string]times{"q": {3}},
			want:  map[string]times{"immediate": {3}},
			final: marking{"p": 0, "q": 0},
		},
		"a transition that stays enabled keeps its timer": {
			initial:     marking{"p": 3},
			transitions: []transition{{name: "slow", from: p, time: lasting(5)}, {name: "fast", from: p, time: lasting(3)}},
			want:        map[string]times{"fast": {3, 6}, "slow": {5}},
			final:       marking{"p": 0},
		},
		"a firing that takes and puts back disables nobody": {
			initial: marking{"p": 1, "q": 0},
			transitions: []transition{
				{name: "t", from: p, time: lasting(5)},
				{name: "test", from: marking{"p": 1, "q": 1}, to: p},
			},
			puts:  map[string]times{"q": {2}},
			want:  map[string]times{"test": {2}, "t": {5}},
			final: marking{"p": 0, "q": 0},
		},
		"one that is disabled within an instant loses its timer": {
			initial: marking{"p": 1, "q": 0, "away": 0},
			transitions: []transition{
				{name: "t", from: p, time: lasting(5)},
				{name: "borrow", from: marking{"p": 1, "q": 1}, to: marking{"away": 1}},
				{name: "return", from: marking{"away": 1}, to: p},
			},
			puts:  map[string]times{"q": {2}},
			want:  map[string]times{"borrow": {2}, "return": {2}, "t": {2 + 5}},
			final: marking{"p": 0, "q": 0, "away": 0},
		},
		"so does one that is inhibited for a while": {
			initial: marking{"p": 1, "q": 0},
			transitions: []transition{
				{name: "t", from: p, unless: q, time: lasting(5)},
				{name: "clear", from: q, time: lasting(1)},
			},
			puts:  map[string]times{"q": {2}},
			want:  map[string]times{"clear": {3}, "t": {3 + 5}},
			final: marking{"p": 0, "q": 0},
		},
		"no more timers run than it has servers": {
			initial:     marking{"p": 5},
			transitions: []transition{{name: "t", from: p, time: lasting(4), servers: 2}},
			want:        map[string]times{"t": {4, 4, 8, 8, 12}},
			final:       marking{"p": 0},
		},
		"nor than the times over that it is enabled": {
			initial:     marking{"p": 5},
			transitions: []transition{{name: "t", from: marking{"p": 2}, time: lasting(4), servers: 9}},
			puts:        map[string]times{"p": {1}},
			want:        map[string]times{"t": {4, 4, 5}},
			final:       marking{"p": 0},
		},
		"of several timers the newest is lost": {
			initial: marking{"p": 1, "q": 0},
			transitions: []transition{
				{name: "t", from: p, time: lasting(10), servers: 2},
				{name: "steal", from: marking{"p": 1, "q": 1}},
			},
			puts:  map[string]times{"p": {2}, "q": {4}},
			want:  map[string]times{"steal": {4}, "t": {10}},
			final: marking{"p": 0, "q": 0},
		},
		"a weight of 0 fires when it has no rival": {
			initial:     marking{"p": 1, "q": 1},
			transitions: []transition{{name: "first", from: p, weight: constant(0), priority: 1}, {name: "second", from: q}},
			want:        map[string]times{"first": {0}, "second": {0}},
			final:       marking{"p": 0, "q": 0},
		},
	} {
		r := newRun()
		n := r.net(c.initial, c.transitions...)
		for place, when := range c.puts {
			r.putAt(n.places[place], when...)
		}
		r.finish()
		assert.Equal(t, c.want, r.began, name)
		assert.Equal(t, c.final, n.marking(), name)
	}
}

func TestImmediateTransitionsFireInOrderOfPriority(t *testing.T) {
	r := newRun()
	r.net(marking{"a": 1, "b": 1, "c": 2},
		transition{name: "low", from: marking{"a": 1}, priority: -1},
		transition{name: "high", from: marking{"b": 1}, priority: 2},
		transition{name: "middle", from: marking{"c": 1}})
	r.finish()
	assert.Equal(t, []string{"high", "middle", "middle", "low"}, r.order)
}

func TestRivalsFireInProportionToTheirWeights(t *testing.T) {
	const tokens = 10_000
	p := marking{"p": 1}
	r := newRun()
	n := r.net(marking{"p": tokens},
		transition{name: "one", from: p, weight: constant(1)},
		transition{name: "outranked", from: p, weight: constant(100), priority: -1},
		transition{name: "three", from: p, weight: constant(3)},
		transition{name: "six", from: p, weight: constant(6)},
		transition{name: "none", from: p, weight: constant(0)})
	r.finish()
	for name, chance := range map[string]float64{"one": 0.1, "three": 0.3, "six": 0.6, "none": 0, "outranked": 0} {
		assert.InDelta(t, tokens*chance, n.transitions[name].Firings.N, fourDeviations(tokens, chance), name)
	}
}

func TestRivalsThatAllWeighNothingAreAnError(t *testing.T) {
	p := marking{"p": 1}
	r := newRun()
	r.net(p, transition{name: "a", from: p, weight: constant(0)}, transition{name: "b", from: p, weight: constant(0)})
	const want = "a and the transitions that it competes with all have weight 0; give one a positive weight"
	assert.PanicsWithError(t, want, r.finish)
}

func TestTakersComeAfterFiringsAndBeforeNewTimers(t *testing.T) {
	p := marking{"p": 1}
	r := newRun()
	n := r.net(marking{"p": 0, "q": 1},
		transition{name: "immediate", from: marking{"p": 1, "q": 1}},
		transition{name: "timed", from: p, time: lasting(0)})
	k := r.takeAt(0, n.places["p"], 1, 1)
	r.putAt(n.places["p"], 1, 2, 3)
	r.finish()
	assert.Equal(t, map[string]times{"immediate": {1}, "timed": {3}}, r.began)
	assert.EqualValues(t, 2, k.grantedAt)
}

func TestTokensStayInTheirPlaceWhileTimersRun(t *testing.T) {
	r := newRun()
	n := r.net(marking{"p": 3}, transition{name: "t", from: marking{"p": 1}, time: lasting(4), servers: 2})
	r.finish()
	assert.EqualValues(t, 4+4+8, r.area(&n.places["p"].Tokens))
	assert.EqualValues(t, 4+4+8, n.places["p"].Dwell.Sum())
	assert.EqualValues(t, 4+4+4, r.area(&n.transitions["t"].Enabled))
}

// The net has two tokens, and timers that run from 0 to 10 for both. It is changed at 4.
func TestChangingARunningNet(t *testing.T) {
	p := marking{"p": 1}
	for name, c := range map[string]struct {
		change func(*namedNet)
		want   times
	}{
		"a new time leaves the timers": {
			func(n *namedNet) { n.define(transition{name: "t", from: p, time: lasting(1), servers: 2}) },
			times{10, 10},
		},
		"fewer servers stop one": {
			func(n *namedNet) { n.define(transition{name: "t", from: p, time: lasting(1)}) },
			times{10, 11},
		},
		"without a time it fires at once": {
			func(n *namedNet) { n.define(transition{name: "t", from: p}) },
			times{4, 4},
		},
		"a heavier arc disables it": {
			func(n *namedNet) { n.define(transition{name: "t", from: marking{"p": 3}, time: lasting(1)}) },
			nil,
		},
		"a redraw starts the timers afresh": {
			func(n *namedNet) { n.transitions["t"].Redraw() },
			times{14, 14},
		},
		"a retired transition never fires": {
			func(n *namedNet) { n.transitions["t"].Retire() },
			nil,
		},
	} {
		r := newRun()
		n := r.net(marking{"p": 2}, transition{name: "t", from: p, time: lasting(10), servers: 2})
		r.at(4, func() { c.change(n) })
		r.finish()
		assert.Equal(t, c.want, r.began["t"], name)
		assert.EqualValues(t, 2-len(c.want), n.places["p"].Count(), name)
		assert.Zero(t, n.transitions["t"].Enabled.Value(), name)
	}
}
