// This file holds the pool of transactions, by which the steady state allocates nothing.

package blocks

import (
	"fmt"
	"iter"
	"sync/atomic"
	"unsafe"

	"pacss/internal/memory"
	"pacss/internal/resource"
)

const (
	firstChunk = 16
	lastChunk  = 4096
)

type pool struct {
	chunks     [][]txn
	unused     []txn // the rest of the last chunk
	spare      []*txn
	size       int
	spareExtra []*extras
	bytes      int // of all records, and of the lists in them
}

// take returns a blank record. at is where to report that there are too many.
func (r *run) take(at *op) *txn {
	if len(r.spare) == 0 {
		return r.allocate(at)
	}
	return r.reuse()
}

func (r *run) reuse() *txn {
	n := len(r.spare) - 1
	t := r.spare[n]
	r.spare = r.spare[:n]
	t.Priority, t.near[0], t.near[1] = 0, 0, 0
	return t
}

func (r *run) allocate(begin *op) *txn {
	if len(r.unused) == 0 {
		r.unused = make([]txn, min(max(r.size, firstChunk), lastChunk))
		r.chunks = append(r.chunks, r.unused)
		r.size += len(r.unused)
		r.charge(len(r.unused)*int(unsafe.Sizeof(txn{})), begin)
		if cap(r.spare) < r.size { // it is empty now
			r.spare = make([]*txn, 0, 2*r.size)
		}
	}
	t := &r.unused[0]
	r.unused = r.unused[1:]
	t.Event.Handler = t
	return t
}

func (r *run) recycle(t *txn) {
	if t.more != nil {
		r.recycleExtras(t)
	}
	t.pc, t.State = nil, resource.Idle
	r.spare = append(r.spare, t)
}

func (r *run) recycleExtras(t *txn) {
	t.more.clear()
	r.spareExtra = append(r.spareExtra, t.more)
	t.more = nil
}

// extras returns t's, which it gets on first need.
func (r *run) extras(t *txn) *extras {
	if t.more == nil {
		r.addExtras(t)
	}
	return t.more
}

//go:noinline
func (r *run) addExtras(t *txn) {
	if n := len(r.spareExtra); n > 0 {
		t.more, r.spareExtra = r.spareExtra[n-1], r.spareExtra[:n-1]
		return
	}
	t.more = new(extras)
	r.charge(int(unsafe.Sizeof(extras{})), t.pc)
}

// clear keeps the room in the lists. A transaction that has ended has no frames, holdings or family left.
func (x *extras) clear() {
	x.values, x.texts, x.locals, x.marks, x.prefer = x.values[:0], x.texts[:0], x.locals[:0], x.marks[:0], x.prefer[:0]
	x.base, x.traced = 0, false
	x.finish, x.worker, x.user = nil, nil, nil
}

// grown is append for the lists in extras, whose room counts towards the limit on memory.
func grown[T any](r *run, list []T, item T) []T {
	if len(list) == cap(list) {
		r.charge(max(1, len(list))*int(unsafe.Sizeof(item)), nil)
	}
	return append(list, item)
}

// copied returns list, filled with the items of another.
func copied[T any](r *run, list, items []T) []T {
	for _, item := range items {
		list = grown(r, list, item)
	}
	return list
}

func (r *run) charge(bytes int, at *op) {
	if r.bytes += bytes; r.bytes > maxLiveBytes {
		r.failCrowded(at, fmt.Sprintf("the limit of %d MB", maxLiveBytes>>20))
	}
	// A tiny run needn't ask the operating system.
	if all := bytesOfAllRuns.Add(int64(bytes)); all > 1<<20 && all > memory.Room()/5*3 {
		r.failCrowded(at, fmt.Sprintf("the %d MB that this process's cap leaves for them", memory.Room()/5*3>>20))
	}
}

// bytesOfAllRuns is the sum of pool.bytes over the runs that are not closed.
var bytesOfAllRuns atomic.Int64

// everyone yields the transactions in the model, and the units' threads.
func (p *pool) everyone() iter.Seq[*txn] {
	return func(yield func(*txn) bool) {
		for _, chunk := range p.chunks {
			for i := range chunk {
				if t := &chunk[i]; t.pc != nil && !yield(t) {
					return
				}
			}
		}
	}
}

// appendToCrowd is append for a list that may hold millions. Room that is never written takes no memory, whereas
// append's small steps leave four times the list behind as garbage.
func appendToCrowd[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, max(4, 4*len(list))), list...)
	}
	return append(list, item)
}
