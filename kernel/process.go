// This file holds processes: functions that let simulated time pass.

package kernel

import "fmt"

// A Process is one activation of a function. The methods that wait (Delay, Wait and Suspend, and the Wait of a
// semaphore or condition) are for the process itself to call.
type Process struct {
	sim       *Simulation
	body      func(*Process) // nil once the process has ended or was cancelled
	event     Event
	coroutine *coroutine // nil until it starts
	suspended bool
	waiters   []*Process // for its end
}

// Schedule creates a process that starts after delay.
func (s *Simulation) Schedule(delay Time, body func(*Process)) *Process {
	p := s.newProcess(body)
	s.scheduler.Schedule(&p.event, s.after(delay))
	return p
}

// Fork creates a process that starts in this instant, after those that are ready already. The caller goes on.
func (p *Process) Fork(body func(*Process)) *Process {
	child := p.sim.newProcess(body)
	child.wake(Ready)
	return child
}

func (s *Simulation) newProcess(body func(*Process)) *Process {
	if body == nil {
		panic("kernel: a process needs a function to run")
	}
	p := &Process{sim: s, body: body}
	p.event.Handler = (*resumption)(p)
	return p
}

func (s *Simulation) after(delay Time) Time {
	if delay < 0 || delay > Never-s.Now() {
		panic(fmt.Sprintf("kernel: a delay of %d at time %d is negative or overflows the clock", delay, s.Now()))
	}
	return s.Now() + delay
}

// Cancel withdraws a process that has not started, and reports whether it did. Those that wait for it go on.
func (p *Process) Cancel() bool {
	if p.coroutine != nil || p.Done() {
		return false
	}
	p.sim.scheduler.Cancel(&p.event)
	p.end()
	return true
}

// Done reports whether p has ended or was cancelled.
func (p *Process) Done() bool { return p.body == nil }

// Now returns the time on the clock.
func (p *Process) Now() Time { return p.sim.Now() }

// Delay lets time pass. With a delay of 0, p goes on once everything else in this instant has come to rest.
func (p *Process) Delay(delay Time) {
	p.mustRunIn(p.sim)
	if delay == 0 {
		p.wake(Deadlines)
	} else {
		p.sim.scheduler.Schedule(&p.event, p.sim.after(delay))
	}
	p.block()
}

// Wait waits until child is Done. The child may be any other process of the simulation.
func (p *Process) Wait(child *Process) {
	p.mustRunIn(child.sim)
	if child == p {
		panic("kernel: a process cannot wait for its own end")
	}
	if !child.Done() {
		child.waiters = append(child.waiters, p)
		p.block()
	}
}

// Suspend waits until p is activated.
func (p *Process) Suspend() {
	p.mustRunIn(p.sim)
	p.suspended = true
	p.block()
}

// Activate has p go on in this instant if it is in Suspend, and reports whether it was.
func (p *Process) Activate() bool {
	was := p.suspended
	if was {
		p.suspended = false
		p.wake(Ready)
	}
	return was
}

func (p *Process) mustRunIn(s *Simulation) {
	if s.closed {
		panic(closing{}) // a deferred call tries to wait
	}
	if s.current != p {
		panic("kernel: only the running process can wait; use the *Process that its own function was given")
	}
}

func (p *Process) wake(phase Phase) { p.sim.scheduler.Post(&p.event, phase) }

func (p *Process) block() {
	if !p.coroutine.yield(struct{}{}) {
		panic(closing{})
	}
}

func (p *Process) end() {
	for _, waiter := range p.waiters {
		waiter.wake(Ready)
	}
	p.body, p.waiters = nil, nil
}

// resumption is a Process as a Handler, which keeps Fire out of a Process's methods.
type resumption Process

func (r *resumption) Fire() {
	p := (*Process)(r)
	if p.coroutine == nil {
		p.coroutine = p.sim.takeCoroutine()
		p.coroutine.process = p
	}
	p.sim.current = p
	p.coroutine.resume()
	p.sim.current = nil
}
