// This file holds activators, their units, and the accounts to which units book their time.

package blocks

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "activator", Group: "queues", Body: model.Blocks, Example: "activator cpu { dequeue ready; serve; resume }",
			Help: "Processing units, each of which runs the body again and again.",
			Args: []model.Arg{newName("its name"), option("count", model.Number, "1", "how many units")},
		},
		compile: compileActivator,
		create:  func(_ *site, th *thing) { th.state = newActivator(th) },
		properties: map[string]func(*thing) float64{
			"busy":  func(th *thing) float64 { return activatorOf(th).busy.Value() },
			"count": func(th *thing) float64 { return float64(activatorOf(th).count) },
		},
		metrics: func(r *run, th *thing) { r.ratio(th, "utilization", &activatorOf(th).busy, &activatorOf(th).all) },
		describe: func(th *thing, state *model.ThingState) {
			state.Busy, state.Capacity = activatorOf(th).busy.Value(), activatorOf(th).all.Value()
		},
		retire: func(th *thing) { activatorOf(th).resize(0) },
	})
}

type activator struct {
	thing     *thing
	order     int // among activators, for ties
	units     []*unit
	count     int // those beyond it stop when their pass ends
	begin     *op
	tag       *tag
	busy, all stats.Level
	accounts  map[string]*account
	raised    []*raise // due, and not yet given to a unit
	disturbed []*unit  // those that may be able to begin a handler
	delivery  kernel.Event
}

func activatorOf(th *thing) *activator { return th.state.(*activator) }

func newActivator(th *thing) *activator {
	a := &activator{thing: th, accounts: map[string]*account{}}
	a.delivery.Handler = kernel.HandlerFunc(a.deliver)
	return a
}

type unit struct {
	activator *activator
	index     int
	workers   []*worker // the body's, then the handlers that have interrupted it; the last one runs
	account   *stats.Level
	busy      bool
	traced    bool
	gone      bool // an edit has removed it
	backlogs  []backlog
}

func (u *unit) name() string {
	if a := u.activator; len(a.units) > 1 {
		return fmt.Sprintf("%s[%d]", a.thing.name, u.index)
	}
	return u.activator.thing.name
}

func (u *unit) after(other *unit) bool {
	if u.activator != other.activator {
		return u.activator.order > other.activator.order
	}
	return u.index > other.index
}

var builtInAccounts = []string{"net", "overhead", "idle"}

// unitAccount returns one of the activator's, which has a metric once the compiled code is committed.
func (s *site) unitAccount(name string) *stats.Level {
	a := s.unit
	booked := a.accounts[name]
	if booked == nil {
		booked = new(account)
		a.accounts[name] = booked
	}
	if !booked.registered && !s.pendingAccounts[booked] {
		s.pendingAccounts[booked] = true
		s.configure(func() { booked.register(s.run, a.thing.owners(), "account."+name) })
	}
	return &booked.Level
}

// bookTo sets the account of an op that a unit runs, unless its block names another.
func (s *site) bookTo(o *op, name string) {
	if s.account != "" {
		name = s.account
	}
	if lower := strings.ToLower(name); slices.Contains(builtInAccounts, lower) {
		name = lower
	}
	o.account, o.idle = s.unitAccount(name), name == "idle"
}

// book moves the unit to the account of the op at which it now waits.
func (u *unit) book(account *stats.Level, busy bool) {
	r := u.activator.thing.run
	if account != u.account {
		if u.account != nil {
			r.add(u.account, -1)
		}
		if u.account = account; account != nil {
			r.add(account, 1)
		}
	}
	if busy != u.busy {
		change := -1.0
		if u.busy = busy; busy {
			change = 1
		}
		r.add(&u.activator.busy, change)
		r.clock.Notify(u.activator.thing.changed)
	}
}

func compileActivator(s *site) {
	r, a, count := s.run, activatorOf(s.thing), s.size("count", 1, 0, maxUnits)
	s.spend(s.stmt.Span, 20*count)
	s.actor, s.unit = true, a
	for _, name := range builtInAccounts {
		s.unitAccount(name)
	}
	begin := s.separately(func() {
		s.node.Body = s.blocks(s.stmt.Body)
		s.emitEndOfPass(finishing)
	})
	order := len(s.starts)
	s.configure(func() { a.begin, a.order = begin, order })
	s.start(func() {
		r.declaredClasses++
		a.resize(count)
	})
}

func (a *activator) resize(count int) {
	r := a.thing.run
	a.count = count
	for len(a.units) < count {
		a.units = append(a.units, &unit{activator: a, index: len(a.units), gone: true})
	}
	for _, u := range a.units {
		switch {
		case u.index < count && u.gone:
			u.gone = false
			r.add(&a.all, 1)
			u.book(&a.accounts["idle"].Level, false)
			r.clock.Schedule(&u.newWorker(a.begin, nil).txn.Event, r.clock.Now())
		case u.index >= count && len(u.workers) == 1 && u.workers[0].listed && len(u.workers[0].held) == 0:
			w := u.workers[0]
			w.unlist()
			w.endPass(dropping)
		}
	}
}

// ending is how a pass through the body of an activator or a handler ends.
type ending uint8

const (
	finishing ending = iota
	dropping
	stopping
)

//go:noinline
func (s *site) emitEndOfPass(how ending) {
	r, o, a := s.run, s.newOp(), s.unit
	o.run = func(t *txn) *op {
		r.spin()
		return t.more.worker.endPass(how)
	}
	if how == finishing && s.entry.Word == "activator" && s.alwaysWaits(s.stmt.Body) {
		o.run = func(t *txn) *op {
			if w := t.more.worker; len(w.held) > 0 || w.unit.index >= a.count {
				return w.endPass(how)
			}
			return a.begin.next
		}
	}
	s.jump(o)
}

// endPass returns the op at which the next pass begins, or nil if the worker has ended.
func (w *worker) endPass(how ending) *op {
	r, t, u := w.run, w.txn, w.unit
	if len(t.more.frames) > 0 {
		r.unwind(t, 0, how != dropping)
	}
	if how == dropping {
		r.giveBackSince(t, 0)
		w.dropHeld()
	}
	w.stale = len(w.held) > 0
	if w.interrupt == nil && how != stopping && (u.index < u.activator.count || w.stale) {
		return u.activator.begin.next
	}
	if w.stale {
		r.fail("%s ends while it holds %s; resume or enqueue it first", r.describe(t), r.describe(w.held[0]))
	}
	r.windUp(t, model.Completed)
	u.dismiss(w)
	return nil
}

func (w *worker) dropHeld() {
	r := w.run
	for _, t := range w.held {
		w.letGo(t)
		r.end(t, model.Dropped)
	}
	w.held = w.held[:0]
}
