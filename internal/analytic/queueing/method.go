// This file chooses the method for a closed network, by what each would cost.

package queueing

import (
	"errors"
	"math"
	"slices"
)

// Method is a way to solve a closed network.
type Method uint8

// The methods. Those that solve stand in the order in which they are fallen back on.
const (
	Best      Method = iota // the most accurate that the effort allows
	BestExact               // the cheapest exact one
	Jackson                 // reported for a network without closed classes, which needs none of those below
	MVA
	Convolution
	Linearizer
	Schweitzer
)

// maxCells bounds the numbers that an exact method keeps, and so its memory, to about 250 MB.
const maxCells = 3e7

// The reasons why a network goes unsolved.
var (
	ErrTooLarge  = errors.New("the network is too large for this method")
	ErrSlowsDown = errors.New("the approximations don't hold for a station that does less work as it fills")
)

func (m Method) String() string {
	return [...]string{MVA: "mean value analysis", Convolution: "convolution", Linearizer: "Linearizer",
		Schweitzer: "Bard-Schweitzer", Jackson: "the product form"}[m]
}

// Exact reports whether the method's results are exact.
func (m Method) Exact() bool { return m != Linearizer && m != Schweitzer }

// solveConnected solves a closed network that doesn't fall into parts.
func solveConnected(n Network, method Method, effort float64) (*Solution, error) {
	candidates := []Method{method}
	if method == Best || method == BestExact {
		candidates = []Method{MVA, Convolution}
		if slices.ContainsFunc(n.Stations, Station.loadDependent) {
			candidates = []Method{Convolution}
		}
		if method == Best {
			candidates = append(candidates, Linearizer, Schweitzer)
		}
	}
	for _, candidate := range candidates {
		if n.cost(candidate) > effort {
			continue
		}
		s, err := n.solveBy(candidate, effort)
		if errors.Is(err, ErrTooLarge) {
			continue
		} else if err != nil {
			return nil, err
		}
		for k, station := range n.Stations {
			if !station.loadDependent() {
				s.Chances[k] = []float64{max(0, 1-dot(s.Throughput, station.Demands)/station.Rates[0])}
			}
		}
		return s, nil
	}
	return nil, ErrTooLarge
}

// solveBy leaves out the chances at stations of one rate.
func (n Network) solveBy(method Method, effort float64) (*Solution, error) {
	switch method {
	case MVA:
		return meanValues(n), nil
	case Convolution:
		return convolve(n), nil
	}
	return approximate(n, method, effort)
}

// cost estimates a method's arithmetic steps. It is infinite if the method would need too much memory.
func (n Network) cost(method Method) float64 {
	classes, stations := float64(len(n.Classes)), float64(len(n.Stations)+1)
	points, dependent, rates := 1.0, 0.0, 0.0
	for _, class := range n.Classes {
		points *= float64(class.Population + 1)
	}
	for _, station := range n.Stations {
		if station.loadDependent() {
			dependent++
			rates += float64(len(station.Rates))
			if method == MVA && !slices.IsSorted(station.Rates) {
				rates += float64(n.visitors(station))
			}
		}
	}
	var steps, cells float64
	switch method {
	case MVA:
		parts := math.Pow(2, dependent)
		steps = parts * points * classes * (stations + 4*rates)
		cells = (parts-1)*points*classes + points/float64(n.Classes[len(n.Classes)-1].Population+1)*(stations+2*rates)
	case Convolution:
		halvings := math.Log2(dependent + 1)
		steps = 4 * points * classes * (2*stations + rates*(3+halvings))
		cells = 2 * points * (5 + halvings)
	case Linearizer:
		steps = 4*(classes+1)*usualRounds*classes*stations + tableCost*rates
		cells = classes * classes * stations
	default:
		steps = usualRounds*classes*stations + tableCost*rates
	}
	if cells > maxCells {
		return math.Inf(1)
	}
	return steps
}

func dot(a, b []float64) float64 {
	total := 0.0
	for i := range a {
		total += a[i] * b[i]
	}
	return total
}

// lattice numbers every population from none to the network's own, the first class changing fastest.
type lattice struct {
	classes []Class
	strides []int // by class, how far back the point with one job fewer is
	size    int
}

func newLattice(classes []Class) lattice {
	l := lattice{classes: classes, size: 1}
	for _, class := range classes {
		l.strides = append(l.strides, l.size)
		l.size *= class.Population + 1
	}
	return l
}

// next steps jobs on to the following point.
func (l lattice) next(jobs []int) {
	for c := range jobs {
		if jobs[c]++; jobs[c] <= l.classes[c].Population {
			return
		}
		jobs[c] = 0
	}
}
