// This file holds the changes that come with time alone: those of schedules, and of recent. They are not on the event
// list. The kernel is stopped a tick before each, so it is made before the other events of its instant.
//
// When no event is left, the clock goes on to a change only if something waits for it. Changes that repeat are
// given up once they have been through all their combinations without setting anything off.

package engine

import (
	"pacss/internal/expr"
	"pacss/kernel"
	"pacss/lang"
)

const maxIdleChanges = 10_000_000 // between two events

type changes struct {
	schedules  []*Schedule
	recents    []*Recent
	recentsBy  map[recentKey]*Recent
	nextChange kernel.Time
	idling     bool // the clock goes on, whether or not anything waits

	lastSeen    activity
	quietSince  kernel.Time // nothing has happened since, but changes that repeat
	idleChanges int         // since the event idleAfter
	idleAfter   int64
	firsts      []*Follower // of the changes being made
}

// activity differs once a transaction has done anything that could end another's wait.
type activity struct {
	events, serial int64
	live           int
}

// Follower reacts to changes, without always waiting for them.
type Follower struct {
	React func()      // while the instant settles
	First func()      // if set: also after a change that comes with time, before the events of its instant
	Waits func() bool // whether a change could set anything off, with no event left; nil for never
	asked bool        // Waits is at work; followers may follow each other in a circle
}

func (f *Follower) Fire() { f.React() }

// FollowWith is Follow for a Follower.
func (e *Entity) FollowWith(reads expr.Reads, f *Follower) {
	e.Follow(reads, f.React)
	e.watcher.Event.Handler = f
}

// NoteProgress records that a wait has ended, so that changes which repeat get their full time again.
func (r *Run) NoteProgress() { r.quietSince = max(r.quietSince, r.Now()) }

// beforeChange returns the last instant that the kernel may finish.
func (c *changes) beforeChange() kernel.Time {
	if c.nextChange == kernel.Never {
		return kernel.Never
	}
	return c.nextChange - 1
}

// makeChanges moves the clock on from a finished instant to the next change.
func (r *Run) makeChanges() {
	now := r.nextChange
	if r.Clock.Len() > 0 {
		r.quietSince = max(r.quietSince, now)
	}
	r.Clock.AdvanceTo(now)
	r.Current, r.nextChange = nil, kernel.Never
	for _, recent := range r.recents { // first, since their spans hold nothing of this instant
		if recent.next == now {
			r.countIdleChange(recent.At)
			recent.closeSpan(r)
		}
		r.nextChange = min(r.nextChange, recent.next)
	}
	for _, s := range r.schedules {
		if s.Ramp.To == now {
			r.countIdleChange(s.entity.Span)
			s.turn()
		}
		r.nextChange = min(r.nextChange, s.Ramp.To)
	}
	for _, f := range r.firsts {
		f.First()
	}
	r.firsts = r.firsts[:0]
}

// announce tells those who watch what has changed.
func (r *Run) announce(changed *kernel.Signal) {
	r.Clock.Notify(changed)
	for event := range changed.Watchers() {
		if f, ok := event.Handler.(*Follower); ok && f.First != nil {
			r.firsts = append(r.firsts, f)
		}
	}
}

func (r *Run) countIdleChange(at lang.Span) {
	if r.idleAfter != r.Events() {
		r.idleAfter, r.idleChanges = r.Events(), 0
	}
	r.idleChanges++
	if r.idleChanges > maxIdleChanges {
		r.FailAt(at, "time has brought more than %d changes, and no arrival or end of a delay or a service; give a shorter duration "+
			"or longer steps, or look for a job that restarts for ever", maxIdleChanges)
	}
}

// awaitsChange reports whether a run with no event left may yet be moved by a change.
func (r *Run) awaitsChange() bool {
	if r.nextChange == kernel.Never {
		return false
	}
	seen := activity{r.Events(), r.serial, r.live}
	if seen != r.lastSeen {
		r.lastSeen = seen
		r.NoteProgress()
	}
	next, cycle, lag, all := kernel.Never, kernel.Time(0), kernel.Time(0), false
	for _, recent := range r.recents {
		if !isAwaited(&recent.Changed) {
			continue
		}
		next, lag = min(next, recent.next), max(lag, sumOfTimes(recent.span, recent.span)) // by then it has seen a quiet span
		if recent.showsSchedules() {
			cycle, all = commonPeriod(cycle, recent.span), true
		}
	}
	for _, s := range r.schedules {
		if s.Ramp.To == kernel.Never || !all && !isAwaited(s.entity.Changed) {
			continue
		}
		if s.course.Period == 0 || r.Now() < s.course.Times[0] {
			r.quietSince = max(r.quietSince, s.Ramp.To)
		}
		next, cycle = min(next, s.Ramp.To), commonPeriod(cycle, s.course.Period)
	}
	return next != kernel.Never && next <= sumOfTimes(sumOfTimes(r.quietSince, cycle), lag)
}

// IsAwaited reports whether anything waits for a change in the entity's state.
func (e *Entity) IsAwaited() bool { return isAwaited(e.Changed) }

func isAwaited(changed *kernel.Signal) bool {
	for event := range changed.Watchers() {
		f, ok := event.Handler.(*Follower)
		if !ok || f.waits() {
			return true
		}
	}
	return false
}

func (f *Follower) waits() bool {
	if f.Waits == nil || f.asked {
		return false
	}
	f.asked = true
	defer func() { f.asked = false }()
	return f.Waits()
}

// commonPeriod returns the least common multiple of two periods, of which 0 is none.
func commonPeriod(a, b kernel.Time) kernel.Time {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	divisor := a
	for rest := b; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	if a/divisor > kernel.Never/b {
		return kernel.Never
	}
	return a / divisor * b
}

// sumOfTimes is Never if the sum is beyond the clock's range.
func sumOfTimes(a, b kernel.Time) kernel.Time { return a + min(b, kernel.Never-a) }
