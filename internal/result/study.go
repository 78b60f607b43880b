// This file holds the stored forms of studies, which are made of many runs: sweeps, comparisons and searches.

package result

import (
	"errors"
	"fmt"
)

// Study is what sweeps, comparisons and searches have in common.
type Study struct {
	Model      string   `json:"model"` // its title
	Seed       uint64   `json:"seed"`
	Confidence float64  `json:"confidence,omitempty"`
	Partial    string   `json:"partial,omitempty"` // why runs are missing, as in "interrupted after 3 of 8 runs"
	Warnings   []string `json:"warnings,omitempty"`
	// Headline names the few metrics that a summary shows, the most telling first.
	Headline []string `json:"headline"`
}

// Sweep is a model's results at many values of its params.
type Sweep struct {
	Study
	Design  string   `json:"design"` // in words, as in "full grid"
	Factors []Factor `json:"factors"`
	Points  []Point  `json:"points"`            // in a grid, the last factor changes fastest
	Effects []Effect `json:"effects,omitempty"` // on the Headline metrics; for each, the largest Share first
}

// Factor is a param and the values that a study gives it. One with a single level is merely fixed.
type Factor struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels"` // as written, such as 50ms
}

// Point is the result at one combination of levels.
type Point struct {
	Levels []string `json:"levels"` // one for each factor; Run.Params has their values
	// Run lacks histograms, timelines, trace and diagram. It is nil if there is an Error.
	Run   *Run   `json:"run,omitempty"`
	Error string `json:"error,omitempty"`
}

// Effect is the influence of one factor, or the interaction of two, on a metric.
type Effect struct {
	Metric  string   `json:"metric"`
	Factors []string `json:"factors"`
	// Change is by how much the metric rises from a factor's first level to its last, averaged over the other
	// factors. For an interaction it is half of how much the second factor's rise adds to the first one's.
	Change  Metric   `json:"change"`
	Share   float64  `json:"share"`             // of the metric's variation over all points, from 0 to 1
	Aliases []string `json:"aliases,omitempty"` // effects that a fraction can't tell from this one, as in "a × b"
}

// Comparison is the differences between two variants.
type Comparison struct {
	Study
	A           Variant               `json:"a"`
	B           Variant               `json:"b"`
	Pairs       int                   `json:"pairs"`       // 0 if A is stored
	Verdict     string                `json:"verdict"`     // a sentence or two
	Differences map[string]Difference `json:"differences"` // by metric, for those that both have

	Standing Standing `json:"standing,omitempty"` // empty in results of earlier releases
	Limit    *Limit   `json:"limit,omitempty"`
}

// Standing is how B stands to A in all the metrics that are judged.
type Standing string

// The standings.
const (
	Better       Standing = "better"
	Worse        Standing = "worse"
	Mixed        Standing = "mixed"
	Different    Standing = "different" // in metrics of which neither more nor less is known to be better
	Equal        Standing = "same"
	Inconclusive Standing = "unclear"
)

// Limit is the check that B is not worse than A by more than a share of A.
type Limit struct {
	Share   float64 `json:"share"`
	Verdict Outcome `json:"verdict"`
	Reason  string  `json:"reason"`
}

// Variant is one side of a comparison.
type Variant struct {
	Label  string         `json:"label"` // what sets it apart, as in "cores=4" or "old.pacss"
	Model  string         `json:"model"`
	Params map[string]any `json:"params"`

	Stored       bool          `json:"stored,omitempty"` // it was read from a result, and not run
	Runs         int           `json:"runs,omitempty"`   // if they are not paired
	Overloaded   bool          `json:"overloaded,omitempty"`
	Requirements []Requirement `json:"requirements,omitempty"`
}

// Difference compares one metric.
type Difference struct {
	A       Metric  `json:"a"`
	B       Metric  `json:"b"`
	Change  Metric  `json:"change"` // B minus A
	Verdict Verdict `json:"verdict"`
	Judged  bool    `json:"judged,omitempty"` // the comparison's verdict rests on it
}

// Verdict is how B stands to A.
type Verdict string

// The verdicts.
const (
	Lower   Verdict = "lower"
	Higher  Verdict = "higher"
	Same    Verdict = "same"    // in every pair
	Unclear Verdict = "unclear" // the change may be chance, among so many metrics
)

// Search is the largest or least value of a param at which every requirement holds.
type Search struct {
	Study
	Param string `json:"param"`
	Goal  string `json:"goal"`  // "max" or "min"
	Range string `json:"range"` // as written
	// Best is nil if the requirements hold nowhere. BestLevel is the same as written, such as 50ms.
	Best      *float64 `json:"best"`
	BestLevel string   `json:"best_level,omitempty"`
	Close     bool     `json:"close"`   // the answer is undecided, and Best only follows the estimates
	Verdict   string   `json:"verdict"` // a sentence or two
	Trials    []Trial  `json:"trials"`  // by ascending value
}

// Trial is what a search found at one value.
type Trial struct {
	Level string  `json:"level"`
	Value float64 `json:"value"`
	Met   bool    `json:"met"`             // every requirement, by the estimates
	Close bool    `json:"close,omitempty"` // it is undecided
	Runs  int     `json:"runs"`
	Note  string  `json:"note,omitempty"` // why it has no metrics, such as a line that grows without bound
	// Metrics has the Headline metrics, which are those that the requirements read.
	Metrics map[string]Metric `json:"metrics,omitempty"`

	Verdict      Outcome       `json:"verdict,omitempty"` // empty in results of earlier releases; see Outcome
	Requirements []Requirement `json:"requirements,omitempty"`
	Partial      string        `json:"partial,omitempty"` // why its last run was cut short, unless by the search's own limits
}

// Outcome returns that of all requirements together.
func (t Trial) Outcome() Outcome {
	return Requirement{Verdict: t.Verdict, Met: t.Met, Close: t.Close}.Outcome()
}

func (*Sweep) kind() string      { return "sweep" }
func (*Comparison) kind() string { return "comparison" }
func (*Search) kind() string     { return "search" }

func (s *Sweep) check() error {
	if s.Points == nil {
		return errors.New(`it has no "points"`)
	}
	for i, p := range s.Points {
		if len(p.Levels) != len(s.Factors) {
			return fmt.Errorf("point %d has %d levels for %d factors", i+1, len(p.Levels), len(s.Factors))
		}
		if p.Error == "" && p.Run.check() != nil {
			return fmt.Errorf(`point %d has neither "metrics" nor an "error"`, i+1)
		}
	}
	return nil
}

func (c *Comparison) check() error {
	if c.Differences == nil {
		return errors.New(`it has no "differences"`)
	}
	return nil
}

func (s *Search) check() error {
	if s.Trials == nil {
		return errors.New(`it has no "trials"`)
	}
	return nil
}
