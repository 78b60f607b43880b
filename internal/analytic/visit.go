// This file walks the blocks that visit stations: use, enqueue, io, and those that hold across other blocks.

package analytic

import (
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/result"
)

// serve is a visit that brings work. Its time at the station includes the speed, if constant, and overheads.
func (w walker) serve(n *model.Node, st *station, work expr.Law) ways {
	if constant(n, "servers", 1) != 1 {
		refuse(n, "the formulas don't cover a job that takes several servers at once")
	}
	work.Mean, work.Variance = work.Mean/st.speed, work.Variance/(st.speed*st.speed)
	for _, o := range st.overheads {
		work = sumOf(work, w.timeOf(o.node, o.time))
	}
	w.spend(blockCost)
	st.sites = append(st.sites, site{walker: w, node: n, work: work})
	served := spendAt(spot{station: st}, usage{visits: 1, work: work.Mean, square: work.Variance + work.Mean*work.Mean})
	if w.survey != nil {
		w.survey.markTail(served, n, st, work)
		return w.survey.goOn(w, n, st, served)
	}
	if st.limit < 0 || w.flow.chain.population > 0 {
		return served
	}

	// Until the chance of a refusal is known, any will do that leads both ways: see solveStations.
	if st.theory == unknown {
		st.refusals = 0.5
	}
	ws, refused := ways{}, spendAt(spot{station: st}, usage{refused: 1})
	if n.Statement.Else == nil {
		w.rename(refused, onward, dropped)
	} else {
		w.then(refused, onward, w.body(n.Else))
	}
	w.orAll(ws, served, 1-st.refusals)
	w.orAll(ws, refused, st.refusals)
	return ws
}

func sumOf(a, b expr.Law) expr.Law {
	switch {
	case a.Mean == 0:
		return b
	case b.Mean == 0:
		return a
	}
	return expr.Law{Mean: a.Mean + b.Mean, Variance: a.Variance + b.Variance}
}

func (w walker) io(n, peripheral *model.Node) ways {
	only(n, "peripheral", "unit", "access", "transfer", "account")
	time := func(name string) expr.Law {
		if has(n, name) {
			return w.time(n, name)
		}
		return w.time(peripheral, name)
	}
	units, transfer := w.stationsOf(peripheral), time("transfer")
	if transfer.Mean > 0 && constant(peripheral, "channels", float64(len(units))) < float64(len(units)) {
		refuseAt(units[0].written("channels"), "the formulas don't cover a unit that is held while it waits for a channel; "+
			"give each unit a channel")
	}
	if unit, ok := n.Arg("unit"); ok {
		low, high := evenRange(unit, len(units))
		units = units[low : high+1]
	}
	ws, work := ways{}, sumOf(time("access"), transfer)
	for _, unit := range units {
		w.orAll(ws, w.serve(n, unit, work), 1/float64(len(units)))
	}
	w.then(ws, onward, spendAt(spot{span: w.transfers(peripheral)}, usage{work: transfer.Mean}))
	return ws
}

// transfers is the span of the time that a peripheral's channels are in use.
func (s *system) transfers(peripheral *model.Node) *span {
	return s.span(span{owner: result.Owner{Name: peripheral.Name}})
}

// heldBlocks returns the blocks between a seize or allocate, which comes first, and its release.
func heldBlocks(blocks []*model.Node) []*model.Node {
	take := blocks[0]
	for i, n := range blocks[1:] {
		if n.Statement.Label != nil {
			refuse(n, "the formulas can't follow a label between a %s and its release; write with { }", take.Word)
		}
		if (n.Word == "release" || n.Word == "deallocate") && slices.Equal(principal(n).Things, principal(take).Things) {
			if units := unitsOf(take); constant(n, "units", units) != units {
				refuse(n, "the formulas need all that was taken to be given back at once")
			}
			return blocks[1 : i+1]
		}
	}
	refuse(take, "what this takes must be given back in the same body; write with { }")
	return nil
}

func unitsOf(take *model.Node) float64 {
	only(take, "resource", "facility", "storage", "units", "servers", "account")
	return constant(take, "units", constant(take, "servers", 1))
}

// hold walks the blocks that run while a facility's servers or a storage's units are held.
func (w walker) hold(n *model.Node, blocks []*model.Node) ways {
	units := unitsOf(n)
	if len(principal(n).Things) > 1 && n.Word != "with" {
		refuseAt(principal(n).Expr.Where(), "the formulas can't match a %s with its release if the index is found in the run; write with { }", n.Word)
	}
	return w.among(n, func(thing *model.Node) ways {
		st := w.stationsOf(thing)[0]
		plain := st.preempt == "none" && st.speed == 1 && st.varying == nil && st.overheads == nil
		if thing.Word == "facility" && plain && units == 1 && len(blocks) == 1 && blocks[0].Word == "delay" {
			return w.serve(n, st, w.timeOf(blocks[0], principal(blocks[0])))
		}
		if units <= 0 || slices.Contains(w.holding, st) {
			refuse(n, "the formulas need %s to be taken once, and by at least one unit", thing.Name)
		}
		st.sites = append(st.sites, site{walker: w, node: n, units: units})
		inner := w
		inner.holding = append(slices.Clip(w.holding), st)
		held := inner.body(blocks)
		for by, through := range held {
			if n.Word != "with" && by != onward && by != dropped && by != lost {
				refuse(n, "a transaction can leave before it gives this back; write with { }")
			}
			w.within(through, w.span(span{held: st, units: units}))
		}
		ws := spendAt(spot{station: st}, usage{visits: 1})
		if w.survey != nil {
			ws = w.survey.goOn(w, n, st, ws)
		}
		w.then(ws, onward, held)
		return ws
	})
}
