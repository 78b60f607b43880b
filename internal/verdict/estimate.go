// This file gives a function of metrics its interval.
//
// The metrics' errors come from the same slices. So any weighted sum of them is a sum over the slices too, and gets
// its margin as a mean does. For the weights that make the function's slope, that is the delta method. The function
// is not taken for straight, however: it is worked out along the way on which the metrics move together as that sum
// goes through its interval, and its interval is the range of those values. A step or a kink can hide from the slope
// at the estimates, so the slope across whole intervals, and each metric's own way, are tried as well.
//
// A rare event has a bound that no slices explain. The ends of such intervals are tried with all those ways.

package verdict

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/stats"
)

const (
	stops     = 4  // at which a way is tried, on each side of the estimate
	mostAxes  = 16 // metrics whose own ways are tried
	nudge     = 1e-4
	halvings  = 40  // of a stretch, in search of a pole
	poleRatio = 1e3 // by how much a value must grow in that search
)

const noteUndefined = "it is undefined or unbounded within the intervals of its metrics"

// estimate is what a run shows of a formula.
type estimate struct {
	result.Metric
	fixed   bool   // it needs no interval
	problem string // the error that left it without a value
}

func (j *judge) estimate(f model.Formula) estimate {
	if _, isDerived := j.derived[f.Text]; !isDerived && slices.Equal(f.Metrics, []string{f.Text}) {
		metric := j.metrics[f.Text]
		metric.Value = j.value(f.Text)
		return estimate{Metric: metric}
	}
	s := &space{judge: j, formula: f, names: j.measured(f.Metrics)}
	for _, name := range s.names {
		s.centre = append(s.centre, j.value(name))
	}
	found := estimate{Metric: result.Metric{Value: math.NaN(), Unit: j.unitOf(f)}}
	if slices.ContainsFunc(s.centre, math.IsNaN) {
		return found
	}
	value, err := s.valueAt(s.centre)
	if err != nil {
		found.problem = firstLine(err)
		return found
	}
	found.Value = value
	for _, name := range s.names {
		if m := j.metrics[name]; m.Interval == nil && !j.Fixed[name] {
			found.Note = m.Note
			return found
		}
	}
	span, note := s.interval(value)
	switch {
	case note != "":
		found.Note = note
	case span.Low == span.High:
		found.fixed, found.Note = true, string(stats.Constant)
	default:
		found.Interval = &span
	}
	return found
}

func (j *judge) unitOf(f model.Formula) result.Unit {
	if !f.KeepsUnit || len(f.Metrics) == 0 {
		return ""
	}
	unit := j.metrics[f.Metrics[0]].Unit
	if slices.ContainsFunc(f.Metrics, func(name string) bool { return j.metrics[name].Unit != unit }) {
		return ""
	}
	return unit
}

// space is a formula as a function of the measured metrics behind it. A point has a value for each of names.
type space struct {
	*judge
	formula model.Formula
	names   []string
	centre  []float64 // the estimates
	places  map[string]int
	span    result.Interval // of the values so far
	failed  bool            // it has no value at some point
}

func (s *space) valueAt(point []float64) (float64, error) {
	if s.places == nil {
		s.places = map[string]int{}
		for i, name := range s.names {
			s.places[name] = i
		}
	}
	derived := map[string]float64{}
	var work func(f model.Formula) (float64, error)
	work = func(f model.Formula) (float64, error) {
		for _, name := range f.Metrics {
			_, known := derived[name]
			if inner, ok := s.derived[name]; ok && !known {
				value, err := work(inner)
				if err != nil {
					return 0, err
				}
				derived[name] = value
			}
		}
		return f.Value(func(name string) float64 {
			if i, ok := s.places[name]; ok {
				return point[i]
			}
			return derived[name]
		})
	}
	return work(s.formula)
}

// at is valueAt for points near the estimates, where an error only means that there is no interval.
func (s *space) at(point []float64) float64 {
	value, err := s.valueAt(point)
	s.failed = s.failed || err != nil
	return value
}

// with returns the estimates, with another value for one metric.
func (s *space) with(i int, value float64) []float64 {
	point := slices.Clone(s.centre)
	point[i] = value
	return point
}

func (s *space) interval(value float64) (span result.Interval, note string) {
	s.span = result.Interval{Low: value, High: value}
	ways, doubt := s.ways()
	if doubt != "" {
		return span, string(doubt)
	}
	for _, start := range s.starts() {
		s.walk(s.centre, start)
		for _, way := range ways {
			s.walk(start, floats.AddScaledTo(make([]float64, len(start)), start, way.Above, way.step))
			s.walk(start, floats.AddScaledTo(make([]float64, len(start)), start, -way.Below, way.step))
		}
	}
	if s.failed {
		return span, noteUndefined
	}
	return s.span, ""
}

// starts returns the estimates, and the points at which the rare events make the function least and greatest.
func (s *space) starts() [][]float64 {
	least, most := slices.Clone(s.centre), slices.Clone(s.centre)
	for i, name := range s.names {
		span := s.metrics[name].Interval
		if span == nil || s.Errors[name] != nil {
			continue
		}
		low, high := s.with(i, span.Low), s.with(i, span.High)
		s.walk(s.centre, low)
		s.walk(s.centre, high)
		least[i], most[i] = span.Low, span.High
		if s.at(low) > s.at(high) {
			least[i], most[i] = span.High, span.Low
		}
	}
	return slices.CompactFunc([][]float64{s.centre, least, most}, slices.Equal)
}

// way is how the metrics move as a weighted sum of them grows by 1, and the margin of that sum.
type way struct {
	step []float64
	stats.Margin
}

func (s *space) ways() (ways []way, doubt stats.Doubt) {
	slope, across := map[int]float64{}, map[int]float64{}
	var axes []map[int]float64
	for i, name := range s.names {
		span := s.metrics[name].Interval
		if s.Errors[name] == nil || span == nil || span.Low == span.High {
			continue
		}
		between := func(low, high float64) float64 { return (s.at(s.with(i, high)) - s.at(s.with(i, low))) / (high - low) }
		x, small := s.centre[i], nudge*(span.High-span.Low)
		slope[i], across[i] = between(x-small, x+small), between(span.Low, span.High)
		axes = append(axes, map[int]float64{i: 1})
	}
	switch len(axes) {
	case 0:
		return nil, ""
	case 1: // its own interval needs no working out
		i := slices.Collect(maps.Keys(slope))[0]
		span, step := s.metrics[s.names[i]].Interval, make([]float64, len(s.names))
		step[i] = 1
		return []way{{step, stats.Margin{Below: s.centre[i] - span.Low, Above: span.High - s.centre[i]}}}, ""
	}
	for n, weights := range append([]map[int]float64{slope, across}, axes[:min(len(axes), mostAxes)]...) {
		w, doubt := s.wayOf(weights)
		if doubt == "" {
			ways = append(ways, w)
		} else if n == 0 && doubt != stats.Constant {
			return nil, doubt
		}
	}
	return ways, ""
}

func (s *space) wayOf(weights map[int]float64) (way, stats.Doubt) {
	var sum []float64
	size := 0.0
	for _, i := range slices.Sorted(maps.Keys(weights)) {
		errors := s.Errors[s.names[i]]
		if sum == nil {
			sum = make([]float64, len(errors))
		}
		floats.AddScaled(sum, weights[i], errors)
		size += math.Abs(weights[i] * s.centre[i])
	}
	margin, doubt := s.Estimator.OfErrors(sum, size)
	w := way{make([]float64, len(s.names)), margin}
	for i, name := range s.names {
		if errors := s.Errors[name]; errors != nil {
			w.step[i] = floats.Dot(errors, sum) / floats.Dot(sum, sum)
		}
	}
	return w, doubt
}

// walk widens the span by the values between two points.
func (s *space) walk(from, to []float64) {
	along := func(share float64) float64 {
		point := make([]float64, len(from))
		for i := range point {
			point[i] = from[i]*(1-share) + to[i]*share
			if from[i] == to[i] {
				point[i] = from[i] // rounding must not move what is fixed
			}
		}
		return s.at(point)
	}
	values := make([]float64, stops+1)
	for i := range values {
		values[i] = along(float64(i) / stops)
	}
	s.span = result.Interval{Low: min(s.span.Low, slices.Min(values)), High: max(s.span.High, slices.Max(values))}
	// A pole, as of a quotient whose divisor may be 0, lies where the values turn round.
	rises := slices.IsSorted(values)
	slices.Reverse(values)
	if !rises && !slices.IsSorted(values) {
		change := func(share float64) float64 { return along(share) - values[0] }
		for i := range stops {
			s.failed = s.failed || hasPole(change, float64(i)/stops, float64(i+1)/stops)
		}
	}
}

// hasPole closes in on the value that is greatest in size, and reports whether it grows beyond all bounds.
func hasPole(f func(float64) float64, low, high float64) bool {
	atLow, atHigh := math.Abs(f(low)), math.Abs(f(high))
	before := max(atLow, atHigh)
	for range halvings {
		middle := (low + high) / 2
		if atLow < atHigh {
			low, atLow = middle, math.Abs(f(middle))
		} else {
			high, atHigh = middle, math.Abs(f(middle))
		}
	}
	return max(atLow, atHigh) > poleRatio*before
}
