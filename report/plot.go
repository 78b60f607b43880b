// This file draws a figure as SVG, with gonum/plot. Titles and legends are left to HTML, which can wrap them.

package report

import (
	"bytes"
	"fmt"
	"html"
	"html/template"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// A figure's size in points. It is scaled to its column, and its text stays legible on a phone.
const figureWidth, figureHeight = 400, 200

func drawFigure(f figure) template.HTML {
	if f.isPanel() {
		return drawPanel(f)
	}
	return drawAt(f, figureWidth)
}

func drawAt(f figure, width vg.Length) template.HTML {
	xs, ys := f.values()
	if len(ys) == 0 {
		return `<p class="note">Nothing was observed.</p>`
	}
	p := plot.New()
	p.BackgroundColor = nil
	f.Y.Roomy = true
	if f.isPanel() {
		f.setUpPanel(p, width)
	} else {
		f.X.fit(&p.X, xs)
	}
	f.Y.fit(&p.Y, ys)
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Padding, a.Color, a.Tick.Color, a.Tick.Length = 0, shade(dark, 0.5), shade(dark, 0.5), 3
		for _, style := range []*draw.TextStyle{&a.Tick.Label, &a.Label.TextStyle} {
			style.Font, style.Color = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}, shade(dark, 1)
		}
	}
	p.Y.Color, p.Y.Tick.Color, p.X.Label.Padding = color.Transparent, color.Transparent, 3
	p.Y.Tick.Length = 6 // unseen, it keeps the 0 clear of the other axis's first label
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, shade(grey, 1)
	if f.isPanel() {
		grid.Vertical.Color = shade(grey, 0.45) // to follow an instant from panel to panel
	}
	p.Add(grid, painter{f})

	height := vg.Length(figureHeight)
	if f.isPanel() {
		height = panelHeight
	} else if f.Curves[0].Steps {
		height = figureHeight * 4 / 5
	} else if f.Y.Names != nil {
		height = vg.Length(50 + 22*len(f.Y.Names))
	}
	canvas := vgsvg.New(width, height)
	area := draw.Crop(draw.New(canvas), 1, -6, 1, -4)
	if f.isPanel() {
		area = aligned(p, area, width)
	}
	p.Draw(area)
	var drawn bytes.Buffer
	_, _ = canvas.WriteTo(&drawn) // a Buffer takes anything
	// The prelude is for a file of its own, with a fixed size and a font that few readers have.
	body := drawn.String()[strings.Index(drawn.String(), "<g "):]
	body = strings.ReplaceAll(body, "font-family:Liberation Sans;font-variant:none;font-weight:normal;font-style:normal;", "")
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %.0f %.0f" role="img" aria-label="%s">%s`,
		width, height, html.EscapeString(readable.Line(f.Title)), body))
}

// values returns the coordinates that the axes must hold.
func (f figure) values() (xs, ys []float64) {
	for _, c := range f.Curves {
		for _, p := range c.Points {
			if drawable(p.X) {
				xs = append(xs, p.X)
			}
			if p.drawable() {
				ys = append(ys, p.Y)
			}
			if p.banded() {
				band := *p.Band
				if f.Reach != nil {
					band = result.Interval{Low: max(band.Low, f.Reach.Low), High: min(band.High, f.Reach.High)}
				}
				ys = append(ys, band.High)
				// An interval that reaches below zero is cut off there, unless the values do too.
				if band.Low > 0 || p.Y <= 0 {
					ys = append(ys, band.Low)
				}
			}
		}
	}
	return xs, ys
}

func (p point) drawable() bool { return drawable(p.X) && drawable(p.Y) }

func (p point) banded() bool {
	return p.drawable() && p.Band != nil && drawable(p.Band.Low) && drawable(p.Band.High)
}

// shade returns a colour of the palette with an opacity.
func shade(index int, opacity float64) color.Color {
	c := color.NRGBA{A: uint8(255 * opacity)}
	_, _ = fmt.Sscanf(colourOf(index), "#%02x%02x%02x", &c.R, &c.G, &c.B)
	return c
}

// painter is the plot.Plotter of a figure's contents.
type painter struct{ figure }

// surface is a canvas with the way from values to its points.
type surface struct {
	draw.Canvas
	plot *plot.Plot
	fine bool // its points are close together, so lines are thin and bands have no ribs
}

// at keeps within the axes: beyond them a logarithmic one has no points at all.
func (s surface) at(x, y float64) vg.Point {
	return vg.Point{
		X: s.X(s.plot.X.Norm(min(max(x, s.plot.X.Min), s.plot.X.Max))),
		Y: s.Y(s.plot.Y.Norm(min(max(y, s.plot.Y.Min), s.plot.Y.Max))),
	}
}

func (s surface) fillBox(colour color.Color, from, to vg.Point) {
	s.FillPolygon(colour, []vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}})
}

func (f painter) Plot(canvas draw.Canvas, p *plot.Plot) {
	s := surface{canvas, p, f.isPanel()}
	label := p.X.Tick.Label
	label.XAlign, label.YAlign = draw.XLeft, draw.YTop
	if f.Shade > 0 {
		end := s.at(f.Shade, p.Y.Max)
		end.X = max(end.X, s.Min.X+3) // so that a short one is seen
		s.fillBox(color.NRGBA{R: 250, G: 190, B: 80, A: 90}, s.Min, end)
		if end.X-s.Min.X > label.Width("warm-up")+6 {
			s.FillText(label, vg.Point{X: s.Min.X + 3, Y: end.Y - 1}, "warm-up")
		}
	}
	for _, c := range f.Curves {
		for _, points := range unbroken(c.Points, point.banded) {
			s.band(c, points)
		}
	}
	for _, c := range f.Curves {
		for _, points := range unbroken(c.Points, point.drawable) {
			s.curve(c, points)
		}
	}
	for i, m := range f.Marks {
		if m.X < p.X.Min || m.X > p.X.Max {
			continue
		}
		top := s.at(m.X, p.Y.Max)
		top.Y -= 14 * vg.Length(i) // below the label before
		s.StrokeLine2(draw.LineStyle{Color: shade(dark, 1), Width: 0.8, Dashes: []vg.Length{3, 2}}, top.X, s.Min.Y, top.X, top.Y)
		text, corner := readable.Shorten(readable.Line(m.Label), longestTick), vg.Point{X: top.X + 4, Y: top.Y - 1}
		if corner.X+label.Width(text) > s.Max.X {
			corner.X -= label.Width(text) + 8
		}
		if text != "" {
			s.fillBox(color.NRGBA{R: 255, G: 255, B: 255, A: 215}, corner.Add(vg.Point{X: -1, Y: -1}), corner.Add(vg.Point{X: label.Width(text) + 1, Y: -13}))
			s.FillText(label, corner, text)
		}
	}
}

// unbroken returns the stretches of points that pass a test.
func unbroken(points []point, test func(point) bool) [][]point {
	var stretches [][]point
	start := 0
	for i := range len(points) + 1 {
		if i < len(points) && test(points[i]) {
			continue
		}
		if i > start {
			stretches = append(stretches, points[start:i])
		}
		start = i + 1
	}
	return stretches
}

func (s surface) band(c curve, points []point) {
	var upper, lower []vg.Point
	for _, p := range points {
		high, low := s.at(p.X, p.Band.High), s.at(p.X, p.Band.Low)
		upper, lower = append(upper, high), append(lower, low)
		if !s.fine {
			s.StrokeLine2(draw.LineStyle{Color: shade(c.Colour, 0.6), Width: 1}, low.X, low.Y, high.X, high.Y)
		}
	}
	slices.Reverse(lower)
	s.FillPolygon(shade(c.Colour, 0.18), append(upper, lower...))
}

func (s surface) curve(c curve, points []point) {
	line := readable.Each(points, func(p point) vg.Point { return s.at(p.X, p.Y) })
	if c.Bars {
		for i, next := range line[1:] {
			if points[i].Y > 0 {
				s.fillBox(shade(c.Colour, 0.85), vg.Point{X: line[i].X + 0.4, Y: s.Min.Y}, vg.Point{X: next.X - 0.4, Y: line[i].Y})
			}
		}
		return
	}
	style := draw.LineStyle{Color: shade(c.Colour, 1), Width: 1.8}
	if s.fine {
		style.Width = 1.1
	}
	if c.Dashed {
		style.Dashes = []vg.Length{5, 3}
	}
	if c.Steps {
		style.Width = 0.9
		s.FillPolygon(shade(c.Colour, 0.08), append(slices.Clone(line), s.at(points[len(points)-1].X, 0), s.at(points[0].X, 0)))
	}
	s.StrokeLines(style, line)
	for _, dot := range line {
		if c.Dots {
			s.DrawGlyphNoClip(draw.GlyphStyle{Color: style.Color, Radius: 2.6, Shape: draw.CircleGlyph{}}, dot)
		}
	}
}
