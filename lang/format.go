// This file holds the formatter. It works on tokens, so that no comment is lost, and it keeps the writer's
// line breaks: it settles only spaces, indentation, blank lines and where braces stand.

package lang

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/textfile"
)

const (
	indentWidth = 4
	commentGap  = 2   // spaces before a comment that ends a line
	maxAligned  = 100 // columns; a longer line doesn't push its neighbours' comments out
)

// assigningWords are written with spaces around "=", as in param a = 1. Options have none, as in servers=2.
var assigningWords = []string{"metric", "param", "var", "set", "sequence", "before"}

// Format returns a model's text in the standard layout, which means the same and keeps every comment.
// Formatting it again changes nothing. A text with syntax errors yields Diagnostics.
func Format(name, text string) (string, error) {
	p := newParser(name, text)
	file := p.file()
	if err := p.errors.Err(); err != nil {
		return "", err
	}
	f := formatter{source: p.source, comments: p.comments, tall: tallBraces(p.tokens)}
	Walk(file.Statements, func(s *Statement) bool {
		f.heads = append(f.heads, head{s.Span.Start, s.Word.Span.Start, slices.Contains(assigningWords, strings.ToLower(s.Word.Name))})
		return true
	})
	for _, t := range p.tokens {
		f.add(t)
	}
	formatted, fits := f.join()
	if !fits {
		return "", fmt.Errorf("%s: formatted, it would be larger than the limit of %d MiB; split it with import", name, textfile.MaxSize>>20)
	}
	return formatted, nil
}

// tallBraces returns the offsets of the braces of bodies that span lines.
func tallBraces(tokens []token) map[int]bool {
	tall := map[int]bool{}
	var open []int
	lastBreak := 0
	for _, t := range tokens {
		if t.startsLine {
			lastBreak = t.start
		}
		if t.is("{") {
			open = append(open, t.start)
		} else if t.is("}") {
			if opener := open[len(open)-1]; opener < lastBreak {
				tall[opener], tall[t.start] = true, true
			}
			open = open[:len(open)-1]
		}
	}
	return tall
}

// head is what the formatter needs of a statement.
type head struct {
	start, word int // offsets; they differ if it has a label
	assigning   bool
}

// formattedLine is a line of output. With neither code nor comment it is blank.
type formattedLine struct {
	indent  int // in levels
	code    []byte
	comment string
}

type formatter struct {
	source   *Source
	comments []token // not yet placed
	heads    []head  // not yet begun
	tall     map[int]bool

	lines     []formattedLine
	previous  token // the last one written
	end       int   // of it, or of a comment after it
	semicolon bool  // one has come since
	glued     bool  // previous takes no space after it
	head      head  // the latest begun
	depth     int   // of braces
	brackets  []int // for each open one, the indentation of its line
}

func (f *formatter) add(t token) {
	if t.is(";") {
		f.semicolon = true
		return
	}
	if len(f.heads) > 0 && f.heads[0].start == t.start {
		f.head, f.heads = f.heads[0], f.heads[1:]
	}
	starting := t.start == f.head.start || t.start == f.head.word
	indent := f.indentFor(t, starting)
	commented := f.placeComments(t, indent)
	if t.kind == endOfFile {
		return
	}
	if commented || f.breaksBefore(t, starting) {
		f.newLine(t, indent)
	} else {
		f.write(f.separator(t))
	}
	f.write(f.spelling(t))

	switch {
	case t.is("{"):
		f.depth++
	case t.is("}"):
		f.depth--
	case t.is("(", "["):
		f.brackets = append(f.brackets, f.lines[len(f.lines)-1].indent)
	case t.is(")", "]"):
		f.brackets = f.brackets[:len(f.brackets)-1]
	}
	negates := t.is("-") && (!f.previous.endsOperand() || f.afterWord())
	f.glued = negates || t.is("(", "[", ".", "^") || t.is("=") && !f.head.assigning
	f.previous, f.end, f.semicolon = t, t.end, false
}

func (f *formatter) afterWord() bool { return f.previous.start == f.head.word }

// indentFor returns the indentation that a token gets if it starts a line.
func (f *formatter) indentFor(t token, startsStatement bool) int {
	switch open := len(f.brackets); {
	case open > 0 && t.is(")", "]"):
		return f.brackets[open-1]
	case open > 0:
		return f.brackets[open-1] + 1
	case t.is("}"):
		return f.depth - 1
	case startsStatement || t.is("{", "else") || t.kind == endOfFile:
		return f.depth
	}
	return f.depth + 1
}

// placeComments writes the comments that come before a token, and reports whether there were any.
func (f *formatter) placeComments(before token, indent int) (placed bool) {
	if before.is("}", ")", "]") {
		indent++
	}
	for ; len(f.comments) > 0 && f.comments[0].start < before.start; f.comments = f.comments[1:] {
		comment := f.comments[0]
		if len(f.lines) == 0 || f.lineEndsBefore(comment) > 0 {
			f.newLine(comment, indent)
		}
		f.lines[len(f.lines)-1].comment = strings.TrimRightFunc(comment.value, isBlank)
		f.end, placed = comment.end, true
	}
	return placed
}

func (f *formatter) lineEndsBefore(t token) int {
	gap := f.source.Text[f.end:t.start]
	return strings.Count(gap, "\n") + strings.Count(gap, "\r") - strings.Count(gap, "\r\n")
}

func (f *formatter) breaksBefore(t token, startsStatement bool) bool {
	switch {
	case len(f.lines) == 0 || t.is("}") && f.tall[t.start]:
		return true
	case t.is("{") || t.is("else") && f.previous.is("}") || f.previous.is("else"):
		return false
	}
	return f.lineEndsBefore(t) > 0 || startsStatement && f.tall[f.previous.start]
}

// newLine starts a line for t, after one blank line if the writer left any, except just inside braces.
func (f *formatter) newLine(t token, indent int) {
	justOpened := f.previous.is("{") && len(f.lines[len(f.lines)-1].code) > 0
	if len(f.lines) > 0 && f.lineEndsBefore(t) > 1 && !justOpened && !t.is("}") {
		f.lines = append(f.lines, formattedLine{})
	}
	f.lines = append(f.lines, formattedLine{indent: indent})
}

func (f *formatter) write(text string) {
	line := &f.lines[len(f.lines)-1]
	line.code = append(line.code, text...)
}

// separator returns what stands between the previous token and t on one line.
func (f *formatter) separator(t token) string {
	switch {
	case f.semicolon && !t.is("}") && !f.previous.is("{"):
		return "; "
	case t.is(".") && f.previous.kind == numberToken: // or the dot would join the number
		return " "
	case f.glued, t.is(",", ":", ")", "]", ".", "^"), t.is("=") && !f.head.assigning:
		return ""
	case t.is("(", "[") && f.previous.endsOperand() && !f.afterWord():
		return ""
	}
	return " "
}

// spelling returns a token without what word processors do to quotes, spaces and signs.
func (f *formatter) spelling(t token) string {
	written := f.source.Text[t.start:t.end]
	switch {
	case t.kind == nameToken, t.kind == textToken && written[0] == '"' && strings.HasSuffix(written, `"`):
		return written
	case t.kind == textToken:
		return Quote(t.value)
	}
	return t.value
}

// join returns the lines as text with the source's kind of line end, unless it is too large to be read again.
func (f *formatter) join() (formatted string, fits bool) {
	lineEnd := "\n"
	if strings.HasPrefix(f.source.Text[lineLength(f.source.Text):], "\r\n") {
		lineEnd = "\r\n"
	}
	var text strings.Builder
	column := 0
	for i, line := range f.lines {
		text.WriteString(strings.Repeat(" ", line.indent*indentWidth))
		text.Write(line.code)
		if !line.endsInComment() {
			column = 0
		} else {
			if column == 0 {
				column = commentColumn(f.lines[i:])
			}
			text.WriteString(strings.Repeat(" ", max(column-line.width(), commentGap)))
		}
		text.WriteString(line.comment + lineEnd)
		if text.Len() > textfile.MaxSize {
			return "", false
		}
	}
	return text.String(), true
}

func (l formattedLine) endsInComment() bool { return len(l.code) > 0 && l.comment != "" }

func (l formattedLine) width() int { return l.indent*indentWidth + columns([]rune(string(l.code))) }

// commentColumn returns where the comments of neighbouring lines start, from the first of them on.
func commentColumn(lines []formattedLine) int {
	widest := 0
	for _, line := range lines {
		if !line.endsInComment() {
			break
		}
		if width := line.width(); width <= maxAligned {
			widest = max(widest, width)
		}
	}
	return widest + commentGap
}
