// This file makes the result of one run: its metrics, their intervals or why there are none, and its warnings.

package experiment

import (
	"cmp"
	"fmt"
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
	ofWindow  bool // its slices are short, and so far from normal
	brief     bool
	distrust
	rarities  []rarity
	responses []responses

	// These are for the metrics that requirements and derived metrics read; see verdict.Evidence.
	required, fixed map[string]bool
	errors          map[string][]float64
	ranges          map[string]*result.Interval // of the observations, where there were too few for an interval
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
	s := &sheet{Run: run, estimator: p.estimator(m), owners: map[stats.Owner]bool{}, brief: p.Brief,
		required: p.requirements, fixed: map[string]bool{}, errors: map[string][]float64{}, ranges: map[string]*result.Interval{}}
	s.addOwner(stats.Owner{Name: "run", Kind: "run"})
	return s
}

func (s *sheet) addOwner(o stats.Owner) {
	if !s.owners[o] {
		s.owners[o] = true
		s.Owners = append(s.Owners, result.Owner(o))
	}
}

// finish adds what depends on all the metrics.
func (s *sheet) finish(r *record, windows *windowPool, spent spending) *result.Run {
	s.Warnings = slices.Concat(r.warnings, r.cautions(), s.warnings)
	s.Overloaded = r.overloaded
	s.boundRarities()
	if windows.runs > 0 {
		s.addWindows(r, windows)
	}
	s.conclude(r)
	if !s.brief {
		s.addBreakdowns(spent)
		s.addBackground(r.plan)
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
	var windows windowPool
	if r.timeline != nil {
		windows.add(r)
	}
	return r.resultWith(&windows)
}

func (r *record) resultWith(windows *windowPool) *result.Run {
	statistics := r.run.Stats().Statistics()
	if r.onlyRequired {
		statistics = r.ofRequiredOwners(statistics)
	}
	s := r.newSheet(r.singleMethod(), len(statistics))
	for i, value := range r.runValues() {
		s.Metrics[runMetrics[i].name] = result.Metric{Value: value, Unit: runMetrics[i].unit}
	}
	s.distrust = r.distrustOf(r.ownSlowEvents())
	common, tracks := cmp.Or(r.doubt(), s.doubt), map[*stats.Statistic]*track{}
	if common == "" {
		r.window.discover()
		for _, t := range r.window.tracks {
			tracks[t.Statistic] = t
		}
	}
	for _, statistic := range statistics {
		m := measurement{Identity: statistic.Identity, reading: statistic.Read(), doubt: common}
		switch t := tracks[statistic]; {
		case common != "":
		case t == nil:
			m.doubt = doubtCrowded
		case t.Kind == stats.KindSeries && m.reading.N < stats.MinObservations:
			m.doubt = stats.Sparse
		default:
			m.course = r.window.view(t, true)
			m.ends = r.window.gains(t, m.course)
			if hasTransient(m) {
				m.doubt = doubtTransient
			}
		}
		m.theory = r.theoryDoubt(m.Identity)
		s.add(m)
	}
	run := s.finish(r, windows, spendingOf(r.run))
	if r.warmingUp {
		run.Warnings = append(run.Warnings, "the warm-up is not over, so these results count from time 0")
	}
	return run
}

// hasTransient leaves out rare events, of which one early in the run would pass for a transient.
func hasTransient(m measurement) bool {
	countsEvents := m.Kind == stats.KindCount || m.Kind == stats.KindLoss
	return (!countsEvents || !stats.Rare(m.totals)) && stats.Transient(m.totals) > 0
}

// doubt says why no metric of this run has an interval, if that is so.
func (r *record) doubt() stats.Doubt {
	switch {
	case r.warmingUp:
		return doubtWarmup
	case r.window == nil || r.Duration == nil && r.finite:
		return doubtFinite
	case r.isClocked():
		return doubtClocked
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
	if end, name := r.transientEnd(r.window); name != "" && !r.oddStart {
		warnings = append(warnings, fmt.Sprintf("%s shows an initial transient until about %s, which biases the "+
			"results; give a longer warm-up, or warmup=auto", name, readable.Duration(r.seconds(end))))
	}
	for _, t := range r.window.tracks {
		if !isResponse(t.Identity) || r.theoryDoubt(t.Identity) != "" {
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
