// This file solves a closed network approximately, at a cost that hardly grows with its populations.
//
// Bard-Schweitzer guesses that one job fewer leaves each class's share of every station as it was. Linearizer
// (Chandy and Neuse, 1982) measures how the shares do change, and corrects the guess. At a station with several
// rates, an arrival is taken to find the chances that independent users would give for the same mean.

package queueing

import (
	"math"
	"slices"
	"sort"

	"pacss/internal/readable"
)

const (
	tolerance   = 1e-9 // of a length's change in one round, relative to its class's population
	usualRounds = 50
	corrections = 3
	tableSize   = 256
	bisections  = 40
	fewUsers    = 64                         // beyond a station's last rate
	tableCost   = 4 * tableSize * bisections // for each rate of a station
)

type approximation struct {
	Network
	effort float64
	tables []*stretchTable // nil for a station of one rate
	// drift[j][k][c] is how class c's share of station k grows when class j has a job fewer.
	drift [][][]float64
}

func approximate(n Network, method Method, effort float64) (*Solution, error) {
	a := approximation{Network: n, effort: effort, tables: make([]*stretchTable, len(n.Stations))}
	jobs := readable.Each(n.Classes, func(class Class) float64 { return float64(class.Population) })
	s := newSolution(n, method)
	for k, station := range n.Stations {
		if !station.loadDependent() {
			continue
		}
		for i, rate := range station.Rates[1:] {
			if rate < station.Rates[i]*(1-1e-9) {
				return nil, ErrSlowsDown
			}
		}
		a.tables[k] = newStretchTable(station, n.visitors(station))
	}
	settled := a.settle(jobs, s)
	for round := 0; settled && method == Linearizer && round < corrections; round++ {
		settled = a.measureDrift(jobs, s) && a.settle(jobs, s)
	}
	if !settled {
		return nil, ErrTooLarge
	}
	for k, station := range n.Stations {
		if station.loadDependent() {
			s.Chances[k] = chancesFor(station, n.visitors(station), sum(s.Length[k]))
		}
	}
	return s, nil
}

func (a *approximation) measureDrift(jobs []float64, full *Solution) bool {
	drift := make([][][]float64, len(jobs))
	for j := range jobs {
		fewer, s := slices.Clone(jobs), newSolution(a.Network, Linearizer)
		fewer[j]--
		for k := range s.Length {
			copy(s.Length[k], full.Length[k])
		}
		if !a.settle(fewer, s) {
			return false
		}
		drift[j] = s.Length
		for k, lengths := range s.Length {
			for c, n := range fewer {
				if n > 0 {
					lengths[c] = lengths[c]/n - full.Length[k][c]/jobs[c]
				}
			}
		}
	}
	a.drift = drift
	return true
}

// settle improves the solution until it stands still, and reports whether the effort sufficed.
func (a *approximation) settle(jobs []float64, s *Solution) bool {
	offsets := matrix(len(jobs), len(a.Stations))
	for j := range a.drift {
		for k, drift := range a.drift[j] {
			offsets[j][k] = dot(jobs, drift) - drift[j]
		}
	}
	totals, times := make([]float64, len(a.Stations)), make([]float64, len(a.Stations))
	for ; a.effort > 0; a.effort -= float64(len(jobs) * len(times)) {
		for k := range totals {
			totals[k] = sum(s.Length[k])
		}
		change := 0.0
		for c, n := range jobs {
			clear(times)
			for k, station := range a.Stations {
				if n > 0 && station.Demands[c] > 0 {
					times[k] = station.Demands[c] * a.stretch(k, max(0, totals[k]-s.Length[k][c]/n+offsets[c][k]))
				}
			}
			if s.Throughput[c] = 0; n > 0 {
				s.Throughput[c] = n / (a.Classes[c].Delay + sum(times))
			}
			for k, time := range times {
				length := s.Throughput[c] * time
				change = max(change, math.Abs(length-s.Length[k][c])/max(n, 1))
				totals[k] += length - s.Length[k][c]
				s.Length[k][c] = length
			}
		}
		if change < tolerance {
			return true
		}
	}
	return false
}

func (a *approximation) stretch(k int, found float64) float64 {
	if table := a.tables[k]; table != nil {
		return table.at(found)
	}
	return (1 + found) / a.Stations[k].Rates[0]
}

// stretchTable gives a station's stretch by the mean number of jobs found there.
type stretchTable struct{ found, stretch []float64 }

func newStretchTable(s Station, visitors int) *stretchTable {
	t := &stretchTable{found: []float64{0}, stretch: []float64{1 / s.Rates[0]}}
	others := max(1, visitors-1)
	for i := 1.0; i <= tableSize; i++ {
		found := math.Expm1(math.Log1p(float64(others)) * i / tableSize)
		t.found = append(t.found, found)
		t.stretch = append(t.stretch, s.stretch(found, chancesFor(s, others, found)))
	}
	return t
}

func (t *stretchTable) at(found float64) float64 {
	i := min(max(sort.SearchFloat64s(t.found, found), 1), len(t.found)-1)
	return t.stretch[i-1] + (t.stretch[i]-t.stretch[i-1])*(found-t.found[i-1])/(t.found[i]-t.found[i-1])
}

// chancesFor returns a station's chances when most independent users give it this mean length.
func chancesFor(s Station, most int, mean float64) []float64 {
	// Many users are as good as Poisson arrivals, whose load stays below the last rate.
	rates, room, load := s.Rates, -1, func(x float64) float64 { return x * s.lastRate() }
	if most <= len(s.Rates)+fewUsers {
		rates, room, load = make([]float64, max(most, 1)), most, func(x float64) float64 { return x / (1 - x) * s.lastRate() }
		for n := range most {
			rates[n] = s.Rates[min(n, len(s.Rates)-1)] * float64(most) / float64(most-n)
		}
	}
	var line Line
	low, high := 0.0, 1.0
	for range bisections {
		middle := (low + high) / 2
		if line = Alone(load(middle), rates, room); line.Length < mean {
			low = middle
		} else {
			high = middle
		}
	}
	chances := make([]float64, len(s.Rates))
	if copy(chances, line.Chances) == most && most < len(chances) {
		chances[most] = line.Full
	}
	return chances
}
