package blocks

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"pacss/internal/compile"
	"pacss/internal/model"
	"pacss/kernel"
)

// advanceEvents runs for about so many events.
func advanceEvents(t testing.TB, r model.Run, events int) {
	for goal := r.Events() + int64(events); r.Events() < goal; {
		stop, err := r.Advance(kernel.Never, int(goal-r.Events()))
		if err != nil || stop != kernel.Paused {
			t.Fatalf("the run has ended: %v", err)
		}
	}
}

func benchmarkEvents(b *testing.B, net model.Network, warmup int) {
	r := startRun(b, net, model.RunOptions{Seed: 1})
	advanceEvents(b, r, warmup)
	b.ReportAllocs()
	b.ResetTimer()
	advanceEvents(b, r, b.N)
}

// BenchmarkModels gives the time of an event in the models of internal/tools/speed. Its profile guides the build.
func BenchmarkModels(b *testing.B) {
	paths, _ := filepath.Glob("../internal/tools/speed/models/*.pacss")
	for _, path := range append(paths, "../examples/timesharing.pacss", "../examples/webtier.pacss") {
		b.Run(strings.TrimSuffix(filepath.Base(path), ".pacss"), func(b *testing.B) {
			in := model.Input{Path: path}
			if text, _ := os.ReadFile(path); bytes.Contains(text, []byte("count=n")) {
				in.Params = map[string]string{"n": "1e15"}
			}
			net, err := compile.Compile(in)
			require.NoError(b, err)
			benchmarkEvents(b, net, 100_000)
		})
	}
}

// BenchmarkCrowd shows that an event costs O(log n) with n jobs present, also where each is a withdrawal.
func BenchmarkCrowd(b *testing.B) {
	for _, crowd := range []struct{ name, text string }{
		{"ps", "facility f, discipline=ps\nsource s, population=n { use f, exponential(1ms) }"},
		{"srpt", "facility f, discipline=srpt\nsource s, count=n { use f, 1e4 + job.number }\nsource t, rate=900 { use f, exponential(1ms) }"},
		{"withdrawal", "facility f\nsource hog { use f, 5e9 }\nsource s, population=n { use f, 1, patience=exponential(1) }"},
		{"withdrawal-by-priority", "facility f\nsource hog, priority=9 { use f, 5e9 }\n" +
			"source s, population=n, priority=uniform(0, 1) { use f, 1, patience=exponential(1) }"},
	} {
		for _, n := range []int{100, 100_000} {
			b.Run(fmt.Sprint(crowd.name, "/", n), func(b *testing.B) {
				benchmarkEvents(b, compileText(b, fmt.Sprintf("param n = %d\n%s", n, crowd.text)), 3*n)
			})
		}
	}
}
