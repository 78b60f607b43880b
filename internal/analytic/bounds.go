// This file holds the asymptotic bounds (Denning and Buzen, 1978). They follow from mean work alone, so they hold
// for every discipline and distribution.

package analytic

import (
	"math"
	"slices"

	"pacss/internal/result"
)

// pace is a station at its best.
type pace struct {
	top  float64 // the most work that it does in a second
	each float64 // the most for one job
}

func (s *system) checkBoundable() {
	for _, st := range s.stations {
		if st.limit >= 0 && st.crowd() > float64(st.servers+st.limit) {
			refuseAt(st.written("limit"), "the bounds need every visit to be served, and this limit may refuse some")
		}
	}
}

func (s *system) paceOf(st *station) pace {
	if st.varying == nil {
		return pace{float64(st.servers), 1}
	}
	rates, _ := s.rates(st, st.crowd())
	p := pace{top: slices.Max(rates)}
	for n, rate := range rates {
		p.each = max(p.each, rate/float64(min(n+1, st.servers)))
	}
	return p
}

func (s *system) reportBounds(out *results) {
	if len(s.where(limited)) > 0 {
		return // a limit keeps its station from saturating
	}
	paces, open := map[*station]pace{}, map[*station]float64{}
	for _, st := range s.stations {
		if len(st.sites) == 0 || st.held() {
			continue
		}
		paces[st] = s.paceOf(st)
		for _, f := range st.visitors() {
			if f.chain.population == 0 {
				open[st] += f.rate() * f.all.uses[spot{station: st}].work
			}
		}
	}
	for _, c := range s.chains {
		least, most := c.perCycle(spot{}).work, math.Inf(1) // time in a cycle's flows; cycles a second
		for _, st := range s.stations {
			if work := c.perCycle(spot{station: st}).work; work > 0 && !st.held() {
				spare := paces[st].top
				if c.population == 0 {
					spare = max(0, spare-open[st]+c.rate*work)
				}
				least, most = least+work/paces[st].each, min(most, spare/work)
			}
		}
		if !math.IsInf(most, 1) {
			s.boundChain(out, c, least, most)
		}
	}
}

func (s *system) boundChain(out *results, c *chain, least, most float64) {
	set := func(field string, unit result.Unit, value float64) {
		out.add(ownerOf(c.node), field, unit, value, 1)
	}
	if population := float64(c.population); population == 0 {
		set("saturation", result.PerSecond, most)
		most = min(most, c.rate)
	} else {
		set("saturation", "", (least+c.think)*most)
		most = min(most, population/(least+c.think))
		least = population/most - c.think
	}
	if c.endless {
		return
	}
	var completed, passes float64
	for _, f := range c.flows {
		completed, passes = completed+f.passes*f.done.chance, passes+f.passes*f.all.chance
	}
	set("throughput.upper", result.PerSecond, most*completed)
	if replies := c.perCycle(spot{span: s.replies()}); completed == passes {
		set("response.lower", result.Seconds, (least-replies.work)/(passes+replies.visits))
	}
}
