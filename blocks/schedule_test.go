package blocks

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/analytic"
	"pacss/internal/compile"
	"pacss/internal/model"
	"pacss/kernel"
)

func TestEditingASchedule(t *testing.T) {
	const text = "schedule staff, at=[0, 20], values=[0, 1]\nfacility f, servers=staff\nsource s { use f, 1 }"
	for _, c := range []struct {
		old, replacement string
		response         float64
	}{
		{"[0, 20]", "[0, 8]", 9},
		{"[0, 20]", "[0, 2]", 6},
		{"servers=staff", "servers=1", 6},
		{"use f, 1", "use f, 2", 21},
	} {
		r := startRun(t, compileText(t, text), model.RunOptions{})
		runUntil(t, r, 5*second)
		require.NoError(t, r.Adopt(compileText(t, strings.Replace(text, c.old, c.replacement, 1))))
		runUntil(t, r, kernel.Never)
		assert.Equal(t, c.response, metric(t, r, "s.response.mean"), c.replacement)
		assert.ErrorContains(t, r.Assign("staff = 1"), "can't be set")
	}
}

func TestRecentThatBeginsLateWaitsForAWholeSpan(t *testing.T) {
	r := startRun(t, compileText(t, "facility f\nsource s { use f, 16; delay 99 }"), model.RunOptions{})
	runUntil(t, r, 5*second)
	read, err := r.Reader("recent(f.utilization, 10)")
	require.NoError(t, err)
	for i, want := range []float64{0, 0.6, 0} {
		runUntil(t, r, kernel.Time(i+1)*10*second)
		got, err := read()
		require.NoError(t, err)
		assert.InDelta(t, want, got, 1e-12)
	}
	_, err = r.Reader("recent(f.utilisation, 10)")
	assert.ErrorContains(t, err, "f.utilization")
	_, err = r.Reader("recent(run.events, 10)")
	assert.ErrorContains(t, err, "whole run")
}

func TestReadingALineChangesNoDigit(t *testing.T) {
	net := compileText(t, "schedule load, at=[0, 7], values=[0.1, 3], period=11, linear=true\nsource s, rate=load, count=50 { }")
	straight, read := startRun(t, net, model.RunOptions{}), startRun(t, net, model.RunOptions{})
	for at := range kernel.Time(30) {
		runUntil(t, read, at*second/3)
		outcome(read)
	}
	runUntil(t, read, kernel.Never)
	runUntil(t, straight, kernel.Never)
	assert.Equal(t, outcome(straight), outcome(read))
}

func TestAScheduleThatIsReadLeavesNoSteadyState(t *testing.T) {
	const schedule = "schedule x, at=[0, 9], values=[1, 5]\n"
	for text, clocked := range map[string]bool{
		schedule + "facility f\nsource s, rate=x { use f, 2 }":                  true,
		schedule + "facility f, servers=x\nsource s, rate=2 { use f, 1 }":       true,
		schedule + "facility f, speed=x\nsource s, rate=2 { use f, 1 }":         true,
		schedule + "facility f\nsource s, rate=2 { if x < 2 { use f, 1 } }":     true,
		schedule + "source s, rate=2 { }":                                       false,
		"schedule x, at=[0, 9], values=[5, 5], period=10\nsource s, rate=x { }": false,
	} {
		net := compileText(t, text)
		assert.Equal(t, clocked, model.DynamicsOf(net).Clocked.Source != nil, text)
		assert.Nil(t, model.DynamicsOf(net).Feedback.Source, text)
		assert.Empty(t, analytic.FindUnsteady(net), text)
	}
}

func TestScriptsAndSchedules(t *testing.T) {
	const script = "def recent(x):\n    return x + 1\ndef peek(ctx):\n    ctx.delay(ctx.vars.load)\ndef poke(ctx):\n    ctx.vars.load = 1\n"
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "own.star"), []byte(script), 0o600))
	start := func(body string) model.Run {
		text := "load \"own.star\"\nschedule load, at=[0, 3], values=[1, 4]\nsource s { " + body + " }"
		net, err := compile.Compile(model.Input{Path: filepath.Join(folder, "m.pacss"), Text: &text})
		require.NoError(t, err)
		return startRun(t, net, model.RunOptions{})
	}
	r := start("delay recent(2); peek")
	runUntil(t, r, kernel.Never)
	assert.Equal(t, 7.0, metric(t, r, "s.response.mean"))
	_, err := start("poke").Advance(kernel.Never, 100)
	assert.ErrorContains(t, err, "can't be set")
}

func TestAnAutoscalersTargetInPercentIsRefused(t *testing.T) {
	const text = "import \"std/kubernetes.pacss\"\nfacility f, servers=2\ninstance k, horizontal_pod_autoscaler, of=f, target=70"
	_, err := startRun(t, compileText(t, text), model.RunOptions{}).Advance(kernel.Never, 100)
	assert.ErrorContains(t, err, "write 0.7")
}
