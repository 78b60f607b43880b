// This file measures how far an experiment has come, and words that for a terminal.

package experiment

import (
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"time"

	"pacss/internal/readable"
	"pacss/kernel"
)

const progressInterval = 100 * time.Millisecond

// Progress is the state of an experiment under way.
type Progress struct {
	Wall         time.Duration
	Time         float64 // simulated seconds, over all finished replications
	Events       int64
	WarmingUp    bool
	Replications int     // finished
	Fraction     float64 // of the work that is done; 0 if that is unknown
	Precision    float64 // the widest relative margin of the targets; 0 if there is none yet
	Goal         float64 // the precision aimed at, or 0
}

// String returns a bar and the figures, in one line.
func (p Progress) String() string {
	const width = 16
	bar := strings.Repeat("=", int(p.Fraction*width))
	if p.Fraction == 0 {
		bar = strings.Repeat(" ", int(p.Wall/progressInterval)%(width-2)) + "<=>"
	}
	line := fmt.Sprintf("[%-*s] %s, %.3gM events/s", width, bar, readable.Duration(p.Time),
		float64(p.Events)/1e6/p.Wall.Seconds())
	if p.Replications > 0 {
		line += fmt.Sprintf(", %d runs", p.Replications)
	}
	switch {
	case p.WarmingUp:
		line += ", warming up"
	case p.Precision > 0 && p.Goal > 0:
		line += fmt.Sprintf(", ±%.3g%% (goal %.3g%%)", 100*p.Precision, 100*p.Goal)
	case p.Precision > 0:
		line += fmt.Sprintf(", ±%.3g%%", 100*p.Precision)
	}
	return line
}

// meter reports progress. Every run adds to events; the rest belongs to the goroutine that called Execute.
type meter struct {
	events      atomic.Int64
	report      func(Progress)
	began, last time.Time
	state       Progress
}

func newMeter(p *plan) *meter {
	m := &meter{report: p.Progress, began: time.Now()}
	if m.last = m.began; p.toPrecision() {
		m.state.Goal = p.Precision
	}
	return m
}

func (m *meter) setPrecision(margin float64) {
	if m.state.Precision = margin; math.IsInf(margin, 0) {
		m.state.Precision = 0
	}
}

// follow reports on the first run, if it is time to.
func (m *meter) follow(t *trial) {
	if m.report == nil || time.Since(m.last) < progressInterval {
		return
	}
	m.state.Time, m.state.WarmingUp = t.seconds(t.run.Now()), t.warmingUp
	if t.end != kernel.Never {
		m.state.Fraction = float64(t.run.Now()) / float64(max(1, t.end)) / float64(max(1, t.Replications))
	}
	if t.end != kernel.Never && t.window != nil {
		m.setPrecision(t.preview().margin())
	}
	m.send()
}

// followPool reports on replications.
func (m *meter) followPool(p *pool, wanted int) {
	if m.report == nil {
		return
	}
	if m.state.Goal == 0 {
		g := goal{precision: math.MaxFloat64, estimator: p.first.estimator(Replications)}
		g.assess(p.aims(), true)
		m.setPrecision(g.reached)
	}
	m.state.Time, m.state.WarmingUp = p.simulated, false
	m.state.Replications, m.state.Fraction = p.runs, float64(p.runs)/float64(wanted)
	m.send()
}

func (m *meter) send() {
	m.last = time.Now()
	p := m.state
	p.Wall, p.Events = m.last.Sub(m.began), m.events.Load()
	if p.Goal > 0 && p.Precision > 0 {
		p.Fraction = p.Goal * p.Goal / (p.Precision * p.Precision) // margins shrink with the root of the work
	}
	p.Fraction = min(p.Fraction, 1)
	m.report(p)
}
