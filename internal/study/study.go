// Package study answers questions that take many runs: sweeps over params, comparisons of two variants, and
// searches for the value at which the requirements just hold. All runs of a study use one seed, so that its
// variants see common random numbers. This file holds what the three share.
package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/table"
	"pacss/lang"
)

// usualHeadline is how many metrics a summary shows if the user names none.
const usualHeadline = 6

// A Subject is a model that is compiled anew for each variant.
type Subject struct {
	model.Input
	Compile func(model.Input) (model.Network, error)
}

// with compiles the model with more params.
func (s Subject) with(params map[string]string) (model.Network, error) {
	input := s.Input
	input.Params = map[string]string{}
	maps.Copy(input.Params, s.Params)
	maps.Copy(input.Params, params)
	return s.Compile(input)
}

// pin keeps the model's text, so that editing the file doesn't change a study under way.
func (s *Subject) pin(net model.Network) { s.Text = &net.Files()[0].Source.Text }

// Progress hears a few words on how far a study has come. It may be nil.
type Progress func(string)

func (p Progress) sayf(format string, args ...any) {
	if p != nil {
		p(fmt.Sprintf(format, args...))
	}
}

func workersOf(o experiment.Options) int { return cmp.Or(o.Workers, runtime.GOMAXPROCS(0)) }

func findsItsLength(net model.Network, o experiment.Options) bool {
	return !net.Finite() && cmp.Or(o.Duration, net.Settings().Duration) == nil
}

// firstLine returns an error without the excerpt of the model that may follow.
func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return strings.TrimSuffix(line, ":")
}

// executeWatched runs an experiment, and also reports whether its first run drew a random number.
func executeWatched(ctx context.Context, net model.Network, o experiment.Options) (run *result.Run, random bool, err error) {
	var first model.Run
	o.Observe = func(r model.Run) { first = r }
	run, err = experiment.Execute(ctx, net, o)
	return run, first != nil && model.WitnessOf(first).Drew(), err
}

// valueIn is NaN for a metric that the run doesn't have.
func valueIn(run *result.Run, name string) float64 {
	if metric, ok := run.Metrics[name]; ok {
		return metric.Value
	}
	return math.NaN()
}

// addDerived adds a model's derived metrics to the values of one replication.
func addDerived(net model.Network, values map[string]float64) {
	unobserved := func(name string) bool {
		value, ok := values[name]
		return !ok || math.IsNaN(value)
	}
	for _, d := range model.QuestionsOf(net).Derived {
		value, err := d.Value(func(name string) float64 { return values[name] })
		if err != nil || slices.ContainsFunc(d.Metrics, unobserved) {
			value = math.NaN()
		}
		values[d.Name] = value
	}
}

// A Selection is the metrics that the user asks for. An empty one has them all.
type Selection struct {
	patterns []string
	matchers []*regexp.Regexp
}

// Select takes names of metrics, in which * stands for any text.
func Select(patterns []string) Selection {
	s := Selection{patterns: patterns}
	for _, pattern := range patterns {
		quoted := regexp.QuoteMeta(strings.ToValidUTF8(strings.TrimSpace(pattern), "?"))
		s.matchers = append(s.matchers, regexp.MustCompile("^"+strings.ReplaceAll(quoted, `\*`, ".*")+"$"))
	}
	return s
}

// among returns the names that are selected, in the order of the patterns, and the patterns that select none.
func (s Selection) among(metrics map[string]result.Metric) (names, idle []string) {
	all, seen := slices.Sorted(maps.Keys(metrics)), map[string]bool{}
	for i, matcher := range s.matchers {
		found := false
		for _, name := range all {
			if matcher.MatchString(name) {
				found = true
				if !seen[name] {
					seen[name], names = true, append(names, name)
				}
			}
		}
		if !found {
			idle = append(idle, s.patterns[i])
		}
	}
	return names, idle
}

// headline returns the metrics that a summary of this run shows, and warnings of names that it doesn't have.
func (s Selection) headline(run *result.Run) (names, warnings []string) {
	names, idle := s.among(run.Metrics)
	for _, pattern := range idle {
		warnings = append(warnings, fmt.Sprintf("no metric is named %q%s", pattern, lang.Suggest(pattern, slices.Sorted(maps.Keys(run.Metrics)))))
	}
	if len(names) == 0 {
		names = tellingMetrics(run)
	}
	return names, warnings
}

// tellingMetrics returns those that the requirements read, mean responses and throughputs, and the highest utilization.
func tellingMetrics(run *result.Run) []string {
	var names []string
	add := func(name string) {
		if _, ok := run.Metrics[name]; ok && !slices.Contains(names, name) && len(names) < usualHeadline {
			names = append(names, name)
		}
	}
	for _, requirement := range run.Requirements {
		for _, name := range requirement.Metrics {
			add(name)
		}
	}
	origins := slices.DeleteFunc(slices.Clone(run.Owners), func(o result.Owner) bool {
		return o.Class != "" || !table.Is(o.Kind, table.Origin)
	})
	for _, origin := range origins {
		add(origin.Name + ".response.mean")
	}
	for _, origin := range origins {
		add(origin.Name + ".throughput")
	}
	busiest, most := "", -1.0
	for _, owner := range run.Owners {
		if metric, ok := run.Metrics[owner.Prefix()+".utilization"]; ok && metric.Value > most {
			busiest, most = owner.Prefix()+".utilization", metric.Value
		}
	}
	add(busiest)
	if len(origins) == 0 {
		for _, owner := range run.Owners {
			add(owner.Prefix() + ".response.mean")
			add(owner.Prefix() + ".mean")
		}
		add("run.end")
	}
	return names
}
