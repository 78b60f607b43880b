// This file begins and ends the following of responses, whose critical paths go into a paths.Book.
//
// A followed transaction has a trail, which takes its place as the handler of its Event. So the record needs no
// room for it, and the others run as they would without it.

package engine

import (
	"cmp"
	"math"

	"pacss/internal/model"
	"pacss/internal/paths"
	"pacss/kernel"
)

const (
	maxFollowedChildren = 50_000 // at a time

	// Where following has become too dear, half of the responses are given up at each longWaits waits. The last few
	// are spared until endlessWaits.
	longWaits, endlessWaits = 4, 1 << 20
	fewResponses            = 16
)

type following struct {
	book        *paths.Book // nil if no paths are followed
	bookStart   kernel.Time
	budget      *paths.Budget
	plannedEnd  kernel.Time
	spareTrails []*trail // not Spares, since they must not count towards a limit that ends the run
	children    int      // that are followed now
}

// Origin is a source, or a command of a generation.
type Origin struct {
	Name    string
	Command string // "" for a source
	Count   int    // the transactions after which it stops; 0 or math.MaxInt if it doesn't

	pace     paths.Pace
	issued   int64 // commands
	underWay int   // followed responses
}

// response is what the trails of a transaction and its offspring share. A command may have several in turn.
type response struct {
	origin  *Origin
	root    *trail // nil once that has ended
	weight  float64
	since   kernel.Time
	waits   int
	tangled bool // as in paths.Response
	givenUp bool
}

// FollowPaths is a part of paths.Follower.
func (r *Run) FollowPaths(end kernel.Time) {
	r.book, r.budget, r.plannedEnd = paths.NewBook(), paths.NewBudget(r.Options.Seed, r.Options.Replication), end
}

// Paths is a part of paths.Follower.
func (r *Run) Paths() *paths.Book {
	if r.book != nil {
		r.currentBook().Close(r.Since(0))
	}
	return r.book
}

// currentBook returns the book, which counts from the same time as the statistics.
func (r *Run) currentBook() *paths.Book {
	if start := r.registry.Start(); start != r.bookStart {
		r.bookStart = start
		r.book.Restart(r.Seconds(start))
	}
	return r.book
}

// isDue reports whether the origin's transaction of this number is to be followed.
func (o *Origin) isDue(number int64) bool { return number >= o.pace.Next }

// progress returns the share of its transactions that the origin has started, or 1 if that is not known.
func (r *Run) progress(o *Origin, number int64) float64 {
	const least = 1.0 / 32 // keeps a burst at the start of a duration from being taken for its pace
	progress := 0.0
	if r.plannedEnd != kernel.Never {
		progress = max(least, float64(r.Now())/float64(max(1, r.plannedEnd)))
	}
	if o.Count > 0 && o.Count < math.MaxInt {
		progress = max(progress, float64(number)/float64(o.Count))
	}
	return min(1, cmp.Or(progress, 1))
}

// NoteCommand comes when t has been started for a user's command.
func (r *Run) NoteCommand(t *Txn, o *Origin) {
	o.issued++
	if o.isDue(o.issued) {
		r.beginTrail(t, o, o.issued)
	}
}

func (r *Run) beginTrail(t *Txn, o *Origin, number int64) {
	if r.book == nil {
		o.pace.Next = math.MaxInt64
		return
	}
	resp := &response{origin: o, since: r.Now(), weight: o.pace.Draw(r.budget, number, r.progress(o, number))}
	resp.root = r.attachTrail(t, resp)
	o.underWay++
}

func (r *Run) attachTrail(t *Txn, resp *response) *trail {
	var tr *trail
	if last := len(r.spareTrails) - 1; last >= 0 {
		tr, r.spareTrails = r.spareTrails[last], r.spareTrails[:last]
	} else {
		tr = new(trail)
	}
	*tr = trail{run: r, txn: t, response: resp, from: resp.since, until: r.Now(), path: tr.path[:0], passed: tr.passed[:0]}
	t.Event.Handler = tr
	return tr
}

// branch follows a child, whose path so far is its parent's.
func (tr *trail) branch(child *Txn) {
	r, resp := tr.run, tr.response
	if resp.root == nil || resp.givenUp || r.children >= maxFollowedChildren {
		return
	}
	r.children++
	tr.forgetEarlierResponse()
	own := r.attachTrail(child, resp)
	own.path = append(own.path, tr.path...)
}

func (tr *trail) detach() {
	r, resp := tr.run, tr.response
	if resp.root == tr {
		resp.root = nil
		resp.origin.underWay--
	} else {
		r.children--
	}
	tr.txn.Event.Handler = tr.txn
	r.spareTrails = append(r.spareTrails, tr)
}

// end comes when the transaction ends.
func (tr *trail) end(how model.StepKind) {
	if t := tr.txn; how == model.Completed && t.class.source != nil {
		tr.enter(t.class.name)
	}
	tr.detach()
}

// enter adds the path to the book, as that of a response which ends now.
func (tr *trail) enter(class string) {
	r, resp := tr.run, tr.response
	if resp.givenUp {
		return
	}
	tr.catchUp()
	r.currentBook().Add(paths.Response{Origin: resp.origin.Name, Class: class, Path: tr.path,
		Time: r.Since(resp.since), Weight: resp.weight, Tangled: resp.tangled})
}

// NoteOutput comes when t ends a response to a command, which has begun at a time.
func (t *Txn) NoteOutput(since kernel.Time) {
	if tr := t.trail(); tr != nil && tr.response.since == since {
		tr.enter(tr.response.origin.Command)
	}
}

// NoteInput comes when t gets the user's reply, which begins the next response.
func (t *Txn) NoteInput() {
	tr := t.trail()
	if tr == nil {
		return
	}
	if root := tr.response.root; root != nil {
		root.catchUp() // for what it holds
	}
	tr.response.since = tr.run.Now()
}

// countWait thins out the responses of an origin whose transactions live so long that no pace could have foreseen
// it. Those that are kept stand for the others.
func (r *Run) countWait(resp *response) {
	o := resp.origin
	o.pace.Waits++
	resp.waits++
	spared := o.underWay <= fewResponses && resp.waits < endlessWaits
	if resp.waits%longWaits != 0 || spared || !o.pace.Overspent(r.budget, r.Events()) {
		return
	}
	if r.budget.Toss() {
		resp.weight *= 2
	} else {
		resp.givenUp = true
	}
}
