// This file holds the measuring blocks: measure, tally, probe and trace. The names of the first three need no
// declaration.

package blocks

import (
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

func init() {
	name := required("name", model.Name, "names the results; many blocks may feed one name")
	series := func(registry *stats.Registry, o stats.Owner, c *cell) {
		unit := stats.Plain
		if o.Kind == "measure" {
			unit = stats.Seconds
		}
		registry.Series(o, "", unit, &c.response)
	}
	define(entry{
		Entry: model.Entry{
			Word: "measure", Place: model.Block, Group: "measurement", Body: model.Blocks, Example: "measure lookup { use db, 4ms }",
			Help: "Records the time spent in the body, by those that leave it other than by drop or a deadline.",
			Args: []model.Arg{name, accountArg},
		},
		create: func(*site, *thing) {}, visits: series, compile: compileMeasure,
	}, entry{
		Entry: model.Entry{
			Word: "tally", Place: model.Block, Group: "measurement", Example: "tally line, db.queue",
			Help: "Records one observation.",
			Args: []model.Arg{name, required("value", model.Number, "what to record")},
		},
		create: func(*site, *thing) {}, visits: series,
		compile: func(s *site) {
			th, value := s.meter(), s.number("value", 0).Num
			s.do(func(t *txn) { th.cell(t.tag).response.Add(value()) })
		},
	}, entry{
		Entry: model.Entry{
			Word: "probe", Place: model.Block, Group: "measurement", Example: "probe done",
			Help: "Counts those who pass, and the time between them.",
			Args: []model.Arg{name, option("since", model.Name, "",
				"a label or probe: also records the time since the latest pass there, and the passes there since the last one here")},
		},
		create: func(_ *site, th *thing) { th.state = &probe{last: -1} }, compile: compileProbe,
		metrics: func(r *run, th *thing) { r.series(th, "interarrival", stats.Seconds, &th.state.(*probe).interarrival) },
		visits: func(registry *stats.Registry, o stats.Owner, c *cell) {
			registry.Count(o, "count", &c.passed)
			registry.Series(o, "transit", stats.Seconds, &c.response)
			registry.Series(o, "visits", stats.Plain, &c.wait)
		},
	}, entry{
		Entry: model.Entry{
			Word: "trace", Place: model.Block, Group: "measurement", Example: "trace",
			Help: "Follows this transaction and its offspring, or this unit, block by block in the trace.",
		},
		compile: compileTrace,
	}, entry{
		Entry:   model.Entry{Word: "untrace", Place: model.Block, Group: "measurement", Example: "untrace", Help: "Ends a trace."},
		compile: compileTrace,
	})
}

func isMeter(word string) bool { return word == "measure" || word == "tally" || word == "probe" }

// declareMeters declares the names that measuring blocks give, in the scope of their declarations.
func (c *env) declareMeters(statements []*lang.Statement) {
	lang.Walk(statements, func(stmt *lang.Statement) bool {
		word := strings.ToLower(stmt.Word.Name)
		if isMeter(word) && len(stmt.Args) > 0 && stmt.Args[0].Target == nil {
			if name, ok := stmt.Args[0].Value.(*lang.Name); ok && c.scope.symbols[name.Name] == nil {
				c.quietly(func() { c.add(name, word, stmt) })
			}
		}
		return word != "submodel"
	})
}

// meter returns the thing that a measuring block feeds, or nil after an error.
func (s *site) meter() *thing {
	written := s.arg("name")
	in, bare := s.unbind(written)
	name, ok := bare.(*lang.Name)
	if text, quoted := bare.(*lang.Text); quoted {
		name, ok = &lang.Name{Span: text.Span, Name: text.Value}, isPlainName(text.Value)
	}
	if !ok {
		s.Errorf(written.Where(), "%s needs a plain name, as in: %s", s.entry.Word, s.entry.Example)
		return nil
	}
	sym := in.scope.lookup(name.Name)
	if sym == nil { // it came as an argument, from a script or from the prompt
		home := in.scope
		for home.parent != nil && home.declarations == nil && home != s.top {
			home = home.parent
		}
		sym = s.in(home).add(name, s.entry.Word, s.stmt)
	}
	switch {
	case sym == nil || s.isUnknown(written):
		return nil
	case !isMeter(sym.kind) || (sym.kind == "probe") != (s.entry.Word == "probe"):
		s.Errorf(name.Span, "%q is already the name of %s at %s; choose another name", name.Name, article(sym.kind), sym.span)
		return nil
	}
	s.expand(sym)
	return sym.thing
}

func isPlainName(text string) bool {
	e, _ := lang.ParseExpr("", text)
	name, ok := e.(*lang.Name)
	return ok && name.Name == text
}

func compileMeasure(s *site) {
	r, th := s.run, s.meter()
	leave := func(t *txn, f *frame, normally bool) {
		if normally {
			th.cell(t.tag).response.Add(r.seconds(r.clock.Now() - kernel.Time(f.n)))
		}
	}
	s.do(func(t *txn) { r.push(t, leave).n = int64(r.clock.Now()) })
	s.node.Body = s.framed(s.stmt.Body)
}

type probe struct {
	last         kernel.Time // -1 before the first pass
	interarrival stats.Series
}

// mark is a transaction's record of passing a label or a probe. One whose reader is set instead keeps how many
// of those passes that probe has counted.
type mark struct {
	place  any // a label's name, or a probe's thing
	reader *thing
	at     kernel.Time
	passes int
}

func (r *run) mark(t *txn, place any, reader *thing) *mark {
	x := r.extras(t)
	i := slices.IndexFunc(x.marks, func(m mark) bool { return m.reader == reader && m.place == place })
	if i < 0 {
		i, x.marks = len(x.marks), grown(r, x.marks, mark{place: place, reader: reader})
	}
	return &x.marks[i]
}

func (s *site) emitMark(place any) {
	r, o := s.run, s.newOp()
	s.attach(o)
	o.run = func(t *txn) *op {
		m := r.mark(t, place, nil)
		m.at, m.passes = r.clock.Now(), m.passes+1
		return o.next
	}
}

// markPassage records the passing of the statement's label, if a probe asks about it.
func (s *site) markPassage() {
	if label := s.stmt.Label; label != nil && s.net.since[label.Name] {
		s.emitMark(label.Name)
	}
}

func compileProbe(s *site) {
	r, th, since := s.run, s.meter(), s.sincePlace()
	s.do(func(t *txn) {
		now, p, c := r.clock.Now(), th.state.(*probe), th.cell(t.tag)
		if p.last >= 0 {
			p.interarrival.Add(r.seconds(now - p.last))
		}
		p.last = now
		if c.passed.N++; since == nil {
			return
		}
		there := *r.mark(t, since, nil)
		if there.passes > 0 {
			c.response.Add(r.seconds(now - there.at))
		}
		seen := r.mark(t, since, th)
		c.wait.Add(float64(there.passes - seen.passes))
		seen.passes = there.passes
	})
	if s.net.since[lastName(s.arg("name"))] {
		s.emitMark(th)
	}
}

func (s *site) sincePlace() any {
	written := s.arg("since")
	if written == nil {
		return nil
	}
	if name, ok := written.(*lang.Name); ok {
		switch sym := s.scope.lookup(name.Name); {
		case sym != nil && sym.kind == "probe":
		case s.net.labels[name.Name]:
			return name.Name
		case sym == nil:
			s.Errorf(name.Span, "no label or probe is named %q; put one there, as in %[1]s: delay 1s", name.Name)
			return nil
		}
	}
	return s.fixedThing(written, "probe")
}

func compileTrace(s *site) {
	r, on := s.run, s.entry.Word == "trace"
	s.do(func(t *txn) { r.setTraced(t, on) })
}

func (r *run) setTraced(t *txn, on bool) {
	if w := t.asWorker(); w != nil {
		w.unit.traced = on
	} else {
		r.extras(t).traced = on
	}
}
