// This file tests processes, semaphores and conditions by small scenarios with exact logs.

package kernel_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/kernel"
)

type scenario struct {
	*kernel.Simulation
	log []string
}

func newScenario(t *testing.T) *scenario {
	s := &scenario{Simulation: kernel.NewSimulation()}
	t.Cleanup(s.Close)
	return s
}

func (s *scenario) note(what string) { s.log = append(s.log, fmt.Sprintf("%s@%d", what, s.Now())) }

// noting returns a body that does wait, if it is not nil, and then notes what.
func (s *scenario) noting(what string, wait func(*kernel.Process)) func(*kernel.Process) {
	return func(p *kernel.Process) {
		if wait != nil {
			wait(p)
		}
		s.note(what)
	}
}

func (s *scenario) play() string {
	s.Run()
	return strings.Join(s.log, " ")
}

func TestForkWaitAndCancel(t *testing.T) {
	s := newScenario(t)
	s.Schedule(1, func(p *kernel.Process) {
		child := p.Fork(s.noting("child", func(p *kernel.Process) { p.Delay(5) }))
		alarm := s.Schedule(50, s.noting("alarm", nil))
		p.Fork(s.noting("released", func(p *kernel.Process) { p.Wait(alarm) }))
		s.note("forked")
		p.Delay(2)
		assert.False(t, child.Cancel(), "it has started")
		p.Wait(child)
		p.Wait(child)
		assert.True(t, alarm.Cancel())
		assert.False(t, alarm.Cancel())
		s.note("joined")
	})
	assert.Equal(t, "forked@1 child@6 joined@6 released@6", s.play())
	assert.Equal(t, kernel.Time(6), s.Now())
}

func TestSuspendAndActivate(t *testing.T) {
	s := newScenario(t)
	sleeper := s.Schedule(0, s.noting("awake", func(p *kernel.Process) { p.Delay(2); p.Suspend() }))
	s.Schedule(1, func(p *kernel.Process) {
		assert.False(t, sleeper.Activate(), "it is in a delay")
		p.Delay(3)
		assert.True(t, sleeper.Activate())
		s.note("activated")
	})
	assert.Equal(t, "activated@4 awake@4", s.play())
}

func TestZeroDelayGoesLast(t *testing.T) {
	s := newScenario(t)
	gate := s.NewSemaphore(1)
	s.Schedule(0, s.noting("last", func(p *kernel.Process) { p.Delay(0) }))
	s.Schedule(0, s.noting("granted", gate.Wait))
	s.Schedule(0, s.noting("first", nil))
	assert.Equal(t, "first@0 granted@0 last@0", s.play())
}

func TestSemaphoreServesInOrder(t *testing.T) {
	s := newScenario(t)
	servers := s.NewSemaphore(2)
	waits, line, free := kernel.NewSampleMonitor(), s.NewTimeMonitor(), s.NewTimeMonitor()
	servers.MonitorWaitTime(waits)
	servers.MonitorWaiting(line)
	servers.MonitorValue(free)
	for i, name := range []string{"a", "b", "c", "d"} {
		s.Schedule(kernel.Time(i), s.noting(name, func(p *kernel.Process) {
			servers.Wait(p)
			p.Delay(10)
			servers.Signal()
		}))
	}
	s.Schedule(0, s.noting("crowded", s.NewCondition(func() bool { return servers.Waiting() == 2 }).Wait))
	assert.Equal(t, "crowded@3 a@10 b@11 c@20 d@21", s.play())
	assert.InDelta(t, 16.0/4, waits.Summary().Mean, 1e-12)
	assert.InDelta(t, 16.0/21, line.Summary().Mean, 1e-12)
	assert.InDelta(t, 2.0/21, free.Summary().Mean, 1e-12)
	assert.Equal(t, 2, servers.Value())
}

func TestRandomSemaphoreChoosesAmongAllOfAnInstant(t *testing.T) {
	const rounds = 3000
	s := newScenario(t)
	var wins [3]int
	source := rand.NewPCG(1, 2)
	for round := range kernel.Time(rounds) {
		prize, won := s.NewRandomSemaphore(1, source), false
		for i := range wins {
			s.Schedule(round, func(p *kernel.Process) {
				if prize.Wait(p); !won {
					wins[i]++
				}
				won = true
				prize.Signal()
			})
		}
	}
	s.Run()
	for _, count := range wins {
		assert.InDelta(t, rounds/3, count, 4*26, "four standard deviations")
	}
}

func TestConditionsSeeSettledStateAndAreLazy(t *testing.T) {
	s := newScenario(t)
	x, y, tests := kernel.NewVar(s.Simulation, 0), kernel.NewVar(s.Simulation, 0.0), 0
	both := s.NewCondition(func() bool { tests++; return x.Get() == 1 && y.Get() > 0 })
	for at, change := range []func(){
		0: func() { x.Set(2) },           // nobody waits
		1: nil,                           // test 1
		2: func() { y.Set(1) },           // the last test did not read y
		3: func() { x.Set(1); x.Set(0) }, // test 2
		4: func() { x.Set(0) },           // no change
		5: func() { x.Set(1) },           // test 3
		6: func() { x.Set(1) },           // nobody waits
	} {
		if change != nil {
			s.Schedule(kernel.Time(at), func(*kernel.Process) { change() })
		}
	}
	s.Schedule(1, s.noting("a", func(p *kernel.Process) { both.Wait(p); x.Set(0) }))
	s.Schedule(1, s.noting("b", both.Wait))
	s.Schedule(4, s.noting("other", s.NewCondition(func() bool { return x.Get() == 1 }).Wait))
	assert.Equal(t, "a@5 b@5 other@5", s.play(), "a's reset comes too late to hold the others back")
	assert.Equal(t, 3, tests)
}

func TestMonitoredCondition(t *testing.T) {
	s := newScenario(t)
	x := kernel.NewVar(s.Simulation, 0)
	high, truth, waiting := s.NewCondition(func() bool { return x.Get() > 0 }), s.NewTimeMonitor(), s.NewTimeMonitor()
	high.MonitorValue(truth)
	high.MonitorWaiting(waiting)
	s.Schedule(1, high.Wait)
	s.Schedule(2, func(p *kernel.Process) { x.Set(1); p.Delay(3); x.Set(0) })
	s.RunUntil(10)
	assert.InDelta(t, 0.3, truth.Summary().Mean, 1e-12)
	assert.InDelta(t, 0.1, waiting.Summary().Mean, 1e-12)
}

func TestReadingStatisticsDoesNotDisturbARun(t *testing.T) {
	run := func(stops ...kernel.Time) kernel.Summary {
		s, r := newScenario(t), rand.New(rand.NewPCG(5, 5))
		level := s.NewTimeMonitor()
		s.Schedule(0, func(p *kernel.Process) {
			for i := 0; ; i++ {
				level.Record(r.NormFloat64())
				if i == 40 {
					s.Interrupt()
				}
				p.Delay(kernel.Time(r.IntN(20)))
			}
		})
		for _, stop := range stops {
			for s.RunUntil(stop) == kernel.Paused {
				level.Summary()
			}
			require.InDelta(t, float64(stop), level.Summary().Weight, 0)
		}
		return level.Summary()
	}
	assert.Equal(t, run(1000), run(7, 333, 334, 1000))
}

func TestCloseLeavesNoGoroutine(t *testing.T) {
	before := runtime.NumGoroutine()
	s, unwound := newScenario(t), 0
	waits := []func(*kernel.Process){
		func(p *kernel.Process) { defer panic("in a deferred call"); p.Suspend() },
		func(p *kernel.Process) { defer p.Delay(1); p.Delay(99) },
		s.NewSemaphore(0).Wait,
		s.NewCondition(func() bool { return false }).Wait,
		func(*kernel.Process) {},
	}
	for _, wait := range waits {
		s.Schedule(0, func(p *kernel.Process) {
			defer func() { unwound++ }()
			wait(p)
		})
	}
	s.Schedule(99, s.noting("never", nil))
	s.RunUntil(5)
	require.Greater(t, runtime.NumGoroutine(), before)
	assert.Panics(t, s.Close)
	assert.LessOrEqual(t, runtime.NumGoroutine(), before)
	assert.Equal(t, len(waits), unwound)
	assert.Empty(t, s.log)
}

func panicOf(s *scenario) (err *kernel.PanicError) {
	defer func() { err, _ = recover().(*kernel.PanicError) }()
	s.Run()
	return nil
}

func TestPanicReachesTheCaller(t *testing.T) {
	s, broken := newScenario(t), errors.New("broken")
	failing := s.Schedule(3, func(*kernel.Process) { panic(broken) })
	s.Schedule(0, s.noting("after", func(p *kernel.Process) { p.Wait(failing) }))
	err := panicOf(s)
	require.ErrorIs(t, err, broken)
	assert.Contains(t, err.Error(), "a process panicked at time 3: broken")
	assert.Contains(t, string(err.Stack), "TestPanicReachesTheCaller.func1")
	assert.Equal(t, "after@3", s.play())
}

func TestProcessesRefuseMisuse(t *testing.T) {
	s := newScenario(t)
	other := s.Schedule(0, (*kernel.Process).Suspend)
	for message, misuse := range map[string]func(*kernel.Process){
		"negative":                 func(p *kernel.Process) { p.Delay(-1) },
		"overflows":                func(p *kernel.Process) { p.Delay(kernel.Never) },
		"only the running process": func(*kernel.Process) { other.Delay(1) },
		"its own end":              func(p *kernel.Process) { p.Wait(p) },
		"is running":               func(*kernel.Process) { s.Run() },
		"call Interrupt":           func(*kernel.Process) { s.Close() },
		"-1 permits":               func(*kernel.Process) { s.NewSemaphore(-1) },
		"needs a function":         func(p *kernel.Process) { p.Fork(nil) },
	} {
		s.Schedule(1, misuse)
		assert.Contains(t, panicOf(s).Value, message)
	}
}

func BenchmarkProcessDelay(b *testing.B) {
	sim := kernel.NewSimulation()
	defer sim.Close()
	sim.Schedule(0, func(p *kernel.Process) {
		for b.Loop() {
			p.Delay(1)
		}
	})
	sim.Run()
}
