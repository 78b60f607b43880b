// This file holds the making and ending of transactions: fork, join, spawn, terminate and drop.

package blocks

import (
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "fork", Place: model.Block, Group: "transactions", Body: model.Blocks, Example: "fork count=2 { delay 1s }",
			Help: "Starts children, each with a copy of the attributes and its job.index, once the parent next waits or ends.",
			Args: []model.Arg{positional("count", model.Number, "1", "how many")},
		},
		compile: compileFork,
	}, entry{
		Entry: model.Entry{
			Word: "join", Place: model.Block, Group: "transactions", Else: true, Example: "join count=2, cancel=true",
			Help: "Waits for the children not yet joined. Dropped ones don't count; else runs when the count is out of reach.",
			Args: []model.Arg{
				positional("count", model.Number, "", "how many must complete; by default all"),
				option("cancel", model.Test, "false", "cancels the rest, which are otherwise let go"),
				option("last", model.Test, "false", "joins only those of the latest fork"),
				accountArg,
			},
		},
		compile: compileJoin,
	}, entry{
		Entry: model.Entry{
			Word: "spawn", Place: model.Block, Group: "transactions", Body: model.Blocks, Example: "spawn { use disk, 4ms }",
			Help: "Starts an independent transaction, with a copy of the attributes.",
			Args: []model.Arg{option("class", model.Text, "", "by default the same as this one's")},
		},
		compile: compileSpawn,
	}, entry{
		Entry: model.Entry{
			Word: "terminate", Place: model.Block, Group: "transactions", Example: "terminate",
			Help: "Ends the transaction as completed. An activator's unit stops for good, and a handler returns.",
		},
		compile: compileTerminate,
	}, entry{
		Entry: model.Entry{
			Word: "drop", Place: model.Block, Group: "transactions", Example: "drop",
			Help: "Ends the transaction as lost, giving back all it holds. A unit drops those it holds, and starts its body over.",
		},
		compile: func(s *site) { s.show(); s.emitDrop() },
	})
}

// family links a transaction to its parent and to its live children: forks, a process, an awaited SVC.
type family struct {
	parent, youngest, older, younger *txn
	serial                           int64 // when it was made, comparable with its parent's frames
	role                             role
	broods                           []brood
	joining                          joining
	lost                             bool // the one it awaited was dropped
}

type role uint8

const (
	unjoinable role = iota
	joinable
	awaited
)

// brood counts the unjoined children of one fork, or of several between which nothing needs to tell.
type brood struct {
	serial               int64
	alive, done, dropped int
}

// joining is the join that a transaction waits at.
type joining struct {
	active  bool
	from    int // the first brood
	need    int // or everyone
	hasElse bool
	since   kernel.Time
}

const everyone = -1

// offspring makes a transaction with a copy of t's attributes, which the caller must make ready.
//
//go:noinline
func (r *run) offspring(t *txn, begin *op, onPath bool) *txn {
	child := r.newTxn(begin, r.offspringTag(t.tag, onPath))
	child.Priority, child.number, child.born, child.near = t.Priority, t.number, t.born, t.near
	if from := t.more; from != nil {
		x := r.extras(child)
		if len(from.values)|len(from.texts)|len(from.locals)|len(from.marks) != 0 {
			r.copyLists(x, from)
		}
		x.user, x.command, x.traced = from.user, from.command, from.traced
	}
	return child
}

func (r *run) copyLists(x, from *extras) {
	x.values, x.texts = copied(r, x.values, from.values), copied(r, x.texts, from.texts)
	x.locals, x.marks = copied(r, x.locals, from.locals[from.base:]), copied(r, x.marks, from.marks)
}

func (r *run) adoptChild(t, child *txn, as role, serial int64) {
	parent, x := r.extras(t), r.extras(child)
	x.parent, x.role, x.serial, x.older, x.younger = t, as, serial, parent.youngest, nil
	if parent.youngest != nil {
		parent.youngest.more.younger = child
	}
	parent.youngest = child
}

func (x *extras) unlink() {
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
func (r *run) leaveFamily(t *txn, completed bool) {
	x := t.more
	x.broods, x.joining.active = x.broods[:0], false
	parent := x.parent
	for x.youngest != nil {
		orphan := x.youngest
		orphan.more.unlink()
		if parent != nil {
			x.insertOlder(t, orphan)
		}
	}
	if parent == nil {
		return
	}
	x.unlink()
	switch x.role {
	case awaited:
		parent.more.lost = !completed
		r.ready(parent)
	case joinable:
		parent.more.count(x.serial, completed)
		if waiting := parent.more; waiting.joining.active && waiting.verdict() != undecided {
			r.ready(parent)
		}
	}
}

// isPlainlyAwaited reports whether the transaction is a process or an SVC's message that leaves nothing behind.
func (x *extras) isPlainlyAwaited() bool {
	return x.role == awaited && x.parent != nil && x.youngest == nil && len(x.frames)|len(x.holdings)|len(x.broods) == 0
}

// completeAwaited is run.end for such a one.
//
//go:noinline
func (r *run) completeAwaited(t *txn) {
	x := t.more
	parent := x.parent
	x.finish(t, true)
	x.unlink()
	parent.more.lost = false
	r.live--
	x.clear()
	t.pc, t.more = nil, nil
	r.spare = append(r.spare, t)
	r.spareExtra = append(r.spareExtra, x)
	r.passTo(parent)
}

// insertOlder makes orphan the next older sibling of t, which keeps siblings in the order of their serials.
func (x *extras) insertOlder(t, orphan *txn) {
	o := orphan.more
	o.parent, o.role, o.serial, o.older, o.younger = x.parent, unjoinable, x.serial, x.older, t
	if x.older != nil {
		x.older.more.younger = orphan
	}
	x.older = orphan
}

func (x *extras) count(serial int64, completed bool) {
	i := len(x.broods) - 1
	for x.broods[i].serial > serial {
		i--
	}
	b := &x.broods[i]
	if b.alive--; completed {
		b.done++
	} else {
		b.dropped++
	}
}

// cancelChildren cancels those made since a serial, with their descendants, and forgets their forks.
func (r *run) cancelChildren(t *txn, since int64) {
	x := t.more
	for x.youngest != nil && x.youngest.more.serial > since {
		r.cancel(x.youngest)
	}
	for n := len(x.broods); n > 0 && x.broods[n-1].serial > since; n-- {
		x.broods = x.broods[:n-1]
	}
}

func (r *run) cancel(child *txn) {
	child.more.role = unjoinable
	r.withdraw(child)
	r.end(child, model.Cancelled)
}

// newBrood adds one, and merges the two before it unless an open deadline must be able to forget only the later.
func (r *run) newBrood(x *extras, size int) int64 {
	if n := len(x.broods); n >= 2 {
		older, later := &x.broods[n-2], x.broods[n-1]
		if !slices.ContainsFunc(x.frames, func(f frame) bool {
			return f.deadline != nil && older.serial < f.serial && f.serial < later.serial
		}) {
			older.alive, older.done, older.dropped = older.alive+later.alive, older.done+later.done, older.dropped+later.dropped
			x.broods = x.broods[:n-1]
		}
	}
	x.broods = grown(r, x.broods, brood{serial: r.nextSerial(), alive: size})
	return r.serial
}

func compileFork(s *site) {
	r, count := s.run, s.count("count", 1, 0, maxFork)
	index := attribute{slot: -1}
	if s.net.mentioned["index"] {
		index = r.attribute("index", false)
	}
	begin := s.life(s.stmt.Body)
	s.do(func(t *txn) {
		n := count()
		serial := r.newBrood(r.extras(t), n)
		for i := range n {
			child := r.offspring(t, begin, false)
			r.ready(child)
			r.adoptChild(t, child, joinable, serial)
			if index.slot >= 0 {
				r.setValue(child, index.slot, float64(i))
			}
			r.announce(child, t)
		}
	})
}

type verdict uint8

const (
	undecided verdict = iota
	joined
	outOfReach
)

func (x *extras) joiningTotal() (total brood) {
	for _, b := range x.broods[x.joining.from:] {
		total.alive, total.done, total.dropped = total.alive+b.alive, total.done+b.done, total.dropped+b.dropped
	}
	return total
}

func (x *extras) verdict() verdict {
	switch j, total := x.joining, x.joiningTotal(); {
	case j.need == everyone && j.hasElse && total.dropped > 0, total.done+total.alive < j.need:
		return outOfReach
	case j.need == everyone && total.alive == 0, j.need != everyone && total.done >= j.need:
		return joined
	}
	return undecided
}

// endJoin cancels or lets go the children that have not ended.
func (r *run) endJoin(x *extras, cancel bool) {
	x.joining.active = false
	left := x.joiningTotal().alive
	for child := x.youngest; left > 0; {
		older := child.more.older
		if child.more.role == joinable {
			left--
			if child.more.role = unjoinable; cancel {
				r.cancel(child)
			}
		}
		child = older
	}
	if x.broods = x.broods[:x.joining.from]; len(x.broods) > 0 {
		x.broods = grown(r, x.broods, brood{serial: r.nextSerial()}) // the latest fork has nobody left to join
	}
}

// recordJoin books the wait as a part of the response time, since the children's own visits overlap and are not.
func (r *run) recordJoin(t *txn) {
	g := t.tag
	if !g.onPath {
		return
	}
	if g.joins == nil {
		g.joins = new(stats.Series)
		r.registry.Visit(g.origin, "forked children", g.joins, nil)
	}
	g.joins.AddToSum(r.seconds(r.clock.Now() - t.more.joining.since))
}

func compileJoin(s *site) {
	r, need := s.run, s.count("count", everyone, 0, maxWhole)
	cancel, last, hasElse := s.number("cancel", 0).Num, s.number("last", 0).Num, s.stmt.Else != nil
	s.emitElse(s.emitWait(func(o *op) {
		o.wake = func(t *txn) *op {
			verdict := t.more.verdict()
			if verdict == undecided {
				return nil
			}
			r.recordJoin(t)
			if r.endJoin(t.more, cancel() != 0); verdict == outOfReach {
				return o.alt
			}
			return o.next
		}
		o.run = func(t *txn) *op {
			x := r.extras(t)
			x.joining = joining{active: true, need: need(), hasElse: hasElse, since: r.clock.Now()}
			if last() != 0 {
				x.joining.from = max(0, len(x.broods)-1)
			}
			return o.wake(t)
		}
		o.withdraw = func(t *txn) {
			t.more.joining.active = false
			r.clock.Cancel(&t.Event)
		}
	}))
}

// class compiles a class argument, where a bare word that is not a declared value is that text.
func (s *site) class(e lang.Expr) expr.Value {
	in, written := s.unbind(e)
	if name, ok := written.(*lang.Name); ok {
		if sym := in.scope.lookup(name.Name); sym == nil || sym.kind != "param" && sym.kind != "var" {
			return expr.ConstantText(name.Name)
		}
	}
	return expr.Compile(e, s)
}

func compileSpawn(s *site) {
	r, setClass := s.run, func(*txn) {}
	if written := s.arg("class"); written != nil {
		setClass = s.attributeSetter("class", s.class(written), written.Where())
	}
	begin := s.life(s.stmt.Body)
	s.do(func(t *txn) {
		peer := r.offspring(t, begin, false)
		r.ready(peer)
		peer.born = r.clock.Now()
		setClass(peer)
		r.announce(peer, t)
	})
}

func compileTerminate(s *site) {
	s.show()
	if s.unit != nil {
		s.emitEndOfPass(stopping)
		return
	}
	s.emitEnd(model.Completed)
}

func (s *site) emitDrop() {
	if s.unit != nil {
		s.emitEndOfPass(dropping)
		return
	}
	s.emitEnd(model.Dropped)
}
