// This file holds Ramp, a level that moves in straight lines. It is brought up to date whenever it is read.

package stats

import "pacss/kernel"

// Line is a value that goes evenly from First at one time to Last at another.
type Line struct {
	From, To    kernel.Time
	First, Last float64
}

// At returns the value at a time between the ends.
func (l *Line) At(now kernel.Time) float64 {
	if l.First == l.Last {
		return l.First
	}
	share := float64(now-l.From) / float64(l.To-l.From)
	value := l.First + float64(share*(l.Last-l.First))
	return min(max(value, min(l.First, l.Last)), max(l.First, l.Last))
}

// Ramp is a level that follows one Line after another.
type Ramp struct {
	Line
	level Level
	// The area is always reckoned from here, so that it doesn't depend on when it was read.
	anchor     kernel.Time
	anchorArea float64
}

// RegisterRamp registers one as a level.
func RegisterRamp(r *Registry, o Owner, ramp *Ramp) {
	if r.ramps == nil {
		r.ramps = map[*Level]*Ramp{}
	}
	r.ramps[&ramp.level] = ramp
	ramp.level.forgetExtremes()
	r.Level(o, "", &ramp.level)
}

// Turn leaves the present line for another.
func (p *Ramp) Turn(now kernel.Time, next Line) {
	p.moveTo(now)
	p.Line, p.anchor, p.anchorArea = next, now, p.level.areaAt(now)
	p.level.value = next.At(now)
}

func (p *Ramp) moveTo(now kernel.Time) {
	l := &p.level
	if now <= l.since {
		return
	}
	value := p.At(now)
	l.min, l.max = min(l.min, l.value, value), max(l.max, l.value, value)
	l.area = p.anchorArea + float64((p.At(p.anchor)/2+value/2)*float64(now-p.anchor))
	l.value, l.since = value, now
}

// moveRamp brings a level up to a time, if it is a ramp's.
func (r *Registry) moveRamp(l *Level, now kernel.Time) {
	if ramp := r.ramps[l]; ramp != nil {
		ramp.moveTo(now)
	}
}

// restartRamps comes before their levels forget the warm-up.
func (r *Registry) restartRamps() {
	for _, ramp := range r.ramps {
		ramp.moveTo(r.start)
		ramp.anchor, ramp.anchorArea = r.start, 0
	}
}
