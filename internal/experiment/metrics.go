// This file makes the result of one run: its metrics, their intervals or why there are none, and its warnings.

package experiment

import (
	"fmt"
	"math"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/kernel"
)

// MinIntervalEvents is the least number of events after the warm-up from which one run gives intervals.
const MinIntervalEvents = 1000

const (
	doubtFinite    stats.Doubt = "one run of a finite model; use --replications"
	doubtWarmup    stats.Doubt = "the warm-up was not over"
	doubtTransient stats.Doubt = "the start of the run differs from the rest"
	doubtHeavy     stats.Doubt = "rare, huge values rule it"
	doubtCycles    stats.Doubt = "the system emptied too seldom"
	doubtCrowded   stats.Doubt = "too many metrics; name this one in a require"
)

// sheet gathers a result.
type sheet struct {
	*result.Run
	estimator *stats.Estimator
	owners    map[stats.Owner]bool
	brief     bool
}

func (p *plan) newSheet(m Method, statistics int) *sheet {
	run := &result.Run{Model: p.net.Title(), Seed: p.seed, Params: map[string]any{}, Method: m.inWords(),
		Confidence: p.Confidence, Replications: 1, Metrics: make(map[string]result.Metric, 3*statistics)}
	if files := p.net.Inputs(); len(files) > 0 {
		run.File = files[0]
	}
	run.ParamTexts = map[string]string{}
	for _, param := range p.net.Params() {
		run.Params[param.Name], run.ParamTexts[param.Name] = param.Value, param.Text
	}
	s := &sheet{Run: run, estimator: p.estimator(m), owners: map[stats.Owner]bool{}, brief: p.Brief}
	s.addOwner(stats.Owner{Name: "run", Kind: "run"})
	return s
}

func (s *sheet) addOwner(o stats.Owner) {
	if !s.owners[o] {
		s.owners[o] = true
		s.Owners = append(s.Owners, result.Owner(o))
	}
}

// add enters the metrics of a statistic. Its mean and quantiles get intervals from its course, unless in doubt.
func (s *sheet) add(id stats.Identity, reading *stats.Reading, c course, doubt stats.Doubt) {
	s.addOwner(id.Owner)
	for _, aspect := range id.Kind.Aspects() {
		metric := result.Metric{Value: reading.Value(aspect), Unit: unitOf(id, aspect)}
		isMean := aspect.Suffix == ".mean" || aspect.Suffix == "" && isAverage(id)
		switch {
		case math.IsNaN(metric.Value) || !isMean && aspect.P == 0:
		case doubt == doubtCrowded && !isMean: // said once, to keep the result of a large model small
		case doubt != "":
			metric.Note = string(doubt)
		case isMean && stats.HeavyTailed(&reading.Summary, c.totals):
			metric.Note = string(doubtHeavy)
		case isMean:
			low, high := bounds(id, reading)
			s.bound(&metric, c.totals, low, high)
		case c.tails == nil:
			metric.Note = string(doubtCrowded)
		default:
			low, high, doubt := s.estimator.Quantile(&reading.Summary, aspect.P, c.totals, c.tails)
			if metric.Note = string(doubt); doubt == "" {
				metric.Interval = &result.Interval{Low: low, High: high}
			}
		}
		s.Metrics[id.Name+aspect.Suffix] = metric
	}
	s.addHistogram(id, &reading.Summary)
}

// bound gives a mean its interval, within the range of the values that it can have.
func (s *sheet) bound(metric *result.Metric, totals []stats.Totals, least, most float64) {
	margin, doubt := s.estimator.Mean(totals)
	if metric.Note = string(doubt); doubt == "" {
		metric.Interval = &result.Interval{Low: max(least, metric.Value-margin.Below), High: min(most, metric.Value+margin.Above)}
	}
}

func bounds(id stats.Identity, reading *stats.Reading) (least, most float64) {
	least, most = 0, math.Inf(1)
	if reading.Min < 0 || id.Unit == stats.Plain && id.Field == "" {
		least = math.Inf(-1)
	}
	if id.Kind == stats.KindRatio {
		most = max(1, reading.Totals.Mean())
	}
	return least, most
}

func unitOf(id stats.Identity, aspect stats.Aspect) result.Unit {
	switch {
	case id.Kind == stats.KindRate:
		return result.PerSecond
	case id.Unit == stats.Seconds && aspect.Suffix != ".count":
		return result.Seconds
	}
	return ""
}

// finish adds what depends on all the metrics.
func (s *sheet) finish(r *record, visits []visit) *result.Run {
	s.Warnings = slices.Concat(r.warnings, r.cautions())
	s.Overloaded = r.overloaded
	s.Requirements = Judge(r.net, s.Metrics)
	if !s.brief {
		s.addBreakdowns(visits)
		s.addTimelines(r)
	}
	return s.Run
}

// runMetrics names the metrics of the run itself, in the order of runValues.
var runMetrics = [...]struct {
	name string
	unit result.Unit
}{{"run.end", result.Seconds}, {"run.warmup", result.Seconds}, {"run.events", ""}}

func (r *record) runValues() [len(runMetrics)]float64 {
	return [...]float64{r.seconds(r.run.Now()), r.seconds(r.run.Stats().Start()), float64(r.run.Events())}
}

// values returns the value of every metric.
func (r *record) values() map[string]float64 {
	values := map[string]float64{}
	for i, value := range r.runValues() {
		values[runMetrics[i].name] = value
	}
	for _, statistic := range r.run.Stats().Statistics() {
		reading := statistic.Read()
		for _, aspect := range statistic.Kind.Aspects() {
			values[statistic.Name+aspect.Suffix] = reading.Value(aspect)
		}
	}
	return values
}

// singleMethod is the method for one run, which is all there is of replications that were cut short.
func (p *plan) singleMethod() Method {
	if p.Method == Replications {
		return Batch
	}
	return p.Method
}

// result returns the results of this run alone, so far.
func (r *record) result() *result.Run {
	statistics := r.run.Stats().Statistics()
	s := r.newSheet(r.singleMethod(), len(statistics))
	for i, value := range r.runValues() {
		s.Metrics[runMetrics[i].name] = result.Metric{Value: value, Unit: runMetrics[i].unit}
	}
	common, tracks := r.doubt(), map[*stats.Statistic]*track{}
	if common == "" {
		r.window.discover()
		for _, t := range r.window.tracks {
			tracks[t.Statistic] = t
		}
	}
	for _, statistic := range statistics {
		reading, doubt := statistic.Read(), common
		var c course
		switch t := tracks[statistic]; {
		case doubt != "":
		case t == nil:
			doubt = doubtCrowded
		case t.Kind == stats.KindSeries && reading.N < stats.MinObservations:
			doubt = stats.Sparse
		default:
			if c = r.window.view(t, true); stats.Transient(c.totals) > 0 {
				doubt = doubtTransient
			}
		}
		s.add(statistic.Identity, reading, c, doubt)
	}
	run := s.finish(r, visitsOf(r.run.Stats()))
	if r.warmingUp {
		run.Warnings = append(run.Warnings, "the warm-up is not over, so these results count from time 0")
	}
	return run
}

// doubt says why no metric of this run has an interval, if that is so.
func (r *record) doubt() stats.Doubt {
	switch {
	case r.warmingUp:
		return doubtWarmup
	case r.window == nil || r.Duration == nil && r.finite:
		return doubtFinite
	case r.run.Events()-r.warmEvent < MinIntervalEvents:
		return stats.Sparse
	case r.Method == Regenerative && len(r.window.cells) < minCycleGroups:
		return doubtCycles
	}
	return ""
}

// cautions warns of what the slices show: a transient, and heavy tails.
func (r *record) cautions() []string {
	if r.overloaded || r.doubt() != "" {
		return nil
	}
	var warnings, heavy []string
	if end, name := r.transientEnd(r.window); name != "" {
		warnings = append(warnings, fmt.Sprintf("%s shows an initial transient until about %s, which biases the "+
			"results; give a longer warm-up, or warmup=auto", name, readable.Duration(r.seconds(end))))
	}
	for _, t := range r.window.tracks {
		if !isResponse(t.Identity) {
			continue
		}
		totals := r.window.view(t, false).totals
		if stats.HeavyTailed(&t.Read().Summary, totals) && stats.Transient(totals) == 0 {
			heavy = append(heavy, t.Name)
		}
	}
	if len(heavy) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s has a heavy tail: rare, huge values rule its mean, which is "+
			"likely to be too low; its percentiles are safer", listed(heavy)))
	}
	return warnings
}

func (r *record) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

func (r *record) timeText(t kernel.Time) string { return fmt.Sprintf("%.6g s", r.seconds(t)) }
