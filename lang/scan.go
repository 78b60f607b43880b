// This file holds the scanner, which cuts text into tokens and settles where
// statements end, so that the grammar sees no line ends or comments.

package lang

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	nameToken
	numberToken
	textToken
	operatorToken // with and, or and not
	punctuation   // with else
	badToken      // its value is the message
)

type token struct {
	value      string // a name, a text's contents, or a symbol in its plain spelling
	start, end int
	kind       tokenKind
	startsLine bool
	// afterBreak is set if a line end before the token ends a statement.
	afterBreak bool
	// unpaired is set on a ( [ ) or ] that has no partner.
	unpaired bool
}

// is reports whether the token is one of the symbols.
func (t token) is(symbols ...string) bool {
	return (t.kind == operatorToken || t.kind == punctuation) && slices.Contains(symbols, t.value)
}

// continues reports whether a line that ends with the token goes on.
func (t token) continues() bool { return t.kind == operatorToken || t.is(",", "=") }

// endsOperand reports whether the token may be the last of an expression.
func (t token) endsOperand() bool {
	return t.kind == nameToken || t.kind == numberToken || t.kind == textToken || t.is(")", "]")
}

// scan returns the tokens of text, the last being endOfFile, and its comments.
// Past maxTokens it returns one bad token instead.
func scan(text string) (tokens, comments []token) {
	startsLine := true
	tokens = make([]token, 0, min(len(text)/2, maxTokens)+2) // growing a long list would need its memory twice over
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRuneInString(text[at:])
		switch {
		case r == '\n' || r == '\r':
			startsLine = true
		case isBlank(r):
		case r == '#':
			size = lineLength(text[at:])
			comments = append(comments, token{value: text[at : at+size], start: at, end: at + size, startsLine: startsLine})
		default:
			t := token{start: at, startsLine: startsLine}
			t.kind, t.value, size = scanToken(text[at:])
			t.end, startsLine = at+size, false
			tokens = append(tokens, t)
		}
		if len(tokens)+len(comments) > maxTokens {
			message := fmt.Sprintf("this file has more than %d words, numbers and signs; use arrays and submodels, or put data in a trace file", maxTokens)
			return []token{{kind: badToken, value: message, start: at, end: at}, {start: at, end: at}}, nil
		}
		at += size
	}
	tokens = append(tokens, token{start: len(text), end: len(text), startsLine: startsLine})
	pairBrackets(tokens)
	settleLineEnds(tokens)
	return tokens, comments
}

// pairBrackets marks the brackets without a partner. No pair spans a brace or
// a semicolon, and so one forgotten bracket spoils only its own statement.
func pairBrackets(tokens []token) {
	var open []int
	for i, t := range tokens {
		switch {
		case t.is("(", "["):
			tokens[i].unpaired = true
			open = append(open, i)
		case t.is(")", "]") && len(open) == 0:
			tokens[i].unpaired = true
		case t.is(")", "]"):
			tokens[open[len(open)-1]].unpaired = false
			open = open[:len(open)-1]
		case t.is("{", "}", ";"):
			open = open[:0]
		}
	}
}

func settleLineEnds(tokens []token) {
	depth := 0
	for i, t := range tokens {
		if i > 0 && t.startsLine && depth == 0 && !t.is("{", "else") {
			previous := tokens[i-1]
			tokens[i].afterBreak = !previous.continues() && !previous.is(":", "else")
		}
		if !t.unpaired && t.is("(", "[") {
			depth++
		} else if !t.unpaired && t.is(")", "]") {
			depth--
		}
	}
}

// isBlank includes the spaces that word processors and web pages leave in text.
func isBlank(r rune) bool {
	const zeroWidthSpace, wordJoiner, byteOrderMark, dosEndOfFile = 0x200b, 0x2060, 0xfeff, 0x1a
	if r == '\n' || r == '\r' {
		return false
	}
	return unicode.IsSpace(r) || r == zeroWidthSpace || r == wordJoiner || r == byteOrderMark || r == dosEndOfFile
}

func lineLength(text string) int {
	if n := strings.IndexAny(text, "\r\n"); n >= 0 {
		return n
	}
	return len(text)
}

// scanToken reads the token at the start of text, which is not empty.
func scanToken(text string) (kind tokenKind, value string, size int) {
	r, _ := utf8.DecodeRuneInString(text)
	switch {
	case isDigit(text, 0) || r == '.' && isDigit(text, 1):
		return scanNumber(text)
	case strings.ContainsRune(doubleQuotes, r):
		return scanText(text)
	case nameLength(text) > 0:
		return scanWord(text)
	}
	return scanSymbol(text)
}

// nameLength returns the length of the name at the start of text, or 0.
func nameLength(text string) int {
	for i, r := range text {
		inner := unicode.IsDigit(r) || r >= utf8.RuneSelf && unicode.In(r, unicode.M, unicode.Join_Control)
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !inner) {
			return i
		}
	}
	return len(text)
}

func scanWord(text string) (tokenKind, string, int) {
	size := nameLength(text)
	if utf8.RuneCountInString(text[:size]) > maxNameLength {
		return badToken, fmt.Sprintf("this name has more than %d characters; choose a shorter one", maxNameLength), size
	}
	switch lower := strings.ToLower(text[:size]); lower {
	case "and", "or", "not":
		return operatorToken, lower, size
	case "else":
		return punctuation, lower, size
	}
	// An accent may be saved as one character or as two; the name is the same.
	return nameToken, norm.NFC.String(text[:size]), size
}

func scanSymbol(text string) (tokenKind, string, int) {
	for _, mistake := range foreignSymbols {
		if strings.HasPrefix(text, mistake.symbol) {
			size := len(mistake.symbol)
			if mistake.takesLine {
				size = lineLength(text)
			}
			return badToken, mistake.advice, size
		}
	}
	if len(text) > 1 && text[1] == '=' && strings.IndexByte("=!<>", text[0]) >= 0 {
		return operatorToken, text[:2], 2
	}
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case strings.ContainsRune("+-*/%^<>", r):
		return operatorToken, text[:1], 1
	case r == '−' || r == '–': // what word processors make of a minus
		return operatorToken, "-", size
	case strings.ContainsRune("()[]{},;:=.", r):
		return punctuation, text[:1], 1
	case r == '!':
		return badToken, `write "not" instead of "!"`, 1
	case strings.ContainsRune("'‘’`", r):
		return badToken, `text goes in double quotes, such as "batch"`, size
	case r == utf8.RuneError:
		return badToken, "this character is damaged; type it again, and save the file as UTF-8", size
	}
	return badToken, fmt.Sprintf("the character %q (%U) means nothing here; remove it, or put text in double quotes", r, r), size
}

// foreignSymbols are habits from other languages, and from typeset text.
var foreignSymbols = [...]struct {
	symbol, advice string
	takesLine      bool
}{
	{"//", `a comment starts with "#"; to divide and round down, write floor(a / b)`, true},
	{"/*", `a comment starts with "#" and runs to the end of its line`, true},
	{"&&", `write "and" instead of "&&"`, false},
	{"||", `write "or" instead of "||"`, false},
	{"**", `write "^" for a power`, false},
	{"<>", `write "!=" for "is not equal to"`, false},
	{"=<", `write "<=" for "at most"`, false},
	{"=>", `write ">=" for "at least"`, false},
	{":=", `write "set x = 1" to assign`, false},
	{"+=", `write "add x, 1" or "set x = x + 1"`, false},
	{"-=", `write "add x, -1" or "set x = x - 1"`, false},
	{"?", `write cond(test, a, b) to choose between two values`, false},
	{"≤", `write "<=" instead of "≤"`, false},
	{"≥", `write ">=" instead of "≥"`, false},
	{"≠", `write "!=" instead of "≠"`, false},
	{"×", `write "*" instead of "×"`, false},
	{"÷", `write "/" instead of "÷"`, false},
}
