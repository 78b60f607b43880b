// This file gives a report what it needs to find the bottleneck: the time lost to sharing, and where the holders of a
// resource are.

package analytic

import (
	"slices"

	"pacss/internal/result"
)

// sharedOf returns the part of the time of a flow's use that is lost to processor sharing. If the speed varies, its
// share is known only over all flows.
func (s *system) sharedOf(st *station, f *flow, use usage) float64 {
	if st.discipline != "ps" {
		return 0
	}
	time := f.time(spot{station: st}, use)
	if st.varying == nil {
		return max(0, time-use.work)
	}
	length := 0.0
	for _, visitor := range st.visitors() {
		length += visitor.rate() * visitor.time(spot{station: st}, visitor.all.uses[spot{station: st}])
	}
	if length == 0 {
		return 0
	}
	return time * max(0, 1-st.busy/length)
}

func (s *system) reportHolders(out *results, times map[*flow]map[*span]float64) {
	for _, st := range s.stations {
		if st.activator != nil {
			out.Holders = append(out.Holders, result.Holder{Resource: st.activator.Name, Queues: []string{st.name()}})
		}
		held := 0.0
		for _, f := range s.flows() {
			for _, in := range st.holdings {
				held += f.rate() * times[f][in]
			}
		}
		if held > 0 {
			out.Holders = append(out.Holders, result.Holder{Resource: st.name(), Parts: s.partsWithin(st.holdings, held)})
		}
	}
}

// partsWithin returns the time at each station within some spans, as a share of the mean number in those.
func (s *system) partsWithin(spans []*span, within float64) (parts []result.Part) {
	for _, st := range s.stations {
		part := result.Part{Resource: st.name()}
		if n := len(parts); n > 0 && parts[n-1].Resource == part.Resource { // the units of a peripheral
			part, parts = parts[n-1], parts[:n-1]
		}
		for _, f := range s.flows() {
			for _, in := range spans {
				use, share := f.all.uses[spot{in, st}], f.rate()/within
				if use.visits == 0 {
					continue
				}
				wait := s.waitOf(st, f, use)
				part.Wait += share * wait
				part.Service += share * (f.time(spot{station: st}, use) - wait)
				part.Shared += share * s.sharedOf(st, f, use)
			}
		}
		parts = append(parts, part)
	}
	return slices.DeleteFunc(parts, func(p result.Part) bool { return p.Wait+p.Service == 0 })
}
