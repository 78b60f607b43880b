// This file tests the adder of the example against waveforms that are worked out tick by tick.

package kernel_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/kernel"
)

// A waveform has a wire's value at each tick, for longer than any carry needs.
type waveform [40]int

func steady(bit int) (w waveform) {
	for t := range w {
		w[t] = bit
	}
	return w
}

// through is an inertial gate: its output takes a value once the logic has given it for delay ticks.
func through(delay int, x, y waveform, logic func(x, y int) int) (out waveform) {
	for t := delay; t < len(out); t++ {
		ones := 0
		for u := t - delay; u < t; u++ {
			ones += logic(x[u], y[u])
		}
		if out[t] = out[t-1]; ones%delay == 0 {
			out[t] = ones / delay
		}
	}
	return out
}

func adderWaveform(a, b int) (result waveform) {
	xor, and := func(x, y int) int { return x ^ y }, func(x, y int) int { return x & y }
	var carry waveform
	show := func(bit int, w waveform) {
		for t := range w {
			result[t] |= w[t] << bit
		}
	}
	for i := range 4 {
		x, y := steady(a>>i&1), steady(b>>i&1)
		half := through(xorDelay, x, y, xor)
		show(i, through(xorDelay, half, carry, xor))
		carry = through(orDelay, through(andDelay, x, y, and), through(andDelay, half, carry, and),
			func(x, y int) int { return x | y })
	}
	show(4, carry)
	return result
}

func TestAdderOnAllInputs(t *testing.T) {
	slowest := kernel.Time(0)
	for inputs := range 256 {
		a, b := inputs/16, inputs%16
		sim := kernel.NewSimulation()
		circuit, settled := newAdder(sim, 4), kernel.Time(0)
		circuit.watch(sim, func() { settled = sim.Now() })
		circuit.apply(a, b)

		want, wantSettled := adderWaveform(a, b), kernel.Time(0)
		for tick, value := range want {
			sim.RunUntil(kernel.Time(tick))
			require.Equal(t, value, circuit.result(), "%d + %d at %d", a, b, tick)
			if tick > 0 && value != want[tick-1] {
				wantSettled = kernel.Time(tick)
			}
		}
		require.Equal(t, kernel.Drained, sim.Run())
		require.Equal(t, a+b, circuit.result())
		require.Equal(t, wantSettled, settled, "%d + %d", a, b)
		slowest = max(slowest, settled)
		sim.Close()
	}
	require.Equal(t, kernel.Time(4*(andDelay+orDelay)), slowest, "a carry made in bit 0 and passed by all others")
}
