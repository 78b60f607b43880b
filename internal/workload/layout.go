// This file works out a file's format, delimiter and header from its first lines.

package workload

import (
	"cmp"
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
func detectLayout(path string, noHeader bool, expected []string) (layout, error) {
	head, err := readHead(path)
	if err != nil {
		return layout{}, err
	}
	if len(head) == 0 {
		return layout{}, fmt.Errorf("%s is empty; it needs a header and a row for each event", path)
	}
	if strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".swf") || strings.HasPrefix(head[0].text, "; Version:") {
		names := strings.Fields(`id submit wait runtime processors cpu_time memory requested_processors requested_time
			requested_memory status user group application queue partition preceding think`)
		return layout{format: swf, names: names}, nil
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
		delimiters, head, first = []byte{hint[4]}, head[1:], 0
	}
	var best candidate
	for i, delimiter := range delimiters {
		c := findHeader(head, delimiter, expected)
		if noHeader {
			rows, _ := splitHead(head[first:], delimiter)
			c = candidate{headless(head[first].number, len(rows[0]), delimiter), fit(rows[0], rows[1:], delimiter)}
		}
		if i == 0 || c.score > best.score {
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
		if text := lines.Text(); !isBlank(text) {
			head = append(head, numberedLine{lines.Number(), text})
			size += len(text)
		}
	}
	return head, lines.Err()
}

// splitHead returns the cells of the row that starts on each line, and the index of the line where it ends.
func splitHead(head []numberedLine, delimiter byte) (rows [][]string, ends []int) {
	rows, ends = make([][]string, len(head)), make([]int, len(head))
	for i := 0; i < len(head); i = ends[i] + 1 {
		more := &headLines{head, i}
		var err error
		rows[i], err = splitCells(nil, strings.TrimLeft(head[i].text, "#"), delimiter, more)
		// A broken row is reported when it is read.
		if ends[i] = i; err == nil {
			ends[i] = more.at
		}
	}
	return rows, ends
}

type headLines struct {
	head []numberedLine
	at   int
}

func (h *headLines) Next() bool   { h.at++; return h.at < len(h.head) }
func (h *headLines) Text() string { return h.head[h.at].text }

// candidate is a layout, and how well the first lines bear it out.
type candidate struct {
	layout
	score float64
}

// findHeader tries each line as the header. In falling order of weight, a header has the expected names, has
// several cells and no number among them, is as wide as the rows below, and is directly above the first figures.
func findHeader(head []numberedLine, delimiter byte, expected []string) candidate {
	rows, ends := splitHead(head, delimiter)
	best := candidate{layout: headless(1, 1, delimiter), score: -1}
	figuresAbove := 0
	for i, row := range rows[:min(len(rows), MaxTitleLines+1)] {
		if len(row) == 0 {
			continue
		}
		// The last lines suit the few below them well, but figures above are more likely rows than a title.
		score := fit(row, rows[i+1:], delimiter) - min(1, 0.5*float64(figuresAbove))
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
		if below := ends[i] + 1; named && below < len(rows) && slices.ContainsFunc(rows[below], isFigure) {
			score += 0.25
		}
		if score += 4 * float64(found); score > best.score {
			best = candidate{headless(head[i].number, len(row), delimiter), score}
			if named || found > 0 {
				best.setHeader(row, head[ends[i]].number)
			}
		}
	}
	return best
}

// fit says how well the rows below suit a first row: at most 1 for one column, and 2 for several.
func fit(first []string, below [][]string, delimiter byte) float64 {
	rows, suited := 1.0, 1.0
	for _, row := range below {
		switch {
		case len(row) == 0:
			continue
		case len(row) == len(first):
			suited++
		case len(row) < len(first) && len(row) > 1:
			suited += 0.9
		}
		rows++
	}
	// A title that a spreadsheet has padded, or a row with blanks, has fewer cells than it seems to.
	filled := len(slices.DeleteFunc(slices.Clone(first), func(cell string) bool { return cell == "" }))
	if filled > 1 && (suited > 1 || len(below) == 0) {
		suited *= 2
	}
	if delimiter == anySpace {
		suited *= 0.85 // names and dates have spaces in them too
	}
	return suited / rows
}

func headless(firstLine, width int, delimiter byte) layout {
	l := layout{delimiter: delimiter, firstLine: firstLine}
	for i := range width {
		l.names = append(l.names, "column"+strconv.Itoa(i+1))
	}
	return l
}

func (l *layout) setHeader(row []string, lastLine int) {
	l.firstLine, l.header = lastLine+1, row
	for i, name := range row {
		l.names[i] = cmp.Or(name, l.names[i])
	}
}

// isFigure reports whether a cell starts as numbers, dates and addresses do and names don't.
func isFigure(cell string) bool {
	cell = strings.TrimLeft(cell, "+-.[")
	return cell != "" && isDigit(cell[0])
}

// columnKey is the same for all spellings of a name: "Size (KB)", size_kb and SizeKB.
func columnKey(name string) string { return cmp.Or(strings.Join(Words(name), ""), name) }

// Words returns a name's words in lower case, without the spaces and punctuation around them.
func Words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(norm.NFKC.String(name)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r)
	})
}
