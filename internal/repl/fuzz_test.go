package repl

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const playground = `experiment duration=20; param p = 0.5; var x = 0; facility cpu; storage memory, capacity=2; queue ready
activator os { dequeue ready; serve quantum=p; if outcome == "done" { resume } else { enqueue ready } }
source jobs, rate=1 {
    again: with memory, 1 { use cpu, exponential(p), patience=1 else drop }
    within 2 { fork count=2 { enqueue ready, work=p }; join }
}`

var (
	someCommands = strings.Fields("list add add edit edit remove step back reset break watch delete trace untrace print show why set inject do help")
	someWords    = []string{
		"", "", "", "", "1", "2", "3", "4", "5", "7", "#2", "-", "?", "all", "cpu", "jobs", "os", "x", "p", "again", "memory", "ready", "1s", "else",
		"x = 1", "p = 0.1", "cpu.servers = 0", "cpu.queue", "if x > 0", "at 3", "events", "transactions", "activators", "in jobs", "before 4",
		"delay after 5", "facility", "source", "use", "choose", "if", "exponential", "remove 1", "remove 6", "add", "label", "{", "}", "(", `"`, ",", "é.", "cancel",
	}
	someLines = []string{
		"run 1", "run 0", "run 5", "^C", "facility cpu, servers=2", "facility cpu, discipline=ps", "storage memory, capacity=1", "var x[2] = 0",
		"source jobs, every=1 { use cpu, p }", "activator os, count=2 { dequeue ready; serve; resume }", "delay 1 / x", "# note", "source z { use y, 1 }", "facility y",
	}
)

// FuzzTyping types commands, answers and nonsense in any order. The prompt must outlast them, with a sound model.
// Every run has a time, since nobody is there to press Ctrl-C.
func FuzzTyping(f *testing.F) {
	for seed := range uint64(10) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		random := rand.New(rand.NewPCG(seed, 0))
		oneOf := func(choices []string) string { return choices[random.IntN(len(choices))] }
		lines := strings.Split(playground, "\n")
		for range 200 {
			lines = append(lines, oneOf([]string{oneOf(someCommands) + " " + oneOf(someWords), oneOf(someWords), oneOf(someLines)}))
		}
		transcript := "> " + strings.Join(append(lines, "^C", "^C", "print 6 * 7"), "\n> ")
		t.Log(transcript)
		require.Contains(t, play(t, transcript), "6 * 7 = 42")
	})
}
