// This file holds the counting semaphore of processes.

package kernel

import (
	"fmt"
	"math/rand/v2"
)

// A Semaphore is a count of permits and a line of processes that wait for one. It serves the line only when no
// process is ready, so it chooses among all who ask in one instant.
type Semaphore struct {
	sim     *Simulation
	value   Var[int]
	waiting Var[int]
	line    []request
	head    int        // of line
	random  *rand.Rand // nil for first come, first served
	grant   Event
	waits   []*Monitor
}

type request struct {
	process *Process
	since   Time
}

// NewSemaphore returns a semaphore with so many permits that serves in the order of arrival.
func (s *Simulation) NewSemaphore(permits int) *Semaphore {
	if permits < 0 {
		panic(fmt.Sprintf("kernel: a semaphore cannot start with %d permits", permits))
	}
	m := &Semaphore{sim: s, value: Var[int]{sim: s, value: permits}, waiting: Var[int]{sim: s}}
	m.grant.Handler = HandlerFunc(m.serve)
	return m
}

// NewRandomSemaphore returns a semaphore that serves a waiter drawn with the numbers of source.
func (s *Simulation) NewRandomSemaphore(permits int, source rand.Source) *Semaphore {
	m := s.NewSemaphore(permits)
	m.random = rand.New(source)
	return m
}

// Wait has p wait for a permit, and takes it.
func (m *Semaphore) Wait(p *Process) {
	p.mustRunIn(m.sim)
	m.line = append(m.line, request{p, p.Now()})
	m.waiting.Set(m.waiting.value + 1)
	m.sim.scheduler.Post(&m.grant, Grants)
	p.block()
}

// Signal adds a permit. The caller goes on.
func (m *Semaphore) Signal() {
	m.value.Set(m.value.value + 1)
	m.sim.scheduler.Post(&m.grant, Grants)
}

func (m *Semaphore) serve() {
	for m.value.value > 0 && m.waiting.value > 0 {
		line := m.line[m.head:]
		if m.random != nil {
			i := m.random.IntN(len(line))
			line[0], line[i] = line[i], line[0]
		}
		for _, monitor := range m.waits {
			monitor.Record(float64(m.sim.Now() - line[0].since))
		}
		line[0].process.wake(Yielded)
		m.head++
		m.value.Set(m.value.value - 1)
		m.waiting.Set(m.waiting.value - 1)
	}
	if 2*m.head >= len(m.line) {
		m.line, m.head = m.line[:copy(m.line, m.line[m.head:])], 0
	}
}

// Value returns the number of permits. A condition may read it.
func (m *Semaphore) Value() int { return m.value.Get() }

// Waiting returns the length of the line. A condition may read it.
func (m *Semaphore) Waiting() int { return m.waiting.Get() }

// MonitorValue has monitor record the number of permits, now and at each change.
func (m *Semaphore) MonitorValue(monitor *Monitor) { m.value.Monitor(monitor) }

// MonitorWaiting has monitor record the length of the line, now and at each change.
func (m *Semaphore) MonitorWaiting(monitor *Monitor) { m.waiting.Monitor(monitor) }

// MonitorWaitTime has monitor record the ticks that each process has waited, as it is served.
func (m *Semaphore) MonitorWaitTime(monitor *Monitor) { m.waits = append(m.waits, monitor) }
