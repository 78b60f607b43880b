// This file weighs a requirement's test in a logic of three values. A comparison is decided by the interval of the
// difference between its sides.

package verdict

import (
	"cmp"
	"math"
	"slices"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

// mostGrowth is by how much a run may have to grow before the advice calls that hopeless.
const mostGrowth = 1e4

// finding is an outcome, with what would decide it if it is undecided.
type finding struct {
	outcome result.Outcome
	advice  string
}

func (j *judge) weigh(c model.Claim) finding {
	switch c.Op {
	case "not":
		f := j.weigh(c.Parts[0])
		if f.outcome != result.Undecided {
			f.outcome = outcomeOf(f.outcome == result.Missed)
		}
		return f
	case "and", "or":
		decisive := outcomeOf(c.Op == "or")
		first, second := j.weigh(c.Parts[0]), j.weigh(c.Parts[1])
		if first.outcome == decisive || first.outcome == result.Undecided && second.outcome != decisive {
			return first
		}
		return second
	}
	return j.compare(c)
}

func (j *judge) compare(c model.Claim) finding {
	gap := j.estimate(difference(c.Left, c.Right))
	span := result.Interval{Low: gap.Value, High: gap.Value}
	switch {
	case gap.Interval != nil:
		span = *gap.Interval
	case !gap.fixed:
		return finding{result.Undecided, "it has no interval: " + cmp.Or(gap.problem, gap.Note)}
	}
	holds := func(x float64) bool {
		return map[string]bool{"<": x < 0, "<=": x <= 0, ">": x > 0, ">=": x >= 0, "==": x == 0, "!=": x != 0}[c.Op]
	}
	nearest := min(max(0, span.Low), span.High)
	if met := holds(gap.Value); holds(span.Low) == met && holds(span.High) == met && holds(nearest) == met {
		return finding{outcome: outcomeOf(met)}
	}
	return finding{result.Undecided, adviceFor(gap.Value, span)}
}

func difference(left, right model.Formula) model.Formula {
	return model.Formula{Metrics: slices.Concat(left.Metrics, right.Metrics), Value: func(metric func(string) float64) (float64, error) {
		x, leftErr := left.Value(metric)
		y, rightErr := right.Value(metric)
		return x - y, cmp.Or(leftErr, rightErr)
	}}
}

// adviceFor says how much longer a run must be until the interval of a gap leaves out 0, if the estimate stays.
func adviceFor(gap float64, span result.Interval) string {
	reach := span.High - gap
	if gap > 0 {
		reach = gap - span.Low
	}
	growth := math.Abs(reach / gap)
	// The bound on something that was never seen falls with the run's length, and any other margin with its root.
	cause := "none was seen, but that is too little to go by"
	if gap != span.Low && gap != span.High {
		growth, cause = growth*growth, "the interval straddles the bound"
	}
	if !(growth < mostGrowth) {
		return cause + ", and a run would have to be over " + readable.Number(mostGrowth) + " times as long to decide it"
	}
	step := math.Pow10(int(math.Log10(max(1, growth))))
	return cause + "; a run about " + readable.Number(max(2, math.Ceil(growth/step)*step)) + " times as long may decide it"
}

// terms adds the sides of a claim's comparisons to a list, but for those that say their own value.
func (j *judge) terms(c model.Claim, list []result.Term) []result.Term {
	for _, part := range c.Parts {
		list = j.terms(part, list)
	}
	if c.Parts != nil || len(c.Left.Metrics)+len(c.Right.Metrics) == 0 {
		return list
	}
	sides := []result.Term{{Text: c.Left.Text, Metric: j.estimate(c.Left).Metric}, {Text: c.Right.Text, Metric: j.estimate(c.Right).Metric}}
	for i, f := range []model.Formula{c.Left, c.Right} {
		term := sides[i]
		term.Metric.Unit = cmp.Or(term.Metric.Unit, sides[1-i].Metric.Unit) // what is compared has one unit
		if len(f.Metrics) == 0 {
			term.Metric.Note = ""
		}
		listed := slices.ContainsFunc(list, func(other result.Term) bool { return other.Text == term.Text })
		if !listed && !f.Literal {
			list = append(list, term)
		}
	}
	return list
}
