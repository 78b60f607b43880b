// This file says in words where response times are spent.

package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

func (v *view) breakdownFindings() (all []finding) {
	spendings, _ := v.spendings(maxWordedTime, true)
	tails := 0
	for _, s := range spendings {
		all = append(all, s.finding())
		tail, ok := s.tail()
		if ok && tails < maxHeadlines && tail.isNews(s) {
			all, tails = append(all, tail.finding()), tails+1
		}
	}
	return all
}

// isNews reports whether the slowest responses have a share that is surely much greater than in the mean. In a class
// it must also take the lead.
func (s spending) isNews(mean spending) bool {
	shares, meanShares := s.shares(), mean.shares()
	leader := func(shares map[string]float64) string {
		return slices.MaxFunc(slices.Sorted(maps.Keys(shares)), func(a, b string) int { return cmp.Compare(shares[a], shares[b]) })
	}
	if s.Margin > tailShift || len(shares) == 0 || len(meanShares) == 0 || mean.isClass && leader(shares) == leader(meanShares) {
		return false
	}
	for words, share := range shares {
		if share-meanShares[words] > max(tailShift, s.Margin+mean.Margin) {
			return true
		}
	}
	return false
}

// shares returns those of the slices, by whole arrays.
func (s spending) shares() map[string]float64 {
	shares := map[string]float64{}
	for _, sl := range s.slices() {
		shares[strings.ReplaceAll(readable.WithoutIndexes(sl.words), theOther, "")] += sl.time / s.Total
	}
	return shares
}

// slices returns all the time, the largest slice first.
func (s spending) slices() (all []slice) {
	for _, p := range pooledByArray(s.Parts) {
		all = append(all, slice{s.waiting(p), p.Wait}, slice{s.serving(p), p.Service})
	}
	for _, sl := range s.elsewhere() {
		all = append(all, slice{"in " + sl.words, sl.time})
	}
	slices.SortStableFunc(all, func(a, b slice) int { return cmp.Compare(b.time, a.time) })
	return all
}

// finding names the largest shares, and the rest together, so that they sum to 100%.
func (s spending) finding() finding {
	shares := s.slices()
	const mostNamed = 3
	var named []string
	left := 100.0
	for _, sh := range shares[:min(len(shares), mostNamed)] {
		percent := min(left, math.Round(100*sh.time/s.Total))
		switch {
		case s.overlaps() && sh.time > 0:
			named = append(named, readable.Duration(sh.time)+" "+sh.words)
		case !s.overlaps() && percent > 0:
			named, left = append(named, fmt.Sprintf("%.0f%% %s", percent, sh.words)), left-percent
		}
	}
	f := finding{Tone: plain, Lead: s.Origin + " takes " + valueOf("", result.Seconds, s.Total) + ":"}
	if s.isTail {
		f.Lead = "The slowest 1% of " + s.Origin + " take " + valueOf("", result.Seconds, s.Total) + ":"
	}
	if s.overlaps() {
		f.Text = readable.List(named) + ", some of it at the same time."
		return f
	}
	if left > 0 {
		named = append(named, fmt.Sprintf("%.0f%% elsewhere", left))
	}
	f.Text = readable.List(named) + "."
	if s.Margin >= roughMargin {
		f.Text = readable.List(named) + " (each within " + points(s.Margin) + ")."
	}
	return f
}

// points words a margin of shares, rounded up.
func points(margin float64) string {
	return readable.Plural(int(math.Ceil(100*min(margin, 1)-1e-9)), "point")
}
