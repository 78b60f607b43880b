// This file collects the few lines of trace that a report shows.

package tracing

import (
	"pacss/internal/model"
	"pacss/internal/result"
)

const (
	excerptLines    = 30
	excerptFamilies = 3      // transactions that an unasked excerpt follows, with their offspring
	excerptSteps    = 10_000 // after which an unasked excerpt stops looking, so that it costs a run nothing
)

// Excerpt is a Listener that keeps the first steps of those whom the model traces. If it traces nobody, it keeps
// those of the first transactions and of the activators.
type Excerpt struct {
	asked           bool // by the model's trace blocks
	lines           []result.TraceLine
	editor          editor
	followed        map[int64]bool
	families, steps int
}

// NewExcerpt returns an Excerpt for a run of net.
func NewExcerpt(net model.Network) *Excerpt {
	x := &Excerpt{asked: HasTraceBlocks(net), followed: map[int64]bool{}}
	x.editor = editor{narrator: NewNarrator(net), print: func(e event) { x.lines = append(x.lines, x.editor.narrator.line(e)) }}
	return x
}

// Lines returns the excerpt, once the run is over.
func (x *Excerpt) Lines() []result.TraceLine {
	x.editor.flush()
	return x.lines
}

// Step implements Listener.
func (x *Excerpt) Step(step *model.Step) bool {
	x.steps++
	if x.follows(step) {
		x.editor.add(x.editor.narrator.edit(step))
	}
	return len(x.lines) < excerptLines && (x.asked || x.steps < excerptSteps)
}

func (x *Excerpt) follows(step *model.Step) bool {
	who := step.Who
	switch {
	case x.asked:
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
