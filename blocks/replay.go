// This file holds the sources that replay a trace.

package blocks

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"pacss/internal/expr"
	"pacss/internal/workload"
	"pacss/kernel"
	"pacss/lang"
)

// traceCache holds the traces of a network, each scanned once for all its runs.
type traceCache struct {
	sync.Mutex
	opened map[traceKey]openedTrace
	failed bool
}

type traceKey struct {
	path    string
	options workload.Options
}

type openedTrace struct {
	*workload.Trace
	err error
}

func (n *network) openTrace(key traceKey) openedTrace {
	c := &n.traces
	c.Lock()
	defer c.Unlock()
	trace, known := c.opened[key]
	if !known {
		trace.Trace, trace.err = workload.Open(key.path, key.options)
		if c.opened == nil {
			c.opened = map[traceKey]openedTrace{}
		}
		c.opened[key], n.inputs = trace, append(n.inputs, key.path)
	}
	return trace
}

// columnNames returns the names of all traces' columns, as attributes.
func (c *traceCache) columnNames() (names []string) {
	for _, trace := range c.opened {
		if trace.err == nil {
			for _, column := range trace.Columns() {
				names = append(names, strings.Join(workload.Words(column.Name), "_"))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// citeCells adds to each complaint that an attribute is text the cell of a trace that makes it so.
func (c *traceCache) citeCells(problems lang.Diagnostics) {
	keys := slices.SortedFunc(maps.Keys(c.opened), func(a, b traceKey) int { return strings.Compare(a.path, b.path) })
	for i, d := range problems {
		if !strings.HasSuffix(d.Message, "this is text") {
			continue
		}
		_, name, _ := strings.Cut(d.Span.Text(), ".")
		for _, key := range keys {
			if trace := c.opened[key]; trace.err == nil {
				if column, ok := trace.Find(name); ok && trace.CheckNumbers(column) != nil {
					problems[i].Message += ": " + trace.CheckNumbers(column).Error()
					break
				}
			}
		}
	}
}

type replay struct {
	ticker
	trace   *workload.Trace
	columns []int
	setters []func(*txn) // one for each column
	speedup float64
	at      lang.Span
	rows    *workload.Cursor
	row     *replayRow
	origin  kernel.Time
	read    int
	fill    func(*txn)
}

// replayRow lets the setters read whichever cursor is open.
type replayRow struct{ *workload.Cursor }

func (s *site) replay(src *source) timing {
	p := &replay{ticker: ticker{source: src}, at: s.arg("trace").Where(), speedup: s.constant("speedup", 1), row: new(replayRow)}
	if p.speedup <= 0 {
		s.Errorf(s.arg("speedup").Where(), "the speedup must be above 0")
	}
	if p.trace = s.openTrace(); p.trace == nil {
		if s.checking && !s.net.traces.failed {
			s.net.traces.failed, s.startOver = true, true
		}
		return p
	}
	names := slices.Sorted(maps.Keys(s.net.mentioned))
	for _, name := range []string{"class", "priority"} {
		if !s.net.mentioned[name] && !s.has(name) {
			names = append(names, name)
		}
	}
	for _, name := range names {
		if column, ok := p.trace.Find(name); ok && name != "born" {
			s.bindColumn(p, name, column)
		}
	}
	return p
}

func (s *site) openTrace() *workload.Trace {
	at, problems := s.arg("trace").Where(), len(s.problems)
	name := s.text("trace")
	options := workload.Options{Unit: s.constant("unit", 0), Dates: s.choice("dates"), Decimal: s.text("decimal")}
	if s.has("time") {
		if options.Time = s.word(s.arg("time")); options.Time == "" {
			s.Errorf(s.arg("time").Where(), "time must be the name of a column, in quotes")
		}
	}
	if s.has("unit") && options.Unit <= 0 {
		s.Errorf(s.arg("unit").Where(), "the unit must be a time above 0, such as 1ms")
	}
	if len(s.problems) > problems || s.isUnknown(s.arg("trace")) {
		return nil
	}
	// A name given as an argument is relative to the file that gave it.
	_, written := s.unbind(s.arg("trace"))
	from := written.Where().Source
	if !slices.ContainsFunc(s.net.parsed, func(f *lang.File) bool { return f.Source == from }) {
		from = s.net.parsed[0].Source
	}
	path, err := s.net.locate(from, name)
	if err != nil {
		s.Errorf(at, "%v", err)
		return nil
	}
	trace := s.net.openTrace(traceKey{path, options})
	if trace.err != nil {
		s.Errorf(at, "%v", trace.err)
		return nil
	}
	s.configure(func() {
		for _, warning := range trace.Warnings() {
			s.run.warn(warning)
		}
	})
	return trace.Trace
}

func (s *site) bindColumn(p *replay, name string, column int) {
	i, row := len(p.columns), p.row
	isText := name == "class" || s.net.isText[name] || p.trace.Columns()[column].IsText
	if isText && name != "class" && slices.Contains(builtInAttributes, name) {
		if s.net.mentioned[name] && name != "priority" {
			s.Errorf(p.at, "the trace's column %q holds text, and job.%s is a number; rename the column", p.trace.Columns()[column].Name, name)
		}
		return
	}
	v := readingText(func() string { return row.Text(i) }, expr.Reads{})
	if !isText {
		v = reading(func() float64 { return row.Number(i) }, expr.Reads{})
		if err := p.trace.Check(column); err != nil {
			s.Errorf(p.at, "%v", err)
		}
	}
	p.columns, p.setters = append(p.columns, column), append(p.setters, s.attributeSetter(name, v, p.at))
}

func (p *replay) start(from kernel.Time, resumed bool) {
	p.origin = from
	p.open(0)
	now := p.run.clock.Now()
	for p.advance() {
		if at := p.due(); at > now || at == now && (!resumed || p.made == 0) {
			p.schedule(p, at)
			return
		}
	}
}

// open begins to read, and skips so many rows.
func (p *replay) open(skip int) {
	var err error
	if p.rows, err = p.trace.Rows(p.columns); err != nil {
		p.run.failAt(p.at, "%v", err)
	}
	p.row.Cursor, p.read = p.rows, 0
	p.run.closers = append(p.run.closers, p.rows.Close)
	p.fill = func(t *txn) {
		for _, set := range p.setters {
			set(t)
		}
	}
	for p.read < skip && p.advance() {
	}
}

func (p *replay) advance() bool {
	more, err := p.rows.Next()
	if err != nil {
		p.run.failAt(p.at, "%v", err)
	}
	p.read++
	return more
}

func (p *replay) due() kernel.Time {
	at := p.origin + p.run.ticks(p.rows.Offset()/p.speedup, p.at)
	if at < 0 {
		p.run.failAt(p.at, "%s", p.run.overflow())
	}
	return at
}

func (p *replay) Fire() {
	t := p.create(p.fill)
	if !p.last() && p.advance() {
		p.schedule(p, p.due())
	}
	t.Fire()
}

// renew reads up to the same row again, since the edited model may want other columns.
func (p *replay) renew(from timing) {
	next := from.(*replay)
	if !p.event.Pending() {
		return
	}
	p.rows.Close()
	p.trace, p.columns, p.setters, p.row = next.trace, next.columns, next.setters, next.row
	p.open(p.read)
}
