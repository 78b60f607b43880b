// Package manual words the tables of statements and functions for people: as help in a terminal, and as the
// reference in docs/language.md.
package manual

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
)

// lineWidth is where text for a terminal is wrapped.
const lineWidth = 100

// overviews are the topics that list others.
var overviews = []string{"blocks", "functions", "distributions"}

// Words returns the words of all statements.
func Words() []string { return table.Select(func(*table.Entry) bool { return true }) }

// Topics returns everything that Help knows.
func Topics() []string {
	functionNames := readable.Each(expr.Functions(), func(f expr.Function) string { return f.Name })
	return slices.Concat(overviews, Words(), functionNames)
}

// Help describes a declaration, block, function or distribution, or lists them. It returns "" for anything else.
func Help(topic string) string {
	var text strings.Builder
	topic = strings.ToLower(topic)
	switch topic {
	case "blocks":
		for _, group := range groups() {
			text.WriteString(group[0].Group + "\n")
			text.WriteString(Columns(readable.Each(group, func(e table.Entry) []string { return []string{e.Word, e.Help} })))
		}
	case "functions", "distributions":
		text.WriteString(Columns(readable.Each(functions(topic == "distributions"), func(f expr.Function) []string { return []string{signature(f), f.Help} })))
	}
	if entry := table.Find(topic); entry != nil {
		text.WriteString(describe(*entry))
	}
	for _, function := range expr.Functions() {
		if function.Name == topic {
			text.WriteString(signature(function) + "\n\n" + wrap(function.Help, 0))
		}
	}
	return text.String()
}

// Unknown words the error for a topic that neither Help nor the caller, with its own topics, knows.
func Unknown(topic string, others []string) error {
	const lists = `; "help blocks", "help functions" and "help distributions" list the language's words`
	hint := cmp.Or(lang.Suggest(topic, append(Topics(), others...)), lists)
	return fmt.Errorf("there is no help on %q%s", topic, hint)
}

func describe(entry table.Entry) string {
	text := wrap(Usage(entry), len(entry.Word)+1) + "\n" + wrap(entry.Help+" "+whereItStands(entry), 0)
	if len(entry.Args) > 0 {
		text += "\n" + Columns(readable.Each(entry.Args, func(arg model.Arg) []string { return []string{arg.Name, Explain(arg)} }))
	}
	return text + "\nExample:\n  " + strings.ReplaceAll(entry.Example, "\n", "\n  ") + "\n"
}

// Usage returns the form of a statement. What is in square brackets may be left out.
func Usage(entry table.Entry) string {
	args := readable.Each(entry.Args, func(arg model.Arg) string {
		form := arg.Name + "=" + arg.Default
		switch {
		case arg.Type == model.Assignments:
			form = "NAME=VALUE..."
		case arg.Many:
			form = strings.ToUpper(arg.Name) + "..."
		case arg.Positional:
			form = strings.ToUpper(arg.Name)
		}
		if !arg.Required && arg.Type != model.Assignments {
			return "[" + form + "]"
		}
		return form
	})
	usage := strings.TrimSpace(entry.Word + " " + strings.Join(args, ", "))
	usage += [...]string{model.NoBody: "", model.Blocks: " { blocks }", model.Parts: " { parts }", model.Declarations: " { declarations }"}[entry.Body]
	if entry.Else {
		usage += " [else { blocks }]"
	}
	return usage
}

func whereItStands(entry table.Entry) string {
	switch {
	case entry.Place == model.Part:
		return "It stands in " + readable.Either(entry.Parents) + "."
	case entry.Body == model.Parts:
		return "Its parts are " + strings.Join(Allowed(&entry, false), ", ") + "."
	}
	return ""
}

// Allowed returns the words that may stand in the body or the else of a parent, or with nil at the top.
func Allowed(parent *table.Entry, inElse bool) []string {
	return table.Select(func(entry *table.Entry) bool {
		switch {
		case parent == nil || parent.Body == model.Declarations:
			return entry.Place == model.Declaration
		case parent.Body == model.Parts && !inElse:
			return slices.Contains(entry.Parents, parent.Word)
		}
		return entry.Place == model.Block
	})
}

// Explain says in one line what an argument is for, what it takes, and its default.
func Explain(arg model.Arg) string {
	facts := []string{takes(arg)}
	if arg.Default != "" {
		facts = append(facts, "default "+arg.Default)
	}
	if facts[0] == "" {
		return arg.Help
	}
	return arg.Help + " (" + strings.Join(facts, "; ") + ")"
}

func takes(arg model.Arg) string {
	switch arg.Type {
	case model.Choice, model.Thing:
		return readable.Either(arg.Choices)
	case model.Things:
		return "a list of " + readable.Either(arg.Choices) + " names"
	}
	return map[model.ArgType]string{
		model.Number: "number", model.Time: "time", model.Test: "test", model.Text: "text",
		model.Value: "number or text", model.Name: "name", model.List: "list",
	}[arg.Type]
}

// groups returns the table, cut where its heading changes.
func groups() (all [][]table.Entry) {
	for _, entry := range table.All() {
		if len(all) == 0 || all[len(all)-1][0].Group != entry.Group {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], entry)
	}
	return all
}

func functions(distributions bool) []expr.Function {
	return slices.DeleteFunc(expr.Functions(), func(f expr.Function) bool { return f.Distribution != distributions })
}

func signature(f expr.Function) string { return f.Name + "(" + strings.Join(f.Args, ", ") + ")" }

// Columns lays out pairs of a term and its explanation, which is wrapped.
func Columns(rows [][]string) string {
	width := 0
	for _, row := range rows {
		width = max(width, len(row[0]))
	}
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(wrapAfter(fmt.Sprintf("  %-*s ", width, row[0]), row[1], width+4))
	}
	return text.String()
}

func wrap(text string, indent int) string {
	first, rest, _ := strings.Cut(text, " ")
	return wrapAfter(first, rest, indent)
}

// wrapAfter continues a line with the words of text, and indents the further lines that they need.
func wrapAfter(line, text string, indent int) (wrapped string) {
	for word := range strings.FieldsSeq(text) {
		if len(line)+1+len(word) > lineWidth {
			wrapped, line = wrapped+line+"\n", strings.Repeat(" ", indent)+word
		} else {
			line += " " + word
		}
	}
	return wrapped + line + "\n"
}
