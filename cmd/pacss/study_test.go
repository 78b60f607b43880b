package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestStudyPages runs the commands in the pages' sh blocks on each page's model.
func TestStudyPages(t *testing.T) {
	for _, page := range []string{"experiments.md", "solve.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile("../../docs/" + page)
			require.NoError(t, err)
			dir := t.TempDir()
			model := regexp.MustCompile("(?s)```pacss\n(.*?)```").FindSubmatch(text)
			require.NoError(t, os.WriteFile(filepath.Join(dir, "shop.pacss"), model[1], 0o600))
			scripts := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(text, -1)
			require.NotEmpty(t, scripts)
			for _, script := range scripts {
				for line := range strings.Lines(string(script[1])) {
					args := strings.Fields(strings.ReplaceAll(line, "'", ""))
					if args[1] != "solve" && args[1] != "merge" && !strings.Contains(line, "--solve") {
						args = append(args, "--duration=200") // to be quick
					}
					cmd := exec.Command(args[0], args[1:]...)
					cmd.Dir = dir
					out, err := cmd.CombinedOutput()
					assert.NoError(t, err, "%s%s", line, out)
				}
			}
		})
	}
}
