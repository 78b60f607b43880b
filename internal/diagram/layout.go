// This file lays a diagram out. Each frame is laid out by itself, from the inside outwards: what arrows connect
// is arranged in layers, and the unconnected pieces are packed in rows.
//
// Graphviz would do this better, but its Go port compiles WebAssembly whenever the program starts.

package diagram

import (
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// Sizes are in pixels, for a monospaced font of 12 pixels in shapes and of 11 elsewhere.
const (
	letterWidth      = 7.25
	smallLetterWidth = 6.65
	lineHeight       = 15
	framePadding     = 14
	frameTitle       = 22
	pieceGap         = 18
	rowWidth         = 1000
)

// Layout says where everything in a diagram goes.
type Layout struct {
	Width, Height float64
	Shapes        []Box
	Groups        []Box
	Arrows        []Route
}

// Box is a rectangle by its upper left corner.
type Box struct{ X, Y, Width, Height float64 }

// Point is a place in a Layout. Y grows downwards.
type Point struct{ X, Y float64 }

// Route is the way of an arrow. One that crosses a frame ends at the frame.
type Route struct {
	Points []Point // from tail to head; the line passes each vertically, unless it is a Loop
	Label  Point   // the middle of its label
	Loop   bool    // it returns to its shape, on the right
}

// piece is what is moved as one: a shape, or a frame or connected part with its contents in place.
type piece struct {
	box    *Box
	pieces []*piece
	routes []*Route
}

func (p *piece) moveTo(x, y float64) { p.shift(x-p.box.X, y-p.box.Y) }

func (p *piece) shift(dx, dy float64) {
	p.box.X, p.box.Y = p.box.X+dx, p.box.Y+dy
	for _, inner := range p.pieces {
		inner.shift(dx, dy)
	}
	for _, r := range p.routes {
		r.Label = Point{r.Label.X + dx, r.Label.Y + dy}
		for i, point := range r.Points {
			r.Points[i] = Point{point.X + dx, point.Y + dy}
		}
	}
}

// link is an arrow between two pieces of one frame.
type link struct {
	from, to   *piece
	labelWidth float64
	route      *Route
}

// lay lays a diagram out.
func lay(d *result.Diagram) Layout {
	l := Layout{Shapes: make([]Box, len(d.Shapes)), Groups: make([]Box, len(d.Groups)), Arrows: make([]Route, len(d.Arrows))}
	frames := []*piece{{box: &Box{}}}
	for i := range d.Groups {
		frames = append(frames, &piece{box: &l.Groups[i]})
	}
	// A frame takes its turn among its neighbours with its first shape.
	members, placed := make([][]*piece, len(frames)), make([]bool, len(frames))
	shapes := make([]*piece, len(d.Shapes))
	for i, shape := range d.Shapes {
		l.Shapes[i] = sizeOf(shape)
		shapes[i] = &piece{box: &l.Shapes[i]}
		members[shape.Group] = append(members[shape.Group], shapes[i])
		for g := shape.Group; g != 0 && !placed[g]; g = d.Groups[g-1].Parent {
			parent := d.Groups[g-1].Parent
			members[parent], placed[g] = append(members[parent], frames[g]), true
		}
	}
	links := make([][]link, len(frames))
	for i, arrow := range d.Arrows {
		from, to := shapes[arrow.From], shapes[arrow.To]
		a, b := d.Shapes[arrow.From].Group, d.Shapes[arrow.To].Group
		for a != b { // a frame's number is greater than its parent's
			if a > b {
				from, a = frames[a], d.Groups[a-1].Parent
			} else {
				to, b = frames[b], d.Groups[b-1].Parent
			}
		}
		links[a] = append(links[a], link{from, to, smallLetterWidth * textWidth(arrow.Label), &l.Arrows[i]})
	}
	for g := len(d.Groups); g > 0; g-- {
		if placed[g] {
			frames[g].fill(connectedParts(members[g], links[g]), framePadding, frameTitle, smallLetterWidth*textWidth(d.Groups[g-1].Label))
		}
	}
	frames[0].fill(connectedParts(members[0], links[0]), 1, 0, 0)
	l.Width, l.Height = frames[0].box.Width, frames[0].box.Height
	return l
}

func textWidth(text string) float64 { return float64(readable.Width(text)) }

func sizeOf(shape result.Shape) Box {
	box := Box{Height: 11}
	for i, line := range strings.Split(shape.Label, "\n") {
		letter := smallLetterWidth
		if i == 0 {
			letter = letterWidth
		}
		box.Width, box.Height = max(box.Width, letter*textWidth(line)), box.Height+lineHeight
	}
	if box.Width += 20; styleOf(shape.Kind).outline != boxed {
		box.Width += 8
	}
	return box
}

// connectedParts arranges each set of pieces that links connect.
func connectedParts(pieces []*piece, links []link) []*piece {
	leader := map[*piece]*piece{}
	find := func(p *piece) *piece {
		for leader[p] != nil {
			p = leader[p]
		}
		return p
	}
	for _, l := range links {
		if a, b := find(l.from), find(l.to); a != b {
			leader[b] = a
		}
	}
	var leaders []*piece
	members, joins := map[*piece][]*piece{}, map[*piece][]link{}
	for _, p := range pieces {
		first := find(p)
		if members[first] == nil {
			leaders = append(leaders, first)
		}
		members[first] = append(members[first], p)
	}
	for _, l := range links {
		joins[find(l.from)] = append(joins[find(l.from)], l)
	}
	return readable.Each(leaders, func(first *piece) *piece { return inLayers(members[first], joins[first]) })
}

// fill packs the parts into a frame, each as high up and then as far left as there is room below those before it.
func (p *piece) fill(parts []*piece, padding, title, leastWidth float64) {
	limit := float64(rowWidth)
	for _, part := range parts {
		limit = max(limit, part.box.Width)
	}
	width, height := leastWidth, 0.0
	for i, part := range parts {
		best := Point{0, floorUnder(parts[:i], 0, part.box.Width)}
		for _, earlier := range parts[:i] {
			x := earlier.box.X + earlier.box.Width + pieceGap
			if y := floorUnder(parts[:i], x, part.box.Width); x+part.box.Width <= limit && (y < best.Y || y == best.Y && x < best.X) {
				best = Point{x, y}
			}
		}
		part.moveTo(best.X, best.Y)
		width, height = max(width, best.X+part.box.Width), max(height, best.Y+part.box.Height)
	}
	for _, part := range parts {
		part.shift(padding, padding+title)
	}
	*p.box, p.pieces = Box{Width: width + 2*padding, Height: height + 2*padding + title}, parts
}

// floorUnder returns how far down something of that width must go at x to clear the pieces.
func floorUnder(pieces []*piece, x, width float64) float64 {
	y := 0.0
	for _, p := range pieces {
		if x < p.box.X+p.box.Width+pieceGap-0.01 && p.box.X < x+width+pieceGap-0.01 {
			y = max(y, p.box.Y+p.box.Height+pieceGap)
		}
	}
	return y
}
