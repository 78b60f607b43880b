// This file splits lines into cells, for delimited text, JSON Lines and SWF.
//
// encoding/csv does not serve here: it has no limit on a row, and it either refuses a cell such as 5" disk or
// lets one open quote swallow the rest of the file.

package workload

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tidwall/gjson"
)

type format uint8

const (
	delimited format = iota
	jsonLines
	swf
)

// Delimiters other than a character of their own.
const (
	noDelimiter = 0   // one column
	anySpace    = ' ' // runs of spaces and tabs
)

// layout is how a file is arranged.
type layout struct {
	format    format
	delimiter byte
	firstLine int      // where the rows start
	names     []string // of the columns
	header    []string // the header's cells, if there is one
}

// records reads the rows of a file, skipping blank ones, comments and repeats of the header.
type records struct {
	layout
	lines *Lines
	line  int            // where the current row starts
	cells []string       // trimmed; at most one a column
	keys  map[string]int // JSON Lines: the column of each key so far
}

func openRecords(path string, l layout) (*records, error) {
	lines, err := OpenLines(path)
	if err != nil {
		return nil, err
	}
	return &records{layout: l, lines: lines, keys: map[string]int{}}, nil
}

// cell is blank where a row stops short.
func (r *records) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

func (r *records) next() (bool, error) {
	for r.lines.Next() {
		r.line, r.cells = r.lines.Number(), r.cells[:0]
		if r.line < r.firstLine || isBlank(r.lines.Text()) {
			continue
		}
		var err error
		switch r.format {
		case delimited:
			err = r.readDelimited(r.lines.Text())
		case jsonLines:
			err = r.readJSON(trim(r.lines.Text()))
		case swf:
			err = r.readSWF(r.lines.Text())
		}
		if r.lines.Err() != nil {
			break
		}
		if err != nil {
			return false, rowErrorf(r.lines.path, r.line, "%v", err)
		}
		if len(r.cells) > 0 {
			return true, nil
		}
	}
	return false, r.lines.Err()
}

func (r *records) readDelimited(line string) (err error) {
	// A first cell may start with # too, so a full row is a comment only if a space follows.
	if line[0] == '#' && (strings.HasPrefix(line, "# ") || strings.Count(line, string(r.delimiter)) < len(r.names)-1) {
		return nil
	}
	r.cells, err = splitCells(r.cells, line, r.delimiter, r.lines)
	switch {
	case err != nil:
		return err
	case len(r.header) > 1 && slices.Equal(r.cells, r.header):
		r.cells = r.cells[:0]
	case len(r.cells) > len(r.names):
		return fmt.Errorf("it has %d cells, but there are %d columns; put quotes around a cell that holds %q",
			len(r.cells), len(r.names), string(r.delimiter))
	}
	return nil
}

type lineSource interface {
	Next() bool
	Text() string
}

// splitCells appends a row's cells up to the last that is not blank. A quoted cell may go on in more.
func splitCells(cells []string, line string, delimiter byte, more lineSource) ([]string, error) {
	budget := MaxRowBytes - len(line)
	for len(cells) < MaxColumns {
		if delimiter == anySpace {
			line = trim(line)
		}
		var cell string
		start := strings.TrimLeft(line, " ")
		quoted := strings.HasPrefix(start, `"`) || strings.HasPrefix(start, `="`)
		if quoted {
			var err error
			if cell, line, err = unquote(start[strings.IndexByte(start, '"')+1:], more, &budget); err != nil {
				return cells, err
			}
		}
		end := strings.IndexByte(line, delimiter)
		if delimiter == anySpace {
			end = strings.IndexFunc(line, unicode.IsSpace)
		}
		if end < 0 {
			end = len(line)
		}
		if !quoted {
			cell = line[:end]
		} else if rest := trim(line[:end]); rest != "" {
			return cells, fmt.Errorf(`%s follows the closing quote of cell %d; inside quotes, write a quote as ""`, quote(rest), len(cells)+1)
		}
		cells = append(cells, trim(cell))
		if end == len(line) {
			for len(cells) > 0 && cells[len(cells)-1] == "" {
				cells = cells[:len(cells)-1]
			}
			return cells, nil
		}
		if delimiter != anySpace {
			end++
		}
		line = line[end:]
	}
	return cells, errTooManyColumns
}

var errTooManyColumns = fmt.Errorf("it has more than the limit of %d columns; keep those that you need", MaxColumns)

// unquote reads from after an opening quote, and returns the cell and what follows its closing quote.
func unquote(line string, more lineSource, budget *int) (cell, rest string, err error) {
	var text strings.Builder
	for {
		part, after, closed := strings.Cut(line, `"`)
		text.WriteString(part)
		switch {
		case closed && strings.HasPrefix(after, `"`):
			text.WriteByte('"')
			line = after[1:]
		case closed:
			return text.String(), after, nil
		case *budget > 0 && more.Next():
			text.WriteByte('\n')
			line = more.Text()
			*budget -= len(line) + 1
		default:
			return "", "", errors.New("a quote opens here and is not closed; close it or remove it")
		}
	}
}

// isBlank also holds for the fence around a table that was copied from Markdown.
func isBlank(line string) bool { return trim(line) == "" || strings.HasPrefix(line, "```") }

// trim also drops no-break spaces, invisible marks and the end-of-file mark of DOS.
func trim(cell string) string {
	if n := len(cell); n == 0 || cell[0] > ' ' && cell[0] < 0x80 && cell[n-1] > ' ' && cell[n-1] < 0x80 {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == 0x1a || unicode.Is(unicode.Cf, r) })
}

func (r *records) readJSON(line string) error {
	if line[0] == '#' || strings.HasPrefix(line, "//") {
		return nil
	}
	if nestsTooDeep(line) {
		return fmt.Errorf("its objects and arrays nest deeper than the limit of %d", MaxNesting)
	}
	if line[0] != '{' || !gjson.Valid(line) {
		if strings.Contains(line, "NaN") || strings.Contains(line, "Infinity") {
			return errors.New("JSON has no NaN or Infinity; write a number or null")
		}
		return fmt.Errorf("%s is not a whole JSON object; JSON Lines has one object on each line (jq -c writes that)", quote(line))
	}
	return r.readObject("", gjson.Parse(line))
}

// nestsTooDeep guards the parser, which recurses.
func nestsTooDeep(line string) bool {
	depth, inText := 0, false
	for i := 0; i < len(line) && depth <= MaxNesting; i++ {
		switch c := line[i]; {
		case c == '\\':
			i++
		case c == '"':
			inText = !inText
		case !inText && (c == '{' || c == '['):
			depth++
		case !inText && (c == '}' || c == ']'):
			depth--
		}
	}
	return depth > MaxNesting
}

// readObject names the member b of a member a "a.b".
func (r *records) readObject(prefix string, object gjson.Result) (err error) {
	object.ForEach(func(key, value gjson.Result) bool {
		name := prefix + key.Str
		switch {
		case len(name) > maxKeyBytes:
			err = fmt.Errorf("the key %s is longer than the limit of %d bytes", quote(name), maxKeyBytes)
		case value.IsObject():
			err = r.readObject(name+".", value)
		case value.Type == gjson.String || value.Type == gjson.Null:
			err = r.setMember(name, trim(value.Str))
		default:
			err = r.setMember(name, value.Raw)
		}
		return err == nil
	})
	return err
}

// setMember numbers columns in the order met, which is the same in every pass.
func (r *records) setMember(name, cell string) error {
	column, known := r.keys[name]
	if !known {
		if column = len(r.keys); column == MaxColumns {
			return errTooManyColumns
		}
		name = strings.Clone(name)
		r.keys[name] = column
		r.names = append(r.names[:column:column], name)
	}
	for len(r.cells) <= column {
		r.cells = append(r.cells, "")
	}
	if r.cells[column] != "" {
		return fmt.Errorf("the key %s occurs twice; keep one", quote(name))
	}
	r.cells[column] = cell
	return nil
}

func (r *records) readSWF(line string) error {
	line, _, _ = strings.Cut(line, ";")
	r.cells = slices.AppendSeq(r.cells, strings.FieldsSeq(trim(line)))
	if len(r.cells) != 0 && len(r.cells) != len(r.names) {
		return fmt.Errorf(`it has %d fields, but a row of SWF has %d; write -1 for what is missing, and ";" before a comment`,
			len(r.cells), len(r.names))
	}
	return nil
}
