// This file holds the blocks that work on facilities: use, seize and release.

package blocks

import (
	"pacss/internal/model"
	"pacss/internal/resource"
)

func init() {
	servers := option("servers", model.Number, "1", "how many it needs at once")
	define(entry{
		Entry: model.Entry{
			Word: "use", Place: model.Block, Group: "resources", Else: true, Example: "use cpu, exponential(5ms)",
			Help: "Queues at a facility, is served, and leaves.",
			Args: []model.Arg{
				target("facility", "where", "facility"), required("work", model.Time, "the time it takes at speed 1"),
				servers, patienceArg, accountArg,
			},
		},
		compile: compileUse,
	}, entry{
		Entry: model.Entry{
			Word: "seize", Place: model.Block, Group: "resources", Else: true, Example: "seize lock",
			Help: "Takes servers, and holds them across other blocks until release.",
			Args: []model.Arg{target("facility", "where", "facility"), servers, patienceArg, accountArg},
		},
		compile: func(s *site) { s.emitElse(s.emitSeize(s.target("facility"), "servers")) },
	}, entry{
		Entry: model.Entry{
			Word: "release", Place: model.Block, Group: "resources", Example: "release lock",
			Help: "Gives back the servers of the latest seize of a facility.",
			Args: []model.Arg{target("facility", "where", "facility")},
		},
		compile: compileRelease,
	})
}

func compileUse(s *site) {
	r, which, work := s.run, s.target("facility").selector(), s.duration("work")
	servers := s.count("servers", 1, 1, maxServers)
	s.emitElse(s.emitWait(func(o *op) {
		r.defineUse(o)
		o.run = func(t *txn) *op {
			th := which.get()
			t.Work = float64(work.ticks())
			r.use(t, th, servers())
			return nil
		}
		if !s.has("servers") {
			s.defineLeanUse(o, which, work)
			s.configure(func() {
				// A source would have to pool the cells of a whole array.
				if which.fixed != nil && o.leadsToEnd() {
					r.defineLastUse(o, which.fixed)
				}
			})
		}
	}))
}

// isSoleVisit reports whether t's visit at o has been its whole life. Its response time is then its source's too,
// and is observed once, in a cell that counts for both.
func (o *op) isSoleVisit(t *txn) bool { return o.last != nil && t.hasOnlyVisited() }

func (t *txn) hasOnlyVisited() bool {
	return t.born == t.Arrived && t.more == nil && t.tag.source != nil
}

func (th *thing) cellOfVisit(g *tag, sole bool) *cell {
	if !sole {
		return th.cell(g)
	}
	g.sole, g.soleAt = th.findCell(&th.soleVisits, g), th
	return g.sole
}

// use asks for t.Work of service.
func (r *run) use(t *txn, th *thing, servers int) {
	f := facilityOf(th)
	t.at, t.Servers = th, int32(servers)
	if servers > 1 || f.rank != nil || f.Servers() == 0 || r.observer != nil {
		r.prepareRequest(t, f)
	}
	f.Use(&t.Request)
}

// prepareRequest does what only some requests need.
func (r *run) prepareRequest(t *txn, f *facility) {
	servers := int(t.Servers)
	if servers > 1 && f.discipline == "ps" {
		r.fail("%s shares its servers (ps), so no job gets more than one; remove servers=", t.at.name)
	}
	if servers > f.Servers() {
		r.checkCapacity(t, float64(servers), float64(f.Servers()), "server")
	}
	if f.rank != nil {
		t.Key = f.rank()
	}
	r.waitsAt(t, t.at, float64(servers))
}

// defineUse gives an op that calls use the rest of its meaning.
//
//go:noinline
func (r *run) defineUse(o *op) {
	o.withdraw = withdrawFromFacility
	o.wake = func(t *txn) *op {
		switch {
		case t.State != resource.Serving && refused(t):
			return o.alt
		case !facilityOf(t.at).EndSlice(&t.Request):
			return nil
		}
		sole := o.isSoleVisit(t)
		if r.recordVisit(t, t.at.cellOfVisit(t.tag, sole)); !sole {
			return o.next
		}
		if r.observer != nil {
			r.report(t, model.Completed, nil, 0)
		}
		t.tag.source.dismiss(t, r.clock.Now())
		return nil
	}
}

func withdrawFromFacility(t *txn) {
	renege(t)
	facilityOf(t.at).Withdraw(&t.Request)
}

func (s *site) emitSeize(ref reference, amount string) (failed *op) {
	for i, sym := range ref.candidates {
		if i > 0 && sym.stmt == ref.candidates[0].stmt && len(ref.candidates) > 100 {
			continue // the run checks every one
		}
		if discipline := s.disciplineOf(sym); takesUseOnly(discipline) {
			s.Errorf(s.args[0].value.Where(), useOnly, sym.name, discipline)
		}
	}
	r, which, servers := s.run, ref.selector(), s.count(amount, 1, 1, maxServers)
	return s.emitWait(func(o *op) {
		o.withdraw = withdrawFromFacility
		o.wake = func(t *txn) *op {
			if refused(t) {
				return o.alt
			}
			r.hold(t, float64(t.Servers))
			return o.next
		}
		o.run = func(t *txn) *op {
			t.at = which.get()
			f := facilityOf(t.at)
			if f.discipline != "" && takesUseOnly(f.discipline) {
				r.fail(useOnly, t.at.name, f.discipline)
			}
			t.Servers, t.Work = int32(servers()), 0
			if r.prepareRequest(t, f); f.Seize(&t.Request) {
				return o.wake(t)
			}
			return nil
		}
	})
}

const useOnly = "%s serves by %s, which must know each job's work, so it can't be held; write use instead"

func compileRelease(s *site) {
	r, which := s.run, s.target("facility").selector()
	s.do(func(t *txn) {
		th := which.get()
		if t.more != nil {
			for i := len(t.more.holdings) - 1; i >= 0; i-- {
				if t.more.holdings[i].thing == th {
					r.giveBack(t, i, 0, true)
					return
				}
			}
		}
		r.fail("%s releases %s, which it does not hold; seize it first (a child doesn't inherit its parent's holdings)", r.describe(t), th.name)
	})
}
