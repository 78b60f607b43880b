// This file finds the semaphores that are used as locks, and who holds them. A semaphore has no owner. But if the only
// way to each of its signals leads through a wait for it, then its first signals are all that it will ever have, and
// they are held by those who are between the two blocks. So a run need keep no record of them.

package engine

import (
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/resource"
	"pacss/internal/table"
)

// SemaphoreUse is a wait or a signal.
type SemaphoreUse struct {
	Op      *Op
	Which   Selector
	Text    string     // that names the semaphore
	Reads   expr.Reads // of its index
	Signals bool
	Counted bool // it may signal any number of times
}

// NoteSemaphoreUse must be called for every one that is installed.
func (r *Run) NoteSemaphoreUse(use *SemaphoreUse) { r.semaphoreUses = append(r.semaphoreUses, use) }

// isLike reports whether two uses name the same semaphore, unless an attribute changes between them.
func (u *SemaphoreUse) isLike(other *SemaphoreUse) bool {
	if u.Which.Fixed != nil || other.Which.Fixed != nil {
		return u.Which.Fixed == other.Which.Fixed
	}
	steady := !u.Reads.State && !u.Reads.Now && !u.Reads.Scheduled && !u.Reads.Random
	return steady && u.Which.Among[0] == other.Which.Among[0] && withoutSpaces(u.Text) == withoutSpaces(other.Text)
}

func withoutSpaces(text string) string { return strings.Join(strings.Fields(text), "") }

type mutexes struct {
	signals map[*Entity]int         // that each began with
	ahead   map[*Op][]*SemaphoreUse // the signals that whoever is at an op has yet to give
}

func (r *Run) findMutexes() mutexes {
	m := mutexes{map[*Entity]int{}, map[*Op][]*SemaphoreUse{}}
	if len(r.semaphoreUses) == 0 {
		return m
	}
	uses, before, unpaired := map[*Op]*SemaphoreUse{}, r.predecessors(), map[*Entity]bool{}
	for _, use := range r.semaphoreUses {
		uses[use.Op] = use
	}
	for _, signal := range r.semaphoreUses {
		if !signal.Signals {
			continue
		}
		section, paired := sectionBefore(signal, before, uses)
		for _, e := range signal.Which.candidates() {
			m.signals[e], unpaired[e] = e.State.(*resource.Semaphore).Initial, unpaired[e] || !paired
		}
		for _, o := range section {
			if !slices.ContainsFunc(m.ahead[o], signal.isLike) {
				m.ahead[o] = append(m.ahead[o], signal)
			}
		}
	}
	for e := range unpaired {
		if unpaired[e] {
			delete(m.signals, e)
		}
	}
	return m
}

// predecessors returns the ops that lead to each, within its body. A call leads past its flow.
func (r *Run) predecessors() map[*Op][]*Op {
	before := map[*Op][]*Op{}
	for _, o := range r.ops {
		next := []*Op{o.asWritten.Next, o.asWritten.Alt}
		if !o.is(table.Calls) {
			next = append(next, o.asWritten.Arms...)
		}
		for _, to := range next {
			before[to] = append(before[to], o)
		}
	}
	return before
}

func (o *Op) is(traits table.Traits) bool { return o.Node != nil && table.Is(o.Node.Word, traits) }

// sectionBefore returns the ops between a signal and its waits, if every way to it passes one and no other signal.
func sectionBefore(signal *SemaphoreUse, before map[*Op][]*Op, uses map[*Op]*SemaphoreUse) (section []*Op, paired bool) {
	seen := map[*Op]bool{}
	section = []*Op{signal.Op}
	for i := 0; i < len(section); i++ {
		o := section[i]
		if signal.Counted || len(before[o]) == 0 || signal.Which.Fixed == nil && o.mayChangeAttributes() {
			return nil, false
		}
		for _, earlier := range before[o] {
			use, isAlt := uses[earlier], earlier.asWritten.Alt == o
			alike := use != nil && use.isLike(signal)
			switch {
			case alike && use.Signals, isAlt && earlier.is(table.Expires): // an expiry may come from beyond a signal
				return nil, false
			case alike && !isAlt, seen[earlier]:
			default:
				seen[earlier], section = true, append(section, earlier)
			}
		}
	}
	return section, true
}

func (o *Op) mayChangeAttributes() bool {
	text := strings.ToLower(o.span.Text())
	assigns := o.is(table.Assigns|table.Updates) && (strings.Contains(text, "job") || strings.Contains(text, "held"))
	return assigns || o.is(table.Calls|table.Requeues|table.Fetches)
}

// heldBy returns the mutexes that t holds, where it stands and where it has called flows from.
func (m mutexes) heldBy(t *Txn) (held []*Entity) {
	if len(m.ahead) == 0 {
		return nil
	}
	signals := m.ahead[t.pc]
	for _, f := range t.Frames() {
		if call, ok := f.Data.(*Op); ok && call.is(table.Calls) {
			signals = slices.Concat(signals, m.ahead[call])
		}
	}
	for _, signal := range signals {
		if e := signal.semaphoreFor(t); m.signals[e] > 0 {
			held = append(held, e)
		}
	}
	return held
}

// semaphoreFor returns the one that t would signal, or nil if that would be an error.
func (u *SemaphoreUse) semaphoreFor(t *Txn) (e *Entity) {
	r := u.Op.owner
	outer := r.Current
	r.Current = t
	_ = r.Guard(func() { e = u.Which.Get() })
	r.Current = outer
	return e
}
