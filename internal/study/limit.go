// This file checks that B is not worse than A by more than a limit. To fail takes a clear difference, so equal systems
// seldom do. To pass takes intervals that rule out the limit. What is neither is undecided.

package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// check holds the judged metrics against a limit, which is a share of A.
func (r ruling) check(limit float64) *result.Limit {
	r.family = r.those(func(d *difference) bool { return d.benefit != 0 })
	over := r.those(func(d *difference) bool { return isWorse(d) && exceeds(-d.gain(), limit, d.A.Value) })
	open := r.those(func(d *difference) bool { return !d.within(limit) })
	out := &result.Limit{Share: limit, Verdict: result.Undecided}
	switch {
	case len(over) > 0:
		out.Verdict = result.Missed
		out.Reason = strings.Join(readable.Each(over[:min(len(over), maxNamed)], finding), "; ")
		if len(over) > maxNamed {
			out.Reason += fmt.Sprintf("; and so on for %d more", len(over)-maxNamed)
		}
	case r.overloaded[1] && !r.overloaded[0] && slices.ContainsFunc(r.family, isWorse):
		out.Verdict, out.Reason = result.Missed, "B is overloaded, and A is not"
	case r.overloaded[1]:
		out.Reason = "B is overloaded, so longer runs would give other results"
	case len(r.onlyA) > 0:
		out.Reason = "B has no value for " + listed(r.onlyA) + "; choose what to judge with --metric"
	case r.distrust != "":
		out.Reason = r.distrust
	case len(open) > 0:
		out.Reason = finding(open[0])
		if len(open) > 1 {
			out.Reason += fmt.Sprintf(", and %d more may be over the limit", len(open)-1)
		}
		out.Reason += ". " + r.remedy() + " may decide it"
	default:
		out.Verdict, out.Reason = result.Met, "no metric that is judged is worse by more than the limit"
	}
	return out
}

func exceeds(worsening, limit, base float64) bool { return worsening > (limit+roundoff)*math.Abs(base) }

// within reports whether the intervals rule out that B is worse by more than the limit.
func (d *difference) within(limit float64) bool {
	span := d.Change.Interval
	if d.Verdict == result.Same || span == nil {
		return d.Verdict == result.Same
	}
	base := d.A.Value
	if d.A.Interval != nil {
		base = min(max(0, d.A.Interval.Low), d.A.Interval.High) // the end that is nearest to 0
	}
	way := -float64(d.benefit)
	return !exceeds(max(way*span.Low, way*span.High), limit, base)
}
