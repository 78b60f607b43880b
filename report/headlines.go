// This file chooses whose response times open a report.

package report

import (
	"cmp"
	"slices"
	"strings"

	"pacss/internal/readable"
	traits "pacss/internal/table"
)

const maxHeadlines = 3 // sources whose response times are worded

// workload returns the sources and generations, but for those that only steer or disturb the others.
func (v *view) workload() []*thing {
	return slices.DeleteFunc(v.having(traits.Origin), func(t *thing) bool { return t.Group || v.background[t.Name] })
}

// arrayName takes out every index, as the name of a whole array does: web[2].cpu becomes web.cpu.
func arrayName(name string) string {
	return strings.ReplaceAll(readable.WithoutIndexes(name), "[*]", "")
}

// headliners returns those of the workload that speak for the model: the ones that end the most transactions.
func (v *view) headliners() []*thing { return largest(v.speakers(), maxHeadlines, v.ended) }

// speakers returns the workload, in which a whole array speaks for its members.
func (v *view) speakers() []*thing { return v.byArrays(v.workload()) }

func (v *view) ended(t *thing) float64 {
	return v.responseCount(t.prefix) + v.Metrics[t.metric("dropped")].Value
}

// byArrays puts each whole array in the place of its members.
func (v *view) byArrays(things []*thing) (all []*thing) {
	arrays := map[string]*thing{}
	for _, t := range v.things {
		if t.Group {
			arrays[t.Name] = t
		}
	}
	listed := map[*thing]bool{}
	for _, t := range things {
		speaker := cmp.Or(arrays[arrayName(t.Name)], t)
		if !listed[speaker] {
			all, listed[speaker] = append(all, speaker), true
		}
	}
	return all
}
