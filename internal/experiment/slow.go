// This file finds the slow events: what has happened too seldom in a run to have been averaged.
//
// No test of a run's output can see a halt that has not come yet. But the run counts how often each branch, timer and
// source has happened, and the model's text says which of them are bound to, and how much each can do.

package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/lang"
)

// SlowEvents is for how many events a run that finds its own length waits for slow ones, or for the precision of
// results that they rule.
const SlowEvents = 100_000_000

const (
	enoughTimes        = 200 // for something to have been averaged
	enoughRegularTimes = 10  // if chance has no part in when it comes
	fewTimes           = 10  // of the former; below this, the scatter of the slices knows nothing of it
	eventsApart        = 500 // what comes more often than once in so many events is not slow; the run is only short
	harmlessShare      = 0.005
	longShare          = 0.1 // of the run, for which a slow timer runs
	mostSlowWarnings   = 3
)

// occasionKey joins the copies of an occasion in the members of an array, and in replications.
type occasionKey struct {
	statement *lang.Statement
	kind      model.OccasionKind
	isElse    bool
	owner     string
}

// tallies is the occasions of an experiment, counted since the warm-up.
type tallies struct {
	occasions []model.Occasion
	places    map[occasionKey]int
	events    int64
	seconds   float64
	runs      int
}

func (all *tallies) add(r *record) {
	if all.places == nil {
		all.places = map[occasionKey]int{}
	}
	registry := r.run.Stats()
	all.events += r.run.Events() - r.warmEvent
	all.seconds += r.seconds(r.run.Now() - registry.Start())
	all.runs++
	for i, o := range model.WitnessOf(r.run).Occasions() {
		if i < len(r.warmOccasions) {
			o.Count, o.Tries = o.Count-r.warmOccasions[i].Count, o.Tries-r.warmOccasions[i].Tries
		}
		if o.CountMetric != "" {
			tries := quickValue(registry, o.TriesMetric)
			o.Count, o.Tries = int64(quickValue(registry, o.CountMetric)), int64(tries)
			if o.Kind == model.Firing && tries >= longShare {
				o.Waiting = 1
			}
		}
		o.Owner = readable.WithoutIndexes(o.Owner)
		key := occasionKey{o.Statement, o.Kind, o.Else, o.Owner}
		place, known := all.places[key]
		if !known {
			all.places[key], all.occasions = len(all.occasions), append(all.occasions, o)
			continue
		}
		sum := &all.occasions[place]
		sum.Count, sum.Tries, sum.Waiting = sum.Count+o.Count, sum.Tries+o.Tries, sum.Waiting+o.Waiting
		sum.Sure = sum.Sure || o.Sure
	}
}

// quickValue returns a count or a level's mean, without the work of a whole reading.
func quickValue(registry *stats.Registry, metric string) float64 {
	statistic, _, ok := registry.Find(metric)
	switch {
	case !ok:
		return 0
	case statistic.Kind == stats.KindSeries:
		return statistic.Totals().Weight
	case statistic.Kind == stats.KindLevel:
		return statistic.Totals().Mean()
	}
	return statistic.Totals().Amount
}

// slowEvent is an occasion that has not been averaged.
type slowEvent struct {
	model.Occasion
	enough   int64
	expected float64 // how often it comes in a run of this length; 0 if that is not known, or if it comes only once
}

// unseen reports whether the intervals can't even hint at it.
func (e slowEvent) unseen() bool { return e.Sure && e.Count < max(1, e.enough*fewTimes/enoughTimes) }

// slowEvents returns those that matter, the rarest first.
func (p *plan) slowEvents(all *tallies, aims []aim) (slow []slowEvent) {
	responses := slices.DeleteFunc(slices.Clone(aims), func(a aim) bool { return !isResponse(a.Identity) || a.reading.N < enoughTimes })
	for _, o := range all.occasions {
		e := slowEvent{Occasion: o, enough: enoughTimes, expected: float64(o.Count)}
		if o.Regular {
			e.enough = enoughRegularTimes
		}
		if o.Count >= e.enough || (o.Count+1)*eventsApart > all.events {
			continue
		}
		bulk, due := p.assess(&e, all)
		if due && matters(e, bulk, responses, all.seconds) {
			slow = append(slow, e)
		}
	}
	if slices.ContainsFunc(slow, func(e slowEvent) bool { return e.Sure }) { // the others mostly follow from those
		slow = slices.DeleteFunc(slow, func(e slowEvent) bool { return !e.Sure })
	}
	slices.SortStableFunc(slow, func(a, b slowEvent) int { return cmp.Compare(a.Count, b.Count) })
	return slow
}

// assess reports whether an occasion should have come more often, and if so how much it does each time.
// What is rare only because the way to it is, is left to that way.
func (p *plan) assess(e *slowEvent, all *tallies) (bulk float64, due bool) {
	switch e.Kind {
	case model.Timer, model.Firing:
		return p.assessTimer(e, all)
	case model.Arrival:
		if e.Regular && !e.Sure { // its arrivals are planned, and a duration says which of them count
			e.enough, e.Sure = 1, p.automatic && !p.survey.optional[e.Owner]
			due = e.Sure && e.Count == 0
		} else {
			due = e.Sure || e.Count > 0
		}
		if e.Period > 0 {
			e.expected = max(e.expected, all.seconds/e.Period)
		}
	default:
		due = (e.Count > 0 || e.Sure && e.Tries > 0) && (e.Tries == 0 || 2*e.Count < e.Tries)
		e.expected = max(e.expected, e.Chance*float64(e.Tries))
	}
	switch {
	case !due:
		return 0, false
	case e.Kind == model.Draw:
		return unlimited, true
	case e.Else:
		return p.settingOf(e.Statement).orElse, true
	}
	return p.settingOf(e.Statement).body, true
}

func (p *plan) assessTimer(e *slowEvent, all *tallies) (bulk float64, due bool) {
	if e.Waiting == 0 && float64(e.Count)*e.Period < longShare*all.seconds {
		return 0, false
	}
	e.Sure = true
	if e.Kind == model.Firing {
		return unlimited, true
	}
	setting := p.settingOf(e.Statement)
	if !setting.recurs { // it is part of a plan, which may have yet to unfold
		e.enough, e.expected = 1, 0
		return setting.around, e.Count == 0 && (p.automatic || !e.Regular)
	}
	// One that is running by chance, since a rare way has just led to it, is short beside the run.
	if e.Period > 0 {
		e.expected = max(e.expected, float64(e.Waiting)/float64(all.runs)*all.seconds/e.Period)
	}
	return setting.around, e.expected < 2*float64(e.enough)
}

// matters reports whether a few more or fewer of a slow event could move a mean response.
func matters(e slowEvent, bulk float64, responses []aim, seconds float64) bool {
	switch {
	case bulk == 0:
		return false
	case bulk == unlimited && !e.Sure:
		// It has been seen, and so has whatever it does. Retries and controllers are full of such ways.
		return slices.ContainsFunc(responses, func(a aim) bool { return stats.Lopsided(a.totals) })
	case len(responses) == 0:
		return true
	case e.Kind == model.Draw && e.Count >= fewTimes && !table.Is(e.Statement.Word.Name, table.Waits|table.Serves|table.Requeues):
		// It is a class or a flag. The ways that it has led to are judged on their own, and the slices show any other effect of a flag.
		return !table.Is(e.Statement.Word.Name, table.Origin) && slices.ContainsFunc(responses, func(a aim) bool { return stats.Skewed(a.totals) })
	}
	arrivals, least := 0.0, math.Inf(1)
	for _, a := range responses {
		arrivals, least = arrivals+a.reading.Totals.Weight, min(least, a.reading.Totals.Amount)
	}
	each := bulk * (1 + bulk*arrivals/seconds) // its own time, and that of all who arrive meanwhile
	doubtful := 3 + 2*math.Sqrt(float64(e.Count))
	return doubtful*each > harmlessShare*least
}

// worthWaiting reports whether a run would see enough of it within SlowEvents.
func (e slowEvent) worthWaiting(events int64) bool {
	return e.expected*SlowEvents/float64(events) >= float64(e.enough)
}

func (e slowEvent) place() string { return model.PlaceOf(e.Statement.Word.Span) }

func (e slowEvent) warning() string {
	what := fmt.Sprintf("this %s in %s", e.Statement.Word.Name, e.Owner)
	switch {
	case e.Kind == model.Draw:
		what = "the rarest value of " + what
	case e.Else:
		what = "the else of " + what
	case e.Kind == model.Arrival || e.Kind == model.Firing:
		what = e.Statement.Word.Name + " " + e.Owner
	}
	verb := map[model.OccasionKind]string{model.Way: "been taken", model.Draw: "been due", model.Timer: "run out",
		model.Firing: "fired", model.Arrival: "started a transaction"}[e.Kind]
	times := "has never " + verb + ", so the results know nothing of it"
	if e.Count > 0 {
		times = fmt.Sprintf("has %s only %s, which is too seldom to average", verb, readable.Plural(int(e.Count), "time"))
	}
	remedy := "run longer or add --replications"
	if e.Regular && e.enough == 1 {
		remedy = "give a duration that takes it in"
	} else if e.expected > 0 {
		remedy = fmt.Sprintf("it takes a run about %s times as long", readable.Number(max(2, readable.Round(float64(e.enough)/e.expected, 1))))
	}
	return fmt.Sprintf("%s: %s %s; %s", e.place(), what, times, remedy)
}

// slowWarnings names each declaration once, since the steps of one cycle are all as rare.
func slowWarnings(slow []slowEvent) (warnings []string) {
	var named []string
	for _, e := range slow {
		if slices.Contains(named, e.Owner) {
			continue
		}
		named = append(named, e.Owner)
		if len(named) <= mostSlowWarnings {
			warnings = append(warnings, e.warning())
		}
	}
	if len(named) > mostSlowWarnings {
		warnings = append(warnings, "there are more such rare events, in "+listed(named[mostSlowWarnings:]))
	}
	return warnings
}
