// This file reads dates and times of day in their common spellings. It takes a cell apart rather than trying
// layouts, so that it can tell which orders of day and month the cell allows.

package workload

import (
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// date is a cell taken apart.
type date struct {
	parts    [3]string // the numbers of the calendar date, as written
	count    int       // of parts
	month    int       // if given by name
	dotted   bool      // 16.11.2023, which always has the day first
	hasClock bool
	hour     int
	seconds  int // into the hour
	fraction float64
	hasZone  bool
	offset   int // seconds east of UTC
}

const maxDateBytes = 80

// parseDate reports false unless the cell is a date, a time of day, or both.
func parseDate(cell string) (d date, ok bool) {
	if len(cell) > maxDateBytes {
		return d, false
	}
	for rest := cell; rest != ""; {
		switch c := rest[0]; {
		case isDigit(c):
			rest, ok = d.readNumber(rest)
		case isLetter(c):
			rest, ok = d.readWord(rest)
		case d.hasClock && (c == '+' || c == '-') && (d.count > 0 || len(rest) <= len("+00:00")):
			rest, ok = d.readOffset(rest)
		case d.hasZone && len(rest) > 2 && (c == '[' || c == '(') && strings.IndexAny(rest, "])") == len(rest)-1:
			rest, ok = "", true // the zone's name, after its offset
		default:
			d.dotted = d.dotted || c == '.' && d.count == 1
			r, size := utf8.DecodeRuneInString(rest)
			rest, ok = rest[size:], strings.ContainsRune("- /.,_:[]@\t\u00a0\u202f年月日", r)
		}
		if !ok {
			return d, false
		}
	}
	return d, d.count == 3 && d.month == 0 || d.count == 2 && d.month != 0 || d.isTimeOfDay()
}

func (d *date) isTimeOfDay() bool { return d.hasClock && d.count == 0 && d.month == 0 }

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func cutWhile(text string, test func(byte) bool) (start, rest string) {
	n := 0
	for n < len(text) && test(text[n]) {
		n++
	}
	return text[:n], text[n:]
}

// atoi takes a few digits.
func atoi(digits string) int {
	n := 0
	for i := range len(digits) {
		n = 10*n + int(digits[i]-'0')
	}
	return n
}

func (d *date) readNumber(text string) (rest string, ok bool) {
	digits, rest := cutWhile(text, isDigit)
	switch {
	case !d.hasClock && len(digits) <= 2 && strings.HasPrefix(rest, ":"):
		return d.readClock(text, ':')
	case !d.hasClock && d.count == 3 && len(digits) <= 2 && rest != "":
		return d.readClock(text, rest[0]) // 18.17.03, or 18-17-03 from a file's name
	case !d.hasClock && d.count == 3 && len(digits) == 6:
		return d.readClock(text[:2]+":"+text[2:4]+":"+text[4:], ':')
	case d.count == 0 && (len(digits) == 8 || len(digits) == 14):
		d.parts, d.count = [3]string{digits[:4], digits[4:6], digits[6:8]}, 3
		return text[8:], true
	case d.count == 3 || len(digits) > 4 || len(digits) == 3:
		return "", false
	}
	d.parts[d.count] = digits
	d.count++
	return rest, true
}

func (d *date) readClock(text string, separator byte) (rest string, ok bool) {
	hour, rest := cutWhile(text, isDigit)
	minute, rest := cutWhile(rest[1:], isDigit)
	second := "00"
	if len(rest) > 1 && rest[0] == separator && isDigit(rest[1]) {
		second, rest = cutWhile(rest[1:], isDigit)
		if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',' || rest[0] == ':') && isDigit(rest[1]) {
			var digits string
			digits, rest = cutWhile(rest[1:], isDigit)
			d.fraction, _ = strconv.ParseFloat("."+digits, 64)
		}
	}
	d.hasClock, d.hour, d.seconds = true, atoi(hour), 60*atoi(minute)+atoi(second)
	return rest, strings.IndexByte(":.-", separator) >= 0 && len(minute) == 2 && len(second) == 2 && atoi(minute) < 60 && atoi(second) <= 60
}

func (d *date) readOffset(text string) (rest string, ok bool) {
	hours, rest := cutWhile(text[1:], isDigit)
	minutes := "00"
	if len(hours) == 4 {
		hours, minutes = hours[:2], hours[2:]
	} else if after, found := strings.CutPrefix(rest, ":"); found {
		minutes, rest = cutWhile(after, isDigit)
	}
	d.hasZone, d.offset = true, 3600*atoi(hours)+60*atoi(minutes)
	if text[0] == '-' {
		d.offset = -d.offset
	}
	return rest, hours != "" && len(hours) <= 2 && len(minutes) == 2 && atoi(hours) < 24 && atoi(minutes) < 60
}

func (d *date) readWord(text string) (rest string, ok bool) {
	word, rest := cutWhile(text, isLetter)
	if word == "T" {
		return rest, true
	}
	word = strings.ToLower(word)
	if (word == "a" || word == "p") && len(rest) >= 3 && strings.EqualFold(rest[:3], ".m.") {
		word, rest = word+"m", rest[3:]
	}
	switch word {
	case "t", "at", "of", "st", "nd", "rd", "th":
		return rest, true
	case "am", "pm":
		ok = d.hasClock && d.hour <= 12
		if d.hour %= 12; word == "pm" {
			d.hour += 12
		}
		return rest, ok
	}
	if hours, known := zoneHours[word]; known || d.hasZone && rest == "" {
		if !d.hasZone {
			d.hasZone, d.offset = true, 3600*hours
		}
		return rest, d.hasClock
	}
	abbreviates := func(name string) bool {
		return len(word) >= 3 && len(word) <= len(name) && name[1:len(word)] == word[1:] && name[0]|0x20 == word[0]
	}
	for month := time.January; month <= time.December; month++ {
		if abbreviates(month.String()) && d.month == 0 {
			d.month = int(month)
			return rest, true
		}
	}
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(day.String()) {
			return rest, true
		}
	}
	return rest, false
}

// zoneHours has the abbreviations that logs use most. CST is the American one.
var zoneHours = map[string]int{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0,
	"cet": 1, "bst": 1, "west": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9,
	"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8,
}

// figure returns the seconds since 1970, taking a date that could be in several orders to be in the given one.
// It reports false if there is no such date.
func (d *date) figure(order reading) (figure, bool) {
	f := figure{int64(3600*d.hour + d.seconds - d.offset), d.fraction}
	if d.isTimeOfDay() {
		return f, true
	}
	a, b, c := d.parts[0], d.parts[1], d.parts[2]
	var year, day string
	month := d.month
	switch {
	case month != 0 && len(a) == 4:
		year, day = a, b
	case month != 0:
		day, year = a, b
	case len(a) == 4 || order == yearFirst && len(c) != 4:
		year, month, day = a, atoi(b), c
	case order == dayFirst:
		day, month, year = a, atoi(b), c
	case order == monthFirst && !d.dotted:
		month, day, year = atoi(a), b, c
	}
	y := atoi(year)
	if len(year) == 2 {
		y = 1969 + (y+31)%100 // as POSIX does: 69 is 1969, 68 is 2068
	}
	midnight := time.Date(y, time.Month(month), atoi(day), 0, 0, 0, 0, time.UTC)
	f.whole += midnight.Unix()
	exists := month >= 1 && month <= 12 && midnight.Day() == atoi(day) && (d.hour < 24 || d.hour == 24 && d.seconds == 0)
	return f, exists && len(year) >= 2
}
