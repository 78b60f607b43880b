// This file makes the tables of a run: a row for each owner, a column for each of its kind's metrics.

package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

func (v *view) tables(layouts []layout) []table { return readable.Each(layouts, v.table) }

func (v *view) table(l layout) table {
	fields := slices.DeleteFunc(slices.Clone(l.fields), func(f field) bool { return f.style&extra != 0 && !v.full })
	heads := readable.Each(fields, func(f field) column { return column{Head: f.head, Extra: f.style&extra != 0} })
	t := table{Columns: append(columns(1, l.head), heads...)}
	things := v.ofKind(l.kinds...)
	all := len(things)
	things = slices.DeleteFunc(things, func(t *thing) bool { return t.Kind == "arc" && v.value(t.metric("tokens.max")) == 0 })
	shown, note := v.choose(things, l.rankBy)
	if len(things) < all {
		note = strings.TrimSpace(note + " Arcs on which no token ever waits are left out.")
	}
	shown = slices.DeleteFunc(shown, func(t *thing) bool { return !v.full && t.Class != "" && t.is(traits.Impartial) })
	t.Note = note
	for _, owner := range shown {
		t.Rows = append(t.Rows, v.rowsOf(owner, fields)...)
	}
	t.dropEmptyColumns()
	return t
}

// choose returns the things that get a row, each followed by its classes, and says what it left out.
// Whole arrays come before their members, and things before classes.
func (v *view) choose(things []*thing, rankBy string) (shown []*thing, note string) {
	weight := func(t *thing) float64 {
		if t.Group {
			return math.Inf(1)
		}
		return v.value(t.metric(rankBy))
	}
	kept := things
	if len(things) > v.rows {
		kept = largest(things, v.rows/2, weight)
		note = fmt.Sprintf("%s more, with a lower %s, are", readable.Number(float64(len(things)-len(kept))), rankBy)
	}
	withClasses := slices.DeleteFunc(slices.Clone(kept), func(t *thing) bool { return len(t.classes) == 0 })
	room := (v.rows - len(kept)) / max(1, len(withClasses))
	if note != "" || room < 2 {
		room = 0
	}
	for _, t := range kept {
		shown = append(append(shown, t), largest(t.classes, room, weight)...)
		if note == "" && len(t.classes) > room {
			note = "More classes are"
		}
	}
	if note != "" {
		note += " in the CSV and JSON."
	}
	return shown, note
}

// rowsOf returns a thing's row, if it has any of the fields, and a row of exact values, if there are any.
func (v *view) rowsOf(t *thing, fields []field) []row {
	estimates := row{Cells: words(t.label())}
	if t.Class != "" {
		estimates = row{Cells: words(t.Class), Sub: true}
	}
	exact := row{Cells: words("exact"), Sub: true, Faint: true}
	hasEstimates, hasExact := false, false
	for _, f := range fields {
		name := t.metric(f.name)
		var c, known cell
		if m, ok := v.Metrics[name]; ok && v.shows(name, f.style) {
			c, hasEstimates = estimate(name, m), true
			if f.style&bare != 0 {
				c.Text, c.Margin = valueOf(name, m.Unit, m.Value), ""
			}
			switch {
			case m.Exact == nil || v.Solved == result.Exact:
			case v.Solved != "": // exact, among approximations
				c.Margin = "exact"
			default:
				known, hasExact = exactCell(name, m), true
			}
		}
		estimates.Cells, exact.Cells = append(estimates.Cells, c), append(exact.Cells, known)
	}
	switch {
	case hasExact:
		return []row{estimates, exact}
	case hasEstimates:
		return []row{estimates}
	}
	return nil
}

func (v *view) shows(name string, style fieldStyle) bool {
	if style&ifVarying != 0 {
		level := strings.TrimSuffix(name, "mean")
		return v.value(level+"min") < v.value(level+"max")
	}
	return style&unlessZero == 0 || v.value(name) != 0 && readable.Finite(v.value(name))
}

// metricTable lists metrics by name.
func (v *view) metricTable(head string, names []string) table {
	t := table{Columns: columns(1, head, "value", "exact")}
	for _, name := range names[:min(len(names), v.rows)] {
		m := v.Metrics[name]
		t.Rows = append(t.Rows, row{Cells: []cell{{Text: name}, estimate(name, m), exactCell(name, m)}})
	}
	t.Note = moreNote(len(names) - len(t.Rows))
	t.dropEmptyColumns()
	return t
}

func exactCell(name string, m result.Metric) cell {
	if m.Exact == nil {
		return cell{}
	}
	return cell{Text: valueOf(name, m.Unit, *m.Exact)}
}

// moreNote says that so many more were left out, if any were.
func moreNote(n int) string {
	if n <= 0 {
		return ""
	}
	return readable.Number(float64(n)) + " more are in the JSON."
}
