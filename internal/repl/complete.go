// This file holds what the Tab key offers.

package repl

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/expr"
	"pacss/internal/manual"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/report"
)

// complete is a liner.WordCompleter. The cursor counts characters.
func (p *prompt) complete(line string, cursor int) (head string, completions []string, tail string) {
	before, tail := string([]rune(line)[:cursor]), string([]rune(line)[cursor:])
	offer, separators := p.offer, " \t,;={(+-*/%^<>"
	if offer != nil && strings.TrimSpace(before) == "" {
		return before, []string{"    "}, tail // pasted text is often indented with tabs
	}
	if offer == nil {
		offer = p.offerOnCommandLine
		if word, _, _ := strings.Cut(before, " "); strings.HasPrefix(word, "load") || strings.HasPrefix(word, "save") {
			separators = " "
		}
	}
	start := strings.LastIndexAny(before, separators) + 1
	completions = slices.DeleteFunc(slices.Clone(offer(before)), func(word string) bool { return !strings.HasPrefix(word, before[start:]) })
	slices.Sort(completions)
	return before[:start], slices.Compact(completions), tail
}

func (p *prompt) offerOnCommandLine(before string) []string {
	word, rest, begun := strings.Cut(strings.TrimLeft(before, " "), " ")
	command, isCommand := findCommand(strings.TrimSuffix(strings.ToLower(word), "!"))
	switch {
	case !begun:
		return firstWords()
	case !isCommand:
		return p.offerInBody(before)
	case command.offer == nil:
		return nil
	}
	return command.offer(p, rest)
}

// firstWords returns what a line can begin with: the commands and the declarations.
func firstWords() []string { return append(commandNames(), manual.Allowed(nil, false)...) }

// offerInBody offers a statement's word, then its options, their choices, and values.
func (p *prompt) offerInBody(before string) []string {
	statement := strings.TrimLeft(before[strings.LastIndexAny(before, "{};")+1:], " \t")
	word, args, begun := strings.Cut(statement, " ")
	if !begun {
		return manual.Words()
	}
	name, _, named := strings.Cut(args[strings.LastIndex(args, ",")+1:], "=")
	words := append(p.offerDeclared(""), functionNames()...)
	for _, arg := range edit.EntryOf(word).Args {
		switch {
		case named && arg.Type == model.Choice && strings.EqualFold(arg.Name, strings.TrimSpace(name)):
			return arg.Choices
		case !named && !arg.Positional && arg.Type != model.Assignments:
			words = append(words, arg.Name+"=")
		}
	}
	return words
}

func functionNames() []string {
	return readable.Each(expr.Functions(), func(f expr.Function) string { return f.Name + "(" })
}

func (p *prompt) offerDeclared(string) (names []string) {
	for _, file := range p.session.Network().Files() {
		names = append(names, declaredNames(file.Statements)...)
	}
	return names
}

// offerValues offers names, and after a dot the state and the metrics that they have.
func (p *prompt) offerValues(before string) []string {
	names := append(p.offerDeclared(""), "now")
	if !strings.ContainsAny(before[strings.LastIndexAny(before, " ,(")+1:], ".[") {
		return names
	}
	for _, thing := range p.session.Run().Things() {
		for _, property := range [...]string{"length", "queue", "busy", "servers", "free", "used", "capacity", "value", "active", "tokens"} {
			if name := thing.Name + "." + property; strings.Contains(before, thing.Name+".") {
				if _, err := p.session.Run().Reader(name); err == nil {
					names = append(names, name)
				}
			}
		}
	}
	return append(names, p.session.Run().Stats().Names()...)
}

func (p *prompt) offerPlaces(before string) []string {
	names := append(p.offerValues(before), "at", "if")
	for _, s := range edit.All(p.session.File()) {
		if s.Label != nil {
			names = append(names, s.Label.Name)
		}
	}
	return names
}

func (p *prompt) offerAdditions(before string) []string {
	if !strings.Contains(before, " ") {
		return manual.Words()
	}
	return append(p.offerDeclared(""), "in", "before", "after")
}

func (p *prompt) offerViews(string) []string { return append(viewNames(), p.offerDeclared("")...) }

func (*prompt) offerFormats(string) []string { return report.Formats() }

func (*prompt) offerTopics(string) []string { return append(commandNames(), manual.Topics()...) }

func (*prompt) offerFiles(before string) (paths []string) {
	folder, _ := filepath.Split(before[strings.LastIndex(before, " ")+1:])
	entries, _ := os.ReadDir(filepath.Clean(folder)) // a folder that can't be read has nothing to offer
	for _, entry := range entries {
		if entry.IsDir() {
			paths = append(paths, folder+entry.Name()+string(filepath.Separator))
		} else if filepath.Ext(entry.Name()) == ".pacss" {
			paths = append(paths, folder+entry.Name())
		}
	}
	return paths
}
