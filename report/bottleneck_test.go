package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/analytic"
	"pacss/internal/experiment"
	"pacss/internal/language"
	"pacss/internal/model"
)

func networkOf(t *testing.T, text string) model.Network {
	t.Helper()
	net, err := language.Compile(model.Input{Path: "m.pacss", Text: &text})
	require.NoError(t, err)
	return net
}

// simulated runs a model for 200 s.
func simulated(t *testing.T, text string) *Result {
	t.Helper()
	settings := model.Settings{Duration: new(200.0), Warmup: new(10.0)}
	run, err := experiment.Execute(t.Context(), networkOf(t, text), experiment.Options{Settings: settings})
	require.NoError(t, err)
	return run
}

func allSaid(run *Result) string { return strings.Join(said(run), "\n") }

// pooled has 50 users who each hold one of some threads for a body.
func pooled(threads, declarations, body string) string {
	return "facility threads, servers=" + threads + "; " + declarations +
		"; source s, population=50, think=exponential(100ms) { with threads { " + body + " } }"
}

const query = "use db, exponential(10ms); delay exponential(20ms)"

func TestTheBottleneckOfAModel(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"a mutex": {`facility cpu; semaphore mutex, initial=1
			source s, rate=33 { use cpu, exponential(10ms); wait mutex; delay exponential(28ms); signal mutex }`,
			`The bottleneck is mutex, 9\d\S*% taken\. The waiting that it causes is \d\d% of the response time of s\. Next is cpu`},
		"threads that only wait": {pooled("8", "facility db", query),
			`The bottleneck is db, \S+ busy\. The line forms at threads, whose holders spend 7\d% of their time on db\.\n`},
		"threads that are too few":          {pooled("2", "facility db", query), `The bottleneck is threads, .* Next is db, at (59|6[01])`},
		"threads too few for a wide server": {pooled("2", "facility db, servers=16", "use db, 10ms"), `The bottleneck is threads,`},
		"one thread for one server":         {pooled("1", "facility db", "use db, 10ms"), `The bottleneck is db,`},
		"threads that share a server":       {pooled("8", "facility db, discipline=ps", query), `The bottleneck is db,(.|\n)* lost to sharing db`},
		"threads whose children wait":       {pooled("8", "facility db", "fork { "+query+" }; join"), `The bottleneck is db,`},
		"threads that wait for a lock": {pooled("20", "facility lock; facility db", "with lock { use db, 2ms; delay 8ms }"),
			`The bottleneck is lock, .* The line forms at threads,`},
		"holders within holders": {pooled("20", "storage connections, capacity=6; facility db", "with connections { use db, exponential(10ms) }"),
			`The bottleneck is db, .* The line forms at threads, whose holders spend (99|100)% of their time on db`},
		"a semaphore as a pool": {`semaphore pool, initial=8; facility db
			source s, population=50, think=0.1 { wait pool; ` + query + `; signal pool }`, `The bottleneck is db, .* The line forms at pool,`},
		"several signals taken at a time": {`semaphore pool, initial=9; source s, population=3, think=exponential(1ms) {
			wait pool; delay 1ms; wait pool; wait pool; signal pool, 3 }; source t, rate=500 { wait pool; delay exponential(14ms); signal pool }`,
			`The bottleneck is pool,`},
		"a lock that a controller hogs": {`facility lock; facility db; activator gc { delay 0.1; with lock { delay 0.3 } }
			source s, rate=10 { with lock { use db, 5ms } }`, `The bottleneck is lock,`},
		"units that only wait": {`queue q; facility db; activator w, count=8 { dequeue q; ` + query + `; resume }
			source s, population=50, think=0.1 { enqueue q }`, `The bottleneck is db, .* The line forms at w, whose units`},
		"units that are too few": {`queue q; facility db; activator w, count=2 { dequeue q; ` + query + `; resume }
			source s, population=50, think=0.1 { enqueue q }`, `The bottleneck is w,`},
		"the second of two activators": {`queue q; queue r; source s, rate=100 { enqueue q, work=exponential(3ms) }
			activator a { dequeue q; serve; enqueue r, work=exponential(9ms) }; activator b { dequeue r; serve; resume }`,
			`The bottleneck is b,(.|\n)*waiting in r, \d+% in service at b`},
		"activators that share a queue": {`queue q; source s, rate=170 { enqueue q, work=exponential(10ms) }
			activator a { dequeue q; serve; resume }; activator b { dequeue q; serve; resume }`, `The bottleneck is the pool of a and b, 8`},
		"an overflow that has room": {`queue q; source s, rate=400 { enqueue q, work=10ms, prefer=[a] }
			activator a { dequeue q; serve; resume }; activator b, count=30 { dequeue q; serve; resume }`, `No resource is a bottleneck`},
		"a light load": {`facility cpu; semaphore m, initial=1; source s, rate=10 { use cpu, exponential(10ms); wait m; delay 5ms; signal m }`,
			`No resource is a bottleneck at this load: the busiest is cpu, at (9|10)`},
		"many servers with room":   {`facility cpu, servers=64; source s, rate=400 { use cpu, exponential(100ms) }`, `No resource is a bottleneck`},
		"a thread for every user":  {pooled("50", "facility cpu", "use cpu, 100us; delay 1"), `No resource is a bottleneck at this load: the busiest is cpu`},
		"saturation with no line":  {`facility cpu; source s, every=10ms { use cpu, 10ms }`, `! The bottleneck is cpu, 100% busy`},
		"a closed loop":            {`facility a; facility b; source s, population=9 { use a, exponential(4ms); use b, exponential(6ms) }`, `The bottleneck is b,`},
		"refusals":                 {`facility line, limit=0; source s, rate=20 { use line, exponential(10ms) }`, `The bottleneck is line, though .* It loses 1\d`},
		"one unit of a peripheral": {`peripheral d, units=4, access=exponential(10ms); source s, rate=90 { io d, unit=0 }`, `The bottleneck is d, though`},
		"a hot member": {`facility f[8]; source s, rate=250 { use f[cond(bernoulli(0.25), 3, randint(0, 7))], exponential(10ms) }`,
			`The bottleneck is f\[3\],(.|\n)*: \d+% waiting for f\[3\]`},
		"members that are alike": {`facility f[4]; source s, rate=320 { use f[job.number % 4], exponential(10ms) }`,
			`The bottleneck is f\[\*\],(.|\n)*: \d+% waiting for f\[\*\] and`},
		"work that only fills idle time": {`facility cpu, preempt=resume; semaphore m, initial=1; source idler, population=2, priority=-1 { delay 2; use cpu, 5 }
			source s, rate=33 { use cpu, 2ms; wait m; delay exponential(27ms); signal m }`, `The bottleneck is m,`},
		"work that nobody waits for": {`facility threads, servers=8; facility db
			source s, rate=97 { spawn { with threads { use db, exponential(10ms) } } }`, `The bottleneck is db,`},
		"signals that others give": {`semaphore done; facility db; source s, rate=30 { spawn { use db, 10ms; signal done }; wait done }`,
			`s is held up by done, for 100% .*\n• The busiest resource is db,`},
		"a limit on the rate": {`import "std/token-bucket.pacss"; instance b, token_bucket, rate=100; facility cpu
			source s, rate=95 { call b.take; use cpu, 2ms }`, `The busiest resource is cpu,(.|\n)*: 9\d% in delay at token-bucket.pacss`},
		"a retry": {`import "std/retry.pacss"; facility db; flow work { use db, exponential(6ms) }; instance client, retry, to=work
			source s, rate=100 { call client.send }`,
			`: (5[89]|6[012])% waiting for db and \d+% in service at db.*\n• The slowest 1% of s take .*: [89]\d% waiting for db`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			assert.Regexp(t, c.want, allSaid(simulated(t, c.text)))
		})
	}
}

func TestASolutionHasTheSameBottleneck(t *testing.T) {
	for text, want := range map[string]string{
		pooled("8", "facility db", query):                                               "s saturates at a population of 13(.|\n)*The bottleneck is db, 99.9% busy. The line forms at threads, whose holders spend 75%",
		pooled("2", "facility db", query):                                               "on average.\n! The bottleneck is threads, 100% busy.",
		"facility cpu, discipline=ps; source s, rate=80 { use cpu, exponential(10ms) }": "80% lost to sharing cpu and 20% in service at cpu",
		"facility line, limit=0; source s, rate=25 { use line, exponential(10ms) }":     "The bottleneck is line, though it is only 20% busy. It loses 20%",
	} {
		run, err := analytic.Solve(networkOf(t, text), "")
		require.NoError(t, err)
		assert.Regexp(t, want, allSaid(run))
	}
}

// The release stored neither holders, nor what forked children did, nor the time lost to sharing.
func TestAnEarlierResultIsNotMadeToSayMore(t *testing.T) {
	run := simulated(t, pooled("8", "facility db", query))
	run.Holders = nil
	assert.Contains(t, allSaid(run), "The bottleneck is db,")
	assert.NotContains(t, allSaid(run), "holders")

	run = simulated(t, "facility db; source s, rate=10 { fork { use db, 10ms }; join }")
	b := &run.Breakdowns[0]
	b.Parts[0].Resource, b.Parts[0].Wait, b.Parts[0].Service = "forked children", b.Total, 0
	assert.Contains(t, allSaid(run), "The busiest resource is db,")

	run = simulated(t, "facility cpu, discipline=ps; source s, rate=60 { use cpu, exponential(10ms) }")
	run.Breakdowns[0].Parts[0].Shared = 0
	delete(run.Metrics, "cpu.servers.mean")
	assert.Contains(t, allSaid(run), "The bottleneck is cpu,")
}

func TestMachineryIsNoHeadline(t *testing.T) {
	const workload = "facility web, servers=9; source s, rate=20 { use web, exponential(100ms) }\n"
	const failures = `import "std/failures.pacss"
		instance extra, server_failures, of=web, uptime=1, repair=2, units=5, crews=1`
	for name, machinery := range map[string]string{
		"the library's source and its crew": failures,
		"the library's controller": `import "std/autoscaler.pacss"
			instance extra, autoscaler, of=web, period=1, startup=150, target=0.1`,
		"a source that only steers": "var v = 0; source extra, rate=30 { set v = 1; delay 1; delay 1; set v = 0 }",
		"a triggered source":        "source extra, when=web.busy > 3 { use web, 1ms }",
		"a rare timer":              "source extra, every=60 { use web, 1 }",
	} {
		assert.NotContains(t, allSaid(withoutWarnings(simulated(t, workload+machinery))), "extra", name)
	}
	for name, text := range map[string]string{
		"what a requirement names":     workload + failures + "; require extra.outage.response.mean < 99",
		"all that there is":            "facility web, servers=9; " + failures,
		"work that uses no resource":   workload + "source extra, rate=5 { set job.size = 1; delay 1 }",
		"a rare source that is random": workload + "source extra, rate=0.1 { use web, 1 }",
	} {
		assert.Regexp(t, `extra\S* responds in`, allSaid(simulated(t, text)), name)
	}
}

func withoutWarnings(run *Result) *Result {
	run.Warnings = nil
	return run
}

func TestAWholeArraySpeaksForItsMembers(t *testing.T) {
	text := allSaid(simulated(t, `submodel host { facility cpu; source r, rate=70 { use cpu, exponential(10ms) } }; instance web[5], host`))
	assert.Regexp(t, `^• web.r responds in .*\n.*\n• web.r takes .*% waiting for web\[\*\].cpu`, text)
	assert.NotContains(t, text, "].r")
}

func TestABreakdownSaysWhatItRestsOn(t *testing.T) {
	run := shop("web")
	b := &run.Breakdowns[0]
	b.Followed, b.Margin = 1200, 0.031
	assert.Contains(t, allSaid(run), "13% elsewhere (each within 4 points).")
	assert.Regexp(t, `request\[web\] +10.0 ms +100.0% +1,200 \(±4 points\)`, render(t, run, "text"))
}
