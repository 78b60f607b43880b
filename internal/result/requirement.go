// This file holds the outcome of a requirement.

package result

import "slices"

// Requirement is the outcome of a require statement.
type Requirement struct {
	Text    string   `json:"text"`              // the test, without the word require
	Place   string   `json:"place,omitempty"`   // file:line
	Metrics []string `json:"metrics,omitempty"` // those it reads
	Met     bool     `json:"met"`               // by the estimates
	Close   bool     `json:"close,omitempty"`   // an interval straddles the bound
	Note    string   `json:"note,omitempty"`    // why it could not be tested

	Verdict Outcome `json:"verdict,omitempty"` // empty in results of earlier releases; see Outcome
	Advice  string  `json:"advice,omitempty"`  // why it is undecided, and what would decide it
	Terms   []Term  `json:"terms,omitempty"`   // the sides of its comparisons, but for plain numbers
	Bounds  []Bound `json:"bounds,omitempty"`  // those of its comparisons that must hold, and set one metric against a constant
}

// Bound is a limit that a requirement sets to a metric of the whole run, or to a function of its windows.
type Bound struct {
	Metric   string  `json:"metric"`
	Function string  `json:"function,omitempty"` // highest, lowest or during
	From     float64 `json:"from,omitempty"`     // of during
	To       float64 `json:"to,omitempty"`
	Op       string  `json:"op"` // <, <=, > or >=, with the metric on its left
	Value    float64 `json:"value"`
}

// Outcome is what a run has shown of a requirement.
type Outcome string

// The outcomes.
const (
	Met       Outcome = "met"
	Missed    Outcome = "missed"
	Undecided Outcome = "undecided"
)

// Term is one side of a comparison in a requirement.
type Term struct {
	Text   string `json:"text"`
	Metric Metric `json:"metric"`
}

// Outcome returns the Verdict, or for a result that has none the nearest that its other fields tell.
func (r Requirement) Outcome() Outcome {
	switch {
	case r.Verdict != "":
		return r.Verdict
	case r.Close:
		return Undecided
	case r.Met:
		return Met
	}
	return Missed
}

// Failed reports whether the estimates fail a requirement.
func (r *Run) Failed() bool {
	return slices.ContainsFunc(r.Requirements, func(requirement Requirement) bool { return !requirement.Met })
}

// Outcome returns that of all requirements together: missed if one is, and else undecided if one is.
func (r *Run) Outcome() Outcome {
	outcome := Met
	for _, requirement := range r.Requirements {
		switch requirement.Outcome() {
		case Missed:
			return Missed
		case Undecided:
			outcome = Undecided
		default:
		}
	}
	return outcome
}
