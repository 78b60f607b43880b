// This file reads and changes a statement's arguments by the names that the table gives them.

package edit

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// Values returns a statement's arguments as written, by the entry's names. Where a name takes several
// arguments they are joined by commas, and assignments keep their left sides.
func Values(s *lang.Statement, entry table.Entry) map[string]string {
	values := map[string]string{}
	for i, arg := range Bind(s, entry) {
		if arg == nil {
			continue
		}
		if values[arg.Name] != "" {
			values[arg.Name] += ", "
		}
		values[arg.Name] += valueSpan(s.Args[i], *arg).Text()
	}
	return values
}

// Head returns a statement without its label and bodies, on one line.
func Head(s *lang.Statement) string { return strings.TrimSpace(s.Word.Name + " " + ArgumentText(s, 0)) }

// ArgumentText returns a statement's arguments from the first-th on, as written but on one line.
func ArgumentText(s *lang.Statement, first int) string {
	inOneLine := func(arg *lang.Argument) string { return strings.Join(strings.Fields(arg.Span.Text()), " ") }
	return strings.Join(readable.Each(s.Args[min(first, len(s.Args)):], inOneLine), ", ")
}

// Bind returns the entry's description of each argument of s, or nil for one that has none.
func Bind(s *lang.Statement, entry table.Entry) []*model.Arg {
	bound := make([]*model.Arg, len(s.Args))
	first := func(fits func(*model.Arg) bool) *model.Arg {
		for i := range entry.Args {
			if fits(&entry.Args[i]) {
				return &entry.Args[i]
			}
		}
		return nil
	}
	for i, written := range s.Args {
		if target, ok := written.Target.(*lang.Name); ok {
			bound[i] = first(func(arg *model.Arg) bool {
				return arg.Type != model.NewName && arg.Type != model.Assignments && strings.EqualFold(arg.Name, target.Name)
			})
		}
	}
	for i, written := range s.Args {
		if written.Target == nil {
			bound[i] = first(func(arg *model.Arg) bool { return arg.Positional && (arg.Many || !slices.Contains(bound, arg)) })
		}
		if bound[i] == nil {
			bound[i] = first(func(arg *model.Arg) bool { return arg.Type == model.Assignments })
		}
	}
	return bound
}

// valueSpan returns what is written for arg, with its parentheses.
func valueSpan(written *lang.Argument, arg model.Arg) lang.Span {
	span := written.Span
	if written.Target == nil || arg.Type == model.Assignments {
		return span
	}
	// Between the two sides stand only parentheses, the "=", blanks and comments.
	text, value := span.Source.Text, written.Value.Where().Start
	for span.Start = written.Target.Where().End; span.Start < value && text[span.Start] != '('; span.Start++ {
		if text[span.Start] == '#' {
			span.Start = lineEnd(text, span.Start)
		}
	}
	return span
}

// CheckValue reports whether value is well formed for arg. It knows no names.
func CheckValue(arg model.Arg, value string) error {
	if arg.Many || arg.Type == model.Assignments {
		return checkHead(arg.Name, "set "+value)
	}
	e, problems := lang.ParseExpr(arg.Name, value)
	if e == nil {
		return problems
	}
	if strings.Contains(value[e.Where().End:], "#") {
		return fmt.Errorf("%s takes a value without a comment", arg.Name)
	}
	return nil
}

// SetArgument gives the argument of that name a value, in the form that Values returns. "" removes it.
func SetArgument(file *lang.File, s *lang.Statement, entry table.Entry, name, value string) (string, error) {
	i := slices.IndexFunc(entry.Args, func(arg model.Arg) bool { return arg.Name == name })
	if i < 0 {
		return "", fmt.Errorf("%s has no argument %q", entry.Word, name)
	}
	value = strings.TrimSpace(value)
	if value == Values(s, entry)[name] {
		return file.Source.Text, nil
	}
	return finish(setArg(file, s.Span.Start, entry, &entry.Args[i], value))
}

func setArg(file *lang.File, start int, entry table.Entry, arg *model.Arg, value string) (*lang.File, error) {
	if value != "" {
		if err := CheckValue(*arg, value); err != nil {
			return nil, err
		}
	}
	for {
		s := At(file, start)
		bound := Bind(s, entry)
		first, last := slices.Index(bound, arg), len(bound)-1
		for last >= 0 && bound[last] != arg {
			last--
		}
		switch {
		case first < 0 && value == "":
			return file, nil
		case first < 0:
			return apply(file, addition(s, entry, arg, value))
		case first == last && value != "":
			span := valueSpan(s.Args[first], *arg)
			return apply(file, splice{span.Start, span.End, value})
		}
		var err error
		if file, err = apply(file, towardsRemoval(s, bound, last)...); err != nil {
			return nil, err
		}
	}
}

// addition writes a new argument, without its name if its position says which it is.
func addition(s *lang.Statement, entry table.Entry, arg *model.Arg, value string) splice {
	bound, index := Bind(s, entry), 0
	inTurn := arg.Positional
	for i := 0; inTurn && &entry.Args[i] != arg; i++ {
		if earlier := &entry.Args[i]; earlier.Positional {
			at := slices.Index(bound, earlier)
			inTurn, index = at >= 0 && s.Args[at].Target == nil && !earlier.Many, at+1
		}
	}
	if !inTurn || arg.Type == model.Assignments {
		index = len(s.Args)
		if arg.Type != model.Assignments {
			value = arg.Name + "=" + value
		}
	}
	switch {
	case len(s.Args) == 0:
		return splice{s.Word.Span.End, s.Word.Span.End, " " + value}
	case index == 0:
		return splice{s.Args[0].Span.Start, s.Args[0].Span.Start, value + ", "}
	}
	end := s.Args[index-1].Span.End
	return splice{end, end, ", " + value}
}

// towardsRemoval names the positional arguments that would slide into an argument's place or, once none would, removes it.
func towardsRemoval(s *lang.Statement, bound []*model.Arg, index int) []splice {
	var splices []splice
	for i := index + 1; i < len(bound) && s.Args[index].Target == nil; i++ {
		if later := s.Args[i]; later.Target == nil && bound[i] != nil && !bound[i].Many && bound[i].Type != model.Assignments {
			splices = append(splices, splice{later.Span.Start, later.Span.Start, bound[i].Name + "="})
		}
	}
	if len(splices) > 0 {
		return splices
	}
	return dropArg(s, index)
}

// dropArg removes an argument and one comma, but no comment between arguments.
func dropArg(s *lang.Statement, index int) []splice {
	text, span := s.Span.Source.Text, s.Args[index].Span
	switch {
	case len(s.Args) == 1:
		return []splice{{s.Word.Span.End, span.End, ""}}
	case index == 0:
		next := s.Args[1].Span
		if strings.Contains(text[span.End:next.Start], "#") {
			// The line can't end after the word, so the next argument moves up, before the comment.
			return append(dropArg(s, 1), splice{span.Start, span.End, next.Text()})
		}
		return []splice{{span.Start, next.Start, ""}}
	}
	previous := s.Args[index-1].Span.End
	gap := text[previous:span.Start]
	if !strings.Contains(gap, "#") {
		return []splice{{previous, span.End, ""}}
	}
	if index == len(s.Args)-1 {
		return []splice{{previous, previous + strings.Index(gap, ",") + 1, ""}, {span.Start, span.End, ""}}
	}
	comma := span.End + strings.Index(text[span.End:], ",")
	return []splice{{span.Start, span.End, ""}, {span.End, comma + 1, ""}}
}

// SetValue replaces what stands right of an argument's "=".
func SetValue(file *lang.File, written *lang.Argument, value string) (string, error) {
	if err := CheckValue(model.Arg{Name: typedName}, value); err != nil {
		return "", err
	}
	span := valueSpan(written, model.Arg{})
	return finish(apply(file, splice{span.Start, span.End, value}))
}
