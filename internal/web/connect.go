// This file says what it means to draw a connection from one statement to another.

package web

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
)

func (t *tree) link(fromID, toID string) (outcome, error) {
	from, to := t.byID[fromID], t.byID[toID]
	switch {
	case from == nil:
		return outcome{}, noStatement(fromID)
	case to == nil:
		return outcome{}, noStatement(toID)
	case from.parent != nil && from.parent == to.parent && isNet(from.parent):
		return t.linkParts(from, to)
	case to.leads() && !from.leads():
		from, to = to, from
	}
	if _, err := t.written(from.ID); err != nil {
		return outcome{}, err
	}
	next := edit.Place{Parent: from.syntax, Index: edit.End}
	if from.entry.Place == model.Block {
		next = edit.After(t.file, from.syntax)
	}
	name := reference(to, from.parent)
	verb := edit.EntryOf(to.Word).Verb // a part that was read from a file has no entry of its own
	accepts := slices.IndexFunc(from.entry.Args, func(arg model.Arg) bool { return slices.Contains(arg.Choices, to.Word) })
	switch {
	case from.leads() && to.entry.Place == model.Block && !to.Fixed && to != from:
		text, err := edit.Move(t.file, to.syntax, next)
		return outcome{text, to.Head, t.offset(next)}, err
	case name != "" && accepts >= 0:
		text, err := edit.SetArgument(t.file, from.syntax, from.entry, from.entry.Args[accepts].Name, name)
		return outcome{text: text}, err
	case name != "" && from.leads() && verb != "" && to != from:
		return t.addWord(verb, next, to)
	}
	return outcome{}, fmt.Errorf("%q can't be connected to %q; join a block to a resource or to another block, or two parts of one graph", from.Head, to.Head)
}

// leads reports whether blocks can follow the statement, or stand in it.
func (s *statement) leads() bool { return s.entry.Place == model.Block || s.entry.Body == model.Blocks }

// linkParts adds an arc, or lets a task read or write a repository.
func (t *tree) linkParts(from, to *statement) (outcome, error) {
	if from.Word != "repository" && to.Word != "repository" {
		net, err := t.written(from.parent.ID)
		if err != nil {
			return outcome{}, err
		}
		return t.insert(edit.Place{Parent: net.syntax, Index: edit.End}, fmt.Sprintf("arc %s, %s", from.Name, to.Name), nil)
	}
	field := "writes"
	if from.Word == "repository" {
		from, to, field = to, from, "reads"
	}
	if _, err := t.written(from.ID); err != nil {
		return outcome{}, err
	}
	names := listed(from.value(field))
	if !slices.Contains(names, to.Name) {
		names = append(names, to.Name)
	}
	text, err := edit.SetArgument(t.file, from.syntax, from.entry, field, "["+strings.Join(names, ", ")+"]")
	return outcome{text: text}, err
}
