// Package diagram draws a model's network: an overview of who uses what, and a frame for each body of blocks,
// Markov chain and graph. It lays the drawing out as SVG, or writes it as DOT for Graphviz.
package diagram

import (
	"math"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	"pacss/internal/table"
	"pacss/lang"
)

const (
	maxFrameShapes = 150 // in one frame of a diagram that is to be laid out
	longestLabel   = 40  // characters in a line of a shape
)

// Of returns the diagram of a network, cut down to what can be laid out and read.
func Of(net model.Network) *result.Diagram {
	return build(net.Outline(), limits{result.MaxShapes, result.MaxArrows, maxFrameShapes})
}

// Whole returns the diagram of a network, however large.
func Whole(net model.Network) *result.Diagram {
	return build(net.Outline(), limits{math.MaxInt, math.MaxInt, math.MaxInt})
}

type limits struct{ shapes, arrows, shapesInFrame int }

type builder struct {
	result.Diagram
	limits
	inFrame map[int]int // the number of shapes
	arrows  map[[2]int]int
	cut     bool
}

// leftOut stands for a shape that there was no room for.
const leftOut = -1

func build(outline []*model.Node, most limits) *result.Diagram {
	b := &builder{limits: most, inFrame: map[int]int{}, arrows: map[[2]int]int{}}
	b.Shapes = []result.Shape{}
	declarations := b.overview(outline)
	drawn := map[*lang.Statement]bool{} // instances share their submodel's statements
	for _, d := range declarations {
		if drawn[d.node.Statement] {
			continue
		}
		drawn[d.node.Statement] = true
		title := d.node.Word + " " + d.name
		switch {
		case table.Is(d.node.Word, table.Graph):
			b.graph(d.node, b.frame(title, 0))
		case table.Is(d.node.Word, table.Chain):
			b.chain(title, d.node.Statement)
		default:
			b.flowchart(title, d.node.Statement)
		}
	}
	b.dropEmptyFrames()
	if b.cut {
		b.Note = `The model is too large to draw whole; "pacss graph --format dot" writes all of it.`
	}
	return &b.Diagram
}

func (b *builder) frame(label string, parent int) int {
	b.Groups = append(b.Groups, result.Group{Label: readable.Shorten(label, longestLabel), Parent: parent})
	return len(b.Groups)
}

func (b *builder) shape(kind string, frame int, lines ...string) int {
	if len(b.Shapes) >= b.shapes || b.inFrame[frame] >= b.shapesInFrame {
		b.cut = true
		return leftOut
	}
	lines = readable.Each(lines, func(line string) string { return readable.Shorten(line, longestLabel) })
	b.inFrame[frame]++
	b.Shapes = append(b.Shapes, result.Shape{Label: strings.TrimSpace(strings.Join(lines, "\n")), Kind: kind, Group: frame})
	return len(b.Shapes) - 1
}

// arrow joins two shapes. If they are joined already, it adds to that arrow's label.
func (b *builder) arrow(from, to int, label string, uses bool) {
	const longest = 24
	if from == leftOut || to == leftOut {
		return
	}
	if i, ok := b.arrows[[2]int{from, to}]; ok {
		if old := b.Arrows[i].Label; label != "" && !strings.Contains(", "+old+",", ", "+label+",") {
			b.Arrows[i].Label = readable.Shorten(strings.TrimPrefix(old+", "+label, ", "), longest)
		}
		return
	}
	if len(b.Arrows) >= b.limits.arrows {
		b.cut = true
		return
	}
	b.arrows[[2]int{from, to}] = len(b.Arrows)
	b.Arrows = append(b.Arrows, result.Arrow{From: from, To: to, Label: readable.Shorten(label, longest), Uses: uses})
}

// dropEmptyFrames removes the frames that got no shape, themselves or through the frames in them.
func (b *builder) dropEmptyFrames() {
	for frame := len(b.Groups); frame > 0; frame-- {
		b.inFrame[b.Groups[frame-1].Parent] += b.inFrame[frame]
	}
	var kept []result.Group
	renumbered := make([]int, len(b.Groups)+1)
	for i, group := range b.Groups {
		if b.inFrame[i+1] > 0 {
			group.Parent = renumbered[group.Parent]
			kept = append(kept, group)
			renumbered[i+1] = len(kept)
		}
	}
	b.Groups = kept
	for i, shape := range b.Shapes {
		b.Shapes[i].Group = renumbered[shape.Group]
	}
}

func wordOf(s *lang.Statement) string { return strings.ToLower(s.Word.Name) }
