// This file holds the examples of a queue, and of the scheduler on its own.

package kernel_test

import (
	"fmt"
	"math"
	"math/rand/v2"

	"pacss/kernel"
)

const second = 1_000_000 // ticks

func exponential(r *rand.Rand, mean float64) kernel.Time { return kernel.Time(r.ExpFloat64() * mean) }

// An M/M/1 queue at half load, whose exact mean response is 2 s. The server is passive: it is a semaphore, and each
// customer times its own service.
func Example_passiveServer() {
	sim := kernel.NewSimulation()
	defer sim.Close()
	r := rand.New(rand.NewPCG(1, 1))
	server := sim.NewSemaphore(1)
	response, line := kernel.NewSampleMonitor(), sim.NewTimeMonitor()
	server.MonitorWaiting(line)

	customer := func(p *kernel.Process) {
		arrived := p.Now()
		server.Wait(p)
		p.Delay(exponential(r, second))
		server.Signal()
		response.Record(float64(p.Now()-arrived) / second)
	}
	sim.Schedule(0, func(p *kernel.Process) {
		for {
			p.Delay(exponential(r, 2*second))
			p.Fork(customer)
		}
	})

	sim.RunUntil(400_000 * second)
	fmt.Printf("response %.1f s, %.1f waiting\n", response.Summary().Mean, line.Summary().Mean)
	// Output: response 2.0 s, 0.5 waiting
}

// The same queue with an active server: it is a process, and customers are suspended until it has served them.
func Example_activeServer() {
	sim := kernel.NewSimulation()
	defer sim.Close()
	r := rand.New(rand.NewPCG(1, 1))
	var line []*kernel.Process
	requests := sim.NewSemaphore(0)
	response, busy := kernel.NewSampleMonitor(), sim.NewTimeMonitor()

	sim.Schedule(0, func(p *kernel.Process) {
		for {
			busy.Record(0)
			requests.Wait(p)
			busy.Record(1)
			p.Delay(exponential(r, second))
			line[0].Activate()
			line = line[1:]
		}
	})
	customer := func(p *kernel.Process) {
		arrived := p.Now()
		line = append(line, p)
		requests.Signal()
		p.Suspend()
		response.Record(float64(p.Now()-arrived) / second)
	}
	sim.Schedule(0, func(p *kernel.Process) {
		for {
			p.Delay(exponential(r, 2*second))
			p.Fork(customer)
		}
	})

	sim.RunUntil(400_000 * second)
	fmt.Printf("response %.1f s, busy %.1f of the time\n", response.Summary().Mean, busy.Summary().Mean)
	// Output: response 2.0 s, busy 0.5 of the time
}

// A time-out is an event that is cancelled if the reply comes first. A reply in the very instant of the deadline is
// in time, because Deadlines is a late phase.
func ExampleScheduler() {
	s := kernel.NewScheduler()
	timeout := kernel.Event{Handler: kernel.HandlerFunc(func() { fmt.Println("timed out at", s.Now()) })}
	reply := kernel.Event{Handler: kernel.HandlerFunc(func() {
		s.Cancel(&timeout)
		fmt.Println("reply at", s.Now())
	})}
	s.ScheduleIn(&timeout, 30, kernel.Deadlines)
	s.Schedule(&reply, 30)
	s.Run(kernel.Never, math.MaxInt)
	// Output: reply at 30
}

// Three customers come a tick apart to a server that takes 10 ticks for each. They wait 0, 9 and 18.
func Example() {
	sim := kernel.NewSimulation()
	defer sim.Close()
	server := sim.NewSemaphore(1)
	waits := kernel.NewSampleMonitor()
	server.MonitorWaitTime(waits)

	for i := range kernel.Time(3) {
		sim.Schedule(i, func(p *kernel.Process) {
			server.Wait(p)
			p.Delay(10)
			server.Signal()
		})
	}
	sim.Run()
	fmt.Println(sim.Now(), waits.Summary().Mean)
	// Output: 30 9
}
