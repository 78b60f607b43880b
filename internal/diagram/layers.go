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

// straighten moves each vertex towards its neighbours: first towards all, which balances the drawing, then
// towards those on one side, which makes chains upright.
func straighten(layers [][]*vertex, passes int) {
	for pass := range passes {
		sweep(layers, pass%2 == 1, func(layer []*vertex, behind func(*vertex) []*vertex) {
			if pass < passes-2 {
				behind = func(v *vertex) []*vertex { return slices.Concat(v.above, v.below) }
			}
			slide(layer, behind)
		})
	}
}

// slide puts a layer's vertices as near to their wishes as they can be without overlap, by pooling neighbours
// that push each other (isotonic regression).
func slide(layer []*vertex, neighbours func(*vertex) []*vertex) {
	type pool struct {
		first       int
		sum, weight float64
	}
	var pools []pool
	offsets := make([]float64, len(layer))
	for i, v := range layer {
		if i > 0 {
			left := layer[i-1]
			offsets[i] = offsets[i-1] + left.width/2 + left.loops + vertexGap + v.width/2
		}
		wish, weight := v.wish(neighbours(v))
		p := pool{i, weight * (wish - offsets[i]), weight}
		for n := len(pools) - 1; n >= 0 && pools[n].sum/pools[n].weight > p.sum/p.weight; n-- {
			p, pools = pool{pools[n].first, pools[n].sum + p.sum, pools[n].weight + p.weight}, pools[:n]
		}
		pools = append(pools, p)
	}
	end := len(layer)
	for _, p := range slices.Backward(pools) {
		for i := p.first; i < end; i++ {
			layer[i].x = p.sum/p.weight + offsets[i]
		}
		end = p.first
	}
}

// wish returns where a vertex would like to be, and how much. Long links give way to short ones, so that a
// flowchart's main line stays straight and its loops go round it.
func (v *vertex) wish(neighbours []*vertex) (x, weight float64) {
	const faint = 1e-3
	x, weight = faint*v.x, faint
	for _, w := range neighbours {
		pull := 1.0
		if v.onLongLink() != w.onLongLink() && (v.piece != nil || w.piece != nil) {
			pull = 0.02
		}
		x, weight = x+pull*w.x, weight+pull
	}
	return x / weight, weight
}

func (v *vertex) onLongLink() bool {
	return v.piece == nil && (v.above[0].piece == nil || v.below[0].piece == nil)
}

// place moves the pieces to their vertices and sizes the whole. It returns the top of each layer, and of one more.
func place(layers [][]*vertex, whole *Box) []float64 {
	left, right := math.Inf(1), math.Inf(-1)
	tops := make([]float64, len(layers)+1)
	for i, layer := range layers {
		height := 0.0
		for _, v := range layer {
			left, right, height = min(left, v.x-v.width/2), max(right, v.x+v.width/2+v.loops), max(height, v.height)
		}
		tops[i+1] = tops[i] + height + layerGap
		// Lines that go far sideways need room to be told apart.
		reach := 0.0
		for _, v := range layer {
			for _, w := range v.below {
				reach = max(reach, math.Abs(v.x-w.x)-(v.width+w.width)/2)
			}
		}
		for _, v := range layer {
			v.floor = tops[i] + height
		}
		tops[i+1] += min(reach/8, 2*layerGap)
	}
	for i, layer := range layers {
		for _, v := range layer {
			if v.x -= left; v.piece != nil {
				v.piece.moveTo(v.x-v.width/2, (tops[i]+v.floor-v.height)/2)
			}
		}
	}
	whole.Width, whole.Height = right-left, tops[len(layers)]-layerGap
	return tops
}

// lay makes a thread's route.
func (t *thread) lay(tops []float64) {
	last := len(t.vertices) - 1
	top, bottom := t.vertices[0], t.vertices[last]
	x := top.port(top.below, t.vertices[1])
	points := []Point{{x, top.piece.box.Y + top.height}, {x, top.floor}}
	for _, v := range t.vertices[1:last] {
		points = append(points, Point{v.x, tops[v.layer]}, Point{v.x, v.floor})
	}
	x = bottom.port(bottom.above, t.vertices[last-1])
	points = slices.Compact(append(points, Point{x, tops[bottom.layer]}, Point{x, bottom.piece.box.Y}))
	if t.upward {
		slices.Reverse(points)
	}
	label := t.labelled()
	*t.route = Route{Points: points, Label: Point{label.x, (tops[label.layer] + label.floor) / 2}}
}

// port returns where the line to one of a vertex's neighbours on one side meets it: right opposite if there is
// room, while keeping the lines in order and apart.
func (v *vertex) port(side []*vertex, neighbour *vertex) float64 {
	const corner = 14
	before := 0
	for _, w := range side {
		if w.order < neighbour.order {
			before++
		}
	}
	reach := max(0, v.width/2-corner)
	gap := min(12, 2*reach/float64(max(1, len(side)-1)))
	if len(side) == 1 && math.Abs(neighbour.x-v.x) > reach {
		reach /= 2
	}
	return min(max(neighbour.x, v.x-reach+gap*float64(before)), v.x+reach-gap*float64(len(side)-1-before))
}
