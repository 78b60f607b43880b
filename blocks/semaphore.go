// This file holds semaphores, wait and signal.

package blocks

import (
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/stats"
)

func init() {
	which := target("semaphore", "which", "semaphore")
	define(entry{
		Entry: model.Entry{
			Word: "semaphore", Group: "variables", Example: "semaphore tokens, initial=10",
			Help: "A count of signals, and the line of those who wait for one.",
			Args: []model.Arg{
				newName("its name, with [n] for an array"),
				option("initial", model.Number, "0", "the count at the start"),
				oneOf("discipline", "who gets the next signal", "fcfs", "random"),
				limitArg,
			},
		},
		arrays: true, compile: compileSemaphore,
		create: func(s *site, th *thing) {
			sem := &semaphore{Semaphore: resource.NewSemaphore(&s.run.world)}
			th.state, th.changed = sem, &sem.Line.Changed
		},
		properties: map[string]func(*thing) float64{
			"value":  func(th *thing) float64 { _, value := semaphoreOf(th).Outlook(); return float64(value) },
			"length": func(th *thing) float64 { waiting, _ := semaphoreOf(th).Outlook(); return float64(waiting) },
		},
		metrics: func(r *run, th *thing) { r.level(th, "length", &semaphoreOf(th).Line.Length) },
		visits:  registerStays,
		describe: func(th *thing, state *model.ThingState) {
			waiting, value := semaphoreOf(th).Outlook()
			state.Waiting, state.Value = waiting, float64(value)
		},
	}, entry{
		Entry: model.Entry{
			Word: "wait", Place: model.Block, Group: "variables", Else: true, Example: "wait tokens",
			Help: "Takes a signal from a semaphore, waiting for one if need be.",
			Args: []model.Arg{which, patienceArg, accountArg},
		},
		compile: compileWait,
	}, entry{
		Entry: model.Entry{
			Word: "signal", Place: model.Block, Group: "variables", Example: "signal tokens",
			Help: "Adds to a semaphore's count.",
			Args: []model.Arg{which, positional("count", model.Number, "1", "how many signals")},
		},
		compile: func(s *site) {
			which, count := s.target("semaphore").selector(), s.count("count", 1, 0, maxServers)
			s.do(func(*txn) { semaphoreOf(which.get()).Signal(count()) })
		},
	})
}

func registerStays(registry *stats.Registry, o stats.Owner, c *cell) {
	registerWait(registry, o, c)
	registry.Count(o, "refused", &c.refused)
}

type semaphore struct {
	*resource.Semaphore
	configured bool
}

func semaphoreOf(th *thing) *semaphore { return th.state.(*semaphore) }

func compileSemaphore(s *site) {
	sem, initial := semaphoreOf(s.thing), s.size("initial", 0, 0, maxWhole)
	rules, _ := s.rules(false)
	s.configure(func() {
		if sem.Line.Configure(rules); !sem.configured {
			sem.Signal(initial)
		}
		sem.configured = true
	})
}

func compileWait(s *site) {
	r, which := s.run, s.target("semaphore").selector()
	s.emitElse(s.emitWait(func(o *op) {
		o.withdraw = func(t *txn) {
			renege(t)
			semaphoreOf(t.at).Withdraw(&t.Request)
		}
		o.wake = func(t *txn) *op {
			if refused(t) {
				return o.alt
			}
			t.State = resource.Idle
			t.at.cell(t.tag).wait.Add(r.seconds(t.Waited))
			if r.observer != nil { // a signal is used up, so nothing stays held
				r.report(t, model.Takes, t.at, 1)
				r.report(t, model.Frees, t.at, 1)
			}
			return o.next
		}
		o.run = func(t *txn) *op {
			if r.waitsAt(t, which.get(), 1); semaphoreOf(t.at).Wait(&t.Request) {
				return o.wake(t)
			}
			return nil
		}
	}))
}
