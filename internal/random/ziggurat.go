// This file holds exponential and normal numbers, by Marsaglia and Tsang's ziggurat.
//
// A falling density is covered by a stack of layers of equal area, the lowest of which includes the tail. A draw
// picks a layer and a point across it. Nearly always the point is left of the next layer's edge, and so under the
// density, which takes one comparison to tell. The layer and the point come from separate bits.

package random

import "math"

const (
	layers = 256

	// Where the tail begins, and the area of a layer, for 256 layers.
	expTail    = 7.69711747013104972
	expArea    = 0.0039496598225815571993
	normalTail = 3.6541528853610088
	normalArea = 0.00492867323397465524
)

type ziggurat struct {
	layer [layers]struct {
		inside int64   // 53-bit points below this are surely under the density
		scale  float64 // from a point to its x
	}
	height [layers + 1]float64 // of each layer's floor
}

var exponentials, normals ziggurat

func init() {
	exponentials.build(expTail, expArea, expDensity, func(y float64) float64 { return -math.Log(y) })
	normals.build(normalTail, normalArea, normalDensity, func(y float64) float64 { return math.Sqrt(-2 * math.Log(y)) })
}

func expDensity(x float64) float64    { return math.Exp(-x) }
func normalDensity(x float64) float64 { return math.Exp(-x * x / 2) }

func (z *ziggurat) build(tail, area float64, density, inverse func(float64) float64) {
	width := area / density(tail)
	for i := range layers {
		next := tail
		if i == layers-1 {
			next = 0
		} else if i > 0 {
			next = inverse(z.height[i] + area/width)
		}
		z.layer[i].inside, z.layer[i].scale = int64(next/width*0x1p53), width*0x1p-53
		z.height[i+1], width = density(next), next
	}
}

// under decides whether a point at the ragged end of a layer is under the density there.
func (z *ziggurat) under(s *Stream, layer uint8, density float64) bool {
	floor, ceiling := z.height[layer], z.height[int(layer)+1]
	return floor+s.Float64()*(ceiling-floor) < density
}

// Exp returns an exponential number with mean 1.
func (s *Stream) Exp() float64 {
	u := s.Uint64()
	layer, point := &exponentials.layer[uint8(u)], int64(u>>11)
	x := float64(point) * layer.scale
	if point < layer.inside {
		return x
	}
	return s.expAtEdge(uint8(u), x)
}

// A stream draws few numbers ahead at first, and more once it has proved busy.
const (
	leastAhead, mostAhead = 32, 256
	busyRefills           = 1000
)

// QuickExp returns the numbers that Exp would, on a stream that is used for nothing else. Drawing many at a time
// keeps the generator in registers, and has each ready before an event waits for it.
func (s *Stream) QuickExp() float64 {
	if len(s.ahead) == 0 {
		s.drawAhead()
	}
	x := s.ahead[len(s.ahead)-1]
	s.ahead = s.ahead[:len(s.ahead)-1]
	return x
}

//go:noinline
func (s *Stream) drawAhead() {
	switch s.refills++; s.refills {
	case 1:
		s.ahead = make([]float64, leastAhead)
	case busyRefills:
		s.ahead = make([]float64, mostAhead)
	}
	s.ahead = s.ahead[:cap(s.ahead)]
	for i := len(s.ahead) - 1; i >= 0; i-- {
		var layer uint8
		if i, layer = s.drawInside(i); i >= 0 {
			s.ahead[i] = s.expAtEdge(layer, s.ahead[i])
		}
	}
}

// drawInside fills s.ahead from i downwards, up to a point at the edge of its layer, or else to -1.
//
//go:noinline
func (s *Stream) drawInside(i int) (int, uint8) {
	var u uint64
	a, b, c, d, ahead := s.a, s.b, s.c, s.d, s.ahead
	for ; uint(i) < uint(len(ahead)); i-- {
		u, a, b, c, d = xoshiro(a, b, c, d)
		layer, point := &exponentials.layer[uint8(u)], int64(u>>11)
		if ahead[i] = float64(point) * layer.scale; point >= layer.inside {
			break
		}
	}
	s.a, s.b, s.c, s.d = a, b, c, d
	return i, uint8(u)
}

// underExp is exponentials.under, which mostly needs no e^x: the density lies below its chord across the layer's
// ragged end, and above its tangent at the layer's floor.
func underExp(s *Stream, layer uint8, x float64) bool {
	z := &exponentials
	floor, ceiling, width := z.height[layer], z.height[int(layer)+1], z.layer[layer].scale*0x1p53
	share := s.Float64()
	y := floor + share*(ceiling-floor)
	switch {
	case y < floor*(1+width-x):
		return true
	case share*(width-float64(z.layer[layer].inside)*z.layer[layer].scale) > width-x:
		return false
	}
	return y < expDensity(x)
}

func (s *Stream) expAtEdge(layer uint8, x float64) float64 {
	switch {
	case layer == 0:
		return expTail + s.Exp()
	case underExp(s, layer, x):
		return x
	}
	return s.Exp()
}

// Normal returns a normal number with mean 0 and standard deviation 1.
func (s *Stream) Normal() float64 {
	for {
		u := s.Uint64()
		i, point, sign := uint8(u), int64(u>>11), u>>8<<63
		x := float64(point) * normals.layer[i].scale
		switch {
		case point < normals.layer[i].inside:
		case i == 0:
			x = s.normalInTail()
		case !normals.under(s, i, normalDensity(x)):
			continue
		}
		return math.Float64frombits(math.Float64bits(x) | sign)
	}
}

func (s *Stream) normalInTail() float64 {
	for {
		if x := s.Exp() / normalTail; 2*s.Exp() > x*x {
			return normalTail + x
		}
	}
}
