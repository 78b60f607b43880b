// This file holds the secondary keys of the event list.
//
// Keys are made where a search turns out long, so no counts are kept and cancelling never touches them. Where a
// search of the keys themselves is long, they get keys in the same way. That goes beyond the two levels of the
// published list, and holds an insertion to a logarithmic cost under any distribution of times.
//
// A key above the list is an Event whose prev is the key before it on its level, and whose next is the node below
// it. Keys that the clock or the horizon has passed need no removal: no search goes back that far.

package kernel

const (
	maxLevels = 12
	keyBlock  = 64
)

// keyPool hands out keys, which all come back at once when the list is indexed anew.
type keyPool struct {
	blocks []*[keyBlock]Event
	used   int32
}

func (p *keyPool) at(i int32) *Event { return &p.blocks[i/keyBlock][i%keyBlock] }

func (p *keyPool) take(at uint64, prev, next *Event) *Event {
	if int(p.used) == len(p.blocks)*keyBlock {
		p.blocks = append(p.blocks, new([keyBlock]Event))
	}
	key := p.at(p.used)
	p.used++
	*key = Event{at: at, prev: prev, next: next, role: secondary}
	return key
}

// insertByKeys links e into the interval that end closes, and returns the links passed.
//
//go:noinline
func (l *list) insertByKeys(e, end *Event) (links int) {
	var above *Event
	from := end
	if end.height > 0 {
		from = l.keys.at(end.top)
	}
	for level := end.height; ; level-- {
		next, passed := from, 0
		for next.prev.at > e.at {
			next = next.prev
			passed++
		}
		links += passed
		if level == 0 {
			e.link(next.prev, next)
		}
		if passed > l.dl && level < l.levels() {
			if above == nil {
				end.height, end.top = level+1, l.keys.used
				above = l.keys.take(end.at, &l.head, from)
			}
			links += l.divide(above, next, level == 0)
		}
		if level == 0 {
			l.noticeLinks += passed
			return links
		}
		l.keyLinks += passed
		above, from = next, next.next
	}
}

// divide puts keys before above, for the stretch of the level below that runs from it back to stop, and returns
// the links passed. Notices of one time are never parted, since a key stands for a time.
func (l *list) divide(above, stop *Event, notices bool) (links int) {
	run := 0
	for node := above.next; node != stop; {
		node = node.prev
		links++
		if run++; run <= l.dl/2 || node.prev.at == node.at {
			continue
		}
		below := node
		if notices {
			below = l.keys.take(node.at, nil, nil)
			below.link(node.prev, node)
			run = -1 // the next step only reaches the new dummy
		} else {
			run = 0
		}
		above.prev = l.keys.take(node.at, above.prev, below)
		above = above.prev
	}
	return links
}
