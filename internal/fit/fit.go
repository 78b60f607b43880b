// Package fit turns logs into models: terminal users, job processes, single distributions and job classes.
// Each function returns the text of a model that runs, with its evidence in comments.
package fit

import (
	"math"

	"pacss/internal/readable"
	"pacss/internal/workload"
)

// Model is a fitted model.
type Model struct {
	Text     string
	Warnings []string // they are comments in Text too
}

// Log is a file, and the meaning of its columns.
type Log struct {
	Path string
	workload.Options

	User, Command, Duration string  // columns
	DurationUnit            float64 // seconds; 0 if not given
	Gap                     float64 // seconds of silence that end a conversation
}

// open scans the log, in time order if it has times, and finds the columns.
func (l Log) open(w *writer, names ...string) (trace *workload.Trace, columns []int, err error) {
	if l.Time != "" {
		trace, err = workload.Open(l.Path, l.Options)
	} else if trace, err = workload.OpenTable(l.Path, l.Options, names...); err == nil && trace.IsSWF() {
		trace, err = workload.Open(l.Path, l.Options)
	}
	if err != nil {
		return nil, nil, err
	}
	for _, warning := range trace.Warnings() {
		w.warnf("%s", readable.Line(warning))
	}
	columns = make([]int, len(names))
	for i, name := range names {
		if columns[i], err = trace.Require(name); err != nil {
			return nil, nil, err
		}
	}
	return trace, columns, nil
}

// maxMagnitude bounds a value, so that its square and a family's arguments stay finite.
const maxMagnitude = 1e50

// number reads a cell of a column that has passed CheckNumbers. It reports false for what SWF marks as missing.
func number(trace *workload.Trace, row *workload.Cursor, i int) (x float64, present bool, err error) {
	x = row.Number(i)
	if size := math.Abs(x); size > maxMagnitude || size != 0 && size < 1/maxMagnitude {
		return 0, false, row.Errorf(i, "the size of %g is outside the limits of %g and %g; correct it, or remove the row", x, 1/maxMagnitude, maxMagnitude)
	}
	return x, x != -1 || !trace.IsSWF(), nil
}

// namedUnit returns the seconds in the unit that a column's name ends with, or 0.
func namedUnit(name string) float64 {
	return map[string]float64{"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}[workload.NamedUnit(name)]
}
