// This file measures text in the columns of a terminal.

package readable

import (
	"strings"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"
)

// ownSymbols are the characters beyond Latin that reports use. Each takes one column.
const ownSymbols = "•✓✗█▉▊▋▌▍▎▏–—−…→←≈≤≥μ"

var measure = &runewidth.Condition{StrictEmojiNeutral: true}

// Width returns how many columns a line takes, whatever the locale.
func Width(line string) int {
	// The library's tables take 5 ms to build, which is much of a small run.
	if strings.ContainsFunc(line, func(r rune) bool {
		return r < ' ' || r > '~' && r < '®' || r >= 0x300 && !strings.ContainsRune(ownSymbols, r)
	}) {
		return measure.StringWidth(line)
	}
	return utf8.RuneCountInString(line)
}
