package repl

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const endless = "facility cpu\nsource jobs, rate=1 { use cpu, 0.5 }\n"

func TestAPipeNeverHangsOrHidesAFailure(t *testing.T) {
	for script, message := range map[string]string{
		endless + "run":                                         "never ends",
		"source jobs {\ndelay 1":                                "ended inside a statement",
		"source jobs { use cpu, 1 }\nrun":                       "once what it names is declared",
		"add facility\ncpu":                                     "cancelled",
		"add facility\ncpu\nservers=-1\n\n":                     "at least 0",
		"source jobs {\n" + strings.Repeat("\n", maxTypedLines): "may have 2000 lines",
	} {
		var stderr strings.Builder
		assert.ErrorIs(t, Run(strings.NewReader(script), io.Discard, &stderr, Options{}), ErrFailed, script)
		assert.Contains(t, stderr.String(), message)
	}
}

func TestCommandsAsWindowsSavesThem(t *testing.T) {
	const script = "var x = 2\r\nPRINT x\r\n"
	wide := "\xff\xfe" + strings.Join(strings.Split(script, ""), "\x00") + "\x00"
	for _, saved := range []string{script, "\ufeff" + script, wide} {
		var stdout strings.Builder
		require.NoError(t, Run(strings.NewReader(saved), &stdout, &stdout, Options{}))
		assert.Equal(t, "x = 2\n", stdout.String())
	}
}

func TestAClosedOutputEndsATracedRun(t *testing.T) {
	reader, writer := io.Pipe()
	require.NoError(t, reader.Close())
	err := Run(strings.NewReader(endless+"trace\nrun 1e9\n"), writer, io.Discard, Options{})
	assert.True(t, errors.Is(err, io.ErrClosedPipe), err)
}

func TestAModelsTextCannotSteerTheTerminal(t *testing.T) {
	assert.NotContains(t, strings.SplitN(play(t, "> model \"a\x1b[2J\"\n> list"), "list", 2)[1], "\x1b")
}

func TestCompletion(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("my-web.pacss", []byte("facility größe\nsource guests { again: use größe, 1 }"), 0o600))
	p := &prompt{}
	require.NoError(t, p.open("my-web.pacss", nil))
	for line, want := range map[string][]string{
		"con":                        {"continue"},
		"faci":                       {"facility"},
		"load my-":                   {"my-web.pacss"},
		"inject gu":                  {"guests"},
		"break ag":                   {"again"},
		"show tr":                    {"transactions"},
		"help dequ":                  {"dequeue"},
		"print 1+größe.bu":           {"größe.busy"},
		"print größe.wait.p99":       {"größe.wait.p99", "größe.wait.p999"},
		"facility f, disci":          {"discipline="},
		"facility f, discipline=s":   {"sjf", "srpt"},
		"source s { delay 1; alloc":  {"allocate"},
		"source s { use größe, expo": {"exponential("},
	} {
		head, got, tail := p.complete(line+" rest", len([]rune(line)))
		if assert.Equal(t, want, got, line) {
			assert.True(t, strings.HasPrefix(head+got[0], line), line)
			assert.Equal(t, " rest", tail)
		}
	}
}
