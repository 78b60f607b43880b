// This file reports the steps of a run to its observer.

package blocks

import (
	"fmt"
	"strconv"

	"pacss/internal/model"
	"pacss/internal/resource"
)

func (r *run) Observe(observer model.Observer) {
	if (observer == nil) != (r.observer == nil) {
		thread(r.ops, observer != nil)
	}
	r.observer, r.world.Spy = observer, nil
	if observer != nil {
		r.world.Spy = r.spy
	}
	r.setCareful()
}

func (r *run) Pause() {
	r.paused = true
	r.clock.Interrupt()
}

func (r *run) proceedObserved(t *txn, o *op) {
	for ; o != nil; o = o.run(t) {
		if t.pc = o; o.opens {
			r.report(t, model.Enters, nil, 0)
		}
	}
}

func (r *run) spy(request *resource.Request, taken bool) {
	t, kind, servers := ownerOf(request), model.Frees, 1.0
	if taken {
		kind = model.Takes
	}
	if t.at.kind.Word == "facility" {
		servers = float64(t.Servers)
	}
	r.report(t, kind, t.at, servers)
}

// announce reports a birth. parent is nil for a source's own transaction.
func (r *run) announce(t, parent *txn) {
	if r.observer != nil {
		r.announceObserved(t, parent)
	}
}

func (r *run) announceObserved(t, parent *txn) {
	step := r.stepOf(t, model.Born)
	if parent != nil {
		step.Who.Parent = parent.id
	}
	r.tell(step)
}

func (r *run) report(t *txn, kind model.StepKind, th *thing, amount float64) {
	step := r.stepOf(t, kind)
	if th != nil {
		step.Thing, step.Amount = th.name, amount
	}
	r.tell(step)
}

func (r *run) stepOf(t *txn, kind model.StepKind) model.Step {
	step := model.Step{Time: r.clock.Now(), Kind: kind, Who: t.who(), Node: t.pc.node}
	if x := t.more; x != nil {
		step.Traced = x.traced || x.worker != nil && x.worker.unit.traced
	}
	return step
}

// tell hands a step to the observer, if there still is one.
func (r *run) tell(step model.Step) {
	if r.observer != nil {
		r.step = step
		r.observer(&r.step)
	}
}

func (t *txn) who() model.Who {
	who := model.Who{ID: t.id, Name: t.tag.origin, Class: t.tag.class}
	switch x := t.more; {
	case x == nil:
	case x.worker != nil:
		who.Name = x.worker.unit.name()
	case x.parent != nil:
		who.Parent = x.parent.id
	}
	return who
}

func (r *run) Follow(who string, on bool) error {
	if id, err := strconv.ParseInt(who, 10, 64); err == nil {
		t := r.transaction(id)
		if t == nil {
			return fmt.Errorf("there is no transaction %d in the model now", id)
		}
		return r.guard(func() { r.setTraced(t, on) })
	}
	found := r.followFirings(who, on)
	for _, u := range r.units() {
		if u.name() == who || u.activator.thing.name == who {
			u.traced, found = on, true
		}
	}
	if !found {
		return fmt.Errorf("%q is not a transaction's number, an activator, a task or a transition", who)
	}
	return nil
}

func (r *run) transaction(id int64) *txn {
	for t := range r.everyone() {
		if t.id == id && id != 0 {
			return t
		}
	}
	return nil
}

func (r *run) units() (units []*unit) {
	for _, th := range r.declared {
		if a, ok := th.state.(*activator); ok {
			units = append(units, a.units...)
		}
	}
	return units
}
