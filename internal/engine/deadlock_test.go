package engine_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/kernel"
)

const others = "\nsource others, every=1, start=20 { }"

var deadlockText = regexp.MustCompile(`deadlock: (.*); .* \(at time (\S+) s\)`)

// reviewAt runs a model, and tells of its deadlock in short: whether it is an error, who is in it, and its time.
func reviewAt(t *testing.T, text string, end kernel.Time) string {
	t.Helper()
	r := startRun(t, compileText(t, text), model.RunOptions{})
	_, _ = r.Advance(end, 1e7) // Review repeats the error
	warnings, err := r.Review()
	kind, said := "warning", strings.Join(warnings, "\n")
	if err != nil {
		kind, said = "error", err.Error()
	}
	parts := deadlockText.FindStringSubmatch(said)
	if parts == nil {
		require.NoError(t, err)
		return ""
	}
	return fmt.Sprintf("%s at %s: %s", kind, parts[2], strings.ReplaceAll(parts[1], "transaction ", ""))
}

func TestDeadlocksNameTheirCircleAndTime(t *testing.T) {
	const ab = "facility a; facility b\n"
	const embrace = `source x { with a { delay 1; with b { } } }; source y { with b { delay 2; with a { } } }` + "\n"
	const embraced = "error at 2: 1 of x holds a and waits for b, 2 of y holds b and waits for a"
	for name, c := range map[string]struct{ model, want string }{
		"two": {ab + embrace, embraced},
		"bystanders, earlier and later, that hold things too": {ab + embrace + `facility c
			source behind, at=[0.5, 3, 4] { with c { with a { } } }`, embraced},
		"the earlier of two circles": {ab + embrace + `facility c; facility d
			source u { with c { delay 1; with d { } } }; source v { with d { delay 3; with c { } } }`, embraced},
		"one alone": {ab + `source x { with a { delay 3; use a, 1 } }`, "error at 3: 1 of x holds a and waits for a"},
		"a later holder is no part of it": {ab + `storage m, capacity=10
			source x { with m, 6 { delay 1; with a { } } }; source y { with a { delay 2; with m, 6 { } } }
			source z { with m, 1 { delay 5; with a { } } }`,
			"error at 2: 1 of x holds m and waits for a, 2 of y holds a and waits for m"},
		"the last units close it": {`storage m, capacity=3; source x, count=3 { with m { delay job.number; with m { } } }`,
			"error at 3: 1 of x holds m and waits for m, 2 of x holds m and waits for m, 3 of x holds m and waits for m"},
		"a large request in the way": {ab + `storage m, capacity=10
			source x { with m, 4 { delay 1; with a { } } }; source y { with a { delay 3; with m, 2 { } } }
			source z, at=[2] { with m, 8 { } }`,
			"error at 3: 1 of x holds m and waits for a, 3 of z waits for m, 2 of y holds a and waits for m behind 3 of z"},
		"a child": {ab + `source x { with a { fork { use a, 1 }; delay 4; join } }`,
			"error at 4: 2 of x waits for a, 1 of x holds a and waits for its offspring"},
		"any of the children": {ab + `source x { with a { fork 2 { delay 1 + job.index; use a, 1 }; join count=1, cancel=true } }`,
			"error at 2: 1 of x holds a and waits for its offspring, 2 of x waits for a, 3 of x waits for a"},
		"a parent that has yet to join": {ab + `source x { with a { fork { with b { delay 1; with a { } } }; delay 2; with b { } }; join }`,
			"error at 2: 2 of x holds b and waits for a, 1 of x holds a and waits for b"},
		"children among themselves": {ab + `source x {
			fork { with a { delay 1; with b { } } }; fork { with b { delay 2; with a { } } }; delay 9; join }`,
			"error at 2: 2 of x holds a and waits for b, 3 of x holds b and waits for a"},
		"a handler": {ab + `activator cpu { with a { delay 5 } }; interrupt tick, on=cpu { with a { } }; source x, at=[7] { raise tick }`,
			"error at 7: activator cpu holds a and is suspended by a handler, activator cpu waits for a"},
		"a unit that holds its transaction": {ab + `queue q; activator cpu { dequeue q; delay 1; use a, 1; resume }
			source x { with a { enqueue q } }`,
			"warning at 1: 1 of x holds a and waits to be resumed by activator cpu, activator cpu waits for a"},
		"all units": {ab + `queue q; activator cpu, count=2 { dequeue q; use a, 1; resume }
			source x { with a { delay 3; enqueue q } }; source y, at=[1, 2] { enqueue q }`,
			"warning at 3: activator cpu[0] waits for a, activator cpu[1] waits for a, 1 of x holds a and waits in q"},
		"mutexes, through a call and an early signal": {ab + `semaphore s, initial=1; flow inner { with a { } }
			source x, every=7, start=0 { wait s; if job.number > 9 { signal s; drop }; delay 1; call inner; signal s }
			source y { with a { delay 2; wait s; signal s } }`,
			"warning at 2: 1 of x holds s and waits for a, 2 of y holds a and waits for s"},
		"philosophers": {`semaphore f[3], initial=1
			source p, count=3 { wait f[job.number - 1]; delay job.number; wait f[job.number % 3]; signal f[job.number-1]; signal f[job.number % 3] }`,
			"warning at 3: 1 of p holds f[0] and waits for f[1], 2 of p holds f[1] and waits for f[2], 3 of p holds f[2] and waits for f[0]"},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, c.want, reviewAt(t, c.model+others, 100*second))
			// With no event left, it is an error to wait for a resource.
			_, circle, _ := strings.Cut(c.want, " ")
			assert.True(t, strings.HasSuffix(reviewAt(t, c.model, 100*second), circle))
		})
	}
}

// Each of these is in a circle at time 10, and out of it by 100.
func TestWaitsThatWillEndAreNoDeadlock(t *testing.T) {
	const y = "facility a; facility b; source y { with b { delay 2; with a { } } }\n"
	const x = "semaphore s, initial=1; facility a; source x { wait s; delay 1; with a { }; signal s }\n"
	const viaS = x + "source y { with a { delay 2; wait s; signal s } }\n"
	for _, text := range []string{
		y + `source x { with a { delay 1; with b, patience=50 { } } }`,
		y + `source x { within 50 { with a { delay 1; with b { } } } }`,
		y + `source x { within 50 { fork { with a { delay 1; with b { } } }; join } }`,
		y + `source x { fork { with a { delay 1; with b { } } }; fork { delay 50 }; join count=1, cancel=true }`,
		y + `source x { fork { with a { delay 1; with b { } } }; fork { delay 50 }; join last=true; join count=0, cancel=true }`,
		y + `source x { with a { delay 1; with b { } } }; source more, at=[50] { set a.servers = 2 }`,
		`facility a; source x { with a { fork { use a, 1 }; fork { delay 50; drop }; join else { } } }`,
		`facility a; queue q; activator stuck { dequeue q; use a, 1; resume }; activator late { delay 50; dequeue q; resume }
		source x { with a { delay 2; enqueue q } }; source y, at=[1] { enqueue q }`,
		viaS + `source z, at=[50] { signal s }`,
		viaS + `source z, at=[3] { wait s, patience=47 else { }; signal s }`,
		viaS + `flow give { signal s }; source z, at=[50] { call give }`,
		viaS + `source z, at=[50] { if job.number > 1 { wait s }; signal s }`,
		`semaphore s, initial=1; facility a; source z { wait s; within 50 { signal s; delay 99 } else { signal s } }
		source x { delay 0.5; wait s; delay 1; with a { }; signal s }; source y { with a { delay 2; wait s; signal s } }`,
		`semaphore s[2], initial=1; facility a; source x { wait s[0]; delay 1; with a { }; signal s[0] }
		source y { with a { delay 2; wait s[0]; signal s[0] } }
		source z, at=[50] { set job.i = 1; wait s[job.i]; set job.i = 0; signal s[job.i] }`,
	} {
		r := startRun(t, compileText(t, text), model.RunOptions{})
		_, err := r.Advance(10*second, 1e6)
		require.NoError(t, err, text)
		assert.NoError(t, model.DeadlockOf(r), text)
		_, err = r.Advance(100*second, 1e6)
		require.NoError(t, err, text)
		for _, line := range r.Lines() {
			assert.Zero(t, line.Length, "%s in\n%s", line.Name, text)
		}
	}
}

func TestDeadlockIsFoundWhileTransactionsPileUp(t *testing.T) {
	r := startRun(t, compileText(t, `facility a; source x, every=1 { with a { use a, 1 } }`), model.RunOptions{})
	_, err := r.Advance(200_000*second, 1e9)
	assert.ErrorContains(t, err, "(at time 1 s)")
}

func TestDeadlockComesBeforeTheLimitOnMemory(t *testing.T) {
	r := startRun(t, compileText(t, `facility a; source x, every=1 { with a { use a, 1 } }`), model.RunOptions{})
	_, err := r.Advance(9*second, 1e9)
	require.NoError(t, err)
	assert.ErrorContains(t, engine.Of(r).Guard(func() { engine.Of(r).Charge(1<<30, nil) }), "deadlock")
}

// lockingModel writes a finite model whose transactions take things in any order, and never give up.
func lockingModel(r *rand.Rand) string {
	g := &generator{Rand: r}
	var body func(depth int) string
	body = func(depth int) string {
		if depth == 0 {
			return "delay exponential(1)"
		}
		return "delay exponential(0.3)\n" + fmt.Sprintf(g.pick("with f[randint(0, 2)] { %s }", "with g { %s }", "with m, randint(1, 3) { %s }",
			fmt.Sprintf("wait s%d; %%s; signal s%[1]d", depth), "fork 2 { %s }; join", "enqueue q; %s"), body(depth-1))
	}
	text := fmt.Sprintf(`facility f[3]; facility g, servers=2, discipline=%s; storage m, capacity=6, policy=%s
		semaphore s1, initial=1; semaphore s2, initial=2; semaphore s3, initial=1
		queue q; activator cpu, count=2 { dequeue q; with f[0] { delay 0.1 }; resume }`, g.pick("fcfs", "lcfs"), g.pick("fcfs", "firstfit", "priority"))
	for i := range 3 {
		text += fmt.Sprintf("\nsource x%d, rate=0.3, count=4, priority=%d { %s }", i, i, body(3))
	}
	return text
}

// A run is searched after each instant. It must end with transactions left if, and only if, a deadlock was found. The
// message must tell the instant at which it first appeared, and may give way only once, to that of a later error.
func TestRandomDeadlocks(t *testing.T) {
	t.Parallel()
	deadlocked := 0
	for seed := range uint64(*randomModels) {
		text := lockingModel(rand.New(rand.NewPCG(seed, 3)))
		r := engine.Of(startRun(t, compileText(t, text), model.RunOptions{Seed: seed}))
		var said []string
		for r.Clock.Len() > 0 {
			_, err := r.Advance(r.Clock.NextTime(), 1e6)
			require.NoError(t, err, text)
			found := r.Deadlock()
			require.True(t, found != nil || said == nil, "it went on after %v in\n%s", said, text)
			if found == nil || said != nil && said[len(said)-1] == found.Error() {
				continue
			}
			said = append(said, found.Error())
			told, err := strconv.ParseFloat(deadlockText.FindStringSubmatch(found.Error())[2], 64)
			require.NoError(t, err)
			require.InEpsilon(t, r.Since(0), told, 1e-5, "%v in\n%s", said, text)
		}
		require.LessOrEqual(t, len(said), 2, "%v in\n%s", said, text)
		require.Equal(t, said == nil, r.Drained(), "%v in\n%s", said, text)
		deadlocked += min(1, len(said))
	}
	assert.Greater(t, deadlocked, *randomModels/10)
	assert.Less(t, deadlocked, *randomModels*9/10)
}
