// This file holds the source declaration. Its timings are in arrivals.go and replay.go.

package blocks

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

func init() {
	compile.Define(table.Entry{
		Word: "source", Group: "transactions", Body: model.Blocks, Example: "source requests, rate=10 { delay 5ms }",
		Traits: table.Origin | table.Routine | table.Injectable | table.Valued, Template: "source <new>, rate=1 { }",
		Help: "Starts transactions, by one timing: at, every, rate, population, when or trace. With none, count of them at start.",
		Args: []model.Arg{
			table.NewName("its name"),
			table.Option("rate", model.Number, "", "Poisson arrivals a second; it follows what it reads"),
			table.Option("every", model.Time, "", "the time between arrivals"),
			table.Option("at", model.List, "", "the times of the arrivals"),
			table.Option("population", model.Number, "", "a closed source: each member thinks, runs the body, and starts over"),
			table.Option("think", model.Time, "0", "with population: the time before each run of the body"),
			table.Option("when", model.Test, "", "one arrival each time this turns true"),
			table.Option("trace", model.Text, "", "a file with a row for each arrival, whose columns become attributes"),
			table.Option("count", model.Number, "", "stops after so many"),
			table.Option("start", model.Time, "0", "when it begins"),
			table.Option("class", model.Text, "", "splits the statistics; by default the source's name"),
			table.Option("priority", model.Number, "0", "higher goes first"),
			table.Option("peak", model.Number, "", "with a rate that reads now: a bound on it"),
			table.Option("time", model.Text, "", "with trace: the column of the times"),
			table.Option("unit", model.Time, "1s", "with trace: the unit of times that are numbers"),
			table.Option("speedup", model.Number, "1", "with trace: divides the times"),
			{Name: "dates", Type: model.Choice, Choices: []string{"dmy", "mdy", "ymd"}, Help: "with trace: the order within dates, where the file leaves it open"},
			table.Option("decimal", model.Text, "", `with trace: "." or ",", where the file leaves it open`),
		},
	}, compile.Meaning{Create: createSource, Compile: compileSource, Annotate: citeCells}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"active": func(e *engine.Entity) float64 { return float64(sourceOf(e).Active) },
		},
		Metrics: func(e *engine.Entity) {
			e.AddCount("created", &sourceOf(e).Created)
			e.AddLevel("active", &sourceOf(e).Level)
		},
		Visits: func(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
			registry.CountOf(o, "completed", &c.Response)
			registry.Count(o, "dropped", &c.Refused)
			stats.RegisterLoss(registry, o, &c.Response, nil, &c.Refused)
			registry.Rate(o, "throughput", &c.Response)
			registry.Series(o, "response", stats.Seconds, &c.Response)
		},
		Describe: func(e *engine.Entity, state *model.ThingState) { state.Value = float64(sourceOf(e).Active) },
		Line:     func(e *engine.Entity) (int, bool) { return sourceOf(e).Active, sourceOf(e).OnDeparture != nil },
		Inject:   func(e *engine.Entity) { e.Run.Ready(sourceOf(e).Create(nil)) },
		Retire:   func(e *engine.Entity) { sourceOf(e).halt() },
	})
}

type source struct {
	engine.Source
	made      int // by the timing, as against by hand
	count     int // of those, after which it stops
	timing    timing
	signature string // of its arguments; an edit that keeps it doesn't disturb the timing
}

// timing makes a source's arrivals.
type timing interface {
	// start schedules the first. resumed means that it takes over from another timing, after an edit.
	start(from kernel.Time, resumed bool)
	stop()
	// renew takes the expressions of an equal timing, compiled for an edited model.
	renew(from timing)
}

func sourceOf(e *engine.Entity) *source { return e.State.(*source) }

func (src *source) exhausted() bool { return src.made >= src.count }

func (src *source) halt() {
	if src.timing != nil {
		src.timing.stop()
	}
	src.timing = nil
}

func createSource(s *compile.Statement, e *engine.Entity) {
	src := &source{Source: engine.Source{Run: s.Run, Entity: e}}
	e.State, e.Changed = src, &src.Changed
}

func compileSource(s *compile.Statement) {
	src, word := sourceOf(s.Entity), timingWord(s)
	count := s.Size("count", math.MaxInt, 0, compile.MaxWhole)
	if word == "" && !s.Has("count") {
		count = 1
	}
	if !s.Has("count") && (word == "rate" || word == "every" || word == "population") {
		s.NoteEndless()
	}
	from, signature, timing := s.Duration("start"), timingSignature(s), timings[word](s, ticker{source: src})
	s.AddOccasions(arrivalOccasion(s, timing))
	class, prepare := classAndPriority(s.WithJob())
	begin := s.Life(s.Syntax.Body)
	s.Configure(func() { src.Configure(begin, class, prepare, s.Syntax.Span) })
	s.Start(func() {
		if src.timing != nil && signature == src.signature {
			src.timing.renew(timing)
			return
		}
		resumed := src.signature != ""
		src.halt()
		src.timing, src.signature, src.count = timing, signature, count
		src.Origin.Count = count
		if !src.exhausted() {
			timing.start(from.Ticks(), resumed)
		}
	})
}

// arrivalOccasion says how often a source is due, as far as its timing tells.
func arrivalOccasion(s *compile.Statement, t timing) *model.Occasion {
	o := s.Occasion(model.Arrival)
	switch t := t.(type) {
	case *regular:
		o = s.TimedOccasion(model.Arrival, *t.interval.Written)
		o.Sure = true
	case *varying:
		o.Sure = t.tiny
	case *population:
		o = s.TimedOccasion(model.Arrival, *t.think.Written)
		o.Sure, o.Period = t.size > 0, o.Period/float64(max(1, t.size))
	}
	if s.Has("count") || !slices.ContainsFunc([]string{"rate", "every", "population", "when"}, s.Has) {
		o.Regular, o.Sure, o.Period = true, false, 0
	}
	o.CountMetric = s.Entity.Name + ".created"
	return o
}

// belongsTo names the timing of each further option.
var belongsTo = map[string]string{
	"think": "population", "peak": "rate", "time": "trace", "unit": "trace", "speedup": "trace", "dates": "trace", "decimal": "trace",
}

func timingWord(s *compile.Statement) (word string) {
	for _, arg := range s.Given {
		switch {
		case timings[arg.Name] != nil && word != "":
			s.Errorf(arg.Value.Where(), "a source takes one timing, and this has %s and %s; remove one, or write two sources", word, arg.Name)
		case timings[arg.Name] != nil:
			word = arg.Name
		case belongsTo[arg.Name] != "" && !s.Has(belongsTo[arg.Name]):
			s.Errorf(arg.Value.Where(), "%s belongs to a source with %s=; add that, or remove %[1]s", arg.Name, belongsTo[arg.Name])
		}
	}
	return word
}

// timingSignature is the text of the arguments that time the arrivals, and of the params in them.
func timingSignature(s *compile.Statement) string {
	var signature strings.Builder
	var write func(in *compile.Statement, e lang.Expr)
	write = func(in *compile.Statement, e lang.Expr) {
		fmt.Fprintf(&signature, "(%s)", e.Where().Text())
		lang.WalkExpr(e, func(part lang.Expr) bool {
			if inner, bound := in.Unbind(part); inner != in && signature.Len() < 1<<16 {
				write(inner, bound)
			}
			return true
		})
	}
	for _, arg := range s.Given {
		if arg.Name != "class" && arg.Name != "priority" {
			signature.WriteString(arg.Name)
			write(s, arg.Value)
		}
	}
	return signature.String()
}

// classAndPriority returns the class that transactions are born with, and what else sets them up.
func classAndPriority(s *compile.Statement) (class string, prepare []func(*engine.Txn)) {
	class = s.Symbol.Span.Text()
	if s.Has("class") {
		v := classOf(s)
		if v.Const && v.Type == expr.Text {
			class = v.Str()
		} else {
			prepare = append(prepare, s.Setter("class", v, s.Where("class")))
		}
	}
	s.NoteClass(class)
	if s.Has("priority") {
		prepare = append(prepare, s.Setter("priority", s.Number("priority", 0), s.Where("priority")))
	}
	return class, prepare
}
