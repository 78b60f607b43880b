// This file holds a transaction's requests to resources, and what it keeps of them across blocks.

package engine

import (
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/kernel"
)

// Ask begins t's request for an amount of an entity.
func (r *Run) Ask(t *Txn, e *Entity, amount float64) {
	t.At = e
	if r.observer != nil {
		r.Report(t, model.Waits, e, amount)
	}
}

// Refused reports whether a limit has turned t's request away.
func (t *Txn) Refused() bool { return t.State == resource.Refused }

// Refuse counts a refusal, ends the request, and returns where the op leads then.
func (o *Op) Refuse(t *Txn) *Op {
	t.State = resource.Idle
	t.At.Cell(t).Refused.N++
	return o.Alt
}

// CountReneging comes before a request is withdrawn. Only one that is still in a line has reneged.
func (t *Txn) CountReneging() {
	if t.InLine() {
		t.At.Cell(t).Reneged.N++
	} else if t.isGranted() {
		t.At.Cell(t).Abandoned.N++
	}
}

// RecordVisit ends a visit that has been served.
func (r *Run) RecordVisit(t *Txn, c *Cell) {
	c.Response.Add(r.Since(t.Arrived))
	c.Wait.Add(r.Seconds(t.Waited))
}

// RecordGrant ends a request that is only a wait.
func (r *Run) RecordGrant(t *Txn) {
	t.State = resource.Idle
	t.At.Cell(t).Wait.Add(r.Seconds(t.Waited))
}

// RefuseIfTooLarge ends the run at a request that is beyond a capacity which never changes.
func (r *Run) RefuseIfTooLarge(t *Txn, asked, capacity float64, noun string) {
	if !r.mayGrow(t.At) {
		r.Fail("%s asks for %s of %s, which has only %s and never gets more; ask for fewer, or give it more",
			t, AmountOf(asked, noun), t.At.Name, AmountOf(capacity, noun))
	}
}

func (r *Run) mayGrow(e *Entity) bool { return e.Resizable || r.AllResizable }

// AmountOf words so many of something, as in "2.5 units".
func AmountOf(x float64, noun string) string {
	if x != 1 {
		noun += "s"
	}
	return expr.Format(x) + " " + noun
}

// Lender is the state of an entity whose servers or units transactions hold across blocks.
type Lender interface {
	// Asked returns the amount that t's request is for.
	Asked(t *Txn) float64
	// TakeBack frees at least an amount of a holding, and returns how much. A visit that has finished is recorded.
	TakeBack(t *Txn, h *Holding, amount float64, finished bool) float64
	// Supply tells the search for deadlocks who waits, what there is in all, and whether small requests overtake.
	Supply() (line *resource.Queue, capacity float64, overtakes bool)
}

// Holding is one seize of a facility, or units of a storage.
type Holding struct {
	Of              *Entity
	Amount          float64
	serial          int64
	arrived, waited kernel.Time
}

// Hold records what t has just been granted. If it merges, a loop of grants makes one holding, unless a frame
// must tell them apart.
func (r *Run) Hold(t *Txn, amount float64, merges bool) {
	x := r.extras(t)
	t.State, r.anyHeld = resource.Idle, true
	if r.observer != nil {
		r.Report(t, model.Takes, t.At, amount)
	}
	if n := len(x.holdings); merges && n > 0 {
		last := &x.holdings[n-1]
		if last.Of == t.At && (len(x.frames) == 0 || t.Frame().serial < last.serial) {
			last.Amount += amount
			return
		}
	}
	x.holdings = appendCharged(r, x.holdings, Holding{t.At, amount, r.NextSerial(), t.Arrived, t.Waited})
}

// Holdings returns them, the earliest first.
func (t *Txn) Holdings() []Holding {
	if t.more == nil {
		return nil
	}
	return t.more.holdings
}

// Holds returns how much of an entity t holds.
func (t *Txn) Holds(e *Entity) (amount float64) {
	for _, h := range t.Holdings() {
		if h.Of == e {
			amount += h.Amount
		}
	}
	return amount
}

// GiveBack returns an amount of t's i-th holding to its lender.
func (r *Run) GiveBack(t *Txn, i int, amount float64, finished bool) {
	h := &t.more.holdings[i]
	r.Forget(t, i, h.Of.State.(Lender).TakeBack(t, h, amount, finished))
}

// Forget takes an amount off t's i-th holding, without telling the lender.
func (r *Run) Forget(t *Txn, i int, amount float64) {
	h := &t.more.holdings[i]
	if r.observer != nil {
		r.Report(t, model.Frees, h.Of, amount)
	}
	h.Amount -= amount
	if h.Amount <= amount*resource.Slack {
		t.more.holdings = slices.Delete(t.more.holdings, i, i+1)
	}
}

// giveBackSince returns all that was taken since a serial, as visits that did not finish.
func (r *Run) giveBackSince(t *Txn, serial int64) {
	x := t.more
	for i := len(x.holdings) - 1; i >= 0 && x.holdings[i].serial > serial; i-- {
		r.GiveBack(t, i, x.holdings[i].Amount, false)
	}
}

// DefineLoan makes the op open a frame, whose leaving gives back what the transaction has just been granted.
func (o *Op) DefineLoan() {
	r := o.owner
	repay := func(t *Txn, f *Frame, normally bool) {
		// The body may have given back some, or all and taken it again.
		x, lender, owed := t.more, f.Data.(*Entity), f.Amount
		for i := 0; i < len(x.holdings) && owed > 0; {
			h, before := x.holdings[i], len(x.holdings)
			if h.Of == lender && h.serial >= f.N {
				amount := min(owed, h.Amount)
				owed -= amount
				r.GiveBack(t, i, amount, normally)
			}
			if len(x.holdings) == before {
				i++
			}
		}
	}
	o.DefineAction(func(t *Txn) {
		f := r.Push(t, repay)
		f.Data, f.Amount = t.At, t.At.State.(Lender).Asked(t)
		if f.Amount > 0 {
			f.N = t.more.holdings[len(t.more.holdings)-1].serial
		}
	})
}
