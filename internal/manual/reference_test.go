// This file writes the tables as Markdown.

package manual

import (
	"fmt"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/table"
)

// Reference returns the part of docs/language.md that is generated.
func Reference() string {
	var page strings.Builder
	page.WriteString("| group | statements |\n|---|---|\n")
	for _, group := range groups() {
		links := readable.Each(group, func(e table.Entry) string { return fmt.Sprintf("[`%s`](#%[1]s)", e.Word) })
		fmt.Fprintf(&page, "| %s | %s |\n", group[0].Group, strings.Join(links, " "))
	}
	for _, group := range groups() {
		fmt.Fprintf(&page, "\n### Statements: %s\n", group[0].Group)
		for _, entry := range group {
			writeEntry(&page, entry)
		}
	}
	for _, heading := range []string{"Functions", "Distributions"} {
		fmt.Fprintf(&page, "\n### %s\n\n| form | value |\n|---|---|\n", heading)
		for _, function := range functions(heading == "Distributions") {
			fmt.Fprintf(&page, "| `%s` | %s |\n", signature(function), escape(function.Help))
		}
	}
	return page.String()
}

func writeEntry(page *strings.Builder, entry table.Entry) {
	kind := [...]string{model.Declaration: "A declaration. ", model.Block: "A block. ", model.Part: ""}[entry.Place]
	about := escape(strings.TrimSpace(kind + entry.Help + " " + whereItStands(entry)))
	example := strings.Join(strings.Fields(strings.ReplaceAll(entry.Example, "\n", "; ")), " ")
	fmt.Fprintf(page, "\n#### %s\n\n`%s`\n\n%s Example: `%s`\n", entry.Word, Usage(entry), about, example)
	if len(entry.Args) > 0 {
		page.WriteString("\n")
	}
	for _, arg := range entry.Args {
		fmt.Fprintf(page, "- `%s`: %s\n", arg.Name, escape(Explain(arg)))
	}
}

func escape(text string) string {
	return strings.NewReplacer("|", `\|`, "<", `\<`, "*", `\*`).Replace(text)
}
