// This file compiles the functions that read a metric's windows: highest, lowest and during.

package compile

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/internal/model"
	"pacss/lang"
)

var overTimeUsage = map[string]string{
	model.Highest: "highest(requests.response.p99)", model.Lowest: "lowest(cpu.utilization)",
	model.During: "during(requests.loss, 8h, 18h)",
}

func isOverTime(call *lang.Call) bool {
	return overTimeUsage[strings.ToLower(call.Function.Name)] != ""
}

func (s *Statement) readOverTime(call *lang.Call) expr.Value {
	function := strings.ToLower(call.Function.Name)
	usage := overTimeUsage[function]
	switch {
	case !s.ended:
		s.Errorf(call.Function.Span, "%s reads the windows of a run that has ended, so it can only stand in a metric or a require", function)
	case len(call.Args) != strings.Count(usage, ",")+1 || !s.namesMetric(call.Args[0]):
		s.Errorf(call.Span, "%s takes the name of one metric, as in %s; give any other expression a name first, with metric", function, usage)
	default:
		read, _ := s.metric(call)
		return Reading(read, expr.Reads{State: true})
	}
	return expr.Failed()
}

// overTime records what a call asks, and returns the name of the metric that will answer it.
func (s *Statement) overTime(call *lang.Call) string {
	q := model.OverTime{Span: call.Span, Function: strings.ToLower(call.Function.Name), Metric: s.knownMetric(call.Args[0])}
	q.Name = fmt.Sprintf("%s(%s)", q.Function, q.Metric)
	if q.Function == model.During {
		problems := s.Problems()
		q.From, q.To = s.Run.Seconds(s.ConstantTime(call.Args[1], "its start")), s.Run.Seconds(s.ConstantTime(call.Args[2], "its end"))
		q.Name = fmt.Sprintf("%s(%s, %s, %s)", q.Function, q.Metric, expr.Format(q.From), expr.Format(q.To))
		if q.From >= q.To && s.Problems() == problems {
			s.Errorf(call.Args[2].Where(), "this must come after the start; write %s", overTimeUsage[model.During])
		}
	}
	asked := &s.Net.Summary.OverTime
	if !slices.ContainsFunc(*asked, func(other model.OverTime) bool { return other.Name == q.Name }) {
		*asked = append(*asked, q)
	}
	return q.Name
}

// checkOverTime refuses the windows of a derived metric that itself reads windows, or the whole run.
func (b *Builder) checkOverTime() {
	whole := map[string]bool{}
	for _, name := range runMetrics {
		whole[name] = true
	}
	for _, q := range b.Net.Summary.OverTime {
		whole[q.Name] = true
	}
	for _, d := range b.Net.Summary.Derived {
		whole[d.Name] = slices.ContainsFunc(d.Metrics, func(name string) bool { return whole[name] })
	}
	for _, q := range slices.Concat(b.Net.Summary.OverTime, b.recents) {
		if whole[q.Metric] {
			b.Errorf(q.Span, "%s is of the whole run, and has no windows; name another metric", q.Metric)
		}
	}
}
