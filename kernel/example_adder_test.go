// This file holds the example of a logic circuit.

package kernel_test

import (
	"fmt"

	"pacss/kernel"
)

// Gate delays, in ticks.
const xorDelay, andDelay, orDelay = 3, 2, 2

type wire = *kernel.Var[int]

// gate returns a wire that follows logic after delay. The delay is inertial: a change of the inputs that is undone
// sooner does not reach the output.
func gate(sim *kernel.Simulation, delay kernel.Time, logic func() int) wire {
	out, heading := kernel.NewVar(sim, 0), 0
	changed := sim.NewCondition(func() bool { return logic() != heading })
	sim.Schedule(0, func(p *kernel.Process) {
		var change *kernel.Process
		for {
			changed.Wait(p)
			heading = logic()
			if change == nil || !change.Cancel() {
				change = sim.Schedule(delay, func(*kernel.Process) { out.Set(heading) })
			}
		}
	})
	return out
}

// adder is a ripple-carry adder. Bit 0 is the lowest, and the last bit of sum is the carry.
type adder struct{ a, b, sum []wire }

func newAdder(sim *kernel.Simulation, bits int) *adder {
	var circuit adder
	carry := kernel.NewVar(sim, 0)
	for range bits {
		a, b, in := kernel.NewVar(sim, 0), kernel.NewVar(sim, 0), carry
		half := gate(sim, xorDelay, func() int { return a.Get() ^ b.Get() })
		made := gate(sim, andDelay, func() int { return a.Get() & b.Get() })
		passed := gate(sim, andDelay, func() int { return half.Get() & in.Get() })
		sum := gate(sim, xorDelay, func() int { return half.Get() ^ in.Get() })
		carry = gate(sim, orDelay, func() int { return made.Get() | passed.Get() })
		circuit.a, circuit.b, circuit.sum = append(circuit.a, a), append(circuit.b, b), append(circuit.sum, sum)
	}
	circuit.sum = append(circuit.sum, carry)
	return &circuit
}

func (c *adder) apply(a, b int) {
	for i := range c.a {
		c.a[i].Set(a >> i & 1)
		c.b[i].Set(b >> i & 1)
	}
}

func (c *adder) result() (sum int) {
	for i, bit := range c.sum {
		sum |= bit.Get() << i
	}
	return sum
}

// watch calls report each time the result changes.
func (c *adder) watch(sim *kernel.Simulation, report func()) {
	shown := 0
	changed := sim.NewCondition(func() bool { return c.result() != shown })
	sim.Schedule(0, func(p *kernel.Process) {
		for {
			changed.Wait(p)
			shown = c.result()
			report()
		}
	})
}

// A carry ripples through a 4-bit adder, built of gates that wait for conditions on state variables.
func Example_adder() {
	sim := kernel.NewSimulation()
	defer sim.Close()
	circuit := newAdder(sim, 4)
	circuit.watch(sim, func() { fmt.Printf("at %2d: %05b\n", sim.Now(), circuit.result()) })
	circuit.apply(15, 1)
	sim.Run()
	// Output:
	// at  6: 01100
	// at 11: 01000
	// at 15: 00000
	// at 16: 10000
}
