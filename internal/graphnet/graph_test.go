package graphnet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// graphOfOne returns a graph that leads from its start through one task to its end.
func (r *run) graphOfOne(name string, spec TaskSpec, refines bool) *Graph {
	in, out := r.NewPlace("in"), r.NewPlace("out")
	spec.Inputs, spec.Output = arcs(in), toAll(out)
	r.task(name, spec)
	g := r.NewGraph("graph")
	g.Configure(toAll(in), arcs(out), refines)
	return g
}

func TestARefinedTaskLastsAsLongAsItsGraph(t *testing.T) {
	r := newRun()
	inner := r.graphOfOne("innermost", TaskSpec{Servers: 1, Time: lasting(4)}, true)
	middle := r.graphOfOne("middle", TaskSpec{Refinement: inner}, true)
	out := r.NewPlace("out")
	outer := r.task("outer", TaskSpec{Refinement: middle, Output: toAll(out)})
	r.putAt(outer.Own, 0, 1)
	r.finish()
	assert.Equal(t, times{4, 8}, r.ended["outer"])
	assert.EqualValues(t, 4+7, outer.Time.Sum())
	assert.EqualValues(t, 2, out.Count())
}

func TestATokenThatOvertakesEndsTheFiringThatSentIt(t *testing.T) {
	r := newRun()
	g := r.graphOfOne("inner", TaskSpec{Time: lasting(10, 2, 10)}, true)
	outer := r.task("outer", TaskSpec{Refinement: g})
	r.putAt(outer.Own, 0, 1, 2)
	r.runTo(3)
	assert.EqualValues(t, 2, outer.Time.Sum(), "the firing that began at 1 has ended")
	r.finish()
	assert.Equal(t, times{3, 10, 12}, r.ended["outer"])
}

func TestATokenWithoutASenderEndsTheOldestFiring(t *testing.T) {
	r := newRun()
	g := r.graphOfOne("inner", TaskSpec{Time: lasting(100, 100, 2)}, true)
	outer := r.task("outer", TaskSpec{Refinement: g})
	r.putAt(outer.Own, 0, 1)
	r.at(3, func() { g.Enter(0) })
	r.runTo(5)
	assert.EqualValues(t, 5, outer.Time.Sum(), "the firing that began at 0 has ended")
}

func TestATokenWhoseSenderHasEndedEndsTheOldestFiring(t *testing.T) {
	r := newRun()
	g := r.graphOfOne("inner", TaskSpec{Time: lasting(10, 100, 1, 100)}, true)
	outer := r.task("outer", TaskSpec{Refinement: g})
	r.putAt(outer.Own, 0, 1, 5)
	r.at(2, func() { g.Enter(0) }) // ends the first firing at 3, whose own token comes at 10
	r.runTo(10)
	assert.EqualValues(t, (3-0)+(10-1), outer.Time.Sum())
}

func TestMoreTokensAtTheEndThanEnteredIsAnError(t *testing.T) {
	r := newRun()
	left, right := r.NewPlace("left"), r.NewPlace("right")
	g := r.NewGraph("graph")
	g.Configure(toAll(left, right), arcs(left, right), true)
	r.task("outer", TaskSpec{Refinement: g}).Own.Put(1, 0)
	const want = "graph has had more tokens reach its end than entered at its start; join parallel branches in a task with input=all"
	assert.PanicsWithError(t, want, r.finish)
}

func TestARetiredGraphAbandonsTheFiringsThatWaitForIt(t *testing.T) {
	r := newRun()
	g := r.graphOfOne("inner", TaskSpec{Time: lasting(10)}, true)
	out := r.NewPlace("out")
	outer := r.task("outer", TaskSpec{Refinement: g, Output: toAll(out)})
	r.putAt(outer.Own, 0, 1)
	r.at(4, g.Retire)
	r.finish()
	assert.Equal(t, times{4, 4}, r.ended["outer"])
	assert.Zero(t, out.Count())
}

// Transactions 1 and 2 enter at 0 and 1. Their tokens reach the end at 10 and 3.
func TestWhoGetsATokenAtTheEnd(t *testing.T) {
	type take struct{ tokens, transaction int64 }
	for name, c := range map[string]struct {
		takes []take // all made at 2
		want  times
	}{
		"the transaction that put it":        {[]take{{1, 1}, {1, 2}}, times{10, 3}},
		"or else the head of the line":       {[]take{{1, 7}, {1, 8}}, times{3, 10}},
		"a sender that wants two must queue": {[]take{{1, 7}, {2, 2}}, times{3, never}},
	} {
		r := newRun()
		g := r.graphOfOne("task", TaskSpec{Time: lasting(10, 2)}, false)
		r.at(0, func() { g.Enter(1) })
		r.at(1, func() { g.Enter(2) })
		first := r.takeAt(2, g.End, c.takes[0].tokens, c.takes[0].transaction)
		second := r.takeAt(2, g.End, c.takes[1].tokens, c.takes[1].transaction)
		r.finish()
		assert.Equal(t, c.want, times{first.grantedAt, second.grantedAt}, name)
	}
}

func TestAJoinGoesOnForTheSenderOnItsFirstArcWithoutInitialTokens(t *testing.T) {
	r := newRun()
	stock, first, second, out := r.NewPlace("stock"), r.NewPlace("first"), r.NewPlace("second"), r.NewPlace("out")
	r.task("join", TaskSpec{Inputs: arcs(stock, first, second), All: true, Time: lasting(1), Output: toAll(out)})
	g := r.NewGraph("graph")
	g.Configure(Output{}, arcs(out), false)

	// A first firing uses up the initial token, so that the next finds a sender's token on each arc.
	stock.Mark(1)
	first.Put(1, 0)
	second.Put(1, 0)
	r.takeAt(0, g.End, 1, 0)
	r.runTo(1)

	stock.Put(1, 1)
	first.Put(1, 2)
	second.Put(1, 3)
	ofStock := r.takeAt(1, g.End, 1, 1)
	ofSecond := r.takeAt(1, g.End, 1, 3)
	ofFirst := r.takeAt(1, g.End, 1, 2)
	r.finish()
	assert.Equal(t, times{never, 2, never}, times{ofStock.grantedAt, ofFirst.grantedAt, ofSecond.grantedAt})
}

func TestTokensOnAnArcLeaveOnceItLeadsToTheEnd(t *testing.T) {
	r := newRun()
	arc := r.NewPlace("arc")
	arc.Put(3, 0)
	g := r.NewGraph("graph")
	g.Configure(Output{}, arcs(arc), false)
	assert.Equal(t, []int64{0, 3}, []int64{arc.Count(), g.End.Count()})
}
