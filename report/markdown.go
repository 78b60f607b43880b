// This file writes a page as Markdown with GitHub's tables.

package report

import (
	"bytes"
	"strings"

	"pacss/internal/readable"
)

func writeMarkdown(out *bytes.Buffer, p *page) {
	paragraph := func(lead, text string) {
		if text != "" {
			out.WriteString("\n" + lead + escapeMarkdown(text) + "\n")
		}
	}
	out.WriteString("# " + escapeMarkdown(p.Title) + "\n")
	paragraph("", strings.Join(p.Params, ", "))
	paragraph("", strings.Join(p.Facts, " "))
	if len(p.Findings) > 0 {
		out.WriteString("\n## Findings\n\n")
	}
	for _, f := range p.Findings {
		mark := ""
		if f.Tone != plain {
			mark = f.Tone.Mark() + " "
		}
		out.WriteString("- " + mark + "**" + escapeMarkdown(f.Lead) + "** " + escapeMarkdown(f.Text) + "\n")
	}
	for _, s := range p.Sections {
		paragraph("## ", s.Title)
		for _, t := range s.Tables {
			writeMarkdownTable(out, t)
			paragraph("", t.Note)
		}
		for _, h := range s.Spreads {
			paragraph("", h.Title+":")
			out.WriteString("\n```text\n" + strings.Join(h.lines()[1:], "\n") + "\n```\n")
		}
		paragraph("", s.Note)
	}
}

func writeMarkdownTable(out *bytes.Buffer, t table) {
	heads, rule := "\n|", "|"
	for _, col := range t.Columns {
		heads += " " + escapeMarkdown(col.Head) + " |"
		if col.Text {
			rule += "---|"
		} else {
			rule += "--:|"
		}
	}
	out.WriteString(heads + "\n" + rule + "\n")
	for _, r := range t.Rows {
		out.WriteString("|")
		for i, c := range r.Cells {
			text := escapeMarkdown(strings.TrimSpace(c.Text + " " + c.Margin))
			if i == 0 && r.Sub {
				text = "&emsp;" + text
			}
			out.WriteString(" " + text + " |")
		}
		out.WriteString("\n")
	}
}

// markdownEscapes has an entity for <, since not every renderer honours \<.
var markdownEscapes = strings.NewReplacer("<", "&lt;", "&", "&amp;", "`", "\\`",
	`\`, `\\`, `*`, `\*`, `_`, `\_`, `[`, `\[`, `]`, `\]`, `|`, `\|`, `#`, `\#`, `~`, `\~`, `$`, `\$`)

// escapeMarkdown keeps text from becoming markup. No line begins with a user's text but for a param's name.
func escapeMarkdown(text string) string {
	return markdownEscapes.Replace(strings.TrimSpace(readable.Line(text)))
}
