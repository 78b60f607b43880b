// This file holds the statements that measure: sample, measure, tally, probe and trace.

package blocks

import (
	"maps"
	"strings"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

func init() {
	compile.Define(table.Entry{
		Word: "sample", Group: "measurement", Example: "sample backlog, cpu.queue, every=1s", Traits: table.Series,
		Template: "sample <new>, now, every=1s",
		Help:     "Records a value at regular times, as each of those instants ends.",
		Args: []model.Arg{
			table.NewName("names the results"), table.Required("value", model.Number, "what to record"),
			{Name: "every", Type: model.Time, Required: true, Help: "the time between samples"},
		},
	}, compile.Meaning{
		Create: func(_ *compile.Statement, e *engine.Entity) { e.State = new(engine.Sample) }, Compile: compileSample,
	}, engine.Kind{
		Metrics: func(e *engine.Entity) { e.AddSeries("", stats.Plain, &e.State.(*engine.Sample).Series) },
		Retire:  func(e *engine.Entity) { e.State.(*engine.Sample).Stop() },
	})
	name := table.Required("name", model.Name, "names the results; many blocks may feed one name")
	compile.Define(table.Entry{
		Word: "measure", Place: model.Block, Group: "measurement", Body: model.Blocks, Example: "measure lookup { use db, 4ms }",
		Traits: table.Meter | table.Histogram,
		Help:   "Records the time spent in the body, by those that leave it other than by drop or a deadline.",
		Args:   []model.Arg{name, table.Account},
	}, compile.Meaning{Compile: compileMeasure}, meterOf(stats.Seconds))
	compile.Define(table.Entry{
		Word: "tally", Place: model.Block, Group: "measurement", Example: "tally line, db.queue", Traits: table.Instant | table.Meter | table.Histogram,
		Help: "Records one observation.",
		Args: []model.Arg{
			name, table.Required("value", model.Number, "what to record"),
			table.Option("unit", model.Text, "", `"s" has reports show the values as times`),
		},
	}, compile.Meaning{Compile: compileTally}, meterOf(stats.Plain))
	compile.Define(table.Entry{
		Word: "probe", Place: model.Block, Group: "measurement", Example: "probe done", Traits: table.Instant | table.Meter,
		Help: "Counts those who pass, and the time between them.",
		Args: []model.Arg{name, table.Option("since", model.Name, "",
			"a label or probe: also records the time since the latest pass there, and the passes there since the last one here")},
	}, compile.Meaning{
		Survey: findMarked, Create: func(_ *compile.Statement, e *engine.Entity) { e.State = &probe{last: -1} }, Compile: compileProbe,
	}, engine.Kind{
		Metrics: func(e *engine.Entity) { e.AddSeries("interarrival", stats.Seconds, &e.State.(*probe).interarrival) },
		Visits: func(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
			registry.Count(o, "count", &c.Passed)
			registry.Series(o, "transit", stats.Seconds, &c.Response)
			registry.Series(o, "visits", stats.Plain, &c.Wait)
		},
	})
	compile.Block(table.Entry{
		Word: "trace", Group: "measurement", Example: "trace", Traits: table.Instant,
		Help: "Follows this transaction and its offspring, or this unit, block by block in the trace.",
	}, compileTrace)
	compile.Block(table.Entry{
		Word: "untrace", Group: "measurement", Example: "untrace", Help: "Ends a trace.", Traits: table.Instant,
	}, compileTrace)
}

func compileSample(s *compile.Statement) {
	value, every := s.Number("value", 0).Num, s.ConstantTime(s.Arg("every"), "every")
	if every == 0 && !s.IsUnknown(s.Arg("every")) {
		s.Complain("every", "the time between samples must be at least one tick")
	}
	s.Configure(func() { s.Run.StartSampling(s.Entity.State.(*engine.Sample), value, every) })
}

// meterOf returns the kind whose entities are one series of observations.
func meterOf(unit stats.Unit) engine.Kind {
	return engine.Kind{Visits: func(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
		if whole, _, ok := registry.Find(o.Name + ".mean"); ok { // a tally may have given it a unit since
			registry.Series(o, "", whole.Unit, &c.Response)
			return
		}
		registry.Series(o, "", unit, &c.Response)
	}}
}

func compileMeasure(s *compile.Statement) {
	r, e := s.Run, s.Meter(s.Entry, s.Arg("name"))
	leave := func(t *engine.Txn, f *engine.Frame, normally bool) {
		if normally {
			e.Cell(t).Response.Add(r.Since(kernel.Time(f.N)))
		}
	}
	s.Do(func(t *engine.Txn) { r.Push(t, leave).N = int64(r.Now()) })
	s.EmitFramedBody()
}

func compileTally(s *compile.Statement) {
	e, value := s.Meter(s.Entry, s.Arg("name")), s.Number("value", 0).Num
	s.Do(func(t *engine.Txn) { e.Cell(t).Response.Add(value()) })
	switch unit := s.Text("unit"); {
	case unit == "" || e == nil:
	case unit == "s":
		s.Configure(func() { e.AddSeries("", stats.Seconds, nil) })
	default:
		s.Complain("unit", `the only unit is "s", since times are seconds; for values in ms write: tally name, value * 1ms, unit="s"`)
	}
}

type probe struct {
	last         kernel.Time // -1 before the first pass
	interarrival stats.Series
}

// findMarked notes the labels and probes that some probe measures from.
func findMarked(n *compile.Network) {
	n.Walk(func(stmt *lang.Statement) {
		for _, arg := range stmt.Args {
			if option, ok := arg.Target.(*lang.Name); ok && strings.EqualFold(option.Name, "since") {
				n.Marked[compile.LastName(arg.Value)] = true
			}
		}
	})
	if n.Foreign["probe"] { // any word of a script may be a since=
		maps.Copy(n.Marked, n.Foreign)
	}
}

func compileProbe(s *compile.Statement) {
	r, e, since := s.Run, s.Meter(s.Entry, s.Arg("name")), sincePlace(s)
	s.Do(func(t *engine.Txn) {
		p, c := e.State.(*probe), e.Cell(t)
		if p.last >= 0 {
			p.interarrival.Add(r.Since(p.last))
		}
		p.last = r.Now()
		c.Passed.N++
		if since == nil {
			return
		}
		there := *r.Mark(t, since, nil)
		if there.Passes > 0 {
			c.Response.Add(r.Since(there.At))
		}
		counted := r.Mark(t, since, e)
		c.Wait.Add(float64(there.Passes - counted.Passes))
		counted.Passes = there.Passes
	})
	if s.Net.Marked[compile.LastName(s.Arg("name"))] {
		s.EmitMark(e)
	}
}

// sincePlace returns a label's name, a probe's entity, or nil.
func sincePlace(s *compile.Statement) any {
	if !s.Has("since") {
		return nil
	}
	if name, ok := s.Arg("since").(*lang.Name); ok {
		switch sym := s.Scope.Lookup(name.Name); {
		case sym != nil && sym.Kind == "probe":
		case s.Net.HasLabel(name.Name):
			return name.Name
		case sym == nil:
			s.Errorf(name.Span, "no label or probe is named %q; put one there, as in %[1]s: delay 1s", name.Name)
			return nil
		}
	}
	if sym := s.Fixed(s.Arg("since"), "probe"); sym != nil {
		return sym.Entity
	}
	return nil
}

// compileTrace also compiles untrace.
func compileTrace(s *compile.Statement) {
	r, on := s.Run, s.Entry.Word == "trace"
	s.Do(func(t *engine.Txn) { r.SetTraced(t, on) })
}
