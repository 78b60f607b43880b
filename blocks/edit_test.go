package blocks

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/model"
	"pacss/kernel"
)

func TestEditsInMidRun(t *testing.T) {
	for _, c := range []struct {
		name, text, old, replacement string
		want                         map[string]float64
	}{
		{"those inside finish the old body", "source s, at=[0, 10] { delay 8; delay 1 }", "delay 1", "delay 5",
			map[string]float64{"s.response.min": 9, "s.response.max": 13}},
		{"more servers", "facility f, servers=1\nsource s, count=2 { use f, 8 }", "servers=1", "servers=2",
			map[string]float64{"s.response.max": 13}},
		{"speed", "facility f, speed=1\nsource s { use f, 9 }", "speed=1", "speed=2", map[string]float64{"s.response.max": 7}},
		{"discipline", "facility f, discipline=fcfs\nsource s, count=3 { use f, 9 - job.number }", "fcfs", "sjf",
			map[string]float64{"s.response.mean": (8 + 14 + 21) / 3.0}},
		{"a timing that is kept is not disturbed", "source s, every=4, count=2 { delay 1 }", "delay 1", "delay 2",
			map[string]float64{"s.created": 2, "s.response.max": 2}},
		{"a new timing starts now", "source s, every=4, count=2 { }", "every=4", "every=1", map[string]float64{"s.created": 2}},
		{"a larger population", "source s, population=1, count=4 { delay 10 }", "population=1", "population=3",
			map[string]float64{"s.active.max": 3}},
		{"a var keeps its value", "var x = 0\nsource s { add x, 1 }", "x = 0", "x = 7", map[string]float64{"x.final": 1}},
		{"a removed source stops", "source s, every=2 { }\nsource t { delay 9 }", "source s, every=2 { }", "",
			map[string]float64{"s.created": 2}},
		{"more units", "queue q\nactivator a, count=1 { dequeue q; serve; resume }\nsource s, count=2 { enqueue q, 8 }", "count=1", "count=2",
			map[string]float64{"s.response.max": 13}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := startRun(t, compileText(t, c.text), model.RunOptions{})
			runUntil(t, r, 5*second)
			r.Idle(5 * second)
			require.NoError(t, r.Adopt(compileText(t, strings.Replace(c.text, c.old, c.replacement, 1))))
			runUntil(t, r, 1000*second)
			for name, want := range c.want {
				assert.InDelta(t, want, metric(t, r, name), 1e-9, name)
			}
		})
	}
}

func TestARefusedEditChangesNothing(t *testing.T) {
	const text = "facility f\nfacility g\nsource s, rate=1, count=99 { use f, exponential(1); use g, 2 }"
	straight, edited := startRun(t, compileText(t, text), model.RunOptions{}), startRun(t, compileText(t, text), model.RunOptions{})
	runUntil(t, edited, 20*second)
	for want, next := range map[string]string{
		"can't become a storage": "facility f, servers=9\nstorage g, capacity=1\nsource t { }",
		"to or from ps":          "facility f, servers=9\nfacility g, discipline=ps",
		"resolution":             "model resolution=1ps",
	} {
		assert.ErrorContains(t, edited.Adopt(compileText(t, next)), want)
	}
	runUntil(t, edited, kernel.Never)
	runUntil(t, straight, kernel.Never)
	assert.Equal(t, outcome(straight), outcome(edited))
}

func TestLookingIntoARun(t *testing.T) {
	r := startRun(t, compileText(t, "facility f\nvar x = 0\nsource s, count=2 { set job.k = job.number; use f, 10; await x > 0 }"), model.RunOptions{})
	runUntil(t, r, 4*second)
	waiter, ok := r.Actor(2)
	require.True(t, ok)
	assert.Equal(t, "waiting for f", waiter.Doing)
	assert.Equal(t, []model.Who{{ID: 1, Name: "s", Class: "s"}}, waiter.Blockers)
	assert.Equal(t, 2.0, waiter.Attributes["k"])
	assert.Equal(t, []model.Appointment{{Time: 10 * second, What: "transaction 1 of s: in service at f"}}, r.Agenda(5))
	assert.Len(t, r.Actors(1), 1)

	read, err := r.Reader("f.queue + f.utilization + x")
	require.NoError(t, err)
	require.NoError(t, r.Assign("x = 5"))
	value, err := read()
	require.NoError(t, err)
	assert.Equal(t, 7.0, value)
	_, err = r.Reader("f.queu")
	assert.ErrorContains(t, err, "no state named")

	require.NoError(t, r.Inject("s"))
	require.NoError(t, r.Do("set f.servers = 3"))
	runUntil(t, r, kernel.Never)
	assert.Equal(t, 14*second, r.Now())
	assert.Equal(t, 3.0, metric(t, r, "s.completed"))
}
