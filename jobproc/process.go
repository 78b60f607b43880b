// Package jobproc generates job processes: sequences of pairs, each some net time on a processor and then a
// supervisor call (SVC). A Process says what comes next, and leaves spending the time and serving the call to its
// caller. The package also holds the statements built on it: process, svc and execute.
package jobproc

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"pacss/internal/markov"
)

// End is the step of a process's last interval, which no SVC follows.
const End = -1

// Spec describes a kind of process. Its times are seconds, and must not be negative.
type Spec struct {
	Chain    Chain
	Interval func() float64            // the net time before a step; nil is 0
	Before   map[string]func() float64 // the same for one step, for a sequence's first step, or for "end"
	SVCs     func() float64            // if set, a process ends on the return of so many SVCs, to the nearest whole
	Time     func() float64            // if set, a process ends after so much net time
	Uniform  func() float64            // numbers in [0, 1), for the chain
	Tick     float64                   // the seconds in a tick; 0 is a nanosecond
}

// Process is a kind of process. Any number of Cursors may run through it, on one goroutine at a time.
type Process struct {
	chain               *markov.Chain
	intervals           []func() float64 // by position; nil if all are the usual one, which then needn't wait for the step
	usual               func() float64
	svcs, time, uniform func() float64
	ticksPerSecond      float64
}

// Cursor is how far one process has come.
type Cursor struct {
	net, netLimit  int64
	svcs, svcLimit int64
	at             markov.Position
}

// Net returns the ticks of all the intervals so far.
func (c *Cursor) Net() int64 { return c.net }

// SVCs returns the number of SVCs so far.
func (c *Cursor) SVCs() int { return int(c.svcs) }

// New checks a Spec. It returns a Process or problems, never both.
func New(spec Spec) (*Process, []Problem) {
	chain, problems := markov.New(markov.Spec(spec.Chain), markov.Rules{Step: "svc", Timed: slices.Sorted(maps.Keys(spec.Before))})
	if problems != nil {
		return nil, problems
	}
	if state, trapped := chain.Trap(); trapped && spec.SVCs == nil && spec.Time == nil {
		return nil, []Problem{{Message: fmt.Sprintf(
			"the process could never end once it reaches %s; give end a chance, or add svcs= or time=", state)}}
	}
	if spec.Interval == nil {
		spec.Interval = func() float64 { return 0 }
	}
	p := &Process{chain, nil, spec.Interval, spec.SVCs, spec.Time, spec.Uniform, 1e9}
	if len(spec.Before) > 0 {
		p.intervals = chain.Times(spec.Before, spec.Interval)
	}
	if spec.Tick > 0 {
		p.ticksPerSecond = 1 / spec.Tick
		if whole := math.Round(p.ticksPerSecond); math.Abs(whole-p.ticksPerSecond) < 1e-12*whole {
			p.ticksPerSecond = whole // 1/1e-9 is not quite 1e9
		}
	}
	return p, nil
}

// Begin puts a cursor at the start of a new process, and draws its limits.
func (p *Process) Begin(c *Cursor) {
	*c = Cursor{netLimit: math.MaxInt64, svcLimit: math.MaxInt64}
	if p.svcs != nil {
		c.svcLimit = nearest(p.svcs())
	}
	if p.time != nil {
		c.netLimit = nearest(p.time() * p.ticksPerSecond)
	}
}

// Next returns the next pair: the ticks of net time, and the index in Chain.Steps of the SVC that follows them, or
// End. It returns false if the process has ended, after End or after its last SVC.
func (p *Process) Next(c *Cursor) (ticks int64, step int, ok bool) {
	if c.at == markov.Finish || c.svcs >= c.svcLimit {
		return 0, End, false
	}
	c.at = p.chain.Next(c.at, p.uniform)
	interval := p.usual
	if p.intervals != nil {
		interval = p.intervals[c.at]
	}
	ticks = nearest(interval() * p.ticksPerSecond)
	if left := c.netLimit - c.net; ticks >= left {
		ticks, c.at = left, markov.Finish
	}
	c.net += ticks
	if c.at == markov.Finish {
		return ticks, End, true
	}
	c.svcs++
	return ticks, p.chain.Step(c.at), true
}

// nearest rounds a number that is not negative, and saturates.
func nearest(x float64) int64 {
	if x >= math.MaxInt64 {
		return math.MaxInt64
	}
	return int64(x + 0.5)
}
