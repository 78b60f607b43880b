// This file holds monitors, which summarise the values that a simulation of processes records.

package kernel

import (
	"fmt"
	"math"
)

// A Monitor summarises a stream of values in constant memory.
type Monitor struct {
	clock *Scheduler // nil if each value weighs 1
	past  summary
	count int64

	held  bool // of a time monitor: value has been held from since until now
	value float64
	since Time
}

// NewSampleMonitor returns a monitor in which each value weighs the same, as suits waiting times.
func NewSampleMonitor() *Monitor { return new(Monitor) }

// NewTimeMonitor returns a monitor in which a value weighs the ticks until the next, as suits the length of a line.
func (s *Simulation) NewTimeMonitor() *Monitor { return &Monitor{clock: s.scheduler} }

// Record adds a value. It panics if x is not finite.
func (m *Monitor) Record(x float64) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		panic(fmt.Sprintf("kernel: a monitor cannot record %v", x))
	}
	m.count++
	if m.clock == nil {
		m.past.add(x, 1)
		return
	}
	m.addHeld(&m.past)
	m.held, m.value, m.since = true, x, m.clock.Now()
}

func (m *Monitor) addHeld(s *summary) {
	if m.held && m.clock.Now() > m.since {
		s.add(m.value, float64(m.clock.Now()-m.since))
	}
}

// Reset forgets the past, as at the end of a warm-up. A time monitor keeps its present value.
func (m *Monitor) Reset() {
	m.past, m.count = summary{}, 0
	if m.held {
		m.since = m.clock.Now()
	}
}

// A Summary is what a monitor has seen. While Weight is 0, the figures that follow it are NaN.
type Summary struct {
	Count     int64   // values recorded
	Weight    float64 // Count again, or for a time monitor the ticks observed
	Mean      float64
	StdDev    float64 // of the weighted values themselves: its divisor is Weight
	Min, Max  float64 // a time monitor ignores values that lasted no time
	Histogram []Bin   // at most 32 bins of one width, a power of two, from Min to Max
}

// A Bin holds the weight of the values from Low up to, but without, High.
type Bin struct{ Low, High, Weight float64 }

// Summary returns the figures up to now. It does not disturb the monitor.
func (m *Monitor) Summary() Summary {
	s := m.past
	m.addHeld(&s)
	if s.weight == 0 {
		nan := math.NaN()
		return Summary{Count: m.count, Mean: nan, StdDev: nan, Min: nan, Max: nan}
	}
	return Summary{m.count, s.weight, s.mean, math.Sqrt(s.squares / s.weight), s.min, s.max, s.bins()}
}

type summary struct {
	weight, mean, squares float64
	histogram
}

// add is West's weighted form of Welford's update, which keeps its digits when the spread is small beside the mean.
func (s *summary) add(x, weight float64) {
	s.histogram.add(x, weight)
	s.weight += weight
	step := x - s.mean
	s.mean += step * (weight / s.weight)
	s.squares += weight * step * (x - s.mean)
}
