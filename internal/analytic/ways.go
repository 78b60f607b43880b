// This file holds the algebra of ways through blocks. A way has a chance and the mean use of each station along
// it; ways are joined in sequence, as alternatives and in loops, as the parts of a regular expression are.

package analytic

import (
	"maps"
	"slices"
)

// An exit is how blocks are left. Any other than these is a label.
type exit string

const (
	onward     exit = ""
	broken     exit = " break"
	terminated exit = " terminate"
	dropped    exit = " drop"
)

// A spot is where time goes: at a station or, without one, in delays; within a span or, without one, anywhere.
type spot struct {
	span    *span
	station *station
}

// usage is visits and their work. At no station, visits count the passes through the span.
type usage struct {
	visits, work float64
	square       float64 // the sum of the second moments of the visits' work
	refused      float64 // requests that a limit turns away, which are not among the visits
}

func (u usage) plus(v usage, times float64) usage {
	return usage{u.visits + v.visits*times, u.work + v.work*times, u.square + v.square*times, u.refused + v.refused*times}
}

// A way's uses are means over all passes, in which those that go another way count as 0.
type way struct {
	chance float64
	uses   map[spot]usage
	last   map[*station]bool // the stations that it may have visited last
}

func newWay(chance float64) *way {
	return &way{chance: chance, uses: map[spot]usage{}, last: map[*station]bool{}}
}

// ways has a way for each exit that can be reached.
type ways map[exit]*way

func leave(by exit) ways { return ways{by: newWay(1)} }

// sorted fixes the order of sums, so that results are the same to the last digit each time.
func (ws ways) sorted() []exit { return slices.Sorted(maps.Keys(ws)) }

// addUses adds v's uses, so many times.
func (s *system) addUses(w, v *way, times float64) {
	s.spend(float64(entryCost * len(v.uses)))
	for at, use := range v.uses {
		w.uses[at] = w.uses[at].plus(use, times)
	}
	maps.Copy(w.last, v.last)
}

// or makes v, taken with this chance, an alternative in ws.
func (s *system) or(ws ways, by exit, v *way, chance float64) {
	if v == nil || v.chance*chance == 0 {
		return
	}
	if ws[by] == nil {
		ws[by] = newWay(0)
	}
	ws[by].chance += v.chance * chance
	s.addUses(ws[by], v, chance)
}

// orAll is or for every exit.
func (s *system) orAll(ws, others ways, chance float64) {
	for by, v := range others {
		s.or(ws, by, v, chance)
	}
}

// merged returns the ways as one, but for those that leave by the exits given.
func (s *system) merged(ws ways, except ...exit) *way {
	all := ways{onward: newWay(0)}
	for _, by := range ws.sorted() {
		if !slices.Contains(except, by) {
			s.or(all, onward, ws[by], 1)
		}
	}
	return all[onward]
}

// rename makes the way that leaves by one exit leave by another.
func (s *system) rename(ws ways, from, to exit) {
	w := ws[from]
	delete(ws, from)
	s.or(ws, to, w, 1)
}

// extend changes w to go on along v.
func (s *system) extend(w, v *way) {
	if v.chance != 1 {
		s.spend(float64(entryCost * len(w.uses)))
		for at, use := range w.uses {
			w.uses[at] = usage{}.plus(use, v.chance)
		}
	}
	if len(v.last) > 0 {
		w.markFollowed()
		clear(w.last)
	}
	s.addUses(w, v, w.chance)
	w.chance *= v.chance
}

// then continues the way that leaves ws by an exit with next.
func (s *system) then(ws ways, by exit, next ways) {
	first := ws[by]
	if first == nil {
		return
	}
	delete(ws, by)
	for i, to := range next.sorted() {
		w := first
		if i < len(next)-1 {
			w = &way{first.chance, maps.Clone(first.uses), maps.Clone(first.last)}
		}
		if s.extend(w, next[to]); ws[to] == nil && w.chance > 0 {
			ws[to] = w
		} else {
			s.or(ws, to, w, 1)
		}
	}
}

// looped returns ws with the way that leaves by an exit starting over. It is empty if there is no other.
func (s *system) looped(ws ways, by exit) ways {
	round := ws[by]
	if round == nil {
		return ws
	}
	delete(ws, by)
	// The chance of leaving is summed, since 1 − round.chance would lose the digits of a rare exit.
	leaving := 0.0
	for _, to := range ws.sorted() {
		leaving += ws[to].chance
	}
	if leaving == 0 {
		return ways{}
	}
	rounds := ways{onward: newWay(1 / leaving)}
	s.addUses(rounds[onward], round, 1/(leaving*leaving))
	round.markFollowed()
	s.then(rounds, onward, ws)
	return rounds
}

// markFollowed notes that a visit may follow w, as it does if w repeats.
func (w *way) markFollowed() {
	for station := range w.last {
		station.followed = true
	}
}

// within books everything along w to a span too.
func (s *system) within(w *way, in *span) {
	inside := newWay(0)
	for at, use := range w.uses {
		if at.span == nil {
			inside.uses[spot{in, at.station}] = use
		}
	}
	inside.uses[spot{span: in}] = usage{visits: w.chance, work: w.uses[spot{}].work}
	s.addUses(w, inside, 1)
}
