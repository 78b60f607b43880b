// This file holds execute, which runs a process as a transaction that goes round two ops: an interval, and an SVC.

package jobproc

import (
	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/kernel"
)

func init() {
	compile.Block(table.Entry{
		Word: "execute", Group: "workload", Else: true, Example: "execute editing, on=ready",
		Template: "execute <process>, on=<facility|queue>",
		Help:     "Starts a process with a copy of the attributes, and waits for its end. else runs if a limit drops it.",
		Args: []model.Arg{
			table.Target("process", "which", "process"),
			{Name: "on", Type: model.Thing, Choices: []string{"facility", "queue"}, Help: "where it spends its intervals; without one they are delays"},
			table.Account,
		},
	}, compileExecute)
}

// execution is how far one process has come. It is the starter of that transaction.
type execution struct {
	of      *declared
	program *program
	cursor  Cursor
	step    int
	on      *engine.Entity
}

func (x *execution) Ended(t *engine.Txn, how model.StepKind) {
	p := x.of
	if how == model.Completed {
		p.elapsed.Add(p.run.Since(t.Began()))
		p.net.Add(p.run.Seconds(kernel.Time(x.cursor.Net())))
		p.svcs.Add(float64(x.cursor.SVCs()))
	}
	p.spare.Put(x)
}

func compileExecute(s *compile.Statement) {
	r, which := s.Run, s.Target("process").Selector()
	var on compile.Reference
	if s.Has("on") {
		on = s.Target("on")
	}
	where, begin := on.Selector(), emitProcess(s.ForUnit(nil), on.Kind())
	o := s.EmitWait()
	o.Run = func(t *engine.Txn) *engine.Op {
		p := which.Get().State.(*declared)
		x := p.spare.Take(r)
		x.of, x.program = p, p.program
		if on.Valid() {
			x.on = where.Get()
		}
		x.program.Begin(&x.cursor)
		r.Ready(r.StartChild(t, begin, x, true))
		return nil
	}
	o.Wake = func(t *engine.Txn) *engine.Op {
		if t.LostChild() {
			return o.Alt
		}
		return o.Next
	}
}

func emitProcess(s *compile.Statement, on string) (begin *engine.Op) {
	return s.Separately(func() {
		interval, call := s.NewOp(), s.NewOp()
		interval.Alt = s.Separately(func() { s.EmitEnd(model.Dropped) })
		defineInterval(s.Run, interval, on == "facility", on == "queue")
		defineCall(s.Run, call)
		s.Attach(interval)
		s.Attach(call)
		s.Jump(interval)
	})
}

//go:noinline
func defineInterval(r *engine.Run, o *engine.Op, onFacility, onQueue bool) {
	if onFacility {
		o.AwaitService()
	} else if onQueue {
		o.AwaitResume()
	}
	o.Run = func(t *engine.Txn) *engine.Op {
		x := t.Starter().(*execution)
		ticks, step, more := x.program.Next(&x.cursor)
		t.Work, x.step = float64(ticks), step
		switch {
		case !more:
			r.End(t, model.Completed)
		case onQueue:
			r.Enqueue(t, x.on)
		case onFacility:
			r.Use(t, x.on, kernel.Time(ticks))
		default:
			r.Sleep(t, kernel.Time(ticks))
		}
		return nil
	}
}

//go:noinline
func defineCall(r *engine.Run, o *engine.Op) {
	o.Run = func(t *engine.Txn) *engine.Op {
		x := t.Starter().(*execution)
		if x.step == End {
			r.End(t, model.Completed)
			return nil
		}
		call := x.program.calls[x.step]
		message := r.StartChild(t, call.begin, call, call.waits)
		if call.waits {
			r.PassTo(message)
			return nil
		}
		r.Ready(message)
		return o.Next
	}
}
