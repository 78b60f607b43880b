// This file tries a congested start. Where the load feeds back on itself, a system can have two regimes, and a run
// that starts empty may never meet the bad one. If a second run, which is flooded, finds its way back to the usual
// state of the first, the start made no difference.

package experiment

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
)

const (
	// The flood is a twentieth of the first run's arrivals, within these bounds.
	floodShare, leastFlood, mostFlood = 0.05, 2000, 10_000
	// It must be gone after so many arrivals for each of it that got in, which is enough up to a load of 0.995.
	arrivalsToRecover = 200
	leastToRecover    = 20_000
	runaway           = 20  // times the flood, at which there is no more hope
	usualRange        = 1.2 // times the first run's mean, up to which a crowd is usual
	lookInterval      = 1000
)

// tryCongestedStart warns, and marks the first run, if the second does not recover.
func (e *execution) tryCongestedStart(ctx context.Context, first *trial) error {
	cause := model.DynamicsOf(e.net).Feedback
	if cause.Source == nil || e.finite || first.drained || first.overloaded || first.run.Events() < MinIntervalEvents {
		return nil
	}
	flood, rate := e.floodFor(first)
	if len(flood) == 0 {
		return nil
	}
	second, err := e.start(ctx, 0, nil)
	if err != nil {
		return nil //nolint:nilerr // the first run has started in the same way
	}
	defer second.run.Close()
	stuck, err := second.staysCongested(first, flood, rate)
	if errors.Is(err, errStopped) {
		return err
	}
	if stuck { // any other error comes of a state that the model was not written for, and says nothing of its regimes
		first.twoRegimes = true
		first.warnf("%s: the load feeds back on itself, and an empty and a congested start disagree: %s. These results "+
			"are those of the empty start; the system may tip over and stay so, unless a limit or a cut in the load brings it back",
			model.PlaceOf(cause), disagreement(first, second))
	}
	return nil
}

// floodFor returns the source of each transaction of the flood, and the first run's arrivals a second.
func (e *execution) floodFor(first *trial) (flood []string, rate float64) {
	registry, created := first.run.Stats(), 0.0
	sources := slices.DeleteFunc(model.AllNodes(e.net.Outline()), func(n *model.Node) bool {
		return !table.Is(n.Word, table.Origin) || !table.Is(n.Word, table.Injectable) || !isLoad(n)
	})
	for _, source := range sources {
		created += quickValue(registry, source.Name+".created")
	}
	for _, source := range sources {
		size := quickValue(registry, source.Name+".created") * min(max(floodShare*created, leastFlood), mostFlood) / max(1, created)
		if members, closed := source.Arg("population"); closed && members.Law != nil {
			size = min(members.Law.Mean, mostFlood)
		}
		flood = append(flood, slices.Repeat([]string{source.Name}, int(size))...)
	}
	if created == 0 {
		return nil, 0
	}
	return flood, created / first.seconds(first.run.Now()-registry.Start())
}

// staysCongested floods the run where the first one's warm-up ended.
func (t *trial) staysCongested(first *trial, flood []string, rate float64) (bool, error) {
	start := first.run.Stats().Start()
	if err := t.reach(start, never); err != nil {
		return false, err
	}
	for _, source := range flood {
		if err := t.run.Inject(source); err != nil {
			return false, err
		}
	}
	if err := t.reach(t.run.Now(), never); err != nil {
		return false, err
	}
	t.endWarmup()
	usual, peak := crowd(first).Mean(), 0.0
	for _, s := range crowdLevels(t) {
		peak += s.Read().Final()
	}
	seconds := max(arrivalsToRecover*peak, leastToRecover) / rate
	end := kernel.Time(min(float64(start)+seconds*stats.TicksPerSecond(t.net.Tick()), float64(horizon)))
	interval := lookInterval + 4*int64(len(t.run.Stats().Statistics()))
	for !t.drained {
		before := crowd(t)
		if err := t.reach(end, t.run.Events()+interval); err != nil {
			return false, err
		}
		switch lately := crowd(t).Minus(before).Mean(); {
		case lately <= usualRange*usual:
			return false, nil
		case t.run.Now() >= end || lately > runaway*max(peak, leastFlood):
			return true, nil
		case t.run.Events() > t.warmEvent+Patience:
			return lately > peak, nil // a flood that is still ebbing proves nothing
		}
	}
	return false, nil
}

// crowdLevels returns the transactions under way and the lines. Both count, since work that was given up belongs to no source.
func crowdLevels(t *trial) []*stats.Statistic {
	return slices.DeleteFunc(slices.Clone(t.run.Stats().Statistics()), func(s *stats.Statistic) bool {
		crowded := table.Is(s.Owner.Kind, table.Origin|table.Line|table.Resource) && s.Field != "used"
		return !crowded || !isPopulation(s.Identity) || s.Owner.Group
	})
}

// crowd returns the area of those levels together, over the seconds since the warm-up.
func crowd(t *trial) (sum stats.Totals) {
	for _, s := range crowdLevels(t) {
		totals := s.Totals()
		sum = stats.Totals{Amount: sum.Amount + totals.Amount, Weight: totals.Weight}
	}
	return sum
}

// disagreement compares the two runs by the busiest origin.
func disagreement(first, second *trial) string {
	var busiest *stats.Statistic
	for _, s := range first.run.Stats().Statistics() {
		if isResponse(s.Identity) && (busiest == nil || s.Totals().Weight > busiest.Totals().Weight) {
			busiest = s
		}
	}
	outcome := func(t *trial) string {
		response, responded := t.run.Stats().Value(busiest.Name + ".mean")
		loss, _ := t.run.Stats().Value(busiest.Owner.Name + ".loss")
		switch {
		case !responded:
			return "never responds"
		case loss >= harmlessShare:
			return "responds in " + readable.Duration(response) + " and loses " + readable.Percent(loss)
		}
		return "responds in " + readable.Duration(response)
	}
	return fmt.Sprintf("%s %s after the one, and %s after the other, from which it had not recovered %s later", busiest.Owner.Name,
		outcome(first), outcome(second), readable.Duration(second.seconds(second.run.Now()-second.run.Stats().Start())))
}
