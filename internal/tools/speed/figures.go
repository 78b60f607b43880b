//go:build unix

// This file holds the measurements.

package main

import (
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

const (
	work    = 20_000_000 // jobs, visits or events of a race
	repeats = 5
)

// race runs pacss and the floor in turn, so that a change in the machine's speed touches both.
func race(b *bench) {
	python := pythonWithSimPy()
	for _, c := range []struct {
		name, model, param, metric string
		exact                      float64
		args                       []string
	}{
		{"mm1", "mm1", "n=2e7", "jobs.response.mean", 10, []string{"mm1"}},
		{"central", "central", "n=2e7", "jobs.response.mean", 1.0777, []string{"central"}},
		{"hold-1e3", "hold", "size=1000", "run.events", work, []string{"hold", "1000"}},
		{"hold-1e6", "hold", "size=1000000", "run.events", work, []string{"hold", "1000000"}},
	} {
		var ours []float64
		share := median(repeats, func() float64 {
			floor := b.run(append(append([]string{b.floor}, c.args...), strconv.Itoa(work))...)
			run := b.simulate(home+"models/"+c.model+".pacss", "-p", c.param)
			if got := b.metric(run, c.metric); math.Abs(got/c.exact-1) > 0.07 {
				b.fatalf("%s: %s is %v, not about %v", c.name, c.metric, got, c.exact)
			}
			ours = append(ours, run.seconds)
			return floor.seconds / run.seconds
		})
		slices.Sort(ours)
		rate := work / ours[repeats/2]
		fmt.Printf("  %-9s %5.1f million a second, %.2f of the floor", c.name, rate/1e6, share)
		if python != "" {
			output := b.run(append(append([]string{python, home + "simpy_models.py"}, c.args...), "1000000")...).output
			_, text, _ := strings.Cut(strings.TrimSpace(string(output)), "rate=")
			simpy, _ := strconv.ParseFloat(text, 64)
			fmt.Printf("; SimPy %.3f million, so %.0f times as fast", simpy/1e6, rate/simpy)
		}
		fmt.Println()
	}
}

func pythonWithSimPy() string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import simpy").Run() == nil {
			return python
		}
	}
	fmt.Println("  (SimPy is not installed, so it is left out)")
	return ""
}

func activators(b *bench) {
	fmt.Printf("  the central server with activators takes %.2f times as long as with facilities\n", median(repeats, func() float64 {
		return b.simulate(home+"models/central-activators.pacss").seconds / b.simulate(home+"models/central-facilities.pacss").seconds
	}))
}

func memory(b *bench) {
	crowd := b.simulate(b.model("facility f\nsource jobs, count=1_000_000 { set job.size = uniform(1, 2); use f, job.size }"))
	fmt.Printf("  a million waiting transactions: %.0f MB\n", crowd.megabytes)
	crowd = b.simulate(home+"models/hold.pacss", "-p", "size=1e6")
	fmt.Printf("  a million on the event list: %.0f MB\n", crowd.megabytes)
	for _, n := range []string{"2e6", "2e7", "2e8"} {
		fmt.Printf("  mm1 with %s jobs: %.0f MB\n", n, b.simulate(home+"models/mm1.pacss", "-p", "n="+n).megabytes)
	}
}

// scale compares models with ones ten times their size. An event's time is from two runs of different lengths.
func scale(b *bench) {
	for _, c := range []struct {
		what string
		size int
		text func(size int) string
	}{
		{"blocks", 2000, func(size int) string {
			return "facility f, servers=100\nsource jobs, population=50 {\n" +
				strings.Repeat("use f, exponential(1ms)\ndelay exponential(1ms)\n", size/2) + "}"
		}},
		{"facilities", 1000, func(size int) string {
			return fmt.Sprintf("facility f[%d]\nsource jobs, rate=25_000 { use f[randint(0, %[1]d - 1)], exponential(20ms) }", size)
		}},
	} {
		for _, size := range []int{c.size, 10 * c.size} {
			model := b.model(c.text(size))
			compile := median(repeats, func() float64 { return b.run(b.pacss, "check", model).seconds })
			event := median(3, func() float64 {
				short, long := b.simulate(model, "--duration", "200"), b.simulate(model, "--duration", "800")
				return (long.seconds - short.seconds) / (b.metric(long, "run.events") - b.metric(short, "run.events"))
			})
			fmt.Printf("  %5d %-10s  check %4.0f ms, an event %3.0f ns\n", size, c.what, compile*1e3, event*1e9)
		}
	}
}

func start(b *bench) {
	tiny := b.model("facility f\nsource jobs, count=10 { use f, exponential(1) }")
	fmt.Printf("  a tiny model, from start to exit: %.1f ms\n", 1e3*median(41, func() float64 { return b.run(b.pacss, "run", tiny).seconds }))
}
