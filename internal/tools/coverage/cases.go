// This file holds the models of the coverage study, and their exact values.

package main

import (
	"fmt"
	"math"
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
	mean := func(value float64) []exactValue { return []exactValue{{"mean", value}} }
	// The response time of M/M/1 is exponential.
	percentiles := []exactValue{{"p95", 5 * math.Log(20)}, {"p99", 5 * math.Log(100)}}
	return []testCase{
		{"M/M/1, load 0.5", queue(0.5, exponential), mean(pollaczekKhinchine(0.5, 1)), 2e5, 200, 0.02},
		{"M/M/1, load 0.8", queue(0.8, exponential), append(mean(pollaczekKhinchine(0.8, 1)), percentiles...), 6e5, 1000, 0.02},
		{"M/M/1, load 0.95", queue(0.95, exponential), mean(pollaczekKhinchine(0.95, 1)), 2e6, 10_000, 0.05},
		{"M/H2/1, load 0.8, cv 3", queue(0.8, "hyperexponential(1, 3)"), mean(pollaczekKhinchine(0.8, 3)), 1e6, 5000, 0.05},
		{"central server", centralServer, mean(meanValueAnalysis(50, 5, 20*0.005, 12*0.008, 7*0.012)), 2000, 30, 0.05},
		{"backlog of 20,000", queue(0.5, exponential) + backlog, mean(pollaczekKhinchine(0.5, 1)), 4e5, 0, 0.02},
	}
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
