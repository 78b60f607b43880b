// Package repl is the interactive prompt: it reads commands and declarations, and drives a live.Session.
package repl

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/live"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/kernel"
)

const (
	mainPrompt = "pacss> "
	morePrompt = "  ...> "
	// untitled names a model that has no file yet.
	untitled = "untitled.pacss"
)

var (
	// ErrFailed says that a command from a pipe failed. Its error has been printed.
	ErrFailed = errors.New("a command failed")

	errQuit      = errors.New("quit")
	errCancelled = errors.New("cancelled; nothing has changed")
)

// Options say what the prompt starts with.
type Options struct {
	Path   string // "" for an empty model
	Params map[string]string
	Seed   *uint64
}

// prompt is the state of one sitting.
type prompt struct {
	in          reader
	unread      *string // a line that was read too early
	out         *output
	errors      io.Writer
	interactive bool
	failed      bool

	seed    *uint64
	session *live.Session
	disk    edit.Disk
	goal    kernel.Time // of the latest run command
	tracer  tracer

	comments string                       // typed since the last command, for the next declaration
	waiting  []string                     // declarations that name something undeclared
	offer    func(before string) []string // completions, if not those of a command line
}

// Run reads commands until quit or the end of the input. With a terminal at both ends, lines can be edited.
func Run(stdin io.Reader, stdout, stderr io.Writer, options Options) error {
	p := &prompt{out: &output{w: stdout}, errors: stderr, seed: options.Seed}
	if err := p.open(options.Path, options.Params); err != nil {
		return err
	}
	p.in, p.interactive = openReader(stdin, p)
	defer p.in.close()
	if p.interactive {
		p.printf("%s. Type help for the commands, or a declaration.", p.summary())
	}
	return p.loop()
}

// open replaces the session, unless the model has errors.
func (p *prompt) open(path string, params map[string]string) (err error) {
	var disk edit.Disk
	input := model.Input{Path: untitled, Text: &disk.Text, Params: params}
	if path != "" {
		input.Path = path
		if disk, err = edit.Read(path); err != nil {
			return err
		}
	}
	session, err := live.New(input, live.Options{Seed: p.seed, History: true, Print: func(line string) { p.printf("%s", line) }})
	if err != nil {
		return err
	}
	if p.session != nil {
		p.session.Close()
	}
	p.session, p.disk, p.waiting, p.goal, p.tracer = session, disk, nil, 0, tracer{}
	return nil
}

func (p *prompt) loop() error {
	defer func() { p.session.Close() }()
	for endings := 0; p.out.err == nil; {
		line, err := p.read(mainPrompt)
		switch {
		case errors.Is(err, errCancelled):
			continue
		case errors.Is(err, io.EOF):
			// At a terminal the first Ctrl-D warns of unsaved work, and the second leaves.
			endings++
			err = p.quit(call{forced: endings > 1})
		case err != nil:
			return err
		default:
			endings, err = 0, p.execute(line)
		}
		if errors.Is(err, errQuit) {
			break
		}
		if err != nil {
			p.failed = true
			p.complain(err)
		}
	}
	if p.out.err == nil && !p.interactive && (p.failed || len(p.waiting) > 0) {
		return ErrFailed
	}
	return p.out.err
}

func (p *prompt) read(prompt string) (string, error) {
	if p.unread != nil {
		line := *p.unread
		p.unread = nil
		return line, nil
	}
	return p.in.read(prompt)
}

// remark matches a comment after a command. A # before a digit is a transaction's number.
var remark = regexp.MustCompile(`\s#(\s[^"]*)?$`)

func (p *prompt) execute(line string) error {
	trimmed := strings.TrimSpace(strings.ReplaceAll(line, "\u00a0", " "))
	if trimmed == "" {
		return nil
	}
	if trimmed[0] == '#' {
		p.comments += trimmed + "\n"
		return nil
	}
	comments := p.comments
	p.comments = ""
	word := strings.Fields(trimmed)[0]
	c := call{text: strings.TrimSpace(remark.ReplaceAllString(trimmed[len(word):], ""))}
	word, c.forced = strings.CutSuffix(strings.ToLower(word), "!")
	if command, ok := findCommand(word); ok && (word != "load" || !isScript(unquote(c.text))) {
		if command.args == "" && c.text != "" {
			return fmt.Errorf("%s takes nothing after it", command.name)
		}
		return command.run(p, c)
	}
	return p.declaration(comments, line)
}

// printf writes a line. Whatever the user's text holds, it can't steer the terminal.
func (p *prompt) printf(format string, args ...any) {
	_, _ = io.WriteString(p.out, printable(fmt.Sprintf(format, args...))+"\n")
}

func (p *prompt) complain(err error) { _, _ = fmt.Fprintln(p.errors, printable(err.Error())) }

func printable(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "    "), "\n")
	return strings.Join(readable.Each(lines, readable.Line), "\n")
}

// output remembers a failed write, which ends the run in progress and the sitting.
type output struct {
	w      io.Writer
	err    error
	cancel func()
}

func (o *output) Write(data []byte) (n int, err error) {
	if o.err == nil {
		n, o.err = o.w.Write(data)
	}
	if o.err != nil && o.cancel != nil {
		o.cancel()
	}
	return n, o.err
}
