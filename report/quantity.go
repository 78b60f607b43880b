// This file words metrics: their units, digits and margins.

package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// scale is the unit in which a quantity is shown.
type scale struct {
	suffix string
	size   float64
}

var percent = scale{"%", 0.01}

// scaleOf returns the unit that fits a metric's value.
func scaleOf(name string, unit result.Unit, value float64) scale {
	switch {
	case unit == result.Seconds:
		suffix, size := readable.TimeUnit(value)
		return scale{" " + suffix, size}
	case unit == result.PerSecond:
		return scale{"/s", 1}
	case strings.HasSuffix(subjectOf(name), ".utilization"):
		return percent
	}
	return scale{"", 1}
}

// margin returns the longer side of a metric's interval, so that value ± margin covers a lopsided one too.
func margin(m result.Metric) float64 {
	if m.Interval == nil || !readable.Finite(m.Value) {
		return 0
	}
	return max(m.Value-m.Interval.Low, m.Interval.High-m.Value)
}

// isLopsided reports whether ± would mislead: one side of the interval is much the longer, and long enough to matter.
func isLopsided(m result.Metric) bool {
	shorter := m.Interval.High - m.Interval.Low - margin(m)
	return margin(m) > 1.5*shorter && margin(m) > 0.05*math.Abs(m.Value)
}

// rangeText rounds outwards, so that the range holds the interval.
func rangeText(low, high float64, decimals int) string {
	step := math.Pow10(-decimals)
	from := numberText(math.Floor(low/step+1e-6)*step, decimals)
	if low > 0 && low < step { // that it is above 0 may be the point
		from = readable.Number(low)
	}
	return from + " to " + numberText(math.Ceil(high/step-1e-6)*step, decimals)
}

// numberText writes no decimals for 0, which as a loss would have many.
func numberText(x float64, decimals int) string {
	if x == 0 && decimals > 2 {
		return "0"
	}
	return readable.Fixed(x, decimals)
}

// reach is what decides a metric's unit and digits: its value, unless its margin is larger.
func reach(m result.Metric) float64 { return max(math.Abs(m.Value), margin(m)) }

// estimate shows a metric with its margin.
func estimate(name string, m result.Metric) cell {
	if !readable.Finite(m.Value) {
		return cell{Text: readable.Missing, Hint: name + ": nothing was observed"}
	}
	s := scaleOf(name, m.Unit, reach(m))
	value, side := m.Value/s.size, margin(m)/s.size
	decimals := readable.Decimals(reach(m) / s.size)
	switch {
	case s == percent:
		decimals = 1
	case s.suffix == "" && value == math.Trunc(value) && side == 0:
		decimals = 0
	}
	c := cell{Hint: name}
	if rounding := 1e-9 * math.Abs(value); side > rounding && readable.Finite(side) && (s != percent || reach(m) >= 0.00001) {
		// A narrow interval earns up to two more digits.
		for most := decimals + 2; decimals < most && side*math.Pow10(decimals) < 1; {
			decimals++
		}
		step := math.Pow10(-decimals)
		c.Margin = "±" + readable.Fixed(math.Ceil(side/step-1e-6)*step, decimals)
		if isLopsided(m) {
			c.Margin = "(" + rangeText(m.Interval.Low/s.size, m.Interval.High/s.size, decimals) + ")"
		}
		c.Hint += ": " + readable.Fixed(m.Interval.Low/s.size, decimals) + " to " +
			readable.Fixed(m.Interval.High/s.size, decimals) + s.suffix
	} else if m.Note != "" {
		c.Hint += " has no interval: " + m.Note
	}
	if m.Interval != nil && isLopsided(m) && s != percent {
		decimals = max(decimals, readable.Decimals(value)-1) // a far upper end must not round the estimate away
	}
	c.Text = numberText(value, decimals) + s.suffix
	if s == percent {
		c.Bar = m.Value
	}
	return c
}

// change shows a difference, with its sign. One in a utilization is in percentage points.
func change(name string, m result.Metric) cell {
	c := estimate(name, m)
	c.Text = signed(m.Value, c.Text)
	if points, ok := strings.CutSuffix(c.Text, "%"); ok {
		c.Text, c.Bar = points+" pp", 0
	}
	return c
}

func signed(value float64, text string) string {
	if value > 0 {
		return "+" + text
	}
	return text
}

// valueOf shows a value in a metric's unit, without a margin.
func valueOf(name string, unit result.Unit, value float64) string {
	return estimate(name, result.Metric{Value: value, Unit: unit}).Text
}

// phrase words a metric for a sentence, as in "12.3 ± 0.4 ms" or "12 ms (10 to 19 ms)".
func phrase(name string, m result.Metric) string {
	c := estimate(name, m)
	if c.Margin == "" {
		return c.Text
	}
	suffix := scaleOf(name, m.Unit, reach(m)).suffix
	if isLopsided(m) {
		return c.Text + " " + strings.TrimSuffix(c.Margin, ")") + suffix + ")"
	}
	return strings.TrimSuffix(c.Text, suffix) + " ± " + strings.TrimPrefix(c.Margin, "±") + suffix
}

// paramText writes a param's value in full: it is the user's choice, not an estimate.
func paramText(value any) string {
	number, ok := value.(float64)
	if !ok {
		return fmt.Sprint(value)
	}
	if size := math.Abs(number); size >= 1e6 && size < 1e15 {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return strconv.FormatFloat(number, 'g', 12, 64)
}

// isTime reports whether text is a number with a unit, as models write times.
func isTime(text string) bool {
	unit := strings.TrimLeft(strings.ToLower(text), "0123456789._ ")
	return len(unit) < len(text) && (isUnit(unit) || unit == "us" || unit == "μs")
}

// paramList words params in alphabetical order, but for those in except.
func paramList(params map[string]any, texts map[string]string, except ...string) []string {
	const longest = 60
	var list []string
	for _, name := range slices.Sorted(maps.Keys(params)) {
		text := paramText(params[name])
		if written := texts[name]; isTime(written) || written == "true" || written == "false" {
			text = written
		}
		if !slices.Contains(except, name) {
			list = append(list, name+" = "+readable.Shorten(text, longest))
		}
	}
	return list
}

// sentence ends text with a full stop, if it has none.
func sentence(text string) string {
	if text = strings.TrimSpace(text); strings.HasSuffix(text, ".") || strings.HasSuffix(text, "?") {
		return text
	}
	return text + "."
}
