// This file holds Level, a value weighted by time, and Count.

package stats

import "pacss/kernel"

// Level follows a value through time. Only the last value of an instant counts. Its zero value is ready.
type Level struct {
	value    float64
	since    kernel.Time
	area     float64 // in ticks, up to since
	min, max float64 // of the instants before since
	total    *Level
}

// Set gives the level a new value from now on.
func (l *Level) Set(now kernel.Time, v float64) {
	old := l.value
	if old < l.min || old > l.max || l.total != nil {
		l.setRarely(now, v)
		return
	}
	// No test for time having passed: it would be mispredicted, and adding 0 does no harm.
	l.area += float64(old * float64(now-l.since))
	l.value, l.since = v, now
}

//go:noinline
func (l *Level) setRarely(now kernel.Time, v float64) {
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
	}
}

// Value returns the present value.
func (l *Level) Value() float64 { return l.value }

// Feed makes l a part of total from now on, and no longer of an earlier total. Totals may have totals.
func (l *Level) Feed(total *Level, now kernel.Time) {
	if l.total != nil {
		l.total.Set(now, l.total.value-l.value)
	}
	if l.total = total; total != nil {
		total.Set(now, total.value+l.value)
	}
}

func (l *Level) areaAt(now kernel.Time) float64 {
	return l.area + float64(l.value*float64(now-l.since))
}

// Count counts events.
type Count struct{ N int64 }
