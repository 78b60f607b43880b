// This file holds job processes: the process and svc declarations, and execute, which runs one.

package blocks

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/jobproc"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "svc", Group: "workload", Body: model.Blocks, Example: "svc read { io disk }",
			Help: "A supervisor call of a process, which sends a message through the body.",
			Args: []model.Arg{newName("its name"), option("wait", model.Test, "true", "whether the process waits for the message's end")},
		},
		compile: compileSVC, create: createSVC,
		visits: func(registry *stats.Registry, o stats.Owner, c *cell) {
			registry.Series(o, "response", stats.Seconds, &c.response)
			registry.Count(o, "dropped", &c.refused)
		},
	}, entry{
		Entry: model.Entry{
			Word: "process", Group: "workload", Body: model.Parts, Example: "process editing, interval=4ms { mix read=0.9, end=0.1 }",
			Help: "A job process: pairs of net time on a processor and an SVC, drawn from a chain.",
			Args: []model.Arg{
				newName("its name"),
				option("interval", model.Time, "0", "the net time before each SVC"),
				option("svcs", model.Number, "", "ends it on the return of so many SVCs"),
				option("time", model.Time, "", "ends it after so much net time"),
			},
		},
		compile: compileProcess, create: createProcess,
		metrics: func(r *run, th *thing) {
			p := processOf(th)
			r.series(th, "elapsed", stats.Seconds, &p.elapsed)
			r.series(th, "net", stats.Seconds, &p.net)
			r.series(th, "svcs", stats.Plain, &p.svcs)
		},
	}, entry{
		Entry: model.Entry{
			Word: "execute", Place: model.Block, Group: "workload", Else: true, Example: "execute editing, on=ready",
			Help: "Starts a process with a copy of the attributes, and waits for its end. else runs if a limit drops it.",
			Args: []model.Arg{
				target("process", "which", "process"),
				{Name: "on", Type: model.Thing, Choices: []string{"facility", "queue"}, Help: "where it spends its intervals; without one they are delays"},
				accountArg,
			},
		},
		compile: compileExecute,
	})
}

type svc struct {
	begin  *op
	waits  bool
	finish func(*txn, bool)
}

func createSVC(s *site, th *thing) {
	r := s.run
	th.state = &svc{finish: func(t *txn, completed bool) {
		c := th.recentCell(t.tag)
		if c == nil {
			c = th.cell(t.tag)
		}
		if completed {
			c.response.Add(r.seconds(r.clock.Now() - t.more.began))
		} else {
			c.refused.N++
		}
	}}
}

func compileSVC(s *site) {
	call, waits, begin := s.thing.state.(*svc), s.flag("wait"), s.life(s.stmt.Body)
	s.configure(func() { call.begin, call.waits = begin, waits })
}

type process struct {
	program            *program
	elapsed, net, svcs stats.Series
	finish             func(*txn, bool)
}

// program is a process as compiled. One that is under way keeps its own when the model is edited.
type program struct {
	*jobproc.Process
	svcs []*svc // by step
}

func processOf(th *thing) *process { return th.state.(*process) }

func createProcess(s *site, th *thing) {
	r, p := s.run, new(process)
	th.state = p
	p.finish = func(t *txn, completed bool) {
		if x := t.more; completed {
			p.elapsed.Add(r.seconds(r.clock.Now() - x.began))
			p.net.Add(r.seconds(kernel.Time(x.cursor.Net())))
			p.svcs.Add(float64(x.cursor.SVCs()))
		}
	}
}

func compileProcess(s *site) {
	errors := len(s.problems)
	s.actor = true
	spec := jobproc.Spec{Interval: s.duration("interval").inSeconds(), Uniform: s.streamFor("chain").Float64, Tick: s.net.tick}
	if s.has("svcs") {
		spec.SVCs = s.amount(s.number("svcs", 0), s.arg("svcs").Where(), "the number of SVCs")
	}
	if s.has("time") {
		spec.Time = s.duration("time").inSeconds()
	}
	c, compiled := readChain(s.parts()), new(program)
	for _, step := range c.steps() {
		if th := s.fixedThing(step, "svc"); th != nil && !slices.Contains(c.Steps, stateName(step)) {
			c.Steps, compiled.svcs = append(c.Steps, stateName(step)), append(compiled.svcs, th.state.(*svc))
		}
	}
	spec.Chain, spec.Before = c.Chain, c.before
	var problems []jobproc.Problem
	compiled.Process, problems = jobproc.New(spec)
	c.report(s, problems, errors)
	p := processOf(s.thing)
	s.configure(func() { p.program = compiled })
}

func compileExecute(s *site) {
	r, which := s.run, s.target("process").selector()
	var on reference
	if s.has("on") {
		on = s.target("on")
	}
	where, begin := on.selector(), s.processBody(on.kind())
	s.emitElse(s.emitWait(func(o *op) {
		o.run = func(t *txn) *op {
			p := processOf(which.get())
			child := r.offspring(t, begin, true)
			r.ready(child)
			r.adoptChild(t, child, awaited, r.nextSerial())
			x := child.more
			x.program, x.finish, x.began = p.program, p.finish, r.clock.Now()
			if on.valid() {
				x.on = where.get()
			}
			p.program.Begin(&x.cursor)
			r.announce(child, t)
			return nil
		}
		o.wake = func(t *txn) *op {
			if t.more.lost {
				return o.alt
			}
			return o.next
		}
	}))
}

// processBody returns the beginning of the two ops that a process goes round: an interval, and an SVC.
func (s *site) processBody(on string) *op {
	r, own := s.run, *s
	own.unit = nil
	return own.separately(func() {
		interval := own.newOp()
		own.attach(interval)
		own.defineInterval(interval, on)
		interval.alt = own.separately(func() { own.emitEnd(model.Dropped) })

		call := own.newOp()
		own.attach(call)
		call.run = func(t *txn) *op {
			if t.more.step == jobproc.End {
				r.end(t, model.Completed)
				return nil
			}
			svc := t.more.program.svcs[t.more.step]
			message := r.offspring(t, svc.begin, svc.waits)
			message.more.finish, message.more.began = svc.finish, r.clock.Now()
			if svc.waits {
				r.adoptChild(t, message, awaited, r.nextSerial())
			}
			if r.announce(message, t); svc.waits {
				r.passTo(message)
				return nil
			}
			r.ready(message)
			return call.next
		}
		own.jump(interval)
	})
}

//go:noinline
func (s *site) defineInterval(o *op, on string) {
	r, onFacility, onQueue := s.run, on == "facility", on == "queue"
	if onFacility {
		r.defineUse(o)
	} else if onQueue {
		r.defineEnqueue(o)
	}
	o.run = func(t *txn) *op {
		x := t.more
		ticks, step, ok := x.program.Next(&x.cursor)
		switch t.Work, x.step = float64(ticks), step; {
		case !ok:
			r.end(t, model.Completed)
		case onQueue:
			t.Arrive(r.clock.Now())
			r.enqueue(t, x.on, true)
		case onFacility:
			r.use(t, x.on, 1)
		default:
			r.sleep(t, kernel.Time(ticks))
		}
		return nil
	}
}
