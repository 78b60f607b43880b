// Package queueing solves product-form queueing networks, and single stations with a limit or with priorities.
// It knows nothing of models.
//
// This file holds the network, and reduces open and mixed ones to closed ones. A station that does work at the
// rate r(n) when n jobs are present weighs that state by xⁿ/(r(1)···r(n)), where x is the load on it. Open
// classes add their load ρ to x, so the closed classes see a station whose weights are the coefficients of
// F(ρ+x), F being the sum of the weights. Its rates, too, are constant from some n on.
package queueing

import (
	"fmt"
	"slices"
)

// A Class is a kind of job: closed if it has a Population, else open.
type Class struct {
	Population int
	Rate       float64 // of an open class's arrivals
	Delay      float64 // time in a cycle that is spent at no station
}

// A Station serves jobs in a way that keeps the product form.
type Station struct {
	Demands []float64 // by class, the work of one cycle
	// Rates[n-1] is the work done in a second while n jobs are present. The last holds for all larger n.
	Rates []float64
}

// A Network is classes that share stations.
type Network struct {
	Classes  []Class
	Stations []Station
}

// A Solution is a network's steady state.
type Solution struct {
	Method     Method
	Throughput []float64   // cycles a second, by class
	Length     [][]float64 // mean jobs present, by station and class
	Chances    [][]float64 // by station, of n jobs being present, for each n below the number of its Rates
}

// OverloadError says that the open classes bring a station more work than it can do.
type OverloadError struct {
	Station int
	Load    float64 // as a share of what it can do
}

func (e *OverloadError) Error() string {
	return fmt.Sprintf("station %d has a load of %g", e.Station, e.Load)
}

// Solve finds the steady state in about as many arithmetic steps as effort allows.
func Solve(n Network, method Method, effort float64) (*Solution, error) {
	closed, shares := Network{Classes: n.Classes}, make([]sharing, len(n.Stations))
	for k, station := range n.Stations {
		shares[k] = n.share(station)
		if load := shares[k].load / station.lastRate(); load >= 1-1e-12 {
			return nil, &OverloadError{k, load}
		}
		if shares[k].load > 0 {
			if effort -= 2 * float64(len(station.Rates)) * float64(shares[k].depth); effort < 0 {
				return nil, ErrTooLarge
			}
		}
		closed.Stations = append(closed.Stations, Station{station.Demands, shares[k].closedRates()})
	}
	s, err := solveClosed(closed, method, effort)
	if err != nil {
		return nil, err
	}
	for k, station := range closed.Stations {
		stretch := station.stretch(sum(s.Length[k]), s.Chances[k])
		for c, class := range n.Classes {
			s.Length[k][c] += class.Rate * station.Demands[c] * stretch
		}
		s.Chances[k] = shares[k].chances(s.Chances[k])
	}
	for c, class := range n.Classes {
		s.Throughput[c] += class.Rate
	}
	return s, nil
}

func newSolution(n Network, method Method) *Solution {
	return &Solution{Method: method, Throughput: make([]float64, len(n.Classes)),
		Length: matrix(len(n.Stations), len(n.Classes)), Chances: make([][]float64, len(n.Stations))}
}

func (s Station) lastRate() float64 { return s.Rates[len(s.Rates)-1] }

func (s Station) loadDependent() bool { return len(s.Rates) > 1 }

// stretch is the time that a unit of work takes for a job that finds this mean and these chances of others.
func (s Station) stretch(found float64, chances []float64) float64 {
	slowest := 1 / s.lastRate()
	stretch := (1 + found) * slowest
	for n, chance := range chances {
		stretch += float64(n+1) * (1/s.Rates[n] - slowest) * chance
	}
	return stretch
}

// visitors is the most closed jobs that can be at a station.
func (n Network) visitors(s Station) int {
	visitors := 0
	for c, class := range n.Classes {
		if s.Demands[c] > 0 {
			visitors += class.Population
		}
	}
	return visitors
}

// sharing is a station as open and closed classes share it.
type sharing struct {
	Station
	load    float64 // work that the open classes bring in a second
	depth   int     // how many rates the closed classes need
	weights []wide  // the first depth+1 coefficients of F(load+x)
}

func (n Network) share(s Station) sharing {
	share := sharing{Station: s, depth: min(len(s.Rates), n.visitors(s)+1)}
	for c, class := range n.Classes {
		share.load += class.Rate * s.Demands[c]
	}
	return share
}

// closedRates expands F(load+x) by Horner's rule, which only adds positive terms.
func (s *sharing) closedRates() []float64 {
	if s.load == 0 {
		return s.Rates[:s.depth]
	}
	spare := s.lastRate() - s.load
	w := make([]wide, s.depth+1)
	w[0] = widen(s.lastRate() / spare)
	for i := 1; i < len(w); i++ {
		w[i] = w[i-1].times(1 / spare)
	}
	for _, rate := range slices.Backward(s.Rates[:len(s.Rates)-1]) {
		for i := len(w) - 1; i > 0; i-- {
			w[i] = w[i].times(s.load).plus(w[i-1]).times(1 / rate)
		}
		w[0] = w[0].times(s.load / rate).plus(widen(1))
	}
	s.weights = w
	rates := make([]float64, s.depth)
	for i := range rates {
		rates[i] = w[i].over(w[i+1])
	}
	return rates
}

// chances adds the open jobs to the chances of n closed ones.
func (s *sharing) chances(closed []float64) []float64 {
	total := make([]float64, len(s.Rates))
	if s.load == 0 {
		copy(total, closed)
		return total
	}
	alone := widen(1) // the weight of n closed jobs and no open one
	for n, chance := range closed {
		weight := alone
		for t := n; t < len(total); t++ {
			total[t] += chance * weight.over(s.weights[n])
			weight = weight.times(float64(t+1) / float64(t+1-n) * s.load / s.Rates[t])
		}
		alone = alone.times(1 / s.Rates[n])
	}
	return total
}

func sum(values []float64) float64 {
	total := 0.0
	for _, x := range values {
		total += x
	}
	return total
}

func matrix(rows, columns int) [][]float64 {
	cells, m := make([]float64, rows*columns), make([][]float64, rows)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns]
	}
	return m
}
