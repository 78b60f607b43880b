// This file describes pictures, apart from how they are drawn.

package report

import (
	"math"
	"slices"
	"strings"

	"pacss/internal/result"
)

// The colours that are not among the numbered ones of the palette.
const (
	grey = -1 // for what is idle or left over
	dark = -2 // for a whole among its classes
)

// colourOf returns a colour as CSS writes it. Neighbours differ also to the colour-blind, and white text can be read on all.
func colourOf(index int) string {
	palette := [maxCurves]string{"#2166ac", "#c8580a", "#1b7f5f", "#a23b82", "#8a6d00", "#0f7c96", "#b2332f", "#5e54ac"}
	switch index {
	case grey:
		return "#c9ced6"
	case dark:
		return "#4a5361"
	}
	return palette[index%len(palette)]
}

// stack is a bar whose segments make a whole.
type stack struct {
	Label, Total string
	Segments     []segment
}

type segment struct {
	Label   string
	Share   float64
	Colour  int
	Hatched bool
}

// add appends a segment, if it would be seen.
func (s *stack) add(part segment) {
	if part.Share >= 0.0005 {
		s.Segments = append(s.Segments, part)
	}
}

type figure struct {
	Title, Caption string
	X, Y           axis
	Curves         []curve
	Marks          []mark
	Shade          float64          // the end of the warm-up
	Reach          *result.Interval // if set, the axis need not hold more of the bands
	Wide           bool             // takes a row to itself
}

// Remarks returns the caption, with a warning of a logarithmic scale.
func (f figure) Remarks() string {
	if f.X.Log || f.Y.Log {
		return strings.TrimSpace(f.Caption + " Logarithmic scale.")
	}
	return f.Caption
}

// Legend returns the curves that need telling apart.
func (f figure) Legend() []curve {
	labelled := slices.DeleteFunc(slices.Clone(f.Curves), func(c curve) bool { return c.Label == "" })
	if len(labelled) < 2 && !slices.ContainsFunc(labelled, func(c curve) bool { return c.Dashed }) {
		return nil
	}
	return labelled
}

type axis struct {
	Label string
	Unit  result.Unit
	Share bool     // shown in percent
	Log   bool     // if all values are positive
	Roomy bool     // reaches 0, and ends at round numbers
	Nines bool     // 1 is the 90th percentile, 2 the 99th
	Names []string // of the values 0, 1, ..., if they are not numbers
	Clock clock    // if set, it is the time axis that panels share
}

type curve struct {
	Label  string
	Colour int
	Points []point // NaN leaves a gap
	Bars   bool    // each from its point's X to the next one's
	Steps  bool    // filled down to the axis
	Dots   bool
	Dashed bool // a bound, and no result
}

type point struct {
	X, Y float64
	Band *result.Interval
}

// mark is a labelled upright line.
type mark struct {
	X     float64
	Label string
}

// drawable reports whether an axis can reach x without overflow in its arithmetic.
func drawable(x float64) bool { return math.Abs(x) < 1e100 }
