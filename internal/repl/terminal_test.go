//go:build unix

package repl

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// asPrompt makes the test binary a prompt, so that it can be started on a terminal of its own.
const asPrompt = "PACSS_TEST_AS_PROMPT"

func TestMain(m *testing.M) {
	if os.Getenv(asPrompt) == "" {
		os.Exit(m.Run())
	}
	if Run(os.Stdin, os.Stdout, os.Stderr, Options{}) != nil {
		os.Exit(1)
	}
}

type screen struct {
	t        *testing.T
	process  *exec.Cmd
	terminal *os.File
	unseen   string
}

func startOnTerminal(t *testing.T, history string) *screen {
	process := exec.Command(os.Args[0])
	process.Env = append(os.Environ(), asPrompt+"=1", "TERM=xterm", historyVariable+"="+history, "GORACE=atexit_sleep_ms=0")
	terminal, err := pty.StartWithSize(process, &pty.Winsize{Rows: 24, Cols: 100})
	require.NoError(t, err)
	stuck := time.AfterFunc(time.Minute, func() { _ = process.Process.Kill() })
	t.Cleanup(func() {
		stuck.Stop()
		_ = process.Process.Kill()
		_ = terminal.Close()
	})
	s := &screen{t: t, process: process, terminal: terminal}
	s.press("", mainPrompt)
	return s
}

// press types keys, and waits for each of the texts in turn.
func (s *screen) press(keys string, texts ...string) {
	_, err := s.terminal.WriteString(keys)
	require.NoError(s.t, err)
	buffer := make([]byte, 4096)
	for _, text := range texts {
		for !strings.Contains(s.unseen, text) {
			n, err := s.terminal.Read(buffer)
			require.NoError(s.t, err, "waiting for %q after %q", text, s.unseen)
			s.unseen += string(buffer[:n])
		}
		_, s.unseen, _ = strings.Cut(s.unseen, text)
	}
}

func TestOnARealTerminal(t *testing.T) {
	const enter, ctrlC, ctrlD, up = "\r", "\x03", "\x04", "\x1b[A"
	history := filepath.Join(t.TempDir(), "new", "history")
	s := startOnTerminal(t, history)
	s.press("faci\t processor"+enter, "\n", mainPrompt)
	s.press("source jobs, every=1 {"+enter, morePrompt)
	s.press("\tuse proc\t, 0.5 }"+enter, "\n", mainPrompt)
	s.press("list"+enter, "facility processor", "    use processor, 0.5", mainPrompt)

	// Ctrl-C drops a half-typed line, and stops a run that would never end.
	s.press("half a line@", "@")
	s.press(ctrlC, "^C", mainPrompt)
	s.press("trace 1"+enter, "arrives", mainPrompt)
	s.press("run"+enter, "completes")
	s.press(ctrlC, "interrupted at", mainPrompt)
	s.press("print 6 * 7"+enter, "= 42", mainPrompt)
	s.press(up+enter, "= 42", mainPrompt)

	s.press(ctrlD, "unsaved changes", mainPrompt)
	s.press(ctrlD)
	require.NoError(t, s.process.Wait())

	s = startOnTerminal(t, history)
	s.press(up+enter, "= 42", mainPrompt)
	s.press("quit" + enter)
	assert.NoError(t, s.process.Wait())
}
