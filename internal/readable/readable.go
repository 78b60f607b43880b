// Package readable writes numbers, times and users' text for people to read.
package readable

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Missing stands for a value that was not observed.
const Missing = "–"

// digits is how many significant digits a reader takes in at a glance.
const digits = 3

// TimeUnit returns the unit that fits a time, and the seconds in it.
func TimeUnit(seconds float64) (name string, size float64) {
	units := [...]struct {
		name       string
		size, from float64
	}{
		{"d", 86400, 48 * 3600}, {"h", 3600, 2 * 3600}, {"min", 60, 120}, {"s", 1, 1},
		{"ms", 1e-3, 1e-3}, {"µs", 1e-6, 1e-6}, {"ns", 1e-9, 1e-9}, {"ps", 1e-12, math.SmallestNonzeroFloat64},
	}
	for _, unit := range units {
		// 999.6 ms would be rounded to 1,000 ms.
		if math.Abs(seconds) >= unit.from*0.9995 {
			return unit.name, unit.size
		}
	}
	return "s", 1
}

// Duration writes seconds in the unit that fits, as in 12.3 ms.
func Duration(seconds float64) string {
	if !Finite(seconds) {
		return Missing
	}
	name, size := TimeUnit(seconds)
	return Number(seconds/size) + " " + name
}

// Percent writes a share, as in 67.5%.
func Percent(share float64) string {
	if !Finite(share) {
		return Missing
	}
	if share != 0 && math.Abs(share) < 0.0005 {
		return Number(100*share) + "%"
	}
	return trimZeros(Fixed(100*share, 1)) + "%"
}

// Number writes three significant digits, or all that a whole number has, without zeros at the end of a fraction.
func Number(x float64) string { return trimZeros(Fixed(x, Decimals(x))) }

// Round keeps so many significant digits.
func Round(x float64, significant int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', significant, 64), 64)
	return x
}

// Decimals returns how many decimals give x three significant digits.
func Decimals(x float64) int {
	if x == 0 || !Finite(x) {
		return 0
	}
	return max(0, digits-1-int(math.Floor(math.Log10(math.Abs(x)*1.0005))))
}

// Fixed writes x with so many decimals and with commas between thousands. What is very large or small gets an exponent.
func Fixed(x float64, decimals int) string {
	size := math.Abs(x)
	switch {
	case !Finite(x):
		return Missing
	case size >= 1e15 || size != 0 && size < 1e-5 && decimals > 5:
		return strconv.FormatFloat(x, 'g', digits, 64)
	}
	text := strconv.FormatFloat(size, 'f', decimals, 64)
	whole, _, _ := strings.Cut(text, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	if x < 0 && strings.Trim(text, "0.") != "" {
		return "-" + text
	}
	return text
}

func trimZeros(number string) string {
	if !strings.Contains(number, ".") || strings.Contains(number, "e") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}

// Finite reports whether x is a number that can be shown.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Line makes a user's text safe as a part of one line: it can't steer a terminal, reorder what follows it, or
// make XML invalid.
func Line(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= ' ' && r <= '~':
			return r
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xFFFE || r == 0xFFFF:
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Shorten cuts text to at most so many characters, ending it with … if it was longer.
func Shorten(text string, most int) string {
	if len(text) <= most {
		return text
	}
	if letters := []rune(text); len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return text
}

// Excerpt keeps the first so many characters of a text, and adds ... if there were more.
func Excerpt(text string, most int) string {
	for i := range text {
		if most--; most < 0 {
			return text[:i] + "..."
		}
	}
	return text
}

// Each returns what stands for each item, such as its name, its row or its value. The list is never nil.
func Each[Item, Result any](items []Item, of func(Item) Result) []Result {
	results := make([]Result, len(items))
	for i, item := range items {
		results[i] = of(item)
	}
	return results
}

// List joins words as in "a, b and c".
func List(words []string) string { return join(words, " and ") }

// Either joins words as in "a, b or c".
func Either(words []string) string { return join(words, " or ") }

func join(words []string, beforeLast string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + beforeLast + words[len(words)-1]
}

// Article puts "a" or "an" before a word of the language.
func Article(word string) string {
	if strings.ContainsAny(word[:1], "aeio") {
		return "an " + word
	}
	return "a " + word
}

// Plural writes a number of things, as in "1 run" and "1,200 runs".
func Plural(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return Number(float64(n)) + " " + thing
}

// WithoutIndexes names all the members of an array by one of them: web[2].cpu becomes web[*].cpu.
func WithoutIndexes(name string) string {
	pieces := strings.Split(name, "[")
	for i, piece := range pieces[1:] {
		if rest := strings.TrimLeft(piece, "0123456789"); strings.HasPrefix(rest, "]") {
			pieces[i+1] = "*" + rest
		}
	}
	return strings.Join(pieces, "[")
}
