// This file collects the few lines of trace that a report shows.

package tracing

import (
	"pacss/internal/model"
	"pacss/internal/result"
)

const (
	excerptLines    = 40
	excerptFamilies = 3      // transactions that an unasked excerpt follows, with their offspring
	excerptSteps    = 10_000 // after which an unasked excerpt stops looking, so that it costs a run nothing
)

// Excerpt is a Listener that keeps the first steps of those whom the model traces. If it traces nobody, it keeps
// those of the first transactions and of the activators.
type Excerpt struct {
	// Asked is whether the model has trace blocks.
	Asked bool
	Lines []result.TraceLine

	narrator        *Narrator
	followed        map[int64]bool
	families, steps int
}

// NewExcerpt returns an Excerpt for a run of net.
func NewExcerpt(net model.Network) *Excerpt {
	return &Excerpt{Asked: hasTraceBlocks(net), narrator: NewNarrator(net.Tick()), followed: map[int64]bool{}}
}

// Step implements Listener.
func (x *Excerpt) Step(step *model.Step) bool {
	x.steps++
	if x.follows(step) {
		if e := x.narrator.edit(step); e.Kind != model.Waits {
			x.Lines = append(x.Lines, x.narrator.line(e))
		}
	}
	return len(x.Lines) < excerptLines && (x.Asked || x.steps < excerptSteps)
}

func (x *Excerpt) follows(step *model.Step) bool {
	who := step.Who
	switch {
	case x.Asked:
		return step.Traced
	case step.Kind != model.Born:
	case who.Parent != 0:
		x.followed[who.ID] = x.followed[who.Parent]
	case x.families < excerptFamilies:
		x.followed[who.ID] = true
		x.families++
	}
	return who.ID == 0 || x.followed[who.ID]
}
