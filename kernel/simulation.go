// This file holds the simulation, which runs processes as coroutines on a scheduler.

package kernel

import (
	"fmt"
	"iter"
	"math"
	"runtime/debug"
)

// A Simulation runs processes. Only one of them runs at a time, so they share data without locks.
// It is not safe for concurrent use, but separate simulations share nothing.
type Simulation struct {
	scheduler  *Scheduler
	current    *Process   // the one that runs, if any
	testing    *Condition // the one whose test runs, if any
	coroutines []*coroutine
	spare      []*coroutine
	running    bool
	closed     bool
}

// NewSimulation returns a simulation at time 0. Close it when done with it.
func NewSimulation() *Simulation { return &Simulation{scheduler: NewScheduler()} }

// Now returns the time on the clock.
func (s *Simulation) Now() Time { return s.scheduler.Now() }

// Run runs until no process can go on (Drained) or one calls Interrupt (Paused).
// If a process panics, Run panics with a *PanicError.
func (s *Simulation) Run() Stop { return s.run(Never) }

// RunUntil is like Run, but stops once everything up to and including time t is done (Reached). Unless the run was
// interrupted, the clock then shows t. Any number of further runs may follow.
func (s *Simulation) RunUntil(t Time) Stop {
	stop := s.run(t)
	if stop != Paused {
		s.scheduler.AdvanceTo(t)
	}
	return stop
}

func (s *Simulation) run(until Time) Stop {
	if s.running || s.closed {
		panic("kernel: cannot run a simulation that is running or closed")
	}
	s.running = true
	defer func() { s.running, s.current = false, nil }()
	return s.scheduler.Run(until, math.MaxInt)
}

// Interrupt makes the run return once the calling process has come to a wait or ended.
func (s *Simulation) Interrupt() { s.scheduler.Interrupt() }

// Close ends every process where it waits, running its deferred calls, and leaves no goroutine behind.
// Variables and monitors can still be read.
func (s *Simulation) Close() {
	if s.running {
		panic("kernel: a process cannot close its simulation; call Interrupt instead")
	}
	s.closed, s.spare = true, nil
	defer func() {
		if len(s.coroutines) > 0 { // a deferred call has panicked
			s.Close()
		}
	}()
	for len(s.coroutines) > 0 {
		c := s.coroutines[0]
		s.coroutines = s.coroutines[1:]
		c.stop()
	}
}

// A PanicError carries a panic out of a process, whose stack would otherwise be lost.
type PanicError struct {
	Value any    // what the process panicked with
	Time  Time   // when
	Stack []byte // where
}

func (e *PanicError) Error() string {
	return fmt.Sprintf("a process panicked at time %d: %v\n\n%s", e.Time, e.Value, e.Stack)
}

// Unwrap returns the value of the panic if that is an error.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}

// closing is the panic that unwinds a waiting process on Close.
type closing struct{}

// A coroutine runs one process after another, since making one costs as much as dozens of switches.
type coroutine struct {
	process *Process
	resume  func() (struct{}, bool)
	yield   func(struct{}) bool
	stop    func()
}

func (s *Simulation) takeCoroutine() *coroutine {
	if n := len(s.spare); n > 0 {
		c := s.spare[n-1]
		s.spare = s.spare[:n-1]
		return c
	}
	c := new(coroutine)
	c.resume, c.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if value := recover(); value != nil && value != any(closing{}) {
				c.process.end()
				panic(&PanicError{value, s.Now(), debug.Stack()})
			}
		}()
		c.yield = yield
		for more := true; more; more = yield(struct{}{}) {
			c.process.body(c.process)
			c.process.end()
			s.spare = append(s.spare, c)
		}
	})
	s.coroutines = append(s.coroutines, c)
	return c
}
