package study

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/result"
)

func TestValues(t *testing.T) {
	for text, want := range map[string][]string{
		"10..35:10":                        {"10", "20", "30"},
		"1, 3..5":                          {"1", "3", "4", "5"},
		"-0.3..0.1:0.1":                    {"-0.3", "-0.2", "-0.1", "0", "0.1"},
		"500ms..1s:250ms":                  {"500ms", "750ms", "1000ms"},
		`uniform(1, 2),"a,b",../trace.csv`: {"uniform(1, 2)", `"a,b"`, "../trace.csv"},
	} {
		factor, err := ParseFactor("x", text)
		require.NoError(t, err, text)
		assert.Equal(t, want, factor.Levels)
	}
	for text, want := range map[string]string{
		"1,,2": "missing", "1,1": "twice", "5..1": "backwards", "1..5:0": "more than 0", "0.1..0.9": "needs a step",
		"10..50ms:10ms": "a unit", "1..1e9": "limit", "1..1e300:1e-300": "too small", "a..b": "no number", "1...3": "low..high",
	} {
		_, err := ParseFactor("x", text)
		assert.ErrorContains(t, err, want, text)
	}
}

func FuzzParseFactor(f *testing.F) {
	f.Add(`1,2..8:2,"a,b",f(1,2)`)
	f.Add("0.5ms..1s:100ms")
	f.Fuzz(func(t *testing.T, text string) {
		if factor, err := ParseFactor("x", text); err == nil {
			assert.True(t, len(factor.Levels) > 0 && len(factor.Levels) <= MaxPoints)
		}
	})
}

func twoLevels(n int) []result.Factor {
	factors := make([]result.Factor, n)
	for i := range factors {
		factors[i] = result.Factor{Name: string(rune('a' + i)), Levels: []string{"0", "1"}}
	}
	return factors
}

// The resolutions are the best that exist, as tables of fractional designs give them.
func TestFractions(t *testing.T) {
	for _, c := range [][3]int{{3, 4, 3}, {4, 8, 4}, {5, 8, 3}, {7, 8, 3}, {5, 16, 5}, {6, 16, 4}, {8, 16, 4}, {15, 16, 3},
		{6, 32, 6}, {9, 32, 4}, {16, 32, 4}, {7, 64, 7}} {
		factors, points, resolution := c[0], c[1], c[2]
		d, err := Fraction(twoLevels(factors), points)
		require.NoError(t, err)
		require.Equal(t, points, d.Size())
		assert.Contains(t, d.String(), fmt.Sprint("resolution ", resolution), c)

		// Any resolution-1 factors take all their combinations equally often.
		for first := 0; first+resolution-1 <= factors; first++ {
			seen := map[string]int{}
			for point := range points {
				seen[fmt.Sprint(d.levels(point)[first:first+resolution-1])]++
			}
			assert.Len(t, seen, 1<<(resolution-1), c)
		}
	}
}

func TestDesignsOutOfReach(t *testing.T) {
	_, err := Grid(twoLevels(14))
	assert.ErrorContains(t, err, "16384 points")
	_, err = Fraction(twoLevels(5), 12)
	assert.ErrorContains(t, err, "power of two from 8 to 32")
	_, err = Fraction(append(twoLevels(3), result.Factor{Name: "z", Levels: []string{"1", "2", "3"}}), 0)
	assert.ErrorContains(t, err, "z has 3")
}
