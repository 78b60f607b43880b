// This file holds literals: numbers, times, texts and names.

package lang

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	doubleQuotes = `"“”„`
	unitAdvice   = "the units are ps, ns, us, ms, s, min, h and d"
)

// timeUnits has, for each unit in lower case, its plain spelling and its length in seconds, as a fraction.
var timeUnits = map[string]struct {
	plain                  string
	numerator, denominator int64
}{
	"ps": {"ps", 1, 1e12}, "ns": {"ns", 1, 1e9}, "ms": {"ms", 1, 1e3},
	"us": {"us", 1, 1e6}, "\u00b5s": {"us", 1, 1e6}, "\u03bcs": {"us", 1, 1e6},
	"s": {"s", 1, 1}, "min": {"min", 60, 1}, "h": {"h", 3600, 1}, "d": {"d", 86400, 1},
}

// intendedUnits has the unit that each longer spelling stands for, in the singular.
var intendedUnits = map[string]string{
	"nsec": "ns", "nanosecond": "ns", "usec": "us", "microsecond": "us", "msec": "ms", "millisecond": "ms", "milli": "ms",
	"sec": "s", "second": "s", "m": "min", "min": "min", "minute": "min", "hr": "h", "hour": "h", "day": "d",
}

func isDigit(text string, i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }

// skipDigits returns the end of the digits from i on. An underscore may stand between two.
func skipDigits(text string, i int) int {
	for isDigit(text, i) {
		if i++; strings.HasPrefix(text[i:], "_") && isDigit(text, i+1) {
			i++
		}
	}
	return i
}

// numeralLength returns the length of the number at the start of text, without its unit.
func numeralLength(text string) int {
	i := skipDigits(text, 0)
	if strings.HasPrefix(text[i:], ".") {
		i = skipDigits(text, i+1)
	}
	if i < len(text) && (text[i] == 'e' || text[i] == 'E') {
		exponent := i + 1
		if exponent < len(text) && (text[exponent] == '+' || text[exponent] == '-') {
			exponent++
		}
		if isDigit(text, exponent) {
			i = skipDigits(text, exponent)
		}
	}
	return i
}

// scanNumber reads a number and its unit. The value has no space between them.
func scanNumber(text string) (tokenKind, string, int) {
	size := numeralLength(text)
	numeral := text[:size]
	if size > maxNumberLength {
		return badToken, fmt.Sprintf("this number has more than %d digits; write it with an exponent, such as 1e30", maxNumberLength), size
	}
	rest := strings.TrimLeftFunc(text[size:], isBlank)
	word := rest[:nameLength(rest)]
	wordEnd := len(text) - len(rest) + len(word)
	touches := word != "" && len(rest) == len(text)-size
	lower := strings.ToLower(word)
	if _, isUnit := timeUnits[lower]; isUnit {
		return numberToken, numeral + lower, wordEnd
	}
	switch unit := intendedUnits[strings.TrimSuffix(lower, "s")]; {
	case unit != "":
		return badToken, fmt.Sprintf("%q is not a unit; did you mean %q? (%s)", word, numeral+unit, unitAdvice), wordEnd
	case touches && word[0] == '_':
		return badToken, `"_" may stand only between two digits of a number, as in 1_000`, wordEnd
	case touches && !strings.EqualFold(word, "else") && !strings.EqualFold(word, "and") && !strings.EqualFold(word, "or"):
		return badToken, fmt.Sprintf("%s is not a unit (%s); a name can't start with a digit, and a product needs \"*\"", quoted(word), unitAdvice), wordEnd
	}
	return numberToken, numeral, size
}

// numberValue returns the value of a number token. A time is rounded only
// once, so that 100ms and 0.1 are the same float. It fails if out of range.
func numberValue(literal string) (value float64, unit string, ok bool) {
	size := numeralLength(literal)
	numeral := strings.ReplaceAll(literal[:size], "_", "")
	scale := timeUnits[literal[size:]]
	value, err := strconv.ParseFloat(numeral, 64)
	if value == 0 {
		mantissa, _, _ := strings.Cut(strings.ToLower(numeral), "e")
		return 0, scale.plain, !strings.ContainsAny(mantissa, "123456789")
	}
	if err != nil || scale.numerator == scale.denominator {
		return value, scale.plain, err == nil
	}
	exact, ok := new(big.Rat).SetString(numeral)
	if !ok {
		return 0, scale.plain, false
	}
	value, _ = exact.Mul(exact, big.NewRat(scale.numerator, scale.denominator)).Float64()
	return value, scale.plain, value != 0 && !math.IsInf(value, 0)
}

// scanText reads a quoted text. Only \" and \\ are escapes, so that a Windows
// path means what it says. A curly quote closes a text that one opened, or one
// that no straight quote closes.
func scanText(text string) (tokenKind, string, int) {
	opener, first := utf8.DecodeRuneInString(text)
	var value []byte
	var curlyValue, curlyEnd int
	i := first
	for i < len(text) && text[i] != '\n' && text[i] != '\r' {
		r, size := utf8.DecodeRuneInString(text[i:])
		switch closes := strings.ContainsRune(doubleQuotes, r); {
		case strings.HasPrefix(text[i:], `\"`) || strings.HasPrefix(text[i:], `\\`):
			i++
		case r == '"' || closes && opener != '"':
			return textToken, string(value), i + size
		case closes && curlyEnd == 0:
			curlyValue, curlyEnd = len(value), i+size
		}
		value = append(value, text[i:i+size]...)
		i += size
	}
	if curlyEnd > 0 {
		return textToken, string(value[:curlyValue]), curlyEnd
	}
	return badToken, `this text is never closed; end it with " on the same line (inside a text, \" is a quote and \\ a backslash)`, i
}

// Quote returns value as a text literal. A literal holds no line end, so each becomes a space.
func Quote(value string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\r\n", " ", "\n", " ", "\r", " ").Replace(value) + `"`
}

// IsName reports whether text reads as one name.
func IsName(text string) bool {
	if text == "" {
		return false
	}
	kind, _, size := scanToken(text)
	return kind == nameToken && size == len(text)
}

// quoted returns a piece of the user's text, short enough for a message.
func quoted(text string) string {
	const most = 40
	if utf8.RuneCountInString(text) > most {
		text = string([]rune(text)[:most]) + "..."
	}
	return strconv.Quote(text)
}
