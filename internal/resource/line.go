// This file holds the order of waiting requests. While they come in order, which is the common case, the line
// is a ring, and a withdrawal leaves a gap in it. The first to come out of order turns it into a heap until it
// is empty again. So nothing costs more than O(log n).

package resource

type line struct {
	n          int
	ring       []*Request // its length is a power of two; neither end is a gap
	head, tail uint32
	heaped     bool
	heap       heap
	byPriority bool
	lowest     float64 // no priority in the ring is lower
}

func byPriorityThenKey(a, b *Request) bool {
	if a.Priority != b.Priority {
		return a.Priority > b.Priority
	}
	return byKey(a, b)
}

func byKey(a, b *Request) bool {
	return a.Key < b.Key || a.Key == b.Key && a.serial < b.serial
}

func (l *line) slot(i uint32) **Request { return &l.ring[i&uint32(len(l.ring)-1)] }

func (l *line) before(a, b *Request) bool {
	if l.byPriority {
		return byPriorityThenKey(a, b)
	}
	return byKey(a, b)
}

func (l *line) push(r *Request) {
	if !l.heaped && l.n > 0 && l.before(r, *l.slot(l.tail - 1)) {
		l.turnIntoHeap()
	}
	if l.heaped {
		l.n++
		l.heap.push(r)
		return
	}
	if int(l.tail-l.head) == len(l.ring) {
		l.makeRoom()
	}
	l.append(r)
}

// fitsAtTail reports whether a request that follows all its equals can simply be appended.
func (l *line) fitsAtTail(r *Request) bool {
	return r.Priority <= l.lowest && !l.heaped && int(l.tail-l.head) < len(l.ring)
}

func (l *line) append(r *Request) {
	*l.slot(l.tail), r.place, l.lowest = r, l.tail, r.Priority
	l.tail++
	l.n++
}

// isPacked reports whether the line is a ring without gaps, and not empty.
func (l *line) isPacked() bool { return l.n > 0 && int(l.tail-l.head) == l.n }

// first returns the head of a line that is not empty.
func (l *line) first() *Request {
	if l.heaped {
		return l.heap.items[0]
	}
	return *l.slot(l.head)
}

func (l *line) remove(r *Request) {
	l.n--
	if l.heaped {
		l.heap.remove(r)
		l.heaped = l.n > 0
		return
	}
	*l.slot(r.place) = nil
	switch {
	case l.n == 0:
		l.head = l.tail
	case r.place == l.head:
		for *l.slot(l.head) == nil {
			l.head++
		}
	default:
		for *l.slot(l.tail - 1) == nil {
			l.tail--
		}
	}
}

// inOrder visits the requests from the head on. The line must not change meanwhile.
func (l *line) inOrder(visit func(*Request) bool) {
	if l.heaped {
		l.heap.inOrder(visit)
		return
	}
	for i := l.head; i != l.tail; i++ {
		if r := *l.slot(i); r != nil && !visit(r) {
			return
		}
	}
}

// makeRoom closes the gaps of a full ring, and doubles it unless that freed half.
func (l *line) makeRoom() {
	old := *l
	if 2*l.n >= len(l.ring) {
		l.ring = make([]*Request, max(4, 2*len(l.ring)))
	}
	l.tail = l.head
	for i := old.head; i != old.tail; i++ {
		if r := *old.slot(i); r != nil {
			*l.slot(l.tail), r.place = r, l.tail
			l.tail++
		}
	}
}

func (l *line) turnIntoHeap() {
	l.heap.before = byKey
	if l.byPriority {
		l.heap.before = byPriorityThenKey
	}
	for ; l.head != l.tail; l.head++ {
		if r := *l.slot(l.head); r != nil {
			l.heap.push(r)
		}
	}
	l.heaped = true
}
