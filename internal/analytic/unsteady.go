// This file finds where theory rules out a steady state, or a finite mean. It says only what is certain.
//
// A station is overloaded if more work would reach it than it can do even if it kept up itself. What reaches it is
// bounded from below: another station passes on everyone if its own load is known to be below 1, a share if it is
// overloaded and serves in turn, and otherwise nobody for certain. If that convicts no station, but too much is asked
// of one, then it or one before it falls behind, and the message says no more than that.

package analytic

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/lang"
)

const (
	// surveyEffort is a few milliseconds' worth.
	surveyEffort = 4 * quickEffort
	// nearly is how far rounding may have moved a load that is meant to be 1.
	nearly = 1e-9
	// fineClock is the part of a load that rounding to ticks may add or take, while it still counts as exactly 1.
	fineClock = 1e-4
)

// Unsteady is a reason why some of a model's means have no finite steady value.
type Unsteady struct {
	Overloaded bool      // a load of 1 or more; else only a mean wait or response is infinite
	Span       lang.Span // the station, or the statement whose time has no finite mean or variance
	Message    string    // the cause and the remedy, in one line without a full stop
	// Owners names the stations, their arrays and the origins whose mean times and lengths are known to be among
	// those. At such a station a class of high priority may still be served in a finite time.
	Owners []string
}

// FindUnsteady returns the reasons that are certain, and can be found within a few milliseconds. A model for which
// there are none may have no steady state all the same.
func FindUnsteady(net model.Network) (found []Unsteady) {
	if !isShort(net) || loadsScripts(net) {
		return nil
	}
	s := newSystem(net, surveyEffort)
	s.survey = &survey{system: s, children: &span{}, unread: map[string]bool{}}
	t := &trial{survey: s.survey, overloaded: map[*station]bool{}}
	// Whatever was found by the end of the effort stands.
	_ = catchRefusal(t.hold)
	return t.reasons()
}

// loadsScripts reports whether the model has scripts, which may do anything.
func loadsScripts(net model.Network) (loads bool) {
	for _, file := range net.Files() {
		lang.Walk(file.Statements, func(s *lang.Statement) bool {
			loads = loads || strings.EqualFold(s.Word.Name, "load")
			return !loads
		})
	}
	return loads
}

type trial struct {
	*survey
	asked, most traffic
	overloaded  map[*station]bool
	found       []Unsteady
	fallback    []Unsteady // for when no station is convicted
}

func (t *trial) hold() {
	t.declare(t.net.Outline())
	t.findChanges()
	t.asked = t.walk(allKeepUp)
	suspects := slices.DeleteFunc(slices.Clone(t.stations), func(st *station) bool { return !t.fills(st, t.asked[st], st.capacity()) })
	if len(suspects) == 0 && len(t.tails) == 0 {
		return
	}
	slices.SortStableFunc(suspects, func(a, b *station) int { return cmp.Compare(loadOf(b, t.asked), loadOf(a, t.asked)) })
	t.judgeDelays()
	if len(suspects) > 0 {
		t.fallback = []Unsteady{t.askedTooMuch(suspects[0])}
	}

	t.most = t.walk(allGoOn)
	t.shares = map[*station]float64{}
	for _, st := range t.stations {
		t.shares[st] = t.shareOf(st)
	}
	sure := t.walk(noneIsSure)
	for _, st := range suspects {
		// One that holds back its own later visits is judged below, by its whole load.
		if !(totalWork(sure[st]) < totalWork(t.asked[st])*(1-nearly)) {
			t.judgeLoad(st, sure)
		}
	}
	for _, st := range suspects {
		if !t.overloaded[st] {
			t.judgeLoad(st, t.walkIfItKeptUp(st))
		}
	}
	t.judgeVariances()
}

func (t *trial) walkIfItKeptUp(st *station) traffic {
	share := t.shares[st]
	t.shares[st] = 1
	sure := t.walk(noneIsSure)
	t.shares[st] = share
	return sure
}

func loadOf(st *station, in traffic) float64 { return totalWork(in[st]) / st.capacity() }

// isKnown reports whether the traffic under allGoOn is all that can take up a station.
func (t *trial) isKnown(st *station) bool {
	wastes := st.preempt == "restart" || st.overheads != nil && (st.discipline == "rr" || st.discipline == "srpt" || st.preempt != "none")
	return !t.allUnread && !t.unread[st.name()] && len(st.holdings) == 0 && !wastes
}

// shareOf returns the least share of a station's arrivals that leave it.
func (t *trial) shareOf(st *station) float64 {
	load := loadOf(st, t.most) + t.rounding(t.most[st])/st.capacity()
	inTurn := st.discipline == "fcfs" && st.ranked() == nil
	switch {
	case !t.isKnown(st):
		return 0
	case load < 1-nearly:
		return 1
	case inTurn && readable.Finite(load):
		// It is a little less, since a station that is always busy may smooth its output to fit the next exactly.
		return (1 - 10*nearly) / load
	}
	return 0
}

// rounding bounds the work a second by which demands may be off, since a run rounds all times to ticks.
func (t *trial) rounding(demands []demand) (work float64) {
	for _, d := range demands {
		work += d.visits * t.net.Tick()
		if readable.Finite(d.work) && has(d.flow.chain.node, "every") {
			work += d.work * d.flow.rate() * t.net.Tick()
		}
	}
	return work
}

// fills reports whether demands are too much for a capacity. If they just equal it, only chance makes the line grow.
func (t *trial) fills(st *station, demands []demand, capacity float64) bool {
	work, rounding := totalWork(demands), t.rounding(demands)
	if work > capacity*(1+nearly)+rounding {
		return true
	}
	return work > 0 && work >= capacity*(1-nearly) && rounding < fineClock*capacity && slices.ContainsFunc(demands, func(d demand) bool {
		every, spaced := d.flow.chain.node.Arg("every")
		varies := func(s site) bool { return s.flow == d.flow && s.work.Variance > 0 }
		return d.work > 0 && (!spaced || every.Law.Variance > 0 || st.siteWhere(varies) != nil)
	})
}

func (t *trial) judgeLoad(st *station, sure traffic) {
	if !t.fills(st, sure[st], st.capacity()) {
		return
	}
	t.overloaded[st] = true
	load := loadOf(st, sure)
	size := "at least " + loadText(load)
	if t.isKnown(st) && load >= loadOf(st, t.most)*(1-nearly) {
		size = readable.Number(load)
	}
	reason := Unsteady{Overloaded: true, Span: st.node.Statement.Span, Owners: t.victims(st, sure[st], st.capacity()),
		Message: fmt.Sprintf("the load at %s is %s, so its line grows without bound and there is no steady state; "+
			"lower the load or add capacity", t.describe(st), size)}
	t.found = append(t.found, t.blameTail(reason, st, sure))
}

// loadText writes a lower bound on a load.
func loadText(load float64) string { return readable.Number(math.Floor(100*load+1e-4) / 100) }

func (t *trial) askedTooMuch(st *station) Unsteady {
	reason := Unsteady{Overloaded: true, Span: st.node.Statement.Span,
		Message: fmt.Sprintf("the load offered to %s is at least %s, so work piles up there or on the way there, and there is "+
			"no steady state; lower the load or add capacity", t.describe(st), loadText(loadOf(st, t.asked)))}
	for _, d := range t.asked[st] {
		d.work = d.own
		if d.completes && t.fills(st, []demand{d}, st.capacity()) {
			reason.Owners = append(reason.Owners, namesOf(d.flow.chain.node)...)
		}
	}
	return t.blameTail(reason, st, t.asked)
}

// blameTail words an overload anew if its cause is a time without a mean, since then no capacity is enough.
func (t *trial) blameTail(reason Unsteady, st *station, in traffic) Unsteady {
	if readable.Finite(loadOf(st, in)) {
		return reason
	}
	const effect = ", so the load there is infinite and there is no steady state; " + lighterTail
	reason.Message = "the time for which " + t.describe(st) + " is held has no finite mean" + effect
	for _, tail := range t.tails {
		if tail.lacksMean && tail.station == st && in[tail.marker] != nil {
			reason.Span, reason.Message = tail.node.Statement.Span, "this work at "+t.describe(st)+" has no finite mean"+effect
			break
		}
	}
	return reason
}

const lighterTail = "give it a lighter tail, or an upper bound with min()"

func (t *trial) judgeDelays() {
	for _, tail := range t.tails {
		var origins []string
		for _, d := range t.asked[tail.marker] {
			if tail.station == nil && d.completes {
				origins = append(origins, namesOf(d.flow.chain.node)...)
			}
		}
		if origins != nil {
			t.found = append(t.found, Unsteady{Span: tail.node.Statement.Span, Owners: origins,
				Message: "this delay has no finite mean, so neither has the time that transactions take; " + lighterTail})
		}
	}
}

// judgeVariances looks for a long job that can't be displaced, while the other servers are too few for the load. The
// line then grows for as long as it lasts, so that the mean wait goes with the second moment of the work.
func (t *trial) judgeVariances() {
	var sure traffic
	for _, tail := range t.tails {
		st := tail.station
		if tail.lacksMean || t.overloaded[st] || st.preempt != "none" || slices.Contains([]string{"ps", "rr", "srpt"}, st.discipline) {
			continue
		}
		if sure == nil {
			sure = t.walk(noneIsSure)
		}
		others := st.capacity() - 1
		if sure[tail.marker] != nil && totalWork(sure[st]) > others*(1+fineClock) {
			t.found = append(t.found, Unsteady{Span: tail.node.Statement.Span, Owners: t.victims(st, sure[st], others*(1+fineClock)),
				Message: "this work has no finite variance, so the mean wait at " + t.describe(st) + " is infinite; " + lighterTail})
		}
	}
}

// victims names a station, and the origins for which a capacity there is too little once those ahead are served.
func (t *trial) victims(st *station, demands []demand, capacity float64) []string {
	names := namesOf(st.node)
	for _, d := range demands {
		t.spend(float64(entryCost * len(demands)))
		var rivals []demand
		for _, other := range demands {
			if st.goesFirst(other.flow, d.flow) {
				rivals = append(rivals, other)
			} else if other.flow == d.flow {
				other.work = other.own
				rivals = append(rivals, other)
			}
		}
		// Those who are only held back count as lost in a sure walk, even if they would be dropped in the end.
		completes := slices.ContainsFunc(t.asked[st], func(asked demand) bool {
			return asked.flow.chain.node == d.flow.chain.node && asked.completes
		})
		if completes && (capacity == 0 || t.fills(st, rivals, capacity)) {
			names = append(names, namesOf(d.flow.chain.node)...)
		}
	}
	return names
}

// goesFirst reports whether the jobs of one flow are served no later, on the whole, than those of another.
// A priority that is not known is NaN.
func (st *station) goesFirst(f, other *flow) bool {
	switch {
	case st.node.Word == "storage":
		return choice(st.node, "policy", "fcfs") == "fcfs"
	case st.discipline == "ps":
		return true
	}
	return f.priority > other.priority || f.priority == other.priority && st.blind()
}

func (t *trial) describe(st *station) string {
	name := st.node.Word + " " + st.name()
	if units := t.byName[st.name()]; len(units) > 1 {
		return fmt.Sprintf("unit %d of %s", slices.Index(units, st), name)
	}
	return name
}

// namesOf returns the names of the owners to whose metrics a declaration adds.
func namesOf(n *model.Node) []string {
	return readable.Each(withGroups(ownerOf(n)), func(o result.Owner) string { return o.Name })
}

// reasons returns one for each statement, which stands for all the members of an array.
func (t *trial) reasons() (merged []Unsteady) {
	if len(t.overloaded) == 0 {
		t.found = append(t.fallback, t.found...)
	}
	for _, reason := range t.found {
		i := slices.IndexFunc(merged, func(u Unsteady) bool { return u.Span == reason.Span && u.Overloaded == reason.Overloaded })
		if i < 0 {
			i, merged = len(merged), append(merged, reason)
		}
		owners := slices.Concat(merged[i].Owners, reason.Owners)
		merged[i].Owners = slices.Compact(slices.Sorted(slices.Values(owners)))
	}
	return merged
}
