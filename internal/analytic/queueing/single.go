// This file holds the formulas for one station with Poisson arrivals: M/M/c/K, and M/G/1 with priorities.

package queueing

// Line is the steady state of a station by itself.
type Line struct {
	Length  float64   // mean jobs present
	Full    float64   // the chance that an arrival is refused
	Chances []float64 // of n jobs being present, for each n below the number of rates
}

// Alone solves a station with room for so many jobs, which is offered load work a second. Rates are as in Station.
// A negative room is no limit; the load must then be below the last rate.
func Alone(load float64, rates []float64, room int) Line {
	weights := make([]wide, len(rates))
	var total, jobs wide
	weight, last := widen(1), room
	if room < 0 {
		last = len(rates) - 1
	}
	for n := 0; n <= last; n++ {
		if n > 0 {
			weight = weight.times(load / rates[min(n, len(rates))-1])
		}
		if n < len(weights) {
			weights[n] = weight
		}
		total, jobs = total.plus(weight), jobs.plus(weight.times(float64(n)))
	}
	line := Line{Chances: make([]float64, len(rates))}
	if room < 0 {
		ratio := load / rates[last]
		tail := weight.times(ratio / (1 - ratio))
		total, jobs = total.plus(tail), jobs.plus(tail.times(float64(last)+1/(1-ratio)))
	} else {
		line.Full = weight.over(total)
	}
	line.Length = jobs.over(total)
	for n, w := range weights {
		line.Chances[n] = w.over(total)
	}
	return line
}

// A Stream is the Poisson arrivals of one priority.
type Stream struct {
	Load     float64 // rate × mean service time
	Residual float64 // rate × the service time's second moment / 2
}

// A Sojourn says that a visit with so much work takes Wait + Stretch × work.
type Sojourn struct{ Wait, Stretch float64 }

// Priorities solves one server for streams in falling order of priority, whose loads sum to less than 1. With
// one stream this is the Pollaczek-Khinchine formula, and without preemption Cobham's.
func Priorities(streams []Stream, preempt bool) []Sojourn {
	var residual, above float64
	if !preempt {
		for _, s := range streams {
			residual += s.Residual
		}
	}
	sojourns := make([]Sojourn, len(streams))
	for i, s := range streams {
		sojourns[i].Stretch = 1
		if preempt {
			residual += s.Residual
			sojourns[i].Stretch = 1 / (1 - above)
		}
		sojourns[i].Wait = residual / ((1 - above) * (1 - above - s.Load))
		above += s.Load
	}
	return sojourns
}
