// This file learns what a column holds. One pass tries every way to read each cell; at the end, the way that
// explains most cells wins, and a tie that matters is an ambiguity for the user to settle.

package workload

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// reading is a way to read a cell as a figure.
type reading uint8

const (
	decimalPoint reading = iota
	decimalComma
	monthFirst
	dayFirst
	yearFirst
	readingCount
)

func (r reading) isDate() bool { return r >= monthFirst }

func (r reading) mark() byte {
	if r == decimalComma {
		return ','
	}
	return '.'
}

func (r reading) figure(cell string) (figure, bool) {
	if !r.isDate() {
		plain := plainNumber(cell, r.mark())
		return numberFigure(plain), plain != ""
	}
	d, ok := parseDate(cell)
	if !ok {
		return figure{}, false
	}
	return d.figure(r)
}

func (r reading) value(cell string) (float64, bool) {
	if !r.isDate() {
		plain := plainNumber(cell, r.mark())
		return numberValue(plain), plain != ""
	}
	f, ok := r.figure(cell)
	return f.minus(figure{}), ok
}

// example is a cell that a message may cite.
type example struct {
	line int // 0: none
	text string
}

// note keeps the first example.
func (e *example) note(line int, cell string) {
	if e.line == 0 {
		*e = example{line, strings.Clone(cell[:min(len(cell), 256)])}
	}
}

// tally is how a column fares under one reading.
type tally struct {
	good int
	bad  example
	// Of the time column alone:
	earliest, latest figure
	lateness         float64 // the most by which a row is earlier than one above it
	latecomer        example // that row
}

func (t *tally) noteTime(f figure, line int, cell string) {
	if t.good == 1 || f.minus(t.earliest) < 0 {
		t.earliest = f
	}
	if late := t.latest.minus(f); t.good == 1 || late < 0 {
		t.latest = f
	} else if late > t.lateness {
		t.lateness, t.latecomer = late, example{line, cell}
	}
}

// profile is what is known of a column's cells.
type profile struct {
	isTime   bool
	filled   int // cells that are not blank and don't stand for a missing value
	booleans int
	garbled  example
	tallies  [readingCount]tally

	twoNumbers example // a cell whose value depends on the decimal mark
	twoDates   example // a cell whose value depends on the order of its date
	firstDate  [3]string
	manyDates  bool // not all cells have firstDate

	clocked         example // a date that has a time of day
	dated, undated  example
	zoned, zoneless example
}

// add takes the next cell. Whole numbers such as 20231116181703 are tried as dates only if datesGiven.
func (p *profile) add(cell string, line int, datesGiven bool) {
	var figures [readingCount]figure
	var good [readingCount]bool

	point := plainNumber(cell, '.')
	comma := point
	if strings.IndexByte(cell, '.') >= 0 || strings.IndexByte(cell, ',') >= 0 {
		comma = plainNumber(cell, ',')
	}
	good[decimalPoint], good[decimalComma] = point != "", comma != ""
	if point != "" && comma != "" && point != comma {
		p.twoNumbers.note(line, cell)
	}
	if p.isTime && point != "" {
		figures[decimalPoint] = numberFigure(point)
	}
	if p.isTime && comma != "" {
		figures[decimalComma] = numberFigure(comma)
	}

	if point == "" && comma == "" || p.isTime && datesGiven {
		if d, ok := parseDate(cell); ok {
			p.addDate(&d, cell, line, &figures, &good)
		} else if isBoolean(cell) {
			p.booleans++
		} else if p.garbled.line == 0 && isGarbled(cell) {
			p.garbled.note(line, cell)
		}
	}
	if point != "" || !isMissing(cell) {
		p.filled++
	}
	for r := range p.tallies {
		t := &p.tallies[r]
		if !good[r] {
			t.bad.note(line, cell)
			continue
		}
		if t.good++; p.isTime {
			t.noteTime(figures[r], line, cell)
		}
	}
}

func (p *profile) addDate(d *date, cell string, line int, figures *[readingCount]figure, good *[readingCount]bool) {
	for r := monthFirst; r <= yearFirst; r++ {
		if r > monthFirst && len(d.parts[0]) == 4 {
			figures[r], good[r] = figures[monthFirst], good[monthFirst]
			continue
		}
		figures[r], good[r] = d.figure(r)
		for other := monthFirst; other < r; other++ {
			if good[r] && good[other] && figures[r] != figures[other] {
				p.twoDates.note(line, cell)
			}
		}
	}
	if d.isTimeOfDay() {
		p.undated.note(line, cell)
	} else if p.dated.line == 0 {
		p.dated.note(line, cell)
		p.firstDate = d.parts
	} else if d.parts != p.firstDate {
		p.manyDates = true
	}
	if d.hasClock {
		p.clocked.note(line, cell)
	}
	if d.hasZone {
		p.zoned.note(line, cell)
	} else {
		p.zoneless.note(line, cell)
	}
}

func isBoolean(cell string) bool {
	return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false")
}

// isGarbled spots Cyrillic or East Asian text that was read as Windows-1252, by its long runs of accents and
// signs, or by bytes that this code page lacks.
func isGarbled(cell string) bool {
	run := 0
	for _, r := range cell {
		if run++; r < utf8.RuneSelf {
			run = 0
		} else if _, ok := charmap.Windows1252.EncodeRune(r); !ok {
			return strings.ContainsRune(cell, utf8.RuneError)
		}
		if run == 4 {
			return true
		}
	}
	return false
}

// isMissing knows the usual ways to write that there is no value. They don't make a column text.
func isMissing(cell string) bool {
	if len(cell) > len("#DIV/0!") {
		return false
	}
	words := []string{"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", `\n`, "#div/0!", "#value!", "#ref!"}
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(cell, word) })
}
