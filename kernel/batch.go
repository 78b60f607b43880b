// This file holds what a list too large for the processor's caches does about it.
//
// Following a link in such a list is a wait for memory, and one search can only wait for one link at a time.
// So insertions beyond the next few intervals are put off, and the searches of a batch advance side by side, a link
// each in turn. The intervals that the clock is about to reach are fetched in the same way. The loops have no
// branch that depends on what they load, so the processor overlaps all the waits of a turn.

package kernel

const (
	batchedDX      = 1 << 13 // the least dx at which batches pay
	batchSize      = 128
	aheadIntervals = 48
	batchTurns     = 12
)

type batcher struct {
	batch     Event  // a ring of the notices whose insertion is put off, in the order of scheduling
	batched   int    // how many joined it; some may have been cancelled
	batchFrom uint64 // the time of a primary key; notices from then on join the batch
	fetched   uint64 // gives a use to loads that are made only to fill the cache
}

// flush inserts the batch.
func (l *list) flush() {
	if l.batched == 0 {
		return
	}
	var searches [batchSize]struct {
		notice, cursor *Event
		at             uint64
	}
	var open [batchSize]uint8
	count := 0
	for e := l.batch.next; e != &l.batch; e = e.next {
		s := &searches[count]
		s.notice, s.cursor, s.at = e, l.intervalEnd(e.at), e.at
		open[count] = uint8(count)
		count++
	}
	l.batch.prev, l.batch.next, l.batched = &l.batch, &l.batch, 0

	fetched := uint64(0)
	for turn, left := 0, count; left > 0 && turn < batchTurns; turn++ {
		for _, i := range open[:left] {
			s := &searches[i%batchSize]
			s.cursor = s.cursor.prev
		}
		for _, i := range open[:left] {
			e := searches[i%batchSize].cursor
			fetched += e.at + uint64(e.role) // an Event may lie across two cache lines
		}
		going := open[:left]
		left = 0
		for _, i := range going {
			s := &searches[i%batchSize]
			open[left%batchSize] = i
			left += s.cursor.later(s.at)
		}
		l.credit -= left
	}
	l.fetched = fetched

	for _, s := range searches[:count] {
		// A search is void if it was cut short, or if an earlier notice of the batch has taken its place.
		if next := s.cursor.next; s.cursor.at <= s.at && next.at > s.at {
			s.notice.link(s.cursor, next)
		} else {
			l.credit -= l.place(s.notice)
		}
	}
}

// lookAhead completes the next few intervals and brings their notices into the cache.
func (l *list) lookAhead() {
	l.flush()
	var cursors [aheadIntervals]*Event
	for i := range cursors {
		cursors[i] = l.intervalEnd(l.now + uint64(i)<<l.shift).prev
	}
	l.batchFrom = (l.now>>l.shift + aheadIntervals) << l.shift
	fetched := uint64(0)
	for turn, left := 0, aheadIntervals; left > 0 && turn < batchTurns; turn++ {
		going := cursors[:left]
		for _, e := range going {
			fetched += uint64(e.role)
			if e.Handler == nil {
				fetched++
			}
		}
		left = 0
		for _, e := range going {
			cursors[left] = e.prev
			if !e.isKey() {
				left++
			}
		}
	}
	l.fetched = fetched
}
