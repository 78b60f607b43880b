// This file heeds what queueing theory knows for certain: that a model is overloaded, or that a mean is infinite.
// A run of such a model may look steady for a long time.

package experiment

import (
	"slices"

	"pacss/internal/analytic"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/lang"
)

const (
	doubtOverloaded stats.Doubt = "the model is overloaded, so it has no steady value"
	doubtInfinite   stats.Doubt = "in theory it is infinite; the percentiles are not"
)

// overload returns the first reason for which the model is known to be overloaded, or nil.
func (p *plan) overload() *analytic.Unsteady {
	i := slices.IndexFunc(p.unsteady, func(u analytic.Unsteady) bool { return u.Overloaded })
	if i < 0 {
		return nil
	}
	return &p.unsteady[i]
}

// refuseOverload ends a run that would look for a steady state in vain. It lets it begin, for the sake of a trace.
func (t *trial) refuseOverload() error {
	u := t.overload()
	if u == nil {
		return nil
	}
	if err := t.advance(horizon, MinWarmupEvents); err != nil {
		return err
	}
	return overloadError{lang.Diagnostic{Span: u.Span, Message: u.Message + ", or give a duration to study the overload"}}
}

// theoryDoubt says why a statistic's mean has no steady value, if it is known to have none.
func (p *plan) theoryDoubt(id stats.Identity) (doubt stats.Doubt) {
	grows := id.Kind == stats.KindSeries && id.Unit == stats.Seconds || isPopulation(id)
	for _, u := range p.unsteady {
		switch {
		case !grows || !slices.Contains(u.Owners, id.Owner.Name):
		case id.Owner.Class != "": // one of high priority may be well served
		case u.Overloaded:
			return doubtOverloaded
		default:
			doubt = doubtInfinite
		}
	}
	return doubt
}

func (p *plan) theoryWarnings() (warnings []string) {
	for _, u := range p.unsteady[:min(len(p.unsteady), mostSlowWarnings)] {
		warning := model.PlaceOf(u.Span) + ": " + u.Message
		if u.Overloaded {
			warning += ", or read the results as those of this duration alone"
		}
		warnings = append(warnings, warning)
	}
	return warnings
}
