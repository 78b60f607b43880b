// This file holds the models of the coverage study, and their exact values.

package main

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

type testCase struct {
	name, text       string
	exact            []exactValue
	duration, warmup float64 // of a run of fixed length; a warm-up of 0 is found automatically
	precision        float64 // of an automatic run; looser than the default where that would take hours
}

type exactValue struct {
	metric string
	value  float64
}

func (e exactValue) label() string { return e.metric[strings.LastIndexByte(e.metric, '.')+1:] }

const centralServer = `
facility cpu
facility disk1
facility disk2
source jobs, population=50, think=exponential(5s) {
    loop {
        use cpu, exponential(5ms)
        choose {
            chance 0.60 { use disk1, exponential(8ms) }
            chance 0.35 { use disk2, exponential(12ms) }
            otherwise { break }
        }
    }
}`

func cases() []testCase {
	queue := func(load float64, service string) string {
		return fmt.Sprintf("facility f\nsource jobs, rate=%v { use f, %s }\n", load, service)
	}
	const exponential, backlog = "exponential(1)", "source backlog, count=20_000 { use f, exponential(1) }"
	mean := func(value float64) []exactValue { return []exactValue{{response + "mean", value}} }
	// The response time of M/M/1 is exponential.
	percentiles := []exactValue{{response + "p95", 5 * math.Log(20)}, {response + "p99", 5 * math.Log(100)}}
	return slices.Concat([]testCase{
		{"M/M/1, load 0.5", queue(0.5, exponential), mean(pollaczekKhinchine(0.5, 1)), 2e5, 200, 0.02},
		{"M/M/1, load 0.8", queue(0.8, exponential), append(mean(pollaczekKhinchine(0.8, 1)), percentiles...), 6e5, 1000, 0.02},
		{"M/M/1, load 0.95", queue(0.95, exponential), mean(pollaczekKhinchine(0.95, 1)), 2e6, 10_000, 0.05},
		{"M/H2/1, load 0.8, cv 3", queue(0.8, "hyperexponential(1, 3)"), mean(pollaczekKhinchine(0.8, 3)), 1e6, 5000, 0.05},
		{"central server", centralServer, mean(meanValueAnalysis(50, 5, 20*0.005, 12*0.008, 7*0.012)), 2000, 30, 0.05},
		{"backlog of 20,000", queue(0.5, exponential) + backlog, mean(pollaczekKhinchine(0.5, 1)), 4e5, 0, 0.02},
	}, shareCases(), slowCases())
}

// response begins the names of the metrics that most cases are about.
const response = "jobs.response."

func shareCases() []testCase {
	lossy := func(load float64, room int, duration float64) testCase {
		loss := (1 - load) * math.Pow(load, float64(room)) / (1 - math.Pow(load, float64(room+1)))
		text := fmt.Sprintf("facility f, limit=%d\nsource jobs, rate=%v { use f, exponential(1) }", room-1, load)
		return testCase{fmt.Sprintf("M/M/1/%d, loss %.1g", room, loss), text, []exactValue{{"jobs.loss", loss}}, duration, 200, 0.02}
	}
	// In M/M/1 the wait is that share of the response time which the load is of 1.
	const ratio = "facility f\nsource jobs, rate=0.8 { use f, exponential(1) }\nmetric ratio = f.wait.mean / jobs.response.mean"
	return []testCase{
		lossy(0.9, 6, 1e5), lossy(0.7, 22, 1e6),
		{"M/M/1, wait over response", ratio, []exactValue{{"ratio", 0.8}}, 2e5, 1000, 0.05},
	}
}

// slowCases have durations in which the slow event comes about 250 times. That is just too often for a warning, and
// so where the intervals are at their worst. In a quarter of that time they must be warned of.
func slowCases() []testCase {
	const halting = `var up = 1
		activator halts { delay exponential(10_000); set up = 0; delay exponential(100); set up = 1 }
		facility f, speed=up
		source jobs, rate=0.5 { use f, exponential(1) }`
	const rareJob = `facility f
		source jobs, rate=0.5 { choose { chance 0.0001 { use f, 100 } otherwise { use f, exponential(1) } } }`
	const modulated = `var load = 0.3
		activator tide { delay exponential(2000); set load = 0.9; delay exponential(2000); set load = 0.3 }
		facility f
		source jobs, rate=load { use f, exponential(1) }`
	work, square := 0.9999+0.0001*100, 0.9999*2+0.0001*100*100
	mean := func(value float64) []exactValue { return []exactValue{{response + "mean", value}} }
	return []testCase{
		{"halting server", halting, mean(modulatedQueue([2]phase{{0.5, 1, 10_000}, {0.5, 0, 100}})), 2.5e6, 1000, 0.2},
		{"rare long job", rareJob, mean(work + 0.5*square/(2*(1-0.5*work))), 5e6, 1000, 0.1},
		{"modulated arrivals", modulated, mean(modulatedQueue([2]phase{{0.3, 1, 2000}, {0.9, 1, 2000}})), 1e6, 10_000, 0.1},
	}
}

// phase is the rates of arrival and service of an M/M/1 queue, which last for an exponential time.
type phase struct{ arrivals, services, meanTime float64 }

// modulatedQueue returns the mean response time of a queue whose two phases alternate, by Neuts's matrix-geometric
// method: the chances of n+1 jobs are those of n, times a matrix R.
func modulatedQueue(phases [2]phase) float64 {
	a, b := phases[0], phases[1]
	up, down := mat.NewDiagDense(2, []float64{a.arrivals, b.arrivals}), mat.NewDiagDense(2, []float64{a.services, b.services})
	stay := mat.NewDense(2, 2, []float64{
		a.arrivals + a.services + 1/a.meanTime, -1 / a.meanTime,
		-1 / b.meanTime, b.arrivals + b.services + 1/b.meanTime,
	})
	r, change := mat.NewDense(2, 2, nil), math.Inf(1)
	for change > 1e-15 {
		var leave, next mat.Dense
		leave.Mul(r, down)
		leave.Sub(stay, &leave)
		next.Mul(up, inverse(&leave))
		change, r = math.Abs(mat.Sum(&next)-mat.Sum(r)), &next
	}
	shares := mat.NewDense(1, 2, []float64{a.meanTime, b.meanTime})
	var rest, lengths, arrivals mat.Dense
	rest.Sub(mat.NewDiagDense(2, []float64{1, 1}), r)
	lengths.Product(shares, r, inverse(&rest))
	arrivals.Mul(shares, up)
	return mat.Sum(&lengths) / mat.Sum(&arrivals)
}

func inverse(m mat.Matrix) *mat.Dense {
	var inverted mat.Dense
	if err := inverted.Inverse(m); err != nil {
		log.Fatal(err)
	}
	return &inverted
}

// pollaczekKhinchine returns the mean response time of M/G/1 with a mean service time of 1.
func pollaczekKhinchine(load, cv float64) float64 { return 1 + load*(1+cv*cv)/(2*(1-load)) }

// meanValueAnalysis returns the mean response time of a closed network of single servers.
func meanValueAnalysis(users int, think float64, demands ...float64) (response float64) {
	lengths := make([]float64, len(demands))
	for n := 1; n <= users; n++ {
		response = 0
		for i, demand := range demands {
			lengths[i] = demand * (1 + lengths[i])
			response += lengths[i]
		}
		for i := range lengths {
			lengths[i] *= float64(n) / (think + response)
		}
	}
	return response
}
