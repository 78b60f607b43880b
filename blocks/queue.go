// This file holds queues, in which passive transactions await an activator, and the enqueue block.

package blocks

import (
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "queue", Group: "queues", Example: "queue ready",
			Help: "Passive transactions that await an activator. Higher priority goes first.",
			Args: []model.Arg{
				newName("its name, with [n] for an array"),
				oneOf("discipline", "orders those of equal priority; also a Starlark function that ranks a job", "fcfs", "lcfs", "random"),
				option("by", model.Number, "", "the least goes first; worked out as a job joins, and job.work is its work"),
				limitArg,
			},
		},
		arrays: true, compile: compileQueue,
		create: func(s *site, th *thing) {
			q := &queue{Queue: resource.NewQueue(&s.run.world), thing: th}
			q.dispatch.Handler, q.takers.before, q.takers.after = q, &q.takers, &q.takers
			th.state, th.changed = q, &q.Changed
		},
		properties: map[string]func(*thing) float64{
			"length": func(th *thing) float64 { return float64(queueOf(th).outlook()) },
		},
		metrics:  func(r *run, th *thing) { r.level(th, "length", &queueOf(th).Length) },
		visits:   registerStays,
		describe: func(th *thing, state *model.ThingState) { state.Waiting = queueOf(th).Len() },
	}, entry{
		Entry: model.Entry{
			Word: "enqueue", Place: model.Block, Group: "queues", Else: true, Example: "enqueue ready, work=20ms",
			Help: "Makes a transaction passive until an activator resumes it. In an activator, puts those it holds at the back of a queue.",
			Args: []model.Arg{
				target("queue", "where", "queue"),
				positional("work", model.Time, "0", "what serve will spend; an activator leaves it as it is unless this is given"),
				{Name: "prefer", Type: model.Things, Choices: []string{"activator"}, Help: "of several idle units, one of the first of these takes it"},
				patienceArg, accountArg,
			},
		},
		compile: compileEnqueue,
	})
}

type queue struct {
	*resource.Queue
	thing       *thing
	rank        func() float64 // of the current transaction
	takers      taker          // the ring of idle units, the longest idle first
	dispatch    kernel.Event
	dispatching bool
}

func queueOf(th *thing) *queue { return th.state.(*queue) }

func compileQueue(s *site) {
	q := queueOf(s.thing)
	rules, rank := s.rules(true)
	if s.has("by") {
		if rules.Discipline != resource.FCFS {
			s.Errorf(s.arg("by").Where(), "by= orders the queue, so it can't have a discipline too; remove one")
		}
		s.candidate = true
		rules.Discipline, rank = resource.Keyed, s.number("by", 0).Num
	}
	s.configure(func() {
		q.rank = rank
		q.Configure(rules)
	})
}

// enqueue puts t, with its Work, in a queue. Only a newcomer may be refused.
func (r *run) enqueue(t *txn, th *thing, newcomer bool) {
	q := queueOf(th)
	if q.rank != nil {
		outer := r.current
		r.current = t
		t.Key = q.rank()
		r.current = outer
	}
	r.waitsAt(t, th, 1)
	if newcomer {
		q.Join(&t.Request)
	} else {
		q.Rejoin(&t.Request)
	}
	if q.takers.after != &q.takers {
		r.world.DeferGrants(&q.dispatch)
	}
}

func (q *queue) askForDispatch() {
	if q.takers.after != &q.takers && q.Len() > 0 {
		q.thing.run.clock.Post(&q.dispatch, kernel.Grants)
	}
}

// defineEnqueue gives an op that calls enqueue the rest of its meaning.
//
//go:noinline
func (r *run) defineEnqueue(o *op) {
	o.wake = func(t *txn) *op {
		if t.State != resource.Idle && refused(t) {
			return o.alt
		}
		return o.next
	}
	o.withdraw = func(t *txn) {
		r.clock.Cancel(&t.Event)
		switch renege(t); {
		case t.State == resource.Waiting:
			queueOf(t.at).Remove(&t.Request)
		case t.more != nil && t.more.holder != nil:
			t.more.holder.lose(t)
		}
		t.State = resource.Idle
	}
}

func compileEnqueue(s *site) {
	r, which, work, prefer := s.run, s.target("queue").selector(), s.duration("work"), s.preference()
	if s.unit != nil {
		s.emitRequeue(which, work, prefer)
		return
	}
	s.emitElse(s.emitWait(func(o *op) {
		r.defineEnqueue(o)
		o.run = func(t *txn) *op {
			th := which.get()
			t.Work = float64(work.ticks())
			t.Arrive(r.clock.Now())
			prefer(t)
			r.enqueue(t, th, true)
			return nil
		}
	}))
}

func (s *site) emitRequeue(which selector, work *duration, prefer func(*txn)) {
	if s.has("patience") || s.stmt.Else != nil {
		s.Errorf(s.stmt.Word.Span, "an activator's enqueue never waits, so it takes no patience or else; a refused transaction runs the else of its own enqueue")
	}
	r, newWork := s.run, s.has("work")
	s.do(func(unit *txn) {
		w := unit.more.worker
		if len(w.held) == 0 {
			return
		}
		th := which.get()
		for _, t := range w.held {
			if newWork {
				t.Work = float64(work.ticks())
			}
			prefer(t)
			w.letGo(t)
			t.Arrive(r.clock.Now())
			t.Begun = true // its patience is over
			r.enqueue(t, th, th != t.at)
		}
		w.held = w.held[:0]
	})
}

// preference compiles prefer= into what records it in a transaction.
func (s *site) preference() func(*txn) {
	if !s.has("prefer") {
		return func(t *txn) {
			if t.more != nil {
				t.more.prefer = t.more.prefer[:0]
			}
		}
	}
	r := s.run
	in, items := s.list(s.arg("prefer"))
	var activators []selector
	for _, item := range items {
		activators = append(activators, in.referTo(item, "activator").selector())
	}
	return func(t *txn) {
		x := r.extras(t)
		x.prefer = x.prefer[:0]
		for i := range activators {
			x.prefer = grown(r, x.prefer, activatorOf(activators[i].get()))
		}
	}
}

// filter compiles a test of a transaction in a line, for which job and held both stand.
func (s *site) filter(name string) expr.Value {
	asker := *s
	asker.candidate = true
	return asker.condition(name)
}
