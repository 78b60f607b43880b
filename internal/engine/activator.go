// This file holds activators, their units, and the accounts to which units book their time.

package engine

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

// Activator is the state of an activator's entity.
type Activator struct {
	Busy, All stats.Level
	entity    *Entity
	order     int64 // among activators, for ties
	units     []*unit
	count     int // those beyond it stop when their pass ends
	begin     *Op
	class     *Class
	accounts  Accounts
	raised    []*raise // due, and not yet given to a unit
	disturbed []*unit  // those that may be able to begin a handler
	delivery  kernel.Event
}

func NewActivator(e *Entity) *Activator {
	a := &Activator{entity: e, accounts: Accounts{}}
	a.delivery.Handler = kernel.HandlerFunc(a.deliver)
	return a
}

func ActivatorOf(e *Entity) *Activator { return e.State.(*Activator) }

// Configure gives it the body that its units run from their next pass on. Ties go by the order of these calls.
func (a *Activator) Configure(begin *Op) { a.begin, a.order = begin, a.entity.Run.NextSerial() }

// Count returns how many units it should have.
func (a *Activator) Count() int { return a.count }

// Resize adds units, or removes them: at once if they are idle, and otherwise when their pass ends.
func (a *Activator) Resize(count int) {
	r := a.entity.Run
	a.count = count
	for len(a.units) < count {
		a.units = append(a.units, &unit{activator: a, index: len(a.units), gone: true})
	}
	for _, u := range a.units {
		switch {
		case u.index < count && u.gone:
			u.gone = false
			r.Change(&a.All, 1)
			u.book(&a.accounts[IdleAccount].Level, false)
			r.Clock.Schedule(&u.newWorker(a.begin, nil).txn.Event, r.Now())
		case u.index >= count && len(u.workers) == 1 && u.workers[0].listed && len(u.workers[0].held) == 0:
			u.workers[0].unlist()
			u.workers[0].endPass(Dropping)
		}
	}
}

// The accounts that every activator has.
const NetAccount, OverheadAccount, IdleAccount = "net", "overhead", "idle"

// Account returns one of the activator's, and what gives it its metric once the code that books to it is installed.
func (a *Activator) Account(name string) (account *Account, register func()) {
	account = a.accounts.open(name)
	return account, func() { account.register(a.entity.Run, a.entity.Owners(), "account."+name) }
}

// BookTo sets the account of an op that the activator's units run. It returns what Account does.
func (o *Op) BookTo(a *Activator, name string) (register func()) {
	if lower := strings.ToLower(name); slices.Contains([]string{NetAccount, OverheadAccount, IdleAccount}, lower) {
		name = lower
	}
	account, register := a.Account(name)
	o.runBy, o.account, o.idle = a, &account.Level, name == IdleAccount
	return register
}

type unit struct {
	activator *Activator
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
		return fmt.Sprintf("%s[%d]", a.entity.Name, u.index)
	}
	return u.activator.entity.Name
}

func (u *unit) comesAfter(other *unit) bool {
	if u.activator != other.activator {
		return u.activator.order > other.activator.order
	}
	return u.index > other.index
}

// book moves the unit to another account, or with nil to none.
func (u *unit) book(account *stats.Level, busy bool) {
	a := u.activator
	r := a.entity.Run
	if account != u.account {
		if u.account != nil {
			r.Change(u.account, -1)
		}
		if account != nil {
			r.Change(account, 1)
		}
		u.account = account
	}
	if busy != u.busy {
		change := -1.0
		if busy {
			change = 1
		}
		u.busy = busy
		r.Change(&a.Busy, change)
		r.Clock.Notify(a.entity.Changed)
	}
}

// Ending is how a pass through the body of an activator or a handler ends.
type Ending uint8

const (
	Finishing             Ending = iota // at the end of the body
	FinishingAfterWaiting               // the same, in an activator whose every pass waits
	Dropping
	Stopping
)

// DefineEndOfPass makes a unit's op start its body over, or end its worker.
//
//go:noinline
func (o *Op) DefineEndOfPass(how Ending) {
	o.Run = func(t *Txn) *Op {
		w := t.more.worker
		if how != FinishingAfterWaiting {
			w.run.CountPasses(1)
		} else if w.mayStartOver() {
			return w.unit.activator.begin.Next
		}
		return w.endPass(how)
	}
}

// endPass returns the op at which the next pass begins, or nil if the worker has ended.
func (w *worker) endPass(how Ending) *Op {
	r, t, u := w.run, w.txn, w.unit
	r.unwind(t, 0, how != Dropping)
	if how == Dropping {
		r.giveBackSince(t, 0)
		for _, held := range w.held {
			w.letGo(held)
			r.End(held, model.Dropped)
		}
		w.held = w.held[:0]
	}
	w.stale = len(w.held) > 0
	if w.interrupt == nil && how != Stopping && (u.index < u.activator.count || w.stale) {
		return u.activator.begin.Next
	}
	if w.stale {
		r.Fail("%s ends while it holds %s; resume or enqueue it first", t, w.held[0])
	}
	r.windUp(t, model.Completed)
	u.dismiss(w)
	return nil
}
