// This file adds a resource and its block to the language, as a new file of package blocks would. No other file
// knows of them, so whatever the tests find of them has come by way of the table.

package table_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/compile"
	"pacss/internal/diagram"
	"pacss/internal/engine"
	"pacss/internal/experiment"
	"pacss/internal/manual"
	"pacss/internal/model"
	"pacss/internal/resource"
	"pacss/internal/result"
	"pacss/internal/stats"
	"pacss/internal/table"
	"pacss/internal/web"
	"pacss/report"
)

func init() {
	compile.Define(table.Entry{
		Word: "turnstile", Group: "resources", Help: "Lets so many through, and no more.", Example: "turnstile door",
		Traits: table.Resource | table.Waitable, Verb: "sidle",
		Args: []model.Arg{table.ArrayName, table.Option("tickets", model.Number, "1", "how many")},
	}, compile.Meaning{Create: createTurnstile, Compile: compileTurnstile}, engine.Kind{
		Properties: map[string]func(*engine.Entity) float64{
			"sold": func(e *engine.Entity) float64 { return turnstileOf(e).Used.Value() },
		},
		Metrics: func(e *engine.Entity) { e.AddRatio("utilization", &turnstileOf(e).Used, &turnstileOf(e).Capacity) },
		Visits: func(registry *stats.Registry, o stats.Owner, c *engine.Cell) {
			registry.Series(o, "wait", stats.Seconds, &c.Wait)
		},
		Describe: func(e *engine.Entity, state *model.ThingState) {
			state.Waiting, state.Busy = turnstileOf(e).Outlook()
			state.Capacity = turnstileOf(e).Size()
		},
	})
	compile.Block(table.Entry{
		Word: "sidle", Group: "resources", Help: "Goes through a turnstile.", Example: "sidle door", Else: true,
		Traits: table.Serves,
		Args:   []model.Arg{table.Target("turnstile", "which", "turnstile"), table.Patience},
	}, compileSidle)
}

func turnstileOf(e *engine.Entity) *resource.Storage { return e.State.(*resource.Storage) }

func createTurnstile(s *compile.Statement, e *engine.Entity) {
	e.State = resource.NewStorage(&s.Run.World)
	e.Changed = &turnstileOf(e).Line.Changed
}

func compileTurnstile(s *compile.Statement) {
	door, tickets := turnstileOf(s.Entity), s.Constant("tickets", 1)
	s.Configure(func() {
		door.Line.Configure(resource.Rules{Limit: resource.NoLimit})
		door.SetCapacity(tickets)
	})
}

func compileSidle(s *compile.Statement) {
	r, which := s.Run, s.Target("turnstile").Selector()
	o := s.EmitWait()
	o.Withdraw = func(t *engine.Txn) { turnstileOf(t.At).Withdraw(&t.Request) }
	o.Wake = func(t *engine.Txn) *engine.Op {
		r.RecordGrant(t)
		return o.Next
	}
	o.Run = func(t *engine.Txn) *engine.Op {
		t.Work = 1
		r.Ask(t, which.Get(), t.Work)
		if turnstileOf(t.At).Allocate(&t.Request) {
			return o.Wake(t)
		}
		return nil
	}
}

// Fans come at 0, 1, 2 and 3. The first two get in, and the others give up.
const stadium = `turnstile door, tickets=2
var seen = 0
source fans, at=[0, 1, 2, 3] {
    sidle door, patience=500ms else { drop }
    set seen=door.sold
}
experiment duration=10
`

func check(text string) (model.Network, error) {
	return compile.Compile(model.Input{Path: "m.pacss", Text: &text})
}

func TestANewResourceReachesHelp(t *testing.T) {
	assert.Contains(t, manual.Help("turnstile"), "Lets so many through")
	assert.Contains(t, manual.Help("sidle"), "patience")
	assert.Contains(t, manual.Help("blocks"), "turnstile")
}

func TestANewResourceReachesTheChecker(t *testing.T) {
	for text, want := range map[string]string{
		"turnstil door":                            `did you mean "turnstile"`,
		"turnstile door, ticket=2":                 `did you mean "tickets"`,
		"facility f; source s { sidle f }":         "sidle needs a turnstile",
		"turnstile door; source s { use door, 1 }": "a turnstile takes sidle",
		"turnstile d; source s { delay d.solt }":   "can read its sold",
	} {
		_, err := check(text)
		assert.ErrorContains(t, err, want, text)
	}

	net, err := check(stadium + "turnstile spare")
	require.NoError(t, err)
	require.Len(t, net.Warnings(), 1)
	assert.Contains(t, net.Warnings()[0].Message, "spare")
}

func TestANewResourceReachesARunAndItsReport(t *testing.T) {
	net, err := check(stadium)
	require.NoError(t, err)
	run, err := experiment.Execute(t.Context(), net, experiment.Options{})
	require.NoError(t, err)
	for name, want := range map[string]float64{"door.utilization": 0.95, "door.wait.count": 2, "fans.dropped": 2, "seen.final": 2} {
		assert.InDelta(t, want, run.Metrics[name].Value, 1e-9, name)
	}

	var text strings.Builder
	require.NoError(t, report.Write(&text, run, "text"))
	assert.Contains(t, text.String(), "The bottleneck is door")
	assert.Regexp(t, `turnstile +utilization.*\s+door +95`, text.String())
}

func TestANewResourceReachesTheDiagram(t *testing.T) {
	net, err := check(stadium)
	require.NoError(t, err)
	d := diagram.Of(net)
	kinds, arrows := map[string]string{}, []string{}
	name := func(s result.Shape) string { return strings.Split(s.Label, "\n")[0] }
	for _, shape := range d.Shapes {
		kinds[name(shape)] = shape.Kind
	}
	for _, a := range d.Arrows {
		arrows = append(arrows, name(d.Shapes[a.From])+" -"+a.Label+"-> "+name(d.Shapes[a.To]))
	}
	assert.Equal(t, "turnstile", kinds["door"])
	assert.Equal(t, "service", kinds["sidle door, patience=500ms"])
	assert.Contains(t, arrows, "fans -sidle-> door")
	assert.Contains(t, arrows, "sidle door, patience=500ms -else-> drop")
}

// serve starts the browser's server on a model, and returns a function that makes a request: a POST if it has a body.
func serve(t *testing.T, text string) (ask func(route, body string) string) {
	path := filepath.Join(t.TempDir(), "m.pacss")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	server, err := web.Listen(path, "127.0.0.1:0")
	require.NoError(t, err)
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() {
		_, err := server.Serve(ctx)
		ended <- err
	}()
	t.Cleanup(func() {
		stop()
		assert.NoError(t, <-ended)
	})
	return func(route, body string) string {
		method := http.MethodPost
		if body == "" {
			method = http.MethodGet
		}
		request, err := http.NewRequestWithContext(t.Context(), method, server.URL()+"api/"+route, strings.NewReader(body))
		require.NoError(t, err)
		request.Header.Set("Content-Type", "application/json")
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer func() { _ = response.Body.Close() }()
		answer, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.Equal(t, http.StatusOK, response.StatusCode, string(answer))
		return string(answer)
	}
}

func TestANewResourceReachesTheBrowser(t *testing.T) {
	ask := serve(t, stadium)
	assert.Contains(t, ask("table", ""), `"word":"turnstile","place":"declaration"`)
	assert.Contains(t, ask("table", ""), `"word":"sidle","place":"block"`)
	assert.Contains(t, ask("model", ""), `"uses":["door"]`)
	assert.Contains(t, ask("model", ""), `"gauges":["door"]`)
	assert.Contains(t, ask("statistics?id=fans/sidle", ""), `"door.utilization"`)

	var state struct {
		Gauges map[string][]struct{ Capacity float64 }
	}
	require.NoError(t, json.Unmarshal([]byte(ask("state", "")), &state))
	require.Len(t, state.Gauges["door"], 1)
	assert.Equal(t, 2.0, state.Gauges["door"][0].Capacity)

	// The palette writes both statements from their entries.
	ask = serve(t, "source fans { }\n")
	ask("edit", `{"op": "add", "version": 1, "word": "sidle", "place": {"into": "fans"}}`)
	assert.Regexp(t, `turnstile turnstile1.*sidle turnstile1`, ask("model", ""))
}
