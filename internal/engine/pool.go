// This file holds the pools of records, by which the steady state allocates nothing, and their limit on memory.

package engine

import (
	"fmt"
	"iter"
	"sync/atomic"
	"unsafe"

	"pacss/internal/memory"
	"pacss/internal/resource"
)

const (
	firstChunk   = 16
	lastChunk    = 4096
	maxLiveBytes = 600 << 20 // 3.2 million plain transactions, or a million with holdings, children and deadlines
)

type pool struct {
	spare  []*Txn
	live   int
	lastID int64
	chunks [][]Txn
	unused []Txn // the rest of the last chunk
	size   int
	bytes  int // of all records, and of the lists in them

	spareExtras    Spares[extras]
	spareDeadlines Spares[deadline]
	spareWorkers   Spares[worker]
	spareRaises    Spares[raise]
}

// Spares keeps records for reuse.
type Spares[T any] []*T

// Take returns a record as it was put back, or a new one, whose memory counts towards the run's limit.
func (s *Spares[T]) Take(r *Run) *T {
	last := len(*s) - 1
	if last < 0 {
		record := new(T)
		r.Charge(int(unsafe.Sizeof(*record)), nil)
		return record
	}
	record := (*s)[last]
	*s = (*s)[:last]
	return record
}

func (s *Spares[T]) Put(record *T) { *s = append(*s, record) }

// takeRecord returns a blank transaction. at is where to report that there are too many.
func (r *Run) takeRecord(at *Op) *Txn {
	if len(r.spare) == 0 {
		return r.allocate(at)
	}
	return r.reuseRecord()
}

func (r *Run) reuseRecord() *Txn {
	last := len(r.spare) - 1
	t := r.spare[last]
	r.spare = r.spare[:last]
	t.Priority, t.near[0], t.near[1] = 0, 0, 0
	return t
}

func (r *Run) allocate(at *Op) *Txn {
	if len(r.unused) == 0 {
		r.unused = make([]Txn, min(max(r.size, firstChunk), lastChunk))
		r.chunks = append(r.chunks, r.unused)
		r.size += len(r.unused)
		r.Charge(len(r.unused)*int(unsafe.Sizeof(Txn{})), at)
		if cap(r.spare) < r.size { // it is empty now
			r.spare = make([]*Txn, 0, 2*r.size)
		}
	}
	t := &r.unused[0]
	r.unused = r.unused[1:]
	t.Event.Handler = t
	return t
}

func (r *Run) recycle(t *Txn) {
	if t.more != nil {
		r.recycleExtras(t)
	}
	r.putBack(t)
}

// putBack recycles a record that has no extras.
func (r *Run) putBack(t *Txn) {
	t.pc, t.State = nil, resource.Idle
	r.spare = append(r.spare, t)
}

// recycleExtras keeps the room in the lists. A transaction that has ended has no frames, holdings or family left.
func (r *Run) recycleExtras(t *Txn) {
	x := t.more
	x.values, x.texts, x.locals, x.marks, x.prefer = x.values[:0], x.texts[:0], x.locals[:0], x.marks[:0], x.prefer[:0]
	x.base, x.traced, x.starter, x.root, x.worker = 0, false, nil, nil, nil
	r.spareExtras.Put(x)
	t.more = nil
}

// extras returns t's, which it gets on first need.
func (r *Run) extras(t *Txn) *extras {
	if t.more == nil {
		t.more = r.spareExtras.Take(r)
	}
	return t.more
}

// appendCharged is append for the lists in extras, whose room counts towards the limit on memory.
func appendCharged[T any](r *Run, list []T, item T) []T {
	if len(list) == cap(list) {
		r.Charge(max(1, len(list))*int(unsafe.Sizeof(item)), nil)
	}
	return append(list, item)
}

func appendAllCharged[T any](r *Run, list, items []T) []T {
	for _, item := range items {
		list = appendCharged(r, list, item)
	}
	return list
}

// Charge counts memory towards the run's limit. The op, which may be nil, is where to report that it is reached.
func (r *Run) Charge(bytes int, at *Op) {
	r.bytes += bytes
	if r.bytes > maxLiveBytes {
		r.failCrowded(at, fmt.Sprintf("the limit of %d MB", maxLiveBytes>>20))
	}
	all := bytesOfAllRuns.Add(int64(bytes))
	if all > 1<<20 && all > memory.Room()/5*3 { // a tiny run needn't ask the operating system
		r.failCrowded(at, fmt.Sprintf("the %d MB that this process's cap leaves for them", memory.Room()/5*3>>20))
	}
}

// bytesOfAllRuns is the sum of pool.bytes over the runs that are not closed.
var bytesOfAllRuns atomic.Int64

// everyone yields the transactions in the model, and the units' threads.
func (p *pool) everyone() iter.Seq[*Txn] {
	return func(yield func(*Txn) bool) {
		for _, chunk := range p.chunks {
			for i := range chunk {
				if t := &chunk[i]; t.pc != nil && !yield(t) {
					return
				}
			}
		}
	}
}
