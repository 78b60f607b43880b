// This file holds the forms of use that try a facility's lean paths first. Their makers must not be inlined, which
// would hide the closures from the profile that guides the build.

package blocks

import (
	"pacss/internal/random"
	"pacss/kernel"
)

// leanUse is all that a closure captures, since it would load each captured variable whether needed or not.
type leanUse struct {
	run       *run
	op        *op
	thing     *thing // nil if it varies
	facility  *facility
	stream    *random.Stream
	meanTicks float64
	otherwise func(*txn) *op
}

//go:noinline
func (s *site) defineLeanUse(o *op, which selector, work *duration) {
	r := s.run
	u := &leanUse{run: r, op: o, thing: which.fixed, stream: work.exponential, meanTicks: work.meanTicks, otherwise: o.wake}
	o.run = func(t *txn) *op {
		th := which.get()
		ticks := work.ticks()
		if t.at = th; !facilityOf(th).UseLean(&t.Request, ticks) {
			t.Work = float64(ticks)
			r.use(t, th, 1)
		}
		return nil
	}
	if len(which.candidates) >= largeArray {
		o.run = r.useOfLargeArray(which, work, s.stations)
	}
	if u.thing != nil && u.stream != nil {
		u.facility, o.lean = facilityOf(u.thing), u
		o.run = func(t *txn) *op {
			ticks := kernel.Time(float64(u.stream.QuickExp()*u.meanTicks) + 0.5)
			if t.at = u.thing; !u.facility.UseLean(&t.Request, ticks) {
				t.Work = float64(ticks)
				u.run.use(t, u.thing, 1)
			}
			return nil
		}
	}
	o.wake = func(t *txn) *op {
		if f, _ := t.at.state.(*facility); !f.EndLean(&t.Request) {
			return u.otherwise(t)
		}
		c := t.at.recentCell(t.tag)
		if c == nil {
			c = t.at.cell(t.tag)
		}
		c.response.Add(u.run.seconds(t.Event.Time() - t.Arrived))
		c.wait.Add(u.run.seconds(t.Waited))
		return u.op.next
	}
}

// largeArray is the number of facilities from which they outgrow the processor's nearer caches.
const largeArray = 500

// station lists what a visit to a member of an array touches.
type station struct {
	thing    *thing
	facility *facility
	cell     *cell // the first that was seen
}

// useOfLargeArray fetches all parts of a visit side by side, where following pointers would wait for each in turn.
//
//go:noinline
func (r *run) useOfLargeArray(which selector, work *duration, tables stationTables) func(*txn) *op {
	var stations []station
	return func(t *txn) *op {
		if stations == nil {
			stations = tables.of(which.candidates)
		}
		at := &stations[which.pick()]
		if recent := at.thing.visits.recent[t.tag.index&3]; at.cell == nil {
			at.cell = recent
		} else if recent != nil {
			r.fetched += at.cell.response.Len() + at.cell.wait.Len()
		}
		ticks := work.ticks()
		if t.at = at.thing; !at.facility.UseLean(&t.Request, ticks) {
			t.Work = float64(ticks)
			r.use(t, at.thing, 1)
		}
		return nil
	}
}

// stationTables lets the blocks that use one array share a table. The key is the place of the first member.
type stationTables map[**symbol][]station

func (tables stationTables) of(members []*symbol) []station {
	table := tables[&members[0]]
	for _, sym := range members[min(len(table), len(members)):] {
		table = append(table, station{thing: sym.thing, facility: facilityOf(sym.thing)})
	}
	tables[&members[0]] = table
	return table
}

// defineLastUse adds the case that the visit is the transaction's whole life.
//
//go:noinline
func (r *run) defineLastUse(o *op, th *thing) {
	u := &leanUse{run: r, op: o, thing: th, facility: facilityOf(th), otherwise: o.wake}
	o.last = u
	o.wake = func(t *txn) *op {
		if !t.hasOnlyVisited() || !u.facility.EndLean(&t.Request) {
			return u.otherwise(t)
		}
		if t.tag.soleAt != u.thing {
			u.thing.cellOfVisit(t.tag, true)
		}
		t.tag.sole.response.Add(u.run.seconds(t.Event.Time() - t.Arrived))
		t.tag.sole.wait.Add(u.run.seconds(t.Waited))
		t.tag.source.dismiss(t, t.Event.Time())
		return nil
	}
}

// leave is the whole of an event at a last use, where nothing hangs on it. It reports whether it applies.
//
//go:noinline
func (u *leanUse) leave(t *txn) bool {
	g := t.tag
	if g.soleAt != u.thing || !t.hasOnlyVisited() || !g.source.unheeded() {
		return false
	}
	next, end, ok := u.facility.PassOn(&t.Request)
	if !ok {
		return false
	}
	r, c, now := u.run, g.sole, t.Event.Time()
	c.response.Add(r.seconds(now - t.Arrived))
	c.wait.Add(r.seconds(t.Waited))
	g.source.dismiss(t, now)
	// Scheduling comes last: its search is often mispredicted, and work that followed would be done twice.
	if next != nil {
		r.clock.Schedule(&next.Event, end)
	}
	return true
}
