// This file holds ops, the compiled form of blocks, and the compiling of bodies into them.

package blocks

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/lang"
)

// op is a step of a body.
type op struct {
	owner *run
	run   func(t *txn) *op // returns the op to run next, or nil if t now waits or has ended
	wake  func(t *txn) *op // the same, for when t's Event fires here; nil goes on to next
	last  *leanUse         // of a use that ends its body
	links
	withdraw func(t *txn) // ends t's wait here; nil cancels its Event

	node      *model.Node
	lean      *leanUse // of a use of one facility, for an exponential time
	written   links    // before threading
	opens     bool     // it is the first of its block, so observers see it
	completes bool     // it ends the transaction as completed
	passes    bool     // it only leads to next

	// These are for units.
	pause   pauseKind
	idle    bool
	account *stats.Level
}

type links struct {
	next, alt *op
	arms      []*op
}

// thread makes ops lead straight past those that only pass, except any that an observer should see.
func thread(ops []*op, observed bool) {
	ends := map[*op]*op{} // remembered, or a long chain of gotos would take quadratic time
	var passed []*op
	skip := func(o *op) *op {
		for passed = passed[:0]; o != nil && o.passes && (!observed || !o.opens); {
			if end, known := ends[o]; known {
				o = end
			} else {
				passed, o = append(passed, o), o.written.next
			}
		}
		for _, from := range passed {
			ends[from] = o
		}
		return o
	}
	for _, o := range ops {
		o.next, o.alt, o.arms = skip(o.written.next), skip(o.written.alt), slices.Clone(o.written.arms)
		for i, arm := range o.arms {
			o.arms[i] = skip(arm)
		}
	}
}

// leadsToEnd reports whether the end of the body follows o, with nothing between that an observer would see.
func (o *op) leadsToEnd() bool {
	next := o.written.next
	for steps := 0; next != nil && next.passes && !next.opens && steps < maxFlowNesting; steps++ {
		next = next.written.next
	}
	return next != nil && next.completes
}

// routine is a declaration being compiled.
type routine struct {
	place      string // names its streams
	statements int
	tail       *op // the op that the next one follows; nil after a jump
}

// newOp returns an op of this statement that is not yet in the body.
func (s *site) newOp() *op {
	o := &op{owner: s.run, node: s.node}
	if s.unit != nil {
		s.bookTo(o, "overhead")
	}
	s.ops = append(s.ops, o)
	return o
}

// emit adds an op to the body. The caller gives it its run.
func (s *site) emit() *op {
	o := s.newOp()
	o.opens, s.emitted = !s.emitted, true
	s.attach(o)
	return o
}

// do adds an op that never waits.
func (s *site) do(action func(t *txn)) {
	o := s.emit()
	o.run = func(t *txn) *op {
		action(t)
		return o.next
	}
}

// show adds an op that does nothing, for a block that observers would otherwise miss.
func (s *site) show() { s.emit().pass() }

func (o *op) pass() *op {
	o.passes, o.run = true, func(*txn) *op { return o.next }
	return o
}

// newPoint returns a place to jump to, which attach puts in the body.
func (s *site) newPoint() *op { return s.newOp().pass() }

func (s *site) attach(o *op) {
	s.jump(o)
	s.routine.tail = o
}

func (s *site) jump(to *op) {
	if tail := s.routine.tail; tail != nil {
		tail.next = to
	}
	s.routine.tail = nil
}

// separately compiles ops that the present body doesn't lead to, and returns the op at which one waits to begin them.
func (s *site) separately(compile func()) *op {
	tail, begin := s.routine.tail, s.newPoint()
	s.routine.tail = begin
	compile()
	s.routine.tail = tail
	return begin
}

// life compiles a body that is the whole life of a transaction.
func (s *site) life(body *lang.Body) *op {
	own := *s
	own.actor, own.unit, own.account, own.frames, own.labels, own.loop = true, nil, "", 0, nil, nil
	return own.separately(func() {
		s.node.Body = own.blocks(body)
		own.emitEnd(model.Completed)
	})
}

//go:noinline
func (s *site) emitEnd(how model.StepKind) {
	r, o := s.run, s.newOp()
	o.run = func(t *txn) *op {
		if src := t.tag.source; o.completes && t.more == nil && src != nil && r.observer == nil {
			src.complete(t, r.clock.Now())
		} else if o.completes && t.more != nil && t.more.isPlainlyAwaited() && r.observer == nil {
			r.completeAwaited(t)
		} else {
			r.end(t, how)
		}
		return nil
	}
	o.completes = how == model.Completed
	s.jump(o)
}

// blocks compiles a body, which may be nil, in this env.
func (c env) blocks(body *lang.Body) (nodes []*model.Node) {
	if body == nil {
		return nil
	}
	c.labels = c.findLabels(body)
	for _, stmt := range body.Statements {
		e := c.entryOf(stmt, model.Block)
		if e == nil {
			c.placeLabel(stmt)
			c.blocks(stmt.Body)
			c.blocks(stmt.Else)
			continue
		}
		s := c.newSite(stmt, e)
		c.placeLabel(stmt)
		s.markPassage()
		s.compile()
		nodes = append(nodes, s.node)
	}
	return nodes
}

// guardedBlocks compiles a body that a test stands before.
func (c env) guardedBlocks(body *lang.Body) []*model.Node {
	c.guarded = true
	return c.blocks(body)
}
