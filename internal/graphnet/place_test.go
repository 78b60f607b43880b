package graphnet

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/resource"
)

// aloneAndInANet runs a test on a place that serves its own takers, and on one whose net serves them.
func aloneAndInANet(t *testing.T, test func(*testing.T, *run, *Place)) {
	t.Run("alone", func(t *testing.T) {
		r := newRun()
		test(t, r, r.NewPlace("place"))
	})
	t.Run("in a net", func(t *testing.T) {
		r := newRun()
		test(t, r, r.net(marking{"place": 0}).places["place"])
	})
}

func TestTakersAreServedInOrderWithoutOvertaking(t *testing.T) {
	aloneAndInANet(t, func(t *testing.T, r *run, p *Place) {
		large := r.takeAt(0, p, 3, 1)
		small := r.takeAt(1, p, 1, 2)
		late := r.takeAt(9, p, 1, 3)
		r.putAt(p, 2, 3, 5, 5, 7, 8)
		r.finish()
		assert.Equal(t, times{5, 5, 9}, times{large.grantedAt, small.grantedAt, late.grantedAt})
		assert.EqualValues(t, 1, p.Count())
		assert.EqualValues(t, 5+4, r.area(&p.Takers.Length))
		assert.EqualValues(t, 5, p.Dwell.Len())
		assert.EqualValues(t, 3+2+0+0+2, p.Dwell.Sum(), "the oldest token leaves first")
		assert.EqualValues(t, 3+2+0+0+2+1, r.area(&p.Tokens), "the token of 8 is still there")
	})
}

func TestATakerThatLeavesLetsTheNextIn(t *testing.T) {
	aloneAndInANet(t, func(t *testing.T, r *run, p *Place) {
		large := r.takeAt(0, p, 3, 1)
		small := r.takeAt(1, p, 1, 2)
		r.putAt(p, 2)
		r.at(4, func() { p.Leave(&large.Request, 1) })
		r.finish()
		assert.Equal(t, times{never, 4}, times{large.grantedAt, small.grantedAt})
	})
}

func TestTokensGoBackIfTheirTakerLeavesBeforeItHears(t *testing.T) {
	aloneAndInANet(t, func(t *testing.T, r *run, p *Place) {
		k := r.takeAt(0, p, 2, 1)
		r.runTo(1)
		p.Put(2, 0)
		r.Clock.Run(1, 1)
		require.Equal(t, resource.Granted, k.State)
		require.Zero(t, p.Count())

		p.Leave(&k.Request, 1)
		r.finish()
		assert.Equal(t, never, k.grantedAt)
		assert.EqualValues(t, 2, p.Count())
	})
}

func TestAPlaceIsMarkedOnceUntilItIsRetired(t *testing.T) {
	p := newRun().NewPlace("place")
	p.Mark(3)
	p.Mark(5)
	assert.EqualValues(t, 3, p.Count())

	p.Retire()
	assert.Zero(t, p.Count())

	p.Mark(5)
	assert.EqualValues(t, 5, p.Count())
}

func TestASinkIsAPlaceThatNothingTakesFrom(t *testing.T) {
	r := newRun()
	n := r.net(marking{"input": 0, "output": 0, "inhibitor": 0, "asked": 0},
		transition{name: "t", from: marking{"input": 1}, to: marking{"output": 1}, unless: marking{"inhibitor": 1}})
	n.places["asked"].AllowTaking()
	n.places["arc"] = r.NewPlace("arc")
	r.task("task", TaskSpec{Inputs: arcs(n.places["arc"])})
	for name, want := range map[string]bool{"input": false, "asked": false, "arc": false, "output": true, "inhibitor": true} {
		assert.Equal(t, want, n.places[name].Sink(), name)
	}
}

func TestASinkKeepsTheMeanDwellInConstantSpace(t *testing.T) {
	r := newRun()
	p := r.NewPlace("place")
	r.putAt(p, 0, 6, 12, 30)
	r.finish()
	assert.Equal(t, 1, p.batches.len())

	r.takeAt(40, p, 4, 0)
	r.finish()
	assert.EqualValues(t, 40+34+28+10, p.Dwell.Sum())
}
