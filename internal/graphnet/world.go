// Package graphnet runs token models on the kernel: Olympus's bilogic precedence graphs, and timed Petri nets.
// It knows no language. Its parts outlast edits of a model: configuring one anew keeps its tokens and firings.
//
// This file holds what the parts of one run share, and their limits.
package graphnet

import (
	"fmt"

	"pacss/internal/resource"
	"pacss/kernel"
)

// The limits of a run.
const (
	MaxTokens  = 1_000_000_000_000 // in one place
	MaxMoved   = 1_000_000         // tokens that one arc or one block moves at a time
	MaxFirings = 1_000_000         // under way, in all tasks and timed transitions

	maxWaiting = 2_000_000  // batches of tokens that wait in all places, a batch having one time of arrival
	maxRecords = 1_000_000  // in one repository
	maxStill   = 20_000_000 // firings and tokens taken while the clock stands
)

// World is what the graphs and nets of one run share. An owner is the host's name for a part.
type World struct {
	*resource.World
	PerSecond float64                         // ticks
	Fail      func(owner any, message string) // ends the run, and does not return
	Watch     func(owner any, begins bool)    // if set, sees each firing begin and end

	visits  int64
	waiting int
	firings int
	spare   []*Firing
	still   int
	stillAt kernel.Time
}

func (w *World) failf(owner any, format string, args ...any) {
	w.Fail(owner, fmt.Sprintf(format, args...))
}

func (w *World) watch(owner any, begins bool) {
	if w.Watch != nil {
		w.Watch(owner, begins)
	}
}

// step counts work, and ends a run whose tokens circle without letting time pass.
func (w *World) step(owner any, work int) {
	if now := w.Clock.Now(); now != w.stillAt {
		w.still, w.stillAt = 0, now
	}
	w.still += work
	if w.still > maxStill {
		w.failf(owner, "keeps moving tokens while the clock stands still (%d steps); give a time to something in its loop", maxStill)
	}
}

// origin is whom a token of a graph works for: a firing of a refined task, or else a transaction. It has no effect
// on when tasks fire, only on whose wait a token ends. The zero origin is nobody.
type origin struct {
	firing *Firing
	id     int64 // the firing's visit, or the transaction's number
}

// A Firing is one activation of a task, or one running timer of a transition.
type Firing struct {
	event      kernel.Event
	task       *Task
	transition *Transition
	began      kernel.Time
	origin     origin // of the token that began it
	visit      int64  // while it waits for the end of its refinement, which of all such visits it is
	route      *Place // the arc that an interpretation has chosen
	prev, next *Firing
}

// Owner returns the owner of the task or transition.
func (f *Firing) Owner() any {
	if f.task != nil {
		return f.task.owner
	}
	return f.transition.owner
}

// Fire is the end of the firing's time.
func (f *Firing) Fire() {
	if f.task != nil {
		f.task.finish(f)
	} else {
		f.transition.expire(f)
	}
}

func (w *World) newFiring(owner any) *Firing {
	w.firings++
	if w.firings > MaxFirings {
		w.failf(owner, "would make more than %d firings be under way at once; limit its servers=, or the tokens that reach it", MaxFirings)
	}
	if n := len(w.spare); n > 0 {
		f := w.spare[n-1]
		w.spare = w.spare[:n-1]
		return f
	}
	f := new(Firing)
	f.event.Handler = f
	return f
}

func (w *World) recycle(f *Firing) {
	f.task, f.transition, f.route = nil, nil, nil
	w.firings--
	w.spare = append(w.spare, f)
}

// firingList keeps firings in the order in which they began.
type firingList struct {
	oldest, newest *Firing
	len            int
}

func (l *firingList) push(f *Firing) {
	f.prev, f.next = l.newest, nil
	if l.newest != nil {
		l.newest.next = f
	} else {
		l.oldest = f
	}
	l.newest = f
	l.len++
}

func (l *firingList) remove(f *Firing) {
	if f.prev != nil {
		f.prev.next = f.next
	} else {
		l.oldest = f.next
	}
	if f.next != nil {
		f.next.prev = f.prev
	} else {
		l.newest = f.prev
	}
	l.len--
}

// fifo is a queue that reuses its memory.
type fifo[T any] struct {
	items []T
	head  int
}

func (q *fifo[T]) len() int    { return len(q.items) - q.head }
func (q *fifo[T]) first() *T   { return &q.items[q.head] }
func (q *fifo[T]) last() *T    { return &q.items[len(q.items)-1] }
func (q *fifo[T]) push(item T) { q.items = append(q.items, item) }

func (q *fifo[T]) pop() T {
	item := q.items[q.head]
	q.head++
	if 2*q.head >= len(q.items) {
		kept := copy(q.items, q.items[q.head:])
		clear(q.items[kept:])
		q.items, q.head = q.items[:kept], 0
	}
	return item
}

func (w *World) seconds(ticks kernel.Time) float64 { return float64(ticks) / w.PerSecond }
