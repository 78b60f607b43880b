// This file holds the Recorder, which keeps what a result needs of a run's past.

package experiment

import (
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/kernel"
)

// record is a run with its slices.
type record struct {
	*plan
	run           model.Run
	history       *slicer   // from time 0
	window        *slicer   // from the end of the warm-up; nil if the run gives no intervals
	timeline      *timeline // nil without windows, and once a pool has them
	warmingUp     bool
	warmEvent     int64            // the events of the warm-up
	warmOccasions []model.Occasion // with their counts in the warm-up
	oddStart      bool             // a transient in it is chance, since the next replication shows none
	twoRegimes    bool             // a congested start did not recover
	warnings      []string
	precise       bool // a run that finds its own length has found it
	overloaded    bool // a line grew throughout
}

func (r *record) keepHistory(end kernel.Time) {
	// A cut reads every cell of a whole array, which must be rare beside the events.
	events := 1 + int64(len(r.run.Stats().Statistics()))/500
	r.history = newSlicer(r.run, r.chooser(hasTimeline, maxHistories, 0), end, events)
}

func (r *record) openWindow(end kernel.Time, events int64) {
	r.window = newSlicer(r.run, r.chooser(everything, MaxIntervals, MaxQuantileSets), end, events)
}

// endWarmup makes every metric count from now.
func (r *record) endWarmup() {
	if r.history != nil {
		r.history.beforeRestart()
	}
	r.run.Stats().Restart()
	if r.timeline != nil {
		r.timeline.restart(r.run.Now())
	}
	r.warmingUp, r.warmEvent = false, r.run.Events()
	r.warmOccasions = model.WitnessOf(r.run).Occasions()
}

// preview returns a record whose reading leaves no trace, for reports in mid-run.
func (r *record) preview() *record {
	copied := *r
	copied.history, copied.window = r.history.preview(), r.window.preview()
	return &copied
}

func (r *record) seconds(t kernel.Time) float64 { return r.run.Stats().Seconds(float64(t)) }

// Recorder follows a run that its caller advances. The caller stops at Next, and calls Cut once that instant is
// whole. It keeps to the model's warm-up if that is a time, and otherwise measures from time 0.
type Recorder struct {
	record
	next kernel.Time
}

// NewRecorder starts to follow a run at time 0.
func NewRecorder(net model.Network, run model.Run) *Recorder {
	p, err := newPlan(net, Options{Method: Batch})
	p.edited = true
	r := &Recorder{record: record{plan: p, run: run}}
	if err != nil {
		p.warmup, r.warnings = 0, []string{err.Error()}
	}
	r.followPaths(kernel.Never)
	r.keepHistory(minSlices)
	if r.warmingUp = p.warmup > 0; !r.warmingUp {
		r.openWindow(minSlices, 0)
	}
	r.schedule()
	return r
}

// Next returns the time of the next cut.
func (r *Recorder) Next() kernel.Time { return r.next }

// Cut records the slice that ends now.
func (r *Recorder) Cut() {
	r.history.cutIfDue()
	if r.window != nil {
		r.window.cutIfDue()
	} else if now := r.run.Now(); now >= r.warmup {
		r.endWarmup()
		r.openWindow(now+max(1, min(now/minSlices, kernel.Never-now-1)), 0)
	}
	r.schedule()
}

func (r *Recorder) schedule() {
	now := r.run.Now()
	r.next, _ = r.history.next()
	if r.window != nil {
		windowNext, _ := r.window.next()
		r.next = min(r.next, windowNext)
	}
	// The grid starts at one tick, far below most models' times, and catches up in strides.
	if r.run.Events() < minSlices && now < kernel.Never/2 {
		r.next = max(r.next, now+now/8)
	}
	if r.warmingUp {
		r.next = min(r.next, r.warmup)
	}
}

// Snapshot returns the results so far, without disturbing the run. The network is the one that it now follows.
func (r *Recorder) Snapshot(net model.Network) *result.Run {
	p, present := *r.plan, r.preview()
	p.net, p.requirements, present.plan = net, requiredStatistics(net), &p
	return present.result()
}
