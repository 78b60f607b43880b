// This file holds the intervals of windows against two transients that are known exactly.

package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
)

const (
	windowWidth, windowCount = 10.0, 20
	stepsInWindow            = 20_000 // of Euler's method, whose error is then far below the intervals' widths
)

// transient is a model that starts empty. step advances its equations from a time, and returns its metrics then.
type transient struct {
	name, text string
	metrics    []string
	step       func(now, dt float64) []float64
}

func transients() []transient {
	present := 0.0
	infinite := func(now, dt float64) []float64 {
		present += dt * (5 + 4*math.Sin(now/10) - present/2)
		return []float64{present, present / 2}
	}
	chances, flows := make([]float64, 150), make([]float64, 150) // of each length, and from it to the next
	chances[0] = 1
	single := func(_, dt float64) []float64 {
		for n := range len(chances) - 1 {
			flows[n] = dt * (0.8*chances[n] - chances[n+1])
		}
		length := 0.0
		for n := range len(chances) - 1 {
			chances[n], chances[n+1] = chances[n]-flows[n], chances[n+1]+flows[n]
			length += float64(n) * chances[n]
		}
		return []float64{length, 1 - chances[0]}
	}
	return []transient{
		{"M(t)/M/∞", "source jobs, rate=5 + 4 * sin(now / 10), peak=9 { delay exponential(2) }",
			[]string{"jobs.active.mean", "jobs.throughput"}, infinite},
		{"M/M/1 from empty", "facility f\nsource jobs, rate=0.8 { use f, exponential(1) }",
			[]string{"f.length.mean", "f.utilization"}, single},
	}
}

// exact returns each metric's mean in each window. It uses the transient up.
func (c transient) exact() [][]float64 {
	const dt = windowWidth / stepsInWindow
	means := make([][]float64, len(c.metrics))
	for i := range means {
		means[i] = make([]float64, windowCount)
	}
	for n := range windowCount * stepsInWindow {
		for i, value := range c.step(float64(n)*dt, dt) {
			means[i][n/stepsInWindow] += value / stepsInWindow
		}
	}
	return means
}

// windowCoverage returns, for each metric, the share of the windows' intervals that hold, and of those of its highest.
func windowCoverage(c transient, exact [][]float64, replications, seeds int) (each, highest []float64) {
	text := c.text + fmt.Sprintf("\nexperiment duration=%v, window=%v", windowCount*windowWidth, windowWidth)
	for i, metric := range c.metrics {
		text += fmt.Sprintf("\nmetric top%d = highest(%s)", i, metric)
	}
	net, err := language.Compile(model.Input{Path: "case.pacss", Text: &text})
	if err != nil {
		log.Fatal(err)
	}
	each, highest = make([]float64, len(c.metrics)), make([]float64, len(c.metrics))
	holds := func(m result.Metric, value float64) float64 {
		if m.Interval == nil || value < m.Interval.Low || value > m.Interval.High {
			return 0
		}
		return 1 / float64(seeds)
	}
	for seed := range uint64(seeds) {
		settings := model.Settings{Seed: new(seed + 1), Replications: replications}
		run, err := experiment.Execute(context.Background(), net, experiment.Options{Settings: settings})
		if err != nil {
			log.Fatal(err)
		}
		for i, metric := range c.metrics {
			highest[i] += holds(run.Metrics[fmt.Sprint("top", i)], slices.Max(exact[i]))
			for n, w := range run.Windows {
				each[i] += holds(w.Metrics[metric], exact[i][n]) / windowCount
			}
		}
	}
	return each, highest
}

func printWindowCoverage(seeds int) {
	printHead("a window, 10 replications", "50", "the highest, 10 replications", "50")
	for _, c := range transients() {
		exact := c.exact()
		few, fewTop := windowCoverage(c, exact, 10, seeds)
		many, manyTop := windowCoverage(c, exact, 50, seeds)
		for i, metric := range c.metrics {
			fmt.Printf("| %s | `%s` | %.1f%% | %.1f%% | %.1f%% | %.1f%% |\n", c.name, metric, 100*few[i], 100*many[i], 100*fewTop[i], 100*manyTop[i])
		}
	}
}
