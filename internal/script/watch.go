// This file holds the watch that stops a runaway script.
//
// The interpreter counts steps but not bytes, so every few steps the watch looks at the clock. A step that makes
// much also takes long: after a slow one the watch looks at every step, and about once a millisecond it reads the
// size of Go's heap. No step much more than doubles a value (guard.go sees to that), so it is never far too late.
// The clock decides only when the watch looks and whether it ends a run, never a result.

package script

import (
	"fmt"
	"runtime"
	"time"
	"unsafe"

	"go.starlark.net/starlark"

	"pacss/internal/memory"
)

const (
	lookEvery  = 32 // steps
	slowLook   = 100 * time.Microsecond
	weighEvery = time.Millisecond
)

type watch struct {
	maxSteps, maxMemory uint64
	maxSlowTime         time.Duration

	steps, nextLook uint64
	wary            int // how many more looks are one step apart
	epoch           time.Time
	looked, weighed time.Duration // since the epoch
	auditAt         uint64        // the size of the heap at which what scripts keep is next measured
}

// stretch is what a Task has used since it last suspended.
type stretch struct {
	firstStep uint64
	seen      bool // by the watch
	slow      time.Duration
	leastHeap uint64 // 0 until it is read
}

func (m *Machine) look(t *Task) {
	w, s := &m.watch, &t.stretch
	now := time.Since(w.epoch)
	if taken := now - w.looked; taken > slowLook {
		w.wary = lookEvery
		if s.seen {
			s.slow += min(taken, time.Second) // the machine may have slept
		}
	}
	w.looked, w.nextLook, s.seen = now, t.thread.Steps+lookEvery, true
	if w.wary > 0 {
		w.wary, w.nextLook = w.wary-1, t.thread.Steps+1
	}
	t.thread.SetMaxExecutionSteps(w.nextLook)

	const endless = "look for a loop that never ends"
	switch {
	case t.thread.Steps-s.firstStep > w.maxSteps:
		t.halt("the script took more than %d steps without waiting; %s", w.maxSteps, endless)
	case s.slow > w.maxSlowTime:
		t.halt("the script ran for more than %v without waiting; %s", w.maxSlowTime, endless)
	case t.thread.CallStackDepth() > maxCallDepth:
		t.halt("the script's calls are nested more than %d deep; look for a function that calls itself without end", maxCallDepth)
	case now-w.weighed > weighEvery:
		if m.overweight(s) {
			t.halt("the script holds more than %d MiB; look for a list, dict or string that keeps growing", w.maxMemory>>20)
		}
		w.weighed = time.Since(w.epoch)
	}
}

func (t *Task) halt(format string, args ...any) {
	t.stopped = fmt.Sprintf(format, args...)
	t.thread.Cancel(t.stopped)
}

// overweight tells the scripts' memory from the simulator's in two ways: by what the heap gains during one
// stretch, which includes values that have no name yet, and by measuring what is kept from one stretch to the next.
func (m *Machine) overweight(s *stretch) bool {
	w := &m.watch
	w.maxMemory = min(w.maxMemory, uint64(memory.Room()/3))
	heap := uint64(memory.Heap())
	if s.leastHeap == 0 || heap < s.leastHeap {
		s.leastHeap = heap
	}
	if heap-s.leastHeap > w.maxMemory+w.maxMemory/4 {
		runtime.GC() // it may be garbage
		if heap = uint64(memory.Heap()); heap > s.leastHeap+w.maxMemory {
			return true
		}
	}
	if heap <= max(w.auditAt, w.maxMemory) {
		return false
	}
	w.auditAt = heap + heap/4
	return m.keepsMoreThan(w.maxMemory)
}

// Rough sizes, in bytes.
const (
	slotSize      = 16
	containerSize = 48
	tableSize     = 400 // a dict or set has its first bucket within it
	entrySize     = 64
)

// scale adds up the sizes of values, counting those that are shared once.
type scale struct {
	total   uint64
	seen    map[any]bool
	pending []starlark.Value // containers whose contents are still to be added
}

func (m *Machine) keepsMoreThan(limit uint64) bool {
	s := scale{seen: map[any]bool{}}
	for _, v := range m.kept {
		s.add(v)
	}
	for _, t := range m.tasks {
		for depth := range t.thread.CallStackDepth() {
			frame := t.thread.DebugFrame(depth)
			for i := range frame.NumLocals() {
				_, v := frame.Local(i)
				s.add(v)
			}
		}
	}
	for len(s.pending) > 0 && s.total <= limit {
		last := len(s.pending) - 1
		v := s.pending[last]
		s.pending = s.pending[:last]
		s.open(v)
	}
	return s.total > limit
}

func (s *scale) first(identity any) bool {
	known := s.seen[identity]
	s.seen[identity] = true
	return !known
}

func (s *scale) add(v starlark.Value) {
	s.total += slotSize
	switch x := v.(type) {
	case starlark.Float:
		s.total += 8
	case starlark.Int:
		s.total += uint64(bitsOf(x) / 8)
	case starlark.String:
		s.addText(string(x))
	case starlark.Bytes:
		s.addText(string(x))
	case starlark.Tuple:
		if len(x) > 0 && s.first(&x[0]) {
			s.pending = append(s.pending, v)
		}
	case *starlark.List, *starlark.Dict, *starlark.Set, *starlark.Function:
		if s.first(v) {
			s.pending = append(s.pending, v)
		}
	}
}

func (s *scale) addText(text string) {
	if len(text) < containerSize || s.first(unsafe.StringData(text)) {
		s.total += uint64(len(text))
	}
}

func (s *scale) open(container starlark.Value) {
	s.total += containerSize
	switch x := container.(type) {
	case starlark.Indexable:
		for i := range x.Len() {
			s.add(x.Index(i))
		}
	case *starlark.Dict:
		s.total += tableSize + entrySize*uint64(x.Len())
		for key, value := range x.Entries() {
			s.add(key)
			s.add(value)
		}
	case *starlark.Set:
		s.total += tableSize + entrySize*uint64(x.Len())
		for item := range x.Elements() {
			s.add(item)
		}
	case *starlark.Function:
		for i := range x.NumFreeVars() {
			_, v := x.FreeVar(i)
			s.add(v)
		}
	}
}
