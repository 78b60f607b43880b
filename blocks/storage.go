// This file holds storages and their blocks: allocate, deallocate, create and destroy.

package blocks

import (
	"math"

	"pacss/internal/model"
	"pacss/internal/resource"
)

func init() {
	where := target("storage", "where", "storage")
	define(entry{
		Entry: model.Entry{
			Word: "storage", Group: "resources", Example: "storage memory, capacity=256",
			Help: "A pool of units.",
			Args: []model.Arg{
				newName("its name, with [n] for an array"),
				{Name: "capacity", Type: model.Number, Required: true, Help: "how many units"},
				oneOf("policy", "fcfs: nobody overtakes; firstfit: the longest waiter that fits; priority: nobody overtakes the highest",
					"fcfs", "firstfit", "priority"),
			},
		},
		arrays: true, compile: compileStorage,
		create: func(s *site, th *thing) {
			pool := &storage{Storage: resource.NewStorage(&s.run.world)}
			th.state, th.changed = pool, &pool.Line.Changed
		},
		properties: map[string]func(*thing) float64{
			"capacity": func(th *thing) float64 { return storageOf(th).Size() },
			"used":     func(th *thing) float64 { _, used := storageOf(th).Outlook(); return used },
			"free":     func(th *thing) float64 { _, used := storageOf(th).Outlook(); return max(0, storageOf(th).Size()-used) },
			"queue":    storageQueue,
			"length":   storageQueue,
		},
		metrics: func(r *run, th *thing) {
			pool := storageOf(th)
			r.ratio(th, "utilization", &pool.Used, &pool.Capacity)
			r.level(th, "used", &pool.Used)
			r.level(th, "capacity", &pool.Capacity)
			r.level(th, "queue", &pool.Line.Length)
		},
		visits: registerWait,
		describe: func(th *thing, state *model.ThingState) {
			state.Waiting, state.Busy = storageOf(th).Outlook()
			state.Capacity = storageOf(th).Size()
		},
	}, entry{
		Entry: model.Entry{
			Word: "allocate", Place: model.Block, Group: "resources", Else: true, Example: "allocate memory, 8",
			Help: "Takes units, and holds them until deallocate.",
			Args: []model.Arg{where, positional("units", model.Number, "1", "how many"), patienceArg, accountArg},
		},
		compile: func(s *site) { s.emitElse(s.emitAllocate(s.target("storage"))) },
	}, entry{
		Entry: model.Entry{
			Word: "deallocate", Place: model.Block, Group: "resources", Example: "deallocate memory",
			Help: "Gives back units.",
			Args: []model.Arg{where, positional("units", model.Number, "", "how many; by default all that it holds")},
		},
		compile: compileDeallocate,
	}, entry{
		Entry: model.Entry{
			Word: "create", Place: model.Block, Group: "resources", Example: "create memory, 64",
			Help: "Adds free units to a storage's capacity.",
			Args: []model.Arg{where, positional("units", model.Number, "1", "how many")},
		},
		compile: compileCreate,
	}, entry{
		Entry: model.Entry{
			Word: "destroy", Place: model.Block, Group: "resources", Example: "destroy memory",
			Help: "Removes units that the transaction holds, and their capacity.",
			Args: []model.Arg{where, positional("units", model.Number, "", "how many; by default all that it holds")},
		},
		compile: compileDeallocate,
	})
}

type storage struct {
	*resource.Storage
	declared       float64 // the capacity in the text
	grantedNothing bool    // someone has allocated 0 units, and so rightly has none to give back
}

func storageOf(th *thing) *storage { return th.state.(*storage) }

func storageQueue(th *thing) float64 {
	waiting, _ := storageOf(th).Outlook()
	return float64(waiting)
}

func compileStorage(s *site) {
	th, pool, policy := s.thing, storageOf(s.thing), s.choice("policy")
	capacity := s.constant("capacity", 0)
	s.amount(s.number("capacity", 0), s.arg("capacity").Where(), "the capacity")
	// An edit changes the capacity by as much as it changes the text, so what blocks have created stays.
	resized := pool.Size() + capacity - pool.declared
	if used := pool.Used.Value(); resized < used && capacity >= 0 {
		s.Errorf(s.arg("capacity").Where(), "%s of %s are in use, so it can't shrink so far now; let it drain, or reset", amountOf(used, "unit"), th.name)
	}
	s.configure(func() {
		pool.FirstFit, pool.declared = policy == "firstfit", capacity
		pool.Line.Configure(resource.Rules{ByPriority: policy == "priority", Limit: resource.NoLimit})
		pool.SetCapacity(resized)
	})
}

func (s *site) units() func() float64 {
	if !s.has("units") {
		return func() float64 { return 1 }
	}
	return s.amount(s.number("units", 1), s.arg("units").Where(), "the number of units")
}

func (s *site) emitAllocate(ref reference) (failed *op) {
	r, which, units := s.run, ref.selector(), s.units()
	return s.emitWait(func(o *op) {
		o.withdraw = func(t *txn) {
			renege(t)
			storageOf(t.at).Withdraw(&t.Request)
		}
		o.wake = func(t *txn) *op {
			t.at.cell(t.tag).wait.Add(r.seconds(t.Waited))
			if t.State = resource.Idle; t.Work > 0 {
				r.hold(t, t.Work)
			} else {
				storageOf(t.at).grantedNothing = true
			}
			return o.next
		}
		o.run = func(t *txn) *op {
			th := which.get()
			t.Work = units()
			r.waitsAt(t, th, t.Work)
			pool := storageOf(th)
			if t.Work > pool.Size()*(1+resource.Slack) {
				r.checkCapacity(t, t.Work, pool.Size(), "unit")
			}
			if pool.Allocate(&t.Request) {
				return o.wake(t)
			}
			return nil
		}
	})
}

// compileDeallocate also compiles destroy.
func compileDeallocate(s *site) {
	r, ref, units, word := s.run, s.target("storage"), s.units(), s.entry.Word
	which, all := ref.selector(), !s.has("units")
	if word == "destroy" {
		s.markResizable(ref)
	}
	s.do(func(t *txn) {
		th := which.get()
		held := t.holds(th)
		left := held
		if !all {
			left = units()
		}
		if left > held*(1+resource.Slack) || all && held == 0 && !storageOf(th).grantedNothing {
			r.fail("%s can't %s more of %s than the %s that it holds; allocate first (a child doesn't inherit its parent's holdings)",
				r.describe(t), word, th.name, amountOf(held, "unit"))
		}
		for i := len(r.extras(t).holdings) - 1; i >= 0 && left > 0; i-- {
			if h := t.more.holdings[i]; h.thing == th {
				amount := math.Min(left, h.amount)
				if left -= amount; word == "destroy" {
					storageOf(th).Destroy(amount)
					r.forget(t, i, amount)
				} else {
					r.giveBack(t, i, amount, true)
				}
			}
		}
	})
}

func compileCreate(s *site) {
	r, ref, units := s.run, s.target("storage"), s.units()
	which := ref.selector()
	s.markResizable(ref)
	s.do(func(*txn) {
		th := which.get()
		capacity := storageOf(th).Size() + units()
		if math.IsInf(capacity, 0) {
			r.fail("the capacity of %s has grown beyond the largest number; create fewer units", th.name)
		}
		storageOf(th).SetCapacity(capacity)
	})
}
