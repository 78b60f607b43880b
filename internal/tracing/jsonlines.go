// This file writes a trace as JSON Lines, an object for each step.

package tracing

import (
	"bufio"
	"encoding/json"

	"pacss/internal/model"
	"pacss/kernel"
)

type jsonLines struct {
	out      *bufio.Writer
	narrator *Narrator
}

// record is a line of the file. Fields may be added, but keep their names and meanings.
type record struct {
	Time     float64  `json:"time"`
	Event    string   `json:"event"`
	ID       int64    `json:"id,omitempty"`
	Who      string   `json:"who"`
	Class    string   `json:"class,omitempty"`
	Parent   int64    `json:"parent,omitempty"`
	Block    string   `json:"block,omitempty"`
	File     string   `json:"file,omitempty"`
	Line     int      `json:"line,omitempty"`
	Resource string   `json:"resource,omitempty"`
	Amount   float64  `json:"amount,omitempty"`
	By       string   `json:"by,omitempty"`
	GaveUp   string   `json:"gave_up,omitempty"`
	Waited   *float64 `json:"waited,omitempty"`
	Held     *float64 `json:"held,omitempty"`
	Elapsed  *float64 `json:"elapsed,omitempty"`
}

var eventNames = [...]string{model.Born: "born", model.Enters: "enters", model.Waits: "waits", model.Takes: "takes",
	model.Frees: "frees", model.Completed: "completed", model.Dropped: "dropped", model.Cancelled: "cancelled"}

func (j *jsonLines) write(e event, chosen, early bool) {
	if !chosen || early {
		return
	}
	at := j.narrator.site(e.Node)
	r := record{Time: j.narrator.seconds(e.Time), Event: eventNames[e.Kind], ID: e.Who.ID, Who: e.Who.Name, Class: e.Who.Class,
		Parent: e.Who.Parent, Block: at.block, File: at.file, Line: at.line, Resource: e.Thing, Amount: e.Amount, By: e.By, GaveUp: e.gaveUp}
	switch {
	case e.Kind == model.Takes:
		r.Waited = j.length(e.took)
	case e.Kind == model.Frees:
		r.Held = j.length(e.took)
	case ends(e.Kind):
		r.Elapsed = j.length(e.took)
	}
	if e.gaveUp != "" {
		r.Waited = j.length(e.waited)
	}
	_ = json.NewEncoder(j.out).Encode(r) // Flush has the error
}

func (j *jsonLines) length(t kernel.Time) *float64 {
	if t == unknown {
		return nil
	}
	return new(j.narrator.seconds(t))
}

func (*jsonLines) close(kernel.Time) {}
