// This file splits a closed network into parts that share no station. Their costs add, where they would multiply.

package queueing

// A part is classes and the stations that they visit, by their numbers in the whole.
type part struct{ classes, stations []int }

func (n Network) parts() []part {
	var parts []part
	classSeen, stationSeen := make([]bool, len(n.Classes)), make([]bool, len(n.Stations))
	for first := range n.Classes {
		if classSeen[first] || n.Classes[first].Population == 0 {
			continue
		}
		p := part{classes: []int{first}}
		classSeen[first] = true
		for i := 0; i < len(p.classes); i++ {
			for k, station := range n.Stations {
				if stationSeen[k] || station.Demands[p.classes[i]] == 0 {
					continue
				}
				stationSeen[k], p.stations = true, append(p.stations, k)
				for c, demand := range station.Demands {
					if demand > 0 && !classSeen[c] && n.Classes[c].Population > 0 {
						classSeen[c], p.classes = true, append(p.classes, c)
					}
				}
			}
		}
		parts = append(parts, p)
	}
	return parts
}

// of returns the part as a network by itself.
func (p part) of(whole Network) Network {
	n := Network{Stations: make([]Station, len(p.stations))}
	for _, c := range p.classes {
		n.Classes = append(n.Classes, whole.Classes[c])
		for i, k := range p.stations {
			n.Stations[i] = Station{append(n.Stations[i].Demands, whole.Stations[k].Demands[c]), whole.Stations[k].Rates}
		}
	}
	return n
}

// solveClosed solves the closed classes of a network. It leaves the lengths of the open ones at 0.
func solveClosed(n Network, method Method, effort float64) (*Solution, error) {
	whole, parts := newSolution(n, Jackson), n.parts()
	for k := range whole.Chances {
		whole.Chances[k] = []float64{1}
	}
	for _, p := range parts {
		s, err := solveConnected(p.of(n), method, effort/float64(len(parts)))
		if err != nil {
			return nil, err
		}
		whole.Method = max(whole.Method, s.Method)
		for j, c := range p.classes {
			whole.Throughput[c] = s.Throughput[j]
			for i, k := range p.stations {
				whole.Length[k][c], whole.Chances[k] = s.Length[i][j], s.Chances[i]
			}
		}
	}
	return whole, nil
}
