// This file holds the loss: the share of requests that were turned away or gave up. It is registered by functions,
// since the methods of a Registry are frozen with the release.

package stats

// RegisterLoss registers an owner's loss. The observations of a series count those who got through, together with
// unobserved, which may be nil.
func RegisterLoss(r *Registry, o Owner, observed *Series, unobserved *Count, lost ...*Count) {
	s := r.declare(o, "loss", KindLoss)
	s.addSeries(observed)
	s.unobserved = appendCell(s.unobserved, unobserved)
	for _, count := range lost {
		s.addCount(count)
	}
}

// CountUnderWay tells a registry how to count those who have got through at an owner, but are observed only when
// their visit ends. That may take long, so it is asked for a Reading, and not for Totals.
func CountUnderWay(r *Registry, count func(Owner) int64) { r.underWay = count }

// passing is what a loss needs besides the cells of other statistics.
type passing struct {
	unobserved []*Count
	// These are what was counted at the end of the warm-up.
	unobservedBefore, underWayBefore int64
}

func (s *Statistic) lossTotals() Totals {
	return Totals{float64(sumOf(s.counts) - s.discounted), float64(s.events() + sumOf(s.unobserved) - s.unobservedBefore)}
}

func (s *Statistic) underWay() int64 {
	if s.Kind != KindLoss || s.registry.underWay == nil {
		return 0
	}
	return s.registry.underWay(s.Owner)
}

func sumOf(counts []*Count) (n int64) {
	for _, count := range counts {
		n += count.N
	}
	return n
}
