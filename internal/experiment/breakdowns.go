// This file says where each response time goes. Every visit to a resource is summed, which is exact where the visits
// follow one another and all lead to responses. Elsewhere, and for classes and the slowest responses, the parts come
// from the critical paths that were followed.

package experiment

import (
	"cmp"
	"slices"

	"pacss/internal/model"
	"pacss/internal/paths"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
)

const (
	maxHolders = 100
	// The slowest responses are one in tailDivisor, and are left out beyond a margin of widestTailMargin.
	tailDivisor, widestTailMargin = 100, 0.25
	// fewUnfinished is the share of transactions without a response up to which their visits do no harm to the sums.
	fewUnfinished = 0.001
)

// followPaths comes before a run's first event.
func (r *record) followPaths(end kernel.Time) {
	if follower, ok := r.run.(paths.Follower); ok && !r.Brief {
		follower.FollowPaths(end)
	}
}

// spending is where the time went in some runs.
type spending struct {
	visits []visit
	book   *paths.Book
}

func spendingOf(run model.Run) (s spending) {
	s.add(run)
	return s
}

func (s *spending) add(run model.Run) {
	s.visits = mergeVisits(append(s.visits, visitsOf(run.Stats())...))
	if s.book == nil {
		s.book = paths.NewBook()
	}
	if follower, ok := run.(paths.Follower); ok {
		s.book.Merge(follower.Paths())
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

// byResource adds up the visits to each resource, whatever their origins.
func byResource(visits []visit) []visit {
	return mergeVisits(readable.Each(visits, func(v visit) visit {
		v.origin = ""
		return v
	}))
}

// keepResponses notes the response times of an origin or of one of its classes.
func (s *sheet) keepResponses(id stats.Identity, times *stats.Summary) {
	if table.Is(id.Owner.Kind, table.Origin) && id.Field == "response" && times.N > 0 {
		s.responses = append(s.responses, responses{id.Owner, times})
	}
}

type responses struct {
	owner stats.Owner
	times *stats.Summary
}

func (s *sheet) addBreakdowns(spent spending) {
	byOrigin := map[string][]visit{}
	for _, v := range spent.visits {
		byOrigin[v.origin] = append(byOrigin[v.origin], v)
	}
	for _, r := range s.responses { // the visits of a generation are kept by command
		if ofCommand := byOrigin[result.Owner(r.owner).Prefix()]; r.owner.Class != "" {
			byOrigin[r.owner.Name] = append(byOrigin[r.owner.Name], ofCommand...)
		}
	}
	// Where there are too many, whole origins come before classes.
	isClass := func(r responses) int { return min(1, len(r.owner.Class)) }
	if len(s.responses) > MaxBreakdowns {
		slices.SortStableFunc(s.responses, func(a, b responses) int {
			return cmp.Or(isClass(a)-isClass(b), cmp.Compare(b.times.N, a.times.N))
		})
	}
	kept := map[string]result.Breakdown{}
	for _, r := range s.responses[:min(len(s.responses), MaxBreakdowns)] {
		origin := result.Owner(r.owner).Prefix()
		kept[origin] = s.breakdown(origin, byResource(byOrigin[origin]), spent.book.Estimator(r.owner.Name, r.owner.Class, r.times), r.times.N)
	}
	for _, owner := range s.Owners {
		if b := kept[owner.Prefix()]; len(b.Parts) > 0 || len(b.Pauses) > 0 {
			s.Breakdowns = append(s.Breakdowns, b)
		}
	}
	s.addHolders(spent.book)
}

// breakdown takes the better of the sums and the paths. The estimator is nil if no path was followed.
func (s *sheet) breakdown(origin string, visits []visit, e *paths.Estimator, count int64) result.Breakdown {
	if e == nil {
		return s.summedBreakdown(origin, visits)
	}
	mean := e.Slowest(count)
	b := followedBreakdown(origin, mean)
	b.Total = s.Metrics[origin+".response.mean"].Value
	if !mean.Whole && s.sumsAreRight(origin, visits, mean) {
		b = detailed(s.summedBreakdown(origin, visits), b)
	}
	if count < tailDivisor {
		return b
	}
	if tail := e.Slowest(count / tailDivisor); tail.Followed > 0 && tail.Margin <= widestTailMargin {
		b.Slowest = new(followedBreakdown(origin, tail))
	}
	return b
}

func followedBreakdown(origin string, e paths.Estimate) result.Breakdown {
	b := result.Breakdown{Origin: origin, Total: e.Total, Parts: []result.Part{}, Unfollowed: e.Unfollowed,
		Followed: e.Followed, Margin: readable.Round(e.Margin, 2)}
	for _, p := range e.Parts {
		if p.Resource == "" {
			b.Pauses = append(b.Pauses, result.Pause{Block: p.Block, Place: p.Place, Time: p.Sum()})
		} else {
			b.Parts = append(b.Parts, partOf(p, 1))
		}
	}
	return b
}

func partOf(p paths.Part, whole float64) result.Part {
	return result.Part{Resource: p.Resource, Wait: p.Wait / whole, Service: p.Service / whole, Shared: p.Shared / whole}
}

// sumsAreRight reports whether the visits of an origin are all on the paths of its responses, and make them up.
func (s *sheet) sumsAreRight(origin string, visits []visit, followed paths.Estimate) bool {
	value := func(field string) float64 { return s.Metrics[origin+field].Value }
	if len(visits) == 0 || followed.Tangled || value(".dropped")+value(".active.final") > fewUnfinished*value(".response.count") {
		return false
	}
	summed := map[string]bool{"": true}
	for _, v := range visits {
		summed[v.resource], summed[readable.WithoutIndexes(v.resource)] = true, true
	}
	return !summed[paths.Children] && !slices.ContainsFunc(followed.Parts, func(p paths.Part) bool { return !summed[p.Resource] })
}

// detailed gives the sums what only paths tell: how much of a service was sharing, and the blocks of the remainder.
func detailed(summed, followed result.Breakdown) result.Breakdown {
	shared := map[string]float64{}
	for _, p := range followed.Parts {
		if p.Shared > 0 {
			shared[p.Resource] = p.Shared / p.Service
		}
	}
	left, paused := summed.Total, 0.0
	for i := range summed.Parts {
		p := &summed.Parts[i]
		p.Shared = p.Service * cmp.Or(shared[p.Resource], shared[readable.WithoutIndexes(p.Resource)])
		left -= p.Wait + p.Service
	}
	for _, p := range followed.Pauses {
		paused += p.Time
	}
	// What the remainder has beyond the margin is at blocks that no path has met.
	left = min(left, paused+followed.Margin*summed.Total)
	if left <= 0 {
		return summed
	}
	for _, p := range followed.Pauses {
		p.Time *= left / paused
		summed.Pauses = append(summed.Pauses, p)
	}
	return summed
}

// summedBreakdown shares out the visits. Transactions that were dropped, or are still under way, made some of them but
// have no response time, and must not make the parts exceed the whole.
func (s *sheet) summedBreakdown(origin string, visits []visit) result.Breakdown {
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

// addHolders keeps those that somebody waits for first, if there are too many.
func (s *sheet) addHolders(book *paths.Book) {
	holders := book.Holders()
	line := func(h paths.Holder) float64 {
		return cmp.Or(s.Metrics[h.Resource+".queue.mean"], s.Metrics[h.Resource+".length.mean"]).Value + float64(len(h.Queues))
	}
	if len(holders) > maxHolders {
		slices.SortStableFunc(holders, func(a, b paths.Holder) int { return cmp.Compare(line(b), line(a)) })
	}
	for _, h := range holders[:min(len(holders), maxHolders)] {
		// The time of holders that were not followed is put down to the resource itself.
		followed := 0.0
		for _, p := range h.Spent {
			followed += p.Sum()
		}
		held := max(followed, h.Held, s.timeHeld(h.Resource))
		holder := result.Holder{Resource: h.Resource, Queues: h.Queues, Utilization: h.Utilization}
		for _, p := range h.Spent {
			if p.Resource != "" && p.Resource != h.Resource && !slices.Contains(h.Queues, p.Resource) {
				holder.Parts = append(holder.Parts, partOf(p, held))
			}
		}
		s.Holders = append(s.Holders, holder)
	}
}

// timeHeld returns the seconds for which the units of a pool or the servers of a facility were held, or else 0.
func (s *sheet) timeHeld(resource string) float64 {
	value := func(field string) float64 { return s.Metrics[resource+field].Value }
	mean := value(".used.mean")
	if _, isFacility := s.Metrics[resource+".queue.mean"]; isFacility && mean == 0 {
		mean = value(".length.mean") - value(".queue.mean")
	}
	if !(mean > 0) {
		return 0
	}
	return mean * float64(s.Replications) * (s.Metrics["run.end"].Value - s.Metrics["run.warmup"].Value)
}
