package report

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzRead checks that whatever is accepted can be reported in every format, and is stored again without loss.
func FuzzRead(f *testing.F) {
	for _, d := range withWindows() {
		f.Add([]byte(render(f, d, "json")))
	}
	for _, name := range []string{"sweep", "comparison", "search"} {
		saved, err := os.ReadFile("testdata/format1/" + name + ".json")
		require.NoError(f, err)
		f.Add(saved)
	}
	f.Add([]byte(`{"format": 1, "metrics": {}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Read(bytes.NewReader(data))
		if err != nil {
			return
		}
		checkReports(t, d)
	})
}

func withWindows() []Document {
	return append(everyKind("a"), hourly("a", seconds(0.01, 0.001), seconds(2, 3), seconds(1, 0)))
}

func checkReports(t *testing.T, d Document) {
	for _, format := range []string{"text", "csv", "markdown"} {
		render(t, d, format)
	}
	require.NotContains(t, render(t, d, "html"), "<script")
	stored := render(t, d, "json")
	again, err := Read(strings.NewReader(stored))
	require.NoError(t, err)
	require.Equal(t, stored, render(t, again, "json"))
}

// Mutating bytes seldom gives the numbers that break arithmetic, so this puts them in directly.
func TestExtremeNumbersAreReported(t *testing.T) {
	extremes := strings.Fields("0 -0 1 -1 2 null 5e-324 1e-300 1e-99 1e99 -1e99 1.7e308 -1.7e308 9223372036854775807 0.010000000000000002")
	numbers := regexp.MustCompile(`[ \[]-?\d[\d.e-]*[,}\]]`)
	r := rand.New(rand.NewPCG(1, 1))
	accepted := 0
	for _, d := range withWindows() {
		stored := render(t, d, "json")
		for range *rounds {
			chance := r.Float64() / 8
			damaged := numbers.ReplaceAllStringFunc(stored, func(s string) string {
				if r.Float64() > chance {
					return s
				}
				return s[:1] + extremes[r.IntN(len(extremes))] + s[len(s)-1:]
			})
			if d, err := Read(strings.NewReader(damaged)); err == nil {
				accepted++
				checkReports(t, d)
			}
		}
	}
	require.Greater(t, accepted, *rounds)
}

var rounds = flag.Int("rounds", 40, "of TestExtremeNumbersAreReported, for each kind of document")
