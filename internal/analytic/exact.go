// This file decides which of the solved metrics are exact.
//
// A limit turns away those who come soon after many others. If they have also kept each other waiting on the way
// there, then the refused have taken longer than the rest, and the mean over those who complete is not the mean over
// all, which is the one that the formulas give. Every other metric counts all alike, and stays exact. So does that
// one, if a transaction's time so far is independent of who got to the limit before it. By reversibility that is so
// where, with time run backwards, nobody who comes later can delay it (Burke, 1968; Walrand and Varaiya, 1980).

package analytic

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

// markExact sets Exact in those metrics that are, if not all are.
func (s *system) markExact(out *results) {
	biased := s.reportBias(out)
	if !s.approximate && len(biased) == 0 {
		return
	}
	out.Solved = result.Approximate
	given := s.givenMetrics()
	for name, metric := range out.Metrics {
		if given[name] || !s.approximate && !biased[name] {
			metric.Exact = &metric.Value
			out.Metrics[name] = metric
		}
	}
}

// givenMetrics names those that follow from the model's rates and chances, whatever the waits are.
func (s *system) givenMetrics() map[string]bool {
	lossless := len(s.where(limited)) == 0
	open := lossless && !slices.ContainsFunc(s.chains, func(c *chain) bool { return c.population > 0 })
	given := map[string]bool{}
	for _, c := range s.chains {
		given[c.node.Name+".loss"], given[c.node.Name+".throughput"] = lossless, open
	}
	for _, st := range s.stations {
		given[st.name()+".loss"], given[st.name()+".throughput"] = st.theory != limited, open
		given[st.name()+".utilization"] = open && st.varying == nil && !st.held()
		given[st.name()+".servers.mean"], given[st.name()+".capacity.mean"] = true, true
	}
	return given
}

// reportBias warns of each mean that leaves out the refused though they may differ from the rest, and names them all.
func (s *system) reportBias(out *results) map[string]bool {
	biased := map[string]bool{}
	for _, f := range s.flows() {
		gate := s.gateOf(f, nil)
		if gate == nil || f.dropped == 0 || s.keepsOrder(f) {
			continue
		}
		names := []string{f.chain.node.Name + ".response.mean"}
		owners := f.owners(ownerOf(f.chain.node))
		for _, owner := range slices.Concat(withGroups(owners[0]), withGroups(owners[1])) {
			biased[owner.Prefix()+".response.mean"] = true
		}
		for _, in := range s.spanOrder {
			if in.owner.Kind == "measure" && s.gateOf(f, in) != nil {
				names = append(names, in.owner.Name+".mean")
				for _, owner := range withGroups(in.owner) {
					biased[owner.Name+".mean"] = true
				}
			}
		}
		at := gate.written("limit")
		out.Warnings = append(out.Warnings, fmt.Sprintf("%s: the formulas only approximate %s, since those whom %s refuses "+
			"may have waited longer than the rest on their way there; %s", model.PlaceOf(at), readable.List(names), gate.name(), simulate))
	}
	return biased
}

// gateOf returns a station that refuses some of a flow, if they may have waited at another before, within a span.
func (s *system) gateOf(f *flow, in *span) (gate *station) {
	waits := false
	for _, st := range s.stations {
		use := f.all.uses[spot{in, st}]
		waits = waits || st.followed && use.visits > 0
		if st.refusals > neglected && use.refused > 0 {
			gate = st
		}
	}
	if !waits {
		return nil
	}
	return gate
}

// keepsOrder reports whether a flow goes straight to its limit, through stations that serve in turn. Its transactions
// may pass each other only until they leave the first of those. Another flow may share it, if the limit comes next.
func (s *system) keepsOrder(f *flow) bool {
	passed, shared := false, false
	for _, n := range f.chain.node.Body {
		st := s.onlyStationOf(f, n)
		switch {
		case n.Statement.Label != nil:
			return false
		case st != nil && st.theory == limited:
			return true
		case n.Word == "delay":
			if shared || passed && principal(n).Law.Variance > 0 {
				return false
			}
		case st != nil:
			if st.discipline != "fcfs" || st.varying != nil || shared || passed && (st.servers > 1 || len(st.sites) > 1) {
				return false
			}
			passed, shared = true, len(st.sites) > 1
		case !slices.Contains(strings.Fields("set add tally probe trace untrace"), n.Word):
			return false
		}
	}
	return false
}

// onlyStationOf returns the station that a block visits, if it is always the same.
func (s *system) onlyStationOf(f *flow, n *model.Node) (only *station) {
	s.spend(float64(len(s.stations)))
	for _, st := range s.stations {
		if st.siteWhere(func(at site) bool { return at.flow == f && at.node == n && at.units == 0 }) == nil {
			continue
		}
		if only != nil || n.Word == "execute" {
			return nil
		}
		only = st
	}
	return only
}
