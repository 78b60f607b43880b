// Package gallery lists the embedded examples, and prepares one to be saved anywhere.
package gallery

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"pacss/examples"
	"pacss/internal/readable"
)

// Example is a model, and the question that it answers.
type Example struct{ Name, Question string }

// List returns the examples in the order of their names.
func List() []Example {
	files, _ := fs.Glob(examples.Files, "*.pacss") // the pattern is sound
	return readable.Each(files, func(file string) Example {
		text, _ := fs.ReadFile(examples.Files, file)
		return Example{strings.TrimSuffix(file, ".pacss"), question(string(text))}
	})
}

// question returns the opening comment up to its first question mark.
func question(text string) string {
	var words []string
	for line := range strings.Lines(text) {
		comment, isComment := strings.CutPrefix(line, "# ")
		if !isComment {
			break
		}
		words = append(words, strings.Fields(comment)...)
	}
	opening := strings.Join(words, " ")
	return strings.SplitAfter(opening, "?")[0]
}

// Text returns a model or a script. A model's scripts won't be beside it, so it loads their built-in copies.
func Text(name string) (string, error) {
	file := strings.ToLower(name)
	if path.Ext(file) == "" {
		file += ".pacss"
	}
	text, err := fs.ReadFile(examples.Files, file)
	if err != nil {
		names := readable.Each(List(), func(e Example) string { return e.Name })
		return "", fmt.Errorf("there is no example %q; choose from %s", name, strings.Join(names, ", "))
	}
	return regexp.MustCompile(`(?m)^load "([^/"]+)"`).ReplaceAllString(string(text), `load "std/examples/$1"`), nil
}
