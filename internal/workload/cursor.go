// This file streams a trace's rows in time order. The scan found the most by which any row is late, so a row
// can be released as soon as one later by more than that has been read. Rows in order are not held at all.

package workload

import (
	"container/heap"
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Cursor reads the rows of a trace once.
type Cursor struct {
	trace   *Trace
	records *records
	columns []int
	unread  int

	at    figure
	line  int
	cells []string

	held      heldRows
	heldBytes int
	newest    figure
}

// Rows starts to read the given columns, in time order and with ties in the file's. Close the cursor after use.
func (t *Trace) Rows(columns []int) (*Cursor, error) {
	r, err := openRecords(t.path, t.layout)
	if err != nil {
		return nil, err
	}
	return &Cursor{trace: t, records: r, columns: columns, unread: t.rows, cells: make([]string, len(columns)), newest: t.earliest}, nil
}

// Each calls visit at every row, until it fails.
func (t *Trace) Each(columns []int, visit func(*Cursor) error) error {
	c, err := t.Rows(columns)
	if err != nil {
		return err
	}
	defer c.Close()
	for {
		more, err := c.Next()
		if !more {
			return err
		}
		if err := visit(c); err != nil {
			return err
		}
	}
}

// Next moves to the next row. Rows added to the file since it was opened are left out.
func (c *Cursor) Next() (bool, error) {
	if c.trace.lateness == 0 {
		if c.unread == 0 {
			return false, nil
		}
		err := c.read()
		return err == nil, err
	}
	for c.unread > 0 && (len(c.held) == 0 || c.newest.minus(c.held[0].at) <= c.trace.lateness) {
		if err := c.hold(); err != nil {
			return false, err
		}
	}
	if len(c.held) == 0 {
		return false, nil
	}
	row := heap.Pop(&c.held).(*heldRow)
	c.heldBytes -= row.size()
	c.at, c.line = row.at, row.line
	for i := range c.cells {
		c.cells[i], row.cells, _ = strings.Cut(row.cells, cellSeparator)
	}
	return true, nil
}

// read makes the file's next row the current one.
func (c *Cursor) read() error {
	t := c.trace
	intact, err := c.records.next()
	if err != nil {
		return err
	}
	c.unread--
	c.line = c.records.line
	for i, column := range c.columns {
		c.cells[i] = c.records.cell(column)
	}
	if intact && t.time >= 0 {
		c.at, intact = t.columns[t.time].reading.figure(c.records.cell(t.time))
		late := c.newest.minus(c.at)
		if intact = intact && late <= t.lateness; late < 0 {
			c.newest = c.at
		}
	}
	if !intact {
		return fmt.Errorf("%s has changed since it was opened; run again", t.path)
	}
	return nil
}

func (c *Cursor) hold() error {
	if err := c.read(); err != nil {
		return err
	}
	row := &heldRow{c.at, c.line, strings.Join(c.cells, cellSeparator)}
	if len(c.cells) == 1 {
		row.cells = strings.Clone(row.cells) // or it would keep its whole line alive
	}
	heap.Push(&c.held, row)
	if c.heldBytes += row.size(); c.heldBytes > MaxHeldBytes {
		return rowErrorf(c.trace.path, c.line, "the rows are so far out of order that sorting them takes more than the limit of %d MiB; sort the file by %s",
			MaxHeldBytes>>20, quote(c.trace.columns[c.trace.time].Name))
	}
	return nil
}

// Offset returns the seconds from the earliest row to this one.
func (c *Cursor) Offset() float64 { return c.at.minus(c.trace.earliest) * c.trace.unit }

// Number returns the cell of the i-th column asked for; a date is seconds since 1970. It is NaN where Check finds fault.
func (c *Cursor) Number(i int) float64 {
	if x, ok := c.trace.columns[c.columns[i]].reading.value(c.cells[i]); ok {
		return x
	}
	return math.NaN()
}

// Text returns the cell of the i-th column asked for, whatever it holds.
func (c *Cursor) Text(i int) string {
	if c.trace.columns[c.columns[i]].isBoolean {
		return strings.ToLower(c.cells[i]) // a spreadsheet turns true into TRUE
	}
	return strings.ReplaceAll(norm.NFC.String(c.cells[i]), "\u00a0", " ")
}

// Errorf reports a fault in the cell of the i-th column asked for.
func (c *Cursor) Errorf(i int, format string, args ...any) error {
	return cellErrorf(c.trace.path, c.line, c.trace.columns[c.columns[i]].Name, format, args...)
}

// Close closes the file.
func (c *Cursor) Close() { c.records.lines.Close() }

const cellSeparator = "\x00"

type heldRow struct {
	at    figure
	line  int
	cells string
}

func (r *heldRow) size() int {
	const overhead = 64 // the record, its place in the heap, and the allocator's rounding
	return overhead + len(r.cells)
}

// heldRows is a heap with the earliest row first.
type heldRows []*heldRow

func (h heldRows) Len() int      { return len(h) }
func (h heldRows) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *heldRows) Push(row any) { *h = append(*h, row.(*heldRow)) }

func (h heldRows) Less(i, j int) bool {
	gap := h[i].at.minus(h[j].at)
	return gap < 0 || gap == 0 && h[i].line < h[j].line
}

func (h *heldRows) Pop() any {
	last := len(*h) - 1
	row := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return row
}
