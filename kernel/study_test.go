// This file repeats the study of the TL list in Covington's thesis on CSIM: links passed for each insertion in the
// hold model, with 1000 notices and exponential times.

package kernel

import (
	"fmt"
	"math/bits"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	studySize  = 1000
	studyHolds = 20_000
	// As in the thesis, dx*dt is the same in all settings: 2^32 ticks, or 4.3 mean holds.
	studyWindowShift = 32
)

var (
	studyDX = []int{4, 8, 16, 32, 64, 256, 1024, 4096}
	studyDL = []int{2, 5, 10, 20, 40, 80}
)

// linksPerHold counts every link passed: in searches, and in making keys, rotating and indexing anew.
func linksPerHold(s *Scheduler) float64 {
	startHolds(s, studySize)
	s.Run(Never, 5*studySize)
	before := s.list.links()
	s.Run(Never, studyHolds)
	return float64(s.list.links()-before) / studyHolds
}

func fixedLinks(dx, dl int) float64 {
	return linksPerHold(fixedIndex{dx, uint8(studyWindowShift - bits.TrailingZeros(uint(dx))), dl}.scheduler())
}

func BenchmarkLinks(b *testing.B) {
	report := func(name string, count func() float64) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(count(), "links/hold")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
	report("linear", func() float64 { return linksPerHold(fixedIndex{}.scheduler()) })
	for _, dx := range studyDX {
		for _, dl := range studyDL {
			report(fmt.Sprintf("dx=%d/dl=%d", dx, dl), func() float64 { return fixedLinks(dx, dl) })
		}
	}
	report("self-tuned", func() float64 { return linksPerHold(NewScheduler()) })
}

func TestStudyAgreesWithThesisAndManual(t *testing.T) {
	manual, err := os.ReadFile("../docs/event-list.md")
	require.NoError(t, err)
	// Half of the list comes before a new exponential time, on average.
	assert.InEpsilon(t, studySize/2, linksPerHold(fixedIndex{}.scheduler()), 0.02)

	best := float64(studySize)
	for _, dx := range studyDX {
		var links []float64
		row := fmt.Sprintf("| %d |", dx)
		for _, dl := range studyDL {
			links = append(links, fixedLinks(dx, dl))
			row += fmt.Sprintf(" %.1f |", links[len(links)-1])
		}
		assert.True(t, strings.Contains(string(manual), row), "docs/event-list.md lacks the row\n%s", row)
		assert.Less(t, links[slices.Index(studyDL, 10)], 40.0, "dx = %d", dx)
		best = min(best, slices.Min(links))
	}
	assert.Less(t, linksPerHold(NewScheduler()), 1.5*best)
}
