// This file chooses the statistics that are followed slice by slice, and those that the precision is aimed at.

package experiment

import (
	"slices"
	"strings"

	"pacss/internal/stats"
	"pacss/internal/table"
)

// The limits on what is followed, which bound the memory and the cost of a cut in a large model.
const (
	MaxIntervals    = 2000 // statistics with intervals, and as many again of counts, losses and servers
	MaxQuantileSets = 100  // series whose quantiles have intervals
	maxPooledTails  = 200  // cells in such a series
	maxHistories    = 200  // statistics whose whole course is kept, for timelines and the warm-up
	largeModel      = 4000 // statistics
	maxTargets      = 50
)

// chooser hands out a limited number of places, to the most telling statistics first.
type chooser struct {
	wanted                 func(stats.Identity) bool
	required               map[string]bool
	places, quantilePlaces int
	minorPlaces            int // for what isMinor, so that it crowds out nothing else
}

type choice struct {
	*stats.Statistic
	quantiles bool
}

func (p *plan) chooser(wanted func(stats.Identity) bool, places, quantilePlaces int) *chooser {
	return &chooser{wanted: wanted, required: p.requirements, places: places, quantilePlaces: quantilePlaces, minorPlaces: places}
}

func (c *chooser) choose(candidates []*stats.Statistic) []choice {
	var chosen []choice
	for rank := 0; rank <= lastRank && len(candidates) > 0; rank++ {
		for _, s := range candidates {
			places := &c.places
			if isMinor(s.Identity) {
				places = &c.minorPlaces
			}
			if *places == 0 || !c.wanted(s.Identity) || c.rank(s.Identity) != rank {
				continue
			}
			quantiles := s.Kind == stats.KindSeries && c.quantilePlaces > 0 && s.Cells() <= maxPooledTails
			*places--
			if quantiles {
				c.quantilePlaces--
			}
			chosen = append(chosen, choice{s, quantiles})
		}
	}
	return chosen
}

const lastRank = 4

func (c *chooser) rank(id stats.Identity) int {
	switch {
	case c.required[id.Name]:
		return 0
	case isMember(id) && !isResponse(id):
		return lastRank
	case isMember(id):
		return 3
	case isOrigin(id):
		return 1
	}
	return 2
}

func isMember(id stats.Identity) bool { return strings.Contains(id.Owner.Name, "[") }

func isOrigin(id stats.Identity) bool { return table.Is(id.Owner.Kind, table.Origin) }

// isResponse reports whether it is the response time of a whole source or generation.
func isResponse(id stats.Identity) bool {
	return isOrigin(id) && id.Field == "response" && id.Owner.Class == ""
}

// isAverage reports whether it tends to a limit as the run goes on, which counts and accounts don't.
func isAverage(id stats.Identity) bool {
	return id.Kind != stats.KindCount && id.Kind != stats.KindArea
}

// isMinor reports whether it neither shows the run's course nor is aimed at.
func isMinor(id stats.Identity) bool {
	return !isAverage(id) || id.Kind == stats.KindLoss || id.Field == "servers"
}

// isTimed reports whether its weight grows with the time, and not with observations.
func isTimed(id stats.Identity) bool { return id.Kind != stats.KindSeries && id.Kind != stats.KindLoss }

func everything(stats.Identity) bool { return true }

// isPopulation reports whether it is the number of things in a line, a store, a place or the whole system.
func isPopulation(id stats.Identity) bool {
	return id.Kind == stats.KindLevel && id.Owner.Class == "" && !table.Is(id.Owner.Kind, table.Variable) &&
		id.Field != "capacity" && id.Field != "servers"
}

// isSink reports whether it is the tokens of a place that none has left, which pile up by design.
func (r *record) isSink(id stats.Identity) bool {
	if id.Field != "tokens" {
		return false
	}
	dwell, _, ok := r.run.Stats().Find(id.Owner.Label() + ".dwell.count")
	return ok && dwell.Totals().Weight == 0
}

func hasTimeline(id stats.Identity) bool {
	if isPopulation(id) {
		return id.Field != "length" || !table.Is(id.Owner.Kind, table.Resource) // that only adds those in service to the queue
	}
	return isResponse(id) || id.Owner.Class == "" && table.Is(id.Owner.Kind, table.Variable|table.Series)
}

// targets picks what the precision is aimed at: the responses for which aim is true. If there are none, it is the
// observed rates, utilizations, times and tokens, or failing those whatever else was observed.
func targets[T any](r *record, all []T, describe func(T) (stats.Identity, stats.Totals), aim func(stats.Identity) bool) []T {
	var tiers [3][]T
	for _, item := range all {
		id, totals := describe(item)
		switch {
		case r.theoryDoubt(id) != "":
		case isResponse(id) && aim(id):
			tiers[0] = append(tiers[0], item)
		case isOrigin(id) || isMinor(id) || id.Owner.Class != "" || totals.Amount == 0 || r.isSink(id):
		case id.Kind == stats.KindRate, id.Kind == stats.KindRatio, id.Field == "tokens",
			id.Unit == stats.Seconds && !slices.Contains([]string{"wait", "latency", "dwell"}, id.Field):
			tiers[1] = append(tiers[1], item)
		default:
			tiers[2] = append(tiers[2], item)
		}
	}
	tier := tiers[max(0, slices.IndexFunc(tiers[:], func(t []T) bool { return len(t) > 0 }))]
	return tier[:min(len(tier), maxTargets)]
}
