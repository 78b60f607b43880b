// This file tests how the reports of studies show requirements.

package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"pacss/internal/result"
)

// open is a requirement whose estimates pass, and whose bound is a param.
func open(advice string) result.Requirement {
	return result.Requirement{Text: "a / b < slo", Metrics: []string{"a", "b"}, Met: true, Verdict: result.Undecided, Advice: advice,
		Terms: []result.Term{{Text: "a / b", Metric: number(0.24, 0.02)}, {Text: "slo", Metric: number(0.25, 0)}}}
}

// undecidedStudies returns one of each kind, in which nothing is shown to be met.
func undecidedStudies(advice string) []Document {
	sweep, comparison, search := studies("a")
	sweep.Points = sweep.Points[:1]
	requirements := []result.Requirement{open(advice)}
	sweep.Points[0].Run.Requirements, comparison.B.Requirements = requirements, requirements
	comparison.Limit = &result.Limit{Share: 0.05, Verdict: result.Undecided, Reason: advice}
	search.Close, search.Verdict = true, advice
	search.Trials[0].Verdict, search.Trials[0].Requirements = result.Undecided, requirements
	return []Document{sweep, comparison, search}
}

func TestAnUndecidedRequirementIsNeverTicked(t *testing.T) {
	for _, d := range undecidedStudies("it takes a longer run") {
		assert.Contains(t, strings.Join(said(d), "\n"), "Required: a / b < slo, where slo is 0.250.")
		for _, format := range []string{"text", "markdown", "html"} {
			page := strings.Join(strings.Fields(render(t, d, format)), " ")
			assert.NotContains(t, page, "✓", "%T as %s", d, format)
			assert.Contains(t, page, "it takes a longer run", "%T as %s", d, format)
			assert.Contains(t, page, "0.240", "%T as %s", d, format)
		}
		if _, isSearch := d.(*result.Search); isSearch {
			assert.Regexp(t, "require a / b < slo\n.*,undecided\n", render(t, d, "csv"))
		}
	}
}

func TestAdviceStaysText(t *testing.T) {
	for _, d := range undecidedStudies(`"><script>`) {
		checkReports(t, d)
	}
}

func TestASweepCountsOnlyWhatIsShown(t *testing.T) {
	sweep, _, _ := studies("a")
	for i, verdict := range []result.Outcome{result.Met, result.Undecided, result.Undecided} {
		second := open("it takes a longer run")
		second.Verdict = verdict
		run := sweep.Points[i].Run
		run.Requirements[0].Met = i < 2
		run.Requirements = append(run.Requirements, second, second) // as two instances of a submodel have
	}
	assert.Equal(t, []string{
		"• Required: request.response.p99 < 100ms. It is met at 2 points and missed at 1 point.",
		"• Required: a / b < slo, where slo is 0.250. It is met at 1 point and undecided at 2 points.",
		"• The requirements are met at 1 of 4 points: quantum = 50ms, mode = a. At 1 point they are undecided.",
		"? Undecided at quantum = 50ms, mode = b: a / b < slo, since it takes a longer run.",
	}, said(sweep)[:4])
	assert.Regexp(t, `(?s)✓ met.*\? undecided.*✗ missed`, render(t, sweep, "text"))
}
