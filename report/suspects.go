// This file gathers what might be the bottleneck, with the harm that each does: its load, the waiting for it, and
// the work that it turns away. Harm that shows at a holder is put down to what its holders are kept by.

package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

// suspect is a resource, activator, task or semaphore, or a whole array of them.
type suspect struct {
	name    string    // with [*] for each index
	members []*member // the worst first
	filled  string    // how its load is worded: busy, full or taken
	isLent  bool      // it is only ever held, so it is in the way only if somebody wants it
	serves  bool      // responses spend time in service there
	harm
	through *suspect // the holder at which most of its harm shows, if it is not its own
	kept    float64  // the share of that one's holding time that is spent here
}

type member struct {
	label  string
	load   result.Metric // NaN for a semaphore that is no lock
	share  float64       // as in harm
	holder *result.Holder
}

// harm is what a suspect does to the workload.
type harm struct {
	waits map[string]float64 // by origin or class, the share of its response time that it waits
	share float64            // the mean of that over all responses
	line  float64            // the mean number waiting
	lost  float64            // the share of the requests that it turns away
}

func (h *harm) add(other harm) {
	for origin, share := range other.waits {
		h.waits[origin] += share
	}
	h.share, h.line, h.lost = h.share+other.share, h.line+other.line, max(h.lost, other.lost)
}

// worst returns the origin that waits for the greatest share of its time.
func (h *harm) worst() (origin string, share float64) {
	for name, waits := range h.waits {
		if waits > share || waits == share && name < origin {
			origin, share = name, waits
		}
	}
	return origin, share
}

func (s *suspect) load() float64 { return s.members[0].load.Value }

// inquiry is the search for a bottleneck.
type inquiry struct {
	*view
	suspects []*suspect
	byName   map[string]*suspect // by the names of members, and of arrays
	members  map[string]*member
	servers  map[string]string // for each queue, the name of what takes from it
	// blind is set if the waiting of the workload is not known well enough to say that there is little.
	blind bool
}

func (v *view) inquire() *inquiry {
	q := &inquiry{view: v, byName: map[string]*suspect{}, members: map[string]*member{}, servers: map[string]string{}}
	dropped := 0.0
	for _, t := range v.workload() {
		dropped += v.Metrics[t.metric("dropped")].Value
	}
	for _, t := range v.having(traits.Resource | traits.Processor | traits.Fires | traits.Gate) {
		if !t.Group && !v.background[t.Name] && (!t.is(traits.Processor) || !v.isController(t)) {
			q.addMember(t, dropped)
		}
	}
	for i := range v.Holders {
		if m := q.members[v.Holders[i].Resource]; m != nil {
			m.noteHolder(&v.Holders[i])
		}
	}
	q.addQueues(dropped)
	q.addWaiting()
	for _, s := range q.suspects {
		slices.SortStableFunc(s.members, func(a, b *member) int { return cmp.Compare(b.load.Value+b.share, a.load.Value+a.share) })
	}
	q.blameDeeper()
	return q
}

// isController reports whether an activator takes no work. One that loops over a delay is never idle, but that holds
// nobody up. A result of an earlier version tells only by its accounts.
func (v *view) isController(t *thing) bool {
	if v.background[t.Name] {
		return true
	}
	simulated := slices.ContainsFunc(t.fields, func(name string) bool { return strings.HasPrefix(name, accountPrefix) })
	worked := v.value(t.metric(accountPrefix+"net")) > 0 || v.value(t.metric(accountPrefix+"idle")) > 0
	return simulated && !worked && !slices.ContainsFunc(v.Holders, func(h result.Holder) bool { return h.Resource == t.Name })
}

func (q *inquiry) addMember(t *thing, dropped float64) {
	m := &member{label: t.prefix, load: metricIn(q.Metrics, t.metric("utilization"))}
	if !(m.load.Value >= 0) && !t.is(traits.Gate) {
		return
	}
	if t.Kind == "peripheral" && q.value(t.metric("channel.utilization")) > m.load.Value {
		m.label, m.load = "the channel of "+t.prefix, q.Metrics[t.metric("channel.utilization")]
	}
	array := readable.WithoutIndexes(t.prefix)
	s := q.byName[array]
	if s == nil {
		s = &suspect{name: array, filled: "busy", isLent: t.is(traits.Pool | traits.Gate), harm: harm{waits: map[string]float64{}}}
		q.suspects = append(q.suspects, s)
	}
	if t.is(traits.Pool) {
		s.filled = "full"
	} else if t.is(traits.Gate) {
		s.filled = "taken"
	}
	s.members = append(s.members, m)
	q.byName[array], q.byName[t.prefix], q.members[t.prefix] = s, s, m
	s.line = max(s.line, q.lineAt(t))
	s.lost = max(s.lost, q.lostAt(t, dropped))
	q.blind = q.blind || q.mayHideSharing(t)
}

func (m *member) noteHolder(h *result.Holder) {
	if m.holder == nil || len(h.Parts) > 0 {
		m.holder = h
	}
	if math.IsNaN(m.load.Value) && h.Utilization > 0 {
		m.load.Value = h.Utilization
	}
}

// lineAt returns the mean number waiting. Under ps nobody is in the line, and it is those beyond the busy servers.
func (v *view) lineAt(t *thing) float64 {
	if t.is(traits.Line) {
		return v.Metrics[t.metric("length.mean")].Value
	}
	line := v.Metrics[t.metric("queue.mean")].Value
	beyond := v.value(t.metric("length.mean")) - v.value(t.metric("utilization"))*v.value(t.metric("servers.mean"))
	if beyond > line {
		return beyond
	}
	return line
}

// mayHideSharing reports whether a facility has visitors but no line, in a result of an earlier version. That has
// neither its servers nor the time lost to sharing.
func (v *view) mayHideSharing(t *thing) bool {
	return v.value(t.metric("queue.mean")) == 0 && v.value(t.metric("length.mean")) > 0 && math.IsNaN(v.value(t.metric("servers.mean")))
}

// lostAt returns the share of its requests that something turns away. Those that leave its line count only as far as
// transactions are dropped, since a hedge that is cancelled is no loss.
func (v *view) lostAt(t *thing, dropped float64) float64 {
	value := func(field string) float64 { return v.Metrics[t.metric(field)].Value }
	lost := value("refused") + min(value("reneged"), dropped)
	switch {
	case v.Solved != "":
		return value("loss")
	case lost > 0:
		return lost / (value("refused") + value("reneged") + value("wait.count"))
	}
	return 0
}

// addQueues puts what happens at a queue down to those that take from it.
func (q *inquiry) addQueues(dropped float64) {
	takers := q.queueTakers()
	for _, queue := range q.having(traits.Feeds) {
		units := slices.DeleteFunc(slices.Clone(takers[queue.prefix]), func(name string) bool { return q.members[name] == nil })
		if queue.Group || len(units) == 0 {
			continue
		}
		server := units[0]
		if len(units) > 1 {
			server = q.poolOf(units)
		}
		q.servers[queue.prefix], q.servers[readable.WithoutIndexes(queue.prefix)] = server, server
		s := q.byName[server]
		s.line, s.lost = max(s.line, q.lineAt(queue)), max(s.lost, q.lostAt(queue, dropped))
	}
}

// poolOf makes one suspect of activators that share a queue, and returns its name. One of them may be busy while
// the others have room, so by itself it is in the way only where it is waited for.
func (q *inquiry) poolOf(units []string) (name string) {
	const mostNamed = 4
	slices.Sort(units)
	names := slices.Compact(readable.Each(units, readable.WithoutIndexes))
	if len(names) > mostNamed {
		names = append(names[:mostNamed-1], "others")
	}
	label := "the pool of " + readable.List(names)
	name = strings.Join(units, " ")
	if q.byName[name] != nil {
		return name
	}
	pool := &member{label: label, holder: q.members[units[0]].holder}
	for _, unit := range units {
		pool.load.Value += q.members[unit].load.Value / float64(len(units))
		q.byName[unit].isLent = true
	}
	s := &suspect{name: label, members: []*member{pool}, filled: "busy", harm: harm{waits: map[string]float64{}}}
	q.suspects, q.byName[name], q.members[name] = append(q.suspects, s), s, pool
	return name
}

// at returns the name of what a part's time is spent at.
func (q *inquiry) at(p result.Part) string { return cmp.Or(q.servers[p.Resource], p.Resource) }

func waitingAt(p result.Part) float64 { return p.Wait + p.Shared }

// addWaiting reads from the breakdowns who waits for what.
func (q *inquiry) addWaiting() {
	breakdowns, whose := map[string]result.Breakdown{}, map[string][]string{}
	for _, b := range q.Breakdowns {
		if b.Total > 0 {
			breakdowns[b.Origin] = b
		}
	}
	for _, o := range q.Owners {
		if _, known := breakdowns[o.Prefix()]; known && o.Class != "" {
			whose[o.Name] = append(whose[o.Name], o.Prefix())
		}
	}
	var counted []result.Breakdown // each response is in one of them
	responses := 0.0
	for _, t := range q.workload() {
		whole, known := breakdowns[t.prefix]
		classes := readable.Each(whose[t.prefix], func(name string) result.Breakdown { return breakdowns[name] })
		if known {
			counted = append(counted, whole)
			q.noteWaits(whole)
		} else {
			counted = append(counted, classes...)
		}
		for _, b := range classes {
			q.noteWaits(b)
		}
		q.blind = q.blind || q.hidesWaiting(t, known || len(classes) > 0)
	}
	for _, b := range counted {
		responses += q.responseCount(b.Origin)
	}
	q.blind = q.blind || len(counted) == 0
	for _, b := range counted {
		q.addShares(b, q.responseCount(b.Origin)/cmp.Or(responses, 1))
	}
}

// hidesWaiting reports whether an origin may have waited much more than its breakdown shows, which leaves out the
// transactions that were dropped or are still under way.
func (v *view) hidesWaiting(t *thing, hasBreakdown bool) bool {
	value := func(field string) float64 { return v.Metrics[t.metric(field)].Value }
	if !hasBreakdown {
		return value("response.mean") > 0 || value("dropped") > 0 || value("active.final") > 0
	}
	return value("loss") > someLoss || value("dropped") > someLoss*value("response.count")
}

func (q *inquiry) noteWaits(b result.Breakdown) {
	const widestMargin = 0.15
	if b.Margin > widestMargin {
		return
	}
	unknown := b.Unfollowed
	for _, p := range b.Parts {
		if s := q.byName[q.at(p)]; s != nil {
			s.waits[b.Origin] += waitingAt(p) / b.Total
		} else if !q.background[p.Resource] {
			unknown += waitingAt(p)
		}
	}
	for _, p := range b.Pauses { // a lock or a limit on the rate may be built of these
		if traits.Is(p.Block, traits.Watches) || strings.HasPrefix(p.Place, model.LibraryPrefix) {
			q.blind = q.blind || p.Time >= muchWaiting*b.Total
		}
	}
	q.blind = q.blind || unknown > someWaiting*b.Total
}

func (q *inquiry) addShares(b result.Breakdown, weight float64) {
	for _, p := range b.Parts {
		share := weight * waitingAt(p) / b.Total
		if s := q.byName[q.at(p)]; s != nil {
			s.share, s.serves = s.share+share, s.serves || p.Service > 0
		}
		if m := q.members[q.at(p)]; m != nil {
			m.share += share
		}
	}
}

// isHeld reports whether a facility is seized, and not used, so that it does no work itself.
func (s *suspect) isHeld() bool {
	if h := s.members[0].holder; h != nil {
		return len(h.Queues) == 0 && !s.serves
	}
	return s.share > 0 && !s.serves
}

// stay is the share of a holder's time that is spent at another suspect.
type stay struct {
	at            *suspect
	load          float64 // of the busiest member that is visited
	waiting, time float64
}

// staysOf returns where a suspect's holders are, the most waiting first.
func (q *inquiry) staysOf(s *suspect) (stays []stay) {
	h := s.members[0].holder
	if h == nil {
		return nil
	}
	for _, p := range h.Parts {
		at := q.byName[q.at(p)]
		if at == nil || at == s {
			continue
		}
		i := slices.IndexFunc(stays, func(st stay) bool { return st.at == at })
		if i < 0 {
			i, stays = len(stays), append(stays, stay{at: at})
		}
		visited := cmp.Or(q.members[q.at(p)], at.members[0])
		st := &stays[i]
		st.load, st.waiting, st.time = max(st.load, visited.load.Value), st.waiting+waitingAt(p), st.time+timeAt(p)
	}
	slices.SortStableFunc(stays, func(a, b stay) int { return cmp.Compare(b.waiting, a.waiting) })
	return stays
}

// keeper returns what keeps a suspect's holders so much that more of the suspect would help little.
func (q *inquiry) keeper(s *suspect) (keeper stay, found bool) {
	const mostly, much, nearlyAll, some = 2.0 / 3, 1.0 / 3, 0.9, 0.02
	stays, waiting := q.staysOf(s), 0.0
	for _, st := range stays {
		waiting += st.waiting
		asBusy := st.load >= nearlyAll*s.load()
		isFull := st.load >= nearlyFull && (st.time >= much || st.time >= some && 2*st.waiting >= st.time)
		if asBusy && (isFull || st.time >= nearlyAll || st.waiting >= much) {
			return st, true
		}
	}
	if waiting >= mostly {
		return stays[0], true
	}
	return keeper, false
}

// blameDeeper clears the holders that are kept by something else.
func (q *inquiry) blameDeeper() {
	keepers := map[*suspect]stay{}
	for _, s := range q.suspects {
		s.isLent = s.isLent || s.isHeld()
		if keeper, found := q.keeper(s); found {
			keepers[s] = keeper
		}
	}
	cleared, passed := map[*suspect]bool{}, map[*suspect]float64{}
	for _, s := range q.suspects {
		root := rootOf(s, keepers)
		if root == s {
			continue
		}
		cleared[s] = true
		if s.share > max(root.share-passed[root], someWaiting) && (root.through == nil || s.share > root.through.share) {
			root.through, root.kept = s, q.timeAt(s, root, keepers)
		}
		passed[root] += s.share
		root.add(s.harm)
	}
	q.suspects = slices.DeleteFunc(q.suspects, func(s *suspect) bool { return cleared[s] })
}

// isUnwanted reports whether a suspect is only held, and hardly anybody waits for it, as with a cache that is full.
func (s *suspect) isUnwanted() bool {
	_, worst := s.worst()
	return s.isLent && worst < someWaiting && s.line < longLine && s.lost < someLoss
}

// rootOf follows the keepers to their end. Holders that keep each other in a circle all stay suspects.
func rootOf(s *suspect, keepers map[*suspect]stay) *suspect {
	root := s
	for range len(keepers) + 1 {
		keeper, kept := keepers[root]
		if !kept {
			return root
		}
		root = keeper.at
	}
	return s
}

// timeAt returns the share of a holder's time that is spent at the root, or at holders which that keeps.
func (q *inquiry) timeAt(holder, root *suspect, keepers map[*suspect]stay) (share float64) {
	for _, st := range q.staysOf(holder) {
		if rootOf(st.at, keepers) == root {
			share += st.time
		}
	}
	return min(1, share)
}
