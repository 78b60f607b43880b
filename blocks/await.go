// This file holds await. Each await block keeps its waiters in the order in which they came, and watches what
// its test reads only while it has any. After a change the longest waiter whose test is true goes on, and only
// when it has come to its next wait is another tested.

package blocks

import (
	"cmp"
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "await", Place: model.Block, Group: "variables", Example: "await hits > 10",
			Help: "Waits until a test of variables and state is true.",
			Args: []model.Arg{required("test", model.Test, "may not read now or draw"), accountArg},
		},
		compile: compileAwait,
	})
}

// gate is an await block.
type gate struct {
	run     *run
	test    expr.Value
	waiters []awaiter // by serial; one that has left has no txn
	left    int       // how many of them have
	tested  int       // those before this have failed since the last change
	watcher watcher
	open    bool // it is in run.openGates
}

type awaiter struct {
	txn    *txn
	serial int64
}

func compileAwait(s *site) {
	r, g := s.run, &gate{run: s.run, test: s.condition("test")}
	g.watcher.event.Handler = g
	s.emitWait(func(o *op) {
		o.run = func(t *txn) *op {
			if g.test.Num() != 0 {
				return o.next
			}
			if len(g.waiters) == 0 {
				g.watcher.watch(g.test.Reads)
			}
			t.Arrive(r.clock.Now())
			t.Key = float64(r.nextSerial())
			g.waiters = appendToCrowd(g.waiters, awaiter{t, r.serial})
			return nil
		}
		o.withdraw = func(t *txn) {
			r.clock.Cancel(&t.Event)
			i, found := slices.BinarySearchFunc(g.waiters, int64(t.Key), func(a awaiter, serial int64) int { return cmp.Compare(a.serial, serial) })
			if found && g.waiters[i].txn == t {
				g.remove(i)
			}
		}
	})
}

func (g *gate) remove(i int) {
	g.waiters[i].txn = nil
	if g.left++; 2*g.left < len(g.waiters) {
		return
	}
	gone := func(a awaiter) bool { return a.txn == nil }
	for _, a := range g.waiters[:g.tested] {
		if gone(a) {
			g.tested--
		}
	}
	if g.waiters, g.left = slices.DeleteFunc(g.waiters, gone), 0; len(g.waiters) == 0 {
		g.watcher.watch(expr.Reads{})
	}
}

// Fire notes a change in what the test reads.
func (g *gate) Fire() {
	r := g.run
	g.tested = 0
	if !g.open {
		g.open, r.openGates = true, append(r.openGates, g)
	}
	// At the back, so that every gate which this change concerns is open first.
	r.clock.Cancel(&r.gatekeeper)
	r.clock.Post(&r.gatekeeper, kernel.Conditions)
}

// next finds the longest waiter whose test is true, and leaves tested at it.
func (g *gate) next() bool {
	if g.tested == 0 { // skip the gap at the front once, not at each change
		for len(g.waiters) > 0 && g.waiters[0].txn == nil && len(g.waiters) > 64 {
			g.waiters, g.left = g.waiters[1:], g.left-1
		}
	}
	for ; g.tested < len(g.waiters); g.tested++ {
		t := g.waiters[g.tested].txn
		if t == nil {
			continue
		}
		if g.run.current = t; g.test.Num() != 0 {
			return true
		}
		if !g.test.Job {
			break // it is the same test for all
		}
	}
	return false
}

// admitAwaiter lets the longest waiter of all open gates go on.
func (r *run) admitAwaiter() {
	var first *gate
	r.openGates = slices.DeleteFunc(r.openGates, func(g *gate) bool {
		if g.open = g.next(); g.open && (first == nil || g.waiters[g.tested].serial < first.waiters[first.tested].serial) {
			first = g
		}
		return !g.open
	})
	if first == nil {
		return
	}
	t := first.waiters[first.tested].txn
	first.remove(first.tested)
	r.clock.Post(&r.gatekeeper, kernel.Conditions)
	r.ready(t)
}
