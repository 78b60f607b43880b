// This file holds the errors of a run, the checks that keep it from hanging, and the warnings about how it ended.

package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/readable"
	"pacss/internal/resource"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

const (
	maxStill    = 100_000_000 // steps, or passes of loops, while the clock stands
	maxWarnings = 200
	MostNamed   = 6 // transactions or places in one message
)

type health struct {
	// Explain, if set, may move an error, and parts its message from the lines that follow the time.
	Explain  func(at lang.Span, message string) (where lang.Span, headline, details string)
	Worked   bool // something other than a transaction has done anything
	Scripted bool // a script may run blocks that no op shows

	home      *lang.Source
	failure   error
	warnings  []string
	anyHeld   bool // so a deadlock is possible
	passes    int  // of loops, at the instant passesAt
	passesAt  kernel.Time
	still     int // steps at the instant stillAt
	stillAt   kernel.Time
	unchecked int // steps since the last search for a deadlock
	searched  int // the records that it looked at

	semaphoreUses []*SemaphoreUse
}

// FailAt ends the run. It doesn't return.
func (r *Run) FailAt(at lang.Span, format string, args ...any) {
	panic(r.diagnose(at, fmt.Sprintf(format, args...)))
}

// Fail ends the run at the current transaction's block.
func (r *Run) Fail(format string, args ...any) { r.FailAt(r.Where(), format, args...) }

// Failed reports whether an error has ended the run.
func (r *Run) Failed() bool { return r.failure != nil }

func (r *Run) diagnose(at lang.Span, message string) lang.Diagnostic {
	return r.diagnoseAt(at, r.Now(), message)
}

func (r *Run) diagnoseAt(at lang.Span, when kernel.Time, message string) lang.Diagnostic {
	if at.Source == nil {
		at = lang.Span{Source: r.home}
	}
	details := ""
	if r.Explain != nil {
		at, message, details = r.Explain(at, message)
	}
	if r.Now() > 0 {
		message += fmt.Sprintf(" (at time %s s)", expr.Format(r.Seconds(when)))
	}
	return lang.Diagnostic{Span: at, Message: message + details}
}

// Where returns the place of the current transaction, or failing that some place in the model.
func (r *Run) Where() lang.Span {
	switch {
	case r.Current != nil && r.Current.pc != nil:
		return r.Current.pc.span
	case len(r.ops) > 0:
		return r.ops[0].span
	}
	return lang.Span{Source: r.home}
}

// Guard turns the panic by which a model's error leaves its handler into that error.
func (r *Run) Guard(work func()) (err error) {
	defer func() {
		cause := recover()
		failure, _ := cause.(error)
		switch {
		case cause == nil:
		case errors.Is(failure, resource.ErrClockOverflow):
			err = lang.Diagnostic{Span: r.Where(), Message: r.Overflow()}
		case errors.As(failure, new(lang.Diagnostic)), errors.As(failure, new(lang.Diagnostics)):
			err = failure
		default:
			panic(cause)
		}
	}()
	work()
	return nil
}

// Try is Guard for work whose error ends the run. After such an error it does nothing.
func (r *Run) Try(work func()) error {
	if r.failure == nil {
		r.failure = r.Guard(work)
	}
	return r.failure
}

func (r *Run) Warn(warning string) {
	if !slices.Contains(r.warnings, warning) && len(r.warnings) < maxWarnings {
		r.warnings = append(r.warnings, warning)
	}
}

// CountPasses counts work that the kernel doesn't see, so that a loop which takes no time ends in an error.
func (r *Run) CountPasses(n int) {
	if now := r.Clock.Now(); now != r.passesAt {
		r.passesAt, r.passes = now, 0
	}
	r.passes += n
	if r.passes > maxStill {
		r.failStill()
	}
}

func (r *Run) checkStill(before kernel.Time, steps int) {
	if r.stillAt != before || r.Now() != before {
		r.stillAt, r.still = r.Now(), 0
	}
	r.still += steps
	if r.still > maxStill {
		r.failStill()
	}
}

// countUnseenStep is for the nth step in a row that is taken without the kernel, which would have counted it.
func (r *Run) countUnseenStep(n int) {
	if n%stride == 0 {
		r.checkStill(r.Now(), stride)
	}
}

func (r *Run) checkHealth(before kernel.Time, steps int) {
	r.checkStill(before, steps)
	r.unchecked += steps
	// Searching costs about a step for each transaction, so it is done rarely enough not to show. The present
	// number of those would put it off for ever, while they pile up behind a deadlock.
	if r.anyHeld && r.unchecked > stride+50*r.searched {
		r.unchecked, r.searched = 0, r.size
		if err := r.findDeadlock(false); err != nil {
			panic(err)
		}
	}
}

func (r *Run) failStill() {
	r.Fail("the clock has stood still for more than %d steps; some loop takes no time, so give it a delay above 0, or wait with await", maxStill)
}

func (r *Run) failLeak(t *Txn) {
	r.FailAt(t.pc.span, "%s ends while it holds %s; give it back first with release or deallocate, or take it by with", t, readable.List(t.heldNames()))
}

func (r *Run) failCrowded(at *Op, limit string) {
	if err := r.Deadlock(); err != nil {
		panic(err)
	}
	where, hint := at.Span(), "start fewer at once"
	if where.Source == nil {
		where = r.Where()
	}
	longest := r.live / 4
	for _, line := range r.Lines() {
		if !table.Is(line.Kind, table.Origin) && line.Length > longest {
			longest, where = line.Length, line.Span
			hint = fmt.Sprintf("the line at %s has grown to %d and still grows, so lower its load, or give it a limit", line.Name, line.Length)
		}
	}
	r.FailAt(where, "the live transactions take more memory than %s; %s", limit, hint)
}

func (r *Run) Review() (warnings []string, err error) {
	warnings, err = slices.Clone(r.warnings), r.failure
	drained := r.Clock.Len() == 0 && !r.awaitsChange()
	if err == nil {
		err = r.findDeadlock(drained)
	}
	if err != nil {
		return warnings, err
	}
	var stranded []*Txn
	if drained {
		stranded = slices.DeleteFunc(r.byAge(), func(t *Txn) bool { return !t.waitsForResource() })
	}
	circle, closed := errors.AsType[lang.Diagnostic](r.findWaits(true, drained).deadlock())
	switch {
	case len(stranded) > 0 && closed:
		return warnings, circle
	case len(stranded) > 0:
		return warnings, r.strandedError(stranded)
	case closed:
		return append(warnings, fmt.Sprintf("%s: %s", circle.Span, circle.Message)), nil
	case !drained:
		return warnings, nil
	case r.Events() == 0 && r.lastID == 0 && !r.Worked:
		return append(warnings, "nothing happened: the model has no source, generation or token that starts any work"), nil
	}
	return slices.Concat(warnings, r.stalledEntities(), r.stalledTransactions()), nil
}

func (r *Run) stalledEntities() (warnings []string) {
	// Where transactions come and go, a stop may only mean that they are done.
	if slices.ContainsFunc(r.Declared, func(e *Entity) bool { return e.Kind.Is(table.Origin) }) {
		return nil
	}
	for _, e := range r.Declared {
		if e.Kind.Stalled != nil && e.Kind.Stalled(e) != "" && len(warnings) < MostNamed {
			warnings = append(warnings, e.Kind.Stalled(e))
		}
	}
	return warnings
}

func (r *Run) stalledTransactions() (warnings []string) {
	waiting := map[*Op]int{}
	var places []*Op
	for _, t := range r.byAge() {
		if t.asWorker() != nil || t.waitsForChildren() {
			continue
		}
		if waiting[t.pc] == 0 {
			places = append(places, t.pc)
		}
		waiting[t.pc]++
	}
	for _, o := range places[:min(len(places), MostNamed)] {
		warnings = append(warnings, fmt.Sprintf("%s: nothing is left to do, with %s still waiting at %q",
			o.span, readable.Plural(waiting[o], "transaction"), o.text()))
	}
	return warnings
}

func (o *Op) text() string { return strings.Join(strings.Fields(o.span.Text()), " ") }
