// This file chooses the breakdowns of response times that a report shows, and reduces each to a few parts.

package report

import (
	"cmp"
	"path/filepath"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

const (
	maxStacks     = 12 // bars in a section
	maxParts      = 7  // resources in a breakdown, before the rest are taken together
	maxPauses     = 3  // likewise, blocks that use no resource
	maxWordedTime = 6  // breakdowns among the findings
	// negligible is the share of a response below which a remainder is put down to rounding, or to the
	// visits of transactions that the warm-up or the end of the run cut in two.
	negligible = 0.005
	// roughMargin is that from which a breakdown's shares are called approximate.
	roughMargin = 0.02
	// tailShift is how far a share must differ among the slowest responses for those to get a finding, and the widest
	// margin that they may then have.
	tailShift = 0.15
)

// spending is a breakdown whose parts, with the rest, sum to its total. What is lost to sharing counts as waiting.
type spending struct {
	result.Breakdown
	remainder       float64           // what nothing accounts for; negative where the parts overlap
	servers         map[string]string // for each queue, who serves it, or "" if that is not one activator
	isClass, isTail bool
}

// slice is a part of a response, in words.
type slice struct {
	words string
	time  float64
}

// waiting and serving word the two sides of a visit. Those who wait in a queue are served by an activator.
func (s spending) waiting(p result.Part) string {
	if _, isQueue := s.servers[p.Resource]; isQueue {
		return "waiting in " + p.Resource
	}
	if p.Shared > 0 && p.Shared == p.Wait {
		return "lost to sharing " + p.Resource
	}
	return "waiting for " + p.Resource
}

func (s spending) serving(p result.Part) string {
	if server, isQueue := s.servers[p.Resource]; isQueue && server == "" {
		return "being served from " + p.Resource
	}
	return "in service at " + cmp.Or(s.servers[p.Resource], p.Resource)
}

// elsewhere returns the time that is spent at no resource, or not known to be.
func (s spending) elsewhere() (all []slice) {
	for _, p := range s.Pauses {
		all = append(all, slice{p.Block + " at " + filepath.Base(p.Place), p.Time})
	}
	if s.Unfollowed > 0 {
		all = append(all, slice{"responses unlike any followed", s.Unfollowed})
	}
	if s.remainder > negligible*s.Total {
		all = append(all, slice{"delays or other waits", s.remainder})
	}
	return all
}

// queueServers names who serves each queue, and each array of queues, where that is one activator.
func (v *view) queueServers() map[string]string {
	servers := map[string]string{}
	for queue, units := range v.queueTakers() {
		array := readable.WithoutIndexes(queue)
		servers[array], servers[theOther+array], servers[queue] = "", "", ""
		if len(units) == 1 {
			servers[queue] = units[0]
		}
	}
	return servers
}

// queueTakers lists the activators that take from each queue, as far as a result tells.
func (v *view) queueTakers() map[string][]string {
	takers := map[string][]string{}
	for _, h := range v.Holders {
		for _, queue := range h.Queues {
			takers[queue] = append(takers[queue], h.Resource)
		}
	}
	units := slices.DeleteFunc(v.having(traits.Processor), v.isController)
	for _, queue := range v.having(traits.Feeds) {
		switch {
		case takers[queue.prefix] != nil:
		case len(units) == 1:
			takers[queue.prefix] = []string{units[0].prefix}
		default:
			takers[queue.prefix] = nil
		}
	}
	return takers
}

func (s spending) overlaps() bool { return s.remainder < -negligible*s.Total }

// spendings returns the breakdowns that tell something, and how many more there were than fit. Those of the workload
// come first, and of those the ones with the most responses.
func (v *view) spendings(most int, headlinesOnly bool) (all []spending, more int) {
	has, owners := map[string]bool{}, map[string]result.Owner{}
	for _, b := range v.Breakdowns {
		has[b.Origin] = true
	}
	for _, o := range v.Owners {
		owners[o.Prefix()] = o
	}
	isBackground := func(b result.Breakdown) bool { return v.background[owners[b.Origin].Name] }
	useful := slices.DeleteFunc(slices.Clone(v.Breakdowns), func(b result.Breakdown) bool {
		owner := owners[b.Origin]
		repeatsWhole := owner.Class != "" && has[owner.Name] && v.responseCount(b.Origin) == v.responseCount(owner.Name)
		atResources := slices.ContainsFunc(b.Parts, func(p result.Part) bool { return timeAt(p) > 0 })
		isDetail := isBackground(b) || owner.Name != arrayName(owner.Name) && has[arrayName(owner.Name)]
		return repeatsWhole || b.Total <= 0 || !atResources && len(b.Pauses) < 2 || headlinesOnly && isDetail
	})
	servers := v.queueServers()
	weight := func(b result.Breakdown) float64 {
		if isBackground(b) {
			return 0
		}
		return v.responseCount(b.Origin)
	}
	for _, b := range largest(useful, most, weight) {
		s := spendingOf(b)
		s.servers, s.isClass = servers, owners[b.Origin].Class != ""
		all = append(all, s)
	}
	return all, len(useful) - len(all)
}

// responseCount returns the responses of an origin or class, or of a solved one their rate.
func (v *view) responseCount(origin string) float64 {
	return cmp.Or(v.Metrics[origin+".response.count"], v.Metrics[origin+".throughput"]).Value
}

func timeAt(p result.Part) float64 { return p.Wait + p.Service }

func spendingOf(b result.Breakdown) spending {
	parts := slices.DeleteFunc(slices.Clone(b.Parts), func(p result.Part) bool { return timeAt(p) <= 0 })
	for i := range parts {
		p := &parts[i]
		p.Wait, p.Service = p.Wait+p.Shared, p.Service-p.Shared
	}
	if len(parts) > maxParts {
		parts = pooledByArray(parts)
	}
	slices.SortStableFunc(parts, byTime)
	if len(parts) > maxParts {
		rest := result.Part{Resource: readable.Plural(len(parts)-maxParts+1, "other")}
		for _, p := range parts[maxParts-1:] {
			rest = sumOfParts(rest, p)
		}
		parts = append(parts[:maxParts-1], rest)
	}
	pauses := slices.DeleteFunc(slices.Clone(b.Pauses), func(p result.Pause) bool { return p.Time <= 0 })
	slices.SortStableFunc(pauses, func(a, b result.Pause) int { return cmp.Compare(b.Time, a.Time) })

	s := spending{Breakdown: b, remainder: b.Total - b.Unfollowed}
	s.Parts, s.Pauses = parts, pauses[:min(len(pauses), maxPauses)]
	for _, p := range s.Parts {
		s.remainder -= timeAt(p)
	}
	for _, p := range s.Pauses {
		s.remainder -= p.Time
	}
	return s
}

// tail returns the breakdown of the slowest responses, unless there is none or they are like the others.
func (s spending) tail() (tail spending, ok bool) {
	const slower = 1.05
	if s.Slowest == nil || !(s.Slowest.Total > slower*s.Total) {
		return tail, false
	}
	tail = spendingOf(*s.Slowest)
	tail.Origin, tail.servers, tail.isTail = s.Origin, s.servers, true
	return tail, true
}

func (s spending) label() string {
	if s.isTail {
		return s.Origin + ", slowest 1%"
	}
	return s.Origin
}

// sumOfParts has the resource of the first.
func sumOfParts(a, b result.Part) result.Part {
	return result.Part{Resource: a.Resource, Wait: a.Wait + b.Wait, Service: a.Service + b.Service, Shared: a.Shared + b.Shared}
}

// theOther begins the name of the members of an array, where one of them is named apart.
const theOther = "the other "

// pooledByArray adds up the members of each array: web[0].cpu and web[1].cpu become web[*].cpu. A member that takes
// most of its array's time, and much more than its share, keeps its name.
func pooledByArray(parts []result.Part) (pooled []result.Part) {
	var arrays []string
	members := map[string][]result.Part{}
	for _, p := range parts {
		array := readable.WithoutIndexes(p.Resource)
		if members[array] == nil {
			arrays = append(arrays, array)
		}
		members[array] = append(members[array], p)
	}
	for _, array := range arrays {
		all := members[array]
		slices.SortStableFunc(all, byTime)
		rest := result.Part{Resource: theOther + array}
		for _, p := range all[1:] {
			rest = sumOfParts(rest, p)
		}
		switch first := all[0]; {
		case len(all) == 1:
			pooled = append(pooled, first)
		case timeAt(first) > timeAt(rest) && timeAt(first) > 2*timeAt(rest)/float64(len(all)-1) && first.Resource != array:
			pooled = append(pooled, first, rest)
		default:
			first.Resource = array
			pooled = append(pooled, sumOfParts(first, rest))
		}
	}
	return pooled
}

// byTime puts the longer first.
func byTime(a, b result.Part) int { return cmp.Compare(timeAt(b), timeAt(a)) }
