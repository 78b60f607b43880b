// This file fits a job process to a log of system calls.

package fit

import (
	"math"
)

// Process fits a program's chain of system calls, the net time before each, and their durations.
// A log without a column of times is the output of strace.
func Process(log Log) (*Model, error) {
	w, s := newWriter("copies", "cpu", "program", "runs"), newSequences(math.Inf(1))
	var err error
	if log.Time == "" {
		err = s.readStrace(log.Path)
	} else {
		err = s.readTable(w, log)
	}
	if err != nil {
		return nil, err
	}
	active := s.between.sum + s.busy
	if active == 0 {
		return nil, errOneInstant(log)
	}
	s.finish(0)

	order := s.nameSteps(w)
	w.commentf("Fitted to %s by %s in %s.", plural(s.events, "system call"), plural(len(s.actors), "process"), formatTime(s.last-s.first, 3))
	w.commentf("Net time is the time from one call's return to the next call, so it includes any wait for a processor and the cost of tracing.")
	if s.busy == 0 {
		w.warnf("the log gives no durations, so the time inside calls counts as net time; name their column with --duration, or run strace with -T")
	}
	s.warnOfOverlaps(w, "call")
	w.title("Processes", log.Path)
	w.linef("param copies = 1")
	w.blank()
	w.linef("facility cpu")
	w.blank()
	w.commentf("Each call takes as long as it did in the log, whatever the load. To see queues form, replace the delays with io or use.")
	s.writeSteps(w, "svc", order)
	w.blank()

	interval, evidence := s.common()
	w.commentf("interval: %s", evidence)
	w.open("process program, interval=%s", interval)
	s.writeChain(w, "call", order, true)
	s.writeBefores(w, "Net times, by the call that follows.", order)
	w.close()
	w.blank()
	w.linef("source runs, population=copies { execute program, on=cpu }")
	// Long processes need a longer run for a fair number of them to end.
	const longestRun = 20
	stretch := min(longestRun, max(1, float64(s.events)/float64(len(s.actors))/1000))
	w.experiment(float64(s.events) / active / stretch)
	return w.model()
}
