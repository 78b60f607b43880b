// This file writes a row for each transaction of a source or a generation, as it ends.

package tracing

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/internal/table"
)

// The columns of every file of records. More may be added, but these keep their names and places.
var (
	ownColumns        = []string{"source", "class", "start", "end", "outcome"}
	builtInAttributes = []string{"number", "priority"}
)

// Records is a Listener that writes the rows. It keeps nothing of a transaction, so it takes the same memory for any run.
type Records struct {
	out        *bufio.Writer
	format     rowFormat
	subject    model.Subject
	origins    map[string]bool
	attributes []string
	perSecond  float64
	row        []datum
	rows       int64
}

// datum is a cell of a row.
type datum struct {
	number float64
	text   string
	isText bool
}

// rowFormat writes a row. The writer beneath it keeps any error.
type rowFormat func(row []datum)

// NewRecords returns Records that write CSV to w, or else JSON Lines.
func NewRecords(w io.Writer, net model.Network, asJSON bool) *Records {
	r := &Records{out: bufio.NewWriterSize(w, 1<<16), origins: map[string]bool{}, perSecond: stats.TicksPerSecond(net.Tick())}
	for _, node := range model.AllNodes(net.Outline()) {
		if table.Is(node.Word, table.Origin) {
			r.origins[node.Name] = true
		}
	}
	r.attributes = slices.Clone(builtInAttributes)
	for _, name := range model.AttributesOf(net) {
		// The class and the birth have their columns, and only children have an index.
		if !slices.Contains(r.attributes, name) && name != "class" && name != "born" && name != "index" {
			r.attributes = append(r.attributes, name)
		}
	}
	heads := slices.Concat(ownColumns, readable.Each(r.attributes, columnOf))
	if asJSON {
		r.format = jsonRows(r.out, heads)
	} else {
		r.format = csvRows(r.out, heads)
	}
	return r
}

// columnOf names an attribute's column. Readers of traces ignore letter case, so job.End too must not pass for end.
func columnOf(attribute string) string {
	if slices.Contains(ownColumns, strings.ToLower(strings.ReplaceAll(attribute, "_", ""))) {
		return "job." + attribute
	}
	return attribute
}

func (r *Records) attach(run model.Run) { r.subject = model.SubjectOf(run) }

// Step implements Listener.
func (r *Records) Step(step *model.Step) bool {
	if !ends(step.Kind) || step.Who.ID == 0 || !r.subject.IsOriginal() {
		return true
	}
	origin := step.Who.Name
	if !r.origins[origin] {
		origin = origin[:max(0, strings.LastIndexByte(origin, '['))] // it may be generation[command]
	}
	if !r.origins[origin] {
		return true // it runs the body of a task
	}
	r.row = append(r.row[:0],
		datum{text: origin, isText: true},
		datum{text: step.Who.Class, isText: true},
		datum{number: float64(r.subject.Born()) / r.perSecond},
		datum{number: float64(step.Time) / r.perSecond},
		datum{text: eventNames[step.Kind], isText: true})
	for _, name := range r.attributes {
		number, text, isText := r.subject.Attribute(name)
		r.row = append(r.row, datum{number, text, isText})
	}
	r.format(r.row)
	r.rows++
	_, err := r.out.Write(nil) // tells of an earlier failure
	return err == nil
}

// Rows returns how many have been written, without the header.
func (r *Records) Rows() int64 { return r.rows }

// Close writes what is still in the buffer.
func (r *Records) Close() error { return r.out.Flush() }

func csvRows(out *bufio.Writer, heads []string) rowFormat {
	writer := csv.NewWriter(out) // it adds no buffer to one that is large enough
	_ = writer.Write(heads)
	fields := make([]string, len(heads))
	return func(row []datum) {
		for i, d := range row {
			if d.isText {
				fields[i] = readable.TextField(d.text)
			} else {
				fields[i] = readable.NumberField(d.number)
			}
		}
		_ = writer.Write(fields)
	}
}

func jsonRows(out *bufio.Writer, heads []string) rowFormat {
	keys := readable.Each(heads, func(head string) string { return "," + quoted(head) + ":" })
	keys[0] = "{" + keys[0][1:]
	return func(row []datum) {
		for i, d := range row {
			_, _ = out.WriteString(keys[i])
			_, _ = out.WriteString(d.inJSON())
		}
		_, _ = out.WriteString("}\n")
	}
}

func (d datum) inJSON() string {
	switch {
	case d.isText:
		return quoted(d.text)
	case readable.Finite(d.number):
		return readable.NumberField(d.number)
	}
	return "null"
}

func quoted(text string) string {
	encoded, _ := json.Marshal(text) // a string always can be
	return string(encoded)
}
