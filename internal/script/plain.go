// This file holds the care taken of a script's text: what word processors do to it, and habits from Python.

package script

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.starlark.net/syntax"
	"golang.org/x/text/unicode/norm"

	"pacss/lang"
)

func inWord(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// straight returns the ASCII quote that r stands for, or 0.
func straight(r rune) rune {
	switch r {
	case '"', '“', '”', '„', '‟', '«', '»':
		return '"'
	case '\'', '‘', '’', '‚':
		return '\''
	}
	return 0
}

// plain returns a script with the typeset quotes, spaces and dashes of its code made plain. The contents of strings
// and comments stay as they are, and so do line numbers.
func plain(text string) string {
	var out strings.Builder
	for text != "" {
		code := strings.IndexFunc(text, func(r rune) bool { return r == '#' || straight(r) != 0 })
		if code < 0 {
			code = len(text)
		}
		out.WriteString(maskKeywords(strings.Map(plainCode, norm.NFC.String(text[:code]))))
		switch text = text[code:]; {
		case text == "":
		case text[0] == '#':
			end := strings.IndexAny(text, "\r\n")
			if end < 0 {
				end = len(text)
			}
			out.WriteString(text[:end])
			text = text[end:]
		default:
			text = copyString(&out, text)
		}
	}
	return out.String()
}

func plainCode(r rune) rune {
	const zeroWidthSpace, wordJoiner, byteOrderMark, dosEndOfFile = 0x200b, 0x2060, 0xfeff, 0x1a
	switch {
	case r == zeroWidthSpace || r == wordJoiner || r == byteOrderMark || r == dosEndOfFile:
		return -1
	case r == '−' || r == '–':
		return '-'
	case unicode.IsSpace(r) && r != '\t' && r != '\r' && r != '\n':
		return ' '
	}
	return r
}

// Starlark refuses its keywords even after a dot, where models need them: job.class, ctx.raise, ctx.params.load.
// So there the parser is shown the full-width form of their first letter, which keeps the columns.
const (
	keywords = " and as assert async await break class continue def del elif else except finally for from global" +
		" if import in is lambda load nonlocal not or pass raise return try while with yield "
	fullWidth = 'ａ' - 'a'
)

func maskKeywords(code string) string {
	pieces := strings.Split(code, ".")
	for i := 1; i < len(pieces); i++ {
		before, piece := pieces[i-1], pieces[i]
		owner := before[len(strings.TrimRightFunc(before, inWord)):]
		word := piece[:len(piece)-len(strings.TrimLeftFunc(piece, inWord))]
		if afterNumber := owner != "" && unicode.IsDigit(rune(owner[0])); !afterNumber && strings.Contains(keywords, " "+word+" ") {
			pieces[i] = string(rune(piece[0])+fullWidth) + piece[1:]
		}
	}
	return strings.Join(pieces, ".")
}

func unmaskKeywords(file *syntax.File) {
	visit(file, func(n syntax.Node) {
		if dot, ok := n.(*syntax.DotExpr); ok {
			first, size := utf8.DecodeRuneInString(dot.Name.Name)
			if word := string(first-fullWidth) + dot.Name.Name[size:]; strings.Contains(keywords, " "+word+" ") {
				dot.Name.Name = word
			}
		}
	})
}

// quotes returns the size of the n quotes of one kind that start text, or 0.
func quotes(text string, kind rune, n int) (size int) {
	for range n {
		r, width := utf8.DecodeRuneInString(text[size:])
		if straight(r) != kind {
			return 0
		}
		size += width
	}
	return size
}

// copyString copies the string literal that starts text, between straight quotes, and returns what follows it.
// A literal that opens straight ends at a typeset quote only if it has no straight one to end at.
func copyString(out *strings.Builder, text string) (rest string) {
	opener, _ := utf8.DecodeRuneInString(text)
	kind, count := straight(opener), 1
	if quotes(text, kind, 3) > 0 {
		count = 3
	}
	delimiter := strings.Repeat(string(kind), count)
	body := text[quotes(text, kind, count):]
	end, escaped := -1, false
	for i, r := range body {
		if escaped {
			escaped = r == '\r' && strings.HasPrefix(body[i:], "\r\n")
			continue
		}
		escaped = r == '\\'
		if count == 1 && (r == '\n' || r == '\r') {
			break
		}
		if exact := strings.HasPrefix(body[i:], delimiter); exact || end < 0 && quotes(body[i:], kind, count) > 0 {
			if end = i; exact || opener != kind {
				break
			}
		}
	}
	if end < 0 { // the parser will stop here
		out.WriteString(delimiter + body)
		return ""
	}
	out.WriteString(delimiter + body[:end] + delimiter)
	return body[end+quotes(body[end:], kind, count):]
}

// pythonHabits says what to write for what Python has and Starlark lacks.
var pythonHabits = [...]struct{ marks, advice string }{
	{"import from", `math is always there, ctx has the distributions, and load("other.star", "name") reaches other scripts`},
	{"class", "Starlark has no classes; use a dict"},
	{"try raise except assert", `Starlark has no exceptions; fail("why") ends the run`},
	{"global nonlocal", "globals cannot change during a run; keep state in ctx.store"},
	{"yield await async", "a method of ctx waits by itself; just call it"},
	{"with", "Starlark has no with; use ctx.seize and ctx.release"},
	{"del", "use pop to remove an item"},
}

// pythonAdvice returns the end of the message for a syntax error.
func pythonAdvice(at lang.Span) string {
	if at.Source == nil {
		return ""
	}
	line := at.Source.Line(at.Line()).Text()
	words := strings.FieldsFunc(line, func(r rune) bool { return !inWord(r) })
	for _, habit := range pythonHabits {
		if len(words) > 0 && slices.Contains(strings.Fields(habit.marks), words[0]) {
			return "; " + habit.advice
		}
	}
	switch {
	case strings.Contains(line, " is "):
		return "; Starlark has no is: write == or !="
	case strings.Contains(line, `(f"`) || strings.Contains(line, ` f"`):
		return `; Starlark has no f-strings: write "%s" % x`
	case strings.Contains(line, "**") && !strings.Contains(line, "def "):
		return "; for a power, write math.pow(x, y)"
	}
	return ""
}
