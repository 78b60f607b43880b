// This file reads a curve: the values of one quantity through time, from a trace or from Prometheus.

package workload

import (
	"fmt"
)

// MaxPoints bounds the points of a curve, all of which are held in memory.
const MaxPoints = 5_000_000

// Curve is points in the order of their times.
type Curve struct {
	Times    []float64 // in seconds from the first
	Values   []float64
	Warnings []string
}

// CurveOptions says which curve of a file is meant.
type CurveOptions struct {
	Options
	Value  string // of a trace: the column of values
	Series string // of Prometheus: labels that the series has, as in "job=api, code=200"
	Gaps   string // of Prometheus: "hold" or "zero"; otherwise a gap is an error
}

// ReadCurve reads a trace, or the answer to a range query of Prometheus.
func ReadCurve(path string, o CurveOptions) (*Curve, error) {
	if isPrometheus(path) {
		return readPrometheus(path, o)
	}
	t, err := Open(path, o.Options)
	switch {
	case err != nil:
		return nil, err
	case o.Series != "" || o.Gaps != "":
		return nil, fmt.Errorf("series= and gaps= are for the JSON of a Prometheus range query, which %s is not; remove them", path)
	case t.Len() > MaxPoints:
		return nil, tooManyPoints(path)
	}
	column, err := t.valueColumn(o)
	if err != nil {
		return nil, err
	}
	if err := t.CheckNumbers(column); err != nil {
		return nil, err
	}
	c := &Curve{Warnings: t.Warnings()}
	return c, t.Each([]int{column, t.time}, func(row *Cursor) error {
		n := len(c.Times)
		switch {
		case n == 0 || row.Offset() > c.Times[n-1]:
			c.add(row.Offset(), row.Number(0))
		case row.Number(0) != c.Values[n-1]:
			return row.Errorf(1, "an earlier row has this time too, with another value; keep one row for each time")
		}
		return nil
	})
}

func (c *Curve) add(time, value float64) {
	c.Times, c.Values = append(c.Times, time), append(c.Values, value)
}

func (t *Trace) valueColumn(o CurveOptions) (int, error) {
	switch {
	case o.Value != "":
		return t.Require(o.Value)
	case len(t.columns) == 2:
		return 1 - t.time, nil
	}
	return 0, fmt.Errorf("say which column of %s holds the values, with value=; %s", t.path, t.ListColumns())
}

func tooManyPoints(path string) error {
	return fmt.Errorf("%s has more than %d points; export it with a longer step", path, MaxPoints)
}
