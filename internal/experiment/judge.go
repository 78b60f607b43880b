// This file gathers the evidence on which a run's requirements are judged.

package experiment

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/internal/verdict"
	"pacss/kernel"
)

// conclude adds the derived metrics and the verdicts.
func (s *sheet) conclude(r *record) {
	if len(r.net.Requirements())+len(model.QuestionsOf(r.net).Derived) == 0 {
		return
	}
	s.fixed["run.warmup"] = true
	s.fixed["run.end"] = s.fixed["run.end"] || r.Duration != nil
	evidence := verdict.Evidence{Errors: s.errors, Estimator: s.estimator, Fixed: s.fixed}
	evidence.Certain = !model.WitnessOf(r.run).Drew() && (!r.automatic || r.precise)
	switch {
	case r.cutShort():
		evidence.Doubt = "the run was cut short; let it go on to its end"
	case s.reason != "":
		evidence.Doubt = s.reason
	case evidence.Certain:
	case r.overloaded:
		evidence.Hope = "the model is overloaded, so a longer run would give other results"
	case model.DeadlockOf(r.run) != nil:
		evidence.Hope = "some transactions are deadlocked, and the results leave them out"
	}
	verdict.Conclude(r.net, s.Run, evidence)
}

// cutShort reports whether the run has yet to reach its duration, or the end of its work.
func (r *record) cutShort() bool {
	if r.end != kernel.Never {
		return r.run.Now() < r.end // a schedule may have more in store, though no event is pending
	}
	return !r.automatic && len(r.run.Agenda(1)) > 0
}

// requiredStatistics returns the metrics that requirements and derived metrics read, with and without their last part.
func requiredStatistics(net model.Network) map[string]bool {
	names := map[string]bool{}
	for _, metric := range verdict.Reads(net) {
		names[metric] = true
		names[metric[:max(0, strings.LastIndexByte(metric, '.'))]] = true
	}
	return names
}

// requiredOwners returns the names of those whose metrics are read. All their statistics count, since one may bound
// another, and so do those of their classes, which may have yet to appear.
func (p *plan) requiredOwners(all []*stats.Statistic) map[string]bool {
	owners := map[string]bool{}
	for name := range p.requirements {
		for i, c := range name {
			owners[name[:i]] = owners[name[:i]] || c == '['
		}
	}
	for _, s := range all {
		owners[s.Owner.Name] = owners[s.Owner.Name] || p.requirements[s.Name]
	}
	return owners
}

func (p *plan) ofRequiredOwners(all []*stats.Statistic) []*stats.Statistic {
	owners := p.requiredOwners(all)
	return slices.DeleteFunc(slices.Clone(all), func(s *stats.Statistic) bool { return !owners[s.Owner.Name] })
}
