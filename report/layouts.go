// This file says which metrics of each kind of owner a report shows.

package report

import (
	"slices"

	traits "pacss/internal/table"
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
	ifVarying                         // left out where the level, of which it is the mean, stayed the same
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

// withOthers gives the general layout, under its own word, to each kind that has one of the traits and no layout yet.
func withOthers(layouts []layout, wanted traits.Traits, general layout) []layout {
	for _, kind := range traits.Words(wanted) {
		if !slices.ContainsFunc(layouts, func(l layout) bool { return slices.Contains(l.kinds, kind) }) {
			layouts = append(layouts, layout{kind, []string{kind}, general.rankBy, general.fields})
		}
	}
	return layouts
}

// layouts has the tables of each section.
type layouts struct{ responses, work, resources, queues, measures, graphs []layout }

func runLayouts() layouts {
	var l layouts
	var (
		utilization = field{"utilization", "utilization", 0}
		throughput  = field{"throughput", "throughput", bare}
		wait        = field{"wait", "wait.mean", 0}
		longWait    = field{"wait p95", "wait.p95", bare | extra}
		response    = field{"response", "response.mean", bare}
		waiting     = field{"waiting", "queue.mean", bare}
		mostWaiting = field{"most waiting", "queue.max", bare | extra}
		loss        = field{"loss", "loss", unlessZero}
		refused     = field{"refused", "refused", bare | unlessZero}
	)
	l.responses = []layout{
		series("response time", "response", traits.Words(traits.Origin)...),
		series("command time", "command", "generation"),
		series("conversation time", "conversation", "generation"),
	}
	l.work = []layout{
		{"source", traits.Words(traits.Origin), "throughput", []field{
			{"throughput", "throughput", 0}, {"created", "created", bare}, {"completed", "completed", bare},
			{"dropped", "dropped", bare | unlessZero}, loss, {"in the system", "active.mean", 0}, {"at most", "active.max", bare},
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
	anyResource := layout{"facility", []string{"facility"}, "utilization", []field{
		utilization, {"servers", "servers.mean", bare | ifVarying}, throughput, wait, longWait, response, waiting, mostWaiting, {"present", "length.mean", bare | extra},
		refused, {"reneged", "reneged", bare | unlessZero}, loss, {"preempted", "preempted", bare | unlessZero},
	}}
	l.resources = []layout{
		anyResource,
		{"peripheral", []string{"peripheral"}, "utilization", []field{
			utilization, {"channels", "channel.utilization", 0}, throughput, wait, longWait, response, loss,
		}},
		{"storage", []string{"storage"}, "utilization", []field{
			utilization, {"used", "used.mean", bare}, {"most used", "used.max", bare}, {"capacity", "capacity.mean", bare},
			wait, longWait, waiting, mostWaiting, loss,
		}},
	}
	l.resources = withOthers(l.resources, traits.Resource, anyResource)
	anyLine := layout{rankBy: "length.mean", fields: []field{
		{"length", "length.mean", 0}, {"longest", "length.max", bare}, {"stays", "wait.count", bare},
		wait, {"wait p95", "wait.p95", 0}, {"wait max", "wait.max", bare}, refused, loss,
	}}
	l.queues = withOthers(nil, traits.Feeds, anyLine) // the processors' queues come first
	l.queues = withOthers(l.queues, traits.Line, anyLine)
	l.measures = []layout{
		{"variable", traits.Words(traits.Variable), "mean", []field{{"mean", "mean", 0}, {"min", "min", bare}, {"max", "max", bare}, {"final", "final", bare}}},
		series("sample", "", "sample"), series("measure", "", "measure"), series("tally", "", "tally"),
		{"probe", []string{"probe"}, "count", []field{
			{"count", "count", bare}, {"interarrival", "interarrival.mean", 0}, {"transit", "transit.mean", 0},
			{"transit p95", "transit.p95", bare}, {"visits", "visits.mean", 0},
		}},
	}
	l.measures = withOthers(l.measures, traits.Meter|traits.Series, series("", ""))
	tokens := []field{{"tokens", "tokens.mean", 0}, {"at most", "tokens.max", bare}, {"at the end", "tokens.final", bare},
		{"dwell", "dwell.mean", 0}, {"dwell p95", "dwell.p95", bare}}
	l.graphs = []layout{
		{"task", []string{"task"}, "active.mean", []field{
			utilization, {"activations", "activations", bare}, throughput, {"time", "time.mean", 0}, {"time p95", "time.p95", bare | extra},
			{"active", "active.mean", bare}, {"active time", "active_time", bare | extra}, waiting,
		}},
		{"transition", []string{"transition"}, "firings", []field{
			utilization, {"firings", "firings", bare}, {"throughput", "throughput", 0}, {"enabled", "enabled.mean", 0},
		}},
		{"place", []string{"place"}, "tokens.mean", tokens},
		{"arc", []string{"arc"}, "tokens.mean", tokens},
		{"repository", []string{"repository"}, "writes", []field{{"reads", "reads", bare}, {"writes", "writes", bare}}},
	}
	return l
}
