// This file works out which bytes to add or remove so that the text around a change keeps its look.

package edit

import (
	"errors"
	"strings"

	"pacss/lang"
)

const (
	indentStep = "    "
	blanks     = " \t\u00a0"
	// typedName stands for a file's name in messages about text that is not yet part of the model.
	typedName = "input"
)

// piece is statements on their way into a file, indented as at the top.
type piece struct {
	text          string
	count         int
	endsInComment bool
}

func newPiece(statements string) (piece, error) {
	text := strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(statements))
	file, err := parse(typedName, text)
	if err != nil {
		return piece{}, err
	}
	count := len(file.Statements)
	if count == 0 {
		return piece{}, errors.New("there is no statement to put in the model")
	}
	return piece{text, count, strings.Contains(text[file.Statements[count-1].Span.End:], "#")}, nil
}

// indented returns the text with indent before every line but the first.
func (p piece) indented(indent string) string {
	lines := strings.Split(p.text, "\n")
	for i := 1; i < len(lines); i++ {
		if lines[i] != "" {
			lines[i] = indent + lines[i]
		}
	}
	return strings.Join(lines, "\n")
}

func dedent(text, indent string) string { return strings.ReplaceAll(text, "\n"+indent, "\n") }

func insertion(file *lang.File, at Place, added piece) []splice {
	text, siblings := file.Source.Text, at.Statements(file)
	at.Index = min(max(at.Index, 0), len(siblings))
	switch {
	case at.Parent == nil && at.Index == len(siblings):
		return []splice{appending(text, added)}
	case len(siblings) == 0:
		return []splice{filling(text, at, added)}
	case isBareElse(at):
		only := siblings[0].Span
		return []splice{{only.Start, only.Start, "{ "}, inline(text, siblings, at.Index, added), {only.End, only.End, " }"}}
	}
	neighbour := siblings[min(at.Index, len(siblings)-1)]
	indent := indentAt(text, neighbour.Span.Start)
	switch {
	case at.Index < len(siblings) && startsLine(text, neighbour.Span.Start):
		above := lineStart(text, commentsAbove(text, neighbour.Span.Start))
		return []splice{{above, above, indent + added.indented(indent) + "\n"}}
	case at.Index == len(siblings) && endsLine(text, neighbour.Span.End):
		end := lineEnd(text, neighbour.Span.End)
		return []splice{{end, end, "\n" + indent + added.indented(indent)}}
	}
	return []splice{inline(text, siblings, at.Index, added)}
}

// appending adds to the end of the file, and sets statements of several lines apart.
func appending(text string, added piece) splice {
	kept := strings.TrimRight(text, "\r\n"+blanks)
	gap := "\n"
	if kept == "" {
		gap = ""
	} else if strings.Contains(added.text, "\n") || kept[lineStart(kept, len(kept)):] == "}" {
		gap = "\n\n"
	}
	return splice{len(kept), len(text), gap + added.text + "\n"}
}

// filling gives a first statement to a body that is empty or missing.
func filling(text string, at Place, added piece) splice {
	outer := indentAt(text, at.Parent.Span.Start)
	inner := outer + indentStep
	if strings.Contains(text, "\n\t") {
		inner = outer + "\t"
	}
	contents := "\n" + inner + added.indented(inner) + "\n" + outer
	if body := at.body(); body != nil {
		closer := body.Span.Start + len(strings.TrimSuffix(body.Span.Text(), "}"))
		return splice{len(strings.TrimRight(text[:closer], "\r\n"+blanks)), closer, contents}
	}
	if at.Else {
		return splice{at.Parent.Span.End, at.Parent.Span.End, " else {" + contents + "}"}
	}
	end := headEnd(at.Parent)
	return splice{end, end, " {" + contents + "}"}
}

func headEnd(s *lang.Statement) int {
	if len(s.Args) == 0 {
		return s.Word.Span.End
	}
	return s.Args[len(s.Args)-1].Span.End
}

// inline adds to statements that share a line.
func inline(text string, siblings []*lang.Statement, index int, added piece) splice {
	neighbour := siblings[min(index, len(siblings)-1)].Span
	indent := indentAt(text, neighbour.Start) + indentStep
	words, separator := added.indented(indent), "; "
	if added.endsInComment {
		words, separator = words+"\n"+indent, ""
	}
	if index < len(siblings) {
		return splice{neighbour.Start, neighbour.Start, words + separator}
	}
	return splice{neighbour.End, neighbour.End, "; " + words}
}

func removal(file *lang.File, s *lang.Statement, withCommentsAbove bool) splice {
	text, start, end := file.Source.Text, s.Span.Start, s.Span.End
	if place := Before(file, s); isBareElse(place) {
		kept := headEnd(place.Parent)
		if place.Parent.Body != nil {
			kept = place.Parent.Body.Span.End
		}
		if strings.Contains(text[kept:start], "#") {
			return splice{start, end, "{ }"}
		}
		return splice{kept, end, ""}
	}
	if ownsLines(text, s) {
		if withCommentsAbove {
			start = commentsAbove(text, start)
		}
		return wholeLines(text, start, end)
	}
	after := strings.TrimLeft(text[end:], blanks)
	before := strings.TrimRight(text[:start], blanks)
	if !strings.HasPrefix(after, ";") && strings.HasSuffix(before, ";") && (endsLine(text, end) || after[0] == '}') {
		return splice{len(before) - 1, end, ""}
	}
	if endsLine(text, end) && !strings.HasPrefix(after, ";") {
		return splice{len(before), end, ""}
	}
	return splice{start, len(text) - len(strings.TrimLeft(after, ";"+blanks)), ""}
}

// wholeLines removes the lines of a range, and a blank line if two would meet.
func wholeLines(text string, start, end int) splice {
	start, end = lineStart(text, start), nextLine(text, end)
	if above := lineAbove(text, start); start == 0 || isBlank(text[above:start]) {
		if end == len(text) {
			start = above
		} else if isBlank(text[end:lineEnd(text, end)]) {
			end = nextLine(text, end)
		}
	}
	return splice{start, end, ""}
}

// isBareElse reports whether the place is in an else without braces.
func isBareElse(p Place) bool {
	return p.Else && p.body() != nil && !strings.HasPrefix(p.body().Span.Text(), "{")
}

func isBlank(text string) bool { return strings.TrimSpace(text) == "" }

func lineStart(text string, at int) int { return strings.LastIndexAny(text[:at], "\r\n") + 1 }

func lineEnd(text string, at int) int {
	if n := strings.IndexAny(text[at:], "\r\n"); n >= 0 {
		return at + n
	}
	return len(text)
}

func nextLine(text string, at int) int {
	end := lineEnd(text, at)
	if strings.HasPrefix(text[end:], "\r\n") {
		return end + 2
	}
	return min(end+1, len(text))
}

// lineAbove returns the start of the line before the one that begins at start.
func lineAbove(text string, start int) int {
	return lineStart(text, len(strings.TrimSuffix(strings.TrimSuffix(text[:start], "\n"), "\r")))
}

func indentAt(text string, at int) string {
	line := text[lineStart(text, at):at]
	return line[:len(line)-len(strings.TrimLeft(line, blanks))]
}

func startsLine(text string, at int) bool { return isBlank(text[lineStart(text, at):at]) }

// endsLine reports whether nothing but a comment follows on the line.
func endsLine(text string, at int) bool {
	rest := strings.TrimLeft(text[at:lineEnd(text, at)], ";"+blanks)
	return rest == "" || rest[0] == '#'
}

func ownsLines(text string, s *lang.Statement) bool {
	return startsLine(text, s.Span.Start) && endsLine(text, s.Span.End)
}

// commentsAbove returns where the comment lines just above a line begin, or at if there are none.
// Those that open the file are about the whole of it.
func commentsAbove(text string, at int) int {
	first := at
	for start := lineStart(text, at); start > 0; start = lineAbove(text, start) {
		if !strings.HasPrefix(strings.TrimSpace(text[lineAbove(text, start):start]), "#") {
			return first
		}
		first = lineAbove(text, start)
	}
	return at
}

// withLineEnds gives added text the line ends of the file.
func withLineEnds(added, file string) string {
	if end := lineEnd(file, 0); end < len(file) {
		return strings.ReplaceAll(added, "\n", file[end:nextLine(file, end)])
	}
	return added
}
