// Package lru finds the miss ratio of a least-recently-used cache at every size, in one pass over a trace.
//
// A reference hits in a cache of size n exactly if fewer than n other keys have been used since its key's last
// use. Each key marks the time of its last use in a Fenwick tree, so counting them takes O(log keys). When the
// tree is used up, the marks are renumbered, so that memory depends on the keys and not on the references.
package lru

import (
	"fmt"
	"hash/maphash"
	"slices"
)

// MaxKeys bounds the different keys of a trace.
const MaxKeys = 3_000_000

// Curve counts references by their stack distance. The zero value is ready.
type Curve struct {
	references int64
	hits       []int64 // by the least size, minus 1, at which they hit; one entry a key

	// Keys may be long, so they are known by a hash of 96 bits. Some two of MaxKeys collide with a chance of 1e-16.
	seeds   [2]maphash.Seed
	numbers map[[3]uint32]int32
	lastUse []int32 // by a key's number: a time, from 1
	tree    []int32
	clock   int32
}

// Add takes the next reference.
func (c *Curve) Add(key string) error {
	if c.numbers == nil {
		c.seeds, c.numbers = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}, map[[3]uint32]int32{}
	}
	if int(c.clock)+1 >= len(c.tree) {
		c.renumber()
	}
	low, high := maphash.String(c.seeds[0], key), maphash.String(c.seeds[1], key)
	hash := [3]uint32{uint32(low), uint32(low >> 32), uint32(high)}
	number, known := c.numbers[hash]
	switch {
	case known:
		c.hits[int32(c.Keys())-c.marksUpTo(c.lastUse[number])]++
		c.mark(c.lastUse[number], -1)
	case c.Keys() == MaxKeys:
		return fmt.Errorf("there are more than the limit of %d different keys; keep the rows of a random 1%% of the keys, and multiply the sizes by 100", MaxKeys)
	default:
		number = int32(c.Keys())
		c.numbers[hash], c.lastUse, c.hits = number, append(c.lastUse, 0), append(c.hits, 0)
	}
	c.references++
	c.clock++
	c.lastUse[number] = c.clock
	c.mark(c.clock, 1)
	return nil
}

func (c *Curve) mark(time, change int32) {
	for ; int(time) < len(c.tree); time += time & -time {
		c.tree[time] += change
	}
}

func (c *Curve) marksUpTo(time int32) (marks int32) {
	for ; time > 0; time -= time & -time {
		marks += c.tree[time]
	}
	return marks
}

// renumber moves the marks to the times 1 to Keys, and leaves as many again free.
func (c *Curve) renumber() {
	for number, time := range c.lastUse {
		c.lastUse[number] = c.marksUpTo(time)
	}
	c.clock = int32(c.Keys())
	size := 2*c.Keys() + 64
	if c.Keys() > MaxKeys/20 {
		// Growing large tables bit by bit leaves holes that add up to more than this, and untouched pages are free.
		room := MaxKeys - c.Keys()
		c.hits, c.lastUse, c.tree = slices.Grow(c.hits, room), slices.Grow(c.lastUse, room), slices.Grow(c.tree[:0], size+2*room)
	}
	c.tree = slices.Grow(c.tree[:0], size)[:size]
	for time := range int32(size) {
		c.tree[time] = max(0, min(time, c.clock)-(time-time&-time))
	}
}

// Keys returns how many different keys there have been.
func (c *Curve) Keys() int { return len(c.lastUse) }

// Point is how a cache of one size fares. It starts empty, so each key's first reference misses.
type Point struct {
	Size      int     `json:"size"`
	Misses    int64   `json:"misses"`
	MissRatio float64 `json:"miss_ratio"`
}

// At returns the points at the given sizes, which must not fall.
func (c *Curve) At(sizes []int) []Point {
	points := make([]Point, len(sizes))
	misses, counted := c.references, 0
	for i, size := range sizes {
		for ; counted < min(size, c.Keys()); counted++ {
			misses -= c.hits[counted]
		}
		points[i] = Point{size, misses, float64(misses) / float64(c.references)}
	}
	return points
}

// Steps returns 1, and every size with fewer misses than the size below it. That is the whole curve.
func (c *Curve) Steps() []int {
	sizes := []int{1}
	for size := 2; size <= c.Keys(); size++ {
		if c.hits[size-1] > 0 {
			sizes = append(sizes, size)
		}
	}
	return sizes
}
