package experiment_test

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
)

type times = map[string]float64

func breakdownOf(t *testing.T, run *result.Run, origin string) result.Breakdown {
	t.Helper()
	for _, b := range run.Breakdowns {
		if b.Origin == origin {
			return b
		}
	}
	require.Fail(t, "no breakdown of "+origin)
	return result.Breakdown{}
}

// timesOf names all the time in a breakdown, and checks that it sums to the total.
func timesOf(t *testing.T, b result.Breakdown) times {
	t.Helper()
	all, sum := times{}, 0.0
	add := func(name string, time float64) {
		if sum += time; math.Abs(time) > 1e-9*b.Total {
			all[name] += time
		}
	}
	for _, p := range b.Parts {
		add("wait "+p.Resource, p.Wait)
		add("service "+p.Resource, p.Service-p.Shared)
		add("shared "+p.Resource, p.Shared)
	}
	for _, p := range b.Pauses {
		add(p.Block+" "+filepath.Base(p.Place), p.Time)
	}
	add("unfollowed", b.Unfollowed)
	if b.Followed > 0 {
		assert.InEpsilon(t, b.Total, sum, 1e-9, "the parts of %s", b.Origin)
	}
	return all
}

func TestCriticalPathsWorkedByHand(t *testing.T) {
	const declared = "facility a; facility b; facility c; source other { use a, 2 }\n" // a is taken until 2
	for name, c := range map[string]struct {
		text string
		want times
	}{
		"the last child counts": {`source s { fork { use a, 1 }; fork { use b, 2.5 }; use c, 1; join }`,
			times{"wait a": 2, "service a": 1}},
		"a parent that is last keeps its own path": {`source s { fork { use a, 1 }; use c, 4; join }`, times{"service c": 4}},
		"what came before the fork is kept": {`source s { use c, 0.5; fork { fork { use a, 1 }; join; use b, 1 }; join; use c, 1 }`,
			times{"service c": 1.5, "wait a": 1.5, "service a": 1, "service b": 1}},
		"a quorum ends with its last member": {`source s { fork { use b, 1 }; fork { use a, 1 }; fork { use c, 9 }; join count=2 }`,
			times{"wait a": 2, "service a": 1}},
		"an earlier fork is joined later": {`source s { fork { use b, 5 }; fork { use c, 1 }; join last=true; join }`, times{"service b": 5}},
		"a hedge that wins": {`import "std/hedge.pacss"; instance h, hedge, to=ask, after=0.5; source s { call h.send }
			flow ask { if job.index == 0 { use a, 1 } else { use b, 1 } }`, times{"delay hedge.pacss:8": 0.5, "service b": 1}},
		"a hedge that is cancelled": {`import "std/hedge.pacss"; instance h, hedge, to=ask, after=0.5; source s { call h.send }
			flow ask { if job.index == 0 { use a, 1 } else { use b, 9 } }`, times{"wait a": 2, "service a": 1}},
		"a try that times out, a back-off and a second try": {`import "std/retry.pacss"; flow ask { use a, 0.5 }
			instance r, retry, to=ask, timeout=1, base=0.75, jitter=0; source s { call r.send }`,
			times{"wait a": 1.25, "delay retry.pacss:13": 0.75, "service a": 0.5}},
		"a try that is left to run": {`import "std/retry.pacss"; flow ask { use a, 1 }
			instance r, retry, to=ask, timeout=2.5, base=0.25, jitter=0, cancel=false; source s { call r.send }`,
			times{"wait a": 2.25, "delay retry.pacss:13": 0.25, "service a": 1.5}},
		"a child that is dropped": {`source s { fork { use b, 1; drop }; fork { use c, 5 }; join else { } }`, times{"service b": 1}},
		"patience that runs out":  {`source s { use a, 1, patience=0.5 else { use b, 1 } }`, times{"wait a": 0.5, "service b": 1}},
		"a deadline in service":   {`source s { within 2.5 { use a, 1 } }`, times{"wait a": 2, "service a": 0.5}},
		"those that are dropped don't count": {`source s, count=2 { if job.number == 1 { use b, 7; drop }; use c, 1 }`,
			times{"service c": 1}},
		"what is spawned doesn't count": {`source s { spawn { use a, 1 }; use b, 1 }`, times{"service b": 1}},
		"preemption": {`facility p, preempt=resume; source high, at=[1], priority=1 { use p, 2 }; source s { use p, 3 }`,
			times{"wait p": 2, "service p": 3}},
		"round robin": {`facility p, discipline=rr, quantum=1; source s { use p, 3 }; source rival { use p, 9 }`,
			times{"wait p": 2, "service p": 3}},
		"sharing": {`facility p, discipline=ps, speed=2; source s { use p, 6 }; source rival, at=[1] { use p, 2 }`,
			times{"shared p": 1, "service p": 3}},
		"sharing at a speed that changes": {`var v = 1; facility p, discipline=ps, speed=v; source k, at=[2] { set v = 2 }
			source s { use p, 4.5 }; source rival, at=[1] { use p, 1.5 }`, times{"shared p": 1, "service p": 3}},
		"sharing that is cut short": {`facility p, discipline=ps; source s { within 2 { use p, 6 } }; source rival { use p, 9 }`,
			times{"shared p": 1, "service p": 1}},
		"a unit and its channel": {`peripheral d, units=2, channels=1, access=1, transfer=2; source rival { io d, unit=0 }
			source s { io d, unit=1 }`, times{"wait d": 2, "service d": 3}},
		"a holding": {`source s { with a { use b, 1 } }`, times{"wait a": 2, "service b": 1}},
		"a semaphore and a condition": {`semaphore m; var on = 0; source k { delay 1; signal m; delay 2; set on = 1 }
			source s { wait m; await on }`, times{"wait m": 1, "await m.pacss:3": 2}},
		"a queue with slices": {`queue q; source s { enqueue q, work=2 }; source rival { enqueue q, work=9 }
			activator u { dequeue q; delay 0.25; serve quantum=1; if outcome == "done" { resume } else { enqueue q } }`,
			times{"wait q": 1.25, "service q": 2.5}},
		"a unit that waits on behalf of its job": {`queue q; source s { enqueue q }
			activator u { dequeue q; delay 0.5; use a, 1; delay 0.25; resume }`, times{"service q": 0.75, "wait a": 1.5, "service a": 1}},
		"a process and its calls": {`svc read { use a, 1 }; svc write, wait=false { use b, 9 }; source s { execute p, on=c }
			process p, interval=0.5, svcs=2 { start write=1; after write, read=1; after read, end=1 }`,
			times{"service c": 1, "wait a": 1, "service a": 1}},
	} {
		t.Run(name, func(t *testing.T) {
			b := breakdownOf(t, execute(t, declared+c.text, experiment.Options{}), "s")
			got := timesOf(t, b)
			assert.InDeltaMapValues(t, c.want, got, 1e-9, "%v", got)
			assert.Zero(t, b.Margin)
		})
	}
}

func TestAReplyBeginsANewPath(t *testing.T) {
	// The responses are 1 at a and 2 at b; then, after the reply, 4 at c.
	run := execute(t, `facility a; facility b; facility c; experiment duration=150
		generation staff, pause=100, reply=10 { start edit=1; after edit, end=1
			command edit { use a, 1; fork { use b, 2; interact; use c, 4 }; join } }`, experiment.Options{})
	for _, origin := range []string{"staff", "staff[edit]"} {
		assert.InDeltaMapValues(t, times{"service a": 0.5, "service b": 1, "service c": 2}, timesOf(t, breakdownOf(t, run, origin)), 1e-9)
	}
}

func TestClassesAndTheSlowestHaveTheirOwnBreakdowns(t *testing.T) {
	run := execute(t, `facility a; facility b
		source s, every=100, count=400 {
			set job.class = cond(job.number % 4 == 0, "write", "read")
			use a, 1
			if job.class == "write" { use b, cond(job.number % 100 == 0, 29, 4) }
		}`, experiment.Options{})
	assert.InDeltaMapValues(t, times{"service a": 1}, timesOf(t, breakdownOf(t, run, "s[read]")), 1e-9)
	assert.InDeltaMapValues(t, times{"service a": 1, "service b": 5}, timesOf(t, breakdownOf(t, run, "s[write]")), 1e-9)
	whole := breakdownOf(t, run, "s")
	assert.InDeltaMapValues(t, times{"service a": 1, "service b": 1.25}, timesOf(t, whole), 1e-9)
	require.NotNil(t, whole.Slowest)
	assert.InDeltaMapValues(t, times{"service a": 1, "service b": 29}, timesOf(t, *whole.Slowest), 1e-9)
	assert.EqualValues(t, 4, whole.Slowest.Followed)
}

func TestAResponseCountsWholeIfItEndsAfterTheWarmup(t *testing.T) {
	run := execute(t, `facility a; facility b; experiment warmup=5
		source s, at=[0, 2] { if job.number == 1 { use b, 1 } else { use a, 2; use b, 3 } }`, experiment.Options{})
	assert.InDeltaMapValues(t, times{"service a": 2, "service b": 3}, timesOf(t, breakdownOf(t, run, "s")), 1e-9)
}

const retried = `import "std/retry.pacss"; facility db; flow work { use db, exponential(1) }
	instance client, retry, to=work; source s, rate=0.5 { call client.send }
	experiment duration=600_000, warmup=100`

// In M/M/1 at a load of ρ, a response of T has T·ρ·μ services before its own on average, all of them alike. So its
// service is T / (1 + K) for a Poisson K, which has the mean (1 - exp(-λT)) / λ.
func TestASampleAgreesWithTheory(t *testing.T) {
	const rate, decay = 0.5, 0.5
	b := breakdownOf(t, execute(t, retried, experiment.Options{}), "s")
	require.Positive(t, b.Margin)
	require.Less(t, b.Margin, 0.01)
	assert.InDelta(t, 0.5, timesOf(t, b)["service db"]/b.Total, 0.005+b.Margin)

	from := math.Log(100) / decay
	service := (1 - math.Exp(-rate*from)*decay/(decay+rate)) / rate
	require.NotNil(t, b.Slowest)
	assert.InEpsilon(t, from+1/decay, b.Slowest.Total, 0.05)
	assert.InDelta(t, service/(from+1/decay), timesOf(t, *b.Slowest)["service db"]/b.Slowest.Total, b.Slowest.Margin)
}

func TestASampleIsSpreadOverTheRunAndMeetsNoPattern(t *testing.T) {
	for _, length := range []string{"count=300_000 {", "count=1e9 {", "start=1 {"} {
		settings := experiment.Options{}
		if length != "count=300_000 {" {
			settings.Duration = new(300_000.5)
		}
		run := execute(t, `facility a; facility b; facility c; facility d
			source s, every=1, `+length+`
				fork { if now < 100_000 { use a, 0.25 } else { use b, 0.25 } }; join
				if job.number % 2 == 0 { use c, 0.25 } else { use d, 0.25 }
			}`, settings)
		b := breakdownOf(t, run, "s")
		assert.Less(t, b.Followed, int64(50_000))
		assert.InDeltaMapValues(t, times{"service a": 0.25 / 3, "service b": 0.5 / 3, "service c": 0.125, "service d": 0.125},
			timesOf(t, b), b.Margin*b.Total, length)
	}
}

func TestTimeInResponsesThatNoPathResemblesIsNotExplained(t *testing.T) {
	// Of 400,000 responses one takes half of all the time, and it is followed with a chance of about an eighth.
	unexplained := 0
	for seed := range uint64(3) {
		run := execute(t, `facility a, servers=9; facility b; source s, every=1, count=400_000 {
			if job.number == 200_000 { use b, 400_000 } else { within 5 { use a, 9 } } }`, experiment.Options{Settings: model.Settings{Seed: &seed}})
		got := timesOf(t, breakdownOf(t, run, "s"))
		assert.InDelta(t, 5, got["service a"], 0.01)
		assert.InDelta(t, 1, got["unfollowed"]+got["service b"], 0.01)
		if got["unfollowed"] > 0 {
			unexplained++
		}
	}
	assert.Positive(t, unexplained)
}

func TestPlainVisitsKeepTheirExactSums(t *testing.T) {
	run := execute(t, `facility f; facility p, discipline=ps; experiment duration=300_000
		source s, rate=0.5 { use f, exponential(1); use p, exponential(1); delay 3 }`, experiment.Options{})
	b := breakdownOf(t, run, "s")
	got := timesOf(t, b)
	assert.Zero(t, b.Followed)
	assert.InEpsilon(t, run.Metrics["f.wait.mean"].Value, got["wait f"], 1e-4)
	assert.InEpsilon(t, run.Metrics["p.response.mean"].Value, got["shared p"]+got["service p"], 1e-4)
	assert.InEpsilon(t, 1, got["shared p"], 0.05)
	assert.InEpsilon(t, 3, got["delay m.pacss:2"], 1e-3)
}

func TestReplicationsPoolTheirPathsOnAnyNumberOfCores(t *testing.T) {
	// Each replication meets its facilities in an order of its own.
	text := `facility f[3]; experiment replications=40
		source s { set job.i = randint(0, 2); fork { use f[job.i], 1 + job.i; use f[(job.i + 1) % 3], 1 + (job.i + 1) % 3 }; join }`
	one, many := execute(t, text, experiment.Options{Workers: 1}), execute(t, text, experiment.Options{Workers: 4})
	assert.Equal(t, one.Breakdowns, many.Breakdowns)
	b := breakdownOf(t, one, "s")
	assert.EqualValues(t, 40, b.Followed)
	for i := range 3 {
		visits := one.Metrics[fmt.Sprintf("f[%d].response.count", i)].Value
		assert.InDelta(t, visits*float64(1+i), timesOf(t, b)[fmt.Sprintf("service f[%d]", i)], 1e-9)
	}
}

func TestLongResponsesAreThinnedOutWithoutBias(t *testing.T) {
	run := execute(t, `facility a, servers=1000; facility b, servers=1000
		source s, count=1000 { repeat 600 { fork { if job.number <= 250 { use a, 1 } else { use b, 1 } }; join } }`, experiment.Options{})
	b := breakdownOf(t, run, "s")
	assert.Less(t, b.Followed, int64(500))
	assert.InDelta(t, 0.25, timesOf(t, b)["service a"]/b.Total, b.Margin)
}

func TestAPathThroughManyResourcesPoolsThem(t *testing.T) {
	run := execute(t, `facility f[500]; source s { fork { repeat 500 { use f[job.i], 1; add job.i, 1 } }; join }`, experiment.Options{})
	got := timesOf(t, breakdownOf(t, run, "s"))
	assert.Less(t, len(got), 100)
	assert.Greater(t, got["service f[*]"], 400.0)
}

func TestHoldersWorkedByHand(t *testing.T) {
	run := execute(t, `facility threads; storage memory, capacity=4; semaphore lock, initial=2; semaphore done; facility db
		source rival { use db, 2; delay 14 }
		source s {
			with threads { with memory, 3 { fork { use db, 1 }; join }; delay 1 }
			wait lock; use db, 1; delay 3; signal lock
			spawn { signal done }; wait done; use db, 1
		}`, experiment.Options{})
	assert.ElementsMatch(t, []result.Holder{
		{Resource: "threads", Parts: []result.Part{{Resource: "db", Wait: 0.5, Service: 0.25}}},
		{Resource: "memory", Parts: []result.Part{{Resource: "db", Wait: 2.0 / 3, Service: 1.0 / 3}}},
		{Resource: "lock", Parts: []result.Part{{Resource: "db", Service: 0.25}}, Utilization: 0.25},
	}, run.Holders)
}
