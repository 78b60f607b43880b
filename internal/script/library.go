// Package script runs a model's Starlark. It knows no blocks: its host says what ctx has.
//
// A Library loads scripts once and freezes them, so that parallel replications share it. Each replication has a
// Machine, which calls plain functions and runs blocks: functions whose first parameter is ctx, and which may
// suspend in one of ctx's methods.
package script

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	starlarkmath "go.starlark.net/lib/math"
	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
	"golang.org/x/text/unicode/norm"

	"pacss/lang"
)

// Reader returns the script that the file named from calls name. Equal Source.Names are one script.
type Reader func(from, name string) (*lang.Source, error)

// Library is the scripts of one model. Once nothing more is loaded, it is safe to share between goroutines.
type Library struct {
	Facts
	Printed []string // what the scripts printed while they were loaded

	read    Reader
	modules map[string]*module
	loading []string // the chain of scripts being loaded
	machine *Machine // runs the scripts' top levels
}

type module struct {
	source    *lang.Source
	outline   outline
	globals   starlark.StringDict
	functions []*Function
	err       error
}

// NewLibrary returns an empty Library.
func NewLibrary(read Reader) *Library {
	l := &Library{read: read, modules: map[string]*module{}}
	l.Facts = Facts{map[string]bool{}, map[string]bool{}, map[string]bool{}}
	l.machine = l.NewMachine(Host{Print: func(line string) { l.Printed = append(l.Printed, line) }})
	return l
}

// Load runs a script, unless it has been run, and returns its top-level functions in the order of its text,
// without those whose names start with "_". An error in a script is a lang.Diagnostics; any other is the Reader's.
func (l *Library) Load(from, name string) ([]*Function, error) {
	m, err := l.load(from, name)
	if err != nil {
		return nil, err
	}
	return m.functions, nil
}

func (l *Library) load(from, name string) (*module, error) {
	source, err := l.read(from, name)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(l.loading, source.Name); i >= 0 {
		return nil, fmt.Errorf("scripts load each other in a circle (%s, %s); move what they share to another script",
			strings.Join(l.loading[i:], ", "), source.Name)
	}
	m, known := l.modules[source.Name]
	if !known {
		if len(l.modules) >= maxScripts || len(l.loading) >= maxLoadDepth {
			return nil, fmt.Errorf("a model may load %d scripts, at most %d deep; merge some", maxScripts, maxLoadDepth)
		}
		m = &module{source: source}
		l.modules[source.Name] = m
		l.loading = append(l.loading, source.Name)
		if err := l.execute(m); err != nil {
			m.err = l.diagnose(m, err)
		}
		l.loading = l.loading[:len(l.loading)-1]
	}
	return m, m.err
}

func (l *Library) execute(m *module) error {
	options := syntax.FileOptions{Set: true, While: true, TopLevelControl: true, GlobalReassign: true, Recursion: true}
	file, err := options.Parse(m.source.Name, plain(m.source.Text), 0)
	if err != nil {
		return err
	}
	if err := checkDepth(file); err != nil {
		return err
	}
	unmaskKeywords(file)
	m.outline = outlineOf(file)
	l.gather(file)
	predeclared := guard(file)
	predeclared["math"] = starlarkmath.Module
	program, err := starlark.FileProgram(file, predeclared.Has)
	if err != nil {
		return err
	}
	err = l.machine.direct(nil, nil, func(thread *starlark.Thread) (err error) {
		thread.Load = func(_ *starlark.Thread, name string) (starlark.StringDict, error) {
			other, err := l.load(m.source.Name, name)
			if err != nil {
				return nil, err
			}
			return other.globals, nil
		}
		m.globals, err = program.Init(thread, predeclared)
		return err
	})
	if err != nil {
		return err
	}
	m.globals.Freeze()
	for _, name := range m.globals.Keys() {
		l.machine.kept = append(l.machine.kept, m.globals[name])
		if fn, ok := m.globals[name].(*starlark.Function); ok && !strings.HasPrefix(name, "_") {
			m.functions = append(m.functions, l.describe(norm.NFC.String(name), fn))
		}
	}
	slices.SortStableFunc(m.functions, func(a, b *Function) int { return a.Span.Start - b.Span.Start })
	return nil
}

// diagnose places the error of a script that failed to load.
func (l *Library) diagnose(m *module, err error) lang.Diagnostics {
	if inner, ok := errors.AsType[lang.Diagnostics](err); ok {
		return inner // of a script that this one loads
	}
	var found lang.Diagnostics
	if e, ok := errors.AsType[syntax.Error](err); ok {
		at := l.span(e.Pos)
		found.Errorf(at, "%s%s", e.Msg, pythonAdvice(at))
	} else if list, ok := errors.AsType[resolve.ErrorList](err); ok {
		for _, e := range list {
			found.Errorf(l.span(e.Pos), "%s", e.Msg)
		}
	} else if e, ok := errors.AsType[*Error](err); ok && len(l.frames(e.cause.CallStack)) > 0 {
		frames := l.frames(e.cause.CallStack)
		found.Errorf(l.span(frames[0].Pos), "%s", e.headline()+l.backtrace(frames[:len(frames)-1]))
	} else {
		found.Errorf(m.source.Line(1), "%s", err)
	}
	return found
}

// span returns the word or the character at a position.
func (l *Library) span(at syntax.Position) lang.Span {
	m := l.modules[at.Filename()]
	if m == nil {
		return lang.Span{}
	}
	span := m.source.Line(int(at.Line))
	if span.Source == nil {
		return lang.Span{Source: m.source, Start: len(m.source.Text), End: len(m.source.Text)}
	}
	line := []rune(span.Text())
	column := min(max(int(at.Col)-1, 0), len(line))
	end := column
	for end < len(line) && inWord(line[end]) {
		end++
	}
	span.Start += len(string(line[:column]))
	span.End = span.Start + len(string(line[column:end]))
	return span
}
