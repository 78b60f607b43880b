// This file solves a closed network by convolution (Buzen, 1973).
//
// The normalising constants of all populations are the coefficients of a power series with a variable z for
// each class. A station multiplies it by F(x) = 1 + x/r(1)·(1 + x/r(2)·(… 1/(1 − x/r(last)))), where x is
// the sum of demand × z. Nothing is ever subtracted and the numbers are wide, so no population is unstable.

package queueing

import "slices"

// series holds a coefficient for each point of the lattice.
type series []wide

func (g series) last() wide { return g[len(g)-1] }

type convolution struct {
	Network
	lattice
	solution *Solution
	whole    wide // the constant of the whole network and population
}

func convolve(n Network) *Solution {
	v := convolution{Network: n, lattice: newLattice(n.Classes), solution: newSolution(n, Convolution)}
	fixed := v.delays()
	var dependent []int
	for k, station := range n.Stations {
		if station.loadDependent() {
			dependent = append(dependent, k)
		} else {
			v.divide(fixed, station)
		}
	}
	g := v.with(fixed, dependent)
	v.whole = g.last()
	for c, stride := range v.strides {
		v.solution.Throughput[c] = g[v.size-1-stride].over(v.whole)
	}
	scratch := make(series, v.size)
	for k, station := range n.Stations {
		if !station.loadDependent() {
			copy(scratch, g)
			v.divide(scratch, station)
			v.setLengths(k, scratch, 1/station.Rates[0])
		}
	}
	if len(dependent) > 0 {
		v.leaveOut(fixed, dependent)
	}
	return v.solution
}

// delays returns the series of the time spent at no station.
func (v *convolution) delays() series {
	g, jobs := make(series, v.size), make([]int, len(v.Classes))
	g[0] = widen(1)
	for i := 1; i < v.size; i++ {
		v.next(jobs)
		c := slices.IndexFunc(jobs, func(n int) bool { return n > 0 })
		g[i] = g[i-v.strides[c]].times(v.Classes[c].Delay / float64(jobs[c]))
	}
	return g
}

// step sets out to base + scale·x·in. If out is in, that divides base by 1 − scale·x.
func (v *convolution) step(out, base, in series, s Station, scale float64) {
	jobs := make([]int, len(v.Classes))
	for i := range out {
		var total wide
		if base != nil {
			total = base[i]
		}
		for c, n := range jobs {
			if n > 0 && s.Demands[c] > 0 {
				total = total.plus(in[i-v.strides[c]].times(s.Demands[c] * scale))
			}
		}
		out[i] = total
		v.next(jobs)
	}
}

func (v *convolution) divide(g series, s Station) { v.step(g, g, g, s, 1/s.lastRate()) }

// with returns g with the stations added.
func (v *convolution) with(g series, stations []int) series {
	for _, k := range stations {
		s := v.Stations[k]
		product, spare := slices.Clone(g), make(series, v.size)
		v.divide(product, s)
		for _, rate := range slices.Backward(s.Rates[:len(s.Rates)-1]) {
			v.step(spare, g, product, s, 1/rate)
			product, spare = spare, product
		}
		g = product
	}
	return g
}

// leaveOut measures each of the stations against the rest of the network. Halving shares the work among them.
func (v *convolution) leaveOut(others series, stations []int) {
	if len(stations) == 1 {
		v.measure(stations[0], others)
		return
	}
	left, right := stations[:len(stations)/2], stations[len(stations)/2:]
	v.leaveOut(v.with(others, right), left)
	v.leaveOut(v.with(others, left), right)
}

// measure finds a station's chances, from the terms of F, and its lengths, from F's derivative.
func (v *convolution) measure(k int, rest series) {
	s := v.Stations[k]
	term, spare, slope := slices.Clone(rest), make(series, v.size), make(series, v.size)
	addToSlope := func(factor float64) {
		for i := range slope {
			slope[i] = slope[i].plus(term[i].times(factor))
		}
	}
	last := len(s.Rates) - 1
	for n, rate := range s.Rates {
		v.solution.Chances[k] = append(v.solution.Chances[k], term.last().over(v.whole))
		if n < last {
			addToSlope(float64(n+1) / rate)
			v.step(spare, nil, term, s, 1/rate)
			term, spare = spare, term
		}
	}
	// The remaining terms are geometric: Σ (last+1+j)·yʲ = last/(1−y) + 1/(1−y)².
	v.divide(term, s)
	addToSlope(float64(last) / s.lastRate())
	v.divide(term, s)
	addToSlope(1 / s.lastRate())
	v.setLengths(k, slope, 1)
}

func (v *convolution) setLengths(k int, slope series, scale float64) {
	for c, stride := range v.strides {
		v.solution.Length[k][c] = slope[v.size-1-stride].times(v.Stations[k].Demands[c] * scale).over(v.whole)
	}
}
