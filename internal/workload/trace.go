// Package workload reads traces and logs as people save them: CSV, TSV, JSON Lines and SWF, gzipped or not.
//
// Open scans a file once, to learn how it is laid out, what each column holds and how far its rows are out of
// order. A Cursor then streams the rows, so memory does not grow with the file.
package workload

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pacss/internal/readable"

	"github.com/agnivade/levenshtein"
)

// Column describes a column. One that is mostly numbers, or dates with a time, is not text.
type Column struct {
	Name   string
	IsText bool
	IsDate bool // its numbers are seconds since 1970
}

// Trace is a scanned file. It is immutable, so parallel runs may share it.
type Trace struct {
	path     string
	layout   layout
	columns  []column
	rows     int
	warnings []string

	time     int // the column of times, or -1 in a table
	unit     float64
	earliest figure
	lateness float64 // in units: no row is earlier than one above it by more
}

// Open scans a file whose rows have times.
func Open(path string, o Options) (*Trace, error) {
	return open(path, o, true, []string{o.Time})
}

// OpenTable scans a file whose rows are wanted in the file's order. The expected names help to find the header.
func OpenTable(path string, o Options, expected ...string) (*Trace, error) {
	return open(path, o, false, expected)
}

func open(path string, o Options, timed bool, expected []string) (*Trace, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	l, err := detectLayout(path, o.NoHeader, slices.DeleteFunc(slices.Clone(expected), func(name string) bool { return name == "" }))
	if err != nil {
		return nil, err
	}
	if !timed {
		o.Time = ""
	} else if l.format == swf && o.Time == "" {
		o.Time = "submit"
	}
	t := &Trace{path: path, layout: l, time: -1}
	profiles, firstTime, err := t.scan(o)
	if err != nil {
		return nil, err
	}
	s := settler{path: path, options: o, delimiter: l.delimiter}
	for _, p := range profiles {
		s.noteMark(p)
	}
	for i, p := range profiles {
		t.columns = append(t.columns, s.settle(t.layout.names[i], p))
	}
	if timed {
		if err := t.settleTime(&s, profiles, firstTime); err != nil {
			return nil, err
		}
	}
	t.warnings = s.warnings
	return t, nil
}

// scan profiles every column, and returns the first cell of the time column too.
func (t *Trace) scan(o Options) (profiles []*profile, firstTime example, err error) {
	r, err := openRecords(t.path, t.layout)
	if err != nil {
		return nil, firstTime, err
	}
	defer r.lines.Close()
	firstLine := 0
	for {
		more, err := r.next()
		if err != nil {
			return nil, firstTime, err
		}
		if !more {
			break
		}
		if t.rows++; t.rows == 1 {
			firstLine = r.line
		}
		for _, name := range r.names[len(profiles):] {
			p := &profile{isTime: o.Time != "" && columnKey(name) == columnKey(o.Time)}
			if t.rows > 1 {
				p.add("", firstLine, false) // a key of JSON that earlier rows lack
			}
			profiles = append(profiles, p)
		}
		for i, p := range profiles {
			if p.add(r.cell(i), r.line, o.Dates != ""); p.isTime {
				firstTime.note(r.line, r.cell(i))
			}
		}
	}
	if t.rows == 0 {
		return nil, firstTime, fmt.Errorf("%s has no rows; it needs one for each event, below the header", t.path)
	}
	t.layout.names = r.names
	return profiles, firstTime, nil
}

func (t *Trace) settleTime(s *settler, profiles []*profile, first example) (err error) {
	if s.options.Time == "" {
		guess := slices.IndexFunc(t.columns, func(c column) bool { return c.reading.isDate() || strings.Contains(columnKey(c.Name), "time") })
		return fmt.Errorf("say which column of %s holds the times, as in %s; %s",
			t.path, s.options.spell("time", t.columns[max(0, guess)].Name), t.ListColumns())
	}
	if t.time, err = t.Require(s.options.Time); err != nil {
		return err
	}
	if err := t.Check(t.time); err != nil {
		return err
	}
	c := t.columns[t.time]
	times := &profiles[t.time].tallies[c.reading]
	t.earliest, t.lateness = times.earliest, times.lateness
	if t.layout.format == swf && t.earliest.whole < 0 {
		return s.errorf(cmp.Or(times.latecomer, first), c.Name, "the time is missing (-1); fill it, or remove the row")
	}
	t.unit, err = s.timeUnit(c, times, first)
	if span := times.latest.minus(t.earliest) * t.unit; err == nil && span > maxSpan {
		return s.errorf(first, c.Name, "the times span %.3g years; look for a row whose time is wrong, or give their unit, as in %s",
			span/secondsPerYear, s.options.spellUnit("1ms"))
	}
	return err
}

// Columns returns the columns in the file's order.
func (t *Trace) Columns() []Column {
	return readable.Each(t.columns, func(c column) Column { return c.Column })
}

// Len returns the number of rows.
func (t *Trace) Len() int { return t.rows }

// Warnings returns what was read as asked, but may not be what the user meant.
func (t *Trace) Warnings() []string { return t.warnings }

// HasHeader reports whether the first line of a delimited file was taken for the columns' names.
func (t *Trace) HasHeader() bool { return t.layout.header != nil }

// IsSWF reports whether the file is in the Standard Workload Format, where -1 stands for a missing value.
func (t *Trace) IsSWF() bool { return t.layout.format == swf }

// TimeColumn returns the column of times, or -1 in a table.
func (t *Trace) TimeColumn() int { return t.time }

// Find returns the column that an attribute names, without regard to case, spaces or punctuation.
func (t *Trace) Find(attribute string) (int, bool) {
	key := columnKey(attribute)
	i := slices.IndexFunc(t.columns, func(c column) bool { return columnKey(c.Name) == key })
	return i, i >= 0
}

// Require is Find with an error that suggests a column.
func (t *Trace) Require(name string) (int, error) {
	if i, ok := t.Find(name); ok {
		return i, nil
	}
	suggestion, least := "", min(3, len(name)/2+1)
	for _, c := range t.columns {
		if len(c.Name) > 2*len(name)+least {
			continue
		}
		if distance := levenshtein.ComputeDistance(columnKey(name), columnKey(c.Name)); distance < least {
			suggestion, least = c.Name, distance
		}
	}
	if suggestion != "" {
		return 0, fmt.Errorf("%s has no column %s; did you mean %s?", t.path, quote(name), quote(suggestion))
	}
	return 0, fmt.Errorf("%s has no column %s; %s", t.path, quote(name), t.ListColumns())
}

// ListColumns returns the end of a message that names the columns.
func (t *Trace) ListColumns() string {
	const shown = 20
	names := readable.Each(t.columns[:min(shown, len(t.columns))], func(c column) string { return quote(c.Name) })
	if len(t.columns) > shown {
		names = append(names, "...")
	}
	if t.layout.format == delimited && !t.HasHeader() {
		return "it has no header, so its columns are " + strings.Join(names, ", ")
	}
	return "its columns are " + strings.Join(names, ", ")
}

// Check names the first bad cell of a column, or what is ambiguous about it. Text has no bad cells.
func (t *Trace) Check(column int) error {
	c := t.columns[column]
	for i, other := range t.columns {
		if i != column && columnKey(other.Name) == columnKey(c.Name) {
			return fmt.Errorf("%s: columns %d (%s) and %d (%s) have the same name; rename one",
				t.path, column+1, quote(c.Name), i+1, quote(other.Name))
		}
	}
	if c.IsText {
		return nil
	}
	return c.problem
}

// CheckNumbers is Check for a column that must hold numbers.
func (t *Trace) CheckNumbers(column int) error {
	return cmp.Or(t.Check(column), t.columns[column].problem)
}
