// This file bounds the work that reaches each station, also in models that the formulas don't cover. It walks the
// open sources as the solver does, but steps over a block that it can't read, assuming the worst or the best of it.

package analytic

import (
	"math"
	"slices"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/internal/table"
)

// lost is the exit of those whom a walk can't vouch for any further.
const lost exit = " lost"

// An assumption says who goes on from a block that was not read, or from a station.
type assumption uint8

const (
	allGoOn    assumption = iota // which bounds every load from above
	allKeepUp                    // all but those who may be turned away: at least so much is asked of each station
	noneIsSure                   // only those who certainly do: at least so much arrives at each station
)

type survey struct {
	*system
	changes
	assumption assumption
	shares     map[*station]float64 // under noneIsSure: of a station's arrivals, at least so many leave it
	children   *span                // what is done by forked and spawned transactions
	tails      []*tail
	unread     map[string]bool // the things that blocks which were not read may visit
	allUnread  bool
}

// A tail is a block whose time has no finite mean, or no finite variance.
type tail struct {
	node      *model.Node
	station   *station // nil for a delay
	lacksMean bool
	marker    *station // stands for the block in a way, to tell who reaches it
}

// A demand is what one open source asks of one station in a second.
type demand struct {
	flow      *flow
	work      float64 // of servers or units
	own       float64 // the part that is not its children's
	visits    float64
	completes bool // one who has been there may still complete
}

type traffic map[*station][]demand

func totalWork(demands []demand) (work float64) {
	for _, d := range demands {
		work += d.work
	}
	return work
}

// walk finds the traffic under an assumption.
func (v *survey) walk(a assumption) traffic {
	v.assumption = a
	for _, st := range v.stations {
		st.sites = nil
	}
	found := traffic{}
	for _, n := range v.order {
		var f *flow
		v.at = n
		if n.Word == "source" {
			v.attempt(func() { f = v.readOpenSource(n) })
		}
		if f != nil {
			v.addDemands(found, f)
		} else if n.Word != "svc" && !table.Is(n.Word, table.Callable) {
			v.markUnread(n)
		}
	}
	return found
}

// attempt reports whether read got by without a refusal. The end of the effort is not forgiven.
func (s *system) attempt(read func()) bool {
	err := catchRefusal(read)
	s.spend(0)
	return err == nil
}

// readOpenSource returns nil unless the source goes on for ever at a known rate.
func (v *survey) readOpenSource(n *model.Node) *flow {
	only(n, "name", "rate", "every", "peak", "class", "priority", "start")
	c := &chain{node: n, rate: constant(n, "rate", 0)}
	if every, spaced := n.Arg("every"); spaced {
		c.rate = 1 / lawOf(every).Mean
	}
	if c.rate <= 0 || math.IsInf(c.rate, 0) {
		return nil
	}
	f := &flow{chain: c, passes: 1, priority: math.NaN()}
	if !v.priorities {
		v.attempt(func() { f.priority = constant(n, "priority", 0) })
	}
	through := walker{system: v.system, flow: f}.body(n.Body)
	f.all, f.done = v.merged(through), v.merged(through, dropped)
	return f
}

func (v *survey) addDemands(to traffic, f *flow) {
	v.spend(float64(entryCost * len(f.all.uses)))
	demands := map[*station]demand{}
	for at, use := range f.all.uses {
		if at.span != nil && at.span.held != nil {
			// A holding lasts at least as long as the work and the delays within it.
			d := demands[at.span.held]
			d.work += f.rate() * use.work * at.span.units
			demands[at.span.held] = d
		}
		if at.station != nil && (at.span == nil || at.span == v.children) {
			d := demands[at.station]
			d.work += f.rate() * use.work
			d.visits += f.rate() * use.visits
			demands[at.station] = d
		}
	}
	for st, d := range demands {
		d.flow, d.completes = f, f.done.uses[spot{station: st}].visits > 0
		d.own = d.work
		if f.all.uses[spot{v.children, st}].visits > 0 {
			d.own = f.rate() * f.all.uses[spot{station: st}].work
		}
		to[st] = append(to[st], d)
	}
}

// step is walker.step, for any block at all.
func (v *survey) step(w walker, blocks []*model.Node) (ws ways, taken int) {
	n := blocks[0]
	read := func() {
		if table.Is(n.Word, table.Forks) {
			ws, taken = v.startChildren(w, n), 1
		} else {
			ws, taken = w.step(blocks)
		}
	}
	// A process is walked as a whole, and has no way out for the lost.
	if w.running {
		read()
	} else if !v.attempt(read) {
		return v.stepOver(w, n), 1
	}
	return ws, taken
}

func (v *survey) stepOver(w walker, n *model.Node) ways {
	v.markUnread(n)
	if v.anyWithin(n, leadsElsewhere) {
		v.markUnread(w.flow.chain.node)
	}
	switch {
	case v.assumption == allGoOn, table.Is(n.Word, table.Forks):
		return leave(onward)
	case v.anyWithin(n, v.mayDivert), v.assumption == noneIsSure && v.anyWithin(n, mayDetain):
		return leave(lost)
	}
	return leave(onward)
}

func (v *survey) startChildren(w walker, n *model.Node) ways {
	only(n, "count", "class")
	if v.cancels {
		refuse(n, "its children may be cancelled")
	}
	count := 1.0
	if arg, ok := n.Arg("count"); ok {
		count = lawOf(arg).Mean
	}
	ws := leave(onward)
	if count == 0 {
		return ws
	}
	w.holding = nil
	for at, use := range v.merged(w.body(n.Body)).uses {
		if at.span == nil {
			at.span = v.children
		}
		ws[onward].uses[at] = ws[onward].uses[at].plus(use, count)
	}
	return ws
}

// goOn lets so many of a station's visitors go on as the assumption allows.
func (v *survey) goOn(w walker, n *model.Node, st *station, visit ways) ways {
	if !v.isFixed(st) {
		refuse(n, "%s may turn work away, or change its pace", st.name())
	}
	share := v.shares[st]
	if v.assumption != noneIsSure || share == 1 {
		return visit
	}
	if w.running {
		refuse(n, "a process may stay at %s", st.name())
	}
	after := ways{}
	v.or(after, onward, newWay(1), share)
	v.or(after, lost, newWay(1), 1-share)
	v.then(visit, onward, after)
	return visit
}

// markTail notes in a visit or a delay that its time has no finite mean or variance.
func (v *survey) markTail(ws ways, n *model.Node, st *station, time expr.Law) {
	lacksMean := math.IsInf(time.Mean, 1)
	if !lacksMean && (st == nil || !math.IsInf(time.Variance, 1)) {
		return
	}
	v.spend(float64(len(v.tails)))
	i := slices.IndexFunc(v.tails, func(t *tail) bool { return t.node == n && t.station == st })
	if i < 0 {
		i, v.tails = len(v.tails), append(v.tails, &tail{n, st, lacksMean, &station{}})
	}
	ws[onward].uses[spot{station: v.tails[i].marker}] = usage{visits: 1}
}
