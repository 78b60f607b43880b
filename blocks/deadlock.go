// This file finds deadlocks while other things still happen, by reduction: whoever could go on is taken to end
// and give back what it holds, which may let others go on. Those who are left can never move. Where it can't
// tell (a deadline, a capacity that changes, an await), it assumes the best, so it raises no false alarm.

package blocks

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pacss/internal/resource"
	"pacss/lang"
)

// mostNamed is how many transactions or places a message names.
const mostNamed = 6

type reduction struct {
	stuck  map[*txn]bool
	claims map[*thing]*claims
	freed  []*txn // found able to go on, and not yet followed up
}

// claims is the line of a resource, and what it could grant if all who are not stuck gave theirs back.
type claims struct {
	available float64
	line      []*txn
	overtakes bool
}

func (r *run) findCircle() error {
	d := reduction{stuck: map[*txn]bool{}, claims: map[*thing]*claims{}}
	holders := false
	for t := range r.everyone() {
		if r.mayBeStuck(t) && t.more != nil && len(t.more.holdings) > 0 {
			holders = true
			break
		}
	}
	if !holders {
		return nil
	}
	for t := range r.everyone() {
		if r.mayBeStuck(t) {
			d.stuck[t] = true
		}
	}
	for t := range d.stuck {
		if t.InLine() {
			d.claimsOn(t.at)
		}
		if t.more != nil {
			for _, h := range t.more.holdings {
				d.claimsOn(h.thing).available -= h.amount
			}
		}
	}
	d.reduce()
	if len(d.stuck) == 0 {
		return nil
	}
	stuck := slices.DeleteFunc(r.byAge(), func(t *txn) bool { return !d.stuck[t] })
	if !slices.ContainsFunc(stuck, func(t *txn) bool { return t.heldNames() != nil }) {
		return nil
	}
	return r.deadlock("", stuck, "take resources in one order everywhere, or give a wait a patience")
}

func (r *run) mayBeStuck(t *txn) bool {
	if t.more != nil && slices.ContainsFunc(t.more.frames, func(f frame) bool { return f.deadline != nil }) {
		return false
	}
	if t.waitsForChildren() {
		return true
	}
	if t.State != resource.Waiting || !t.waitsForResource() || t.at.kind.Word == "peripheral" || t.at.resizable || r.scripted {
		return false
	}
	// An ancestor's deadline, or its join, may cancel it.
	for x := t.more; x != nil && x.parent != nil; x = x.parent.more {
		if p := x.parent.more; slices.ContainsFunc(p.frames, func(f frame) bool { return f.deadline != nil }) ||
			x.role == joinable && (!p.joining.active || p.joining.need != everyone || p.joining.hasElse) {
			return false
		}
	}
	return t.Since() < r.clock.Now() // a limit may yet refuse a newcomer
}

func (d *reduction) claimsOn(th *thing) *claims {
	c := d.claims[th]
	if c != nil {
		return c
	}
	c = new(claims)
	var line *resource.Queue
	switch state := th.state.(type) {
	case *facility:
		line, c.available = &state.Line, float64(state.Servers())
	case *storage:
		line, c.available, c.overtakes = &state.Line, state.Size()*(1+1e-9), state.FirstFit
	}
	for request := range line.InOrder {
		c.line = append(c.line, ownerOf(request))
	}
	if c.overtakes {
		slices.SortStableFunc(c.line, func(a, b *txn) int { return cmp.Compare(a.Work, b.Work) })
	}
	d.claims[th] = c
	return c
}

func (d *reduction) reduce() {
	blockers := map[*txn]int{} // of a parent: the stuck children that it waits for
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
		if t.more == nil {
			continue
		}
		for _, h := range t.more.holdings {
			d.claims[h.thing].available += h.amount
			d.grant(d.claims[h.thing])
		}
		if parent := t.more.parent; t.isWaitedFor() {
			if blockers[parent]--; blockers[parent] == 0 {
				d.free(parent)
			}
		}
	}
}

// isWaitedFor reports whether t's parent can't go on before t has ended.
func (t *txn) isWaitedFor() bool {
	x := t.more
	if x == nil || x.parent == nil || !x.parent.waitsForChildren() {
		return false
	}
	p := x.parent.more
	return x.role == awaited ||
		x.role == joinable && p.joining.active && p.joining.need == everyone && !p.joining.hasElse && x.serial >= p.broods[p.joining.from].serial
}

func (d *reduction) free(t *txn) {
	if d.stuck[t] {
		delete(d.stuck, t)
		d.freed = append(d.freed, t)
	}
}

func (d *reduction) grant(c *claims) {
	for ; len(c.line) > 0; c.line = c.line[1:] {
		t := c.line[0]
		need := t.Work
		if t.at.kind.Word == "facility" {
			need = float64(t.Servers)
		}
		if d.stuck[t] && need > c.available {
			return
		}
		d.free(t)
	}
}

// deadlock words the error for transactions that can never go on.
func (r *run) deadlock(opening string, stuck []*txn, remedy string) lang.Diagnostic {
	// Those who hold something are the cause; the others only queue behind them.
	slices.SortStableFunc(stuck, func(a, b *txn) int { return min(len(b.heldNames()), 1) - min(len(a.heldNames()), 1) })
	var sentences []string
	for _, t := range stuck[:min(len(stuck), mostNamed)] {
		sentence := r.describe(t)
		if held := t.heldNames(); held != nil {
			sentence += " holds " + listed(held, "and") + " and"
		}
		sentences = append(sentences, sentence+" "+r.plight(t, opening != ""))
	}
	if len(stuck) > mostNamed {
		sentences = append(sentences, fmt.Sprintf("%d more wait", len(stuck)-mostNamed))
	}
	return r.diagnose(stuck[0].pc.span(), "deadlock: "+opening+strings.Join(sentences, ", ")+"; "+remedy)
}

func (r *run) plight(t *txn, nameHolder bool) string {
	switch {
	case t.waitsForChildren():
		return "waits for its offspring"
	case t.State == resource.Serving:
		return "is in service at " + t.at.name + ", whose speed or servers are 0"
	}
	if holders := r.holdersOf(t.at, 1); nameHolder && len(holders) > 0 {
		return "waits for " + t.at.name + " (held by " + r.describe(holders[0]) + ")"
	}
	return "waits for " + t.at.name
}

// holdersOf returns up to most of those who hold th or are served by it.
func (r *run) holdersOf(th *thing, most int) (holders []*txn) {
	for t := range r.everyone() {
		if t.holds(th) > 0 || t.at == th && t.State != resource.Idle && t.State != resource.Waiting && t.State != resource.Refused {
			if holders = append(holders, t); len(holders) == most {
				break
			}
		}
	}
	return holders
}
