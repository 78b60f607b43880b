// This file holds labels, loops, and the jumps to and out of them.

package compile

import (
	"maps"
	"slices"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// label is a place that a jump leads to.
type label struct {
	op     *engine.Op
	frames int // open there
	span   lang.Span
	placed bool
}

// labelSet holds the labels of one body.
type labelSet struct {
	outer  *labelSet
	labels map[string]*label
}

func (set *labelSet) find(name string) *label {
	for ; set != nil; set = set.outer {
		if l := set.labels[name]; l != nil {
			return l
		}
	}
	return nil
}

// HasLabel reports whether any body of the model has one of that name.
func (n *Network) HasLabel(name string) bool { return n.labels[name] }

func (c *Context) findLabels(body *lang.Body) *labelSet {
	set := &labelSet{outer: c.labels, labels: map[string]*label{}}
	for _, stmt := range body.Statements {
		if stmt.Label == nil {
			continue
		}
		if other := set.find(stmt.Label.Name); other != nil {
			c.Errorf(stmt.Label.Span, "there is a label %q already, at %s; choose another name", stmt.Label.Name, other.span)
			continue
		}
		point := c.Run.NewOp(nil, lang.Span{}).DefineEmpty()
		c.ops = append(c.ops, point)
		set.labels[stmt.Label.Name] = &label{op: point, frames: c.frames, span: stmt.Label.Span}
	}
	return set
}

func (c *Context) placeLabel(stmt *lang.Statement) {
	if stmt.Label == nil {
		return
	}
	if l := c.labels.find(stmt.Label.Name); l.span == stmt.Label.Span {
		l.placed = true
		c.Attach(l.op)
	}
}

// EmitJump adds a jump to the label that an argument names.
func (s *Statement) EmitJump(arg string) {
	name := LastName(s.Arg(arg))
	switch l := s.labels.find(name); {
	case l != nil:
		if l.placed {
			s.emitPassCount()
		}
		s.leaveFor(l)
	case s.Net.HasLabel(name):
		s.Complain(arg, "%s can't reach %q: it stays in its declaration, and enters no body; move the label out, or use a flow", s.Entry.Word, name)
	default:
		var visible []string
		for set := s.labels; set != nil; set = set.outer {
			visible = slices.AppendSeq(visible, maps.Keys(set.labels))
		}
		s.Complain(arg, "no label is named %q%s", s.Where(arg).Text(), lang.Suggest(name, visible))
	}
}

// EmitBreak adds a jump out of the innermost loop.
func (s *Statement) EmitBreak() {
	if s.loop == nil {
		s.Errorf(s.Syntax.Word.Span, "%s stands in no loop; to end the transaction write terminate", s.Entry.Word)
		return
	}
	s.leaveFor(s.loop)
}

func (s *Statement) leaveFor(l *label) {
	s.Emit().DefineEmpty()
	s.emitLeave(s.frames - l.frames)
	s.Jump(l.op)
}

// EmitLoopBody adds the statement's body, which has so many frames of its own open, the way back to its top, and
// the place after it.
func (s *Statement) EmitLoopBody(top, after *engine.Op, frames int) {
	inner := s.Context
	inner.loop = &label{op: after, frames: s.frames}
	inner.frames += frames
	inner.guarded = s.guarded || !s.Entry.Is(table.Endless)
	s.Node.Body = inner.Blocks(s.Syntax.Body)
	if !s.BodyAlwaysWaits() {
		s.emitPassCount()
	}
	s.Jump(top)
	s.Attach(after)
}

// BodyAlwaysWaits reports whether every pass through it goes back to the kernel, which counts its own steps.
func (s *Statement) BodyAlwaysWaits() bool {
	body := model.StatementsOf(s.Syntax.Body)
	hasLabel := func(stmt *lang.Statement) bool { return stmt.Label != nil }
	waits := func(stmt *lang.Statement) bool {
		return table.Is(stmt.Word.Name, table.Waits) && !s.Scope.Lookup(stmt.Word.Name).IsFunction()
	}
	return !slices.ContainsFunc(body, hasLabel) && slices.ContainsFunc(body, waits)
}

// emitPassCount adds the counting of passes that may take no time.
func (s *Statement) emitPassCount() {
	r := s.Run
	s.Do(func(*engine.Txn) { r.CountPasses(1) })
}
