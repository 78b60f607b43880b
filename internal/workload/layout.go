// This file works out a file's format, delimiter and header from its first lines.

package workload

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

type numberedLine struct {
	number int
	text   string
}

// detectLayout takes the names of columns that the header is expected to have.
func detectLayout(path string, expected []string) (layout, error) {
	head, err := readHead(path)
	if err != nil {
		return layout{}, err
	}
	if len(head) == 0 {
		return layout{}, fmt.Errorf("%s is empty; it needs a header and a row for each event", path)
	}
	if strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".swf") || strings.HasPrefix(head[0].text, "; Version:") {
		return layout{format: swf, names: swfColumns()}, nil
	}
	first := max(0, slices.IndexFunc(head, func(l numberedLine) bool { return l.text[0] != '#' && !strings.HasPrefix(l.text, "//") }))
	switch start := strings.Join(strings.Fields(head[first].text), ""); {
	case strings.HasPrefix(start, "{"):
		return layout{format: jsonLines}, nil
	case start == "[" || strings.HasPrefix(start, "[{"):
		return layout{}, fmt.Errorf("%s is one JSON array; write one object on each line, as jq -c '.[]' does", path)
	}

	delimiters := []byte{'\t', ';', ',', '|', anySpace, noDelimiter}
	if hint := strings.Trim(head[0].text, `"`); len(hint) == len("sep=;") && strings.EqualFold(hint[:4], "sep=") && len(head) > 1 {
		delimiters, head = []byte{hint[4]}, head[1:]
	}
	var best candidate
	for i, delimiter := range delimiters {
		if c := findHeader(head, delimiter, expected); i == 0 || c.score > best.score {
			best = c
		}
	}
	return best.layout, nil
}

// readHead returns the first lines that are not blank.
func readHead(path string) ([]numberedLine, error) {
	const sampleRows = 50
	lines, err := OpenLines(path)
	if err != nil {
		return nil, err
	}
	defer lines.Close()
	var head []numberedLine
	for size := 0; len(head) < MaxTitleLines+sampleRows && size < 2*MaxRowBytes && lines.Next(); {
		if text := lines.Text(); trim(text) != "" {
			head = append(head, numberedLine{lines.Number(), text})
			size += len(text)
		}
	}
	return head, lines.Err()
}

// candidate is a layout, and how well the first lines bear it out.
type candidate struct {
	layout
	score float64
}

// findHeader tries each line as the header. In falling order of weight, a header has the expected names, has
// several cells and no number among them, is as wide as the rows below, and is directly above the first figures.
func findHeader(head []numberedLine, delimiter byte, expected []string) candidate {
	rows := make([][]string, len(head))
	for i, line := range head {
		// A broken row is reported when it is read.
		rows[i], _ = splitCells(nil, strings.TrimLeft(line.text, "#"), delimiter, nil)
	}
	best := candidate{layout: layout{delimiter: delimiter, names: []string{"column1"}}, score: -1}
	figuresAbove := 0
	for i, row := range rows[:min(len(rows), MaxTitleLines+1)] {
		if len(row) == 0 {
			continue
		}
		score := fit(row, rows[i+1:]) - 0.05*float64(figuresAbove)
		if delimiter == anySpace {
			score -= 0.3 // names and dates have spaces in them too
		}
		named := !slices.ContainsFunc(row, isFigure)
		if !named {
			figuresAbove++
		}
		if head[i].text[0] == '#' {
			score -= 0.2
		}
		found := 0
		for _, name := range expected {
			if slices.ContainsFunc(row, func(cell string) bool { return columnKey(cell) == columnKey(name) }) {
				found++
			}
		}
		if named && i+1 < len(rows) && slices.ContainsFunc(rows[i+1], isFigure) {
			score += 0.25
		}
		if score += 4 * float64(found); score > best.score {
			best = candidate{layoutBelow(head[i].number, row, named || found > 0, delimiter), score}
		}
	}
	return best
}

// fit says how well the rows below suit a first row: at most 1 for one column, and 2 for several.
func fit(first []string, below [][]string) float64 {
	rows, suited := 1.0, 1.0
	for _, row := range below {
		switch {
		case len(row) == 0:
			continue
		case len(row) == len(first):
			suited++
		case len(row) < len(first) && len(row) > 1:
			suited += 0.6
		}
		rows++
	}
	// A title that a spreadsheet has padded, or a row with blanks, has fewer cells than it seems to.
	filled := len(slices.DeleteFunc(slices.Clone(first), func(cell string) bool { return cell == "" }))
	if filled > 1 && (suited > 1 || len(below) == 0) {
		return 2 * suited / rows
	}
	return suited / rows
}

func layoutBelow(line int, row []string, isHeader bool, delimiter byte) layout {
	l := layout{delimiter: delimiter, firstLine: line, names: slices.Clone(row)}
	if isHeader {
		l.firstLine, l.header = line+1, row
	}
	for i, name := range l.names {
		if name == "" || !isHeader {
			l.names[i] = "column" + strconv.Itoa(i+1)
		}
	}
	return l
}

// isFigure reports whether a cell starts as numbers, dates and addresses do and names don't.
func isFigure(cell string) bool {
	cell = strings.TrimLeft(cell, "+-.[")
	return cell != "" && isDigit(cell[0])
}

// columnKey is a name as an attribute spells it: "Size (KB)" is size_kb.
func columnKey(name string) string {
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(name)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r)
	})
	if len(words) == 0 {
		return name
	}
	return strings.Join(words, "_")
}
