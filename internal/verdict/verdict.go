// Package verdict says what a run has shown of the questions that its model asks. It works out the derived metrics,
// gives any function of metrics an interval, and calls each requirement met, missed or undecided.
package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/stats"
)

// Evidence is what is known of a run's metrics, besides their values and intervals.
type Evidence struct {
	// Errors has, for a metric whose interval comes from the scatter of the slices, each slice's part in its error.
	// The slices are the same for all, so these show how the metrics vary together.
	Errors    map[string][]float64
	Estimator *stats.Estimator
	Fixed     map[string]bool // the metrics that need no interval, since chance has no part in them
	Certain   bool            // that is true of all: the run drew no random numbers, or the values are exact
	Doubt     string          // if set, no requirement is decided, for this reason
	Hope      string          // if set, none is met, for this reason
}

// Conclude adds the derived metrics to a result, and judges the requirements.
func Conclude(net model.Network, run *result.Run, evidence Evidence) {
	questions := model.QuestionsOf(net)
	j := newJudge(run.Metrics, evidence)
	for _, d := range questions.Derived {
		found := j.estimate(d.Formula)
		run.Metrics[d.Name], j.derived[d.Name] = found.Metric, d.Formula
		run.Owners = append(run.Owners, result.Owner{Name: d.Name, Kind: "metric"})
		if found.problem != "" {
			run.Warnings = append(run.Warnings, fmt.Sprintf("metric %s has no value: %s", d.Name, found.problem))
		}
	}
	for i, requirement := range net.Requirements() {
		judged := j.judge(requirement, questions.Claims[i])
		judged.Bounds = j.bounds(questions.Claims[i], questions.OverTime)
		run.Requirements = append(run.Requirements, judged)
	}
}

// Derive adds the derived metrics to those of a window of time. One that needs the whole run gets no value.
func Derive(net model.Network, metrics map[string]result.Metric, evidence Evidence) {
	j := newJudge(metrics, evidence)
	for _, d := range model.QuestionsOf(net).Derived {
		found := j.estimate(d.Formula)
		metrics[d.Name], j.derived[d.Name], evidence.Fixed[d.Name] = found.Metric, d.Formula, found.fixed
	}
}

// Reads returns the names of the metrics that the requirements and the derived metrics read.
func Reads(net model.Network) (names []string) {
	for _, requirement := range net.Requirements() {
		names = append(names, requirement.Metrics...)
	}
	for _, d := range model.QuestionsOf(net).Derived {
		names = append(names, d.Metrics...)
	}
	for _, q := range model.QuestionsOf(net).OverTime {
		names = append(names, q.Metric)
	}
	return names
}

// MayBeDecided reports whether a longer run could decide a requirement that is undecided in a concluded result.
func MayBeDecided(net model.Network, run *result.Run) bool {
	j := newJudge(run.Metrics, Evidence{})
	for _, d := range model.QuestionsOf(net).Derived {
		j.derived[d.Name] = d.Formula
	}
	neverBounded := func(name string) bool {
		m, exists := run.Metrics[name]
		return exists && !math.IsNaN(m.Value) && m.Interval == nil && m.Note == "" // as an extreme is
	}
	return slices.ContainsFunc(run.Requirements, func(r result.Requirement) bool {
		return r.Verdict == result.Undecided && !slices.ContainsFunc(j.measured(r.Metrics), neverBounded)
	})
}

type judge struct {
	Evidence
	metrics map[string]result.Metric
	derived map[string]model.Formula
}

func newJudge(metrics map[string]result.Metric, evidence Evidence) *judge {
	return &judge{evidence, metrics, map[string]model.Formula{}}
}

func (j *judge) judge(r model.Requirement, claim model.Claim) result.Requirement {
	out := result.Requirement{Text: r.Text, Metrics: r.Metrics, Terms: j.terms(claim, nil)}
	if r.Span.Source != nil {
		out.Place = model.PlaceOf(r.Span)
	}
	var err error
	out.Met, err = j.holds(r)
	if err != nil {
		out.Note = firstLine(err)
	}
	shown := finding{outcome: outcomeOf(out.Met)}
	switch unbounded := j.unbounded(r.Metrics); {
	case j.Certain || len(r.Metrics) == 0:
	case err != nil:
		shown = finding{result.Undecided, "a longer run may give it a value"}
	case unbounded != "":
		shown = finding{result.Undecided, unbounded}
	default:
		shown = j.weigh(claim)
		out.Close = shown.outcome == result.Undecided
	}
	if why := j.Doubt; why != "" && len(r.Metrics) > 0 {
		shown = finding{result.Undecided, why}
	} else if j.Hope != "" && out.Met && len(r.Metrics) > 0 {
		shown = finding{result.Undecided, j.Hope}
	}
	out.Verdict, out.Advice = shown.outcome, shown.advice
	return out
}

// holds tests a requirement on the estimates.
func (j *judge) holds(r model.Requirement) (bool, error) {
	values := make([]float64, len(r.Metrics))
	for i, name := range r.Metrics {
		values[i] = j.value(name)
		if math.IsNaN(values[i]) {
			return false, fmt.Errorf("nothing was observed for %s", name)
		}
	}
	met, err := r.Holds(values)
	return met && err == nil, err
}

// value is NaN for a metric that the run doesn't have.
func (j *judge) value(name string) float64 {
	if metric, ok := j.metrics[name]; ok {
		return metric.Value
	}
	return math.NaN()
}

// measured replaces the derived metrics among names by those that they rest on.
func (j *judge) measured(names []string) (all []string) {
	seen := map[string]bool{}
	var add func(names []string)
	add = func(names []string) {
		for _, name := range names {
			if seen[name] {
				continue
			}
			seen[name] = true
			if f, ok := j.derived[name]; ok {
				add(f.Metrics)
			} else {
				all = append(all, name)
			}
		}
	}
	add(names)
	return all
}

// unbounded says which of the metrics lacks an interval that it needs, and why. It is empty if none does.
func (j *judge) unbounded(names []string) string {
	for _, name := range j.measured(names) {
		if m := j.metrics[name]; m.Interval == nil && !j.Fixed[name] {
			return fmt.Sprintf("%s has no interval: %s", name, cmp.Or(remedies[stats.Doubt(m.Note)], m.Note, remedies[""]))
		}
	}
	return ""
}

// remedies has the notes that don't name their own.
var remedies = map[stats.Doubt]string{
	"":               "only means, shares, counts and percentiles get one, so ask for one of those",
	stats.Constant:   "it did not vary, and a longer run may show that it can",
	stats.Sparse:     "there were too few observations, so it takes a longer run",
	stats.ThinTail:   "there were too few observations in the tail, so it takes a longer run",
	stats.Correlated: "the batches are still correlated, so it takes a longer run",
}

func outcomeOf(met bool) result.Outcome {
	if met {
		return result.Met
	}
	return result.Missed
}

func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}
