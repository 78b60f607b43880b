// This file chooses what is shown over time: the load, the responses, the losses, the utilization and the servers.

package report

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

const maxPanels = 6 // of the schedules, of the responses, and of the other metrics that the model asks about

// panel is courses that share a chart.
type panel struct {
	title   string
	courses []course
}

// board is the panels of a run, with a sentence on each thing that was left out.
type board struct {
	*view
	panels []panel
	notes  []string
	asked  []string // the metrics that the model bounds, or asks about over time
}

// board is empty for a run with neither windows nor schedules.
func (v *view) board() *board {
	b := &board{view: v}
	switch {
	case len(v.Windows) > 1:
		b.asked = v.askedMetrics()
		b.addLoad()
		b.addSchedules()
		b.addResponses()
		b.addLosses()
		b.addUtilization()
		b.addServers()
		b.addOthersAsked()
	case len(v.schedules()) > 0 && v.Solved == "":
		b.addTimelines()
	}
	return b
}

func (v *view) schedules() []*thing {
	return slices.DeleteFunc(v.having(traits.Scheduled), func(t *thing) bool { return t.Group })
}

func (v *view) bounds() (all []result.Bound) {
	for _, r := range v.Requirements {
		all = append(all, r.Bounds...)
	}
	return all
}

// askedMetrics returns those with windows that highest, lowest or during read, and then those that have a bound.
func (v *view) askedMetrics() (names []string) {
	all := readable.Each(v.questions(), func(q model.OverTime) string { return q.Metric })
	all = append(all, readable.Each(v.bounds(), func(b result.Bound) string { return b.Metric })...)
	seen := map[string]bool{}
	for _, name := range all {
		if !seen[name] && !strings.HasPrefix(name, "run.") {
			seen[name], names = true, append(names, name)
		}
	}
	return names
}

func (b *board) isAsked(metric string) bool { return slices.Contains(b.asked, metric) }

// add makes a panel of the courses that have values. Of too many it keeps the highest.
func (b *board) add(title string, courses ...course) {
	courses = slices.DeleteFunc(courses, course.isEmpty)
	if len(courses) == 0 {
		b.notef("%s: nothing was observed.", title)
		return
	}
	if len(courses) > maxCurves {
		b.notef("%s: of %s, the %d that go highest are shown.", title, readable.Number(float64(len(courses))), maxCurves)
	}
	b.panels = append(b.panels, panel{title, largest(courses, maxCurves, course.highest)})
}

func (b *board) notef(format string, args ...any) {
	b.notes = append(b.notes, fmt.Sprintf(format, args...))
}

// few returns the weightiest of the things that would each get a panel.
func (b *board) few(things []*thing, what string, weight func(*thing) float64) []*thing {
	if len(things) > maxPanels {
		b.notef("Of %s %s, %d are shown.", readable.Number(float64(len(things))), what, maxPanels)
	}
	return largest(things, maxPanels, weight)
}

// courses returns that of a field for each of the things that has it.
func (v *view) courses(things []*thing, field string) (all []course) {
	for _, t := range things {
		if _, has := v.Metrics[t.metric(field)]; has {
			all = append(all, v.windowCourse(t.metric(field), t.label()))
		}
	}
	return all
}

func (b *board) addLoad() {
	var all []course
	for _, t := range b.speakers() {
		if _, counted := b.Metrics[t.metric("created")]; counted {
			all = append(all, b.windowCourse(t.metric("created"), t.label()).perSecond())
		} else {
			all = append(all, b.windowCourse(t.metric("throughput"), t.label()+" (completed)"))
		}
	}
	if len(all) > 0 {
		b.add("Load", all...)
	}
}

func (b *board) addSchedules() {
	for _, t := range b.firstSchedules() {
		b.add("Schedule "+t.prefix, b.windowCourse(t.metric("mean"), ""))
	}
}

func (b *board) firstSchedules() []*thing {
	return b.few(b.schedules(), "schedules", func(*thing) float64 { return 0 })
}

func (b *board) addResponses() {
	for _, t := range b.few(b.speakers(), "sources' response times", b.ended) {
		var all []course
		for _, statistic := range []string{"p50", "p95", "p99", "mean", "p90", "p999"} { // the usual ones keep their colours
			c := b.windowCourse(t.metric("response."+statistic), statistic)
			c.minor = statistic != "p99" && !b.isAsked(c.metric)
			if !c.minor || statistic == "p50" || statistic == "p95" {
				all = append(all, c)
			}
		}
		if slices.ContainsFunc(all, func(c course) bool { return c.highest() > 0 }) {
			b.add("Response time of "+t.label(), all...)
		} else {
			b.notef("%s has no response that took any time.", t.label())
		}
	}
}

// addLosses turns to the resources if the workload loses nothing, since what they refuse may be tried again.
func (b *board) addLosses() {
	lossy := func(things []*thing) []course {
		return slices.DeleteFunc(b.courses(things, "loss"), func(c course) bool { return !(c.highest() > 0) && !b.isAsked(c.metric) })
	}
	if courses := lossy(b.speakers()); len(courses) > 0 {
		b.add("Share of transactions lost", courses...)
		return
	}
	b.notef("No window shows a loss of the workload.")
	if courses := lossy(b.wholes(b.having(traits.Resource | traits.Line))); len(courses) > 0 {
		b.add("Share of requests turned away", courses...)
	}
}

// wholes leaves out the machinery, and lets arrays stand for their members if those are too many for a chart.
func (v *view) wholes(things []*thing) []*thing {
	things = slices.DeleteFunc(things, func(t *thing) bool { return v.background[t.Name] })
	members := slices.DeleteFunc(slices.Clone(things), func(t *thing) bool { return t.Group })
	if len(members) <= maxCurves {
		return members
	}
	return v.byArrays(members)
}

func (b *board) addUtilization() {
	all := b.courses(b.wholes(b.having(traits.Resource|traits.Processor|traits.Fires)), "utilization")
	if len(all) > 0 {
		b.add("Utilization", all...)
	}
}

func (b *board) addServers() {
	resources := slices.DeleteFunc(b.having(traits.Resource|traits.Processor), func(t *thing) bool { return t.Group })
	for _, level := range []struct{ field, title string }{{"servers", "Servers"}, {"capacity", "Capacity"}} {
		all := b.courses(resources, level.field+".mean")
		varying := slices.DeleteFunc(slices.Clone(all), func(c course) bool { return !c.varies() })
		if len(varying) > 0 {
			b.add(level.title, varying...)
		}
		if steady := len(all) - len(varying); steady > 0 {
			b.notef("Left out for being the same in every window: the %s of %s.", level.field, readable.Plural(steady, "resource"))
		}
	}
}

func (b *board) addOthersAsked() {
	shown := b.shown()
	others := slices.DeleteFunc(slices.Clone(b.asked), func(name string) bool { return shown[name] })
	for _, name := range others[:min(len(others), maxPanels)] {
		b.add(name, b.windowCourse(name, ""))
	}
	if len(others) > maxPanels {
		b.notef("Of the other metrics that the model asks about, %s are not shown.", readable.Number(float64(len(others)-maxPanels)))
	}
}

// shown returns the metrics that are in a panel.
func (b *board) shown() map[string]bool {
	shown := map[string]bool{}
	for _, p := range b.panels {
		for _, c := range p.courses {
			shown[c.metric] = true
		}
	}
	return shown
}

// addTimelines makes do with what a run keeps without windows.
func (b *board) addTimelines() {
	lines := map[string]result.Timeline{}
	for _, line := range b.Timelines {
		lines[line.Name] = line
	}
	if len(lines) == 0 {
		return
	}
	courses := func(things []*thing, field string) []course {
		all := readable.Each(things, func(t *thing) course { return b.timelineCourse(lines[t.metric(field)], t.label()) })
		return slices.DeleteFunc(all, func(c course) bool { return !(c.highest() > 0) })
	}
	for _, t := range b.firstSchedules() {
		if line, kept := lines[t.prefix]; kept {
			b.add("Schedule "+t.prefix, b.timelineCourse(line, ""))
		} else {
			b.notef("The course of %s was not kept.", t.prefix)
		}
	}
	waiting := append(courses(b.having(traits.Resource), "queue"), courses(b.having(traits.Line), "length")...)
	for _, p := range []panel{
		{"Mean response time", courses(b.speakers(), "response")},
		{"Number in the system", courses(b.speakers(), "active")},
		{"Number waiting", waiting},
	} {
		if len(p.courses) > 0 {
			b.add(p.title, p.courses...)
		}
	}
}
