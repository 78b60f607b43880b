// This file holds a transaction's visit to a facility.

package engine

import (
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/kernel"
)

// Facility is the state of a facility's entity.
type Facility struct {
	resource.Facility
	Rank func() float64 // of the current transaction, under a Starlark discipline

	Declared int // the servers in the text, or -1 before the first; a block may have set others since
}

func FacilityOf(e *Entity) *Facility { return e.State.(*Facility) }

func (f *Facility) Asked(t *Txn) float64 { return float64(t.Servers) }

// TakeBack frees all the servers of a seize, whatever the amount.
func (f *Facility) TakeBack(t *Txn, h *Holding, _ float64, finished bool) float64 {
	f.Release(int(h.Amount))
	r, c := h.Of.Run, h.Of.cellIn(&h.Of.seizures, t.class)
	if finished {
		c.Response.Add(r.Since(h.arrived))
		c.Wait.Add(r.Seconds(h.waited))
	} else {
		c.Abandoned.N++
	}
	return h.Amount
}

func (f *Facility) Supply() (*resource.Queue, float64, bool) {
	return &f.Line, float64(f.Servers()), false
}

// InServiceAt lists the requests that a facility is serving, which its Configure needs after an edit.
func (r *Run) InServiceAt(e *Entity) []*resource.Request {
	if FacilityOf(e).Len() > 0 && r.inService == nil {
		r.inService = map[*Entity][]*resource.Request{}
		for _, t := range r.byAge() {
			if t.State == resource.Serving {
				r.inService[t.At] = append(r.inService[t.At], &t.Request)
			}
		}
	}
	return r.inService[e]
}

// AskForServers begins t's request to a facility.
func (r *Run) AskForServers(t *Txn, e *Entity, servers int) {
	f := FacilityOf(e)
	t.At, t.Servers = e, int32(servers)
	if servers > 1 && f.Line.Rules().Discipline == resource.Sharing {
		r.Fail("%s shares its servers (ps), so no job gets more than one; remove servers=", e.Name)
	}
	if servers > f.Servers() {
		r.RefuseIfTooLarge(t, float64(servers), float64(f.Servers()), "server")
	}
	if f.Rank != nil {
		t.Key = f.Rank()
	}
	r.Ask(t, e, float64(servers))
}

// Use asks for service from one server. The op at which t then waits needs AwaitService.
func (r *Run) Use(t *Txn, e *Entity, work kernel.Time) {
	t.At = e
	if !FacilityOf(e).UseLean(&t.Request, work) {
		t.Work = float64(work)
		r.useServers(t, e, 1)
	}
}

func (r *Run) useServers(t *Txn, e *Entity, servers int) {
	r.AskForServers(t, e, servers)
	FacilityOf(e).Use(&t.Request)
}

// DefineUse makes the op a visit to a facility. servers is nil for one.
//
//go:noinline
func (o *Op) DefineUse(which Selector, work *Duration, servers func() int) {
	r := o.owner
	o.AwaitService()
	o.Run = func(t *Txn) *Op {
		r.Use(t, which.Get(), work.Ticks())
		return nil
	}
	if servers == nil && which.Fixed != nil && work.exponential != nil {
		o.definePlainVisit(&plainVisit{which.Fixed, *work})
	} else if servers != nil {
		o.Run = func(t *Txn) *Op {
			e := which.Get()
			t.Work = float64(work.Ticks())
			r.useServers(t, e, servers())
			return nil
		}
	}
}

// AwaitService gives an op that calls Use the rest of its meaning. A refusal leads to Alt.
//
//go:noinline
func (o *Op) AwaitService() {
	r := o.owner
	o.Withdraw = WithdrawFromFacility
	o.Wake = func(t *Txn) *Op {
		f := FacilityOf(t.At)
		switch {
		case f.EndLean(&t.Request):
		case t.Refused():
			return o.Refuse(t)
		case !f.EndSlice(&t.Request):
			return nil
		}
		if o.last != nil && t.hasOnlyVisited() {
			r.endSoleVisit(t)
			return nil
		}
		r.RecordVisit(t, t.At.Cell(t))
		return o.Next
	}
}

func WithdrawFromFacility(t *Txn) {
	t.CountReneging()
	FacilityOf(t.At).Withdraw(&t.Request)
}

// NoteIfLast finds out whether an installed use of one facility ends its body, with nothing between that an
// observer would see. A visit there may be a transaction's whole life, and is then called a sole visit.
func (o *Op) NoteIfLast(facility *Entity) {
	const farthest = 200 // empty ops may form a circle
	next := o.asWritten.Next
	for steps := 0; next != nil && next.empty && !next.Opens && steps < farthest; steps++ {
		next = next.asWritten.Next
	}
	if next != nil && next.completes {
		o.last = facility
	}
}

func (t *Txn) hasOnlyVisited() bool {
	return t.Born == t.Arrived && t.more == nil && t.class.source != nil
}

// endSoleVisit observes the response time once, in a cell that counts for both the facility and the source.
func (r *Run) endSoleVisit(t *Txn) {
	class := t.class
	if class.soleAt != t.At {
		class.sole, class.soleAt = t.At.cellIn(&t.At.soleVisits, class), t.At
	}
	r.RecordVisit(t, class.sole)
	if r.observer != nil {
		r.Report(t, model.Completed, nil, 0)
	}
	if tr := t.trail(); tr != nil {
		tr.end(model.Completed)
	}
	r.remove(t)
}
