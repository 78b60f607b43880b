// This file reads from a model's outline what the run's length depends on.

package experiment

import (
	"slices"

	"pacss/internal/model"
	"pacss/internal/table"
)

// survey is what is known of a model before it runs.
type survey struct {
	finite     map[string]bool // for each source, whether it stops by itself
	optional   map[string]bool // those that may never start anything
	lastStart  float64         // the latest time at which a source is known to begin, in seconds
	activators bool
	loops      bool // whether it has anything that goes on for ever by its nature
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
	isZero := func(name string) bool { arg, _ := node.Arg(name); return arg.Constant && arg.Law.Mean == 0 }
	s.finite[node.Name] = isFiniteSource(node)
	s.optional[node.Name] = hasArg(node, "when") || isZero("rate") || isZero("population") || isZero("count")
	s.loops = s.loops || hasArg(node, "when")
	if start, _ := node.Arg("start"); start.Constant {
		s.lastStart = max(s.lastStart, start.Law.Mean)
	}
}

// IsSteady reports whether a model's text gives no reason why one stretch of a long run should differ from another.
func IsSteady(net model.Network) bool {
	planned := func(n *model.Node) bool { return isFiniteSource(n) || n.Word == "source" && hasArg(n, "start") }
	return !net.Finite() && model.DynamicsOf(net).Clocked.Source == nil && !slices.ContainsFunc(model.AllNodes(net.Outline()), planned)
}

// isLoad reports whether a source goes on for ever by a timing of its own.
func isLoad(source *model.Node) bool {
	return !hasArg(source, "count") && hasArg(source, "every", "rate", "population")
}

func isFiniteSource(node *model.Node) bool {
	return node.Word == "source" && (hasArg(node, "count") || !hasArg(node, "every", "rate", "population", "when"))
}

func hasArg(node *model.Node, names ...string) bool {
	return slices.ContainsFunc(node.Args, func(arg model.Operand) bool { return slices.Contains(names, arg.Name) })
}
