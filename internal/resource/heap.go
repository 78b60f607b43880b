// This file holds a binary heap of requests. It is written out because container/heap's calls through an
// interface cost several times as much.

package resource

import "slices"

type heap struct {
	items  []*Request
	before func(a, b *Request) bool
}

func (h *heap) push(r *Request) {
	h.items = append(h.items, r)
	h.up(len(h.items)-1, r)
}

func (h *heap) remove(r *Request) {
	end := len(h.items) - 1
	last := h.items[end]
	h.items = h.items[:end]
	if last == r {
		return
	}
	if i := int(r.place); i > 0 && h.before(last, h.items[(i-1)/2]) {
		h.up(i, last)
	} else {
		h.down(i, last)
	}
}

func (h *heap) put(i int, r *Request) { h.items[i], r.place = r, uint32(i) }

func (h *heap) up(i int, r *Request) {
	for i > 0 && h.before(r, h.items[(i-1)/2]) {
		h.put(i, h.items[(i-1)/2])
		i = (i - 1) / 2
	}
	h.put(i, r)
}

func (h *heap) down(i int, r *Request) {
	for child := 2*i + 1; child < len(h.items); child = 2*i + 1 {
		if child+1 < len(h.items) && h.before(h.items[child+1], h.items[child]) {
			child++
		}
		if !h.before(h.items[child], r) {
			break
		}
		h.put(i, h.items[child])
		i = child
	}
	h.put(i, r)
}

// inOrder visits the requests from the first on. Stopping early is cheap: only the children of those visited
// are kept in order. The heap must not change meanwhile.
func (h *heap) inOrder(visit func(*Request) bool) {
	if len(h.items) == 0 {
		return
	}
	var room [shortWalk + 2]*Request
	frontier := append(room[:0], h.items[0]) // the next one last
	for visited := 0; len(frontier) > 0; visited++ {
		if visited == shortWalk {
			h.visitSorted(visited, visit)
			return
		}
		r := frontier[len(frontier)-1]
		frontier = frontier[:len(frontier)-1]
		if !visit(r) {
			return
		}
		first := min(2*int(r.place)+1, len(h.items))
		for _, child := range h.items[first:min(first+2, len(h.items))] {
			i := len(frontier)
			frontier = append(frontier, child)
			for ; i > 0 && h.before(frontier[i-1], child); i-- {
				frontier[i] = frontier[i-1]
			}
			frontier[i] = child
		}
	}
}

// shortWalk is how many requests inOrder visits before sorting them all is the better way.
const shortWalk = 64

func (h *heap) visitSorted(skip int, visit func(*Request) bool) {
	sorted := slices.Clone(h.items)
	slices.SortFunc(sorted, func(a, b *Request) int {
		switch {
		case a == b:
			return 0
		case h.before(a, b):
			return -1
		}
		return 1
	})
	for _, r := range sorted[skip:] {
		if !visit(r) {
			return
		}
	}
}
