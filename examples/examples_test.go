package examples_test

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/examples"
	"pacss/internal/experiment"
	"pacss/internal/gallery"
	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/lang"
)

// metrics reads one by its name.
type metrics func(name string) float64

// variant runs an example with other params, written as "a=1 b=2".
type variant func(params string) metrics

// run compiles an example as "pacss examples" prints it, in an empty folder.
func run(t *testing.T, name, params string, duration *float64) (*result.Run, metrics) {
	text, err := gallery.Text(name)
	require.NoError(t, err)
	in := model.Input{Path: t.TempDir() + "/m.pacss", Text: &text, Params: map[string]string{}}
	for pair := range strings.FieldsSeq(params) {
		param, value, _ := strings.Cut(pair, "=")
		in.Params[param] = value
	}
	net, err := language.Compile(in)
	require.NoError(t, err)
	assert.Empty(t, net.Warnings())
	r, err := experiment.Execute(t.Context(), net, experiment.Options{Settings: model.Settings{Duration: duration}, Brief: true})
	require.NoError(t, err)
	return r, func(name string) float64 {
		require.Contains(t, r.Metrics, name)
		return r.Metrics[name].Value
	}
}

// TestExamples runs each as it is, and then checks what its opening comment claims.
func TestExamples(t *testing.T) {
	for _, example := range gallery.List() {
		t.Run(example.Name, func(t *testing.T) {
			t.Parallel()
			assert.True(t, strings.HasSuffix(example.Question, "?"), "it must open with a question")
			var duration *float64
			if example.Name == "timesharing" {
				duration = new(7200.0) // its default precision takes simulated days
			}
			r, m := run(t, example.Name, "", duration)
			assert.Empty(t, r.Warnings)
			assert.False(t, r.Failed(), "a requirement is missed")
			check := claims[example.Name]
			if check == nil {
				require.NotEmpty(t, r.Requirements, "nothing checks what it claims")
				return
			}
			check(t, m, func(params string) metrics {
				// Near saturation, a run to a precision would be long.
				duration := min(m("run.end"), 1e6*m("run.end")/m("run.events"))
				_, m := run(t, example.Name, params, &duration)
				return m
			})
		})
	}
}

var claims = map[string]func(t *testing.T, m metrics, with variant){
	"mm1": func(t *testing.T, m metrics, with variant) {
		assert.InEpsilon(t, 0.050, m("jobs.response.mean"), 0.04)
		assert.InEpsilon(t, 0.020, with("load=50")("jobs.response.mean"), 0.04)
	},
	"webtier": func(t *testing.T, m metrics, with variant) {
		assert.InEpsilon(t, 900*0.2*0.004, m("db.utilization"), 0.03)
		assert.InEpsilon(t, m("request.response.p99"), with("cores=8")("request.response.p99"), 0.1)
		assert.Greater(t, with("load=1200")("request.response.p99"), 0.1)
	},
	"central-server": func(t *testing.T, m metrics, with variant) {
		response := func(partitions string) float64 { return with("partitions=" + partitions)("command.response.mean") }
		assert.InEpsilon(t, 40/m("command.throughput")-5, m("command.response.mean"), 0.15, "the response time law")
		assert.Less(t, response("6"), response("2")/2)
		assert.InEpsilon(t, response("40"), response("8"), 0.1)
	},
	"multiprocessor": func(t *testing.T, pinned metrics, with variant) {
		// Handlers go before all else, so each processor is an M/M/1 queue to them.
		wait := func(load float64) float64 { return 300e-6 * load / (1 - load) }
		spread := with("spread=true")
		assert.InEpsilon(t, wait(0.6), pinned("packet.latency.mean"), 0.1)
		assert.InEpsilon(t, wait(0.15), spread("packet.latency.mean"), 0.1)
		assert.InDelta(t, 1.06, spread("task.response.mean")/pinned("task.response.mean"), 0.03)
	},
	"garbage-collector": func(t *testing.T, m metrics, with variant) {
		const response = "task.response.mean"
		none, much := with("reserve=8"), with("reserve=800")
		assert.Greater(t, none("memory.wait.mean"), 0.001)
		assert.Greater(t, much("collections.count"), 2*m("collections.count"))
		assert.Greater(t, min(none(response), much(response)), 1.25*m(response))
		assert.Less(t, max(with("reserve=100")(response), with("reserve=400")(response)), 1.1*m(response))
	},
	"layered-protocol": func(t *testing.T, m metrics, with variant) {
		lossless := with("loss=0")
		assert.InEpsilon(t, 50*4*0.0012/0.98, m("wire.utilization"), 0.03)
		assert.InEpsilon(t, lossless("message.response.p50"), m("message.response.p50"), 0.02)
		assert.InEpsilon(t, 2, m("message.response.p99")/lossless("message.response.p99"), 0.2)
	},
	"failing-multiprocessor": func(t *testing.T, m metrics, with variant) {
		down := m("fast.unit.account.down") + m("middle.unit.account.down") + m("slow.unit.account.down")
		assert.InEpsilon(t, 0.05, down/3/(m("run.end")-m("run.warmup")), 0.15)
		assert.Greater(t, m("interactive.response.p99"), 1.5*with("repair=0")("interactive.response.p99"))
	},
	"retry-storm": func(t *testing.T, m metrics, with variant) {
		assert.InEpsilon(t, 70, m("once.request.throughput"), 0.03)
		assert.Less(t, m("thrice.request.throughput"), 1.0)
		assert.Greater(t, m("thrice.server.queue.min"), 400.0)
		assert.InEpsilon(t, 70, with("cancel=true")("thrice.request.throughput"), 0.03)
	},
	"hedging": func(t *testing.T, m metrics, _ variant) {
		assert.Less(t, m("hedged.request.response.p99"), m("plain.request.response.p99")/5)
		assert.Less(t, m("hedged.client.hedged.count"), 0.03*m("hedged.request.created"))
		assert.Less(t, m("hedged.replica.utilization"), m("plain.replica.utilization"))
	},
	"batching": func(t *testing.T, m metrics, with variant) {
		assert.InEpsilon(t, 400*0.020/(1-400*0.001), m("batch_size.mean"), 0.03, "a batch is what arrives during the one before")
		assert.InEpsilon(t, 8/0.028, with("most=8")("request.throughput"), 0.001)
		assert.Positive(t, with("most=13")("request.dropped"))
		assert.Zero(t, with("most=14")("request.dropped"))
		assert.InEpsilon(t, m("request.response.mean"), with("most=64")("request.response.mean"), 0.001)
	},
	"starlark-block": func(t *testing.T, m metrics, _ variant) {
		// A key with requests at rate r misses once in every ttl + 1/r.
		load := func(ttl float64) (utilization float64) {
			total := 0.0
			for rank := 1.0; rank <= 5000; rank++ {
				total += 1 / rank
			}
			for rank := 1.0; rank <= 5000; rank++ {
				utilization += 0.010 / (ttl + rank*total/200)
			}
			return utilization
		}
		assert.InEpsilon(t, load(30), m("db.utilization"), 0.04)
		assert.Greater(t, load(10), 0.5)
	},
}

func TestExamplesAreFormatted(t *testing.T) {
	names, err := fs.Glob(examples.Files, "*.pacss")
	require.NoError(t, err)
	for _, name := range names {
		text, err := fs.ReadFile(examples.Files, name)
		require.NoError(t, err)
		formatted, err := lang.Format(name, string(text))
		require.NoError(t, err)
		assert.Equal(t, formatted, string(text), name)
	}
}
