// This file arranges connected pieces in layers, in Sugiyama's manner: turn back the links that close cycles,
// give each piece a layer, thread long links through the layers between, order each layer to avoid crossings,
// and then slide everything sideways to straighten the lines. Odd layers hold only links and their labels.

package diagram

import (
	"cmp"
	"math"
	"slices"
)

const (
	layerGap  = 13
	vertexGap = 16
	loopReach = 22
)

// vertex is a piece in a layer, or the place where a link passes through one.
type vertex struct {
	piece         *piece // nil for a link
	width, height float64
	loops         float64 // the room that they need on the right
	layer, order  int
	x             float64 // of its middle
	floor         float64 // the bottom of its layer
	above, below  []*vertex
}

// thread is the vertices that a link passes, from the top down.
type thread struct {
	link
	vertices []*vertex
	upward   bool
}

// inLayers arranges pieces that the links connect, and returns them as one piece.
func inLayers(pieces []*piece, links []link) *piece {
	whole := &piece{box: &Box{}, pieces: pieces}
	vertices, of := make([]*vertex, len(pieces)), map[*piece]*vertex{}
	for i, p := range pieces {
		vertices[i] = &vertex{piece: p, width: p.box.Width, height: p.box.Height}
		of[p] = vertices[i]
	}
	var threads []*thread
	for _, l := range links {
		if whole.routes = append(whole.routes, l.route); l.from == l.to {
			of[l.from].loops = max(of[l.from].loops, loopReach+l.labelWidth+4)
		} else {
			threads = append(threads, &thread{link: l, vertices: []*vertex{of[l.from], of[l.to]}})
		}
	}
	assignLayers(vertices, threads)
	layers := threadThrough(vertices, threads)
	// Large drawings get fewer passes, so that the work stays bounded.
	size := 0
	for _, layer := range layers {
		size += len(layer)
	}
	passes := min(12, max(1, 50_000/size))
	reorder(layers, passes)
	straighten(layers, 2*passes)
	for range passes { // each link that is tautened makes room for its neighbour
		for _, t := range threads {
			t.tauten(layers)
		}
	}
	tops := place(layers, whole.box)
	for _, t := range threads {
		t.lay(tops)
	}
	for _, l := range links {
		if b := l.from.box; l.from == l.to {
			right, middle := b.X+b.Width, b.Y+b.Height/2
			*l.route = Route{Loop: true, Label: Point{right + loopReach + l.labelWidth/2, middle},
				Points: []Point{{right - 1, middle - 5}, {right - 1, middle + 5}}}
		}
	}
	return whole
}

// assignLayers turns the threads that close cycles upward, and puts each vertex below those that lead to it.
func assignLayers(vertices []*vertex, threads []*thread) {
	out, entered := map[*vertex][]*thread{}, map[*vertex]bool{}
	for _, t := range threads {
		out[t.vertices[0]], entered[t.vertices[1]] = append(out[t.vertices[0]], t), true
	}
	var finished []*vertex
	seen, open := map[*vertex]bool{}, map[*vertex]bool{}
	var visit func(*vertex)
	visit = func(v *vertex) {
		if seen[v] {
			return
		}
		seen[v], open[v] = true, true
		for _, t := range out[v] {
			t.upward = open[t.vertices[1]]
			visit(t.vertices[1])
		}
		open[v], finished = false, append(finished, v)
	}
	for _, v := range slices.Concat(slices.DeleteFunc(slices.Clone(vertices), func(v *vertex) bool { return entered[v] }), vertices) {
		visit(v)
	}

	lower, upper := map[*vertex][]*vertex{}, map[*vertex]int{}
	for _, t := range threads {
		if t.upward {
			slices.Reverse(t.vertices)
		}
		lower[t.vertices[0]] = append(lower[t.vertices[0]], t.vertices[1])
		upper[t.vertices[1]]++
	}
	for _, v := range slices.Backward(finished) {
		for _, w := range lower[v] {
			w.layer = max(w.layer, v.layer+2)
		}
	}
	// What has more lines below than above shortens them by sinking as far as it can.
	for _, v := range finished {
		if len(lower[v]) > upper[v] {
			v.layer = slices.MinFunc(lower[v], func(a, b *vertex) int { return a.layer - b.layer }).layer - 2
		}
	}
}

// threadThrough gives each thread a vertex in every layer that it crosses, and returns the layers.
func threadThrough(vertices []*vertex, threads []*thread) [][]*vertex {
	for _, t := range threads {
		top, bottom := t.vertices[0], t.vertices[1]
		t.vertices = t.vertices[:1]
		for layer := top.layer + 1; layer < bottom.layer; layer++ {
			t.vertices = append(t.vertices, &vertex{layer: layer})
		}
		if t.vertices = append(t.vertices, bottom); t.labelWidth > 0 {
			t.labelled().width, t.labelled().height = t.labelWidth, lineHeight-2
		}
		for i, v := range t.vertices[1:] {
			v.above, t.vertices[i].below = append(v.above, t.vertices[i]), append(t.vertices[i].below, v)
		}
	}
	// A depth-first order leaves a tree without crossings, and branches in the order written.
	var layers [][]*vertex
	seen := map[*vertex]bool{}
	var visit func(*vertex)
	visit = func(v *vertex) {
		if seen[v] {
			return
		}
		for len(layers) <= v.layer {
			layers = append(layers, nil)
		}
		seen[v], v.order, layers[v.layer] = true, len(layers[v.layer]), append(layers[v.layer], v)
		for _, w := range v.below {
			visit(w)
		}
	}
	for _, v := range vertices {
		if len(v.above) == 0 {
			visit(v)
		}
	}
	return layers
}

// labelled returns the vertex that bears the label: the one next to the tail.
func (t *thread) labelled() *vertex {
	if t.upward {
		return t.vertices[len(t.vertices)-2]
	}
	return t.vertices[1]
}

// sweep calls visit for each layer, from the top or the bottom, with the way to a vertex's neighbours behind it.
func sweep(layers [][]*vertex, down bool, visit func(layer []*vertex, behind func(*vertex) []*vertex)) {
	for i := range layers {
		if down {
			visit(layers[i], func(v *vertex) []*vertex { return v.above })
		} else {
			visit(layers[len(layers)-1-i], func(v *vertex) []*vertex { return v.below })
		}
	}
}

// reorder sorts the layers by the mean place of their neighbours, and keeps the order with the fewest crossings.
func reorder(layers [][]*vertex, passes int) {
	best, fewest := make([][]*vertex, len(layers)), math.MaxInt
	for pass := 0; ; pass++ {
		if n := crossings(layers); n < fewest {
			fewest = n
			for i, layer := range layers {
				best[i] = slices.Clone(layer)
			}
		}
		if pass == passes || fewest == 0 {
			break
		}
		sweep(layers, pass%2 == 0, func(layer []*vertex, behind func(*vertex) []*vertex) {
			for _, v := range layer {
				if v.x = float64(v.order); len(behind(v)) > 0 {
					v.x = 0
				}
				for _, w := range behind(v) {
					v.x += float64(w.order) / float64(len(behind(v)))
				}
			}
			if pass%4 >= 2 { // breaks ties the other way
				slices.Reverse(layer)
			}
			slices.SortStableFunc(layer, func(a, b *vertex) int { return cmp.Compare(a.x, b.x) })
			number(layer)
		})
	}
	for i := range layers {
		layers[i] = best[i]
		number(layers[i])
	}
}

func number(layer []*vertex) {
	for i, v := range layer {
		v.order, v.x = i, 0
	}
}

func crossings(layers [][]*vertex) int {
	n := 0
	for _, layer := range layers {
		var ends []int // of the lines from vertices further left, ascending
		for _, v := range layer {
			for _, w := range v.below {
				notRight, _ := slices.BinarySearch(ends, w.order+1)
				n += len(ends) - notRight
			}
			for _, w := range v.below {
				at, _ := slices.BinarySearch(ends, w.order+1)
				ends = slices.Insert(ends, at, w.order)
			}
		}
	}
	return n
}
