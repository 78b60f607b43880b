// This file holds the stored form of a search for the best setting of several params.

package result

import (
	"errors"
	"fmt"
)

// Optimum is the setting that makes a metric least or greatest, among those at which every requirement holds.
type Optimum struct {
	Study
	Goal    string   `json:"goal"` // "minimize" or "maximize"
	Metric  string   `json:"metric"`
	Factors []Factor `json:"factors"`
	// Settings has the factors' values at the best setting. It is nil if the requirements hold at none.
	Settings   map[string]any `json:"settings"`
	Close      bool           `json:"close"`   // the answer is undecided, and Settings only follows the estimates
	Verdict    string         `json:"verdict"` // a few sentences
	Events     float64        `json:"events"`  // of all its runs
	Candidates []Candidate    `json:"candidates"`
}

// Candidate is what an Optimum has found at one setting.
type Candidate struct {
	Levels []string `json:"levels"` // one for each factor
	Rank   Rank     `json:"rank"`
	Runs   int      `json:"runs"` // 0 if theory was enough, or it needed no look
	Note   string   `json:"note,omitempty"`

	Metrics      map[string]Metric `json:"metrics,omitempty"` // the Headline ones
	Requirements []Requirement     `json:"requirements,omitempty"`
}

// Rank is how a setting stands in the end.
type Rank string

// The ranks, in the order in which an Optimum lists its candidates.
const (
	Best     Rank = "best"
	Rival    Rank = "rival"     // the longest runs can't tell it from the best
	Beaten   Rank = "beaten"    // its metric is worse
	SetAside Rank = "set aside" // the estimates of short runs speak against it
	Unfit    Rank = "unfit"     // it misses a requirement, or fails to run
)

func (*Optimum) kind() string { return "optimum" }

func (o *Optimum) check() error {
	if o.Candidates == nil {
		return errors.New(`it has no "candidates"`)
	}
	for i, c := range o.Candidates {
		if len(c.Levels) != len(o.Factors) {
			return fmt.Errorf("candidate %d has %d levels for %d factors", i+1, len(c.Levels), len(o.Factors))
		}
	}
	return nil
}
