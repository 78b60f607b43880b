// This file chooses the range and the ticks of an axis.

package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// fit sets up a plot's axis to hold the values, of which there is at least one.
func (a axis) fit(target *plot.Axis, values []float64) {
	low, high := slices.Min(values), slices.Max(values)
	var ticks []plot.Tick
	switch {
	case a.Names != nil:
		low, high = -0.5, float64(len(a.Names))-0.5
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: readable.Shorten(readable.Line(name), longestTick)})
		}
	case a.Nines:
		low = 0
		ticks = []plot.Tick{{Value: -math.Log10(0.5), Label: "p50"}, {Value: 1, Label: "p90"}, {Value: 2, Label: "p99"},
			{Value: 3, Label: "p99.9"}, {Value: 4, Label: "p99.99"}}
	case a.Log && low > 0 && high > low:
		target.Scale = plot.LogScale{}
		if a.Roomy {
			low, high = low/1.2, high*1.2
		}
		ticks = a.logTicks(low, high)
	default:
		low, high, ticks = a.evenTicks(low, high)
	}
	target.Min, target.Max = low, high
	target.Tick.Marker = plot.ConstantTicks(slices.DeleteFunc(ticks, func(t plot.Tick) bool { return t.Value < low || t.Value > high }))
	target.Label.Text = readable.Shorten(readable.Line(a.Label), 2*longestTick)
}

const longestTick = 32

func (a axis) evenTicks(low, high float64) (from, to float64, ticks []plot.Tick) {
	const wanted = 4.5
	if a.Roomy {
		low, high = min(low, 0), max(high, 0)
	}
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-9*size || size < 1e-100 {
		high = low + max(size, 1)
	}
	unit := scaleOf("", a.Unit, max(math.Abs(low), math.Abs(high)))
	if a.Share {
		unit = percent
	}
	step := roundStep((high - low) / unit.size / wanted)
	first, last := math.Floor(low/unit.size/step+1e-9), math.Ceil(high/unit.size/step-1e-9)
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for k := first; k <= last && len(ticks) < 4*wanted; k++ {
		tick := plot.Tick{Value: k * step * unit.size, Label: readable.Fixed(k*step, decimals) + unit.suffix}
		if k == 0 {
			tick.Label = "0"
		}
		ticks = append(ticks, tick)
	}
	if a.Roomy {
		low, high = first*step*unit.size, last*step*unit.size
	}
	return low, high, ticks
}

func (a axis) logTicks(low, high float64) []plot.Tick {
	decades := math.Log10(high) - math.Log10(low)
	factors := []float64{1}
	if decades < 2.5 {
		factors = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / 7) {
		for _, factor := range factors {
			value := factor * math.Pow(10, power)
			label := readable.Number(value)
			if a.Unit == result.Seconds && value < 1 { // 1,000 s is a rounder number than 16.7 min
				label = readable.Duration(value)
			} else {
				label += scaleOf("", a.Unit, 1).suffix
			}
			ticks = append(ticks, plot.Tick{Value: value, Label: label})
		}
	}
	return ticks
}
