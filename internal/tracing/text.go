// This file writes a trace as edited text: in the order of time, or grouped by actor.

package tracing

import (
	"bufio"
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/table"
	"pacss/kernel"
)

type text struct {
	out    *bufio.Writer
	editor editor
	// The widths of the columns. Names are not known before the run, so theirs grows as needed.
	time, who, block, place int
	groups                  map[actorKey]*group // nil unless grouped
}

// group is the lines of an actor that has not yet ended.
type group struct {
	title string
	lines []byte
}

func newText(out *bufio.Writer, n *Narrator, net model.Network, grouped bool) *text {
	const timeHead, wholeDigits, numberRoom = "time (s)", 6, len("#12345 ")
	t := &text{out: out, time: max(len(timeHead), wholeDigits+1+n.decimals), block: len("block"), place: len("place")}
	t.editor = editor{narrator: n, print: t.print}
	for _, s := range edit.All(net.Files()...) {
		if s.Body == nil && s.Span.Column() == 1 {
			continue // a declaration, at which no step happens
		}
		at := siteOf(s)
		t.block, t.place = max(t.block, min(readable.Width(at.block), longestBlock)), max(t.place, readable.Width(at.place))
	}
	for name, node := range n.declared {
		if table.Is(node.Word, table.Origin) {
			t.who = max(t.who, numberRoom+readable.Width(name))
		}
		for _, command := range node.Body {
			if table.Is(node.Word, table.Chain) && table.Is(command.Word, table.Routine) && len(command.Statement.Args) > 0 {
				t.who = max(t.who, numberRoom+readable.Width(name+"[]"+command.Statement.Args[0].Span.Text()))
			}
		}
		if table.Is(node.Word, table.Processor|table.Fires) {
			t.who = max(t.who, readable.Width(name)+len("[0]"))
		}
	}
	if grouped {
		t.groups = map[actorKey]*group{}
	}
	_, _ = out.Write(t.appendLine(nil, timeHead, result.TraceLine{Who: "who", Block: "block", Place: "place", Note: "what happened"}))
	return t
}

func (t *text) write(e event, chosen, early bool) {
	if chosen && !early {
		t.editor.add(e)
	}
	if ends(e.Kind) && t.groups != nil {
		t.editor.flush()
		t.flush(keyOf(e.Who))
	}
}

func (t *text) print(e event) {
	key, line := keyOf(e.Who), t.editor.narrator.line(e)
	time := strconv.FormatFloat(line.Time, 'f', t.editor.narrator.decimals, 64)
	if t.groups == nil {
		_, _ = t.out.Write(t.appendLine(t.out.AvailableBuffer(), time, line)) // Flush has the error
		return
	}
	if t.groups[key] == nil {
		t.groups[key] = &group{title: line.Who}
	}
	t.groups[key].lines = t.appendLine(t.groups[key].lines, time, line)
}

func (t *text) appendLine(b []byte, time string, line result.TraceLine) []byte {
	b = append(append(b, strings.Repeat(" ", max(0, t.time-len(time)))...), time+"  "...)
	cell := func(text string, room int) {
		b = append(append(b, text...), strings.Repeat(" ", max(0, room-readable.Width(text))+2)...)
	}
	if t.groups == nil {
		t.who = max(t.who, readable.Width(line.Who))
		cell(line.Who, t.who)
	}
	cell(line.Block, t.block)
	cell(line.Place, t.place)
	b = append(b, line.Note...)
	return append(bytes.TrimRight(b, " "), '\n')
}

func (t *text) flush(key actorKey) {
	if g := t.groups[key]; g != nil {
		_, _ = t.out.WriteString("\n" + g.title + "\n")
		_, _ = t.out.Write(g.lines)
		delete(t.groups, key)
	}
}

func (t *text) close(kernel.Time) {
	t.editor.flush()
	for _, key := range slices.SortedFunc(maps.Keys(t.groups), compareKeys) {
		if key.id != 0 {
			t.groups[key].title += " (still there when the trace ends)"
		}
		t.flush(key)
	}
}

// compareKeys puts transactions first, by number, and then the other actors by name.
func compareKeys(a, b actorKey) int {
	return cmp.Or(strings.Compare(a.name, b.name), cmp.Compare(a.id, b.id))
}
