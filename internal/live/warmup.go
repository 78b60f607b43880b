// This file holds what stands in for the Recorder in a session that makes no reports.

package live

import (
	"pacss/internal/model"
	"pacss/kernel"
)

// cutter has the run stop at certain times, to do something to its statistics.
type cutter interface {
	Next() kernel.Time
	Cut()
}

// warmup makes the metrics count from the end of the model's warm-up, and records nothing.
type warmup struct {
	run model.Run
	end kernel.Time
}

func newWarmup(net model.Network, run model.Run) *warmup {
	if seconds := net.Settings().Warmup; seconds != nil && ticks(net, *seconds) > 0 {
		return &warmup{run, ticks(net, *seconds)}
	}
	return &warmup{run, kernel.Never}
}

func (w *warmup) Next() kernel.Time { return w.end }

func (w *warmup) Cut() {
	w.run.Stats().Restart()
	w.end = kernel.Never
}
