// This file tests running and watching, through the protocol.

package web

import (
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/kernel"
)

func TestAnEditTakesEffectInMidRun(t *testing.T) {
	s := serve(t, steady)
	state := s.runTo("100.5s")
	assert.Equal(t, 100.5, state.Time)
	assert.InDelta(t, 25/100.5, *state.Gauges["cpu"][0].Utilization, 1e-9)

	// From 101s on, 100 arrive and 49 leave.
	s.edit(object{"op": "set", "id": "param", "field": "work", "text": "2s"})
	cpu := s.runTo("200.5s").Gauges["cpu"][0]
	assert.Equal(t, [2]float64{50, 1}, [2]float64{float64(cpu.Waiting), cpu.Busy})
	assert.Equal(t, 149.0, s.metrics("job1")["job1.completed"])
	assert.NotContains(t, s.metrics("job1"), "cpu.utilization")
	assert.Contains(t, s.metrics("job1/use"), "cpu.utilization")

	state = s.run(object{"op": "reset"})
	assert.Zero(t, state.Time)
	assert.Zero(t, state.Gauges["cpu"][0].Waiting)
}

func TestStepsBreakpointsAndArrivalsByHand(t *testing.T) {
	s := serve(t, steady)
	for _, want := range []stateMessage{{Time: 1, At: "job1/use"}, {Time: 1.25, At: "job1/delay"}} {
		state := s.run(object{"op": "step"})
		assert.Equal(t, want, stateMessage{Time: state.Time, At: state.At})
	}
	s.run(object{"op": "break", "line": 7})
	s.edit(object{"op": "text", "text": "\n" + steady})
	state := s.runTo("2.1s")
	assert.Equal(t, "Stopped at the breakpoint: line 8", state.Note)
	assert.Equal(t, stateMessage{Time: 2, At: "job1/use"}, stateMessage{Time: state.Time, At: state.At})

	s.run(object{"op": "unbreak", "breakpoint": state.Breakpoints[0].ID})
	s.run(object{"op": "inject", "id": "job1"})
	s.run(object{"op": "do", "text": "use cpu, 1s"})
	assert.Equal(t, 2, s.runTo("2.1s").Gauges["cpu"][0].Waiting)
}

func TestAFailedRunStopsAndSaysWhy(t *testing.T) {
	s := serve(t, "var x = 1\nsource s, every=1s { add x, -1; delay x }\n")
	state := s.runTo("1h")
	assert.True(t, state.Failed)
	assert.Contains(t, state.Note, "m.pacss:2:")
	status, _ := s.post("run", object{"op": "play"})
	assert.Equal(t, http.StatusUnprocessableEntity, status)
	assert.False(t, s.run(object{"op": "reset"}).Failed)
}

func TestThePacedClockNeverRunsAhead(t *testing.T) {
	s := serve(t, steady)
	s.run(object{"op": "speed", "speed": 20})
	start := time.Now()
	s.run(object{"op": "play"})
	state := s.await(func(state stateMessage) bool { return state.Time > 3 })
	assert.LessOrEqual(t, state.Time, 20*time.Since(start).Seconds())
}

func TestAnObserverSeesTokensAndCharts(t *testing.T) {
	s := serve(t, steady)
	next := s.watch()
	assert.Equal(t, steady, decode[modelMessage](t, next("model")).Text)
	assert.Equal(t, 1, decode[stateMessage](t, next("state")).Clients)
	s.runTo("1.3s")
	state := decode[stateMessage](t, next("state"))
	for state.Time < 1.3 {
		state = decode[stateMessage](t, next("state"))
	}
	require.Len(t, state.Tokens, 1)
	assert.Equal(t, "job1/delay", state.Tokens[0].Path[len(state.Tokens[0].Path)-1])

	s.runTo("10.5s")
	charts := decode[chartsMessage](t, s.watch()("charts"))
	last := len(charts.Times) - 1
	assert.Equal(t, 10.5, charts.Times[last])
	assert.Equal(t, "job1", charts.Responses[0].Name)
	assert.InDelta(t, 0.35, *charts.Responses[0].Values[last], 1e-9)
	assert.Equal(t, "cpu", charts.Lines[0].Name)
}

func TestChartsGoOnAcrossTheEndOfTheWarmUp(t *testing.T) {
	s := serve(t, steady+"experiment duration=1h, warmup=50s\n")
	s.runTo("40.5s")
	s.runTo("60.5s")
	values := decode[chartsMessage](t, s.watch()("charts")).Responses[0].Values
	require.NotNil(t, values[len(values)-1])
	assert.InDelta(t, 0.35, *values[len(values)-1], 1e-9)
	assert.Equal(t, 50.0, get[statisticsMessage](s, "statistics").Since)
}

func TestWatchingChangesNoResult(t *testing.T) {
	text := example(t, "timesharing")
	s := serve(t, text)
	s.watch()
	for range 20 {
		s.run(object{"op": "step"})
	}
	s.runTo("10min")

	net, err := language.Compile(model.Input{Path: s.path})
	require.NoError(t, err)
	run, err := net.NewRun(model.RunOptions{Seed: 1})
	require.NoError(t, err)
	defer run.Close()
	_, err = run.Advance(kernel.Time(10*time.Minute), math.MaxInt)
	require.NoError(t, err)
	watched := s.metrics("")
	require.Greater(t, len(watched), 100)
	for name, value := range watched {
		straight, _ := run.Stats().Value(name)
		assert.InDelta(t, straight, value, 1e-9*math.Abs(straight), name)
	}
}

func TestAClientThatDoesNotReadHoldsUpNobody(t *testing.T) {
	s := serve(t, steady)
	s.watch()
	// These fill any socket's buffers.
	padding := "#" + strings.Repeat("<", maxText/2) + "\n"
	for i := range 4 {
		s.send(s.request(http.MethodPost, "api/edit", fmt.Sprintf(`{"version": %d, "op": "text", "text": %q}`, i+1, fmt.Sprint(steady, padding, "#", i))))
	}
	assert.Equal(t, 1000.0, s.runTo("1000s").Time)
	assert.Equal(t, 5, decode[modelMessage](t, s.watch()("model")).Version)
}

func TestArraysAndSubmodelsShareTheirStatements(t *testing.T) {
	s := serve(t, `submodel node { facility cpu; flow handle { use cpu, 1s } }
instance web[2], node
facility disk[10]
var a = 1, b = "two"
source s, count=3 { call web[1].handle }
source d, count=3 { use disk[job.number % 2], 1s }
`)
	statements := s.model().Statements
	assert.Equal(t, []string{"web[0].cpu", "web[1].cpu"}, statements[0].Body[0].Gauges)
	assert.Equal(t, []string{"node/cpu"}, statements[0].Body[1].Body[0].Uses)
	assert.Equal(t, []string{"node"}, statements[1].Uses)
	assert.Equal(t, []string{"node/handle", "web"}, statements[4].Body[0].Uses)
	gauges := s.runTo("500ms").Gauges
	assert.Equal(t, []int{0, 2}, []int{gauges["node/cpu"][0].Waiting, gauges["node/cpu"][1].Waiting})
	assert.Equal(t, []gauge{{Name: "all", Waiting: 1, Busy: 2, Capacity: 10, Utilization: new(0.2)}}, gauges["disk"])
	assert.Equal(t, []gauge{{Name: "a", Value: 1.0}, {Name: "b", Value: "two"}}, gauges["var"])
}

func TestOnlyTheUsedPartsOfALibraryAreDrawn(t *testing.T) {
	s := serve(t, "")
	const library = "param p = 1\nflow inner { delay p }\nflow outer { call inner }\nflow other { delay 1 }\nflow unused { call other }\n"
	require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(s.path), "lib.pacss"), []byte(library), 0o600))
	s.edit(object{"op": "text", "text": "import \"lib.pacss\"\nsource s { call outer }"})
	var ids []string
	for _, statement := range s.model().Statements {
		ids = append(ids, statement.ID)
	}
	assert.Equal(t, []string{"import", "s", "inner", "outer"}, ids)
	_, body := s.post("edit", object{"version": 2, "op": "remove", "id": "inner/delay"})
	assert.Contains(t, body, "not written in this file")
}

func TestANetReadFromAFileIsDrawn(t *testing.T) {
	s := serve(t, "")
	require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(s.path), "n.pnml"), []byte(`<pnml><net id="n"><page id="g">
		<place id="p"><initialMarking><text>3</text></initialMarking></place><transition id="t"/>
		<arc id="a" source="p" target="t"><inscription><text>2</text></inscription></arc></page></net></pnml>`), 0o600))
	s.edit(object{"op": "text", "text": `net n, file="n.pnml", time=1s { }`})
	edges := s.model().Statements[0].Edges
	require.Len(t, edges, 1)
	assert.Equal(t, "×2", edges[0].Label)
	s.run(object{"op": "speed", "speed": 0})
	s.run(object{"op": "play"})
	gauges := s.await(func(state stateMessage) bool { return state.Note == "Nothing is left to do." }).Gauges
	assert.Equal(t, 1.0, gauges[edges[0].From][0].Value)
	assert.Equal(t, 1.0, *gauges[edges[0].To][0].Passed)
}

// largeModel has 500 blocks, in 25 sources that share 25 facilities.
func largeModel() string {
	var text strings.Builder
	for i := range 25 {
		fmt.Fprintf(&text, "facility f%d, servers=2\nsource s%d, rate=20 {\n", i, i)
		for j := range 4 {
			fmt.Fprintf(&text, "    use f%d, exponential(10ms)\n    if bernoulli(0.3) {\n        delay 5ms\n    } else {\n"+
				"        use f%d, 5ms\n    }\n    delay 1ms\n", i, (i+j+1)%25)
		}
		text.WriteString("}\n")
	}
	return text.String()
}
