// This file gathers what the model's structure says against a run's results, which their scatter can't show.

package experiment

import (
	"fmt"
	"slices"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

const (
	doubtClocked stats.Doubt = "the load changes with time, so there is no steady state; use --replications"
	doubtSlow    stats.Doubt = "a rare event has hardly come yet"
	doubtRegimes stats.Doubt = "an empty and a congested start disagree"
)

// distrust is what is wrong with all of an experiment's results.
type distrust struct {
	doubt    stats.Doubt // why none gets an interval
	reason   string      // why no requirement is decided
	warnings []string
}

func (r *record) distrustOf(slow []slowEvent) (d distrust) {
	d.warnings = append(r.theoryWarnings(), slowWarnings(slow)...)
	if len(slow) > 0 {
		d.reason = fmt.Sprintf("a rare event, at %s, has not been averaged; it takes a longer run", slow[0].place())
	}
	if slices.ContainsFunc(slow, slowEvent.unseen) {
		d.doubt = doubtSlow
	}
	if r.twoRegimes {
		d.doubt, d.reason = doubtRegimes, string(doubtRegimes)+"; give the system a way back from congestion"
	}
	return d
}

// ownSlowEvents returns those of this run alone. Without chance, a run of a given length is all that was asked for.
func (r *record) ownSlowEvents() []slowEvent {
	if r.edited || r.overloaded || r.doubt() != "" || r.end != kernel.Never && !model.WitnessOf(r.run).Drew() {
		return nil
	}
	var all tallies
	all.add(r)
	return r.slowEvents(&all, r.aims())
}

func (p *plan) isClocked() bool { return model.DynamicsOf(p.net).Clocked.Source != nil }
