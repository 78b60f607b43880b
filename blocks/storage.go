// This file holds storages and their blocks: allocate, deallocate, create and destroy.

package blocks

import (
	"math"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/table"
)

func init() {
	waiting := func(e *engine.Entity) float64 { return waitingIn(storageOf(e).Outlook()) }
	compile.Define(table.Entry{
		Word: "storage", Group: "resources", Example: "storage memory, capacity=256",
		Traits: table.Resource | table.Pool | table.Waitable, Verb: "with", Template: "storage <new>, capacity=10",
		Help: "A pool of units.",
		Args: []model.Arg{
			table.ArrayName,
			{Name: "capacity", Type: model.Number, Required: true, Help: "how many units"},
			table.OneOf("policy", "fcfs: nobody overtakes; firstfit: the longest waiter that fits; priority: nobody overtakes the highest",
				"fcfs", "firstfit", "priority"),
		},
	}, compile.Meaning{Create: createStorage, Compile: compileStorage}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"capacity": func(e *engine.Entity) float64 { return storageOf(e).Size() },
			"used":     func(e *engine.Entity) float64 { return amountIn(storageOf(e).Outlook()) },
			"free":     func(e *engine.Entity) float64 { return max(0, storageOf(e).Size()-amountIn(storageOf(e).Outlook())) },
			"queue":    waiting, "length": waiting,
		},
		Metrics: func(e *engine.Entity) {
			pool := storageOf(e)
			e.AddRatio("utilization", &pool.Used, &pool.Capacity)
			e.AddLevel("used", &pool.Used)
			e.AddLevel("capacity", &pool.Capacity)
			e.AddLevel("queue", &pool.Line.Length)
		},
		Visits: registerWait,
		Describe: func(e *engine.Entity, state *model.ThingState) {
			state.Waiting, state.Busy = storageOf(e).Outlook()
			state.Capacity = storageOf(e).Size()
		},
		Line: func(e *engine.Entity) (int, bool) { return storageOf(e).Line.Len(), false },
	})
	where := table.Target("storage", "where", "storage")
	compile.Block(table.Entry{
		Word: "allocate", Group: "resources", Else: true, Example: "allocate memory, 8", Traits: table.Serves,
		Help: "Takes units, and holds them until deallocate.",
		Args: []model.Arg{where, table.Positional("units", model.Number, "1", "how many"), table.Patience, table.Account},
	}, func(s *compile.Statement) { s.EmitElse(emitAllocate(s, s.Target("storage"))) })
	compile.Block(table.Entry{
		Word: "deallocate", Group: "resources", Example: "deallocate memory", Traits: table.Instant | table.Undoes | table.Serves,
		Help: "Gives back units.",
		Args: []model.Arg{where, table.Positional("units", model.Number, "", "how many; by default all that it holds")},
	}, compileDeallocate)
	compile.Block(table.Entry{
		Word: "create", Group: "resources", Example: "create memory, 64", Traits: table.Instant | table.Resizes,
		Help: "Adds free units to a storage's capacity.",
		Args: []model.Arg{where, table.Positional("units", model.Number, "1", "how many")},
	}, compileCreate)
	compile.Block(table.Entry{
		Word: "destroy", Group: "resources", Example: "destroy memory", Traits: table.Instant | table.Resizes,
		Help: "Removes units that the transaction holds, and their capacity.",
		Args: []model.Arg{where, table.Positional("units", model.Number, "", "how many; by default all that it holds")},
	}, compileDeallocate)
}

// storage is an engine.Lender.
type storage struct {
	*resource.Storage
	declared       float64 // the capacity in the text
	grantedNothing bool    // someone has allocated 0 units, and so rightly has none to give back
}

func storageOf(e *engine.Entity) *storage { return e.State.(*storage) }

func (*storage) Asked(t *engine.Txn) float64 { return t.Work }

func (pool *storage) TakeBack(_ *engine.Txn, _ *engine.Holding, amount float64, _ bool) float64 {
	pool.Free(amount)
	return amount
}

func (pool *storage) Supply() (*resource.Queue, float64, bool) {
	return &pool.Line, pool.Size() * (1 + 1e-9), pool.FirstFit
}

func createStorage(s *compile.Statement, e *engine.Entity) {
	pool := &storage{Storage: resource.NewStorage(&s.Run.World)}
	e.State, e.Changed = pool, &pool.Line.Changed
}

func compileStorage(s *compile.Statement) {
	pool, policy, capacity := storageOf(s.Entity), s.Choice("policy"), s.Constant("capacity", 0)
	s.Amount(expr.Constant(capacity), s.Where("capacity"), "the capacity")
	// An edit changes the capacity by as much as it changes the text, so what blocks have created stays.
	resized := pool.Size() + capacity - pool.declared
	if used := pool.Used.Value(); resized < used && capacity >= 0 {
		s.Complain("capacity", "%s of %s are in use, so it can't shrink so far now; let it drain, or reset", engine.AmountOf(used, "unit"), s.Entity.Name)
	}
	s.Configure(func() {
		pool.FirstFit, pool.declared = policy == "firstfit", capacity
		pool.Line.Configure(resource.Rules{ByPriority: policy == "priority", Limit: resource.NoLimit})
		pool.SetCapacity(resized)
	})
}

func unitsOf(s *compile.Statement) func() float64 {
	return s.Amount(s.Number("units", 1), s.Where("units"), "the number of units")
}

func emitAllocate(s *compile.Statement, ref compile.Reference) (failed *engine.Op) {
	r, which, units := s.Run, ref.Selector(), unitsOf(s)
	o, failed := s.EmitRequest()
	o.Withdraw = func(t *engine.Txn) {
		t.CountReneging()
		storageOf(t.At).Withdraw(&t.Request)
	}
	o.Wake = func(t *engine.Txn) *engine.Op {
		r.RecordGrant(t)
		if t.Work > 0 {
			r.Hold(t, t.Work, true)
		} else {
			storageOf(t.At).grantedNothing = true
		}
		return o.Next
	}
	o.Run = func(t *engine.Txn) *engine.Op {
		e := which.Get()
		t.Work = units()
		r.Ask(t, e, t.Work)
		pool := storageOf(e)
		if t.Work > pool.Size()*(1+resource.Slack) {
			r.RefuseIfTooLarge(t, t.Work, pool.Size(), "unit")
		}
		if pool.Allocate(&t.Request) {
			return o.Wake(t)
		}
		return nil
	}
	return failed
}

// compileDeallocate also compiles destroy.
func compileDeallocate(s *compile.Statement) {
	r, ref, units, word := s.Run, s.Target("storage"), unitsOf(s), s.Entry.Word
	which, all, destroys := ref.Selector(), !s.Has("units"), s.Entry.Is(table.Resizes)
	if destroys {
		markResizable(s, ref)
	}
	s.Do(func(t *engine.Txn) {
		e := which.Get()
		held := t.Holds(e)
		left := held
		if !all {
			left = units()
		}
		if left > held*(1+resource.Slack) || all && held == 0 && !storageOf(e).grantedNothing {
			r.Fail("%s can't %s more of %s than the %s that it holds; allocate first (a child doesn't inherit its parent's holdings)",
				t, word, e.Name, engine.AmountOf(held, "unit"))
		}
		for i := len(t.Holdings()) - 1; i >= 0 && left > 0; i-- {
			h := t.Holdings()[i]
			if h.Of != e {
				continue
			}
			amount := min(left, h.Amount)
			left -= amount
			if destroys {
				storageOf(e).Destroy(amount)
				r.Forget(t, i, amount)
			} else {
				r.GiveBack(t, i, amount, true)
			}
		}
	})
}

func compileCreate(s *compile.Statement) {
	r, ref, units := s.Run, s.Target("storage"), unitsOf(s)
	which := ref.Selector()
	markResizable(s, ref)
	s.Do(func(*engine.Txn) {
		e := which.Get()
		capacity := storageOf(e).Size() + units()
		if math.IsInf(capacity, 0) {
			r.Fail("the capacity of %s has grown beyond the largest number; create fewer units", e.Name)
		}
		storageOf(e).SetCapacity(capacity)
	})
}
