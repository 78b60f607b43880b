// This file measures how often search --minimize is right on grids of 400 settings, and what it costs beside a sweep.

package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
	studies "pacss/internal/study"
)

const gridSide = 20

// gridCase is a model with the params a and b. Its work goes by an attribute, so that the solver can't read it.
type gridCase struct {
	name, text string
	cost       func(a, b float64) float64 // infinite where a requirement is missed
}

func gridCases() []gridCase {
	// Two M/M/1 queues in a row, whose speeds are bought.
	const tandem = `param a = 1, b = 1
		facility front; facility back
		source s, rate=1 { set job.size = 1; use front, exponential(job.size / (1 + a/4)); use back, exponential(job.size / (1 + b/4)) }
		`
	response := func(a, b float64) float64 { return 4/a + 4/b }
	ifMet := func(cost func(a, b float64) float64) func(a, b float64) float64 {
		return func(a, b float64) float64 {
			if response(a, b) >= 1.04 {
				return math.Inf(1)
			}
			return cost(a, b)
		}
	}
	bought := ifMet(func(a, b float64) float64 { return 10*a + 23*b })
	const priced = "metric cost = 10 * a * front.servers.mean + 23 * b * back.servers.mean\nrequire s.response.mean < 1.04\n"
	return []gridCase{
		{"a price, own length", tandem + priced, bought},
		{"a price, 10 replications", tandem + priced + "experiment duration=5000, warmup=100, replications=10", bought},
		{"a cost with waiting in it, 10 replications", tandem + "metric cost = a + 2 * b + 10 * s.response.mean\n" +
			"require s.response.mean < 1.04\nexperiment duration=5000, warmup=100, replications=10",
			ifMet(func(a, b float64) float64 { return a + 2*b + 10*response(a, b) })},
	}
}

func (c gridCase) optimum() (bestA, bestB float64) {
	least := math.Inf(1)
	for a := 1.0; a <= gridSide; a++ {
		for b := 1.0; b <= gridSide; b++ {
			if c.cost(a, b) < least {
				bestA, bestB, least = a, b, c.cost(a, b)
			}
		}
	}
	return bestA, bestB
}

// sweepEvents makes the model's own experiment at every setting.
func (c gridCase) sweepEvents() (events float64) {
	for point := range gridSide * gridSide {
		params := map[string]string{"a": fmt.Sprint(1 + point/gridSide), "b": fmt.Sprint(1 + point%gridSide)}
		net, err := language.Compile(model.Input{Path: "case.pacss", Text: &c.text, Params: params})
		if err != nil {
			log.Fatal(err)
		}
		run, err := experiment.Execute(context.Background(), net, experiment.Options{Brief: true, NoDeciding: true})
		if err != nil {
			log.Fatal(err)
		}
		events += run.Metrics["run.events"].Value * float64(run.Replications)
	}
	return events
}

func (c gridCase) search(seed uint64) (*result.Optimum, error) {
	var factors []result.Factor
	for _, name := range []string{"a", "b"} {
		factor, err := studies.ParseFactor(name, fmt.Sprintf("1..%d", gridSide))
		if err != nil {
			return nil, err
		}
		factors = append(factors, factor)
	}
	subject := studies.Subject{Input: model.Input{Path: "case.pacss", Text: &c.text}, Compile: language.Compile}
	options := experiment.Options{Settings: model.Settings{Seed: &seed}}
	optimizer, err := studies.NewOptimizer(subject, studies.Design{Factors: factors}, studies.Objective{Metric: "cost"}, options)
	if err != nil {
		return nil, err
	}
	return optimizer.Run(context.Background(), nil)
}

func printOptima(seeds int, only string) {
	fmt.Print("\n| the least of | right | of those, undecided | sure and wrong | events beside a sweep's: mean | most |\n|---|---|---|---|---|---|\n")
	for _, c := range gridCases() {
		if !strings.Contains(c.name, only) {
			continue
		}
		a, b := c.optimum()
		sweep, each := c.sweepEvents(), 100/float64(seeds)
		var right, open, wrong, mean, most float64
		for seed := range uint64(seeds) {
			found, err := c.search(seed + 1)
			if err != nil {
				log.Fatalf("%s: %v", c.name, err)
			}
			switch isRight := found.Settings["a"] == a && found.Settings["b"] == b; {
			case isRight && found.Close:
				right, open = right+each, open+each
			case isRight:
				right += each
			case !found.Close:
				wrong += each
			}
			mean, most = mean+each*found.Events/sweep, max(most, 100*found.Events/sweep)
		}
		fmt.Printf("| %s | %.0f%% | %.0f%% | %.0f%% | %.1f%% | %.1f%% |\n", c.name, right, open, wrong, mean, most)
	}
}
