// This file reads shares and quantiles off stored histograms, and regroups their bins for the eye.

package report

import (
	"math"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// distribution is a histogram whose observations are taken as spread evenly within each bin.
type distribution struct {
	bins  []result.Bin
	count float64
	unit  result.Unit
}

// distribution returns that of a series, if it has two observations or more that differ.
func (v *view) distribution(series string) (distribution, bool) {
	for _, h := range v.Histograms {
		if h.Series != series {
			continue
		}
		d := distribution{bins: h.Bins, unit: v.Metrics[series+".mean"].Unit}
		for _, bin := range h.Bins {
			d.count += float64(bin.Count)
		}
		return d, d.count > 1 && len(h.Bins) > 1 && drawable(h.Bins[0].Low) && drawable(h.Bins[len(h.Bins)-1].High)
	}
	return distribution{}, false
}

// upTo returns the share of observations that are at most x. A narrow bin without neighbours is not split: it
// stands for one value, and constant times fall right on the round numbers that edges are.
func (d distribution) upTo(x float64) float64 {
	x += 1e-9 * math.Abs(x)
	sum := 0.0
	for i, bin := range d.bins {
		alone := (i == 0 || d.bins[i-1].High < bin.Low) && (i == len(d.bins)-1 || bin.High < d.bins[i+1].Low)
		switch {
		case x < bin.Low:
		case x >= bin.High || alone && bin.High-bin.Low < 0.01*math.Abs(x):
			sum += float64(bin.Count)
		default:
			sum += float64(bin.Count) * (x - bin.Low) / (bin.High - bin.Low)
		}
	}
	return sum / d.count
}

func (d distribution) quantile(p float64) float64 {
	left := p * d.count
	for _, bin := range d.bins {
		if n := float64(bin.Count); n > 0 && left <= n {
			return bin.Low + (bin.High-bin.Low)*left/n
		}
		left -= float64(bin.Count)
	}
	return d.bins[len(d.bins)-1].High
}

// skewed reports whether bins of equal width would put nearly everything in the first few.
func (d distribution) skewed() bool {
	return d.quantile(0.02) > 0 && d.quantile(0.99) > 15*d.quantile(0.5)
}

// edges returns the edges of about n bins that hold all but the far tails. They are of equal width, or, for a
// skewed distribution, of equal ratio.
func (d distribution) edges(n int) []float64 {
	var edges []float64
	if d.skewed() {
		low, high := math.Log10(d.quantile(0.02)), math.Log10(d.quantile(0.999))
		step := 1 / math.Max(0.25, math.Round(float64(n)/(high-low)))
		for k := math.Floor(low / step); (k-1)*step <= high && len(edges) < 4*n; k++ {
			edges = append(edges, math.Pow(10, k*step))
		}
		return edges
	}
	unit := scaleOf("", d.unit, d.quantile(0.99)).size
	low, high := d.bins[0].Low/unit, d.quantile(0.99)/unit
	if high <= low {
		high = d.bins[len(d.bins)-1].High / unit
	}
	if low > 0 && low < high/4 {
		low = 0
	}
	step := roundStep((high - low) / float64(n))
	for k := math.Floor(low / step); (k-1)*step <= high && len(edges) < 4*n; k++ {
		edges = append(edges, k*step*unit)
	}
	return edges
}

// roundStep returns the nearest of 1, 2 and 5 times a power of ten.
func roundStep(step float64) float64 {
	if step <= 0 {
		return 1
	}
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, factor := range [][2]float64{{1.42, 1}, {3.17, 2}, {7.08, 5}} {
		if step < factor[0]*power {
			return factor[1] * power
		}
	}
	return 10 * power
}

// spread is a histogram small enough to draw with characters.
type spread struct {
	Title  string
	Labels []string
	Shares []float64
}

func (v *view) spreads() []spread {
	const rows, leastCount = 7, 20
	var all []spread
	for _, t := range v.headliners() {
		d, ok := v.distribution(t.metric("response"))
		if !ok || d.count < leastCount {
			continue
		}
		s := spread{Title: "Responses of " + t.prefix}
		edges := d.edges(rows)
		if len(edges) < 2 {
			continue
		}
		sum, last := 0.0, ""
		for _, edge := range edges[1:] {
			if d.skewed() { // 3.16 ms would look like a finding
				unit := scaleOf("", d.unit, edge).size
				power := math.Pow(10, math.Floor(math.Log10(edge/unit)+1e-9))
				edge = math.Round(edge/unit/power) * power * unit
			}
			if sum >= 0.9995 {
				break
			}
			below := d.upTo(edge)
			last = readable.Duration(edge)
			s.Labels, s.Shares, sum = append(s.Labels, "up to "+last), append(s.Shares, below-sum), below
		}
		if sum < 0.9995 {
			s.Labels, s.Shares = append(s.Labels, "longer"), append(s.Shares, 1-sum)
		}
		all = append(all, s)
	}
	return all
}
