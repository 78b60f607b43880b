// This file holds Queue: a waiting line with its discipline, limit and statistics. Every resource has one.

package resource

import (
	"cmp"
	"math"
	"slices"

	"pacss/internal/random"
	"pacss/internal/stats"
	"pacss/kernel"
)

// Discipline orders the requests of one priority.
type Discipline uint8

// The disciplines. Those from SJF on are for facilities only.
const (
	FCFS Discipline = iota
	LCFS
	Random
	Keyed // by Request.Key
	SJF
	SRPT
	RoundRobin
	Sharing
)

// NoLimit lets any number wait.
const NoLimit = -1

// Rules say who goes first, and how many may wait.
type Rules struct {
	Discipline Discipline
	ByPriority bool
	Limit      int
	Stream     *random.Stream // for Random
}

// Queue is a waiting line.
type Queue struct {
	Length  stats.Level
	Changed kernel.Signal
	line    line
	w       *World
	rules   Rules
	door    door
	// Under Random each request draws an exponential time from its priority's clock, which is the time of the
	// last one taken. As that distribution has no memory, every request is equally likely to be the next.
	lottery map[float64]float64
}

// NewQueue returns an empty line without a limit.
func NewQueue(w *World) *Queue {
	q := &Queue{}
	q.init(w, q.Remove)
	return q
}

// init takes the function that removes a refused request from the resource.
func (q *Queue) init(w *World, remove func(*Request)) {
	q.w, q.rules.Limit = w, NoLimit
	q.door.init(w, func() int { return q.line.n - q.rules.Limit }, remove)
}

// Configure sets the rules, and puts those who wait in the new order.
func (q *Queue) Configure(rules Rules) {
	reorder := rules.Discipline != q.rules.Discipline || rules.ByPriority != q.rules.ByPriority
	q.rules = rules
	if rules.Discipline == Random && q.lottery == nil {
		q.lottery = map[float64]float64{}
	}
	if !reorder {
		return
	}
	waiting := slices.SortedFunc(q.InOrder, func(a, b *Request) int { return cmp.Compare(a.serial, b.serial) })
	q.line = line{byPriority: rules.ByPriority}
	for _, r := range waiting {
		q.rank(r)
		q.line.push(r)
	}
}

// Rules returns the rules in force.
func (q *Queue) Rules() Rules { return q.rules }

// Len returns how many wait.
func (q *Queue) Len() int { return q.line.n }

// First returns the head of a line that is not empty.
func (q *Queue) First() *Request { return q.line.first() }

// InOrder visits the requests from the head on. The line must not change meanwhile.
func (q *Queue) InOrder(visit func(*Request) bool) { q.line.inOrder(visit) }

// Join adds a newcomer, which the limit may refuse at the end of this instant.
func (q *Queue) Join(r *Request) {
	q.Rejoin(r)
	if q.rules.Limit != NoLimit {
		q.door.admit(r)
	}
}

// Rejoin adds a request that is never refused.
func (q *Queue) Rejoin(r *Request) {
	r.serial = q.w.next()
	if !q.appendPlain(r) {
		q.rank(r)
		q.insert(r)
	}
}

// putBack adds a displaced request ahead of its equals.
func (q *Queue) putBack(r *Request) {
	r.serial = -q.w.next()
	switch q.rules.Discipline {
	case LCFS: // its key keeps it behind the later equal that displaced it
	case SRPT:
		r.Key = r.Work
	default:
		r.Key = math.Inf(-1)
	}
	q.insert(r)
	if q.rules.Limit != NoLimit {
		q.door.check()
	}
}

func (q *Queue) insert(r *Request) {
	now := q.w.Clock.Now()
	r.State, r.since = Waiting, now
	q.line.push(r)
	q.Length.Set(now, float64(q.line.n))
	q.w.Clock.Notify(&q.Changed)
}

func (q *Queue) rank(r *Request) {
	switch q.rules.Discipline {
	case Keyed:
	case LCFS:
		r.Key = -float64(r.serial)
	case SJF, SRPT:
		r.Key = r.Work
	case Random:
		if q.line.n == 0 {
			clear(q.lottery)
		}
		r.Key = q.lottery[q.level(r)] + q.rules.Stream.Exp()
	default:
		r.Key = 0
	}
}

func (q *Queue) level(r *Request) float64 {
	if q.rules.ByPriority {
		return r.Priority
	}
	return 0
}

// Take removes a request whose turn has come, and returns the length of its stay.
func (q *Queue) Take(r *Request) kernel.Time {
	if q.rules.Discipline == Random && r == q.First() && r.Key > 0 {
		q.lottery[q.level(r)] = r.Key
	}
	q.Remove(r)
	now := q.w.Clock.Now()
	stay := now - r.since
	r.Waited += stay
	r.since, r.Begun = now, true
	return stay
}

// Remove takes a request out of the line without serving it.
func (q *Queue) Remove(r *Request) {
	q.line.remove(r)
	r.State = Idle
	q.Length.Set(q.w.Clock.Now(), float64(q.line.n))
	q.w.Clock.Notify(&q.Changed)
}
