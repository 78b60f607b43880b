package tracing

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// span is a slice in nanoseconds.
type span struct {
	name       string
	start, end int64
}

// tracksOf reads a trace as Perfetto does: slices by "process/thread", and counters' values by "process/counter".
func tracksOf(t *testing.T, text string, o Options) (map[string][]span, map[string][]float64) {
	t.Helper()
	var file struct {
		TraceEvents []struct {
			Name, Ph string
			Pid, Tid int
			Ts, Dur  float64
			Args     struct {
				Name  string
				Count float64
			}
		}
	}
	o.Format = "perfetto"
	require.NoError(t, json.Unmarshal([]byte(trace(t, text, o)), &file))
	names, tracks, counters := map[int]string{}, map[string][]span{}, map[string][]float64{}
	for _, e := range file.TraceEvents {
		switch start := int64(math.Round(e.Ts * 1000)); e.Ph {
		case "M":
			names[cmp.Or(e.Tid, e.Pid)] = e.Args.Name
		case "C":
			counters[names[e.Pid]+"/"+e.Name] = append(counters[names[e.Pid]+"/"+e.Name], e.Args.Count)
		default:
			track := names[e.Pid] + "/" + names[e.Tid]
			tracks[track] = append(tracks[track], span{e.Name, start, start + int64(math.Round(e.Dur*1000))})
		}
	}
	for _, spans := range tracks {
		slices.SortStableFunc(spans, func(a, b span) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(b.end, a.end)) })
	}
	return tracks, counters
}

func TestPerfettoShowsTheSchedule(t *testing.T) {
	tracks, counters := tracksOf(t, bank, Options{})
	assert.Equal(t, []span{{"#1 customer", 0, 3e9}, {"#2 customer", 3e9, 6e9}}, tracks["facility teller/server 0"])
	assert.Equal(t, []span{{"#2 customer", 1e9, 6e9}, {"waiting for teller", 1e9, 3e9}, {"use teller, 3s, patience=2.5s", 3e9, 6e9}},
		tracks["source customer/transactions 1"])
	assert.Equal(t, []float64{1, 2, 1, 0}, counters["facility teller/waiting"])

	tracks, counters = tracksOf(t, bank, Options{From: 2.5, To: 4})
	assert.Equal(t, []span{{"#1 customer", 2.5e9, 3e9}, {"#2 customer", 3e9, 4e9}}, tracks["facility teller/server 0"])
	assert.Equal(t, []float64{2, 1}, counters["facility teller/waiting"])
}

func TestTracksNestAndAddUpToTheUtilization(t *testing.T) {
	tracks, counters := tracksOf(t, busy, Options{})
	var servers []string
	busyTime := map[string]float64{}
	for _, track := range slices.Sorted(maps.Keys(tracks)) {
		owner, _, _ := strings.Cut(track, "/")
		if owner != "source s" {
			servers = append(servers, track)
		}
		var open []span
		for _, s := range tracks[track] {
			open = slices.DeleteFunc(open, func(outer span) bool { return outer.end <= s.start })
			if len(open) == 0 {
				busyTime[owner] += float64(s.end-s.start) / 1e9
			} else {
				require.LessOrEqual(t, s.end, open[len(open)-1].end, "%s: %v", track, s)
			}
			open = append(open, s)
		}
	}
	assert.Equal(t, []string{"activator os/os[0]", "activator os/os[1]", "facility cpu/server 0", "facility cpu/server 1",
		"facility cpu/server 2", "facility link/server 0"}, servers)

	net := compile(t, busy)
	run := watch(t, net, 100)
	elapsed := float64(run.Now()) * net.Tick()
	assert.InEpsilon(t, metric(t, run, "cpu.utilization")*3*elapsed, busyTime["facility cpu"], 1e-9)
	assert.InEpsilon(t, metric(t, run, "link.utilization")*elapsed, busyTime["facility link"], 1e-9)
	assert.InEpsilon(t, metric(t, run, "os.utilization")*2*elapsed, busyTime["activator os"], 1e-9)
	assert.Equal(t, metric(t, run, "memory.used.max"), slices.Max(counters["storage memory/used"]))
	assert.Equal(t, metric(t, run, "link.queue.max"), slices.Max(counters["facility link/waiting"]))
	assert.Equal(t, metric(t, run, "ready.length.max"), slices.Max(counters["queue ready/waiting"]))
}

func TestAUnitsTrackNamesWhomItServes(t *testing.T) {
	const text = "queue q\nactivator cpu { dequeue q, batch=2; serve; resume }\nsource s, count=3 { enqueue q, work=1 }"
	tracks, _ := tracksOf(t, text, Options{Filter: Filter{Sources: []string{"cpu"}}})
	assert.Equal(t, map[string][]span{"activator cpu/cpu": {{"serve #1 s, #2 s", 0, 1e9}, {"serve #3 s", 1e9, 2e9}}}, tracks)
	assert.Contains(t, trace(t, text, Options{}), "is taken from q by cpu after waiting 1 s")
}
