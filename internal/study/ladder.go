// This file says how long the runs are at each of an optimizer's efforts.

package study

import (
	"cmp"
	"slices"
	"strings"

	"pacss/internal/experiment"
	"pacss/internal/model"
)

// ladder begins at about a sixteenth of the model's own experiment, and climbs by factors of four.
type ladder struct {
	given        experiment.Options
	confidence   float64
	replications int  // of the model's own experiment
	automatic    bool // it finds its own length
	steady       bool // what is asked of it is the same at any length, so theory applies and runs can be shortened
}

// The efforts of a model that finds its own length. Without a precision, a run ends at its number of events.
var automaticRungs = []struct {
	events       int64
	replications int
	precision    float64
}{{30_000, 1, 0}, {120_000, 1, 0}, {500_000, 1, 0}, {4_000_000, 8, 0.01}, {20_000_000, 16, 0.003}}

// The fewest replications at each effort, for a model whose runs can't be shortened.
var fewestReplications = []int{1, 4, 12, 40}

func newLadder(net model.Network, o experiment.Options, reads []string) *ladder {
	settings := net.Settings()
	l := &ladder{given: o, replications: cmp.Or(o.Replications, settings.Replications, 1)}
	l.automatic = findsItsLength(net, o)
	l.steady = experiment.IsSteady(net) && !slices.ContainsFunc(reads, growsWithTheRun)
	// A setting may be looked at once for each effort, and the looks share the risk of a wrong call.
	l.confidence = 1 - (1-cmp.Or(o.Confidence, settings.Confidence, experiment.DefaultConfidence))/float64(l.rungs())
	return l
}

// growsWithTheRun is true of counts, extremes, accounts and the functions of windows. A name without a dot is that of a
// derived metric, whose own metrics are judged.
func growsWithTheRun(metric string) bool {
	dot := strings.LastIndexByte(metric, '.')
	averages := []string{"mean", "sd", "loss", "utilization", "throughput", "p50", "p90", "p95", "p99", "p999"}
	return dot >= 0 && !slices.Contains(averages, metric[dot+1:])
}

func (l *ladder) rungs() int {
	if l.automatic || l.steady {
		return len(automaticRungs)
	}
	return len(fewestReplications)
}

// options returns those of an effort, and whether its run is shorter than the model asks for.
func (l *ladder) options(effort int, net model.Network) (o experiment.Options, shortened bool) {
	o = l.given
	o.Brief, o.NoDeciding, o.Confidence, o.Precision = true, true, l.confidence, 0
	work := float64(l.replications<<(2*effort)) / 16 // in runs of the given length
	switch {
	case l.automatic:
		rung := automaticRungs[effort]
		o.MaxEvents, o.Replications, o.Precision = rung.events, rung.replications, cmp.Or(rung.precision, 1e-4)
		shortened = rung.replications == 1
	case !l.steady:
		o.Replications = max(fewestReplications[effort], int(work))
	case work > 1:
		o.Replications = max(fewestPairs, int(work))
	default:
		o.Replications, o.Duration, shortened = 1, l.shortDuration(net, work), work < 1
	}
	o.Method, o.Replications = experiment.Replications, min(o.Replications, experiment.MaxReplications)
	if o.Replications == 1 {
		o.Method = experiment.Batch
	}
	return o, shortened
}

// shortDuration keeps the warm-up, and a share of what follows it.
func (l *ladder) shortDuration(net model.Network, share float64) *float64 {
	settings := net.Settings()
	duration, warmup := *cmp.Or(l.given.Duration, settings.Duration), *cmp.Or(l.given.Warmup, settings.Warmup, new(0.0))
	return new(warmup + share*(duration-warmup))
}
