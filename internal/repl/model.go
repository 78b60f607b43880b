// This file holds the commands on the model's text as a whole, and typed declarations.

package repl

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

const (
	maxTypedLines = 2000 // of one statement; each line has the whole scanned again
	maxWaiting    = 100  // declarations; each is tried again after every other
)

func (p *prompt) summary() string {
	if len(p.session.File().Statements) == 0 {
		return "The model is empty"
	}
	return fmt.Sprintf("%s: %s", p.session.Network().Title(), readable.Plural(len(p.session.File().Statements), "declaration"))
}

// mayDiscard refuses to lose what a person has typed and not saved.
func (p *prompt) mayDiscard(word string, c call) error {
	if p.interactive && !c.forced && p.session.Text() != p.disk.Text {
		return fmt.Errorf(`the model has unsaved changes; save them, or discard them with "%s!"`, word)
	}
	return nil
}

func (p *prompt) quit(c call) error {
	return cmp.Or(p.mayDiscard("quit", c), errQuit)
}

func (p *prompt) load(c call) error {
	if unquote(c.text) == "" {
		return misuse("load")
	}
	if err := p.mayDiscard("load", c); err != nil {
		return err
	}
	if err := p.open(unquote(c.text), nil); err != nil {
		return err
	}
	p.printf("%s", p.summary())
	return nil
}

func (p *prompt) save(c call) error {
	disk := p.disk
	if path := unquote(c.text); path != "" && filepath.Clean(path) != filepath.Clean(disk.Path) {
		disk = edit.Disk{Path: path}
	}
	if disk.Path == "" {
		return errors.New("this model has no file yet; write save FILE")
	}
	write := disk.Save
	if c.forced {
		write = disk.Overwrite
	}
	if err := write(p.session.Text()); errors.Is(err, edit.ErrChanged) {
		return fmt.Errorf(`%s holds something else; choose another name, or overwrite it with "save!"`, disk.Path)
	} else if err != nil {
		return err
	}
	p.disk = disk
	p.printf("saved %s", disk.Path)
	if home := filepath.Dir(p.session.File().Source.Name); len(p.session.Network().Inputs()) > 1 && filepath.Dir(disk.Path) != home {
		p.printf("its imports, scripts and traces were found from %s; the saved model looks for them beside itself", home)
	}
	p.mentionWaiting()
	return nil
}

func (p *prompt) list(c call) error {
	source := p.session.File().Source
	span := lang.Span{Source: source, End: len(strings.TrimRight(source.Text, "\r\n"))}
	if c.text != "" {
		found, err := locate(p.session.File(), c.text)
		if err != nil {
			return err
		}
		span = found.Statement.Span
	} else if span.End == 0 {
		p.printf("%s", p.summary())
		return nil
	}
	for n := span.Line(); source.Line(n).Source != nil && source.Line(n).Start < span.End; n++ {
		p.printf("%s", strings.TrimRight(fmt.Sprintf("%4d  %s", n, source.Line(n).Text()), " "))
	}
	return nil
}

// locate finds a statement by its line, or by its name, as in cpu or host.cpu. Name is set only in the latter case.
func locate(file *lang.File, place string) (edit.Declared, error) {
	if line, ok := count(place, 0); ok {
		if found := edit.OnLine(file, line); len(found) > 0 {
			return edit.Declared{Statement: found[0]}, nil
		}
		return edit.Declared{}, fmt.Errorf("no statement starts on line %d; list shows the lines", line)
	}
	var found edit.Declared
	statements := file.Statements
	for name := range strings.SplitSeq(place, ".") {
		var ok bool
		if found, ok = edit.Find(statements, name); !ok {
			return found, fmt.Errorf("%s declares nothing named %q%s", file.Source.Name, place, lang.Suggest(name, declaredNames(statements)))
		}
		statements = edit.Place{Parent: found.Statement}.Statements(file)
	}
	return found, nil
}

func declaredNames(statements []*lang.Statement) []string {
	return readable.Each(edit.Declarations(statements), func(d edit.Declared) string { return d.Name })
}

// readRest reads the further lines of a statement.
func (p *prompt) readRest(text string) (string, error) {
	defer func(old func(string) []string) { p.offer = old }(p.offer)
	p.offer = p.offerInBody
	for lines := 1; ; lines++ {
		incomplete := lang.Incomplete(text)
		if !incomplete && !lacksBody(text) {
			return text, nil
		}
		line, err := p.read(morePrompt)
		switch {
		case !incomplete && errors.Is(err, io.EOF):
			return text, nil
		case errors.Is(err, io.EOF):
			return "", errors.New("the input ended inside a statement, which is left out")
		case err != nil:
			return "", err
		case !incomplete && !strings.HasPrefix(strings.TrimSpace(line), "{"):
			p.unread = &line
			return text, nil
		case lines == maxTypedLines:
			return "", fmt.Errorf("a typed statement may have %d lines; put a longer one in a file, and load that", maxTypedLines)
		}
		text += "\n" + line
	}
}

// lacksBody reports whether the text's last statement may have its { on the next line.
func lacksBody(text string) bool {
	file, problems := lang.Parse("", text)
	if problems != nil || len(file.Statements) == 0 {
		return false
	}
	last := file.Statements[len(file.Statements)-1]
	return edit.EntryOf(last.Word.Name).Body != model.NoBody && last.Body == nil
}

// declaration takes a line that is no command.
func (p *prompt) declaration(comments, line string) error {
	unpunctuated := strings.NewReplacer(`"`, " ", "“", " ", "{", " ", ";", " ").Replace(line)
	word := strings.Fields(unpunctuated + " " + line)[0]
	entry := table.Find(word)
	if entry == nil {
		return unknownCommand(word, line)
	}
	text, err := p.readRest(line)
	switch {
	case err != nil:
		return err
	case entry.Place != model.Declaration:
		return fmt.Errorf("%s goes in the body of a declaration, as in: source jobs { ... }; to run blocks now, put do before them", entry.Word)
	}
	if _, problems := lang.Parse("input", text); problems != nil {
		return problems
	}
	return p.declare(comments + text)
}

func unknownCommand(word, line string) error {
	hint := lang.Suggest(word, firstWords())
	if e, _ := lang.ParseExpr("", line); hint == "" && e != nil {
		hint = "; to see a value, write print " + readable.Shorten(strings.TrimSpace(line), 60)
	} else if hint == "" {
		hint = "; help lists the commands"
	}
	return fmt.Errorf("there is no command or declaration %q%s", readable.Shorten(word, 40), hint)
}

// declare adds a declaration. A name may be used above its declaration, so at time 0 one that names
// something undeclared waits, and is tried again with each later one.
func (p *prompt) declare(text string) error {
	names := namesIn(text)
	p.waiting = slices.DeleteFunc(p.waiting, func(old string) bool {
		return slices.ContainsFunc(namesIn(old), func(name string) bool { return slices.Contains(names, name) })
	})
	if len(p.waiting) > 0 && p.tryDeclare(strings.Join(p.waiting, "\n")+"\n"+text) == nil {
		p.printf("added %s too", readable.List(namesIn(strings.Join(p.waiting, "\n"))))
		p.waiting = nil
		return nil
	}
	err := p.tryDeclare(text)
	if problems, ok := errors.AsType[lang.Diagnostics](err); ok && p.session.Now() == 0 && len(p.waiting) < maxWaiting &&
		!slices.ContainsFunc(problems, func(d lang.Diagnostic) bool { return !d.Warning && !strings.Contains(d.Message, " is named ") }) {
		p.waiting = append(p.waiting, text)
		p.complain(fmt.Errorf("%w\nthis will be added once what it names is declared", err))
		return nil
	}
	for i := 0; err == nil && i < len(p.waiting); i++ {
		if p.tryDeclare(p.waiting[i]) == nil {
			p.printf("added %s too", readable.List(namesIn(p.waiting[i])))
			p.waiting, i = slices.Delete(p.waiting, i, i+1), -1
		}
	}
	return err
}

// namesIn returns what a text declares, or for want of names its statements' words.
func namesIn(text string) (names []string) {
	file, _ := lang.Parse("", text)
	for _, s := range file.Statements {
		declared := declaredNames([]*lang.Statement{s})
		if len(declared) == 0 {
			declared = []string{edit.Head(s)}
		}
		names = append(names, declared...)
	}
	return names
}

func (p *prompt) tryDeclare(declarations string) error {
	text, err := edit.Declare(p.session.File(), declarations)
	if err != nil {
		return err
	}
	return p.setText(text)
}

func (p *prompt) mentionWaiting() {
	if len(p.waiting) > 0 {
		p.printf("not yet in the model, for want of a name: %s", readable.List(namesIn(strings.Join(p.waiting, "\n"))))
	}
}

func (p *prompt) setText(text string) error {
	if text == p.session.Text() {
		return nil
	}
	return p.changing(func() error { return p.session.SetText(text) })
}

// changing makes a change, and tells of what else it brought about.
func (p *prompt) changing(change func() error) error {
	ahead, begun, net := p.session.Ahead(), p.session.Begun(), p.session.Network()
	p.observe(false)
	if err := change(); err != nil {
		return err
	}
	if net != p.session.Network() {
		p.tracer.narrator = nil
	}
	if begun && !p.session.Begun() {
		p.goal, p.tracer.narrator = 0, nil
		p.printf("the run starts over at time 0")
	}
	if ahead > 0 {
		p.printf("discarded %s that lay ahead", readable.Plural(ahead, "change"))
	}
	return nil
}

func (p *prompt) reset(call) error { return p.changing(p.session.Reset) }

func (p *prompt) set(c call) error {
	return p.changing(func() error { return p.session.Set(c.text) })
}

func (p *prompt) inject(c call) error {
	if c.text == "" {
		return misuse("inject")
	}
	return p.changing(func() error { return p.session.Inject(c.text) })
}

func (p *prompt) do(c call) error {
	if c.text == "" {
		return misuse("do")
	}
	text, err := p.readRest(c.text)
	if err != nil {
		return err
	}
	return p.changing(func() error { return p.session.Do(text) })
}
