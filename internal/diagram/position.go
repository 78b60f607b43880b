// This file gives ordered layers their coordinates, and links their routes.

package diagram

import (
	"math"
	"slices"
)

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
			offsets[i] = offsets[i-1] + distance(layer[i-1], v)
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
	if v.onLongLink() {
		return x / weight, faint
	}
	return x / weight, weight
}

// tauten makes a long link upright, if all its layers have room at one place.
func (t *thread) tauten(layers [][]*vertex) {
	passing := t.vertices[1 : len(t.vertices)-1]
	least, most := math.Inf(-1), math.Inf(1)
	for _, v := range passing {
		layer := layers[v.layer]
		if v.order > 0 {
			least = max(least, layer[v.order-1].x+distance(layer[v.order-1], v))
		}
		if v.order+1 < len(layer) {
			most = min(most, layer[v.order+1].x-distance(v, layer[v.order+1]))
		}
	}
	if x := min(max(passing[0].x, least), most); least <= most+0.01 {
		for _, v := range passing {
			v.x = x
		}
	}
}

// distance returns the least between the middles of two neighbours.
func distance(left, right *vertex) float64 {
	return left.width/2 + left.loops + vertexGap + right.width/2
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
			v.floor = tops[i] + height
			for _, w := range v.below {
				reach = max(reach, math.Abs(v.x-w.x)-(v.width+w.width)/2)
			}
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
