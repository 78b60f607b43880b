// This file ranks an optimizer's settings in the end, and words its answer.

package study

import (
	"cmp"
	"fmt"
	"slices"

	"pacss/internal/experiment"
	"pacss/internal/readable"
	"pacss/internal/result"
)

const maxNamedRivals = 4

var rankOrder = []result.Rank{result.Best, result.Rival, result.Beaten, result.SetAside, result.Unfit}

func (z *Optimizer) result() *result.Optimum {
	out := &result.Optimum{Study: z.study, Goal: "minimize", Metric: z.Metric, Factors: z.design.Factors}
	if z.Maximize {
		out.Goal = "maximize"
	}
	best, ranked := z.leader((*candidate).promising), map[result.Rank][]*candidate{}
	for _, c := range slices.SortedStableFunc(slices.Values(z.candidates), byCost) {
		rank := z.rankOf(c, best)
		ranked[rank], out.Events = append(ranked[rank], c), out.Events+c.events
		if c.runs > 0 && c.run != nil {
			out.Seed, out.Confidence = c.run.Seed, c.run.Confidence
		}
	}
	slices.SortStableFunc(ranked[result.Unfit], func(a, b *candidate) int { return cmp.Compare(a.shortfall, b.shortfall) })
	for _, rank := range rankOrder {
		out.Candidates = append(out.Candidates, readable.Each(ranked[rank], func(c *candidate) result.Candidate { return z.rowOf(c, rank) })...)
	}
	if best != nil {
		out.Settings = map[string]any{}
		for _, factor := range z.design.Factors {
			out.Settings[factor.Name] = best.params[factor.Name]
		}
		out.Warnings = readable.Each(best.run.Warnings, func(w string) string { return "at " + z.describe(best) + ": " + w })
	}
	failed := slices.DeleteFunc(slices.Clone(z.candidates), func(c *candidate) bool { return c.failure == nil })
	if len(failed) > 0 {
		out.Warnings = append(out.Warnings, fmt.Sprintf("the model fails at %s, the first being %s: %s",
			readable.Plural(len(failed), "setting"), z.describe(failed[0]), firstLine(failed[0].failure)))
	}
	out.Close, out.Verdict = z.answer(best, ranked)
	return out
}

func (z *Optimizer) rankOf(c, best *candidate) result.Rank {
	switch {
	case c == best:
		return result.Best
	case c.unfit():
		return result.Unfit
	case best != nil && z.beats(best, c):
		return result.Beaten
	case c.final || c.effort == z.ladder.rungs()-1 || c.outcome() == result.Met && c.costFixed:
		return result.Rival
	}
	return result.SetAside
}

func (z *Optimizer) rowOf(c *candidate, rank result.Rank) result.Candidate {
	row := result.Candidate{Levels: z.design.levelTexts(c.point), Rank: rank, Runs: c.runs}
	switch {
	case c.failure != nil:
		row.Note = firstLine(c.failure)
	case c.overloaded:
		row.Note = experiment.ErrOverloaded.Error()
	case c.run != nil:
		row.Metrics, row.Requirements = c.run.Metrics, c.run.Requirements
		if c.shortened {
			row.Requirements = readable.Each(row.Requirements, unproven)
		}
	case c.costFixed:
		row.Metrics = map[string]result.Metric{z.Metric: {Value: z.costOf(c.cost)}}
	}
	return row
}

// unproven takes back a verdict of met that rests on a shortened run.
func unproven(r result.Requirement) result.Requirement {
	if r.Verdict == result.Met {
		r.Verdict, r.Advice = result.Undecided, "only a short run was made"
	}
	return r
}

func (z *Optimizer) describe(c *candidate) string { return z.design.Describe(c.point) }

// answer says whether the choice is still open, and words it.
func (z *Optimizer) answer(best *candidate, ranked map[result.Rank][]*candidate) (open bool, text string) {
	rivals, extreme := ranked[result.Rival], map[bool]string{false: "least", true: "greatest"}[z.Maximize]
	switch {
	case best == nil && len(ranked[result.Unfit]) == len(z.candidates):
		return false, "No setting meets every requirement."
	case best == nil:
		return true, fmt.Sprintf("No setting was found that has a value of %s and meets every requirement, but %s could not be ruled out.",
			z.Metric, readable.Number(float64(len(z.candidates)-len(ranked[result.Unfit]))))
	case best.outcome() == result.Met:
		text = fmt.Sprintf("%s meets every requirement, with the %s %s found.", z.describe(best), extreme, z.Metric)
	default:
		open = true
		text = fmt.Sprintf("By the estimates, %s meets every requirement with the %s %s, but the runs have not shown that it meets them.",
			z.describe(best), extreme, z.Metric)
		if safe := z.leader(func(c *candidate) bool { return c.outcome() == result.Met }); safe != nil {
			text += " The best that is known to is " + z.describe(safe) + "."
		}
	}
	isTie := func(c *candidate) bool { return c.costFixed && best.costFixed && c.outcome() == result.Met }
	ties := slices.DeleteFunc(slices.Clone(rivals), func(c *candidate) bool { return !isTie(c) })
	if len(ties) > 0 {
		text += " Just as good: " + z.list(ties) + "."
	}
	if near := slices.DeleteFunc(slices.Clone(rivals), isTie); len(near) > 0 {
		open = true
		text += " Too close to call: " + z.list(near) + "."
	}
	if aside := ranked[result.SetAside]; len(aside) > 0 {
		text += fmt.Sprintf(" The estimates of short runs alone speak against %s.", readable.Plural(len(aside), "other setting"))
	}
	return open || z.study.Partial != "", text
}

func (z *Optimizer) list(candidates []*candidate) string {
	named := readable.Each(candidates[:min(len(candidates), maxNamedRivals)], z.describe)
	if more := len(candidates) - len(named); more > 0 {
		named = append(named, fmt.Sprintf("%d more", more))
	}
	return readable.List(named)
}
