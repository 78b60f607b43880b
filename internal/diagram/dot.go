// This file writes a diagram in Graphviz's DOT language.

package diagram

import (
	"fmt"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// DOT returns a diagram for Graphviz to lay out.
func DOT(d *result.Diagram, title string) string {
	var out strings.Builder
	fmt.Fprintf(&out, "digraph %s {\n", quote(title))
	out.WriteString("  graph [fontname=Courier, fontsize=11, labeljust=l];\n  node [fontname=Courier, fontsize=11];\n  edge [fontname=Courier, fontsize=10];\n")
	shapes, frames := make([][]int, len(d.Groups)+1), make([][]int, len(d.Groups)+1)
	for i, shape := range d.Shapes {
		shapes[shape.Group] = append(shapes[shape.Group], i)
	}
	for i, group := range d.Groups {
		frames[group.Parent] = append(frames[group.Parent], i+1)
	}
	var writeFrame func(frame int, indent string)
	writeFrame = func(frame int, indent string) {
		for _, i := range shapes[frame] {
			s := styleOf(d.Shapes[i].Kind)
			form := [...]string{boxed: "shape=box, style=filled", rounded: `shape=box, style="rounded,filled"`, pointed: "shape=hexagon, style=filled"}
			fmt.Fprintf(&out, "%sn%d [label=%s, %s, fillcolor=%q, color=%q];\n", indent, i, quote(d.Shapes[i].Label), form[s.outline], s.fill, s.stroke)
		}
		for _, inner := range frames[frame] {
			fmt.Fprintf(&out, "%ssubgraph cluster_%d {\n%[1]s  label=%[3]s;\n", indent, inner, quote(d.Groups[inner-1].Label))
			writeFrame(inner, indent+"  ")
			out.WriteString(indent + "}\n")
		}
	}
	writeFrame(0, "  ")
	for _, arrow := range d.Arrows {
		dashes := ""
		if arrow.Uses {
			dashes = ", style=dashed"
		}
		fmt.Fprintf(&out, "  n%d -> n%d [label=%s%s];\n", arrow.From, arrow.To, quote(arrow.Label), dashes)
	}
	return out.String() + "}\n"
}

// quote keeps text from ending its string, and from being read as Graphviz's escapes and entities.
func quote(text string) string {
	lines := readable.Each(strings.Split(text, "\n"), readable.Line)
	return `"` + strings.Join(readable.Each(lines, escaper.Replace), `\n`) + `"`
}

var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
