// This file measures how often compare and search are wrong, and prints the tables of docs/experiments.md.

package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
	studies "pacss/internal/study"
)

// twins is a model in which the param twin changes nothing but the random numbers.
type twins struct{ name, text string }

func twinCases() []twins {
	// Each place in a model has its own stream, so the two branches share no random numbers.
	either := func(body string) string { return fmt.Sprintf("if twin { %s } else { %s }", body, body) }
	use := either("use f, exponential(1)")
	return []twins{
		{"8 lines with losses", "submodel one { facility f, limit=3; source s, rate=0.6 { " + use + " } }\n" +
			"instance i[8], one\nexperiment duration=600, warmup=50"},
		{"load 0.8, a rare loss", "facility f, limit=35\nsource s, rate=0.8 { " + use + " }\nexperiment duration=5000, warmup=500"},
		{"M/H2/1, own length", "facility f\nsource s, rate=0.4 { " + either("use f, hyperexponential(1, 2)") + " }\nexperiment precision=0.1"},
		{"300 jobs, finite", "facility f\nsource s, rate=0.8, count=300 { " + use + " }"},
	}
}

// searchCase is a search, and the truth about each value of its range.
type searchCase struct {
	name, text string
	low, high  int
	largest    bool
	meets      func(x float64) bool
}

func searchCases() []searchCase {
	const line = "facility f\nsource s, rate=x/20 { use f, exponential(1) }\n"
	return []searchCase{
		{"a mean, own length", line + "require s.response.mean < 2.1", 1, 30, true,
			func(x float64) bool { return x < 20 && pollaczekKhinchine(x/20, 1) < 2.1 }},
		{"a mean 0.01% from its bound", line + "require s.response.mean < 4.9995\nexperiment duration=5000, warmup=500", 1, 30, true,
			func(x float64) bool { return x < 20 && pollaczekKhinchine(x/20, 1) < 4.9995 }},
		{"a loss of 0.01", "facility f, limit=9\nsource s, rate=x { use f, exponential(10ms) }\n" +
			"require s.dropped / s.created < 0.01\nexperiment duration=50, warmup=1", 10, 100, true,
			func(x float64) bool { return blocking(x/100, 10) < 0.01 }},
		{"a loss of 1e-9", "facility f, limit=x-1\nsource s, rate=0.5 { use f, exponential(1) }\n" +
			"require s.loss < 1e-9\nexperiment duration=2000, warmup=50", 2, 60, false,
			func(x float64) bool { return blocking(0.5, x) < 1e-9 }},
		{"a valley", "facility f[x]\nsource s, rate=2 { delay x/10; use f[randint(0, x-1)], exponential(1) }\n" +
			"require s.response.mean < 2.52\nexperiment duration=500, warmup=30", 3, 40, false,
			func(x float64) bool { return x/10+pollaczekKhinchine(2/x, 1) < 2.52 }},
	}
}

// blocking returns the loss of M/M/1 with so many places.
func blocking(load, places float64) float64 {
	total := 0.0
	for n := 0.0; n <= places; n++ {
		total += math.Pow(load, n)
	}
	return math.Pow(load, places) / total
}

func (c searchCase) answer() (best float64) {
	for x := float64(c.low); x <= float64(c.high); x++ {
		if c.meets(x) && (c.largest || best == 0) {
			best = x
		}
	}
	return best
}

func printStudies(seeds int, only string) {
	fmt.Print("\n| equal systems | A | the verdict finds a difference | any metric is called clear | `--fail-if-worse 0%` fails |\n|---|---|---|---|---|\n")
	for _, c := range twinCases() {
		for _, kind := range []string{"paired", "stored"} {
			if strings.Contains(c.name, only) {
				printShares(c.name+" | "+kind, seeds, func(o experiment.Options) ([]bool, error) { return c.compare(o, kind == "stored") })
			}
		}
	}
	fmt.Print("\n| search for | sure and right | undecided | sure and wrong | any row of its table is wrong |\n|---|---|---|---|---|\n")
	for _, c := range searchCases() {
		if strings.Contains(c.name, only) {
			printShares(c.name, seeds, c.search)
		}
	}
}

// printShares prints, for each of the things that a trial reports, the share of the seeds at which it was so.
func printShares(name string, seeds int, trial func(experiment.Options) ([]bool, error)) {
	outcomes := make([][]bool, seeds)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range outcomes {
		group.Go(func() (err error) {
			outcomes[i], err = trial(experiment.Options{Settings: model.Settings{Seed: new(uint64(i + 1))}, Workers: 1})
			return err
		})
	}
	if err := group.Wait(); err != nil {
		log.Fatalf("%s: %v", name, err)
	}
	fmt.Printf("| %s |", name)
	for column := range outcomes[0] {
		count := 0
		for _, outcome := range outcomes {
			if outcome[column] {
				count++
			}
		}
		fmt.Printf(" %.1f%% |", 100*float64(count)/float64(seeds))
	}
	fmt.Println()
}

func (c twins) compare(o experiment.Options, stored bool) (_ []bool, err error) {
	var sides [2]studies.Variant
	for i := range sides {
		text := fmt.Sprintf("param twin = %d\n%s", i, c.text)
		sides[i].Net, err = language.Compile(model.Input{Path: "case.pacss", Text: &text})
		if err != nil {
			return nil, err
		}
	}
	if stored {
		sides[0].Stored, err = experiment.Execute(context.Background(), sides[0].Net, o)
		if err != nil {
			return nil, err
		}
		o.Seed = new(*o.Seed + 1e6) // with A's seed, B would have the same arrivals, which hides differences
	}
	found, err := studies.Compare(context.Background(), sides[0], sides[1], o, studies.Question{Limit: new(0.0)}, nil)
	if err != nil {
		return nil, err
	}
	anyClear := false
	for _, d := range found.Differences {
		anyClear = anyClear || d.Verdict == result.Lower || d.Verdict == result.Higher
	}
	differs := found.Standing != result.Inconclusive && found.Standing != result.Equal
	return []bool{differs, anyClear, found.Limit.Verdict == result.Missed}, nil
}

func (c searchCase) search(o experiment.Options) (_ []bool, err error) {
	goal := studies.Goal{Param: "x", Text: fmt.Sprintf("%d..%d", c.low, c.high), Largest: c.largest}
	goal.Range, err = studies.ParseRange(goal.Text)
	if err != nil {
		return nil, err
	}
	subject := studies.Subject{Input: model.Input{Path: "case.pacss", Text: new("param x = 3\n" + c.text)}, Compile: language.Compile}
	search, err := studies.NewSearch(subject, goal, o)
	if err != nil {
		return nil, err
	}
	found, err := search.Run(context.Background(), nil)
	if err != nil {
		return nil, err
	}
	wrongRow := false
	for _, trial := range found.Trials {
		wrongRow = wrongRow || trial.Verdict != result.Undecided && trial.Met != c.meets(trial.Value)
	}
	right := found.Best != nil && *found.Best == c.answer()
	return []bool{!found.Close && right, found.Close, !found.Close && !right, wrongRow}, nil
}
