// This file holds peripherals and the io block.

package blocks

import (
	"cmp"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/table"
)

func init() {
	compile.Define(table.Entry{
		Word: "peripheral", Group: "resources", Example: "peripheral disk, units=2, channels=1, access=8ms, transfer=1ms",
		Traits: table.Resource | table.Waitable | table.Impartial, Verb: "io",
		Help: "Units with a line each, which share channels.",
		Args: []model.Arg{
			table.ArrayName,
			table.Option("units", model.Number, "1", "how many"),
			table.Option("channels", model.Number, "", "how many transfers at once; by default one for each unit"),
			table.Option("access", model.Time, "0", "the time that needs only the unit"),
			table.Option("transfer", model.Time, "0", "the time that needs a channel too"),
		},
	}, compile.Meaning{Create: createPeripheral, Compile: compilePeripheral}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"length": func(e *engine.Entity) float64 { return float64(peripheralOf(e).Len()) },
			"units":  func(e *engine.Entity) float64 { return float64(peripheralOf(e).UnitCount()) },
			"queue":  func(e *engine.Entity) float64 { return waitingIn(peripheralOf(e).Outlook()) },
			"busy":   func(e *engine.Entity) float64 { return amountIn(peripheralOf(e).Outlook()) },
		},
		Metrics: func(e *engine.Entity) {
			p := peripheralOf(e)
			e.AddRatio("utilization", &p.Busy, &p.Units)
			e.AddRatio("channel.utilization", &p.ChannelsBusy, &p.ChannelCount)
			e.AddLevel("queue", &p.Waiting)
		},
		Service: true, ObservedAtEnd: true, Visits: registerService,
		Describe: func(e *engine.Entity, state *model.ThingState) {
			waiting, busy := peripheralOf(e).Outlook()
			state.Waiting, state.Busy, state.Capacity = waiting, float64(busy), float64(peripheralOf(e).UnitCount())
		},
		Line: func(e *engine.Entity) (int, bool) { return int(peripheralOf(e).Waiting.Value()), false },
	})
	compile.Block(table.Entry{
		Word: "io", Group: "resources", Order: -1, Else: true, Example: "io disk", Traits: table.Waits | table.Serves,
		Help: "Holds a unit for the access, then it and a channel for the transfer.",
		Args: []model.Arg{
			table.Target("peripheral", "where", "peripheral"),
			table.Option("unit", model.Number, "", "which, from 0; by default one at random"),
			table.Option("access", model.Time, "", "in place of the peripheral's"),
			table.Option("transfer", model.Time, "", "in place of the peripheral's"),
			table.Patience, table.Account,
		},
	}, compileIO)
}

type peripheral struct {
	*resource.Peripheral
	access, transfer *engine.Duration
}

func peripheralOf(e *engine.Entity) *peripheral { return e.State.(*peripheral) }

func createPeripheral(s *compile.Statement, e *engine.Entity) {
	p := &peripheral{Peripheral: resource.NewPeripheral(&s.Run.World)}
	e.State, e.Changed = p, &p.Changed
}

func compilePeripheral(s *compile.Statement) {
	p, units := peripheralOf(s.Entity), s.Size("units", 1, 1, maxUnits)
	channels := s.Size("channels", units, 1, maxUnits)
	s.Spend(s.Syntax.Span, 5*units)
	if p.Len() > 0 && units != p.UnitCount() {
		s.Errorf(s.Symbol.Span, "%s has requests, so its units can't change now; let it drain, or reset", s.Entity.Name)
	}
	s = s.ForCandidate() // the times are worked out for whoever does the io
	access, transfer := s.Duration("access"), s.Duration("transfer")
	s.Configure(func() {
		p.access, p.transfer = access, transfer
		p.Configure(units, channels)
	})
}

func compileIO(s *compile.Statement) {
	const atRandom = -1
	r, which, stream := s.Run, s.Target("peripheral").Selector(), s.StreamFor("unit")
	chosen := s.Count("unit", atRandom, 0, compile.MaxWhole)
	access, transfer := s.OptionalDuration("access"), s.OptionalDuration("transfer")
	o := s.EmitWait()
	o.Run = func(t *engine.Txn) *engine.Op {
		e := which.Get()
		p, unit := peripheralOf(e), chosen()
		switch {
		case unit >= p.UnitCount():
			r.Fail("%s has no unit %d; its units are numbered from 0 to %d", e.Name, unit, p.UnitCount()-1)
		case unit == atRandom && p.UnitCount() > 1:
			unit = stream.IntN(p.UnitCount())
		}
		r.Ask(t, e, 1)
		p.Start(&t.Request, max(0, unit), cmp.Or(access, p.access).Ticks(), cmp.Or(transfer, p.transfer).Ticks())
		return nil
	}
	o.Wake = func(t *engine.Txn) *engine.Op {
		done := peripheralOf(t.At).EndStage(&t.Request)
		if !done {
			return nil
		}
		r.RecordVisit(t, t.At.Cell(t))
		return o.Next
	}
	o.Withdraw = func(t *engine.Txn) {
		t.CountReneging()
		peripheralOf(t.At).Withdraw(&t.Request)
	}
}
