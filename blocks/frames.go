// This file holds frames: the bodies that a transaction is inside of, and that need something done on leaving.

package blocks

import (
	"pacss/internal/model"
	"pacss/lang"
)

type frame struct {
	// leave, if set, runs however the body is left. That is not "normally" by a drop, a deadline or a cancellation.
	leave    func(t *txn, f *frame, normally bool)
	serial   int64 // whatever was taken or forked inside has a greater one
	n        int64 // passes left, a start time, or a caller's base
	amount   float64
	op       *op
	thing    *thing
	deadline *deadline
}

// push opens a frame. The pointer is good until the next push.
func (r *run) push(t *txn, leave func(*txn, *frame, bool)) *frame {
	x := r.extras(t)
	if len(x.frames) >= maxFrames {
		r.fail("%s is inside more than %d calls and bodies; does a flow call itself without end?", r.describe(t), maxFrames)
	}
	x.frames = grown(r, x.frames, frame{leave: leave, serial: r.nextSerial()})
	return t.frame()
}

// frame returns the innermost.
func (t *txn) frame() *frame { return &t.more.frames[len(t.more.frames)-1] }

func (r *run) nextSerial() int64 {
	r.serial++
	return r.serial
}

// unwind leaves frames until depth are left.
func (r *run) unwind(t *txn, depth int, normally bool) {
	x := t.more
	for n := len(x.frames); n > depth; n-- {
		f := &x.frames[n-1]
		x.frames = x.frames[:n-1]
		if f.leave != nil {
			f.leave(t, f, normally)
		}
	}
}

// emitLeave adds the normal leaving of the n innermost frames.
func (s *site) emitLeave(n int) {
	if r := s.run; n > 0 {
		s.do(func(t *txn) { r.unwind(t, len(t.more.frames)-n, true) })
	}
}

// framed compiles a body for which a frame has been pushed, and the leaving of it.
func (s *site) framed(body *lang.Body) []*model.Node {
	inner := s.env
	inner.frames++
	nodes := inner.blocks(body)
	s.emitLeave(1)
	return nodes
}
