// This file holds the ties between a transaction and those that it makes: forks, joins and cancellation.

package engine

import (
	"slices"

	"pacss/internal/model"
	"pacss/kernel"
)

// family links a transaction to its parent and to its live children: forks, a process, an awaited SVC.
type family struct {
	parent, youngest, older, younger *Txn
	serial                           int64 // when it was made, comparable with its parent's frames
	role                             role
	lostChild                        bool // the one that it awaited was dropped
	broods                           []brood
	joining                          joining

	starter Starter
	began   kernel.Time
	root    Starter // of the transaction that it descends from
	rootID  int64
}

// role is what a child means to its parent.
type role uint8

const (
	unjoinable role = iota
	joinable
	awaited // the parent waits for it alone
)

// brood counts the unjoined children of one fork, or of several between which nothing needs to tell.
type brood struct {
	serial               int64
	alive, done, dropped int
}

func (b *brood) add(other brood) {
	b.alive, b.done, b.dropped = b.alive+other.alive, b.done+other.done, b.dropped+other.dropped
}

// joining is the join that a transaction waits at.
type joining struct {
	active  bool
	from    int // the first brood
	need    int // or Everyone
	hasElse bool
	since   kernel.Time
}

// Everyone is the count of a join that waits for all.
const Everyone = -1

// Starter returns whoever wants to hear of t's end, or nil.
func (t *Txn) Starter() Starter {
	if t.more == nil {
		return nil
	}
	return t.more.starter
}

// Root returns the starter and the ID of the transaction that t is, or descends from, if that had a starter.
func (t *Txn) Root() (Starter, int64) {
	if t.more == nil {
		return nil, 0
	}
	return t.more.root, t.more.rootID
}

// Began returns when StartChild made t. Born is its ancestor's.
func (t *Txn) Began() kernel.Time { return t.more.began }

// LostChild reports whether the child that t has waited for was dropped.
func (t *Txn) LostChild() bool { return t.more.lostChild }

// offspring makes a transaction with a copy of t's attributes.
//
//go:noinline
func (r *Run) offspring(t *Txn, begin *Op, isAwaited bool) *Txn {
	child := r.newTxn(begin, r.classOfOffspring(t.class, isAwaited))
	child.Priority, child.Number, child.Born, child.near = t.Priority, t.Number, t.Born, t.near
	if tr := t.trail(); tr != nil {
		tr.branch(child)
	}
	from := t.more
	if from == nil {
		return child
	}
	x := r.extras(child)
	x.root, x.rootID, x.traced = from.root, from.rootID, from.traced
	if len(from.values)|len(from.texts)|len(from.locals)|len(from.marks) != 0 {
		x.values, x.texts = appendAllCharged(r, x.values, from.values), appendAllCharged(r, x.texts, from.texts)
		x.locals, x.marks = appendAllCharged(r, x.locals, from.locals[from.base:]), appendAllCharged(r, x.marks, from.marks)
	}
	return child
}

// StartChild makes a transaction with a copy of t's attributes, which the caller must make ready. If it is awaited,
// t must now wait, and is woken by its end.
func (r *Run) StartChild(t *Txn, begin *Op, starter Starter, isAwaited bool) *Txn {
	child := r.offspring(t, begin, isAwaited)
	x := r.extras(child)
	x.starter, x.began = starter, r.Clock.Now()
	if isAwaited {
		r.adopt(t, child, awaited, r.NextSerial())
	}
	r.Announce(child, t)
	return child
}

// Spawn starts an independent transaction with a copy of t's attributes, which prepare may change.
func (r *Run) Spawn(t *Txn, begin *Op, prepare func(*Txn)) {
	peer := r.offspring(t, begin, false)
	r.Ready(peer)
	peer.Born = r.Clock.Now()
	prepare(peer)
	r.Announce(peer, t)
}

// Fork starts n children that t can join. Each has its index in an attribute, unless the slot is negative.
func (r *Run) Fork(t *Txn, begin *Op, n, indexSlot int) {
	serial := r.newBrood(r.extras(t), n)
	for i := range n {
		child := r.offspring(t, begin, false)
		r.Ready(child)
		r.adopt(t, child, joinable, serial)
		if indexSlot >= 0 {
			r.SetValue(child, indexSlot, float64(i))
		}
		r.Announce(child, t)
	}
}

// newBrood adds one, and merges the two before it unless an open deadline must be able to forget only the later.
func (r *Run) newBrood(x *extras, size int) (serial int64) {
	if n := len(x.broods); n >= 2 {
		older, later := &x.broods[n-2], x.broods[n-1]
		partsThem := func(f Frame) bool { return f.isDeadline() && older.serial < f.serial && f.serial < later.serial }
		if !slices.ContainsFunc(x.frames, partsThem) {
			older.add(later)
			x.broods = x.broods[:n-1]
		}
	}
	serial = r.NextSerial()
	x.broods = appendCharged(r, x.broods, brood{serial: serial, alive: size})
	return serial
}

func (r *Run) adopt(t, child *Txn, as role, serial int64) {
	parent, x := r.extras(t), r.extras(child)
	x.parent, x.role, x.serial, x.older, x.younger = t, as, serial, parent.youngest, nil
	if parent.youngest != nil {
		parent.youngest.more.younger = child
	}
	parent.youngest = child
}

func (x *family) unlink() {
	if x.older != nil {
		x.older.more.younger = x.younger
	}
	if x.younger != nil {
		x.younger.more.older = x.older
	} else {
		x.parent.more.youngest = x.older
	}
	x.parent = nil
}

// leaveFamily tells the parent of t's end, and hands it t's children, so that a cancellation still reaches them.
func (r *Run) leaveFamily(t *Txn, completed bool) (awaiter *Txn) {
	x := t.more
	x.broods, x.joining.active = x.broods[:0], false
	parent := x.parent
	for x.youngest != nil {
		orphan := x.youngest
		orphan.more.unlink()
		if parent != nil {
			t.insertOlderSibling(orphan)
		}
	}
	if parent == nil {
		return nil
	}
	x.unlink()
	switch waiting := parent.more; x.role {
	case awaited:
		waiting.lostChild = !completed
		parent.noteWakingChild(t)
		return parent
	case joinable:
		waiting.countEnd(x.serial, completed)
		if waiting.joining.active && waiting.joinState() != joinWaits {
			parent.noteWakingChild(t)
			r.Ready(parent)
		}
	}
	return nil
}

// insertOlderSibling puts an orphan next to t, which keeps siblings in the order of their serials.
func (t *Txn) insertOlderSibling(orphan *Txn) {
	x, o := t.more, orphan.more
	o.parent, o.role, o.serial, o.older, o.younger = x.parent, unjoinable, x.serial, x.older, t
	if x.older != nil {
		x.older.more.younger = orphan
	}
	x.older = orphan
}

func (x *family) countEnd(serial int64, completed bool) {
	i := len(x.broods) - 1
	for x.broods[i].serial > serial {
		i--
	}
	x.broods[i].alive--
	if completed {
		x.broods[i].done++
	} else {
		x.broods[i].dropped++
	}
}

// cancelChildren cancels those made since a serial, with their descendants, and forgets their forks.
func (r *Run) cancelChildren(t *Txn, since int64) {
	x := t.more
	for x.youngest != nil && x.youngest.more.serial > since {
		r.cancel(x.youngest)
	}
	for n := len(x.broods); n > 0 && x.broods[n-1].serial > since; n-- {
		x.broods = x.broods[:n-1]
	}
}

func (r *Run) cancel(child *Txn) {
	child.more.role = unjoinable
	r.withdraw(child)
	r.End(child, model.Cancelled)
}

type joinState uint8

const (
	joinWaits joinState = iota
	joinSucceeds
	joinFails // its count is out of reach
)

func (x *family) joiningTotal() (total brood) {
	for _, b := range x.broods[x.joining.from:] {
		total.add(b)
	}
	return total
}

func (x *family) joinState() joinState {
	switch j, total := x.joining, x.joiningTotal(); {
	case j.need == Everyone && j.hasElse && total.dropped > 0, total.done+total.alive < j.need:
		return joinFails
	case j.need == Everyone && total.alive == 0, j.need != Everyone && total.done >= j.need:
		return joinSucceeds
	}
	return joinWaits
}

// DefineJoin makes the op wait for so many children, of the latest fork if last is true. It leads to Alt if that
// count is out of reach.
//
//go:noinline
func (o *Op) DefineJoin(need func() int, cancel, last func() float64, hasElse bool) {
	r := o.owner
	o.Run = func(t *Txn) *Op {
		x := r.extras(t)
		x.joining = joining{active: true, need: need(), hasElse: hasElse, since: r.Clock.Now()}
		if last() != 0 {
			x.joining.from = max(0, len(x.broods)-1)
		}
		return o.Wake(t)
	}
	o.Wake = func(t *Txn) *Op {
		state := t.more.joinState()
		if state == joinWaits {
			return nil
		}
		r.recordJoin(t)
		r.endJoin(t.more, cancel() != 0)
		if state == joinFails {
			return o.Alt
		}
		return o.Next
	}
	o.Withdraw = func(t *Txn) {
		t.more.joining.active = false
		r.Clock.Cancel(&t.Event)
	}
}

// endJoin cancels or lets go the children that have not ended.
func (r *Run) endJoin(x *extras, cancel bool) {
	x.joining.active = false
	left := x.joiningTotal().alive
	for child := x.youngest; left > 0; {
		older := child.more.older
		if child.more.role == joinable {
			left--
			child.more.role = unjoinable
			if cancel {
				r.cancel(child)
			}
		}
		child = older
	}
	x.broods = x.broods[:x.joining.from]
	if len(x.broods) > 0 {
		x.broods = appendCharged(r, x.broods, brood{serial: r.NextSerial()}) // the latest fork has nobody left to join
	}
}

func (t *Txn) waitsForChildren() bool {
	x := t.more
	return x != nil && !t.Event.Pending() && (x.joining.active || x.youngest != nil && x.youngest.more.role == awaited)
}
