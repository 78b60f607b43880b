// This file holds a line on standard error that is rewritten in place, if that is a terminal.

package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

type statusLine struct {
	w     io.Writer
	shown int // characters
}

func newStatusLine(cmd *cobra.Command) *statusLine { return &statusLine{w: cmd.ErrOrStderr()} }

func (s *statusLine) onTerminal() bool {
	file, ok := s.w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// show replaces the line. It uses no escape codes, which not every terminal knows.
func (s *statusLine) show(text string) {
	line := []rune(text)
	if file, ok := s.w.(*os.File); ok {
		// A line that wraps cannot be rewritten.
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			line = line[:min(len(line), width-1)]
		}
	}
	_, _ = fmt.Fprint(s.w, "\r", string(line), strings.Repeat(" ", max(0, s.shown-len(line))))
	s.shown = len(line)
}

func (s *statusLine) clear() {
	if s.shown > 0 {
		// The terminal echoes Ctrl-C as two more characters.
		_, _ = fmt.Fprint(s.w, "\r", strings.Repeat(" ", s.shown+len("^C")), "\r")
		s.shown = 0
	}
}

func (s *statusLine) printAbove(line string) {
	s.clear()
	_, _ = fmt.Fprintln(s.w, line)
}
