// This file writes a curve as a table, CSV, JSON or a plot.

package lru

import (
	"encoding/json"
	"fmt"
	"image/color"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"pacss/internal/readable"
)

// Formats returns the formats that Write takes.
func Formats() []string { return []string{"text", "csv", "json", "svg"} }

// Write shows the curve at sizes that rise. Without sizes, text shows the powers of two, and the rest the whole curve.
func (c *Curve) Write(w io.Writer, format string, sizes []int) error {
	switch {
	case sizes != nil:
	case format == "text":
		sizes = c.spacedSizes(2)
	case format == "svg":
		sizes = c.spacedSizes(1.01)
	default:
		sizes = c.Steps()
	}
	points := c.At(sizes)
	switch format {
	case "csv":
		return writeCSV(w, points)
	case "json":
		return c.writeJSON(w, points)
	case "svg":
		return c.writeSVG(w, points)
	}
	return c.writeText(w, points)
}

// spacedSizes goes from 1 to the number of keys, by a factor.
func (c *Curve) spacedSizes(factor float64) (sizes []int) {
	for size := 1; size < c.Keys(); size = max(size+1, int(float64(size)*factor)) {
		sizes = append(sizes, size)
	}
	return append(sizes, c.Keys())
}

func (c *Curve) summary() string {
	return fmt.Sprintf("%s to %s", readable.Plural(int(c.references), "reference"), readable.Plural(c.Keys(), "key"))
}

func (c *Curve) writeText(w io.Writer, points []Point) error {
	const barWidth = 40
	_, _ = fmt.Fprintf(w, "%s. The cache starts empty, so %s miss at any size.\n\n", c.summary(), readable.Percent(float64(c.Keys())/float64(c.references)))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintln(table, "size\tmisses\tmiss ratio\t")
	for _, p := range points {
		bar := strings.Repeat("█", int(math.Round(p.MissRatio*barWidth)))
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", readable.Number(float64(p.Size)), readable.Number(float64(p.Misses)),
			readable.Percent(p.MissRatio), strings.TrimRight("  "+bar, " "))
	}
	return table.Flush()
}

func writeCSV(w io.Writer, points []Point) error {
	_, err := fmt.Fprintln(w, "size,misses,miss_ratio")
	for i := 0; i < len(points) && err == nil; i++ {
		_, err = fmt.Fprintf(w, "%d,%d,%g\n", points[i].Size, points[i].Misses, points[i].MissRatio)
	}
	return err
}

// writeJSON streams the points, of which there may be millions.
func (c *Curve) writeJSON(w io.Writer, points []Point) error {
	_, err := fmt.Fprintf(w, `{"format": 1, "references": %d, "keys": %d, "points": [`, c.references, c.Keys())
	separator := "\n"
	for i := 0; i < len(points) && err == nil; i++ {
		point, _ := json.Marshal(points[i]) // its numbers are finite
		_, err = fmt.Fprintf(w, "%s  %s", separator, point)
		separator = ",\n"
	}
	if err == nil {
		_, err = fmt.Fprintln(w, "\n]}")
	}
	return err
}

func (c *Curve) writeSVG(w io.Writer, points []Point) error {
	xys := readable.Each(points, func(p Point) plotter.XY { return plotter.XY{X: float64(p.Size), Y: 100 * p.MissRatio} })
	line, dots, err := plotter.NewLinePoints(plotter.XYs(xys))
	if err != nil {
		return err
	}
	line.Color, line.Width = color.RGBA{R: 0x21, G: 0x66, B: 0xac, A: 0xff}, 2
	dots.Color, dots.Shape = line.Color, draw.CircleGlyph{}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xdd}, color.Gray{Y: 0xdd}

	p := plot.New()
	p.Add(grid, line)
	if len(points) < 30 {
		p.Add(dots)
	}
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = "LRU cache: "+c.summary(), "size (entries)", "miss ratio (%)"
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 1, max(10, p.X.Max), 0, 100
	var ticks plot.ConstantTicks
	for size := 1.0; size <= p.X.Max; size *= 10 {
		ticks = append(ticks, plot.Tick{Value: size, Label: readable.Number(size)}, plot.Tick{Value: 2 * size}, plot.Tick{Value: 5 * size})
	}
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, ticks
	for _, style := range []*draw.TextStyle{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label} {
		style.Font.Variant = "Sans"
	}
	canvas := vgsvg.New(520, 320)
	whole := draw.New(canvas)
	p.BackgroundColor = nil
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	p.Draw(draw.Crop(whole, 10, -16, 8, -10))
	var drawn strings.Builder
	_, _ = canvas.WriteTo(&drawn) // a Builder takes anything
	_, err = io.WriteString(w, strings.ReplaceAll(drawn.String(), "Liberation Sans", "Liberation Sans,Arial,sans-serif"))
	return err
}
