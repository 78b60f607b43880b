// This file reads the course of a metric through a run, from the windows or from a timeline.

package report

import (
	"math"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// course is a metric in each of a run's windows or slices.
type course struct {
	metric string
	label  string // tells it from the others of its panel
	unit   result.Unit
	spells []spell
	minor  bool // brief reports leave it out
}

// spell is a window or a slice. Its value is NaN if nothing was observed.
type spell struct {
	start, end float64
	result.Metric
}

func (s spell) hasValue() bool { return drawable(s.Value) }

func (v *view) windowCourse(metric, label string) course {
	c := course{metric: metric, label: label, unit: v.Metrics[metric].Unit}
	for _, w := range v.Windows {
		c.spells = append(c.spells, spell{w.Start, w.End, metricIn(w.Metrics, metric)})
	}
	return c
}

func (v *view) timelineCourse(line result.Timeline, label string) course {
	c := course{metric: line.Name + ".mean", label: label}
	c.unit = v.Metrics[c.metric].Unit
	start := 0.0
	for i, end := range line.Ends {
		if drawable(end) && end > start {
			c.spells = append(c.spells, spell{start, end, result.Metric{Value: line.Values[i], Unit: c.unit}})
			start = end
		}
	}
	return c
}

// perSecond turns counts into rates, so that a window that was cut short doesn't look quiet.
func (c course) perSecond() course {
	c.metric, c.unit = c.metric+" a second", result.PerSecond
	c.spells = readable.Each(c.spells, func(s spell) spell {
		length := s.end - s.start
		s.Value, s.Unit = s.Value/length, result.PerSecond
		if s.Interval != nil {
			s.Interval = &result.Interval{Low: s.Interval.Low / length, High: s.Interval.High / length}
		}
		return s
	})
	return c
}

// extreme returns the first spell with the highest value for a sign of 1, and the lowest for -1.
func (c course) extreme(sign float64) spell {
	found := spell{Metric: result.Metric{Value: math.NaN()}}
	for _, s := range c.spells {
		if s.hasValue() && !(sign*s.Value <= sign*found.Value) {
			found = s
		}
	}
	return found
}

func (c course) highest() float64 { return c.extreme(1).Value }
func (c course) lowest() float64  { return c.extreme(-1).Value }
func (c course) isEmpty() bool    { return !slices.ContainsFunc(c.spells, spell.hasValue) }
func (c course) varies() bool     { return !c.isEmpty() && !isSame(c.highest(), c.lowest()) }

// isSame allows for the rounding of sums.
func isSame(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(math.Abs(a), math.Abs(b)) }

// show words a value of the metric.
func (c course) show(value float64) string { return valueOf(c.metric, c.unit, value) }

// points returns a step for each spell.
func (c course) points() []point {
	points := make([]point, 0, 2*len(c.spells))
	for _, s := range c.spells {
		points = append(points, point{s.start, s.Value, s.Interval}, point{s.end, s.Value, s.Interval})
	}
	return points
}
