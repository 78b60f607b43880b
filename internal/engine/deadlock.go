// This file finds deadlocks while other things still happen, by reduction: whoever could go on is taken to end and
// give back what it holds, which may let others go on. Those who are left can never move.
//
// Most of them only queue behind a circle. To find that, time is run backwards: the one whose wait began last is taken
// out, and the reduction goes on, until nobody is left. The last to be taken out closed the earliest circle, which
// consists of those that it waits for. So the message is the same, however late the deadlock is noticed.

package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/readable"
	"pacss/internal/resource"
	"pacss/internal/table"
	"pacss/lang"
)

// findDeadlock looks for a circle of resources and children, which ends a run.
func (r *Run) findDeadlock(drained bool) error {
	if !r.anyHeld {
		return nil
	}
	return r.findWaits(false, drained).deadlock()
}

// Deadlock also looks for a circle that passes through a semaphore or a queue. That alone doesn't end a run, since a
// model may leave transactions there for good.
func (r *Run) Deadlock() error {
	if err := r.findDeadlock(false); err != nil {
		return err
	}
	return r.findWaits(true, false).deadlock()
}

func (g *waits) deadlock() error {
	if g == nil {
		return nil
	}
	g.reduce()
	stuck := slices.DeleteFunc(slices.Clone(g.waiters), func(w *waiter) bool { return !w.stuck })
	if len(stuck) == 0 {
		return nil
	}
	return g.describe(circleOf(firstToBeStuck(stuck)))
}

func (g *waits) reduce() {
	var freed []*waiter
	for _, w := range g.waiters {
		if w.at == nil && w.needed == 0 {
			freed = w.free(freed)
		}
	}
	for _, s := range g.supplies {
		freed = s.grant(freed)
	}
	followUp(freed)
}

// followUp lets waiters that have been freed end, and returns them together with all who are freed by that.
func followUp(freed []*waiter) []*waiter {
	for i := 0; i < len(freed); i++ {
		w := freed[i]
		for _, l := range w.loans {
			l.from.available += l.amount
			freed = l.from.grant(freed)
		}
		if w.at != nil {
			freed = w.at.grant(freed) // it may have stood in the way
		}
		for _, other := range w.awaitedBy {
			other.needed--
			if other.needed == 0 {
				freed = other.free(freed)
			}
		}
		for _, descendant := range w.atMercy {
			freed = descendant.free(freed)
		}
	}
	return freed
}

// free adds a waiter to the freed, unless it has gone on already.
func (w *waiter) free(freed []*waiter) []*waiter {
	if !w.stuck {
		return freed
	}
	w.stuck = false
	return append(freed, w)
}

// grant frees the head of the line for as long as it fits.
func (s *supply) grant(freed []*waiter) []*waiter {
	for ; s.granted < len(s.line); s.granted++ {
		w := s.line[s.granted]
		if w.stuck && w.asked > s.available {
			break
		}
		freed = w.free(freed)
	}
	return freed
}

func compareWaits(a, b *waiter) int {
	return cmp.Or(cmp.Compare(a.since, b.since), compareAges(a.txn, b.txn), strings.Compare(a.name(), b.name()))
}

// name tells units apart, which have no age.
func (w *waiter) name() string {
	if w.txn.id != 0 {
		return ""
	}
	return w.txn.String()
}

// firstToBeStuck returns the waiter that closed the earliest circle, and leaves those stuck who were so then.
func firstToBeStuck(stuck []*waiter) *waiter {
	slices.SortFunc(stuck, compareWaits)
	for _, w := range stuck {
		w.atMercy = nil // nobody was cancelled, so a circle of children closed no later for their parent's wait
	}
	var last []*waiter
	for _, w := range slices.Backward(stuck) {
		if w.stuck {
			last = followUp(w.free(nil))
		}
	}
	for _, w := range last {
		w.stuck = true
		for _, l := range w.loans {
			l.from.available -= l.amount
		}
	}
	return last[0]
}

// circleOf returns a stuck waiter and all that it waits for. It goes deep first, so the first few make a way round.
func circleOf(closer *waiter) (circle []*waiter) {
	seen, followed := map[*waiter]bool{}, map[*supply]bool{}
	for next := []*waiter{closer}; len(next) > 0; {
		w := next[len(next)-1]
		next = next[:len(next)-1]
		if !w.stuck || seen[w] {
			continue
		}
		seen[w], circle = true, append(circle, w)
		var causes []*waiter
		switch {
		case w.at == nil:
			causes = slices.Clone(w.awaited)
		case w.asked <= w.at.available:
			causes = []*waiter{w.at.obstacle()}
		case !followed[w.at]:
			causes, followed[w.at] = slices.Clone(w.at.holders), true
		}
		slices.SortFunc(causes, func(a, b *waiter) int { return compareWaits(b, a) })
		next = append(next, causes...)
	}
	return circle
}

// obstacle returns the first in line who is stuck and asks for more than there is.
func (s *supply) obstacle() *waiter {
	return s.line[slices.IndexFunc(s.line, func(w *waiter) bool { return w.stuck && w.asked > s.available })]
}

func (g *waits) describe(circle []*waiter) lang.Diagnostic {
	named := slices.SortedFunc(slices.Values(circle[:min(len(circle), MostNamed)]), compareWaits)
	text := strings.Join(readable.Each(named, g.sentence), ", ")
	if more := len(circle) - len(named); more > 0 {
		text += fmt.Sprintf(", and the circle has %d more", more)
	}
	closer := circle[0]
	return g.run.diagnoseAt(closer.txn.pc.span, closer.since, "deadlock: "+text+"; "+remedyFor(circle))
}

func (g *waits) sentence(w *waiter) string {
	var held []string
	for _, l := range w.loans {
		if e := l.from.entity; !e.Kind.Is(table.Feeds) && !slices.Contains(held, e.Name) {
			held = append(held, e.Name)
		}
	}
	t := w.txn
	switch {
	case t.waitsForChildren():
		return holderText(t, held) + " waits for its offspring"
	case w.at == nil && t.asWorker() != nil:
		return holderText(t, held) + " is suspended by a handler"
	case w.at == nil:
		return holderText(t, held) + " waits to be resumed by " + t.more.holder.txn.String()
	case w.asked <= w.at.available:
		return holderText(t, held) + " waits for " + t.At.Name + " behind " + w.at.obstacle().txn.String()
	case t.At.Kind.Is(table.Feeds):
		return holderText(t, held) + " waits in " + t.At.Name
	}
	return holderText(t, held) + " waits for " + t.At.Name
}

func holderText(t *Txn, held []string) string {
	if held == nil {
		return t.String()
	}
	return t.String() + " holds " + readable.List(held) + " and"
}

func remedyFor(circle []*waiter) string {
	const patience = ", or give a wait a patience"
	at := circle[0].at
	switch {
	case slices.ContainsFunc(circle, func(w *waiter) bool { return w.at == nil || w.at.entity.Kind.Is(table.Feeds) }):
		return "while one waits for another's work, let it hold nothing that the other needs" + patience
	case slices.ContainsFunc(circle, func(w *waiter) bool { return w.at != at }):
		return "take resources in one order everywhere" + patience
	}
	return "take all that is needed of " + at.entity.Name + " at once" + patience
}

// strandedError words the error for those who wait for a resource, in no circle, when no event is left.
func (r *Run) strandedError(stranded []*Txn) lang.Diagnostic {
	// Those who hold something come first, since others may only queue behind them.
	slices.SortStableFunc(stranded, func(a, b *Txn) int { return min(len(b.Holdings()), 1) - min(len(a.Holdings()), 1) })
	sentences := readable.Each(stranded[:min(len(stranded), MostNamed)], r.plight)
	if len(stranded) > MostNamed {
		sentences = append(sentences, fmt.Sprintf("%d more wait", len(stranded)-MostNamed))
	}
	return r.diagnose(stranded[0].pc.span, "deadlock: no event is left, and "+strings.Join(sentences, ", ")+
		"; give it a way to get what it waits for, or a patience")
}

func (r *Run) plight(t *Txn) string {
	text := holderText(t, t.heldNames())
	if t.State == resource.Serving {
		return text + " is in service at " + t.At.Name + ", whose speed or servers are 0"
	}
	text += " has waited for " + t.At.Name
	if holders := r.holdersOf(t.At, 1); len(holders) > 0 {
		text += " (held by " + holders[0].String() + ")"
	}
	return text + " since " + expr.Format(r.Seconds(t.Since())) + " s"
}

// holdersOf returns up to most of those who hold e or are served by it.
func (r *Run) holdersOf(e *Entity, most int) (holders []*Txn) {
	for t := range r.everyone() {
		if t.Holds(e) > 0 || t.At == e && t.State != resource.Idle && t.State != resource.Waiting && t.State != resource.Refused {
			holders = append(holders, t)
		}
		if len(holders) == most {
			break
		}
	}
	return holders
}

func (t *Txn) heldNames() (names []string) {
	for _, h := range t.Holdings() {
		if !slices.Contains(names, h.Of.Name) {
			names = append(names, h.Of.Name)
		}
	}
	return names
}
