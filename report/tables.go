// This file makes the tables of a run: a row for each owner, a column for each of its kind's metrics.

package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// field is a column of metrics.
type field struct {
	head, name string
	style      fieldStyle
}

type fieldStyle uint8

const (
	bare       fieldStyle = 1 << iota // without its margin
	extra                             // on full pages only
	unlessZero                        // left out where it is zero
)

// layout describes a table of owners.
type layout struct {
	head   string
	kinds  []string
	rankBy string // the field that decides who is shown, when not all can be
	fields []field
}

// series describes a table of one series, which is the owner itself if name is empty.
func series(head, name string, kinds ...string) layout {
	if name != "" {
		name += "."
	}
	return layout{head, kinds, name + "mean", []field{
		{"count", name + "count", bare}, {"mean", name + "mean", 0}, {"sd", name + "sd", bare | extra},
		{"min", name + "min", bare | extra}, {"p50", name + "p50", bare}, {"p90", name + "p90", bare | extra},
		{"p95", name + "p95", 0}, {"p99", name + "p99", 0}, {"max", name + "max", bare},
	}}
}

// runLayouts lists the sections of a run that are plain tables, in the order shown.
func runLayouts() (responses, work, resources, queues, measures []layout) {
	var (
		utilization = field{"utilization", "utilization", 0}
		throughput  = field{"throughput", "throughput", bare}
		wait        = field{"wait", "wait.mean", 0}
		longWait    = field{"wait p95", "wait.p95", bare | extra}
		response    = field{"response", "response.mean", bare}
		waiting     = field{"waiting", "queue.mean", bare}
		mostWaiting = field{"most waiting", "queue.max", bare | extra}
		refused     = field{"refused", "refused", bare | unlessZero}
	)
	responses = []layout{
		series("response time", "response", "source", "generation"),
		series("command time", "command", "generation"),
		series("conversation time", "conversation", "generation"),
	}
	work = []layout{
		{"source", []string{"source", "generation"}, "throughput", []field{
			{"throughput", "throughput", 0}, {"created", "created", bare}, {"completed", "completed", bare},
			{"dropped", "dropped", bare | unlessZero}, {"in the system", "active.mean", 0}, {"at most", "active.max", bare},
			{"throughput bound", "throughput.upper", bare}, {"response bound", "response.lower", bare}, {"saturates at", "saturation", bare},
		}},
		{"process", []string{"process"}, "elapsed.count", []field{
			{"count", "elapsed.count", bare}, {"elapsed", "elapsed.mean", 0}, {"elapsed p95", "elapsed.p95", bare},
			{"net time", "net.mean", 0}, {"SVCs", "svcs.mean", 0},
		}},
		series("SVC", "response", "svc"),
		{"interrupt", []string{"interrupt"}, "count", []field{
			{"count", "count", bare}, {"latency", "latency.mean", 0}, {"p99", "latency.p99", 0}, {"max", "latency.max", bare},
		}},
	}
	resources = []layout{
		{"facility", []string{"facility"}, "utilization", []field{
			utilization, throughput, wait, longWait, response, waiting, mostWaiting, {"present", "length.mean", bare | extra},
			refused, {"reneged", "reneged", bare | unlessZero}, {"preempted", "preempted", bare | unlessZero},
		}},
		{"peripheral", []string{"peripheral"}, "utilization", []field{
			utilization, {"channels", "channel.utilization", 0}, throughput, wait, longWait, response,
		}},
		{"storage", []string{"storage"}, "utilization", []field{
			utilization, {"used", "used.mean", bare}, {"most used", "used.max", bare}, {"capacity", "capacity.mean", bare},
			wait, longWait, waiting, mostWaiting,
		}},
	}
	for _, kind := range []string{"queue", "semaphore"} {
		queues = append(queues, layout{kind, []string{kind}, "length.mean", []field{
			{"length", "length.mean", 0}, {"longest", "length.max", bare}, {"stays", "wait.count", bare},
			wait, {"wait p95", "wait.p95", 0}, {"wait max", "wait.max", bare}, refused,
		}})
	}
	measures = []layout{
		{"variable", []string{"var"}, "mean", []field{{"mean", "mean", 0}, {"min", "min", bare}, {"max", "max", bare}, {"final", "final", bare}}},
		series("sample", "", "sample"), series("measure", "", "measure"), series("tally", "", "tally"),
		{"probe", []string{"probe"}, "count", []field{
			{"count", "count", bare}, {"interarrival", "interarrival.mean", 0}, {"transit", "transit.mean", 0},
			{"transit p95", "transit.p95", bare}, {"visits", "visits.mean", 0},
		}},
	}
	return responses, work, resources, queues, measures
}

// otherLayouts makes a layout for each kind that the known ones don't cover, such as a graph's tasks and places.
func (v *view) otherLayouts(known []layout) []layout {
	covered := map[string]bool{"activator": true}
	for _, l := range known {
		for _, kind := range l.kinds {
			covered[kind] = true
		}
	}
	var others []layout
	for _, first := range v.things {
		if covered[first.Kind] || len(first.fields) == 0 || len(others) == v.rows {
			continue
		}
		covered[first.Kind] = true
		l := layout{head: first.Kind, kinds: []string{first.Kind}}
		for _, name := range fieldsOf(v.ofKind(first.Kind), "") {
			stem, statistic := "", name
			if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
				stem, statistic = name[:dot], name[dot+1:]
			}
			switch {
			case stem == "":
				l.fields = append(l.fields, field{name, name, 0})
			case statistic == "mean":
				l.fields = append(l.fields, field{stem, name, 0})
			case statistic == "max":
				l.fields = append(l.fields, field{stem + " max", name, bare | extra})
			}
		}
		// A mean goes before its maximum.
		slices.SortStableFunc(l.fields, func(a, b field) int { return strings.Compare(a.head, b.head) })
		if len(l.fields) > 0 {
			l.fields, l.rankBy = l.fields[:min(len(l.fields), maxColumns)], l.fields[0].name
			others = append(others, l)
		}
	}
	return others
}

// maxColumns bounds the columns that a model's own names give a table.
const maxColumns = 12

// fieldsOf returns the fields with a prefix that any of the things has, in alphabetical order.
func fieldsOf(things []*thing, prefix string) []string {
	seen := map[string]bool{}
	var names []string
	for _, t := range things {
		for _, name := range t.fields {
			if strings.HasPrefix(name, prefix) && !seen[name] {
				seen[name] = true
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return names
}

func (v *view) tables(layouts []layout) []table {
	tables := make([]table, len(layouts))
	for i, l := range layouts {
		tables[i] = v.table(l)
	}
	return tables
}

func (v *view) table(l layout) table {
	fields := slices.DeleteFunc(slices.Clone(l.fields), func(f field) bool { return f.style&extra != 0 && !v.full })
	t := table{Columns: columns(1, l.head)}
	for _, f := range fields {
		t.Columns = append(t.Columns, column{Head: f.head, Extra: f.style&extra != 0})
	}
	shown, note := v.choose(v.ofKind(l.kinds...), l.rankBy)
	if !v.full && (l.kinds[0] == "svc" || l.kinds[0] == "peripheral") { // these treat all classes alike
		shown = slices.DeleteFunc(shown, func(t *thing) bool { return t.Class != "" })
	}
	t.Note = note
	for _, owner := range shown {
		t.Rows = append(t.Rows, v.rowsOf(owner, fields)...)
	}
	t.dropEmptyColumns()
	return t
}

// choose returns the things that get a row, each followed by its classes, and says what it left out.
// Whole arrays come before their members, and things before classes.
func (v *view) choose(things []*thing, rankBy string) (shown []*thing, note string) {
	weight := func(t *thing) float64 {
		if t.Group {
			return math.Inf(1)
		}
		return v.value(t.metric(rankBy))
	}
	kept := things
	if len(things) > v.rows {
		kept = largest(things, v.rows/2, weight)
		note = fmt.Sprintf("%s more, with a lower %s, are", readable.Number(float64(len(things)-len(kept))), rankBy)
	}
	room := (v.rows - len(kept)) / max(1, countFunc(kept, func(t *thing) bool { return len(t.classes) > 0 }))
	if note != "" || room < 2 {
		room = 0
	}
	for _, t := range kept {
		shown = append(append(shown, t), largest(t.classes, room, weight)...)
		if note == "" && len(t.classes) > room {
			note = "More classes are"
		}
	}
	if note != "" {
		note += " in the CSV and JSON."
	}
	return shown, note
}

func countFunc[T any](items []T, test func(T) bool) int {
	n := 0
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

// rowsOf returns a thing's row, if it has any of the fields, and a row of exact values, if there are any.
func (v *view) rowsOf(t *thing, fields []field) []row {
	estimates := row{Cells: words(t.label())}
	if t.Class != "" {
		estimates = row{Cells: words(t.Class), Sub: true}
	}
	exact := row{Cells: words("exact"), Sub: true, Faint: true}
	hasEstimates, hasExact := false, false
	for _, f := range fields {
		name := t.metric(f.name)
		var c, known cell
		if m, ok := v.Metrics[name]; ok && (m.Value != 0 || f.style&unlessZero == 0) {
			if c, hasEstimates = estimate(name, m), true; f.style&bare != 0 {
				c.Text, c.Margin = valueOf(name, m.Unit, m.Value), ""
			}
			switch {
			case m.Exact == nil || v.Solved == result.Exact:
			case v.Solved != "": // exact, among approximations
				c.Margin = "exact"
			default:
				known, hasExact = exactCell(name, m), true
			}
		}
		estimates.Cells, exact.Cells = append(estimates.Cells, c), append(exact.Cells, known)
	}
	switch {
	case hasExact:
		return []row{estimates, exact}
	case hasEstimates:
		return []row{estimates}
	}
	return nil
}

// metricTable lists metrics by name.
func (v *view) metricTable(head string, names []string) table {
	t := table{Columns: columns(1, head, "value", "exact")}
	for _, name := range names[:min(len(names), v.rows)] {
		m := v.Metrics[name]
		t.Rows = append(t.Rows, row{Cells: []cell{{Text: name}, estimate(name, m), exactCell(name, m)}})
	}
	t.Note = moreNote(len(names) - len(t.Rows))
	t.dropEmptyColumns()
	return t
}

func exactCell(name string, m result.Metric) cell {
	if m.Exact == nil {
		return cell{}
	}
	return cell{Text: valueOf(name, m.Unit, *m.Exact)}
}

// moreNote says that so many more were left out, if any were.
func moreNote(n int) string {
	if n <= 0 {
		return ""
	}
	return readable.Number(float64(n)) + " more are in the JSON."
}
