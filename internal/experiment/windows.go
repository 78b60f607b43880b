// This file cuts a run into the windows of time that the user asks for.

package experiment

import (
	"cmp"
	"fmt"
	"math"

	"pacss/internal/memory"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

// MaxWindowed bounds the windows times the statistics that are kept for each.
const MaxWindowed = 500_000

const windowedBytes = 4500 // what one of those takes, by the time that it is reported

// stretch is one window of one run.
type stretch struct {
	start, end kernel.Time
	readings   []*stats.Reading // of as many of the watched statistics as there were by then
}

// timeline is a run's windows. They lie on a grid that begins at time 0, so the warm-up may cut the first short.
type timeline struct {
	watch     *stats.Watch
	stretches []stretch
	start     kernel.Time // of the open one
	kept      int         // readings
}

// settleWindows checks the width, and what the model asks of its windows.
func (p *plan) settleWindows() error {
	questions := model.QuestionsOf(p.net)
	seconds := cmp.Or(p.Window, questions.Window)
	if seconds == 0 {
		if len(questions.OverTime) > 0 {
			q := questions.OverTime[0]
			return lang.Diagnostic{Span: q.Span, Message: q.Function + " reads windows of time; add window= to the experiment statement, or give --window"}
		}
		return nil
	}
	p.width = p.ticksOf(seconds)
	switch {
	case p.width < 1:
		return p.windowError("a window must last at least one tick of %s", readable.Duration(p.net.Tick()))
	case p.automatic:
		return p.windowError("windows need a run that ends; give a duration")
	}
	for _, q := range questions.OverTime {
		for _, at := range []float64{q.From, q.To} {
			if q.Function == model.During && !p.isWindowEnd(p.ticksOf(at)) {
				return lang.Diagnostic{Span: q.Span, Message: fmt.Sprintf("no window begins or ends at %s; give a multiple of %s that "+
					"lies between the warm-up and the duration, or one of those two", readable.Duration(at), readable.Duration(seconds))}
			}
		}
	}
	return nil
}

func (p *plan) ticksOf(seconds float64) kernel.Time {
	return kernel.Time(min(math.Round(seconds*stats.TicksPerSecond(p.net.Tick())), float64(horizon)))
}

func (p *plan) isWindowEnd(at kernel.Time) bool {
	return at == p.warmup || at == p.end || at%p.width == 0 && at > p.warmup && at < p.end
}

// windowError blames the caller if the width is an option.
func (p *plan) windowError(format string, args ...any) error {
	if p.Window > 0 {
		return OptionError(fmt.Sprintf(format, args...))
	}
	return lang.Diagnostic{Span: p.Span, Message: fmt.Sprintf(format, args...)}
}

// keepWindows begins the timeline of a run that has just been made, unless it would be too large.
func (t *trial) keepWindows() error {
	if t.width == 0 {
		return nil
	}
	wanted := everything
	if t.Brief { // nothing is kept but the answers
		owners := t.requiredOwners(t.run.Stats().Statistics())
		wanted = func(id stats.Identity) bool { return owners[id.Owner.Name] }
	}
	t.timeline = &timeline{watch: stats.NewWatch(t.run.Stats(), wanted)}
	if t.end == kernel.Never {
		return nil
	}
	return t.checkWindowed(int64((t.end-1)/t.width-t.warmup/t.width+1), 0)
}

// checkWindowed refuses more windows, if with the readings that are kept already they would be too many.
func (t *trial) checkWindowed(windows int64, kept int) error {
	statistics, most := int64(max(1, len(t.timeline.watch.Watched()))), min(MaxWindowed, memory.Room()/windowedBytes)
	if windows <= (most-int64(kept))/statistics {
		return nil
	}
	return t.windowError("%s windows of %s statistics are more than can be kept, which is %s of them in all; use at most %s "+
		"windows, by a wider window or a shorter duration, or give the model smaller arrays or fewer classes",
		readable.Number(float64(windows+int64(len(t.timeline.stretches)))), readable.Number(float64(statistics)),
		readable.Number(float64(most)), readable.Number(float64(most/statistics)))
}

// windowsLastInstant returns the time after which the open window must be cut, or Never if it is the last.
func (t *trial) windowsLastInstant() kernel.Time {
	if t.timeline == nil || t.warmingUp {
		return kernel.Never
	}
	begun := t.timeline.start - t.timeline.start%t.width
	if t.width >= t.end-begun {
		return kernel.Never
	}
	return begun + t.width - 1
}

func (t *trial) cutWindowIfDue() error {
	if t.run.Now() < t.windowsLastInstant() {
		return nil
	}
	t.timeline.cut(t.run.Now() + 1)
	return t.checkWindowed(1, t.timeline.kept)
}

func (l *timeline) cut(end kernel.Time) {
	readings := l.watch.Take(end)
	l.stretches = append(l.stretches, stretch{l.start, end, readings})
	l.start, l.kept = end, l.kept+len(readings)
}

// restart drops the warm-up.
func (l *timeline) restart(now kernel.Time) {
	l.watch.Take(now)
	l.stretches, l.start, l.kept = nil, now, 0
}

// finish cuts the last window, which takes in the run's last instant even if another would begin there.
func (l *timeline) finish(now kernel.Time) {
	if now < l.start {
		return // the run was stopped just as a window was cut
	}
	l.cut(now)
	n := len(l.stretches)
	if last := l.stretches[n-1]; n > 1 && last.start == last.end {
		for i, earlier := range l.stretches[n-2].readings {
			last.readings[i] = stats.Joined(earlier, last.readings[i])
		}
		l.stretches[n-2].readings, l.stretches = last.readings, l.stretches[:n-1]
	}
}
