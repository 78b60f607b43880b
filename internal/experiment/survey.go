// This file reads from a model's outline what the run's length depends on.

package experiment

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/table"
)

// survey is what is known of a model before it runs.
type survey struct {
	finite      map[string]bool // for each source, whether it stops by itself
	optional    map[string]bool // those that may never start anything
	lastStart   float64         // the latest time at which a source is known to begin, in seconds
	timeVarying []string        // the sources whose rate reads the clock
	activators  bool
	loops       bool // whether it has anything that goes on for ever by its nature
}

func newSurvey(net model.Network) *survey {
	s := &survey{finite: map[string]bool{}, optional: map[string]bool{}}
	for _, node := range model.AllNodes(net.Outline()) {
		if node.Word == "source" {
			s.noteSource(node)
		}
		s.activators = s.activators || table.Is(node.Word, table.Processor)
		s.loops = s.loops || table.Is(node.Word, table.Recurs)
	}
	return s
}

func (s *survey) noteSource(node *model.Node) {
	has := func(name string) bool { _, ok := node.Arg(name); return ok }
	isZero := func(name string) bool { arg, _ := node.Arg(name); return arg.Constant && arg.Law.Mean == 0 }
	s.finite[node.Name] = has("count") || !slices.ContainsFunc([]string{"every", "rate", "population", "when"}, has)
	s.optional[node.Name] = has("when") || isZero("rate") || isZero("population")
	s.loops = s.loops || has("when")
	if start, _ := node.Arg("start"); start.Constant {
		s.lastStart = max(s.lastStart, start.Law.Mean)
	}
	if has("peak") {
		s.timeVarying = append(s.timeVarying, node.Name)
	}
}
