// This file holds the two sources of lines: a terminal with editing and history, and a plain stream.

package repl

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"pacss/internal/outfile"
	"pacss/internal/textfile"
)

// historyVariable names another file for the history or, set to nothing, turns it off.
const historyVariable = "PACSS_HISTORY"

// reader gives lines. Its errors include io.EOF, and errCancelled for Ctrl-C.
type reader interface {
	read(prompt string) (string, error)
	close()
}

// untilInterrupt returns the context of a command that may take long.
func untilInterrupt() (context.Context, context.CancelFunc) {
	return signal.NotifyContext(context.Background(), os.Interrupt)
}

func openReader(stdin io.Reader, p *prompt) (in reader, interactive bool) {
	if stdin != os.Stdin || !term.IsTerminal(int(os.Stdin.Fd())) {
		return newStream(stdin, io.Discard), false
	}
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err != nil || width == 0 || !liner.TerminalSupported() {
		return newStream(stdin, p.errors), true
	}
	return newTerminal(p.complete), true
}

type stream struct {
	source  *bufio.Reader
	lines   *bufio.Scanner
	prompts io.Writer
}

func newStream(r io.Reader, prompts io.Writer) *stream {
	return &stream{source: bufio.NewReader(r), prompts: prompts}
}

func (s *stream) read(prompt string) (string, error) {
	_, _ = io.WriteString(s.prompts, prompt)
	if s.lines == nil {
		// The decoder reads ahead, which would stall a program that waits for each answer. So only UTF-16 gets it.
		s.lines = bufio.NewScanner(s.source)
		if first, _ := s.source.Peek(1); len(first) == 1 && first[0] >= 0xfe {
			s.lines = bufio.NewScanner(textfile.NewReader(s.source))
		}
		s.lines.Buffer(nil, textfile.MaxSize)
	}
	more, err := s.lines.Scan(), s.lines.Err()
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		err = fmt.Errorf("a line is longer than the limit of %d MiB", textfile.MaxSize>>20)
	case more:
		var line string
		if line, err = textfile.Decode(s.lines.Bytes()); err == nil {
			return line, nil
		}
	case err == nil:
		return "", io.EOF
	}
	return "", fmt.Errorf("cannot read the commands: %w", err)
}

func (*stream) close() {}

type terminal struct {
	editor     *liner.State
	history    string // its path, or ""
	interrupts chan os.Signal
}

func newTerminal(complete liner.WordCompleter) *terminal {
	t := &terminal{editor: liner.NewLiner(), history: historyPath(), interrupts: make(chan os.Signal, 1)}
	// A Ctrl-C that comes just after a run has ended must not end the program.
	signal.Notify(t.interrupts, os.Interrupt)
	t.editor.SetCtrlCAborts(true)
	t.editor.SetMultiLineMode(true)
	t.editor.SetTabCompletionStyle(liner.TabPrints)
	t.editor.SetWordCompleter(complete)
	if saved, err := textfile.Read(t.history); err == nil {
		_, _ = t.editor.ReadHistory(strings.NewReader(saved)) // what can't be read is not offered
	}
	return t
}

func historyPath() string {
	if path, set := os.LookupEnv(historyVariable); set {
		return path
	}
	folder, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	return filepath.Join(folder, "pacss", "history")
}

func (t *terminal) read(prompt string) (string, error) {
	line, err := t.editor.Prompt(prompt)
	switch {
	case errors.Is(err, liner.ErrPromptAborted):
		return "", errCancelled
	case errors.Is(err, io.EOF):
		_, _ = fmt.Println()
	case strings.TrimSpace(line) != "":
		t.editor.AppendHistory(line)
	}
	return line, err
}

// close saves the history if it can; a read-only home is no reason to complain at every exit.
func (t *terminal) close() {
	if t.history != "" && os.MkdirAll(filepath.Dir(t.history), 0o700) == nil {
		_ = outfile.Write(t.history, func(w io.Writer) error {
			_, err := t.editor.WriteHistory(w)
			return err
		})
	}
	_ = t.editor.Close()
	signal.Stop(t.interrupts)
}
