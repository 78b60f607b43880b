// This file names the worst windows of a run, says how sure that is, and lists what the model asked of its windows.

package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

const (
	maxWorst = 4   // findings on what the model asks; the table has the others
	rushRise = 0.1 // by how much a window's utilization must pass the whole run's
)

// overTimeCall matches a call of highest, lowest or during, as a metric is named or a requirement is written.
var overTimeCall = regexp.MustCompile(`(?i)^(highest|lowest|during)\s*\(\s*((?:[^()\[\],\s]|\[[^\]]*\])+)\s*(?:,\s*([^(),]+),\s*([^(),]+))?\)$`)

// isOverTimeCall spares most names the pattern.
func isOverTimeCall(name string) bool {
	return strings.HasSuffix(name, ")") && overTimeCall.MatchString(name)
}

// subjectOf returns the metric that such a call reads, and any other name as it is.
func subjectOf(name string) string {
	if isOverTimeCall(name) {
		return overTimeCall.FindStringSubmatch(name)[2]
	}
	return name
}

// questions returns the calls that the result has answers to, by the names of their metrics.
func (v *view) questions() (all []model.OverTime) {
	for _, name := range v.calls {
		parts := overTimeCall.FindStringSubmatch(name)
		q := model.OverTime{Name: name, Function: parts[1], Metric: parts[2]}
		q.From, _ = strconv.ParseFloat(parts[3], 64)
		q.To, _ = strconv.ParseFloat(parts[4], 64)
		all = append(all, q)
	}
	return all
}

// signOf is 1 for highest, and -1 for lowest.
func signOf(function string) float64 {
	if function == model.Lowest {
		return -1
	}
	return 1
}

func (v *view) answerTable() table {
	t := table{Columns: columns(1, "asked of the windows", "value", "when", "whole run")}
	t.Columns[2].Text = true
	questions, span := v.questions(), v.clock()
	for _, q := range questions[:min(len(questions), v.rows)] {
		c, when := v.windowCourse(q.Metric, ""), ""
		switch {
		case q.Function == model.During:
			when = span.between(q.From, q.To)
		case c.varies():
			found := c.extreme(signOf(q.Function))
			when = span.between(found.start, found.end)
		}
		t.Rows = append(t.Rows, row{Cells: []cell{{Text: q.Function + "(" + q.Metric + ")"}, estimate(q.Name, v.Metrics[q.Name]),
			{Text: when}, estimate(q.Metric, metricIn(v.Metrics, q.Metric))}})
	}
	t.Note = moreNote(len(questions) - len(t.Rows))
	t.dropEmptyColumns()
	return t
}

// worstFindings names the windows that the model asks about, and that of the slowest responses if it asks about none.
func (v *view) worstFindings() (all []finding) {
	if len(v.Windows) == 1 {
		return []finding{{plain, "The run has only one window,", "so it shows nothing over time; give a shorter window=."}}
	}
	ofResponses, rushes := false, v.rushes()
	for _, q := range v.worstQuestions() {
		c := v.windowCourse(q.Metric, "")
		if c.isEmpty() || q.Function == model.Highest && len(rushes) > 0 && rushes[0].metric == q.Metric { // that has its own finding
			continue
		}
		adjective := q.Function
		isHarm := strings.Contains(q.Metric, ".response.p") || strings.HasSuffix(q.Metric, ".loss")
		if len(v.boundsOnEach(c, q.Function)) > 0 || isHarm && q.Function == model.Highest {
			adjective = "worst"
		}
		all = append(all, v.extremeFinding(c, q.Function, adjective))
		ofResponses = ofResponses || strings.Contains(q.Metric, ".response.")
	}
	tails := slices.DeleteFunc(v.courses(v.headliners(), "response.p99"), func(c course) bool { return !c.varies() })
	if len(tails) > 0 && !ofResponses {
		slowest := slices.MaxFunc(tails, func(a, b course) int { return cmp.Compare(a.highest(), b.highest()) })
		all = append(all, v.extremeFinding(slowest, model.Highest, "worst"))
	}
	return all
}

// worstQuestions returns a few calls of highest and lowest: first those of the requirements that are in most trouble.
func (v *view) worstQuestions() []model.OverTime {
	trouble := map[string]float64{}
	for _, r := range v.Requirements {
		weight := map[result.Outcome]float64{result.Met: 1, result.Undecided: 2, result.Missed: 3}[r.Outcome()]
		for _, name := range r.Metrics {
			trouble[name] = max(trouble[name], weight)
		}
	}
	extremes := slices.DeleteFunc(v.questions(), func(q model.OverTime) bool { return q.Function == model.During })
	return largest(extremes, maxWorst, func(q model.OverTime) float64 { return trouble[q.Name] })
}

func (v *view) boundsOnEach(c course, function string) []result.Bound {
	return slices.DeleteFunc(v.boundsOn(c), func(b result.Bound) bool { return b.Function != function || !holdsForEach(b) })
}

// extremeFinding gives no interval. The window's own would be too high, since it was chosen for being high.
func (v *view) extremeFinding(c course, function, adjective string) finding {
	found := c.extreme(signOf(function))
	if !c.varies() {
		return finding{plain, c.metric + " is " + c.show(found.Value), "in every window that has a value."}
	}
	f := finding{plain, "The " + adjective + " window for " + c.metric + " is " + v.clock().between(found.start, found.end) + ",",
		"at " + c.show(found.Value)}
	if whole := v.value(c.metric); readable.Finite(whole) && !isTotal(c.metric) {
		f.Text += ", against " + c.show(whole) + " over the whole run"
	}
	f.Text += "." + v.rivalsOf(c, found, signOf(function))
	for _, bound := range v.boundsOnEach(c, function) {
		failing := slices.DeleteFunc(slices.Clone(c.spells), func(s spell) bool { return !s.hasValue() || keeps(bound, s.Value) })
		if len(failing) > 0 {
			f.Text += fmt.Sprintf(" The estimate fails %s in %s of %s.", c.boundText(bound),
				readable.Number(float64(len(failing))), readable.Plural(len(c.spells), "window"))
		}
	}
	return f
}

// isTotal reports whether a metric may grow with the length of time, so that the whole run's is no measure for a window's.
func isTotal(metric string) bool {
	field := metric[strings.LastIndexByte(metric, '.')+1:]
	return field == metric || !slices.Contains(strings.Fields("mean p50 p90 p95 p99 p999 loss utilization throughput"), field)
}

func keeps(b result.Bound, value float64) bool {
	return b.Op[0] == '<' && value < b.Value || b.Op[0] == '>' && value > b.Value || len(b.Op) == 2 && value == b.Value
}

// rivalsOf says which other windows might be the true extreme: those whose intervals reach that of the one found.
func (v *view) rivalsOf(c course, found spell, sign float64) string {
	var rivals []spell
	unknown := 0
	for _, s := range c.spells {
		switch {
		case !s.hasValue() || s.start == found.start:
		case isSame(s.Value, found.Value) || sign*s.limit(sign) >= sign*found.limit(-sign):
			rivals = append(rivals, s)
		case s.Interval == nil:
			unknown++
		}
	}
	text := ""
	switch n := len(rivals); {
	case n == 1:
		text = " That of " + v.clock().between(rivals[0].start, rivals[0].end) + " cannot be told from it."
	case n > 1:
		text = fmt.Sprintf(" %s other windows, between %s and %s, cannot be told from it.",
			readable.Number(float64(n)), v.clock().text(rivals[0].start), v.clock().text(rivals[n-1].end))
	}
	switch {
	case v.Replications <= 1:
		return text + " This is one run: any part that chance has in it takes --replications to tell."
	case found.Interval == nil:
		return text + " It has no interval, so another may be the true one."
	case unknown > 0:
		return text + " There is no interval to tell by in " + readable.Number(float64(unknown)) + " of the rest."
	case len(rivals) == 0:
		return " Its interval is clear of all the others'."
	}
	return text
}

// limit returns the upper end of the interval for a sign of 1, and the lower for -1. Without one, it is the value.
func (s spell) limit(sign float64) float64 {
	switch {
	case s.Interval == nil:
		return s.Value
	case sign > 0:
		return s.Interval.High
	}
	return s.Interval.Low
}

// rushes returns the utilizations that in some window are well above the whole run's and not light, the highest first.
// A heavy one counts even if it may be chance, since a wide interval must not hide it.
func (v *view) rushes() (all []course) {
	if len(v.Windows) <= 1 {
		return nil
	}
	for _, t := range v.having(traits.Resource | traits.Processor | traits.Fires) {
		if t.Group || v.background[t.Name] {
			continue
		}
		c := v.windowCourse(t.metric("utilization"), t.prefix)
		top, whole := c.extreme(1), v.value(c.metric)
		shown := slices.ContainsFunc(c.spells, func(s spell) bool { return s.Value >= lightLoad && s.limit(-1) > whole })
		if top.Value >= whole+rushRise && (shown || top.Value >= heavyLoad) {
			all = append(all, c)
		}
	}
	slices.SortStableFunc(all, func(a, b course) int { return cmp.Compare(b.highest(), a.highest()) })
	return all
}

// mayHideRush reports whether the whole run's utilizations say too little to rule out a bottleneck.
func (v *view) mayHideRush() bool { return v.isBlindToSchedules() || len(v.rushes()) > 0 }

func (v *view) isBlindToSchedules() bool {
	return len(v.Windows) <= 1 && v.Solved == "" && len(v.schedules()) > 0
}

// rushFindings follow the bottleneck's, which goes by the whole run.
func (v *view) rushFindings() []finding {
	const mostNamed = 3
	if v.isBlindToSchedules() && len(v.Windows) == 0 {
		return []finding{{plain, "These figures are of the whole run,",
			"and the model has a schedule, so they may hide a rush hour. With window=, a report names the worst stretch."}}
	}
	rushes := v.rushes()
	if len(rushes) == 0 {
		return nil
	}
	top := rushes[0]
	f := v.extremeFinding(top, model.Highest, "busiest")
	if top.highest() >= nearlyFull {
		f.Tone = caution
	}
	others := slices.DeleteFunc(rushes[1:], func(c course) bool { return c.highest() < heavyLoad })
	peaks := readable.Each(others[:min(len(others), mostNamed)], func(c course) string { return c.label + " (" + c.show(c.highest()) + ")" })
	if len(others) > mostNamed {
		peaks = append(peaks, readable.Number(float64(len(others)-mostNamed))+" more")
	}
	if len(peaks) > 0 {
		f.Text += " There are also peaks at " + readable.List(peaks) + "."
	}
	return []finding{f}
}
