// This file holds the choice of the event list's dx, dt and dl from what the run has done lately.

package kernel

import "math/bits"

const (
	minDL, maxDL = 8, 32

	shortList    = 12 // so few notices need no index
	plainLinks   = 6  // nor does a list whose searches from the head pass this many, on average
	perInterval  = 4  // notices that an interval should hold when the clock reaches it
	windowStays  = 5  // dx*dt, in mean stays: an exponential time overflows once in 150
	minDX, maxDX = 16, 1 << 24
	maxWindow    = 1 << 62 // dx*dt must not overflow when added to a time
)

// tuner is what the list knows of the period since its last review.
type tuner struct {
	fixed bool // dx, dt and dl were set by hand, and keys have one level, as published

	began                 uint64
	takenBefore           int64
	granted               int   // the credit at the start
	linksBefore           int64 // of all earlier periods and reviews
	noticeLinks, keyLinks int   // passed in intervals that have secondary keys
}

func (l *list) levels() uint8 {
	if l.fixed {
		return 1
	}
	return maxLevels
}

// links returns how many links the list has passed, for whatever purpose.
func (l *list) links() int64 { return l.linksBefore + int64(l.granted-l.credit) }

// startPeriod grants credit in proportion to the cost of indexing anew.
func (l *list) startPeriod() {
	l.linksBefore = l.links()
	l.began, l.takenBefore = l.now, l.taken
	l.noticeLinks, l.keyLinks = 0, 0
	l.granted = 1024 + 4*l.len + len(l.primaries)
	l.credit = l.granted
}

// review indexes the list anew if its settings are far off, or to win back the keys that the clock has passed.
//
//go:noinline
func (l *list) review() {
	l.flush()
	dx, shift := len(l.primaries), l.shift
	if !l.fixed {
		dx, shift = l.chooseIndex()
		l.balanceDL()
	}
	if dx != len(l.primaries) || shift != l.shift || int(l.keys.used) > l.len+keyBlock {
		l.linksBefore += int64(l.reindex(dx, shift))
	}
	l.startPeriod()
}

// chooseIndex returns dx and the logarithm of dt. It keeps the present ones while they are nearly right.
func (l *list) chooseIndex() (dx int, shift uint8) {
	taken := l.taken - l.takenBefore
	if l.len <= shortList || len(l.primaries) == 0 && int64(l.granted-l.credit) <= plainLinks*taken {
		return 0, 0
	}
	gap := l.meanGap(taken)
	dt := min(max(perInterval*gap, 1), maxWindow/minDX/2)
	window := min(windowStays*float64(l.len)*gap, maxWindow) // a notice stays for len gaps, on average
	have := float64(uint64(1) << l.shift)
	if span := have * float64(len(l.primaries)); len(l.primaries) > 0 && have >= 0.6*dt && have <= 1.6*dt &&
		span >= 0.7*window && span <= 4*max(window, minDX*dt) {
		return len(l.primaries), l.shift
	}
	shift = uint8(bits.Len64(uint64(0.7 * dt)))
	return int(min(max(window/float64(uint64(1)<<shift), minDX), maxDX)), shift
}

// meanGap estimates the ticks from one event to the next: from the period if the clock has moved in it, else from
// the earlier half of the notices that are not due now. Those due, such as a whole population's start, need no index.
func (l *list) meanGap(taken int64) float64 {
	if l.now > l.began {
		return float64(l.now-l.began) / float64(taken+1)
	}
	e, later := l.first(), l.len
	for ; e != &l.tail && (e.isKey() || e.at == l.now); e = e.next {
		if l.linksBefore++; !e.isKey() {
			later--
		}
	}
	count := min(later/2, 1024)
	start := e.at
	for seen := 0; seen < count; l.linksBefore++ {
		if e = e.next; !e.isKey() {
			seen++
		}
	}
	return float64(e.at-start) / float64(max(count, 1))
}

// balanceDL moves dl towards the point where searches pass as many keys as notices.
func (l *list) balanceDL() {
	switch {
	case l.keyLinks > 4*l.noticeLinks:
		l.dl = min(l.dl+2, maxDL)
	case l.keyLinks < 2*l.noticeLinks:
		l.dl = max(l.dl-2, minDL)
	}
}
