// This file holds schedules: variables whose value is a function of the time.

package engine

import (
	"sort"

	"pacss/internal/stats"
	"pacss/kernel"
)

// Course is the points of a schedule. There is at least one, and they are in order and lie within a period.
type Course struct {
	Times  []kernel.Time
	Values []float64
	Period kernel.Time // 0 for none
	Linear bool
}

// Steady returns the course of a value that stays.
func Steady(value float64) *Course { return &Course{Times: []kernel.Time{0}, Values: []float64{value}} }

// lineAt returns the piece of the course from the latest point to the next.
func (c *Course) lineAt(now kernel.Time) stats.Line {
	if now < c.Times[0] {
		return stats.Line{To: c.Times[0], First: c.Values[0], Last: c.Values[0]}
	}
	var base kernel.Time
	if c.Period > 0 {
		base = (now - c.Times[0]) / c.Period * c.Period
	}
	next := sort.Search(len(c.Times), func(i int) bool { return c.Times[i] > now-base })
	line := stats.Line{From: base + c.Times[next-1], To: kernel.Never, First: c.Values[next-1]}
	if next < len(c.Times) {
		line.To, line.Last = sumOfTimes(base, c.Times[next]), c.Values[next]
	} else if c.Period > 0 {
		line.To, line.Last = sumOfTimes(base+c.Times[0], c.Period), c.Values[0]
	}
	if !c.Linear || line.To == kernel.Never {
		line.Last = line.First
	}
	return line
}

// Schedule is the state of a schedule's entity.
type Schedule struct {
	Ramp   stats.Ramp
	course *Course
	entity *Entity
}

// NewSchedule returns one that has its present value, and has yet to be started.
func NewSchedule(e *Entity, course *Course) *Schedule {
	s := &Schedule{entity: e}
	s.Ramp.Turn(e.Run.Now(), course.lineAt(e.Run.Now()))
	return s
}

func ScheduleOf(e *Entity) *Schedule { return e.State.(*Schedule) }

func (s *Schedule) Value() float64 { return s.Ramp.At(s.entity.Run.Now()) }

// Start makes it follow a course, from the point that the clock has reached.
func (s *Schedule) Start(course *Course) {
	r := s.entity.Run
	if s.course == nil {
		r.schedules = append(r.schedules, s)
	}
	s.course = course
	s.Ramp.Turn(r.Now(), course.lineAt(r.Now()))
	r.nextChange = min(r.nextChange, s.Ramp.To)
	r.Clock.Notify(s.entity.Changed)
}

func (s *Schedule) turn() {
	r := s.entity.Run
	s.Ramp.Turn(r.Now(), s.course.lineAt(r.Now()))
	r.announce(s.entity.Changed)
}

// AddRamp registers the level of an entity that has one. Arrays have no totals of those.
func (e *Entity) AddRamp(ramp *stats.Ramp) { stats.RegisterRamp(e.Run.registry, e.Owners()[0], ramp) }
