// This file keeps where the time goes while a resource is held. That tells a resource which is scarce from one whose
// holders only wait for another.

package paths

import "slices"

// holding is what is known of those who hold one resource.
type holding struct {
	spent  Path     // weighted, and multiplied by the units held
	queues []string // of an activator: those that it has taken from
	gate
}

// gate is the course of a semaphore. It is a lock if those who take a signal give it back themselves.
type gate struct {
	taken, returned int64   // by those who are followed
	out             float64 // the signals that anybody has taken, less those given
	least, most     float64 // of out
	since           float64
	area, span      float64 // of out, and of the time, up to since
	held, offered   float64 // signals times seconds, of the replications that were merged
}

// Hold books a leg to a resource that was held meanwhile.
func (b *Book) Hold(resource StopID, leg Leg, weight float64) {
	spent := b.stops[resource].spent // extend may move the stops
	b.extend(&spent, leg, weight)
	b.stops[resource].spent = spent
}

// Serve notes that an activator takes from a queue.
func (b *Book) Serve(activator StopID, queue string) {
	h := &b.stops[activator].holding
	if !slices.Contains(h.queues, queue) {
		h.queues = append(h.queues, queue)
	}
}

// Pass notes that signals of a semaphore are taken or, if they are negative, given.
func (b *Book) Pass(semaphore StopID, now, signals float64) {
	g := &b.stops[semaphore].gate
	g.advance(now)
	g.out += signals
	g.least, g.most = min(g.least, g.out), max(g.most, g.out)
}

// Borrow notes that a followed transaction has taken a signal.
func (b *Book) Borrow(semaphore StopID) { b.stops[semaphore].taken++ }

// Repay notes that it has given that signal back.
func (b *Book) Repay(semaphore StopID) { b.stops[semaphore].returned++ }

// Close brings the semaphores up to a time. The run may go on afterwards.
func (b *Book) Close(now float64) {
	for id := range b.stops {
		b.stops[id].advance(now)
	}
}

func (g *gate) advance(now float64) {
	g.area += g.out * (now - g.since)
	g.span += now - g.since
	g.since = now
}

// use returns the signals that were out, and that could have been, times seconds. A lock that anybody has waited for
// has had all of its signals out.
func (g *gate) use() (held, offered float64) {
	return g.held + g.area - g.least*g.span, g.offered + (g.most-g.least)*g.span
}

func (h *holding) restart(at float64) {
	h.spent, h.since, h.area, h.span = nil, at, 0, 0
}

func (b *Book) mergeHolding(id StopID, other *holding, renumber []StopID) {
	for _, leg := range other.spent {
		b.Hold(id, Leg{renumber[leg.At], leg.Times}, 1)
	}
	for _, queue := range other.queues {
		b.Serve(id, queue)
	}
	g := &b.stops[id].gate
	held, offered := other.use()
	g.taken, g.returned = g.taken+other.taken, g.returned+other.returned
	g.held, g.offered = g.held+held, g.offered+offered
}

// Holder is a resource that was held across other waits, or an activator that has held transactions.
type Holder struct {
	Resource string
	Queues   []string // of an activator
	// Spent is where the time went while it was held, summed over the holders and multiplied by their units.
	Spent []Part
	// Of a semaphore, Held is that sum over everyone, followed or not, and Utilization its share of the signals.
	Held, Utilization float64
}

// Holders returns them, in the order in which they were first met. A semaphore is one only if it is a lock.
func (b *Book) Holders() (holders []Holder) {
	for i := range b.stops {
		s := &b.stops[i]
		if len(s.spent) == 0 && len(s.queues) == 0 || 2*s.returned < s.taken {
			continue
		}
		h := Holder{Resource: s.Resource, Queues: s.queues}
		for _, leg := range s.spent {
			h.Spent = append(h.Spent, Part{b.stops[leg.At].Stop, leg.Times})
		}
		held, offered := s.use()
		if offered > 0 {
			h.Held, h.Utilization = held, min(1, held/offered)
		}
		holders = append(holders, h)
	}
	return holders
}
