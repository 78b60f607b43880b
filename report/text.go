// This file writes a page as text for a terminal.

package report

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
)

const (
	textWidth   = 100 // at which sentences are wrapped
	textIndent  = "  "
	longestCell = 60
)

func writeText(out *bytes.Buffer, p *page) {
	writeWrapped(out, "", p.Title)
	writeWrapped(out, "", strings.Join(p.Params, ", "))
	for _, fact := range p.Facts {
		writeWrapped(out, "", fact)
	}
	if len(p.Findings) > 0 {
		out.WriteString("\nFindings\n")
	}
	for _, f := range p.Findings {
		writeWrapped(out, textIndent+f.Tone.Mark()+" ", f.Lead+" "+f.Text)
	}
	for _, s := range p.Sections {
		out.WriteString("\n" + readable.Line(s.Title))
		for _, t := range s.Tables {
			writeIndented(out, t.lines())
			writeWrapped(out, textIndent, t.Note)
		}
		for _, h := range s.Spreads {
			writeIndented(out, h.lines())
		}
		writeWrapped(out, textIndent, s.Note)
	}
}

func writeIndented(out *bytes.Buffer, lines []string) {
	out.WriteString("\n" + textIndent + strings.Join(lines, "\n"+textIndent) + "\n")
}

// writeWrapped writes a paragraph, if it has any words, whose lines hang under the end of lead.
func writeWrapped(out *bytes.Buffer, lead, text string) {
	line, empty := lead, true
	for word := range strings.FieldsSeq(readable.Line(text)) {
		switch {
		case empty:
		case readable.Width(line)+1+readable.Width(word) > textWidth && !isUnit(word):
			out.WriteString(line + "\n")
			line = strings.Repeat(" ", readable.Width(lead))
		default:
			line += " "
		}
		line, empty = line+word, false
	}
	if !empty {
		out.WriteString(line + "\n")
	}
}

func isUnit(word string) bool {
	return slices.Contains([]string{"ps", "ns", "µs", "ms", "s", "min", "h", "d"}, strings.TrimRight(word, ".,:;)"))
}

// lines aligns a table. Numbers end in one column and their units begin in the next, so both can be compared.
func (t table) lines() []string {
	lines := make([]string, 1+len(t.Rows))
	for i, col := range t.Columns {
		values, units, margins := make([]string, len(t.Rows)), make([]string, len(t.Rows)), make([]string, len(t.Rows))
		for j, r := range t.Rows {
			values[j] = readable.Shorten(readable.Line(r.Cells[i].Text), longestCell)
			if i == 0 && r.Sub {
				values[j] = textIndent + values[j]
			}
			if end := strings.LastIndexAny(values[j], "0123456789") + 1; end > 0 && !col.Text {
				values[j], units[j] = values[j][:end], values[j][end:]
			}
			if margin := r.Cells[i].Margin; margin != "" {
				margins[j] = " " + margin
			}
		}
		head := readable.Shorten(readable.Line(col.Head), longestCell)
		unitWidth, marginWidth := widest(units), widest(margins)
		valueWidth := max(widest(values), readable.Width(head)-unitWidth-marginWidth)
		gap := "   "[:3*min(i, 1)]
		pad := padLeft
		if col.Text {
			pad = padRight
		}
		lines[0] += gap + padRight(pad(head, valueWidth+unitWidth), valueWidth+unitWidth+marginWidth)
		for j := range t.Rows {
			lines[1+j] += gap + pad(values[j], valueWidth) + padRight(units[j], unitWidth) + padRight(margins[j], marginWidth)
		}
	}
	return readable.Each(lines, func(line string) string { return strings.TrimRight(line, " ") })
}

func (s spread) lines() []string {
	const longestBar = 40
	lines := []string{readable.Line(s.Title)}
	for i, share := range s.Shares {
		bar := strings.Repeat("█", int(math.Round(longestBar*max(0, share)/slices.Max(s.Shares))))
		line := textIndent + padRight(s.Labels[i], widest(s.Labels)) + padLeft(readable.Fixed(100*share, 1), 7) + "%  " + bar
		lines = append(lines, strings.TrimRight(line, " "))
	}
	return lines
}

func widest(texts []string) int {
	return slices.Max(append(readable.Each(texts, readable.Width), 0))
}

func padLeft(text string, to int) string {
	return strings.Repeat(" ", max(0, to-readable.Width(text))) + text
}
func padRight(text string, to int) string {
	return text + strings.Repeat(" ", max(0, to-readable.Width(text)))
}
