// This file collects the ways that transactions take between two frames.

package web

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/table"
)

// token is a transaction or an activator's unit, with the statements that it has come to since the last frame. It rests at the last.
type token struct {
	ID    int64    `json:"id"`
	Unit  string   `json:"unit,omitempty"` // if ID is 0
	Class string   `json:"class"`
	Path  []string `json:"path"`
	Ended string   `json:"ended,omitempty"`
}

// trails holds the first steps after a frame. The zero value is empty.
type trails struct {
	tokens []*token
	steps  int
}

func (t *trails) full() bool { return t.steps >= maxSteps }

func (t *trails) add(step *model.Step, x *index) {
	t.steps++
	if t.steps > maxSteps || step.Node != nil && table.Is(step.Node.Word, table.Fires) {
		return // a graph's tokens are counted by its gauges
	}
	moved := find(&t.tokens, step.Who)
	switch step.Kind {
	case model.Born, model.Enters:
		moved.reach(x.idOf(step.Node))
	case model.Completed:
		moved.Ended = "completed"
	case model.Dropped, model.Cancelled:
		moved.Ended = "dropped"
	}
	if len(moved.Path) == 0 {
		moved.reach(x.idOf(step.Node))
	}
}

func find(tokens *[]*token, who model.Who) *token {
	if who.ID != 0 {
		who.Name = ""
	}
	i := slices.IndexFunc(*tokens, func(t *token) bool { return t.ID == who.ID && t.Unit == who.Name })
	if i < 0 {
		i, *tokens = len(*tokens), append(*tokens, &token{ID: who.ID, Unit: who.Name, Class: who.Class, Path: []string{}})
	}
	return (*tokens)[i]
}

func (t *token) reach(id string) {
	if id != "" && (len(t.Path) == 0 || t.Path[len(t.Path)-1] != id) {
		t.Path = append(t.Path, id)
	}
}

// withResting adds where the units and the oldest transactions are now.
func withResting(moved []*token, run model.Run, x *index) []*token {
	resting := []*token{}
	for _, actor := range run.Actors(maxTokens) {
		at := find(&moved, actor.Who)
		at.reach(x.idOf(actor.Node))
		resting = append(resting, at)
	}
	// The oldest come first, so that a line keeps its order on the screen.
	for _, t := range moved {
		if !slices.Contains(resting, t) {
			resting = append(resting, t)
		}
	}
	return resting
}
