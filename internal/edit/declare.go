// This file finds declarations by name, and lets a retyped one take the place of the old.

package edit

import (
	"cmp"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// EntryOf returns the table's entry for a word, or the zero Entry.
func EntryOf(word string) table.Entry { return *cmp.Or(table.Find(word), &table.Entry{}) }

// Declared is a name and where it is declared.
type Declared struct {
	Name      string // for a statement of which a model has only one, its word
	Statement *lang.Statement
	Arg       int // the argument that holds the name
}

// Shared reports whether the statement declares other names too, as in param a = 1, b = 2.
func (d Declared) Shared() bool {
	return len(Declarations([]*lang.Statement{d.Statement})) > 1
}

// Declarations returns the names that the statements themselves declare.
func Declarations(statements []*lang.Statement) (found []Declared) {
	for _, s := range statements {
		entry := EntryOf(s.Word.Name)
		if entry.Is(table.Single) {
			found = append(found, Declared{entry.Word, s, 0})
			continue
		}
		for i, arg := range Bind(s, entry) {
			name := s.Args[i].Value
			switch {
			case arg == nil:
				continue
			case arg.Type == model.Assignments && len(entry.Args) == 1 && entry.Place == model.Declaration:
				name = cmp.Or(s.Args[i].Target, name)
			case arg.Type != model.NewName:
				continue
			}
			if name := BaseName(name); name != "" {
				found = append(found, Declared{name, s, i})
			}
		}
	}
	return found
}

// BaseName returns the name in cpu or cpu[4], or "".
func BaseName(e lang.Expr) string {
	if index, ok := e.(*lang.Index); ok {
		e = index.Of
	}
	if name, ok := e.(*lang.Name); ok {
		return name.Name
	}
	return ""
}

// Find returns the declaration of a name among the statements.
func Find(statements []*lang.Statement, name string) (Declared, bool) {
	all := Declarations(statements)
	if i := slices.IndexFunc(all, func(d Declared) bool { return d.Name == name }); i >= 0 {
		return all[i], true
	}
	return Declared{}, false
}

// Undeclare removes a name's declaration, and leaves any other names of its statement.
func Undeclare(file *lang.File, d Declared) (string, error) {
	return finish(undeclare(file, d))
}

func undeclare(file *lang.File, d Declared) (*lang.File, error) {
	if d.Shared() {
		return apply(file, dropArg(d.Statement, d.Arg)...)
	}
	return apply(file, removal(file, d.Statement, false))
}

// Declare adds declarations to the top level of a file. One whose name is already declared replaces the old one
// where it stands, and one that is already there to the letter is not doubled.
func Declare(file *lang.File, declarations string) (string, error) {
	typed, err := parse(typedName, declarations)
	if err != nil {
		return "", err
	}
	start := 0
	for i, s := range typed.Statements {
		// A statement brings the comments before it, and the one that ends its line.
		end := s.Span.End
		if i == len(typed.Statements)-1 {
			end = len(declarations)
		} else if endsLine(declarations, end) {
			end = lineEnd(declarations, end)
		}
		if file, err = declare(file, s, strings.TrimLeft(declarations[start:end], ";"+blanks)); err != nil {
			return "", err
		}
		start = end
	}
	return file.Source.Text, nil
}

func declare(file *lang.File, s *lang.Statement, commented string) (*lang.File, error) {
	if slices.ContainsFunc(file.Statements, func(old *lang.Statement) bool { return old.Span.Text() == s.Span.Text() }) {
		return file, nil
	}
	names := Declarations([]*lang.Statement{s})
	// Where all the names are there already, as in a list of params, each changes where it stands.
	var inPlace []splice
	for _, d := range names {
		old, found := Find(file.Statements, d.Name)
		if !found || !strings.EqualFold(old.Statement.Word.Name, s.Word.Name) || len(names) == 1 && !old.Shared() {
			break
		}
		span := old.Statement.Args[old.Arg].Span
		if !slices.ContainsFunc(inPlace, func(other splice) bool { return other.start == span.Start }) {
			inPlace = append(inPlace, splice{span.Start, span.End, s.Args[d.Arg].Span.Text()})
		}
	}
	if len(names) > 0 && len(inPlace) == len(names) {
		return apply(file, inPlace...)
	}
	for _, d := range names {
		old, found := Find(file.Statements, d.Name)
		if !found {
			continue
		}
		var err error
		if len(names) == 1 && !old.Shared() {
			return replace(file, old.Statement, commented)
		}
		if file, err = undeclare(file, old); err != nil {
			return nil, err
		}
	}
	added, err := newPiece(commented)
	if err != nil {
		return nil, err
	}
	return apply(file, appending(file.Source.Text, added))
}
