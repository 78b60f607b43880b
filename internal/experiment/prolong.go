// This file keeps a run going after it has reached its precision: for slow events, and for open requirements.

package experiment

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/verdict"
)

const (
	// DecidingFactor bounds a run that goes on for its requirements: it ends at so many times the events that its
	// precision took, or at Patience if that is more.
	DecidingFactor = 10
	// A run looks at its requirements many times, and would often be misled if it stopped at the first interval that
	// cleared a bound. It stops early only on intervals whose risk is so many times less.
	lookRisk = 10
)

// deciding follows the requirements of an experiment that has reached its precision.
type deciding struct{ limit int64 }

// goesOn reports whether more events are worth having. sofar returns the results at a plan's confidence.
func (d *deciding) goesOn(p *plan, events int64, sofar func(*plan) *result.Run) bool {
	if d.limit == 0 {
		d.limit = max(Patience, DecidingFactor*events)
	}
	if p.NoDeciding || !p.automatic || len(p.net.Requirements()) == 0 || events >= d.limit {
		return false
	}
	strict := *p
	strict.Confidence, strict.Brief, strict.onlyRequired = 1-(1-p.Confidence)/lookRisk, true, true
	run := sofar(&strict)
	return run != nil && verdict.MayBeDecided(p.net, run)
}

// resultUnder returns the results so far under another plan, or nil if no length of this run would decide anything.
func (r *record) resultUnder(p *plan) *result.Run {
	if p.isClocked() || !model.WitnessOf(r.run).Drew() || len(r.ownSlowEvents()) > 0 {
		return nil
	}
	present := r.preview()
	present.plan = p
	return present.result()
}

// awaitsSlowEvents reports whether the run, or its replications together, could yet see enough of one.
func (t *trial) awaitsSlowEvents() bool {
	events, runs := t.run.Events()-t.warmEvent, int64(max(1, t.Replications))
	return events*runs < SlowEvents && slices.ContainsFunc(t.ownSlowEvents(), func(e slowEvent) bool {
		return e.Count*runs < e.enough && e.worthWaiting(events)
	})
}
