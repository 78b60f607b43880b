// This file holds what recent reads: a metric's value over the latest whole span of time.

package engine

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

// Recent follows one metric, span by span.
type Recent struct {
	Value   float64 // NaN before the first whole span, and if the latest saw nothing
	Changed kernel.Signal
	At      lang.Span

	recentKey
	metric  string // as results spell it
	watch   *stats.Watch
	next    kernel.Time
	partial bool // it began in the middle of the present span
}

type recentKey struct {
	written string
	span    kernel.Time
}

// Recent returns the one for a metric's name and a span. It does nothing until it is started.
func (r *Run) Recent(written string, span kernel.Time) *Recent {
	key := recentKey{written, span}
	if r.recentsBy == nil {
		r.recentsBy = map[recentKey]*Recent{}
	}
	if r.recentsBy[key] == nil {
		r.recentsBy[key] = &Recent{Value: math.NaN(), recentKey: key}
	}
	return r.recentsBy[key]
}

// StartRecent begins to follow the metric, unless that has begun.
func (r *Run) StartRecent(recent *Recent, metric string) {
	if recent.watch != nil {
		return
	}
	now := r.Now()
	recent.metric, recent.partial, recent.next = metric, now > 0, sumOfTimes(now-now%recent.span, recent.span)
	recent.watch = stats.NewWatch(r.registry, func(id stats.Identity) bool { return recent.aspectOf(id) >= 0 })
	r.recents, r.nextChange = append(r.recents, recent), min(r.nextChange, recent.next)
}

// aspectOf returns which of a statistic's metrics it follows, or -1.
func (recent *Recent) aspectOf(id stats.Identity) int {
	suffix, ok := strings.CutPrefix(recent.metric, id.Name)
	if !ok {
		return -1
	}
	return slices.IndexFunc(id.Kind.Aspects(), func(aspect stats.Aspect) bool { return aspect.Suffix == suffix })
}

func (recent *Recent) closeSpan(r *Run) {
	readings, value := recent.watch.Take(r.Now()), math.NaN()
	if len(readings) > 0 && !recent.partial {
		id := recent.watch.Watched()[0].Identity
		value = readings[0].Value(id.Kind.Aspects()[recent.aspectOf(id)])
	}
	recent.next, recent.partial = sumOfTimes(r.Now(), recent.span), false
	if math.Float64bits(value) != math.Float64bits(recent.Value) {
		recent.Value = value
		r.announce(&recent.Changed)
	}
}

// showsSchedules reports whether the metric may go on changing while no transaction moves.
func (recent *Recent) showsSchedules() bool {
	return slices.ContainsFunc(recent.watch.Watched(), func(s *stats.Statistic) bool {
		return table.Is(s.Owner.Kind, table.Scheduled) || s.Field == "servers"
	})
}
