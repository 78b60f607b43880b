package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestPagesAsTyped follows pages of the manual in an empty folder. A fenced block after "`name`:" is saved under
// that name. In a console block, each command must succeed, or print what is shown below it.
func TestPagesAsTyped(t *testing.T) {
	fenced := regexp.MustCompile("(?s)(?:`([\\w.-]+)`:\n\n)?```(\\w+)\n(.*?)```")
	for _, page := range []string{"tutorial.md", "workloads.md", "coming-from.md", "reports.md", "tracing.md", "a-day.md"} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile(filepath.Join("..", "..", "docs", page))
			require.NoError(t, err)
			t.Chdir(t.TempDir())
			commands := 0
			for _, block := range fenced.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r", ""), -1) {
				switch name, language, content := block[1], block[2], block[3]; {
				case language == "console":
					for _, exchange := range strings.Split("\n"+content, "\n$ ")[1:] {
						command, shown, _ := strings.Cut(exchange, "\n")
						typeCommand(t, command, shown)
						commands++
					}
				case name != "":
					require.NoError(t, os.WriteFile(name, []byte(content), 0o600))
				default:
					assert.NotEqual(t, "pacss", language, "a model without a name is never run:\n%s", content)
				}
			}
			assert.Positive(t, commands)
		})
	}
}

func typeCommand(t *testing.T, command, shown string) {
	command, target, _ := strings.Cut(command, " > ")
	var stdout, stderr bytes.Buffer
	status := execute(strings.Fields(command)[1:], &stdout, &stderr)
	if target != "" {
		require.NoError(t, os.WriteFile(target, stdout.Bytes(), 0o600))
	}
	printed := stderr.String() + stdout.String()
	if strings.TrimSpace(shown) == "" {
		assert.Equal(t, exitOK, status, "%s\n%s", command, printed)
	}
	rest := wordsShown(printed)
	for excerpt := range strings.SplitSeq(shown, "...\n") {
		want := wordsShown(excerpt)
		for len(rest) >= len(want) && !slices.EqualFunc(rest[:len(want)], want, nearlyTheSame) {
			rest = rest[1:]
		}
		if !assert.GreaterOrEqual(t, len(rest), len(want), "%s\nis shown to print\n%s\nbut prints\n%s", command, excerpt, printed) {
			return
		}
		rest = rest[len(want):]
	}
}

// wordsShown parts numbers from their units, and leaves out intervals, whose width is a matter of chance.
func wordsShown(text string) []string {
	text = regexp.MustCompile(`± ?[\d.,]+`).ReplaceAllString(text, "")
	return regexp.MustCompile(`\d[\d,]*(\.\d+)?|\pL+|\S`).FindAllString(text, -1)
}

// nearlyTheSame allows for another random stream, which a page should outlast.
func nearlyTheSame(printed, shown string) bool {
	a, errA := strconv.ParseFloat(strings.ReplaceAll(printed, ",", ""), 64)
	b, errB := strconv.ParseFloat(strings.ReplaceAll(shown, ",", ""), 64)
	return printed == shown || errA == nil && errB == nil && math.Abs(a-b) <= 0.1*b
}
