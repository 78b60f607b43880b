// This file says what the bottleneck is: what limits the system or causes its waiting, if anything does.

package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"pacss/internal/readable"
)

const (
	// These are utilizations.
	idleLoad   = 0.001 // below this, something is not worth naming
	lightLoad  = 0.5
	heavyLoad  = 0.75
	nearlyFull = 0.95
	saturated  = 0.98 // from this on it has nothing left to give

	someWaiting, muchWaiting = 0.1, 0.5 // shares of a response time
	someLoss                 = 0.01     // of the requests
	longLine                 = 0.5      // waiting on average
)

func (v *view) bottleneckFindings() []finding {
	q := v.inquire()
	var signalled, loaded []*suspect
	for _, s := range slices.DeleteFunc(q.suspects, (*suspect).isUnwanted) {
		if math.IsNaN(s.load()) {
			signalled = append(signalled, s)
		} else if s.load() > 0 || s.share > 0 || s.lost > 0 {
			loaded = append(loaded, s)
		}
	}
	slices.SortStableFunc(loaded, func(a, b *suspect) int { return cmp.Compare(b.load(), a.load()) })
	all := signalFindings(signalled)
	guilty := slices.DeleteFunc(slices.Clone(loaded), func(s *suspect) bool { return !q.isInTheWay(s) })
	if slices.ContainsFunc(guilty, func(s *suspect) bool { return !s.isLent && s.load() >= nearlyFull }) {
		// A holder of which nothing is known may only be waiting for that.
		guilty = slices.DeleteFunc(guilty, func(s *suspect) bool { return s.isLent && s.members[0].holder == nil })
	}
	switch {
	case len(guilty) > 0:
		top := slices.MaxFunc(guilty, compareSuspects)
		return append([]finding{q.accusation(top, loaded)}, all...)
	case len(loaded) == 0 || loaded[0].load() < idleLoad && q.blind:
		return all
	}
	label, load := loaded[0].named()
	if q.blind || v.Overloaded || len(all) > 0 || v.mayHideRush() {
		return append(all, finding{plain, "The busiest resource is " + label + ",", "at " + readable.Percent(load) + "."})
	}
	return []finding{{plain, "No resource is a bottleneck at this load:", "the busiest is " + label + ", at " + readable.Percent(load) + "."}}
}

// isLimitedByHolder reports whether something that is held is the busiest. The solver's bounds leave those out.
func (v *view) isLimitedByHolder() bool {
	suspects := v.inquire().suspects
	return len(suspects) > 0 && slices.MaxFunc(suspects, func(a, b *suspect) int { return cmp.Compare(a.load(), b.load()) }).isLent
}

// isInTheWay reports whether a suspect is near its limit, or holds the workload up as it is.
func (q *inquiry) isInTheWay(s *suspect) bool {
	_, worst := s.worst()
	if s.load() >= heavyLoad || worst >= muchWaiting || s.lost >= someLoss {
		return true
	}
	return s.load() >= lightLoad && (worst >= someWaiting || s.line >= longLine || q.blind)
}

// compareSuspects ranks those that are in the way. One that is saturated and has a line limits the system, whatever
// waiting there is elsewhere. Next comes one that takes most of the response time, and then the busiest.
func compareSuspects(a, b *suspect) int {
	limits := func(s *suspect) float64 {
		if s.load() >= saturated && (s.line >= 1 || s.lost >= someLoss) {
			return 1 + s.share + s.lost
		}
		return 0
	}
	dominates := func(s *suspect) float64 { return max(s.share+s.lost, muchWaiting) }
	return cmp.Or(cmp.Compare(limits(a), limits(b)), cmp.Compare(dominates(a), dominates(b)), cmp.Compare(a.load(), b.load()))
}

// isEven reports whether the members of an array differ by no more than chance could make them.
func (s *suspect) isEven() bool {
	const close = 0.01
	mean, _ := s.loads()
	first := s.members[0]
	return len(s.members) > 1 && math.Abs(first.load.Value-mean) <= max(close*mean, 2*margin(first.load)) &&
		first.share <= someWaiting+2*s.share/float64(len(s.members))
}

func (s *suspect) loads() (mean, least float64) {
	least = math.Inf(1)
	for _, m := range s.members {
		mean, least = mean+m.load.Value/float64(len(s.members)), min(least, m.load.Value)
	}
	return mean, least
}

// named returns the worst member and its load, or the whole array if none stands out.
func (s *suspect) named() (label string, load float64) {
	if mean, _ := s.loads(); s.isEven() {
		return readable.WithoutIndexes(s.members[0].label), mean
	}
	return s.members[0].label, s.load()
}

func (q *inquiry) accusation(top *suspect, byLoad []*suspect) finding {
	label, load := top.named()
	f := finding{plain, "The bottleneck is " + label + ",", readable.Percent(load) + " " + top.filled + "."}
	if load >= saturated {
		f.Tone = caution
	} else if load < lightLoad {
		f.Text = "though it is only " + f.Text
	}
	if mean, least := top.loads(); len(top.members) > 1 && !top.isEven() && readable.Finite(mean) {
		f.Text += fmt.Sprintf(" The %s of %s average %s, and the least busy is at %s.",
			readable.Number(float64(len(top.members))), top.name, readable.Percent(mean), readable.Percent(least))
	}
	others := slices.DeleteFunc(slices.Clone(byLoad), func(s *suspect) bool { return s == top })
	isBusiest := len(others) == 0 || others[0].load() <= top.load()
	if load < lightLoad || !isBusiest || top.isLent && top.through == nil {
		f.Text += top.harmDone()
	}
	f.Text += q.holdingOf(top) + comparedWith(top, others)
	return f
}

// harmDone gives the reason for naming a suspect that its load alone doesn't convict.
func (s *suspect) harmDone() string {
	origin, worst := s.worst()
	switch {
	case s.lost >= someLoss && s.lost > worst:
		return " It loses " + readable.Percent(s.lost) + " of its requests."
	case worst >= someWaiting:
		return " The waiting that it causes is " + wholePercent(worst) + " of the response time of " + origin + "."
	}
	return ""
}

// users words who keeps a holder occupied.
func (s *suspect) users() string {
	if h := s.members[0].holder; h != nil && len(h.Queues) > 0 {
		return "units"
	}
	return "holders"
}

// holdingOf explains a line that forms before the bottleneck, or what makes a holder's holdings long.
func (q *inquiry) holdingOf(top *suspect) string {
	if top.through != nil {
		holder, _ := top.through.named()
		label, _ := top.named()
		return " The line forms at " + holder + ", whose " + top.through.users() + " spend " + wholePercent(top.kept) + " of their time on " + label + "."
	}
	if stays := q.staysOf(top); len(stays) > 0 && stays[0].waiting >= 2*someWaiting {
		deeper, _ := stays[0].at.named()
		return " Its " + top.users() + " wait for " + deeper + " " + wholePercent(stays[0].waiting) + " of the time."
	}
	return ""
}

// comparedWith names the busiest of the others, and one that causes more waiting.
func comparedWith(top *suspect, byLoad []*suspect) (text string) {
	if len(byLoad) == 0 {
		return ""
	}
	_, load := top.named()
	next := byLoad[0]
	label, nextLoad := next.named()
	switch {
	case nextLoad < idleLoad:
	case math.Abs(load-nextLoad) <= margin(top.members[0].load)+margin(next.members[0].load):
		text = " At " + readable.Percent(nextLoad) + ", " + label + " is about as busy."
	case nextLoad > load:
		text = " At " + readable.Percent(nextLoad) + ", " + label + " is busier."
	default:
		text = " Next is " + label + ", at " + readable.Percent(nextLoad) + "."
	}
	slowest := slices.MaxFunc(byLoad, func(a, b *suspect) int { return cmp.Compare(a.share, b.share) })
	if slowest.share > top.share+someWaiting && slowest.line > top.line {
		label, _ = slowest.named()
		text += " More of the waiting is for " + label + "."
	}
	return text
}

// signalFindings names a semaphore that is no lock, if it takes most of a response. Whether its signals are scarce or
// only say that work elsewhere is done, no run can tell.
func signalFindings(semaphores []*suspect) []finding {
	if len(semaphores) == 0 {
		return nil
	}
	top := slices.MaxFunc(semaphores, func(a, b *suspect) int { return cmp.Compare(a.share+a.lost, b.share+b.lost) })
	origin, worst := top.worst()
	switch {
	case worst >= muchWaiting:
		return []finding{{plain, origin + " is held up by " + top.name + ",",
			"for " + wholePercent(worst) + " of its response time: whatever signals that sets the pace."}}
	case top.lost >= someLoss:
		return []finding{{plain, top.name + " loses " + readable.Percent(top.lost), "of its requests, for want of signals."}}
	}
	return nil
}

func wholePercent(share float64) string { return fmt.Sprintf("%.0f%%", 100*min(1, share)) }
