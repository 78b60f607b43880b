//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRunShowsProgressAndReportsOnCtrlC(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.pacss")
	require.NoError(t, os.WriteFile(path, []byte("facility f\nsource jobs, rate=0.5 { use f, exponential(1) }"), 0o600))
	// TestMain has put this program on the PATH.
	process := exec.CommandContext(t.Context(), "pacss", "run", path, "--precision", "1e-6", "--max-time", "1min")
	terminal, err := pty.StartWithSize(process, &pty.Winsize{Rows: 24, Cols: 100})
	require.NoError(t, err)
	defer func() { _ = terminal.Close() }()

	screen, line := bufio.NewReader(terminal), ""
	for !strings.Contains(line, "goal") {
		line, err = screen.ReadString('\r')
		require.NoError(t, err)
	}
	assert.Regexp(t, `^\[.{16}\] .*M events/s, ±.*% \(goal 0.0001%\)`, line)
	_, err = terminal.WriteString("\x03")
	require.NoError(t, err)
	rest, _ := io.ReadAll(screen) // Linux ends a terminal with an error
	require.NoError(t, process.Wait())
	assert.Contains(t, string(rest), "interrupted")
	assert.Contains(t, string(rest), "jobs responds in")
}
