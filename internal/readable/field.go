// This file writes the fields of CSV files.

package readable

import (
	"math"
	"strconv"
	"strings"
)

// NumberField writes every digit of a number, and nothing for one that is not finite.
func NumberField(x float64) string {
	if !Finite(x) {
		return ""
	}
	size := math.Abs(x)
	if size >= 1e-6 && size < 1e21 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// TextField keeps a spreadsheet from running a user's text as a formula.
func TextField(text string) string {
	text = Line(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
