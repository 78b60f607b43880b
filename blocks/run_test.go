package blocks

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/compile"
	"pacss/internal/model"
	"pacss/kernel"
)

const second = kernel.Time(1e9)

func runUntil(t *testing.T, r model.Run, until kernel.Time) {
	t.Helper()
	stop, err := r.Advance(until, 1e8)
	require.NoError(t, err)
	require.NotEqual(t, kernel.Paused, stop)
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	timesharing, err := os.ReadFile("../examples/timesharing.pacss")
	require.NoError(t, err)
	for name, text := range map[string]string{
		"open":         "facility f\nsource s, rate=0.5 { use f, exponential(1) }",
		"time-sharing": string(timesharing),
		"network": `facility cpu, discipline=ps; facility db[2], preempt=resume, limit=4; var n = 0
			flow query, cost { use db[shortest(db)], cost, patience=2 else { } }
			source s, population=8, think=exponential(1), priority=randint(0, 1) {
				set job.a = 1, job.b = 2, job.c = 3, job.kind = "x"
				await n < 5; add n, 1
				measure m { within 3 { use cpu, uniform(0, 1); fork count=2 { call query, exponential(1) }; join count=1, cancel=true } }
				add n, -1
			}`,
	} {
		r := startRun(t, compileText(t, text), model.RunOptions{Seed: 1})
		advanceEvents(t, r, 300_000)
		// A record, such as the longest line so far, still takes room now and then.
		assert.Zero(t, testing.AllocsPerRun(100, func() { advanceEvents(t, r, 1000) }), name)
	}
}

func TestEditingOneDeclarationKeepsTheOthersNumbers(t *testing.T) {
	const kept = "source kept, rate=1, count=50 { delay exponential(1); choose { chance 0.5 { delay uniform(0, 1) } otherwise { } } }\n"
	mean := func(text string, options model.RunOptions) float64 {
		r := startRun(t, compileText(t, text), options)
		runUntil(t, r, kernel.Never)
		return metric(t, r, "kept.response.mean")
	}
	want := mean(kept, model.RunOptions{Seed: 1})
	assert.Equal(t, want, mean("source other, rate=2, count=9 { delay exponential(1) }\n"+kept, model.RunOptions{Seed: 1}))
	assert.NotEqual(t, want, mean(kept, model.RunOptions{Seed: 2}))
	assert.NotEqual(t, want, mean(kept, model.RunOptions{Seed: 1, Replication: 1}))
}

type naiveJob struct {
	arrives, work, priority int
	left, key, ends         int
}

// serveNaively steps one server through whole seconds, choosing afresh at each what it may.
func serveNaively(jobs []*naiveJob, discipline string, preempts bool) {
	var present []*naiveJob
	var serving *naiveJob
	for now, done := 0, 0; done < len(jobs); now++ {
		for i, job := range jobs {
			if job.arrives == now {
				job.left, job.key, present = job.work, i, append(present, job)
			}
		}
		if len(present) == 0 {
			continue
		}
		best := slices.MinFunc(present, func(a, b *naiveJob) int {
			order := map[string]int{"fcfs": 0, "lcfs": b.key - a.key, "sjf": a.work - b.work, "srpt": a.left - b.left}[discipline]
			return cmp.Or(b.priority-a.priority, order, a.key-b.key)
		})
		if serving == nil || preempts && (discipline != "srpt" || best.priority > serving.priority || best.left < serving.left) {
			serving = best
		}
		if serving.left--; serving.left == 0 {
			serving.ends = now + 1
			present = slices.DeleteFunc(present, func(job *naiveJob) bool { return job == serving })
			serving, done = nil, done+1
		}
	}
}

func TestFacilityAgainstANaiveOne(t *testing.T) {
	t.Parallel()
	for _, option := range []string{"fcfs", "lcfs", "sjf", "fcfs, preempt=resume", "lcfs, preempt=resume", "srpt"} {
		for seed := range uint64(15) {
			random := rand.New(rand.NewPCG(seed, 1))
			text, jobs, at := "facility f, discipline="+option+"\n", make([]*naiveJob, 25), 0
			for i := range jobs {
				at += random.IntN(6)
				jobs[i] = &naiveJob{arrives: at, work: 1 + random.IntN(5), priority: random.IntN(2)}
				if option == "srpt" { // whose order among equal remainders is by displacement
					jobs[i].priority, jobs[i].work = 0, 1+random.IntN(9)
				}
				text += fmt.Sprintf("source j%d, at=[%d], priority=%d { use f, %d }\n", i, at, jobs[i].priority, jobs[i].work)
			}
			discipline, _, preempts := strings.Cut(option, ",")
			serveNaively(jobs, discipline, preempts || option == "srpt")
			r := startRun(t, compileText(t, text), model.RunOptions{})
			runUntil(t, r, kernel.Never)
			var want, got []float64
			for i, job := range jobs {
				want = append(want, float64(job.ends))
				got = append(got, float64(job.arrives)+metric(t, r, fmt.Sprintf("j%d.response.mean", i)))
			}
			if option == "srpt" {
				slices.Sort(want)
				slices.Sort(got)
			}
			require.Equal(t, want, got, text)
		}
	}
}

func writeFiles(t *testing.T, files map[string]string) (folder string) {
	folder = t.TempDir()
	for name, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o777))
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666))
	}
	return folder
}

func TestImports(t *testing.T) {
	folder := writeFiles(t, map[string]string{
		"m/main.pacss":    "model \"main\"\nimport \"lib/a.pacss\"\nimport \"lib/b.pacss\"\nsource s { call visit }",
		"m/lib/a.pacss":   "model \"part\"\nimport \"b.pacss\"\nflow visit { use f, cost }",
		"m/lib/b.pacss":   "facility f\nparam cost = 2",
		"m/circle.pacss":  `import "lib/c.pacss"`,
		"m/lib/c.pacss":   `import "../circle.pacss"`,
		"m/outside.pacss": `import "../secret.pacss"`,
		"m/linked.pacss":  `import "link.pacss"`,
		"m/replays.pacss": `source s, trace="../secret.csv", time="t" { }`,
		"secret.pacss":    "param a = 1",
		"secret.csv":      "t\n1\n",
	})
	root := filepath.Join(folder, "m")
	net, err := compile.Compile(model.Input{Path: filepath.Join(root, "main.pacss"), Params: map[string]string{"cost": "3"}, Root: root})
	require.NoError(t, err)
	assert.Equal(t, "main", net.Title())
	assert.Len(t, net.Inputs(), 3)
	r := startRun(t, net, model.RunOptions{})
	runUntil(t, r, kernel.Never)
	assert.Equal(t, 3.0, metric(t, r, "s.response.mean"))

	_, err = compile.Compile(model.Input{Path: filepath.Join(root, "circle.pacss")})
	assert.ErrorContains(t, err, "import each other in a circle")

	confined := []string{"outside.pacss", "replays.pacss"}
	if os.Symlink(filepath.Join(folder, "secret.pacss"), filepath.Join(root, "link.pacss")) == nil {
		confined = append(confined, "linked.pacss")
	}
	for _, name := range confined {
		_, err = compile.Compile(model.Input{Path: filepath.Join(root, name)})
		assert.NoError(t, err, name)
		_, err = compile.Compile(model.Input{Path: filepath.Join(root, name), Root: root})
		assert.ErrorContains(t, err, "outside the model's folder", name)
	}
}

func TestTraceColumnsBecomeAttributes(t *testing.T) {
	folder := writeFiles(t, map[string]string{
		"m.pacss": `facility f
			source s, trace="t.csv", time="at", unit=1ms, speedup=2, start=1, class=job.kind { use f, job.Work_Time }`,
		"t.csv": "at,Work Time,kind,priority\n5000,1,b,0\n1000,4,a,0\n5000,2,c,1\n",
	})
	net, err := compile.Compile(model.Input{Path: filepath.Join(folder, "m.pacss")})
	require.NoError(t, err)
	r := startRun(t, net, model.RunOptions{})
	runUntil(t, r, kernel.Never)
	// a runs 1-5; b and c come at 3, and c's priority puts it first.
	assert.Equal(t, 4.0, metric(t, r, "s[c].response.mean"))
	assert.Equal(t, 5.0, metric(t, r, "s[b].response.mean"))
}

func TestParamOverrides(t *testing.T) {
	text := "param users = 1, name = \"x\", cost = exponential(1)\nsource s, count=users, class=name { delay cost }"
	net, err := compile.Compile(model.Input{Path: "m.pacss", Text: &text, Params: map[string]string{"users": "2*3", "name": "a b"}})
	require.NoError(t, err)
	var values []any
	for _, param := range net.Params() {
		values = append(values, param.Value)
	}
	assert.Equal(t, []any{6.0, "a b", "exponential(1)"}, values)

	for name, want := range map[string]string{"usres=1": `did you mean "users"`, "users=(": "param users", "users=many": `nothing is named "many"`} {
		name, value, _ := strings.Cut(name, "=")
		_, err := compile.Compile(model.Input{Path: "m.pacss", Text: &text, Params: map[string]string{name: value}})
		assert.ErrorAs(t, err, new(*model.ParamError))
		assert.ErrorContains(t, err, want)
	}
}
