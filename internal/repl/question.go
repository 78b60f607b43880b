// This file holds the single questions of a dialogue: choices, defaults and checks.

package repl

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/manual"
	"pacss/internal/model"
	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/lang"
)

// menuWidth is where a line of choices is broken.
const menuWidth = 80

// ask repeats a question until take accepts the answer. "?" calls explain, and "cancel" ends the dialogue.
func (d *dialogue) ask(question, byDefault string, offers []string, explain func(), take func(answer string) error) error {
	if byDefault != "" {
		question += " [" + readable.Shorten(byDefault, 40) + "]"
	}
	defer func(old func(string) []string) { d.offer = old }(d.offer)
	for {
		d.offer = func(string) []string { return offers }
		answer, err := d.read("  " + readable.Line(question) + "> ")
		answer = strings.TrimSpace(answer)
		switch {
		case errors.Is(err, io.EOF) || answer == "cancel":
			return errCancelled
		case err != nil:
			return err
		case answer == "?":
			explain()
			continue
		}
		// From a pipe, asking again would take the commands that follow for answers.
		err = take(answer)
		if err == nil || errors.Is(err, errCancelled) || !d.interactive {
			return err
		}
		d.complain(err)
	}
}

// menu prints numbered choices.
func (d *dialogue) menu(choices []string) {
	line := ""
	for i, choice := range choices {
		numbered := fmt.Sprintf("   %d %s", i+1, choice)
		if line != "" && len(line)+len(numbered) > menuWidth {
			d.printf("%s", line)
			line = ""
		}
		line += numbered
	}
	if line != "" {
		d.printf("%s", line)
	}
}

// pick turns a choice's number, or its word in any letter case, into the word. It leaves any other answer.
func pick(answer string, choices []string) string {
	if n, ok := count(answer, 0); ok && n <= len(choices) {
		return choices[n-1]
	}
	if lower := strings.ToLower(answer); slices.Contains(choices, lower) && !slices.Contains(choices, answer) {
		return lower
	}
	return answer
}

// choicesFor returns an argument's words, or the declared names that fit it.
func (d *dialogue) choicesFor(arg model.Arg) (choices []string) {
	if arg.Type == model.Choice {
		return arg.Choices
	}
	for _, file := range append([]*lang.File{d.draft}, d.session.Network().Files()[1:]...) {
		for _, declared := range edit.Declarations(file.Statements) {
			if arg.Type == model.Thing && slices.Contains(arg.Choices, strings.ToLower(declared.Statement.Word.Name)) {
				choices = append(choices, declared.Name)
			}
		}
	}
	return choices
}

func (d *dialogue) askArg(offset int, arg model.Arg) error {
	s := d.at(offset)
	present, choices := edit.Values(s, entryOf(s))[arg.Name], d.choicesFor(arg)
	byDefault, offers := present, choices
	if present == "" && arg.Required && len(choices) == 1 {
		present, byDefault = choices[0], choices[0]
	} else if present == "" {
		byDefault = arg.Default
	}
	draws := arg.Type == model.Time || arg.Type == model.Number
	if choices == nil {
		offers = append(declaredNames(d.draft.Statements), functionNames()...)
	}
	d.menu(choices)
	explain := func() {
		d.printf("%s", manual.Explain(arg))
		if draws {
			d.printf("a distribution's name alone, such as exponential, uniform or lognormal, asks for its arguments")
		}
		d.printf("Enter keeps what is in brackets, - leaves the argument out, and cancel drops all changes")
	}
	return d.ask(arg.Name, byDefault, offers, explain, func(answer string) (err error) {
		_, isDeclared := edit.Find(d.draft.Statements, answer)
		switch family := random.Find(answer); {
		case answer == "":
			answer = present
		case answer == "-":
			answer = ""
		case draws && family != nil && !isDeclared:
			if answer, err = d.askDraw(family); err != nil {
				return err
			}
		}
		return d.setArg(offset, arg, pick(answer, choices))
	})
}

func (d *dialogue) askLabel(offset int) error {
	present := ""
	if label := d.at(offset).Label; label != nil {
		present = label.Name
	}
	explain := func() { d.printf("a name for goto, probe and break to refer to; - leaves it out") }
	return d.ask("label", present, nil, explain, func(answer string) error {
		return d.change(edit.SetLabel(d.draft, d.at(offset), strings.TrimPrefix(cmp.Or(answer, present), "-")))
	})
}

// askDraw asks for the arguments of a distribution.
func (d *dialogue) askDraw(family *random.Family) (string, error) {
	values := make([]string, len(family.Args))
	for i, name := range family.Args {
		err := d.ask("  "+name, "", nil, func() { d.printf("%s: %s", family.Signature(), family.Help) }, func(answer string) error {
			values[i] = answer
			return edit.CheckValue(model.Arg{Name: name}, answer)
		})
		if err != nil {
			return "", err
		}
	}
	return family.Name + "(" + strings.Join(values, ", ") + ")", nil
}

// setArg changes an argument unless the checker objects to it. Its other objections wait for the end of the
// dialogue, since the statement may be unfinished; so does this one if the user insists, or is a pipe.
func (d *dialogue) setArg(offset int, arg model.Arg, value string) error {
	if strings.TrimSpace(value) == "" && arg.Required {
		return fmt.Errorf("%s is needed: %s", arg.Name, manual.Explain(arg))
	}
	old, entry := d.draft, entryOf(d.at(offset))
	if err := d.change(edit.SetArgument(old, d.at(offset), entry, arg.Name, value)); err != nil {
		return err
	}
	if !d.interactive || d.draft.Source.Text == d.refused {
		return nil
	}
	s := d.at(offset)
	problems, _ := errors.AsType[lang.Diagnostics](d.session.Check(d.draft.Source.Text))
	for i, bound := range edit.Bind(s, entry) {
		for _, problem := range problems {
			at, written := problem.Span, s.Args[i].Span
			if bound != nil && bound.Name == arg.Name && !problem.Warning && at.Source != nil && at.Source.Name == written.Source.Name &&
				written.Start <= at.Start && at.Start < written.End {
				d.draft, d.refused = old, d.draft.Source.Text
				return errors.New(problem.Message + "\n(the same answer again keeps it for now)")
			}
		}
	}
	return nil
}
