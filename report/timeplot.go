// This file draws what is special to a chart over time: it lines up with its neighbours, and may have more windows
// than it has room for.

package report

import (
	"html/template"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"pacss/internal/result"
)

// Sizes in points. The margins leave room for any tick's label.
const (
	widePanel, panelHeight  = 820, 125
	leftMargin, rightMargin = 54, 22
	tickRoom, columnWidth   = 70, 2
)

// drawPanel draws it for a wide page and for a phone, of which the style sheet shows one. Scaling a single picture
// would make its text too small for the one or its detail too coarse for the other.
func drawPanel(f figure) template.HTML {
	return `<div class="on-wide">` + drawAt(f, widePanel) + `</div><div class="on-narrow">` + drawAt(f, figureWidth) + `</div>`
}

func (f figure) isPanel() bool { return f.X.Clock != clock{} }

// setUpPanel gives a plot its time axis, and the figure no more points than can be seen.
func (f *figure) setUpPanel(p *plot.Plot, width vg.Length) {
	room := int(width - leftMargin - rightMargin)
	p.X.Min, p.X.Max = f.X.Clock.from, f.X.Clock.to
	p.X.Tick.Marker = plot.ConstantTicks(f.X.Clock.ticks(max(4, room/tickRoom+2)))
	f.Curves = slices.Clone(f.Curves)
	for i, c := range f.Curves {
		f.Curves[i].Points = thinned(c.Points, room/columnWidth)
	}
}

// aligned crops a canvas so that the curves of every panel begin and end at the same place.
func aligned(p *plot.Plot, canvas draw.Canvas, width vg.Length) draw.Canvas {
	data := p.DataCanvas(canvas)
	return draw.Crop(canvas, max(0, leftMargin-data.Min.X), min(0, width-rightMargin-data.Max.X), 0, 0)
}

// thinned joins steps, each of two points, into at most so many columns. A column goes through its lowest and its
// highest value, so that no peak is lost, and its band takes in all of theirs.
func thinned(steps []point, columns int) []point {
	if len(steps) <= 2*columns {
		return steps
	}
	var all []point
	for column := range slices.Chunk(steps, 2*int(math.Ceil(float64(len(steps))/2/float64(columns)))) {
		low, high := -1, -1
		var band *result.Interval
		for i, p := range column {
			if p.drawable() && (low < 0 || p.Y < column[low].Y) {
				low = i
			}
			if p.drawable() && (high < 0 || p.Y > column[high].Y) {
				high = i
			}
			if p.banded() && band == nil {
				band = new(*p.Band)
			} else if p.banded() {
				band.Low, band.High = min(band.Low, p.Band.Low), max(band.High, p.Band.High)
			}
		}
		from, to := column[0].X, column[len(column)-1].X
		if low < 0 {
			all = append(all, point{X: from, Y: math.NaN()})
			continue
		}
		all = append(all, point{from, column[min(low, high)].Y, band}, point{to, column[max(low, high)].Y, band})
	}
	return all
}
