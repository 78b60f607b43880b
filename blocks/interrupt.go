// This file holds interrupts. A raise waits until it is due, is given to a unit while that instant settles, and
// is pending there until nothing masks or outranks it.

package blocks

import (
	"cmp"
	"slices"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

func init() {
	which := target("interrupt", "which", "interrupt")
	block := func(word, help string, compile func(*site), options ...model.Arg) entry {
		return entry{compile: compile, Entry: model.Entry{
			Word: word, Place: model.Block, Group: "external events", Example: word + " tick", Help: help,
			Args: append([]model.Arg{which}, options...),
		}}
	}
	define(entry{
		Entry: model.Entry{
			Word: "interrupt", Group: "external events", Body: model.Blocks, Example: "interrupt tick, on=cpu { delay 50us }",
			Help: "An external event, and the handler that it makes a unit run.",
			Args: []model.Arg{
				newName("its name"),
				{Name: "on", Type: model.Thing, Required: true, Choices: []string{"activator"}, Help: "whose units handle it"},
				option("priority", model.Number, "0", "only a higher one interrupts a handler"),
				option("reschedule", model.Test, "false", `ends a suspended serve, as "interrupted"`),
			},
		},
		compile: compileInterrupt,
		create:  func(_ *site, th *thing) { th.state = &interrupt{thing: th} },
		metrics: func(r *run, th *thing) {
			r.series(th, "latency", stats.Seconds, &interruptOf(th).latency)
			for _, owner := range th.owners() {
				r.registry.CountOf(owner, "count", &interruptOf(th).latency)
			}
		},
		describe: func(th *thing, state *model.ThingState) { state.Waiting = interruptOf(th).due },
	},
		block("raise", "Makes an interrupt's handler run.", compileRaise,
			option("after", model.Time, "0", "how much later"),
			option("unit", model.Number, "", "on which; by default an idle one, else unit 0")),
		block("cancel", "Withdraws all raises of an interrupt whose handlers have not begun.", compileCancel),
		block("mask", "Holds back an interrupt on this unit.", compileMask),
		block("unmask", "Lets an interrupt in again; a pending one runs before the next block.", compileMask),
	)
}

type interrupt struct {
	thing      *thing
	on         *activator
	begin      *op
	priority   float64
	reschedule bool
	latency    stats.Series
	raises     []*raise // all that have not begun
	due        int      // of those
}

func interruptOf(th *thing) *interrupt { return th.state.(*interrupt) }

type raise struct {
	event     kernel.Event
	interrupt *interrupt
	unit      int // or noIndex
	at        kernel.Time
	serial    int64
	place     int // in interrupt.raises
}

func compileInterrupt(s *site) {
	i, on := interruptOf(s.thing), s.fixedThing(s.arg("on"), "activator")
	priority, reschedule := s.constant("priority", 0), s.flag("reschedule")
	a := newActivator(&thing{run: s.run, kind: table["activator"]})
	if on != nil {
		a = activatorOf(on)
	}
	if on != nil && i.on != nil && i.on != a && len(i.raises) > 0 {
		s.Errorf(s.arg("on").Where(), "%s has been raised, so it can't move to another activator now; let it run, or reset", s.thing.name)
	}
	s.actor, s.unit = true, a
	begin := s.separately(func() {
		s.node.Body = s.blocks(s.stmt.Body)
		s.emitEndOfPass(finishing)
	})
	s.configure(func() { i.on, i.begin, i.priority, i.reschedule = a, begin, priority, reschedule })
}

func compileRaise(s *site) {
	r, which, after := s.run, s.target("interrupt").selector(), s.duration("after")
	unit := s.count("unit", noIndex, 0, maxWhole)
	s.do(func(*txn) {
		i := interruptOf(which.get())
		at, index := r.world.After(after.ticks()), unit()
		if index >= i.on.count || i.on.count == 0 {
			r.fail("%s has no unit %d to run %s; it has %s, numbered from 0", i.on.thing.name, max(0, index), i.thing.name, counted(i.on.count, "unit"))
		}
		if len(i.raises) >= maxRaises {
			r.fail("%s has more than %d raises pending; is it masked for good, or does its handler take longer than the time between them?", i.thing.name, maxRaises)
		}
		e := r.newRaise()
		e.interrupt, e.unit, e.at, e.place = i, index, at, len(i.raises)
		if i.raises = append(i.raises, e); at == r.clock.Now() {
			e.Fire()
		} else {
			r.clock.Schedule(&e.event, at)
		}
	})
}

func (r *run) newRaise() *raise {
	if n := len(r.spareRaises); n > 0 {
		e := r.spareRaises[n-1]
		r.spareRaises = r.spareRaises[:n-1]
		return e
	}
	e := new(raise)
	e.event.Handler = e
	return e
}

// Fire makes the raise due.
func (e *raise) Fire() {
	a := e.interrupt.on
	e.serial = a.thing.run.nextSerial()
	e.interrupt.due++
	a.raised = append(a.raised, e)
	a.thing.run.clock.Post(&a.delivery, kernel.Conditions)
}

// assign gives the raises that are due to units, the highest priority first.
func (a *activator) assign() {
	slices.SortStableFunc(a.raised, func(x, y *raise) int { return cmp.Compare(y.interrupt.priority, x.interrupt.priority) })
	for _, e := range a.raised {
		index := e.unit
		if index == noIndex {
			index = slices.IndexFunc(a.units, func(u *unit) bool { return u.freeFor(e.interrupt) })
		}
		if index == noIndex || a.units[index].gone {
			index = 0
		}
		u := a.units[index]
		u.await(e)
		a.disturbed = append(a.disturbed, u)
	}
	a.raised = a.raised[:0]
}

func (a *activator) deliver() {
	a.assign()
	for _, u := range a.disturbed {
		u.beginHandler()
	}
	a.disturbed = a.disturbed[:0]
}

// backlog is the raises of one interrupt that are pending at a unit, the earliest first.
type backlog struct {
	interrupt *interrupt
	raises    []*raise
	masked    bool
}

func (u *unit) backlogOf(i *interrupt) *backlog {
	at := slices.IndexFunc(u.backlogs, func(b backlog) bool { return b.interrupt == i })
	if at < 0 {
		at, u.backlogs = len(u.backlogs), append(u.backlogs, backlog{interrupt: i})
	}
	return &u.backlogs[at]
}

func (u *unit) await(e *raise) {
	b := u.backlogOf(e.interrupt)
	b.raises = append(b.raises, e)
}

// freeFor reports whether the unit is idle, and would begin i's handler at once.
func (u *unit) freeFor(i *interrupt) bool {
	return !u.busy && !u.gone && len(u.workers) <= 1 && !u.backlogOf(i).masked && u.nextBacklog() == nil
}

// nextBacklog returns the one whose handler may begin now, or nil.
func (u *unit) nextBacklog() (best *backlog) {
	for i := range u.backlogs {
		b := &u.backlogs[i]
		if len(b.raises) > 0 && !b.masked && (best == nil || b.interrupt.priority > best.interrupt.priority ||
			b.interrupt.priority == best.interrupt.priority && b.raises[0].serial < best.raises[0].serial) {
			best = b
		}
	}
	if n := len(u.workers); best != nil && n > 0 && u.workers[n-1].interrupt != nil && u.workers[n-1].interrupt.priority >= best.interrupt.priority {
		return nil
	}
	return best
}

func (u *unit) beginHandler() bool {
	b := u.nextBacklog()
	if b == nil || u.gone {
		return false
	}
	r, e, i := u.activator.thing.run, b.raises[0], b.interrupt
	if len(b.raises) == 1 {
		b.raises = b.raises[:0]
	} else {
		b.raises = b.raises[1:]
	}
	last := i.raises[len(i.raises)-1]
	i.raises[e.place], last.place = last, e.place
	i.raises, i.due, r.spareRaises = i.raises[:len(i.raises)-1], i.due-1, append(r.spareRaises, e)
	i.latency.Add(r.seconds(r.clock.Now() - e.at))

	for _, w := range u.workers {
		w.suspend()
		if i.reschedule && w.paused && w.txn.pc.pause == pauseServe {
			w.cutShort = true
		}
	}
	u.book(i.begin.account, true)
	r.ready(u.newWorker(i.begin, i).txn)
	return true
}

func compileCancel(s *site) {
	r, which := s.run, s.target("interrupt").selector()
	s.do(func(*txn) {
		i := interruptOf(which.get())
		for _, e := range i.raises {
			r.clock.Cancel(&e.event)
		}
		if a := i.on; i.due > 0 {
			a.raised = slices.DeleteFunc(a.raised, func(e *raise) bool { return e.interrupt == i })
			for _, u := range a.units {
				b := u.backlogOf(i)
				b.raises = b.raises[:0]
			}
		}
		r.spareRaises = append(r.spareRaises, i.raises...)
		i.raises, i.due = i.raises[:0], 0
	})
}

// compileMask also compiles unmask.
func compileMask(s *site) {
	r, which, word := s.run, s.target("interrupt").selector(), s.entry.Word
	if !s.needUnit(s.stmt.Word.Span, word) {
		return
	}
	s.do(func(t *txn) {
		i, u := interruptOf(which.get()), t.more.worker.unit
		if i.on != u.activator {
			r.fail("%s is handled by %s, so %s can't %s it; %[4]s it there", i.thing.name, i.on.thing.name, u.name(), word)
		}
		if u.backlogOf(i).masked = word == "mask"; word == "unmask" {
			u.book(t.pc.account, true)
			u.activator.assign()
			u.beginHandler()
		}
	})
}
