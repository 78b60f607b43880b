// This file holds Level, a value weighted by time, and Count.

package stats

import (
	"math"

	"pacss/kernel"
)

// Level follows a value through time. Only the last value of an instant counts. Its zero value is ready.
type Level struct {
	value float64
	since kernel.Time
	area  float64 // in ticks, up to since
	// A value whose bits lie in [low, low+span) is no new extreme, and there is no total to tell: one test for all.
	low, span uint64
	min, max  float64 // of the instants before since
	total     *Level
}

// Set gives the level a new value from now on.
func (l *Level) Set(now kernel.Time, v float64) {
	if !l.TrySet(now, v) {
		SetRarely(l, now, v)
	}
}

// TrySet is Set's common case, small enough to be inlined anywhere. If it returns false, call SetRarely.
func (l *Level) TrySet(now kernel.Time, v float64) bool {
	if math.Float64bits(l.value)-l.low >= l.span {
		return false
	}
	// No test for time having passed: it would be mispredicted, and adding 0 does no harm.
	l.area += float64(l.value * float64(now-l.since))
	l.value, l.since = v, now
	return true
}

// TryAdd is TrySet for a change in the value, which needs no conversion from a counter.
func (l *Level) TryAdd(now kernel.Time, change float64) bool {
	old := l.value
	if math.Float64bits(old)-l.low >= l.span {
		return false
	}
	l.area += float64(old * float64(now-l.since))
	l.value, l.since = old+change, now
	return true
}

// SetRarely is Set for when TrySet or TryAdd has returned false.
//
//go:noinline
func SetRarely(l *Level, now kernel.Time, v float64) {
	old := l.value
	if l.value = v; now != l.since {
		l.area += float64(old * float64(now-l.since))
		if l.since = now; old < l.min {
			l.min = old
		}
		if old > l.max {
			l.max = old
		}
	}
	if l.total != nil {
		l.total.Set(now, l.total.value+(v-old))
	} else if least := max(l.min, 0); least <= l.max { // only numbers from 0 up are ordered as their bits are
		l.low = math.Float64bits(least)
		l.span = math.Float64bits(math.Abs(l.max)) - l.low + 1
	}
}

// forgetExtremes makes the next value that lasts the least and the greatest.
func (l *Level) forgetExtremes() { l.min, l.max, l.span = math.Inf(1), math.Inf(-1), 0 }

// Value returns the present value.
func (l *Level) Value() float64 { return l.value }

// Feed makes l a part of total from now on, and no longer of an earlier total. Totals may have totals.
func (l *Level) Feed(total *Level, now kernel.Time) {
	if l.total != nil {
		l.total.Set(now, l.total.value-l.value)
	}
	if l.total, l.span = total, 0; total != nil {
		total.Set(now, total.value+l.value)
	}
}

func (l *Level) areaAt(now kernel.Time) float64 {
	return l.area + float64(l.value*float64(now-l.since))
}

// Count counts events.
type Count struct{ N int64 }
