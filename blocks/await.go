// This file holds await. Each await block keeps its waiters in the order in which they came, and watches what
// its test reads only while it has any. After a change the longest waiter whose test is true goes on, and only
// when it has come to its next wait is another tested.

package blocks

import (
	"cmp"
	"slices"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/owned"
	"pacss/internal/table"
	"pacss/kernel"
)

func init() {
	compile.Block(table.Entry{
		Word: "await", Group: "variables", Example: "await hits > 10", Traits: table.Watches,
		Help: "Waits until a test of variables and state is true.",
		Args: []model.Arg{table.Required("test", model.Test, "may not read now or draw"), table.Account},
	}, compileAwait)
}

// gatekeeper lets waiters through all the await blocks of a run.
type gatekeeper struct {
	run   *engine.Run
	event kernel.Event
	open  []*gate // those that may have a waiter whose test is true
}

// gate is an await block.
type gate struct {
	keeper  *gatekeeper
	test    expr.Value
	waiters []awaiter // by serial; one that has left has no txn
	left    int       // how many of them have
	tested  int       // those before this have failed since the last change
	watcher engine.Watcher
	isOpen  bool
}

type awaiter struct {
	txn    *engine.Txn
	serial int64
}

func compileAwait(s *compile.Statement) {
	r, keeper := s.Run, owned.Get[gatekeeper](&s.Run.Owned)
	g := &gate{keeper: keeper, test: s.Condition("test")}
	g.watcher.Event.Handler, keeper.run, keeper.event.Handler = g, r, keeper
	o := s.EmitWait()
	o.Run = func(t *engine.Txn) *engine.Op {
		if g.test.Num() != 0 {
			return o.Next
		}
		if len(g.waiters) == 0 {
			g.watcher.Watch(g.test.Reads)
		}
		serial := r.NextSerial()
		t.Arrive(r.Now())
		t.Key, g.waiters = float64(serial), appendToCrowd(g.waiters, awaiter{t, serial})
		return nil
	}
	o.Withdraw = func(t *engine.Txn) {
		r.Clock.Cancel(&t.Event)
		i, found := slices.BinarySearchFunc(g.waiters, int64(t.Key), func(a awaiter, serial int64) int { return cmp.Compare(a.serial, serial) })
		if found && g.waiters[i].txn == t {
			g.remove(i)
		}
	}
}

// remove leaves a gap, and closes the gaps once they are half of the list.
func (g *gate) remove(i int) {
	g.waiters[i].txn = nil
	g.left++
	if 2*g.left < len(g.waiters) {
		return
	}
	gone := func(a awaiter) bool { return a.txn == nil }
	for _, a := range g.waiters[:g.tested] {
		if gone(a) {
			g.tested--
		}
	}
	g.waiters, g.left = slices.DeleteFunc(g.waiters, gone), 0
	if len(g.waiters) == 0 {
		g.watcher.Watch(expr.Reads{})
	}
}

// Fire notes a change in what the test reads.
func (g *gate) Fire() {
	k := g.keeper
	g.tested = 0
	if !g.isOpen {
		g.isOpen, k.open = true, append(k.open, g)
	}
	// At the back, so that every gate which this change concerns is open first.
	k.run.Clock.Cancel(&k.event)
	k.run.Clock.Post(&k.event, kernel.Conditions)
}

// search moves tested on to the longest waiter whose test is true, and closes the gate if there is none.
func (g *gate) search() {
	for g.tested == 0 && len(g.waiters) > 64 && g.waiters[0].txn == nil { // skip the gap at the front once, not at each change
		g.waiters, g.left = g.waiters[1:], g.left-1
	}
	for ; g.tested < len(g.waiters); g.tested++ {
		t := g.waiters[g.tested].txn
		if t == nil {
			continue
		}
		g.keeper.run.Current = t
		if g.test.Num() != 0 {
			return
		}
		if !g.test.Job {
			break // it is the same test for all
		}
	}
	g.isOpen = false
}

// Fire lets the longest waiter of all open gates go on.
func (k *gatekeeper) Fire() {
	for _, g := range k.open {
		g.search()
	}
	k.open = slices.DeleteFunc(k.open, func(g *gate) bool { return !g.isOpen })
	if len(k.open) == 0 {
		return
	}
	g := slices.MinFunc(k.open, func(a, b *gate) int { return cmp.Compare(a.waiters[a.tested].serial, b.waiters[b.tested].serial) })
	t := g.waiters[g.tested].txn
	g.remove(g.tested)
	k.run.Clock.Post(&k.event, kernel.Conditions)
	k.run.NoteProgress()
	k.run.Ready(t)
}

// appendToCrowd is append for a list that may hold millions. Room that is never written takes no memory, whereas
// append's small steps leave four times the list behind as garbage.
func appendToCrowd[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, max(4, 4*len(list))), list...)
	}
	return append(list, item)
}
