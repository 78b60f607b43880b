// This file holds k-means: k-means++ starts, Lloyd's iteration, and the silhouette that chooses k.

package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"pacss/internal/random"
)

func squaredDistance(a, b []float64) float64 {
	total := 0.0
	for i, x := range a {
		total += square(x - b[i])
	}
	return total
}

func nearest(point []float64, centres [][]float64) (index int, squared float64) {
	squared = math.Inf(1)
	for i, centre := range centres {
		if d := squaredDistance(point, centre); d < squared {
			index, squared = i, d
		}
	}
	return index, squared
}

// kMeans returns the best centres from several starts. There are fewer than k if fewer points differ.
func kMeans(points [][]float64, k int, stream *random.Stream) (best [][]float64) {
	const starts = 8
	least := math.Inf(1)
	for range starts {
		centres := spreadCentres(points, k, stream)
		if scatter := improve(points, centres); scatter < least {
			best, least = centres, scatter
		}
	}
	return best
}

// spreadCentres picks each centre with a chance in proportion to its squared distance from those before.
func spreadCentres(points [][]float64, k int, stream *random.Stream) [][]float64 {
	centres := [][]float64{slices.Clone(points[stream.IntN(len(points))])}
	totals := make([]float64, len(points))
	for len(centres) < k {
		total := 0.0
		for i, point := range points {
			_, squared := nearest(point, centres)
			total += squared
			totals[i] = total
		}
		if total == 0 {
			break
		}
		centres = append(centres, slices.Clone(points[random.Pick(totals, stream.Float64()*total)]))
	}
	return centres
}

// improve moves the centres to the means of their points until they rest, and returns the sum of squared distances.
func improve(points, centres [][]float64) (scatter float64) {
	const mostRounds = 100
	before := math.Inf(1)
	for range mostRounds {
		sums, counts := make([][]float64, len(centres)), make([]float64, len(centres))
		for i := range sums {
			sums[i] = make([]float64, len(points[0]))
		}
		scatter = 0
		for _, point := range points {
			i, squared := nearest(point, centres)
			floats.Add(sums[i], point)
			counts[i]++
			scatter += squared
		}
		for i, count := range counts {
			if count > 0 {
				floats.ScaleTo(centres[i], 1/count, sums[i])
			}
		}
		if scatter >= before*(1-1e-6) {
			break
		}
		before = scatter
	}
	return scatter
}

// silhouette is near 1 if points are much closer to their own cluster than to the next, and near 0 if they are not.
func silhouette(points, centres [][]float64) float64 {
	labels, sizes := make([]int, len(points)), make([]float64, len(centres))
	for i, point := range points {
		labels[i], _ = nearest(point, centres)
		sizes[labels[i]]++
	}
	total, sums := 0.0, make([]float64, len(centres))
	for i, point := range points {
		clear(sums)
		for j, other := range points {
			sums[labels[j]] += math.Sqrt(squaredDistance(point, other))
		}
		own, next := labels[i], math.Inf(1)
		for label, size := range sizes {
			if label != own && size > 0 {
				next = min(next, sums[label]/size)
			}
		}
		if sizes[own] > 1 && !math.IsInf(next, 1) {
			within := sums[own] / (sizes[own] - 1)
			total += (next - within) / max(next, within)
		}
	}
	return total / float64(len(points))
}
