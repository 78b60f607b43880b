// This file turns a syntax tree into the statements that clients draw. It needs no checked model, so a text
// with errors still has a diagram.

package web

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// statement is a declaration or a block. Its ID is the path to it, by names where there are any and else by
// words, so that most edits leave most ids alone: request/choose/chance.2/use.
type statement struct {
	ID      string       `json:"id"`
	Word    string       `json:"word"`
	Name    string       `json:"name,omitempty"`
	Label   string       `json:"label,omitempty"`
	Head    string       `json:"head"`
	Line    int          `json:"line"`
	EndLine int          `json:"endLine"`
	File    string       `json:"file,omitempty"`  // if not the model's own
	Fixed   bool         `json:"fixed,omitempty"` // not written in the model's text
	Args    []argument   `json:"args"`
	Body    []*statement `json:"body,omitzero"`
	Else    []*statement `json:"else,omitzero"`
	Uses    []string     `json:"uses,omitempty"`
	Gauges  []string     `json:"gauges,omitempty"`
	Edges   []edge       `json:"edges,omitzero"`

	parent *statement
	syntax *lang.Statement // nil for a part that no statement declares
	entry  table.Entry     // zero for a word that the table lacks
}

// is asks by the word, since a part that no statement declares has no entry.
func (s *statement) is(traits table.Traits) bool { return table.Is(s.Word, traits) }

type argument struct {
	Field string `json:"field"`
	Named bool   `json:"named,omitempty"`
	Text  string `json:"text"`
}

// tree is the statements of one text, and those of its imports.
type tree struct {
	file     *lang.File
	top      []*statement
	all      []*statement // in the order of the text
	byID     map[string]*statement
	bySyntax map[*lang.Statement]*statement
	repeats  map[string]int
}

func newTree(file *lang.File, imports []*lang.File) *tree {
	t := &tree{file: file, byID: map[string]*statement{},
		bySyntax: map[*lang.Statement]*statement{}, repeats: map[string]int{}}
	t.top = t.describeAll(file.Statements, nil, "")
	for _, imported := range imports {
		t.top = append(t.top, t.describeAll(imported.Statements, nil, "")...)
	}
	return t
}

func (t *tree) describeAll(statements []*lang.Statement, parent *statement, path string) []*statement {
	described := make([]*statement, len(statements))
	for i, syntax := range statements {
		s := t.describe(syntax)
		t.enter(s, parent, path)
		if syntax.Body != nil {
			s.Body = t.describeAll(syntax.Body.Statements, s, s.ID+"/")
		}
		if syntax.Else != nil {
			s.Else = t.describeAll(syntax.Else.Statements, s, s.ID+"/else/")
		}
		described[i] = s
	}
	return described
}

// maxPath keeps ids short in a deeply nested model, where their total would grow as the square of its size.
const maxPath = 200

// enter gives a statement its id.
func (t *tree) enter(s, parent *statement, path string) {
	if len(path) > maxPath {
		path = "…/"
	}
	s.parent, s.ID = parent, path+cmp.Or(s.Name, s.Word)
	t.repeats[s.ID]++
	if t.repeats[s.ID] > 1 {
		s.ID += "." + strconv.Itoa(t.repeats[s.ID])
	}
	t.all, t.byID[s.ID] = append(t.all, s), s
	t.bySyntax[s.syntax] = s
}

func (t *tree) describe(syntax *lang.Statement) *statement {
	last := syntax.Span
	last.Start = max(last.Start, last.End-1)
	s := &statement{Word: syntax.Word.Name, Line: syntax.Span.Line(), EndLine: last.Line(), Args: []argument{}, syntax: syntax}
	if entry := table.Find(s.Word); entry != nil {
		s.Word, s.entry = entry.Word, *entry
	}
	if syntax.Label != nil {
		s.Label = syntax.Label.Name
	}
	if source := syntax.Span.Source; source != t.file.Source {
		s.File, s.Fixed = source.Name, true
	}
	head := syntax.Word.Span
	for i, bound := range edit.Bind(syntax, s.entry) {
		written := syntax.Args[i]
		arg := argument{Named: written.Target != nil, Text: oneLine(written.Span.Text())}
		switch {
		case bound != nil && bound.Type != model.Assignments:
			arg.Field = bound.Name
			if bound.Type == model.NewName && s.Name == "" {
				s.Name = edit.BaseName(written.Value)
			}
		case arg.Named:
			arg.Field = written.Target.Where().Text()
		}
		s.Args, head.End = append(s.Args, arg), written.Span.End
	}
	s.Head = oneLine(head.Text())
	return s
}

// oneLine joins the lines of a statement that goes on over several, and leaves out their comments.
func oneLine(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		quoted := false
		for at := 0; at < len(line); at++ {
			switch c := line[at]; {
			case c == '\\' && quoted:
				at++
			case c == '"':
				quoted = !quoted
			case c == '#' && !quoted:
				line = line[:at]
			}
		}
		lines[i] = strings.TrimSpace(line)
	}
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), " ")
}

// namedBy returns the ids of the declarations that a statement names as its targets. It serves where the outline
// has nothing: in a text with errors, and in a flow that is chosen during the run.
func (t *tree) namedBy(s *statement) (ids []string) {
	for i, bound := range edit.Bind(s.syntax, s.entry) {
		name := edit.BaseName(s.syntax.Args[i].Value)
		if bound == nil || bound.Type != model.Thing || name == "" {
			continue
		}
		found := t.byID[name]
		for around := s.parent; around != nil; around = around.parent {
			if own := t.byID[around.ID+"/"+name]; own != nil && around.entry.Body == model.Declarations {
				found = own
				break
			}
		}
		if found != nil && found.Name == name {
			ids = append(ids, found.ID)
		}
	}
	return ids
}

// at returns the id of the innermost statement around a place in the model's own text, or "".
func (t *tree) at(span lang.Span) string {
	if s := t.bySyntax[edit.At(t.file, span.Start)]; s != nil {
		return s.ID
	}
	return ""
}

// value returns what is written for one of the table's arguments.
func (s *statement) value(field string) string {
	for _, arg := range s.Args {
		if arg.Field != field {
			continue
		}
		if arg.Named {
			_, arg.Text, _ = strings.Cut(arg.Text, "=")
		}
		return strings.TrimSpace(arg.Text)
	}
	return ""
}
