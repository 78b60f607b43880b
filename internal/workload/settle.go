// This file decides how each column is read, and words what is wrong or ambiguous about it.

package workload

import (
	"math"
	"strings"
)

// column is a column and how to read it.
type column struct {
	Column
	reading   reading
	isBoolean bool
	problem   error // why it cannot be read as figures
}

// settler holds what the whole file has to say about each column.
type settler struct {
	path      string
	options   Options
	delimiter byte
	warnings  []string
	marks     [2]bool // whether some column can only be read with a decimal point; a decimal comma
}

func (s *settler) noteMark(p *profile) {
	point, comma := p.tallies[decimalPoint].good, p.tallies[decimalComma].good
	s.marks[decimalPoint] = s.marks[decimalPoint] || point > comma && point == p.filled
	s.marks[decimalComma] = s.marks[decimalComma] || comma > point && comma == p.filled
}

func (s *settler) errorf(at example, name, format string, args ...any) error {
	return cellErrorf(s.path, at.line, name, format, args...)
}

func (s *settler) warn(doubt error) { s.warnings = append(s.warnings, doubt.Error()) }

func (s *settler) settle(name string, p *profile) column {
	c := column{Column: Column{Name: name}, isBoolean: p.booleans > 0 && p.booleans == p.filled}
	numbers := max(p.tallies[decimalPoint].good, p.tallies[decimalComma].good)
	dates := max(p.tallies[monthFirst].good, p.tallies[dayFirst].good, p.tallies[yearFirst].good)
	if dates > 0 && dates >= numbers {
		c.reading, c.problem = s.dateOrder(name, p)
		c.IsText = 2*dates < p.filled || p.clocked.line == 0
	} else {
		c.reading, c.problem = s.decimalMark(name, p)
		c.IsText = 2*numbers < p.filled || p.filled == 0
	}
	c.IsText = c.IsText && !p.isTime
	if p.garbled.line != 0 && len(s.warnings) == 0 {
		s.warn(s.errorf(p.garbled, name, "%s looks like text in a code page other than Windows-1252; if it is, save the file as UTF-8", quote(p.garbled.text)))
	}
	c.IsDate = c.reading.isDate() && !c.IsText
	if bad := p.tallies[c.reading].bad; bad.line != 0 {
		c.problem = s.badCell(name, bad, c.reading, p.isTime)
	}
	return c
}

func (s *settler) badCell(name string, bad example, r reading, isTime bool) error {
	const remedy = "correct it, or remove the row"
	switch {
	case bad.text == "":
		return s.errorf(bad, name, "the cell is empty; fill it, or remove the row")
	case r.isDate():
		like := [...]string{monthFirst: "month, day, year", dayFirst: "day, month, year", yearFirst: "year, month, day"}[r]
		for other := monthFirst; other <= yearFirst; other++ {
			if _, ok := other.figure(bad.text); ok {
				return s.errorf(bad, name, "%s is not a date in the order %s; check the row, or give the order with %s",
					quote(bad.text), like, s.options.spell("dates", "dmy", "mdy", "ymd"))
			}
		}
		return s.errorf(bad, name, "%s is not a date such as 2024-03-31 14:05:09; %s", quote(bad.text), remedy)
	case plainNumber(bad.text, (decimalComma-r).mark()) != "":
		return s.errorf(bad, name, "%s is not a number where the decimal mark is %q; check the row, or give the mark with %s",
			quote(bad.text), string(r.mark()), s.options.spell("decimal", ".", ","))
	case isTime:
		return s.errorf(bad, name, "%s is neither a number nor a date such as 2024-03-31 14:05:09; %s", quote(bad.text), remedy)
	}
	return s.errorf(bad, name, "%s is not a number; %s", quote(bad.text), remedy)
}

func (s *settler) decimalMark(name string, p *profile) (reading, error) {
	point, comma := p.tallies[decimalPoint].good, p.tallies[decimalComma].good
	if given, ok := s.options.decimalMark(); ok {
		return given, nil
	}
	switch at := p.twoNumbers; {
	case comma > point:
		return decimalComma, nil
	case point > comma || at.line == 0:
		return decimalPoint, nil
	case s.marks[decimalComma] && !s.marks[decimalPoint]:
		return decimalComma, nil
	case s.marks[decimalPoint] && !s.marks[decimalComma], strings.Contains(at.text, ".") && s.delimiter != ';':
		return decimalPoint, nil
	default:
		return decimalPoint, s.errorf(at, name, "%s could be %s or %s, and no other cell tells; give the decimal mark with %s",
			quote(at.text), plainNumber(at.text, '.'), plainNumber(at.text, ','), s.options.spell("decimal", ".", ","))
	}
}

func (s *settler) dateOrder(name string, p *profile) (reading, error) {
	best, given := s.options.dateOrder()
	var rivals []string
	if !given {
		for r := monthFirst; r <= yearFirst; r++ {
			if p.tallies[r].good > p.tallies[best].good {
				best, rivals = r, nil
			}
			if p.tallies[r].good == p.tallies[best].good {
				rivals = append(rivals, [...]string{monthFirst: "mdy", dayFirst: "dmy", yearFirst: "ymd"}[r])
			}
		}
	}
	switch {
	// Within one day, the order changes no interval.
	case len(rivals) > 1 && p.twoDates.line != 0 && p.manyDates:
		return best, s.errorf(p.twoDates, name, "%s could have the day or the %s first, and no other row tells; give the order with %s",
			quote(p.twoDates.text), map[bool]string{true: "month", false: "year"}[best == monthFirst], s.options.spell("dates", rivals...))
	case p.dated.line != 0 && p.undated.line != 0:
		return best, s.errorf(p.undated, name, "%s has no date, but row %d has; give every row one", quote(p.undated.text), p.dated.line)
	case p.zoned.line != 0 && p.zoneless.line != 0:
		return best, s.errorf(p.zoneless, name, "%s has no time zone, but row %d has; give every row one, or none", quote(p.zoneless.text), p.zoned.line)
	case p.undated.line != 0 && p.tallies[best].lateness > 12*3600:
		late := p.tallies[best].latecomer
		return best, s.errorf(late, name, "%s could be out of order or past midnight; add the date to every row", quote(late.text))
	}
	return best, nil
}

// timeUnit returns the seconds in one unit of the time column.
func (s *settler) timeUnit(c column, t *tally, first example) (float64, error) {
	switch {
	case c.reading.isDate():
		return 1, nil
	case s.options.Unit != 0:
		// As seconds since 1970, these are the years 2001 to 2049.
		if s.options.Unit < 1 && t.earliest.whole >= 1e9 && t.latest.whole < 2.5e9 {
			s.warn(s.errorf(first, c.Name, "%s looks like seconds since 1970; if it is, give %s", quote(first.text), s.options.spellUnit("1s")))
		}
		return s.options.Unit, nil
	}
	// As seconds since 1970, 1e11 is in the year 5138; as milliseconds it is in 1973.
	if size := math.Abs(t.earliest.minus(figure{})); size >= 1e11 {
		word, unit := "milliseconds", "1ms"
		if size >= 1e17 {
			word, unit = "nanoseconds", "1ns"
		} else if size >= 1e14 {
			word, unit = "microseconds", "1us"
		}
		if _, ok := yearFirst.figure(first.text); ok {
			return 0, s.errorf(first, c.Name, "%s could be a date without separators or a count of %s; say which with %s or %s",
				quote(first.text), word, s.options.spell("dates", "ymd"), s.options.spellUnit(unit))
		}
		return 0, s.errorf(first, c.Name, "%s looks like %s since 1970, not seconds; say so with %s, or else give %s",
			quote(first.text), word, s.options.spellUnit(unit), s.options.spellUnit("1s"))
	}
	// A spreadsheet counts days since 1900; these are the years 2000 to 2050.
	if t.earliest.whole >= 36526 && t.latest.whole < 54789 && (t.earliest.fraction != 0 || t.latest.fraction != 0) {
		return 0, s.errorf(first, c.Name, "%s could be a spreadsheet's date, which counts days; say so with %s, or else give %s",
			quote(first.text), s.options.spellUnit("1d"), s.options.spellUnit("1s"))
	}
	if unit := NamedUnit(c.Name); unit != "" && unit != "s" {
		return 0, s.errorf(first, c.Name, "the column's name suggests that its unit is not seconds; say so with %s, or else give %s",
			s.options.spellUnit("1"+unit), s.options.spellUnit("1s"))
	}
	return 1, nil
}

// unitWords has the unit of time that each word in a column's name stands for.
var unitWords = map[string]string{
	"ns": "ns", "nsec": "ns", "nanos": "ns", "nanoseconds": "ns",
	"us": "us", "μs": "us", "usec": "us", "micros": "us", "microseconds": "us",
	"ms": "ms", "msec": "ms", "millis": "ms", "milliseconds": "ms",
	"s": "s", "sec": "s", "secs": "s", "seconds": "s",
	"mins": "min", "minutes": "min", "hours": "h",
}

// NamedUnit returns the unit of time that a column's name ends with, as in "latency (ms)", or "".
func NamedUnit(name string) string {
	words := append([]string{""}, Words(name)...)
	return unitWords[words[len(words)-1]]
}
