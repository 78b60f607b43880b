// This file chooses the metrics on which a comparison's verdict rests, and says which way is better for each.

package study

import (
	"maps"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/table"
)

// judgedByDefault returns the times that the requirements read, the mean response and the loss of every source,
// class and member, and the other losses that were seen. Without those, a variant that turns work away would look good.
func (c *comparison) judgedByDefault() []string {
	var responses, losses []string
	for _, run := range c.runs {
		for _, owner := range run.Owners {
			loss := owner.Prefix() + ".loss"
			switch {
			case table.Is(owner.Kind, table.Origin):
				responses = append(responses, owner.Prefix()+".response.mean", loss)
			case owner.Class == "" && c.differences[loss] != nil && valueIn(c.runs[0], loss)+valueIn(c.runs[1], loss) > 0:
				losses = append(losses, loss)
			}
		}
	}
	var times []string
	for _, run := range c.runs {
		for _, requirement := range run.Requirements {
			times = append(times, requirement.Metrics...)
		}
	}
	if len(responses) == 0 {
		times = append(times, tellingMetrics(c.runs[0])...)
	}
	others := slices.Clone(times)
	times = slices.DeleteFunc(times, func(name string) bool { return c.unitOf(name) != result.Seconds || c.benefit(name) >= 0 })
	if len(times)+len(responses) == 0 {
		times = others
	}
	return withoutRepeats(slices.Concat(times, responses, losses))
}

func withoutRepeats(names []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(names, func(name string) bool {
		repeats := seen[name]
		seen[name] = true
		return repeats
	})
}

// allMetrics returns those of either side.
func (c *comparison) allMetrics() map[string]result.Metric {
	all := maps.Clone(c.runs[0].Metrics)
	maps.Copy(all, c.runs[1].Metrics)
	return all
}

func (c *comparison) unitOf(name string) result.Unit {
	if metric, ok := c.runs[1].Metrics[name]; ok {
		return metric.Unit
	}
	return c.runs[0].Metrics[name].Unit
}

// benefit is 1 if more of a metric is better, -1 if less is, and 0 if that depends on the question. Where its name
// doesn't tell, a requirement may.
func (c *comparison) benefit(name string) int {
	net := c.variants[1].Net
	field := name[strings.LastIndexByte(name, '.')+1:]
	isTime := c.unitOf(name) == result.Seconds
	switch {
	case slices.ContainsFunc(model.QuestionsOf(net).Derived, func(d model.Derived) bool { return d.Name == name }):
		return wanted(name, model.QuestionsOf(net).Claims)
	case field == "throughput" || field == "completed":
		return 1
	case slices.Contains([]string{"loss", "dropped", "refused", "reneged"}, field) || name == "run.end":
		return -1
	case isTime && strings.Contains(name, ".response."):
		return -1
	}
	if way := wanted(name, model.QuestionsOf(net).Claims); way != 0 {
		return way
	}
	if isTime && !strings.Contains(name, "account.") && !strings.Contains(name, ".interarrival.") && !strings.HasPrefix(name, "run.") {
		return -1
	}
	return 0
}

// wanted is -1 if the claims bound a metric only from above, 1 if only from below, and else 0.
func wanted(name string, claims []model.Claim) int {
	ways := map[int]bool{}
	var visit func(c model.Claim)
	visit = func(c model.Claim) {
		way := map[string]int{"<": -1, "<=": -1, ">": 1, ">=": 1}[c.Op]
		switch {
		case c.Op == "and" || c.Op == "or":
			visit(c.Parts[0])
			visit(c.Parts[1])
		case c.Left.Text == name && len(c.Right.Metrics) == 0:
			ways[way] = true
		case c.Right.Text == name && len(c.Left.Metrics) == 0:
			ways[-way] = true
		}
	}
	for _, claim := range claims {
		visit(claim)
	}
	if len(ways) != 1 {
		return 0
	}
	return slices.Collect(maps.Keys(ways))[0]
}
