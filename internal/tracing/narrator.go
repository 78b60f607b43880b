// Package tracing turns the steps of a run into a trace: edited text for people, JSON Lines for programs, and
// the Trace Event format for Perfetto.
//
// This file edits steps: it works out how long things took.
package tracing

import (
	"math"

	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/kernel"
	"pacss/lang"
)

// unknown stands for a length of time whose beginning was not seen.
const unknown kernel.Time = -1

// event is a step with what the earlier ones add to it.
type event struct {
	model.Step
	// took is for how long a Takes waited, a Frees held, an ending transaction lived, or, for Enters, the block
	// before lasted without a step of its own.
	took   kernel.Time
	before *model.Node // for Enters: the block before
	gaveUp string      // what the actor was waiting for until now, in vain
	waited kernel.Time // for how long
}

// actorKey tells actors apart: transactions by their number, the others by name.
type actorKey struct {
	id   int64
	name string
}

func keyOf(who model.Who) actorKey {
	if who.ID != 0 {
		return actorKey{id: who.ID}
	}
	return actorKey{name: who.Name}
}

// history is what is remembered of a live actor.
type history struct {
	born, last kernel.Time // last is the time of its latest step
	node       *model.Node
	waitsFor   string
	asked      kernel.Time
	freed      string // by its latest step
	holdings   []holding
}

type holding struct {
	thing  string
	amount float64
	since  kernel.Time // unknown if it was taken in several steps
}

// Narrator words the steps of one run. It has to see them in order to tell how long things took, and leaves
// that out where it missed a beginning.
type Narrator struct {
	perSecond float64
	decimals  int
	declared  map[string]*model.Node
	actors    map[actorKey]*history
	sites     map[*lang.Statement]*site
}

// NewNarrator returns a Narrator for a run of net.
func NewNarrator(net model.Network) *Narrator {
	n := &Narrator{perSecond: stats.TicksPerSecond(net.Tick()), declared: declarations(net), actors: map[actorKey]*history{}, sites: map[*lang.Statement]*site{}}
	n.decimals = max(0, int(math.Ceil(math.Log10(n.perSecond)-1e-9)))
	return n
}

// Tell words a step.
func (n *Narrator) Tell(step *model.Step) result.TraceLine { return n.line(n.edit(step)) }

func (n *Narrator) seconds(t kernel.Time) float64 { return float64(t) / n.perSecond }

func ends(kind model.StepKind) bool {
	return kind == model.Completed || kind == model.Dropped || kind == model.Cancelled
}

func (n *Narrator) edit(step *model.Step) event {
	e := event{Step: *step, took: unknown}
	h := n.actors[keyOf(step.Who)]
	if h == nil {
		h = &history{born: unknown, last: unknown}
		n.actors[keyOf(step.Who)] = h
	}
	since := func(t kernel.Time) kernel.Time {
		if t == unknown {
			return unknown
		}
		return step.Time - t
	}
	if h.waitsFor != "" && (step.Kind == model.Enters || ends(step.Kind)) {
		e.gaveUp, e.waited, h.waitsFor = h.waitsFor, since(h.asked), ""
	}
	freed := h.freed
	h.freed = ""
	switch step.Kind {
	case model.Born:
		h.born = step.Time
	case model.Enters:
		e.before, e.took, h.node = h.node, since(h.last), step.Node
	case model.Waits:
		h.waitsFor, h.asked = step.Thing, step.Time
	case model.Takes:
		if h.waitsFor != "" {
			e.took = since(h.asked)
		} else if freed == step.Thing { // between two slices of one service
			e.took = since(h.last)
		}
		h.waitsFor = ""
		h.take(step)
	case model.Frees:
		e.took, h.freed = since(h.free(step)), step.Thing
	default:
		e.took = since(h.born)
		delete(n.actors, keyOf(step.Who))
	}
	h.last = step.Time
	return e
}

func (h *history) take(step *model.Step) {
	for i, held := range h.holdings {
		if held.thing == step.Thing {
			if h.holdings[i].amount += max(1, step.Amount); held.since != step.Time {
				h.holdings[i].since = unknown
			}
			return
		}
	}
	h.holdings = append(h.holdings, holding{step.Thing, max(1, step.Amount), step.Time})
}

// free returns since when what is given back was held.
func (h *history) free(step *model.Step) kernel.Time {
	for i, held := range h.holdings {
		if held.thing == step.Thing {
			if h.holdings[i].amount -= max(1, step.Amount); h.holdings[i].amount < 1e-9 {
				h.holdings = append(h.holdings[:i], h.holdings[i+1:]...)
			}
			return held.since
		}
	}
	return unknown
}
