// This file holds the edits. Each, however it was pointed at, becomes a change of the text.

package web

import (
	"fmt"
	"math"
	"slices"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/lang"
)

// change is the body of POST api/edit.
type change struct {
	Version int    `json:"version"`
	Op      string `json:"op"`
	ID      string `json:"id"`
	To      string `json:"to"`
	Word    string `json:"word"`
	Field   string `json:"field"`
	Text    string `json:"text"`
	Place   place  `json:"place"`
	Group   string `json:"group"`
}

// place is a gap between statements; with no member, the end of the file.
type place struct {
	Before string `json:"before"`
	Into   string `json:"into"`
	Else   string `json:"else"`
}

type edited struct {
	Version int    `json:"version"`
	ID      string `json:"id,omitempty"` // of the statement that was added or moved
}

// outcome is a new text, and how to recognise in it the statement that was added or moved.
type outcome struct {
	text   string
	head   string
	offset int // near which it starts
}

func (r *room) edit(c change) (any, error) {
	d := r.document
	err := d.checkVersion(c.Version)
	if err != nil {
		return nil, err
	}
	var made outcome
	switch c.Op {
	case "undo":
		err = d.travel(&d.past, &d.future, "undo")
	case "redo":
		err = d.travel(&d.future, &d.past, "redo")
	case "load":
		err = d.load()
	default:
		if made, err = r.draft.change(c); err == nil {
			err = d.set(made.text, c.Group)
		}
	}
	if err != nil {
		return nil, err
	}
	if d.version != c.Version || c.Op == "load" {
		r.apply(r.session.SetText)
	}
	return edited{d.version, r.draft.nearest(made)}, nil
}

func (r *room) save(c struct {
	Version int `json:"version"`
}) (any, error) {
	if err := r.document.checkVersion(c.Version); err != nil {
		return nil, err
	}
	if err := r.document.save(); err != nil {
		return nil, err
	}
	r.hub.publish(modelTopic, r.describeModel())
	return edited{Version: c.Version}, nil
}

func (t *tree) change(c change) (made outcome, err error) {
	switch c.Op {
	case "text":
		return outcome{text: c.Text}, nil
	case "add":
		return t.add(c)
	case "connect":
		return t.link(c.ID, c.To)
	case "move", "remove", "set", "head":
		s, err := t.written(c.ID)
		if err != nil {
			return made, err
		}
		return t.alter(s, c)
	}
	return made, fmt.Errorf("there is no edit %q; choose from text, add, move, remove, set, head, connect, undo, redo and load", c.Op)
}

func (t *tree) alter(s *statement, c change) (made outcome, err error) {
	switch c.Op {
	case "move":
		var to edit.Place
		if to, err = t.gap(c.Place); err == nil {
			made = outcome{head: s.Head, offset: t.offset(to)}
			if made.offset > s.syntax.Span.Start {
				made.offset -= len(s.syntax.Span.Text())
			}
			made.text, err = edit.Move(t.file, s.syntax, to)
		}
	case "remove":
		made.text, err = t.remove(s)
	case "set":
		made.text, err = t.set(s, c.Field, c.Text)
	case "head":
		made.text, err = edit.SetHead(t.file, s.syntax, c.Text)
	}
	return made, err
}

func noStatement(id string) error { return fmt.Errorf("no statement has the id %q", id) }

// written returns a statement of the model's own text.
func (t *tree) written(id string) (*statement, error) {
	s := t.byID[id]
	switch {
	case s == nil:
		return nil, noStatement(id)
	case s.Fixed:
		return nil, fmt.Errorf("%s is not written in this file, so it can't be changed here", s.Head)
	}
	return s, nil
}

func (t *tree) gap(p place) (edit.Place, error) {
	if p == (place{}) {
		return edit.Place{Index: edit.End}, nil
	}
	s, err := t.written(p.Before + p.Into + p.Else)
	switch {
	case err != nil:
		return edit.Place{}, err
	case p.Before != "":
		return edit.Before(t.file, s.syntax), nil
	}
	return edit.Place{Parent: s.syntax, Else: p.Else != "", Index: edit.End}, nil
}

// offset returns about where in the text a gap is.
func (t *tree) offset(p edit.Place) int {
	switch among := p.Statements(t.file); {
	case p.Index < len(among):
		return among[p.Index].Span.Start
	case p.Parent == nil:
		return len(t.file.Source.Text)
	case p.Else || p.Parent.Body == nil:
		return p.Parent.Span.End
	}
	return p.Parent.Body.Span.End
}

func (t *tree) nearest(made outcome) (id string) {
	least := math.MaxInt
	for _, s := range t.all {
		if s.Head != made.head || s.Fixed {
			continue
		}
		if distance := max(s.syntax.Span.Start-made.offset, made.offset-s.syntax.Span.Start); distance < least {
			id, least = s.ID, distance
		}
	}
	return id
}

// remove takes a statement out, and a part of a net with the arcs that meet it.
func (t *tree) remove(s *statement) (text string, err error) {
	starts := []int{s.syntax.Span.Start}
	if s.parent != nil {
		for _, e := range s.parent.Edges {
			if arc := t.byID[e.ID]; e.Kind != "data" && !arc.Fixed && (e.From == s.ID || e.To == s.ID) {
				starts = append(starts, arc.syntax.Span.Start)
			}
		}
	}
	file := t.file
	slices.Sort(starts)
	for _, start := range slices.Backward(starts) { // so that those still to go stay where they are
		if text, err = edit.Remove(file, edit.At(file, start)); err != nil {
			return "", err
		}
		file, _ = lang.Parse(file.Source.Name, text)
	}
	return text, nil
}

// set changes one of the table's arguments, or a name=value of the user's.
func (t *tree) set(s *statement, field, value string) (string, error) {
	for i, bound := range edit.Bind(s.syntax, s.entry) {
		if arg := s.Args[i]; arg.Named && arg.Field == field && (bound == nil || bound.Type == model.Assignments) {
			return edit.SetValue(t.file, s.syntax.Args[i], value)
		} else if arg.Field == field && bound != nil && bound.Type == model.NewName {
			return t.rename(s, field, value)
		}
	}
	return edit.SetArgument(t.file, s.syntax, s.entry, field, value)
}
