// This file enters a statistic's metrics in a result, each with its interval or the reason why it has none.

package experiment

import (
	"math"
	"slices"

	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/internal/table"
)

// leastBurst is how many losses at once the bound on a rare loss allows for, if the run shows no longer memory.
const leastBurst = 10

// measurement is all that the metrics of one statistic are worked out from.
type measurement struct {
	stats.Identity
	reading *stats.Reading
	course
	// ends is for what a run ends at: a count, an area, or a level's final value. Its mean is that metric.
	ends   []stats.Totals
	doubt  stats.Doubt // why it gets no intervals
	theory stats.Doubt // why its mean has no steady value
}

// endAspects has the metric that measurement.ends is for, where a statistic has several.
var endAspects = map[stats.Kind]stats.Aspect{stats.KindSeries: {Suffix: ".count"}, stats.KindLevel: {Suffix: ".final"}}

// rarity is a count or a loss that few slices have seen.
type rarity struct {
	stats.Identity
	slices []stats.Totals
}

func (s *sheet) add(m measurement) {
	s.addOwner(m.Owner)
	for _, aspect := range m.Kind.Aspects() {
		name := m.Name + aspect.Suffix
		metric := result.Metric{Value: m.reading.Value(aspect), Unit: unitOf(m.Identity, aspect)}
		isMean := aspect.Suffix == ".mean" || aspect.Suffix == "" && isAverage(m.Identity)
		isEnd := !isMean && aspect == endAspects[m.Kind] && (m.Kind != stats.KindLevel || m.ends != nil)
		switch {
		case math.IsNaN(metric.Value) || !isMean && !isEnd && aspect.P == 0:
		case m.doubt == doubtCrowded && aspect.Suffix != ".mean" && aspect.Suffix != "": // said once, to keep a large result small
		case m.theory != "" && isMean || m.theory == doubtOverloaded && !isEnd:
			metric.Note = string(m.theory)
		case m.doubt != "":
			metric.Note = string(m.doubt)
		case isEnd:
			s.boundEnd(name, &metric, m)
		case isMean:
			s.boundMean(name, &metric, m)
		default:
			s.boundQuantile(name, &metric, m, aspect.P)
		}
		s.Metrics[name] = metric
		if !isEnd {
			s.noteRange(name, metric, m, aspect.P)
		}
	}
	s.noteIfFixed(m.Identity, m.reading)
	s.addHistogram(m.Identity, &m.reading.Summary)
	s.keepResponses(m.Identity, &m.reading.Summary)
}

func (s *sheet) boundMean(name string, metric *result.Metric, m measurement) {
	switch {
	case m.Kind == stats.KindLoss && stats.Rare(m.totals):
		s.rarities = append(s.rarities, rarity{m.Identity, m.totals})
	case stats.HeavyTailed(&m.reading.Summary, m.totals):
		metric.Note = string(doubtHeavy)
	default:
		least, most := bounds(m.Identity, m.reading)
		s.bound(name, metric, m.totals, least, most)
	}
}

func (s *sheet) boundEnd(name string, metric *result.Metric, m measurement) {
	least := 0.0
	if m.Kind == stats.KindLevel {
		least, _ = bounds(m.Identity, m.reading)
	}
	if m.Kind == stats.KindCount && stats.Rare(m.ends) && (metric.Value > 0 || countsLosses(m.Identity)) {
		s.rarities = append(s.rarities, rarity{m.Identity, m.ends})
		return
	}
	s.bound(name, metric, m.ends, least, math.Inf(1))
}

func (s *sheet) boundQuantile(name string, metric *result.Metric, m measurement, p float64) {
	if m.tails == nil {
		metric.Note = string(doubtCrowded)
		return
	}
	low, high, doubt := s.estimator.Quantile(&m.reading.Summary, p, m.totals, m.tails)
	metric.Note = string(doubt)
	if doubt != "" {
		return
	}
	metric.Interval = &result.Interval{Low: low, High: high}
	if s.required[name] {
		s.errors[name] = s.estimator.QuantileErrors(&m.reading.Summary, p, m.totals, m.tails, high-low)
	}
}

// bound gives a mean its interval, within the range of the values that it can have.
func (s *sheet) bound(name string, metric *result.Metric, totals []stats.Totals, least, most float64) {
	margin, doubt := s.estimator.Mean(totals)
	metric.Note = string(doubt)
	if doubt != "" {
		return
	}
	if s.ofWindow {
		margin = margin.AwayFrom(metric.Value-least, most-metric.Value)
	}
	metric.Interval = &result.Interval{Low: max(least, metric.Value-margin.Below), High: min(most, metric.Value+margin.Above)}
	if s.required[name] {
		s.errors[name] = stats.Errors(totals)
	}
}

// boundRarities comes last, since the size of a burst is judged by other metrics.
func (s *sheet) boundRarities() {
	for _, r := range s.rarities {
		metric, weight := s.Metrics[r.Name], stats.Sum(r.slices).Weight
		if weight <= 0 {
			continue
		}
		low, high := s.estimator.RareSum(r.slices, s.unseenBurst(r))
		metric.Interval = &result.Interval{Low: min(metric.Value, low/weight), High: max(metric.Value, high/weight)}
		if r.Kind == stats.KindLoss {
			metric.Interval.High = min(1, metric.Interval.High)
		}
		s.Metrics[r.Name] = metric
	}
}

// unseenBurst is how many may be lost at once. A line overflows while it is congested, and the memory of the times
// spent there shows for how many arrivals congestion lasts. Where that is unknown, it may last a whole slice.
func (s *sheet) unseenBurst(r rarity) float64 {
	if r.Kind != stats.KindLoss && !countsLosses(r.Identity) {
		return 0
	}
	for _, series := range []string{r.Owner.Label() + ".response", r.Owner.Label() + ".wait"} {
		mean, observed := s.Metrics[series+".mean"]
		observations := s.Metrics[series+".count"].Value * float64(s.Replications)
		switch {
		case !observed:
		case mean.Interval != nil:
			width := mean.Interval.High - mean.Interval.Low
			return max(leastBurst, s.estimator.Memory(width, s.Metrics[series+".sd"].Value, observations))
		case mean.Note != string(stats.Constant):
			return max(leastBurst, observations/float64(len(r.slices)))
		}
	}
	return leastBurst
}

func countsLosses(id stats.Identity) bool {
	return slices.Contains([]string{"dropped", "refused", "reneged"}, id.Field)
}

// noteIfFixed finds the metrics that are what they are by design. One that did not vary may only be waiting for
// its chance, as a line that stayed empty or a time that met no queue is.
func (s *sheet) noteIfFixed(id stats.Identity, reading *stats.Reading) {
	if !s.required[id.Name] {
		return
	}
	steady := table.Is(id.Owner.Kind, table.Variable) && s.Metrics[id.Name+".mean"].Note == string(stats.Constant)
	if id.Field == "servers" || id.Field == "capacity" { // few models change these, so a short run is enough
		steady = reading.Min == reading.Max && s.doubt == ""
	}
	for _, aspect := range id.Kind.Aspects() {
		metric := s.Metrics[id.Name+aspect.Suffix]
		observed := id.Kind == stats.KindSeries && aspect.Suffix != ".count"
		constant := metric.Note == string(stats.Constant) && metric.Value != 0 && !observed
		s.fixed[id.Name+aspect.Suffix] = constant || steady
	}
}

func bounds(id stats.Identity, reading *stats.Reading) (least, most float64) {
	least, most = 0, math.Inf(1)
	if reading.Min < 0 || id.Unit == stats.Plain && id.Field == "" {
		least = math.Inf(-1)
	}
	if id.Kind == stats.KindRatio || id.Kind == stats.KindLoss {
		most = max(1, reading.Totals.Mean())
	}
	return least, most
}

func unitOf(id stats.Identity, aspect stats.Aspect) result.Unit {
	switch {
	case id.Kind == stats.KindRate:
		return result.PerSecond
	case id.Unit == stats.Seconds && aspect.Suffix != ".count":
		return result.Seconds
	}
	return ""
}
