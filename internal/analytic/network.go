// This file hands the stations to package queueing, and turns its answers into the time of each flow's visits.

package analytic

import (
	"errors"
	"maps"
	"slices"

	"pacss/internal/analytic/queueing"
	"pacss/internal/expr"
	"pacss/internal/readable"
)

// neglected is the chance of the lengths beyond a table of speeds up to which a result still counts as exact.
const neglected = 1e-10

func (s *system) solveStations(method queueing.Method) {
	// No station follows one with a limit, so what it is offered doesn't depend on what it refuses. Once that
	// is known, a second walk finds what becomes of the refused.
	lines := map[*station]queueing.Line{}
	for _, st := range s.where(limited) {
		room := st.servers + st.limit
		s.spend(float64(room) * entryCost / 5)
		rates, _ := s.rates(st, float64(room))
		lines[st] = queueing.Alone(s.load(st).work/(1-st.refusals), rates, room)
		st.refusals = lines[st].Full
		s.used("M/M/c/K")
	}
	if len(lines) > 0 {
		s.readSources()
	}
	s.solveNetwork(method)
	for st, line := range lines {
		st.busy = meanUpTo(line.Chances, st.servers)
		s.spread(st, line.Length)
	}
	for _, st := range s.where(prioritised) {
		s.solvePriorities(st)
	}
}

func (s *system) where(t theory) []*station {
	return slices.DeleteFunc(slices.Clone(s.stations), func(st *station) bool { return st.theory != t })
}

func (s *system) used(method string) {
	if !slices.Contains(s.methods, method) {
		s.methods = append(s.methods, method)
	}
}

func (s *system) flows() []*flow {
	var flows []*flow
	for _, c := range s.chains {
		flows = append(flows, c.flows...)
	}
	return flows
}

// visitors returns the flows that reach the station.
func (st *station) visitors() []*flow {
	return slices.Compact(readable.Each(st.sites, func(s site) *flow { return s.flow }))
}

// perCycle returns the use of a spot in one cycle.
func (c *chain) perCycle(at spot) (use usage) {
	for _, f := range c.flows {
		use = use.plus(f.all.uses[at], f.passes)
	}
	return use
}

// load returns the use of a station in one second, by the chains whose rate is known.
func (s *system) load(st *station) (use usage) {
	for _, f := range st.visitors() {
		use = use.plus(f.all.uses[spot{station: st}], f.rate())
	}
	return use
}

// spread shares a station's mean length among its visits, in proportion to their work.
func (s *system) spread(st *station, length float64) {
	if work := s.load(st).work; work > 0 {
		for _, f := range st.visitors() {
			st.sojourns[f] = queueing.Sojourn{Stretch: length / work}
		}
	}
}

// meanUpTo returns the mean of the lesser of most and the number present, whose chances are given up to there.
func meanUpTo(chances []float64, most int) float64 {
	most = min(most, len(chances))
	mean := float64(most)
	for n, chance := range chances[:most] {
		mean -= float64(most-n) * chance
	}
	return mean
}

// solveNetwork solves the product-form stations, with each pool and what is inside it as one of them.
func (s *system) solveNetwork(method queueing.Method) {
	var network queueing.Network
	var members []*station
	cut, insides := map[*station]bool{}, map[*station]*inside{}
	for _, c := range s.chains {
		network.Classes = append(network.Classes, queueing.Class{Population: c.population, Rate: c.rate, Delay: c.think + s.unqueued(c, nil)})
	}
	for _, st := range s.stations {
		member := queueing.Station{Demands: make([]float64, len(s.chains))}
		switch {
		case st.theory == pool:
			insides[st] = s.solveInside(st, method)
			member.Rates = insides[st].throughputs
			c := slices.Index(s.chains, insides[st].chain)
			member.Demands[c] = s.chains[c].perCycle(spot{station: st}).visits
			network.Classes[c].Delay = max(0, network.Classes[c].Delay-s.unqueued(s.chains[c], insides[st].span))
		case st.theory == productForm && st.sites[0].pool() == nil:
			member.Rates, cut[st] = s.rates(st, st.crowd())
			member.Demands = readable.Each(s.chains, func(c *chain) float64 { return c.perCycle(spot{station: st}).work })
		default:
			continue
		}
		network.Stations, members = append(network.Stations, member), append(members, st)
	}
	for i, c := range s.chains {
		busy := slices.ContainsFunc(network.Stations, func(st queueing.Station) bool { return st.Demands[i] > 0 })
		if c.population > 0 && network.Classes[i].Delay == 0 && !busy {
			refuse(c.node, "a cycle of %s takes no time", c.node.Name)
		}
	}

	solution := s.solveWith(network, members, method)
	if len(members) > 0 || len(s.where(ample)) == len(s.stations) {
		s.used(solution.Method.String())
	}
	for i, c := range s.chains {
		c.rate = solution.Throughput[i]
	}
	for k, st := range members {
		if st.theory == pool {
			s.spreadInside(st, insides[st], solution.Length[k], solution.Chances[k])
			continue
		}
		chances := solution.Chances[k]
		if cut[st] && meanUpTo(chances, len(chances))-meanUpTo(chances, len(chances)-1) > neglected {
			refuseAt(st.written("speed"), "the line at %s often passes %d jobs, and its speed still changes there", st.name(), openDepth)
		}
		st.busy = meanUpTo(chances, st.servers)
		for i, c := range s.chains {
			if work := c.rate * network.Stations[k].Demands[i]; work > 0 {
				for _, f := range c.flows {
					st.sojourns[f] = queueing.Sojourn{Stretch: solution.Length[k][i] / work}
				}
			}
		}
	}
}

// unqueued returns the time in a chain's cycle, or in a span of it, that involves no waiting.
func (s *system) unqueued(c *chain, in *span) float64 {
	time := c.perCycle(spot{span: in}).work
	for _, st := range s.stations {
		if st.theory == ample {
			time += c.perCycle(spot{in, st}).work
		}
	}
	return time
}

// solveWith solves a network of these stations, and words what keeps it from that.
func (s *system) solveWith(network queueing.Network, members []*station, method queueing.Method) *queueing.Solution {
	solution, err := queueing.Solve(network, method, s.effort)
	largest := slices.MaxFunc(s.chains, func(a, b *chain) int { return a.population - b.population }).node
	if overload, ok := errors.AsType[*queueing.OverloadError](err); ok {
		refuseOverload(members[overload.Station], overload.Load)
	} else if errors.Is(err, queueing.ErrSlowsDown) {
		refuse(largest, "%v, and the exact methods need smaller populations or fewer closed sources", err)
	} else if err != nil && method != queueing.Best {
		refuse(largest, "%v; leave out --method", err)
	} else if err != nil {
		refuse(largest, "the network is too large even for the approximations"+tryBounds)
	}
	s.approximate = s.approximate || !solution.Method.Exact()
	return solution
}

func refuseOverload(st *station, load float64) {
	refuse(st.node, "%s gets %s%% of the work that it can do, so its line grows without bound; --method bounds gives the rates that fit",
		st.name(), expr.Format(100*load))
}

func (s *system) solvePriorities(st *station) {
	byPriority, servers := map[float64]usage{}, float64(st.servers)
	for _, f := range st.visitors() {
		byPriority[f.priority] = byPriority[f.priority].plus(f.all.uses[spot{station: st}], f.rate())
	}
	total := s.load(st)
	if total.work >= servers*(1-1e-12) {
		refuseOverload(st, total.work/servers)
	}
	priorities := slices.Sorted(maps.Keys(byPriority))
	slices.Reverse(priorities)
	streams := readable.Each(priorities, func(priority float64) queueing.Stream {
		return queueing.Stream{Load: byPriority[priority].work / servers, Residual: byPriority[priority].square / 2}
	})
	name := "M/G/1"
	if st.servers > 1 {
		// While all are busy the servers act as one, and the wait for the first to finish follows from M/M/c.
		rates, _ := s.rates(st, servers)
		wait := (queueing.Alone(total.work, rates, -1).Length - total.work) / total.visits
		for i := range streams {
			streams[i].Residual = wait * (1 - total.work/servers) / float64(len(streams))
		}
		name = "M/M/c"
	}
	if len(streams) > 1 {
		name += " with priorities"
	}
	s.used(name)
	times := queueing.Priorities(streams, st.preempts())
	for _, f := range st.visitors() {
		st.sojourns[f] = times[slices.Index(priorities, f.priority)]
	}
}
