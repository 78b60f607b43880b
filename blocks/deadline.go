// This file holds waiting and what cuts it short: delay, within, patience, and the else of a refusal.

package blocks

import (
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "delay", Place: model.Block, Group: "time", Example: "delay 5ms",
			Help: "Lets time pass. A delay of 0 goes on after all else that is ready, and one settling.",
			Args: []model.Arg{required("time", model.Time, "how long"), accountArg},
		},
		compile: compileDelay,
	}, entry{
		Entry: model.Entry{
			Word: "within", Place: model.Block, Group: "time", Body: model.Blocks, Else: true,
			Example: "within 1s { use db, 4ms } else { drop }",
			Help:    "A deadline. On expiry the body's wait is withdrawn, what it took is given back, its children are cancelled, and else runs.",
			Args:    []model.Arg{required("time", model.Time, "how long the body may take"), accountArg},
		},
		compile: compileWithin,
	})
}

func compileDelay(s *site) {
	r, time := s.run, s.duration("time")
	s.emitWait(func(o *op) {
		o.pause = pauseDelay
		o.run = func(t *txn) *op {
			r.sleep(t, time.ticks())
			return nil
		}
	})
}

func (r *run) sleep(t *txn, ticks kernel.Time) {
	if ticks == 0 {
		r.clock.Post(&t.Event, kernel.Yielded)
		return
	}
	r.clock.Schedule(&t.Event, r.world.After(ticks))
}

func compileWithin(s *site) {
	expired, after := s.emitDeadline(s.duration("time"), false), s.newPoint()
	s.node.Body = s.framed(s.stmt.Body)
	s.jump(after)
	s.attach(expired)
	s.node.Else = s.guardedBlocks(s.stmt.Else)
	s.attach(after)
}

type deadline struct {
	event   kernel.Event
	txn     *txn
	depth   int  // of its frame
	patient bool // it is over once the transaction has had a grant
}

// emitDeadline adds the pushing of a frame with a deadline, and returns where its expiry leads.
func (s *site) emitDeadline(time *duration, patient bool) (expired *op) {
	r, o := s.run, s.emit()
	disarm := func(_ *txn, f *frame, _ bool) {
		r.clock.Cancel(&f.deadline.event)
		r.spareDeadlines = append(r.spareDeadlines, f.deadline)
	}
	o.alt = s.newPoint()
	o.run = func(t *txn) *op {
		at, d := r.world.After(time.ticks()), r.newDeadline()
		f := r.push(t, disarm)
		f.op, f.deadline = o, d
		d.txn, d.depth, d.patient = t, len(t.more.frames)-1, patient
		r.clock.ScheduleIn(&d.event, at, kernel.Deadlines)
		return o.next
	}
	return o.alt
}

func (r *run) newDeadline() *deadline {
	if n := len(r.spareDeadlines); n > 0 {
		d := r.spareDeadlines[n-1]
		r.spareDeadlines = r.spareDeadlines[:n-1]
		return d
	}
	d := new(deadline)
	d.event.Handler = d
	return d
}

// Fire is the expiry.
func (d *deadline) Fire() {
	t := d.txn
	if d.patient && t.Begun {
		return
	}
	r, f := t.pc.owner, t.more.frames[d.depth]
	r.current = t
	r.withdraw(t)
	r.cancelChildren(t, f.serial)
	r.unwind(t, d.depth, false)
	r.giveBackSince(t, f.serial)
	r.proceed(t, f.op.alt)
}

// emitWait adds an op that may take time, which define completes, inside the statement's account and patience.
// The op's alt is where a refusal leads. It returns the place for the statement's else, or nil if it can have none.
func (s *site) emitWait(define func(o *op)) (failed *op) {
	accounts, deadlines := s.emitAccount(), 0
	var expired *op
	if s.has("patience") {
		expired, deadlines = s.emitDeadline(s.duration("patience"), true), 1
	}
	o := s.emit()
	define(o)
	if s.entry.Else {
		failed = s.newPoint()
		o.alt = s.separately(func() {
			s.emitLeave(deadlines)
			if expired != nil {
				s.attach(expired)
			}
			s.emitLeave(accounts)
			s.jump(failed)
		})
	}
	s.emitLeave(accounts + deadlines)
	return failed
}

// emitElse adds the statement's else at failed. Without one, the transaction is dropped there.
func (s *site) emitElse(failed *op) {
	after := s.newPoint()
	s.jump(after)
	s.attach(failed)
	if s.stmt.Else == nil {
		s.emitDrop()
	}
	s.node.Else = s.guardedBlocks(s.stmt.Else)
	s.attach(after)
}

// emitAccount opens a frame that books a transaction's time, if an account is in force, and returns how many.
// A unit needs none, since each of its ops names an account.
func (s *site) emitAccount() (frames int) {
	if s.account == "" || s.unit != nil {
		return 0
	}
	r, name := s.run, s.account
	booked := r.accounts[name]
	if booked == nil {
		booked = new(account)
		r.accounts[name] = booked
	}
	s.configure(func() { booked.register(r, []stats.Owner{{Name: "account", Kind: "run"}}, name) })
	leave := func(*txn, *frame, bool) { r.add(&booked.Level, -1) }
	s.do(func(t *txn) {
		r.push(t, leave)
		r.add(&booked.Level, 1)
	})
	return 1
}

// account counts those who are booked to it at the moment.
type account struct {
	stats.Level
	registered bool
}

func (a *account) register(r *run, owners []stats.Owner, field string) {
	if a.registered {
		return
	}
	a.registered = true
	for _, owner := range owners {
		r.registry.Area(owner, field, &a.Level)
	}
}

func (r *run) add(level *stats.Level, change float64) {
	if now := r.clock.Now(); !level.TryAdd(now, change) {
		level.Set(now, level.Value()+change)
	}
}
