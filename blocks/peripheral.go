// This file holds peripherals and the io block.

package blocks

import (
	"pacss/internal/model"
	"pacss/internal/resource"
)

func init() {
	define(entry{
		Entry: model.Entry{
			Word: "peripheral", Group: "resources", Example: "peripheral disk, units=2, channels=1, access=8ms, transfer=1ms",
			Help: "Units with a line each, which share channels.",
			Args: []model.Arg{
				newName("its name, with [n] for an array"),
				option("units", model.Number, "1", "how many"),
				option("channels", model.Number, "", "how many transfers at once; by default one for each unit"),
				option("access", model.Time, "0", "the time that needs only the unit"),
				option("transfer", model.Time, "0", "the time that needs a channel too"),
			},
		},
		arrays: true, compile: compilePeripheral,
		create: func(s *site, th *thing) {
			p := &peripheral{Peripheral: resource.NewPeripheral(&s.run.world)}
			th.state, th.changed = p, &p.Changed
		},
		properties: map[string]func(*thing) float64{
			"length": func(th *thing) float64 { return float64(peripheralOf(th).Len()) },
			"units":  func(th *thing) float64 { return float64(peripheralOf(th).UnitCount()) },
			"queue":  func(th *thing) float64 { waiting, _ := peripheralOf(th).Outlook(); return float64(waiting) },
			"busy":   func(th *thing) float64 { _, busy := peripheralOf(th).Outlook(); return float64(busy) },
		},
		metrics: func(r *run, th *thing) {
			p := peripheralOf(th)
			r.ratio(th, "utilization", &p.Busy, &p.Units)
			r.ratio(th, "channel.utilization", &p.ChannelsBusy, &p.ChannelCount)
			r.level(th, "queue", &p.Waiting)
		},
		visits: registerService,
		describe: func(th *thing, state *model.ThingState) {
			waiting, busy := peripheralOf(th).Outlook()
			state.Waiting, state.Busy, state.Capacity = waiting, float64(busy), float64(peripheralOf(th).UnitCount())
		},
	}, entry{
		Entry: model.Entry{
			Word: "io", Place: model.Block, Group: "resources", Else: true, Example: "io disk",
			Help: "Holds a unit for the access, then it and a channel for the transfer.",
			Args: []model.Arg{
				target("peripheral", "where", "peripheral"),
				option("unit", model.Number, "", "which, from 0; by default one at random"),
				option("access", model.Time, "", "in place of the peripheral's"),
				option("transfer", model.Time, "", "in place of the peripheral's"),
				patienceArg, accountArg,
			},
		},
		compile: compileIO,
	})
}

type peripheral struct {
	*resource.Peripheral
	access, transfer *duration
}

func peripheralOf(th *thing) *peripheral { return th.state.(*peripheral) }

func compilePeripheral(s *site) {
	p, units := peripheralOf(s.thing), s.size("units", 1, 1, maxUnits)
	channels := s.size("channels", units, 1, maxUnits)
	s.spend(s.stmt.Span, 5*units)
	if p.Len() > 0 && units != p.UnitCount() {
		s.Errorf(s.symbol.span, "%s has requests, so its units can't change now; let it drain, or reset", s.thing.name)
	}
	s.candidate = true // the times are worked out for whoever does the io
	access, transfer := s.duration("access"), s.duration("transfer")
	s.configure(func() {
		p.access, p.transfer = access, transfer
		p.Configure(units, channels)
	})
}

func compileIO(s *site) {
	r, which, stream := s.run, s.target("peripheral").selector(), s.streamFor("unit")
	given := s.count("unit", 0, 0, maxWhole)
	var ownAccess, ownTransfer *duration
	if s.has("access") {
		ownAccess = s.duration("access")
	}
	if s.has("transfer") {
		ownTransfer = s.duration("transfer")
	}
	choosesUnit := s.has("unit")
	s.emitElse(s.emitWait(func(o *op) {
		o.run = func(t *txn) *op {
			th := which.get()
			p := peripheralOf(th)
			unit, access, transfer := 0, ownAccess, ownTransfer
			if choosesUnit {
				if unit = given(); unit >= p.UnitCount() {
					r.fail("%s has no unit %d; its units are numbered from 0 to %d", th.name, unit, p.UnitCount()-1)
				}
			} else if p.UnitCount() > 1 {
				unit = stream.IntN(p.UnitCount())
			}
			if access == nil {
				access = p.access
			}
			if transfer == nil {
				transfer = p.transfer
			}
			r.waitsAt(t, th, 1)
			p.Start(&t.Request, unit, access.ticks(), transfer.ticks())
			return nil
		}
		o.wake = func(t *txn) *op {
			if !peripheralOf(t.at).EndStage(&t.Request) {
				return nil
			}
			r.recordVisit(t, t.at.cell(t.tag))
			return o.next
		}
		o.withdraw = func(t *txn) {
			renege(t)
			peripheralOf(t.at).Withdraw(&t.Request)
		}
	}))
}
