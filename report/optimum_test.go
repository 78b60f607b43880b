package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/result"
)

func TestTheChartOfTheBestSettingHasADotForEachAndTheBound(t *testing.T) {
	const hostile = "<b>x</b>"
	candidate := func(rank result.Rank, cost, wait float64) result.Candidate {
		term := result.Term{Text: "f.wait.mean", Metric: seconds(wait, 0.1)}
		required := result.Requirement{Text: "f.wait.mean < 2", Verdict: result.Met, Metrics: []string{term.Text}, Terms: []result.Term{term},
			Bounds: []result.Bound{{Metric: term.Text, Op: "<", Value: 2}}}
		return result.Candidate{Levels: []string{hostile}, Rank: rank, Runs: 1, Requirements: []result.Requirement{required},
			Metrics: map[string]result.Metric{"cost": {Value: cost}, term.Text: term.Metric}}
	}
	o := &result.Optimum{Goal: "minimize", Metric: "cost", Factors: []result.Factor{{Name: "n"}},
		Candidates: []result.Candidate{candidate(result.Best, 5, 1.5), candidate(result.Beaten, 7, 1), candidate(result.Unfit, 3, 4)}}

	figures := optimumPage(o, full).Sections[0].Figures
	require.Len(t, figures, 1)
	assert.Equal(t, []mark{{X: 2, Label: "< 2.00 s"}}, figures[0].Marks)
	xs, _ := figures[0].values()
	assert.ElementsMatch(t, []float64{1.5, 1, 4}, xs)
	for _, c := range figures[0].Curves {
		assert.True(t, c.Dots, c.Label)
	}
	var page strings.Builder
	require.NoError(t, Write(&page, o, "html"))
	assert.NotContains(t, page.String(), hostile)
}
