// This file times the event list in the hold model, against a good heap.

package kernel

import (
	"fmt"
	"math"
	"math/bits"
	"testing"

	"pacss/internal/random"
)

const meanHold = 1e9 // ticks

// holder schedules itself again each time it fires.
type holder struct {
	Event
	model *holdModel
}

type holdModel struct {
	*Scheduler
	draws *random.Stream
}

func (h *holder) Fire() {
	m := h.model
	m.Schedule(&h.Event, m.Now()+Time(m.draws.Exp()*meanHold))
}

// startHolds fills s with n holders. Exponential times put the list in its steady state at once.
func startHolds(s *Scheduler, n int) {
	m := &holdModel{s, random.New(1, 0, "hold")}
	holders := make([]holder, n)
	for i := range holders {
		h := &holders[i]
		h.Handler, h.model = h, m
		h.Fire()
	}
}

func BenchmarkHold(b *testing.B) {
	for _, n := range []int{2, 10, 50, 100, 1e3, 1e4, 1e5, 1e6, 1e7} {
		b.Run(fmt.Sprintf("n=%d/list", n), func(b *testing.B) {
			s := NewScheduler()
			startHolds(s, n)
			s.Run(Never, 2*n)
			timeBatches(b, func(holds int) { s.Run(Never, holds) })
		})
		b.Run(fmt.Sprintf("n=%d/heap", n), func(b *testing.B) {
			h := startHeap(n)
			h.run(2 * n)
			timeBatches(b, h.run)
		})
	}
}

func timeBatches(b *testing.B, run func(holds int)) {
	const batch = 100_000
	for b.Loop() {
		run(batch)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*batch), "ns/hold")
}

// heap is the rival: 4-ary, with siblings on one cache line, no branches in choosing among them, and one pass for
// taking and inserting. It has the easier job, as it neither orders ties nor cancels.
type heap struct {
	slots []heapSlot // those past n hold the latest time, so that every parent has four children
	n     int
	draws *random.Stream
}

type heapSlot struct {
	at     uint64
	holder *heapHolder
}

// heapHolder stands for the record that a simulation reads when an event fires. It has a holder's size.
type heapHolder struct {
	heap *heap
	_    Event
}

func startHeap(n int) *heap {
	h := &heap{slots: make([]heapSlot, n+8)[3:], n: n, draws: random.New(1, 0, "hold")}
	holders := make([]heapHolder, n)
	for i := range h.slots {
		h.slots[i].at = math.MaxUint64
	}
	at := 0.0
	for i := range holders { // the gaps between sorted exponential times are exponential; a sorted array is a heap
		at += h.draws.Exp() * meanHold / float64(n-i)
		holders[i].heap = h
		h.slots[i] = heapSlot{uint64(at), &holders[i]}
	}
	return h
}

func (h *heap) run(holds int) {
	for range holds {
		top := h.slots[0]
		top.at += uint64(int64(top.holder.heap.draws.Exp() * meanHold))
		i := 0
		for child := 1; child < h.n; child = 4*i + 1 {
			four := (*[4]heapSlot)(h.slots[child:])
			left, right := min(four[0].at, four[1].at), min(four[2].at, four[3].at)
			if min(left, right) >= top.at {
				break
			}
			_, inLeft := bits.Sub64(four[1].at, four[0].at, 0)
			_, inRight := bits.Sub64(four[3].at, four[2].at, 0)
			_, side := bits.Sub64(right, left, 0)
			least := (inLeft ^ (inLeft^(inRight+2))&-side) & 3
			h.slots[i] = four[least]
			i = child + int(least)
		}
		h.slots[i] = top
	}
}
