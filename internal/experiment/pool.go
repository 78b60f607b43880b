// This file pools the statistics of replications. Each replication is one slice of a statistic's course, until
// there are maxSlices; then neighbours merge, which leaves them independent.

package experiment

import (
	"math"
	"slices"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
)

// maxPooledWarnings bounds the warnings taken from later replications, which mostly repeat the first one's.
const maxPooledWarnings = 3

type pool struct {
	first      *trial
	runs       int
	groupSize  int // replications in a full slice
	events     int64
	simulated  float64 // seconds
	measured   []stats.Totals
	ofRun      [len(runMetrics)][]stats.Totals
	statistics []*pooled
	byIdentity map[stats.Identity]*pooled
	chooser    *chooser
	windows    windowPool
	tallies    tallies
	spent      spending
}

// pooled is one statistic over all replications.
type pooled struct {
	stats.Identity
	reading *stats.Reading
	runs    int
	density float64 // its weight for each second measured
	tracked bool
	course
	ends []stats.Totals // by replication, what it ended at: a count, an area, or a level's final value
}

func newPool(first *trial) *pool {
	p := &pool{first: first, groupSize: 1, byIdentity: map[stats.Identity]*pooled{}}
	p.chooser = first.chooser(everything, MaxIntervals, MaxQuantileSets)
	p.add(first)
	return p
}

func (p *pool) add(t *trial) {
	registry := t.run.Stats()
	seconds := t.seconds(t.run.Now() - registry.Start())
	p.discover(registry.Statistics(), seconds)
	joins := p.runs%p.groupSize != 0
	for _, statistic := range registry.Statistics() {
		p.byIdentity[statistic.Identity].add(statistic.Read(), joins)
	}
	if t.Replicated != nil {
		t.Replicated(t.FirstReplication+p.runs, t.values())
	}
	p.events += t.run.Events()
	p.tallies.add(&t.record)
	if p.runs == 1 && t.window != nil {
		_, name := t.transientEnd(t.window)
		p.first.oddStart = name == ""
	}
	if t.timeline != nil {
		p.windows.add(&t.record)
	}
	for _, s := range p.statistics {
		if s.runs == p.runs {
			s.add(stats.Unobserved(s.Kind, s.density*seconds, 1), joins)
		}
	}
	for i, value := range t.runValues() {
		p.ofRun[i] = extend(p.ofRun[i], stats.Totals{Amount: value, Weight: 1}, joins, stats.Totals.Plus)
	}
	p.measured = extend(p.measured, stats.Totals{Amount: seconds, Weight: 1}, joins, stats.Totals.Plus)
	p.spent.add(t.run)
	p.simulated += t.seconds(t.run.Now())
	for _, warning := range t.warnings {
		if len(p.first.warnings) < maxPooledWarnings && !slices.Contains(p.first.warnings, warning) {
			p.first.warnings = append(p.first.warnings, warning)
		}
	}
	if p.runs++; p.runs == p.groupSize*maxSlices {
		p.widen()
	}
}

// discover adds the statistics that no earlier replication had, such as those of a rare class.
func (p *pool) discover(statistics []*stats.Statistic, seconds float64) {
	var found []*stats.Statistic
	for _, statistic := range statistics {
		if p.byIdentity[statistic.Identity] != nil {
			continue
		}
		s := &pooled{Identity: statistic.Identity, runs: p.runs}
		if isTimed(s.Identity) && seconds > 0 {
			s.density = statistic.Totals().Weight / seconds
		}
		if p.runs > 0 {
			s.reading = stats.Unobserved(s.Kind, s.density*stats.Sum(p.measured).Amount, p.runs)
		}
		p.byIdentity[s.Identity], p.statistics, found = s, append(p.statistics, s), append(found, statistic)
	}
	for _, choice := range p.chooser.choose(found) {
		s := p.byIdentity[choice.Identity]
		if s.tracked = true; choice.quantiles {
			s.tails = make([]stats.Tail, len(p.measured))
		}
		for _, group := range p.measured {
			s.totals = append(s.totals, stats.Totals{Weight: s.density * group.Amount})
			s.ends = append(s.ends, stats.Totals{Weight: group.Weight})
		}
	}
}

func (s *pooled) add(reading *stats.Reading, joins bool) {
	if s.runs++; s.tracked {
		end := stats.Totals{Amount: reading.Value(endAspects[s.Kind]), Weight: 1}
		s.totals = extend(s.totals, reading.Totals, joins, stats.Totals.Plus)
		s.ends = extend(s.ends, end, joins, stats.Totals.Plus)
		if s.tails != nil {
			s.tails = extend(s.tails, reading.Tail(), joins, stats.Tail.Plus)
		}
	}
	if s.reading == nil {
		s.reading = reading
	} else {
		s.reading.Pool(reading)
	}
}

// extend appends an item, or adds it to the last.
func extend[T any](items []T, item T, joins bool, plus func(a, b T) T) []T {
	if !joins {
		return append(items, item)
	}
	items[len(items)-1] = plus(items[len(items)-1], item)
	return items
}

func (p *pool) widen() {
	p.groupSize *= 2
	p.measured = mergeNeighbours(p.measured, isOdd, stats.Totals.Plus)
	for i := range p.ofRun {
		p.ofRun[i] = mergeNeighbours(p.ofRun[i], isOdd, stats.Totals.Plus)
	}
	for _, s := range p.statistics {
		s.merge(isOdd)
		s.ends = mergeNeighbours(s.ends, isOdd, stats.Totals.Plus)
	}
}

func (p *pool) aims() []aim {
	tracked := slices.DeleteFunc(slices.Clone(p.statistics), func(s *pooled) bool { return !s.tracked })
	describe := func(s *pooled) (stats.Identity, stats.Totals) { return s.Identity, s.reading.Totals }
	observed := func(id stats.Identity) bool { return p.byIdentity[id].reading.N > 0 }
	least := int64(min(p.runs, DefaultReplications))
	chosen := targets(&p.first.record, tracked, describe, observed)
	return readable.Each(chosen, func(s *pooled) aim { return aim{s.Identity, s.reading, s.totals, least} })
}

// slowEvents returns those of all replications together. What is regular comes alike in each, and needs no averaging.
func (p *pool) slowEvents() []slowEvent {
	if !model.WitnessOf(p.first.run).Drew() || p.first.overloaded {
		return nil
	}
	return slices.DeleteFunc(p.first.slowEvents(&p.tallies, p.aims()), func(e slowEvent) bool { return e.Regular && e.Count > 0 })
}

// resultUnder is like that of a record.
func (p *pool) resultUnder(plan *plan) *result.Run {
	if p.first.twoRegimes || len(p.slowEvents()) > 0 {
		return nil
	}
	return p.result(plan)
}

func (p *pool) result(plan *plan) *result.Run {
	s := plan.newSheet(Replications, len(p.statistics))
	s.distrust = p.first.distrustOf(p.slowEvents())
	s.Replications = p.runs
	for i, totals := range p.ofRun {
		metric := result.Metric{Value: stats.Sum(totals).Mean(), Unit: runMetrics[i].unit}
		s.bound(runMetrics[i].name, &metric, totals, 0, math.Inf(1))
		if metric.Note == string(stats.Constant) {
			metric.Value, metric.Note, s.fixed[runMetrics[i].name] = p.first.runValues()[i], "", true
		}
		s.Metrics[runMetrics[i].name] = metric
	}
	for _, statistic := range p.statistics {
		m := measurement{Identity: statistic.Identity, reading: statistic.reading, course: statistic.course, ends: statistic.ends,
			doubt: s.doubt}
		if !statistic.tracked {
			m.doubt = doubtCrowded
		}
		if doubt := plan.theoryDoubt(m.Identity); doubt != doubtOverloaded { // replications do tell of this duration
			m.theory = doubt
		}
		s.add(m)
	}
	return s.finish(&p.first.record, &p.windows, p.spent)
}
