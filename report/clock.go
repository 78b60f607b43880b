// This file words the instants of a run, and chooses the ticks of its time axis.

package report

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot"

	"pacss/internal/readable"
)

const minute, hour, day = 60, 3600, 86400

// clock is the stretch of a run that is shown over time.
type clock struct{ from, to float64 }

// hasHours reports whether instants are written as 08:30. A run beyond 30,000 years keeps its seconds.
func (c clock) hasHours() bool { return c.to >= hour && c.to < 1e12 }

// text writes an instant with enough digits that neighbouring windows don't look alike.
func (c clock) text(t float64) string {
	if t == 0 && !c.hasHours() {
		return "0"
	}
	if !c.hasHours() {
		unit, size := readable.TimeUnit(min(c.to, 1))
		if grain := math.Pow(10, math.Floor(math.Log10(c.to-c.from))-5); grain > 0 {
			t = math.Round(t/grain) * grain
		}
		return paramText(t/size) + " " + unit
	}
	t = math.Round(t*1e3) / 1e3
	days := ""
	if c.to > day {
		days, t = fmt.Sprintf("%.0fd ", math.Floor(t/day)), math.Mod(t, day)
	}
	text := fmt.Sprintf("%s%02.0f:%02.0f", days, math.Floor(t/hour), math.Floor(math.Mod(t, hour)/minute))
	seconds := math.Mod(t, minute)
	if seconds == 0 {
		return text
	}
	return text + strings.TrimSuffix(strings.TrimRight(fmt.Sprintf(":%06.3f", seconds), "0"), ".")
}

func (c clock) between(from, to float64) string { return c.text(from) + " to " + c.text(to) }

// reading says how to read the instants, where that is not plain.
func (c clock) reading() string {
	if c.hasHours() {
		return " Times are hours and minutes from the start of the run."
	}
	return ""
}

// ticks returns at most one more than so many, at round times.
func (c clock) ticks(most int) (ticks []plot.Tick) {
	least := (c.to - c.from) / float64(most)
	step := roundStep(least)
	for step < least {
		step = roundStep(2 * step)
	}
	if c.hasHours() {
		step = day * math.Ceil(least/day)
		for _, shorter := range []float64{12 * hour, 6 * hour, 3 * hour, 2 * hour, hour, 1800, 900, 600, 300, 120, 60, 30, 10, 5, 1} {
			if shorter >= least {
				step = shorter
			}
		}
	}
	for k := math.Ceil(c.from / step); k*step <= c.to*(1+1e-12) && len(ticks) <= most; k++ {
		label := c.text(k * step)
		if c.to > day {
			label = strings.TrimSuffix(label, " 00:00")
		}
		ticks = append(ticks, plot.Tick{Value: min(k*step, c.to), Label: label})
	}
	return ticks
}
