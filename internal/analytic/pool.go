// This file solves a memory limit by decomposition (Norton's theorem; Chandy, Herzog and Woo, 1975). What a
// transaction does while it holds the memory is solved as a closed network, once for each number of holders.
// Its throughputs then serve as the rates of one station that stands for the memory and everything inside.

package analytic

import (
	"math"
	"slices"

	"pacss/internal/analytic/queueing"
)

// pool returns the binding pool that is held at the site, if any.
func (s site) pool() *station {
	if i := slices.IndexFunc(s.holding, func(st *station) bool { return st.theory == pool }); i >= 0 {
		return s.holding[i]
	}
	return nil
}

func (s *system) checkPool(memory *station) {
	first := memory.sites[0]
	for _, site := range memory.sites {
		switch {
		case site.units > memory.capacity():
			refuse(site.node, "this asks for more than %s has", memory.name())
		case site.pool() != nil:
			refuse(site.node, "decomposition takes one limit at a time, and %s is held here too"+tryBounds, site.pool().name())
		case site.flow.chain != first.flow.chain || site.units != first.units:
			refuse(site.node, "decomposition needs all who hold %s to come from one source and take the same amount"+tryBounds, memory.name())
		}
	}
	for _, st := range s.stations {
		within := st.siteWhere(func(s site) bool { return s.pool() == memory })
		if within == nil || st.theory == ample || st.theory == pool {
			continue
		}
		if without := st.siteWhere(func(s site) bool { return s.pool() != memory }); without != nil {
			refuse(without.node, "decomposition needs %s to be visited only by those who hold %s"+tryBounds, st.name(), memory.name())
		}
		if st.theory != productForm {
			refuse(within.node, "decomposition needs a product form at %s, which is inside the limit of %s: "+
				"exponential work with one mean, or discipline=ps"+tryBounds, st.name(), memory.name())
		}
	}
}

// inside is the network within a pool, solved for 1, 2, ... holders.
type inside struct {
	chain       *chain
	span        *span
	stations    []*station
	throughputs []float64
	solutions   []*queueing.Solution
}

func (s *system) solveInside(memory *station, method queueing.Method) *inside {
	first := memory.sites[0]
	in := &inside{chain: first.flow.chain, span: s.span(span{held: memory, units: first.units})}
	holders := math.Floor(memory.capacity()/first.units + 1e-9)
	holdings := in.chain.perCycle(spot{span: in.span}).visits
	network := queueing.Network{Classes: []queueing.Class{{Delay: s.unqueued(in.chain, in.span) / holdings}}}
	size, time := 1.0, network.Classes[0].Delay
	for _, st := range s.where(productForm) {
		if st.sites[0].pool() == memory {
			rates, _ := s.rates(st, holders)
			demand := in.chain.perCycle(spot{station: st}).work / holdings
			network.Stations = append(network.Stations, queueing.Station{Demands: []float64{demand}, Rates: rates})
			in.stations, size, time = append(in.stations, st), size+4*float64(len(rates)), time+demand
		}
	}
	if time == 0 {
		refuse(first.node, "%s is held for no time", memory.name())
	}
	s.at = first.node
	s.spend(holders * holders * size)
	for n := 1; n <= int(holders); n++ {
		network.Classes[0].Population = n
		solution := s.solveWith(network, in.stations, method)
		in.solutions, in.throughputs = append(in.solutions, solution), append(in.throughputs, solution.Throughput[0])
	}
	s.used("decomposition")
	s.approximate = true
	return in
}

// spreadInside weighs the solutions inside a pool by the chances of each number of holders.
func (s *system) spreadInside(memory *station, in *inside, lengths, chances []float64) {
	full := 1.0
	for _, chance := range chances {
		full -= chance
	}
	holders := append(slices.Clone(chances[1:]), max(0, full))
	for k, st := range in.stations {
		length := 0.0
		for n, chance := range holders {
			length += chance * in.solutions[n].Length[k][0]
			st.busy += chance * meanUpTo(in.solutions[n].Chances[k], st.servers)
		}
		s.spread(st, length)
	}
	waiting := max(0, lengths[slices.Index(s.chains, in.chain)]-meanUpTo(chances, len(chances)))
	for _, f := range memory.visitors() {
		memory.sojourns[f] = queueing.Sojourn{Wait: waiting / s.load(memory).visits}
	}
}
