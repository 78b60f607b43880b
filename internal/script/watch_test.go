package script

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// tight returns a rig with limits that are quickly reached.
func tight(t *testing.T, body string) *rig {
	r := newRig(t, "def fine(ctx): return 1\ndef block(ctx):\n  "+body)
	r.watch.maxSteps, r.watch.maxMemory = 1_000_000, 8<<20
	return r
}

func TestRunawaysAreStopped(t *testing.T) {
	const memory, large = "holds more than 8 MiB", "more than 64 MiB"
	for body, want := range map[string]string{
		"while True: pass":                     "more than 1000000 steps",
		"for i in range(1 << 60): pass":        "steps",
		"block(ctx)":                           "nested more than 1000 deep",
		"s = 'x'\n  while True: s += s":        memory,
		"l = [0]\n  while True: l.extend(l)":   memory,
		"[[0] * 10000 for i in range(100000)]": memory,
		"x = 3\n  while True: x *= x":          "bits",
		"'x' * (1 << 29)":                      large,
		"(1 << 29) * [0]":                      large,
		"l = [[0]]\n  l[0] *= 1 << 29":         large,
		"list(range(1 << 40))":                 "directly in a for",
		"max(range(1 << 60))":                  "directly in a for",
		"s = 'x' * 99999\n  s.replace('x', s)": large,
		"s = 'x' * 99999\n  s.join([s] * 999)": large,

		"l = []\n  while True:\n    l.append('x' * 9999)\n    ctx.pause()":        memory,
		"while True:\n    ctx.store[len(ctx.store)] = [0] * 999\n    ctx.pause()": memory,
	} {
		r := tight(t, body)
		_, err := r.run("block")
		require.ErrorContains(t, err, want, body)
		assert.ErrorContains(t, err, "in block")
		assert.Less(t, len(err.Error()), 1000, "a backtrace is short")
		r.watch.maxMemory = maxMemory
		_, err = r.run("fine")
		assert.NoError(t, err, "the machine is still sound")
	}
}

func TestSlowStepsAreStopped(t *testing.T) {
	r := tight(t, "l = list(range(50000))\n  while True: -1 in l")
	r.watch.maxSlowTime = 10 * time.Millisecond
	_, err := r.run("block")
	assert.ErrorContains(t, err, "ran for more than 10ms")
}

func TestHardWorkIsNotARunaway(t *testing.T) {
	for body, want := range map[string]string{
		"for i in range(200000): ctx.pause()\n  return i":                                       "199999",
		"for i in range(300): garbage = 'x' * 100000\n  return i":                               "299",
		"ctx.store[0] = ['x' * 100000] * 9999\n  for i in range(300): 'x' * 100000\n  return i": "299",
		"range = lambda n: [n]\n  return [i for i in range(7)]":                                 "[7]",
		"x = 3\n  x *= 2\n  return [x * x, 2 * 'a', [1] * 2, x * 0.5, 1.5 * x, x * (x / 4)]":    `[36, "aa", [1, 1], 3.0, 9.0, 9.0]`,
		"return '-'.join(['a', 'b']).replace('-', '+', 1)":                                      `"a+b"`,
	} {
		result, err := tight(t, body).run("block")
		require.NoError(t, err, body)
		assert.Equal(t, want, result.String())
	}
}

func TestGuardsKeepStarlarksOwnErrors(t *testing.T) {
	for body, want := range map[string]string{
		"None * 2": "NoneType * int", "'a' * 'b'": "string * string", "2 * {}": "int * dict", "''.join([1])": "join: in list, want string",
	} {
		_, err := tight(t, body).run("block")
		assert.ErrorContains(t, err, want)
	}
}
