// This file holds the messages that describe the run: its state in a frame, and a statement's statistics.

package web

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/live"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/stats"
)

type stateMessage struct {
	Frame       int                `json:"frame"`
	Time        float64            `json:"time"`
	Events      int64              `json:"events"`
	Running     bool               `json:"running"`
	Speed       float64            `json:"speed"`
	Note        string             `json:"note,omitempty"`
	Failed      bool               `json:"failed,omitempty"`
	At          string             `json:"at,omitempty"`
	Clients     int                `json:"clients"`
	Breakpoints []breakpoint       `json:"breakpoints"`
	Gauges      map[string][]gauge `json:"gauges"`
	Tokens      []*token           `json:"tokens"`
}

type breakpoint struct {
	ID   int    `json:"id"`
	At   string `json:"at,omitempty"` // the id of its statement, if that is in the model's own text
	Line int    `json:"line,omitempty"`
	Text string `json:"text"`
}

type gauge struct {
	Name        string   `json:"name"`
	Waiting     int      `json:"waiting"`
	Busy        float64  `json:"busy"`
	Capacity    float64  `json:"capacity"`
	Value       any      `json:"value,omitempty"`
	Utilization *float64 `json:"utilization,omitempty"`
	Passed      *float64 `json:"passed,omitempty"` // tokens that have left an arc; a transition's firings
}

// describeState takes the tokens that have moved since the last frame.
func (r *room) describeState(moved []*token) stateMessage {
	run := r.session.Run()
	state := stateMessage{
		Frame: r.frame, Time: r.now(), Events: run.Events(), Running: r.running, Speed: r.speed,
		Note: r.note, Clients: r.clients, Breakpoints: []breakpoint{}, Gauges: r.index.gauges(run), Tokens: withResting(moved, run, r.index),
	}
	if step := r.session.Current(); step != nil && !r.running {
		state.At = r.index.idOf(step.Node)
	}
	if err := r.session.Err(); err != nil {
		state.Note, state.Failed = err.Error(), true
	}
	for _, b := range r.session.Breakpoints() {
		described := describeBreakpoint(b)
		if b.Span.Source == r.session.File().Source {
			described.At = r.index.tree.at(b.Span)
		}
		if s := r.draft.byID[described.At]; s != nil {
			described.Line = s.Line
		}
		state.Breakpoints = append(state.Breakpoints, described)
	}
	return state
}

func describeBreakpoint(b live.Breakpoint) breakpoint {
	text := b.Text
	if b.Span.Source != nil && strings.Trim(text, "0123456789") == "" {
		text = fmt.Sprintf("line %d", b.Span.Line()) // it follows its statement through edits
	}
	if b.Problem != "" {
		text += " (" + b.Problem + ")"
	}
	return breakpoint{ID: b.ID, Text: text}
}

// gauges returns the things' states by the ids of their statements, in the order of statement.Gauges.
func (x *index) gauges(run model.Run) map[string][]gauge {
	gauges := map[string][]gauge{}
	for _, thing := range run.Things() {
		id := x.ids[thing.Name]
		names := x.names[id]
		if len(names) == 0 {
			continue
		}
		if len(names) <= maxGauges {
			if gauges[id] == nil {
				gauges[id] = make([]gauge, len(names))
			}
			gauges[id][slices.Index(names, thing.Name)] = gaugeOf(thing, run.Stats())
		} else if gauges[id] == nil {
			whole := gaugeOf(thing, run.Stats())
			whole.Name = "all"
			whole.Utilization = valueOf(run.Stats(), wholeName(thing.Name)+".utilization")
			gauges[id] = []gauge{whole}
		} else {
			gauges[id][0].add(thing)
		}
	}
	return gauges
}

// wholeName returns the name of the whole array that a thing is in: web.cpu for web[2].cpu.
func wholeName(name string) string {
	return strings.ReplaceAll(readable.WithoutIndexes(name), "[*]", "")
}

func gaugeOf(thing model.ThingState, registry *stats.Registry) gauge {
	g := gauge{Name: thing.Name, Waiting: thing.Waiting, Busy: thing.Busy, Capacity: thing.Capacity, Value: thing.Value}
	if !readable.Finite(g.Capacity) {
		g.Capacity = 0 // no limit
	}
	if number, ok := g.Value.(float64); ok && !readable.Finite(number) {
		g.Value = fmt.Sprint(number)
	}
	switch thing.Kind {
	case "arc":
		g.Passed = totalOf(registry, thing.Name+".dwell.count")
	case "transition":
		g.Passed = valueOf(registry, thing.Name+".firings")
	default:
		g.Utilization = valueOf(registry, thing.Name+".utilization")
	}
	return g
}

func (g *gauge) add(thing model.ThingState) {
	g.Waiting += thing.Waiting
	g.Busy += thing.Busy
	if capacity := g.Capacity + thing.Capacity; readable.Finite(capacity) {
		g.Capacity = capacity
	}
	sum, isNumber := g.Value.(float64)
	if part, ok := thing.Value.(float64); ok && isNumber && readable.Finite(sum+part) {
		g.Value = sum + part
	}
}

func valueOf(registry *stats.Registry, metric string) *float64 {
	if value, ok := registry.Value(metric); ok && readable.Finite(value) {
		return &value
	}
	return nil
}

// totalOf is valueOf for a series' count, without the cost of reading its histogram.
func totalOf(registry *stats.Registry, count string) *float64 {
	if statistic, _, ok := registry.Find(count); ok {
		return new(statistic.Totals().Weight)
	}
	return nil
}

type statisticsMessage struct {
	Since   float64  `json:"since"` // the end of the warm-up, once it has come
	Metrics []metric `json:"metrics"`
}

type metric struct {
	Owner   string   `json:"owner"` // how the name begins: cpu, or cpu[batch] for a class
	Name    string   `json:"name"`
	Value   *float64 `json:"value"`
	Seconds bool     `json:"seconds,omitempty"`
}

// statistics returns the metrics of what a statement declares or uses, or with "" those of the whole model.
func (r *room) statistics(id string) (any, error) {
	s := r.draft.byID[id]
	if s == nil && id != "" {
		return nil, noStatement(id)
	}
	owners := r.index.owners(s)
	registry, metrics := r.session.Run().Stats(), []metric{}
	for _, statistic := range registry.Statistics() {
		if len(metrics) >= maxMetrics {
			break
		}
		if s != nil && !owners[statistic.Owner.Name] {
			continue
		}
		for _, aspect := range statistic.Kind.Aspects() {
			name := statistic.Name + aspect.Suffix
			metrics = append(metrics, metric{ownerOf(statistic), name, valueOf(registry, name), statistic.Unit == stats.Seconds && aspect.Suffix != ".count"})
		}
	}
	return statisticsMessage{registry.Seconds(float64(registry.Start())), metrics}, nil
}

func ownerOf(s *stats.Statistic) string { return strings.TrimSuffix(s.Name, "."+s.Field) }

// owners returns the names under which a statement's statistics are kept.
func (x *index) owners(s *statement) map[string]bool {
	if s == nil {
		return nil
	}
	owners := map[string]bool{}
	ids := []string{s.ID}
	if s.entry.Place == model.Block {
		ids = append(ids, s.Uses...)
		owners[s.value("name")] = true // of a measure, tally or probe
	}
	for _, id := range ids {
		for _, name := range x.names[id][:min(len(x.names[id]), maxGauges)] {
			owners[name] = true
			owners[wholeName(name)] = true
		}
	}
	return owners
}
