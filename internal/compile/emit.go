// This file compiles bodies into ops.

package compile

import (
	"cmp"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// routine is a declaration being compiled.
type routine struct {
	place  string     // names its streams
	length int        // its statements so far
	tail   *engine.Op // the op that the next one follows; nil after a jump
}

// Attach puts an op next in the body.
func (r *routine) Attach(o *engine.Op) {
	r.Jump(o)
	r.tail = o
}

// Jump makes the body go on at an op, so that nothing leads to whatever comes next.
func (r *routine) Jump(to *engine.Op) {
	if r.tail != nil {
		r.tail.Next = to
	}
	r.tail = nil
}

// NewOp returns an op of this statement that is not yet in the body.
func (s *Statement) NewOp() *engine.Op {
	stmt := s.Node.Statement
	at := stmt.Word.Span
	if n := len(stmt.Args); n > 0 && stmt.Args[n-1].Span.Source == at.Source {
		at.End = stmt.Args[n-1].Span.End
	}
	o := s.Run.NewOp(s.Node, at)
	if s.unit != nil {
		s.BookTo(o, engine.OverheadAccount)
	}
	s.ops = append(s.ops, o)
	return o
}

// BookTo sets the account of an op that a unit runs, unless its block names another.
func (c *Context) BookTo(o *engine.Op, account string) {
	c.Configure(o.BookTo(c.unit, cmp.Or(c.account, account)))
}

// NewPoint returns a place to jump to, which Attach puts in the body.
func (s *Statement) NewPoint() *engine.Op { return s.NewOp().DefineEmpty() }

// Emit adds an op to the body, which the caller defines. Observers see the statement at its first.
func (s *Statement) Emit() *engine.Op {
	o := s.NewOp()
	o.Opens, s.emitted = !s.emitted, true
	s.Attach(o)
	return o
}

// Do adds an op that never waits.
func (s *Statement) Do(action func(t *engine.Txn)) { s.Emit().DefineAction(action) }

// Separately compiles ops that the present body doesn't lead to, and returns the op at which one waits to begin them.
func (s *Statement) Separately(compile func()) *engine.Op {
	tail, begin := s.tail, s.NewPoint()
	s.tail = begin
	compile()
	s.tail = tail
	return begin
}

// Life compiles a body that is the whole life of a transaction.
func (s Statement) Life(body *lang.Body) *engine.Op {
	s.actor, s.unit, s.account, s.frames, s.labels, s.loop = true, nil, "", 0, nil, nil
	return s.Separately(func() {
		s.Node.Body = s.Blocks(body)
		s.EmitEnd(model.Completed)
	})
}

// EmitEnd adds the end of the transaction. A unit that completes stops, and one that drops starts over.
func (s *Statement) EmitEnd(how model.StepKind) {
	o := s.NewOp()
	switch {
	case s.unit == nil:
		o.DefineEnd(how)
	case how == model.Dropped:
		o.DefineEndOfPass(engine.Dropping)
	default:
		o.DefineEndOfPass(engine.Stopping)
	}
	s.Jump(o)
}

// Blocks compiles a body, which may be nil.
func (c Context) Blocks(body *lang.Body) (nodes []*model.Node) {
	if body == nil {
		return nil
	}
	c.labels = c.findLabels(body)
	for _, stmt := range body.Statements {
		entry := c.entryOf(stmt, model.Block)
		c.placeLabel(stmt)
		if entry == nil { // its bodies may have errors of their own
			c.Blocks(stmt.Body)
			c.Blocks(stmt.Else)
			continue
		}
		s := c.NewStatement(stmt, entry)
		if stmt.Label != nil && c.Net.Marked[stmt.Label.Name] {
			s.EmitMark(stmt.Label.Name)
		}
		nodes = append(nodes, s.Compile())
	}
	return nodes
}

// GuardedBlocks compiles a body that a test stands before.
func (c Context) GuardedBlocks(body *lang.Body) []*model.Node {
	c.guarded = true
	return c.Blocks(body)
}

// EmitFramedBody compiles the statement's body, for which it has pushed a frame, and the leaving of that.
func (s *Statement) EmitFramedBody() {
	inner := s.Context
	inner.frames++
	s.Node.Body = inner.Blocks(s.Syntax.Body)
	s.emitLeave(1)
}

// emitLeave adds the normal leaving of the n innermost frames.
func (s *Statement) emitLeave(n int) {
	if r := s.Run; n > 0 {
		s.Do(func(t *engine.Txn) { r.Pop(t, n) })
	}
}

// EmitMark adds the recording that a transaction has passed a place.
func (s *Statement) EmitMark(place any) {
	o := s.NewOp()
	o.DefineMark(place)
	s.Attach(o)
}

// EmitDeadline adds the pushing of a frame with a deadline, and returns where its expiry leads.
func (s *Statement) EmitDeadline(time *engine.Duration, patient bool) (expired *engine.Op) {
	o := s.Emit()
	o.DefineDeadline(time, patient)
	o.Alt = s.NewPoint()
	return o.Alt
}

// EmitWait is EmitRequest, followed by the statement's else if it can have one.
func (s *Statement) EmitWait() *engine.Op {
	o, failed := s.EmitRequest()
	if failed != nil {
		s.EmitElse(failed)
	}
	return o
}

// EmitRequest adds an op that may take time, inside the statement's account and patience. The caller defines it, and
// its Alt is where a refusal leads. failed is the place for the statement's else, or nil if it can have none.
func (s *Statement) EmitRequest() (o, failed *engine.Op) {
	accounts, deadlines := s.emitAccount(), 0
	var expired *engine.Op
	if s.Has(table.Patience.Name) {
		expired, deadlines = s.EmitDeadline(s.Duration(table.Patience.Name), true), 1
	}
	o = s.Emit()
	if s.Entry.Else {
		failed = s.NewPoint()
		o.Alt = s.Separately(func() {
			s.emitLeave(deadlines)
			if expired != nil {
				s.Attach(expired)
			}
			s.emitLeave(accounts)
			s.Jump(failed)
		})
	}
	s.emitLeave(accounts + deadlines)
	return o, failed
}

// EmitElse adds the statement's else at failed. Without one, a transaction is dropped there, unless the statement
// only branches or expires.
func (s *Statement) EmitElse(failed *engine.Op) {
	after := s.NewPoint()
	s.Jump(after)
	s.Attach(failed)
	if s.Syntax.Else == nil && !s.Entry.Is(table.Branches|table.Expires) {
		s.EmitEnd(model.Dropped)
	}
	if s.Syntax.Else != nil && !s.Entry.Is(table.Branches) {
		s.countElse()
	}
	if s.Entry.Is(table.Expires) || s.Syntax.Else != nil && !s.Entry.Is(table.Branches) {
		s.noteDynamics(&s.Net.Summary.Dynamics.Feedback) // it may try again
	}
	s.Node.Else = s.GuardedBlocks(s.Syntax.Else)
	s.Attach(after)
}

// emitAccount opens a frame that books a transaction's time, if an account is in force, and returns how many.
// A unit needs none, since each of its ops names an account.
func (s *Statement) emitAccount() (frames int) {
	if s.account == "" || s.unit != nil {
		return 0
	}
	r := s.Run
	account, register := r.Account(s.account)
	s.Configure(register)
	leave := func(*engine.Txn, *engine.Frame, bool) { r.Change(&account.Level, -1) }
	s.Do(func(t *engine.Txn) {
		r.Push(t, leave)
		r.Change(&account.Level, 1)
	})
	return 1
}
