// This file checks a run that was read, so that no report has to doubt it.

package result

import (
	"errors"
	"fmt"
	"slices"
)

// The most that a stored diagram holds. A larger one could not be read, nor laid out in good time.
const (
	MaxShapes = 400
	MaxArrows = 800
)

// maxOwnerWindows is far beyond what a run keeps. Empty windows take little room in a file, but not in its report.
const maxOwnerWindows = 10_000_000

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
	if err := r.checkWindows(); err != nil {
		return err
	}
	for _, requirement := range r.Requirements {
		for _, b := range requirement.Bounds {
			if !slices.Contains([]string{"<", "<=", ">", ">="}, b.Op) || b.To < b.From {
				return fmt.Errorf("a bound of the requirement %q has no comparison, or ends before it begins", requirement.Text)
			}
		}
	}
	if r.Diagram == nil {
		return nil
	}
	return r.Diagram.check()
}

func (r *Run) checkWindows() error {
	wholes := slices.DeleteFunc(slices.Clone(r.Owners), func(o Owner) bool { return o.Class != "" })
	if len(wholes) > maxOwnerWindows/max(1, len(r.Windows)) {
		return fmt.Errorf("no run keeps %d windows for %d owners", len(r.Windows), len(wholes))
	}
	for i, w := range r.Windows {
		if w.Start < 0 || w.End < w.Start || i > 0 && w.Start < r.Windows[i-1].End {
			return fmt.Errorf("window %d, from %v to %v, is out of order", i+1, w.Start, w.End)
		}
	}
	return nil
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
