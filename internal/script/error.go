// This file holds the error of a script that failed, and its backtrace.

package script

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/readable"

	"go.starlark.net/starlark"
)

const (
	maxFramesShown = 10   // the innermost and the outermost; those between are counted
	maxLineShown   = 120  // characters of a line of the script
	maxMessage     = 2000 // characters
)

// Error is the failure of a running script. It wraps what one of ctx's methods returned, if that was the cause.
type Error struct {
	library *Library
	cause   *starlark.EvalError
	message string // if set, replaces the cause's
}

func (e *Error) Unwrap() error { return e.cause }

// Error returns the message and, on further lines, the backtrace with the innermost call first.
func (e *Error) Error() string {
	return e.headline() + e.library.backtrace(e.library.frames(e.cause.CallStack))
}

func (e *Error) headline() string {
	switch {
	case e.message != "":
		return e.message
	case strings.Contains(e.cause.Msg, " frozen "):
		return e.cause.Msg + "; a script's globals cannot change once it is loaded, so keep state in ctx.store"
	}
	return readable.Excerpt(e.cause.Msg, maxMessage)
}

// Backtrace returns where a running or suspended Task stands, as lines to follow a message.
func (t *Task) Backtrace() string {
	l := t.machine.library
	return l.backtrace(l.frames(t.thread.CallStack()))
}

// frames returns the calls that are in scripts, the innermost first.
func (l *Library) frames(stack starlark.CallStack) []starlark.CallFrame {
	frames := slices.DeleteFunc(slices.Clone(stack), func(f starlark.CallFrame) bool { return l.modules[f.Pos.Filename()] == nil })
	slices.Reverse(frames)
	return frames
}

func (l *Library) backtrace(frames []starlark.CallFrame) string {
	var text strings.Builder
	for i, frame := range frames {
		if hidden := len(frames) - maxFramesShown; hidden > 0 && i >= maxFramesShown/2 && i < maxFramesShown/2+hidden {
			if i == maxFramesShown/2 {
				fmt.Fprintf(&text, "\n  ... %d more calls", hidden)
			}
			continue
		}
		line := l.modules[frame.Pos.Filename()].source.Line(int(frame.Pos.Line)).Text()
		fmt.Fprintf(&text, "\n  %s: in %s\n      %s", frame.Pos, frame.Name, readable.Excerpt(strings.TrimSpace(line), maxLineShown))
	}
	return text.String()
}
