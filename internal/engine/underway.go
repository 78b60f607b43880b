// This file counts the visits that have been granted and have yet to end, which a loss needs and no cell has seen.

package engine

import (
	"pacss/internal/resource"
	"pacss/internal/stats"
	"pacss/kernel"
)

// underWay is the visits under way at one moment. Counting them looks at every transaction, so all owners share one.
type underWay struct {
	at           kernel.Time
	events, last int64 // these tell the moments of an instant apart
	visits       map[stats.Owner]int64
}

func (r *Run) visitsUnderWay(o stats.Owner) int64 {
	c := &r.underWay
	if c.visits == nil || c.at != r.Now() || c.events != r.Events() || c.last != r.lastID {
		*c = underWay{r.Now(), r.Events(), r.lastID, r.countUnderWay()}
	}
	return c.visits[o]
}

func (r *Run) countUnderWay() map[stats.Owner]int64 {
	type place struct {
		entity *Entity
		class  string
	}
	counts := map[place]int64{}
	for t := range r.everyone() {
		if t.isGranted() {
			counts[place{t.At, t.class.name}]++
		}
		for _, h := range t.Holdings() {
			if h.Of.Kind.ObservedAtEnd {
				counts[place{h.Of, t.class.name}]++
			}
		}
	}
	visits := map[stats.Owner]int64{}
	for at, n := range counts {
		for _, owner := range at.entity.Owners() {
			visits[owner] += n
			if at.class != "" {
				owner.Class = at.class
				visits[owner] += n
			}
		}
	}
	return visits
}

// isGranted reports whether t's request has been granted, and will be observed only when its visit ends.
func (t *Txn) isGranted() bool {
	return t.State != resource.Idle && !t.Refused() && t.Begun && t.At.Kind.ObservedAtEnd
}
