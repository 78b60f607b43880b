package lru

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// missesOfRealCache keeps the keys in a list, the latest used first.
func missesOfRealCache(keys []string, size int) (misses int64) {
	var cache []string
	for _, key := range keys {
		if i := slices.Index(cache, key); i >= 0 {
			cache = slices.Delete(cache, i, i+1)
		} else {
			misses++
		}
		cache = slices.Insert(cache, 0, key)
		cache = cache[:min(size, len(cache))]
	}
	return misses
}

func TestCurveAgreesWithARealCacheOfEachSize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for distinct := 1; distinct < 90; distinct += 8 {
		var curve Curve
		keys := make([]string, 700)
		for i := range keys {
			keys[i] = strconv.Itoa(random.IntN(1 + random.IntN(distinct)))
			require.NoError(t, curve.Add(keys[i]))
		}
		steps, before := curve.Steps(), int64(-1)
		for size := 1; size <= distinct+1; size++ {
			want := missesOfRealCache(keys, size)
			require.Equal(t, want, curve.At([]int{size})[0].Misses, "size %d of %d", size, distinct)
			require.Equal(t, want != before, slices.Contains(steps, size))
			before = want
		}
		assert.LessOrEqual(t, len(curve.tree), 2*distinct+64, "memory depends on the keys alone")
	}
}

func TestALoopMissesUntilItFits(t *testing.T) {
	var curve Curve
	for i := range 10_000 {
		require.NoError(t, curve.Add(strconv.Itoa(i%1000)))
	}
	assert.Equal(t, []Point{{999, 10_000, 1}, {1000, 1000, 0.1}}, curve.At([]int{999, 1000}))
}

func BenchmarkAdd(b *testing.B) {
	for _, distinct := range []int{1000, 1_000_000} {
		b.Run(strconv.Itoa(distinct), func(b *testing.B) {
			var curve Curve
			random := rand.New(rand.NewPCG(1, 1))
			for b.Loop() {
				_ = curve.Add(strconv.Itoa(random.IntN(distinct)))
			}
		})
	}
}
