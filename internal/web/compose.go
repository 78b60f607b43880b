// This file words new statements, so that what is added from the palette can run as it stands.

package web

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

// someWork keeps a server half busy under a new source.
const someWork = "exponential(500ms)"

// placeholder finds the blanks of a template: <new> is a fresh name, and <a|b> names something declared by one of those words.
var placeholder = regexp.MustCompile(`<[a-z|]+>`)

func templateFor(entry *table.Entry) string {
	if entry.Template != "" {
		return entry.Template
	}
	var args []string
	for _, arg := range entry.Args {
		if !arg.Required {
			continue
		}
		value := "1"
		switch arg.Type {
		case model.NewName, model.Name:
			value = "<new>"
		case model.Thing, model.Things:
			value = "<" + strings.Join(arg.Choices, "|") + ">"
		case model.Time:
			value = someWork
		case model.Test:
			value = "true"
		case model.Text, model.Assignments, model.List:
			return entry.Example
		}
		if !arg.Positional {
			value = arg.Name + "=" + value
		}
		args = append(args, value)
	}
	template := strings.TrimSpace(entry.Word + " " + strings.Join(args, ", "))
	if entry.Body != model.NoBody {
		template += " { }"
	}
	return template
}

// composer fills in templates for one place in a tree.
type composer struct {
	*tree
	parent   *statement // nil at the top
	chosen   *statement // what the user pointed at, if anything
	named    *statement // the thing that was named last
	declared []string   // what the new statement needs, and the model lacks
}

func (c *composer) compose(word string) (string, error) {
	entry := table.Find(word)
	if entry == nil {
		return "", fmt.Errorf("the table of blocks has no word %q", word)
	}
	return placeholder.ReplaceAllStringFunc(templateFor(entry), func(blank string) string {
		if blank == "<new>" {
			return c.freshName(entry.Word)
		}
		return c.something(strings.Split(strings.Trim(blank, "<>"), "|"))
	}), nil
}

func (c *composer) freshName(word string) string {
	for n := 1; ; n++ {
		if name := word + strconv.Itoa(n); !strings.Contains(c.file.Source.Text, name) {
			return name
		}
	}
}

// something names the chosen or the latest thing of one of those words, and declares one if there is none.
func (c *composer) something(words []string) string {
	for _, s := range slices.Backward(append(slices.Clip(c.all), c.chosen)) {
		if s == nil || s == c.named || c.parent != nil && isNet(c.parent) && s.parent != c.parent {
			continue // an arc joins two parts of its own net
		}
		if slices.Contains(words, s.Word) && reference(s, c.parent) != "" {
			c.named = s
			return reference(s, c.parent)
		}
	}
	if edit.EntryOf(words[0]).Place == model.Declaration {
		if declaration, err := c.compose(words[0]); err == nil {
			c.declared = append(c.declared, declaration)
		}
	}
	return c.freshName(words[0])
}

// reference returns how a declaration is named in the body of from, or "" if it is out of reach.
func reference(s, from *statement) string {
	if len(s.Args) == 0 {
		return ""
	}
	name := s.Name
	if name == "" {
		name = s.Args[0].Field // var x = 0
	} else if strings.Contains(s.Args[0].Text, "[") {
		name += "[0]"
	}
	for around := from; around != s.parent; around = around.parent {
		if around != nil {
			continue
		}
		if net := s.parent; isNet(net) && reference(net, from) != "" {
			return reference(net, from) + "." + name
		}
		return ""
	}
	return name
}

// add inserts a word from the palette, or statements as they are written.
func (t *tree) add(c change) (outcome, error) {
	at, err := t.gap(c.Place)
	if err != nil {
		return outcome{}, err
	}
	if c.Word == "" {
		return t.insert(at, c.Text, nil)
	}
	return t.addWord(c.Word, at, nil)
}

func (t *tree) addWord(word string, at edit.Place, chosen *statement) (outcome, error) {
	c := composer{tree: t, parent: t.bySyntax[at.Parent], chosen: chosen}
	text, err := c.compose(word)
	if err != nil {
		return outcome{}, err
	}
	return t.insert(at, text, c.declared)
}

// insert adds statements at a place, and the declarations that they need above the declaration around them.
func (t *tree) insert(at edit.Place, statements string, declarations []string) (made outcome, err error) {
	if made.text, err = edit.Insert(t.file, at, statements); err != nil {
		return made, err
	}
	if added, _ := lang.Parse("", statements); len(added.Statements) > 0 {
		made.head, made.offset = t.describe(added.Statements[0]).Head, t.offset(at)
	}
	if len(declarations) == 0 {
		return made, nil
	}
	top := min(at.Index, len(t.file.Statements))
	for s := t.bySyntax[at.Parent]; s != nil; s = s.parent {
		top = slices.Index(t.file.Statements, s.syntax)
	}
	file, _ := lang.Parse(t.file.Source.Name, made.text)
	made.text, err = edit.Insert(file, edit.Place{Index: top}, strings.Join(declarations, "\n"))
	made.offset += len(made.text) - len(file.Source.Text)
	return made, err
}
