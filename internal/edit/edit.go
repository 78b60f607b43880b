// Package edit changes a model's text in place, keeping its comments and layout.
//
// Each function takes a parsed file and statements of that file, and returns the new text, which has no more
// syntax errors than the old. Whether it is a sound model is for the checker to say.
package edit

import (
	"errors"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/lang"
)

// Place is a gap between statements.
type Place struct {
	Parent *lang.Statement // nil for the top of the file
	Else   bool            // in Parent's else instead of its body
	Index  int             // how many statements come before it; any larger number is the end
}

// End is the Index of the place after all others.
const End = 1 << 30

// body returns the body that holds the place: nil at the top, and where the parent has none yet.
func (p Place) body() *lang.Body {
	switch {
	case p.Parent == nil:
		return nil
	case p.Else:
		return p.Parent.Else
	}
	return p.Parent.Body
}

// Statements returns the statements that the place is among.
func (p Place) Statements(file *lang.File) []*lang.Statement {
	if p.Parent == nil {
		return file.Statements
	}
	return model.StatementsOf(p.body())
}

// Before returns the place just before a statement of the file.
func Before(file *lang.File, s *lang.Statement) Place {
	found := Place{Index: slices.Index(file.Statements, s)}
	lang.Walk(file.Statements, func(parent *lang.Statement) bool {
		for _, place := range []Place{{Parent: parent}, {Parent: parent, Else: true}} {
			if place.Index = slices.Index(place.Statements(file), s); place.Index >= 0 {
				found = place
			}
		}
		return contains(parent, s.Span.Start)
	})
	return found
}

// After returns the place just after a statement of the file.
func After(file *lang.File, s *lang.Statement) Place {
	place := Before(file, s)
	place.Index++
	return place
}

// At returns the innermost statement that holds the byte at offset, or nil.
func At(file *lang.File, offset int) (innermost *lang.Statement) {
	lang.Walk(file.Statements, func(s *lang.Statement) bool {
		if contains(s, offset) {
			innermost = s
		}
		return innermost == s
	})
	return innermost
}

// All returns the statements of the files, at any depth, in the order of the text.
func All(files ...*lang.File) (all []*lang.Statement) {
	for _, file := range files {
		lang.Walk(file.Statements, func(s *lang.Statement) bool {
			all = append(all, s)
			return true
		})
	}
	return all
}

// OnLine returns the statements that start on a line, in the order of the text.
func OnLine(file *lang.File, line int) []*lang.Statement {
	return slices.DeleteFunc(All(file), func(s *lang.Statement) bool { return s.Span.Line() != line && s.Word.Span.Line() != line })
}

func contains(s *lang.Statement, offset int) bool {
	return s.Span.Start <= offset && offset < s.Span.End
}

// Insert adds one or more statements at a place. It makes the body or the else if the parent lacks it.
func Insert(file *lang.File, at Place, statements string) (string, error) {
	added, err := newPiece(statements)
	if err != nil {
		return "", err
	}
	return finish(apply(file, insertion(file, at, added)...))
}

// Replace puts one or more statements in the place of s.
func Replace(file *lang.File, s *lang.Statement, statements string) (string, error) {
	return finish(replace(file, s, statements))
}

func replace(file *lang.File, s *lang.Statement, statements string) (*lang.File, error) {
	added, err := newPiece(statements)
	if err != nil {
		return nil, err
	}
	text := file.Source.Text
	indent := indentAt(text, s.Span.Start)
	replacement := added.indented(indent)
	if added.endsInComment && !isBlank(text[s.Span.End:lineEnd(text, s.Span.End)]) {
		replacement += "\n" + indent
	}
	if isBareElse(Before(file, s)) && added.count > 1 {
		replacement = "{ " + replacement + " }"
	}
	return apply(file, splice{s.Span.Start, s.Span.End, replacement})
}

// Remove takes a statement out, with its body and the comment that ends its line. Comments above it stay.
func Remove(file *lang.File, s *lang.Statement) (string, error) {
	return finish(apply(file, removal(file, s, false)))
}

// Move takes a statement to a place, with the comments just above it and the one that ends its line.
// The place counts statements as they are before the move.
func Move(file *lang.File, s *lang.Statement, to Place) (string, error) {
	if to.Parent != nil && contains(s, to.Parent.Span.Start) {
		return "", errors.New("a statement can't be moved into itself")
	}
	text := file.Source.Text
	to.Index = min(to.Index, len(to.Statements(file)))
	if to == Before(file, s) || to == After(file, s) {
		return text, nil
	}
	start, end := s.Span.Start, s.Span.End
	if ownsLines(text, s) {
		start, end = commentsAbove(text, start), lineEnd(text, end)
	}
	moved, err := newPiece(dedent(text[start:end], indentAt(text, s.Span.Start)))
	if err != nil {
		return "", err
	}
	splices := insertion(file, to, moved)
	offset := s.Span.Start
	for _, change := range splices {
		if change.end <= s.Span.Start {
			offset += len(withLineEnds(change.text, text)) - (change.end - change.start)
		}
	}
	doubled, err := apply(file, splices...)
	if err != nil {
		return "", err
	}
	original := At(doubled, offset)
	if original == nil || original.Span.Text() != s.Span.Text() {
		return "", errors.New("this statement can't be moved there until the syntax errors near it are mended")
	}
	return finish(apply(doubled, removal(doubled, original, ownsLines(text, s))))
}

// SetHead replaces a statement's word and arguments, and keeps its label, body and else.
func SetHead(file *lang.File, s *lang.Statement, head string) (string, error) {
	head = strings.TrimSpace(head)
	if err := checkHead(typedName, head); err != nil {
		return "", err
	}
	return finish(apply(file, splice{s.Word.Span.Start, headEnd(s), head}))
}

func checkHead(name, head string) error {
	file, err := parse(name, head)
	if err == nil && (len(file.Statements) != 1 || headEnd(file.Statements[0]) < len(head)) {
		return errors.New("only arguments fit here, with commas between them: no body, comment or second statement")
	}
	return err
}

// SetLabel gives a statement a label, or with "" takes it away.
func SetLabel(file *lang.File, s *lang.Statement, label string) (string, error) {
	if label != "" {
		if !lang.IsName(label) {
			return "", errors.New("a label is one name, such as again")
		}
		label += ": "
	}
	return finish(apply(file, splice{s.Span.Start, s.Word.Span.Start, label}))
}

// splice replaces a range of bytes. Its text has \n for line ends.
type splice struct {
	start, end int
	text       string
}

// apply makes splices that don't overlap, those at one offset in the order given.
func apply(file *lang.File, splices ...splice) (*lang.File, error) {
	slices.SortStableFunc(splices, func(a, b splice) int { return a.start - b.start })
	old := file.Source.Text
	var text strings.Builder
	done := 0
	for _, change := range splices {
		text.WriteString(old[done:change.start])
		text.WriteString(withLineEnds(change.text, old))
		done = change.end
	}
	text.WriteString(old[done:])
	changed, problems := lang.Parse(file.Source.Name, text.String())
	if len(problems) > 0 {
		if _, before := lang.Parse(file.Source.Name, old); len(problems) > len(before) {
			return nil, problems
		}
	}
	return changed, nil
}

func parse(name, text string) (*lang.File, error) {
	file, problems := lang.Parse(name, text)
	return file, problems.Err()
}

func finish(file *lang.File, err error) (string, error) {
	if err != nil {
		return "", err
	}
	return file.Source.Text, nil
}
