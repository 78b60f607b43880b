// This file holds the page: what a report says, before it is written as text, Markdown or HTML.
// All its strings are plain text, which each writer escapes in its own way.

package report

import (
	"cmp"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// detail is how much a page holds.
type detail struct {
	full bool // every column, and pictures
	rows int  // the most rows of a table
}

var (
	brief = detail{rows: 24}
	full  = detail{full: true, rows: 60}
)

type page struct {
	Title    string
	Params   []string // as in "users = 30"
	Facts    []string // how the numbers were found
	Findings []finding
	Sections []section
}

// add appends a section, unless it has nothing to show.
func (p *page) add(s section) {
	s.Tables = slices.DeleteFunc(s.Tables, func(t table) bool { return len(t.Rows) == 0 })
	if len(s.Tables)+len(s.Spreads)+len(s.Figures)+len(s.Panels)+len(s.Stacks) > 0 || s.Diagram != nil {
		p.Sections = append(p.Sections, s)
	}
}

type finding struct {
	Tone tone
	Lead string // the opening words, which are stressed
	Text string
}

// tone is the kind of a finding, and its class in the style sheet.
type tone string

const (
	plain     tone = "plain"
	good      tone = "good"
	bad       tone = "bad"
	caution   tone = "caution"
	undecided tone = "undecided"
)

func (t tone) Mark() string {
	return map[tone]string{plain: "•", good: "✓", bad: "✗", caution: "!", undecided: "?"}[t]
}

type section struct {
	Title   string
	Intro   string   // on full pages only
	Panels  []figure // on full pages only; they share a time axis
	Stacks  []stack
	Tables  []table
	Spreads []spread // on brief pages only
	Figures []figure // on full pages only, like Stacks and Diagram
	Diagram *result.Diagram
	Note    string
}

type table struct {
	Columns []column
	Rows    []row
	Note    string
}

type column struct {
	Head  string
	Text  bool // words, which are aligned to the left
	Extra bool // left out on a phone
}

type row struct {
	Cells []cell
	Sub   bool // belongs to the last row above that is not Sub
	Faint bool // exact values
}

type cell struct {
	Text   string
	Margin string  // as in ±0.4 or (1.2 to 3.4), in the unit of Text
	Hint   string  // the metric's name and interval, where there is room for it
	Bar    float64 // a share to draw behind the text
	Tone   tone
}

func words(texts ...string) []cell {
	return readable.Each(texts, func(text string) cell { return cell{Text: text} })
}

// columns makes the columns of a table whose first so many hold words.
func columns(texts int, heads ...string) []column {
	all := make([]column, len(heads))
	for i, head := range heads {
		all[i] = column{Head: head, Text: i < texts}
	}
	return all
}

// Margins says which columns have any.
func (t table) Margins() []bool {
	has := make([]bool, len(t.Columns))
	for i := range has {
		has[i] = slices.ContainsFunc(t.Rows, func(r row) bool { return r.Cells[i].Margin != "" })
	}
	return has
}

// dropEmptyColumns removes the columns in which no row has anything.
func (t *table) dropEmptyColumns() {
	for i := len(t.Columns) - 1; i > 0; i-- {
		if slices.ContainsFunc(t.Rows, func(r row) bool { return r.Cells[i].Text != "" }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for j := range t.Rows {
			t.Rows[j].Cells = slices.Delete(t.Rows[j].Cells, i, i+1)
		}
	}
}

// largest returns the n items that weigh most, in their first order. NaN weighs least.
func largest[T any](items []T, n int, weight func(T) float64) []T {
	if len(items) <= n {
		return items
	}
	order, weights := make([]int, len(items)), make([]float64, len(items))
	for i, item := range items {
		order[i], weights[i] = i, weight(item)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(weights[b], weights[a]), a-b) })
	order = order[:n]
	slices.Sort(order)
	return readable.Each(order, func(index int) T { return items[index] })
}
