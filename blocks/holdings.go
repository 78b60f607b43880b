// This file holds what transactions keep across blocks, and the with block.

package blocks

import (
	"math"
	"slices"

	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/kernel"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "with", Place: model.Block, Group: "resources", Body: model.Blocks, Else: true,
			Example: "with memory, 8 { delay 1s }",
			Help:    "Takes servers or units, runs the body, and gives them back however the body is left.",
			Args: []model.Arg{
				target("resource", "what to take from", "facility", "storage"),
				positional("units", model.Number, "1", "how many, of a storage"),
				option("servers", model.Number, "1", "how many, of a facility"),
				patienceArg, accountArg,
			},
		},
		compile: compileWith,
	})
}

// holding is one seize of a facility, or units of a storage.
type holding struct {
	thing           *thing
	amount          float64
	serial          int64
	arrived, waited kernel.Time
}

// hold records what t has just been granted.
func (r *run) hold(t *txn, amount float64) {
	x, th := r.extras(t), t.at
	t.State, r.anyHeld = resource.Idle, true
	if r.observer != nil {
		r.report(t, model.Takes, th, amount)
	}
	// A loop of allocations makes one entry, unless a frame must tell them apart.
	if n := len(x.holdings); n > 0 && th.kind.Word == "storage" {
		if last := &x.holdings[n-1]; last.thing == th && (len(x.frames) == 0 || t.frame().serial < last.serial) {
			last.amount += amount
			return
		}
	}
	x.holdings = grown(r, x.holdings, holding{th, amount, r.nextSerial(), t.Arrived, t.Waited})
}

// giveBack returns an amount of the i-th holding; that of a facility goes back whole. A finished visit is recorded.
func (r *run) giveBack(t *txn, i int, amount float64, finished bool) {
	switch h := t.more.holdings[i]; state := h.thing.state.(type) {
	case *facility:
		state.Release(int(h.amount))
		if amount = h.amount; finished {
			c := h.thing.findCell(&h.thing.seizures, t.tag)
			c.response.Add(r.seconds(r.clock.Now() - h.arrived))
			c.wait.Add(r.seconds(h.waited))
		}
	case *storage:
		state.Free(amount)
	}
	r.forget(t, i, amount)
}

func (r *run) forget(t *txn, i int, amount float64) {
	h := &t.more.holdings[i]
	if r.observer != nil {
		r.report(t, model.Frees, h.thing, amount)
	}
	if h.amount -= amount; h.amount <= amount*resource.Slack {
		t.more.holdings = slices.Delete(t.more.holdings, i, i+1)
	}
}

// giveBackSince returns all that was taken since a serial, as visits that did not finish.
func (r *run) giveBackSince(t *txn, serial int64) {
	x := t.more
	for i := len(x.holdings) - 1; i >= 0 && x.holdings[i].serial > serial; i-- {
		r.giveBack(t, i, x.holdings[i].amount, false)
	}
}

func (t *txn) holds(th *thing) (amount float64) {
	if t.more != nil {
		for _, h := range t.more.holdings {
			if h.thing == th {
				amount += h.amount
			}
		}
	}
	return amount
}

func compileWith(s *site) {
	r, ref := s.run, s.target("resource")
	var failed *op
	switch {
	case s.has("units") && s.has("servers"):
		s.Errorf(s.arg("servers").Where(), "give the amount once")
		fallthrough
	case ref.kind() == "storage" || !ref.valid():
		if s.has("servers") {
			s.Errorf(s.arg("servers").Where(), "a storage has units, not servers; write: with %s, 2 { }", s.arg("resource").Where().Text())
		}
		failed = s.emitAllocate(ref)
	case s.has("units"):
		failed = s.emitSeize(ref, "units")
	default:
		failed = s.emitSeize(ref, "servers")
	}
	leave := func(t *txn, f *frame, normally bool) {
		// The body may have given back some, or all and taken it again.
		x, owed := t.more, f.amount
		for i := 0; i < len(x.holdings) && owed > 0; {
			h, before := x.holdings[i], len(x.holdings)
			if h.thing == f.thing && h.serial >= f.n {
				amount := math.Min(owed, h.amount)
				owed -= amount
				r.giveBack(t, i, amount, normally)
			}
			if len(x.holdings) == before {
				i++
			}
		}
	}
	s.do(func(t *txn) {
		f := r.push(t, leave)
		f.thing, f.amount, f.n = t.at, t.Work, f.serial
		if t.at.kind.Word == "facility" {
			f.amount = float64(t.Servers)
		}
		if f.amount > 0 {
			f.n = t.more.holdings[len(t.more.holdings)-1].serial
		}
	})
	s.node.Body = s.framed(s.stmt.Body)
	s.emitElse(failed)
}

// checkCapacity refuses a request that can never be met.
func (r *run) checkCapacity(t *txn, asked, capacity float64, noun string) {
	if th := t.at; !th.resizable && !r.scripted {
		r.fail("%s asks for %s of %s, which has only %s and never gets more; ask for fewer, or give it more",
			r.describe(t), amountOf(asked, noun), th.name, amountOf(capacity, noun))
	}
}

// markResizable notes that a block changes the capacity of whatever ref may mean.
func (s *site) markResizable(ref reference) {
	s.configure(func() {
		for _, sym := range ref.candidates {
			sym.thing.resizable = true
		}
	})
}

// waitsAt begins t's request to a resource.
func (r *run) waitsAt(t *txn, th *thing, amount float64) {
	t.at = th
	if r.observer != nil {
		r.report(t, model.Waits, th, amount)
	}
}

// renege counts a request that is withdrawn from a line.
func renege(t *txn) {
	if t.InLine() {
		t.at.cell(t.tag).reneged.N++
	}
}

// refused counts a request that a limit has turned away.
func refused(t *txn) bool {
	if t.State != resource.Refused {
		return false
	}
	t.State = resource.Idle
	t.at.cell(t.tag).refused.N++
	return true
}

// recordVisit ends a visit that has been served.
func (r *run) recordVisit(t *txn, c *cell) {
	c.response.Add(r.seconds(r.clock.Now() - t.Arrived))
	c.wait.Add(r.seconds(t.Waited))
}
