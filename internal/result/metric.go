// This file holds numbers that may be missing, and their JSON, which has no NaN.

package result

import (
	"encoding/json"
	"errors"
	"math"
	"strconv"

	"pacss/internal/readable"
)

// Metric is one measured or solved quantity.
type Metric struct {
	Value    float64   // NaN if nothing was observed
	Interval *Interval // nil if no honest one exists
	Unit     Unit
	Note     string   // why there is no interval
	Exact    *float64 // the solver's exact value, beside a simulation's estimate
}

// Interval is a confidence interval.
type Interval struct{ Low, High float64 }

// Unit is what a metric counts in. It is empty for a plain number.
type Unit string

// The units.
const (
	Seconds   Unit = "s"
	PerSecond Unit = "1/s"
)

// MarshalJSON writes value, which is null if it is not finite, and those of low, high, unit, exact and note that exist.
func (m Metric) MarshalJSON() ([]byte, error) {
	b := appendNumber([]byte(`{"value": `), m.Value)
	if m.Interval != nil && readable.Finite(m.Interval.Low) && readable.Finite(m.Interval.High) {
		b = appendNumber(append(b, `, "low": `...), m.Interval.Low)
		b = appendNumber(append(b, `, "high": `...), m.Interval.High)
	}
	if m.Unit != "" {
		b = appendString(append(b, `, "unit": `...), string(m.Unit))
	}
	if m.Exact != nil && readable.Finite(*m.Exact) {
		b = appendNumber(append(b, `, "exact": `...), *m.Exact)
	}
	if m.Note != "" {
		b = appendString(append(b, `, "note": `...), m.Note)
	}
	return append(b, '}'), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (m *Metric) UnmarshalJSON(data []byte) error {
	var stored struct {
		Value, Low, High, Exact *float64
		Unit                    Unit
		Note                    string
	}
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	*m = Metric{Value: orNaN(stored.Value), Unit: stored.Unit, Note: stored.Note, Exact: stored.Exact}
	switch {
	case stored.Low == nil && stored.High == nil:
	case stored.Low == nil || stored.High == nil || *stored.Low > *stored.High:
		return errors.New(`an interval needs both "low" and "high", in that order of size`)
	default:
		m.Interval = &Interval{*stored.Low, *stored.High}
	}
	return nil
}

// Numbers is a list in which NaN is stored as null.
type Numbers []float64

// MarshalJSON writes null for what is not finite.
func (n Numbers) MarshalJSON() ([]byte, error) {
	b := []byte{'['}
	for i, x := range n {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendNumber(b, x)
	}
	return append(b, ']'), nil
}

// UnmarshalJSON reads null as NaN.
func (n *Numbers) UnmarshalJSON(data []byte) error {
	var stored []*float64
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	*n = readable.Each(stored, orNaN)
	return nil
}

func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func appendNumber(b []byte, x float64) []byte {
	if !readable.Finite(x) {
		return append(b, "null"...)
	}
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}

func appendString(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always can be
	return append(b, quoted...)
}
