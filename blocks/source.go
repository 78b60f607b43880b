// This file holds sources: their declaration, and the birth and end of their transactions. The timings are in
// arrivals.go and replay.go.

package blocks

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "source", Group: "transactions", Body: model.Blocks, Example: "source requests, rate=10 { delay 5ms }",
			Help: "Starts transactions, by one timing: at, every, rate, population, when or trace. With none, count of them at start.",
			Args: []model.Arg{
				newName("its name"),
				option("rate", model.Number, "", "Poisson arrivals a second; it follows what it reads"),
				option("every", model.Time, "", "the time between arrivals"),
				option("at", model.List, "", "the times of the arrivals"),
				option("population", model.Number, "", "a closed source: each member thinks, runs the body, and starts over"),
				option("think", model.Time, "0", "with population: the time before each run of the body"),
				option("when", model.Test, "", "one arrival each time this turns true"),
				option("trace", model.Text, "", "a file with a row for each arrival, whose columns become attributes"),
				option("count", model.Number, "", "stops after so many"),
				option("start", model.Time, "0", "when it begins"),
				option("class", model.Text, "", "splits the statistics; by default the source's name"),
				option("priority", model.Number, "0", "higher goes first"),
				option("peak", model.Number, "", "with a rate that reads now: a bound on it"),
				option("time", model.Text, "", "with trace: the column of the times"),
				option("unit", model.Time, "1s", "with trace: the unit of times that are numbers"),
				option("speedup", model.Number, "1", "with trace: divides the times"),
				{Name: "dates", Type: model.Choice, Choices: []string{"dmy", "mdy", "ymd"}, Help: "with trace: the order within dates, where the file leaves it open"},
				option("decimal", model.Text, "", `with trace: "." or ",", where the file leaves it open`),
			},
		},
		compile: compileSource,
		create: func(s *site, th *thing) {
			src := &source{run: s.run, thing: th}
			th.state, th.changed = src, &src.changed
		},
		properties: map[string]func(*thing) float64{
			"active": func(th *thing) float64 { return float64(sourceOf(th).active) },
		},
		metrics: func(r *run, th *thing) {
			r.counter(th, "created", &sourceOf(th).created)
			r.level(th, "active", &sourceOf(th).level)
		},
		visits: func(registry *stats.Registry, o stats.Owner, c *cell) {
			registry.CountOf(o, "completed", &c.response)
			registry.Count(o, "dropped", &c.refused)
			registry.Rate(o, "throughput", &c.response)
			registry.Series(o, "response", stats.Seconds, &c.response)
		},
		describe: func(th *thing, state *model.ThingState) { state.Value = float64(sourceOf(th).active) },
		inject:   func(r *run, th *thing) { r.ready(sourceOf(th).create(nil)) },
		retire:   func(th *thing) { sourceOf(th).halt() },
	})
}

type source struct {
	run     *run
	thing   *thing
	tag     *tag
	begin   *op
	first   *leanUse   // if the body opens with one
	prepare func(*txn) // sets the class and priority, if they are not plain

	plain   bool // nothing needs doing at a birth
	changed kernel.Signal
	created stats.Count
	level   stats.Level
	active  int
	made    int // by the timing, as against by hand
	count   int // of those, after which it stops

	timing    timing
	signature string // of its arguments; an edit that keeps it doesn't disturb the timing
	closed    *population
}

// timing makes a source's arrivals.
type timing interface {
	// start schedules the first. resumed means that it takes over from another timing, after an edit.
	start(from kernel.Time, resumed bool)
	stop()
	// renew takes the expressions of an equal timing, compiled for an edited model.
	renew(from timing)
}

func sourceOf(th *thing) *source { return th.state.(*source) }

var timingWords = []string{"rate", "every", "at", "population", "when", "trace"}

// needs names the timing that each further option belongs to.
var needs = map[string]string{
	"think": "population", "peak": "rate", "time": "trace", "unit": "trace", "speedup": "trace", "dates": "trace", "decimal": "trace",
}

func compileSource(s *site) {
	r, src, word := s.run, sourceOf(s.thing), s.timingWord()
	count := s.size("count", math.MaxInt, 0, maxWhole)
	if word == "" && !s.has("count") {
		count = 1
	}
	from, signature := s.duration("start"), s.timingSignature()
	timing := s.timing(word, src)
	if !s.has("count") && (word == "rate" || word == "every" || word == "population") {
		s.endless = true
	}
	class, prepare := s.classAndPriority()
	begin := s.life(s.stmt.Body)
	s.configure(func() {
		r.declaredClasses++
		src.begin, src.prepare, src.plain = begin, prepare, prepare == nil && r.options.Regenerate == nil
		src.first = begin.next.lean
		src.tag = r.tagFor(tagKey{class: class, origin: s.thing.name, source: src, onPath: true}, s.stmt.Span)
	})
	s.start(func() {
		if src.timing != nil && signature == src.signature {
			src.timing.renew(timing)
			return
		}
		resumed := src.signature != ""
		src.halt()
		src.timing, src.signature, src.count = timing, signature, count
		if src.made < count {
			timing.start(from.ticks(), resumed)
		}
	})
}

func (s *site) timingWord() (word string) {
	for _, arg := range s.args {
		switch {
		case slices.Contains(timingWords, arg.name) && word != "":
			s.Errorf(arg.value.Where(), "a source takes one timing, and this has %s and %s; remove one, or write two sources", word, arg.name)
		case slices.Contains(timingWords, arg.name):
			word = arg.name
		case needs[arg.name] != "" && !s.has(needs[arg.name]):
			s.Errorf(arg.value.Where(), "%s belongs to a source with %s=; add that, or remove %[1]s", arg.name, needs[arg.name])
		}
	}
	return word
}

// timingSignature is the text of the arguments that time the arrivals, and of the params in them.
func (s *site) timingSignature() string {
	var signature strings.Builder
	var write func(in *site, e lang.Expr)
	write = func(in *site, e lang.Expr) {
		fmt.Fprintf(&signature, "(%s)", e.Where().Text())
		lang.WalkExpr(e, func(part lang.Expr) bool {
			if inner, bound := in.unbind(part); inner != in && signature.Len() < 1<<16 {
				write(inner, bound)
			}
			return true
		})
	}
	for _, arg := range s.args {
		if arg.name != "class" && arg.name != "priority" {
			signature.WriteString(arg.name)
			write(s, arg.value)
		}
	}
	return signature.String()
}

// classAndPriority returns the class that transactions are born with, and what else sets them up, if anything.
func (s *site) classAndPriority() (class string, prepare func(*txn)) {
	own := *s
	own.actor = true
	class = s.symbol.span.Text()
	var steps []func(*txn)
	if written := s.arg("class"); written != nil {
		if v := own.class(written); v.Const && v.Type == expr.Text {
			class = v.Str()
		} else {
			steps = append(steps, own.attributeSetter("class", v, written.Where()))
		}
	}
	s.classes[class] = true
	if written := s.arg("priority"); written != nil {
		steps = append(steps, own.attributeSetter("priority", own.number("priority", 0), written.Where()))
	}
	switch len(steps) {
	case 1:
		prepare = steps[0]
	case 2:
		prepare = func(t *txn) { steps[0](t); steps[1](t) }
	}
	return class, prepare
}

func (src *source) halt() {
	if src.timing != nil {
		src.timing.stop()
	}
	src.timing = nil
}

// last counts an arrival that is about to happen, and reports whether the source stops with it.
func (src *source) last() bool {
	src.made++
	return src.made >= src.count
}

// create makes a transaction. fill, if set, gives it attributes before its class and priority are worked out.
func (src *source) create(fill func(*txn)) *txn {
	r := src.run
	if r.options.Regenerate != nil && r.live == 0 {
		r.options.Regenerate()
	}
	t := src.admit(r.take(src.begin))
	r.clock.Notify(&src.changed)
	if fill != nil || src.prepare != nil || r.observer != nil {
		src.setUp(t, fill)
	}
	return t
}

// admit makes a blank record one of the source's transactions.
func (src *source) admit(t *txn) *txn {
	r := src.run
	now := r.clock.Now()
	r.live++
	r.lastID++
	src.created.N++
	src.active++
	t.pc, t.tag, t.born, t.id, t.number = src.begin, src.tag, now, r.lastID, float64(src.created.N)
	if !src.level.TryAdd(now, 1) {
		src.level.Set(now, float64(src.active))
	}
	return t
}

func (src *source) setUp(t *txn, fill func(*txn)) {
	r := src.run
	outer := r.current
	r.current = t
	if fill != nil {
		fill(t)
	}
	if src.prepare != nil {
		src.prepare(t)
	}
	r.announce(t, nil)
	r.current = outer
}

// arrive makes a transaction and runs it, so it must come last in a handler.
func (src *source) arrive() { src.create(nil).Fire() }

// complete is run.end for one of the source's own that has no extras and no observer.
//
//go:noinline
func (src *source) complete(t *txn, now kernel.Time) {
	r, c := src.run, t.tag.ends
	if c == nil {
		c = src.thing.cell(t.tag)
		t.tag.ends = c
	}
	c.response.Add(r.seconds(now - t.born))
	src.dismiss(t, now)
}

// dismiss is the rest of complete, once the response time has been recorded.
func (src *source) dismiss(t *txn, now kernel.Time) {
	r := src.run
	r.live--
	t.pc = nil
	r.spare = append(r.spare, t)
	if src.active--; !src.level.TryAdd(now, -1) {
		src.level.Set(now, float64(src.active))
	}
	if !src.unheeded() {
		src.afterDeparture()
	}
}

// unheeded reports whether a departure sets nothing off.
func (src *source) unheeded() bool { return !src.changed.Watched() && src.closed == nil }

func (src *source) depart(t *txn, completed bool) {
	r := src.run
	if c := src.thing.cell(t.tag); completed {
		c.response.Add(r.seconds(r.clock.Now() - t.born))
	} else {
		c.refused.N++
	}
	src.active--
	src.level.Set(r.clock.Now(), float64(src.active))
	src.afterDeparture()
}

func (src *source) afterDeparture() {
	src.run.clock.Notify(&src.changed)
	if src.closed != nil {
		src.closed.replenish()
	}
}
