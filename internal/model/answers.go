// This file holds what a model asks of its results: derived metrics, and the structure of its requirements.

package model

import "pacss/lang"

// Formula is an expression over metrics.
type Formula struct {
	Text    string   // as written
	Metrics []string // those it reads
	Literal bool     // it is a number, as written
	// KeepsUnit says that it only adds, subtracts or chooses, so that it has the unit which its metrics share.
	KeepsUnit bool
	// Value works it out from the values of Metrics. It is safe for concurrent use.
	Value func(metric func(name string) float64) (float64, error)
}

// Derived is a metric statement's metric.
type Derived struct {
	Name string // in full
	Formula
}

// Claim is a requirement's test, or a part of it.
type Claim struct {
	Op          string // and, or or not, which have Parts; else a comparison, such as <=
	Parts       []Claim
	Left, Right Formula // of a comparison
}

// OverTime is a function of a metric's windows. Formulas read it as a metric of its own.
type OverTime struct {
	Name     string // as in highest(cpu.utilization)
	Span     lang.Span
	Function string
	Metric   string
	From, To float64 // seconds, for During
}

// The functions of windows.
const Highest, Lowest, During = "highest", "lowest", "during"

// Questions is what a model asks of its results.
type Questions struct {
	Derived  []Derived // each after those that it reads
	Claims   []Claim   // one for each of the network's Requirements
	OverTime []OverTime
	Window   float64 // the experiment statement's, in seconds; 0 if there is none
}

// QuestionsOf returns those of a network. It is no method of Network, since that is frozen with the release.
func QuestionsOf(net Network) Questions {
	if asking, ok := net.(interface{ Questions() Questions }); ok {
		return asking.Questions()
	}
	return Questions{}
}
