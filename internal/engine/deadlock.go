// This file finds deadlocks while other things still happen, by reduction: whoever could go on is taken to end
// and give back what it holds, which may let others go on. Those who are left can never move. Where it can't
// tell (a deadline, a capacity that changes, an await), it assumes the best, so it raises no false alarm.

package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/resource"
	"pacss/internal/table"
	"pacss/lang"
)

type reduction struct {
	stuck  map[*Txn]bool
	claims map[*Entity]*claims
	freed  []*Txn // found able to go on, and not yet followed up
}

// claims is the line of a resource, and what it could grant if all who are not stuck gave theirs back.
type claims struct {
	available float64
	line      []*Txn
	lender    Lender
}

func (r *Run) findDeadlock() error {
	d := reduction{stuck: map[*Txn]bool{}, claims: map[*Entity]*claims{}}
	holders := false
	for t := range r.everyone() {
		holders = holders || len(t.Holdings()) > 0 && r.mayBeStuck(t)
	}
	if !holders {
		return nil
	}
	for t := range r.everyone() {
		if !r.mayBeStuck(t) {
			continue
		}
		d.stuck[t] = true
		if t.InLine() {
			d.claimsOn(t.At)
		}
		for _, h := range t.Holdings() {
			d.claimsOn(h.Of).available -= h.Amount
		}
	}
	d.reduce()
	if len(d.stuck) == 0 {
		return nil // without sorting everyone
	}
	stuck := slices.DeleteFunc(r.byAge(), func(t *Txn) bool { return !d.stuck[t] })
	if !slices.ContainsFunc(stuck, func(t *Txn) bool { return t.heldNames() != nil }) {
		return nil
	}
	return r.deadlock("", stuck, "take resources in one order everywhere, or give a wait a patience")
}

// waitsForResource reports whether t is in the line of a resource, or in halted service.
func (t *Txn) waitsForResource() bool {
	return !t.Event.Pending() && (t.InLine() || t.State == resource.Serving) && t.At.Kind.Is(table.Resource)
}

func (r *Run) mayBeStuck(t *Txn) bool {
	switch {
	case t.hasDeadline():
		return false
	case t.waitsForChildren():
		return true
	case t.State != resource.Waiting || !t.waitsForResource() || r.mayGrow(t.At):
		return false
	}
	// An ancestor's deadline, or its join, may cancel it.
	for x := t.more; x != nil && x.parent != nil; x = x.parent.more {
		if x.parent.hasDeadline() || x.role == joinable && !x.parent.more.joining.needsAll() {
			return false
		}
	}
	_, canBeHeld := t.At.State.(Lender)
	return canBeHeld && t.Since() < r.Now() // a limit may yet refuse a newcomer
}

func (j *joining) needsAll() bool { return j.active && j.need == Everyone && !j.hasElse }

func (d *reduction) claimsOn(e *Entity) *claims {
	if d.claims[e] != nil {
		return d.claims[e]
	}
	lender := e.State.(Lender)
	line, capacity, overtakes := lender.Supply()
	c := &claims{lender: lender, available: capacity}
	for request := range line.InOrder {
		c.line = append(c.line, ownerOf(request))
	}
	if overtakes {
		slices.SortStableFunc(c.line, func(a, b *Txn) int { return cmp.Compare(lender.Asked(a), lender.Asked(b)) })
	}
	d.claims[e] = c
	return c
}

func (d *reduction) reduce() {
	blockers := map[*Txn]int{} // of a parent: the stuck children that it waits for
	for t := range d.stuck {
		if t.isWaitedFor() {
			blockers[t.more.parent]++
		}
	}
	for t := range d.stuck {
		if t.waitsForChildren() && blockers[t] == 0 {
			d.free(t)
		}
	}
	for _, c := range d.claims {
		d.grant(c)
	}
	for len(d.freed) > 0 {
		t := d.freed[len(d.freed)-1]
		d.freed = d.freed[:len(d.freed)-1]
		for _, h := range t.Holdings() {
			d.claims[h.Of].available += h.Amount
			d.grant(d.claims[h.Of])
		}
		if t.isWaitedFor() {
			parent := t.more.parent
			blockers[parent]--
			if blockers[parent] == 0 {
				d.free(parent)
			}
		}
	}
}

// isWaitedFor reports whether t's parent can't go on before t has ended.
func (t *Txn) isWaitedFor() bool {
	x := t.more
	if x == nil || x.parent == nil || !x.parent.waitsForChildren() {
		return false
	}
	p := x.parent.more
	return x.role == awaited || x.role == joinable && p.joining.needsAll() && x.serial >= p.broods[p.joining.from].serial
}

func (d *reduction) free(t *Txn) {
	if d.stuck[t] {
		delete(d.stuck, t)
		d.freed = append(d.freed, t)
	}
}

func (d *reduction) grant(c *claims) {
	for ; len(c.line) > 0; c.line = c.line[1:] {
		t := c.line[0]
		if d.stuck[t] && c.lender.Asked(t) > c.available {
			return
		}
		d.free(t)
	}
}

// deadlock words the error for transactions that can never go on.
func (r *Run) deadlock(opening string, stuck []*Txn, remedy string) lang.Diagnostic {
	// Those who hold something are the cause; the others only queue behind them.
	slices.SortStableFunc(stuck, func(a, b *Txn) int { return min(len(b.heldNames()), 1) - min(len(a.heldNames()), 1) })
	var sentences []string
	for _, t := range stuck[:min(len(stuck), MostNamed)] {
		sentence := t.String()
		if held := t.heldNames(); held != nil {
			sentence += " holds " + readable.List(held) + " and"
		}
		sentences = append(sentences, sentence+" "+r.plight(t, opening != ""))
	}
	if len(stuck) > MostNamed {
		sentences = append(sentences, fmt.Sprintf("%d more wait", len(stuck)-MostNamed))
	}
	return r.diagnose(stuck[0].pc.span, "deadlock: "+opening+strings.Join(sentences, ", ")+"; "+remedy)
}

func (r *Run) plight(t *Txn, nameHolder bool) string {
	switch {
	case t.waitsForChildren():
		return "waits for its offspring"
	case t.State == resource.Serving:
		return "is in service at " + t.At.Name + ", whose speed or servers are 0"
	}
	if holders := r.holdersOf(t.At, 1); nameHolder && len(holders) > 0 {
		return "waits for " + t.At.Name + " (held by " + holders[0].String() + ")"
	}
	return "waits for " + t.At.Name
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
