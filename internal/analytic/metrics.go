// This file derives the metrics from the rates of the flows and the times of their visits.

package analytic

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// time returns how long a flow's use of a spot takes.
func (f *flow) time(at spot, use usage) float64 {
	if at.station == nil || at.station.theory == ample {
		return use.work
	}
	visit := at.station.sojourns[f]
	return use.visits*visit.Wait + use.work*visit.Stretch
}

// timesIn returns the time along a way in each span, and under nil in all.
func (f *flow) timesIn(w *way) map[*span]float64 {
	times := map[*span]float64{}
	for _, at := range slices.SortedFunc(maps.Keys(w.uses), func(a, b spot) int { return cmp.Compare(a.rank(), b.rank()) }) {
		times[at.span] += f.time(at, w.uses[at])
	}
	return times
}

func (at spot) rank() int {
	if at.station == nil {
		return -1
	}
	return at.station.index
}

func (s *system) report(out *results) {
	out.Method = readable.List(s.methods)
	times := map[*flow]map[*span]float64{}
	for _, f := range s.flows() {
		times[f] = f.timesIn(f.all)
	}
	for _, n := range s.order {
		if i := slices.IndexFunc(s.chains, func(c *chain) bool { return c.node == n }); i >= 0 && n.Word == "source" {
			reportSource(out, s.chains[i].flows[0], times)
		} else if i >= 0 {
			s.reportGeneration(out, s.chains[i], times)
		}
		for _, st := range s.byName[n.Name] {
			s.reportStation(out, st, times)
		}
	}
	for _, in := range s.spanOrder {
		for _, f := range s.flows() {
			if passes := f.all.uses[spot{span: in}].visits; in.owner.Kind != "" && passes > 0 && !s.tallied[in.owner.Name] && !s.tallied[""] {
				out.mean(in.owner, strings.TrimPrefix(in.field+".mean", "."), in.unit, f.rate()*times[f][in], f.rate()*passes)
				if in.owner.Kind == "svc" {
					out.mean(in.owner, "loss", "", 0, f.rate()*passes)
				}
			}
		}
	}
	for _, f := range s.flows() {
		s.reportBreakdown(out, f)
	}
	s.reportHolders(out, times)
	out.tidy()
	s.markExact(out)
}

func reportSource(out *results, f *flow, times map[*flow]map[*span]float64) {
	whole := ownerOf(f.chain.node)
	out.sum(whole, "active.mean", "", f.rate()*times[f][nil])
	if f.chain.endless {
		return
	}
	for _, owner := range f.owners(whole) {
		if owner.Class == ownClass(f.chain.node) {
			continue // a run gives a source no class of its own name
		}
		out.mean(owner, "loss", "", f.rate()*f.dropped, f.rate()*(f.dropped+f.done.chance))
		out.sum(owner, "throughput", result.PerSecond, f.rate()*f.done.chance)
		out.mean(owner, "response.mean", result.Seconds, f.rate()*f.timesIn(f.done)[nil], f.rate()*f.done.chance)
	}
}

func (s *system) reportGeneration(out *results, c *chain, times map[*flow]map[*span]float64) {
	conversation := c.think - c.pause
	for _, f := range c.flows {
		command, replies := times[f][nil], f.all.uses[spot{span: s.replies()}]
		conversation += f.passes * command
		for _, owner := range f.owners(ownerOf(c.node)) {
			out.sum(owner, "throughput", result.PerSecond, f.rate())
			out.mean(owner, "loss", "", 0, f.rate())
			out.mean(owner, "response.mean", result.Seconds, f.rate()*(command-replies.work), f.rate()*(1+replies.visits))
			out.mean(owner, "command.mean", result.Seconds, f.rate()*command, f.rate())
		}
	}
	out.mean(ownerOf(c.node), "conversation.mean", result.Seconds, c.rate*conversation, c.rate)
}

// owners returns the whole and the flow's class of it.
func (f *flow) owners(whole result.Owner) []result.Owner {
	class := whole
	class.Class = f.class
	return []result.Owner{whole, class}
}

func (st *station) held() bool { return len(st.sites) > 0 && st.sites[0].units > 0 }

// waitOf returns the part of the time of a flow's use that is spent waiting. If the speed varies, the share of
// waiting is known only over all flows.
func (s *system) waitOf(st *station, f *flow, use usage) float64 {
	time := f.time(spot{station: st}, use)
	switch {
	case st.discipline == "ps":
		return 0
	case st.varying == nil || st.held():
		return max(0, time-use.work)
	}
	length := 0.0
	for _, f := range st.visitors() {
		length += f.rate() * f.time(spot{station: st}, f.all.uses[spot{station: st}])
	}
	if length == 0 {
		return 0
	}
	return time * max(0, 1-st.busy/length)
}

func (s *system) reportStation(out *results, st *station, times map[*flow]map[*span]float64) {
	whole, kind, visitors := ownerOf(st.node), st.node.Word, st.visitors()
	busy := s.load(st).work
	if st.varying != nil && !st.held() {
		busy = st.busy
	}
	for _, f := range visitors {
		use := f.all.uses[spot{station: st}]
		visits, time, wait := f.rate()*use.visits, f.rate()*f.time(spot{station: st}, use), f.rate()*s.waitOf(st, f, use)
		for _, in := range st.holdings {
			time += f.rate() * times[f][in]
			busy += f.rate() * times[f][in] * in.units
		}
		refused := f.rate() * use.refused
		for i, owner := range f.owners(whole) {
			out.mean(owner, "loss", "", refused, refused+visits)
			if i == 0 || st.varying == nil || len(visitors) == 1 {
				out.mean(owner, "wait.mean", result.Seconds, wait, visits)
			}
			if kind == "facility" || kind == "peripheral" {
				out.mean(owner, "response.mean", result.Seconds, time, visits)
				out.sum(owner, "throughput", result.PerSecond, visits)
			}
		}
		switch kind {
		case "facility":
			out.sum(whole, "length.mean", "", time)
			fallthrough
		case "storage":
			out.sum(whole, "queue.mean", "", wait)
		case "queue":
			out.sum(whole, "length.mean", "", wait)
		}
	}
	switch kind {
	case "facility":
		out.sum(whole, "servers.mean", "", st.capacity())
	case "queue":
		whole = ownerOf(st.activator)
	case "storage":
		out.sum(whole, "used.mean", "", busy)
		out.sum(whole, "capacity.mean", "", st.capacity())
	case "peripheral":
		if units := s.byName[st.name()]; st == units[0] {
			transfers := 0.0
			for _, f := range s.flows() {
				transfers += f.rate() * times[f][s.transfers(st.node)]
			}
			out.mean(whole, "channel.utilization", "", transfers, constant(st.node, "channels", float64(len(units))))
		}
	}
	out.mean(whole, "utilization", "", busy, st.capacity())
}

func (s *system) reportBreakdown(out *results, f *flow) {
	if f.chain.endless || f.done.chance == 0 {
		return
	}
	origin, replies := ownerOf(f.chain.node), f.done.uses[spot{span: s.replies()}]
	if origin.Kind == "generation" {
		origin.Class = f.class
	}
	responses := f.done.chance + replies.visits
	breakdown := result.Breakdown{Origin: origin.Prefix(), Total: out.Metrics[origin.Prefix()+".response.mean"].Value}
	for _, st := range s.stations {
		use := f.done.uses[spot{station: st}]
		if use.visits == 0 {
			continue
		}
		if n := len(breakdown.Parts); n == 0 || breakdown.Parts[n-1].Resource != st.name() {
			breakdown.Parts = append(breakdown.Parts, result.Part{Resource: st.name()})
		}
		part, wait := &breakdown.Parts[len(breakdown.Parts)-1], s.waitOf(st, f, use)
		part.Wait += wait / responses
		part.Service += (f.time(spot{station: st}, use) - wait) / responses
		part.Shared += s.sharedOf(st, f, use) / responses
	}
	out.Breakdowns = append(out.Breakdowns, breakdown)
}
