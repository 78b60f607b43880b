// This file reports the steps of a run to its observer, and lets that act on the run.

package engine

import (
	"fmt"
	"strconv"
	"strings"

	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/lang"
)

type observation struct {
	observer model.Observer
	step     model.Step // the one being reported
	reported *Txn       // who takes it, if it came through Report
	paused   bool
}

func (r *Run) Observe(observer model.Observer) {
	if (observer == nil) != (r.observer == nil) {
		shortenJumps(r.ops, observer != nil)
	}
	r.observer, r.World.Spy = observer, nil
	if observer != nil {
		r.World.Spy = r.reportSlice
	}
	r.updateShortCuts()
}

// Observed reports whether steps are worth making.
func (r *Run) Observed() bool { return r.observer != nil }

func (r *Run) Pause() {
	r.paused = true
	r.Clock.Interrupt()
}

func (r *Run) reportSlice(request *resource.Request, begins bool) {
	t, kind, servers := ownerOf(request), model.Frees, 1.0
	if begins {
		kind = model.Takes
	}
	if lender, ok := t.At.State.(Lender); ok {
		servers = lender.Asked(t)
	}
	r.Report(t, kind, t.At, servers)
}

// Announce reports a birth. The parent may be nil.
func (r *Run) Announce(t, parent *Txn) {
	if r.observer != nil {
		r.reportBirth(t, parent)
	}
}

func (r *Run) reportBirth(t, parent *Txn) {
	step := r.stepOf(t, model.Born)
	if parent != nil {
		step.Who.Parent = parent.id
	}
	r.Tell(step)
}

// Report tells the observer of a step that t takes, at an entity unless that is nil.
func (r *Run) Report(t *Txn, kind model.StepKind, e *Entity, amount float64) {
	step := r.stepOf(t, kind)
	if e != nil {
		step.Thing, step.Amount = e.Name, amount
	}
	r.reported = t
	r.Tell(step)
}

// ReportUsedUp tells any observer that t has got what it asked for, and that none of it stays held.
func (r *Run) ReportUsedUp(t *Txn, amount float64) {
	if r.observer != nil {
		r.Report(t, model.Takes, t.At, amount)
		r.Report(t, model.Frees, t.At, amount)
	}
}

func (r *Run) stepOf(t *Txn, kind model.StepKind) model.Step {
	step := model.Step{Time: r.Now(), Kind: kind, Who: t.who(), Node: t.pc.Node}
	if x := t.more; x != nil {
		step.Traced = x.traced || x.worker != nil && x.worker.unit.traced
	}
	return step
}

// Tell hands a step to the observer, if there still is one.
func (r *Run) Tell(step model.Step) {
	if r.observer != nil {
		r.step = step
		r.observer(&r.step)
	}
}

func (t *Txn) who() model.Who {
	who := model.Who{ID: t.id, Name: t.class.origin, Class: t.class.name}
	switch x := t.more; {
	case x == nil:
	case x.worker != nil:
		who.Name = x.worker.unit.name()
	case x.parent != nil:
		who.Parent = x.parent.id
	}
	return who
}

// SetTraced follows t and its later offspring, or the unit whose thread it is, or stops following.
func (r *Run) SetTraced(t *Txn, on bool) {
	if w := t.asWorker(); w != nil {
		w.unit.traced = on
	} else {
		r.extras(t).traced = on
	}
}

func (r *Run) Follow(who string, on bool) error {
	if id, err := strconv.ParseInt(who, 10, 64); err == nil {
		t := r.transaction(id)
		if t == nil {
			return fmt.Errorf("there is no transaction %d in the model now", id)
		}
		return r.Guard(func() { r.SetTraced(t, on) })
	}
	found := false
	for name, e := range r.entities {
		if e.Kind.Trace != nil && (name == who || strings.HasPrefix(name, who+".")) {
			e.Kind.Trace(e, on)
			found = true
		}
	}
	for _, u := range r.units() {
		if u.name() == who || u.activator.entity.Name == who {
			u.traced, found = on, true
		}
	}
	if !found {
		return fmt.Errorf("%q is not a transaction's number, an activator, a task or a transition", who)
	}
	return nil
}

func (r *Run) Inject(name string) error {
	e := r.entities[name]
	if e == nil || e.Retired || e.Kind.Inject == nil {
		var names []string
		for _, e := range r.Declared {
			if e.Kind.Inject != nil {
				names = append(names, e.Name)
			}
		}
		return fmt.Errorf("%q is not a source, nor a place for tokens%s", name, lang.Suggest(name, names))
	}
	// No step is reported, since this may be called by the observer itself.
	observer := r.observer
	r.observer = nil
	defer func() { r.observer = observer }()
	return r.Guard(func() { e.Kind.Inject(e) })
}
