// This file holds interrupts. A raise waits until it is due, is given to a unit while that instant settles, and
// is pending there until nothing masks or outranks it.

package engine

import (
	"cmp"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/kernel"
)

const (
	maxRaises = 1_000_000 // pending, of one interrupt
	AnyUnit   = -1        // a raise for an idle unit, or else for unit 0
)

// Interrupt is the state of an interrupt's entity.
type Interrupt struct {
	Entity     *Entity
	On         *Activator
	Handler    *Op
	Priority   float64
	Reschedule bool
	Latency    stats.Series
	raises     []*raise // all that have not begun
	due        int      // of those
}

func (i *Interrupt) Pending() bool { return len(i.raises) > 0 }
func (i *Interrupt) Due() int      { return i.due }

type raise struct {
	event     kernel.Event
	interrupt *Interrupt
	unit      int // or AnyUnit
	at        kernel.Time
	serial    int64
	place     int // in Interrupt.raises
}

// Raise makes the handler run on a unit, at a time.
func (i *Interrupt) Raise(at kernel.Time, unit int) {
	r, a := i.Entity.Run, i.On
	if unit >= a.count || a.count == 0 {
		r.Fail("%s has no unit %d to run %s; it has %s, numbered from 0", a.entity.Name, max(0, unit), i.Entity.Name, readable.Plural(a.count, "unit"))
	}
	if len(i.raises) >= maxRaises {
		r.Fail("%s has more than %d raises pending; is it masked for good, or does its handler take longer than the time between them?", i.Entity.Name, maxRaises)
	}
	e := r.spareRaises.Take(r)
	e.event.Handler, e.interrupt, e.unit, e.at, e.place = e, i, unit, at, len(i.raises)
	i.raises = append(i.raises, e)
	if at == r.Now() {
		e.Fire()
	} else {
		r.Clock.Schedule(&e.event, at)
	}
}

func (e *raise) Purpose() string { return "interrupt " + e.interrupt.Entity.Name }

// Fire makes the raise due.
func (e *raise) Fire() {
	r, a := e.interrupt.Entity.Run, e.interrupt.On
	e.serial = r.NextSerial()
	e.interrupt.due++
	a.raised = append(a.raised, e)
	r.Clock.Post(&a.delivery, kernel.Conditions)
}

// Cancel withdraws all raises whose handlers have not begun.
func (i *Interrupt) Cancel() {
	r, a := i.Entity.Run, i.On
	for _, e := range i.raises {
		r.Clock.Cancel(&e.event)
		r.spareRaises.Put(e)
	}
	if i.due > 0 {
		a.raised = slices.DeleteFunc(a.raised, func(e *raise) bool { return e.interrupt == i })
		for _, u := range a.units {
			b := u.backlogOf(i)
			b.raises = b.raises[:0]
		}
	}
	i.raises, i.due = i.raises[:0], 0
}

// SetMask holds the interrupt back on the unit whose thread t is, or lets it in again. verb is for the error.
func (i *Interrupt) SetMask(t *Txn, masked bool, verb string) {
	u := t.more.worker.unit
	if i.On != u.activator {
		i.Entity.Run.Fail("%s is handled by %s, so %s can't %s it; %[4]s it there", i.Entity.Name, i.On.entity.Name, u.name(), verb)
	}
	u.backlogOf(i).masked = masked
	if !masked {
		u.book(t.pc.account, true)
		u.activator.assignRaises()
		u.beginHandler()
	}
}

// assignRaises gives those that are due to units, the highest priority first.
func (a *Activator) assignRaises() {
	slices.SortStableFunc(a.raised, func(x, y *raise) int { return cmp.Compare(y.interrupt.Priority, x.interrupt.Priority) })
	for _, e := range a.raised {
		index := e.unit
		if index == AnyUnit {
			index = slices.IndexFunc(a.units, func(u *unit) bool { return u.freeFor(e.interrupt) })
		}
		if index < 0 || a.units[index].gone {
			index = 0
		}
		b := a.units[index].backlogOf(e.interrupt)
		b.raises = append(b.raises, e)
		a.disturbed = append(a.disturbed, a.units[index])
	}
	a.raised = a.raised[:0]
}

func (a *Activator) deliver() {
	a.assignRaises()
	for _, u := range a.disturbed {
		u.beginHandler()
	}
	a.disturbed = a.disturbed[:0]
}

// backlog is the raises of one interrupt that are pending at a unit, the earliest first.
type backlog struct {
	interrupt *Interrupt
	raises    []*raise
	masked    bool
}

func (u *unit) backlogOf(i *Interrupt) *backlog {
	at := slices.IndexFunc(u.backlogs, func(b backlog) bool { return b.interrupt == i })
	if at < 0 {
		at, u.backlogs = len(u.backlogs), append(u.backlogs, backlog{interrupt: i})
	}
	return &u.backlogs[at]
}

// freeFor reports whether the unit is idle, and would begin i's handler at once.
func (u *unit) freeFor(i *Interrupt) bool {
	return !u.busy && !u.gone && len(u.workers) <= 1 && !u.backlogOf(i).masked && u.nextBacklog() == nil
}

// nextBacklog returns the one whose handler may begin now, or nil.
func (u *unit) nextBacklog() (best *backlog) {
	for i := range u.backlogs {
		b := &u.backlogs[i]
		if len(b.raises) > 0 && !b.masked && (best == nil || b.interrupt.Priority > best.interrupt.Priority ||
			b.interrupt.Priority == best.interrupt.Priority && b.raises[0].serial < best.raises[0].serial) {
			best = b
		}
	}
	outranks := func(w *worker) bool { return w.interrupt != nil && w.interrupt.Priority >= best.interrupt.Priority }
	if best == nil || u.gone || len(u.workers) > 0 && outranks(u.workers[len(u.workers)-1]) {
		return nil
	}
	return best
}

// beginHandler suspends the unit's workers for the next handler, if one may begin.
func (u *unit) beginHandler() {
	b := u.nextBacklog()
	if b == nil {
		return
	}
	r, e, i := u.activator.entity.Run, b.raises[0], b.interrupt
	if len(b.raises) == 1 {
		b.raises = b.raises[:0] // which keeps its room
	} else {
		b.raises = b.raises[1:]
	}
	last := i.raises[len(i.raises)-1]
	i.raises[e.place], last.place = last, e.place
	i.raises, i.due = i.raises[:len(i.raises)-1], i.due-1
	i.Latency.Add(r.Since(e.at))
	r.spareRaises.Put(e)

	for _, w := range u.workers {
		w.suspend()
		if i.Reschedule && w.paused && w.txn.pc.pause == pauseServe {
			w.cutShort = true
		}
	}
	u.book(i.Handler.account, true)
	r.Ready(u.newWorker(i.Handler, i).txn)
}
