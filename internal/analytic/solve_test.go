package analytic_test

import (
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/analytic"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/lang"
)

type values = map[string]float64

func compile(t testing.TB, text string) model.Network {
	t.Helper()
	net, err := language.Compile(model.Input{Path: "m.pacss", Text: &text})
	require.NoError(t, err)
	return net
}

func solved(t testing.TB, text, method string) *result.Run {
	t.Helper()
	run, err := analytic.Solve(compile(t, text), method)
	require.NoError(t, err, text)
	return run
}

// assertValues compares to six digits.
func assertValues(t *testing.T, want values, run *result.Run) {
	t.Helper()
	for name, value := range want {
		if assert.Contains(t, run.Metrics, name) {
			assert.Equal(t, fmt.Sprintf("%.6g", value), fmt.Sprintf("%.6g", run.Metrics[name].Value), name)
		}
	}
}

const centralServer = `facility cpu; facility disk1; facility disk2
source users, population=50, think=exponential(5s) {
    loop {
        use cpu, exponential(5ms)
        choose {
            chance 0.60 { use disk1, exponential(8ms) }
            chance 0.35 { use disk2, exponential(12ms) }
            otherwise { break }
        }
    }
}`

func TestKnownValues(t *testing.T) {
	for name, c := range map[string]struct {
		model string
		want  values
	}{
		"M/M/1": {`facility f; source jobs, rate=0.8 { use f, exponential(1) }`,
			values{"jobs.response.mean": 5, "f.length.mean": 4, "f.queue.mean": 3.2, "f.utilization": 0.8, "jobs.saturation": 1}},
		"M/M/8": {`facility f, servers=8; source jobs, rate=6 { use f, exponential(1) }`,
			values{"f.wait.mean": 0.178491, "f.utilization": 0.75}},
		"M/G/1": {`facility f; source jobs, rate=0.5 { use f, hyperexponential(1, 2) }`, values{"f.wait.mean": 2.5}},
		"M/D/1 with speed and overhead": {`facility f, speed=4, overhead=0.5; source jobs, every=exponential(2) { use f, 2 }`,
			values{"f.wait.mean": 0.5, "jobs.response.mean": 1.5}},
		"Cobham": {`facility f
			source high, rate=0.3, priority=1 { use f, exponential(1) }
			source low, rate=0.4 { use f, exponential(1) }`, values{"f[high].wait.mean": 1, "f[low].wait.mean": 10.0 / 3}},
		"M/M/1/3 overloaded": {`facility f, limit=2; source jobs, rate=2 { use f, exponential(1) }`,
			values{"jobs.throughput": 14.0 / 15, "f.length.mean": 34.0 / 15, "jobs.response.mean": 34.0 / 14}},
		"Erlang's loss with else": {`facility f, servers=2, limit=0; source jobs, rate=2 { use f, 1 else { delay 10 } }`,
			values{"f.throughput": 1.2, "jobs.throughput": 2, "jobs.response.mean": 0.6 + 4}},
		"sharing": {`facility f, discipline=ps; source jobs, rate=0.7 { use f, lognormal(1, 1.5) }`, values{"jobs.response.mean": 10.0 / 3}},
		"central server": {centralServer,
			values{"users.response.mean": 1.07766, "users.throughput": 8.22685, "cpu.utilization": 0.822685,
				"users.saturation": 52.8, "users.throughput.upper": 50 / 5.28, "users.response.lower": 0.28}},
		"operating system": {`queue ready
			activator cpu { dequeue ready; serve; resume }
			peripheral disk1, access=exponential(8ms)
			peripheral disk2, access=exponential(12ms)
			svc read { io disk1 }
			svc page { io disk2 }
			process work, interval=exponential(5ms) { mix read=0.6, page=0.35, end=0.05 }
			generation staff, terminals=50, pause=exponential(5s), think=exponential(5s) {
				command run { execute work, on=ready }
				mix run=0.8, end=0.2
			}`, values{"staff.response.mean": 1.07766, "staff.throughput": 8.22685, "cpu.utilization": 0.822685, "work.svcs.mean": 19}},
		"a speed that grows with the line is a delay": {`facility f, speed=max(1, f.length); source jobs, rate=3 { use f, exponential(1) }`,
			values{"f.length.mean": 3, "f.utilization": 1 - math.Exp(-3)}},
		"seize and release": {`facility f; source jobs, rate=0.8 { seize f; delay exponential(1); release f }`, values{"jobs.response.mean": 5}},
		"an endless loop": {`facility a; facility b; source jobs, count=3 { loop { use a, exponential(1); use b, exponential(1) } }`,
			values{"a.utilization": 0.75, "a.length.mean": 1.5, "jobs.active.mean": 3}},
		"a random member's flow": {`submodel host { facility cpu; flow handle { use cpu, exponential(1) } }; instance web[4], host
			source jobs, rate=1 { call web[randint(2, 3)].handle }`, values{"jobs.response.mean": 2, "web[1].cpu.utilization": 0, "web[3].cpu.utilization": 0.5}},
		"a measure in an instance": {`submodel host { flow handle { measure stay { delay 2 } } }; instance web, host
			source jobs, rate=1 { call web.handle }`, values{"web.stay.mean": 2}},
		"the dropped don't count": {`source jobs, rate=2 { choose { chance 0.25 { delay 8; drop } otherwise { delay 1 } } }`,
			values{"jobs.response.mean": 1, "jobs.throughput": 1.5, "jobs.active.mean": 5.5}},
		// With x from a and y from b to the end: x = 1 + y, y = 2 + x/2 + y/4.
		"labels": {`source jobs, rate=1 {
				a: delay 1
				b: delay 2
				choose { chance 0.5 { goto a } chance 0.25 { goto b } otherwise { } }
			}`, values{"jobs.response.mean": 11}},
		"a repeat that is left early": {`source jobs, rate=1 { repeat 3 { delay 4; if bernoulli(0.5) { break } } }`,
			values{"jobs.response.mean": 7}},
		"constants choose": {`param mode = "b", n = 0
			source jobs, rate=1 { case mode { when "a" { delay 1 } when "b" { delay 2 } }; if n > 0 { spawn { } } }`,
			values{"jobs.response.mean": 2}},
		"a conversation": {`facility cpu
			svc prompt { interact }
			process editing, interval=1 { start prompt=1; after prompt, end=1 }
			generation staff, pause=10, think=2, reply=4 {
				command edit { execute editing, on=cpu }
				command build { use cpu, 3 }
				start edit=1; after edit, build=1; after build, end=1
			}`, values{"staff[edit].response.mean": 1, "staff[edit].command.mean": 6, "staff.response.mean": 5.0 / 3,
			"staff.conversation.mean": 11, "staff.throughput": 2.0 / 21, "cpu.utilization": 5.0 / 21}},
		"sequences and before": {`facility cpu; svc read { delay 2 }; svc sync { delay 1 }
			process copy, interval=1 { sequence move = [read, read]; before sync = 3; start move=1; after move, sync=1; after sync, end=1 }
			process counted, interval=2, svcs=3 { mix read=1 }
			source one, population=1 { execute copy, on=cpu; execute counted, on=cpu }`,
			values{"copy.elapsed.mean": 11, "copy.net.mean": 6, "copy.svcs.mean": 3, "counted.elapsed.mean": 12, "read.response.mean": 2}},
	} {
		t.Run(name, func(t *testing.T) {
			run := solved(t, c.model, "auto")
			assert.Equal(t, result.Exact, run.Solved)
			assertValues(t, c.want, run)
		})
	}
}

func TestMethodsSayWhatTheyAre(t *testing.T) {
	for method, tolerance := range map[string]float64{"mva": 1e-5, "convolution": 1e-5, "linearizer": 0.01, "schweitzer": 0.1} {
		run := solved(t, centralServer, method)
		assert.Equal(t, tolerance < 0.001, run.Solved == result.Exact, method)
		assert.InEpsilon(t, 1.07766, run.Metrics["users.response.mean"].Value, tolerance, method)
	}

	large := "facility cpu, discipline=ps, servers=4\n"
	for i := range 8 {
		large += fmt.Sprintf("source s%d, population=200, think=exponential(500) { use cpu, exponential(%d) }\n", i, 1+i%2)
	}
	run := solved(t, large, "auto")
	assert.Equal(t, result.Approximate, run.Solved)
	assert.Equal(t, "Linearizer", run.Method)
	assert.InDelta(t, 1, run.Metrics["cpu.utilization"].Value, 0.01)
}

func TestBoundsHoldWithoutProductForm(t *testing.T) {
	text := `facility cpu; facility disk, servers=2; source users, population=30, think=10 { use cpu, 0.5; use disk, uniform(0, 1.6) }`
	assertValues(t, values{"users.saturation": 22.6, "users.throughput.upper": 2, "users.response.lower": 5}, solved(t, text, "bounds"))

	text = `facility f; source a, rate=3 { use f, 0.5 }; source b, rate=1 { use f, 0.25 }`
	assertValues(t, values{"a.saturation": 1.5, "b.saturation": 0}, solved(t, text, "bounds"))
}

// In each model, the line marked # is the one to be named, for the reason that follows the mark.
func TestRefusals(t *testing.T) {
	const closed, open = "source s, population=5, think=exponential(1) {\n", "source s, rate=0.1 {\n"
	const exp = "exponential(1)"
	for _, text := range []string{
		"facility f\n" + closed + "use f, 1 # not exponential\n}",
		"facility f\n" + closed + "use f, " + exp + "\nuse f, exponential(2) # means of 1 and 2\n}",
		"facility f\n" + closed + "use f, " + exp + "+1 # not exponential\n}",
		"facility f; facility g\n" + open + "use f, 1 # no Poisson stream\nuse g, " + exp + "}",
		"facility f\n" + open + "repeat 2 {\nuse f, 1 # no Poisson stream\n}}",
		"facility f, servers=2\n" + open + "use f, 1 # several servers\n}",
		"facility f\n" + open + "use f, pareto(1.5, 1) # no finite variance\n}",
		"facility f, discipline=sjf # by its discipline\n" + open + "use f, " + exp + "}",
		"facility f, discipline=lcfs # reorders\n" + closed + "repeat 2 { use f, " + exp + " } }",
		"facility f, discipline=random # reorders\n" + closed + "use f, " + exp + "; use f, " + exp + " }",
		"facility f, discipline=rr, quantum=0.1, overhead=0.01 # overhead\n" + closed + "use f, " + exp + "}",
		"facility f, limit=1 # last station\n" + closed + "use f, " + exp + "}",
		"facility f, limit=1 # last station\nfacility g\n" + open + "use f, " + exp + " else { use g, " + exp + " } }",
		"facility f, limit=1\n" + open + "use f, 1 # formulas for a limit\n}",
		"facility f, limit=1, discipline=lcfs, preempt=resume # refuses nobody\n" + open + "use f, " + exp + "}",
		"facility f # 200% of the work\nsource s, rate=2 { use f, " + exp + " }",
		"facility f\n" + closed + "use f, " + exp + "}\nsource t, rate=0.1, priority=1 {\nuse f, " + exp + " # priorities differ\n}",
		"facility f, discipline=ps\nsource s, population=2, think=1 { # stay in step\nuse f, 2*randint(1, 2) }",
		"var x = 1\nfacility f, speed=x # only constants\n" + open + "use f, " + exp + "}",
		"facility f, speed=1/(1+f.length) # grows without bound\n" + open + "use f, " + exp + "}",
		"facility f\n" + open + "use f, " + exp + ", patience=1 # patience=\n}",
		"facility f\n" + open + "set job.size = " + exp + "\nuse f, job.size # not known before the run\n}",
		"facility f\n" + open + "set f.servers = 2 # stay as it was declared\nuse f, " + exp + "}",
		"facility f\n" + open + "if f.length > 1 { drop } # not known before the run\nuse f, " + exp + "}",
		"facility f[2]\n" + open + "use f[shortest(f)], " + exp + " # randint\n}",
		"facility f; facility g\nflow both, t { use f, t; use g, t }\n" + open + "call both, t=" + exp + " # drawn once\n}",
		"facility f\nflow twice, t=" + exp + " { repeat 2 { use f, t } }\n" + open + "call twice # drawn once\n}",
		"flow again {\nif bernoulli(0.5) { call again } # calls itself\n}\n" + open + "call again }",
		open + "fork { delay 1 } # in parallel\n}",
		open + "loop { delay 1 } # never ends\n}",
		open + "delay exponential(3ns) # 3 ticks\n}",
		"source s, every=1 { # Poisson\ndelay 1 }",
		"source s, rate=1, count=10 { # count=\ndelay 1 }",
		"source s { # no steady state\ndelay 1 }",
		"source s, population=2 { # takes no time\n}",
		"queue q\nactivator a {\ndequeue q, batch=2 # of the form\nserve; resume }\n" + open + "enqueue q, work=1 }",
		"peripheral p, units=2, channels=1, transfer=" + exp + " # channel\n" + open + "io p }",
		"storage m, capacity=2; facility f\n" + closed + "with m, 1 { use f, " + exp + " }\nuse f, " + exp + " # only by those who hold\n}",
	} {
		before, reason, _ := strings.Cut(text, "# ")
		reason, _, _ = strings.Cut(reason, "\n")
		_, err := analytic.Solve(compile(t, text), "auto")
		var refused lang.Diagnostic
		if assert.ErrorAs(t, err, &refused, text) {
			assert.Contains(t, refused.Message, reason, text)
			assert.Equal(t, 1+strings.Count(before, "\n"), refused.Span.Line(), text)
		}
	}
}

func TestAnnotateGivesOnlyExactValues(t *testing.T) {
	exact := func(text string) *float64 {
		run := &result.Run{Metrics: map[string]result.Metric{"users.throughput": {}}}
		analytic.Annotate(compile(t, text), run)
		assert.Len(t, run.Metrics, 1)
		return run.Metrics["users.throughput"].Exact
	}
	require.NotNil(t, exact(centralServer))
	assert.InDelta(t, 8.22685, *exact(centralServer), 1e-5)
	assert.Nil(t, exact(strings.Replace(centralServer, "exponential(5ms)", "5ms", 1)), "no product form")
	assert.Nil(t, exact(strings.Replace(centralServer, "=50", "=900000", 1)), "too large to be quick")
	assert.Nil(t, exact(`storage m, capacity=2; facility f
		source users, population=5, think=exponential(1) { with m, 1 { use f, exponential(1) } }`), "approximate")
}

// FuzzSolve wants a refusal or a result that can be stored, with no utilization beyond 1 if it is exact.
func FuzzSolve(f *testing.F) {
	f.Add(centralServer)
	f.Add("facility a, discipline=ps, limit=1; source s, rate=0.5 { use a, 0; delay 1 }")
	f.Add("facility a, speed=1+a.queue; source s, rate=1 { x: use a, exponential(1); if bernoulli(0.1) { goto x } }")
	f.Add("storage m, capacity=3; peripheral p, units=2; source s, population=4 { allocate m, 1; io p, access=exponential(1); deallocate m }")
	f.Add("queue q; activator c { dequeue q; delay 1; serve; resume }; flow f, t=1 { enqueue q, work=t }; source s, rate=0.1 { call f }")
	f.Add("facility c, discipline=ps; svc r { interact }; process p, interval=1, svcs=2 { sequence s=[r, r]; before end=2; mix s=0.5, end=0.5 }\n" +
		"generation g, terminals=2, pause=exponential(1) { command x { execute p, on=c }; mix x=0.5, end=0.5 }")
	f.Fuzz(func(t *testing.T, text string) {
		net, err := language.Compile(model.Input{Path: "m.pacss", Text: &text, Root: t.TempDir()})
		if err != nil {
			return
		}
		for _, boundsOnly := range []bool{false, true} {
			if run, err := analytic.SolveWithin(net, 0, boundsOnly, 10*analytic.QuickEffort); err == nil {
				require.NoError(t, result.Write(io.Discard, run))
				for name, metric := range run.Metrics {
					assert.False(t, metric.Value < -1e-6 || run.Solved == result.Exact && strings.HasSuffix(name, ".utilization") && metric.Value > 1+1e-6, name)
				}
			}
		}
	})
}

func BenchmarkAnnotate(b *testing.B) {
	net := compile(b, centralServer)
	for b.Loop() {
		analytic.Annotate(net, &result.Run{})
	}
}
