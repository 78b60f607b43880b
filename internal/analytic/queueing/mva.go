// This file solves a closed network by exact mean value analysis (Reiser and Lavenberg, 1980): a job that
// arrives finds the network as it would be without that job.
//
// A station with several rates also needs its chance of being empty. Taking that as 1 minus the other chances
// loses every digit under load, so it comes from the throughputs of the network without the station.

package queueing

import (
	"math"
	"slices"
)

type analysis struct {
	Network
	lattice
	parts map[uint64][]float64 // by the stations left out, the throughputs at every point, class by class
}

// state is what an arrival finds at one population.
type state struct {
	lengths []float64
	chances [][]wide
}

// place is a station in one analysis.
type place struct {
	Station
	index int
	rest  []float64 // if it is load-dependent, the throughputs without it
}

func meanValues(n Network) *Solution {
	a := analysis{Network: n, lattice: newLattice(n.Classes), parts: map[uint64][]float64{}}
	s := newSolution(n, MVA)
	a.climb(0, s)
	return s
}

// places lists the stations but those left out, which are bits in the order of the load-dependent ones.
func (a *analysis) places(leftOut uint64) []place {
	var places []place
	bit := uint64(1)
	for k, station := range a.Stations {
		p := place{Station: station, index: k}
		if station.loadDependent() {
			without := leftOut | bit
			if bit <<= 1; without == leftOut {
				continue
			}
			if a.parts[without] == nil {
				a.parts[without] = a.climb(without, nil)
			}
			p.rest = a.parts[without]
			// If rates fall, stretch would subtract; a last rate that is infinite makes it a plain sum.
			if !slices.IsSorted(p.Rates) {
				padding := slices.Repeat([]float64{p.lastRate()}, max(0, a.visitors(station)+1-len(p.Rates)))
				p.Rates = slices.Concat(p.Rates, padding, []float64{math.Inf(1)})
			}
		}
		places = append(places, p)
	}
	return places
}

// climb goes through all populations. It fills in the solution for the last or, without one, returns the
// throughputs at each.
func (a *analysis) climb(leftOut uint64, solution *Solution) (all []float64) {
	places := a.places(leftOut)
	states := make([]state, a.strides[len(a.strides)-1]+1) // a ring: no point looks further back
	for i, lengths := range matrix(len(states), len(places)) {
		states[i].lengths = lengths
		for k, p := range places {
			if p.loadDependent() {
				if states[i].chances == nil {
					states[i].chances = make([][]wide, len(places))
				}
				states[i].chances[k] = make([]wide, len(p.Rates))
				states[i].chances[k][0] = widen(1)
			}
		}
	}
	jobs, fewer := make([]int, len(a.Classes)), make([]*state, len(a.Classes))
	throughput, lengths := make([]float64, len(jobs)), matrix(len(jobs), len(places))
	if solution == nil {
		all = append(make([]float64, 0, a.size*len(jobs)), throughput...)
	}
	var now *state
	for i := 1; i < a.size; i++ {
		a.next(jobs)
		now = &states[i%len(states)]
		clear(now.lengths)
		for c, n := range jobs {
			if fewer[c], throughput[c] = nil, 0; n > 0 {
				fewer[c] = &states[(i-a.strides[c])%len(states)]
				throughput[c] = float64(n) / (a.Classes[c].Delay + fewer[c].residences(places, c, lengths[c]))
				for k := range places {
					lengths[c][k] *= throughput[c]
					now.lengths[k] += lengths[c][k]
				}
			}
		}
		for k := range now.chances {
			if p := &places[k]; p.loadDependent() {
				now.setChances(k, p, fewer, throughput, p.rest[i*len(jobs):])
			}
		}
		if solution == nil {
			all = append(all, throughput...)
		}
	}
	if solution != nil {
		solution.Throughput = throughput
		for k, p := range places {
			for c := range jobs {
				solution.Length[k][c] = lengths[c][k]
			}
			if p.loadDependent() {
				for _, chance := range now.chances[k][:len(a.Stations[p.index].Rates)] {
					solution.Chances[k] = append(solution.Chances[k], chance.float())
				}
			}
		}
	}
	return all
}

// residences sets the time that a class's cycle spends at each place, and returns their sum.
func (s *state) residences(places []place, c int, times []float64) (total float64) {
	for k := range places {
		p := &places[k]
		times[k] = 0
		if p.Demands[c] == 0 {
			continue
		}
		slowest := 1 / p.lastRate()
		stretch := (1 + s.lengths[k]) * slowest
		if p.loadDependent() {
			for n, chance := range s.chances[k] {
				stretch += float64(n+1) * (1/p.Rates[n] - slowest) * chance.float()
			}
		}
		times[k] = p.Demands[c] * stretch
		total += times[k]
	}
	return total
}

func (s *state) setChances(k int, p *place, fewer []*state, throughput, rest []float64) {
	chances := s.chances[k]
	clear(chances)
	mayBeEmpty := true
	for c, before := range fewer {
		if before == nil {
			continue
		}
		// A class with nowhere else to be has no finite throughput without the station.
		if mayBeEmpty = mayBeEmpty && rest[c] < math.Inf(1); mayBeEmpty {
			chances[0] = before.chances[k][0].times(throughput[c] / rest[c])
		} else {
			chances[0] = wide{}
		}
		for n := 1; n < len(chances) && p.Demands[c] > 0; n++ {
			chances[n] = chances[n].plus(before.chances[k][n-1].times(throughput[c] * p.Demands[c] / p.Rates[n-1]))
		}
	}
}
