package analytic_test

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/analytic"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/kernel"
)

// unsteady gives each reason as its message up to the effect, and its owners.
func unsteady(t *testing.T, text string) []string {
	t.Helper()
	return readable.Each(analytic.FindUnsteady(compile(t, text)), func(u analytic.Unsteady) string {
		cause, _, _ := strings.Cut(u.Message, ", so ")
		return cause + ": " + strings.Join(u.Owners, " ")
	})
}

func TestOverloads(t *testing.T) {
	const ab = "facility a; facility b\n"
	for text, want := range map[string]string{
		ab + `source s, rate=1.02 { use a, exponential(1) }`:                      "the load at facility a is 1.02: a s",
		ab + `source s, rate=1 { use a, 1 }`:                                      "the load at facility a is 1: a s",
		ab + `source s, every=1 { use a, uniform(0, 2) }`:                         "the load at facility a is 1: a s",
		ab + `source s, every=1 { use a, 1.5 }`:                                   "the load at facility a is 1.5: a s",
		ab + `source s, rate=1 { use a, 0.5; use b, lognormal(2, 1) }`:            "the load at facility b is 2: b s",
		ab + `source s, rate=0.11 { repeat 10 { use a, 1; use b, 0.5 } }`:         "the load at facility a is 1.1: a s",
		ab + `source s, rate=1 { use a, 2; drop }`:                                "the load at facility a is 2: a",
		ab + `source s, rate=1 { spawn { use a, 2 }; use b, 0.1 }`:                "the load at facility a is 2: a",
		ab + `source s, rate=1 { fork 3 { use a, 0.5 }; join }`:                   "the load at facility a is 1.5: a",
		ab + `source s, rate=1 { if a.length > 3 { tally n, 1 }; use a, 2 }`:      "the load at facility a is 2: a s",
		ab + `source s, rate=1 { use a, 2; within 1 { use b, 9 } else { } }`:      "the load at facility a is 2: a s",
		ab + `source s, rate=1 { with a { use b, 0.5; delay 1 } }`:                "the load at facility a is at least 1.5: a s",
		ab + `source s, rate=1 { use a, 2 }; source c, population=1 { use a, 1 }`: "the load at facility a is at least 2: a s",

		// What is held back at a doesn't reach b.
		ab + `source s, rate=1 { use a, 2; use b, 1.5 }`:                               "the load at facility a is 2: a s",
		ab + `source s, rate=1 { use a, 2; use b, 3 }`:                                 "the load at facility a is 2: a s; the load at facility b is at least 1.5: b s",
		ab + `source s, rate=1 { use a, 1; use b, 1 }`:                                 "the load at facility a is 1: a s",
		ab + `source s, rate=1 { use a, job.number; use b, 2 }`:                        "the load offered to facility b is at least 2: s",
		ab + `source s, rate=1 { fork { delay 1 }; join; use b, 2 }`:                   "the load offered to facility b is at least 2: s",
		`facility a, servers=99; facility b; source s, rate=1 { with a { use b, 2 } }`: "the load offered to facility b is at least 2: s",

		ab + `source high, rate=0.5, priority=1 { use a, 1 }; source low, rate=0.7 { use a, 1 }`:                  "the load at facility a is 1.2: a low",
		ab + `source high, rate=1.5, priority=1 { use a, 1 }; source low, rate=0.1 { use a, 1 }`:                  "the load at facility a is 1.6: a high low",
		ab + `source x, rate=0.5 { set job.priority = 1; use a, 1 }; source y, rate=0.7 { use a, 1 }`:             "the load at facility a is 1.2: a",
		`facility a, discipline=ps; source x, rate=0.5, priority=1 { use a, 1 }; source y, rate=0.7 { use a, 1 }`: "the load at facility a is 1.2: a x y",
		`facility a, discipline=srpt; source x, rate=0.5 { use a, 0.2 }; source y, rate=0.1 { use a, 11 }`:        "the load at facility a is 1.2: a y",

		`facility a, servers=4, speed=2, overhead=1; source s, rate=3 { use a, 2 }`:                                    "the load at facility a is 1.5: a s",
		`facility d[2]; source s, rate=3 { use d[randint(0, 1)], 1 }`:                                                  "the load at facility d[0] is 1.5: d d[0] d[1] s",
		`peripheral p, units=2, access=1; source s, rate=2 { io p, unit=1 }`:                                           "the load at unit 1 of peripheral p is 2: p s",
		`storage m, capacity=10; source s, rate=3 { allocate m, 2; delay 2; deallocate m }`:                            "the load at storage m is at least 1.2: m s",
		`queue q; activator c { dequeue q; serve; resume }; source s, rate=2 { enqueue q, work=1 }`:                    "the load at queue q is 2: q s",
		ab + `svc r { use b, 0.1 }; process p, interval=1, svcs=3 { mix r=1 }; source s, rate=0.5 { execute p, on=a }`: "the load at facility a is 1.5: a s",

		ab + `source s, rate=0.01 { use a, pareto(1, 1) }`:                                              "this work at facility a has no finite mean: a s",
		ab + `source s, rate=0.01 { with a { delay 1; delay pareto(1, 1) } }`:                           "this delay has no finite mean: s; the time for which facility a is held has no finite mean: a s",
		ab + `source s, rate=1 { if bernoulli(0.1) { delay pareto(0.5, 1) } }`:                          "this delay has no finite mean: s",
		ab + `source s, rate=0.01 { use a, pareto(2, 1) }; source t, rate=0.1, priority=1 { use a, 1 }`: "this work has no finite variance: a s t",
		`facility a, servers=2; source s, rate=0.5 { use a, pareto(1.5, 1) }`:                           "this work has no finite variance: a s",
	} {
		assert.Equal(t, want, strings.Join(unsteady(t, text), "; "), text)
	}
}

func TestUnsteadyNamesPlaceAndKind(t *testing.T) {
	found := analytic.FindUnsteady(compile(t, "facility a\nfacility b\nsource s, rate=2 { use b, 1 }\nsource t, rate=0.1 {\nuse a, pareto(1.5, 1) }"))
	require.Len(t, found, 2)
	assert.Equal(t, []any{true, 2, false, 5}, []any{found[0].Overloaded, found[0].Span.Line(), found[1].Overloaded, found[1].Span.Line()})
}

// Each of these would be overloaded, or have an infinite mean, but for one thing.
func TestNoFalseAlarms(t *testing.T) {
	const ab, s = "facility a; facility b\n", "\nsource s, rate=2 "
	for _, text := range []string{
		ab + `source s, rate=0.999 { use a, 1 }`,
		ab + `source s, every=1 { use a, 1; use b, 1 }`,
		ab + `source s, every=0.1 { repeat 3 { use a, 0.1 / 3 } }`,
		ab + `model resolution=1ms; source s, every=100.6ms { use a, 101ms }`,
		ab + `source s, rate=2, count=100 { use a, 1 }`,
		ab + `source s, population=100 { use a, 1 }`,
		ab + `var r = 2; source s, rate=r { use a, 1; set r = 0.1 }`,
		`facility a, limit=5` + s + `{ use a, 1 }`,
		`facility a, limit=5` + s + `{ with a { delay 1; delay 1 } }`,
		`facility a, limit=0; facility b` + s + `{ use a, 9; use b, 1 }`,
		`facility a, limit=0; facility b` + s + `{ use a, job.number; use b, 1 }`,
		`facility a, limit=0; facility b` + s + `{ with a { use b, 1 } }`,
		`semaphore g, limit=0; facility b` + s + `{ wait g; use b, 1 }`,
		`facility a, speed=max(1, a.length)` + s + `{ use a, 1 }`,
		ab + s + `{ use a, 1, patience=1 }`,
		ab + s + `{ use a, 9, patience=1; use b, 1 }`,
		ab + s + `{ within 3 { use a, 1 } }`,
		ab + s + `{ if a.length > 5 { drop }; use a, 1 }`,
		ab + s + `{ if a.length > 5 { terminate }; use a, 1 }`,
		ab + s + `{ if a.length > 5 { goto out }; use a, 1; out: delay 1 }`,
		ab + s + `{ repeat 2 { if a.length > 5 { break }; use a, 1 } }`,
		ab + s + `{ if a.length < 5 { use a, 1 } }`,
		ab + s + `{ if bernoulli(0.6) { drop }; use a, 1 }`,
		ab + s + `{ fork { use a, 1 }; fork { delay 1 }; join count=1, cancel=true }`,
		ab + s + `{ fork { if bernoulli(0.9) { drop } }; join count=1; use a, 1 }`,
		ab + s + `{ use a, 1 }; source grow, at=[5] { set a.servers = 3 }`,
		ab + s + `{ use a, 1 }; source grow, at=[5] { add a.servers, 2 }`,
		ab + s + `{ use a, 1 }; flow widen, f { set f.servers = 3 }; source grow { call widen, a }`,
		ab + s + `{ use a, 1 }; submodel scaler, f { source grow { set f.servers = 3 } }; instance i, scaler, f=a`,
		ab + s + `{ use a, 1 }; load "std/lru.star"`,
		ab + `flow shed { if a.length > 5 { drop } }` + s + `{ if job.number > 0 { call shed }; use a, 1 }`,
		`facility a[2]` + s + `{ use a[shortest(a)], 0.9 }`,
		`storage m, capacity=1` + s + `{ with m { delay 1 } }; source grow { create m, 5 }`,
		`queue q; activator c { dequeue q, batch=9; serve; resume }` + s + `{ enqueue q, work=1 }`,
		`queue q; activator c { dequeue q; serve; resume }; interrupt i, on=c, reschedule=true { }
		source tick, every=0.1 { raise i }` + s + `{ enqueue q, work=1 }`,

		ab + `source s, rate=0.1 { use a, pareto(2.1, 1) }`,
		ab + `source s, rate=0.1 { use a, min(pareto(0.5, 1), 5) }`,
		ab + `source s, rate=0.1 { delay pareto(1.5, 1) }`,
		ab + `source s, rate=0.1 { within 5 { delay pareto(0.5, 1) } }`,
		ab + `source s, rate=0.1 { spawn { delay pareto(0.5, 1) } }`,
		ab + `source s, rate=0.1 { if bernoulli(0.5) { delay pareto(0.5, 1); drop } }`,
		ab + `source s, rate=0.1 { with b { use a, pareto(1.5, 1) } }`,
		`facility a, discipline=ps; source s, rate=0.1 { use a, pareto(1.5, 1) }`,
		`facility a, discipline=rr, quantum=1; source s, rate=0.1 { use a, pareto(1.5, 1) }`,
		`facility a, discipline=lcfs, preempt=resume; source s, rate=0.1 { use a, pareto(1.5, 1) }`,
		`facility a, servers=2; source s, rate=0.1 { use a, pareto(1.8, 1) }`,
		`facility a, limit=3; source s, rate=0.1 { use a, pareto(1.5, 1) }`,
	} {
		assert.Empty(t, unsteady(t, text), text)
	}
}

func TestExamplesAreSteady(t *testing.T) {
	models := 0
	require.NoError(t, filepath.WalkDir("../../examples", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".pacss" {
			net, problem := language.Compile(model.Input{Path: path})
			require.NoError(t, problem)
			assert.Empty(t, analytic.FindUnsteady(net), path)
			models++
		}
		return err
	}))
	assert.Greater(t, models, 10)
}

// crowdedModel writes an open network whose loads lie on both sides of 1, with all kinds of relief.
func crowdedModel(r *rand.Rand) string {
	var text strings.Builder
	pick := func(options ...string) string { return options[r.IntN(len(options))] }
	for k := range 3 {
		fmt.Fprintf(&text, "facility f%d%s\n", k, pick("", "", "", ", servers=2", ", discipline=ps", ", discipline=lcfs", ", limit=3", ", preempt=resume"))
	}
	text.WriteString("storage m, capacity=3\n")
	var block func(depth int) string
	block = func(depth int) string {
		if depth == 0 {
			return fmt.Sprintf("use f%d, %s%s", r.IntN(3), pick("0.37", "exponential(0.83)", "uniform(0, 3.1)"), pick("", "", "", "", ", patience=2"))
		}
		return fmt.Sprintf(pick("%s; %s", "%s; %s", "if bernoulli(0.3) { %s } else { %s }", "loop { %s; if bernoulli(0.7) { break } }; %s",
			"%s; if f0.length > 4 { drop }; %s", "spawn { %s }; %s", "fork { %s }; join; %s", "within 4 { %s }; %s"), block(depth-1), block(depth-1))
	}
	for c := range 1 + r.IntN(2) {
		fmt.Fprintf(&text, "source s%d, rate=%.2f, priority=%d { %s; %s }\n", c, 0.3+r.Float64(), r.IntN(2), block(2), pick("", "", "with m { "+block(0)+" }"))
	}
	return text.String()
}

func TestLinesSaidToGrowDoGrow(t *testing.T) {
	r, checked := rand.New(rand.NewPCG(2, 2)), 0
	for range 250 {
		text := crowdedModel(r)
		net := compile(t, text)
		var owners []string
		for _, u := range analytic.FindUnsteady(net) {
			// A load close to 1 would take too long to show.
			if !strings.Contains(u.Message, " 1.0") && !strings.Contains(u.Message, " 1,") {
				owners = append(owners, u.Owners...)
			}
		}
		if owners == nil {
			continue
		}
		run, err := net.NewRun(model.RunOptions{Seed: 1})
		require.NoError(t, err)
		for stop := kernel.Paused; stop == kernel.Paused; {
			stop, err = run.Advance(kernel.Time(5000/net.Tick()), 1<<30)
			require.NoError(t, err, text)
		}
		for _, line := range run.Lines() {
			if slices.Contains(owners, line.Name) {
				assert.Greater(t, line.Length, 50, "%s in\n%s", line.Name, text)
				checked++
			}
		}
		run.Close()
	}
	assert.Greater(t, checked, 100)
}

func BenchmarkFindUnsteady(b *testing.B) {
	for name, text := range map[string]string{
		"closed":     centralServer,
		"overloaded": "facility f; source s, rate=2 { use f, 1 }",
		"array":      "facility f[300]; facility g; source s, rate=900 { repeat 2 { use f[randint(0, 299)], 1; use g, 1 } }",
		"huge":       "facility f[15000]; source s, rate=1 { use f[randint(0, 14999)], 1 }",
	} {
		net := compile(b, text)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				analytic.FindUnsteady(net)
			}
		})
	}
}
