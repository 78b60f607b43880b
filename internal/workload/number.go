// This file reads numbers, with a decimal point or a decimal comma, and with or without grouped digits.

package workload

import (
	"math"
	"net/netip"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// figure is a number or a date (seconds since 1970). It keeps whole and fraction apart, because one float64
// cannot hold an epoch time to the nanosecond.
type figure struct {
	whole    int64
	fraction float64 // has whole's sign; all of a number that is too large for whole
}

func (f figure) minus(g figure) float64 { return float64(f.whole-g.whole) + (f.fraction - g.fraction) }

// maxWhole keeps differences of wholes from overflowing. Epoch nanoseconds reach it in the year 2116.
const maxWhole = 1 << 62

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// plainNumber rewrites a cell that uses the decimal mark as Go spells numbers. It returns "" for other cells.
func plainNumber(cell string, mark byte) string {
	if isPlain(cell, mark) {
		return cell
	}
	if cell != "" && cell[0] >= utf8.RuneSelf && len(cell) < 100 {
		cell = strings.Replace(width.Fold.String(cell), "−", "-", 1) // full-width digits; a typeset minus
	}
	cell = strings.TrimPrefix(cell, "'") // how a spreadsheet keeps a long number from being rounded
	sign, digits := "", cell
	if cell != "" && (cell[0] == '-' || cell[0] == '+') {
		sign, digits = cell[:1], cell[1:]
	}
	if digits == "" || !isDigit(digits[0]) && digits[0] != mark {
		return ""
	}
	whole, fraction, hasMark := strings.Cut(digits, string(mark))
	if start := strings.IndexAny(whole, groupMarks); start >= 0 {
		if whole = ungroup(whole, start); whole == "" {
			return ""
		}
	}
	if hasMark {
		whole += "." + fraction
	}
	if !isPlain(whole, '.') {
		return ""
	}
	return sign + whole
}

const groupMarks = ",.'’_ \u00a0\u202f\u2009"

// ungroup turns 1,234,567 and the Indian 12,34,567 into digits, or returns "". The first mark is at start.
func ungroup(whole string, start int) string {
	if _, err := netip.ParseAddr(whole); err == nil || start > 3 || whole[0] == '0' {
		return ""
	}
	mark := string([]rune(whole[start:])[0])
	groups := strings.Split(whole, mark)
	for i, group := range groups[1:] {
		if len(group) != 3 && (len(group) != 2 || mark != "," || i == len(groups)-2) || strings.Trim(group, "0123456789") != "" {
			return ""
		}
	}
	return strings.Join(groups, "")
}

// isPlain reports whether cell is a finite number that needs no rewriting.
func isPlain(cell string, mark byte) bool {
	digits, points := 0, 0
	for i := range len(cell) {
		switch c := cell[i]; {
		case isDigit(c):
			digits++
		case c == '.' && mark == '.' && points == 0:
			points++
		case c == '-' && i == 0:
		case (c == 'e' || c == 'E') && digits > 0:
			_, err := strconv.ParseFloat(cell, 64)
			return err == nil && !strings.Contains(cell, "_")
		default:
			return false
		}
	}
	return digits > 0 && digits < 300
}

// numberValue takes what plainNumber returned.
func numberValue(plain string) float64 {
	x, _ := strconv.ParseFloat(plain, 64)
	return x
}

// numberFigure takes what plainNumber returned.
func numberFigure(plain string) figure {
	if !strings.ContainsAny(plain, "eE") {
		digits, _, hasFraction := strings.Cut(plain, ".")
		if whole, err := strconv.ParseInt(digits, 10, 64); err == nil && -maxWhole < whole && whole < maxWhole {
			f := figure{whole: whole}
			if hasFraction {
				f.fraction = numberValue(plain[len(digits):])
			}
			if plain[0] == '-' {
				f.fraction = -f.fraction
			}
			return f
		}
	}
	x := numberValue(plain)
	if math.Abs(x) >= maxWhole {
		return figure{fraction: x}
	}
	whole, fraction := math.Modf(x)
	return figure{int64(whole), fraction}
}
