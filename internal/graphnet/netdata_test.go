// This file holds Petri nets written as data.

package graphnet

import (
	"maps"
	"slices"

	"pacss/kernel"
)

// A marking gives places their tokens, or arcs their weights.
type marking = map[string]int64

type transition struct {
	name             string
	from, to, unless marking // its input, output and inhibitor arcs
	time             func() kernel.Time
	servers          int64 // 0 stands for 1
	priority         float64
	weight           func() float64 // nil stands for 1
}

// A namedNet is a Net with its parts by name.
type namedNet struct {
	*Net
	places      map[string]*Place
	transitions map[string]*Transition
}

// net returns a net with the places of a marking.
func (r *run) net(initial marking, transitions ...transition) *namedNet {
	n := &namedNet{Net: r.NewNet("net", newStream()), places: map[string]*Place{}, transitions: map[string]*Transition{}}
	for name, tokens := range initial {
		n.places[name] = r.NewPlace(name)
		n.places[name].Mark(tokens)
	}
	n.define(transitions...)
	return n
}

// define configures n anew, keeping the transitions whose names it knows.
func (n *namedNet) define(transitions ...transition) {
	var parts []*Transition
	var specs []TransitionSpec
	for _, t := range transitions {
		if n.transitions[t.name] == nil {
			n.transitions[t.name] = NewTransition(t.name)
		}
		if t.weight == nil {
			t.weight = constant(1)
		}
		parts = append(parts, n.transitions[t.name])
		specs = append(specs, TransitionSpec{
			Inputs: n.links(t.from), Outputs: n.links(t.to), Inhibitors: n.links(t.unless),
			Time: t.time, Servers: max(1, t.servers), Priority: t.priority, Weight: t.weight,
		})
	}
	n.Configure(slices.Collect(maps.Values(n.places)), parts, specs)
}

func (n *namedNet) links(weights marking) (links []Link) {
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		links = append(links, Link{Place: n.places[name], Weight: weights[name]})
	}
	return links
}

func (n *namedNet) marking() marking {
	m := marking{}
	for name, p := range n.places {
		m[name] = p.Count()
	}
	return m
}
