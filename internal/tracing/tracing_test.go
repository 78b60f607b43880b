package tracing

import (
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/kernel"
)

// bank has a schedule that is easily worked out: the first is served until 3 s, the second from then on, and the
// third runs out of patience at 4.5 s.
const bank = `model "Bank", resolution=1ms
facility teller
source customer, at=[0, 1s, 2s] {
    visit: use teller, 3s, patience=2.5s
}
source auditor, start=10s, class="=1+1" {
    delay 1s
    await true
}`

func compile(t *testing.T, text string) model.Network {
	t.Helper()
	net, err := language.Compile(model.Input{Path: "dir/m.pacss", Text: &text})
	require.NoError(t, err)
	return net
}

// watch runs a model for at most so many seconds.
func watch(t *testing.T, net model.Network, seconds float64, listeners ...Listener) model.Run {
	t.Helper()
	run, err := net.NewRun(model.RunOptions{Seed: 1})
	require.NoError(t, err)
	t.Cleanup(run.Close)
	Watch(run, listeners...)
	_, err = run.Advance(kernel.Time(math.Round(seconds/net.Tick())), math.MaxInt)
	require.NoError(t, err)
	return run
}

func trace(t *testing.T, text string, o Options) string {
	t.Helper()
	if o.To == 0 {
		o.To = math.Inf(1)
	}
	var out strings.Builder
	net := compile(t, text)
	require.NoError(t, o.Check(net))
	tracer := New(&out, net, o)
	require.NoError(t, tracer.Close(watch(t, net, 100, tracer).Now()))
	return out.String()
}

func records(t *testing.T, text string, o Options) []record {
	t.Helper()
	o.Format = "jsonl"
	var all []record
	for line := range strings.Lines(trace(t, text, o)) {
		var r record
		require.NoError(t, json.Unmarshal([]byte(line), &r))
		all = append(all, r)
	}
	return all
}

func TestTextSaysWhatWasWaitedForAndHowLong(t *testing.T) {
	assert.Equal(t, `  time (s)  who              block                                 place      what happened
     0.000  #1 customer      source customer, at=[0, 1s, 2s]       m.pacss:3  arrives
     0.000  #1 customer      use teller, 3s, patience=2.5s         m.pacss:4  gets teller at once
     1.000  #2 customer      source customer, at=[0, 1s, 2s]       m.pacss:3  arrives
     1.000  #2 customer      use teller, 3s, patience=2.5s         m.pacss:4
     2.000  #3 customer      source customer, at=[0, 1s, 2s]       m.pacss:3  arrives
     2.000  #3 customer      use teller, 3s, patience=2.5s         m.pacss:4
     3.000  #1 customer      use teller, 3s, patience=2.5s         m.pacss:4  frees teller after 3 s
     3.000  #1 customer      source customer, at=[0, 1s, 2s]       m.pacss:3  completes after 3 s
     3.000  #2 customer      use teller, 3s, patience=2.5s         m.pacss:4  gets teller after waiting 2 s
     4.500  #3 customer      use teller, 3s, patience=2.5s         m.pacss:4  did not get teller in 2.5 s; is dropped after 2.5 s
     6.000  #2 customer      use teller, 3s, patience=2.5s         m.pacss:4  frees teller after 3 s
     6.000  #2 customer      source customer, at=[0, 1s, 2s]       m.pacss:3  completes after 5 s
    10.000  #4 auditor[=1+1]  source auditor, start=10s, class="=…  m.pacss:6  arrives
    10.000  #4 auditor[=1+1]  delay 1s                              m.pacss:7
    11.000  #4 auditor[=1+1]  await true                            m.pacss:8  after 1 s in delay
    11.000  #4 auditor[=1+1]  source auditor, start=10s, class="=…  m.pacss:6  completes after 1 s
`, trace(t, bank, Options{}))
}

func TestGroupedTextKeepsATransactionTogether(t *testing.T) {
	text := trace(t, bank, Options{Format: "grouped", To: 5})
	assert.Equal(t, []string{"#1 customer", "#3 customer", "#2 customer (still there when the trace ends)"},
		regexp.MustCompile(`(?m)^#.*`).FindAllString(text, -1))
	assert.Regexp(t, `#2 .*\n +1.000 .* arrives\n +1.000 .*\n +3.000 .* gets teller after waiting 2 s\n$`, text)
}

func TestJSONLinesKeepTheirForm(t *testing.T) {
	const who = `"id":2,"who":"customer","class":"customer",`
	const block = `"block":"use teller, 3s, patience=2.5s","file":"m.pacss","line":4,`
	assert.Subset(t, strings.Split(trace(t, bank, Options{Format: "jsonl"}), "\n"), []string{
		`{"time":1,"event":"waits",` + who + block + `"resource":"teller","amount":1}`,
		`{"time":3,"event":"takes",` + who + block + `"resource":"teller","amount":1,"waited":2}`,
		`{"time":6,"event":"frees",` + who + block + `"resource":"teller","amount":1,"held":3}`,
		`{"time":6,"event":"completed",` + who + `"block":"source customer, at=[0, 1s, 2s]","file":"m.pacss","line":3,"elapsed":5}`,
	})
}

func TestFilters(t *testing.T) {
	all := records(t, bank, Options{})
	for name, c := range map[string]struct {
		Options
		keeps func(record) bool
	}{
		"source":   {Options{Filter: Filter{Sources: []string{"auditor"}}}, func(r record) bool { return r.ID == 4 }},
		"class":    {Options{Filter: Filter{Classes: []string{"=1+1", "none"}}}, func(r record) bool { return r.ID == 4 }},
		"word":     {Options{Filter: Filter{Blocks: []string{"DELAY", "await"}}}, func(r record) bool { return r.Line > 6 }},
		"label":    {Options{Filter: Filter{Blocks: []string{"visit"}}}, func(r record) bool { return r.Line == 4 }},
		"line":     {Options{Filter: Filter{Blocks: []string{"3", "m.pacss:7"}}}, func(r record) bool { return r.Line == 3 || r.Line == 7 }},
		"resource": {Options{Filter: Filter{Blocks: []string{"teller"}}}, func(r record) bool { return r.Resource != "" }},
		"time":     {Options{From: 3, To: 6}, func(r record) bool { return r.Time >= 3 && r.Time <= 6 }},
		"both":     {Options{From: 4, Filter: Filter{Sources: []string{"customer"}}}, func(r record) bool { return r.Time >= 4 && r.ID < 4 }},
	} {
		var want []record
		for _, r := range all {
			if c.keeps(r) {
				want = append(want, r)
			}
		}
		require.NotEmpty(t, want, name)
		assert.Equal(t, want, records(t, bank, c.Options), name)
	}
	assert.Equal(t, all[:5], records(t, bank, Options{Limit: 5}))
}

func TestFiltersThatNameNothingAreRefused(t *testing.T) {
	net := compile(t, bank)
	assert.ErrorContains(t, Filter{Sources: []string{"custom"}}.Check(net), `named "custom"; it has auditor and customer`)
	assert.ErrorContains(t, Filter{Sources: []string{"teller"}}.Check(net), `named "teller"`)
	assert.ErrorContains(t, Filter{Blocks: []string{"seize"}}.Check(net), `no block "seize"`)
}

const marked = `queue q
activator cpu { dequeue q; trace; serve; untrace; resume }
source s, count=3 {
    if job.number == 2 { trace }
    fork { delay 1 }
    untrace
    enqueue q, work=1
}`

func TestTraceBlocksChooseWhoIsFollowed(t *testing.T) {
	seen := map[string]int{}
	for _, r := range records(t, marked, Options{}) {
		if r.Event == "enters" {
			seen[r.Block]++
		}
	}
	assert.Equal(t, map[string]int{"fork": 1, "delay 1": 1, "serve": 3, "untrace": 4}, seen)
	assert.Equal(t, records(t, strings.ReplaceAll(strings.ReplaceAll(marked, "untrace", "delay 0"), "trace", "delay 0"), Options{})[0],
		records(t, marked, Options{Filter: Filter{All: true}})[0])
}

const busy = `facility cpu, servers=3, discipline=rr, quantum=0.1
facility link, preempt=resume
storage memory, capacity=5
queue ready
activator os, count=2 { dequeue ready; delay 0.01; serve quantum=0.2; if outcome == "done" { resume } else { enqueue ready } }
source s, rate=2, count=60, priority=randint(0, 2) {
    with memory, randint(1, 2) { use cpu, exponential(0.5) }
    fork { use link, exponential(0.3) }
    enqueue ready, work=exponential(0.5)
    join
}`

func metric(t *testing.T, run model.Run, name string) float64 {
	t.Helper()
	value, ok := run.Stats().Value(name)
	require.True(t, ok, name)
	return value
}

func TestWaitsInATraceAddUpToTheStatistics(t *testing.T) {
	waited := map[string]float64{}
	for _, r := range records(t, busy, Options{}) {
		if r.Event == "takes" {
			require.NotNil(t, r.Waited, "%+v", r)
			waited[r.Resource] += *r.Waited
		}
	}
	// This run is not watched, so watching must not have changed anything either.
	run := watch(t, compile(t, busy), 100)
	for _, name := range []string{"cpu", "link", "memory", "ready"} {
		total := metric(t, run, name+".wait.mean") * metric(t, run, name+".wait.count")
		assert.InEpsilon(t, total, waited[name], 1e-9, name)
	}
}

func TestAnExcerptIsShortAndThenStopsWatching(t *testing.T) {
	net := compile(t, "facility f\nsource s, every=10ms { use f, 1ms }")
	excerpt := NewExcerpt(net)
	watch(t, net, 100, excerpt)
	require.Len(t, excerpt.Lines(), excerptFamilies*4)
	assert.Equal(t, "frees f after 1 ms", excerpt.Lines()[2].Note)
	assert.Equal(t, excerptSteps, excerpt.steps)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAFailedWriteEndsTheTrace(t *testing.T) {
	net := compile(t, "source s, every=1ms { delay 1ms }")
	tracer := New(fullDisk{}, net, Options{To: math.Inf(1)})
	assert.EqualError(t, tracer.Close(watch(t, net, 100, tracer).Now()), "no space left")
	assert.Less(t, tracer.Steps(), 10_000)
}

func TestTasksBeginAndEndAndTransitionsFire(t *testing.T) {
	text := trace(t, `graph g { task work, 2s, tokens=1 }
net n { place p, tokens=2; transition t, 3s, servers=1; arc p, t }`, Options{})
	assert.Regexp(t, `^.*\n +0.0+ +g.work .* begins\n +2.0+ +g.work .* ends after 2 s\n +3.0+ +n.t .* fires\n +6.0+ +n.t .* fires\n$`, text)
}
