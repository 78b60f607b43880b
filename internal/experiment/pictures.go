// This file fills in what a report draws: histograms, timelines, and where each response time goes.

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

// visit is the total time that the transactions of an origin spent at a resource.
type visit struct {
	origin, resource string
	wait, service    float64
	count            float64
}

func visitsOf(registry *stats.Registry) []visit {
	var visits []visit
	for _, v := range registry.Visits() {
		spent := visit{origin: v.Origin, resource: v.Resource}
		if v.Wait != nil {
			spent.wait, spent.count = v.Wait.Sum(), float64(v.Wait.Len())
		}
		if v.Response != nil {
			spent.service = max(0, v.Response.Sum()-spent.wait)
		}
		if spent.wait+spent.service > 0 {
			visits = append(visits, spent)
		}
	}
	return visits
}

// mergeVisits adds up the visits that have one origin and one resource, in the order of their first appearance.
func mergeVisits(visits []visit) []visit {
	var merged []visit
	places := map[[2]string]int{}
	for _, v := range visits {
		key := [2]string{v.origin, v.resource}
		if i, known := places[key]; known {
			merged[i].wait += v.wait
			merged[i].service += v.service
			merged[i].count += v.count
		} else {
			places[key], merged = len(merged), append(merged, v)
		}
	}
	return merged
}

func (s *sheet) addBreakdowns(visits []visit) {
	byOrigin := map[string][]visit{}
	for _, v := range mergeVisits(visits) {
		byOrigin[v.origin] = append(byOrigin[v.origin], v)
	}
	for _, owner := range s.Owners {
		origin := owner.Prefix()
		if len(byOrigin[origin]) > 0 && s.Metrics[origin+".response.count"].Value > 0 && len(s.Breakdowns) < MaxBreakdowns {
			s.Breakdowns = append(s.Breakdowns, s.breakdown(origin, byOrigin[origin]))
		}
	}
}

// breakdown shares out the visits. Transactions that were dropped, or are still under way, made some of them but
// have no response time, and must not make the parts exceed the whole.
func (s *sheet) breakdown(origin string, visits []visit) result.Breakdown {
	value := func(field string) float64 { return s.Metrics[origin+field].Value }
	runs := float64(s.Replications)
	responses, unfinished := runs*value(".response.count"), runs*(value(".dropped")+value(".active.final"))
	b := result.Breakdown{Origin: origin, Total: value(".response.mean")}
	var parts, spent float64
	for _, v := range visits {
		visitors := min(max(v.count, responses), responses+unfinished)
		b.Parts = append(b.Parts, result.Part{Resource: v.resource, Wait: v.wait / visitors, Service: v.service / visitors})
		parts, spent = parts+(v.wait+v.service)/visitors, spent+v.wait+v.service
	}
	// Only what the visits took beyond the time in the system is a true overlap.
	inSystem := runs * value(".active.mean") * (s.Metrics["run.end"].Value - s.Metrics["run.warmup"].Value)
	if room := b.Total * max(1, spent/inSystem); unfinished > 0 && parts > room {
		for i := range b.Parts {
			b.Parts[i].Wait *= room / parts
			b.Parts[i].Service *= room / parts
		}
	}
	return b
}
