// This file keeps the recent past of response times and lines. Each point is a mean since the point before, so
// nothing is missed however fast the run goes.

package web

import (
	"cmp"
	"math"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
)

type chartsMessage struct {
	Times     []float64 `json:"times"`
	Responses []curve   `json:"responses"`
	Lines     []curve   `json:"lines"`
}

type curve struct {
	Name   string     `json:"name"`
	Values []*float64 `json:"values"`
}

// chartKind says in which chart a statistic belongs.
type chartKind int

const (
	noChart chartKind = iota
	responseChart
	dwellChart // stands in for the response times of a model that has none
	lineChart
)

func chartOf(s stats.Identity, x *index) chartKind {
	declared := x.tree.byID[x.ids[s.Owner.Name]]
	switch kind := s.Owner.Kind; {
	case s.Field == "response" && table.Is(kind, table.Origin) && (s.Owner.Class == "" || table.Is(kind, table.Chain)): // or a command's
		return responseChart
	case s.Owner.Class != "":
		return noChart
	case s.Field == "time" && declared != nil && isNet(declared):
		return responseChart
	case s.Field == "dwell":
		return dwellChart
	case s.Field == "queue", s.Field == "tokens" && kind == "place", s.Field == "length" && table.Is(kind, table.Line):
		return lineChart
	}
	return noChart
}

// history is empty as its zero value.
type history struct {
	times  []float64
	tracks []*track
	start  kernel.Time // of the registry's totals
	seen   int         // statistics of the registry, which only ever adds to them
}

type track struct {
	*stats.Statistic
	chart  chartKind
	totals stats.Totals
	values []float64 // NaN where nothing was observed
}

// sample adds a point, and reports whether the clock had moved for one.
func (h *history) sample(now float64, registry *stats.Registry, x *index) bool {
	if len(h.times) > 0 && now <= h.times[len(h.times)-1] {
		return false
	}
	all := registry.Statistics()
	for _, s := range all[h.seen:] {
		if chart := chartOf(s.Identity, x); chart == responseChart || chart != noChart && len(h.tracks) < maxTracked {
			h.tracks = append(h.tracks, &track{Statistic: s, chart: chart, values: slices.Repeat([]float64{math.NaN()}, len(h.times))})
		}
	}
	h.seen, h.times = len(all), latest(h.times, now)
	for _, t := range h.tracks {
		if registry.Start() != h.start {
			t.totals = stats.Totals{} // the warm-up has ended, and the totals have begun again
		}
		totals := t.Totals()
		t.values, t.totals = latest(t.values, totals.Minus(t.totals).Mean()), totals
	}
	h.start = registry.Start()
	return true
}

func latest(values []float64, next float64) []float64 {
	return append(values[max(len(values)+1-maxSamples, 0):], next)
}

func (h *history) charts() chartsMessage {
	message := chartsMessage{append([]float64{}, h.times...), h.curves(responseChart), h.curves(lineChart)}
	if len(message.Responses) == 0 {
		message.Responses = h.curves(dwellChart)
	}
	return message
}

// curves returns the highest of a chart's tracks, in the model's order so that they keep their colours.
func (h *history) curves(chart chartKind) []curve {
	var tracks []*track
	peaks := map[*track]float64{}
	for _, t := range h.tracks {
		if t.chart != chart {
			continue
		}
		tracks = append(tracks, t)
		for _, value := range t.values {
			if value > peaks[t] {
				peaks[t] = value
			}
		}
	}
	highest := slices.SortedStableFunc(slices.Values(tracks), func(a, b *track) int { return cmp.Compare(peaks[b], peaks[a]) })
	highest = highest[:min(len(highest), maxCurves)]
	curves := []curve{}
	for _, t := range tracks {
		if slices.Contains(highest, t) && (peaks[t] > 0 || len(curves) == 0 && t == highest[0]) {
			curves = append(curves, t.curve())
		}
	}
	return curves
}

func (t *track) curve() curve {
	c := curve{Name: ownerOf(t.Statistic), Values: make([]*float64, len(t.values))}
	for i, value := range t.values {
		if readable.Finite(value) {
			c.Values[i] = &value
		}
	}
	return c
}
