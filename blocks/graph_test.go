// This file tests graphs and nets under control: edits, injected tokens, observers and inspection, and the examples.

package blocks

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/compile"
	"pacss/internal/engine"
	"pacss/internal/experiment"
	"pacss/internal/graphnet"
	"pacss/internal/model"
	"pacss/kernel"
)

type tokenRun struct {
	model.Run
	t *testing.T
}

func compileTokens(t *testing.T, text string) model.Network {
	net, err := compile.Compile(model.Input{Path: "../examples/m.pacss", Text: &text})
	require.NoError(t, err, text)
	return net
}

func startTokens(t *testing.T, text string) tokenRun {
	run, err := compileTokens(t, text).NewRun(model.RunOptions{Seed: 1})
	require.NoError(t, err)
	t.Cleanup(run.Close)
	return tokenRun{run, t}
}

func (r tokenRun) until(seconds float64) {
	at := kernel.Time(seconds * 1e9)
	stop, err := r.Advance(at, math.MaxInt)
	require.NoError(r.t, err)
	if stop == kernel.Drained {
		r.Idle(at)
	}
}

func (r tokenRun) edit(text string) { require.NoError(r.t, r.Adopt(compileTokens(r.t, text))) }

func (r tokenRun) metric(name string) float64 {
	value, ok := r.Stats().Value(name)
	require.True(r.t, ok, name)
	return value
}

// marking lists what is not empty: name=tokens, or name:waiting/busy.
func (r tokenRun) marking() string {
	var parts []string
	for _, th := range r.Things() {
		if tokens, _ := th.Value.(float64); tokens > 0 {
			parts = append(parts, fmt.Sprintf("%s=%v", th.Name, tokens))
		} else if th.Waiting > 0 || th.Busy > 0 {
			parts = append(parts, fmt.Sprintf("%s:%d/%v", th.Name, th.Waiting, th.Busy))
		}
	}
	return strings.Join(parts, " ")
}

func TestEditKeepsAGraphsMarking(t *testing.T) {
	r := startTokens(t, `graph g { task a; task b, 10s, servers=1; arc a, b, name=line, tokens=4 }`)
	r.until(1)
	assert.Equal(t, "g.b:3/1 g.line=3", r.marking())

	// The firing under way keeps its 10 s and leaves by the new arc; the second server starts at once.
	r.edit(`graph g { task a; task b, 1h, servers=2; task c, 1h; arc a, b, name=line, tokens=99; arc b, c }`)
	r.until(10)
	assert.Equal(t, "g.b:1/2 g.c:0/1 g.line=1", r.marking())

	r.edit(`graph g { task a; task c, 1h; arc a, c, name=line }`)
	require.NoError(t, r.Inject("g.a"))
	require.NoError(t, r.Inject("g.line"))
	r.until(11)
	assert.Equal(t, "g.c:0/4", r.marking())
	assert.ErrorContains(t, r.Inject("g"), "no arc leaves the start")
	assert.ErrorContains(t, r.Inject("g.b"), "is not a source")
	r.until(9000)
	assert.Empty(t, r.marking())
}

func TestEditKeepsANetsMarkingAndTimers(t *testing.T) {
	r := startTokens(t, `net n { place p, tokens=3; place q; transition t, 10s; arc p, t; arc t, q }`)
	r.until(15)
	r.edit(`net n { place p; place q; place extra, tokens=1; transition t, 1h; arc p, t; arc t, q, weight=5 }`)
	r.until(20)
	assert.Equal(t, "n.p=1 n.q=6 n.extra=1 n.t:0/1", r.marking())
	assert.Equal(t, "the end of the time of transition n.t", r.Agenda(1)[0].What)

	r.edit(`net n { place p; place q; transition t; arc p, t; arc t, q }`)
	require.NoError(t, r.Inject("n.p"))
	require.NoError(t, r.Do("take n.q, 2"))
	r.until(20)
	assert.Equal(t, "n.q=6", r.marking())
	assert.Empty(t, r.Agenda(1))
}

// randomTokenModel draws a graph and a net from few names, so that one model is an edit of the next.
func randomTokenModel(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	var text strings.Builder
	text.WriteString("graph g {\n")
	tasks := 2 + r.IntN(3)
	for i := range tasks {
		fmt.Fprintf(&text, "task t%d, input=%s, output=one, tokens=%d%s\n", i, pick("any", "all"), r.IntN(3), pick(", time=1",
			", time=exponential(2), servers=1", " { task in, 1s; arc start, in; arc in, end }", " { task in, 2s, servers=1; arc start, in; arc in, end }"))
	}
	for i := range r.IntN(7) {
		fmt.Fprintf(&text, "arc t%d, %s, name=a%d, tokens=%d\n", r.IntN(tasks), pick("t0", "t1", "end", fmt.Sprint("t", tasks-1)), i, r.IntN(2))
	}
	text.WriteString("}\nnet n {\nplace p0, tokens=3; place p1, tokens=3; place p2\n")
	for i := range r.IntN(5) { // each conserves tokens, and the immediate ones only lead upwards
		from, to, time := r.IntN(3), r.IntN(3), pick(", 1s", ", exponential(1), servers=3")
		if from < to && r.IntN(2) == 0 {
			time = ""
		}
		fmt.Fprintf(&text, "transition u%d%s; arc p%d, u%[1]d, weight=%[5]d; arc u%[1]d, p%[4]d, weight=%[5]d\n", i, time, from, to, 1+r.IntN(2))
	}
	return text.String() + "}\n"
}

// ownTokens returns those that were put on a task itself, which no metric shows.
func ownTokens(r model.Run, task string) float64 {
	state := r.(interface{ Entity(string) *engine.Entity }).Entity(task).State
	return float64(reflect.ValueOf(state).Elem().Field(0).Interface().(*graphnet.Task).Own.Count())
}

func TestRandomEditsKeepTheBooks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	r := startTokens(t, randomTokenModel(random))
	for round := range 300 {
		text := randomTokenModel(random)
		r.edit(text)
		r.until(float64(round+1) * 2.5)
		sums := map[string]float64{}
		for _, th := range r.Things() {
			tokens, _ := th.Value.(float64)
			sums[th.Kind] += tokens + float64(th.Waiting)
			if th.Kind == "task" {
				sums["own"] += ownTokens(r.Run, th.Name)
			}
		}
		require.InDelta(t, 6, sums["place"], 0, text)
		require.InDelta(t, sums["arc"]+sums["own"], sums["task"], 0, text)
	}
}

func TestObserverSeesFirings(t *testing.T) {
	r := startTokens(t, `graph g { task a, 2s; arc start, a; arc a, end }
		net n { place p, tokens=1; transition t, 1s; arc p, t }
		source s { put g; take g }`)
	require.NoError(t, r.Follow("g", true))
	var log []string
	kinds := map[model.StepKind]string{model.Enters: "enters", model.Waits: "waits", model.Takes: "takes", model.Frees: "frees"}
	r.Observe(func(s *model.Step) {
		if kinds[s.Kind] != "" {
			log = append(log, strings.TrimSpace(fmt.Sprintln(int(s.Time/1e9), s.Who.Name, s.Traced, kinds[s.Kind], s.Node.Word, s.Thing)))
		}
	})
	r.until(5)
	assert.Equal(t, []string{
		"0 s false enters put", "0 s false enters take", "0 s false waits take g",
		"0 g.a true enters task", "0 g.a true takes task g.a",
		"1 n.t false enters transition", "1 n.t false takes transition n.t", "1 n.t false frees transition n.t",
		"2 g.a true frees task g.a", "2 s false takes take g", "2 s false frees take g",
	}, log)
}

func TestOutlineOfGraphsAndFiles(t *testing.T) {
	outline := compileTokens(t, `graph g { task a { task b; arc start, b; arc b, end } }
		net n, file="../internal/pnml/testdata/buffer.pnml", time=1s`).Outline()
	arc := outline[0].Body[0].Body[1]
	assert.Equal(t, "g.a.start_b", arc.Name)
	assert.Equal(t, "start", arc.Args[0].Text)
	assert.Equal(t, []string{"g.a.b"}, arc.Args[1].Things)

	arc = outline[1].Body[len(outline[1].Body)-1]
	assert.Same(t, outline[1].Statement, arc.Statement)
	assert.Equal(t, []string{"n.entrées"}, arc.Args[0].Things)
	assert.Equal(t, []string{"weight", "inhibit"}, []string{arc.Args[2].Name, arc.Args[3].Name})
}

func TestErrorInPNMLShowsItsLine(t *testing.T) {
	folder, text := t.TempDir(), `net n, file="n.pnml"`
	require.NoError(t, os.WriteFile(filepath.Join(folder, "n.pnml"), []byte("<pnml><net>\n  <place/>\n</net></pnml>"), 0o600))
	_, err := compile.Compile(model.Input{Path: filepath.Join(folder, "m.pacss"), Text: &text})
	assert.ErrorContains(t, err, "n.pnml:2:3: this <place> has the id")
}

func exampleText(t *testing.T, name string) string {
	text, err := os.ReadFile("../examples/" + name + ".pacss")
	require.NoError(t, err)
	return string(text)
}

func TestTokensDoNotAllocate(t *testing.T) {
	for _, name := range []string{"cpu-and-devices", "petri-buffer"} {
		r := startTokens(t, exampleText(t, name))
		advance := func() { _, _ = r.Advance(kernel.Never, 20_000) }
		for range 10 {
			advance()
		}
		assert.Less(t, testing.AllocsPerRun(10, advance), 2.0, "%s, in 20,000 steps", name) // a histogram may widen
	}
}

func TestFifthNetworkJoinsARunningModel(t *testing.T) {
	text := exampleText(t, "gateway")
	r := startTokens(t, text)
	r.until(5)
	start := strings.Index(text, "    task net4")
	line := text[start : start+strings.Index(text[start:], "\n")+1]
	r.edit(strings.Replace(text, line, line+strings.ReplaceAll(line, "4", "5"), 1))
	r.Stats().Restart()
	r.until(35)
	assert.InEpsilon(t, 750, r.metric("internet.one.throughput"), 0.03)
	assert.InDelta(t, 1, r.metric("internet.net1.active.max"), 0, "the old networks must not get a second token")
}

func TestGraphExamplesAgreeWithExactValues(t *testing.T) {
	for name, exact := range map[string]map[string]float64{
		// Jackson networks: a station's time is its demand over its idle share.
		"gateway": {
			"internet.one.time.mean": 0.001 / 0.4, "internet.three.time.mean": 0.003 / 0.4,
			"internet.two.time.mean": 0.002/0.6/3 + 0.002/0.2*2/3,
		},
		"cpu-and-devices": {"system.computer.time.mean": 0.05/0.5 + 0.036/0.64 + 0.06/0.4, "system.computer.slow_disk.utilization": 0.6},
		// Nobody at the server, the first, the second and both weigh 1, 1/2, 1/4 and 1/4.
		"two-customers": {
			"shop.serve.active.mean": 0.5, "shop.line.tokens.mean": 0.125,
			"shop.first.throughput": 1.25 / 2 / 2, "shop.second.throughput": 1.5 / 2 / 4,
			"shop.first_response.mean": 1.2, "shop.second_response.mean": 4.0 / 3,
		},
		// M/M/1/K: the chance of n messages is in proportion to 0.8^n.
		"petri-buffer": {
			"buffer.lose.throughput":     800 * 0.2 * math.Pow(0.8, 8) / (1 - math.Pow(0.8, 9)),
			"buffer.waiting.tokens.mean": 4 - 9*math.Pow(0.8, 9)/(1-math.Pow(0.8, 9)),
		},
	} {
		t.Run(name, func(t *testing.T) {
			result, err := experiment.Execute(context.Background(), compileTokens(t, exampleText(t, name)), experiment.Options{Brief: true})
			require.NoError(t, err)
			for metric, want := range exact {
				got := result.Metrics[metric]
				require.NotNil(t, got.Interval, metric)
				width := got.Interval.High - got.Interval.Low
				assert.InDelta(t, want, got.Value, width, "%s, within four standard errors", metric)
				assert.Less(t, width, 0.2*want, metric)
			}
		})
	}
}

func TestModelsOfTheGraphManualMeetTheirRequirements(t *testing.T) {
	page, err := os.ReadFile("../docs/graphs.md")
	require.NoError(t, err)
	models := strings.Split(string(page), "```pacss\n")[1:]
	durations := []string{"10d", "1min", "200d", "10s"}
	require.Len(t, models, len(durations))
	for i, text := range models {
		text, _, _ = strings.Cut(text, "```")
		net := compileTokens(t, text+"experiment duration="+durations[i])
		assert.Empty(t, net.Warnings(), text)
		result, err := experiment.Execute(context.Background(), net, experiment.Options{Brief: true})
		require.NoError(t, err, text)
		assert.False(t, result.Failed(), text)
	}
}

// Whatever the words of a graph or a net are changed to, it is refused with a message or can be drawn and run.
func TestDamagedGraphsNeverPanic(t *testing.T) {
	var models [][]string
	for _, name := range []string{"graphs", "nets"} {
		archive, err := txtar.ParseFile("testdata/" + name + ".txtar")
		require.NoError(t, err)
		for _, file := range archive.Files {
			text := regexp.MustCompile(`(?m)^#.*\n|1e6`).ReplaceAllString(string(file.Data), "")
			models = append(models, regexp.MustCompile(`"[^"]*"|[\w.]+|\n|\S`).FindAllString(text, -1))
		}
	}
	r, accepted := rand.New(rand.NewPCG(7, 7)), 0
	for range 1000 {
		words, donor := slices.Clone(models[r.IntN(len(models))]), models[r.IntN(len(models))]
		if r.IntN(2) == 0 {
			donor = words
		}
		for i := r.IntN(len(words)); ; { // a word for a word, or a sign for a sign, mostly gets past the parser
			if word := donor[r.IntN(len(donor))]; (word[0] >= '0') == (words[i][0] >= '0') {
				words[i] = word
				break
			}
		}
		text := strings.Join(words, " ")
		require.NotPanics(t, func() {
			if net, err := compile.Compile(model.Input{Path: "testdata/m.pacss", Text: &text}); err == nil {
				net.Outline()
				if run, err := net.NewRun(model.RunOptions{}); err == nil {
					defer run.Close()
					_, _ = run.Advance(kernel.Never, 300)
					accepted += min(1, len(run.Things()))
				}
			}
		}, text)
	}
	assert.Greater(t, accepted, 30)
}
