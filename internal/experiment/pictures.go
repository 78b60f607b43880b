// This file fills in what a report draws: histograms and timelines.

package experiment

import (
	"cmp"
	"math"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/internal/table"
)

// The limits on what is kept for a report.
const (
	MaxHistograms = 60
	MaxTimelines  = 40
	MaxBreakdowns = 100
	maxBins       = 200
)

func (s *sheet) addHistogram(id stats.Identity, summary *stats.Summary) {
	wanted := table.Is(id.Owner.Kind, table.Origin|table.Histogram)
	room := MaxHistograms
	if isMember(id) {
		room /= 2
	}
	if s.brief || !wanted || summary.N == 0 || len(s.Histograms) >= room {
		return
	}
	for shift := 0; ; shift++ {
		if bins := binsOf(summary, shift); len(bins) <= maxBins {
			s.Histograms = append(s.Histograms, result.Histogram{Series: id.Name, Bins: bins})
			return
		}
	}
}

// binsOf joins 1<<shift buckets to a bin. It gives up soon after maxBins.
func binsOf(summary *stats.Summary, shift int) []result.Bin {
	var bins []result.Bin
	var last stats.Bucket
	for bucket, n := range summary.Buckets {
		low, high := bucket.Edges()
		if len(bins) == 0 || bucket>>shift != last>>shift || last == 0 {
			if len(bins) > maxBins {
				break
			}
			bins = append(bins, result.Bin{Low: max(low, summary.Min)})
		}
		bin := &bins[len(bins)-1]
		bin.High, bin.Count, last = min(high, summary.Max), bin.Count+n, bucket
	}
	return bins
}

// addTimelines keeps those that vary. Of the members of arrays it prefers the fullest.
func (s *sheet) addTimelines(r *record) {
	r.history.discover()
	type candidate struct {
		result.Timeline
		fullness float64
	}
	var candidates []candidate
	for _, t := range r.history.tracks {
		c := r.history.view(t, false)
		timeline := result.Timeline{Name: t.Name}
		for i, end := range r.history.viewEnds(c) {
			timeline.Ends = append(timeline.Ends, r.seconds(end))
			timeline.Values = append(timeline.Values, readable.Round(c.totals[i].Mean(), 6)) // no picture shows more digits
		}
		fullness := stats.Sum(c.totals).Mean()
		if math.IsNaN(fullness) || r.run.Now() == 0 || isMember(t.Identity) && fullness == 0 {
			continue
		}
		if !isMember(t.Identity) {
			fullness = math.Inf(1)
		}
		candidates = append(candidates, candidate{timeline, fullness})
	}
	if len(candidates) > MaxTimelines {
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.fullness, a.fullness) })
	}
	for _, c := range candidates[:min(len(candidates), MaxTimelines)] {
		s.Timelines = append(s.Timelines, c.Timeline)
	}
}
