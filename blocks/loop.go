// This file holds loops and jumps.

package blocks

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "repeat", Place: model.Block, Group: "branches", Body: model.Blocks,
			Example: "repeat 3 { delay 1s }", Help: "Runs the body so many times.",
			Args: []model.Arg{required("times", model.Number, "a whole number, worked out once")},
		},
		compile: compileRepeat,
	}, entry{
		Entry: model.Entry{
			Word: "while", Place: model.Block, Group: "branches", Body: model.Blocks,
			Example: "while cpu.queue > 0 { delay 1s }", Help: "Runs the body for as long as the test is true.",
			Args: []model.Arg{required("test", model.Test, "made before each pass")},
		},
		compile: compileWhile,
	}, entry{
		Entry: model.Entry{
			Word: "loop", Place: model.Block, Group: "branches", Body: model.Blocks,
			Example: "loop { delay 1s }", Help: "Runs the body until break or goto leaves it.",
		},
		compile: compileWhile,
	}, entry{
		Entry: model.Entry{
			Word: "break", Place: model.Block, Group: "branches", Example: "break", Help: "Leaves the innermost loop.",
		},
		compile: compileBreak,
	}, entry{
		Entry: model.Entry{
			Word: "goto", Place: model.Block, Group: "branches", Example: "goto again",
			Help: "Goes on at a label in this body or in one around it.",
			Args: []model.Arg{required("label", model.Name, "written before a block, as in again: delay 1s")},
		},
		compile: compileGoto,
	})
}

// label is a place that break or goto leads to.
type label struct {
	op     *op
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

func (c *env) findLabels(body *lang.Body) *labelSet {
	set := &labelSet{outer: c.labels}
	for _, stmt := range body.Statements {
		if stmt.Label == nil {
			continue
		}
		if other := set.find(stmt.Label.Name); other != nil {
			c.Errorf(stmt.Label.Span, "there is a label %q already, at %s; choose another name", stmt.Label.Name, other.span)
			continue
		}
		if set.labels == nil {
			set.labels = map[string]*label{}
		}
		point := (&op{owner: c.run}).pass()
		c.ops = append(c.ops, point)
		set.labels[stmt.Label.Name] = &label{op: point, frames: c.frames, span: stmt.Label.Span}
	}
	return set
}

func (c *env) placeLabel(stmt *lang.Statement) {
	if stmt.Label == nil {
		return
	}
	if l := c.labels.find(stmt.Label.Name); l.span == stmt.Label.Span {
		l.placed = true
		(&site{env: *c}).attach(l.op)
	}
}

func compileGoto(s *site) {
	name := lastName(s.arg("label"))
	l := s.labels.find(name)
	switch {
	case l != nil:
		if l.placed {
			s.emitSpinGuard()
		}
		s.leaveFor(l)
	case s.net.labels[name]:
		s.Errorf(s.arg("label").Where(), "goto can't reach %q: it stays in its declaration, and enters no body; move the label out, or use a flow", name)
	default:
		var visible []string
		for set := s.labels; set != nil; set = set.outer {
			for name := range set.labels {
				visible = append(visible, name)
			}
		}
		s.Errorf(s.arg("label").Where(), "no label is named %q%s", s.arg("label").Where().Text(), lang.Suggest(name, visible))
	}
}

func compileBreak(s *site) {
	if s.loop == nil {
		s.Errorf(s.stmt.Word.Span, "break stands in no loop; to end the transaction write terminate")
		return
	}
	s.leaveFor(s.loop)
}

func (s *site) leaveFor(l *label) {
	s.show()
	s.emitLeave(s.frames - l.frames)
	s.jump(l.op)
}

// emitPasses adds a loop's body, which has so many frames of its own open, and the way back to its top.
func (s *site) emitPasses(top, after *op, frames int) {
	inner := s.env
	inner.loop = &label{op: after, frames: s.frames}
	inner.frames += frames
	inner.guarded = s.guarded || s.entry.Word != "loop"
	s.node.Body = inner.blocks(s.stmt.Body)
	if !s.alwaysWaits(s.stmt.Body) {
		s.emitSpinGuard()
	}
	s.jump(top)
}

func compileWhile(s *site) {
	top, after := s.newPoint(), s.newPoint()
	s.attach(top)
	if !s.has("test") {
		s.show()
		s.emitPasses(top, after, 0)
	} else {
		done := s.emitTest("test")
		s.emitPasses(top, after, 0)
		s.attach(done)
	}
	s.attach(after)
}

func compileRepeat(s *site) {
	r, times := s.run, s.count("times", 0, 0, maxWhole)
	s.do(func(t *txn) {
		n := times()
		r.push(t, nil).n = int64(n)
	})
	top := s.emit()
	top.alt = s.newPoint()
	top.run = func(t *txn) *op {
		f := t.frame()
		if f.n--; f.n >= 0 {
			return top.next
		}
		r.unwind(t, len(t.more.frames)-1, true)
		return top.alt
	}
	s.emitPasses(top, top.alt, 1)
	s.attach(top.alt)
}

// alwaysWaits reports whether every pass through a body goes back to the kernel, which counts its own steps.
func (s *site) alwaysWaits(body *lang.Body) bool {
	if body == nil || slices.ContainsFunc(body.Statements, func(stmt *lang.Statement) bool { return stmt.Label != nil }) {
		return false
	}
	return slices.ContainsFunc(body.Statements, func(stmt *lang.Statement) bool {
		word, sym := strings.ToLower(stmt.Word.Name), s.scope.lookup(stmt.Word.Name)
		return (word == "delay" || word == "use" || word == "io" || word == "dequeue") && (sym == nil || sym.custom == nil)
	})
}

// emitSpinGuard adds the counting of passes that may take no time.
func (s *site) emitSpinGuard() {
	r, o := s.run, s.emit()
	o.run = func(*txn) *op {
		r.spin()
		return o.next
	}
}

func (r *run) spin() {
	if now := r.clock.Now(); now != r.spinsAt {
		r.spinsAt, r.spins = now, 0
	}
	if r.spins++; r.spins > maxStill {
		r.failStill()
	}
}
