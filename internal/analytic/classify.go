// This file decides which theory holds at each station, and refuses those at which none does.

package analytic

import (
	"fmt"
	"math"
	"slices"

	"pacss/internal/expr"
	"pacss/lang"
)

type theory uint8

const (
	unknown     theory = iota
	ample              // nobody ever waits
	productForm        // a BCMP station
	limited            // M/M/c/K, or M/G/c/K where the distribution doesn't matter
	prioritised        // M/G/1 or M/M/c, with any priorities
	pool               // a memory limit
)

const tryBounds = "; --method bounds still applies"

func (s *system) classify() {
	for _, st := range s.stations {
		s.at = st.node
		st.theory = st.findTheory()
	}
	for _, st := range s.stations {
		for _, site := range st.sites {
			if c := site.flow.chain; st.theory != ample && c.population > 0 && !c.random {
				refuse(c.node, "no time in the cycle of %s has a continuous distribution, so its members may stay in step "+
					"for ever and never reach a steady state"+tryBounds, c.node.Name)
			}
		}
		if st.theory == pool {
			s.checkPool(st)
		}
	}
}

// crowd returns the most units that can be asked of the station at once, which is infinite with an open source.
func (st *station) crowd() float64 {
	most, crowd := map[*chain]float64{}, 0.0
	for _, site := range st.sites {
		c, units := site.flow.chain, site.units
		if site.units == 0 {
			units = 1
		}
		if c.population == 0 {
			return math.Inf(1)
		}
		if units > most[c] {
			crowd += (units - most[c]) * float64(c.population)
			most[c] = units
		}
	}
	return crowd
}

func (st *station) capacity() float64 {
	if st.node.Word == "storage" {
		return constant(st.node, "capacity", 0)
	}
	return float64(st.servers)
}

func (st *station) findTheory() theory {
	if len(st.sites) == 0 {
		return ample
	}
	held := st.held()
	if odd := st.siteWhere(func(s site) bool { return s.units > 0 != held }); odd != nil {
		refuse(odd.node, "%s is both used for a time and held across other blocks; the formulas take only one of the two", st.name())
	}
	sliced := st.discipline == "rr" || st.discipline == "srpt" || st.discipline == "ps" || st.preempts()
	if len(st.overheads) > 0 && (sliced || held || st.varying != nil) {
		refuseAt(st.overheads[0].time.Expr.Where(), "the formulas cover an overhead only where each visit is served in one piece, "+
			"at a constant speed"+tryBounds)
	}
	crowd := st.crowd()
	binds := st.limit >= 0 && crowd > float64(st.servers+st.limit)
	switch {
	case crowd <= st.capacity() && (held || st.varying == nil):
		return ample
	case held && binds:
		refuseAt(st.written("limit"), "the formulas don't cover a limit on what is held across other blocks")
	case held:
		return pool
	}
	obstacle := st.obstacle()
	if obstacle == nil && !binds {
		return productForm
	}
	// The other theories need Poisson arrivals. Those who leave a product-form network are Poisson, so a
	// station qualifies if its visitors are open and go on to no station.
	closed := st.siteWhere(func(s site) bool { return s.flow.chain.population > 0 })
	switch {
	case binds && (closed != nil || st.followed):
		refuseAt(st.written("limit"), "the formulas cover a limit only at the last station that transactions visit, "+
			"and with rate= sources alone")
	case binds && obstacle == nil && st.preempts():
		refuseAt(st.written("limit"), "this limit refuses nobody, since each newcomer displaces the job in service; leave it out")
	case binds && obstacle == nil:
		return limited
	case binds:
		obstacle("the formulas for a limit don't hold")
	case closed != nil:
		obstacle("the network has no product form")
	case st.followed:
		obstacle("what leaves it is no Poisson stream, and transactions go on to other visits")
	case st.varying != nil || st.preempt == "restart" && st.preempts() || !st.blind() || st.discipline == "rr" ||
		st.preempts() && (st.servers > 1 || st.discipline == "lcfs"):
		obstacle("no formula gives its mean wait")
	case st.servers > 1 && st.unlike() != nil:
		refuse(st.unlike().node, "no exact formula is known for several servers unless all work is exponential with one mean"+tryBounds)
	}
	if wild := st.siteWhere(func(s site) bool { return !(s.work.Variance < math.Inf(1)) }); wild != nil {
		refuse(wild.node, "this work has no finite variance, so the mean wait at %s is infinite", st.name())
	}
	return prioritised
}

// obstacle returns nil for a product-form station, else a function that refuses it with the cause and its effect.
func (st *station) obstacle() func(effect string) {
	because := func(at lang.Span, cause, remedy string) func(string) {
		return func(effect string) { refuseAt(at, "%s, so %s%s", cause, effect, remedy) }
	}
	sharing := tryBounds
	if st.node.Word == "facility" {
		sharing = "; discipline=ps takes any work, and --method bounds any discipline"
	}
	ranked, unlike := st.ranked(), st.unlike()
	switch {
	case st.discipline == "ps":
		return nil
	case ranked != nil:
		return because(ranked.node.Statement.Word.Span, "priorities differ at "+st.name(), tryBounds)
	case st.discipline == "lcfs" && st.preempt == "resume" && st.servers == 1:
		return nil
	case st.preempts():
		return because(st.written("preempt"), st.name()+" preempts", tryBounds)
	case !st.blind():
		return because(st.written("discipline"), st.name()+" chooses by its discipline among those who wait", tryBounds)
	case st.limit == 0 && st.discipline != "rr" && st.varying == nil && math.IsInf(st.crowd(), 1):
		return nil // Erlang's loss formula holds for any work
	case unlike != nil && unlike.work.Family != "exponential":
		return because(unlike.node.Statement.Word.Span, "this work is not exponential, and "+st.name()+" serves in turn", sharing)
	case unlike != nil:
		return because(unlike.node.Statement.Word.Span, fmt.Sprintf("%s serves in turn work with means of %s and %s", st.name(),
			expr.Format(st.sites[0].work.Mean), expr.Format(unlike.work.Mean)), sharing)
	case st.discipline != "fcfs" && (len(st.sites) > 1 || st.sites[0].counted):
		// Among jobs that are alike in all that lies ahead of them, the order changes no mean. Otherwise even a
		// random order loses the product form, since a job that comes straight back takes part in the draw.
		return because(st.written("discipline"), st.name()+" reorders jobs that are at different points of their way", sharing)
	}
	return nil
}

func (st *station) siteWhere(test func(site) bool) *site {
	if i := slices.IndexFunc(st.sites, test); i >= 0 {
		return &st.sites[i]
	}
	return nil
}

// ranked returns a site whose priority differs from the first's.
func (st *station) ranked() *site {
	return st.siteWhere(func(s site) bool { return s.flow.priority != st.sites[0].flow.priority })
}

// unlike returns a site whose work is not exponential with the mean of the first.
func (st *station) unlike() *site {
	mean := st.sites[0].work.Mean
	return st.siteWhere(func(s site) bool { return s.work.Family != "exponential" || math.Abs(s.work.Mean-mean) > 1e-12*mean })
}

func (st *station) preempts() bool {
	return st.preempt != "none" && st.discipline != "ps" && (st.discipline == "lcfs" || st.ranked() != nil)
}

// blind reports whether the discipline chooses without a look at the jobs.
func (st *station) blind() bool {
	return slices.Contains([]string{"fcfs", "lcfs", "random", "rr"}, st.discipline)
}
