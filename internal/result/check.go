// This file checks a run that was read, so that no report has to doubt it.

package result

import (
	"errors"
	"fmt"
)

// The most that a stored diagram holds. A larger one could not be read, nor laid out in good time.
const (
	MaxShapes = 400
	MaxArrows = 800
)

func (r *Run) check() error {
	if r == nil || r.Metrics == nil {
		return errors.New(`it has no "metrics"`)
	}
	for _, h := range r.Histograms {
		for i, bin := range h.Bins {
			if bin.Count < 0 || bin.High < bin.Low || i > 0 && bin.Low < h.Bins[i-1].Low {
				return fmt.Errorf("bin %d of the histogram of %q is out of order or has a negative count", i+1, h.Series)
			}
		}
	}
	for _, line := range r.Timelines {
		if len(line.Ends) != len(line.Values) {
			return fmt.Errorf("the timeline of %q has %d ends for %d values", line.Name, len(line.Ends), len(line.Values))
		}
	}
	if r.Diagram == nil {
		return nil
	}
	return r.Diagram.check()
}

func (d *Diagram) check() error {
	if len(d.Shapes) > MaxShapes || len(d.Arrows) > MaxArrows {
		return fmt.Errorf("a diagram has at most %d shapes and %d arrows", MaxShapes, MaxArrows)
	}
	for i, group := range d.Groups {
		if group.Parent < 0 || group.Parent > i {
			return fmt.Errorf("group %d of the diagram does not come after its parent", i+1)
		}
	}
	for i, shape := range d.Shapes {
		if shape.Group < 0 || shape.Group > len(d.Groups) {
			return fmt.Errorf("shape %d of the diagram is in a group that does not exist", i)
		}
	}
	for _, arrow := range d.Arrows {
		if min(arrow.From, arrow.To) < 0 || max(arrow.From, arrow.To) >= len(d.Shapes) {
			return fmt.Errorf("the diagram's arrow from %d to %d lacks a shape", arrow.From, arrow.To)
		}
	}
	return nil
}
