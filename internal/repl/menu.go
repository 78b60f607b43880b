// This file holds the menu of a statement in a dialogue, from which its parts are changed in any order.

package repl

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/lang"
)

// item is a line of the menu of a statement.
type item struct {
	name, shown string
	choose      func() error
	inner       *lang.Statement // if it is a statement of the body or the else
}

func (d *dialogue) items(offset int) (items []item) {
	s := d.at(offset)
	entry := entryOf(s)
	values := edit.Values(s, entry)
	for _, arg := range entry.Args {
		shown := arg.Name
		if value := cmp.Or(values[arg.Name], arg.Default); value != "" {
			shown += "=" + readable.Shorten(value, 30)
		}
		items = append(items, item{arg.Name, shown, func() error { return d.askArg(offset, arg) }, nil})
	}
	if entry.Place == model.Block {
		items = append(items, item{"label", "label...", func() error { return d.askLabel(offset) }, nil})
	}
	for _, inElse := range []bool{false, true} {
		for _, inner := range (edit.Place{Parent: s, Else: inElse}).Statements(d.draft) {
			shown := "{ " + readable.Shorten(edit.Head(inner), 60) + " }"
			if inElse {
				shown = "else " + shown
			}
			items = append(items, item{"", shown, func() error { return d.revise(inner.Span.Start) }, inner})
		}
		if extend := func() error { return d.extend(offset, inElse) }; inElse && entry.Else {
			items = append(items, item{"else", "else...", extend, nil})
		} else if !inElse && entry.Body != model.NoBody {
			items = append(items, item{"add", "add...", extend, nil})
		}
	}
	return items
}

// revise lets the user change a statement's arguments and inner statements, in any order.
func (d *dialogue) revise(offset int) error {
	show := func() {
		d.printf("%s", edit.Head(d.at(offset)))
		d.menu(readable.Each(d.items(offset), func(it item) string { return it.shown }))
	}
	show()
	for done := false; !done; {
		items := d.items(offset)
		names := readable.Each(items, func(it item) string { return it.name })
		var chosen item
		err := d.ask("change", "done", names, func() { show(); d.printf("%s", menuAdvice) }, func(answer string) (err error) {
			done = answer == "" || answer == "done"
			if !done {
				chosen, err = d.choose(offset, items, names, answer)
			}
			return err
		})
		if err == nil && chosen.choose != nil {
			err = chosen.choose()
		}
		if err != nil {
			return err
		}
		if len(d.items(offset)) != len(items) || chosen.inner != nil {
			show() // the numbers may have moved
		}
	}
	return nil
}

// choose finds the item that an answer names. It carries out "NAME=VALUE" and "remove N" itself.
func (d *dialogue) choose(offset int, items []item, names []string, answer string) (item, error) {
	name, value, assigns := strings.Cut(answer, "=")
	name, removes := strings.CutPrefix(strings.ToLower(strings.TrimSpace(name)), "remove ")
	i := slices.Index(names, name)
	if n, ok := count(name, 0); ok && n <= len(items) {
		i = n - 1
	}
	args := entryOf(d.at(offset)).Args
	switch {
	case i < 0 || name == "":
		return item{}, errors.New(menuAdvice + lang.Suggest(name, names))
	case removes && items[i].inner != nil:
		return item{}, d.change(edit.Remove(d.draft, items[i].inner))
	case removes && i < len(args):
		return item{}, d.setArg(offset, args[i], "")
	case assigns && i < len(args):
		return item{}, d.setArg(offset, args[i], value)
	}
	return items[i], nil
}
