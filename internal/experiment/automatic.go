// This file finds the warm-up and the length of a run.
//
// The warm-up lasts until the responses and the lines have settled. All that was measured until then is dropped,
// which needs no memory for the past of every metric, and keeps the search from biasing what is measured.

package experiment

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/kernel"
)

// The bounds on a run that finds its own length, in events.
const (
	MinWarmupEvents   = 20_000
	MinMeasuredEvents = 100_000
	// Patience is how long a run waits for what may never come: a rare source, the end of a burst, a regeneration,
	// or precision in a model without sources.
	Patience = 20_000_000
)

const (
	minTargetObservations = 200
	noticeablePopulation  = 0.1 // the mean length below which a line's course is mostly noise
	minCycleGroups        = 30
	heavyTailFactor       = 2 // by how much more precise a run must be that shows signs of a heavy tail
)

// settle advances until the run is past its transient, and reports false if it reaches the limit or drains first.
func (t *trial) settle(limit kernel.Time) (bool, error) {
	t.warmingUp = true
	due := max(MinWarmupEvents, 4*int64(len(t.run.Stats().Statistics())))
	for {
		if err := t.advance(limit, due); err != nil {
			return false, err
		}
		if t.drained || t.run.Now() >= limit {
			return false, nil
		}
		events := t.run.Events()
		begun := t.seconds(t.run.Now()) >= 2*t.survey.lastStart && t.audit.burstOver()
		if (begun || events >= Patience) && !slices.ContainsFunc(t.watched(t.history), unsettled) {
			return true, nil
		}
		due = events + events/4
	}
}

// watch is the course of a statistic that shows how far a run is from its steady state.
type watch struct {
	name   string
	totals []stats.Totals
}

func unsettled(w watch) bool { return !stats.Settled(w.totals) }

// watched returns the responses and the populations that have been observed often enough to be judged.
func (r *record) watched(s *slicer) []watch {
	s.discover()
	var watches []watch
	for _, track := range s.tracks {
		if !isResponse(track.Identity) && !isPopulation(track.Identity) || r.isSink(track.Identity) ||
			len(watches) == maxTargets/2 {
			continue
		}
		totals := s.view(track, false).totals
		late := stats.Sum(totals[len(totals)/2:])
		if track.Kind == stats.KindSeries && late.Weight >= stats.MinObservations/2 ||
			track.Kind == stats.KindLevel && stats.Sum(totals).Mean() >= noticeablePopulation {
			watches = append(watches, watch{track.Name, totals})
		}
	}
	return watches
}

// transientEnd returns when the last visible transient ends, and in what. The name is empty if there is none.
func (r *record) transientEnd(s *slicer) (end kernel.Time, name string) {
	for _, w := range r.watched(s) {
		if cut := stats.Transient(w.totals); cut > 0 && s.ends[cut-1] > end {
			end, name = s.ends[cut-1], w.name
		}
	}
	return end, name
}

// measure goes on until the targets are within the precision at two checks in a row. Stopping at the first would
// favour the moments when the variance happens to look small.
func (t *trial) measure(precision float64) error {
	length := max(MinMeasuredEvents, t.warmEvent)
	t.openWindow(kernel.Never, length/minSlices)
	goal := &goal{precision: precision, estimator: t.estimator(t.singleMethod())}
	var requirements deciding
	slowed := false
	for passes := 0; passes < 2; length += length / 5 {
		if err := t.advance(horizon, t.warmEvent+length); err != nil || t.drained {
			return err
		}
		if t.Method == Regenerative && len(t.window.cells) < minCycleGroups {
			if length < Patience && t.run.Now() < horizon {
				continue
			}
			return fmt.Errorf("the regenerative method needs a system that often empties, and this one did so "+
				"fewer than %d times in %d events; choose another --method", minCycleGroups, length)
		}
		goal.assess(t.aims(), length >= Patience)
		t.meter.setPrecision(goal.reached)
		awaiting := t.awaitsSlowEvents()
		slowed = slowed || awaiting
		passes++
		switch {
		case !goal.met && slowed && !t.precisionGiven && length >= SlowEvents:
			t.warnf("rare events rule the results, and the precision was not reached in %s events; with a --precision "+
				"the run goes on until it is", readable.Number(SlowEvents))
			passes = 2
		case !goal.met || awaiting:
			passes = 0
		case passes == 2 && t.Method != Replications && requirements.goesOn(t.plan, length, t.resultUnder):
			passes = 1
		}
		if t.run.Now() >= horizon {
			if !goal.met {
				t.warnf("the run reached the end of the clock's range before its precision; a coarser resolution= " +
					"in the model statement lets it go on")
			}
			break
		}
	}
	t.warnings, t.precise = append(t.warnings, goal.warnings()...), true
	return nil
}

// aims returns the targets of one run. With a duration, they are the responses that it has seen.
func (r *record) aims() []aim {
	r.window.discover()
	describe := func(track *track) (stats.Identity, stats.Totals) { return track.Identity, track.Totals() }
	wanted := func(id stats.Identity) bool {
		if r.automatic && !r.survey.optional[id.Owner.Name] {
			return !r.survey.finite[id.Owner.Name]
		}
		count, _ := r.run.Stats().Value(id.Name + ".count")
		return count > 0
	}
	return readable.Each(targets(r, r.window.tracks, describe, wanted), func(t *track) aim {
		return aim{t.Identity, t.Read(), r.window.view(t, false).totals, minTargetObservations}
	})
}

// margin returns the widest relative margin of the targets. It is infinite if a response has no interval.
func (r *record) margin() float64 {
	g := goal{precision: math.MaxFloat64, estimator: r.estimator(r.singleMethod())}
	g.assess(r.aims(), true)
	return g.reached
}

// aim is a statistic whose mean should be within the precision.
type aim struct {
	stats.Identity
	reading *stats.Reading
	totals  []stats.Totals
	least   int64 // observations, if it is a series
}

// goal decides whether an experiment is precise enough.
type goal struct {
	precision float64
	estimator *stats.Estimator
	heavy     []string // the aims that have shown a heavy tail at any check, since it hides between its huge values

	met     bool
	reached float64  // the widest relative margin
	excused []string // the aims that were given up
}

// assess judges the aims. Once patience is over, it gives up rare sources and whatever is not a response.
func (g *goal) assess(aims []aim, patienceOver bool) {
	g.met, g.reached, g.excused = true, 0, nil
	for _, a := range aims {
		rare := a.Kind == stats.KindSeries && a.reading.N < a.least
		margin, limit := math.Inf(1), g.precision
		if !rare {
			margin = g.relativeMargin(a)
		}
		if stats.HeavyTailed(&a.reading.Summary, a.totals) && !slices.Contains(g.heavy, a.Name) {
			g.heavy = append(g.heavy, a.Name)
		}
		if stats.Lopsided(a.totals) || slices.Contains(g.heavy, a.Name) {
			limit /= heavyTailFactor
		}
		if margin > limit && patienceOver && (rare || !isResponse(a.Identity)) {
			g.excused = append(g.excused, a.Name)
			continue
		}
		g.met, g.reached = g.met && margin <= limit, max(g.reached, margin)
	}
}

func (g *goal) relativeMargin(a aim) float64 {
	margin, doubt := g.estimator.Mean(a.totals)
	switch {
	case doubt == stats.Constant:
		return 0
	case doubt != "" || g.estimator.Method != stats.Independent && stats.Transient(a.totals) > 0:
		return math.Inf(1)
	}
	scale := math.Abs(a.reading.Totals.Mean())
	if a.Kind == stats.KindSeries && a.reading.Min < 0 {
		scale = max(scale, a.reading.SD()) // a mean of 0 is never known to within a share of itself
	}
	return max(margin.Below, margin.Above) / scale
}

func (g *goal) warnings() []string {
	if len(g.excused) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the precision was not reached for %s: too rare, or never steady; give a duration "+
		"to measure for longer", listed(g.excused))}
}

// listed joins the first few names.
func listed(names []string) string {
	const shown = 3
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
