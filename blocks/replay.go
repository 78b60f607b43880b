// This file holds the sources that replay a trace.

package blocks

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/owned"
	"pacss/internal/workload"
	"pacss/kernel"
	"pacss/lang"
)

// traceCache holds the traces of a network, each scanned once for all its runs.
type traceCache struct {
	sync.Mutex
	opened []openedTrace
}

type openedTrace struct {
	*workload.Trace
	path    string
	options workload.Options
	err     error
}

func openOnce(n *compile.Network, path string, options workload.Options) (*workload.Trace, error) {
	c := owned.Get[traceCache](&n.Owned)
	c.Lock()
	defer c.Unlock()
	for _, trace := range c.opened {
		if trace.path == path && trace.options == options {
			return trace.Trace, trace.err
		}
	}
	trace, err := workload.Open(path, options)
	c.opened = append(c.opened, openedTrace{trace, path, options, err})
	n.NoteInput(path)
	return trace, err
}

// citeCells adds to each complaint that an attribute is text the cell of a trace that makes it so.
func citeCells(n *compile.Network, problems lang.Diagnostics) {
	for i, d := range problems {
		_, name, _ := strings.Cut(d.Span.Text(), ".")
		for _, trace := range owned.Get[traceCache](&n.Owned).opened {
			if trace.err != nil || !strings.HasSuffix(d.Message, "this is text") {
				continue
			}
			if column, ok := trace.Find(name); ok && trace.CheckNumbers(column) != nil {
				problems[i].Message += ": " + trace.CheckNumbers(column).Error()
				break
			}
		}
	}
}

type replay struct {
	ticker
	*traceReader
	speedup float64
	at      lang.Span
	origin  kernel.Time
	read    int // rows
}

// traceReader gives transactions the columns of a trace that the model wants.
type traceReader struct {
	trace   *workload.Trace
	columns []int
	setters []func(*engine.Txn) // one for each column
	rows    *workload.Cursor
}

func compileReplay(s *compile.Statement, k ticker) timing {
	p := &replay{ticker: k, at: s.Where("trace"), speedup: s.Constant("speedup", 1), traceReader: new(traceReader)}
	if p.speedup <= 0 {
		s.Complain("speedup", "the speedup must be above 0")
	}
	p.trace = openTrace(s)
	if p.trace == nil {
		s.OfferAttributes(nil)
		return p
	}
	offered := []string{}
	for _, column := range p.trace.Columns() {
		offered = append(offered, strings.Join(workload.Words(column.Name), "_"))
	}
	s.OfferAttributes(offered)
	names := slices.Sorted(maps.Keys(s.Net.Attributes))
	for _, name := range []string{"class", "priority"} {
		if !slices.Contains(names, name) && !s.Has(name) {
			names = append(names, name)
		}
	}
	for _, name := range names {
		if column, ok := p.trace.Find(name); ok && name != "born" {
			p.bind(s, name, column)
		}
	}
	return p
}

// openTrace returns nil after an error.
func openTrace(s *compile.Statement) *workload.Trace {
	problems, name := s.Problems(), s.Text("trace")
	options := traceOptions(s)
	if s.Problems() > problems || s.IsUnknown(s.Arg("trace")) {
		return nil
	}
	var trace *workload.Trace
	path, err := locate(s, "trace", name)
	if err == nil {
		trace, err = openOnce(s.Net, path, options)
	}
	if err != nil {
		s.Complain("trace", "%v", err)
		return nil
	}
	for _, warning := range trace.Warnings() {
		s.Configure(func() { s.Run.Warn(warning) })
	}
	return trace
}

func traceOptions(s *compile.Statement) workload.Options {
	options := workload.Options{Time: columnName(s, "time"), Unit: s.Constant("unit", 0), Dates: s.Choice("dates"), Decimal: s.Text("decimal")}
	if s.Has("unit") && options.Unit <= 0 {
		s.Complain("unit", "the unit must be a time above 0, such as 1ms")
	}
	return options
}

// columnName is "" if the argument was not written.
func columnName(s *compile.Statement, arg string) string {
	if !s.Has(arg) {
		return ""
	}
	name := s.Word(s.Arg(arg))
	if name == "" {
		s.Complain(arg, "%s must be the name of a column, in quotes", arg)
	}
	return name
}

// locate returns the path of the file that an argument names. It is relative to the file that gave the name.
func locate(s *compile.Statement, arg, name string) (string, error) {
	_, written := s.Unbind(s.Arg(arg))
	from := written.Where().Source
	if !slices.ContainsFunc(s.Net.Files(), func(f *lang.File) bool { return f.Source == from }) {
		from = s.Net.Home()
	}
	return s.Net.Locate(from, name)
}

// bind makes a column an attribute.
func (reader *traceReader) bind(s *compile.Statement, name string, column int) {
	i, about := len(reader.columns), reader.trace.Columns()[column]
	isText := name == "class" || s.Net.Attributes[name].IsText || about.IsText
	if isText && name != "class" && slices.Contains(compile.BuiltInAttributes, name) {
		if name != "priority" {
			s.Complain("trace", "the trace's column %q holds text, and job.%s is a number; rename the column", about.Name, name)
		}
		return
	}
	v := compile.ReadingText(func() string { return reader.rows.Text(i) }, expr.Reads{})
	if !isText {
		v = compile.Reading(func() float64 { return reader.rows.Number(i) }, expr.Reads{})
		if err := reader.trace.Check(column); err != nil {
			s.Complain("trace", "%v", err)
		}
	}
	reader.columns, reader.setters = append(reader.columns, column), append(reader.setters, s.Setter(name, v, s.Where("trace")))
}

func (p *replay) start(from kernel.Time, resumed bool) {
	p.origin = from
	p.open(0)
	for p.advance() {
		if at := p.due(); p.isAhead(at, resumed) {
			p.schedule(p, at)
			return
		}
	}
}

// open begins to read, and skips so many rows.
func (p *replay) open(skip int) {
	rows, err := p.trace.Rows(p.columns)
	if err != nil {
		p.Run.FailAt(p.at, "%v", err)
	}
	p.rows, p.read = rows, 0
	p.Run.OnClose(rows.Close)
	for more := true; more && p.read < skip; {
		more = p.advance()
	}
}

func (p *replay) advance() (more bool) {
	more, err := p.rows.Next()
	if err != nil {
		p.Run.FailAt(p.at, "%v", err)
	}
	p.read++
	return more
}

func (p *replay) due() kernel.Time {
	at := p.origin + p.Run.Ticks(p.rows.Offset()/p.speedup, p.at)
	if at < 0 {
		p.Run.FailAt(p.at, "%s", p.Run.Overflow())
	}
	return at
}

func (p *replay) Fire() {
	t := p.Create(p.setters)
	p.made++
	if !p.exhausted() && p.advance() {
		p.schedule(p, p.due())
	}
	t.Fire()
}

// renew reads up to the same row again, since the edited model may want other columns.
func (p *replay) renew(from timing) {
	if p.event.Pending() {
		p.rows.Close()
		p.traceReader = from.(*replay).traceReader
		p.open(p.read)
	}
}
