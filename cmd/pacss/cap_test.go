//go:build linux && !race

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The race detector needs far more addresses than the cap allows.
func TestUnderACapOnMemory(t *testing.T) {
	for _, c := range []struct {
		model, says string
		status      int
	}{
		{"facility f\nsource s, count=1000 { use f, 1 }", "Response times", exitOK},
		{"facility f\nsource s, count=1e9 { use f, 1 }", "cap leaves for them; the line at f", exitError},
		{"facility f[100_000]\nsource s { use f[0], 1 }", "cap on memory", exitError},
		{"source s {\n" + strings.Repeat("delay 1\n", 390_000) + "}", "cap on memory", exitError},
	} {
		path := filepath.Join(t.TempDir(), "a model.pacss")
		require.NoError(t, os.WriteFile(path, []byte(c.model), 0o600))
		cmd := exec.Command("sh", "-c", `ulimit -v 1048576 && exec pacss run "$0"`, path)
		// Threads take addresses too. With an arena each, Go's runtime now and then fails before any code of ours runs.
		cmd.Env = append(os.Environ(), "GOMAXPROCS=2", "MALLOC_ARENA_MAX=1")
		output, _ := cmd.CombinedOutput()
		assert.Equal(t, c.status, cmd.ProcessState.ExitCode(), "%.500s", output)
		assert.Contains(t, string(output), c.says)
	}
}

// Under such a cap, a command that is linked with the C library starts itself again.
func TestArgumentsSurviveACapOnAddresses(t *testing.T) {
	const name = `no "such" model é.pacss`
	output, _ := exec.Command("sh", "-c", `ulimit -v 3000000 && exec pacss run "$0" --method ""`, name).CombinedOutput()
	plain, _ := exec.Command("pacss", "run", name, "--method", "").CombinedOutput()
	require.NotEmpty(t, plain)
	assert.Contains(t, string(output), string(plain))
}
