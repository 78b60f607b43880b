package graphnet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLimitOnTokensInAPlace(t *testing.T) {
	p := newRun().NewPlace("place")
	p.Put(MaxTokens, 0)
	const want = "place would hold more than 1000000000000 tokens; bound what feeds it"
	assert.PanicsWithError(t, want, func() { p.Put(1, 0) })
}

func TestLimitOnRecords(t *testing.T) {
	repository := newRun().NewRepository("log")
	for range maxRecords {
		repository.Write(true)
	}
	const want = "log would hold more than 1000000 records; read them, or declare it with keep=last"
	assert.PanicsWithError(t, want, func() { repository.Write(true) })
}

// The tests below set a world's counter close to its limit, which spares them millions of steps.

func TestLimitOnFiringsUnderWay(t *testing.T) {
	r := newRun()
	r.firings = MaxFirings - 3
	task := r.task("task", TaskSpec{Time: lasting(5)})
	r.net(marking{"p": 2}, transition{name: "timer", from: marking{"p": 1}, time: lasting(5)})
	r.putAt(task.Own, 0, 0, 6, 6) // beside one timer, until 10
	r.runTo(7)

	task.Own.Put(1, 0)
	const want = "task would make more than 1000000 firings be under way at once; limit its servers=, or the tokens that reach it"
	assert.PanicsWithError(t, want, r.finish)
}

func TestLimitOnWaitingTokens(t *testing.T) {
	r := newRun()
	r.waiting = maxWaiting - 2
	p, retired := r.NewPlace("place"), r.NewPlace("retired")
	retired.Put(1, 0)
	retired.Retire()
	r.putAt(p, 0, 1, 1, 1, 3) // those of 1 count once
	r.takeAt(2, p, 1, 0)      // which makes room for that of 3
	r.runTo(4)

	const want = "place holds 4 tokens, and more than 2000000 wait in the whole model; they come faster than they are taken"
	assert.PanicsWithError(t, want, func() { p.Put(1, 0) })
}

func TestLimitOnStepsWhileTheClockStands(t *testing.T) {
	p := marking{"p": 1}
	for name, build := range map[string]func(*run){
		"a transition": func(r *run) { r.net(p, transition{name: "loop", from: p, to: p}) },
		"a task": func(r *run) {
			arc := r.NewPlace("arc")
			r.task("loop", TaskSpec{Inputs: arcs(arc), Output: toAll(arc)})
			arc.Put(1, 0)
		},
	} {
		r := newRun()
		r.still = maxStill - 100
		build(r)
		const want = "loop keeps moving tokens while the clock stands still (20000000 steps); give a time to something in its loop"
		assert.PanicsWithError(t, want, r.finish, name)
	}
}

func TestTheCountOfStepsStartsOverWhenTheClockMoves(t *testing.T) {
	p := marking{"p": 1}
	r := newRun()
	r.still = maxStill - 100
	r.net(p, transition{name: "loop", from: p, to: p, time: lasting(1)})
	r.runTo(200)
	assert.Len(t, r.began["loop"], 200)
}
