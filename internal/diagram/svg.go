// This file writes a diagram as SVG, which stands by itself or inside an HTML page.

package diagram

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/table"
)

type outline uint8

const (
	boxed outline = iota
	rounded
	pointed
)

type style struct {
	outline      outline
	fill, stroke string
}

const (
	ink  = "#1c2430"
	soft = "#5b6573"
)

// styleOf takes a declaration's word, or the kind of a flowchart's shape.
func styleOf(kind string) style {
	switch {
	case kind == "start", table.Is(kind, table.Origin):
		return style{rounded, "#e0f2ea", "#1b7f5f"}
	case kind == "end":
		return style{rounded, "#e9ecf0", soft}
	case kind == "service", table.Is(kind, table.Resource|table.Processor|table.Fires):
		return style{boxed, "#e1ecf8", "#2166ac"}
	case table.Is(kind, table.Line|table.Store):
		return style{rounded, "#f7e8f2", "#a23b82"}
	case kind == "branch", table.Is(kind, table.Handler):
		return style{pointed, "#fdf0dc", "#b06a00"}
	}
	return style{boxed, "#ffffff", soft}
}

// SVG lays a diagram out and draws it.
func SVG(d *result.Diagram) string {
	l := lay(d)
	var out strings.Builder
	// Inside a page it shrinks to fit, but not below what can be read.
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" `+
		`style="--least: %.0[3]fpx" role="img" aria-label="The model's network" text-anchor="middle" font-size="11" `+
		`font-family="ui-monospace, Menlo, Consolas, 'Liberation Mono', monospace">`+"\n",
		math.Ceil(l.Width), math.Ceil(l.Height), 0.7*l.Width)
	for i, b := range l.Groups {
		if b.Width == 0 {
			continue
		}
		fmt.Fprintf(&out, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="6" fill="#f8f9fb" stroke="#c9ced6"/>`+"\n", b.X, b.Y, b.Width, b.Height)
		writeText(&out, Point{b.X + framePadding, b.Y + 16}, `text-anchor="start" font-weight="bold" fill="`+ink+`"`, d.Groups[i].Label)
	}
	for i, r := range l.Arrows {
		writeArrow(&out, r, d.Arrows[i].Uses)
	}
	for i, r := range l.Arrows {
		if label := d.Arrows[i].Label; label != "" {
			width := smallLetterWidth * textWidth(label)
			fmt.Fprintf(&out, `<rect x="%.1f" y="%.1f" width="%.1f" height="13" fill="#f8f9fb"/>`, r.Label.X-width/2, r.Label.Y-6.5, width)
			writeText(&out, r.Label, `fill="`+soft+`"`, label)
		}
	}
	for i, b := range l.Shapes {
		writeShape(&out, b, d.Shapes[i])
	}
	return out.String() + "</svg>\n"
}

// writeText writes a line with its middle at a height.
func writeText(out *strings.Builder, at Point, attributes, text string) {
	fmt.Fprintf(out, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", at.X, at.Y+4, attributes, html.EscapeString(readable.Line(text)))
}

func writeShape(out *strings.Builder, b Box, shape result.Shape) {
	s := styleOf(shape.Kind)
	if s.outline == pointed {
		const tip = 10
		fmt.Fprintf(out, `<path d="M%.1f %.1fl%d %.1fh%.1fl%[3]d %.1[6]fl-%[3]d %.1[6]fh-%.1[5]fz"`, b.X, b.Y+b.Height/2, tip, -b.Height/2, b.Width-2*tip, b.Height/2)
	} else {
		radius := map[outline]float64{boxed: 3, rounded: 13}[s.outline]
		fmt.Fprintf(out, `<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="%.0f"`, b.X, b.Y, b.Width, b.Height, radius)
	}
	fmt.Fprintf(out, ` fill="%s" stroke="%s"/>`, s.fill, s.stroke)
	attributes := `font-size="12" fill="` + ink + `"`
	for i, line := range strings.Split(shape.Label, "\n") {
		writeText(out, Point{b.X + b.Width/2, b.Y + 13 + lineHeight*float64(i)}, attributes, line)
		attributes = `fill="` + soft + `"`
	}
}

func writeArrow(out *strings.Builder, r Route, dashed bool) {
	const headLength = 6
	first, tip := r.Points[0], r.Points[len(r.Points)-1]
	path := fmt.Sprintf("M%.1f %.1f", first.X, first.Y)
	var head string
	if r.Loop {
		path += fmt.Sprintf("c%d -10 %[1]d 14 %d 10", loopReach+2, headLength)
		head = "l6 -3.5v7z"
	} else {
		direction := math.Copysign(1, tip.Y-first.Y)
		for i, p := range r.Points[1:] {
			// The last stretch is upright, under the head.
			if limit := tip.Y - direction*headLength; direction*(p.Y-limit) > 0 {
				p.Y = limit
			}
			if from := r.Points[i]; math.Abs(p.X-from.X) < 0.05 {
				path += fmt.Sprintf("V%.1f", p.Y)
			} else {
				path += fmt.Sprintf("C%.1f %.1f %.1f %.1[2]f %.1[3]f %.1[4]f", from.X, (from.Y+p.Y)/2, p.X, p.Y)
			}
		}
		head = fmt.Sprintf("l-3.5 %.0fh7z", -direction*headLength)
	}
	dashes := ""
	if dashed {
		dashes = ` stroke-dasharray="4 3"`
	}
	fmt.Fprintf(out, `<path d="%s" fill="none" stroke="%s"%s/><path d="M%.1f %.1f%s" fill="%[2]s"/>`+"\n", path, soft, dashes, tip.X, tip.Y, head)
}

// Panels draws each outermost frame by itself, so that a page can arrange them to suit its width. A diagram
// whose frames are not independent is one panel.
func Panels(d *result.Diagram) []string {
	var parts []*result.Diagram
	partOf, groups, shapes := make([]*result.Diagram, len(d.Groups)+1), make([]int, len(d.Groups)+1), make([]int, len(d.Shapes))
	for i, group := range d.Groups {
		part := partOf[group.Parent]
		if part == nil {
			part = &result.Diagram{}
			parts = append(parts, part)
		}
		part.Groups = append(part.Groups, result.Group{Label: group.Label, Parent: groups[group.Parent]})
		partOf[i+1], groups[i+1] = part, len(part.Groups)
	}
	for i, shape := range d.Shapes {
		part := partOf[shape.Group]
		if part == nil {
			return []string{SVG(d)}
		}
		shapes[i], shape.Group = len(part.Shapes), groups[shape.Group]
		part.Shapes = append(part.Shapes, shape)
	}
	for _, arrow := range d.Arrows {
		part := partOf[d.Shapes[arrow.From].Group]
		if part != partOf[d.Shapes[arrow.To].Group] {
			return []string{SVG(d)}
		}
		arrow.From, arrow.To = shapes[arrow.From], shapes[arrow.To]
		part.Arrows = append(part.Arrows, arrow)
	}
	parts = slices.DeleteFunc(parts, func(part *result.Diagram) bool { return len(part.Shapes) == 0 })
	return readable.Each(parts, SVG)
}
