// This file holds add, edit and remove: a dialogue after GIST's textual editor, driven by the table of blocks.
//
// A dialogue changes a draft of the model's text, and the model takes the draft at the end or not at all.
// Statements are known by their offsets, which changes inside them don't move.

package repl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/manual"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

type dialogue struct {
	*prompt
	draft   *lang.File
	refused string // the latest draft to which the checker objected
}

// gap is an edit.Place that outlasts changes to the draft.
type gap struct {
	parent int // an offset, or topLevel
	inElse bool
	index  int
}

const (
	topLevel   = -1
	menuAdvice = "answer with a number or a name from the list, NAME=VALUE, remove N, or cancel"
)

func (p *prompt) add(c call) error {
	d := &dialogue{prompt: p, draft: p.session.File()}
	words, word := strings.Fields(c.text), ""
	if len(words)%2 == 1 {
		word, words = words[0], words[1:]
	}
	at := gap{parent: topLevel, index: edit.End}
	if len(words) > 0 {
		var err error
		if at, err = d.gapAt(words); err != nil {
			return err
		}
	}
	if word == "" {
		d.menu(d.allowed(at))
	}
	offset, err := d.create(at, word, "")
	if err != nil {
		return err
	}
	if offset < 0 {
		return errCancelled
	}
	return d.finish(offset)
}

// gapAt reads "in PLACE", "before PLACE" or "after PLACE".
func (d *dialogue) gapAt(words []string) (gap, error) {
	if len(words) != 2 || !slices.Contains([]string{"in", "to", "before", "after"}, words[0]) {
		return gap{}, misuse("add")
	}
	found, err := locate(d.draft, words[1])
	if err != nil {
		return gap{}, err
	}
	place := edit.Place{Parent: found.Statement, Index: edit.End}
	switch words[0] {
	case "before":
		place = edit.Before(d.draft, found.Statement)
	case "after":
		place = edit.After(d.draft, found.Statement)
	default:
		if entryOf(found.Statement).Body == model.NoBody {
			return gap{}, fmt.Errorf("%s has no body to add to", found.Statement.Word.Name)
		}
	}
	if place.Parent == nil {
		return gap{topLevel, false, place.Index}, nil
	}
	return gap{place.Parent.Span.Start, place.Else, place.Index}, nil
}

func (p *prompt) edit(c call) error {
	if c.text == "" {
		return misuse("edit")
	}
	d := &dialogue{prompt: p, draft: p.session.File()}
	found, err := locate(d.draft, c.text)
	if err == nil {
		err = d.revise(found.Statement.Span.Start)
	}
	if err != nil {
		return err
	}
	return d.finish(found.Statement.Span.Start)
}

func (p *prompt) remove(c call) error {
	if c.text == "" {
		return misuse("remove")
	}
	file := p.session.File()
	found, err := locate(file, c.text)
	if err != nil {
		return err
	}
	text, err := edit.Remove(file, found.Statement)
	removed := found.Statement.Span.Text()
	if found.Name != "" {
		text, err = edit.Undeclare(file, found)
		if found.Shared() {
			removed = found.Statement.Word.Name + " " + found.Statement.Args[found.Arg].Span.Text()
		}
	}
	if err == nil {
		err = p.setText(text)
	}
	if err != nil {
		return fmt.Errorf("%w\nnothing was removed", err)
	}
	p.printf("removed %s", removed) // in full, so that it can be typed again
	return nil
}

// finish hands the draft to the model. If that is refused, the user can mend it and loses nothing.
func (d *dialogue) finish(offset int) error {
	for {
		err := d.setText(d.draft.Source.Text)
		if err == nil {
			return d.list(call{text: strconv.Itoa(d.at(offset).Span.Line())})
		}
		if !d.interactive {
			return err
		}
		d.complain(fmt.Errorf("%w\nmend this, or type cancel", err))
		if err := d.revise(offset); err != nil {
			return err
		}
	}
}

func (d *dialogue) at(offset int) *lang.Statement { return edit.At(d.draft, offset) }

func (d *dialogue) place(at gap) edit.Place {
	return edit.Place{Parent: d.at(at.parent), Else: at.inElse, Index: at.index}
}

// change takes the result of an edit as the new draft.
func (d *dialogue) change(text string, err error) error {
	if err == nil {
		d.draft, _ = lang.Parse(d.draft.Source.Name, text)
	}
	return err
}

// entryOf describes a statement. A Starlark block is not in the table, and takes any arguments.
func entryOf(s *lang.Statement) table.Entry {
	if entry := table.Find(s.Word.Name); entry != nil {
		return *entry
	}
	return table.Entry{Word: s.Word.Name, Place: model.Block, Else: true, Args: []model.Arg{
		{Name: "arguments", Type: model.Assignments, Help: "those of the Starlark function"},
	}}
}

func (d *dialogue) allowed(at gap) []string {
	if at.parent == topLevel {
		return manual.Allowed(nil, false)
	}
	parent := entryOf(d.at(at.parent))
	return manual.Allowed(&parent, at.inElse)
}

// create adds a statement, asking for its word if that is "". It returns its offset, or -1 if the user wants none.
func (d *dialogue) create(at gap, word, question string) (int, error) {
	words := d.allowed(at)
	at.index = min(at.index, len(d.place(at).Statements(d.draft)))
	insert := func(answer string) error {
		text, err := d.readWhole(pick(answer, words))
		if err == nil {
			err = d.checkWords(text, words)
		}
		if err == nil {
			err = d.change(edit.Insert(d.draft, d.place(at), text))
		}
		if err == nil {
			word = text
		}
		return err
	}
	var err error
	if word != "" {
		err = insert(word)
	} else {
		err = d.ask(strings.TrimSpace("add "+question), "done", words, func() { d.menu(words) }, func(answer string) error {
			if answer == "" {
				return nil
			}
			return insert(answer)
		})
	}
	if err != nil || word == "" {
		return -1, err
	}
	offset := d.place(at).Statements(d.draft)[at.index].Span.Start
	if lang.IsName(word) { // otherwise the whole statement was typed
		err = d.fill(offset)
	}
	return offset, err
}

// checkWords refuses statements that can't stand where only those words can.
func (d *dialogue) checkWords(text string, words []string) error {
	// Where blocks can stand, any word that the table lacks may be a Starlark block.
	scripted := len(words) > 0 && edit.EntryOf(words[0]).Place == model.Block &&
		slices.ContainsFunc(d.session.Network().Inputs(), isScript)
	typed, _ := lang.Parse("", text)
	for _, s := range typed.Statements {
		entry := edit.EntryOf(s.Word.Name)
		switch {
		case slices.Contains(words, entry.Word) || entry.Word == "" && scripted:
		case entry.Place == model.Block:
			return fmt.Errorf("%s is a block, and goes in a body of blocks, as in: add %[1]s in SOURCE", entry.Word)
		default:
			return fmt.Errorf("%q can't stand here%s", s.Word.Name, lang.Suggest(s.Word.Name, words))
		}
	}
	return nil
}

func isScript(path string) bool { return strings.HasSuffix(path, ".star") }

// readWhole lets a typed statement go on over several lines.
func (d *dialogue) readWhole(answer string) (string, error) {
	if !lang.Incomplete(answer) {
		return answer, nil
	}
	return d.readRest(answer)
}

// fill asks for what a new statement needs, offers its options, and asks for its body.
func (d *dialogue) fill(offset int) error {
	entry := entryOf(d.at(offset))
	d.printf("%s: %s", entry.Word, entry.Help)
	hasOptions := entry.Else
	for _, arg := range entry.Args {
		if !arg.Positional && !arg.Required && arg.Type != model.Assignments {
			hasOptions = true
		} else if err := d.askArg(offset, arg); err != nil {
			return err
		}
	}
	if hasOptions {
		if err := d.revise(offset); err != nil {
			return err
		}
	}
	if entry.Body == model.NoBody || d.at(offset).Body != nil {
		return nil
	}
	return d.extend(offset, false)
}

// extend adds statements to the end of a body or an else until the user is done.
func (d *dialogue) extend(offset int, inElse bool) error {
	at := gap{offset, inElse, edit.End}
	question := "to " + readable.Shorten(edit.Head(d.at(offset)), 30)
	if inElse {
		question = "to else"
	}
	d.printf("choose a word, or type a whole statement; ? lists the words")
	for {
		if added, err := d.create(at, "", question); err != nil {
			return err
		} else if added < 0 {
			break
		}
	}
	if s := d.at(offset); !inElse && s.Body == nil && s.Else == nil && entryOf(s).Body == model.Blocks {
		return d.change(edit.Replace(d.draft, s, s.Span.Text()+" { }"))
	}
	return nil
}
