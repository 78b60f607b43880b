// This file chooses the points of a sweep: the full grid, or a regular two-level fraction of it.
//
// A fraction of 2^m points runs the full grid of its first m factors. Every other factor follows the product
// of some of those, written as a bit mask: its column. Two effects are aliased if their columns' XORs agree.

package study

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

const (
	maxFractionFactors = 31
	maxFractionPoints  = 1024
)

// A Design is a choice of points.
type Design struct {
	Factors []result.Factor `json:"factors"`
	// Columns has a mask for each factor that varies, if the design is a fraction.
	Columns []uint `json:"columns,omitempty"`
}

// Grid is the design with every combination of levels.
func Grid(factors []result.Factor) (Design, error) {
	d := Design{Factors: factors}
	return d, d.check()
}

// Fraction is a two-level design of so many points. With 0 it is the smallest that keeps main effects apart
// from interactions of two factors, except that three factors get their only fraction.
func Fraction(factors []result.Factor, points int) (Design, error) {
	d := Design{Factors: factors}
	varied := d.varied()
	for _, f := range varied {
		if n := len(factors[f].Levels); n != 2 {
			return d, fmt.Errorf("a fractional design takes two values of each param, and %s has %d", factors[f].Name, n)
		}
	}
	k := len(varied)
	if k < 3 || k > maxFractionFactors {
		return d, fmt.Errorf("a fractional design takes 3 to %d params with two values each, not %d", maxFractionFactors, k)
	}
	least, most := 1<<bits.Len(uint(k)), min(1<<min(k, 30), maxFractionPoints)
	points = cmp.Or(points, min(1<<bits.Len(uint(2*k-1)), 1<<(k-1)))
	if points < least || points > most || bits.OnesCount(uint(points)) != 1 {
		return d, fmt.Errorf("for %d params the number of points must be a power of two from %d to %d", k, least, most)
	}
	m := bits.TrailingZeros(uint(points))
	if m == k {
		return d, nil
	}
	d.Columns = chooseColumns(k, m, false)
	// Products of an odd number of factors always reach resolution 4, which the free choice may miss.
	if k <= points/2 {
		if odd := chooseColumns(k, m, true); slices.Compare(wordCounts(odd), wordCounts(d.Columns)) < 0 {
			d.Columns = odd
		}
	}
	return d, nil
}

// chooseColumns adds, one at a time, the column that aliases the fewest short effects with each other.
func chooseColumns(k, m int, oddOnly bool) []uint {
	var columns []uint
	for i := range m {
		columns = append(columns, 1<<i)
	}
	for len(columns) < k {
		ways := productCounts(columns)
		best := uint(0)
		for c := uint(1); c < 1<<m; c++ {
			if oddOnly && bits.OnesCount(c)%2 == 0 {
				continue
			}
			if best == 0 || slices.Compare(ways[c], ways[best]) < 0 {
				best = c
			}
		}
		columns = append(columns, best)
	}
	return columns
}

// productCounts returns, by mask and then by n, how many sets of n columns have that mask as their product.
func productCounts(columns []uint) [][]int {
	ways := make([][]int, 1<<bits.Len(slices.Max(columns)))
	for mask := range ways {
		ways[mask] = make([]int, len(columns)+1)
	}
	ways[0][0] = 1
	for _, c := range columns {
		for n := len(columns); n > 0; n-- {
			for mask := range ways {
				ways[mask][n] += ways[uint(mask)^c][n-1]
			}
		}
	}
	return ways
}

// wordCounts is the word length pattern: how many sets of 1, 2, ... factors are aliased with the mean.
func wordCounts(columns []uint) []int { return productCounts(columns)[0][1:] }

// check refuses a design that is too large, or that was damaged on disk.
func (d Design) check() error {
	if d.Columns != nil {
		varied := d.varied()
		if len(d.Columns) != len(varied) || len(varied) == 0 || len(varied) > maxFractionFactors || slices.Max(d.Columns) >= maxFractionPoints {
			return errors.New("its columns don't fit its params")
		}
	}
	points := 1.0
	for _, f := range d.Factors {
		points *= float64(len(f.Levels))
	}
	if points == 0 {
		return errors.New("a param has no values")
	}
	if d.Columns == nil && points > MaxPoints {
		return fmt.Errorf("the grid has %.6g points, and the limit is %d; take fewer values, or --design fractional", points, MaxPoints)
	}
	return nil
}

// varied lists the factors that have several levels.
func (d Design) varied() []int {
	var varied []int
	for i, f := range d.Factors {
		if len(f.Levels) > 1 {
			varied = append(varied, i)
		}
	}
	return varied
}

// Size is the number of points.
func (d Design) Size() int {
	if d.Columns != nil {
		return 1 << bits.Len(slices.Max(d.Columns))
	}
	size := 1
	for _, f := range d.Factors {
		size *= len(f.Levels)
	}
	return size
}

// levels returns each factor's level at a point. In a grid the last factor changes fastest.
func (d Design) levels(point int) []int {
	levels := make([]int, len(d.Factors))
	if d.Columns != nil {
		for i, f := range d.varied() {
			lows := bits.OnesCount(d.Columns[i] &^ uint(point))
			levels[f] = 1 - lows%2
		}
		return levels
	}
	for i, f := range slices.Backward(d.Factors) {
		levels[i], point = point%len(f.Levels), point/len(f.Levels)
	}
	return levels
}

func (d Design) params(point int) map[string]string {
	params := map[string]string{}
	for f, level := range d.levels(point) {
		params[d.Factors[f].Name] = d.Factors[f].Levels[level]
	}
	return params
}

func (d Design) String() string {
	if d.Columns == nil {
		return "full grid"
	}
	k := len(d.Columns)
	resolution := 1 + slices.IndexFunc(wordCounts(d.Columns), func(n int) bool { return n > 0 })
	return fmt.Sprintf("2^(%d-%d) fraction of resolution %d", k, k-bits.TrailingZeros(uint(d.Size())), resolution)
}

func (d Design) levelTexts(point int) []string {
	texts := make([]string, len(d.Factors))
	for f, level := range d.levels(point) {
		texts[f] = d.Factors[f].Levels[level]
	}
	return texts
}

// Describe names a point by the params that vary.
func (d Design) Describe(point int) string {
	texts := d.levelTexts(point)
	settings := readable.Each(d.varied(), func(f int) string { return d.Factors[f].Name + "=" + texts[f] })
	return cmp.Or(strings.Join(settings, " "), "the only point")
}
